"""The named styles of the Word exhibit. Where a lab's letterhead has one of them, that is left as it is."""

from typing import Any

from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Pt, RGBColor

from ter_xl.report import theme
from ter_xl.report.exhibit import pages

CONTINUED, PAGE_LINE = "TER Caption Continued", "TER Page Line"
CELL_STYLES = {
    size_pt: f"TER Table Text {name}".strip()
    for size_pt, name in zip(pages.SIZES_PT, ("", "Small", "Smallest", "Least"), strict=True)
}
# Size, space before and space after in points, and colour.
_LOOKS: dict[str, tuple[float, float, float, str | None]] = {
    "Title": (20, 0, 8, theme.NAVY),
    "Heading 1": (13, 14, 2, theme.NAVY),
    "Heading 2": (11, 10, 2, theme.NAVY),
    "Body Text": (10, 4, 2, None),
    "Caption": (10, 10, 4, theme.NAVY),
    PAGE_LINE: (8, 2, 0, theme.GREY),
    "TER Note": (8.5, 4, 0, theme.GREY),
    "TER Table Note": (9, 4, 0, None),
    "TER Legend": (8.5, 3, 0, None),
    "TER Verdict": (12, 8, 4, None),
    **{name: (size_pt, 1, 1, None) for size_pt, name in CELL_STYLES.items()},
}
_OUTLINE_LEVELS = {"Heading 1": 0, "Heading 2": 1}


def add_styles(document: Any, has_letterhead: bool) -> None:
    styles = document.styles
    if not has_letterhead:
        styles["Normal"].font.name = "Calibri"
        styles["Normal"].paragraph_format.line_spacing = 1.0
    for name in _LOOKS:
        if not (has_letterhead and name in styles):
            _set_look(styles[name] if name in styles else _new_style(styles, name), name)
    if CONTINUED not in styles:
        continued = styles.add_style(CONTINUED, WD_STYLE_TYPE.PARAGRAPH)
        continued.base_style, continued.paragraph_format.page_break_before = styles["Caption"], True
    if "TER Table" not in styles:
        styles.add_style("TER Table", WD_STYLE_TYPE.TABLE).element.append(parse_xml(_table_look()))


def _new_style(styles: Any, name: str) -> Any:
    """A style with the font of the document's own text, but none of its indents or line spacing."""
    style = styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH, builtin=not name.startswith("TER"))
    style.base_style = styles.default(WD_STYLE_TYPE.PARAGRAPH)
    paragraph = style.paragraph_format
    paragraph.alignment, paragraph.line_spacing = WD_ALIGN_PARAGRAPH.LEFT, 1.0
    paragraph.left_indent = paragraph.first_line_indent = Pt(0)
    style.font.bold = name in ("Title", "Caption", *_OUTLINE_LEVELS) or None
    if name in _OUTLINE_LEVELS:
        paragraph.keep_with_next = True
        style.element.pPr.append(parse_xml(f'<w:outlineLvl {nsdecls("w")} w:val="{_OUTLINE_LEVELS[name]}"/>'))
    return style


def _set_look(style: Any, name: str) -> None:
    size_pt, before_pt, after_pt, color = _LOOKS[name]
    paragraph = style.paragraph_format
    style.font.size, paragraph.space_before, paragraph.space_after = Pt(size_pt), Pt(before_pt), Pt(after_pt)
    if color:
        style.font.color.rgb = RGBColor.from_string(color[1:])
    if name == "TER Legend":
        paragraph.tab_stops.add_tab_stop(Pt(50))
        paragraph.left_indent, paragraph.first_line_indent = Pt(50), Pt(-50)
    elif name in CELL_STYLES.values():
        # Exact, so that a row is as tall as was reckoned whatever its font.
        paragraph.alignment, paragraph.line_spacing = WD_ALIGN_PARAGRAPH.CENTER, Pt(size_pt * pages.LINE_EM)


def _table_look() -> str:
    edges = ("top", "left", "bottom", "right", "insideH", "insideV")
    borders = "".join(f'<w:{edge} w:val="single" w:sz="4" w:space="0" w:color="{theme.RULE[1:]}"/>' for edge in edges)
    margins = "".join(f'<w:{side} w:w="40" w:type="dxa"/>' for side in ("left", "right"))
    look = f"<w:tblBorders>{borders}</w:tblBorders><w:tblCellMar>{margins}</w:tblCellMar>"
    return f"<w:tblPr {nsdecls('w')}>{look}</w:tblPr>"

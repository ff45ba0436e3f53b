"""The exhibit as a Word file: real tables, and named styles that a lab's own can replace."""

import hashlib
import io
import zipfile
from itertools import takewhile
from typing import Any
from xml.sax.saxutils import escape

import docx
from docx.enum.section import WD_ORIENT
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Pt, RGBColor

from ter_xl.report import measure, model, theme
from ter_xl.report.exhibit import pages
from ter_xl.report.exhibit.word import picture
from ter_xl.report.model import Block, Cell, Display, Equation, Key, Report, Row, Scatter, Table, Text
from ter_xl.report.xlsx.writer import CREATED, xml_safe

_PROPERTIES = "docProps/core.xml"
_WORD_2013, _FIRST_BOOKMARK = "15", 700_000_000
# Between the margins, less a little for what the estimates below may miss.
_PAGE_PT = (612 - pages.MARGIN_PT - 54) * 0.96
_LINE_EM, _HEADING_PT, _CAPTION_PT, _KEY_PT = 1.22, 32.0, 27.0, 15.0
_ROWS_ABOVE_A_PLOT = 7
_UNSEALED = b"ter-xl-seal"
_CONTINUED = "TER Caption Continued"
_TEXT_STYLES = {model.PLAIN: "Body Text", model.SMALL: "TER Note", model.SUBTITLE: "Heading 2"}
_CELL_STYLES = dict(
    zip(pages.SIZES_PT, ("TER Table Text", "TER Table Text Small", "TER Table Text Smallest"), strict=True)
)
_MATH_PARTS = {"fraction": ("f", "num", "den"), "power": ("sSup", "e", "sup"), "index": ("sSub", "e", "sub")}


def render_word(report: Report, fingerprint: str) -> bytes:
    document = docx.Document()
    _leave_compatibility_mode(document)
    _add_styles(document)
    _set_page(document, report.footer)
    document.add_paragraph(report.title, "Title")
    if report.identity:
        document.add_paragraph(xml_safe("     ".join(f"{name}: {text}" for name, text in report.identity)), "Body Text")
    for section in report.sections:
        document.add_paragraph(xml_safe(section.name), "Heading 1")
        _add_blocks(document, section.blocks)
    about = document.core_properties
    about.title, about.author, about.last_modified_by, about.comments = report.title, "", "", ""
    about.created = about.modified = CREATED
    about.keywords, about.identifier = fingerprint, _UNSEALED.decode()
    stream = io.BytesIO()
    document.save(stream)
    return _sealed(stream)


def is_untouched(content: bytes) -> bool:
    """Whether a Word file is as ter-xl wrote it."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return _seal(archive) in archive.read(_PROPERTIES)
    except (zipfile.BadZipFile, KeyError):
        return False


def _seal(archive: zipfile.ZipFile) -> bytes:
    members = [(member.filename, member.CRC, member.file_size) for member in archive.infolist()]
    return (
        _UNSEALED
        + b"-"
        + hashlib.sha256(repr([m for m in members if m[0] != _PROPERTIES]).encode()).hexdigest().encode()
    )


def _sealed(stream: io.BytesIO) -> bytes:
    """Packed again with fixed dates, so that the same input gives the same bytes."""
    result = io.BytesIO()
    with zipfile.ZipFile(stream) as archive, zipfile.ZipFile(result, "w") as copy:
        for name in archive.namelist():
            content = archive.read(name)
            if name == _PROPERTIES:
                copy.writestr(zipfile.ZipInfo(name), content.replace(_UNSEALED, _seal(archive)))
            else:
                copy.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return result.getvalue()


def _leave_compatibility_mode(document: Any) -> None:
    """python-docx starts from a file of Word 2010, with a second list of styles that would lack ours."""
    for owner in (document.part, document.part.package):
        for key, relation in list(owner.rels.items()):
            if relation.reltype.endswith(("/stylesWithEffects", "/thumbnail")):
                del owner.rels[key]
    for setting in document.settings.element.iter(qn("w:compatSetting")):
        if setting.get(qn("w:name")) == "compatibilityMode":
            setting.set(qn("w:val"), _WORD_2013)


def _add_styles(document: Any) -> None:
    styles = document.styles

    def set_style(name: str, size_pt: float, before_pt: float, after_pt: float, color: str | None = None) -> Any:
        if name not in styles:
            styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
        style = styles[name]
        style.font.size = Pt(size_pt)
        style.paragraph_format.space_before, style.paragraph_format.space_after = Pt(before_pt), Pt(after_pt)
        if color:
            style.font.color.rgb = RGBColor.from_string(color[1:])
        return style

    styles["Normal"].font.name = "Calibri"
    styles["Normal"].paragraph_format.line_spacing = 1.0
    set_style("Title", 20, 0, 8, theme.NAVY)
    set_style("Heading 1", 13, 14, 2, theme.NAVY)
    set_style("Body Text", 10, 4, 2)
    set_style("Caption", 10, 10, 4, theme.NAVY).paragraph_format.keep_with_next = True
    continued = styles.add_style(_CONTINUED, WD_STYLE_TYPE.PARAGRAPH)
    continued.base_style, continued.paragraph_format.page_break_before = styles["Caption"], True
    set_style("Footer", 8, 0, 0, theme.GREY)
    set_style("TER Note", 8.5, 4, 0, theme.GREY)
    set_style("TER Legend", 8.5, 3, 0).paragraph_format.tab_stops.add_tab_stop(Pt(50))
    set_style("TER Verdict", 12, 8, 4)
    for size_pt, name in _CELL_STYLES.items():
        paragraph = set_style(name, size_pt, 1, 1).paragraph_format
        # Exact, so that a row is as tall as was reckoned whatever its font.
        paragraph.alignment, paragraph.line_spacing = WD_ALIGN_PARAGRAPH.CENTER, Pt(size_pt * _LINE_EM)
    edges = ("top", "left", "bottom", "right", "insideH", "insideV")
    borders = "".join(f'<w:{edge} w:val="single" w:sz="4" w:space="0" w:color="{theme.RULE[1:]}"/>' for edge in edges)
    margins = "".join(f'<w:{side} w:w="40" w:type="dxa"/>' for side in ("left", "right"))
    properties = f"<w:tblBorders>{borders}</w:tblBorders><w:tblCellMar>{margins}</w:tblCellMar>"
    styles.add_style("TER Table", WD_STYLE_TYPE.TABLE).element.append(
        parse_xml(f"<w:tblPr {nsdecls('w')}>{properties}</w:tblPr>")
    )


def _set_page(document: Any, footer: str) -> None:
    page = document.sections[0]
    page.orientation, page.page_width, page.page_height = WD_ORIENT.LANDSCAPE, Pt(792), Pt(612)
    page.left_margin = page.right_margin = page.top_margin = Pt(pages.MARGIN_PT)
    page.bottom_margin, page.footer_distance = Pt(54), Pt(28)
    stops = document.styles["Footer"].paragraph_format.tab_stops
    stops.clear_all()
    stops.add_tab_stop(Pt(pages.WIDTH_PT), WD_TAB_ALIGNMENT.RIGHT)
    line = page.footer.paragraphs[0]
    for text, field in ((f"{xml_safe(footer)}\tPage ", "PAGE"), (" of ", "NUMPAGES")):
        line.add_run(text)
        line._p.append(
            parse_xml(f'<w:fldSimple {nsdecls("w")} w:instr="{field}"><w:r><w:t>1</w:t></w:r></w:fldSimple>')
        )


def _add_blocks(document: Any, blocks: list[Block]) -> None:
    """An opening sentence stays with its table, and a table with its legend or its plot."""
    above_pt = _HEADING_PT
    for number, block in enumerate(blocks):
        following = blocks[number + 1 :]
        after = next(iter(following), None)
        if isinstance(block, Table):
            has_plot = isinstance(after, Scatter) and len(block.bands) <= _ROWS_ABOVE_A_PLOT
            below_pt = picture.HEIGHT_PT + 8 if has_plot else _legend_pt(following)
            _add_table(document, block, above_pt, below_pt)
        elif paragraph := _add_paragraph(document, block):
            opens = number == 0 and isinstance(after, Table | Display)
            if opens or _belongs_to_next(block, after):
                paragraph.paragraph_format.keep_with_next = True
                above_pt += 8 + 15 * measure.line_count(paragraph.text, pages.WIDTH_PT / (10 * pages.DIGIT_EM))
                continue
        above_pt = 0


def _belongs_to_next(block: Block, after: Block | None) -> bool:
    if isinstance(block, Text):
        return block.style == model.SUBTITLE or (isinstance(after, Text) and after.style == model.SMALL)
    return isinstance(block, Key) and isinstance(after, Key | Text)


def _legend_pt(following: list[Block]) -> float:
    """With the first note below it."""
    texts = [key.meaning for key in takewhile(lambda block: isinstance(block, Key), following) if isinstance(key, Key)]
    if texts:
        texts += [note.text for note in following[len(texts) :][:1] if isinstance(note, Text)]
    room = (pages.WIDTH_PT - 50) / (10 * pages.DIGIT_EM)
    return _KEY_PT * sum(measure.line_count(text, room) for text in texts)


def _add_table(document: Any, table: Table, above_pt: float, below_pt: float) -> None:
    """Word repeats a table's headings on the next page, but cannot add "continued". So each page gets its own table."""
    parts = pages.fit(table)
    for part in parts:
        holds_next = part is parts[-1] and below_pt > 0
        pieces = _pieces(part, above_pt * (part is parts[0]), below_pt * holds_next)
        bookmark = 0
        for rows in pieces:
            caption = document.add_paragraph(style=_CONTINUED if bookmark else "Caption")
            if bookmark:
                runs = _field(rf"REF _Ref{bookmark} \h", f"Table {table.number}")
                runs += _plain(f". {part.table.title}, continued")
            else:
                bookmark = _FIRST_BOOKMARK + len(document.element.body)
                runs = _numbered(table.number, bookmark, again=part is not parts[0]) + _plain(f". {part.table.title}")
            caption._p.extend(parse_xml(f"<w:p {nsdecls('w')}>{runs}</w:p>"))
            style = document.styles[_CELL_STYLES[part.size_pt]].style_id
            caption._p.addnext(parse_xml(_table(part, rows, style, holds_next and rows is pieces[-1])))


def _pieces(part: pages.Part, above_pt: float, below_pt: float) -> list[list[Row]]:
    """The rows of each page. A table that needs more than one begins on a new page."""

    def height_pt(rows: list[Row]) -> float:
        return part.lines(rows) * part.size_pt * _LINE_EM + 2.5 * len(rows)

    room_pt = _PAGE_PT - _CAPTION_PT - height_pt(part.table.head)
    pieces: list[list[Row]] = [[]]
    used_pt, bands = above_pt, part.bands
    for band in bands:
        needed_pt = height_pt(band) + below_pt * (band is bands[-1])
        if pieces[-1] and used_pt + needed_pt > room_pt:
            pieces.append([])
            used_pt = 0
        pieces[-1] += band
        used_pt += needed_pt
    return pieces


def _numbered(number: str, bookmark: int, again: bool) -> str:
    """As Insert Caption makes it, so that lists of tables and cross-references find it."""
    prefix, dash, count = number.rpartition("-")
    # The parts of a table that is split by columns share its number.
    field = _field(r"SEQ Table \c" if again else r"SEQ Table \* ARABIC", count)
    start, end = f'<w:bookmarkStart w:id="{bookmark}" w:name="_Ref{bookmark}"/>', f'<w:bookmarkEnd w:id="{bookmark}"/>'
    return f"{start}{_plain(f'Table {prefix}{dash}')}{field}{end}"


def _field(instruction: str, result: str) -> str:
    begin, separate, end = (f'<w:r><w:fldChar w:fldCharType="{kind}"/></w:r>' for kind in ("begin", "separate", "end"))
    code = f'<w:r><w:instrText xml:space="preserve"> {instruction} </w:instrText></w:r>'
    return f"{begin}{code}{separate}{_plain(result)}{end}"


def _plain(text: str) -> str:
    return _run(text, theme.Ink())


def _add_paragraph(document: Any, block: Block) -> Any:
    if isinstance(block, Text) and block.style in _TEXT_STYLES:
        return document.add_paragraph(xml_safe(block.text), _TEXT_STYLES[block.style])
    line = None
    if isinstance(block, Text):
        line = document.add_paragraph(style="TER Verdict")
        line._p.append(parse_xml(_run(block.text, theme.TEXTS[block.style], True)))
    elif isinstance(block, Key):
        line = document.add_paragraph(style="TER Legend")
        line._p.append(parse_xml(_run(block.sample.text, theme.ink(block.sample.role, block.sample.marks), True)))
        line.add_run(f"\t{xml_safe(block.meaning)}")
    elif isinstance(block, Display):
        line = document.add_paragraph(style="Body Text")
        line._p.append(
            parse_xml(f"<m:oMathPara {nsdecls('m')}><m:oMath>{_math(block.equation)}</m:oMath></m:oMathPara>")
        )
    elif isinstance(block, Scatter):
        line = document.add_paragraph(style="Body Text")
        shape = line.add_run().add_picture(io.BytesIO(picture.plot_png(block)), width=Pt(picture.WIDTH_PT))
        shape._inline.docPr.set("descr", xml_safe(f"{block.title}. {block.distance}"))
    return line


def _run(text: str, ink: theme.Ink, alone: bool = False) -> str:
    """A run that stands `alone` is not in a cell, and so carries its own shading."""
    look = "<w:b/>" * ink.bold + "<w:i/>" * ink.italic
    look += f'<w:color w:val="{ink.color[1:]}"/>' if ink.color else ""
    look += _shading(ink) if alone else ""
    lines = "<w:br/>".join(f'<w:t xml:space="preserve">{escape(line)}</w:t>' for line in xml_safe(text).split("\n"))
    return f"<w:r {nsdecls('w') if alone else ''}><w:rPr>{look}</w:rPr>{lines}</w:r>"


def _shading(ink: theme.Ink) -> str:
    return f'<w:shd w:val="clear" w:color="auto" w:fill="{ink.fill[1:]}"/>' if ink.fill else ""


def _table(part: pages.Part, body: list[Row], text_style: str, holds_next: bool) -> str:
    """As XML, since python-docx takes minutes to fill a long table cell by cell."""
    twips = [round(width * 20) for width in part.widths_pt]
    rows = _rows(part.table.head, twips, text_style, is_head=True, holds_next=True)
    rows += _rows(body, twips, text_style, is_head=False, holds_next=holds_next)
    grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in twips)
    properties = f'<w:tblStyle w:val="TERTable"/><w:tblW w:w="{sum(twips)}" w:type="dxa"/><w:tblLayout w:type="fixed"/>'
    return f"<w:tbl {nsdecls('w')}><w:tblPr>{properties}</w:tblPr><w:tblGrid>{grid}</w:tblGrid>{''.join(rows)}</w:tbl>"


def _rows(band: list[Row], twips: list[int], text_style: str, is_head: bool, holds_next: bool) -> list[str]:
    """They stay on one page."""
    rows = []
    above: dict[int, Cell] = {}
    for number, row in enumerate(band, 1):
        keep = "<w:keepNext/>" * (holds_next or number < len(band))
        cells, col = [], 0
        while col < len(row):
            cell = above[col] = row[col] or above[col]
            ink = theme.ink(cell.role, cell.marks)
            merge = "<w:vMerge/>" if row[col] is None else '<w:vMerge w:val="restart"/>' * (cell.rows > 1)
            span = f'<w:gridSpan w:val="{cell.cols}"/>' * (cell.cols > 1)
            shape = f'<w:tcW w:w="{sum(twips[col : col + cell.cols])}" w:type="dxa"/>{span}{merge}{_shading(ink)}'
            style = f'<w:pStyle w:val="{text_style}"/>{keep}' + '<w:jc w:val="left"/>' * ink.left
            run = _run(cell.text, ink) if row[col] and cell.text else ""
            cells.append(
                f'<w:tc><w:tcPr>{shape}<w:vAlign w:val="center"/></w:tcPr><w:p><w:pPr>{style}</w:pPr>{run}</w:p></w:tc>'
            )
            col += cell.cols
        rows.append(f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' * is_head}</w:trPr>{''.join(cells)}</w:tr>")
    return rows


def _math(equation: Equation) -> str:
    pieces = []
    for piece in equation:
        if isinstance(piece, str):
            pieces.append(f'<m:r><m:rPr><m:nor/></m:rPr><m:t xml:space="preserve">{escape(piece)}</m:t></m:r>')
        elif piece.kind == "sum":
            sign = '<m:naryPr><m:chr m:val="∑"/><m:limLoc m:val="undOvr"/><m:supHide m:val="1"/></m:naryPr>'
            pieces.append(
                f"<m:nary>{sign}<m:sub>{_math(piece.first)}</m:sub><m:sup/><m:e>{_math(piece.second)}</m:e></m:nary>"
            )
        else:
            whole, first, second = _MATH_PARTS[piece.kind]
            parts = f"<m:{first}>{_math(piece.first)}</m:{first}><m:{second}>{_math(piece.second)}</m:{second}>"
            pieces.append(f"<m:{whole}>{parts}</m:{whole}>")
    return "".join(pieces)

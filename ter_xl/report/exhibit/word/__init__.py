"""The exhibit as a Word file: real tables, and named styles that a lab's own can replace."""

import io
from typing import Any

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Pt

from ter_xl.report import model, theme
from ter_xl.report.exhibit import pages
from ter_xl.report.exhibit.letterhead import Letterhead
from ter_xl.report.exhibit.word import page_setup, picture, runs
from ter_xl.report.exhibit.word.seal import UNSEALED, is_untouched, sealed
from ter_xl.report.exhibit.word.styles import add_styles
from ter_xl.report.exhibit.word.tables import add_signatures, add_table
from ter_xl.report.model import Display, Element, Key, Report, Scatter, Signatures, Table, Text
from ter_xl.report.xlsx.writer import CREATED, xml_safe

__all__ = ["is_untouched", "render_word"]

_WORD_2013 = "15"
_ROWS_ABOVE_A_PLOT = 7
_TEXT_SIZE_PT, _TEXT_LINE_PT, _TEXT_GAP_PT = 10, 15, 8
# A lab's own text may be larger than ours.
_LARGEST_TEXT_PT = 12
_TEXT_STYLES = {model.PLAIN: "Body Text", model.SMALL: "TER Note", model.SUBTITLE: "Heading 2"}


def render_word(report: Report, fingerprint: str, letterhead: Letterhead | None = None) -> bytes:
    document, paper = _empty_document(report, letterhead)
    papers = pages.papers_for(report.sections, paper, may_turn=bool(letterhead and letterhead.may_turn))
    for section, own_paper in zip(report.sections, papers, strict=True):
        if own_paper != paper:
            page_setup.turn_page(document, paper, own_paper)
        paper = own_paper
        if section is report.sections[0]:
            _add_title(document, report, paper)
        heading = document.add_paragraph(xml_safe(section.name), "Heading 1")
        heading.paragraph_format.keep_with_next = True
        _add_elements(document, section.elements, paper)
    about = document.core_properties
    about.title, about.author, about.last_modified_by, about.comments = report.title, "", "", ""
    about.created = about.modified = CREATED
    about.keywords, about.identifier = fingerprint, UNSEALED.decode()
    stream = io.BytesIO()
    document.save(stream)
    return sealed(stream)


def _empty_document(report: Report, letterhead: Letterhead | None) -> tuple[Any, pages.Paper]:
    document = docx.Document(io.BytesIO(letterhead.content) if letterhead else None)
    paper = letterhead.paper if letterhead else pages.Paper()
    if not letterhead:
        _leave_compatibility_mode(document)
        page_setup.set_paper(document, paper)
    add_styles(document, has_letterhead=bool(letterhead))
    page_setup.add_page_line(document, report.page_line, paper, not (letterhead and letterhead.numbers_pages))
    return document, paper


def _leave_compatibility_mode(document: Any) -> None:
    """python-docx starts from a file of Word 2010, with a second list of styles that would lack ours."""
    for owner in (document.part, document.part.package):
        for key, relation in list(owner.rels.items()):
            if relation.reltype.endswith(("/stylesWithEffects", "/thumbnail")):
                del owner.rels[key]
    for setting in document.settings.element.iter(qn("w:compatSetting")):
        if setting.get(qn("w:name")) == "compatibilityMode":
            setting.set(qn("w:val"), _WORD_2013)


def _add_title(document: Any, report: Report, paper: pages.Paper) -> None:
    document.add_paragraph(report.title, "Title")
    entries = [xml_safe(f"{name}: {text}") for name, text in report.identity]
    if entries:
        identity = document.add_paragraph(_in_two_columns(entries, paper), "Body Text").paragraph_format
        identity.alignment = WD_ALIGN_PARAGRAPH.LEFT
        identity.tab_stops.add_tab_stop(Pt(paper.across_pt / 2))


def _in_two_columns(entries: list[str], paper: pages.Paper) -> str:
    """Lines of two entries with a tab between them. An entry too long for half a line gets a line of its own."""
    # Half a line holds as much as a whole line of twice the size.
    short = [entry for entry in entries if paper.line_count(entry, 2 * _LARGEST_TEXT_PT) == 1]
    lines = ["\t".join(short[start : start + 2]) for start in range(0, len(short), 2)]
    return "\n".join(lines + [entry for entry in entries if entry not in short])


def _add_elements(document: Any, elements: list[Element], paper: pages.Paper) -> None:
    """Adds the elements of a section.

    An opening sentence stays with its table, and a table with its legend, its notes or its plot.
    """
    above_pt = pages.HEADING_PT
    # The notes of the last table, and how many of them stay on its page.
    notes: list[Element] = []
    held = 0
    # How much of its last page the last table fills.
    filled_pt = 0.0
    for number, element in enumerate(elements):
        following = elements[number + 1 :]
        after = next(iter(following), None)
        follows_table = number > 0 and isinstance(elements[number - 1], Table)
        if isinstance(element, Table):
            notes = pages.notes_below(following) if element.stays_whole else []
            table_above_pt = filled_pt if follows_table else 0
            held, filled_pt = _add_table(document, element, following, paper, above_pt, table_above_pt)
        elif isinstance(element, Signatures):
            add_signatures(document, element, paper)
        elif paragraph := _add_paragraph(document, element, is_note=element in notes):
            held -= 1
            if follows_table and not paragraph.style.paragraph_format.space_before:
                paragraph.paragraph_format.space_before = Pt(_TEXT_GAP_PT)
            opens = number == 0 and isinstance(after, Table | Display)
            if opens or held > 0 or _belongs_to_next(element, after):
                paragraph.paragraph_format.keep_with_next = True
                above_pt += _TEXT_GAP_PT + _TEXT_LINE_PT * paper.line_count(paragraph.text, _TEXT_SIZE_PT)
                continue
        above_pt = 0


def _belongs_to_next(element: Element, after: Element | None) -> bool:
    if isinstance(element, Text):
        return element.style == model.SUBTITLE or (isinstance(after, Text) and after.style == model.SMALL)
    return isinstance(element, Key) and isinstance(after, Key)


def _begins_below(part: pages.Part, table_above_pt: float, below_pt: float, paper: pages.Paper) -> bool:
    """Whether a table is cut to fit below the table before it. Otherwise it is cut as if it began a page.

    Only Word knows where a page really ends. If the first rows do not fit after all, it moves them to the next page.
    """
    if table_above_pt + part.whole_height_pt + below_pt <= paper.down_pt:
        return True
    return table_above_pt <= paper.down_pt / 2 and not (part.table.stays_whole or part.short)


def _add_table(
    document: Any, table: Table, following: list[Element], paper: pages.Paper, above_pt: float, table_above_pt: float
) -> tuple[int, float]:
    """Returns how many of the following elements stay on the page of its last row, and how much of it is filled."""
    notes = pages.notes_below(following)
    parts = pages.fit(table, paper, pages.notes_height_pt(notes, paper))
    room_pt = paper.down_pt - above_pt - parts[-1].whole_height_pt
    if table.stays_whole and room_pt > 0:
        while pages.notes_height_pt(notes, paper) > room_pt:
            notes.pop()
    else:
        # Its legend, with the first note below that.
        keys = sum(isinstance(note, Key) for note in notes)
        notes = notes[: keys + 1] if keys else []
    has_plot = bool(following) and isinstance(following[0], Scatter) and len(table.bands) <= _ROWS_ABOVE_A_PLOT
    below_pt = picture.HEIGHT_PT + 8 if has_plot else pages.notes_height_pt(notes, paper)
    if table_above_pt and _begins_below(parts[0], table_above_pt, below_pt, paper):
        above_pt += table_above_pt
    return len(notes), add_table(document, parts, paper, above_pt, below_pt)


def _add_paragraph(document: Any, element: Element, is_note: bool) -> Any:
    if isinstance(element, Text) and element.style in _TEXT_STYLES:
        return document.add_paragraph(
            xml_safe(element.text), "TER Table Note" if is_note else _TEXT_STYLES[element.style]
        )
    line = None
    if isinstance(element, Text):
        line = document.add_paragraph(style="TER Verdict")
        line._p.append(parse_xml(runs.run(element.text, theme.TEXTS[element.style], True)))
    elif isinstance(element, Key):
        line = document.add_paragraph(style="TER Legend")
        line._p.append(
            parse_xml(runs.run(element.sample.text, theme.ink(element.sample.role, element.sample.marks), True))
        )
        line.add_run(f"\t{xml_safe(element.meaning)}")
    elif isinstance(element, Display):
        line = document.add_paragraph(style="Body Text")
        line._p.append(
            parse_xml(f"<m:oMathPara {nsdecls('m')}><m:oMath>{runs.math(element.equation)}</m:oMath></m:oMathPara>")
        )
    elif isinstance(element, Scatter):
        line = document.add_paragraph(style="Body Text")
        shape = line.add_run().add_picture(io.BytesIO(picture.plot_png(element)), width=Pt(picture.WIDTH_PT))
        shape._inline.docPr.set("descr", xml_safe(f"{element.title}. {element.distance}"))
    return line

"""The pages of the Word exhibit: their size, their turning, and the exhibit's own line in each footer."""

from copy import deepcopy
from typing import Any

from docx.enum.section import WD_ORIENT
from docx.enum.text import WD_TAB_ALIGNMENT
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Pt

from ter_xl.report.exhibit.pages import Paper
from ter_xl.report.exhibit.word import runs
from ter_xl.report.exhibit.word.styles import PAGE_LINE

_FOOTER_DISTANCE_PT = 28
# What gives a length across the page, in a header or footer.
_ACROSS = {qn("w:gridCol"): qn("w:w"), qn("w:tcW"): qn("w:w"), qn("w:tblW"): qn("w:w"), qn("w:tab"): qn("w:pos")}


def set_paper(document: Any, paper: Paper) -> None:
    """Sets the size and the margins of a document that is on no letterhead."""
    page = document.sections[0]
    _set_size(page, paper)
    page.left_margin, page.right_margin = Pt(paper.left_pt), Pt(paper.right_pt)
    page.top_margin, page.bottom_margin = Pt(paper.top_pt), Pt(paper.bottom_pt)
    page.footer_distance = Pt(_FOOTER_DISTANCE_PT)


def _set_size(page: Any, paper: Paper) -> None:
    page.page_width, page.page_height = Pt(paper.width_pt), Pt(paper.height_pt)
    page.orientation = WD_ORIENT.LANDSCAPE if paper.width_pt > paper.height_pt else WD_ORIENT.PORTRAIT


def add_page_line(document: Any, text: str, paper: Paper, with_page_number: bool) -> None:
    """Below whatever the footers hold: that of the first page and that of even pages too."""
    page = document.sections[0]
    footers = [page.footer]
    footers += [page.first_page_footer] if page.different_first_page_header_footer else []
    footers += [page.even_page_footer] if document.settings.odd_and_even_pages_header_footer else []
    for footer in footers:
        line = footer.paragraphs[0] if footer.is_linked_to_previous else footer.add_paragraph()
        line.style = document.styles[PAGE_LINE]
        line.paragraph_format.tab_stops.add_tab_stop(Pt(paper.across_pt), WD_TAB_ALIGNMENT.RIGHT)
        words = runs.plain(text)
        if with_page_number:
            words += f"<w:r><w:tab/></w:r>{runs.plain('Page ')}{runs.field('PAGE', '1')}"
            words += runs.plain(" of ") + runs.field("NUMPAGES", "1")
        line._p.extend(parse_xml(f"<w:p {nsdecls('w')}>{words}</w:p>"))


def turn_page(document: Any, before: Paper, after: Paper) -> None:
    """What is added from now on is on the other paper. Its headers and footers are copies, stretched to fit it."""
    page = document.sections[-1]
    if len(document.element.body) > 1:
        page = document.add_section()
        page.different_first_page_header_footer = False
        references = document.sections[-2]._sectPr.xpath("w:headerReference | w:footerReference")
        page._sectPr[:0] = map(deepcopy, references)
    _set_size(page, after)
    for reference in page._sectPr.xpath("w:headerReference | w:footerReference"):
        original = document.part.related_parts[reference.get(qn("r:id"))]
        copy, key = (
            document.part.add_header_part()
            if reference.tag == qn("w:headerReference")
            else document.part.add_footer_part()
        )
        copy._element = deepcopy(original.element)
        copy.rels.update(original.rels)
        _stretch(copy.element, document.styles, after.across_pt / before.across_pt)
        reference.set(qn("r:id"), key)


def _stretch(band: Any, styles: Any, factor: float) -> None:
    for paragraph in band.iter(qn("w:p")):
        _take_tabs_from_style(paragraph, styles)
    for element in band.iter(*_ACROSS):
        name = _ACROSS[element.tag]
        is_fixed = element.get(qn("w:type")) not in ("pct", "auto") and element.get(qn("w:val")) != "clear"
        if is_fixed and element.get(name, "").isdigit():
            element.set(name, str(round(int(element.get(name)) * factor)))
    for offset in band.xpath(".//wp:positionH/wp:posOffset"):
        offset.text = str(round(int(offset.text) * factor))


def _take_tabs_from_style(paragraph: Any, styles: Any) -> None:
    """Copies its style's tabs into a paragraph, so that they can be moved for that paragraph alone."""
    style = styles.element.get_by_id(paragraph.style) if paragraph.style else None
    inherited = [] if style is None else style.xpath("w:pPr/w:tabs/w:tab")
    cleared = paragraph.xpath("w:pPr/w:tabs/w:tab[@w:val='clear']/@w:pos")
    for stop in (own for own in inherited if own.get(qn("w:pos")) not in cleared):
        gone = deepcopy(stop)
        gone.set(qn("w:val"), "clear")
        paragraph.get_or_add_pPr().get_or_add_tabs().extend([gone, deepcopy(stop)])

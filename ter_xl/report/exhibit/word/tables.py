"""The tables of the Word exhibit."""

from typing import Any

from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Pt

from ter_xl.report import theme
from ter_xl.report.exhibit import pages
from ter_xl.report.exhibit.word import runs
from ter_xl.report.exhibit.word.styles import CELL_STYLES, CONTINUED
from ter_xl.report.model import Cell, Row, Signatures

_FIRST_BOOKMARK = 700_000_000
_SIGNING_ROOM_TWIPS = 640


def add_table(document: Any, parts: list[pages.Part], paper: pages.Paper, above_pt: float, below_pt: float) -> float:
    """Adds a table, as one Word table for each page. Word repeats headings, but cannot add "continued".

    `above_pt` and `below_pt` are for what must stay on the page of its first and of its last row.
    Returns how much of its last page is filled.
    """
    filled_pt = 0.0
    for part in parts:
        table, holds_next = part.table, part is parts[-1] and below_pt > 0
        pieces, filled_pt = _pieces(part, paper, above_pt if part is parts[0] else 0, below_pt if holds_next else 0)
        bookmark = 0
        for rows in pieces:
            caption = document.add_paragraph(style=CONTINUED if bookmark else "Caption")
            if bookmark:
                words = runs.field(rf"REF _Ref{bookmark} \h", f"Table {table.number}")
                words += runs.plain(f". {table.title}, continued")
            else:
                bookmark = _FIRST_BOOKMARK + len(document.element.body)
                words = _numbered(table.number, bookmark, again=part is not parts[0]) + runs.plain(f". {table.title}")
            caption._p.extend(parse_xml(f"<w:p {nsdecls('w')}>{words}</w:p>"))
            caption.paragraph_format.keep_with_next = True
            # A lab's own style may be meant for captions below their tables.
            if not document.styles["Caption"].paragraph_format.space_before:
                caption.paragraph_format.space_before, caption.paragraph_format.space_after = Pt(10), Pt(4)
            style = document.styles[CELL_STYLES[part.size_pt]].style_id
            caption._p.addnext(parse_xml(_table(part, rows, style, holds_next and rows is pieces[-1])))
    return filled_pt


def _pieces(part: pages.Part, paper: pages.Paper, above_pt: float, below_pt: float) -> tuple[list[list[Row]], float]:
    """The rows of each page, and how much of the last page they fill."""
    top_pt = pages.CAPTION_PT + part.height_pt(part.table.head)
    room_pt = paper.down_pt - top_pt
    pieces: list[list[Row]] = [[]]
    used_pt, bands = above_pt, part.bands
    for band in bands:
        needed_pt = part.height_pt(band) + (below_pt if band is bands[-1] else 0)
        if pieces[-1] and used_pt + needed_pt > room_pt:
            pieces.append([])
            used_pt = 0
        pieces[-1] += band
        used_pt += needed_pt
    return pieces, top_pt + used_pt


def add_signatures(document: Any, element: Signatures, paper: pages.Paper) -> None:
    """Adds each signer's name, with a line to sign and a line for the date."""
    style = document.styles[CELL_STYLES[pages.SIZES_PT[0]]].style_id
    twips = [round(min(paper.across_pt, 520) * 20 * share) for share in (0.34, 0.15, 0.27, 0.09, 0.15)]
    line = f'<w:tcBorders><w:bottom w:val="single" w:sz="4" w:space="0" w:color="{theme.GREY[1:]}"/></w:tcBorders>'
    rows = ""
    for number, (role, name) in enumerate(element.signers, 1):
        keep = "<w:keepNext/>" if number < len(element.signers) else ""
        look = f'<w:pStyle w:val="{style}"/>{keep}<w:jc w:val="left"/>'
        cells = "".join(
            f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/>{"" if text else line}<w:vAlign w:val="bottom"/>'
            f"</w:tcPr><w:p><w:pPr>{look}</w:pPr>{runs.plain(text)}</w:p></w:tc>"
            for width, text in zip(twips, (f"{role}: {name}", "Signature", "", "Date", ""), strict=True)
        )
        rows += f'<w:tr><w:trPr><w:cantSplit/><w:trHeight w:val="{_SIGNING_ROOM_TWIPS}"/></w:trPr>{cells}</w:tr>'
    # Two tables with no paragraph between them would become one.
    document.add_paragraph(style="TER Note")._p.addnext(parse_xml(_framed(twips, rows, "")))


def _numbered(number: str, bookmark: int, again: bool) -> str:
    """A table's number as Insert Caption makes it, so that lists of tables and cross-references find it."""
    prefix, dash, count = number.rpartition("-")
    # The parts of a table that is split by columns share its number.
    count_field = runs.field(r"SEQ Table \c" if again else r"SEQ Table \* ARABIC", count)
    start, end = f'<w:bookmarkStart w:id="{bookmark}" w:name="_Ref{bookmark}"/>', f'<w:bookmarkEnd w:id="{bookmark}"/>'
    return f"{start}{runs.plain(f'Table {prefix}{dash}')}{count_field}{end}"


def _table(part: pages.Part, body: list[Row], text_style: str, holds_next: bool) -> str:
    """A table as XML, since python-docx takes minutes to fill a long one cell by cell."""
    twips = [round(width * 20) for width in part.widths_pt]
    rows = _rows(part.table.head, twips, text_style, is_head=True, holds_next=True)
    rows += _rows(body, twips, text_style, is_head=False, holds_next=holds_next)
    return _framed(twips, "".join(rows), '<w:tblStyle w:val="TERTable"/>')


def _framed(twips: list[int], rows: str, style: str) -> str:
    grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in twips)
    properties = f'{style}<w:tblW w:w="{sum(twips)}" w:type="dxa"/><w:tblLayout w:type="fixed"/>'
    return f"<w:tbl {nsdecls('w')}><w:tblPr>{properties}</w:tblPr><w:tblGrid>{grid}</w:tblGrid>{rows}</w:tbl>"


def _rows(band: list[Row], twips: list[int], text_style: str, is_head: bool, holds_next: bool) -> list[str]:
    """The XML of rows that stay on one page."""
    rows = []
    above: dict[int, Cell] = {}
    repeat = "<w:tblHeader/>" if is_head else ""
    for number, row in enumerate(band, 1):
        keep = "<w:keepNext/>" if holds_next or number < len(band) else ""
        cells, col = [], 0
        while col < len(row):
            cell = above[col] = row[col] or above[col]
            width = sum(twips[col : col + cell.cols])
            cells.append(_cell(cell, width, f'<w:pStyle w:val="{text_style}"/>{keep}', goes_on=row[col] is None))
            col += cell.cols
        rows.append(f"<w:tr><w:trPr><w:cantSplit/>{repeat}</w:trPr>{''.join(cells)}</w:tr>")
    return rows


def _cell(cell: Cell, width_twips: int, style: str, goes_on: bool) -> str:
    """The XML of a cell. With `goes_on`, it is the lower part of one that is merged over several rows."""
    ink = theme.ink(cell.role, cell.marks)
    shape = f'<w:tcW w:w="{width_twips}" w:type="dxa"/>'
    if cell.cols > 1:
        shape += f'<w:gridSpan w:val="{cell.cols}"/>'
    if goes_on:
        shape += "<w:vMerge/>"
    elif cell.rows > 1:
        shape += '<w:vMerge w:val="restart"/>'
    shape += f'{runs.shading(ink)}<w:vAlign w:val="center"/>'
    if ink.left:
        style += '<w:jc w:val="left"/>'
    run = runs.run(cell.text, ink) if cell.text and not goes_on else ""
    return f"<w:tc><w:tcPr>{shape}</w:tcPr><w:p><w:pPr>{style}</w:pPr>{run}</w:p></w:tc>"

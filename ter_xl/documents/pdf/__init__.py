"""The tables and text of a PDF.

`seen` makes a page hold what a person sees, and `words` and `drawing` take what PDFium then finds on it.
`page` makes tables of that: `ruled` where cells are drawn, `aligned` where they are not.
`running`, `breaks` and `unread` then look at the pages together.
"""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from itertools import chain

import pypdfium2
import pypdfium2.raw as pdfium

from ter_xl import sizes
from ter_xl.documents import progress
from ter_xl.documents.pdf import damage, seen
from ter_xl.documents.pdf.breaks import mend_cut_rows
from ter_xl.documents.pdf.calls import IN_USE
from ter_xl.documents.pdf.model import Page, Picture, Table, Text
from ter_xl.documents.pdf.page import read_page
from ter_xl.documents.pdf.running import mark_running
from ter_xl.documents.pdf.unread import unread_parts
from ter_xl.problems import Code, UnusableError
from ter_xl.sheets.grid import Book, Box, Cell, Grid, too_large


def read_pdf(content: bytes) -> Book:
    with IN_USE, closing(_opened(content)) as document:
        if len(document) > sizes.PDF_PAGES:
            raise too_large("The PDF has", sizes.PDF_PAGES, "pages")
        # So that a form's entries are drawn.
        document.init_forms()
        # An encrypted file always seems damaged as a whole, and is then tried page by page.
        is_suspect = damage.has_bad_stream(content)
        pages = []
        for index in range(len(document)):
            is_damaged = is_suspect and damage.is_damaged(document, index)
            pages.append(_read_as_seen(document, index))
            if is_damaged:
                pages[-1].fault = damage.DAMAGED
            progress.report(index + 1, len(document))
        if all(isinstance(part, Picture) for part in chain.from_iterable(page.parts for page in pages)):
            message = "The PDF holds pictures of pages and no text. Use the Word or Excel original."
            raise UnusableError(Code.FILE_UNREADABLE.at(None, message))
        mark_running(pages)
        mend_cut_rows(pages)
        unread, pictures = unread_parts(document, pages)
        return Book(_grids(pages), unread=unread, pictures=pictures)


def _opened(content: bytes) -> pypdfium2.PdfDocument:
    try:
        return pypdfium2.PdfDocument(content)
    except pypdfium2.PdfiumError as error:
        if error.err_code in (pdfium.FPDF_ERR_PASSWORD, pdfium.FPDF_ERR_SECURITY):
            message = "The PDF has a password. Save a copy without it."
            raise UnusableError(Code.FILE_PASSWORD.at(None, message)) from None
        raise


def _read_as_seen(document: pypdfium2.PdfDocument, index: int) -> Page:
    with closing(document[index]) as page:
        is_changed, has_undrawn_entry = seen.print_annotations(page)
        if not is_changed:
            return read_page(page, index)
    # A page must be loaded again to hold what was printed on it.
    with closing(document[index]) as page:
        return replace(read_page(page, index), fault=seen.NOT_DRAWN if has_undrawn_entry else "")


def _grids(pages: Sequence[Page]) -> list[Grid]:
    grids: list[Grid] = []
    lines: list[tuple[str, Box]] = []
    for page in pages:
        number = 0
        for part in page.parts:
            if isinstance(part, Text):
                lines.append((part.text, part.rect.box(page.index, part.turn)))
            elif isinstance(part, Table):
                number += 1
                grids.append(_grid(f"page {page.index + 1}, table {number}", part, page.index))
                grids[-1].lead = [text for text, _ in lines]
                grids[-1].boxes.update(lines)
                lines = []
    if grids:
        grids[-1].tail = [text for text, _ in lines]
    else:
        grids.append(Grid("text", in_document=True, lead=[text for text, _ in lines]))
    grids[-1].boxes.update(lines)
    return grids


def _grid(name: str, table: Table, page: int) -> Grid:
    grid = Grid(name, in_document=True)
    for cell in table.cells:
        top, left, bottom, right = cell.area
        if cell.text:
            grid.put(top, left, Cell(cell.text))
            grid.boxes[top, left] = cell.rect.box(page, table.turn)
        if bottom > top or right > left:
            grid.merges.append(cell.area)
    return grid

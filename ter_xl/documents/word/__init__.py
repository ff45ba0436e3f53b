"""The tables and text of a Word report, as they are shown with all tracked changes accepted."""

import textwrap
import zipfile
from collections.abc import Iterable, Iterator
from itertools import groupby, takewhile

from ter_xl.documents.pictures import Surroundings
from ter_xl.documents.word.body import Body, Inset, Part
from ter_xl.documents.word.insets import WorkbookReader, embedded_sheets, unread_reason
from ter_xl.documents.word.package import Package, child
from ter_xl.documents.word.tabbed import Ragged, tabbed_tables
from ter_xl.names import tidy
from ter_xl.sheets.grid import Book, Grid

_RAGGED = "Numbers here stand in columns that could not be told apart. Make a table of them: Insert, Table, Convert."


def read_word(archive: zipfile.ZipFile, read_workbook: WorkbookReader) -> Book:
    package = Package(archive)
    parts = list(_with_tabbed_tables(Body(package).parts(child(package.document, "body"))))
    book = Book([])
    lines: list[str] = []
    for index, part in enumerate(parts):
        grids: list[Grid] = []
        if isinstance(part, str):
            lines.append(tidy(part))
        elif isinstance(part, Grid):
            grids = [part]
        elif isinstance(part, Ragged):
            book.unread.append((_where("the text", lines, book), _RAGGED))
            lines += map(tidy, part.lines)
        elif not (grids := embedded_sheets(part.element, package, read_workbook)):
            after = list(takewhile(lambda other: not isinstance(other, Grid), parts[index + 1 :]))
            around = Surroundings(lines, _texts(after), table_follows=index + 1 + len(after) < len(parts))
            reason = unread_reason(part.element, package, around, _texts(parts[:index]))
            if reason:
                book.unread.append((_where("the picture or object", lines, book), reason))
            elif reason is not None:
                book.pictures.append(_where("", lines, book).strip())
        for grid in grids:
            sheet = f" (embedded sheet {grid.name})" if grid.name else ""
            grid.name, grid.in_document, grid.lead = f"table {len(book.grids) + 1}{sheet}", True, lines
            book.grids.append(grid)
            lines = []
    if book.grids:
        book.grids[-1].tail = lines
    else:
        book.grids.append(Grid("text", in_document=True, lead=lines))
    book.unread = list(dict.fromkeys(book.unread))
    return book


def _texts(parts: Iterable[object]) -> list[str]:
    return [tidy(part) for part in parts if isinstance(part, str)]


def _with_tabbed_tables(parts: Iterable[Part]) -> Iterator[str | Grid | Inset | Ragged]:
    for is_text, group in groupby(parts, lambda part: isinstance(part, str)):
        stretch = list(group)
        yield from tabbed_tables(list(map(str, stretch))) if is_text else stretch


def _where(what: str, lines: list[str], book: Book) -> str:
    """Names a place by words that can be searched for, since a Word file has no pages."""
    if lines:
        return f'{what} below "{textwrap.shorten(lines[-1], 60, placeholder="...")}"'
    return f"{what} below {book.grids[-1].name}" if book.grids else f"{what} at the start"

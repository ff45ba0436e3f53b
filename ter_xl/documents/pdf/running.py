"""Finds the headers, footers and logos that run through the pages."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import chain

from ter_xl.documents.columns import is_decimal
from ter_xl.documents.pdf.model import Page, Part, Picture, Rect, Table, TableCell, Text
from ter_xl.documents.pdf.unruled_parts import renumber

# The share of the page's length, at its top and at its foot, in which they lie.
_MARGIN = 0.17
_MOST_ROWS = 6
_PAGE_NUMBER = re.compile(r"\bpage\W*(no\W*)?\d+|\b\d+ of \d+\b", re.IGNORECASE)
_NAMES_REPORT = re.compile(r"\bpages?\b|\breport\b|fcc id", re.IGNORECASE)

Rows = list[list[TableCell]]


def mark_running(pages: Sequence[Page]) -> None:
    """Marks what runs through the pages.

    A ruled header becomes lines of text, so that it does not come between the parts of a long table.
    """
    for page in pages:
        page.parts = list(chain.from_iterable(_parted(part, page) for part in page.parts))
    keys = [[_likeness(part, page) for part in page.parts] for page in pages]
    seen = Counter(chain.from_iterable(map(set, keys)))
    for page, on_page in zip(pages, keys, strict=True):
        parts: list[Part] = []
        for part, key in zip(page.parts, on_page, strict=True):
            # Two pasted tables may be of one size, but a logo is on most pages.
            fewest = max(2, len(pages) / 3) if isinstance(part, Picture) else 2
            if not key or seen[key] < fewest:
                parts.append(part)
            elif isinstance(part, Table):
                parts += _as_text(part.rows, part.turn)
            else:
                part.running = True
                parts.append(part)
        page.parts = parts


def _parted(part: Part, page: Page) -> list[Part]:
    """Takes a ruled header or footer with a page number off the table whose rules it touches."""
    if not isinstance(part, Table):
        return [part]
    rows = part.rows
    start = _running_rows(rows, page, part.turn)
    end = len(rows) - _running_rows(rows[start:][::-1], page, part.turn)
    if end - start == len(rows):
        return [part]
    cells = list(chain.from_iterable(rows[start:end]))
    # The header's columns leave blank cells beside a narrower table.
    filled = [cell.rect for cell in cells if cell.text]
    tables: list[Part] = []
    if filled:
        rect = Rect.around(filled)
        cells = [cell for cell in cells if cell.rect.right > rect.left and cell.rect.left < rect.right]
        renumber(cells)
        tables.append(Table(Rect.around(cell.rect for cell in cells), cells, part.turn))
    return [*_as_text(rows[:start], part.turn), *tables, *_as_text(rows[end:], part.turn)]


def _running_rows(rows: Rows, page: Page, turn: int) -> int:
    """How many of the first rows are a header: up to the page number, and on while they keep its columns."""
    count = 0
    edges: set[float] = set()
    for number, row in enumerate(rows[:_MOST_ROWS], 1):
        if not all(_in_margin(cell.rect, turn, page) for cell in row) or _has_results(row):
            break
        own_edges = {cell.rect.left for cell in row}
        if _PAGE_NUMBER.search(_text(row)) or (count and len(row) > 1 and own_edges <= edges):
            count = number
        elif count:
            break
        edges |= own_edges
    return count


def _in_margin(rect: Rect, turn: int, page: Page) -> bool:
    sheet = page.rect.turned(turn)
    margin = _MARGIN * max(sheet.height, sheet.width)
    return rect.bottom < sheet.top + margin or rect.top > sheet.bottom - margin


def _likeness(part: Part, page: Page) -> str | None:
    """What a part shares with the same part of another page; None if it cannot be a header or footer."""
    if not _in_margin(part.rect, part.turn, page):
        return None
    if isinstance(part, Picture):
        return f"picture {part.rect.width:.0f} {part.rect.height:.0f} {part.rect.top:.0f}"
    if isinstance(part, Text):
        return re.sub(r"\d+", "", part.text) + f" {part.rect.top:.0f}"
    # Headings that are left alone at the foot of a page may repeat too, but do not name the report.
    if len(part.rows) > _MOST_ROWS or _has_results(part.cells) or not _NAMES_REPORT.search(_text(part.cells)):
        return None
    return re.sub(r"\d+", "", _text(part.cells))


def _has_results(cells: list[TableCell]) -> bool:
    """Whether the cells have several decimal numbers. One alone may be the revision."""
    return sum(is_decimal(cell.text) for cell in cells) > 1


def _text(cells: list[TableCell]) -> str:
    return " ".join(chain.from_iterable(cell.text.split() for cell in cells))


def _as_text(rows: Rows, turn: int) -> list[Text]:
    return [Text(Rect.around(cell.rect for cell in row), _text(row), turn, True) for row in rows if _text(row)]

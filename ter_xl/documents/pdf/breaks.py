"""Puts together a row, or a merged cell, that a page break cut in two."""

from collections.abc import Sequence
from itertools import pairwise, product

from ter_xl.documents.columns import is_decimal
from ter_xl.documents.pdf.lines import lines_of
from ter_xl.documents.pdf.model import Page, Table, TableCell, Text
from ter_xl.documents.pdf.unruled_parts import PADDING_PT

_SAME_COLUMN_PT = 3
# A table that was cut ends within this share of the page's height from its foot.
_FOOT = 0.25


def mend_cut_rows(pages: Sequence[Page]) -> None:
    for page, following in pairwise(pages):
        upper, lower = _outermost(page, -1), _outermost(following, 0)
        if not upper or not lower:
            continue
        sheet = page.rect.turned(upper.turn)
        if upper.rect.bottom > sheet.bottom - _FOOT * sheet.height:
            _mend(upper, lower)


def _outermost(page: Page, end: int) -> Table | None:
    """The table that begins (0) or ends (-1) the page's own text."""
    parts = [part for part in page.parts if isinstance(part, Table) or (isinstance(part, Text) and not part.running)]
    table = parts[end] if parts else None
    return table if isinstance(table, Table) else None


def _mend(upper: Table, lower: Table) -> None:
    above = upper.rows
    below = (row for n, row in enumerate(lower.rows) if n >= len(above) or _texts(row) != _texts(above[n]))
    # The first row under the headings, if they are repeated.
    rest = next(below, [])
    last = [cell for cell in upper.cells if cell.area.bottom == len(above) - 1]
    pairs = [(start, end) for end, start in product(rest, last) if _in_one_column(start, end)]
    if not rest or len(pairs) < len(rest):
        return
    if _is_one_row(pairs):
        _join_row(pairs, goes_down=_has_results(rest))
        return
    # A merged cell is printed on one of the two pages, and blank on the other.
    for start, end in pairs:
        if _has_results(rest) and (_is_merged(start) or _is_merged(end)):
            start.text, end.text = start.text or end.text, end.text or start.text


def _join_row(pairs: list[tuple[TableCell, TableCell]], goes_down: bool) -> None:
    """Puts each cell's whole text in the part that has the numbers, or in the cell that is merged with other rows."""
    for start, end in pairs:
        whole = f"{start.text}\n{end.text}".strip()
        start.text = whole if not goes_down or _is_merged(start) else ""
        end.text = whole if goes_down or _is_merged(end) else ""


def _is_merged(cell: TableCell) -> bool:
    return cell.area.top < cell.area.bottom


def _is_one_row(pairs: list[tuple[TableCell, TableCell]]) -> bool:
    """Whether the two parts are one row: only one has numbers, and the other goes on with its wrapped text."""
    starts = [start for start, _ in pairs if not _is_merged(start)]
    ends = [end for _, end in pairs]
    if _has_results(starts) == _has_results(ends):
        return False
    both = [(start, end) for start, end in pairs if start.text and end.text]
    return bool(both) and all(_wraps(start, end) for start, end in both)


def _wraps(start: TableCell, end: TableCell) -> bool:
    """Whether the next word did not fit on the line before the page break."""
    if is_decimal(start.text) or is_decimal(end.text):
        return False
    line, following = lines_of(start.words)[-1], lines_of(end.words)[0]
    next_word = following[: next((n for n, word in enumerate(following) if n and word.after_space), None)]
    needed = line[-1].right - line[0].left + line[-1].size / 4 + next_word[-1].right - next_word[0].left
    return needed > start.rect.width - PADDING_PT


def _has_results(cells: list[TableCell]) -> bool:
    return any(is_decimal(cell.text) for cell in cells)


def _texts(row: list[TableCell]) -> list[str]:
    return [cell.text for cell in row]


def _in_one_column(one: TableCell, other: TableCell) -> bool:
    return max(abs(one.rect.left - other.rect.left), abs(one.rect.right - other.rect.right)) < _SAME_COLUMN_PT

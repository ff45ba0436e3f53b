"""Divides the cells of a ruled table where it leaves out the rules between some rows or columns."""

import re
from bisect import bisect_left, bisect_right
from itertools import groupby, pairwise
from typing import NamedTuple

from ter_xl.documents.columns import is_decimal, is_number
from ter_xl.documents.pdf.lines import lines_of, phrases, text_of
from ter_xl.documents.pdf.model import Rect, TableCell, Word, words_of
from ter_xl.sheets.grid import Area

# Word keeps this much free at the two sides of a cell together.
PADDING_PT = 11
_BROKEN_NUMBER = re.compile(r"[-−]?\d+[.,]\d*\n\d{1,2}|[-−]\n\d+([.,]\d+)?")
# A long word, and then an ending that is no word or unit by itself.
_BROKEN_WORD = re.compile(r"^[A-Za-z]{6,}\n(?:[aedhlnty]|ion|[a-z]?(?:ed|ce|cy|nt|ng|ty|th|na|el))\b", re.M)


def divided(cells: list[TableCell], turn: int) -> list[TableCell]:
    """The cells, divided where rules are left out. The areas of the new ones are stale until they are renumbered."""
    xs = sorted({cell.rect.left for cell in cells} | {cell.rect.right for cell in cells})
    found: list[TableCell] = []
    for _, group in groupby(cells, lambda cell: cell.area.top):
        row = []
        for cell in group:
            if cell.area.right > cell.area.left and len(cell.words) > 1:
                row += _by_columns(cell, xs, turn)
            else:
                row.append(cell)
        wrapped = [cell for cell in row if "\n" in cell.text]
        for cell in wrapped:
            _mend_broken_word(cell)
        found += _by_lines(row, turn) if len(wrapped) > 2 else row
    return found


def renumber(cells: list[TableCell]) -> None:
    lefts, tops = sorted({cell.rect.left for cell in cells}), sorted({cell.rect.top for cell in cells})
    for cell in cells:
        left, top, right, bottom = cell.rect
        cell.area = Area(
            bisect_left(tops, top),
            bisect_left(lefts, left),
            bisect_left(tops, bottom) - 1,
            bisect_left(lefts, right) - 1,
        )


def _part(cell: TableCell, rect: Rect, words: list[Word]) -> TableCell:
    return TableCell(cell.area, rect, words, text_of(words))


def _by_columns(cell: TableCell, xs: list[float], turn: int) -> list[TableCell]:
    """Divides a cell over several columns, if its texts stand well apart and each in one column."""
    if any(word.turn != turn for word in cell.words):
        return [cell]
    columns: dict[int, list[Word]] = {}
    for line in lines_of(cell.words):
        for phrase in phrases(line, 0.5):
            col = bisect_right(xs, phrase[0].left + 1)
            if col != bisect_right(xs, phrase[-1].right - 1):
                return [cell]
            columns.setdefault(col, []).extend(phrase)
    spanned = range(xs.index(cell.rect.left) + 1, xs.index(cell.rect.right) + 1)
    if len(columns) < max(2, len(spanned) / 2) or not set(columns) <= set(spanned):
        return [cell]
    return [_part(cell, cell.rect._replace(left=xs[col - 1], right=xs[col]), columns.get(col, [])) for col in spanned]


def _by_lines(row: list[TableCell], turn: int) -> list[TableCell]:
    """Divides a row into several, if it has columns of numbers and each line of them has a label of its own."""
    bottom = min(cell.rect.bottom for cell in row)
    own = [cell for cell in row if cell.rect.bottom == bottom and all(word.turn == turn for word in cell.words)]
    lines = _lines_of_numbers(own)
    if lines is None:
        return row
    edges = [row[0].rect.top, *lines.cuts, bottom]
    found = []
    for cell in row:
        found += _sliced(cell, edges) if cell in own and not lines.share(cell) else [cell]
    return found


class _Lines(NamedTuple):
    """The lines of numbers within one ruled row."""

    baselines: list[float]
    size: float

    @property
    def cuts(self) -> list[float]:
        """The heights at which rules between them would be."""
        return [(upper + lower) / 2 - 0.3 * self.size for upper, lower in pairwise(self.baselines)]

    def count_filled(self, cell: TableCell) -> int:
        """On how many of them a cell has a word."""
        return sum(any(abs(word.baseline - at) < 0.7 * self.size for word in cell.words) for at in self.baselines)

    def share(self, cell: TableCell) -> bool:
        """Whether a cell holds for all of them: it has one line of words, or text that is centred between them."""
        is_one_label = "\n" not in cell.text and not is_number(cell.text)
        return bool(cell.text) and (is_one_label or not self.count_filled(cell))


def _lines_of_numbers(cells: list[TableCell]) -> _Lines | None:
    """The lines, if two cells have numbers one below another and a third has a label for each line."""
    stacks = [cell for cell in cells if sum(map(is_decimal, cell.text.split("\n"))) > 1]
    if len(stacks) < 2:
        return None
    numbers = lines_of(words_of(stacks))
    lines = _Lines([max(line, key=lambda word: word.size).baseline for line in numbers], numbers[0][0].size)
    return lines if any(lines.count_filled(cell) == len(numbers) for cell in cells if cell not in stacks) else None


def _sliced(cell: TableCell, edges: list[float]) -> list[TableCell]:
    slices = []
    for top, bottom in pairwise(edges):
        words = [word for word in cell.words if top <= word.baseline - 0.3 * word.size < bottom]
        slices.append(_part(cell, cell.rect._replace(top=top, bottom=bottom), words))
    return slices


def _mend_broken_word(cell: TableCell) -> None:
    """Joins a word or a number that was too wide for its cell. Word breaks those after any character."""
    if not _BROKEN_NUMBER.fullmatch(cell.text) and not _BROKEN_WORD.search(cell.text):
        return
    texts, lines = cell.text.split("\n"), lines_of(cell.words)
    if len(texts) != len(lines):
        return
    mended = texts[0]
    for (upper, lower), line in zip(pairwise(texts), lines, strict=False):
        pair = f"{upper}\n{lower}"
        needed = (line[-1].right - line[0].left) / len(upper) * (len(upper) + len(lower.split()[0]))
        is_broken = _BROKEN_NUMBER.fullmatch(pair) or _BROKEN_WORD.match(pair)
        mended += lower if is_broken and needed > cell.rect.width - PADDING_PT else f"\n{lower}"
    cell.text = mended

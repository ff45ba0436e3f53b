"""Headings that stand alone at the foot of a page belong to the rows on the next."""

from collections.abc import Sequence
from itertools import takewhile

from ter_xl.labs.finding.lines import Line, is_data, is_position, is_title
from ter_xl.labs.finding.vocabulary import says
from ter_xl.sheets.grid import Grid


def carry_headings_over(grids: Sequence[Grid], tables: list[dict[int, Line]], leads: list[list[str]]) -> None:
    """Moves such rows to the top of the next table. `tables` has the rows of each grid, and `leads` its titles."""
    for index in range(1, len(grids)):
        upper, lower = tables[index - 1], tables[index]
        starts_page = grids[index].in_document and grids[index].name.endswith(", table 1")
        has_own_title = any(says(text, "caption") or says(text, "section") for text in leads[index])
        rows = _last_headings(upper) if starts_page and lower and not has_own_title else []
        if rows and _lacks([upper[row] for row in rows], lower):
            tables[index] = {row - rows[-1] - 1: upper.pop(row) for row in rows} | lower
            if not upper:
                leads[index] = [*leads[index], *leads[index - 1]]


def _last_headings(table: dict[int, Line]) -> list[int]:
    """The rows of words that end a table, less any note that comes first among them."""
    rows = list(takewhile(lambda row: _may_be_headings(table[row]), reversed(table)))[::-1]
    while rows and is_title(table[rows[0]]):
        rows.pop(0)
    return rows


def _may_be_headings(line: Line) -> bool:
    positions = {item.text for item in line.values() if is_position(item.text)}
    return not is_data(line) and len(positions) != 1


def _lacks(headings: list[Line], table: dict[int, Line]) -> bool:
    """Whether a table is as wide as the headings, and starts with its values or with the rest of those headings."""
    first = next(iter(table.values()))
    is_as_wide = max(map(max, table.values())) == max(map(max, headings))
    return is_as_wide and (is_data(first) or min(first) > min(headings[0]))

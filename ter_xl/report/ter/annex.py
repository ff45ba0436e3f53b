"""What makes a table of workings easy to read in the exhibit's annex. The workbook keeps it as it is."""

from collections.abc import Collection
from dataclasses import replace
from itertools import groupby

from ter_xl.analysis.result import Analysis
from ter_xl.report.model import CHOSEN, Cell, Row, Table, label
from ter_xl.report.ter.summary import worst_cases

IN_EVERY_ROW = "All"


class WorstCases:
    """What the worst case of each condition is made of."""

    def __init__(self, analysis: Analysis) -> None:
        # Each as a place and an emitter.
        self.members: set[tuple[int, int]] = set()
        # The id() of each scan, plane and estimate behind them.
        self.records: set[int] = set()
        for _, total in worst_cases(analysis):
            matrix = analysis.matrices[total.condition]
            row = matrix.row(total.place)
            for emitter in matrix.winners(row, set(total.expansion.terms)):
                self.members.add((total.place, emitter))
                self.records.add(id(matrix.record[row, emitter]))


def in_bold(cell: Cell, is_bold: bool) -> Cell:
    """A copy of the cell."""
    return replace(cell, marks=cell.marks | CHOSEN if is_bold else cell.marks & ~CHOSEN)


def with_bold_only(table: Table, bold: Collection[Cell]) -> Table:
    """A copy in which these cells alone are bold."""
    bands = [[[cell and in_bold(cell, cell in bold) for cell in row] for row in band] for band in table.bands]
    return replace(table, bands=bands)


def set_sparse_apart(table: Table, naming: int) -> list[Table]:
    """The table without its columns that are empty in most rows, and then a small table for each set of those.

    It has one row to a band. Its first `naming` columns name a row.
    """
    rows = [band[0] for band in table.bands]
    sparse: dict[tuple[int, ...], list[int]] = {}
    for col in range(naming, table.width):
        filled = tuple(number for number, row in enumerate(rows) if _text(row[col]))
        if len(filled) * 2 < len(rows):
            sparse.setdefault(filled, []).append(col)
    apart = {col for columns in sparse.values() for col in columns}
    tables = [_of_columns(table, [col for col in range(table.width) if col not in apart], rows)]
    for filled, columns in sparse.items():
        own = _of_columns(table, [*range(naming), *columns], _shortened(rows, set(filled), naming, columns))
        headings = (_text(table.head[0][col]) for col in columns)
        tables.append(replace(own, title=f"{table.title.partition(':')[0]}: the scans with {' and '.join(headings)}"))
    return tables


def _shortened(rows: list[Row], filled: set[int], naming: int, columns: list[int]) -> list[Row]:
    """The rows that are filled. One row stands for all of a transmitter's, if they have the same numbers there."""
    kept: list[Row] = []
    for _, numbered in groupby(enumerate(rows), lambda pair: _text(pair[1][0])):
        every = dict(numbered)
        own = [row for number, row in every.items() if number in filled]
        if len(own) == len(every) > 1 and len({tuple(_text(row[col]) for col in columns) for row in own}) == 1:
            own = [[own[0][0], *(label(IN_EVERY_ROW) for _ in range(1, naming)), *own[0][naming:]]]
        kept += own
    return kept


def _of_columns(table: Table, columns: list[int], rows: list[Row]) -> Table:
    head = [[table.head[0][col] for col in columns]]
    return replace(table, head=head, bands=[[[row[col] for col in columns]] for row in rows])


def _text(cell: Cell | None) -> str:
    return cell.text if cell else ""

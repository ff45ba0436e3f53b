"""What makes a table of workings easy to read in the exhibit's annex. The workbook keeps it as it is."""

from collections.abc import Collection
from dataclasses import replace

from ter_xl.analysis.result import Analysis
from ter_xl.problems import listing
from ter_xl.report.model import CHOSEN, Cell, Row, Table
from ter_xl.report.ter.summary import worst_cases

# A column that fewer than this share of the rows fill is set apart.
_SPARSE_SHARE = 1 / 3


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
    """The table without its columns that are empty in most rows, and further tables for the rows that fill those.

    A row moves whole, so that a reader can still recompute it from what it prints.
    The table has one row to a band, and its first `naming` columns name a row.
    """
    main, *others = (_of_rows(table, rows) for rows in _parted([band[0] for band in table.bands], naming))
    for other in others:
        further = [_text(cell) for cell in other.head[0] if cell not in main.head[0]]
        other.title = f"{table.title.partition(':')[0]}: the scans that also have {listing(further)}"
    return [main, *others]


def _parted(rows: list[Row], naming: int) -> list[list[Row]]:
    """The rows that fill only the usual columns, and then the others, parted in the same way."""
    filled = {col: sum(bool(_text(row[col])) for row in rows) for col in range(naming, len(rows[0]))}
    sparse = [col for col, count in filled.items() if count < _SPARSE_SHARE * len(rows)]
    usual: list[Row] = []
    special: list[Row] = []
    for row in rows:
        (special if any(_text(row[col]) for col in sparse) else usual).append(row)
    return [usual, *_parted(special, naming)] if usual and special else [rows]


def _of_rows(table: Table, rows: list[Row]) -> Table:
    """A copy with only these rows, and only the columns that they fill."""
    columns = [col for col in range(table.width) if any(_text(row[col]) for row in rows)]
    head = [[table.head[0][col] for col in columns]]
    return replace(table, head=head, bands=[[[row[col] for col in columns]] for row in rows])


def _text(cell: Cell | None) -> str:
    return cell.text if cell else ""

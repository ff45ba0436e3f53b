"""Where the cells of a report stand, and its formulas with those addresses in them."""

from collections.abc import Sequence
from typing import cast

from ter_xl.report.model import Argument, Cell, Formula
from ter_xl.report.xlsx.layout import PlacedRow, Plan
from ter_xl.sheets.grid import Source, column_letters, quoted

# Excel's limits on a formula's length, and on a function's arguments.
LONGEST_FORMULA, _MOST_ARGUMENTS = 8000, 250
# A sheet's name, a row and a column.
Address = tuple[str, int, int]


class Addresses:
    """Where each cell of the report first stands."""

    def __init__(self, plans: list[Plan]) -> None:
        # The cells of a row share one entry, since a large workbook has millions of them.
        self._rows: dict[Cell | None, PlacedRow] = {}
        for plan in reversed(plans):
            for placed in reversed(plan.rows):
                self._rows.update(dict.fromkeys(placed.cells, placed))

    def __getitem__(self, cell: Cell) -> Address:
        placed = self._rows[cell]
        return placed.sheet, placed.row, placed.edges[placed.cells.index(cell)]

    def formula(self, formula: Formula, sheet: str) -> str:
        return formula.template.format(*[self._argument(argument, sheet) for argument in formula.arguments])

    def _address(self, argument: Argument) -> Address | None:
        if type(argument) is Source:
            return argument[:3]
        return self[argument] if type(argument) is Cell and argument in self._rows else None

    def _argument(self, argument: Argument, sheet: str) -> str:
        if at := self._address(argument):
            return reference(at, sheet)
        if type(argument) is Formula:
            return self.formula(argument, sheet)
        if type(argument) is Cell:
            # A cell of a column that was left out for being empty is never used by its formula.
            return "#REF!"
        return self._list(cast("Sequence[Argument]", argument), sheet)

    def _list(self, arguments: Sequence[Argument], sheet: str) -> str:
        """Cells that stand one below the other become a range."""
        runs: list[str | list[Address]] = []
        for argument in arguments:
            at = self._address(argument)
            if at is None:
                runs.append(self._argument(argument, sheet))
            elif runs and isinstance(last := runs[-1], list) and last[1] == (at[0], at[1] - 1, at[2]):
                last[1] = at
            else:
                runs.append([at, at])
        texts = [run if isinstance(run, str) else span(run[0], run[1], sheet) for run in runs]
        # With too many arguments, the formula is made too long, and so is left out.
        return ",".join(texts) if len(texts) <= _MOST_ARGUMENTS else " " * LONGEST_FORMULA


def reference(at: Address, sheet: str = "") -> str:
    local = f"{column_letters(at[2])}{at[1] + 1}"
    return local if at[0] == sheet else f"{quoted(at[0])}!{local}"


def span(first: Address, last: Address, sheet: str = "") -> str:
    return reference(first, sheet) if first == last else f"{reference(first, sheet)}:{reference(last, last[0])}"

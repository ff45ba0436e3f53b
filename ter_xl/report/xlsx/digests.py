"""Digests of what is typed on sheets. A plain save in Excel or LibreOffice leaves them as they are."""

import hashlib
from collections.abc import Iterable

from ter_xl.sheets.grid import ERRORS, Cell, Grid

_TRUTHS = {"=TRUE()": True, "=FALSE()": False}
# Spreadsheet programs respell formulas when they save them.
_RESPELT = (("TRUE()", "TRUE"), ("FALSE()", "FALSE"), (" ", ""), ("'", ""), ("$", ""))


def digest(grids: Iterable[Grid]) -> str:
    """A digest of what was typed: constants, formulas and comments."""
    found = Digest()
    for grid in grids:
        found.begin(grid.name)
        for row in sorted(grid.rows):
            found.add_row(row, grid.rows[row])
        found.add([f"{place}{text}" for place, (text, _) in sorted(grid.layout.comments.items())])
    return str(found)


class Digest:
    """Takes its sheets row by row. Released workbooks hold such digests, so their making must not change."""

    def __init__(self) -> None:
        self._hash = hashlib.sha256()
        self._separator = ""

    def begin(self, sheet: str) -> None:
        self._update(sheet)
        self._separator = ""

    def add_row(self, row: int, cells: dict[int, Cell]) -> None:
        self.add([f"{row},{col},{content}" for col, cell in sorted(cells.items()) if (content := _content(cell))])

    def add(self, entries: list[str]) -> None:
        if entries:
            self._update(self._separator + "|".join(entries))
            self._separator = "|"

    def _update(self, text: str) -> None:
        for spelling, plain in _RESPELT:
            text = text.replace(spelling, plain)
        self._hash.update(text.encode(errors="replace"))

    def __str__(self) -> str:
        return self._hash.hexdigest()[:24]


def _content(cell: Cell) -> object:
    """The cell as it is written to a file."""
    if cell.formula:
        return _TRUTHS.get(cell.formula, cell.formula)
    if cell.fault and cell.cached is None:
        return cell.fault if cell.fault in ERRORS else "#N/A"
    value = cell.cached if cell.fault else cell.value
    return f"{value:.12g}" if type(value) is float else value

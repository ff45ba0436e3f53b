"""Gives a fault to each formula whose saved result cannot be relied on."""

import math
from collections.abc import Callable, Iterator
from datetime import date, time, timedelta
from enum import Enum
from typing import NamedTuple

from ter_xl.sheets.formulas.evaluation import Cells, Evaluation
from ter_xl.sheets.formulas.syntax import Reference, UnknownError, parse
from ter_xl.sheets.formulas.values import BLANK, Basis, ExcelError, Value
from ter_xl.sheets.grid import FROM_BLANKS, STALE, UNCALCULATED, UNTRACED, Book, Cell, Grid

# Stands for a formula whose text is not known.
NOT_DECODED = "=?"
_FAULTS = {Basis.BLANKS: FROM_BLANKS, Basis.UNTRACED: UNTRACED}
# A name that is not defined, too many arguments, a chain too long: none is worth more than "not followed".
_NOT_FOLLOWED = (UnknownError, LookupError, TypeError, ValueError, ArithmeticError, RecursionError)


class Calculation(Enum):
    """When the workbook says that its formulas were last calculated."""

    AUTOMATIC = "after each edit"
    ON_SAVING = "by hand, and before it was saved"
    NOT_DONE = "by hand, at some time or other"

    @classmethod
    def of(cls, manual: bool, on_saving: bool, interrupted: bool) -> "Calculation":
        if interrupted or (manual and not on_saving):
            return cls.NOT_DONE
        return cls.ON_SAVING if manual else cls.AUTOMATIC


class _Finding(NamedTuple):
    basis: Basis = Basis.TYPED
    stale: bool = False


class _Formula(NamedTuple):
    text: str
    # Where in its array the cell lies, if it is part of one.
    offset: tuple[int, int] | None


def vet_formulas(book: Book, is_input: Callable[[str], bool], calculation: Calculation) -> None:
    suspects = []
    for grid in book.grids:
        if is_input(grid.name):
            suspects += [(grid, place) for place, _ in _formulas(grid)]
    if not suspects:
        return
    vetting = _Vetting(book, calculation)
    findings = [(grid.rows[row][col], vetting.finding(grid, row, col)) for grid, (row, col) in suspects]
    for cell, (basis, stale) in findings:
        if stale:
            cell.value, cell.fault = None, STALE
        elif basis in _FAULTS and isinstance(cell.value, float):
            cell.value, cell.fault, cell.cached = None, _FAULTS[basis], cell.value


def keep_sound_values(
    book: Book, is_input: Callable[[str], bool], calculation: Calculation = Calculation.AUTOMATIC
) -> None:
    """Vets the formulas and then drops them, for a kind of file whose formulas cannot be written back."""
    vet_formulas(book, is_input, calculation)
    for grid in book.grids:
        grid.layout.arrays.clear()
        for cell in grid.all_cells():
            cell.formula = None


def _formulas(grid: Grid) -> Iterator[tuple[tuple[int, int], _Formula]]:
    """The formula of each cell that has a result, those that an array formula fills included."""
    arrays = grid.layout.arrays
    for row, cells in grid.rows.items():
        for col, cell in cells.items():
            if cell.formula and not cell.fault and (row, col) not in arrays:
                yield (row, col), _Formula(cell.formula, None)
    for (first_row, first_col), (top, left, bottom, right) in arrays.items():
        text = grid.rows[first_row][first_col].formula or ""
        for row in filter(grid.rows.__contains__, range(top, bottom + 1)):
            for col, cell in grid.rows[row].items():
                if left <= col <= right and not cell.fault:
                    yield (row, col), _Formula(text, (row - top, col - left))


class _Vetting:
    def __init__(self, book: Book, calculation: Calculation) -> None:
        self._calculation = calculation
        self._cells = Cells(book, self._value_at)
        self._formulas: dict[str, dict[tuple[int, int], _Formula]] = {}
        self._findings: dict[tuple[str, int, int], _Finding] = {}

    def finding(self, grid: Grid, row: int, col: int) -> _Finding:
        if grid.name not in self._formulas:
            self._formulas[grid.name] = dict(_formulas(grid))
        formula, key = self._formulas[grid.name].get((row, col)), (grid.name, row, col)
        if formula is None:
            return _Finding()
        if key not in self._findings:
            cell = grid.rows[row][col]
            # This stands if the formula is not followed, or comes back to itself.
            self._findings[key] = self._unfollowed(cell)
            if self._is_worth_following(cell, formula):
                try:
                    at = Evaluation(self._cells, grid, row, col, formula.offset)
                    self._findings[key] = self._follow(cell, formula, at)
                except _StaleError:
                    self._findings[key] = _Finding(stale=True)
                except (ExcelError, *_NOT_FOLLOWED):
                    pass
        return self._findings[key]

    def _is_worth_following(self, cell: Cell, formula: _Formula) -> bool:
        """Whether to work a formula out again.

        Searching ranges takes time, and Excel's own result is right unless it is 0.
        """
        if self._calculation != Calculation.AUTOMATIC:
            return True
        return isinstance(cell.value, float) and (cell.value == 0 or ":" not in formula.text)

    def _unfollowed(self, cell: Cell) -> _Finding:
        if self._calculation == Calculation.NOT_DONE:
            return _Finding(stale=True)
        return _Finding(Basis.UNTRACED if isinstance(cell.value, float) and cell.value == 0 else Basis.TYPED)

    def _follow(self, cell: Cell, formula: _Formula, at: Evaluation) -> _Finding:
        term = parse(formula.text)
        found = at.value(term)
        if _agrees(found, cell):
            # A number in a formula, as in =0.3*2, was typed too.
            return _Finding(Basis.TYPED if found.is_sound else found.basis)
        # A script may have changed a cell without calculating, or rounded a result.
        if self._calculation != Calculation.AUTOMATIC or isinstance(term, Reference):
            return _Finding(stale=True)
        return self._unfollowed(cell)

    def _value_at(self, grid: Grid, row: int, col: int) -> Value:
        cell = grid.rows.get(row, {}).get(col)
        if cell is None:
            return BLANK
        if cell.fault == UNCALCULATED or isinstance(cell.value, date | time | timedelta):
            raise UnknownError
        if cell.fault:
            raise ExcelError
        basis, stale = self.finding(grid, row, col)
        if stale:
            raise _StaleError
        return Value(cell.value, Basis.BLANKS if cell.blank else basis)


class _StaleError(Exception):
    """The formula reads a result that is out of date."""


def _agrees(found: Value, cell: Cell) -> bool:
    content = 0.0 if found.content is None else found.content
    if type(content) is float and type(cell.value) is float:
        return math.isclose(content, cell.value, rel_tol=1e-9, abs_tol=1e-12)
    # LibreOffice shows a reference to a blank as blank, and saves TRUE as 1.
    return content == cell.value or (found.content is None and cell.blank)

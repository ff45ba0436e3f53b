"""The last check of an analysis: every number on an input sheet must have been accounted for.

A number is accounted for if the analysis used or listed it, if a problem names its row, or if it stands in
a column of the user's own that does not look like one of ours. All others are left over.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ter_xl.names import words
from ter_xl.problems import Code, Problem, listing
from ter_xl.sheets.faults import CellError
from ter_xl.sheets.grid import Cell, Grid, Source
from ter_xl.sheets.numbers import Number, Range, marker, read_number, split_unit
from ter_xl.sheets.units import EXPOSURE_UNITS, unit_factor
from ter_xl.template.common import DISTANCE
from ter_xl.template.conversion import AS_PRINTED
from ter_xl.template.schema import Field, Sheet
from ter_xl.template.tables import Table

# Words of a heading that mark a column as the user's own, whatever it holds.
_OWN_WORDS = {
    "note", "notes", "comment", "comments", "remark", "remarks", "my", "own", "check", "sum", "total", "margin",
    "limit", "target", "peak", "plot", "channel", "ch", "no", "source", "date", "temperature", "temp", "frequency",
    "freq", "threshold", "crest", "probe", "conversion",
}  # fmt: skip
# Beside a unit of exposure these say which value it is, as in "High channel PD (W/m²)".
_OWN_WITHOUT_UNIT = {"channel", "ch", "no", "source", "frequency", "freq", "power", "drift", "factor"}
_NUMERIC = re.compile(r"[<≤*]? ?[+-]?[.,]?\d")
_LIKE_EXPOSURE = re.compile(r"<? ?\d?\d[.,]\d+ ?\*?( ?m?W/\S+)?")


class UnreadColumn(NamedTuple):
    """A column of the user's own that looks like one of the sheet's."""

    table: Table
    source: Source
    heading: str
    unit: str
    # The column that it looks like, if it has a heading to tell by.
    like: Field | None
    # By row. None for a number that cannot be read.
    numbers: dict[int, float | None]

    def cause(self) -> str:
        if not self.heading:
            return "This column has no heading, so its numbers were not counted."
        if self.like is self.table.sheet.more:
            return f'"{self.heading}" has no usable unit, so its numbers were not counted.'
        return f'"{self.heading}" is carried along, but its numbers are not used.'

    def remedy(self) -> str:
        if self.like is None:
            counts = "Give it its heading"
        elif self.like is self.table.sheet.more:
            counts = 'Head it like "LTE B2 (W/kg)"'
        else:
            counts = f'If they should count, put them under "{self.like.heading}"'
        return f'{counts}; if the column is your own, put the word "note" in its heading.'


@dataclass
class Account:
    # Rows of numbers that nothing used.
    problems: list[Problem]
    # What these could change is for the analysis to say.
    columns: list[UnreadColumn]


def numbers_in(records: Iterable[object]) -> set[Source]:
    """The cells of all the numbers that these records hold, at any depth."""
    found = set()
    waiting = list(records)
    while waiting:
        record = waiting.pop()
        if type(record) is Number or type(record) is Range:
            found.add(record.source)
        elif isinstance(record, tuple | list) and type(record) is not Source:
            waiting += record
    return found


def account(tables: list[Table], used: set[Source], problems: list[Problem], why: Mapping[Source, str]) -> Account:
    """Finds the numbers of these tables that were not used.

    `why` may say, by any cell of a row, why that row was not used.
    """
    named = {problem.cell for problem in problems if problem.severity in ("error", "incomplete")}
    reasons = {(source.sheet, source.row): (source, reason) for source, reason in why.items()}
    result = Account([], [])
    for table in tables:
        if not table.sheet.settings:
            result.problems += _rows_above(table)
            result.problems += _unused_rows(table, used, named, reasons)
            result.columns += _unread_columns(table)
    return result


def _unused_rows(
    table: Table, used: set[Source], named: set[str | None], reasons: dict[tuple[str, int], tuple[Source, str]]
) -> Iterator[Problem]:
    """A problem for each row that has an unused number, unless another problem names one of its cells."""
    grid = table.grid
    # A distance is a label, though it is a number.
    cols = [col for column, col in table.columns.at.items() if column.span and column.name != DISTANCE.name]
    for row in grid.filled:
        if row <= table.last_heading_row or row == table.own_total_row:
            continue
        unused = _unused_cells(grid, row, cols, used)
        if unused and named.isdisjoint(str(grid.source(row, col)) for col in table.columns.at.values()):
            general = unused[0], f"Nothing uses {listing(unused, 3)}. Complete the row, or delete it."
            source, message = reasons.get((grid.name, row), general)
            yield Code.UNREAD_VALUES.at(source, message)


def _unused_cells(grid: Grid, row: int, cols: list[int], used: set[Source]) -> list[Source]:
    cells, unused = grid.filled[row], []
    for col in cols:
        if col not in cells:
            continue
        source = grid.source(row, col)
        # A title that is merged across the row has its source in another column.
        if source not in used and source.col in cols and _holds_number(cells[col]):
            unused.append(source)
    return unused


def _rows_above(table: Table) -> Iterator[Problem]:
    required = [table.columns.at[column] for column in table.sheet.required if column in table.columns.at]
    for row, cells in table.grid.filled.items():
        if row >= table.heading_row:
            return
        is_sum = len(required) == 1 and table.sheet.needed and "+" in cells.get(required[0], Cell("")).text
        if (is_sum or any(map(_like_exposure, cells.values()))) and all(col in cells for col in required):
            message = (
                f"This row stands above the headings in row {table.heading_row + 1}, and was not read. "
                "A sheet has one heading row: move the row below it."
            )
            yield Code.UNREAD_VALUES.at(table.grid.source(row, required[0]), message)
            return


def _unread_columns(table: Table) -> Iterator[UnreadColumn]:
    """The user's own columns whose numbers may be meant to count."""
    if not (table.sheet.more or any(column.span and column.words for column in table.sheet.columns)):
        return
    read = set(table.columns.at.values())
    rows = {
        row: cells
        for row, cells in table.grid.filled.items()
        if row > table.last_heading_row and not read.isdisjoint(cells)
    }
    for col, typed in sorted(_typed_beside(rows, read).items()):
        if unread := _as_unread(table, col, typed, len(rows)):
            yield unread


def _typed_beside(rows: dict[int, dict[int, Cell]], read: set[int]) -> dict[int, dict[int, Cell]]:
    """The cells outside the columns that are read, by column and row."""
    by_col: dict[int, dict[int, Cell]] = defaultdict(dict)
    for row, cells in rows.items():
        for col in cells.keys() - read:
            formula = cells[col].formula
            # A formula that stays on its sheet only repeats what is there.
            if not formula or "!" in formula:
                by_col[col][row] = cells[col]
    return by_col


def _as_unread(table: Table, col: int, typed: dict[int, Cell], row_count: int) -> UnreadColumn | None:
    heading = table.others.get(col, "")
    like = _looks_like(table, heading, list(typed.values()))
    lost_its_heading = not (heading or table.sheet.more) and 2 * sum(map(_like_exposure, typed.values())) > row_count
    if not (like or lost_its_heading):
        return None
    unit = split_unit(heading)[1] or ""
    numbers = {row: _value(cell, unit) for row, cell in typed.items() if _holds_number(cell)}
    return UnreadColumn(table, table.heading(col), heading, unit, like, numbers) if numbers else None


def _looks_like(table: Table, heading: str, cells: list[Cell]) -> Field | None:
    """The column of the sheet that a column of the user's own looks like, if any."""
    name, unit = split_unit(heading)
    said = set(words(name))
    is_exposure = _is_exposure_unit(unit)
    own_words = _OWN_WORDS - _OWN_WITHOUT_UNIT if is_exposure else _OWN_WORDS
    if heading.startswith(AS_PRINTED) or said & own_words:
        return None
    transmitter_column = table.sheet.more
    if not (transmitter_column and transmitter_column.span):
        return _field_like(table.sheet, said, unit)
    # On Values any word can name a transmitter, so the numbers must tell.
    may_be_values = (unit is None or is_exposure) and not said & _OWN_WITHOUT_UNIT
    return transmitter_column if may_be_values and _mostly_exposures(cells) else None


def _field_like(sheet: Sheet, said: set[str], unit: str | None) -> Field | None:
    """The field that shares a word or a unit with a heading."""
    # A factor comes first: a "Duty factor" is no duty cycle.
    fields = sorted((column for column in sheet.columns if column.words), key=lambda column: bool(column.unit))
    by_word = [column for column in fields if said.intersection(column.words)]
    if not unit:
        return next(iter(by_word), None)
    by_unit = [column for column in fields if unit_factor(unit, column.unit)]
    likeliest_first = [column for column in by_word if column in by_unit]
    # A unit that belongs to nothing else tells by itself.
    if _is_exposure_unit(unit) or unit in ("dBi", "dBd"):
        likeliest_first += by_unit
    likeliest_first += [column for column in by_word if "dB" in (unit, column.unit)]
    return next(iter(likeliest_first), None)


def _is_exposure_unit(unit: str | None) -> bool:
    return unit is not None and any(unit_factor(unit, known) for known in EXPOSURE_UNITS)


def _mostly_exposures(cells: list[Cell]) -> bool:
    unmarked = [cell for cell in cells if not marker(cell)]
    return bool(unmarked) and 2 * sum(map(_like_exposure, unmarked)) >= len(unmarked)


def _holds_number(cell: Cell) -> bool:
    return type(cell.value) is float or (type(cell.value) is str and bool(_NUMERIC.match(cell.text)))


def _like_exposure(cell: Cell) -> bool:
    return bool(_LIKE_EXPOSURE.fullmatch(cell.text))


def _value(cell: Cell, unit: str) -> float | None:
    try:
        return read_number(cell, Source("", 0, 0), unit, upper=True).value
    except CellError:
        return None

"""Finds a template's sheets in a workbook, and their columns by heading."""

import hashlib
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import islice

from ter_xl.names import closest, plain
from ter_xl.problems import Code, Problem, listing
from ter_xl.rules.conditions import stated_masses_g
from ter_xl.sheets.grid import Book, Cell, Grid, Source, column_letters
from ter_xl.sheets.numbers import split_unit
from ter_xl.sheets.units import unit_factor, unit_named
from ter_xl.template.rows import Columns, Row
from ter_xl.template.schema import EXAMPLE, FORMAT_VERSION, Field, Sheet, Template, heading_key

_HEADING_SEARCH_ROWS = 60
# Columns in these units could as well be in another, ten or a thousand times as large.
_UNITS_TO_STATE = ("W/m²", "MHz", "GHz", "mW")


@dataclass
class Table:
    sheet: Sheet
    columns: Columns
    heading_row: int
    # The same, unless the units have a row of their own.
    last_heading_row: int
    # Headed columns that are none of the sheet's fields: transmitters, conditions, or the user's own.
    others: dict[int, str] = field(default_factory=dict)
    version: int = FORMAT_VERSION
    # Those of the user's own columns that the exhibit prints.
    printed: list[int] = field(default_factory=list)
    # A row in which the user adds up the others. It is no input.
    own_total_row: int | None = None

    @property
    def used_columns(self) -> list[int]:
        return [*self.columns.at.values(), *self.printed]

    @property
    def grid(self) -> Grid:
        return self.columns.grid

    def heading(self, col: int) -> Source:
        return self.grid.source(self.heading_row, col)

    def adopt(self, col: int, column: Field) -> None:
        """Read one of the other columns as a field."""
        self.columns.at[column] = col
        del self.others[col]

    def below(self, col: int) -> list[Cell]:
        return [cells[col] for row, cells in self.grid.filled.items() if row > self.last_heading_row and col in cells]

    def rows(self) -> Iterator[Row]:
        """The rows that hold anything in a field, less repeated headings and titles merged across."""
        used = set(self.columns.at.values())
        headings = {col: cell.value for col, cell in self.grid.filled[self.heading_row].items() if col in used}
        first, first_heading = next(iter(headings.items()))
        for index, cells in self.grid.filled.items():
            if index <= self.last_heading_row or index == self.own_total_row or used.isdisjoint(cells):
                continue
            lead = cells.get(first)
            if (
                lead
                and lead.value == first_heading
                and all(c in cells and cells[c].value == h for c, h in headings.items())
            ):
                continue
            if self.grid.merges and lead and len(cells) > 1 and all(cell is lead for cell in cells.values()):
                cells = {min(cells): lead}
            yield Row(self.columns, index, cells)


def find_tables(
    book: Book, template: Template, problems: list[Problem], version: int = FORMAT_VERSION
) -> dict[Sheet, Table]:
    """The sheets of this format version that the workbook has, by name."""
    tables: dict[Sheet, Table] = {}
    for sheet in template.sheets:
        grids = [grid for grid in book.grids if sheet.is_named(grid.name) and grid.filled and sheet.since <= version]
        found = [(grid, row) for grid in grids if (row := _heading_row(grid, sheet, version)) is not None]
        for grid, _ in found[1:]:
            message = f'The sheets "{found[0][0].name}" and "{grid.name}" are both {sheet.name}. Rename one.'
            problems.append(Code.HEADING.at(grid.source(0, 0), message))
        if found:
            if table := _table(sheet, *found[0], version, problems):
                tables[sheet] = table
        else:
            problems += [_no_headings(grid, sheet) for grid in grids]
    return tables


def table_on(grid: Grid, sheet: Sheet, problems: list[Problem], version: int = FORMAT_VERSION) -> Table | None:
    """A grid read as this sheet, whatever its name."""
    row = _heading_row(grid, sheet, version)
    return None if row is None else _table(sheet, grid, row, version, problems)


def has_headings(grid: Grid, sheet: Sheet, version: int = FORMAT_VERSION) -> int:
    """How many of the sheet's headings a grid has; 0 if it lacks one that is needed."""
    row = _heading_row(grid, sheet, version)
    fields = set() if row is None else {field_of(sheet, cell.text, version) for cell in grid.filled[row].values()}
    return len(fields - {None}) if fields >= set(sheet.required) else 0


def sheet_by_headings(grid: Grid, template: Template, version: int = FORMAT_VERSION) -> Sheet | None:
    """The sheet that a lone table, such as a CSV file, is."""
    scores = {sheet: has_headings(grid, sheet, version) for sheet in template.sheets if sheet.since <= version}
    return max((sheet for sheet in scores if scores[sheet]), key=scores.__getitem__, default=None)


def fingerprint(tables: Iterable[Table], more: str = "") -> str:
    """A short digest of what was read: the same inputs give the same one, however they were saved."""
    digest = hashlib.sha256(more.encode())
    for table in tables:
        at = table.columns.at
        cols = table.used_columns
        rows = [[cell.text if (cell := row.cells.get(col)) else "" for col in cols] for row in table.rows()]
        if rows:
            headings = [table.columns.units.get(column, "") + column.heading for column in at]
            headings += [table.others[col] for col in table.printed]
            digest.update(repr((table.sheet.name, headings, rows)).encode(errors="replace"))
    return digest.hexdigest()[:16]


@lru_cache(maxsize=4096)
def field_of(sheet: Sheet, heading: str, version: int = FORMAT_VERSION) -> Field | None:
    name, unit = split_unit(heading)
    spelling = heading_key(re.sub(r"\b10? ?-?g\b(?=.*sar)|(?<=sar) ?\(?10? ?-?g\b\)?", "", plain(name)))
    named = [column for column in sheet.fields(version) if spelling in column.spellings]
    masses_g = stated_masses_g(heading)
    of_mass = [column for column in named if {column.mass_g} == masses_g]
    named = of_mass or [column for column in named if column.mass_g is None]
    fitting = [column for column in named if unit and unit_factor(unit, column.unit)]
    # A drift in % is not the drift in dB, and on its own changes nothing.
    if unit and not fitting and any(column.passive for column in named):
        return None
    return next(iter(fitting or named), None)


def _heading_row(grid: Grid, sheet: Sheet, version: int) -> int | None:
    """The first of the top rows that has the most of the sheet's headings."""
    best, most = None, (0, 0)
    for row, cells in islice(grid.filled.items(), _HEADING_SEARCH_ROWS):
        texts = {cell.text for cell in cells.values() if isinstance(cell.value, str)}
        found = len({field_of(sheet, text, version) for text in texts} - {None})
        # A title can be the same word as a heading; the real heading row has other columns too.
        score = found, int(len(texts) > 1 or not any(sheet.name.lower() == text.lower() for text in texts))
        if found and score > most:
            best, most = row, score
        if most == (len(sheet.columns), 1):
            break
    return best


def _table(sheet: Sheet, grid: Grid, heading_row: int, version: int, problems: list[Problem]) -> Table | None:
    _pass_over_example(grid, sheet)
    units = _units_below(grid, heading_row)
    table = Table(sheet, Columns(grid, problems), heading_row, heading_row + bool(units), version=version)
    at = table.columns.at
    before = len(problems)
    for col, cell in sorted(grid.filled[heading_row].items()):
        source = table.heading(col)
        if source.col != col and not any(col in grid.rows[row] and not grid.rows[row][col].blank for row in grid.rows):
            continue
        text = f"{cell.text} ({units[col]})" if col in units and not split_unit(cell.text)[1] else cell.text
        column = field_of(sheet, text, version)
        if cell.fault:
            problems.append(Code.CELL_ERROR.at(source, "This heading has no readable value. Type it in."))
        # The same thing in a unit that we cannot take, beside our own column, is only for the eye.
        elif column is None or (column in at and not _fits(column, text)):
            table.others[col] = text
        elif column in at:
            message = f"{column.heading} also heads column {column_letters(at[column])}. Rename or delete one."
            problems.append(Code.HEADING.at(source, message))
        else:
            at[column] = col
            _take_unit(table, column, text, source)
    _check_headings(table, problems)
    _note_hidden(table, problems)
    failed = any(problem.code == Code.HEADING.slug for problem in problems[before:])
    return None if failed else table


def _fits(column: Field, heading: str) -> bool:
    unit = split_unit(heading)[1]
    return not unit or bool(unit_factor(unit, column.unit))


def _pass_over_example(grid: Grid, sheet: Sheet) -> None:
    """The cells of the template's example row are blank, for as long as they stay exactly as they were."""
    shown = {EXAMPLE + text for own in (sheet.example, sheet.short_example) for entry in own.items() for text in entry}
    for row, cells in list(grid.filled.items()) if shown else ():
        for col in [col for col, cell in cells.items() if cell.value in shown]:
            del cells[col]
        if not cells:
            del grid.filled[row]


def _units_below(grid: Grid, heading_row: int) -> dict[int, str]:
    """The units of a row that holds nothing else, right below the headings. A dash stands for no unit."""
    below = grid.filled.get(heading_row + 1, {}).items()
    units = {
        col: unit_named(cell.text.strip("()[]"))
        for col, cell in below
        if grid.source(heading_row + 1, col).row > heading_row and cell.text.strip("()[] -–—")
    }
    return {col: unit for col, unit in units.items() if unit} if all(units.values()) else {}


def _take_unit(table: Table, column: Field, heading: str, source: Source) -> None:
    unit = split_unit(heading)[1]
    problems = table.columns.problems
    if not column.unit or unit == column.unit:
        return
    if unit and unit_factor(unit, column.unit):
        table.columns.units[column] = unit
    elif unit or column.unit in _UNITS_TO_STATE:
        problems.append(Code.UNIT.at(source, f'The unit of "{heading}" is not usable. Head it "{column.heading}".'))
    elif column.unit == "mm":
        problems.append(Code.ASSUMED.at(source, f'"{heading}" is read in mm. Head it "{column.heading}".'))


def _check_headings(table: Table, problems: list[Problem]) -> None:
    """A misspelt optional heading would silently drop its factor, so it is an error too."""
    absent = {column.name: column for column in table.sheet.fields(table.version) if column not in table.columns.at}
    for col, heading in table.others.items():
        name = re.sub(r"\s*[(\[][^()]*[)\]]$", "", split_unit(heading)[0])
        near = closest(name, absent, cutoff=0.84)
        # Sheets of format 1 have long had columns of the user's own, such as "Measured".
        if not near and table.sheet.since > 1 and len(name) > 4:
            near = next((full for full in absent if heading_key(full).startswith(heading_key(name))), None)
        if near and table.below(col) and not absent[near].passive:
            message = (
                f'"{heading}" is not a heading of this sheet. Did you mean "{absent.pop(near).heading}"? '
                "If the column is your own, give it a name that differs more."
            )
            problems.append(Code.HEADING.at(table.heading(col), message))
    lacking = [f'"{column.heading}"' for column in table.sheet.required if column.name in absent]
    if lacking and len(table.grid.filled) > 1:
        message = f"This heading row lacks {listing(lacking)}. Add what is lacking."
        problems.append(Code.HEADING.at(table.heading(0), message))


def _note_hidden(table: Table, problems: list[Problem]) -> None:
    grid = table.grid
    rows = [row + 1 for row, line in grid.layout.rows.items() if line.hidden and row in grid.filled]
    cols = [
        column_letters(col)
        for (first, last), line in grid.layout.columns.items()
        for col in (grid.filled[table.heading_row] if line.hidden and not line.level else ())
        if first <= col <= last and table.below(col)
    ]
    hidden = [f"{kind} {listing(found)}" for kind, found in (("row", rows), ("column", cols)) if found]
    if grid.layout.hidden and len(grid.filled) > 1:
        hidden = ["the whole sheet"]
    if hidden:
        message = f"Hidden or filtered, and counted like the rest: {'; '.join(hidden)}. Delete what should not count."
        problems.append(Code.HIDDEN.at(grid.source(rows[0] - 1 if rows else table.heading_row, 0), message))


def _no_headings(grid: Grid, sheet: Sheet) -> Problem:
    headings = listing(f'"{column.heading}"' for column in sheet.required)
    source = grid.source(next(iter(grid.filled)), 0)
    if any(column.span for column in sheet.columns) or sheet.needed or len(sheet.required) > 1:
        return Code.HEADING.at(source, f"This sheet has no heading row with {headings}. Add one, or rename the sheet.")
    return Code.NOT_USED.at(source, f"This sheet has no heading {headings}, so it is carried along unread.")

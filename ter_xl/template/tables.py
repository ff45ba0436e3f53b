"""Finds a template's sheets in a workbook, and their columns by heading."""

import hashlib
import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import chain, islice

from ter_xl.names import closest, plain, tidy
from ter_xl.problems import Code, Problem, listing
from ter_xl.rules.conditions import stated_masses_g
from ter_xl.sheets.grid import Book, Cell, Content, Grid, Source, column_letters
from ter_xl.sheets.numbers import split_unit
from ter_xl.sheets.units import unit_factor, unit_named
from ter_xl.template.rows import Columns, Row
from ter_xl.template.schema import EXAMPLE, FORMAT_VERSION, Field, Sheet, Template, heading_key

_HEADING_SEARCH_ROWS = 60
# As in "Measured 1g SAR" and "Measured SAR (10 g)".
_MASS_OF_SAR = re.compile(r"\b10? ?-?g\b(?=.*sar)|(?<=sar) ?\(?10? ?-?g\b\)?")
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
        """The rows that hold anything in a field, less repeated headings."""
        used = set(self.columns.at.values())
        headings = {col: cell.value for col, cell in self.grid.filled[self.heading_row].items() if col in used}
        first_col = next(iter(headings))
        for index, cells in self.grid.filled.items():
            if index <= self.last_heading_row or index == self.own_total_row or used.isdisjoint(cells):
                continue
            if _repeats(headings, cells):
                continue
            if self.grid.merges and _is_merged_across(cells, first_col):
                cells = {min(cells): cells[first_col]}
            yield Row(self.columns, index, cells)


def _repeats(headings: dict[int, Content], cells: dict[int, Cell]) -> bool:
    return all(col in cells and cells[col].value == heading for col, heading in headings.items())


def _is_merged_across(cells: dict[int, Cell], first_col: int) -> bool:
    """Whether the row is one title that fills all its cells."""
    return all(cell is cells.get(first_col) for cell in cells.values())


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
    spellings = _top_spellings(grid)
    if any(column.spellings.isdisjoint(spellings) for column in sheet.required):
        return 0
    row = _heading_row(grid, sheet, version)
    fields = set() if row is None else {field_of(sheet, cell.text, version) for cell in grid.filled[row].values()}
    return len(fields - {None}) if fields >= set(sheet.required) else 0


def _top_spellings(grid: Grid) -> set[str]:
    """The spellings of all texts that could be headings. They rule out most grids with no search for a heading row."""
    cells = chain.from_iterable(row.values() for row in islice(grid.filled.values(), _HEADING_SEARCH_ROWS))
    return {_spelling(tidy(text)) for text in {cell.value for cell in cells if isinstance(cell.value, str)}}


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
    """The field that a heading names. Of several of one name, that of its mass and its unit."""
    named = _fields_named(sheet, heading, version)
    if not named or not (unit := split_unit(heading)[1]):
        return next(iter(named), None)
    fitting = [column for column in named if unit_factor(unit, column.unit)]
    # A drift in % is not the drift in dB, and on its own changes nothing.
    if not fitting and any(column.passive for column in named):
        return None
    return next(iter(fitting or named), None)


@lru_cache(maxsize=4096)
def _spelling(heading: str) -> str:
    """The key of a heading without its unit and its mass."""
    return heading_key(_MASS_OF_SAR.sub("", plain(split_unit(heading)[0])))


def _fields_named(sheet: Sheet, heading: str, version: int) -> list[Field]:
    spelling = _spelling(heading)
    named = [column for column in sheet.fields(version) if spelling in column.spellings]
    of_mass = [column for column in named if {column.mass_g} == stated_masses_g(heading)]
    return of_mass or [column for column in named if column.mass_g is None]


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
    """The table of a sheet, or None if its headings have an error."""
    _pass_over_example(grid, sheet)
    units = _units_below(grid, heading_row)
    table = Table(sheet, Columns(grid, problems), heading_row, heading_row + bool(units), version=version)
    before = len(problems)
    for col, cell in sorted(grid.filled[heading_row].items()):
        if _is_only_spanned(table, col):
            continue
        if cell.fault:
            problems.append(Code.CELL_ERROR.at(table.heading(col), "This heading has no readable value. Type it in."))
        elif col in units and not split_unit(cell.text)[1]:
            _take_heading(table, col, f"{cell.text} ({units[col]})")
        else:
            _take_heading(table, col, cell.text)
    _check_headings(table, problems)
    _note_hidden(table, problems)
    failed = any(problem.code == Code.HEADING.slug for problem in problems[before:])
    return None if failed else table


def _is_only_spanned(table: Table, col: int) -> bool:
    """Whether a merged heading reaches into this column, which holds nothing itself."""
    if table.heading(col).col == col:
        return False
    return all(col not in cells or cells[col].blank for cells in table.grid.rows.values())


def _take_heading(table: Table, col: int, heading: str) -> None:
    at, column = table.columns.at, field_of(table.sheet, heading, table.version)
    # The same thing in a unit that we cannot take, beside our own column, is only for the eye.
    if column is None or (column in at and not _fits(column, heading)):
        table.others[col] = heading
    elif column in at:
        message = f"{column.heading} also heads column {column_letters(at[column])}. Rename or delete one."
        table.columns.problems.append(Code.HEADING.at(table.heading(col), message))
    else:
        at[column] = col
        _take_unit(table, column, heading, table.heading(col))


def _fits(column: Field, heading: str) -> bool:
    unit = split_unit(heading)[1]
    return not unit or bool(unit_factor(unit, column.unit))


def _pass_over_example(grid: Grid, sheet: Sheet) -> None:
    """Takes the cells of the template's example row for blank, for as long as they stay exactly as they were."""
    texts = [*sheet.example, *sheet.example.values(), *sheet.short_example, *sheet.short_example.values()]
    shown = {EXAMPLE + text for text in texts}
    if not shown:
        return
    for row, cells in list(grid.filled.items()):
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
        near = _name_meant(table.sheet, heading, absent)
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


def _name_meant(sheet: Sheet, heading: str, names: Collection[str]) -> str | None:
    """The name of which a heading is a misspelling, or the beginning."""
    name = re.sub(r"\s*[(\[][^()]*[)\]]$", "", split_unit(heading)[0])
    if near := closest(name, names, cutoff=0.84):
        return near
    # Sheets of format 1 have long had columns of the user's own, such as "Measured".
    if sheet.since == 1 or len(name) <= 4:
        return None
    return next((full for full in names if heading_key(full).startswith(heading_key(name))), None)


def _note_hidden(table: Table, problems: list[Problem]) -> None:
    grid = table.grid
    rows = [row for row, line in grid.layout.rows.items() if line.hidden and row in grid.filled]
    hidden = []
    if rows:
        hidden.append(f"row {listing(row + 1 for row in rows)}")
    if cols := _hidden_columns(table):
        hidden.append(f"column {listing(map(column_letters, cols))}")
    if grid.layout.hidden and len(grid.filled) > 1:
        hidden = ["the whole sheet"]
    if hidden:
        message = f"Hidden or filtered, and counted like the rest: {'; '.join(hidden)}. Delete what should not count."
        problems.append(Code.HIDDEN.at(grid.source(rows[0] if rows else table.heading_row, 0), message))


def _hidden_columns(table: Table) -> list[int]:
    """The hidden columns that hold anything. A column that is only folded away is not hidden."""
    headed, cols = table.grid.filled[table.heading_row], []
    for (first, last), line in table.grid.layout.columns.items():
        if line.hidden and not line.level:
            cols += [col for col in headed if first <= col <= last and table.below(col)]
    return cols


def _no_headings(grid: Grid, sheet: Sheet) -> Problem:
    headings = listing(f'"{column.heading}"' for column in sheet.required)
    source = grid.source(next(iter(grid.filled)), 0)
    if any(column.span for column in sheet.columns) or sheet.needed or len(sheet.required) > 1:
        return Code.HEADING.at(source, f"This sheet has no heading row with {headings}. Add one, or rename the sheet.")
    return Code.NOT_USED.at(source, f"This sheet has no heading {headings}, so it is carried along unread.")

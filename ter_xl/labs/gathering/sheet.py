"""Adds rows to a sheet of the user's workbook, and takes out those of an earlier conversion."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain

from ter_xl.labs.converting.conversion import SOURCE, Entries
from ter_xl.names import key
from ter_xl.problems import Code, UnusableError
from ter_xl.sheets.grid import Book, Cell, Content, Grid, Line
from ter_xl.template import blank, ter
from ter_xl.template.schema import EXAMPLE, Field, Sheet
from ter_xl.template.tables import field_of, table_on

_WIDTH, _WIDEST = 12, 44


class OpenSheet:
    """A sheet that is being changed. Its columns are known by the headings that the template gives them."""

    def __init__(self, book: Book, sheet: Sheet) -> None:
        self.book, self.sheet = book, sheet
        self.grid = _grid_of(book, sheet)
        self._drop_examples()
        table = table_on(self.grid, sheet, [])
        if table is None:
            message = f"The sheet {self.grid.name} lacks its headings. Mend it, or delete it."
            raise UnusableError(Code.HEADING.at(self.grid.source(0, 0), message))
        self.heading_row, self.first_row = table.heading_row, table.last_heading_row + 1
        self.columns = {column.heading: col for column, col in table.columns.at.items()}
        self.columns |= {heading: col for col, heading in table.others.items()}
        # Where the user's column is in another unit, a number is written with its own.
        units = table.columns.units
        self._units = {one.heading: one.unit for one in table.columns.at if units.get(one, one.unit) != one.unit}

    def rows(self) -> dict[int, dict[str, Cell]]:
        found = {}
        for row in sorted(row for row in self.grid.rows if row >= self.first_row):
            cells = self.grid.rows[row]
            if own := {h: cells[col] for h, col in self.columns.items() if col in cells and not cells[col].blank}:
                found[row] = own
        return found

    def texts(self, heading: str) -> dict[int, str]:
        """What each filled row has in one column."""
        return {row: text_of(cells.get(heading)) for row, cells in self.rows().items()}

    def converted(self) -> dict[int, dict[str, Cell]]:
        """The rows that name a source."""
        return {row: cells for row, cells in self.rows().items() if SOURCE in cells}

    def clear(self, rows: Iterable[int]) -> None:
        for row in rows:
            self.grid.rows.pop(row, None)
        self._changed()

    def write(self, rows: Sequence[Entries], free: Sequence[int] = ()) -> list[int]:
        """Writes into the free rows, then below the last, and returns where each went. No row of the user's moves."""
        used = [row for row, cells in self.grid.rows.items() if not all(cell.blank for cell in cells.values())]
        end = max([self.first_row - 1, *used, *free]) + 1
        places = [*sorted(free), *range(end, end + len(rows))][: len(rows)]
        for heading in filled_headings(rows):
            col = self.column(heading)
            line = self._show(col, max(len(text) if isinstance(text := one.get(heading), str) else 0 for one in rows))
            for row, entries in zip(places, rows, strict=True):
                if (content := entries.get(heading)) not in (None, ""):
                    self.grid.put(row, col, self._cell(heading, content, line))
        self._changed()
        return places

    def put(self, row: int, heading: str, text: str) -> None:
        col = self.column(heading)
        self.grid.put(row, col, self._cell(heading, text, self._show(col, 0)))
        self._changed()

    def column(self, heading: str) -> int:
        """The number of a column. It is added after the last if the sheet lacks it."""
        known = next((own for own in self.columns if key(own) == key(heading)), None)
        self.columns[heading] = self._add_column(heading) if known is None else self.columns[known]
        return self.columns[heading]

    def _add_column(self, heading: str) -> int:
        headings = self.grid.rows[self.heading_row]
        col = max(map(_last_filled, self.grid.rows.values())) + 1
        self.grid.put(self.heading_row, col, Cell(heading, "@", headings[_last_filled(headings)].look))
        return col

    def field(self, heading: str) -> Field | None:
        return field_of(self.sheet, heading)

    def _cell(self, heading: str, content: Content | Cell, line: Line) -> Cell:
        cell = content if isinstance(content, Cell) else Cell(float(content) if type(content) is int else content)
        if heading in self._units and isinstance(cell.value, float):
            cell = Cell(f"{cell.value:.15g} {self._units[heading]}")
        style = "@" if isinstance(cell.value, str) and not cell.formula else cell.number_format
        return replace(cell, number_format=style, look=cell.look or line.look)

    def _show(self, col: int, longest: int) -> Line:
        """Opens a column that the template folds away, and widens it for its longest text."""
        columns = self.grid.layout.columns
        first, last = next((span for span in columns if span[0] <= col <= span[1]), (col, col))
        line = columns.pop((first, last), Line(_WIDTH))
        columns |= {span: line for span in ((first, col - 1), (col + 1, last)) if span[0] <= span[1]}
        columns[col, col] = line._replace(size=max(line.size or _WIDTH, min(longest + 2, _WIDEST)), hidden=False)
        return columns[col, col]

    def _drop_examples(self) -> None:
        for cells in self.grid.rows.values():
            for cell in cells.values():
                if isinstance(cell.value, str) and cell.value.startswith(EXAMPLE) and self.sheet.example:
                    cell.value = None
        self._changed()

    def _changed(self) -> None:
        """Puts a fresh grid in the book, since a grid remembers which of its cells are filled."""
        fresh = replace(self.grid)
        self.book.grids = [fresh if grid is self.grid else grid for grid in self.book.grids]
        self.grid = fresh


def text_of(content: object) -> str:
    if isinstance(content, Cell):
        return content.text
    return f"{content:.15g}" if isinstance(content, float) else str(content or "")


def filled_headings(rows: Iterable[Entries]) -> list[str]:
    """The headings under which some row has something."""
    cells = chain.from_iterable(entries.items() for entries in rows)
    return list(dict.fromkeys(heading for heading, content in cells if content not in (None, "")))


def _last_filled(cells: dict[int, Cell]) -> int:
    return max((col for col, cell in cells.items() if not cell.blank), default=-1)


def has_sheet(book: Book, sheet: Sheet) -> bool:
    return any(sheet.is_named(grid.name) and grid.filled for grid in book.grids)


def _grid_of(book: Book, sheet: Sheet) -> Grid:
    """The workbook's grid of this sheet. If it has none, the template's is added."""
    if not has_sheet(book, sheet):
        fresh = next(grid for grid in blank.build(ter.TEMPLATE).grids if grid.name == sheet.name)
        validations = fresh.layout.validations
        fresh.layout.validations = [
            v for v in validations if v[1]["validate"] != "list" or v[1]["value"][1:] in book.names
        ]
        book.grids = [*(grid for grid in book.grids if not sheet.is_named(grid.name)), fresh]
    return next(grid for grid in book.grids if sheet.is_named(grid.name) and grid.filled)

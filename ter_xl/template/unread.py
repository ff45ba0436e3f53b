"""Finds the sheets and columns that look like inputs, but that the workbook's names or format leave unread."""

from collections.abc import Iterator

from ter_xl.names import closest
from ter_xl.problems import Code, Problem
from ter_xl.sheets.grid import Book, Grid, Source
from ter_xl.template.schema import FORMAT_VERSION, Sheet, Template, heading_key
from ter_xl.template.tables import Table, field_of, has_headings, sheet_by_headings


def named_alike(grid: Grid, sheet: Sheet) -> bool:
    return bool(closest(grid.name, [sheet.name], cutoff=0.7)) or heading_key(sheet.name) in heading_key(grid.name)


def copies(
    book: Book, template: Template, tables: list[Table], version: int, problems: list[Problem]
) -> list[tuple[Sheet, Grid]]:
    """The user's own sheets that have the headings of an input sheet.

    One that has nearly its name too, where the sheet itself is absent, is an error.
    """
    found = []
    for grid in book.grids:
        is_named = any(sheet.is_named(grid.name) for sheet in template.sheets)
        sheet = None if is_named or len(grid.filled) < 2 else sheet_by_headings(grid, template, version)
        if sheet is None:
            continue
        alike = named_alike(grid, sheet)
        # One heading, such as Note, says little about a sheet.
        telling = has_headings(grid, sheet, version) > 1 or (alike and sheet.needed)
        if telling and alike and all(table.sheet is not sheet for table in tables):
            message = (
                f'The sheet "{grid.name}" was not read. Did you mean "{sheet.name}"? '
                "If the sheet is your own, give it a name that differs more."
            )
            problems.append(Code.HEADING.at(grid.source(next(iter(grid.filled)), 0), message))
        elif telling or sheet.needed:
            found.append((sheet, grid))
    return found


def of_newer_format(book: Book, template: Template, tables: list[Table], version: int) -> Iterator[tuple[Source, str]]:
    """The filled sheets and columns that the latest format would read, and this workbook's does not."""
    if version == FORMAT_VERSION:
        return
    for sheet in template.sheets:
        if sheet.since > version:
            yield from _filled_sheets(book, sheet)
    for table in tables:
        yield from _newer_columns(table, version)


def _filled_sheets(book: Book, sheet: Sheet) -> Iterator[tuple[Source, str]]:
    for grid in book.grids:
        if sheet.is_named(grid.name) and len(grid.filled) > 1 and has_headings(grid, sheet) > 1:
            yield grid.source(next(iter(grid.filled)), 0), f"the sheet {grid.name}"


def _newer_columns(table: Table, version: int) -> Iterator[tuple[Source, str]]:
    for col, heading in table.others.items():
        column = field_of(table.sheet, heading)
        if column and column.since > version and not column.passive and table.below(col):
            yield table.heading(col), f'the column "{heading}" of {table.grid.name}'

"""Writes grids with XlsxWriter. Text is always written as text."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime
from itertools import islice
from typing import Any

from xlsxwriter.exceptions import XlsxInputError

from ter_xl.report.xlsx import pages
from ter_xl.report.xlsx.package import CarryingWorkbook
from ter_xl.report.xlsx.quick import QuickSheet, escaped
from ter_xl.sheets.grid import (
    ERRORS,
    PRINT_TITLES,
    STALE,
    UNCALCULATED,
    Book,
    Cell,
    Grid,
    Layout,
    Line,
    Look,
    column_letters,
    quoted,
)
from ter_xl.sheets.local_formats import LOCAL_NUMBERS

# A fixed date makes the same input give the same bytes.
CREATED = datetime(2000, 1, 1)
_SURROGATE = re.compile("[\ud800-\udfff]")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ALL_SHEETS = -1


class Writer:
    def __init__(self, book: Book, title: str, footer: str) -> None:
        options = {"in_memory": True, "date_1904": book.dates_1904, "remove_timezone": True}
        self.workbook = CarryingWorkbook(options, book.parts)
        # Else a user's formula that is truly 0 would be distrusted on the next run.
        self.workbook.calc_on_load = False
        self.workbook.set_properties({**book.properties, "title": title, "created": CREATED})
        self._book = book
        self.footer = pages.footer_code(xml_safe(footer))
        self._formats: dict[tuple[str, Look], Any] = {}
        self._by_identity: dict[tuple[str, int], Any] = {}

    def finish(self) -> bytes:
        scopes = {"": _ALL_SHEETS} | {sheet.name: sheet.index for sheet in self.workbook.worksheets()}
        for name, formula in self._book.names.items():
            scope, _, bare = name.rpartition("!")
            if scope in scopes:
                # define_name refuses some names that Excel takes, and cannot hide one.
                self.workbook.defined_names.append([bare, scopes[scope], formula, name in self._book.hidden_names])
        self.workbook.close()
        return self.workbook.content

    def format(self, number_format: str, look: Look) -> Any:
        # Looks are shared, and hashing one for every cell is slow.
        found = self._by_identity.get((number_format, id(look)))
        if found is None:
            if (number_format, look) not in self._formats:
                self._formats[number_format, look] = self.workbook.add_format(
                    {"num_format": LOCAL_NUMBERS.get(number_format, number_format), **dict(look)}
                )
            found = self._by_identity[number_format, id(look)] = self._formats[number_format, look], look
        return found[0]

    def add(self, grid: Grid) -> Any:
        sheet = self._new_sheet(grid)
        self._add_merges(sheet, grid)
        self._add_ranges(sheet, grid)
        # Merges and links have put blanks on rows that the grid may lack.
        for row in sorted({*grid.rows, *grid.layout.rows, *sheet.table}):
            if cells := grid.rows.get(row):
                sheet.reach(row, min(cells), max(cells))
                self._write_row(sheet, row, cells, grid.layout)
            sheet.finish_row(row)
        for (row, col), (text, author) in grid.layout.comments.items():
            lines = sum(math.ceil(len(line) / 42) or 1 for line in text.splitlines())
            size = {"width": 280, "height": min(18 * lines + 24, 500), "font_size": 9}
            sheet.write_comment(row, col, xml_safe(text), {"author": author, **size})
        return sheet

    def add_by_rows(self, frame: Grid, rows: Iterable[tuple[int, dict[int, Cell]]], keep_cells: bool) -> Any:
        """Adds a sheet of our own, whose merges never overlap. `rows` gives all its rows, from the first."""
        sheet = self._new_sheet(frame)
        self._add_ranges(sheet, frame)
        sheet.merge = frame.merges
        merges = sorted(frame.merges, reverse=True)
        for row, cells in rows:
            # The blanks under a merge carry its borders.
            while merges and merges[-1].top == row:
                area = merges.pop()
                sheet.fill_with_blanks(area, self.format(cells[area.left].number_format, cells[area.left].look))
            if cells:
                sheet.reach(row, min(cells), max(cells))
                self._write_row(sheet, row, cells, frame.layout)
            if not keep_cells:
                sheet.finish_row(row)
        return sheet

    def _new_sheet(self, grid: Grid) -> Any:
        sheet = self.workbook.add_worksheet(grid.name, QuickSheet)
        sheet.carry(pages.with_footer(grid.layout.carried, self.footer), self.workbook.as_text)
        pages.set_up_page(sheet, grid, has_titles=f"{grid.name}!{PRINT_TITLES}" in self._book.names)
        self._set_up(sheet, grid)
        return sheet

    def _write_row(self, sheet: Any, row: int, cells: dict[int, Cell], layout: Layout) -> None:
        for col, cell in cells.items():
            value, style = cell.cached if cell.fault else cell.value, self.format(cell.number_format, cell.look)
            is_number = isinstance(value, float) and math.isfinite(value)
            if cell.formula:
                if is_number and not (layout.arrays and (row, col) in layout.arrays):
                    sheet.put_formula(row, col, cell.formula, style, value)
                else:
                    sheet.put_markup(row, col, _formula_markup(sheet, row, col, cell, layout), style)
            elif is_number:
                sheet.put_number(row, col, value, style)
            elif cell.rich and cell.rich[0] == value:
                sheet.put_runs(row, col, cell.rich[1], style)
            elif isinstance(value, str) and value:
                sheet.put_text(row, col, (value if value.isascii() else _SURROGATE.sub("\ufffd", value))[:32767], style)
            elif (value is None and not cell.fault) or (value == "" and not layout.in_array(row, col)):
                sheet.write_blank(row, col, None, style)
            else:
                kind, text = _stored(sheet, cell)
                sheet.put_markup(row, col, f"{kind}><v>{text}</v>", style)

    def _set_up(self, sheet: Any, grid: Grid) -> None:
        layout = grid.layout
        for (first, last), line in layout.columns.items():
            sheet.set_column(first, last, line.size, self._line_format(line), _state(line))
        if not layout.columns:
            for col, width in _fitted_widths(grid).items():
                sheet.set_column(col, col, width)
        for row, line in layout.rows.items():
            sheet.set_row(row, line.size, self._line_format(line), _state(line))
        if any(layout.frozen):
            sheet.freeze_panes(*layout.frozen)
        if layout.hidden and layout.very_hidden:
            sheet.very_hidden()
        elif layout.hidden:
            sheet.hide()
        if layout.tab_color:
            sheet.set_tab_color(layout.tab_color)
        sheet.hide_gridlines(1 if layout.gridlines else 2)
        sheet.set_zoom(layout.zoom)

    def _line_format(self, line: Line) -> Any:
        return self.format(line.number_format, line.look) if line.look or line.number_format != "General" else None

    def _add_merges(self, sheet: Any, grid: Grid) -> None:
        """Adds the merges. That comes before the cells are written, since a merge writes over its range."""
        last_row = max(grid.rows, default=0)
        for area in grid.merges:
            # A merge of whole columns or rows would be written out cell by cell.
            if (area.bottom - area.top + 1) * (area.right - area.left + 1) > 100_000:
                area = area._replace(
                    bottom=max(area.top, min(area.bottom, last_row)), right=min(area.right, area.left + 50)
                )
            first = grid.rows.get(area.top, {}).get(area.left)
            if area[:2] != area[2:]:
                with suppress(XlsxInputError):
                    sheet.merge_range(
                        *area,
                        None,
                        self.format(first.number_format, first.look) if first else self.format("General", ()),
                    )

    def _add_ranges(self, sheet: Any, grid: Grid) -> None:
        """Tables, filters, dropdowns and links. To be called before the cells, since a link writes over its cell."""
        layout = grid.layout
        sheet.tables += [{"name": table.get("displayName"), "element": table} for table in layout.tables]
        if carried_filter := layout.find("autoFilter"):
            # Excel finds a filter's range by a hidden name.
            cells = re.sub(r"([A-Z]+|\d+)", r"$\1", carried_filter[0].get("ref", ""))
            sheet.autofilter_area = cells and f"{quoted(grid.name)}!{cells}"
        elif layout.autofilter:
            sheet.autofilter(*layout.autofilter)
        for area, options in layout.validations:
            sheet.data_validation(*area, dict(options))
        for (row, col), target in layout.links.items():
            with suppress(ValueError):
                sheet.write_url(row, col, target, None, " ")
                sheet.write_blank(row, col, None, self.format("General", ()))


def _state(line: Line) -> dict[str, Any]:
    return {"hidden": line.hidden, "level": line.level, "collapsed": line.collapsed}


def _formula_markup(sheet: Any, row: int, col: int, cell: Cell, layout: Layout) -> str:
    """XlsxWriter would fill an array's other cells with 0, and store the result "" as never calculated."""
    array = spill = ""
    if area := layout.arrays.get((row, col)):
        corners = (f"{column_letters(col)}{row + 1}" for row, col in dict.fromkeys((area[:2], area[2:])))
        array = f' t="array" ref="{":".join(corners)}"'
        if (row, col) in layout.spills:
            spill, sheet.has_dynamic_arrays = ' cm="1"', True
    formula = f"<f{array}>{escaped((cell.formula or '')[1:])}</f>"
    if cell.fault in (UNCALCULATED, STALE):
        return f"{spill}>{formula}"
    kind, text = _stored(sheet, cell)
    return f"{kind}{spill}>{formula}<v>{text}</v>"


def _stored(sheet: Any, cell: Cell) -> tuple[str, object]:
    """The type of a cell's value as an attribute, and the value as a file holds it."""
    value = cell.cached if cell.fault else cell.value
    if isinstance(value, str):
        return ' t="str"', escaped(sheet._escape_control_characters(_SURROGATE.sub("\ufffd", value)))
    if isinstance(value, bool):
        return ' t="b"', int(value)
    if value is None or (isinstance(value, float) and not math.isfinite(value)):
        return ' t="e"', cell.fault if cell.fault in ERRORS else "#N/A"
    return "", value if isinstance(value, float) else sheet._convert_date_time(value)


def xml_safe(text: str) -> str:
    return _NOT_XML.sub("\ufffd", text)


def _fitted_widths(grid: Grid) -> dict[int, float]:
    widths: dict[int, float] = {}
    for cells in islice(grid.rows.values(), 100):
        # A title may run on into the empty cells beside it.
        if len(cells) == 1 and len(grid.rows) >= 3:
            continue
        for col, cell in cells.items():
            length = max(len(cell.text), len(cell.number_format) if isinstance(cell.value, date) else 0)
            widths[col] = max(widths.get(col, 9.0), min(length * 1.1 + 1, 60.0))
    return widths

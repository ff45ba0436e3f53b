"""Excel 97-2003 files. xlrd sees their errors and number formats, which calamine hides."""

import io
from typing import Any

import xlrd

from ter_xl.sheets.grid import Area, Book, Cell, Grid, Line


def read_xls(content: bytes) -> Book:
    workbook: Any = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    formats = [workbook.format_map[xf.format_key].format_str or "General" for xf in workbook.xf_list]
    grids = []
    for sheet in workbook.sheets():
        grid = Grid(sheet.name)
        for row in range(sheet.nrows):
            for col, raw in enumerate(sheet.row(row)):
                if raw.ctype not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                    grid.put(row, col, _cell(raw, formats[raw.xf_index], workbook.datemode))
        grid.merges = [Area(top, left, end - 1, stop - 1) for top, end, left, stop in sheet.merged_cells]
        layout = grid.layout
        layout.hidden = bool(sheet.visibility)
        layout.rows = {row: Line(hidden=True) for row, info in sheet.rowinfo_map.items() if info.hidden}
        layout.columns = {(c, c): Line(i.width / 256, bool(i.hidden)) for c, i in sheet.colinfo_map.items()}
        layout.comments = {place: (note.text, note.author) for place, note in sheet.cell_note_map.items()}
        grids.append(grid)
    return Book(grids, extras={("", "any formulas and formatting of the .xls file")})


def _cell(raw: Any, number_format: str, date_mode: Any) -> Cell:
    if raw.ctype == xlrd.XL_CELL_ERROR:
        return Cell(None, fault=xlrd.error_text_from_code.get(raw.value, "#N/A"))
    if raw.ctype == xlrd.XL_CELL_BOOLEAN:
        return Cell(bool(raw.value))
    if raw.ctype == xlrd.XL_CELL_DATE:
        try:
            return Cell(xlrd.xldate_as_datetime(raw.value, date_mode), number_format)
        except OverflowError:
            return Cell(None, fault="#VALUE!")
    return Cell(raw.value if isinstance(raw.value, str) else float(raw.value), number_format)

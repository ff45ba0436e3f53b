"""Excel 97-2003 files. xlrd sees their errors and number formats, which calamine hides."""

import io
import re
import struct
from collections.abc import Iterator
from typing import Any

import xlrd
from xlrd.formula import FMLA_TYPE_SHARED, decompile_formula

from ter_xl.sheets import raised
from ter_xl.sheets.formulas import NOT_DECODED, Calculation, keep_sound_values
from ter_xl.sheets.grid import Area, Book, Cell, Grid, Line
from ter_xl.sheets.local_formats import LOCAL_FORMATS

# Record types of [MS-XLS].
_FORMULA, _END, _CALC_MODE, _UNCALCED, _CALC_ON_SAVE, _ARRAY, _SHARED, _BEGIN = 6, 10, 13, 94, 95, 545, 1212, 2057
_EXCEL_97, _OFF, _SUPERSCRIPT = 80, b"\0\0", 1
_RANGE_OF_ONE = re.compile(r"!([$A-Z]+\d+):\1\b")


def read_xls(content: bytes) -> Book:
    workbook: Any = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO(), on_demand=True
    )
    codes = {key: LOCAL_FORMATS.get(key, found.format_str) for key, found in workbook.format_map.items()}
    formats = [codes[xf.format_key] or "General" for xf in workbook.xf_list]
    grids = []
    settings: dict[int, bytes] = {}
    for sheet in workbook.sheets():
        grid = Grid(sheet.name)
        for row in range(sheet.nrows):
            for col, raw in enumerate(sheet.row(row)):
                if raw.ctype not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                    grid.put(row, col, _cell(raw, formats[raw.xf_index], workbook.datemode))
        for (row, col), runs in sheet.rich_text_runlist_map.items():
            changes = [(start, workbook.font_list[font].escapement == _SUPERSCRIPT) for start, font in runs]
            grid.rows[row][col].value = raised.from_offsets(sheet.cell_value(row, col), changes)
        if workbook.biff_version >= _EXCEL_97:
            settings |= _read_formulas(workbook, sheet.number, grid)
        grid.merges = [Area(top, left, end - 1, stop - 1) for top, end, left, stop in sheet.merged_cells]
        layout = grid.layout
        layout.hidden = bool(sheet.visibility)
        layout.rows = {row: Line(hidden=True) for row, info in sheet.rowinfo_map.items() if info.hidden}
        layout.columns = {(c, c): Line(i.width / 256, bool(i.hidden)) for c, i in sheet.colinfo_map.items()}
        layout.comments = {place: (note.text, note.author) for place, note in sheet.cell_note_map.items()}
        grids.append(grid)
    book = Book(grids, extras={("", "any formulas and formatting of the .xls file")})
    manual, on_saving = settings.get(_CALC_MODE) == _OFF, settings.get(_CALC_ON_SAVE) != _OFF
    keep_sound_values(book, lambda _: True, Calculation.of(manual, on_saving, _UNCALCED in settings))
    return book


def _read_formulas(workbook: Any, number: int, grid: Grid) -> dict[int, bytes]:
    """xlrd can spell out a formula, but keeps only its value. Returns the sheet's settings for calculation."""
    settings, own, shared = {}, {}, {}
    place = 0, 0
    for kind, data in _records(workbook.mem, workbook._sh_abs_posn[number]):
        if kind == _FORMULA:
            place = struct.unpack_from("<HH", data)
            own[place] = data[20:]
        elif kind == _SHARED:
            shared[place] = data[8:]
        elif kind == _ARRAY:
            top, bottom, left, right = struct.unpack_from("<HHBB", data)
            own[place], grid.layout.arrays[place] = data[12:], Area(top, left, bottom, right)
        elif kind in (_CALC_MODE, _CALC_ON_SAVE, _UNCALCED):
            settings[kind] = data
    for (row, col), code in own.items():
        # After its length, a formula may only point to the cell that holds it.
        pointed = shared.get(struct.unpack_from("<HH", code, 3)) if code[2:3] == b"\x01" else None
        grid.rows[row][col].formula = _spelt(workbook, pointed, row, col) if pointed else _spelt(workbook, code, 0, 0)
    return settings


def _spelt(workbook: Any, code: bytes, row: int, col: int) -> str:
    """References count from `row` and `col`. As a cell's own formula, xlrd fails on a range of another sheet."""
    try:
        text = decompile_formula(workbook, code[2:], struct.unpack_from("<H", code)[0], FMLA_TYPE_SHARED, row, col)
        return "=" + _RANGE_OF_ONE.sub(r"!\1", text or "?")
    # It raises anything at all on a token that it does not know.
    except Exception:
        return NOT_DECODED


def _records(content: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """The records of one sheet, less those of the charts within it."""
    depth = 0
    while at + 4 <= len(content):
        kind, size = struct.unpack_from("<HH", content, at)
        depth += (kind == _BEGIN) - (kind == _END)
        if depth < 1:
            return
        if depth == 1:
            yield kind, content[at + 4 : at + 4 + size]
        at += 4 + size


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

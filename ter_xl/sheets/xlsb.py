"""Binary workbooks. calamine gives the values.

It shows an error as blank, knows no number formats, and aborts the process on a far-off cell. So the
records are first scanned for those, and for formulas and raised text.
"""

import io
import struct
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils.datetime import from_excel
from python_calamine import CalamineWorkbook, SheetVisibleEnum

from ter_xl import sizes
from ter_xl.problems import Code, UnusableError
from ter_xl.sheets import raised
from ter_xl.sheets.formulas import NOT_DECODED, Calculation, keep_sound_values
from ter_xl.sheets.grid import Area, Book, Cell, Content, Grid, Line
from ter_xl.sheets.local_formats import LOCAL_FORMATS, LOCAL_NUMBERS

# Record types of [MS-XLSB].
_ROW, _FORMAT, _XF, _SHEET, _MERGE, _BEGIN_XFS, _END_XFS = 0, 44, 47, 156, 176, 617, 618
_SHARED_TEXT, _STRING, _FONT, _CALCULATION = 7, 19, 43, 157
_VALUES, _FORMULAS, _ERROR_VALUES = range(2, 12), range(8, 12), (3, 11)
_SUPERSCRIPT, _LAST_DAY = 1, 2_958_465
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}


def read_xlsb(content: bytes, archive: zipfile.ZipFile) -> Book:
    formats = _number_formats(archive)
    texts = _raised_texts(archive)
    grids = [_scan(name, archive.read(part), formats, texts) for name, part in _sheets(archive)]
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    hidden = {sheet.name for sheet in workbook.sheets_metadata if sheet.visible != SheetVisibleEnum.Visible}
    for grid in grids:
        grid.layout.hidden = grid.name in hidden
        values = workbook.get_sheet_by_name(grid.name).to_python(skip_empty_area=False)
        for row, cells in grid.rows.items():
            for col, cell in cells.items():
                if not cell.fault and cell.value is None and row < len(values) and col < len(values[row]):
                    cell.value = _content(values[row][col], cell.number_format)
    book = Book(grids, extras={("", "any formulas, comments and formatting of the .xlsb file")})
    keep_sound_values(book, lambda _: True, _calculation(archive))
    return book


def _content(value: Content, number_format: str) -> Content:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return value
    # calamine does not know the dates of East Asia.
    is_date = number_format in LOCAL_NUMBERS and is_date_format(number_format) and 0 <= value <= _LAST_DAY
    return from_excel(value) if is_date else float(value)


def _calculation(archive: zipfile.ZipFile) -> Calculation:
    for kind, data in _part(archive, "workbook"):
        if kind == _CALCULATION:
            mode, flags = struct.unpack_from("<4xI16xB", data)
            return Calculation.of(manual=mode == 0, on_saving=bool(flags & 0x20), interrupted=bool(flags & 0x10))
    return Calculation.AUTOMATIC


def _raised_texts(archive: zipfile.ZipFile) -> dict[int, str]:
    """The shared strings that change their font midway, by number."""
    fonts = (data for kind, data in _part(archive, "styles") if kind == _FONT)
    raising = {number for number, data in enumerate(fonts) if data[6] == _SUPERSCRIPT}
    texts = {}
    for number, data in enumerate(data for kind, data in _part(archive, "sharedStrings") if kind == _STRING):
        if data[0] & 1:
            text, end = _string(data, 1)
            runs = struct.iter_unpack("<HH", data[end + 4 :][: 4 * struct.unpack_from("<I", data, end)[0]])
            texts[number] = raised.from_offsets(text, [(start, font in raising) for start, font in runs])
    return texts


def _scan(name: str, content: bytes, formats: list[str], texts: dict[int, str]) -> Grid:
    grid = Grid(name)
    row = width = 0
    for kind, data in _records(content):
        if kind == _ROW:
            row = struct.unpack_from("<I", data)[0]
            if data[11] & 0x10:
                grid.layout.rows[row] = Line(hidden=True)
        elif kind in _VALUES:
            col, style = struct.unpack_from("<II", data)
            style &= 0xFFFFFF
            fault = _ERRORS.get(data[8], "#N/A") if kind in _ERROR_VALUES else None
            text = texts.get(struct.unpack_from("<I", data, 8)[0]) if kind == _SHARED_TEXT else None
            number_format = formats[style] if style < len(formats) else "General"
            grid.put(row, col, Cell(text, number_format, (), NOT_DECODED if kind in _FORMULAS else None, fault))
            width = max(width, col + 1)
            if (row + 1) * width > sizes.CELLS:
                message = "The cells in use reach too far. Delete stray cells, or save the file as .xlsx."
                raise UnusableError(Code.TOO_LARGE.at(grid.source(row, col), message))
        elif kind == _MERGE:
            top, bottom, left, right = struct.unpack_from("<IIII", data)
            grid.merges.append(Area(top, left, bottom, right))
    return grid


def _sheets(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.bin.rels"))
    targets = {relation.get("Id"): relation.get("Target", "") for relation in relations}
    for kind, data in _part(archive, "workbook"):
        if kind == _SHEET:
            relation, end = _string(data, 8)
            if "worksheets/" in (target := targets.get(relation, "")):
                yield _string(data, end)[0], target[1:] if target.startswith("/") else f"xl/{target}"


def _number_formats(archive: zipfile.ZipFile) -> list[str]:
    codes, formats, in_cell_styles = BUILTIN_FORMATS | LOCAL_FORMATS, [], False
    for kind, data in _part(archive, "styles"):
        if kind == _FORMAT:
            codes[struct.unpack_from("<H", data)[0]] = _string(data, 2)[0]
        elif kind in (_BEGIN_XFS, _END_XFS):
            in_cell_styles = kind == _BEGIN_XFS
        elif kind == _XF and in_cell_styles:
            formats.append(codes.get(struct.unpack_from("<H", data, 2)[0], "General"))
    return formats


def _string(data: bytes, start: int) -> tuple[str, int]:
    end = start + 4 + 2 * struct.unpack_from("<I", data, start)[0]
    return data[start + 4 : end].decode("utf-16-le"), end


def _part(archive: zipfile.ZipFile, name: str) -> Iterator[tuple[int, bytes]]:
    return _records(archive.read(f"xl/{name}.bin") if f"xl/{name}.bin" in archive.namelist() else b"")


def _records(content: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(content):
        kind, at = _varint(content, at)
        size, at = _varint(content, at)
        yield kind, content[at : at + size]
        at += size


def _varint(content: bytes, at: int) -> tuple[int, int]:
    value = 0
    for step in range(4):
        value |= (content[at + step] & 0x7F) << 7 * step
        if content[at + step] < 0x80:
            break
    return value, at + step + 1

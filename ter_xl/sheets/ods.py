"""OpenDocument spreadsheets, read sparsely. calamine would hide their errors and percentages."""

import re
import zipfile
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from xml.etree.ElementTree import Element, iterparse

from ter_xl import sizes
from ter_xl.sheets import raised
from ter_xl.sheets.formulas import keep_sound_values
from ter_xl.sheets.grid import UNCALCULATED, Area, Book, Cell, Grid, Line, too_large
from ter_xl.sheets.numbers import decimals_format

_TABLE, _OFFICE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "text", "style")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
# A text, a reference such as [$Scans.B2:.B9], or a separator of arguments.
_FORMULA_PIECE = re.compile(r"""("[^"]*")|\[\$?('(?:[^']|'')+'|[^.\]]*)\.([^\]:]+)(?::\$?\2?\.([^\]]+))?\]|;""")
_ABOVE_THE_LINE = re.compile(r"super|[1-9]")


def read_ods(archive: zipfile.ZipFile, row_limited: Callable[[str], bool]) -> Book:
    grids: list[Grid] = []
    hidden_styles, raised_styles = set(), set()
    row = cells = 0
    with archive.open("content.xml") as stream:
        for event, element in iterparse(stream, events=("start", "end")):
            if event == "start":
                if element.tag == f"{_TABLE}table":
                    grids.append(Grid(element.get(f"{_TABLE}name", f"Sheet{len(grids) + 1}")))
                    grids[-1].layout.hidden = element.get(f"{_TABLE}style-name") in hidden_styles
                    row = 0
            elif element.tag == f"{_STYLE}style":
                if any(child.get(f"{_TABLE}display") == "false" for child in element):
                    hidden_styles.add(element.get(f"{_STYLE}name"))
                if any(_ABOVE_THE_LINE.match(child.get(f"{_STYLE}text-position", "")) for child in element):
                    raised_styles.add(element.get(f"{_STYLE}name"))
            elif element.tag == f"{_TEXT}p" and len(element):
                text = raised.joined(_runs(element, raised_styles))
                element.clear()
                element.text = text
            elif element.tag == f"{_TABLE}table-row":
                repeats = int(element.get(f"{_TABLE}number-rows-repeated", 1))
                in_use = len(grids[-1].rows) + repeats
                if in_use > sizes.ROWS and row_limited(grids[-1].name) and any(map(_cell, element)):
                    raise too_large(f"The sheet {grids[-1].name} has", sizes.ROWS, "rows")
                cells += _read_row(grids[-1], row, repeats, element, sizes.CELLS - cells)
                row += repeats
                element.clear()
    book = Book(grids, extras={("", "any formulas and formatting of the .ods file")})
    keep_sound_values(book, row_limited)
    return book


def _read_row(grid: Grid, row: int, repeats: int, element: Element, room: int) -> int:
    found: dict[int, Cell] = {}
    col = 0
    for child in element:
        across = int(child.get(f"{_TABLE}number-columns-repeated", 1))
        if (note := child.find(f"{_OFFICE}annotation")) is not None:
            grid.layout.comments[row, col] = _paragraphs(note), ""
        if cell := _cell(child):
            if formula := child.get(f"{_TABLE}formula"):
                cell.formula = _FORMULA_PIECE.sub(_as_excel, formula.removeprefix("of:"))
                _note_array(grid, row, col, child)
            if (len(found) + across) * repeats > room:
                raise too_large("The workbook has", sizes.CELLS, "cells")
            found |= dict.fromkeys(range(col, col + across), cell)
            down, wide = (int(child.get(f"{_TABLE}number-{way}-spanned", 1)) for way in ("rows", "columns"))
            if down * wide > 1:
                grid.merges.append(Area(row, col, row + down - 1, col + wide - 1))
        col += across
    if not found:
        return 0
    for repeat in range(row, row + repeats):
        grid.rows[repeat] = dict(found)
        if element.get(f"{_TABLE}visibility", "visible") != "visible":
            grid.layout.rows[repeat] = Line(hidden=True)
    return len(found) * repeats


def _as_excel(piece: re.Match[str]) -> str:
    text, sheet, first, last = piece.groups()
    if not first:
        return text or ","
    cells = f"{first}:{last}" if last else first
    return f"{sheet}!{cells}" if sheet else cells


def _note_array(grid: Grid, row: int, col: int, element: Element) -> None:
    down, wide = (int(element.get(f"{_TABLE}number-matrix-{way}-spanned", 0)) for way in ("rows", "columns"))
    if down and wide:
        grid.layout.arrays[row, col] = Area(row, col, row + down - 1, col + wide - 1)


def _cell(element: Element) -> Cell | None:
    kind, shown = element.get(f"{_OFFICE}value-type"), _paragraphs(element)
    formula = element.get(f"{_TABLE}formula")
    if element.get(_CALC_TYPE) == "error" or (formula and re.fullmatch(r"#[A-Z/0]+[!?]?|Err:\d+", shown)):
        return Cell(None, fault=shown or "#N/A")
    if kind in ("float", "percentage", "currency"):
        return _number(float(element.get(f"{_OFFICE}value", "nan")), shown, kind == "percentage")
    if kind == "date":
        return Cell(datetime.fromisoformat(element.get(f"{_OFFICE}date-value", "")[:19]), "yyyy-mm-dd")
    if kind == "time":
        parts = dict.fromkeys("HMS", "0") | {
            unit: size for size, unit in re.findall(r"([\d.]+)([HMS])", element.get(f"{_OFFICE}time-value", ""))
        }
        hours, minutes, seconds = map(float, parts.values())
        return Cell(timedelta(hours=hours, minutes=minutes, seconds=seconds), "[h]:mm:ss")
    if kind == "boolean":
        return Cell(element.get(f"{_OFFICE}boolean-value") == "true")
    if formula and kind is None and element.find(f"{_TEXT}p") is None:
        return Cell(None, fault=UNCALCULATED)
    return Cell(shown) if shown else None


def _number(value: float, shown: str, percent: bool) -> Cell:
    # The text that the cell shows gives its printed precision.
    match = re.fullmatch(r"[^\d]*\d+(?:[.,](\d+))?[^\d]*", shown)
    if not match:
        return Cell(value, "0.00%" if percent else "General")
    return Cell(value, decimals_format(len(match[1] or "")) + ("%" if percent else ""))


def _paragraphs(element: Element) -> str:
    return "\n".join(paragraph.text or "" for paragraph in element.findall(f"{_TEXT}p"))


def _runs(element: Element, raised_styles: set[str | None], is_raised: bool = False) -> Iterator[tuple[str, bool]]:
    is_raised = is_raised or element.get(f"{_TEXT}style-name") in raised_styles
    if element.tag == f"{_TEXT}s":
        yield " " * min(int(element.get(f"{_TEXT}c", 1)), 1000), is_raised
    yield {f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}.get(element.tag, element.text or ""), is_raised
    for child in element:
        yield from _runs(child, raised_styles, is_raised)
        yield child.tail or "", is_raised

"""A sheet's cells, in one pass that sees each one's formula, cached value, error and format.

openpyxl's loaders give either formulas or values, trust a wrong `dimension` when read-only, and make a
cell for every place in a merge.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import chain
from typing import IO, NamedTuple
from xml.etree.ElementTree import Element, iterparse

from ter_xl.sheets import raised
from ter_xl.sheets.grid import (
    UNCALCULATED,
    Cell,
    Grid,
    Line,
    Look,
    area_of,
    column_letters,
    column_number,
)
from ter_xl.sheets.xlsx import uncommon
from ter_xl.sheets.xlsx.markup import MAIN, as_text, is_set, standalone
from ter_xl.sheets.xlsx.styles import Styles
from ter_xl.sheets.xlsx.uncommon import unescaped

_ROW, _CELL, _VALUE, _FORMULA, _INLINE = (MAIN + tag for tag in ("row", "c", "v", "f", "is"))
_STRING, _TEXT, _RUN = (MAIN + tag for tag in ("si", "t", "r"))


class String(NamedTuple):
    text: str
    rich: tuple[str, str] | None = None


def line(size: float | None, style: tuple[str, Look], element: Element) -> Line:
    level = int(element.get("outlineLevel", 0))
    return Line(size, is_set(element, "hidden"), *style, level, is_set(element, "collapsed"))


def read_strings(stream: IO[bytes], styles: Styles) -> list[String]:
    strings = []
    for _, element in iterparse(stream):
        if element.tag == _STRING:
            strings.append(_string(element, styles))
            element.clear()
    return strings


def _string(element: Element, styles: Styles) -> String:
    text = unescaped(element.findtext(_TEXT))
    runs = element.findall(_RUN)
    if not runs:
        return String(text)
    pieces = [
        (unescaped(run.findtext(_TEXT)), run.find("*/{*}vertAlign[@val='superscript']") is not None) for run in runs
    ]
    whole = raised.joined([(text, False), *pieces])
    copies = [standalone(run, styles) for run in runs]
    for piece in chain.from_iterable(copy.iter("t") for copy in copies):
        piece.text = unescaped(piece.text)
    return String(whole, None if text else (whole, "".join(map(as_text, copies))))


@dataclass
class CellReader:
    """Reads the sheets of one workbook."""

    strings: list[String]
    styles: Styles
    dates_1904: bool
    # Scripts save 0 for every formula, and ask Excel to calculate on opening.
    distrust_zero: bool

    def read(self, stream: IO[bytes], grid: Grid) -> tuple[Element, set[str]]:
        """Fills the grid. Returns the sheet's XML without its rows, and names what cells hold that a Cell cannot."""
        self._shared: dict[str | None, Callable[[str], str]] = {}
        self._extras: set[str] = set()
        row = -1
        for _, element in iterparse(stream):
            if element.tag == _ROW:
                row = int(float(element.get("r", row + 2))) - 1
                self._read_row(element, row, grid)
                element.clear()
        return element, self._extras

    def _read_row(self, element: Element, row: int, grid: Grid) -> None:
        if element.attrib.keys() - {"r", "spans"}:
            size = float(element.get("ht", 0)) if is_set(element, "customHeight") else 0
            style = self.styles[int(element.get("s", 0)) if is_set(element, "customFormat") else 0]
            if (found := line(size or None, style, element)) != Line():
                grid.layout.rows[row] = found
        col = -1
        for raw in element.iterfind(_CELL):
            col += 1
            if address := raw.get("r"):
                letters = address.rstrip("0123456789")
                row, col = int(address[len(letters) :]) - 1, column_number(letters.strip("$"))
            number = int(raw.get("s") or 0)
            if len(raw) or number:
                cell = Cell(None, *self.styles[number])
                self._read_value(raw, number, cell)
                if (formula := raw.find(_FORMULA)) is not None:
                    self._read_formula(formula, row, col, cell, grid)
                    if raw.get("cm") and (row, col) in grid.layout.arrays:
                        grid.layout.spills.add((row, col))
                grid.put(row, col, cell)

    def _read_value(self, raw: Element, style: int, cell: Cell) -> None:
        kind, text = raw.get("t", "n"), raw.findtext(_VALUE)
        if kind == "inlineStr" and (inline := raw.find(_INLINE)) is not None:
            cell.value, cell.rich = _string(inline, self.styles)
        elif kind == "e":
            cell.fault = text or "#N/A"
            if raw.get("vm"):
                self._extras.add("a picture or linked data in a cell")
        elif not text:
            cell.value = text if kind == "str" else None
        elif kind == "n" and style not in self.styles.dates:
            cell.value = float(text)
        elif kind == "n":
            try:
                cell.value = uncommon.date_of(float(text), cell.number_format, self.dates_1904)
            except (OverflowError, ValueError):
                cell.fault = "#VALUE!"
        elif kind == "s":
            cell.value, cell.rich = self.strings[int(text)]
        elif kind == "b":
            cell.value = text in ("1", "true")
        else:
            cell.value = uncommon.date_of_text(text) if kind == "d" else unescaped(text)

    def _read_formula(self, element: Element, row: int, col: int, cell: Cell, grid: Grid) -> None:
        kind, formula = element.get("t"), f"={element.text}" if element.text else None
        if kind == "shared":
            address, index = f"{column_letters(col)}{row + 1}", element.get("si")
            if formula:
                self._shared[index] = uncommon.shared_formula(formula, address)
            elif index in self._shared:
                formula = self._shared[index](address)
        elif kind == "array" and formula:
            grid.layout.arrays[row, col] = area_of(element.get("ref") or f"{column_letters(col)}{row + 1}")
        elif kind == "dataTable":
            self._extras.add("a data table")
        # LibreOffice saves a typed error as a formula.
        cell.formula = None if formula == f"={cell.fault}" else formula
        if not cell.fault and (cell.value is None or (self.distrust_zero and cell.value == 0)):
            cell.value, cell.fault = None, UNCALCULATED

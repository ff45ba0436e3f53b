"""A cell of a lab's table, as it is printed."""

import re
from dataclasses import dataclass, field
from functools import lru_cache

from ter_xl.labs.finding.vocabulary import says
from ter_xl.rules.rounding import half_up
from ter_xl.sheets.faults import CellError
from ter_xl.sheets.figures import LARGEST, Figure, read_text
from ter_xl.sheets.grid import Cell, Source
from ter_xl.sheets.numbers import format_decimals, marker, read_number
from ter_xl.sheets.units import EXPOSURE_UNITS

# Most cells are no more than this, and need no further look.
_PLAIN = re.compile(r"-?[0-9]{1,9}(?:\.[0-9]{1,9})?")
# With a letter that looks like a digit.
_GARBLED = re.compile(r"(?=.*\d)[\dlIoO]{1,3}[.,][\dlIoOSB]{1,6}")


@dataclass(slots=True, eq=False)
class Item:
    cell: Cell
    source: Source
    text: str
    # Only for a plain value: one number, with at most a mark and a unit of exposure.
    number: float | None = None
    # How many it is printed with; None for a number in the General format, which drops final zeros.
    decimals: int | None = None
    # With a number: "<" or "*". Without: "-" for not required, "*" for untested.
    mark: str = ""
    unit: str = ""
    # Every number that it holds, with its unit, tolerance or range.
    figures: tuple[Figure, ...] = ()
    # An error, or several numbers in one cell. It stands where a value should.
    is_unreadable: bool = field(init=False)
    is_value: bool = field(init=False)

    def __post_init__(self) -> None:
        self.is_unreadable = self.number is None and bool(
            self.cell.fault or _is_arithmetic(self.text) or self.is_garbled
        )
        self.is_value = self.number is not None or bool(self.mark) or self.is_unreadable

    @property
    def is_whole(self) -> bool:
        return self.number is not None and self.number % 1 == 0 and not self.decimals

    @property
    def is_garbled(self) -> bool:
        """Whether it starts as a number and is none, such as "1.4l2"."""
        return not self.figures and not self.mark and bool(_GARBLED.fullmatch(self.text))

    @property
    def is_decimal(self) -> bool:
        """Whether it has decimals, as results do, and channels, counts and numberings do not."""
        return self.number is not None and bool(self.decimals or self.number % 1)

    @property
    def digits(self) -> int:
        """The decimals that are seen."""
        if self.decimals is not None or self.number is None:
            return self.decimals or 0
        return _digits(self.number)

    @property
    def seen(self) -> float:
        """The number without the digits that its format hides."""
        if isinstance(self.cell.value, str):
            return self.number or 0.0
        return half_up(self.number or 0.0, self.digits)

    def measure(self, unit: str, typed_in: str = "") -> float | None:
        """The cell as a quantity such as '10mm' or '1:8.3', in this unit. None if it is not one."""
        try:
            return read_number(self.cell, self.source, unit, typed_in, upper=True).value
        except CellError:
            return None


def read_item(cell: Cell, source: Source) -> Item:
    if isinstance(cell.value, str):
        return Item(cell, source, *_read_typed(cell.value))
    if not (isinstance(cell.value, float) and abs(cell.value) < LARGEST):
        return Item(cell, source, cell.text)
    mark = "*" if "*" in cell.number_format[-3:] else ""
    item = Item(cell, source, cell.text, cell.value, format_decimals(cell.number_format), mark)
    if "%" in cell.number_format:
        item.figures = (Figure(cell.value * 100, max(item.digits - 2, 0), "%"),)
    else:
        item.figures = (Figure(cell.value, item.digits),)
    return item


def made_up(text: str, source: Source) -> Item:
    """A cell that the file does not have as such, like a heading for a number in a sentence."""
    return read_item(Cell(text), source)


@lru_cache(maxsize=65536)
def _read_typed(typed: str) -> tuple[str, float | None, int | None, str, str, tuple[Figure, ...]]:
    """The fields of an Item from its text on."""
    if _PLAIN.fullmatch(typed):
        figure = Figure(float(typed), len(typed.partition(".")[2]))
        return typed, figure.number, figure.decimals, "", "", (figure,)
    text = Cell(typed).text
    if mark := _marker(text):
        return text, None, None, mark, "", ()
    # Of "0.2 / 1.0 = 0.2" only the result counts.
    _, equals, result = text.rpartition("=")
    figures, mark, _, has_remark = read_text(result)
    if equals or has_remark or mark == ">" or len(figures) != 1 or not _is_plain(figures[0]) or text[:1] == "±":
        return text, None, None, "", "", figures
    number, decimals, unit, *_ = figures[0]
    if unit == "%":
        return text, number / 100, decimals + 2, mark, "", figures
    return text, number, decimals, mark, unit, figures


def _marker(text: str) -> str:
    if len(text) > 40:
        return ""
    if says(text, "not_required"):
        return "-"
    return "*" if set(text) == {"*"} else marker(Cell(text)) or ""


def _is_plain(figure: Figure) -> bool:
    return figure.upper_end is None and not figure.has_tolerance and figure.unit in ("", "%", *EXPOSURE_UNITS)


@lru_cache(maxsize=65536)
def _is_arithmetic(text: str) -> bool:
    """Whether it is nothing but several numbers with decimals and signs between them, as in "0.7 + 0.2 = 0.9"."""
    pieces = re.split(r"[ /+=;*()-]+", text[:100].rstrip(" *)"))
    return len(pieces) > 1 and all(re.fullmatch(r"\d+[.,]\d+", piece) for piece in pieces)


@lru_cache(maxsize=65536)
def _digits(number: float) -> int:
    return next((digits for digits in range(9) if abs(round(number, digits) - number) < 1e-11), 9)

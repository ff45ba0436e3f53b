"""A cell of a lab's table, as it is printed."""

import re
from dataclasses import dataclass, field
from functools import lru_cache

from ter_xl.labs.finding.vocabulary import says
from ter_xl.names import plain
from ter_xl.rules.rounding import half_up
from ter_xl.sheets.faults import CellError
from ter_xl.sheets.grid import Cell, Source
from ter_xl.sheets.numbers import format_decimals, marker, read_number
from ter_xl.sheets.units import EXPOSURE_UNITS, unit_named

# A number with what labs put around it: a bound, brackets, a unit, and the marks of notes.
_PRINTED = re.compile(
    r"[(\[]?(\*|[<≤] ?)?([-+]?(?:\d+(?:[.,]\d+)?|[.,]\d+)(?:e[-+]?\d+)?) ?(%|m?w/[a-z]+\^?2?)?[)\]]?"
    r"((?: ?(?:[*†‡#!^σ]+|\(?note ?\d*\)?|\((?:\d|[a-z.]+)\))| e| est\.?)*)"
)
_PLAIN = re.compile(r"-?[0-9]{1,9}(?:\.[0-9]{1,9})?")
_SEVERAL = re.compile(r"\d+[.,]\d+(?:[ /+=;*()-]+\d+[.,]\d+)+[ *)]*")
_RAISED = dict.fromkeys(map(ord, "⁰¹³⁴⁵⁶⁷⁸⁹"))


@dataclass(slots=True, eq=False)
class Item:
    cell: Cell
    source: Source
    text: str
    number: float | None = None
    # How many it is printed with; None for a number in the General format, which drops final zeros.
    decimals: int | None = None
    # With a number: "<" or "*". Without: "-" for not required, "*" for untested.
    mark: str = ""
    unit: str = ""
    # An error, or several numbers in one cell. It stands where a value should.
    is_unreadable: bool = field(init=False)
    is_value: bool = field(init=False)

    def __post_init__(self) -> None:
        self.is_unreadable = self.number is None and bool(self.cell.fault or _has_several(self.text))
        self.is_value = self.number is not None or bool(self.mark) or self.is_unreadable

    @property
    def is_whole(self) -> bool:
        return self.number is not None and self.number % 1 == 0 and not self.decimals

    @property
    def is_decimal(self) -> bool:
        """As results are, and channels, counts and numberings are not."""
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
        """As a quantity such as '10mm' or '1:8.3'; None if it is not one."""
        try:
            return read_number(self.cell, self.source, unit, typed_in, upper=True).value
        except CellError:
            return None


def read_item(cell: Cell, source: Source) -> Item:
    if isinstance(cell.value, str):
        return Item(cell, source, *_read_typed(cell.value))
    if isinstance(cell.value, float) and abs(cell.value) < 1e12:
        mark = "*" * ("*" in cell.number_format[-3:])
        return Item(cell, source, cell.text, cell.value, format_decimals(cell.number_format), mark)
    return Item(cell, source, cell.text)


@lru_cache(maxsize=65536)
def _read_typed(typed: str) -> tuple[str, float | None, int | None, str, str]:
    if _PLAIN.fullmatch(typed):
        return typed, float(typed), len(typed.partition(".")[2]), "", ""
    text = Cell(typed).text
    return text, *_read_text(text)


@lru_cache(maxsize=65536)
def _has_several(text: str) -> bool:
    return bool(_SEVERAL.fullmatch(text[:100]))


@lru_cache(maxsize=65536)
def _digits(number: float) -> int:
    return next((digits for digits in range(9) if abs(round(number, digits) - number) < 1e-11), 9)


def _read_text(text: str) -> tuple[float | None, int | None, str, str]:
    if len(text) > 40:
        return None, None, "", ""
    if found := marker(Cell(text)) or "-" * says(text, "not_required") or "*" * (set(text) == {"*"}):
        return None, None, found, ""
    # A raised digit after a number points to a footnote.
    match = _PRINTED.fullmatch(plain(re.sub(r"(?<=\d)²", "", text.translate(_RAISED))))
    unit = unit_named(match[3]) if match and match[3] else ""
    if not match or unit not in ("", "%", *EXPOSURE_UNITS):
        return None, None, "", ""
    digits = match[2].replace(",", ".")
    mantissa, _, exponent = digits.partition("e")
    number, decimals = float(digits), len(mantissa.partition(".")[2]) - int(exponent or 0)
    if not abs(number) < 1e12 or abs(decimals) > 20:
        return None, None, "", ""
    if unit == "%":
        number, decimals, unit = number / 100, decimals + 2, ""
    mark = "*" if "*" in text else "<" if match[1] else ""
    return number, max(decimals, 0), mark, unit or ""

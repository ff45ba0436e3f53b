"""Reads a cell of the template as the one number, range or marker that its column takes."""

import re
from functools import lru_cache
from typing import NamedTuple

from ter_xl.names import key, without_footnote
from ter_xl.sheets.faults import CellError, check_not_date, check_usable
from ter_xl.sheets.figures import LARGEST, Figure, read_fraction, read_text
from ter_xl.sheets.grid import Cell, Source
from ter_xl.sheets.units import (
    NUMERIC,
    RATIO,
    from_base,
    quantity_of,
    to_base,
    unit_factor,
    unit_named,
    unit_offset,
)

# As in "0.9 1g W/kg" and "0.9 W/kg, 10g". The readers of SAR look for the mass themselves.
_MASS_BESIDE_UNIT = re.compile(r"(?<=[ (])(?:10? ?-?g(?: ?sar)?|sar),? ?(?=m?w/)|(?<=g),? ?10? ?-?g\b", re.IGNORECASE)
# As in "5. mm" and "0.9 W/kg."
_IDLE_POINT = re.compile(r"(?<=\d)\.(?![\d.])|(?<=[a-zA-Z])\.$")
_NOT_REQUIRED = {"", "n/a", "na", "n.a", "n/r", "notrequired", "notapplicable"}
_BRACKETS = re.compile(r"(.*?)[\s,]*[(\[（]([^()\[\]（）]*)[)\]）][\s*:]*", re.DOTALL)
# No column of the template is in these, so a heading that names one has no unit that we can use.
_FOREIGN_QUANTITIES = ("field", "magnetic field", "flux density")


class Number(NamedTuple):
    value: float
    source: Source
    # value = what the cell holds × scale + offset; None where the cell holds text.
    scale: float | None = 1.0
    # "<" for a bound, "*" for a value that was filled in.
    mark: str = ""
    offset: float = 0.0


class Range(NamedTuple):
    """The two ends that one cell gives. For a single number they are the same."""

    low: Number
    high: Number

    @property
    def ends(self) -> tuple[float, float]:
        return self.low.value, self.high.value

    @property
    def source(self) -> Source:
        return self.low.source

    def __str__(self) -> str:
        return " to ".join(dict.fromkeys(f"{end:.10g}" for end in self.ends))


def _usable_unit(text: str) -> str | None:
    unit = unit_named(text)
    return None if unit == NUMERIC or quantity_of(unit or "") in _FOREIGN_QUANTITIES else unit


@lru_cache(maxsize=4096)
def split_unit(heading: str) -> tuple[str, str | None]:
    """'LTE B2 (W/Kg)' is the name 'LTE B2' and the unit 'W/kg'."""
    if len(heading) > 300:
        return heading, None
    match = _BRACKETS.fullmatch(heading)
    if match and (unit := _usable_unit(match[2])):
        return match[1], unit
    name, _, last = heading.replace("_", " ").rpartition(" ")
    unit = _usable_unit(last)
    # A bare "ratio", "m", "in" or "W" is more often part of the name.
    if name and unit and unit not in (RATIO, "m", "in", "W"):
        return heading[: len(name)].removesuffix(" in").rstrip(" ,/"), unit
    return heading, None


def marker(cell: Cell) -> str | None:
    """'-' for a value that is not required, '*' for one that is untested."""
    if not isinstance(cell.value, str):
        return None
    text = key(without_footnote(cell.value))
    return "*" if text == "*" else "-" if text in _NOT_REQUIRED else None


@lru_cache(maxsize=256)
def _is_percent(number_format: str) -> bool:
    return "%" in re.sub(r'"[^"]*"|\\.|[_*].', "", number_format)


@lru_cache(maxsize=256)
def format_decimals(number_format: str) -> int | None:
    """How many decimals a number format shows; None if it does not fix them."""
    bare = re.sub(r'"[^"]*"|\\.|\[[^\]]*\]|[_*].', "", number_format.split(";")[0])
    match = re.search(r"0(?:\.([0#]*))?", bare[max(0, bare.rfind("0.")) :])
    if not match or "E" in bare.upper():
        return None
    return len(match[1] or "") + (2 if "%" in bare else 0)


def decimals_format(decimals: int | None) -> str:
    """The number format that shows this many decimals."""
    return "General" if decimals is None else f"0.{'0' * decimals}".rstrip(".")


def _stored_number(value: float, number_format: str, source: Source, unit: str, typed_in: str) -> Number:
    """A number that the cell holds as such, and not as text, converted to `unit`."""
    if not abs(value) < LARGEST:
        raise CellError(f"{value:g} is out of all proportion. Type the value again.")
    scale = 1.0 if typed_in == unit else unit_factor(typed_in, unit) or 1.0
    if _is_percent(number_format):
        if unit not in ("%", RATIO, ""):
            raise CellError(f"This cell is a percentage, but the column is in {unit}. Type the number.")
        scale = 100.0 if unit == "%" else 1.0
    offset = unit_offset(typed_in, unit)
    unchanged = scale == 1 and not offset
    return Number(value if unchanged else float(f"{value * scale + offset:.15g}"), source, scale, "", offset)


def read_number(cell: Cell, source: Source, unit: str = "", typed_in: str = "", upper: bool = False) -> Number:
    """The cell's number in `unit`. `typed_in` is the unit of its heading, if that is another.

    With `upper`, the cell is a maximum, so that '<0.01' and '20 ± 1' mean their upper bound.
    """
    typed_in = typed_in or unit
    if isinstance(cell.value, float):
        return _stored_number(cell.value, cell.number_format, source, unit, typed_in)
    check_usable(cell)
    check_not_date(cell)
    if unit in ("%", "") and (share := read_fraction(cell.text)) is not None:
        return Number(float(f"{from_base(share, unit):.15g}"), source, None)
    figure, mark = _one_figure(cell.text, typed_in)
    if mark and not upper:
        raise CellError(f'"{cell.text}" is not a plain number. Type the number alone.')
    if figure.upper_end is not None or (figure.has_tolerance and not upper):
        raise CellError(f'"{cell.text}" is a range. Type the one number that applies.')
    return Number(_convert(figure.number, figure.unit or typed_in, unit, cell.text), source, None, mark)


def read_range(cell: Cell, source: Source, unit: str, typed_in: str = "") -> Range:
    """A number, or two such as '2402-2480' or '2.4 to 2.5 GHz'."""
    figures = read_text(cell.text).figures if isinstance(cell.value, str) else ()
    if not figures or figures[0].upper_end is None:
        number = read_number(cell, source, unit, typed_in)
        return Range(number, number)
    figure, _ = _one_figure(cell.text, typed_in or unit)
    ends = figure.number, figure.upper_end or 0.0
    return Range(
        *(Number(_convert(end, figure.unit or typed_in or unit, unit, cell.text), source, None) for end in ends)
    )


def _one_figure(text: str, typed_in: str) -> tuple[Figure, str]:
    """The figure of a cell that holds nothing else, and its mark."""
    typed = read_text(_number_and_unit(text, typed_in))
    if len(typed.figures) != 1 or typed.has_note or typed.has_remark or typed.mark == ">":
        raise CellError(f'"{text}" is not a number. Type one number{f" in {typed_in}" if typed_in else ""}.')
    if "±" in text[:1] and typed_in != "dB":
        raise CellError(f'"{text}" is a range. Type the one number that applies.')
    figure = typed.figures[0]
    if figure.may_be_thousands(typed_in):
        raise CellError(
            f'In "{text}" the comma may mark decimals or thousands. '
            f"Type {figure.in_thousands().number:g} or {figure.number:.3f}."
        )
    return figure, typed.mark


def _number_and_unit(text: str, typed_in: str) -> str:
    """The text of a cell, less what says nothing of its number."""
    text = _IDLE_POINT.sub("", _MASS_BESIDE_UNIT.sub("", text))
    return text.removesuffix(RATIO) if typed_in == RATIO else text


def _convert(number: float, given: str, unit: str, shown: str) -> float:
    if given == unit or (given, unit) == ("dB", "dBi"):
        converted = number
    elif (factor := unit_factor(given, unit)) is not None:
        converted = number * factor + unit_offset(given, unit)
    elif given == "%" and unit in (RATIO, ""):
        converted = number / 100
    elif quantity_of(given) == quantity_of(unit) == "power" and to_base(number, given) > 0:
        converted = from_base(to_base(number, given), unit)
    else:
        wanted = f"is in {unit}" if unit else "has no unit"
        raise CellError(f'"{shown}" is in {given}, but the column {wanted}. Convert it, or mend the unit.')
    if not abs(converted) < LARGEST:
        raise CellError(f'"{shown}" is out of all proportion. Type the value again.')
    return float(f"{converted:.15g}")

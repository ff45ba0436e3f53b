"""The units that labs print, and the figures in a cell that holds more than a plain number."""

import re
from functools import lru_cache
from typing import NamedTuple

from ter_xl.labs.finding.items import Item
from ter_xl.names import plain
from ter_xl.sheets.units import MW_CM2, W_KG, W_M2

MW_KG, V_M, A_M, DBUV_M, NUMERIC = "mW/kg", "V/m", "A/m", "dBµV/m", "numeric"
MICROTESLA = "µT"
# The size of each unit in the first of its line.
IN_MW = {"mW": 1.0, "W": 1000.0, "µW": 0.001}
IN_DBM = {"dBm": 0.0, "dBW": 30.0}
IN_MM = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4}
IN_MHZ = {"MHz": 1.0, "GHz": 1000.0, "kHz": 0.001}
IN_MW_CM2 = {MW_CM2: 1.0, W_M2: 0.1, "µW/cm²": 0.001, "mW/m²": 0.0001}
POWER_UNITS = (*IN_DBM, *IN_MW)
# A higher number under the heading "Tolerance" is a power.
MOST_TOLERANCE_DB = 6

# A PDF often loses a raised 2, or sets it apart.
_SQUARED = r"(?: ?\^? ?2)?"
_SPELLINGS = {
    MW_KG: r"mw ?/ ?kg",
    W_KG: r"w ?/ ?k ?g|mw ?/ ?g|w ?[·.]? ?kg-1",
    MW_CM2: rf"m ?w ?/ ?c ?m{_SQUARED}|mw ?[·.]? ?cm-2",
    "µW/cm²": rf"[uμ]w ?/ ?cm{_SQUARED}",
    "mW/m²": rf"mw ?/ ?m{_SQUARED}",
    W_M2: rf"w ?/ ?m{_SQUARED}|w ?[·.]? ?m-2",
    DBUV_M: r"db ?\(?[uμ]v ?/ ?m",
    V_M: r"v ?/ ?m",
    A_M: r"a ?/ ?m",
    MICROTESLA: "[uμ]t",
    "dBm": "dbm",
    "dBW": "dbw",
    "dBi": "dbic?",
    "dBd": "dbd",
    "dB": "db",
    "mW": "mw|milliwatts?",
    "µW": "[uμ]w",
    "W": "watts?|w",
    "MHz": "mhz",
    "GHz": "ghz",
    "kHz": "khz",
    "mm": "mm",
    "cm": "cm|centimet(?:er|re)s?",
    "m": "met(?:er|re)s?|m",
    "in": "inch(?:es)?|in",
    "%": "%",
    NUMERIC: r"numeric(?:al)?|linear|num\.?|unitless",
}
UNITS = list(_SPELLINGS)
UNIT = "|".join(f"(?:{spelling})" for spelling in _SPELLINGS.values())
_UNITS = re.compile(rf"(?<![a-z])(?:{'|'.join(f'({spelling})' for spelling in _SPELLINGS.values())})(?![a-z])")
# Words too, unless they stand in brackets or alone.
_SHORT = ("w", "m", "in")
NUMBER = r"[-+]? ?(?:\d+(?:[.,]\d+)*|\.\d+)(?: ?e[-+]?\d{1,2}(?!\d)| ?[x×*] ?10 ?\^? ?-\d{1,2})?"
_FIGURE = re.compile(
    rf"(?P<number>{NUMBER}) ?(?:\(?(?P<unit>{UNIT})(?![a-z])\)?)?"
    rf"(?: ?(?:±|\+ ?/ ?-) ?(?P<tolerance>\d+(?:[.,]\d+)?) ?(?:\(?(?P<late>{UNIT})(?![a-z])\)?)?)?"
)
# As in a table of limits: 1920 R², 824/f.
_FORMULA = re.compile(r" ?[/×*]? ?[rf](?![a-z])")
# 2 480 and 0.000 706.
_SPACED_DIGITS = re.compile(r"(?<![\d.])(?:\d{1,2} \d{3}(?![\d])|\d+\.\d{3} \d{1,3}(?![\d.]))")
_ONLY_UNIT = re.compile(rf"[(\[]?(?:{UNIT})[)\]]?")
_RANGE = re.compile(rf"(\d[\d.,]*) ?({UNIT})? ?(?:-+|~|to) ?(\d[\d.,]*) ?\(?({UNIT})?\)?")


class Figure(NamedTuple):
    """One number of a cell. Of a range it is the lower end; of "3 ± 1", the upper."""

    number: float
    decimals: int
    # Empty if the cell names none.
    unit: str = ""
    upper_end: float | None = None
    has_tolerance: bool = False


def _plain(text: str) -> str:
    return plain(text).replace("∕", "/").replace("⁄", "/")


def _named(spelling: str | None) -> str:
    match = _UNITS.fullmatch(spelling or "")
    return UNITS[match.lastindex - 1] if match and match.lastindex else ""


@lru_cache(maxsize=16384)
def unit_of(heading: str) -> str:
    """The unit of a column: the last that its heading names. One after a number, as in "at 20 cm", is not."""
    text, found = _plain(heading[:300]), ""
    for match in _UNITS.finditer(text):
        before, after = text[: match.start()].rstrip(), text[match.end() :].lstrip()
        set_apart = before[-1:] in ("", "(", "[") and after[:1] in ("", ")", "]")
        after_number = re.search(r"(?<![a-z\d.])\d[\d.]*$", before) is not None
        if not after_number and (set_apart or match[0] not in _SHORT):
            found = _named(match[0])
    return found


def is_unit(item: Item) -> bool:
    """Whether a cell holds a unit and nothing else."""
    return len(item.text) < 14 and bool(_ONLY_UNIT.fullmatch(_plain(item.text)))


def unit_in_cell(item: Item) -> str:
    if item.number is not None and item.text[-1:].isdigit() and not item.unit and item.cell.number_format == "General":
        return ""
    return next((figure.unit for figure in figures_of(item)), "")


def figures_of(item: Item) -> tuple[Figure, ...]:
    """Mostly one; two in a cell such as "406.4 (26.09 dBm)"."""
    if not isinstance(item.cell.value, str):
        if item.number is None:
            return ()
        if "%" in item.cell.number_format:
            return (Figure(item.number * 100, max(item.digits - 2, 0), "%"),)
        return (Figure(item.number, item.digits),)
    if item.number is not None and item.text.lstrip("-").replace(".", "", 1).isdecimal():
        return (Figure(item.number, item.digits),)
    return figures_in(item.text)


@lru_cache(maxsize=16384)
def figures_in(printed: str) -> tuple[Figure, ...]:
    """Nothing unless the text starts with a number. Of "a / b = c", only c."""
    text = _plain(re.sub("(?<=[0-9])[⁰¹²³⁴⁵⁶⁷⁸⁹]+$", "", printed)).rpartition("=")[2].lstrip("<≤≈~*([ ")
    if len(text) > 60:
        return ()
    text = _SPACED_DIGITS.sub(lambda digits: digits[0].replace(" ", ""), text)
    if span := _RANGE.fullmatch(text):
        unit = _named(span[4] or span[2])
        low, high = (_number(span[end], unit) for end in (1, 3))
        return (Figure(low[0], low[1], unit, high[0]),) if low and high and low[0] < high[0] else ()
    if text.startswith(("±", "+/-")):
        text = text.lstrip("±+/- ")
    found: list[Figure] = []
    at = 0
    while match := _FIGURE.match(text, at):
        unit = _named(match["unit"] or match["late"])
        number, tolerance = _number(match["number"], unit), _number(match["tolerance"] or "0", unit)
        # "11b" and "2.4G" are names.
        if not number or not tolerance or (re.match("[a-z]", text[match.end("number") :]) and not unit):
            break
        if _FORMULA.match(text, match.end()):
            break
        unit = "dBm" if unit == "dB" and match["late"] else unit
        decimals = max(number[1], tolerance[1])
        found.append(Figure(number[0] + tolerance[0], decimals, unit, None, bool(match["tolerance"])))
        gap = re.match(r" ?[(/;\[]? ?", text[match.end() :])
        at = match.end() + (gap.end() if gap else 0)
    return tuple(found)


def _number(text: str, unit: str) -> tuple[float, int] | None:
    """With its decimals. A comma marks decimals, but for thousands of MHz, and beside a point."""
    mantissa, _, exponent = re.sub(r"[x×*]10\^?", "e", text.replace(" ", "")).partition("e")
    thousands = "." in mantissa or (unit == "MHz" and re.fullmatch(r"\d+,\d{3}", mantissa))
    mantissa = mantissa.replace(",", "" if thousands else ".")
    try:
        number = float(f"{mantissa}e{exponent or 0}")
    except ValueError:
        return None
    decimals = len(mantissa.partition(".")[2]) - int(exponent or 0)
    return (number, max(decimals, 0)) if abs(number) < 1e12 and decimals < 20 else None

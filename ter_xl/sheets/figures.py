"""The one grammar of a number as people print it, for the template, for a lab's tables and for running text.

A cell is taken whole or not at all. No pattern here has nested repeats, so the time is linear in the length.
"""

import re
from functools import cache, lru_cache
from typing import NamedTuple

from ter_xl.names import without_footnote
from ter_xl.sheets.units import ANY_UNIT, plain_text, unit_factor, unit_named

LARGEST = 1e12
_LONGEST_CELL, _MOST_DECIMALS = 80, 20
# In these units, numbers above a thousand are usual, so that the comma of "2,480" may mark thousands.
_LARGE_UNITS = ("MHz", "kHz", "mW")

_GROUPED = r"[1-9]\d{0,2}(?:[ ']\d{3}){1,3}(?:[.,]\d{1,20})?(?!\d)|\d{1,4}\.\d{3} \d{1,3}(?![\d.,])"
_DIGITS = rf"(?:{_GROUPED}|\d{{1,20}}(?:[.,]\d{{1,20}}){{0,3}}|[.,]\d{{1,20}})(?:e[-+]?\d{{1,3}}(?!\d))?"
_UNIT = rf"(?:{ANY_UNIT})(?![a-z])"
# "± 1", "+2/-2" or "-2/+1". Only the upper one counts.
_TOLERANCE = (
    rf"(?:±|\+ ?/? ?-) ?(?P<even>{_DIGITS})|\+ ?(?P<plus>{_DIGITS}) ?(?:db)? ?[/,]? ?- ?{_DIGITS}"
    rf"|(?<=[ (])- ?{_DIGITS} ?/ ?\+ ?(?P<late_plus>{_DIGITS})"
)
_FIGURE = (
    rf"(?P<sign>[-+]?) ?(?P<digits>{_DIGITS})(?: ?[(\[]?(?P<unit>{_UNIT})[)\]]?)?"
    rf"(?: ?\(?(?:{_TOLERANCE})(?:\)? ?\(?(?P<late_unit>{_UNIT}))?\)?"
    rf"| ?(?:-{{1,2}}|~|to|\.\.\.?) ?(?P<end>{_DIGITS})(?: ?\(?(?P<end_unit>{_UNIT})\)?)?)?"
)
_POWER_OF_TEN = re.compile(r"(?<=\d) ?[×x*·] ?10(?:\^\(?([+-]?\d{1,3})\)?|([⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]{1,3})|(?: ?)([-−]\d\d?))")
_NOTE_SIGNS = "*†‡#!^σ "
_NOTE = re.compile(r"(?:\(?note ?\d{0,2}\)?|\((?:\d|[a-z.]{1,12})\)| e| est\.?)$")
_BETWEEN = re.compile(r" ?[(/;\[] ?~? ?| ")
# Words after a number, such as "0.2 % of", "2.3 -EXEMPT-" or "2412 (CH 1)".
# But not a formula of limits, such as "1920 R" or "824/f".
_REMARK = re.compile(r" (?![rf]\b)-?[a-z][a-z .]*-?| ?\((?![\d.+-])[^()]*\)")
_FRACTION = re.compile(r"(\d{1,9}(?:[.,]\d{1,9})?) ?[:/] ?(\d{1,9}(?:[.,]\d{1,9})?)")


class Figure(NamedTuple):
    """One number. Of a range it is the lower end. Of "3 ± 1" it is the upper, 4."""

    number: float
    # Those that are printed.
    decimals: int
    # Empty if it names none.
    unit: str = ""
    upper_end: float | None = None
    has_tolerance: bool = False
    # Whether its one comma has three digits after it, as in 6,310.
    has_open_comma: bool = False

    def may_be_thousands(self, column_unit: str) -> bool:
        return self.has_open_comma and (self.unit or column_unit) in _LARGE_UNITS

    def in_thousands(self) -> "Figure":
        upper_end = self.upper_end and (self.upper_end * 1000 if self.upper_end < 1000 else self.upper_end)
        return self._replace(number=round(self.number * 1000), decimals=0, upper_end=upper_end, has_open_comma=False)


class Typed(NamedTuple):
    """All that a cell of text holds, if it holds a number."""

    # Mostly one. There are two in a cell such as "406.4 (26.09 dBm)", and none in a cell that is refused.
    figures: tuple[Figure, ...] = ()
    # "<" or ">" for a bound, "*" for a starred value.
    mark: str = ""
    # Whether it has the sign of a note, or brackets; and whether words follow it.
    has_note: bool = False
    has_remark: bool = False


@cache
def figure_pattern() -> re.Pattern[str]:
    """The pattern of a typed number. It is compiled late, since that is slow and most workbooks need none."""
    return re.compile(_FIGURE)


def normal(text: str) -> str:
    """A text as the patterns expect it: in lower case, and with "× 10⁻³" as "e-3"."""
    return plain_text(_POWER_OF_TEN.sub(lambda power: f"e{power[1] or power[2] or power[3]}", text))


@lru_cache(maxsize=65536)
def read_text(printed: str) -> Typed:
    if len(printed) > _LONGEST_CELL or re.search(r"\d⁻", _POWER_OF_TEN.sub("", printed)):
        return Typed()
    spelt = _POWER_OF_TEN.sub(lambda power: f"e{plain_text(power[1] or power[2] or power[3])}", printed.strip())
    text = plain_text(without_footnote(spelt))
    bare, has_note = _without_notes(text)
    mark = {"<": "<", "≤": "<", ">": ">", "≥": ">"}.get(bare[:1], "")
    figures, rest = _figures(bare.lstrip("<≤>≥=≈~ ").removeprefix("±").removeprefix("+/-").strip())
    if not figures or (rest and not _REMARK.fullmatch(rest)):
        return Typed()
    return Typed(figures, "*" if "*" in text else mark, has_note, bool(rest))


def read_fraction(printed: str) -> float | None:
    """The share that "1/4" or "1:8.3" stands for, as a duty cycle is often written."""
    match = _FRACTION.fullmatch(plain_text(printed[:_LONGEST_CELL]))
    on, period = (float(part.replace(",", ".")) for part in match.groups()) if match else (0.0, 0.0)
    return on / period if period else None


def _without_notes(text: str) -> tuple[str, bool]:
    """The text less the marks around its number, and whether it had any but stars."""
    bare = text.strip("* ")
    unstarred = bare
    for _ in range(3):
        bare = bare.rstrip(_NOTE_SIGNS)
        note = _NOTE.search(bare)
        if note and note.start() and not unit_named(note[0].strip("() ")):
            bare = bare[: note.start()].rstrip()
    if bare[:1] in ("(", "[") and bare[-1:] in (")", "]"):
        bare = bare[1:-1].strip("* ")
    return bare, bare != unstarred


def _figures(text: str) -> tuple[tuple[Figure, ...], str]:
    """The figures at the start of a text, and what is left of it."""
    found: list[Figure] = []
    at = end = 0
    while (match := figure_pattern().match(text, at)) and (figure := figure_of(match)):
        found.append(figure)
        end = match.end() + (text[match.end() : match.end() + 1] in (")", "]") and len(found) > 1)
        between = _BETWEEN.match(text, end)
        if not between:
            break
        at = between.end()
    return tuple(found), text[end:]


def figure_of(match: re.Match[str]) -> Figure | None:
    """The figure in a match of `figure_pattern`. None if its digits make no number, or its units conflict."""
    unit, late_unit = (
        unit_named(text or "") or "" for text in (match["unit"], match["late_unit"] or match["end_unit"])
    )
    own, other = _number(match["digits"]), match["even"] or match["plus"] or match["late_plus"] or match["end"]
    second = _number(other) if other else None
    if own is None or (other and second is None):
        return None
    figure = own._replace(number=-own.number if match["sign"] == "-" else own.number, unit=unit)
    if second is None:
        return figure
    if match["end"]:
        return _range(figure, second._replace(unit=late_unit))
    return _with_tolerance(figure, second, late_unit)


def _with_tolerance(figure: Figure, tolerance: Figure, late_unit: str) -> Figure | None:
    """The upper end of a figure such as "23 ± 1 dB", whose last unit may be the tolerance's."""
    unit = figure.unit
    if unit and late_unit not in ("", unit, "dB" if unit == "dBm" else unit):
        return None
    unit = unit or ("" if late_unit == "dB" else late_unit)
    number = round(figure.number + tolerance.number, 12)
    return Figure(number, max(figure.decimals, tolerance.decimals), unit, has_tolerance=True)


def _range(low: Figure, high: Figure) -> Figure:
    """The range between two figures. A unit at the end holds for both."""
    upper_end = high.number * (unit_factor(high.unit, low.unit) or 1.0)
    ends = sorted((low.number, upper_end))
    return low._replace(number=ends[0], upper_end=ends[1], unit=low.unit or high.unit)


def _number(digits: str) -> Figure | None:
    """A lone comma marks decimals. Beside a point, or twice, it marks thousands."""
    mantissa, _, exponent = digits.replace("'", "").replace(" ", "").partition("e")
    has_open_comma = bool(re.fullmatch(r"[1-9]\d{0,2},\d{3}", mantissa)) and not exponent
    grouped = re.fullmatch(r"[1-9]\d{0,2}([,.])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?", mantissa)
    if grouped and len(re.findall("[.,]", mantissa)) > 1:
        mantissa = mantissa.replace(grouped[1], "")
    mantissa = mantissa.replace(",", ".")
    if mantissa.count(".") > 1:
        return None
    number, decimals = float(f"{mantissa}e{exponent or 0}"), len(mantissa.partition(".")[2]) - int(exponent or 0)
    if not number < LARGEST or decimals > _MOST_DECIMALS:
        return None
    return Figure(number, max(decimals, 0), has_open_comma=has_open_comma)

"""The unit that a lab's heading or cell names."""

import re
from functools import lru_cache

from ter_xl.labs.finding.items import Item
from ter_xl.sheets.units import ANY_UNIT, plain_text, unit_factor, unit_named, units_of

POWER_UNITS, DENSITY_UNITS, GAIN_UNITS = units_of("power"), units_of("density"), units_of("gain")
LENGTH_UNITS, FREQUENCY_UNITS = units_of("length"), units_of("frequency")
# A higher number under the heading "Tolerance" is a power.
MOST_TOLERANCE_DB = 6

_UNIT = re.compile(rf"(?<![a-z])(?:{ANY_UNIT})(?![a-z])")
_ONLY_UNIT = re.compile(rf"[(\[]?(?:{ANY_UNIT})[)\]]?")
# These are words too, unless they stand in brackets or alone.
_SHORT = ("w", "m", "in")


@lru_cache(maxsize=16384)
def unit_of(heading: str) -> str:
    """The unit of a column: the last that its heading names. One after a number, as in "at 20 cm", is not."""
    text, found = plain_text(heading[:300]), ""
    for match in _UNIT.finditer(text):
        before, after = text[: match.start()].rstrip(), text[match.end() :].lstrip()
        set_apart = before[-1:] in ("", "(", "[") and after[:1] in ("", ")", "]")
        after_number = re.search(r"(?<![a-z\d.])\d[\d.]*$", before[-20:]) is not None
        if not after_number and (set_apart or match[0] not in _SHORT):
            found = unit_named(match[0]) or found
    return found


def is_unit(item: Item) -> bool:
    """Whether a cell holds a unit and nothing else."""
    return len(item.text) < 14 and bool(_ONLY_UNIT.fullmatch(plain_text(item.text)))


def unit_in_cell(item: Item) -> str:
    return item.figures[0].unit if item.figures else ""


def size_mm(unit: str) -> float:
    """The size in mm of a unit of length. A length with no unit is in mm."""
    return unit_factor(unit, "mm") or 1.0

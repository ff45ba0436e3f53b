"""The one list of units and their spellings, for the template and for a lab's own tables."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

from ter_xl.names import key, plain

W_KG, MW_KG, W_M2, MW_CM2, RATIO = "W/kg", "mW/kg", "W/m²", "mW/cm²", "ratio"
V_M, A_M, MICROTESLA, DBUV_M, NUMERIC = "V/m", "A/m", "µT", "dBµV/m", "numeric"
EXPOSURE_UNITS = (W_KG, W_M2, MW_CM2, RATIO)
# No real level is this high, and a higher one would overflow.
_MOST_DB = 300


class Unit(NamedTuple):
    name: str
    quantity: str
    # In the quantity's base unit. For a level in decibels: what is added to make it one over the base unit.
    size: float
    # A regular expression, for text in lower case.
    spelling: str
    # For a level: the decibels of a tenfold rise. It is 10 for a power, and 20 for a field.
    per_decade: int = 0


# A PDF often loses a raised 2, or sets it apart.
_SQUARED = r"(?: ?\^? ?2)?"
# The base units are W/kg, mW/cm², V/m, mW, MHz and mm. A gain or a share is a plain factor.
_UNITS = (
    Unit(MW_KG, "SAR", 0.001, r"mw ?/ ?kg"),
    Unit(W_KG, "SAR", 1.0, r"w ?/ ?k ?g|mw ?/ ?g|w ?[·⋅.]? ?kg\^?-1|w per kg"),
    Unit(MW_CM2, "density", 1.0, rf"m ?w ?/ ?c ?m{_SQUARED}|mw ?[·⋅.]? ?cm\^?-2"),
    Unit("µW/cm²", "density", 0.001, rf"[uμ]w ?/ ?cm{_SQUARED}"),
    Unit("mW/m²", "density", 0.0001, rf"mw ?/ ?m{_SQUARED}"),
    Unit(W_M2, "density", 0.1, rf"w ?/ ?sq ?m|w ?/ ?m{_SQUARED}|w ?[·⋅.]? ?m\^?-2"),
    Unit(DBUV_M, "field", -120.0, r"db ?\(?[uμ]v ?/ ?m", per_decade=20),
    Unit(V_M, "field", 1.0, r"v ?/ ?m"),
    Unit(A_M, "magnetic field", 1.0, r"a ?/ ?m"),
    Unit(MICROTESLA, "flux density", 1.0, "[uμ]t"),
    Unit("dBm", "power", 0.0, "dbm", per_decade=10),
    Unit("dBW", "power", 30.0, "dbw", per_decade=10),
    Unit("dBi", "gain", 0.0, "dbic?", per_decade=10),
    Unit("dBd", "gain", 2.15, "dbd", per_decade=10),
    Unit("dB", "step", 0.0, "db", per_decade=10),
    Unit("mW", "power", 1.0, "mw|milliwatts?"),
    Unit("µW", "power", 0.001, "[uμ]w"),
    Unit("W", "power", 1000.0, "watts?|w"),
    Unit("MHz", "frequency", 1.0, "mhz"),
    Unit("GHz", "frequency", 1000.0, "ghz"),
    Unit("kHz", "frequency", 0.001, "khz"),
    Unit("mm", "length", 1.0, "mm"),
    Unit("cm", "length", 10.0, "cm|centimet(?:er|re)s?"),
    Unit("m", "length", 1000.0, "met(?:er|re)s?|m"),
    Unit("in", "length", 25.4, "inch(?:es)?|in"),
    Unit("%", "percentage", 0.01, "%|percent"),
    Unit(NUMERIC, "gain", 1.0, r"numeric(?:al)?|linear|num\.?|unitless"),
)
UNITS = {unit.name: unit for unit in _UNITS}
# Matches any unit, and has no group of its own.
ANY_UNIT = "|".join(f"(?:{unit.spelling})" for unit in _UNITS)
_EACH_UNIT = re.compile("|".join(f"({unit.spelling})" for unit in _UNITS))
_RATIO_WORDS = (RATIO, "er", "ratiotolimit", "exposureratio")


def units_of(quantity: str) -> tuple[str, ...]:
    return tuple(unit.name for unit in _UNITS if unit.quantity == quantity)


def quantity_of(unit: str) -> str:
    """Blank for no unit."""
    return UNITS[unit].quantity if unit in UNITS else ""


def is_level(unit: str) -> bool:
    """Whether the unit is in decibels."""
    return unit in UNITS and bool(UNITS[unit].per_decade)


def plain_text(text: str) -> str:
    """A text in lower case and with one kind of slash, as the spellings expect it."""
    return plain(text).replace("∕", "/").replace("⁄", "/")


@lru_cache(maxsize=16384)
def unit_named(text: str) -> str | None:
    """The standard spelling of a unit: 'W/m²' for 'w/m^2'. "1g W/kg" and "W/kg, 10g" name a mass as well."""
    spelling = re.sub(r"[±]|\*\*", "", plain_text(text[:60])).strip(" .")
    without_mass = re.sub(r"^10? ?-?g( ?sar)?,? ?|,? ?10? ?-?g$|^sar,? ?", "", spelling)
    for candidate in (spelling, without_mass, without_mass.replace(" ", "")):
        if key(candidate) in _RATIO_WORDS:
            return RATIO
        if match := _EACH_UNIT.fullmatch(candidate):
            return _UNITS[(match.lastindex or 1) - 1].name
    return None


def unit_factor(given: str, wanted: str) -> float | None:
    """What turns a number in one unit into the other; None if no factor does. Levels differ by `unit_offset`."""
    if given == wanted == RATIO:
        return 1.0
    if not quantity_of(given) or quantity_of(given) != quantity_of(wanted) or is_level(given) != is_level(wanted):
        return None
    return 1.0 if is_level(given) else UNITS[given].size / UNITS[wanted].size


def unit_offset(given: str, wanted: str) -> float:
    """What is added to a level to give it in another unit, such as 2.15 from dBd to dBi."""
    are_levels = is_level(given) and unit_factor(given, wanted)
    return UNITS[given].size - UNITS[wanted].size if are_levels else 0.0


def to_base(number: float, unit: str) -> float:
    if unit not in UNITS:
        return number
    _, _, size, _, per_decade = UNITS[unit]
    return math.pow(10, (min(max(number, -_MOST_DB), _MOST_DB) + size) / per_decade) if per_decade else number * size


def from_base(number: float, unit: str) -> float:
    if unit not in UNITS:
        return number
    _, _, size, _, per_decade = UNITS[unit]
    return per_decade * math.log10(max(number, 1e-30)) - size if per_decade else number / size

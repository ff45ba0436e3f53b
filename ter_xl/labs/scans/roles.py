"""What headings, units and cells propose that each column of a table of scans is."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

from ter_xl.labs.finding.context import conditions_in
from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.lines import is_position
from ter_xl.labs.finding.raw_table import SAMPLE_ROWS, RawTable
from ter_xl.labs.finding.units import DENSITY_UNITS, FREQUENCY_UNITS, LENGTH_UNITS, MOST_TOLERANCE_DB, POWER_UNITS
from ter_xl.labs.finding.vocabulary import WORDS, meaning, says
from ter_xl.labs.model import CONDITION, DISTANCE, FREQUENCY, IGNORED, LABEL, POSITION, TRANSMITTER, most
from ter_xl.names import plain
from ter_xl.sheets.units import MW_KG, W_KG
from ter_xl.template.conversion import AS_PRINTED

SIDE, ANTENNA, MODE, STATE = "Side of the head", "Antenna", "Mode", "Power state"
POWER, TUNE_UP, TOLERANCE = "Measured power", "Tune-up limit", "Tolerance"
TUNE_UP_FACTOR, DUTY_FACTOR, OTHER_FACTOR = "Tune-up factor", "Duty factor", "Other factor"
DUTY, MAX_DUTY, DRIFT = "Duty cycle", "Max duty cycle", "Drift"
MEASURED, REPORTED, TYPED = "Measured SAR", "Reported SAR", "Reported SAR, typed"
MEASURED_APD, REPORTED_APD = "Measured APD", "Reported APD"
MEASURED_IN_USE, REPORTED_IN_USE = "Measured SAR at operating duty", "Reported SAR at operating duty"
PEAK, X, Y, Z = "Peak (x, y, z)", "Peak x", "Peak y", "Peak z"
ROLES = (
    *(CONDITION, POSITION, SIDE, DISTANCE, TRANSMITTER, ANTENNA, MODE, STATE, FREQUENCY),
    *(POWER, TUNE_UP, TOLERANCE, TUNE_UP_FACTOR, DUTY, MAX_DUTY, DUTY_FACTOR, OTHER_FACTOR, DRIFT),
    *(f"{role}{mass}" for role, mass in product((MEASURED, REPORTED), ("", " 1g", " 10g"))),
    *(MEASURED_IN_USE, REPORTED_IN_USE, TYPED, MEASURED_APD, REPORTED_APD, PEAK, X, Y, Z, LABEL, IGNORED),
)
LABELS = (CONDITION, POSITION, SIDE, DISTANCE, ANTENNA, MODE, STATE)
SARS = (MEASURED, REPORTED, MEASURED_IN_USE, REPORTED_IN_USE)
# Only the unit is known; arithmetic must show the rest.
SOME_SAR, SOME_APD, SOME_POWER, SOME_FACTOR, SOME_NUMBER, SOME_TEXT = "sar", "apd", "power", "factor", "number", "text"

_BY_WORD = {
    "drift": DRIFT, "peak": PEAK, "x": X, "y": Y, "z": Z, "crest": SOME_FACTOR, "duty_factor": DUTY_FACTOR,
    "other_factor": OTHER_FACTOR, "tune_up_factor": TUNE_UP_FACTOR, "max_duty": MAX_DUTY, "duty": DUTY, "state": STATE,
    "distance": DISTANCE, "condition": CONDITION, "position": POSITION, "side": SIDE, "antenna": ANTENNA,
    "band": TRANSMITTER, "mode": MODE, "frequency": FREQUENCY, "own": LABEL,
}  # fmt: skip
_FACTORS = (TUNE_UP_FACTOR, DUTY_FACTOR, OTHER_FACTOR, SOME_FACTOR)
_SAR_BY_WORD = {"own": LABEL, "typed": TYPED, "reported": REPORTED, "measured": MEASURED, "": SOME_SAR}
_POWER_BY_WORD = {"own": LABEL, "tune_up": TUNE_UP, "highest": TUNE_UP, "power": POWER, "plain": POWER, "": SOME_POWER}
_APD_OF_SAR = {MEASURED: MEASURED_APD, REPORTED: REPORTED_APD, SOME_SAR: SOME_APD}
# A factor that makes up for a duty cycle is below this; a duty cycle in per cent is above.
_LEAST_PERCENTAGE = 10


def propose(raw: RawTable) -> dict[int, str]:
    """The likely role of each column. A mass that the user chose is left off; `mass_of` gives it."""
    roles = {}
    for col in raw.columns:
        chosen = raw.choice.roles.get(col, "")
        roles[col] = re.sub(" 10?g$", "", chosen) if chosen in ROLES else _role(raw, col)
    return roles


def mass_of(raw: RawTable, col: int) -> int | None:
    """A column's averaging mass, from the lowest heading that names one. Logs also give SAR over 8 g."""
    for text in (raw.choice.roles.get(col, ""), *(item.text for item in reversed(raw.headings(col)))):
        if len(masses := {found[0] for found in WORDS["mass"].finditer(plain(text))}) == 1:
            return int(re.sub(r"\D", "", masses.pop()))
    return None


@dataclass
class _Column:
    """What the rules go by: a column's headings, its unit and its first cells."""

    raw: RawTable
    col: int

    def __post_init__(self) -> None:
        raw, col = self.raw, self.col
        self.unit, self.heading = raw.unit(col), raw.heading(col)
        # The lowest first.
        self.headings = [item.text for item in reversed(raw.headings(col))]
        self.lowest = self.headings[0] if self.headings else ""
        # The role that any of its headings names, and that which the lowest names.
        self.named = next((_BY_WORD[word] for text in self.headings if (word := meaning(text, "scans"))), "")
        self.own = _BY_WORD.get(meaning(self.lowest, "scans"), "")
        if self.named == TUNE_UP_FACTOR and meaning(self.heading, "scans") == "duty_factor":
            self.named = self.own = DUTY_FACTOR
        self.items = raw.below(col)[:SAMPLE_ROWS]
        self.texts = [item.text for item in self.items if not item.is_value]
        self.numbers = [item.number for item in self.items if item.number is not None]
        self.has_figures = any(item.figures for item in self.items)


def _set_aside(column: _Column) -> str:
    if "ignore" in column.headings:
        return IGNORED
    return LABEL if column.heading.startswith(AS_PRINTED) else ""


def _peak_or_drift(column: _Column) -> str:
    return column.named if column.named == PEAK or column.own in (X, Y, Z, DRIFT) else ""


def _bandwidth(column: _Column) -> str:
    """A bandwidth is a label. Its cells may say "20M", which is no distance, or "20 MHz", which is no frequency."""
    is_named = says(column.lowest, "bandwidth") and column.own in (LABEL, FREQUENCY)
    return LABEL if is_named else ""


def _words(column: _Column) -> str:
    return _by_cells(column.texts, column.named) if len(column.texts) > len(column.numbers) else ""


def _factor_or_duty(column: _Column) -> str:
    """A factor or a duty cycle. A factor may stand under a heading that spans the columns of SAR."""
    is_factor = column.own in _FACTORS and not (says(column.lowest, "sar") and column.unit == W_KG)
    is_duty = column.named in (DUTY, MAX_DUTY) and column.unit not in (W_KG, *POWER_UNITS)
    return _duty_or_factor(column, column.own or column.named) if is_factor or is_duty else ""


def _exposure(column: _Column) -> str:
    """SAR, or absorbed power density. The number of a plot may stand under their heading too."""
    if column.unit not in (W_KG, MW_KG, *DENSITY_UNITS) and (column.unit or not says(column.heading, "sar")):
        return ""
    if (column.texts and not column.numbers) or (column.own == LABEL and not says(column.lowest, "sar")):
        return LABEL
    role = _SAR_BY_WORD[_first_meaning(column.headings, "sar", weak="measured")]
    return _APD_OF_SAR.get(role, LABEL) if column.unit in DENSITY_UNITS else role


def _tolerance(column: _Column) -> str:
    return TOLERANCE if meaning(column.heading, "far_field") == "tolerance" and _is_tolerance(column.items) else ""


def _power(column: _Column) -> str:
    is_named = column.unit in ("", "dB") and not column.own and meaning(column.heading, "powers")
    names_mass = not column.unit and says(column.heading, "mass")
    if (column.unit in POWER_UNITS or is_named) and column.has_figures and not names_mass:
        return _POWER_BY_WORD[_first_meaning(column.headings, "powers", weak="plain")]
    return ""


def _sar_by_its_mass(column: _Column) -> str:
    """SAR under a heading with no unit, such as "Measured 1g"."""
    if column.numbers and not column.unit and not column.own and says(column.heading, "mass"):
        return _SAR_BY_WORD[_first_meaning(column.headings, "sar", weak="measured")]
    return ""


def _distance(column: _Column) -> str:
    return DISTANCE if column.unit in LENGTH_UNITS and column.named not in (POSITION, CONDITION) else ""


def _frequency(column: _Column) -> str:
    """A column in a unit of frequency, unless it holds names such as "5 GHz WLAN"."""
    is_name = any(says(text, "radio") for text in column.texts)
    is_other = is_name or column.own == LABEL or says(column.heading, "bandwidth")
    return FREQUENCY if column.unit in FREQUENCY_UNITS and column.has_figures and not is_other else ""


def _anything_else(column: _Column) -> str:
    if column.named:
        return column.named
    if len(column.texts) > len(column.numbers):
        return SOME_TEXT
    return SOME_NUMBER if any(item.is_decimal for item in column.items) else LABEL


# The first rule that gives a role holds.
_RULES = (
    _set_aside,
    _peak_or_drift,
    _bandwidth,
    _words,
    _factor_or_duty,
    _exposure,
    _tolerance,
    _power,
    _sar_by_its_mass,
    _distance,
    _frequency,
    _anything_else,
)


def _role(raw: RawTable, col: int) -> str:
    column = _Column(raw, col)
    return next(role for rule in _RULES if (role := rule(column)))


def _is_tolerance(items: list[Item]) -> bool:
    """Whether the column holds bare tolerances in dB, and not powers such as 23 ± 1."""
    figures = [item.figures[0] for item in items if item.figures]
    return bool(figures) and all(not f.has_tolerance and 0 <= f.number <= MOST_TOLERANCE_DB for f in figures)


def _first_meaning(headings: list[str], section: str, weak: str) -> str:
    """The meaning of the lowest heading, unless that is just "SAR" or "Power" and one above says more."""
    found = [word for text in headings if (word := meaning(text, section))]
    if found[:1] == [weak] and re.search("meas", plain(headings[0])):
        return weak
    return next((word for word in found if word != weak), weak if found else "")


def _by_cells(texts: list[str], named: str) -> str:
    """The role that the words in a column's cells show. `named` is the role that its heading gives."""

    def mostly(fits: Callable[[str], object]) -> bool:
        return most(sum(bool(fits(text)) for text in texts), len(texts))

    if named != SIDE and mostly(is_position):
        return POSITION
    if named in (POSITION, CONDITION, MODE, "") and all(conditions_in(text) and len(text) < 30 for text in texts):
        return CONDITION
    if named:
        return ""
    if mostly(lambda text: WORDS["antenna"].fullmatch(plain(text))):
        return ANTENNA
    if mostly(lambda text: says(text, "state")):
        return STATE
    if mostly(lambda text: plain(text) in ("cheek", "touch", "tilt", "tilted")):
        return POSITION
    if mostly(lambda text: text.count(",") in (2, 3) and not re.search("[A-Za-z]", text)):
        return PEAK
    return TRANSMITTER if mostly(lambda text: says(text, "radio")) else ""


def _duty_or_factor(column: _Column, named: str) -> str:
    """Tells a duty cycle from its factor. Labs head both with either name, so the numbers decide."""
    if named not in (DUTY, DUTY_FACTOR):
        return named
    numbers = column.numbers
    if any(":" in item.text for item in column.items):
        return DUTY
    if named == DUTY_FACTOR:
        # One of them may be a misprint.
        are_factors = most(sum(1 < number < _LEAST_PERCENTAGE for number in numbers), len(numbers))
        is_duty = _looks_like_duty(column) and max(numbers, default=0) > 1
        return DUTY if is_duty and not are_factors else DUTY_FACTOR
    return DUTY if _looks_like_duty(column) or set(numbers) <= {1.0} else SOME_FACTOR


def _looks_like_duty(column: _Column) -> bool:
    """Whether it is in per cent, or has a number that no duty factor can be."""
    return column.unit == "%" or any(not 1 <= number < _LEAST_PERCENTAGE for number in column.numbers)

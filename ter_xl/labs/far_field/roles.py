"""What a column of such a table can be, by the words of its heading and the quantity of its unit."""

import re
from typing import NamedTuple

from ter_xl.labs.finding.vocabulary import meaning, meanings, says
from ter_xl.labs.model import CONDITION, DISTANCE, FREQUENCY, IGNORED, LABEL, LIMIT, POSITION, TOTAL, TRANSMITTER
from ter_xl.sheets.units import DBUV_M, quantity_of

POWER, EIRP, ERP, MEASURED_FIELD = "Conducted power", "EIRP", "ERP", "Field strength at 3 m"
TOLERANCE, GAIN, LOSS, DUTY = "Tolerance", "Antenna gain", "Cable loss", "Duty cycle"
DENSITY, FIELD, FIGURE, ESTIMATE = "Power density", "Field strength", "Exclusion figure", "Estimated SAR"
RATIO, MARGIN, REACH, HIGHEST_GAIN = "Ratio to limit", "Margin", "Compliance distance", "Highest allowed gain"
POWERS = (POWER, EIRP, ERP)
EXPOSURES = (DENSITY, FIELD, FIGURE, ESTIMATE)
ROLES = (
    *(TRANSMITTER, CONDITION, POSITION, FREQUENCY, DISTANCE, *POWERS, MEASURED_FIELD, TOLERANCE, GAIN, LOSS, DUTY),
    *(*EXPOSURES, LIMIT, RATIO, MARGIN, REACH, HIGHEST_GAIN, TOTAL, LABEL, IGNORED),
)


class _Rule(NamedTuple):
    # An entry of the vocabulary's section far_field.
    word: str
    # Those of the units that it holds for. "none" is a column with no unit, and "step" one in dB.
    quantities: tuple[str, ...]
    # With several, the column's own arithmetic decides.
    roles: tuple[str, ...]
    # Words of the vocabulary that the heading must have, and must not have.
    also: str = ""
    unless: str = ""


_FIELDS = ("field", "magnetic field", "flux density")
# The first rule that fits a heading holds.
_RULES = (
    _Rule("label", ("none", "frequency"), (LABEL,), unless="frequency"),
    _Rule("total", ("none", "density", "percentage", "SAR"), (TOTAL,)),
    _Rule("ratio", ("none", "percentage"), (RATIO,)),
    _Rule("margin", ("none", "power", "density", "step", "percentage"), (MARGIN,)),
    _Rule("highest_gain", ("gain", "step"), (HIGHEST_GAIN,)),
    _Rule("gain", ("none", "gain", "step"), (GAIN,)),
    _Rule("loss", ("none", "step"), (LOSS,)),
    _Rule("duty", ("none", "step", "percentage"), (DUTY,)),
    _Rule("tolerance", ("none", "power", "step"), (TOLERANCE,)),
    _Rule("power", ("power",), (POWER,), also="tune_up", unless="threshold"),
    _Rule("estimate", ("none", "SAR"), (ESTIMATE,)),
    _Rule("reach", ("length",), (REACH,)),
    _Rule("figure", ("none",), (FIGURE,)),
    _Rule("figure", ("power",), (LIMIT,)),
    _Rule("limit", ("none",), (LABEL,), also="power_limit"),
    _Rule("limit", ("none",), (FIGURE, LIMIT), also="threshold", unless="limit"),
    _Rule("limit", ("none", "power", "density", *_FIELDS, "percentage", "SAR"), (LIMIT,)),
    _Rule("frequency", ("none", "frequency"), (FREQUENCY,)),
    _Rule("distance", ("none", "length"), (DISTANCE,)),
    _Rule("density", ("none", "density"), (DENSITY,)),
    _Rule("result", ("density",), (DENSITY,), unless="limit"),
    _Rule("result", ("field",), (FIELD,), unless="limit"),
    _Rule("result", ("none",), (FIGURE, RATIO, DENSITY), unless="limit"),
    _Rule("result", ("power",), (POWER,), also="outcome", unless="limit"),
    _Rule("power", ("none", "power", "step"), (POWER,)),
    _Rule("field", _FIELDS, (FIELD,)),
)
# Where no word names a column. It is the first of these, unless arithmetic shows another.
_BY_QUANTITY = {
    "frequency": (FREQUENCY,),
    "length": (DISTANCE, REACH),
    "power": (POWER, LIMIT, TOLERANCE, MARGIN),
    "density": (DENSITY, LIMIT, TOTAL, MARGIN),
    **dict.fromkeys(_FIELDS, (FIELD, LIMIT)),
    "gain": (GAIN, HIGHEST_GAIN),
    "step": (TOLERANCE, LOSS, GAIN, DUTY, MARGIN, HIGHEST_GAIN),
    "percentage": (DUTY, RATIO, TOTAL, MARGIN, LIMIT),
    "SAR": (ESTIMATE, LIMIT, TOTAL),
    "none": (GAIN, FIGURE, RATIO, LIMIT, TOTAL),
}
_BRACKETS = re.compile(r"[(\[].*")


def propose(headings: list[str], unit: str) -> tuple[tuple[str, ...], bool]:
    """The roles that a column of numbers may have, and whether its words name one. The lowest heading is first."""
    quantity, whole = quantity_of(unit) or "none", " ".join(reversed(headings))
    if "ignore" in headings:
        return (IGNORED,), True
    if headings and says(headings[0], "step"):
        return (LABEL,), True
    if unit == DBUV_M:
        return (MEASURED_FIELD,), True
    for text in (*headings, whole):
        words = meanings(text, "far_field") or meanings(_BRACKETS.sub("", text).strip(), "far_field")
        for rule in _RULES:
            is_excepted = (rule.also and not says(text, rule.also)) or (rule.unless and says(whole, rule.unless))
            if rule.word in words and quantity in rule.quantities and not is_excepted:
                return ((kind_of_power(whole),) if rule.roles == (POWER,) else rule.roles), True
    # D01's limit may be headed "1-g SAR" and no more.
    if not unit and says(whole, "only_mass"):
        return (LIMIT,), True
    return _BY_QUANTITY[quantity], len(_BY_QUANTITY[quantity]) == 1


def kind_of_power(text: str) -> str:
    return {"eirp": EIRP, "erp": ERP}.get(meaning(text, "radiated"), POWER)

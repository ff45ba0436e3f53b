"""What a column's unit allows it to be, and what its heading proposes."""

import re

from ter_xl.labs.finding.units import A_M, DBUV_M, IN_MHZ, IN_MM, IN_MW_CM2, MICROTESLA, NUMERIC, POWER_UNITS, V_M
from ter_xl.labs.finding.vocabulary import meaning, meanings, says
from ter_xl.labs.model import CONDITION, DISTANCE, FREQUENCY, IGNORED, LABEL, LIMIT, POSITION, TOTAL, TRANSMITTER
from ter_xl.sheets.units import W_KG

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

_BRACKETS = re.compile(r"[(\[].*")
_BY_WORD = {
    "total": TOTAL, "ratio": RATIO, "margin": MARGIN, "highest_gain": HIGHEST_GAIN, "gain": GAIN, "loss": LOSS,
    "duty": DUTY, "tolerance": TOLERANCE, "estimate": ESTIMATE, "reach": REACH, "figure": FIGURE, "limit": LIMIT,
    "frequency": FREQUENCY, "distance": DISTANCE, "density": DENSITY, "power": POWER, "label": LABEL,
}  # fmt: skip
# What each unit may be. A column whose heading settles nothing is the first, unless arithmetic shows another.
_BY_UNIT = {
    **dict.fromkeys(IN_MHZ, (FREQUENCY,)),
    **dict.fromkeys(IN_MM, (DISTANCE, REACH)),
    **dict.fromkeys(POWER_UNITS, (POWER, LIMIT, TOLERANCE, MARGIN)),
    **dict.fromkeys(IN_MW_CM2, (DENSITY, LIMIT, TOTAL, MARGIN)),
    **dict.fromkeys((V_M, A_M, MICROTESLA), (FIELD, LIMIT)),
    **dict.fromkeys(("dBi", "dBd", NUMERIC), (GAIN, HIGHEST_GAIN)),
    "dB": (TOLERANCE, LOSS, GAIN, DUTY, MARGIN, HIGHEST_GAIN, POWER),
    "%": (DUTY, RATIO, TOTAL, MARGIN, LIMIT),
    DBUV_M: (MEASURED_FIELD,),
    W_KG: (ESTIMATE, LIMIT, TOTAL),
    "": (GAIN, FIGURE, RATIO, LIMIT, TOTAL, DENSITY, FIELD, FREQUENCY, DISTANCE, DUTY, POWER, MARGIN, TOLERANCE),
}
_OPEN_WITHOUT_UNIT = (GAIN, FIGURE, RATIO, LIMIT, TOTAL)


def propose(headings: list[str], unit: str) -> tuple[tuple[str, ...], bool]:
    """The roles that a column of numbers may have, and whether its words name one. The lowest heading is first."""
    allowed = _BY_UNIT.get(unit, ())
    whole = " ".join(reversed(headings))
    if "ignore" in headings:
        return (IGNORED,), True
    if headings and says(headings[0], "step"):
        return (LABEL,), True
    for text in (*headings, whole):
        if says(text, "tune_up") and unit in POWER_UNITS and not says(text, "threshold"):
            return (TOLERANCE if meaning(text, "far_field") == "tolerance" else _kind_of_power(whole),), True
        for word in meanings(text, "far_field") or meanings(_BRACKETS.sub("", text).strip(), "far_field"):
            role = _BY_WORD.get(word)
            if role == LABEL and (not unit or unit in IN_MHZ) and not says(whole, "frequency"):
                return (LABEL,), True
            if role == POWER and (unit in POWER_UNITS or unit in ("", "dB")):
                return (_kind_of_power(whole),), True
            if (
                role == LIMIT
                and not unit
                and meanings(text, "far_field")[1:] == ("power",)
                and not says(text, "threshold")
            ):
                return (LABEL,), True
            if role == LIMIT and not unit and says(text, "threshold") and not says(whole, "limit"):
                return (FIGURE, LIMIT), True
            if role in allowed:
                return (role,), True
            if role and not unit and role in (ESTIMATE, LOSS):
                return (role,), True
            if word == "figure" and unit in POWER_UNITS:
                return (LIMIT,), True
            if word == "result" and unit in (*IN_MW_CM2, V_M) and not says(whole, "limit"):
                return allowed[:1], True
            if word == "result" and not unit and not says(whole, "limit"):
                return (FIGURE, RATIO, DENSITY), True
    if unit in (V_M, A_M) and says(whole, "field"):
        return (FIELD,), True
    return allowed if unit else _OPEN_WITHOUT_UNIT, len(allowed) == 1


def _kind_of_power(heading: str) -> str:
    return {"eirp": EIRP, "erp": ERP}.get(meaning(heading, "radiated"), POWER)

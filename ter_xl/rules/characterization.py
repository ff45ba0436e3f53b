"""Part 0: power limits from design targets, as in the filings of BCG-E8688A and 2ACCJN042."""

import math
from collections.abc import Iterable

from ter_xl.rules.rounding import over
from ter_xl.rules.scaling import from_db

SYSTEM_CHECK_DB = 0.66
COVERAGE_FACTOR = 2
# Each distribution's divisor is the root of this.
DIVISOR_SQUARED = {"Normal": 1, "Rectangular": 3, "Triangular": 6, "U-shaped": 2}
WITHIN, BELOW, ABOVE = "Within ±u", "Below −u", "Above +u"


def to_db(ratio: float) -> float:
    return 10 * math.log10(ratio)


def target_ceiling(limit: float, uncertainty_db: float) -> float:
    """A design target must be below limit × 10^(−uncertainty / 10), in the limit's unit."""
    return limit * from_db(-uncertainty_db)


def power_at_target_dbm(power_dbm: float, target: float, exposure: float) -> float:
    """The power at which SAR or PD, known at `power_dbm`, equals its target (in the same unit)."""
    return power_dbm + to_db(target / exposure)


def frame_average_dbm(burst_dbm: float, duty_percent: float) -> float:
    return burst_dbm + to_db(duty_percent / 100)


def housing_delta_db(simulated_w_m2: float, measured_w_m2: float) -> float:
    return to_db(simulated_w_m2 / measured_w_m2)


def housing_correction_db(delta_min_db: float, txagc_db: float) -> tuple[float, str]:
    """What is added to a beam's simulated limit, and which of the three cases applied."""
    if over(-delta_min_db, txagc_db):
        return delta_min_db + txagc_db, BELOW
    if over(delta_min_db, txagc_db):
        return delta_min_db - txagc_db, ABOVE
    return 0.0, WITHIN


def standard_uncertainty_db(value_db: float, distribution: str, ci: float) -> float:
    return value_db / math.sqrt(DIVISOR_SQUARED[distribution]) * ci


def combined_uncertainty_db(terms_db: Iterable[float]) -> float:
    """The root of the sum of squares."""
    return math.hypot(*terms_db)

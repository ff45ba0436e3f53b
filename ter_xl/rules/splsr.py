"""The SAR to peak location separation ratio (KDB 447498, as quoted in filings)."""

import math
from typing import NamedTuple

from ter_xl.rules.rounding import half_up, over

# x and y in mm, and z if it is known.
Point = tuple[float, float, float | None]


class Criterion(NamedTuple):
    # Whether ratios to the limit are added, and not SAR in W/kg.
    on_ratios: bool
    limit: float


def criterion(d04: bool, mass_g: int) -> Criterion:
    """D04 gives no form for 10 g, so that of D01 serves."""
    if mass_g == 10:
        return Criterion(False, 0.10)
    return Criterion(True, 0.02) if d04 else Criterion(False, 0.04)


def distance_mm(a: Point, b: Point) -> float:
    """The distance between two peaks: in three dimensions, or in two (never farther) if either has no z."""
    dz_mm = 0.0 if a[2] is None or b[2] is None else a[2] - b[2]
    return math.hypot(a[0] - b[0], a[1] - b[1], dz_mm)


def splsr(summed: float, separation_mm: float) -> float:
    """(a + b)^1.5 / R, with R in mm."""
    return float(summed**1.5 / separation_mm) if separation_mm > 1e-9 else math.inf


def passes(ratio: float, limit: float) -> bool:
    """Whether an SPLSR is within its limit, after rounding to two decimals."""
    return math.isfinite(ratio) and not over(half_up(ratio, 2), limit)

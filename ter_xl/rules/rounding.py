"""Rounding as Excel does it, and comparisons that ignore binary noise."""

import math
from typing import Any, TypeVar

# A float, an array or a Series.
Numeric = TypeVar("Numeric", bound=Any)
# Far above the noise of a sum of doubles near 1, and far below any digit that a lab types.
NOISE = 1e-12


def half_up(value: Numeric, decimals: int = 3) -> Numeric:
    """Round halves away from zero, as Excel's ROUND does: 0.2825 gives 0.283."""
    scale = 10.0**decimals
    # Only operators are used, so that this works on an array too. Adding 0.0 turns -0.0 into 0.0.
    sign = (value >= 0) * 2 - 1
    rounded: Numeric = (abs(value) * scale + (0.5 + 1e-9)) // 1 / scale * sign + 0.0
    return rounded


def denoised(value: float) -> float:
    """7.5 × 0.349 is 2.6175, and must not be stored a hair below it, where it would be shown as 2.617."""
    return round(value, 13)


def shown(value: float, decimals: int = 3) -> str:
    return f"{half_up(value, decimals):.{decimals}f}"


def beyond_one(ratio: float) -> str:
    """A ratio as text, with as many decimals as show that it is over 1."""
    return next((shown(ratio, decimals) for decimals in range(3, 12) if half_up(ratio, decimals) > 1), shown(ratio))


def over(value: Any, limit: Any = 1.0) -> Any:
    """Whether a value is above a limit by more than binary noise."""
    return value > limit + NOISE


def step(value: Numeric, as_displayed: bool) -> Numeric:
    """One step of a calculation: rounded to 3 decimals under `As displayed`, and else left alone."""
    return half_up(value) if as_displayed else value


def rounded_down(value: float, decimals: int) -> float:
    """A value rounded down, for a printed margin that may be used in full."""
    return math.floor(round(value * 10.0**decimals, 6)) / 10.0**decimals


def rounded_up(value: float, decimals: int) -> float:
    return math.ceil(round(value * 10.0**decimals, 6)) / 10.0**decimals

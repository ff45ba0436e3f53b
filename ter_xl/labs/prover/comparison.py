"""The one comparison of a printed number with what its inputs give. No other code counts last digits."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from enum import IntEnum
from typing import NamedTuple

from ter_xl.labs.finding.items import Item
from ter_xl.labs.prover.amounts import Amount, exact
from ter_xl.rules.rounding import half_up
from ter_xl.sheets.figures import Figure
from ter_xl.sheets.grid import Source
from ter_xl.sheets.units import from_base, is_level, quantity_of, to_base

# Digits beyond these are a spreadsheet's own, unless the number is very small.
_MOST_DECIMALS, _MOST_DECIMALS_IF_SMALL, _SMALL = 6, 9, 1e-3
_NOISE = 1e-11


class Outcome(IntEnum):
    """From the best to the worst."""

    SAME = 0
    # It is off by no more than the digits that are not printed can explain.
    NEAR = 1
    DIFFERS = 2


class Printed(NamedTuple):
    """A number as a lab prints it."""

    source: Source
    # All the digits that the cell holds, of which `decimals` are seen.
    number: float
    decimals: int
    unit: str = ""
    # Whether it is printed as "< 0.01".
    is_bound: bool = False

    @classmethod
    def of(cls, item: Item, decimals: int | None = None) -> "Printed":
        """The number of a cell as a plain value, whose unit plays no part."""
        number = item.number or 0.0
        return cls(
            item.source, number, _capped(item.digits if decimals is None else decimals, number), "", item.mark == "<"
        )

    @classmethod
    def of_figure(cls, figure: Figure, source: Source, unit: str = "", is_bound: bool = False) -> "Printed":
        return cls(source, figure.number, _capped(figure.decimals, figure.number), figure.unit or unit, is_bound)

    @property
    def seen(self) -> float:
        return half_up(self.number, self.decimals)

    @property
    def last_digit(self) -> float:
        return 10.0**-self.decimals

    @property
    def significant_digits(self) -> int:
        """The digits after the leading zeros. They tell how much a match proves: almost any formula gives 0.00."""
        digits = round(abs(self.number) / self.last_digit)
        return len(str(digits)) if digits and not self.is_bound else 0

    @property
    def amount(self) -> Amount:
        """The number as the input of a formula: anything that rounds to it."""
        seen, half = self.seen, self.last_digit / 2
        ends = (0.0 if self.is_bound else seen - half), seen + half
        numbers = (self.number, *ends, seen)
        value, low, high, carried = (to_base(number, self.unit) for number in numbers) if self.unit else numbers
        return Amount(value, min(low, value), max(high, value), carried, (self.source,))

    @property
    def given(self) -> Amount:
        """The number as an input that the lab may have chosen. A frequency, a distance or a round figure is exact."""
        is_round = (self.number * 2) % 1 == 0 and (self.decimals < 2 or is_level(self.unit))
        if is_round or quantity_of(self.unit) in ("frequency", "length"):
            return exact(to_base(self.number, self.unit), self.source)
        return self.amount

    def as_share(self) -> "Printed":
        """A ratio with no unit, also where it is printed in per cent."""
        if self.unit == "%":
            return self._replace(number=self.number / 100, decimals=self.decimals + 2, unit="")
        return self._replace(unit="")

    def after(self, recomputed: Amount) -> Amount:
        """The number as an input that is itself a result. The lab goes on from it as printed, or unrounded."""
        own = self.amount
        below = min(own.value - own.low, recomputed.value - recomputed.low)
        above = min(own.high - own.value, recomputed.high - recomputed.value)
        unrounded = min(recomputed.value, recomputed.carried, key=lambda track: abs(track - own.value))
        outcome = compare(self, recomputed)
        if outcome is Outcome.NEAR:
            return own._replace(carried=unrounded)
        value, other = (unrounded, own.value) if outcome is Outcome.SAME else (own.value, unrounded)
        return Amount(value, value - below, value + above, other, own.cells)


def _capped(decimals: int, number: float) -> int:
    return min(decimals, _MOST_DECIMALS_IF_SMALL if abs(number) < _SMALL else _MOST_DECIMALS)


def compare(printed: Printed, amount: Amount, is_cut: bool = False) -> Outcome:
    """Compares a printed number with what its inputs give.

    An exact half may go either way, since not every program rounds it up. With `is_cut`, the lab may cut the number
    short or round it up, so that it stands for twice the interval.
    """
    reach = printed.last_digit * (1 - 1e-6) if is_cut else printed.last_digit / 2 + _NOISE
    outcome = Outcome.DIFFERS
    for centre in (amount.value, amount.carried):
        numbers = centre, centre - (amount.value - amount.low), centre + (amount.high - amount.value)
        value, low, high = (from_base(number, printed.unit) for number in numbers) if printed.unit else numbers
        if abs(value - printed.number) <= reach or (printed.is_bound and value < printed.number):
            return Outcome.SAME
        seen = printed.seen
        if abs(value - seen) <= reach:
            return Outcome.SAME
        if low - reach <= seen and (printed.is_bound or seen <= high + reach):
            outcome = Outcome.NEAR
    return outcome


def follows(printed: Printed, amount: Amount | None, is_cut: bool = False) -> bool:
    return amount is not None and compare(printed, amount, is_cut) is not Outcome.DIFFERS


def rounds_to(value: float, printed: Printed) -> bool:
    """Whether a number, in its base unit, is printed so."""
    return compare(printed, exact(value)) is Outcome.SAME


def has_same_digits(value: float, printed: Printed) -> bool:
    """Whether ter-xl, which rounds a half up, would print the value as the lab did."""
    return abs(half_up(value, printed.decimals) - printed.seen) < 1e-9


def is_below(printed: Printed, value: float) -> bool:
    """Whether the printed number is below the value by more than a whole last digit, which no rounding explains."""
    return from_base(value, printed.unit) - printed.seen > printed.last_digit + _NOISE


class Known:
    """The numbers that were read, to look up where a summary or a line of text may repeat them."""

    def __init__(self, numbers: Iterable[float | None]) -> None:
        self._numbers = sorted({number for number in numbers if number is not None})

    def __bool__(self) -> bool:
        return bool(self._numbers)

    def __contains__(self, printed: Printed) -> bool:
        """Whether one of the numbers gives the printed one, rounded either way."""
        return any(printed.is_bound or follows(printed, exact(own), is_cut=True) for own in self._nearest(printed))

    def rounds_to(self, printed: Printed) -> bool:
        return any(printed.is_bound or rounds_to(own, printed) for own in self._nearest(printed))

    def _nearest(self, printed: Printed) -> list[float]:
        at = bisect_left(self._numbers, printed.amount.carried)
        return self._numbers[max(at - 1, 0) : at + 1]

    def reach(self, printed: Printed) -> bool:
        """Whether any of them is as high."""
        return bool(self) and printed.amount.carried <= self._numbers[-1]


class Precision:
    """How many decimals each number of a column has.

    Excel's General format drops final zeros, so a number's neighbours of like size say how precise it is.
    """

    def __init__(self, neighbours: Iterable[Item], least: int = 1) -> None:
        self._below_one = self._from_one = least
        for item in neighbours:
            if item.decimals is None and item.number is not None and item.digits <= 4:
                if item.number >= 1:
                    self._from_one = max(self._from_one, item.digits)
                else:
                    self._below_one = max(self._below_one, item.digits)

    def decimals(self, item: Item) -> int:
        if item.decimals is not None:
            return item.decimals
        return max(item.digits, self._from_one if (item.number or 0.0) >= 1 else self._below_one)

    def printed(self, item: Item) -> Printed:
        return Printed.of(item, self.decimals(item))


def printed_column(items: Sequence[Item | None], least: int = 1) -> list[Printed | None]:
    """The plain values of one column, with None for any other cell."""
    precision = Precision(filter(None, items), least)
    return [precision.printed(item) if item and item.number is not None else None for item in items]


def measured(item: Item) -> Amount:
    """A SAR or a ratio as an input. Such values have two decimals at least, and in the General format three."""
    if not item.number:
        return Amount(0.0, 0.0, 0.0, 0.0, (item.source,))
    return Printed.of(item, max(item.digits, 3 if item.decimals is None else 2)).amount

"""A printed number stands for the interval that rounds to it. A formula maps such intervals to an interval."""

import math
from collections.abc import Callable, Sequence
from itertools import chain
from typing import NamedTuple

from ter_xl.sheets.grid import Source


class Amount(NamedTuple):
    """A quantity in its base unit, as far as a file's printed digits tell it."""

    value: float
    # The least and the most that digits which are not printed could make of it.
    low: float
    high: float
    # The same by the lab's other digits: those that a cell's format hides, or an earlier result left unrounded.
    carried: float
    # The cells that it is worked out from.
    cells: tuple[Source, ...] = ()

    def times(self, factor: float, *cells: Source) -> "Amount":
        """The amount times a factor above 0, which is taken as exact."""
        value, low, high, carried, own = self
        return Amount(value * factor, low * factor, high * factor, carried * factor, own + cells)

    def widened(self, share: float) -> "Amount":
        """The amount with a wider interval, for a formula with a constant that labs round, such as π to 3.14."""
        spread = abs(self.value) * share
        return self._replace(low=self.low - spread, high=self.high + spread)


def exact(value: float, *cells: Source) -> Amount:
    """A setting such as 20 cm, or a constant of the rules."""
    return Amount(value, value, value, value, cells)


def through(formula: Callable[..., float | None], *inputs: Amount | None) -> Amount | None:
    """The result of a formula that only rises or only falls with each input.

    None if an input is lacking, or is outside the formula's range.
    """
    given = [amount for amount in inputs if amount is not None]
    values = [amount.value for amount in given]
    value = _at(formula, values) if len(given) == len(inputs) else None
    if value is None:
        return None
    lowering, raising = list(values), list(values)
    for index, amount in enumerate(given):
        if amount.low < amount.high:
            moved = _at(formula, [*values[:index], amount.high, *values[index + 1 :]])
            falls = moved is not None and moved < value
            lowering[index], raising[index] = (amount.high, amount.low) if falls else (amount.low, amount.high)
    low, high, carried = (
        value if own == values or (found := _at(formula, own)) is None else found
        for own in (lowering, raising, [amount.carried for amount in given])
    )
    cells = tuple(chain.from_iterable(amount.cells for amount in given))
    return Amount(value, min(low, value), max(high, value), carried, cells)


def added(terms: Sequence[Amount]) -> Amount:
    value = low = high = carried = 0.0
    cells: tuple[Source, ...] = ()
    for term in terms:
        value, carried = value + term.value, carried + term.carried
        low, high = low + term.low, high + term.high
        cells += term.cells
    return Amount(value, low, high, carried, cells)


def _at(formula: Callable[..., float | None], values: list[float]) -> float | None:
    try:
        result = formula(*values)
    except (ArithmeticError, ValueError):
        return None
    return result if result is not None and math.isfinite(result) else None

"""How a scan is scaled: reported SAR = measured SAR × tune-up factor × duty factor × any other factor."""

from collections.abc import Iterator
from itertools import chain, product
from math import prod
from typing import NamedTuple

from ter_xl.labs.finding.items import Item
from ter_xl.labs.prover.amounts import Amount, exact
from ter_xl.labs.prover.comparison import Printed, follows, measured, rounds_to
from ter_xl.labs.scans.model import Columns, Drift, Duty, Figures, Powers, Scaling
from ter_xl.labs.scans.roles import DRIFT, DUTY, DUTY_FACTOR, MAX_DUTY
from ter_xl.rules import scaling as rules
from ter_xl.rules.rounding import half_up

# A power that is printed to 0.01 dB may be off by this share.
HIDDEN_POWER = rules.from_db(0.005) - 1
# Keeps nonsense from overflowing.
_MOST_DB = 100.0


class Factors(NamedTuple):
    """What one row scales its SAR by. A lab may go on from a factor as it is printed, or unrounded."""

    tune_ups: list[float]
    duties: list[float]
    rest: float

    @property
    def unrounded(self) -> float:
        """The product of all factors."""
        return rules.reported(self.rest, (self.tune_ups[0], self.duties[0]))

    @property
    def stepwise(self) -> float:
        """The product, with each factor rounded to three decimals first."""
        return rules.reported(self.rest, (half_up(self.tune_ups[0]), half_up(self.duties[0])))

    @property
    def words(self) -> str:
        terms = ["measured SAR", "tune-up factor"]
        if self.duties[0] != 1:
            terms.append("duty factor")
        if self.rest != 1:
            terms.append("other factor")
        return " × ".join(terms)

    def applied_to(self, sar: Item, share: float = 1.0) -> Iterator[Amount]:
        """The SAR scaled in each way that a lab may, the unrounded first."""
        amount = measured(sar).widened(HIDDEN_POWER)
        pairs = list(product(self.tune_ups, self.duties))
        for pair in pairs:
            yield amount.times(rules.reported(self.rest * share, pair))
        for pair in pairs:
            yield amount.times(rules.reported(self.rest * share, map(half_up, pair)))


def _within_reason(level_db: float) -> float:
    return min(max(level_db, -_MOST_DB), _MOST_DB)


def power_factor(row: Figures, powers: Powers) -> float | None:
    """The tune-up limit over the measured power. Where it is below 1 the rule takes 1, and some labs do not."""
    measured_dbm, tune_up_dbm = row.amount(powers.measured), row.amount(powers.tune_up)
    if measured_dbm is None or tune_up_dbm is None:
        return None
    return rules.from_db(_within_reason(tune_up_dbm - measured_dbm))


def from_powers(row: Figures, powers: Powers) -> list[Amount]:
    """What a printed tune-up factor may be. There is none if the row lacks a power."""
    factor = power_factor(row, powers)
    cells = [row.line[col].source for col in powers[:2] if col in row.line and col is not None]
    return [exact(own, *cells).widened(HIDDEN_POWER) for own in (max(factor, 1.0), factor)] if factor else []


def tune_up_factors(row: Figures, powers: Powers) -> list[float]:
    """The factors that a lab may have gone on from: that of the two powers first, then the printed one."""
    found = []
    if factor := power_factor(row, powers):
        found += [max(factor, 1.0), factor]
    if printed := row.item(powers.factor):
        found += [printed.number or 1.0, printed.seen]
    return found


def full_duty_factor(columns: Columns, row: Figures) -> float:
    """What scales the tested duty cycle to the highest."""
    duty = row.amount(columns.at.get(DUTY))
    return rules.duty_factor(row.amount(columns.at.get(MAX_DUTY)) or 100.0, duty) if duty and duty > 1e-6 else 1.0


def duty_factors(columns: Columns, row: Figures) -> list[float]:
    """The lab's own duty factor, and then the same unrounded if it follows from the duty cycle."""
    full = full_duty_factor(columns, row)
    if (printed := row.item(columns.at.get(DUTY_FACTOR))) and printed.number and printed.number > 0:
        return [printed.number, full] if rounds_to(full, Printed.of(printed)) else [printed.number]
    if columns.at.get(DUTY_FACTOR) in row.line or row.duty is Duty.PART_OF_SIGNAL:
        return [1.0]
    return [(row.amount(columns.at.get(DUTY)) or 100.0) / 100] if row.duty is Duty.USAGE else [full]


def drift_factor(columns: Columns, row: Figures) -> float:
    drift = row.item(columns.at.get(DRIFT))
    if drift is None or row.drift is Drift.IGNORED:
        return 1.0
    drift_db = _within_reason(drift.number or 0.0)
    if row.drift is Drift.SIGNED:
        return rules.from_db(-drift_db)
    return rules.drift_factor(-abs(drift_db) if row.drift is Drift.EITHER else drift_db)


def other_factor(columns: Columns, row: Figures) -> float:
    return row.stated_factor * prod((item.number or 1.0) for col in columns.other_factors if (item := row.item(col)))


def factors_of(columns: Columns, scaling: Scaling, row: Figures) -> Factors | None:
    """A row's factors, or None if it lacks its powers. Of a MIMO scan's antennas, the highest comes first."""
    each = sorted(filter(None, (tune_up_factors(row, powers) for powers in scaling.powers)), reverse=True)
    tune_ups = list(dict.fromkeys(chain.from_iterable(each)))
    if not tune_ups and (scaling.powers or not columns.other_factors):
        return None
    rest = other_factor(columns, row) * drift_factor(columns, row)
    return Factors(tune_ups or [1.0], duty_factors(columns, row), rest)


def as_result(item: Item) -> Printed:
    """A SAR or a factor as a result. It has two decimals at least, though the General format may drop them."""
    return Printed.of(item, max(item.digits, 2 if item.decimals is None else 0))


def row_follows(columns: Columns, scaling: Scaling, row: Figures) -> bool:
    """Whether a row's result follows from its inputs, as nearly as their printed digits allow."""
    is_in_use = scaling.reported is None
    sar, item = row.item(scaling.measured), row.item(scaling.reported_in_use if is_in_use else scaling.reported)
    if not (sar and item and (factors := factors_of(columns, scaling, row))):
        return False
    printed = as_result(item)
    return any(follows(printed, amount) for amount in factors.applied_to(sar, scaling.usage if is_in_use else 1))

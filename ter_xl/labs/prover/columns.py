"""One formula for a column: headings and units propose, and the rows decide, once for the whole column."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from itertools import chain, islice
from typing import NamedTuple

from ter_xl.labs.prover.amounts import Amount, exact, through
from ter_xl.labs.prover.comparison import Outcome, Printed, compare
from ter_xl.sheets.grid import Source
from ter_xl.sheets.units import from_base

Cells = Sequence[Printed | None]
# A table that needs more tries than this is not understood.
_MOST_FORMULAS = 400


class Standing(IntEnum):
    """How far the table's own words speak for a formula. Each value is the significant digits that must prove it."""

    # The headings say so.
    PLAIN = 0
    # The headings allow it: it takes another of the table's powers, say.
    POSSIBLE = 2
    # It gives a role to a column that no word names, or takes a unit that none states.
    GUESSED = 3


@dataclass(eq=False)
class Formula:
    """A quantity for every row of a table, and how it is worked out."""

    # Such as "EIRP / (4π × (20 cm)²)".
    words: str
    # None where a row lacks an input.
    rows: Sequence[Amount | None]
    standing: Standing = Standing.PLAIN
    # What it is made from, by role.
    parts: dict[str, "Formula"] = field(default_factory=dict)
    # For the kind that made it: the rule that it follows, and the column if it is no more than one.
    rule: object = None
    column: object = None

    def value(self, row: int) -> float | None:
        amount = self.rows[row]
        return None if amount is None else amount.value

    def as_part(self, role: str) -> "Formula":
        return replace(self, parts=self.parts | {role: self})

    def at_best(self, standing: Standing) -> "Formula":
        return replace(self, standing=max(self.standing, standing))


def constant(words: str, value: float, rows: int, *cells: Source) -> Formula:
    return Formula(words, [exact(value, *cells)] * rows)


def apply(
    words: str, formula: Callable[..., float | None], *inputs: Formula, slack: float = 0.0, rule: object = None
) -> Formula:
    """A formula of the rules on each row. `words` has {} for each input, and `slack` is for rounded constants."""
    rows = [through(formula, *amounts) for amounts in zip(*(one.rows for one in inputs), strict=True)]
    return Formula(
        words.format(*(one.words for one in inputs)),
        [amount and amount.widened(slack) for amount in rows] if slack else rows,
        max(one.standing for one in inputs),
        dict(chain.from_iterable(one.parts.items() for one in inputs)),
        rule or next((one.rule for one in inputs if one.rule), None),
    )


class Result(NamedTuple):
    """A printed number that was recomputed."""

    printed: Printed
    amount: Amount
    outcome: Outcome
    # The formula in words.
    words: str
    # Whether it follows only as a number that is cut short or rounded up.
    is_cut: bool = False
    # The likely reason why it differs.
    cause: str = ""

    @property
    def recomputed(self) -> float:
        """What the formula gives, in the unit of the printed number."""
        return from_base(self.amount.value, self.printed.unit)

    @property
    def differs(self) -> bool:
        return self.outcome is Outcome.DIFFERS


def result_of(printed: Printed, amount: Amount, words: str, may_be_cut: bool = False) -> Result:
    outcome = compare(printed, amount)
    if outcome is Outcome.DIFFERS and may_be_cut and compare(printed, amount, is_cut=True) is not Outcome.DIFFERS:
        return Result(printed, amount, Outcome.NEAR, words, is_cut=True)
    return Result(printed, amount, outcome, words)


def closest(printed: Printed, amounts: Iterable[Amount], words: str) -> Result | None:
    """The best result of one formula whose steps a lab may round or not. If all differ, that of the first amount."""
    best = None
    for amount in amounts:
        result = result_of(printed, amount, words)
        if result.outcome is Outcome.SAME:
            return result
        if best is None or result.outcome < best.outcome:
            best = result
    return best


def results_of(column: Cells, formula: Formula, may_be_cut: bool = False) -> dict[Printed, Result]:
    """The result of each cell whose row has the inputs. A cell merged over several rows may follow from any."""
    found: dict[Printed, Result] = {}
    for printed, amount in zip(column, formula.rows, strict=True):
        if printed and amount:
            result, other = result_of(printed, amount, formula.words, may_be_cut), found.get(printed)
            if other is None or (result.outcome, -amount.value) < (other.outcome, -other.amount.value):
                found[printed] = result
    return found


class _Tally(NamedTuple):
    """How a formula fares on a column."""

    formula: Formula
    tried: int
    following: int
    same: int
    # The significant digits of the cells that follow.
    digits: int
    # How far off the others are, as a share of each.
    miss: float

    @classmethod
    def of(cls, column: Cells, formula: Formula, may_be_cut: bool) -> "_Tally":
        results = results_of(column, formula, may_be_cut).values()
        following = [result for result in results if not result.differs]
        digits = sum(result.printed.significant_digits for result in following if not result.is_cut)
        same = sum(result.outcome is Outcome.SAME for result in following)
        pairs = ((result.printed.amount.value, result.amount.value) for result in results if result.differs)
        miss = sum(abs(printed - value) / max(abs(printed), abs(value), 1e-30) for printed, value in pairs)
        return cls(formula, len(results), len(following), same, digits, miss)

    def is_evident(self, is_named: bool) -> bool:
        """Whether what follows is more than chance. Where no word names the column, the rows must show more."""
        has_half = self.following * 2 >= self.tried
        if is_named:
            has_rows = has_half or self.formula.standing is not Standing.GUESSED
            return self.following > 0 and has_rows and self.digits >= self.formula.standing
        if self.following * 2 > self.tried:
            return self.digits >= max(Standing.POSSIBLE, self.formula.standing)
        return has_half and self.formula.standing is not Standing.GUESSED and self.digits >= Standing.GUESSED


def decide(column: Cells, formulas: Iterable[Formula], is_named: bool, may_be_cut: bool = False) -> Formula | None:
    """The one formula of a column: that which the most rows follow from. `formulas` has the likeliest first.

    A column whose heading names a result is one, even if no row follows. Its plainest formula then holds, and the
    rows differ. A guess cannot show that a row is wrong unless half of the rows bear it out.
    """
    count = len(set(filter(None, column)))
    tallies = []
    for formula in islice(formulas, _MOST_FORMULAS):
        found = _Tally.of(column, formula, may_be_cut)
        if found.same == count and formula.standing is Standing.PLAIN and found.is_evident(is_named):
            return formula
        if found.tried:
            tallies.append(found)
    if evident := [found for found in tallies if found.is_evident(is_named)]:
        return max(evident, key=lambda found: (found.following, -found.formula.standing, found.same)).formula
    usable = [one for one in tallies if one.formula.standing is not Standing.GUESSED or one.following == one.tried]
    if is_named and usable:
        return min(usable, key=lambda found: (found.formula.standing, -found.tried, found.miss)).formula
    return None

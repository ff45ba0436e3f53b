"""What a lab's printed terms add up to, in each way that labs round."""

import math
from collections.abc import Iterator
from itertools import groupby, product
from typing import NamedTuple

from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.printed_limits import W_M2_PER_MW_CM2, density_limit_w_m2, sar_limit_w_kg
from ter_xl.labs.prover.amounts import Amount, added
from ter_xl.labs.prover.comparison import Printed, measured, rounds_to
from ter_xl.labs.sums.model import Sum, SumRow, SumTable, Term
from ter_xl.rules.conditions import tissue
from ter_xl.rules.rounding import half_up
from ter_xl.sheets.units import MW_CM2, RATIO, W_KG, W_M2

SAR_LIMITS_W_KG = {mass_g: sar_limit_w_kg(mass_g) for mass_g in (1, 10)}
OTHER_LIMITS = {W_M2: density_limit_w_m2(), MW_CM2: density_limit_w_m2() / W_M2_PER_MW_CM2, RATIO: 1.0}
_NOTHING = Amount(0.0, 0.0, 0.0, 0.0)


class PrintedSum(NamedTuple):
    item: Item
    # None if neither its heading nor its row says.
    of_ratios: bool | None


class Recomputed(NamedTuple):
    """The sum of a row's terms."""

    amount: Amount
    # What each term adds.
    shares: list[float]
    # With each ratio rounded to three decimals first.
    stepwise: float
    # Other sums that a correct table may have: of its printed ratios, or without what is only a bound.
    others: tuple[float, ...]

    @property
    def exact(self) -> float:
        return self.amount.value

    def amounts(self) -> Iterator[Amount]:
        yield self.amount
        yield from (Amount(own, own, own, own, self.amount.cells) for own in (self.stepwise, *self.others))

    def gives(self, printed: Printed) -> bool:
        """Whether one of the sums rounds to the printed total."""
        return any(rounds_to(own, printed) for own in {self.exact, self.amount.carried, self.stepwise, *self.others})


def printed_totals(total: Sum, row: SumRow) -> list[PrintedSum]:
    """The cells in which a row prints this total. Its line of values and its line of ratios may each have one."""
    value, ratio = row.values.get(total.col), row.ratios.get(total.col)
    found = [PrintedSum(ratio, True)] if ratio and ratio.number is not None else []
    if value and value.number is not None and value is not ratio:
        found.append(PrintedSum(value, False if found else total.of_ratios))
    return found


def sar_limits(table: SumTable, row: SumRow) -> list[float]:
    """The limits that SAR may have been divided by, the proper one first."""
    found = tissue(row.where.condition)
    proper = [SAR_LIMITS_W_KG[found.mass_g]] if found.recognised else []
    stated = [table.stated_limit] if table.stated_limit else []
    # A heading that names the other mass's limit is a misprint; one that names a third is the lab's own.
    if proper and (not stated or stated[0] in SAR_LIMITS_W_KG.values()):
        return proper + [limit for limit in stated if limit < proper[0]]
    return stated or list(SAR_LIMITS_W_KG.values())


def limit_of(term: Term, row: SumRow, limit_w_kg: float) -> float | None:
    if (printed := row.limit(term)) and term.unit != RATIO:
        return printed.number
    if term.unit == W_KG and term.mass_g:
        return SAR_LIMITS_W_KG[term.mass_g]
    return limit_w_kg if term.unit == W_KG else OTHER_LIMITS.get(term.unit)


def value_of(table: SumTable, term: Term, row: SumRow) -> Item | None:
    """The cell whose number a term adds. A bare star takes its column's highest."""
    item = row.values.get(term.col)
    if item and item.number is None and item.mark == "*":
        return table.highest.get((row.where.condition, row.case, term.col), item)
    return item


def recompute(table: SumTable, total: Sum, row: SumRow, limit_w_kg: float | None) -> Recomputed | None:
    """The sum of ratios, or with no limit the plain sum. None if a term cannot be read. A blank adds 0."""
    terms: list[Amount] = []
    of_printed_ratios = of_bounds = 0.0
    for term in total.terms:
        item = value_of(table, term, row)
        printed_ratio = _printed_ratio(term, row) if limit_w_kg else None
        limit = 1.0 if limit_w_kg is None else limit_of(term, row, limit_w_kg)
        if printed_ratio and (limit is None or item is None):
            item, limit = printed_ratio, 1.0
        if limit is None or (item and item.number is None and item.mark != "-"):
            return None
        terms.append(measured(item).times(1 / limit) if item else _NOTHING)
        of_printed_ratios += printed_ratio.seen if printed_ratio else terms[-1].carried
        of_bounds += terms[-1].value if item and item.mark == "<" else 0.0
    amount, shares = added(terms), [term.value for term in terms]
    # A lab may also round each term first, add the ratios as it printed them, or leave out terms such as "<0.01".
    others = sum(half_up(term.carried) for term in terms), of_printed_ratios, amount.value - of_bounds
    return Recomputed(amount, shares, sum(map(half_up, shares)), others)


def _printed_ratio(term: Term, row: SumRow) -> Item | None:
    ratio = row.ratios.get(term.col)
    return ratio if ratio and ratio.number is not None else None


def candidates(
    table: SumTable, total: Sum, row: SumRow, of_ratios: bool | None, proved: bool = True
) -> list[tuple[float | None, Recomputed]]:
    """Each SAR limit (None for the plain sum) under which the total may have been formed, with that total."""
    limits: list[float | None] = []
    if of_ratios is not True:
        limits.append(None)
    if of_ratios is not False:
        limits += sar_limits(table, row)
    found = [(limit, result) for limit in limits if (result := recompute(table, total, row, limit))]
    if found or not of_ratios or any(term.unit for term in total.terms):
        return found
    # Ratios that name no unit add up as they stand.
    result = recompute(table, total, row, None)
    return [(None, result)] if result and (not proved or _follows_as(row, total, result)) else []


def by_column(table: SumTable) -> list[list[Sum]]:
    """The sums of each column of totals. A column may print the highest of several sums."""
    return [list(sums) for _, sums in groupby(table.sums, lambda total: total.col)]


def highest(table: SumTable, sums: list[Sum], row: SumRow) -> Sum:
    """Of the sums that share a column, the one that it prints in this row."""
    if len(sums) == 1:
        return sums[0]
    limit_w_kg = sar_limits(table, row)[0]
    results = [recompute(table, total, row, limit_w_kg) or recompute(table, total, row, None) for total in sums]
    return max(zip(sums, results, strict=True), key=lambda pair: pair[1].exact if pair[1] else math.inf)[0]


def _follows_as(row: SumRow, total: Sum, result: Recomputed) -> bool:
    items = (line.get(total.col) for line in (row.values, row.ratios))
    return any(item and item.number is not None and result.gives(Printed.of(item)) for item in items)


def follows(table: SumTable, total: Sum, row: SumRow) -> bool:
    """Whether a row's printed total follows from its terms in any way."""
    for item, of_ratios in printed_totals(total, row):
        if any(result.gives(Printed.of(item)) for _, result in candidates(table, total, row, of_ratios)):
            return True
    return False


def sums_by_cell(table: SumTable) -> Iterator[tuple[Sum, SumRow]]:
    """For each row and each column of totals, the sum that belongs there."""
    for row, sums in product(table.rows, by_column(table)):
        yield highest(table, sums, row), row


def following(tables: list[SumTable]) -> list[bool]:
    """For each printed total of these tables, whether it follows."""
    found: list[bool] = []
    for table in tables:
        found += [follows(table, total, row) for total, row in sums_by_cell(table) if printed_totals(total, row)]
    return found

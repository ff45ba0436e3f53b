"""Recomputes a lab's printed results, and says why one may differ."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

from ter_xl.labs import arithmetic
from ter_xl.labs.arithmetic import SAR_LIMITS_W_KG, Recomputed, agrees
from ter_xl.labs.items import Item
from ter_xl.labs.model import Found, PairRows, ScanRow, SeparationTable, Sum, SumRow, SumTable, Unread
from ter_xl.problems import Code, Problem
from ter_xl.rules import splsr
from ter_xl.rules.exposure import tissue
from ter_xl.rules.rounding import half_up
from ter_xl.rules.scaling import from_db
from ter_xl.sheets.grid import Source
from ter_xl.sheets.numbers import RATIO, W_KG

_LAST_DIGIT = "Only the last digit differs; the terms may have more digits than are printed."


class Difference(NamedTuple):
    cell: Source
    printed: float
    recomputed: float
    cause: str
    decimals: int


class Verified(NamedTuple):
    """A printed total, with how it was formed."""

    table: SumTable
    total: Sum
    row: SumRow
    item: Item
    decimals: int
    of_ratios: bool
    agrees: bool
    cause: str


@dataclass
class Checked:
    count: int = 0
    differences: list[Difference] = field(default_factory=list)
    unread: list[Unread] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    totals: list[Verified] = field(default_factory=list)
    # How many results follow only from rounding each step, less those that follow only from not doing so.
    stepwise_totals: int = 0
    stepwise_scans: int = 0

    def compare(self, item: Item, *values: float, decimals: int | None = None, cause: str = "") -> bool:
        """The first of the values is the one to report."""
        decimals = item.digits if decimals is None else decimals
        self.count += 1
        if agrees(item, decimals, *values):
            return True
        decimals = min(max(decimals, 2), 6)
        self.differences.append(
            Difference(
                item.source,
                half_up(item.number or 0.0, decimals),
                half_up(values[0], decimals),
                cause,
                decimals,
            )
        )
        return False


def check(found: Found) -> Checked:
    checked = Checked(unread=list(found.unread))
    for table in found.sums:
        _check_limits(checked, table)
        _check_ratios(checked, table)
        _check_totals(checked, table)
    for scans in found.scans:
        precision = _precision([row.items["reported"] for row in scans.rows if "reported" in row.items])
        for row in scans.rows:
            _check_scan(checked, row, precision)
    for separations in found.separations:
        _check_separations(checked, separations)
    near = [difference for difference in checked.differences if difference.cause == _LAST_DIGIT]
    # One such miss may be a misprint; several show that the lab computes with more digits than it prints.
    if len(near) > 1 or (near and found.hides_digits):
        checked.differences = [difference for difference in checked.differences if difference.cause != _LAST_DIGIT]
        message = (
            f"{len(near)} results differ by no more than unprinted digits of their terms explain, "
            "and are taken as agreeing."
        )
        checked.problems.append(Code.ASSUMED.at(near[0].cell, message))
    checked.differences = list({difference.cell: difference for difference in checked.differences}.values())
    return checked


def _precision(items: list[Item]) -> dict[bool, int]:
    """The General format drops final zeros, so its neighbours of like size say how precise a number is."""
    found = {False: 0, True: 0}
    for item in items:
        if item.decimals is None and item.number is not None and item.digits <= 4:
            found[item.number >= 1] = max(found[item.number >= 1], item.digits)
    return found


def _decimals(item: Item, precision: dict[bool, int]) -> int:
    return item.digits if item.decimals is not None else max(item.digits, precision[(item.number or 0.0) >= 1], 1)


def _check_limits(checked: Checked, table: SumTable) -> None:
    """The limit of the other averaging mass is a slip; any third one is the lab's own."""
    limits: dict[Item | None, set[str]] = defaultdict(set)
    for row, term in product(table.rows, table.terms):
        if term.unit == W_KG:
            limits[row.limit(term)].add(row.where.condition)
    for item, conditions in limits.items():
        proper = {SAR_LIMITS_W_KG[tissue(name).mass_g] if tissue(name).recognised else 0.0 for name in conditions}
        named = item.number if item else table.stated_limit
        if len(proper) > 1 or 0.0 in proper or named in proper or named not in SAR_LIMITS_W_KG.values():
            continue
        fact = f"that of {min(conditions)} is {min(proper):g} W/kg"
        if item:
            checked.compare(item, min(proper), cause=f"The wrong limit: {fact}.")
        else:
            message = f"The table names a limit of {named:g} W/kg, but {fact}. Mend the heading."
            checked.problems.append(Code.DOUBTFUL.at(table.block.source, message))


def _check_ratios(checked: Checked, table: SumTable) -> None:
    precision = _precision(
        [row.ratios[term.col] for row in table.rows for term in table.terms if term.col in row.ratios]
    )
    for row, term in product(table.rows, table.terms):
        value, ratio = arithmetic.value_of(table, term, row), row.ratios.get(term.col)
        if not (value and ratio and value.number is not None and ratio.number is not None) or value is ratio:
            continue
        limits = [limit for sar in arithmetic.sar_limits(table, row) if (limit := arithmetic.limit_of(term, row, sar))]
        if not limits:
            continue
        decimals = _decimals(ratio, precision)
        wrong = [limit for limit in (1.6, 4.0, 10.0, 1.0) if agrees(ratio, decimals, value.number / limit)]
        cause = f"The wrong limit: it is divided by {wrong[0]:g}, not {limits[0]:g}." if wrong else ""
        if (
            abs(value.number / limits[0] - ratio.number)
            <= (10**-decimals + 10 ** -max(value.digits, 3) / limits[0]) / 2
        ):
            cause = _LAST_DIGIT
        checked.compare(
            ratio,
            *(number / limit for limit in limits for number in (value.number, value.seen)),
            decimals=decimals,
            cause=cause,
        )


def _check_totals(checked: Checked, table: SumTable) -> None:
    cells = [
        (total, row, printed)
        for row in table.rows
        for total in table.sums
        for printed in arithmetic.printed_totals(total, row)
    ]
    precision = {kind: _precision([p.item for _, _, p in cells if p.of_ratios is kind]) for kind in (True, False, None)}
    options = [arithmetic.candidates(table, total, row, printed.of_ratios) for total, row, printed in cells]
    # What the headings leave open, the table as a whole settles: one total cannot choose its own limit.
    votes = Counter(
        (printed.of_ratios, row.where.condition, limit)
        for (_, row, printed), ways in zip(cells, options, strict=True)
        for limit, result in ways
        if agrees(printed.item, printed.item.digits, *result.ways)
    )
    for (total, row, (item, of_ratios)), ways in zip(cells, options, strict=True):
        if not ways:
            checked.unread.append(
                Unread(
                    item.source,
                    "This total cannot be recomputed: a term is not a number, or has no unit.",
                    False,
                )
            )
            continue
        limit, result = max(ways, key=lambda way: votes[of_ratios, row.where.condition, way[0]])
        decimals = _decimals(item, precision[of_ratios])
        stepwise, exact = agrees(item, decimals, result.stepwise), agrees(item, decimals, result.exact)
        checked.stepwise_totals += stepwise - exact
        cause = "" if agrees(item, decimals, *result.ways) else _cause(table, total, row, item, decimals, limit, result)
        good = checked.compare(item, *result.ways, decimals=decimals, cause=cause)
        is_ratio = limit is not None or all(term.unit == RATIO for term in total.terms)
        checked.totals.append(Verified(table, total, row, item, decimals, is_ratio, good, cause))


def _cause(
    table: SumTable,
    total: Sum,
    row: SumRow,
    item: Item,
    decimals: int,
    limit: float | None,
    result: Recomputed,
) -> str:
    def gives(*values: float) -> bool:
        return agrees(item, decimals, *values)

    for a, b in product(total.terms, table.terms):
        pairs = [(other.values.get(a.col), other.values.get(b.col)) for other in table.rows]
        if (
            a is not b
            and len(pairs) > 2
            and all(x and y and x.number == y.number for x, y in pairs)
            and any(x and x.number for x, _ in pairs)
        ):
            return f'A repeated column: "{a.name}" and "{b.name}" hold the same values in every row.'
    if abs(result.exact - (item.number or 0.0)) <= result.slack + 0.5 * 10**-decimals:
        return _LAST_DIGIT
    for term, share in zip(total.terms, result.shares, strict=True):
        if share and gives(result.exact - share, result.stepwise - half_up(share)):
            return f'A term left out: it adds up without "{term.name}".'
    for other in (None, *SAR_LIMITS_W_KG.values()):
        if other != limit and (again := arithmetic.recompute(table, total, row, other)) and gives(*again.ways):
            if other and limit:
                return f"The wrong limit: SAR is divided by {other:g}, not {limit:g}."
            return (
                f"It is divided by the limit of {other:g}."
                if other
                else "The values are added without dividing by their limits."
            )
    for term in table.terms:
        extra = arithmetic.recompute(table, Sum(total.col, [*total.terms, term], total.source), row, limit)
        if extra and gives(*extra.ways):
            return f'A term too many: it adds up with "{term.name}"{" twice" * (term in total.terms)}.'
    for other_sum in table.sums:
        if (
            other_sum is not total
            and (again := arithmetic.recompute(table, other_sum, row, limit))
            and gives(*again.ways)
        ):
            return f"A repeated column: it is the total of {' + '.join(term.name for term in other_sum.terms)}."
    blank = [term.name for term in total.terms if term.col not in row.values]
    return f'"{blank[0]}" is blank here, and may hide a value.' if blank else ""


def _check_scan(checked: Checked, row: ScanRow, precision: dict[bool, int]) -> None:
    items = {kind: item for kind, item in row.items.items() if item.number is not None}
    tune_ups: list[float] = []
    if {"power", "tune_up"} <= row.levels.keys() and (factor := row.tune_up_factor):
        tune_ups = [max(factor, 1.0), factor]
    if printed := items.get("tune_up_factor"):
        if tune_ups and row.applies:
            # A single printed factor may include the duty cycle.
            duty = row.duty_factors[0] if "duty_factor" not in items else 1.0
            slack = tune_ups[0] * (from_db(0.005) - 1)
            near = abs(tune_ups[0] - printed.seen) <= slack + 0.5 * 10**-printed.digits
            decimals = max(printed.digits, 2 if printed.decimals is None else 0)
            checked.compare(
                printed,
                *tune_ups,
                tune_ups[0] * duty,
                decimals=decimals,
                cause=_LAST_DIGIT if near else "The factor does not follow from the two powers.",
            )
        tune_ups += [printed.number or 1.0, printed.seen]
    measured, reported = items.get("measured"), items.get("reported")
    if not (measured and reported and tune_ups):
        return
    duties = row.duty_factors
    other = items["other_factor"].number or 1.0 if "other_factor" in items else 1.0
    sar = measured.number or 0.0
    ways = [
        value * round_(tune_up) * round_(duty) * other
        for round_ in (float, half_up)
        for value, tune_up, duty in product((sar, measured.seen), tune_ups, duties)
    ]
    exact, stepwise = ways[0], ways[len(ways) // 2]
    if "typed" in items:
        ways = [max(way, items["typed"].number or 0.0) for way in ways]
    decimals = _decimals(reported, precision)
    checked.stepwise_scans += agrees(reported, decimals, stepwise) - agrees(reported, decimals, exact)
    causes = {
        _LAST_DIGIT: abs(exact - reported.seen) <= 0.5 * 10**-decimals + 0.0005 * (exact / (sar or 1.0) + sar),
        "The duty factor is left out.": agrees(reported, decimals, exact / duties[0], stepwise / duties[0]),
        "The tune-up factor is left out.": agrees(reported, decimals, exact / tune_ups[0]),
        "The measured value is not scaled.": agrees(reported, decimals, sar),
    }
    checked.compare(
        reported,
        *ways,
        decimals=decimals,
        cause=next((cause for cause, holds in causes.items() if holds), ""),
    )


def _check_separations(checked: Checked, table: SeparationTable) -> None:
    def usual(results: list[bool]) -> bool:
        """Where most rows miss, the columns are not what they seem."""
        return len(results) < 3 or sum(results) * 2 >= len(results)

    def added(items: list[Item]) -> tuple[float, float]:
        return sum(item.number or 0.0 for item in items), sum(item.seen for item in items)

    sums = [(pair.summed, pair.values) for pair in table.pairs if pair.summed and len(pair.values) > 1]
    sums += [cluster for pair in table.pairs for cluster in pair.clusters if cluster[1]]
    if usual([agrees(item, item.digits, *added(values)) for item, values in sums]):
        for item, values in sums:
            slack = 0.0005 * len(values) + 0.5 * 10**-item.digits
            checked.compare(
                item, *added(values), cause=_LAST_DIGIT if abs(added(values)[0] - item.seen) <= slack else ""
            )
    distances = [
        (pair.distance, mm / table.distance_unit_mm)
        for pair in table.pairs
        if pair.distance and (mm := _distance_mm(pair))
    ]
    slack = table.coordinate_step_mm * math.sqrt(3) / table.distance_unit_mm
    if usual([abs(item.seen - length) <= slack + 10**-item.digits for item, length in distances]):
        for item, length in distances:
            near = abs(item.seen - length) <= slack + 0.5 * 10**-item.digits
            checked.compare(
                item, length, cause=_LAST_DIGIT if near else "It is not the distance between the two peaks."
            )
    for pair in table.pairs:
        summed = [
            *([pair.summed.number or 0.0] if pair.summed else []),
            *(added(pair.values) if len(pair.values) > 1 else ()),
        ]
        lengths_mm = [
            (pair.distance.number or 0.0) * table.distance_unit_mm if pair.distance else None,
            _distance_mm(pair),
        ]
        if ratios := [
            splsr.splsr(value, mm) for value in summed for mm in lengths_mm if mm and mm > 1e-6 and value >= 0
        ]:
            checked.compare(pair.splsr, *ratios, decimals=max(pair.splsr.digits, 2))


def _distance_mm(pair: PairRows) -> float | None:
    if len(pair.points_mm) != 2:
        return None
    return math.hypot(*(a - b for a, b in zip(*pair.points_mm, strict=False)))

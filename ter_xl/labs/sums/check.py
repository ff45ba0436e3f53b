"""Recomputes the ratios and totals of a table of sums, and says why one may differ."""

from collections import Counter, defaultdict
from itertools import product

from ter_xl.labs.checked import LAST_DIGIT, Checked, agrees, decimals_of, precision_of, same_digits
from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.printed_limits import sar_limit_w_kg
from ter_xl.labs.model import IGNORED, Reading, Stops, Unread
from ter_xl.labs.shares import check_share
from ter_xl.labs.sums import arithmetic
from ter_xl.labs.sums.arithmetic import OTHER_LIMITS, SAR_LIMITS_W_KG, Recomputed
from ter_xl.labs.sums.model import Sum, SumRow, SumTable, Verified
from ter_xl.problems import Code
from ter_xl.rules.conditions import tissue
from ter_xl.rules.rounding import half_up, over, shown
from ter_xl.sheets.units import RATIO, W_KG


def check_sums(reading: Reading, checked: Checked) -> None:
    for table in reading.tables(SumTable):
        table.verified.clear()
        _check_limits(checked, table)
        _check_ratios(checked, table)
        _check_totals(checked, table)
        _check_maxima(checked, table)
        _check_margins(checked, table)
        _hold_to_limits(checked, table, bool(reading.file.occupational))


def _check_maxima(checked: Checked, table: SumTable) -> None:
    for row in table.rows:
        if table.maximum and (item := row.values.get(table.maximum.col)) and item.number is not None:
            others = (term for term in table.terms if term is not table.maximum)
            checked.compare(item, row.highest_of(others), cause="It is not the highest of its row.")


def _check_margins(checked: Checked, table: SumTable) -> None:
    """Of each row's highest total."""
    totals = sorted(table.verified, key=lambda one: one.item.seen)
    for col in (col for col, role in table.roles.items() if role == IGNORED):
        rows = {
            one.row.line[col]: (one.item, 1.0 if one.of_ratios else arithmetic.sar_limits(table, one.row)[0])
            for one in totals
            if col in one.row.line
        }
        check_share(checked, table.block.heading(col), rows)


def _hold_to_limits(checked: Checked, table: SumTable, occupational: bool) -> None:
    """A total over the limit must not be called a pass, nor be left blank."""
    for row in table.rows:
        limit = sar_limit_w_kg(tissue(row.where.condition).mass_g, occupational)
        limit = max(limit, *arithmetic.sar_limits(table, row)[:1]) if row.where.condition else limit
        before = len(checked.problems)
        for total in table.sums:
            result = arithmetic.recompute(table, total, row, limit)
            if not result or not over(half_up(result.exact, 3)) or len(checked.problems) > before:
                continue
            if total.col not in row.values and total.col not in row.ratios:
                reason = f"This total is not printed, and its terms come to {shown(result.exact)} of the limit."
                checked.unread.append(Unread(row.source, reason, Stops.CHECK))
            elif not any("splsr" in table.block.heading(col).casefold() for col in row.line):
                is_sar = all(term.unit == W_KG for term in total.terms) and not total.of_ratios
                scale = limit if is_sar else 1.0
                checked.hold_verdict(row.line, result.exact * scale, scale, W_KG * is_sar)


def _check_limits(checked: Checked, table: SumTable) -> None:
    """The limit of the other averaging mass is a misprint; any third one is the lab's own."""
    limits: dict[Item | None, set[str]] = defaultdict(set)
    for row, term in product(table.rows, table.terms):
        # Terms of both masses in one sum each have their own limit.
        mixed = {item.number for item in row.limits.values()} >= set(SAR_LIMITS_W_KG.values())
        if term.unit == W_KG and not mixed:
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
    precision = precision_of(
        [row.ratios[term.col] for row in table.rows for term in table.terms if term.col in row.ratios]
    )
    for row, term in product(table.rows, table.terms):
        value, ratio = arithmetic.value_of(table, term, row), row.ratios.get(term.col)
        if not (value and ratio and value.number is not None and ratio.number is not None) or value is ratio:
            continue
        limits = [limit for sar in arithmetic.sar_limits(table, row) if (limit := arithmetic.limit_of(term, row, sar))]
        if not limits:
            continue
        decimals = decimals_of(ratio, precision)
        wrong = [
            other
            for other in (*SAR_LIMITS_W_KG.values(), *OTHER_LIMITS.values())
            if agrees(ratio, decimals, value.number / other)
        ]
        cause = f"The wrong limit: it is divided by {wrong[0]:g}, not {limits[0]:g}." if wrong else ""
        if (
            abs(value.number / limits[0] - ratio.number)
            <= (10**-decimals + 10 ** -max(value.digits, 3) / limits[0]) / 2
        ):
            cause = LAST_DIGIT
        checked.compare(
            ratio,
            *(number / limit for limit in limits for number in (value.number, value.seen)),
            decimals=decimals,
            cause=cause,
        )


def _check_totals(checked: Checked, table: SumTable) -> None:
    columns = arithmetic.by_column(table)
    cells = [
        (total, row, printed)
        for row in table.rows
        for total in (arithmetic.highest(table, sums, row) for sums in columns)
        for printed in arithmetic.printed_totals(total, row)
    ]
    precision = {
        kind: precision_of([p.item for _, _, p in cells if p.of_ratios is kind]) for kind in (True, False, None)
    }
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
                    Stops.CHECK,
                )
            )
            continue
        limit, result = max(ways, key=lambda way: votes[of_ratios, row.where.condition, way[0]])
        decimals = decimals_of(item, precision[of_ratios])
        stepwise, exact = (same_digits(item, decimals, way) for way in (result.stepwise, result.exact))
        checked.stepwise_totals += stepwise - exact
        cause = "" if agrees(item, decimals, *result.ways) else _cause(table, total, row, item, decimals, limit, result)
        good = checked.compare(item, *result.ways, decimals=decimals, cause=cause)
        is_ratio = limit is not None or all(term.unit == RATIO for term in total.terms)
        table.verified.append(Verified(total, row, item, decimals, is_ratio, good, cause))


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
        return LAST_DIGIT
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
            return f'A term too many: the printed total also adds "{term.name}"{" twice" * (term in total.terms)}.'
    for other_sum in table.sums:
        if (
            other_sum is not total
            and (again := arithmetic.recompute(table, other_sum, row, limit))
            and gives(*again.ways)
        ):
            return f"A repeated column: it is the total of {' + '.join(term.name for term in other_sum.terms)}."
    blank = [term.name for term in total.terms if term.col not in row.values]
    return f'"{blank[0]}" is blank here, and may hide a value.' if blank else ""

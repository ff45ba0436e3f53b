"""Recomputes the ratios and totals of a table of sums."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import product

from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.printed_limits import sar_limit_w_kg
from ter_xl.labs.model import IGNORED, Reading
from ter_xl.labs.prover.amounts import exact
from ter_xl.labs.prover.columns import closest, result_of
from ter_xl.labs.prover.comparison import Precision, Printed, has_same_digits, measured, rounds_to
from ter_xl.labs.prover.guard import Exposure
from ter_xl.labs.prover.ledger import Ledger, Stops, Unread
from ter_xl.labs.shares import check_share
from ter_xl.labs.sums import arithmetic
from ter_xl.labs.sums.arithmetic import OTHER_LIMITS, SAR_LIMITS_W_KG
from ter_xl.labs.sums.causes import cause_of
from ter_xl.labs.sums.model import SumRow, SumTable, Verified
from ter_xl.problems import Code
from ter_xl.rules.conditions import tissue
from ter_xl.rules.rounding import half_up, over, shown
from ter_xl.sheets.units import RATIO, W_KG


def check_sums(reading: Reading, ledger: Ledger) -> None:
    for table in reading.tables(SumTable):
        table.verified.clear()
        _check_limits(ledger, table)
        _check_ratios(ledger, table)
        _check_totals(ledger, table)
        _check_maxima(ledger, table)
        _check_margins(ledger, table)
        occupational = bool(reading.file.occupational)
        ledger.unread += _unprinted_totals(table, occupational)
        ledger.exposures += _exposures(table, occupational)


def _check_limits(ledger: Ledger, table: SumTable) -> None:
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
            result = result_of(Printed.of(item), exact(min(proper)), f"the limit of {min(conditions)}")
            ledger.enter([result._replace(cause=f"The wrong limit: {fact}.")])
        else:
            message = f"The table names a limit of {named:g} W/kg, but {fact}. Mend the heading."
            ledger.problems.append(Code.DOUBTFUL.at(table.raw.source, message))


def _check_ratios(ledger: Ledger, table: SumTable) -> None:
    precision = Precision(row.ratios[term.col] for row in table.rows for term in table.terms if term.col in row.ratios)
    for row, term in product(table.rows, table.terms):
        value, ratio = arithmetic.value_of(table, term, row), row.ratios.get(term.col)
        if not (value and ratio and value.number is not None and ratio.number is not None) or value is ratio:
            continue
        limits = [limit for sar in arithmetic.sar_limits(table, row) if (limit := arithmetic.limit_of(term, row, sar))]
        printed = precision.printed(ratio)
        result = closest(printed, (measured(value).times(1 / limit) for limit in limits), "value / limit")
        if result and result.differs:
            usual = (*SAR_LIMITS_W_KG.values(), *OTHER_LIMITS.values())
            if wrong := next((other for other in usual if rounds_to(value.number / other, printed)), None):
                result = result._replace(cause=f"The wrong limit: it is divided by {wrong:g}, not {limits[0]:g}.")
        ledger.enter([result])


def _check_totals(ledger: Ledger, table: SumTable) -> None:
    cells = [
        (total, row, item, of_ratios)
        for row in table.rows
        for total in (arithmetic.highest(table, sums, row) for sums in arithmetic.by_column(table))
        for item, of_ratios in arithmetic.printed_totals(total, row)
    ]
    precision = {kind: Precision(cell[2] for cell in cells if cell[3] is kind) for kind in (True, False, None)}
    options = [arithmetic.candidates(table, total, row, of_ratios) for total, row, _, of_ratios in cells]
    # What the headings leave open, the table as a whole settles: one total cannot choose its own limit.
    votes = Counter(
        (of_ratios, row.where.condition, limit)
        for (_, row, item, of_ratios), ways in zip(cells, options, strict=True)
        for limit, recomputed in ways
        if recomputed.gives(Printed.of(item))
    )
    for (total, row, item, of_ratios), ways in zip(cells, options, strict=True):
        if not ways:
            continue
        limit, recomputed = max(ways, key=lambda way: votes[of_ratios, row.where.condition, way[0]])
        printed = precision[of_ratios].printed(item)
        ledger.stepwise_totals += has_same_digits(recomputed.stepwise, printed) - has_same_digits(
            recomputed.exact, printed
        )
        words = " + ".join(term.name + " / limit" * (limit is not None and term.unit != RATIO) for term in total.terms)
        result = closest(printed, recomputed.amounts(), words)
        assert result
        if result.differs:
            result = result._replace(cause=cause_of(table, total, row, printed, limit, recomputed))
        ledger.enter([result])
        is_ratio = limit is not None or all(term.unit == RATIO for term in total.terms)
        table.verified.append(Verified(total, row, item, result, is_ratio))
    for col in dict.fromkeys(total.col for total in table.sums):
        items = (item for total, _, item, _ in cells if total.col == col)
        ledger.expect(items, "This total cannot be recomputed: a term is not a number, or has no unit.")
    for item in dict.fromkeys(item for item in table.totals() if item.is_garbled):
        ledger.unread.append(
            Unread(item.source, f'The total "{item.text}" is no number that can be read. Mend its row.')
        )


def _check_maxima(ledger: Ledger, table: SumTable) -> None:
    for row in table.rows:
        if table.maximum and (item := row.values.get(table.maximum.col)) and item.number is not None:
            highest = row.highest_of(term for term in table.terms if term is not table.maximum)
            result = result_of(Printed.of(item), exact(highest), "the highest of its row")
            ledger.enter([result._replace(cause="It is not the highest of its row.")])


def _check_margins(ledger: Ledger, table: SumTable) -> None:
    """Of each row's highest total."""
    totals = sorted(table.verified, key=lambda one: one.item.seen)
    for col in (col for col, role in table.roles.items() if role == IGNORED):
        rows = {
            one.row.line[col]: (one.item, 1.0 if one.of_ratios else arithmetic.sar_limits(table, one.row)[0])
            for one in totals
            if col in one.row.line
        }
        check_share(ledger, table.raw.heading(col), rows)


def _limit_w_kg(table: SumTable, row: SumRow, occupational: bool) -> float:
    limit = sar_limit_w_kg(tissue(row.where.condition).mass_g, occupational)
    return max(limit, arithmetic.sar_limits(table, row)[0]) if row.where.condition else limit


def _unprinted_totals(table: SumTable, occupational: bool) -> Iterator[Unread]:
    """A total over the limit must not be left blank."""
    for row, total in product(table.rows, table.sums):
        if total.col not in row.values and total.col not in row.ratios:
            recomputed = arithmetic.recompute(table, total, row, _limit_w_kg(table, row, occupational))
            if recomputed and over(half_up(recomputed.exact, 3)):
                reason = f"This total is not printed, and its terms come to {shown(recomputed.exact)} of the limit."
                yield Unread(row.source, reason, Stops.CHECK)


def _exposures(table: SumTable, occupational: bool) -> Iterator[Exposure]:
    """Beside a column for SPLSR, Pass may be said of a total over the limit."""
    for _, row, _, result, of_ratios in table.verified:
        is_sar = not of_ratios and all(term.unit in (W_KG, "") for term in table.terms)
        if of_ratios or is_sar:
            has_splsr = any("splsr" in table.raw.heading(col).casefold() for col in row.line)
            printed = result.printed._replace(unit=W_KG * is_sar)
            limit = _limit_w_kg(table, row, occupational) if is_sar else 1.0
            yield Exposure.of(printed, limit, {} if has_splsr else row.line, result.amount if result.differs else None)

"""Recomputes the ratios and totals of a table of sums."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.printed_limits import sar_limit_w_kg
from ter_xl.labs.model import IGNORED, Reading
from ter_xl.labs.prover.amounts import exact
from ter_xl.labs.prover.columns import closest, result_of
from ter_xl.labs.prover.comparison import Precision, Printed, has_same_digits, measured
from ter_xl.labs.prover.guard import Exposure
from ter_xl.labs.prover.ledger import Ledger, Stops, Unread
from ter_xl.labs.shares import check_share
from ter_xl.labs.sums import arithmetic
from ter_xl.labs.sums.arithmetic import SAR_LIMITS_W_KG, Recomputed
from ter_xl.labs.sums.causes import cause_of, cause_of_ratio
from ter_xl.labs.sums.model import Sum, SumRow, SumTable, Verified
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
    """Holds each printed SAR limit to its condition's. The other mass's is a misprint; any third is the lab's own."""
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
    cells = [(row, term) for row, term in product(table.rows, table.terms) if term.col in row.ratios]
    precision = Precision(row.ratios[term.col] for row, term in cells)
    for row, term in cells:
        value, ratio = arithmetic.value_of(table, term, row), row.ratios[term.col]
        if value is None or value.number is None or ratio.number is None or value is ratio:
            continue
        limits = [limit for sar in arithmetic.sar_limits(table, row) if (limit := arithmetic.limit_of(term, row, sar))]
        printed = precision.printed(ratio)
        result = closest(printed, (measured(value).times(1 / limit) for limit in limits), "value / limit")
        if result and result.differs:
            result = result._replace(cause=cause_of_ratio(value.number, limits[0], printed))
        ledger.enter([result])


class _PrintedTotal(NamedTuple):
    total: Sum
    row: SumRow
    item: Item
    of_ratios: bool | None
    # What the terms come to under each SAR limit that they may be divided by. None stands for the plain sum.
    ways: dict[float | None, Recomputed]

    @property
    def peers(self) -> tuple[bool | None, str]:
        """What it has in common with the totals that must be formed in the same way."""
        return self.of_ratios, self.row.where.condition


def _check_totals(ledger: Ledger, table: SumTable) -> None:
    cells = list(_printed_totals(table))
    precision = {kind: Precision(cell.item for cell in cells if cell.of_ratios is kind) for kind in (True, False, None)}
    # What the headings leave open, the table as a whole settles: one total cannot choose its own limit.
    votes: dict[tuple[bool | None, str], Counter[float | None]] = defaultdict(Counter)
    for cell in cells:
        votes[cell.peers].update(limit for limit, own in cell.ways.items() if own.gives(Printed.of(cell.item)))
    for cell in cells:
        if cell.ways:
            limit = max(cell.ways, key=votes[cell.peers].__getitem__)
            _check_total(ledger, table, cell, limit, precision[cell.of_ratios].printed(cell.item))
    _name_unchecked_totals(ledger, table, cells)


def _printed_totals(table: SumTable) -> Iterator[_PrintedTotal]:
    for total, row in arithmetic.sums_by_cell(table):
        for item, of_ratios in arithmetic.printed_totals(total, row):
            yield _PrintedTotal(total, row, item, of_ratios, dict(arithmetic.candidates(table, total, row, of_ratios)))


def _check_total(ledger: Ledger, table: SumTable, cell: _PrintedTotal, limit: float | None, printed: Printed) -> None:
    total, recomputed = cell.total, cell.ways[limit]
    # These votes choose the rounding of the converted workbook.
    if has_same_digits(recomputed.stepwise, printed):
        ledger.stepwise_totals += 1
    if has_same_digits(recomputed.exact, printed):
        ledger.stepwise_totals -= 1
    is_divided = limit is not None
    words = " + ".join(
        f"{term.name} / limit" if is_divided and term.unit != RATIO else term.name for term in total.terms
    )
    if result := closest(printed, recomputed.amounts(), words):
        if result.differs:
            result = result._replace(cause=cause_of(table, total, cell.row, printed, limit, recomputed))
        ledger.enter([result])
        is_ratio = is_divided or all(term.unit == RATIO for term in total.terms)
        table.verified.append(Verified(total, cell.row, cell.item, result, is_ratio))


def _name_unchecked_totals(ledger: Ledger, table: SumTable, cells: list[_PrintedTotal]) -> None:
    for col in dict.fromkeys(total.col for total in table.sums):
        items = (cell.item for cell in cells if cell.total.col == col)
        ledger.expect(items, "This total cannot be recomputed: a term is not a number, or has no unit.")
    for item in dict.fromkeys(item for item in table.totals() if item.is_garbled):
        reason = f'The total "{item.text}" is no number that can be read. Mend its row.'
        ledger.unread.append(Unread(item.source, reason))


def _check_maxima(ledger: Ledger, table: SumTable) -> None:
    for row in table.rows:
        if table.maximum and (item := row.values.get(table.maximum.col)) and item.number is not None:
            highest = row.highest_of(term for term in table.terms if term is not table.maximum)
            result = result_of(Printed.of(item), exact(highest), "the highest of its row")
            ledger.enter([result._replace(cause="It is not the highest of its row.")])


def _check_margins(ledger: Ledger, table: SumTable) -> None:
    """Checks a column of margins or shares against the highest total of each row."""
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
    """Names each total that is left blank though its terms come to more than the limit."""
    for row, total in product(table.rows, table.sums):
        if total.col not in row.values and total.col not in row.ratios:
            recomputed = arithmetic.recompute(table, total, row, _limit_w_kg(table, row, occupational))
            if recomputed and over(half_up(recomputed.exact, 3)):
                reason = f"This total is not printed, and its terms come to {shown(recomputed.exact)} of the limit."
                yield Unread(row.source, reason, Stops.CHECK)


def _exposures(table: SumTable, occupational: bool) -> Iterator[Exposure]:
    """The printed totals with their limits, for the guard."""
    for _, row, _, result, of_ratios in table.verified:
        is_sar = not of_ratios and all(term.unit in (W_KG, "") for term in table.terms)
        if of_ratios or is_sar:
            # Beside a column for SPLSR, Pass may be said of a total over the limit.
            has_splsr = any("splsr" in table.raw.heading(col).casefold() for col in row.line)
            printed = result.printed._replace(unit=W_KG if is_sar else "")
            limit = _limit_w_kg(table, row, occupational) if is_sar else 1.0
            yield Exposure.of(printed, limit, {} if has_splsr else row.line, result.amount if result.differs else None)

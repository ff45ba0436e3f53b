"""Finds by arithmetic alone which columns a total adds, and which rows it takes the highest of."""

from dataclasses import replace
from itertools import groupby

from ter_xl.labs.finding.lines import is_position
from ter_xl.labs.model import most
from ter_xl.labs.prover.columns import Standing
from ter_xl.labs.prover.comparison import Printed
from ter_xl.labs.sums import arithmetic
from ter_xl.labs.sums.model import Sum, SumRow, SumTable, Term

_MOST_TERMS, _SAMPLE_ROWS = 12, 12
# With more columns than this, one row may add up by chance.
_FEW_TERMS = 3


def terms_of(table: SumTable, total: Sum, among: list[Term]) -> list[Term]:
    """The one set of columns that gives most of the printed totals; nothing if there is none, or several."""
    rows = [row for row in table.rows if any(p.item.number for p in arithmetic.printed_totals(total, row))]
    rows = rows[:_SAMPLE_ROWS]
    # A column of zeros may be part of it or not, and changes nothing.
    adding = [term for term in among if any((item := row.values.get(term.col)) and item.number for row in table.rows)]
    # Any numbers may add up; these must also be exposures.
    are_exposures = all(term.unit for term in adding) or all(is_position(row.where.position) for row in rows)
    totals = [next(iter(arithmetic.printed_totals(total, row))).item for row in rows]
    digits = sum(Printed.of(item).significant_digits for item in totals if item.is_decimal)
    if not (are_exposures and digits >= Standing.POSSIBLE and 2 <= len(adding) <= _MOST_TERMS):
        return []
    near: dict[int, int] = {}
    for row in rows:
        for chosen in _near_sets(table, total, adding, row):
            near[chosen] = near.get(chosen, 0) + 1
    scores = {}
    for chosen in (chosen for chosen, count in near.items() if most(count, len(rows)) and chosen.bit_count() > 1):
        terms = [term for index, term in enumerate(adding) if chosen >> index & 1]
        scores[chosen] = sum(arithmetic.follows(table, replace(total, terms=terms), row) for row in table.rows)
    best = max(scores.values(), default=0)
    found = [chosen for chosen, score in scores.items() if score == best]
    if len(found) != 1 or not most(best, len(rows)) or (best == 1 and len(adding) > _FEW_TERMS):
        return []
    return [term for term in among if term not in adding or found[0] >> adding.index(term) & 1]


def _near_sets(table: SumTable, total: Sum, terms: list[Term], row: SumRow) -> set[int]:
    """Each set of the terms, as bits, that comes near the row's total."""
    found = set()
    for item, of_ratios in arithmetic.printed_totals(total, row):
        # A first sieve, wide enough for any rounding of the terms.
        reach = Printed.of(item).last_digit / 2 + 0.0005 * len(terms)
        for _, result in arithmetic.candidates(table, replace(total, terms=terms), row, of_ratios, proved=False):
            sums = [0.0]
            for share in result.shares:
                sums += [before + share for before in sums]
            found |= {chosen for chosen, added in enumerate(sums) if abs(added - item.seen) <= reach}
    return found


def take_highest_rows(table: SumTable) -> None:
    """Where one total stands beside several rows of bands, it may add the highest of each column."""
    columns = {total.col for total in table.sums}
    runs: list[list[SumRow]] = []
    for _, rows in groupby(table.rows, lambda row: row.where):
        runs.append([])
        for row in rows:
            first = next(iter(runs[-1]), None)
            if first and any(col in row.values and row.values[col] is not first.values.get(col) for col in columns):
                runs.append([])
            runs[-1].append(row)
    if not columns or len(runs) == len(table.rows):
        return
    merged = replace(table, rows=[_highest(run) for run in runs])
    before, after = arithmetic.following([table]), arithmetic.following([merged])
    if after and not all(before) and sum(after) / len(after) >= sum(before) / len(before):
        table.rows = merged.rows


def _highest(run: list[SumRow]) -> SumRow:
    """A cell that cannot be read may be the highest."""
    if len(run) == 1:
        return run[0]
    values = {}
    for col in {col for row in run for col in row.values}:
        items = [row.values[col] for row in run if col in row.values]
        values[col] = max(items, key=lambda item: (item.number is None and not item.mark, item.number or 0.0))
    cases = {row.case for row in run}
    return replace(run[0], values=values, ratios={}, case=cases.pop() if len(cases) == 1 else "")

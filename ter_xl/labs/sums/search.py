"""Finds by arithmetic alone which columns a total adds, and which rows it takes the highest of."""

from collections import Counter
from collections.abc import Iterator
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
    sample = [row for row in table.rows if any(one.item.number for one in arithmetic.printed_totals(total, row))]
    sample = sample[:_SAMPLE_ROWS]
    # A column of zeros may be part of the total or not, and changes nothing.
    adding = [term for term in among if table.rows_with_number(term)]
    if not _can_prove(total, adding, sample):
        return []
    scores = {
        terms: sum(arithmetic.follows(table, replace(total, terms=list(terms)), row) for row in table.rows)
        for terms in _likely_sets(table, total, adding, sample)
    }
    best = max(scores.values(), default=0)
    winners = [terms for terms, score in scores.items() if score == best]
    may_be_chance = best == 1 and len(adding) > _FEW_TERMS
    if len(winners) != 1 or not most(best, len(sample)) or may_be_chance:
        return []
    return [term for term in among if term in winners[0] or term not in adding]


def _can_prove(total: Sum, terms: list[Term], rows: list[SumRow]) -> bool:
    """Whether a search would mean anything: the numbers are exposures, and the totals have enough digits."""
    are_exposures = all(term.unit for term in terms) or all(is_position(row.where.position) for row in rows)
    printed = [arithmetic.printed_totals(total, row)[0].item for row in rows]
    digits = sum(Printed.of(item).significant_digits for item in printed if item.is_decimal)
    return are_exposures and digits >= Standing.POSSIBLE and 2 <= len(terms) <= _MOST_TERMS


def _likely_sets(table: SumTable, total: Sum, terms: list[Term], rows: list[SumRow]) -> Iterator[tuple[Term, ...]]:
    """Each set of two or more terms that comes near the total in most rows."""
    near_rows: Counter[int] = Counter()
    for row in rows:
        near_rows.update(_near_sets(table, total, terms, row))
    for bits, count in near_rows.items():
        if most(count, len(rows)) and bits.bit_count() > 1:
            yield tuple(term for index, term in enumerate(terms) if bits >> index & 1)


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
    """Merges the rows that share a total into one with the highest of each column, if the totals then follow better."""
    runs = list(_rows_by_total(table))
    if not table.sums or len(runs) == len(table.rows):
        return
    merged = replace(table, rows=[_highest(run) for run in runs])
    before, after = arithmetic.following([table]), arithmetic.following([merged])
    if after and not all(before) and sum(after) / len(after) >= sum(before) / len(before):
        table.rows = merged.rows


def _rows_by_total(table: SumTable) -> Iterator[list[SumRow]]:
    """The runs of rows at one place in which only the first has totals of its own."""
    columns = {total.col for total in table.sums}
    for _, rows in groupby(table.rows, lambda row: row.where):
        run: list[SumRow] = []
        for row in rows:
            if run and any(row.values[col] is not run[0].values.get(col) for col in columns & row.values.keys()):
                yield run
                run = []
            run.append(row)
        yield run


def _highest(run: list[SumRow]) -> SumRow:
    """One row with the highest cell of each column. A cell that cannot be read may be the highest, so it is taken."""
    if len(run) == 1:
        return run[0]
    values = {}
    for col in set().union(*(row.values for row in run)):
        items = [row.values[col] for row in run if col in row.values]
        values[col] = max(items, key=lambda item: (item.number is None and not item.mark, item.number or 0.0))
    cases = {row.case for row in run}
    return replace(run[0], values=values, ratios={}, case=cases.pop() if len(cases) == 1 else "")

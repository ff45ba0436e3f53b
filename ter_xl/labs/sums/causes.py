"""The likely reason why a printed total differs from its terms."""

from itertools import product

from ter_xl.labs.prover.comparison import Printed, rounds_to
from ter_xl.labs.sums import arithmetic
from ter_xl.labs.sums.arithmetic import SAR_LIMITS_W_KG, Recomputed
from ter_xl.labs.sums.model import Sum, SumRow, SumTable
from ter_xl.rules.rounding import half_up


def cause_of(table: SumTable, total: Sum, row: SumRow, printed: Printed, limit: float | None, right: Recomputed) -> str:
    """`limit` is what SAR is divided by, if anything."""

    def gives(other: Sum, other_limit: float | None) -> bool:
        again = arithmetic.recompute(table, other, row, other_limit)
        return again is not None and again.gives(printed)

    if repeated := _repeated_column(table, total):
        return repeated
    for term, share in zip(total.terms, right.shares, strict=True):
        if share and any(rounds_to(less, printed) for less in (right.exact - share, right.stepwise - half_up(share))):
            return f'A term left out: it adds up without "{term.name}".'
    if limit and gives(total, None):
        return "The values are added without dividing by their limits."
    for other in (other for other in SAR_LIMITS_W_KG.values() if other != limit and gives(total, other)):
        return (
            f"The wrong limit: SAR is divided by {other:g}, not {limit:g}."
            if limit
            else f"It is divided by the limit of {other:g}."
        )
    for term in (term for term in table.terms if gives(Sum(total.col, [*total.terms, term], total.source), limit)):
        return f'A term too many: the printed total also adds "{term.name}"{" twice" * (term in total.terms)}.'
    for twin in (other for other in table.sums if other is not total and gives(other, limit)):
        return f"A repeated column: it is the total of {' + '.join(term.name for term in twin.terms)}."
    blank = [term.name for term in total.terms if term.col not in row.values]
    return f'"{blank[0]}" is blank here, and may hide a value.' if blank else ""


def _repeated_column(table: SumTable, total: Sum) -> str:
    for own, other in product(total.terms, table.terms) if len(table.rows) > 2 else ():
        pairs = [(row.values.get(own.col), row.values.get(other.col)) for row in table.rows]
        is_same = all(a and b and a.number == b.number for a, b in pairs)
        if own is not other and is_same and any(a and a.number for a, _ in pairs):
            return f'A repeated column: "{own.name}" and "{other.name}" hold the same values in every row.'
    return ""

"""The likely reason why a printed total differs from its terms."""

from collections.abc import Callable
from itertools import product

from ter_xl.labs.prover.comparison import Printed, rounds_to
from ter_xl.labs.sums import arithmetic
from ter_xl.labs.sums.arithmetic import SAR_LIMITS_W_KG, Recomputed
from ter_xl.labs.sums.model import Sum, SumRow, SumTable
from ter_xl.rules.rounding import half_up


def cause_of(table: SumTable, total: Sum, row: SumRow, printed: Printed, limit: float | None, right: Recomputed) -> str:
    """The first cause that explains the printed total, if any. `limit` is what SAR is divided by, if anything."""

    def gives(other: Sum, other_limit: float | None) -> bool:
        again = arithmetic.recompute(table, other, row, other_limit)
        return again is not None and again.gives(printed)

    return (
        _repeated_column(table, total)
        or _term_left_out(total, printed, right)
        or _wrong_limit(limit, lambda other_limit: gives(total, other_limit))
        or _other_terms(table, total, lambda other: gives(other, limit))
        or _blank_term(total, row)
    )


def _repeated_column(table: SumTable, total: Sum) -> str:
    if len(table.rows) <= 2:
        return ""
    for own, other in product(total.terms, table.terms):
        pairs = [(row.values.get(own.col), row.values.get(other.col)) for row in table.rows]
        is_same = all(first and second and first.number == second.number for first, second in pairs)
        if own is not other and is_same and table.rows_with_number(own):
            return f'A repeated column: "{own.name}" and "{other.name}" hold the same values in every row.'
    return ""


def _term_left_out(total: Sum, printed: Printed, right: Recomputed) -> str:
    for term, share in zip(total.terms, right.shares, strict=True):
        if share and any(rounds_to(less, printed) for less in (right.exact - share, right.stepwise - half_up(share))):
            return f'A term left out: it adds up without "{term.name}".'
    return ""


def _wrong_limit(limit: float | None, follows_with: Callable[[float | None], bool]) -> str:
    if limit and follows_with(None):
        return "The values are added without dividing by their limits."
    for other in SAR_LIMITS_W_KG.values():
        if other != limit and follows_with(other):
            if limit:
                return f"The wrong limit: SAR is divided by {other:g}, not {limit:g}."
            return f"It is divided by the limit of {other:g}."
    return ""


def _other_terms(table: SumTable, total: Sum, follows_from: Callable[[Sum], bool]) -> str:
    for term in table.terms:
        if follows_from(Sum(total.col, [*total.terms, term], total.source)):
            twice = " twice" if term in total.terms else ""
            return f'A term too many: the printed total also adds "{term.name}"{twice}.'
    for other in table.sums:
        if other is not total and follows_from(other):
            return f"A repeated column: it is the total of {' + '.join(term.name for term in other.terms)}."
    return ""


def _blank_term(total: Sum, row: SumRow) -> str:
    blank = [term.name for term in total.terms if term.col not in row.values]
    return f'"{blank[0]}" is blank here, and may hide a value.' if blank else ""


def cause_of_ratio(value: float, limit: float, printed: Printed) -> str:
    """Names the usual limit by which the value gives the printed ratio, if there is one."""
    for other in (*SAR_LIMITS_W_KG.values(), *arithmetic.OTHER_LIMITS.values()):
        if rounds_to(value / other, printed):
            return f"The wrong limit: it is divided by {other:g}, not {limit:g}."
    return ""

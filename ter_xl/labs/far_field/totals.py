"""The sums of such a table: in a row of their own, or in a column beside the rows that they add."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, islice
from typing import NamedTuple

from ter_xl.labs.far_field import formulas
from ter_xl.labs.far_field.columns import Column, printed_in
from ter_xl.labs.far_field.inputs import Inputs
from ter_xl.labs.far_field.model import FarFieldTable, Row, Sum
from ter_xl.labs.far_field.roles import DENSITY, ESTIMATE, POWERS, RATIO
from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.lines import Line, distinct
from ter_xl.labs.finding.vocabulary import meaning, says, tokens
from ter_xl.labs.model import TOTAL
from ter_xl.labs.prover.amounts import added
from ter_xl.labs.prover.columns import Formula, Standing, decide, result_of
from ter_xl.labs.prover.comparison import Precision
from ter_xl.labs.prover.ledger import Stops, Unread
from ter_xl.sheets.units import from_base

_NOT_KNOWN = "It is not clear which rows this total adds, so it was not recomputed. Check it by hand."
_NO_WAY = "No way of adding its rows gives it, and this is the nearest."
_UNSURE = "This total was not converted, since it is not clear which rows it adds. Add it on Combinations."
_ACROSS = "This total adds the columns of one row, and was not converted. Add its terms to the workbook."

# For each term of a total, the rows of which the highest counts.
Grouping = list[list[int]]


class _Adding(NamedTuple):
    """What a formula for a total adds. It has no terms if it adds the columns of one row."""

    terms: Grouping
    of_ratios: bool


def is_sum_row(line: Line, columns_of_numbers: int, is_last: bool) -> bool:
    """Whether a row is a sum: labelled as a total or as several transmitters, or a last number by itself."""
    texts = [item.text for item in distinct(line.values()) if not item.figures and not item.mark]
    numbers = len({item for item in line.values() if item.figures})
    if is_last and texts and all(says(text, "only_total") or says(text, "passed") for text in texts):
        return numbers > 0
    if any(says(text, "total") or says(text, "simultaneous") for text in texts):
        return 0 < numbers <= max(columns_of_numbers - 2, 1)
    if any(" + " in text for text in texts):
        return 0 < numbers <= min(3, columns_of_numbers - 1)
    return is_last and not texts and numbers == 1 and columns_of_numbers > 2


def read_totals(table: FarFieldTable, inputs: Inputs, sum_rows: list[tuple[int, Line]]) -> None:
    """Reads the totals in rows and in columns. `sum_rows` has each with the number of rows above it."""
    start = 0
    for end, group in groupby(sum_rows, lambda pair: pair[0]):
        for _, line in group:
            label = " ".join(item.text for item in distinct(line.values()) if not item.figures)
            rows = range(len(table.rows)) if "+" in label else range(start, end)
            columns = {line[column.col]: column for column in table.columns if column.col in line}
            for item, column in columns.items():
                if item.figures and _is_added(item, column, line):
                    _enter(table, column, item, _total(inputs, column, item, _groupings(table.rows, rows, label), True))
        start = end
    for column in [column for column in table.columns if TOTAL in column.roles and not column.formula]:
        _read_column(table, inputs, column)


def _is_added(item: Item, column: Column, line: Line) -> bool:
    """Whether a cell of a row of sums is a total. The row may also repeat the distance, and give the limit of 1."""
    if not any(other is not item and other.figures for other in line.values()):
        return True
    return column.role in (RATIO, DENSITY, ESTIMATE, *POWERS, TOTAL, "") and item.figures[0].number != 1


def _read_column(table: FarFieldTable, inputs: Inputs, column: Column) -> None:
    """Reads a column as totals, if it is that. Each is merged over its rows, or stands in their first or last."""
    order = range(len(table.rows))
    runs: dict[Item, list[int]] = {}
    current = None
    for row in order if column.items[0] else reversed(order):
        current = column.items[row] or current
        if current and current.figures:
            runs.setdefault(current, []).append(row)
    is_named = column.role == TOTAL
    totals = {
        item: _total(inputs, column, item, _groupings(table.rows, sorted(rows), ""), is_named)
        for item, rows in runs.items()
    }
    if is_named or (all(totals.values()) and any(len(rows) > 1 for rows in runs.values())):
        column.roles = (TOTAL,)
        for item, total in totals.items():
            _enter(table, column, item, total)
    else:
        column.roles = tuple(role for role in column.roles if role != TOTAL)


def _enter(table: FarFieldTable, column: Column, item: Item, total: Sum | None) -> None:
    if total is None:
        table.unread.append(Unread(item.source, _NOT_KNOWN))
        return
    table.other_results.append(total.result)
    if column.role in POWERS:
        return
    if total.terms and total.result.cause != _NO_WAY:
        table.sums.append(total)
    else:
        table.unread.append(Unread(item.source, _UNSURE if total.terms else _ACROSS, Stops.CONVERT))


def _groupings(rows: Sequence[Row], among: Sequence[int], label: str) -> list[Grouping]:
    """The ways to part the rows into terms: each by itself, or the worst of each transmitter, radio or family."""
    if "+" in label:
        pieces = [tokens(piece.rpartition(":")[2]) - tokens("sum total of simultaneous") for piece in label.split("+")]
        named = [[n for n in among if piece and _fits(piece, rows[n])] for piece in pieces]
        return [named] if all(named) else []
    keys: list[Callable[[int], object]] = [
        lambda n: n,
        lambda n: rows[n].transmitter,
        lambda n: rows[n].group,
        lambda n: family(rows[n].label) or rows[n].transmitter,
    ]
    found: list[Grouping] = []
    for key_of in keys:
        terms: dict[object, list[int]] = {}
        for n in among:
            terms.setdefault(key_of(n), []).append(n)
        if list(terms.values()) not in found and len(terms) > 1:
            found.append(list(terms.values()))
    return found


def family(label: str) -> str:
    return meaning(label, "families")


def _fits(piece: frozenset[str], row: Row) -> bool:
    return piece <= tokens(f"{row.label} {row.transmitter}") or piece == {family(row.label)}


def _total(inputs: Inputs, column: Column, item: Item, groupings: list[Grouping], is_named: bool) -> Sum | None:
    printed = printed_in(item, item.figures[0], column.unit, Precision([]))
    offered = [*_of_rows(inputs, column, groupings), *_across(inputs.table, column, item)]
    formula = decide([printed], offered, is_named, may_be_cut=True)
    if formula is None or formula.rows[0] is None or not isinstance(formula.rule, _Adding):
        return None
    result = result_of(printed, formula.rows[0], formula.words, may_be_cut=True)
    if result.differs and len(groupings) > 1:
        result = result._replace(cause=_NO_WAY)
    return Sum(item, result, *formula.rule)


def _of_rows(inputs: Inputs, column: Column, groupings: list[Grouping]) -> Iterator[Formula]:
    for index, (each, of_ratios) in enumerate(_terms(inputs, column)):
        for terms in groupings:
            highest = [max(filter(None, (each.rows[n] for n in rows)), default=None) for rows in terms]
            if all(highest):
                total = added([amount for amount in highest if amount])
                # A sum of ratios may stand in the column of the densities, whatever its unit.
                if of_ratios and column.quantity == "density":
                    total = total.times(1 / from_base(1.0, column.unit))
                over_what = "its rows" if max(map(len, terms)) == 1 else "the worst row of each radio"
                words = f"the sum of {each.words} over {over_what}"
                standing = max(each.standing, Standing.POSSIBLE) if index else each.standing
                yield Formula(words, [total], standing, rule=_Adding(terms, of_ratios))


def _terms(inputs: Inputs, column: Column) -> Iterator[tuple[Formula, bool]]:
    """What a total may add, each with whether that is a ratio."""
    table = inputs.table
    alike = [other for other in table.having(RATIO, DENSITY, ESTIMATE, *POWERS) if other.unit == column.unit]
    for other in sorted(alike, key=lambda other: abs(other.col - column.col)):
        yield other.as_input(other.role.lower(), repeated=False), other.role == RATIO
    if column.role not in POWERS:
        yield from ((formula, True) for formula in islice(formulas.ratio(inputs, column), 12))
    if not column.unit:
        yield from ((other.as_input("density", repeated=False), False) for other in table.having(DENSITY))


def _across(table: FarFieldTable, column: Column, item: Item) -> Iterator[Formula]:
    """The sum of a row's own columns, as for the antennas of a MIMO radio."""
    if item not in column.items:
        return
    for role in (RATIO, DENSITY):
        before = [other.as_input("", repeated=False) for other in table.having(role) if other.col < column.col]
        amounts = [amount for formula in before if (amount := formula.rows[column.items.index(item)])]
        if len(before) > 1 and amounts:
            yield Formula(
                f"the sum of its row's columns of {role.lower()}", [added(amounts)], rule=_Adding([], role == RATIO)
            )

"""Proves a converted workbook: its totals are compared with those that the lab printed."""

from collections.abc import Sequence

from ter_xl.analysis.result import Analysis, Total
from ter_xl.labs.converting.conversion import Conversion, PrintedTotal
from ter_xl.labs.prover.amounts import Amount
from ter_xl.labs.prover.comparison import follows, has_same_digits, rounds_to
from ter_xl.names import key
from ter_xl.problems import Code, Problem, counted
from ter_xl.rules.rounding import half_up
from ter_xl.sheets.grid import Cell
from ter_xl.sheets.numbers import decimals_format

PROOF = "Proof"
PROOF_COLUMNS = {
    "Cell of the lab's file": 30,
    "Place": 44,
    "Combination": 56,
    "Printed": 10,
    "Recomputed": 12,
    "Result": 20,
}
SAME, AT_A_HALF, BY_ROUNDING, DIFFERS = "Same", "Differs at a half", "Differs by rounding", "Differs"


def prove(
    conversion: Conversion, analysis: Analysis, value_rows: Sequence[int]
) -> tuple[list[list[Cell]], list[Problem]]:
    """The rows of the sheet Proof, and the problems of those that differ.

    `value_rows` has the row of the sheet Values that each of the conversion's went to.
    """
    rows_of_places = {n: place.source.row for n, place in enumerate(analysis.places.all) if place.on_values}
    totals: dict[tuple[int | None, tuple[str, ...]], Total] = {}
    for total in sorted(map(analysis.total, range(len(analysis.totals))), key=lambda total: total.displayed):
        terms = tuple(sorted(key(analysis.emitters[term].name) for term in total.expansion.terms))
        totals[rows_of_places.get(total.place), terms] = totals[None, terms] = total
    rows: list[list[Cell]] = []
    problems: list[Problem] = []
    for printed in conversion.printed:
        at = None if printed.row is None else value_rows[printed.row]
        if found := totals.get((at, tuple(sorted(map(key, printed.terms))))):
            row, problem = _compare(printed, found, analysis)
            rows.append(row)
            problems += filter(None, [problem])
    if rows:
        same = sum(row[-1].value == SAME for row in rows)
        near = sum(row[-1].value in (AT_A_HALF, BY_ROUNDING) for row in rows)
        others = f", and {near:,} within rounding" if near else ""
        message = f"{same:,} of {counted(len(rows), 'printed total')} came out as printed{others}; see the sheet Proof."
        problems.append(Code.CONVERTED.at(None, message))
    return rows, problems


def _compare(lab: PrintedTotal, total: Total, analysis: Analysis) -> tuple[list[Cell], Problem | None]:
    """The row of one printed total on the sheet Proof, and its problem if it differs."""
    printed, decimals = lab.printed, lab.printed.decimals
    ours = None if total.missing else total.displayed if lab.of_ratios else total.sum_sar
    result = DIFFERS if ours is None else _result(lab, ours)
    recomputed = None if ours is None else half_up(ours, decimals)
    texts = str(printed.source), analysis.places.describe(total.place), total.expansion.column.label
    numbers = [Cell(number, decimals_format(decimals)) for number in (printed.seen, recomputed)]
    row = [*map(Cell, texts), *numbers, Cell(result)]
    if result != DIFFERS:
        return row, None
    gives = "is incomplete" if recomputed is None else f"gives {recomputed:.{decimals}f}"
    message = f"The lab printed {printed.seen:.{decimals}f}; the converted workbook {gives}. {lab.cause}".strip()
    return row, Code.PRINTED_DIFFERS.at(printed.source, f"{message} Check the terms.")


def _result(lab: PrintedTotal, ours: float) -> str:
    printed = lab.printed
    if rounds_to(ours, printed):
        # Not every program rounds a half up.
        return SAME if has_same_digits(ours, printed) or printed.is_bound else AT_A_HALF
    unprinted = len(lab.terms) * printed.last_digit if lab.may_add_rounded else 0.0
    return BY_ROUNDING if follows(printed, Amount(ours, ours - unprinted, ours + unprinted, ours)) else DIFFERS

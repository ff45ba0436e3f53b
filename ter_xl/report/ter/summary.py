"""The verdict, and the worst case of each condition."""

from collections.abc import Iterator
from itertools import product

from ter_xl.analysis.result import Analysis, Total
from ter_xl.analysis.sums.matrix import Matrix
from ter_xl.analysis.sums.totals import EXCEEDS, INCOMPLETE, PASS, SEPARATED
from ter_xl.problems import counted, listing
from ter_xl.report import model
from ter_xl.report.common import verdict_line
from ter_xl.report.live import formula
from ter_xl.report.model import TOTAL, Bar, Bars, Cell, Table, Text, label, simple_table
from ter_xl.report.ter.totals import TotalTables
from ter_xl.rules.rounding import shown

FINDINGS = {
    EXCEEDS: "Over the limit",
    PASS: "Highest within the limit",
    SEPARATED: "Cleared by SPLSR",
}


def verdict_text(analysis: Analysis) -> Text:
    counts = analysis.totals["status"].value_counts()
    count = len(analysis.totals)
    if analysis.verdict == "exceeds":
        text = "Over the limit: further evaluation needed. "
        if exceeding := counts.get(EXCEEDS, 0):
            text += f"Above 1 and not cleared: {exceeding:,} of {counted(count, 'total')}."
        else:
            text += "A transmitter is over its limit by itself."
    elif analysis.verdict == "incomplete":
        text = "Incomplete: no conclusion can be drawn until the open problems are settled."
    elif cleared := counts.get(SEPARATED, 0):
        text = (
            f"Pass. Of {counted(count, 'total')}, "
            f"{count - cleared:,} within the limit and {cleared:,} cleared by SPLSR."
        )
    else:
        text = f"Pass. {f'All {count:,} totals are' if count > 1 else 'Everything evaluated is'} within the limit."
    if analysis.verdict == "pass" and (caveats := reservations(analysis)):
        text += f" See the {caveats}."
    return verdict_line(text, analysis.verdict, analysis.inputs.device)


def reservations(analysis: Analysis) -> str:
    """What a pass rests on, such as "1 decision and 2 warnings". It is blank if there is nothing."""
    decided = sum(bool(found.reason) for found in analysis.doubts)
    warned = sum(problem.severity == "warning" for problem in analysis.problems)
    return listing(counted(count, noun) for count, noun in ((decided, "decision"), (warned, "warning")) if count)


def worst_cases(analysis: Analysis) -> list[tuple[str, Total]]:
    """The highest total of each status in each condition, with what that status is called."""
    return [
        (words, analysis.total(highest[0]))
        for condition, (status, words) in product(analysis.usual_order, FINDINGS.items())
        if (highest := analysis.highest(condition, status))
    ]


def worst_table(analysis: Analysis, tables: TotalTables) -> tuple[Table, Bars | None]:
    rows, bars = [], []
    overall = analysis.worst()
    for words, total in worst_cases(analysis):
        matrix, first = analysis.matrices[total.condition], tables.totals[total.index_]
        is_worst_of_all = overall and (total.status, total.displayed) == (overall.status, overall.displayed)
        marks = first.marks | model.CHOSEN if is_worst_of_all else first.marks & ~model.CHOSEN
        ter = Cell(first.value, TOTAL, formula("{0}", first), marks=marks, prefix=first.prefix, link=first)
        summed = tables.sums.get(total.index_)
        sum_cell = Cell(summed.value, formula=formula("{0}", summed), prefix=first.prefix) if summed else Cell(None)
        terms = terms_text(analysis, total)
        position = analysis.position_label(total.place, total.expansion.block)
        if states := total.expansion.column.states:
            position += f" ({'; '.join(states)})"
        name, limit = label(matrix.condition.name), Cell(1.0, decimals=1)
        rows.append([name, label(words), label(position), sum_cell, ter, limit, label(terms)])
        if isinstance(ter.value, float):
            bars.append(Bar(name, ter, limit, "cleared by SPLSR" if total.status == SEPARATED else ""))
    rows += _without_worst_case(analysis)
    headings = "Condition", "Finding", "Position", "Sum of SAR (W/kg)", "TER", "Limit", "Terms and their ratios"
    chart = Bars("Total exposure ratio against the limit", bars[:60]) if bars else None
    return simple_table("Worst case of each condition", headings, rows), chart


def _without_worst_case(analysis: Analysis) -> Iterator[list[Cell]]:
    """A row for each condition that has incomplete totals, or no totals at all."""
    incomplete = analysis.totals["condition"][analysis.totals["status"] == INCOMPLETE].value_counts()
    for number in analysis.usual_order:
        condition = analysis.places.conditions[number]
        if gaps := int(incomplete.get(number, 0)):
            finding = label(f"{counted(gaps, 'total')} incomplete", marks=model.MISSING)
        elif analysis.expansions[number] and condition.places:
            continue
        else:
            finding = label("No combination")
        yield [label(condition.name), finding, label("-"), Cell(None), Cell("-", TOTAL), Cell("-"), label("-")]


def terms_text(analysis: Analysis, total: Total) -> str:
    matrix = analysis.matrices[total.condition]
    return " + ".join(_term(matrix, matrix.row(total.place), term) for term in total.expansion.terms)


def _term(matrix: Matrix, row: int, number: int) -> str:
    name = matrix.emitters[number].name
    if not matrix.present[row, number]:
        return f"{name} ({'not required' if matrix.not_required[row, number] else 'missing'})"
    leaves = [matrix.emitters[n].name for n in sorted(matrix.winners(row, {number})) if matrix.emitters[n].rule is None]
    source = f", from {listing(leaves, 3)}" if " + ".join(leaves) != name else ""
    return f"{name} ({shown(float(matrix.ratio[row, number]))}{source})"

"""The steps of the analysis, in order."""

from functools import partial

from ter_xl import sizes
from ter_xl.analysis.doubts.raising import weigh_doubts
from ter_xl.analysis.figures.headroom import headroom
from ter_xl.analysis.findings.judging import findings, unused_groups
from ter_xl.analysis.findings.ledger import account_for_all
from ter_xl.analysis.layout import combinations
from ter_xl.analysis.layout.catalogue import Catalogue
from ter_xl.analysis.layout.measures import Measures
from ter_xl.analysis.layout.places import Places
from ter_xl.analysis.layout.traits import read_traits
from ter_xl.analysis.result import Analysis
from ter_xl.analysis.splsr import cases
from ter_xl.analysis.splsr.peaks import Peaks
from ter_xl.analysis.splsr.separation import Separator
from ter_xl.analysis.sums.pivoting import pivot
from ter_xl.analysis.sums.totals import INCOMPLETE, tabulate
from ter_xl.analysis.to_test.advice import advise
from ter_xl.analysis.values.candidates import from_sheets
from ter_xl.analysis.values.choosing import choose
from ter_xl.analysis.values.gaps import fill_gaps
from ter_xl.analysis.workings.every_row import work_out
from ter_xl.problems import Code, Problem, UnusableError, ordered, stop_on_errors, verdict_of
from ter_xl.sheets.grid import Book, too_large
from ter_xl.template.reader import AS_TYPED, Reading, read_inputs

# With an error in the inputs, findings of these kinds may only be its echo.
_ECHOES = {
    code.slug for code in (Code.NOT_COMBINED, Code.NO_COMBINATION, Code.DOUBTFUL, Code.OVER_LIMIT, Code.PEAK_MISSING)
}


def analyse(book: Book) -> Analysis:
    """Raises UnusableError, with every problem found, if the workbook has an error."""
    analysis = _judge(book)
    stop_on_errors(analysis.problems)
    _guard_pass(analysis)
    analysis.printed = [
        problem for problem in analysis.problems if problem.severity != "note" or problem.code == Code.DECIDED.slug
    ]
    analysis.headroom = [
        headroom(analysis.inputs, matrix, expansions, analysis.values, analysis.workings)
        for matrix, expansions in zip(analysis.matrices, analysis.expansions, strict=True)
    ]
    analysis.advice = advise(analysis)
    return analysis


def _judge(book: Book, reading: Reading = AS_TYPED) -> Analysis:
    """One reading of the workbook, with its problems. Errors stop it only where nothing can be added up."""
    analysis = _add_up(book, reading)
    problems, found = analysis.problems, list(findings(analysis))
    account = account_for_all(analysis, [*problems, *found])
    if verdict_of(problems) == "error":
        problems += [problem for problem in found if problem.code not in _ECHOES]
    else:
        problems += [*found, *account.problems]
        # Another reading raises doubts of its own, but none that ask for yet another.
        read_again = partial(_judge, book) if reading is AS_TYPED else None
        problems += weigh_doubts(analysis, account.columns, read_again)
        problems += unused_groups(analysis)
    analysis.problems = ordered([*problems, *account.problems])
    return analysis


def _add_up(book: Book, reading: Reading) -> Analysis:
    problems: list[Problem] = []
    inputs = read_inputs(book, problems, reading)
    places = Places(inputs, problems)
    if not places.conditions:
        stop_on_errors(problems)
    try:
        names = Catalogue(inputs, problems)
        traits = read_traits(inputs, places, names, problems)
        allowed = combinations.read_allowed(inputs, places, names, problems)
        combinations.check_size(allowed, places, names.emitters)
        if len(places.all) * len(names.emitters) > sizes.VALUES:
            raise too_large("Positions times transmitters come to", sizes.VALUES, "values")
    except UnusableError as error:
        raise UnusableError(*error.problems, *problems) from None
    measures = Measures(inputs.device, places, traits, problems)
    workings = work_out(inputs, places, names, traits, measures, problems)
    candidates = from_sheets(inputs, places, names, measures, workings)
    candidates += list(fill_gaps(candidates, inputs, places, names, traits))
    values = choose(candidates, places, problems)
    matrices = pivot(values.chosen, inputs, places, names, measures)
    expansions = [combinations.expand(allowed, number, names.emitters) for number in range(len(matrices))]
    totals = tabulate(matrices, expansions)
    peaks = Peaks(inputs, places, names, values)
    separator = Separator(inputs, names, peaks)
    if inputs.device.regulator.has_splsr:
        cases.check_size(totals, matrices, expansions, peaks, separator.clustering)
    return Analysis(
        inputs=inputs,
        places=places,
        names=names,
        traits=traits,
        allowed=allowed,
        workings=workings,
        values=values,
        matrices=matrices,
        expansions=expansions,
        totals=totals,
        separator=separator,
        cases=cases.separate(totals, matrices, expansions, separator),
        problems=problems,
    )


def _guard_pass(analysis: Analysis) -> None:
    """The verdict follows from the problems. It must never pass an incomplete total, or nothing at all."""
    if analysis.verdict != "pass":
        return
    if incomplete := analysis.highest(None, INCOMPLETE):
        total = analysis.total(incomplete[0])
        message = (
            f"{analysis.places.describe(total.place)}: this combination lacks a value. "
            "Fill in what its table marks as missing."
        )
        analysis.problems.insert(0, Code.MISSING_VALUE.at(total.expansion.column.source, message))
    elif not any(matrix.present.any() for matrix in analysis.matrices) and not any(
        row.exact_w_kg for row in analysis.workings.scans
    ):
        message = "There is not one number to evaluate. Fill in the values."
        analysis.problems.insert(0, Code.MISSING_VALUE.at(analysis.places.conditions[0].source, message))

"""`run`: a standard workbook in, its results out."""

from ter_xl.analysis import frames
from ter_xl.analysis.pipeline import analyse
from ter_xl.analysis.result import Analysis, Total, shown_total
from ter_xl.analysis.sums.totals import EXCEEDS, INCOMPLETE, SEPARATED
from ter_xl.commands.outcome import Outcome
from ter_xl.commands.publish import Job, Opened, open_inputs, publish, stale_outputs
from ter_xl.commands.results import Frames, Result, empty
from ter_xl.commands.taking_over import take_over_decisions
from ter_xl.problems import Problem, UnusableError, counted, verdict_of
from ter_xl.report.ter.describe import Description
from ter_xl.report.ter.further_scans import STILL_TO_TEST
from ter_xl.report.ter.summary import worst_cases
from ter_xl.report.ter.totals import fewest_cells
from ter_xl.template.decisions import Listed, decision_tables, list_doubts
from ter_xl.template.ter import TEMPLATE


def run(job: Job) -> Result:
    try:
        opened = open_inputs(job.source, TEMPLATE)
        take_over_decisions(job, opened)
        analysis = analyse(opened.contents.book)
    except UnusableError as error:
        return failed(job, error.problems)
    return finish(job, opened, analysis, lambda: frames.frames(analysis))


def failed(job: Job, problems: list[Problem]) -> Result:
    outcome = Outcome(job.source, "error", [*problems, *stale_outputs(job)])
    return Result(outcome, empty(frames.COLUMNS), lambda: {"worst": None})


def finish(job: Job, opened: Opened, analysis: Analysis, tables: Frames) -> Result:
    problems, inputs, book = list(analysis.problems), analysis.inputs, opened.contents.book
    fingerprint = analysis.fingerprint
    doubts = [found for found in analysis.doubts if not found.doubt.is_statement]
    list_doubts(book, [Listed(found.doubt.id, found.message, found.basis) for found in doubts])
    saved = publish(
        job,
        opened,
        lambda: Description(analysis),
        inputs.device,
        [*inputs.tables, *decision_tables(book)],
        fingerprint,
        problems,
        fewest_cells(analysis) if job.pdf or job.docx else 0,
    )
    outcome = Outcome(job.source, verdict_of(problems), problems, saved, details=_details(analysis))
    outcome.limits = inputs.device.unusual_limits
    worst = analysis.worst()
    if worst and worst.status != INCOMPLETE:
        outcome.headline, outcome.ter = _described(analysis, worst), worst.displayed
    return Result(outcome, tables, lambda: {"worst": worst and frames.total_record(analysis, worst)})


def _described(analysis: Analysis, total: Total) -> str:
    return analysis.describe(total) + (", cleared by SPLSR" if total.status == SEPARATED else "")


def _details(analysis: Analysis) -> list[str]:
    lines = [
        f"{shown_total(total.displayed, total.missing, total.status)}  {_described(analysis, total)}"
        + (", over the limit" if total.status == EXCEEDS else "")
        for _, total in worst_cases(analysis)
    ]
    if gaps := analysis.columns["status"].count(INCOMPLETE):
        lines.append(f"{gaps:,} of {counted(len(analysis.totals), 'total')} incomplete")
    if advice := analysis.advice.in_a_line():
        lines.append(f"{STILL_TO_TEST}: {advice}. See that sheet.")
    return lines

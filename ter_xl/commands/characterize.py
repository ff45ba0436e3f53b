"""`characterize`: a Part 0 workbook in, power limits out."""

from ter_xl.commands.outcome import Outcome
from ter_xl.commands.publish import Job, open_inputs, publish, stale_outputs
from ter_xl.commands.results import Part0Result, empty
from ter_xl.part0 import analysis, frames
from ter_xl.part0.describe import Description, summary_lines
from ter_xl.part0.sheets import TEMPLATE
from ter_xl.problems import Code, Problem, UnusableError, verdict_of


def characterize(job: Job) -> Part0Result:
    try:
        opened = open_inputs(job.source, TEMPLATE)
        result = analysis.characterize(opened.contents.book, job.source.parent)
    except UnusableError as error:
        return failed(job, error.problems)
    problems, inputs, digest = list(result.problems), result.inputs, result.fingerprint
    saved = publish(job, opened, lambda: Description(result, digest), inputs.device, inputs.tables, digest, problems)
    if result.from_fields and saved and saved[0].resolve().parent != job.source.resolve().parent:
        problems.append(
            Code.NOT_COPIED.at(None, "The field files are not copied. To run the output again, put them beside it.")
        )
    lines = summary_lines(result)
    outcome = Outcome(job.source, verdict_of(problems), problems, saved, "; ".join(lines), details=lines)
    outcome.limits = inputs.device.unusual_limits
    return Part0Result(outcome, lambda: frames.frames(result), lambda: {"uncertainty": result.uncertainty})


def failed(job: Job, problems: list[Problem]) -> Part0Result:
    outcome = Outcome(job.source, "error", [*problems, *stale_outputs(job)])
    return Part0Result(outcome, empty(frames.COLUMNS), lambda: {"uncertainty": None})

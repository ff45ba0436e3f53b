"""The stricter total of a doubt that takes another reading of the whole workbook."""

import re
from collections.abc import Callable
from itertools import product

from ter_xl.analysis.doubts.model import Totals
from ter_xl.analysis.result import Analysis
from ter_xl.analysis.sums.totals import EXCEEDS, PASS
from ter_xl.problems import Problem, UnusableError, verdict_of
from ter_xl.rules.rounding import NOISE
from ter_xl.sheets.grid import column_letters, quoted
from ter_xl.template.reader import Reading

ReadAgain = Callable[[Reading], Analysis]


def totals_of_reading(analysis: Analysis, read_again: ReadAgain, reading: Reading) -> Totals | None:
    """The highest total now, and in another reading.

    None if the workbook cannot be read that way at all, so that the sheet or column must be the user's own.
    """
    now = _highest(analysis)
    try:
        other = read_again(reading)
    except UnusableError as error:
        return None if _is_own(analysis, error.problems, reading) else Totals(now, None)
    stricter = max([_highest(other), *_of_open_doubts(other)])
    if stricter > max(now, 1) + NOISE:
        return Totals(now, stricter)
    new = _new_problems(analysis, other)
    if verdict_of(new) == "error" and _is_own(analysis, new, reading):
        return None
    if verdict_of(new) != "pass":
        return Totals(now, None)
    return Totals(now, min(stricter, 1.0)) if now <= 1 else Totals(0.0, 0.0)


def _of_open_doubts(analysis: Analysis) -> list[float]:
    """The stricter totals of the doubts that block a pass."""
    return [found.ter_if for found in analysis.doubts if found.ter_if and found.blocks and not found.reason]


def _new_problems(analysis: Analysis, other: Analysis) -> list[Problem]:
    known = {(problem.code, problem.cell) for problem in analysis.problems}
    return [problem for problem in other.problems if (problem.code, problem.cell) not in known]


def _is_own(analysis: Analysis, problems: list[Problem], reading: Reading) -> bool:
    """Whether an error lies in the very sheet or column that was tried, which shows that it is the user's own."""
    read = {table.grid.name for table in analysis.inputs.tables}
    patterns = [
        rf"{re.escape(quoted(source.sheet))}!{column_letters(source.col) if source.sheet in read else '[A-Z]+'}\d+"
        for source, _ in analysis.inputs.newer
    ]
    cells = [problem.cell or "" for problem in problems if problem.severity == "error"]
    return bool(reading.also) or any(re.fullmatch(pattern, cell) for pattern, cell in product(patterns, cells))


def _highest(analysis: Analysis) -> float:
    """The highest total that SPLSR does not clear, or value by itself."""
    totals = analysis.totals[analysis.totals["status"].isin((PASS, EXCEEDS))]
    alone = [row.ratio for row in analysis.workings.scans]
    alone += [row.ratio for row in analysis.workings.densities]
    return float(max([*totals["exact"].nlargest(1), *totals["displayed"].nlargest(1), *alone], default=0.0))

"""The words of the terminal summary."""

import re
import shutil
import textwrap
from collections.abc import Sequence

from ter_xl.problems import Problem, counted

VERDICT_WORDS = {
    "pass": "Pass",
    "exceeds": "Over the limit: further evaluation needed",
    "incomplete": "Incomplete",
    "error": "Error: cannot be used",
    "agrees": "Agrees",
    "differs": "Differs",
    "nothing found": "Nothing found to recompute",
}
COLOURS = {
    "pass": "green",
    "agrees": "green",
    "incomplete": "yellow",
    "nothing found": "yellow",
    "warning": "yellow",
    "note": None,
}
_SEVERITIES = {"exceeds": "over limit"}
_DIFFERENCES = ("misprint", "printed-differs")
_MOST_LINES = 40
_LONGEST_GIST = 240


def colour(verdict_or_severity: str) -> str | None:
    return COLOURS.get(verdict_or_severity, "red")


def printable(text: str) -> str:
    """The text without control characters, since the user's text must not steer the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)


def wrapped(text: str, on_screen: bool) -> str:
    """Further lines of a message are for copying, and stay whole."""
    first, *others = text.split("\n")
    width = max(60, shutil.get_terminal_size().columns - 1) if on_screen else len(text) + 2
    lines = textwrap.wrap(first, width, initial_indent="  ", subsequent_indent="      ", break_on_hyphens=False)
    return "\n".join([*lines, *(f"      {line}" for line in others)])


def problem_line(problem: Problem) -> str:
    where = f" {problem.cell}" if problem.cell else ""
    return f"{_SEVERITIES.get(problem.severity, problem.severity)}{where}: {problem.message}"


def gist(problem: Problem) -> str:
    """A problem in one short line. It follows a verdict, which says how severe it is."""
    where = f"{problem.cell}: " if problem.cell else ""
    return f"{where}{problem.message}".splitlines()[0][:_LONGEST_GIST]


def problem_lines(problems: Sequence[Problem]) -> list[tuple[str, str | None]]:
    """All errors, since no workbook lists them; of the rest, the first, and what happened to files."""
    listed = [
        p
        for n, p in enumerate(problems)
        if n < _MOST_LINES or p.cell is None or (p.severity in ("error", "differs") and n < 500)
    ]
    # A check's verdict is Differs before it is Incomplete.
    listed.sort(key=lambda problem: problem.severity not in ("error", "differs"))
    by_cause: dict[object, list[Problem]] = {}
    for problem in listed:
        by_cause.setdefault((problem.code, _cause(problem) or problem), []).append(problem)
    lines = [(_of_one_cause(own), colour(own[0].severity)) for own in by_cause.values()]
    if len(listed) < len(problems):
        lines.append((f"and {len(problems) - len(listed):,} more; --json lists all", None))
    return lines


def _cause(problem: Problem) -> str:
    """What a difference says after its two numbers, unless that is no more than advice to check them."""
    rest = problem.message.partition(". ")[2]
    return rest if problem.code in _DIFFERENCES and not rest.startswith("Check the") else ""


def _of_one_cause(problems: list[Problem]) -> str:
    """A check lists the numbers of each. A conversion has them on its own sheet."""
    first, *others = problems
    if others and first.severity != "differs":
        return (
            f"{problem_line(first)} The same holds for {counted(len(others), 'more result')}; see the sheet Conversion."
        )
    further = (f"Also {other.cell}: {other.message.removesuffix(_cause(other)).strip()}" for other in others)
    return "\n".join([problem_line(first), *further])

"""The words of the terminal summary."""

import re
import shutil
import textwrap
from collections.abc import Sequence

from ter_xl.problems import Problem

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
_MOST_LINES = 40


def colour(verdict_or_severity: str) -> str | None:
    return COLOURS.get(verdict_or_severity, "red")


def printable(text: str) -> str:
    """The user's text must not steer the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)


def wrapped(text: str, on_screen: bool) -> str:
    if not on_screen:
        return f"  {text}"
    width = max(60, shutil.get_terminal_size().columns - 1)
    return textwrap.fill(text, width, initial_indent="  ", subsequent_indent="      ", break_on_hyphens=False)


def problem_line(problem: Problem) -> str:
    where = f" {problem.cell}" if problem.cell else ""
    return f"{_SEVERITIES.get(problem.severity, problem.severity)}{where}: {problem.message}"


def problem_lines(problems: Sequence[Problem]) -> list[tuple[str, str | None]]:
    """All errors, since no workbook lists them; of the rest, the first, and what happened to files."""
    listed = [
        p
        for n, p in enumerate(problems)
        if n < _MOST_LINES or p.cell is None or (p.severity == "error" and n < 500)
    ]
    lines = [(problem_line(problem), colour(problem.severity)) for problem in listed]
    if len(listed) < len(problems):
        lines.append((f"and {len(problems) - len(listed):,} more; --json lists all", None))
    return lines

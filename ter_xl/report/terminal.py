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
    """Further lines of a message are for copying, and stay whole."""
    first, *others = text.split("\n")
    width = max(60, shutil.get_terminal_size().columns - 1) if on_screen else len(text) + 2
    lines = textwrap.wrap(first, width, initial_indent="  ", subsequent_indent="      ", break_on_hyphens=False)
    return "\n".join([*lines, *(f"      {line}" for line in others)])


def problem_line(problem: Problem) -> str:
    where = f" {problem.cell}" if problem.cell else ""
    return f"{_SEVERITIES.get(problem.severity, problem.severity)}{where}: {problem.message}"


def problem_lines(problems: Sequence[Problem]) -> list[tuple[str, str | None]]:
    """All errors, since no workbook lists them; of the rest, the first, and what happened to files."""
    listed = [
        p
        for n, p in enumerate(problems)
        if n < _MOST_LINES or p.cell is None or (p.severity in ("error", "differs") and n < 500)
    ]
    lines = [(problem_line(problem), colour(problem.severity)) for problem in listed]
    if len(listed) < len(problems):
        lines.append((f"and {len(problems) - len(listed):,} more; --json lists all", None))
    return lines

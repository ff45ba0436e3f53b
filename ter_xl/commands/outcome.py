"""What became of one file, small enough to pass between processes and to keep for a whole batch."""

from dataclasses import dataclass, field
from pathlib import Path

from ter_xl.problems import Problem

_STATUSES = {"error": 2, "exceeds": 1, "differs": 1, "incomplete": 3, "nothing found": 3}


@dataclass
class Outcome:
    file: Path
    verdict: str
    problems: list[Problem]
    saved: list[Path] = field(default_factory=list)
    # The worst case in a few words, and its total.
    headline: str = ""
    ter: float | None = None
    details: list[str] = field(default_factory=list)
    json: str = ""
    # The limits that the verdict rests on, if they are not the usual ones.
    limits: str = ""

    @property
    def judged_by(self) -> str:
        return f", judged by {self.limits}" if self.limits else ""


def exit_status(verdicts: list[str]) -> int:
    found = {_STATUSES.get(verdict, 0) for verdict in verdicts}
    return next((status for status in (2, 1, 3) if status in found), 0)

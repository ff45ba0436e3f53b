"""The index workbook of a batch: each file's verdict, worst case, problems and a link."""

import os
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from ter_xl.commands.outcome import Outcome
from ter_xl.commands.sealed import save_sealed
from ter_xl.problems import Problem, counted
from ter_xl.report import theme
from ter_xl.report.terminal import VERDICT_WORDS
from ter_xl.sheets.grid import Area, Content
from ter_xl.template.blank import plain_sheet

MOST_PROBLEMS = 50
_FILES = {"File": 34, "Verdict": 24, "Worst TER": 10, "Worst case": 56, "Problems": 22, "Link": 36}
_PROBLEMS = {"File": 34, "Severity": 12, "Cell": 24, "Problem and remedy": 110}
_FILLS = {
    "pass": theme.GREEN_FILL,
    "agrees": theme.GREEN_FILL,
    "incomplete": theme.AMBER_FILL,
    "nothing found": theme.AMBER_FILL,
}


def save_index(path: Path, outcomes: Sequence[Outcome], problems: list[Problem]) -> Path:
    rows: list[list[Content]] = []
    details: list[list[Content]] = []
    links = [_relative(next(iter(outcome.saved), outcome.file), path.parent) for outcome in outcomes]
    uses = Counter(outcome.file.name for outcome in outcomes)
    for outcome, link in zip(outcomes, links, strict=True):
        name = _relative(outcome.file, path.parent) if uses[outcome.file.name] > 1 else outcome.file.name
        counts = Counter(problem.severity for problem in outcome.problems)
        summary = ", ".join(f"{severity}: {count}" for severity, count in counts.items())
        verdict = VERDICT_WORDS[outcome.verdict] + outcome.judged_by
        rows.append([name, verdict, outcome.ter, outcome.headline, summary or "none", link])
        details += [[name, p.severity, p.cell, p.message[:2000]] for p in outcome.problems[:MOST_PROBLEMS]]
        if len(outcome.problems) > MOST_PROBLEMS:
            details.append([name, None, None, f"And {counted(len(outcome.problems) - MOST_PROBLEMS, 'other')}."])
    files = plain_sheet("Index", _FILES, rows)
    for row, (outcome, link) in enumerate(zip(outcomes, links, strict=True), 1):
        cells = files.rows[row]
        cells[1].look += (("bg_color", _FILLS.get(outcome.verdict, theme.RED_FILL)),)
        cells[5].look += (("font_color", theme.BLUE), ("underline", True))
        if 2 in cells:
            cells[2].number_format = "0.000"
        files.layout.links[row, 5] = f"external:{link.replace('#', '%23')}"
    files.layout.autofilter = Area(0, 0, len(rows), len(_FILES) - 1)
    return save_sealed(path, [files, plain_sheet("Problems", _PROBLEMS, details)], "Index of a ter-xl batch", problems)


def _relative(path: Path, folder: Path) -> str:
    try:
        return os.path.relpath(path, folder)
    # On another drive.
    except ValueError:
        return str(path.resolve())

"""`compare`: two revisions of a standard workbook in, what changed out."""

import os
from pathlib import Path
from typing import Any

import pandas as pd

from ter_xl.analysis import frames
from ter_xl.analysis.pipeline import analyse
from ter_xl.changes import comparison, describe, workbook
from ter_xl.changes.comparison import Comparison, Revision
from ter_xl.changes.inputs import InputChange
from ter_xl.changes.results import LISTINGS
from ter_xl.commands.outcome import Outcome
from ter_xl.commands.publish import open_inputs
from ter_xl.commands.results import Result, _Base, empty
from ter_xl.commands.sealed import save_sealed
from ter_xl.problems import Code, Problem, UnusableError
from ter_xl.template.ter import TEMPLATE

_COLUMNS = {listing.name: listing.columns for listing in LISTINGS} | {"inputs": list(InputChange._fields)}


class CompareResult(_Base):
    """Of `compare`. The verdict is "same", "changed" or "error"."""

    @property
    def old(self) -> Path:
        return Path(self._more()["old"])

    @property
    def new(self) -> Path:
        return self.file

    @property
    def old_verdict(self) -> str:
        return str(self._more()["old_verdict"])

    @property
    def new_verdict(self) -> str:
        return str(self._more()["new_verdict"])

    @property
    def output(self) -> Path | None:
        """The workbook that was saved, if any."""
        return next(iter(self._outcome.saved), None)

    @property
    def values(self) -> pd.DataFrame:
        return self._frames["values"]

    @property
    def totals(self) -> pd.DataFrame:
        return self._frames["totals"]

    @property
    def worst(self) -> pd.DataFrame:
        return self._frames["worst"]

    @property
    def highest(self) -> pd.DataFrame:
        return self._frames["highest"]

    @property
    def inputs(self) -> pd.DataFrame:
        return self._frames["inputs"]

    def _saved(self) -> dict[str, Any]:
        return {"output": self.output and str(self.output)}


def compare(old: Path, new: Path, folder: Path | None, save: bool = True) -> CompareResult:
    """Never raises for a file's sake."""
    output = (folder or new.parent) / f"{new.stem}_changes.xlsx"
    problems: list[Problem] = []
    revisions: list[Revision | None] = [None, None]
    try:
        revisions = read_revisions(old, new, problems)
        before, after = revisions
        if before and after:
            found = comparison.compare(before, after)
            outcome = Outcome(new, "changed" if found.changed else "same", problems)
            outcome.headline, outcome.details = describe.verdict_text(found).text, describe.summary_lines(found)
            if save:
                _save(found, output, outcome)
            return CompareResult(outcome, lambda: _frames(found), lambda: _about(old, new, revisions))
    except MemoryError:
        problems.append(Code.TOO_LARGE.at(None, "The computer ran out of memory. Close other programs."))
    except Exception as error:
        if os.environ.get("TER_XL_DEBUG"):
            raise
        message = f"ter-xl failed ({type(error).__name__}: {error}). Both files are unchanged. Please report it."
        problems.append(Code.INTERNAL.at(None, message))
    if save and output.is_file():
        problems.append(Code.STALE_OUTPUT.at(None, f"{output.name} is from an earlier comparison. Do not use it."))
    return CompareResult(Outcome(new, "error", problems), empty(_COLUMNS), lambda: _about(old, new, revisions))


def read_revisions(old: Path, new: Path, problems: list[Problem]) -> list[Revision | None]:
    """The two revisions, with None for one that cannot be used. Both are read, so that one run lists all errors."""
    revisions: list[Revision | None] = []
    for side, path in (("old", old), ("new", new)):
        # Two revisions often have one name, in two folders.
        name = path.name if old.name != new.name else str(Path(path.absolute().parent.name, path.name))
        try:
            revisions.append(_revision(path, name))
        except UnusableError as error:
            revisions.append(None)
            errors = (problem for problem in error.problems if problem.severity == "error")
            problems += [error._replace(message=f"In the {side} file, {name}: {error.message}") for error in errors]
    return revisions


def _revision(path: Path, name: str) -> Revision:
    if path.is_dir():
        raise UnusableError(Code.FILE_UNREADABLE.at(None, "This is a folder. Name a workbook in it."))
    analysis = analyse(open_inputs(path, TEMPLATE).contents.book)
    listed = Result(Outcome(path, analysis.verdict, []), lambda: frames.frames(analysis)).to_dict()
    lists = listed["values"], listed["totals"], listed["highest"]
    return Revision(name, analysis.verdict, analysis.inputs, analysis.fingerprint, *lists, analysis.printed)


def _save(found: Comparison, output: Path, outcome: Outcome) -> None:
    try:
        report = describe.report(found)
        sheets = workbook.sheets(report, f"Old: {found.old.name}    New: {found.new.name}")
        outcome.saved.append(save_sealed(output, sheets, report.title, outcome.problems, report.footer))
    except UnusableError as error:
        outcome.verdict = "error"
        outcome.problems += error.problems


def _about(old: Path, new: Path, revisions: list[Revision | None]) -> dict[str, Any]:
    old_verdict, new_verdict = (revision.verdict if revision else "error" for revision in revisions)
    return {"old": str(old), "new": str(new), "old_verdict": old_verdict, "new_verdict": new_verdict}


def _frames(found: Comparison) -> dict[str, pd.DataFrame]:
    rows: dict[str, list[Any]] = {each.name: list(map(each.row, getattr(found, each.name))) for each in LISTINGS}
    rows["inputs"] = found.inputs
    return {name: pd.DataFrame(own, columns=_COLUMNS[name]) for name, own in rows.items()}

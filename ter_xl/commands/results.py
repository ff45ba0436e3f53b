"""What the functions of the Python API return."""

from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from ter_xl.commands.outcome import Outcome
from ter_xl.problems import Problem, ordered

Frames = Callable[[], dict[str, pd.DataFrame]]


class _Base:
    def __init__(self, outcome: Outcome, frames: Frames, more: Callable[[], dict[str, Any]] = dict) -> None:
        outcome.problems = ordered(outcome.problems)
        self._outcome = outcome
        self._make_frames = frames
        self._more = more

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.file}: {self.verdict}>"

    @property
    def file(self) -> Path:
        return self._outcome.file

    @property
    def verdict(self) -> str:
        return self._outcome.verdict

    @property
    def problems(self) -> pd.DataFrame:
        return pd.DataFrame(self._outcome.problems, columns=list(Problem._fields))

    @cached_property
    def _frames(self) -> dict[str, pd.DataFrame]:
        return self._make_frames()

    def to_dict(self) -> dict[str, Any]:
        """The object that --json prints."""
        frames = {name: _records(frame) for name, frame in self._frames.items()}
        problems = [problem._asdict() for problem in self._outcome.problems]
        return {
            "file": str(self.file),
            **self._saved(),
            "verdict": self.verdict,
            **self._more(),
            **frames,
            "problems": problems,
        }

    def _saved(self) -> dict[str, Any]:
        return {}


class _Saved(_Base):
    @property
    def output(self) -> Path | None:
        """The workbook that was saved, if any."""
        return next(iter(self._outcome.saved), None)

    @property
    def exhibits(self) -> list[Path]:
        return self._outcome.saved[1:]

    def _saved(self) -> dict[str, Any]:
        return {"output": self.output and str(self.output), "exhibits": list(map(str, self.exhibits))}


class Result(_Saved):
    """Of `run` and `convert`. The verdict is "pass", "exceeds", "incomplete" or "error"."""

    @property
    def worst(self) -> dict[str, Any] | None:
        worst: dict[str, Any] | None = self._more()["worst"]
        return worst

    @property
    def totals(self) -> pd.DataFrame:
        return self._frames["totals"]

    @property
    def values(self) -> pd.DataFrame:
        return self._frames["values"]

    @property
    def measurements(self) -> pd.DataFrame:
        return self._frames["measurements"]

    @property
    def separations(self) -> pd.DataFrame:
        return self._frames["separations"]

    @property
    def headroom(self) -> pd.DataFrame:
        return self._frames["headroom"]

    @property
    def highest(self) -> pd.DataFrame:
        return self._frames["highest"]

    @property
    def estimates(self) -> pd.DataFrame:
        return self._frames["estimates"]

    @property
    def doubts(self) -> pd.DataFrame:
        return self._frames["doubts"]

    @property
    def to_test(self) -> pd.DataFrame:
        return self._frames["to_test"]

    @property
    def not_judged(self) -> pd.DataFrame:
        return self._frames["not_judged"]


class CheckResult(_Base):
    """Of `check`. The verdict is "agrees", "differs", "incomplete", "nothing found" or "error"."""

    @property
    def checked(self) -> int:
        return int(self._more()["checked"])

    @property
    def differences(self) -> pd.DataFrame:
        return self._frames["differences"]

    @property
    def unread(self) -> pd.DataFrame:
        return self._frames["unread"]

    @property
    def shown(self) -> list[Path]:
        """The files that `show=True` saved."""
        return list(self._outcome.saved)


class Part0Result(_Saved):
    """Of `characterize`. The verdict is "pass", "exceeds", "incomplete" or "error"."""

    @property
    def sar_limits(self) -> pd.DataFrame:
        return self._frames["sar_limits"]

    @property
    def beam_limits(self) -> pd.DataFrame:
        return self._frames["beam_limits"]

    @property
    def surface_ratios(self) -> pd.DataFrame:
        return self._frames["surface_ratios"]

    @property
    def housing(self) -> pd.DataFrame:
        return self._frames["housing"]

    @property
    def system_checks(self) -> pd.DataFrame:
        return self._frames["system_checks"]

    @property
    def uncertainty(self) -> dict[str, float] | None:
        uncertainty: dict[str, float] | None = self._more()["uncertainty"]
        return uncertainty


def empty(columns: dict[str, list[str]]) -> Frames:
    return lambda: {name: pd.DataFrame(columns=names) for name, names in columns.items()}


def _records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    columns = [[None if value != value else value for value in frame[name].tolist()] for name in frame.columns]
    return [dict(zip(frame.columns, row, strict=True)) for row in zip(*columns, strict=True)]

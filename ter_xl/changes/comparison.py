"""Two revisions, side by side."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from ter_xl.changes import results
from ter_xl.changes.inputs import InputChange, input_changes, message_changes
from ter_xl.changes.results import Change, Entry
from ter_xl.problems import Problem
from ter_xl.template.records import Inputs


class Revision(NamedTuple):
    name: str
    verdict: str
    inputs: Inputs
    fingerprint: str
    # The lists of `run`'s JSON.
    values: list[Entry]
    totals: list[Entry]
    highest: list[Entry]
    # The problems and decisions that its exhibit prints.
    printed: list[Problem]


@dataclass
class Comparison:
    old: Revision
    new: Revision
    # Only what changed, the rises first.
    values: list[Change]
    totals: list[Change]
    inputs: list[InputChange]
    # Changed or not.
    worst: list[Change]
    highest: list[Change]

    @property
    def changed(self) -> bool:
        return bool(self.values or self.totals or self.inputs) or self.old.verdict != self.new.verdict


def compare(old: Revision, new: Revision) -> Comparison:
    found = Comparison(
        old,
        new,
        results.value_changes(old.values, new.values),
        results.total_changes(old.totals, new.totals),
        input_changes(old.inputs, new.inputs),
        results.worst_cases(old.totals, new.totals),
        results.highest_of_classes(old.highest, new.highest),
    )
    if not (found.values or found.totals or found.inputs):
        found.inputs = message_changes(old.printed, new.printed)
    return found


def tally(kinds: list[str]) -> str:
    """'2 rose, 1 went'."""
    counts = Counter(kinds)
    return ", ".join(f"{counts[kind]:,} {kind}" for kind in results.KINDS if counts[kind]) or "no change"

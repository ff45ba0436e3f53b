"""Doubts about whole conditions: two names for one, and terms that have no value anywhere in one."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import chain, combinations

import numpy as np

from ter_xl.analysis.doubts.likeness import Likeness, likeness
from ter_xl.analysis.doubts.model import NO_BOUND, Doubt, Raised, Tell, Totals
from ter_xl.analysis.doubts.positions import silent_gaps, typed_nothing
from ter_xl.analysis.result import Analysis
from ter_xl.analysis.sums.matrix import Flags, Matrix
from ter_xl.names import key, position_key
from ter_xl.template import ter


def condition_doubts(analysis: Analysis) -> Iterator[Doubt]:
    # By condition: the transmitters whose lack of values a respelt name would explain.
    explained: dict[str, set[int]] = defaultdict(set)
    for first, second, alike in _named_alike(analysis.matrices):
        if doubt := _two_names(analysis, first, second, alike):
            yield doubt
        if alike is Likeness.RESPELT:
            explained[first.condition.name].update(np.flatnonzero(second.has_number).tolist())
            explained[second.condition.name].update(np.flatnonzero(first.has_number).tolist())
    for number, matrix in enumerate(analysis.matrices):
        if silent_gaps(matrix).any():
            yield from _no_value(analysis, number, explained[matrix.condition.name])


def _named_alike(matrices: list[Matrix]) -> Iterator[tuple[Matrix, Matrix, Likeness]]:
    """The pairs of conditions with like names, of which at least one has a gap that the other might fill."""
    has_gaps = [(matrix.by_setting | typed_nothing(matrix)).any() for matrix in matrices]
    if not any(has_gaps):
        return
    for a, b in combinations(range(len(matrices)), 2):
        alike = likeness(matrices[a].condition.name, matrices[b].condition.name)
        if alike and (has_gaps[a] or has_gaps[b]):
            yield matrices[a], matrices[b], alike


def _two_names(analysis: Analysis, first: Matrix, second: Matrix, alike: Likeness) -> Doubt | None:
    names = sorted((first.condition.name, second.condition.name), key=key)

    def gained(at: Callable[[Matrix], Flags]) -> Raised:
        return _gained(analysis, first, second, at(first)) | _gained(analysis, second, first, at(second))

    at_gaps, at_dashes = gained(lambda matrix: matrix.by_setting), gained(typed_nothing)
    is_split = _lacks_wholly(first, second) or _lacks_wholly(second, first)
    if not (at_gaps or at_dashes or is_split):
        return None
    return Doubt(
        "condition",
        tuple(names),
        second.condition.source,
        f'"{first.condition.name}" and "{second.condition.name}" look alike, but are added up apart, each with '
        "nothing for what only the other has.",
        "If they are one condition",
        "Give them one name, or add the values that each lacks.",
        gained(lambda matrix: np.ones_like(matrix.present)) if at_gaps else at_dashes,
        tell=Tell.ALWAYS if alike is Likeness.RESPELT else Tell.IF_HIGHER,
        is_statement=not (at_gaps or is_split),
    )


def _lacks_wholly(matrix: Matrix, other: Matrix) -> bool:
    """Whether a condition lacks in all its rows a transmitter that the other has, at whatever position."""
    return bool(matrix.condition.places and (silent_gaps(matrix).all(axis=0) & other.has_number).any())


def _gained(analysis: Analysis, matrix: Matrix, other: Matrix, only: Flags) -> Raised:
    """The values that the flagged cells of one condition would gain from the same positions of another."""
    rows = defaultdict(list)
    for row, number in enumerate(other.condition.places):
        rows[position_key(analysis.places.all[number].position)].append(row)
    raised = {}
    for row, place in enumerate(matrix.condition.places):
        there = rows[position_key(analysis.places.all[place].position)]
        highest = (other.exact[there] * ~other.by_setting[there]).max(axis=0, initial=0.0)
        for number in matrix.transmitters:
            if highest[number] and only[row, number]:
                raised[place, number] = float(highest[number])
    return raised


def _no_value(analysis: Analysis, condition: int, explained: set[int]) -> Iterator[Doubt]:
    matrix = analysis.matrices[condition]
    never = ~matrix.has_number & silent_gaps(matrix).any(axis=0) & ~typed_nothing(matrix).any(axis=0)
    terms = dict.fromkeys(chain.from_iterable(expansion.terms for expansion in analysis.expansions[condition]))
    worst = analysis.worst(condition)
    for number in dict.fromkeys(chain.from_iterable(_without_value(matrix, term, is_added=True) for term in terms)):
        name, leaves = matrix.emitters[number].name, analysis.names.leaves(number)
        lacking = [leaf for leaf in leaves if never[leaf] and not analysis.phablet.excuses_everywhere(condition, leaf)]
        if number not in explained and lacking:
            yield Doubt(
                "no-value",
                (matrix.condition.name, name),
                matrix.condition.source,
                f"{name} may transmit with others in {matrix.condition.name}, but has no value anywhere there, "
                "and so adds nothing.",
                "If it needs a test there",
                'Add its values, put No on Combinations, or list the condition under "Not required at" '
                "on Transmitters.",
                totals=Totals(worst.deciding, None) if worst else NO_BOUND,
            )


def _without_value(matrix: Matrix, number: int, is_added: bool) -> Iterator[int]:
    """What is added in a sum must have values. One band among others of a Worst of group need not."""
    emitter = matrix.emitters[number]
    if not matrix.present[:, number].any():
        if is_added:
            yield number
    elif emitter.rule is not None and matrix.uses[number].members.any():
        for member in emitter.members:
            yield from _without_value(matrix, member, is_added=emitter.rule == ter.SUM_OF)

"""Doubts about whole conditions: two names for one, and terms that have no value anywhere in one."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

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
    gaps = [matrix.by_setting | typed_nothing(matrix) for matrix in analysis.matrices]
    pairs = combinations(enumerate(analysis.matrices), 2) if any(flags.any() for flags in gaps) else ()
    for (a, first), (b, second) in pairs:
        if alike := likeness(first.condition.name, second.condition.name):
            if (gaps[a].any() or gaps[b].any()) and (doubt := _two_names(analysis, first, second, alike)):
                yield doubt
            for matrix, other in ((first, second), (second, first)) if alike is Likeness.RESPELT else ():
                explained[matrix.condition.name].update(np.flatnonzero(other.present.any(axis=0)).tolist())
    for number, matrix in enumerate(analysis.matrices):
        if silent_gaps(matrix).any():
            yield from _no_value(analysis, number, explained[matrix.condition.name])


def _two_names(analysis: Analysis, first: Matrix, second: Matrix, alike: Likeness) -> Doubt | None:
    names = sorted((first.condition.name, second.condition.name), key=key)
    by_setting = _merged(analysis, first, second, first.by_setting) | _merged(
        analysis, second, first, second.by_setting
    )
    # Each lacks in all its rows a transmitter that the other has, at whatever position.
    split = any(
        (silent_gaps(one).all(axis=0) & other.present.any(axis=0)).any() and len(one.blocks)
        for one, other in ((first, second), (second, first))
    )
    by_dash = _merged(analysis, first, second, typed_nothing(first)) | _merged(
        analysis, second, first, typed_nothing(second)
    )
    if not (by_setting or split or by_dash):
        return None
    return Doubt(
        "condition",
        tuple(names),
        second.condition.source,
        f'"{first.condition.name}" and "{second.condition.name}" look alike, but are added up apart, each with '
        "nothing for what only the other has.",
        "If they are one condition",
        "Give them one name, or add the values that each lacks.",
        _merged(analysis, first, second, None) | _merged(analysis, second, first, None) if by_setting else by_dash,
        tell=Tell.ALWAYS if alike is Likeness.RESPELT else Tell.IF_HIGHER,
        is_statement=not (by_setting or split),
    )


def _merged(analysis: Analysis, matrix: Matrix, other: Matrix, only: Flags | None) -> Raised:
    """The values that one condition would gain from the same positions of another."""
    rows = defaultdict(list)
    for row, number in enumerate(other.condition.places):
        rows[position_key(analysis.places.all[number].position)].append(row)
    raised = {}
    for row, place in enumerate(matrix.condition.places):
        there = rows[position_key(analysis.places.all[place].position)]
        highest = (other.exact[there] * ~other.by_setting[there]).max(axis=0, initial=0.0)
        for number in matrix.transmitters:
            if highest[number] and (only is None or only[row, number]):
                raised[place, number] = float(highest[number])
    return raised


def _no_value(analysis: Analysis, condition: int, explained: set[int]) -> Iterator[Doubt]:
    matrix = analysis.matrices[condition]
    never = ~matrix.has_number & silent_gaps(matrix).any(axis=0) & ~typed_nothing(matrix).any(axis=0)
    terms = dict.fromkeys(term for expansion in analysis.expansions[condition] for term in expansion.terms)
    worst = analysis.worst(condition)
    for number in dict.fromkeys(found for term in terms for found in _without_value(matrix, term, is_added=True)):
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

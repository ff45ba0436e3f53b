"""Doubts about transmitters and power states that may be one under two names."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, combinations, product

from ter_xl.analysis.doubts.likeness import Likeness, likeness, may_include, numbers_in
from ter_xl.analysis.doubts.model import Doubt, Raised, Tell
from ter_xl.analysis.layout.catalogue import Catalogue
from ter_xl.analysis.result import Analysis
from ter_xl.analysis.sums.matrix import Matrix
from ter_xl.analysis.workings.scans import Scaled
from ter_xl.names import key
from ter_xl.template import ter


def name_doubts(analysis: Analysis) -> Iterator[Doubt]:
    """Two names that look alike, where only a pattern takes one of them, so that no other cell confirms it."""
    emitters, spelt_out = analysis.emitters, analysis.names.spelt_out
    by_numbers = defaultdict(list)
    for number in analysis.names.transmitters.values():
        by_numbers[numbers_in(emitters[number].name)].append(number)
    for alike in by_numbers.values():
        for a, b in combinations(alike, 2):
            first, second = emitters[a], emitters[b]
            unchecked = not {key(first.name), key(second.name)} <= spelt_out
            found = likeness(first.name, second.name) if unchecked else None
            if found and not _tested_alike(analysis, a, b):
                newer = first if key(second.name) in spelt_out else second
                yield Doubt(
                    "name",
                    tuple(sorted((first.name, second.name), key=key)),
                    newer.source,
                    f'"{first.name}" and "{second.name}" look alike, but count as two transmitters.',
                    "If they are one",
                    "Give them one name, or spell both out on Groups.",
                    _taking(analysis, a, b) | _taking(analysis, b, a),
                    tell=Tell.IF_HIGHER if found is Likeness.RESPELT else Tell.NEVER,
                )


def _tested_alike(analysis: Analysis, a: int, b: int) -> bool:
    """Whether two transmitters have values at the same several places. A mistyped name is only in a row or two."""
    shared = 0
    for matrix in analysis.matrices:
        tested = (matrix.present & ~matrix.by_setting)[:, [a, b]]
        if (tested[:, 0] != tested[:, 1]).any():
            return False
        shared += int(tested[:, 0].sum())
    return shared > 1


def _taking(analysis: Analysis, taker: int, giver: int) -> Raised:
    """The raised values, if one transmitter takes the other's in each of its power states."""
    emitters = analysis.emitters
    givers = {emitter.states: number for number, emitter in enumerate(emitters) if emitter.base == giver}
    takers = [number for number, emitter in enumerate(emitters) if emitter.base == taker]
    raised: Raised = {}
    for matrix, number in product(analysis.matrices, takers):
        in_same_states = givers.get(emitters[number].states, giver)
        for row, place in enumerate(matrix.condition.places):
            if not matrix.by_setting[row, giver]:
                raised[place, number] = float(matrix.exact[row, in_same_states])
    return raised


def group_doubts(analysis: Analysis) -> Iterator[Doubt]:
    """A sum that no combination reaches, though its members are there one by one: a pattern may have missed it."""
    emitters = analysis.emitters
    reached = {emitters[number].base for number in chain.from_iterable(analysis.reached)}
    sums = [emitters[number].members for number in reached if emitters[number].rule == ter.SUM_OF]
    for number, group in enumerate(emitters):
        if group.rule != ter.SUM_OF or group.inline or group.states or number in reached:
            continue
        raised: Raised = {}
        for matrix, expansions in zip(analysis.matrices, analysis.expansions, strict=True):
            added = chain(sums, (expansion.terms for expansion in expansions))
            if not any(_adds_members_of(analysis.names, number, terms) for terms in added):
                raised |= _members_at_their_sum(analysis.names, matrix, number)
        yield Doubt(
            "group",
            (group.name,),
            group.source,
            f"No combination uses the sum {group.name}, so its members are never added.",
            "If it transmits where they do",
            "Add it to a combination or a group, or delete it.",
            raised,
            tell=Tell.NEVER,
        )


def _adds_members_of(names: Catalogue, group: int, terms: Sequence[int]) -> bool:
    """Whether two or more of the terms have a transmitter of the group."""
    return sum(bool(names.leaves(group) & names.leaves(term)) for term in terms) > 1


def _members_at_their_sum(names: Catalogue, matrix: Matrix, group: int) -> Raised:
    members = [number for number in matrix.transmitters if names.emitters[number].base in names.leaves(group)]
    return {
        (place, member): float(matrix.exact[matrix.row(place), group])
        for place, member in product(matrix.condition.places, members)
    }


def state_doubts(analysis: Analysis) -> Iterator[Doubt]:
    """A scan that a combination's states pass over, though its own is blank or looks like one of them."""
    # By transmitter: its numbers in the states that combinations name.
    in_states = defaultdict(list)
    for number, emitter in enumerate(analysis.emitters):
        if emitter.rule is None and emitter.states:
            in_states[emitter.base].append(number)
    named = set(map(key, chain.from_iterable(row.states for row in analysis.inputs.combinations)))
    for row in analysis.workings.scans:
        if row.scan.in_sums:
            for number in in_states.get(row.transmitter, ()):
                yield from _passed_over(analysis, row, number, named)


def _passed_over(analysis: Analysis, row: Scaled, number: int, named: set[str]) -> Iterator[Doubt]:
    scan, emitter = row.scan, analysis.emitters[number]
    unnamed = [state for state in scan.states if key(state) not in named]
    twins = [state for state in emitter.states if any(_may_be_state(own, state) for own in unnamed)]
    if scan.states and not twins:
        return
    said = f'the power state "{"; ".join(scan.states)}"' if scan.states else "no power state"
    yield Doubt(
        "power-state",
        (emitter.name, *(scan.states or ["blank"])),
        row.source,
        f'This scan of {scan.transmitter} has {said}, so the combinations in "{(twins or emitter.states)[0]}" '
        "pass it over.",
        "If it holds in that state",
        "Give it its state as the other scans spell it; separate several with ;",
        {(place, number): row.ratio for place in analysis.places.of(scan.where)},
        tell=Tell.IF_HIGHER if twins else Tell.NEVER,
    )


def _may_be_state(typed: str, state: str) -> bool:
    return bool(likeness(typed, state)) or may_include(typed, state)

"""Doubts about transmitters and power states that may be one under two names."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

from ter_xl.analysis.doubts.likeness import Likeness, likeness, may_include, numbers_in
from ter_xl.analysis.doubts.model import Doubt, Raised, Tell
from ter_xl.analysis.result import Analysis
from ter_xl.names import key
from ter_xl.template import ter


def name_doubts(analysis: Analysis) -> Iterator[Doubt]:
    """A name that only a pattern takes was never checked against another cell."""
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
    """A mistyped name is in a row or two. Two names that both have values at the same places are meant."""
    shared = 0
    for matrix in analysis.matrices:
        tested = (matrix.present & ~matrix.by_setting)[:, [a, b]]
        if (tested[:, 0] != tested[:, 1]).any():
            return False
        shared += int(tested[:, 0].sum())
    return shared > 1


def _taking(analysis: Analysis, taker: int, giver: int) -> Raised:
    """In each of its power states, a transmitter takes the other's values."""
    emitters = analysis.emitters
    givers = {emitter.states: number for number, emitter in enumerate(emitters) if emitter.base == giver}
    return {
        (place, number): float(matrix.exact[row, givers.get(emitters[number].states, giver)])
        for matrix in analysis.matrices
        for number in matrix.transmitters
        if emitters[number].base == taker
        for row, place in enumerate(matrix.condition.places)
        if not matrix.by_setting[row, giver]
    }


def group_doubts(analysis: Analysis) -> Iterator[Doubt]:
    """A sum that no combination reaches, though its members are there one by one: a pattern may have missed it."""
    emitters, names = analysis.emitters, analysis.names
    reached = {emitters[number].base for own in analysis.reached for number in own}
    for number, group in enumerate(emitters):
        if group.rule != ter.SUM_OF or group.inline or group.states or number in reached:
            continue
        raised: Raised = {}
        for matrix, expansions in zip(analysis.matrices, analysis.expansions, strict=True):
            added = [found.terms for found in expansions]
            added += [tuple(emitters[n].members) for n in reached if emitters[n].rule == ter.SUM_OF]
            touching = (sum(not names.leaves(number).isdisjoint(names.leaves(term)) for term in own) for own in added)
            if max(touching, default=0) < 2:
                own = [n for n in matrix.transmitters if emitters[n].base in names.leaves(number)]
                places = enumerate(matrix.condition.places)
                raised |= {(place, n): float(matrix.exact[row, number]) for row, place in places for n in own}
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


def state_doubts(analysis: Analysis) -> Iterator[Doubt]:
    """A scan that a combination's states pass over, though its own is blank or looks like one of them."""
    emitters = analysis.emitters
    named = {key(state): state for row in analysis.inputs.combinations for state in row.states}
    in_states = defaultdict(list)
    for number, emitter in enumerate(emitters):
        if emitter.rule is None and emitter.states:
            in_states[emitter.base].append(number)
    for row in analysis.workings.scans if in_states else ():
        scan = row.scan
        unnamed = [state for state in scan.states if key(state) not in named]
        if not scan.in_sums or (scan.states and not unnamed):
            continue
        for number in in_states[row.transmitter]:
            wanted = emitters[number].states
            twins = [
                state for state in wanted if any(likeness(own, state) or may_include(own, state) for own in unnamed)
            ]
            if twins or not scan.states:
                said = f'the power state "{"; ".join(scan.states)}"' if scan.states else "no power state"
                yield Doubt(
                    "power-state",
                    (emitters[number].name, *(scan.states or ["blank"])),
                    row.source,
                    f"This scan of {scan.transmitter} has {said}, so the combinations in "
                    f'"{(twins or wanted)[0]}" pass it over.',
                    "If it holds in that state",
                    "Give it its state as the other scans spell it; separate several with ;",
                    {(place, number): row.ratio for place in analysis.places.of(scan.where)},
                    tell=Tell.IF_HIGHER if twins else Tell.NEVER,
                )

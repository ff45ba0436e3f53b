"""The ways to add up terms that share transmitters, as in LTE + LTE, so that none is added to itself."""

from collections.abc import Iterator
from itertools import chain, combinations

from ter_xl import sizes
from ter_xl.analysis.layout.emitters import EmitterList
from ter_xl.sheets.grid import Source, too_large
from ter_xl.template import ter

# Groups that stand for one of their members at a time.
ONE_AT_A_TIME = (ter.WORST_OF, ter.COLUMN_FOR_EACH, ter.BLOCK_FOR_EACH)
Way = tuple[int, ...]


def entangled(terms: list[int], names: EmitterList, only_repeats: bool) -> list[list[int]]:
    """The terms in sets that share a transmitter. With `only_repeats`, only a term named twice counts."""
    # Each set as its transmitters, and the slots of its terms.
    sets: list[tuple[set[int], list[int]]] = []
    for slot, term in enumerate(terms):
        transmitters, slots = {term} if only_repeats else names.leaves(term), [slot]
        for other_transmitters, other_slots in list(sets):
            if transmitters & other_transmitters:
                sets.remove((other_transmitters, other_slots))
                transmitters, slots = transmitters | other_transmitters, slots + other_slots
        sets.append((transmitters, sorted(slots)))
    return [[terms[slot] for slot in slots] for slots in sorted(slots for _, slots in sets)]


def ways_apart(terms: list[int], names: EmitterList, source: Source) -> list[Way]:
    """Each choice of members in which no transmitter comes twice. Empty if there is none."""
    ways: dict[Way, None] = {}
    for count, way in enumerate(_choices(tuple(terms), names)):
        if count > sizes.WAYS:
            raise too_large("The groups that share members here combine in", sizes.WAYS, "ways", source)
        if way:
            ways[tuple(sorted(way))] = None
    if not ways:
        return []
    used = set(chain.from_iterable(ways))
    for term in terms:
        for member in _left_out(term, used, names):
            ways[member,] = None
    return list(ways)


def _left_out(term: int, used: set[int], names: EmitterList) -> Iterator[int]:
    """The members of a group that no way takes, such as a MIMO sum. Each still transmits by itself."""
    group = names.emitters[term]
    if group.rule not in ONE_AT_A_TIME:
        return
    for member in group.members:
        is_unused_sum = names.emitters[member].rule == ter.SUM_OF and member not in used
        if is_unused_sum or names.beneath([member]).isdisjoint(used):
            yield member


def _choices(terms: Way, names: EmitterList) -> Iterator[Way]:
    """Dead ends are given too, as empty ways, so that the caller can count all the work."""
    leaves = [names.leaves(term) for term in terms]
    clash = next(((a, b) for a, b in combinations(range(len(terms)), 2) if leaves[a] & leaves[b]), None)
    if clash is None:
        yield terms
        return
    groups = [terms[slot] for slot in clash if _comes_apart(terms[slot], names)]
    if not groups:
        yield ()
        return
    number = max(groups, key=lambda group: len(names.leaves(group)))
    group, rest = names.emitters[number], tuple(term for term in terms if term != number)
    times = len(terms) - len(rest)
    if group.rule == ter.SUM_OF:
        yield from _choices(rest + tuple(group.members) * times, names)
        return
    for members in combinations(group.members, times):
        yield from _choices(rest + members, names)


def _comes_apart(term: int, names: EmitterList) -> bool:
    """Whether a term can be opened into its members. A number under a group's own name belongs to none of them."""
    emitter = names.emitters[term]
    if emitter.own is not None:
        return False
    if emitter.rule == ter.SUM_OF:
        return any(names.emitters[member].rule for member in emitter.members)
    return emitter.rule in ONE_AT_A_TIME and not emitter.ways

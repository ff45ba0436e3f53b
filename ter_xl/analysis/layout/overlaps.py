"""The ways to add up terms that share transmitters, as in LTE + LTE, so that none is added to itself."""

from collections.abc import Iterator
from itertools import combinations

from ter_xl import sizes
from ter_xl.analysis.layout.emitters import EmitterList
from ter_xl.sheets.grid import Source, too_large
from ter_xl.template import ter

# Groups that stand for one of their members at a time.
ONE_AT_A_TIME = (ter.WORST_OF, ter.COLUMN_FOR_EACH, ter.BLOCK_FOR_EACH)
Way = tuple[int, ...]


def entangled(terms: list[int], names: EmitterList, only_repeats: bool) -> list[list[int]]:
    """The terms in sets that share a transmitter. With `only_repeats`, only a term named twice counts."""
    sets: list[tuple[set[int], list[int]]] = []
    for slot, term in enumerate(terms):
        own = {term} if only_repeats else names.leaves(term)
        touching = [found for found in sets if found[0] & own]
        sets = [found for found in sets if not found[0] & own]
        slots = sorted([slot, *(other for _, others in touching for other in others)])
        sets.append((own.union(*(leaves for leaves, _ in touching)), slots))
    return [[terms[slot] for slot in slots] for slots in sorted(slots for _, slots in sets)]


def ways_apart(terms: list[int], names: EmitterList, source: Source) -> list[Way]:
    """Each choice of members in which no transmitter comes twice. Empty if there is none."""
    ways: dict[Way, None] = {}
    for count, way in enumerate(_choices(tuple(terms), names)):
        if count > sizes.WAYS:
            raise too_large("The groups that share members here combine in", sizes.WAYS, "ways", source)
        if way:
            ways[tuple(sorted(way))] = None
    # A member that shares a transmitter with every other, such as a MIMO sum, still transmits by itself.
    used = {term for way in ways for term in way}
    for term in dict.fromkeys(terms) if ways else ():
        group = names.emitters[term]
        for member in group.members if group.rule in ONE_AT_A_TIME else ():
            if not names.beneath([member]) & used or (member not in used and names.emitters[member].rule == ter.SUM_OF):
                ways[member,] = None
    return list(ways)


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
    """A number under a group's own name does not say which member it is of."""
    emitter = names.emitters[term]
    if emitter.own is not None:
        return False
    if emitter.rule == ter.SUM_OF:
        return any(names.emitters[member].rule for member in emitter.members)
    return emitter.rule in ONE_AT_A_TIME and not emitter.ways

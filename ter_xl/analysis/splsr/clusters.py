"""Which transmitters of a concrete sum count as one in SPLSR.

Co-located transmitters always do. The members of a Sum of group may: SPLSR clears a sum either with
the group as one term, or member by member.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, combinations, islice

from ter_xl.analysis.layout.catalogue import Catalogue
from ter_xl.analysis.sums.concrete import Path
from ter_xl.names import key
from ter_xl.template import ter

# Enough for every way with six Sum of groups in one sum. Beyond that, leaving ways out can only fail a sum.
_MOST_WAYS = 64


class Clustering:
    """A cluster is known by its *side*: its first Co-located group, or else the one emitter that it is part of."""

    def __init__(self, names: Catalogue) -> None:
        self._names, self._emitters = names, names.emitters
        self._co_located = _join_co_located(names)

    def co_located_groups(self, transmitter: int) -> list[int]:
        """The Co-located groups that make up a transmitter's cluster."""
        return self._co_located.get(self._emitters[transmitter].base, [])

    def clusters_in(self, emitter: int) -> set[int | None]:
        """The Co-located clusters that an emitter's transmitters are in, with None for a transmitter in none."""
        return {min(self.co_located_groups(leaf), default=None) for leaf in self._names.leaves(emitter)}

    def ways(self, paths: list[Path]) -> Iterator[dict[int, list[Path]]]:
        """Each way to put these transmitters in clusters, by side. Fewer groups are taken apart in the earlier ones."""
        sums = sorted({group for group in chain(*paths) if self._may_be_one(group)}, key=self._order)
        choices = chain.from_iterable(combinations(sums, size) for size in range(len(sums)))
        for apart in (*islice(choices, _MOST_WAYS), sums):
            clusters = defaultdict(list)
            for path in paths:
                co_located = self.co_located_groups(path[-1])
                clusters[min(co_located) if co_located else self._whole(path, set(apart))].append(path)
            yield clusters

    def side_name(self, side: int, members: list[Path]) -> str:
        """A cluster in the words of the combination: "AG0 + BT R", whichever member of AG0 it has."""
        if self._emitters[side].rule != ter.CO_LOCATED:
            return self._emitters[side].name
        wholes = dict.fromkeys(self._whole(path, set()) for path in members)
        return " + ".join(self._emitters[whole].name for whole in wholes)

    def _whole(self, path: Path, apart: set[int]) -> int:
        """The widest emitter on a transmitter's path that is not taken apart."""
        whole = path[-1]
        for group in reversed(path[:-1]):
            # The two carriers of LTE + LTE are two terms, and a cluster may cut through a group.
            if group in apart or self._emitters[group].ways or len(self.clusters_in(group)) > 1:
                break
            whole = group
        return whole

    def _may_be_one(self, emitter: int) -> bool:
        return self._emitters[emitter].rule == ter.SUM_OF and self.clusters_in(emitter) == {None}

    def _order(self, group: int) -> list[str]:
        """A sort key of names, so that the order of the rows decides nothing."""
        return sorted(key(self._emitters[leaf].name) for leaf in self._names.leaves(group))


def _join_co_located(names: Catalogue) -> dict[int, list[int]]:
    """The groups of each transmitter's cluster. Co-located groups that share a transmitter form one."""
    groups_of: dict[int, list[int]] = {}
    for number, emitter in enumerate(names.emitters):
        if emitter.rule != ter.CO_LOCATED:
            continue
        joined = {number}
        for transmitter in names.leaves(number):
            joined.update(groups_of.get(transmitter, ()))
        for group in joined:
            groups_of |= dict.fromkeys(names.leaves(group), sorted(joined))
    return groups_of

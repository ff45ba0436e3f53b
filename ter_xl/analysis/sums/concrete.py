"""The concrete sums that a total stands for: one for each choice of its groups' members.

A group's value is that of its highest choice. So a sum whose groups are still unopened bounds all the
concrete sums that it stands for, and a search can leave it unopened if it is too low to matter.
"""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import count

from ter_xl.analysis.sums.matrix import Matrix
from ter_xl.analysis.values.candidates import ESTIMATED
from ter_xl.rules.rounding import over, step

# From a term of the combination down through its groups. The last emitter is the one that is added.
Path = tuple[int, ...]
# It is concrete once every path ends at a transmitter.
Sum = tuple[Path, ...]


def added(paths: Sequence[Path]) -> list[int]:
    """The emitters that a sum adds."""
    return [path[-1] for path in paths]


class SumsAt:
    """Writes out the sums of one place."""

    def __init__(self, matrix: Matrix, place: int) -> None:
        self.matrix, self.place, self.row = matrix, place, matrix.row(place)
        self.exact: list[float] = matrix.exact[self.row].tolist()
        self.fraction: list[float] = matrix.fraction[self.row].tolist()
        self._choices: dict[int, list[list[int]]] = {}

    def has_exposure(self, transmitter: int) -> bool:
        """Whether a transmitter has a value here. An exemption that gives no estimate is none."""
        if not self.matrix.present[self.row, transmitter]:
            return False
        return bool(self.exact[transmitter] or self.matrix.origin[self.row, transmitter] != ESTIMATED)

    def ratio(self, paths: Sequence[Path]) -> float:
        """The higher of the exact and the displayed total. A table rounds each term of the combination."""
        exact = sum(self.exact[path[-1]] for path in paths)
        if not self.matrix.as_displayed:
            return exact
        by_term: dict[int, float] = defaultdict(float)
        for path in paths:
            by_term[path[0]] += self.fraction[path[-1]]
        return max(exact, sum(step(fraction, True) for fraction in by_term.values()))

    def highest_first(
        self, terms: Sequence[int], height: Callable[[Sum], float], matters: Callable[[Sum], bool]
    ) -> Iterator[Sum]:
        """The concrete sums that matter, in falling order. A sum that does not matter is not opened."""
        waiting: list[tuple[float, int, Sum]] = [(0.0, 0, tuple((term,) for term in terms))]
        # Of equally high sums the newest comes first, since it is nearest to being concrete.
        age = count(-1, -1)
        while waiting:
            _, _, paths = heapq.heappop(waiting)
            if not matters(paths):
                continue
            group = next((path for path in paths if self._is_group(path)), None)
            if group is None:
                yield paths
                continue
            for opened, _ in self._open(paths, group):
                heapq.heappush(waiting, (-round(height(opened), 12), next(age), opened))

    def over_limit(self, terms: Sequence[int]) -> Iterator[Sum]:
        """The concrete sums that are over the limit, the highest first."""
        return self.highest_first(terms, self.ratio, lambda paths: over(self.ratio(paths)))

    def transmitters_over_limit(self, terms: Sequence[int]) -> list[int]:
        """The transmitters that have a value in some sum over the limit, without writing out all those sums."""
        paths = tuple((term,) for term in terms)
        found = set(self._over_beneath(paths, paths))
        return sorted(filter(self.has_exposure, found))

    def _over_beneath(self, paths: Sum, some: Sum) -> Iterator[int]:
        """Opens some of a sum's paths, one at a time, while the others stay at their highest."""
        if not over(self.ratio(paths)):
            return
        for path in some:
            if not self._is_group(path):
                yield path[-1]
                continue
            for opened, members in self._open(paths, path):
                yield from self._over_beneath(opened, members)

    def _is_group(self, path: Path) -> bool:
        return self.matrix.emitters[path[-1]].rule is not None

    def _open(self, paths: Sum, group: Path) -> Iterator[tuple[Sum, Sum]]:
        """For each choice of a group: the sum with that choice in the group's place, and the choice's own paths."""
        number, at = group[-1], paths.index(group)
        if number not in self._choices:
            self._choices[number] = self.matrix.choices(self.row, number)
        for choice in self._choices[number]:
            members = tuple((*group, member) for member in choice)
            yield (*paths[:at], *members, *paths[at + 1 :]), members

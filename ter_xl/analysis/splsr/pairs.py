"""The pairs of clusters that SPLSR tests, and how many of them are told in few."""

from collections import defaultdict
from itertools import product
from typing import NamedTuple

from ter_xl.rules import splsr
from ter_xl.rules.rounding import over
from ter_xl.template.records import Peak


class Cluster(NamedTuple):
    """One transmitter of a concrete sum, or several that count as one."""

    name: str
    transmitters: tuple[int, ...]
    # In W/kg, or as a ratio, as the criterion has it.
    value: float
    exact: float
    peaks: list[Peak]
    # The term or Co-located group that it is one choice of, and its name in the words of the combination.
    side: int
    side_name: str


class Pair(NamedTuple):
    a: Cluster
    b: Cluster
    peak_a: Peak
    peak_b: Peak
    distance_mm: float
    splsr: float
    cleared: bool
    only_by_rounding: bool


def pair_of(a: Cluster, b: Cluster, criterion: splsr.Criterion) -> Pair:
    """SPLSR between the nearest peaks of two clusters."""
    peak_a, peak_b = min(product(a.peaks, b.peaks), key=lambda two: splsr.distance_mm(two[0].point, two[1].point))
    distance_mm = splsr.distance_mm(peak_a.point, peak_b.point)
    ratio = splsr.splsr(a.value + b.value, distance_mm)
    deciding = max(ratio, splsr.splsr(a.exact + b.exact, distance_mm))
    cleared = splsr.passes(deciding, criterion.limit)
    return Pair(a, b, peak_a, peak_b, distance_mm, ratio, cleared, cleared and over(deciding, criterion.limit))


def summarise(pairs: list[Pair], criterion: splsr.Criterion) -> list[Pair]:
    """The pairs of all of a total's concrete sums, as a filing prints them.

    All pairs between the same two sides become one, from the highest values and the nearest peaks. If that
    one passes, so does each of them. If not, it proves nothing, and they are listed one by one.
    """
    by_sides: dict[frozenset[int], list[Pair]] = defaultdict(list)
    for pair in pairs:
        by_sides[frozenset((pair.a.side, pair.b.side))].append(pair)
    told = []
    for alike in by_sides.values():
        bound = pair_of(_highest(alike, alike[0].a.side), _highest(alike, alike[0].b.side), criterion)
        needs_rounding = any(pair.only_by_rounding for pair in alike)
        if bound.cleared and bound.only_by_rounding == needs_rounding:
            told.append(bound)
        else:
            told += _each_once(alike)
    return told


def _highest(pairs: list[Pair], side: int) -> Cluster:
    """The highest cluster on one side of these pairs, with the peaks of them all."""
    clusters = [pair.a if pair.a.side == side else pair.b for pair in pairs]
    peaks: dict[Peak, None] = {}
    for cluster in clusters:
        peaks |= dict.fromkeys(cluster.peaks)
    highest = max(clusters, key=lambda cluster: cluster.value)
    exact = max(cluster.exact for cluster in clusters)
    return highest._replace(name=highest.side_name, exact=exact, peaks=list(peaks))


def _each_once(pairs: list[Pair]) -> list[Pair]:
    """Each pair of transmitters where it is at its worst, and the worst of all first."""
    worst: dict[frozenset[int], Pair] = {}
    for pair in sorted(pairs, key=lambda pair: -pair.splsr):
        worst.setdefault(frozenset((*pair.a.transmitters, *pair.b.transmitters)), pair)
    return list(worst.values())

"""Tries to clear each total over the limit by the separation of its peaks (SPLSR).

A total is cleared if every concrete sum that it stands for is within the limit, or is cleared itself.
"""

from dataclasses import dataclass, field
from itertools import combinations, islice
from typing import NamedTuple

from ter_xl import sizes
from ter_xl.analysis.layout.catalogue import Catalogue
from ter_xl.analysis.splsr.clusters import Clustering
from ter_xl.analysis.splsr.pairs import Cluster, Pair, pair_of, summarise
from ter_xl.analysis.splsr.peaks import Peaks
from ter_xl.analysis.sums.concrete import Path, Sum, SumsAt, added
from ter_xl.rules import splsr
from ter_xl.rules.rounding import over, shown, step
from ter_xl.template.records import Inputs


@dataclass
class Case:
    number: int
    # Its row in the table of totals.
    total: int
    place: int
    criterion: splsr.Criterion
    # The transmitters that are in a sum over the limit, and those of them whose peaks are still needed.
    transmitters: list[int]
    lacking: list[int] = field(default_factory=list)
    pairs: list[Pair] = field(default_factory=list)
    # What peaks cannot mend.
    obstacles: list[str] = field(default_factory=list)

    @property
    def cleared(self) -> bool:
        return bool(self.pairs) and all(p.cleared for p in self.pairs) and not (self.lacking or self.obstacles)


class _Attempt(NamedTuple):
    """SPLSR on one concrete sum, with its transmitters in clusters."""

    pairs: list[Pair]
    obstacles: list[str]

    @property
    def succeeds(self) -> bool:
        return not self.obstacles and all(pair.cleared for pair in self.pairs)


class Separator:
    def __init__(self, inputs: Inputs, names: Catalogue, peaks: Peaks) -> None:
        self._emitters, self._peaks = names.emitters, peaks
        self._d04, self._regulator = inputs.d04, inputs.device.regulator
        self.clustering = Clustering(names)

    def case(self, number: int, total: int, sums: SumsAt, terms: tuple[int, ...]) -> Case:
        transmitters = sums.transmitters_over_limit(terms)
        case = Case(number, total, sums.place, self._criterion(sums, transmitters), transmitters)
        case.obstacles = self._why_not(sums, terms, transmitters)
        if case.obstacles:
            return case
        case.lacking = self._without_peak(sums, transmitters)
        concrete = sums.over_limit(terms)
        # With fewer than two peaks there is no pair, and the highest sum shows whether peaks could help.
        most = sizes.SUMS if len(transmitters) - len(case.lacking) > 1 else 1
        pairs = []
        for paths in islice(concrete, most):
            attempt = self._separate(sums, paths, case.criterion)
            pairs += attempt.pairs
            case.obstacles += [obstacle for obstacle in attempt.obstacles if obstacle not in case.obstacles]
        if not case.lacking and next(concrete, None):
            case.obstacles.append(f"its groups make more than {sizes.SUMS:,} sums over the limit")
        case.pairs = summarise(pairs, case.criterion)
        return case

    def clears(self, sums: SumsAt, paths: Sum) -> bool:
        """Whether one concrete sum over the limit is cleared."""
        transmitters = list(filter(sums.has_exposure, added(paths)))
        if self._why_not(sums, tuple(added(paths)), transmitters) or self._without_peak(sums, transmitters):
            return False
        return self._separate(sums, paths, self._criterion(sums, transmitters)).succeeds

    def _criterion(self, sums: SumsAt, transmitters: list[int]) -> splsr.Criterion:
        masses_g = {sums.matrix.measure[sums.row, number].mass_g for number in transmitters} - {None}
        return splsr.criterion(self._d04, min(masses_g, default=sums.matrix.condition.mass_g))

    def _why_not(self, sums: SumsAt, terms: tuple[int, ...], transmitters: list[int]) -> list[str]:
        """The reasons why SPLSR does not apply, if there are any."""
        if not self._regulator.has_splsr:
            return [f"ter-xl has no source for SPLSR under {self._regulator.in_words}'s rules"]
        if any(sums.matrix.missing[sums.row, term] for term in terms):
            return ["a value is missing"]
        if not transmitters:
            return ["only the rounding of its groups puts it over the limit"]
        masses_g = {number: sums.matrix.measure[sums.row, number].mass_g for number in transmitters}
        if not_sar := [self._emitters[number].name for number in transmitters if masses_g[number] is None]:
            return [f"{name} is not SAR, so SPLSR does not apply" for name in not_sar]
        if len(set(masses_g.values())) > 1:
            return ["its terms are averaged over different masses, so SPLSR does not apply"]
        return []

    def _without_peak(self, sums: SumsAt, transmitters: list[int]) -> list[int]:
        return [number for number in transmitters if not self._peaks.locates(sums.place, number)]

    def _separate(self, sums: SumsAt, paths: Sum, criterion: splsr.Criterion) -> _Attempt:
        """The first way of clustering a concrete sum that clears it; failing that, the one that comes nearest."""
        exposing = [path for path in paths if sums.has_exposure(path[-1])]
        total = sums.ratio(paths)
        attempts = []
        for clustering in self.clustering.ways(exposing):
            clusters, obstacles = [], []
            for side, members in clustering.items():
                cluster = self._cluster(sums, side, members, total, criterion)
                clusters.append(cluster)
                if over(ratio := sums.ratio(members)):
                    obstacles.append(f"{cluster.name} is over the limit by itself ({shown(ratio)})")
            pairs = [pair_of(a, b, criterion) for a, b in combinations(clusters, 2) if a.peaks and b.peaks]
            attempts.append(_Attempt(pairs, obstacles))
            if attempts[-1].succeeds:
                return attempts[-1]
        return next((attempt for attempt in attempts if not attempt.obstacles), attempts[-1])

    def _cluster(
        self, sums: SumsAt, side: int, members: list[Path], total: float, criterion: splsr.Criterion
    ) -> Cluster:
        transmitters, peaks = added(members), []
        for path in members:
            # A peak that is typed under the name of a group belongs to each of its transmitters.
            for holder in (*path, *self.clustering.co_located_groups(path[-1])):
                peaks += self._peaks.typed(sums.place, holder)
            # A lower scan's peak counts if, in the highest's place, it still leaves the sum over the limit.
            rest = total - min(sums.exact[path[-1]], sums.fraction[path[-1]])
            peaks += self._peaks.scanned(sums.place, path[-1], above_ratio=1 - rest)
        exact = sum(sums.exact[number] for number in transmitters)
        if criterion.on_ratios:
            value = sum(step(sums.fraction[number], sums.matrix.as_displayed) for number in transmitters)
        else:
            limit_w_kg = sums.matrix.measure[sums.row, transmitters[0]].limit.value
            value = sum(sums.fraction[number] for number in transmitters) * limit_w_kg
            exact *= limit_w_kg
        name = " + ".join(self._emitters[number].name for number in transmitters)
        side_name = self.clustering.side_name(side, members)
        return Cluster(name, tuple(transmitters), value, exact, list(dict.fromkeys(peaks)), side, side_name)

"""A table of SAR to peak location separation ratios, once it is understood."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

from ter_xl.labs.finding.context import Where
from ter_xl.labs.finding.items import Item
from ter_xl.labs.model import Table
from ter_xl.sheets.grid import Source


class Peak(NamedTuple):
    name: str
    where: Where
    # The SAR beside it, by which its transmitter may be known.
    value: Item | None
    # Empty on a row that gives only the SAR.
    point_mm: list[float]
    source: Source


@dataclass
class PairRows:
    """The rows of one pair of a separation table."""

    splsr: Item
    distance: Item | None
    summed: Item | None
    values: list[Item] = field(default_factory=list)
    points_mm: list[list[float]] = field(default_factory=list)
    # The cells of those points.
    coordinates: list[Source] = field(default_factory=list)
    clusters: list[tuple[Item, list[Item]]] = field(default_factory=list)


@dataclass(eq=False)
class SeparationTable(Table):
    pairs: list[PairRows]
    # The size in mm of the unit of its distances, and of the last digit of its coordinates.
    distance_unit_mm: float
    coordinate_step_mm: float
    peaks: list[Peak] = field(default_factory=list)
    # By its SAR: every row that names a transmitter, with a peak or without.
    members: dict[Item, Peak] = field(default_factory=dict, kw_only=True)
    # The sums of all transmitters, on rows with no distance, each with its terms.
    wholes: list[tuple[Item, list[Item]]] = field(default_factory=list)

    def conditions(self) -> Iterable[str]:
        return (peak.where.condition for peak in self.peaks)

    def values(self) -> Iterator[Item]:
        return chain.from_iterable(pair.values for pair in self.pairs)

    def clusters(self) -> Iterator[tuple[Item, list[Item]]]:
        """The printed sum of each cluster, with its terms."""
        return chain.from_iterable(pair.clusters for pair in self.pairs)

    def totals(self) -> Iterator[Item]:
        yield from (pair.summed for pair in self.pairs if pair.summed)
        yield from (summed for summed, _ in self.wholes)

    def merits(self) -> tuple[int, int]:
        return len(self.pairs or self.peaks), 0

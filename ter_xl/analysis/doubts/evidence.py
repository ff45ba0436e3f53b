"""The highest number that any sheet has for a transmitter, whether or not a sum takes it."""

from collections import defaultdict
from collections.abc import Iterator

from ter_xl.analysis.result import Analysis
from ter_xl.analysis.values.candidates import TESTED
from ter_xl.analysis.workings.density import Density, faces_head, is_worst, reported_density
from ter_xl.names import position_key
from ter_xl.sheets.numbers import Number
from ter_xl.template.ter import SUM_OF


class Evidence:
    """All numbers are ratios to the limit. Each holds within one condition and case."""

    def __init__(self, analysis: Analysis) -> None:
        self._analysis = analysis
        self._positions = [position_key(place.position) for place in analysis.places.all]
        # By block and transmitter, and then by position.
        self._highest: dict[tuple[int, int], dict[str, float]] = defaultdict(dict)
        for place, transmitter, ratio in (*self._in_sums(), *self._other_scans()):
            by_position = self._highest[analysis.places.all[place].block, transmitter]
            by_position[self._positions[place]] = max(ratio, by_position.get(self._positions[place], 0.0))
        self._planes: dict[int, list[Density]] = defaultdict(list)
        for row in analysis.workings.densities:
            if row.in_sums:
                self._planes[row.transmitter].append(row)
        # By the transmitter that bears a Sum of group's name. A Worst of group takes its members anyway.
        self._members: dict[int, list[list[int]]] = defaultdict(list)
        for group in analysis.emitters:
            if group.rule == SUM_OF and group.own is not None:
                self._members[group.own].append(group.members)

    def at_position(self, place: int, number: int) -> float:
        """The highest ratio that anything shows for a transmitter at this position.

        It may be at any distance, in any power state, of either mass, on a plane, or from the members that it stands
        for.
        """
        on_sheets = self._by_position(place, number).get(self._positions[place], 0.0)
        on_planes = [row.ratio for row in self._planes_in_condition(place, number) if self._serves(row, place)]
        return max(on_sheets, self._of_members(place, number), *on_planes)

    def in_condition(self, place: int, number: int) -> float:
        """The highest ratio that anything shows for it at any position of the condition, or by its design target."""
        planes = self._planes_in_condition(place, number)
        on_planes = [max(row.ratio, at_target(row)) for row in planes]
        return max([*self._by_position(place, number).values(), *on_planes], default=0.0)

    def _by_position(self, place: int, number: int) -> dict[str, float]:
        analysis = self._analysis
        return self._highest.get((analysis.places.all[place].block, analysis.emitters[number].base), {})

    def _in_sums(self) -> Iterator[tuple[int, int, float]]:
        """The place, emitter and ratio of each value that may enter a sum.

        An estimate counts where it was used. One that a 0 replaces is a doubt of its own.
        """
        table = self._analysis.values.candidates
        numbers = table[(table["exact"] > 0) & (table["counts"] | table["origin"].isin(TESTED))]
        for place, number, ratio in zip(numbers["place"], numbers["emitter"], numbers["exact"], strict=True):
            yield place, self._analysis.emitters[number].base, ratio

    def _other_scans(self) -> Iterator[tuple[int, int, float]]:
        """Scans that are kept out of the sums, and the SAR of the other mass on a row that has none of its own."""
        for row in self._analysis.workings.scans:
            if row.ratio and row.scan.in_sums:
                continue
            other_mass_w_kg = max((sar.value for sar in row.scan.other_mass_w_kg), default=0.0)
            for place in self._analysis.places.of(row.scan.where._replace(distance_mm=None)):
                yield place, row.transmitter, row.ratio or other_mass_w_kg / row.measure.size

    def _planes_in_condition(self, place: int, number: int) -> list[Density]:
        condition = self._analysis.matrix_at(place).condition.name
        planes = self._planes.get(self._analysis.emitters[number].base, [])
        return [row for row in planes if row.holds_in(condition)]

    def _serves(self, row: Density, place: int) -> bool:
        """Whether a plane could give the value of a place, but for its distance."""
        surface = position_key(row.plane.surface)
        if is_worst(row.plane) or surface == self._positions[place]:
            return True
        condition = self._analysis.matrix_at(place).condition.name
        return surface == "front" and faces_head(condition, self._analysis.places.all[place].position)

    def _of_members(self, place: int, number: int) -> float:
        """What the members come to, for a value that is typed under a group's own name."""
        matrix = self._analysis.matrix_at(place)
        sums = (matrix.exact[matrix.row(place), members].sum() for members in self._members.get(number, ()))
        return float(max(sums, default=0.0))


def at_target(row: Density) -> float:
    """The ratio of a plane that reaches its design target. It is 0 if there is no target."""
    if not row.plane.budget.target_w_m2:
        return 0.0
    worst = row.plane._replace(ratio=Number(1.0, row.source))
    return reported_density(worst, row.transmitter, row.measure, in_sums=True, as_displayed=False).ratio

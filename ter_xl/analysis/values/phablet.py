"""Which surfaces of a phablet need a 10 g scan, by their hotspot SAR at full power (KDB 648474)."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ter_xl.analysis.layout.catalogue import Catalogue
from ter_xl.analysis.layout.places import Places
from ter_xl.analysis.values.candidates import STARRED, TYPED, Workings
from ter_xl.analysis.values.choosing import Values
from ter_xl.names import position_key, usual_position
from ter_xl.rules.conditions import is_held_in_hand, is_hotspot
from ter_xl.rules.further_scans import full_power_factor, needs_extremity_scan
from ter_xl.rules.limits import FCC
from ter_xl.sheets.grid import Source
from ter_xl.template.records import Inputs


class Surface(NamedTuple):
    """One transmitter's highest hotspot SAR on one surface."""

    transmitter: int
    position: str
    source: Source
    reported_w_kg: float
    # What scales it to full power. None if no tune-up limits say, so that it is taken as 1.
    factor: float | None = None

    @property
    def at_full_power_w_kg(self) -> float:
        return self.reported_w_kg * (self.factor or 1.0)


class Phablet:
    def __init__(self, inputs: Inputs, places: Places, names: Catalogue, workings: Workings, values: Values) -> None:
        self._places, self._emitters = places, names.emitters
        self._workings, self._values = workings, values
        # The conditions of its 10 g scans.
        self.conditions = [n for n, own in enumerate(places.conditions) if is_held_in_hand(own.name)]
        # By transmitter, and then by position.
        self._surfaces: dict[int, dict[str, Surface]] = defaultdict(dict)
        has_hotspot = any(is_hotspot(condition.name) for condition in places.conditions)
        if inputs.device.regulator is not FCC or not has_hotspot:
            return
        factors = self._full_power_factors()
        for found in sorted((*self._scanned(), *self._typed()), key=lambda found: found.reported_w_kg):
            surface = found._replace(factor=factors.get(found.transmitter))
            self._surfaces[found.transmitter][position_key(found.position)] = surface

    def needing_scan(self) -> Iterator[Surface]:
        for _, surfaces in sorted(self._surfaces.items()):
            yield from (own for own in surfaces.values() if needs_extremity_scan(own.at_full_power_w_kg))

    def excuses(self, place: int, emitter: int) -> bool:
        """Whether a transmitter needs no 10 g value at a place. One that has no hotspot value is not excused."""
        at, surfaces = self._places.all[place], self._surfaces.get(self._emitters[emitter].base)
        if at.condition not in self.conditions or not surfaces:
            return False
        surface = surfaces.get(position_key(at.position))
        return not self._needs_scan([surface] if surface else self._unless_usual(at.position, surfaces))

    def excuses_everywhere(self, condition: int, emitter: int) -> bool:
        surfaces = self._surfaces.get(self._emitters[emitter].base)
        return condition in self.conditions and bool(surfaces and not self._needs_scan(list(surfaces.values())))

    def assumes_full_power(self, emitter: int) -> bool:
        return any(own.factor is None for own in self._surfaces[self._emitters[emitter].base].values())

    def _needs_scan(self, surfaces: list[Surface]) -> bool:
        return any(needs_extremity_scan(own.at_full_power_w_kg) for own in surfaces)

    def _unless_usual(self, position: str, surfaces: dict[str, Surface]) -> list[Surface]:
        """A usual surface with no hotspot value is far from the antenna. One of another name may be any of them."""
        return [] if usual_position(position) else list(surfaces.values())

    def _scanned(self) -> Iterator[Surface]:
        for row in self._workings.scans:
            where = row.scan.where
            if is_hotspot(where.condition) and row.measure.mass_g == 1 and row.reported_w_kg is not None:
                yield Surface(row.transmitter, where.position, row.source, row.reported_w_kg)

    def _typed(self) -> Iterator[Surface]:
        table = self._values.candidates
        typed = table[table["origin"].isin((TYPED, STARRED)) & ~table["missing"]]
        for place, number, source, measure, ratio in typed[
            ["place", "emitter", "source", "measure", "exact"]
        ].to_numpy():
            at = self._places.all[place]
            if is_hotspot(self._places.conditions[at.condition].name) and measure.mass_g == 1:
                yield Surface(self._emitters[number].base, at.position, source, ratio * measure.limit.value)

    def _full_power_factors(self) -> dict[int, float]:
        """Each transmitter's highest tune-up limit anywhere, over its highest in hotspot."""
        anywhere_dbm, hotspot_dbm = defaultdict(list), defaultdict(list)
        for row in self._workings.scans:
            if row.scan.tune_up_dbm:
                anywhere_dbm[row.transmitter].append(row.scan.tune_up_dbm.value)
                if is_hotspot(row.scan.where.condition):
                    hotspot_dbm[row.transmitter].append(row.scan.tune_up_dbm.value)
        return {number: full_power_factor(max(anywhere_dbm[number]), max(own)) for number, own in hotspot_dbm.items()}

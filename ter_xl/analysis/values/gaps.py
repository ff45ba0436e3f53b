"""What stands in where a transmitter has nothing, as the sheets Transmitters and Device say."""

from collections import defaultdict
from collections.abc import Iterator

from ter_xl.analysis.layout.catalogue import Catalogue
from ter_xl.analysis.layout.measures import measure
from ter_xl.analysis.layout.places import Places
from ter_xl.analysis.layout.traits import Traits
from ter_xl.analysis.values.candidates import NEARER, NOT_REQUIRED, TESTED, UNTESTED, Candidate
from ter_xl.names import key, position_key
from ter_xl.sheets.grid import Source
from ter_xl.sheets.units import W_KG
from ter_xl.template import ter
from ter_xl.template.records import Inputs


def fill_gaps(
    found: list[Candidate], inputs: Inputs, places: Places, names: Catalogue, traits: dict[int, Traits]
) -> Iterator[Candidate]:
    if not inputs.transmitter_rows and inputs.device.text(ter.UNTESTED) == ter.MISSING:
        return
    gaps = _Gaps(found, inputs, places, names)
    for number, emitter in enumerate(names.emitters):
        if emitter.rule is None:
            yield from gaps.fill(number, emitter.base, traits[emitter.base])


class _Gaps:
    def __init__(self, found: list[Candidate], inputs: Inputs, places: Places, names: Catalogue) -> None:
        self._inputs, self._places = inputs, places
        # By place and emitter.
        self._given: dict[tuple[int, int], list[Candidate]] = defaultdict(list)
        for candidate in found:
            self._given[candidate.place, candidate.emitter].append(candidate)
        self._on_values = {names.transmitters[key(heading.name)] for heading in inputs.headings}
        self._scanned: set[int] = set()
        # A position that was scanned outside the sums is plainly required.
        self._required: set[tuple[int, int]] = set()
        for scan in inputs.scans:
            transmitter = names.transmitters[key(scan.transmitter)]
            self._scanned.add(transmitter)
            if not scan.in_sums and not scan.marker:
                self._required.update((place, transmitter) for place in places.of(scan.where))

    def fill(self, emitter: int, transmitter: int, traits: Traits) -> Iterator[Candidate]:
        """What stands in at each gap of `emitter`, which is `transmitter` in some power states or in any."""
        setting = _setting(self._inputs, traits, transmitter in self._scanned)
        for number in range(len(self._places.all)):
            if (number, emitter) in self._given:
                continue
            if traits.text(ter.NEARER) == "Yes" and (nearer := self._nearer(number, emitter)):
                yield from nearer
            elif declared := self._declared(number, emitter, transmitter, traits, setting):
                yield declared

    def _declared(
        self, number: int, emitter: int, transmitter: int, traits: Traits, setting: tuple[str, Source] | None
    ) -> Candidate | None:
        """What "Not required at" or "Untested positions" makes of a gap."""
        place = self._places.all[number]
        condition = self._places.conditions[place.condition]
        usual = measure(condition.limit.quantity, W_KG, condition.limit)
        is_required = (number, transmitter) in self._required
        if not is_required and (excuse := traits.excuse(condition.name, place)):
            return Candidate(number, emitter, NOT_REQUIRED, excuse.cells[ter.NOT_REQUIRED_AT][1], None, usual)
        is_blank_on_values = place.on_values and transmitter in self._on_values
        if setting is None or is_blank_on_values:
            return None
        origin, source = setting
        if origin == NOT_REQUIRED and is_required:
            return None
        return Candidate(number, emitter, origin, source, None, usual, by_setting=True)

    def _nearer(self, number: int, emitter: int) -> list[Candidate]:
        """The values of the same position, at the nearest distance below that has one."""
        for other in _places_below(self._places, number):
            values = [found for found in self._given.get((other, emitter), ()) if found.origin != NOT_REQUIRED]
            if values:
                return [
                    found._replace(place=number, origin=NEARER if found.origin in TESTED else found.origin)
                    for found in values
                ]
        return []


def _setting(inputs: Inputs, own: Traits, is_scanned: bool) -> tuple[str, Source] | None:
    """The origin that "Untested positions" gives a gap, and its cell. The Device's is only for scans."""
    origins = {ter.WORST_POSITION: UNTESTED, ter.NOT_REQUIRED: NOT_REQUIRED}
    if text := own.text(ter.OWN_UNTESTED):
        return (origins[text], own.source(ter.OWN_UNTESTED)) if text in origins else None
    text = inputs.device.text(ter.UNTESTED)
    return (origins[text], inputs.device.sources[ter.UNTESTED]) if is_scanned and text in origins else None


def _places_below(places: Places, number: int) -> list[int]:
    """The places of the same block and position at smaller distances, the largest distance first."""
    place, by_distance = places.all[number], {}
    for other_number in places.conditions[place.condition].places:
        other = places.all[other_number]
        is_same_position = other.block == place.block and position_key(other.position) == position_key(place.position)
        if is_same_position and other.distance_mm is not None and other.distance_mm < (place.distance_mm or 0.0):
            by_distance[other.distance_mm] = other_number
    return [by_distance[distance_mm] for distance_mm in sorted(by_distance, reverse=True)]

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
    given: dict[tuple[int, int], list[Candidate]] = defaultdict(list)
    for candidate in found:
        given[candidate.place, candidate.emitter].append(candidate)
    scanned = {names.transmitters[key(scan.transmitter)] for scan in inputs.scans}
    typed = {names.transmitters[key(heading.name)] for heading in inputs.headings}
    # A position that was scanned outside the sums is plainly required.
    required = {
        (place, names.transmitters[key(scan.transmitter)])
        for scan in inputs.scans
        if not scan.in_sums and not scan.marker
        for place in places.of(scan.where)
    }
    for number, emitter in enumerate(names.emitters):
        if emitter.rule is not None:
            continue
        own = traits[emitter.base]
        setting = _setting(inputs, own, emitter.base in scanned)
        for at, place in enumerate(places.all):
            if (at, number) in given:
                continue
            condition = places.conditions[place.condition]
            usual = measure(condition.limit.quantity, W_KG, condition.limit)
            may_be_zero = (at, emitter.base) not in required
            if own.text(ter.NEARER) == "Yes" and (nearer := _nearer(given, places, at, number)):
                yield from nearer
            elif may_be_zero and (excuse := own.excuse(condition.name, place)):
                yield Candidate(at, number, NOT_REQUIRED, excuse.cells[ter.NOT_REQUIRED_AT][1], None, usual)
            elif setting and not (place.on_values and emitter.base in typed):
                origin, source = setting
                if origin == UNTESTED or may_be_zero:
                    yield Candidate(at, number, origin, source, None, usual, by_setting=True)


def _setting(inputs: Inputs, own: Traits, is_scanned: bool) -> tuple[str, Source] | None:
    """The origin that "Untested positions" gives a gap, and its cell. The Device's is only for scans."""
    origins = {ter.WORST_POSITION: UNTESTED, ter.NOT_REQUIRED: NOT_REQUIRED}
    if text := own.text(ter.OWN_UNTESTED):
        return (origins[text], own.source(ter.OWN_UNTESTED)) if text in origins else None
    text = inputs.device.text(ter.UNTESTED)
    return (origins[text], inputs.device.sources[ter.UNTESTED]) if is_scanned and text in origins else None


def _nearer(given: dict[tuple[int, int], list[Candidate]], places: Places, at: int, emitter: int) -> list[Candidate]:
    """The values of the same position, at the nearest distance below that has one."""
    place = places.all[at]
    below = {
        other.distance_mm: values
        for number in places.conditions[place.condition].places
        if (other := places.all[number]).block == place.block
        and position_key(other.position) == position_key(place.position)
        and other.distance_mm is not None
        and other.distance_mm < (place.distance_mm or 0.0)
        and (values := [found for found in given.get((number, emitter), ()) if found.origin != NOT_REQUIRED])
    }
    return [
        found._replace(place=at, origin=NEARER if found.origin in TESTED else found.origin)
        for found in (below[max(below)] if below else ())
    ]

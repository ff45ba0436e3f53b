"""Every number and marker that could be a transmitter's value at a place."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ter_xl.analysis.layout.catalogue import Catalogue
from ter_xl.analysis.layout.measures import Measure, Measures
from ter_xl.analysis.layout.places import Places
from ter_xl.analysis.layout.states import state_keys
from ter_xl.analysis.workings.density import Density, planes_for
from ter_xl.analysis.workings.estimates.model import Estimated
from ter_xl.analysis.workings.scans import Scaled
from ter_xl.names import key
from ter_xl.rules.conditions import stated_masses_g
from ter_xl.sheets.grid import Source
from ter_xl.template.records import Entry, Inputs

# Where a value comes from.
TYPED, STARRED, MEASURED, DENSITY = "typed", "starred", "measured", "power density"
NEARER, ESTIMATED, UNTESTED = "nearer distance", "estimate", "untested"
NOT_REQUIRED, MISSING = "not required", "missing"
# The origins of a number that was measured or simulated.
TESTED = (TYPED, STARRED, MEASURED, DENSITY, NEARER)

Record = Entry | Scaled | Density | Estimated


class Candidate(NamedTuple):
    place: int
    emitter: int
    origin: str
    source: Source
    record: Record | None
    measure: Measure
    value: float = 0.0
    # The ratio to the limit, with nothing rounded on the way.
    exact: float = 0.0
    # The value is at best a lower bound.
    missing: bool = False
    # It is there only because "Untested positions" says what a gap means.
    by_setting: bool = False
    # It is a scan in another power state than the emitter's, which has none at this place.
    other_state: bool = False


@dataclass
class Workings:
    scans: list[Scaled]
    densities: list[Density]
    estimates: list[Estimated]


def from_sheets(
    inputs: Inputs, places: Places, names: Catalogue, measures: Measures, workings: Workings
) -> list[Candidate]:
    found = [
        *_typed(inputs, places, names, measures),
        *_measured(workings.scans, places),
        *_densities(workings.densities, places),
        *_estimated(workings.estimates, names),
    ]
    return found + list(_in_states(found, names))


def _origin(marker: str | None, otherwise: str) -> str:
    return NOT_REQUIRED if marker == "-" else UNTESTED if marker == "*" else otherwise


def _typed(inputs: Inputs, places: Places, names: Catalogue, measures: Measures) -> Iterator[Candidate]:
    for row in inputs.value_rows:
        condition, at = places.condition(row.where), places.of(row.where)
        far = all(map(places.in_far_field, at))
        for entry in row.entries:
            heading, number = entry.heading, entry.number
            emitter = names.transmitters[key(heading.name)]
            # A dash is of no mass, so a column of 10 g values may have dashes at the head.
            masses_g = entry.masses_g if number else stated_masses_g("")
            cell = heading.source if masses_g == heading.masses_g else entry.source
            measure = measures.of(heading.unit, condition, emitter, masses_g, cell, far)
            origin = _origin(entry.marker, STARRED if number and number.mark == "*" else TYPED)
            value, bad = number.value if number else 0.0, not (number or entry.marker)
            for place in at:
                yield Candidate(place, emitter, origin, entry.source, entry, measure, value, value / measure.size, bad)


def _measured(scans: list[Scaled], places: Places) -> Iterator[Candidate]:
    for row in (row for row in scans if row.scan.in_sums):
        scan, value = row.scan, row.reported_w_kg or 0.0
        origin = _origin(scan.marker, MEASURED)
        for place in places.of(scan.where):
            yield Candidate(
                place, row.transmitter, origin, scan.value_source, row, row.measure, value, row.ratio, row.missing
            )


def _densities(densities: list[Density], places: Places) -> Iterator[Candidate]:
    by_transmitter = defaultdict(list)
    for row in densities:
        if row.in_sums:
            by_transmitter[row.transmitter].append(row)
    for emitter, rows in by_transmitter.items():
        for number, place in enumerate(places.all):
            for row in planes_for(rows, places.conditions[place.condition].name, place.position, place.distance_mm):
                absent = row.final_w_m2 is None
                origin = NOT_REQUIRED if absent and row.plane.not_required else DENSITY
                value, missing = row.final_w_m2 or 0.0, absent and origin == DENSITY
                yield Candidate(number, emitter, origin, row.plane.source, row, row.measure, value, row.ratio, missing)


def _estimated(rows: list[Estimated], names: Catalogue) -> Iterator[Candidate]:
    for row in rows:
        emitter, value = names.transmitters[key(row.row.transmitter)], row.value or 0.0
        for place in row.places:
            yield Candidate(
                place, emitter, ESTIMATED, row.source, row, row.measure, value, row.ratio, bool(row.failure)
            )


def _in_states(found: list[Candidate], names: Catalogue) -> Iterator[Candidate]:
    """The candidates of each transmitter that a combination takes in some power states."""
    stated = {number: own for number, own in enumerate(names.emitters) if own.states and own.rule is None}
    if not stated:
        return
    # By transmitter and place.
    rivals: dict[int, dict[int, list[Candidate]]] = defaultdict(lambda: defaultdict(list))
    for candidate in found:
        rivals[candidate.emitter][candidate.place].append(candidate)
    for number, emitter in stated.items():
        states = frozenset(map(key, emitter.states))
        for at_one_place in rivals[emitter.base].values():
            yield from _holding_in(states, at_one_place, number)


def _holding_in(states: frozenset[str], rivals: list[Candidate], emitter: int) -> Iterator[Candidate]:
    """The scans in these states, and what is no scan. If there is no such scan, the others stand in."""
    is_scanned = any(_scan_holds_in(rival, states) for rival in rivals)
    for rival in rivals:
        if _scan_holds_in(rival, states) or not isinstance(rival.record, Scaled):
            yield rival._replace(emitter=emitter)
        elif not is_scanned:
            yield rival._replace(emitter=emitter, other_state=True)


def _scan_holds_in(candidate: Candidate, states: frozenset[str]) -> bool:
    return isinstance(candidate.record, Scaled) and bool(state_keys(candidate.record.scan) & states)

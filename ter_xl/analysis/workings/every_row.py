"""Works out each row of Measurements, Power Density and Estimates."""

from itertools import chain

from ter_xl.analysis.layout.catalogue import Catalogue
from ter_xl.analysis.layout.measures import Measures
from ter_xl.analysis.layout.places import Places
from ter_xl.analysis.layout.traits import Traits
from ter_xl.analysis.values.candidates import Workings
from ter_xl.analysis.workings.density import Density, reported_density
from ter_xl.analysis.workings.estimates.rows import estimates_of
from ter_xl.analysis.workings.scans import Scaled, scale
from ter_xl.names import did_you_mean, key, matches
from ter_xl.problems import Code, Problem
from ter_xl.sheets.units import W_KG, W_M2
from ter_xl.template import ter
from ter_xl.template.records import Inputs

# The band in which filings sum SAR, and hold power density to its limit alone.
_WLAN_6_GHZ_MHZ = 5925, 7125


def work_out(
    inputs: Inputs,
    places: Places,
    names: Catalogue,
    traits: dict[int, Traits],
    measures: Measures,
    problems: list[Problem],
) -> Workings:
    return Workings(
        _scans(inputs, places, names, measures, problems),
        _densities(inputs, places, names, traits, measures, problems),
        list(chain.from_iterable(estimates_of(row, places, inputs, problems) for row in inputs.estimates)),
    )


def _scans(
    inputs: Inputs, places: Places, names: Catalogue, measures: Measures, problems: list[Problem]
) -> list[Scaled]:
    as_displayed, found = inputs.as_displayed, []
    heading_rows = {table.grid.name: table.heading_row for table in inputs.tables}
    for scan in inputs.scans:
        transmitter = names.transmitters[key(scan.transmitter)]
        cell = scan.value_source
        if scan.masses_g:
            cell = cell._replace(row=heading_rows[cell.sheet])
        measure = measures.of(W_KG, places.condition(scan.where), transmitter, scan.masses_g, cell, False)
        found.append(scale(scan, transmitter, measure, as_displayed, problems))
    return found


def _densities(
    inputs: Inputs,
    places: Places,
    names: Catalogue,
    traits: dict[int, Traits],
    measures: Measures,
    problems: list[Problem],
) -> list[Density]:
    conditions = [condition.name for condition in places.conditions]
    with_sar = {key(scan.transmitter) for scan in inputs.scans}
    with_sar |= {key(heading.name) for heading in inputs.headings if heading.unit == W_KG}
    found = []
    for plane in inputs.planes:
        for name in plane.conditions:
            if not any(matches(name, condition) for condition in conditions):
                message = (
                    f'"{name}" is not a condition that has positions.{did_you_mean(name, conditions)} '
                    "Mend it, or leave it blank for all."
                )
                problems.append(Code.UNKNOWN_NAME.at(plane.conditions_source, message))
        transmitter = names.transmitters[key(plane.transmitter)]
        in_sums = not _sums_by_sar(traits[transmitter], key(plane.transmitter) in with_sar)
        measure = measures.density(W_M2, transmitter, names.emitters[transmitter].source)
        found.append(reported_density(plane, transmitter, measure, in_sums, inputs.as_displayed))
    return found


def _sums_by_sar(traits: Traits, has_sar: bool) -> bool:
    if quantity := traits.text(ter.QUANTITY):
        return quantity == ter.SAR
    lowest_mhz, highest_mhz = _WLAN_6_GHZ_MHZ
    frequency = traits.frequency_mhz
    return (
        has_sar and frequency is not None and lowest_mhz <= frequency.low.value <= frequency.high.value <= highest_mhz
    )

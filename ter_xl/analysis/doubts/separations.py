"""Doubts about totals that SPLSR cleared: it needs SAR, and peaks on one face of a real device."""

import math
import re
from collections.abc import Iterator
from itertools import chain, combinations, product

from ter_xl.analysis.doubts.model import Doubt, Totals
from ter_xl.analysis.doubts.units import MILLIMETRE_WAVE, stated_mhz
from ter_xl.analysis.result import Analysis
from ter_xl.analysis.splsr.separation import Case
from ter_xl.names import at_ear, key, plain
from ter_xl.rules import splsr
from ter_xl.rules.regulators.regulator import HIGHEST_SAR_MHZ
from ter_xl.sheets.units import RATIO
from ter_xl.template import ter
from ter_xl.template.records import Entry, Peak
from ter_xl.template.tables import Table

_OF_DENSITY = re.compile(r"\b(?:ps|i|a)?pd\b|density|\bmpe\b")
# The diagonal of a large laptop, and of a phone held to the head.
_LARGEST_DEVICE_MM, _LARGEST_HANDSET_MM = 500.0, 250.0
# How far peaks of one face can lie off its plane: the thickness of a device, or the curve of a head.
_DEEPEST_MM = 40.0
# So near that it is no chance.
_MEETING_MM = 15.0
# SAR systems put the phantom about 170 to 210 mm below their origin, so that z is the depth.
_ROBOT_DEPTH_MM = 150.0


def separation_doubts(analysis: Analysis) -> Iterator[Doubt]:
    for case in (case for case in analysis.cases if case.cleared):
        total = analysis.total(case.total)
        stays_over = Totals(None, total.deciding)
        yield from _not_sar(analysis, case, stays_over)
        yield from _misplaced(analysis, case, stays_over)
        yield from _of_another_case(analysis, case, stays_over)


def _not_sar(analysis: Analysis, case: Case, stays_over: Totals) -> Iterator[Doubt]:
    """Doubts a column of ratios that SPLSR takes for SAR, where its name or another sheet hints otherwise."""
    matrix = analysis.matrix_at(case.place)
    with_planes = {row.transmitter for row in analysis.workings.densities}
    for number in dict.fromkeys(case.transmitters):
        emitter, record = analysis.emitters[number], matrix.record[matrix.row(case.place), number]
        if not (isinstance(record, Entry) and record.heading.unit == RATIO):
            continue
        name = plain(emitter.name)
        hinted = _OF_DENSITY.search(name) or MILLIMETRE_WAVE.search(name) or (stated_mhz(name) or 0) > HIGHEST_SAR_MHZ
        if (hinted or emitter.base in with_planes) and not analysis.traits[emitter.base].text(ter.QUANTITY):
            yield Doubt(
                "quantity",
                (emitter.name,),
                record.heading.source,
                f"SPLSR takes the ratios of {emitter.name} for SAR, but they look like power density.",
                "If they are, SPLSR does not apply, and",
                f'Give its "{ter.QUANTITY.name}" on the sheet Transmitters.',
                totals=stays_over,
                numbers=[float(matrix.exact[matrix.row(case.place), number])],
            )


def _misplaced(analysis: Analysis, case: Case, stays_over: Totals) -> Iterator[Doubt]:
    place = analysis.places.all[case.place]
    largest_mm = _LARGEST_HANDSET_MM if at_ear(place.position) else _LARGEST_DEVICE_MM
    for pair in case.pairs:
        for a, b in product(pair.a.peaks, pair.b.peaks):
            if fault := _fault(a, b, largest_mm):
                yield Doubt(
                    "peaks",
                    (analysis.places.describe(case.place), *sorted((a.transmitter, b.transmitter), key=key)),
                    b.x_mm.source,
                    f"The peaks of {a.transmitter} ({a.x_mm.source}) and {b.transmitter} {fault}.",
                    "If so, SPLSR does not clear them, and",
                    "Give all peaks of a position in mm, in one coordinate system.",
                    totals=stays_over,
                    numbers=_coordinates([a, b]),
                )


def _coordinates(peaks: list[Peak]) -> list[float]:
    """The peaks' coordinates, and the distances between them, which change if two coordinates change places."""
    distances_mm = [splsr.distance_mm(a.point, b.point) for a, b in combinations(peaks, 2)]
    return distances_mm + [axis for axis in chain.from_iterable(peak.point for peak in peaks) if axis is not None]


def _fault(a: Peak, b: Peak, largest_mm: float) -> str:
    if _in_metres(a) != _in_metres(b):
        return "may be in different units: one is within a millimetre of the origin, as if it were in metres"
    if (distance_mm := splsr.distance_mm(a.point, b.point)) > largest_mm:
        return f"lie {distance_mm:,.0f} mm apart, more than a device measures, so one may be mistyped"
    (ax, ay, az), (bx, by, bz) = a.point, b.point
    if any(
        math.hypot(10 * x - other_x, 10 * y - other_y) < _MEETING_MM
        for x, y, other_x, other_y in ((ax, ay, bx, by), (bx, by, ax, ay))
    ):
        return "may be in different units: they would nearly meet if one were in centimetres"
    if az is None or bz is None:
        return ""
    z_is_depth = max(abs(az), abs(bz)) >= _ROBOT_DEPTH_MM
    off_plane_mm = abs(az - bz) if z_is_depth else min(abs(ax - bx), abs(ay - by), abs(az - bz))
    if off_plane_mm > _DEEPEST_MM:
        return f"lie {off_plane_mm:,.0f} mm off one face, so they may be in different units or coordinate systems"
    return ""


def _in_metres(peak: Peak) -> bool:
    sizes = [abs(axis) for axis in peak.point if axis]
    return bool(sizes) and max(sizes) < 0.5


def _of_another_case(analysis: Analysis, case: Case, stays_over: Totals) -> Iterator[Doubt]:
    """A column of the user's own on Peaks that names the cases of Values, whatever its heading."""
    place = analysis.places.all[case.place]
    cases = {key(other.case) for other in analysis.places.all} - {"", key(place.case)}
    if not cases:
        return
    peaks = list(chain.from_iterable((*pair.a.peaks, *pair.b.peaks) for pair in case.pairs))
    newer = {source for source, _ in analysis.inputs.newer}
    for table in analysis.inputs.tables:
        if table.sheet is not ter.PEAKS:
            continue
        for col, heading in table.others.items():
            if table.heading(col) not in newer and cases & _said_of(peaks, table, col):
                yield Doubt(
                    "peaks",
                    (heading, place.case),
                    table.heading(col),
                    f'"{heading}" is not read, so the case "{place.case}" is cleared by peaks of another case.',
                    "Without them",
                    f'Head the column "{ter.PEAK_CASE.heading}", and give this case its own peaks.',
                    totals=stays_over,
                    numbers=_coordinates(peaks),
                )


def _said_of(peaks: list[Peak], table: Table, col: int) -> set[str]:
    """The keys of the texts that a column has on the rows of these peaks."""
    rows = [table.grid.filled[peak.source.row] for peak in peaks if peak.source.sheet == table.grid.name]
    return {key(cells[col].text) for cells in rows if col in cells}

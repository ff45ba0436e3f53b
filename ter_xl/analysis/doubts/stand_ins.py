"""Doubts about values that stand in for a test, and about power density that no sum takes."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ter_xl.analysis.doubts.evidence import at_target
from ter_xl.analysis.doubts.model import NO_BOUND, Doubt, Raised, Tell, Totals
from ter_xl.analysis.doubts.records import Uses
from ter_xl.analysis.findings.unsummable import together
from ter_xl.analysis.result import Analysis
from ter_xl.analysis.sums.matrix import Matrix
from ter_xl.analysis.sums.totals import add_up, term_index
from ter_xl.analysis.values.candidates import ESTIMATED, TESTED, UNTESTED
from ter_xl.analysis.workings.density import Density, is_worst, planes_for
from ter_xl.names import did_you_mean, position_key, usual_position
from ter_xl.problems import Code
from ter_xl.rules.conditions import tests_edges
from ter_xl.rules.rounding import over, shown
from ter_xl.rules.scaling import from_db


def stand_in_doubts(analysis: Analysis, uses: Uses) -> Iterator[Doubt]:
    for matrix in analysis.matrices:
        yield from _stars_from_farther(analysis, matrix)
    yield from _zeros_over_estimates(analysis)
    yield from _unused_targets(analysis, uses)
    yield from _unused_uncertainties(analysis, uses)
    yield from _unused_surfaces(analysis, uses)
    for found, combination, power_mw in together(analysis):
        if power_mw is not None:
            yield Doubt(
                "1-mw",
                (combination,),
                found.source,
                f"The sources of {combination} come to {shown(power_mw)} mW. From 1 mW on they are exempt together "
                "only if they are 2 cm apart.",
                "If they are nearer",
                "Give them measured values.",
                numbers=[power_mw, *found.numbers],
                totals=NO_BOUND,
            )


def _stars_from_farther(analysis: Analysis, matrix: Matrix) -> Iterator[Doubt]:
    """SAR falls with distance, so a value from farther away bounds nothing."""
    stars = (matrix.origin == UNTESTED) & ~matrix.missing
    places = [analysis.places.all[number] for number in matrix.condition.places]
    if not stars.any():
        return
    distances_mm = np.array([np.nan if place.distance_mm is None else place.distance_mm for place in places])
    tested = np.isin(matrix.origin, TESTED)
    for row, number in np.argwhere(stars).tolist():
        own_mm = distances_mm[tested[:, number] & (matrix.blocks == matrix.blocks[row])]
        if len(own_mm) and (own_mm > distances_mm[row]).all():
            name, place = matrix.emitters[number].name, places[row]
            yield Doubt(
                "farther",
                (matrix.condition.name, name, f"{place.distance_mm:g} mm"),
                place.source if matrix.by_setting[row, number] else matrix.source[row, number],
                f"{name} is untested at {place.label} in {matrix.condition.name}, and takes a value from "
                f"{own_mm.min():g} mm or farther.",
                "As it may be higher nearer by",
                "Give it a value at this distance or nearer.",
                numbers=[float(matrix.exact[row, number]), float(own_mm.min())],
                totals=NO_BOUND,
            )


def _zeros_over_estimates(analysis: Analysis) -> Iterator[Doubt]:
    """A measured value replaces an estimate, but no scan measures exactly 0."""
    table = analysis.values.candidates
    if not analysis.workings.estimates:
        return
    outranked = table[(table["origin"] == ESTIMATED) & ~table["counts"]]
    for place, number, found in outranked[["place", "emitter", "record"]].to_numpy():
        matrix = analysis.matrix_at(place)
        if matrix.exact[matrix.row(place), number] == 0:
            name = matrix.emitters[number].name
            outcome = "finds no exemption for it" if found.failure else "estimates more"
            yield Doubt(
                "zero",
                (matrix.condition.name, analysis.places.all[place].label, name),
                analysis.source(place, number),
                f"{name} is typed as 0 for {analysis.places.describe(place)}, but {found.source} {outcome}.",
                "If the 0 was not measured",
                "Type the measured value, or clear the cell.",
                {(place, number): found.ratio},
                totals=NO_BOUND if found.failure else None,
                numbers=found.numbers,
            )


def _unused_targets(analysis: Analysis, uses: Uses) -> Iterator[Doubt]:
    """Doubts a design target that is not used.

    With a design target, the reported value is the higher of the simulated and the measured one.
    """
    for row in analysis.workings.densities:
        plane = row.plane
        if not (plane.budget.target_w_m2 and plane.measured_w_m2) or row.simulated_ratio:
            continue
        is_zero = row.simulated_ratio == 0
        yield Doubt(
            "target",
            (plane.transmitter, plane.surface, f"{plane.distance_mm:g} mm"),
            plane.source,
            f"{plane.transmitter} has a design target, but this row has "
            f"{'a simulated ratio of 0' if is_zero else 'no simulated ratio'}, so only its measurement counts.",
            "If the target is reached here",
            "Give the simulated ratio, or clear the target.",
            uses.raised(row, at_target(row)),
            tell=Tell.NEVER,
            is_statement=is_zero,
        )


def _unused_uncertainties(analysis: Analysis, uses: Uses) -> Iterator[Doubt]:
    """The uncertainty raises the design target. With no target, it may have been meant for the measurement."""
    for row in analysis.workings.densities:
        target, uncertainty, _ = row.plane.budget
        if uncertainty and uncertainty.value and row.ratio and not target:
            ratio = row.ratio * from_db(uncertainty.value)
            yield Doubt(
                "uncertainty",
                (row.plane.transmitter, f"{uncertainty.value:g} dB"),
                uncertainty.source,
                f"{row.plane.transmitter} has an uncertainty of {uncertainty.value:g} dB, but no design target "
                "that it could raise, so it is not used.",
                "If it is to raise the measurement",
                "Give the design target. If there is none, type the raised measurement and clear this cell.",
                uses.raised(row, ratio),
                totals=Totals(row.ratio, ratio) if over(ratio) and not uses.of(row) else None,
                tell=Tell.ALWAYS,
                numbers=[ratio],
            )


def _unused_surfaces(analysis: Analysis, uses: Uses) -> Iterator[Doubt]:
    """Doubts a surface whose power density no sum takes.

    A device has more surfaces than positions, but that one may be the worst.
    """
    positions = {position_key(place.position): place.position for place in analysis.places.all}
    for surface, rows in _planes_by_surface(analysis).items():
        if surface in positions or any(map(uses.of, rows)):
            continue
        plane = max(rows, key=lambda row: row.ratio).plane
        usual = bool(usual_position(plane.surface))
        found = [_on_surface(analysis, condition, rows, usual) for condition in range(len(analysis.matrices))]
        hint = "" if usual else did_you_mean(plane.surface, positions.values())
        yield Doubt(
            "surface",
            (plane.surface,),
            plane.source,
            f'No position is named "{plane.surface}", so the power density there enters no sum.{hint}',
            "If that surface is exposed",
            "Add the position, or mend or delete the row.",
            totals=max(found, key=lambda totals: totals.stricter or 0.0),
            tell=Tell.NEVER if usual else Tell.ALWAYS,
            code=Code.UNREAD_VALUES,
            numbers=[row.ratio for row in rows],
        )


def _planes_by_surface(analysis: Analysis) -> dict[str, list[Density]]:
    """The planes that may enter a sum and name a surface, by its key."""
    by_surface = defaultdict(list)
    for row in analysis.workings.densities:
        if row.in_sums and not is_worst(row.plane):
            by_surface[position_key(row.plane.surface)].append(row)
    return by_surface


def _on_surface(analysis: Analysis, condition: int, rows: list[Density], usual: bool) -> Totals:
    """The highest total with these planes. Where edges are tested, the other terms may be as high as elsewhere."""
    matrix, expansions = analysis.matrices[condition], analysis.expansions[condition]
    if not (expansions and matrix.condition.places):
        return Totals(None, 0.0)
    places = [analysis.places.all[number] for number in matrix.condition.places]
    exact = matrix.exact.copy() if tests_edges(matrix.condition.name) or not usual else np.zeros_like(matrix.exact)
    raised: Raised = {}
    for row, place in enumerate(places):
        for transmitter in {found.transmitter for found in rows}:
            own = [found for found in rows if found.transmitter == transmitter]
            if served := planes_for(own, matrix.condition.name, own[0].plane.surface, place.distance_mm):
                raised[row, transmitter] = max(found.ratio for found in served)
    for at, ratio in raised.items():
        exact[at] = ratio
    matrix.add_groups(exact, False)
    terms = term_index(expansions)
    now, stricter = add_up(matrix.exact, terms), add_up(exact, terms)
    return Totals(float(now.max()), float(stricter[stricter > now].max(initial=0.0)))

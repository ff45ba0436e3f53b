"""The notes below a condition's tables: where each value came from, and the reason for each dash."""

from collections import defaultdict

import numpy as np

from ter_xl.analysis.result import Analysis
from ter_xl.analysis.sums.matrix import Flags, Matrix
from ter_xl.analysis.values import candidates as values
from ter_xl.analysis.workings.density import is_worst
from ter_xl.analysis.workings.estimates.model import WITHOUT_ESTIMATE
from ter_xl.names import position_key
from ter_xl.problems import listing, names_with_places
from ter_xl.template import ter

_PHABLET_RULE = (
    "A surface needs no 10 g scan where its hotspot SAR, scaled to full power, is at most 1.2 W/kg "
    "(KDB 648474, as quoted in filings)."
)
_ASSUMED_FULL_POWER = " No tune-up limits are given, so it is assumed that hotspot SAR is at full power."
_MOST_CLAUSES = 15
# By emitter: a flag for each place of the condition.
_Flagged = dict[int, Flags]


def condition_notes(analysis: Analysis, condition: int) -> list[str]:
    matrix = analysis.matrices[condition]
    notes = _limit_notes(analysis, condition)
    for sentence, flagged, with_states in _origins(matrix, sorted(analysis.reached[condition])):
        if where := _where(analysis, matrix, flagged, with_states):
            notes.append(f"{sentence}: {where}.")
    if planes := _substituted_planes(analysis, condition):
        notes.append(f"Power density is taken from another plane: {planes}.")
    return notes + _dash_notes(analysis, condition)


def _limit_notes(analysis: Analysis, condition: int) -> list[str]:
    matrix, totals = analysis.matrices[condition], analysis.totals
    masses_g = {found.mass_g for found in set(matrix.measure[matrix.present]) if found and found.mass_g}
    if not masses_g:
        return []
    usual_g = matrix.condition.mass_g
    stated = "its limit is" if masses_g == {usual_g} else "unless its column says otherwise its limit is"
    note = f"SAR is averaged over {usual_g} g, and {stated} {matrix.condition.limit_w_kg:g} W/kg."
    if totals["sum_sar"][totals["condition"] == condition].notna().any():
        note += " A combination of SAR alone shows its sum in W/kg above its ratio."
    return [note]


def _origins(matrix: Matrix, reached: list[int]) -> list[tuple[str, _Flagged, bool]]:
    """Each way in which a value was not plainly measured: its sentence, where, and whether to name power states."""
    transmitters = [number for number in reached if matrix.emitters[number].rule is None]

    def with_number(flags: Flags) -> _Flagged:
        return {number: flags[:, number] & matrix.present[:, number] for number in transmitters}

    nearer = with_number(matrix.origin == values.NEARER)
    starred = with_number(np.isin(matrix.origin, (values.STARRED, values.UNTESTED)))
    other_state = with_number(matrix.other_state)
    rivals = {group: flags for group, flags in matrix.own_in_other_state.items() if group in reached}
    adds_nothing = _without_estimate(matrix)
    estimated = with_number((matrix.origin == values.ESTIMATED) & ~adds_nothing)
    return [
        ("Not tested at this distance, and taken from the nearest distance below", nearer, False),
        ("Not tested, and filled in from the worst position", starred, False),
        ("Not tested in this power state, and taken from a scan in another", other_state, True),
        ("Scanned as a whole in another power state, which counts only where it is higher", rivals, True),
        ("Taken as the sum of its members", _summed(matrix, reached), False),
        ("Estimated, not measured", estimated, False),
        ("Exempt by a rule that gives no estimate, and so added as 0", with_number(adds_nothing), False),
    ]


def _without_estimate(matrix: Matrix) -> Flags:
    flags = np.zeros(matrix.origin.shape, dtype=bool)
    for row, number in np.argwhere(matrix.origin == values.ESTIMATED):
        flags[row, number] = matrix.record[row, number].route in WITHOUT_ESTIMATE
    return flags


def _summed(matrix: Matrix, reached: list[int]) -> _Flagged:
    return {
        number: matrix.uses[number].members & matrix.present[:, number]
        for number in reached
        if matrix.emitters[number].rule == ter.SUM_OF and not matrix.emitters[number].inline
    }


def _where(analysis: Analysis, matrix: Matrix, flagged: _Flagged, with_states: bool) -> str:
    """Names the flagged transmitters with their positions, as in "A and B (Back); C (all positions)"."""
    labels = np.array([analysis.places.all[number].label for number in matrix.condition.places], dtype=object)
    names_by_positions = defaultdict(list)
    for number, flags in flagged.items():
        if flags.any():
            emitter = matrix.emitters[number]
            positions = "all positions" if flags.all() and len(flags) > 1 else listing(labels[flags])
            names_by_positions[positions].append(emitter.label if with_states else emitter.name)
    return names_with_places(names_by_positions, _MOST_CLAUSES)


def _dash_notes(analysis: Analysis, condition: int) -> list[str]:
    """The reason for each dash of a condition's tables."""
    matrix = analysis.matrices[condition]
    labels = [analysis.position_label(place, ()) for place in matrix.condition.places]
    shown = analysis.reached[condition].union(analysis.unsummed[condition])
    # By reason, then by positions: the transmitters.
    names: dict[str, dict[str, dict[str, None]]] = defaultdict(lambda: defaultdict(dict))
    for number in (number for number in matrix.transmitters if number in shown):
        positions = defaultdict(list)
        for row in np.flatnonzero(matrix.not_required[:, number]).tolist():
            reason = _reason(analysis, matrix, row, number)
            positions[reason].append(labels[row])
        for reason, own in positions.items():
            listed = "all positions" if len(own) == len(labels) > 1 else listing(own, len(own))
            names[reason][listed][matrix.emitters[number].name] = None
    notes = []
    for reason, by_positions in names.items():
        clauses = (f"{listing(own, len(own))} ({listed})" for listed, own in by_positions.items())
        notes.append(f"Not required: {'; '.join(clauses)}. {reason}")
    return notes


def _reason(analysis: Analysis, matrix: Matrix, row: int, number: int) -> str:
    place = analysis.places.all[matrix.condition.places[row]]
    if reason := analysis.traits[matrix.emitters[number].base].reason(matrix.condition.name, place):
        return f"Reason: {reason}"
    if analysis.phablet.excuses(matrix.condition.places[row], number):
        return _PHABLET_RULE + (_ASSUMED_FULL_POWER if analysis.phablet.assumes_full_power(number) else "")
    if matrix.by_setting[row, number]:
        return "These were not tested, and the laboratory declares untested positions not required."
    return "The laboratory marks these as needing no evaluation."


def _substituted_planes(analysis: Analysis, condition: int) -> str:
    if not analysis.inputs.planes:
        return ""
    table, span = analysis.values.candidates, analysis.places.conditions[condition].places
    used = table[
        table["chosen"] & (table["origin"] == values.DENSITY) & table["place"].between(span.start, span.stop - 1)
    ]
    positions: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
    for number, record in zip(used["place"], used["record"], strict=True):
        place, plane = analysis.places.all[number], record.plane
        if position_key(plane.surface) != position_key(place.position) or plane.distance_mm != place.distance_mm:
            surface = "worst surface" if is_worst(plane) else f"{plane.surface} surface"
            positions[plane.transmitter, f"the {surface} at {plane.distance_mm:g} mm"][place.label] = None
    names = defaultdict(list)
    for (transmitter, plane_text), labels in positions.items():
        names[f"{plane_text} stands for {listing(labels)}"].append(transmitter)
    return "; ".join(f"{clause} ({listing(named)})" for clause, named in list(names.items())[:20])

"""The legend, and notes on what was really done."""

from collections import defaultdict
from collections.abc import Iterable
from functools import reduce
from operator import or_
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ter_xl.analysis.result import Analysis
from ter_xl.analysis.sums.matrix import Matrix
from ter_xl.analysis.values import candidates as values
from ter_xl.analysis.workings.density import is_worst
from ter_xl.analysis.workings.estimates.model import WITHOUT_ESTIMATE
from ter_xl.names import position_key
from ter_xl.problems import counted, listing
from ter_xl.report import model
from ter_xl.report.model import Cell, Element, Key, Table, Text
from ter_xl.template import ter

_PHABLET_RULE = (
    "A surface needs no 10 g scan where its hotspot SAR, scaled to full power, is at most 1.2 W/kg "
    "(KDB 648474, as quoted in filings)."
)
_ASSUMED_FULL_POWER = " No tune-up limits are given, so it is assumed that hotspot SAR is at full power."
_MEANINGS = {
    model.CHOSEN: (
        "Bold: chosen. The worst total of its condition, or the value that is carried forward. Ties are all bold."
    ),
    model.FILLED: "Blue, starred: not tested here; another value of the same transmitter stands in, as the notes say.",
    model.SUMMED: "Green, Σ: the sum of single antennas, not a measurement of them together.",
    model.ESTIMATED: "Italic, E: estimated from power and distance, not measured.",
    model.OVER: "Red, !: over the limit; further evaluation is needed.",
    model.CLEARED: "Shaded, †: over the limit as a plain sum, and cleared by the SPLSR case named below it.",
    model.MISSING: "Amber: a value is missing, so a number marked ≥ is only what is known.",
}


def legend(tables: Iterable[Table] | None = None) -> list[Element]:
    """Of the marks in these tables, or of all."""
    marks, dashes = sum(_MEANINGS), True
    if tables is not None:
        found = {
            (cell.marks, cell.value == "-")
            for table in tables
            for row in table.rows()
            for cell in row
            if cell and cell.role != model.LABEL
        }
        marks, dashes = reduce(or_, (marks for marks, _ in found), 0), any(dash for _, dash in found)
    samples = {model.MISSING: "missing"}
    keys: list[Element] = [
        Key(Cell(samples.get(mark, "x.xxx" + model.SIGNS.get(mark, "")), marks=mark), meaning)
        for mark, meaning in _MEANINGS.items()
        if marks & mark
    ]
    return [*keys, Key(Cell("-"), "Evaluation is not required here; adds nothing.")] if dashes else keys


def numbered(notes: list[str]) -> list[Element]:
    return [Text(f"{number}. {note}") for number, note in enumerate(notes, 1)]


def rounding_note(analysis: Analysis) -> str:
    if not analysis.inputs.as_displayed:
        return (
            "Totals are computed from unrounded ratios and rounded only for display, so the displayed "
            "ratios may not add up to the last digit. The unrounded total decides."
        )
    has_mpe = any(row.method == ter.MPE for row in analysis.inputs.estimates)
    return (
        "Each factor, derived value and ratio is rounded to three decimals before the next step"
        f"{' (a density in mW/cm² to four)' if has_mpe else ''}. "
        "The higher of the displayed and the unrounded total decides."
    )


def general_notes(analysis: Analysis) -> list[str]:
    inputs = analysis.inputs
    if inputs.only_estimates and not analysis.is_simultaneous and not inputs.as_displayed:
        notes = ["Every result is computed from unrounded values, and rounded only for display."]
    else:
        notes = [rounding_note(analysis)]
    if inputs.scans:
        notes.append("Of several scans of a transmitter at a position, the highest reported SAR is used.")
    if alone := sum(not scan.in_sums for scan in inputs.scans):
        notes.append(f"{counted(alone, 'scan')} that no combination takes: held to the limit alone, and not added.")
    by_guidance = analysis.has_sar and (analysis.cases or any(row.method == ter.EXEMPTION for row in inputs.estimates))
    if by_guidance and inputs.device.regulator.has_splsr:
        notes.append(f"{inputs.device.text(ter.GUIDANCE)} is followed as it is quoted in filings.")
    return notes


def own_notes(analysis: Analysis, condition: int | None) -> list[str]:
    """The engineer's notes for one condition, or those for all."""
    return [
        note.text for note in analysis.inputs.notes if analysis.places.condition_number(note.condition) == condition
    ]


def condition_notes(analysis: Analysis, condition: int) -> list[str]:
    matrix = analysis.matrices[condition]
    own = matrix.condition
    labels = np.array([analysis.places.all[number].label for number in own.places], dtype=object)
    reached = sorted(analysis.reached[condition])
    transmitters = [number for number in reached if matrix.emitters[number].rule is None]

    def where(found: dict[int, NDArray[Any]], with_states: bool = False) -> str:
        names = defaultdict(list)
        for number, flags in found.items():
            if flags.any():
                emitter = matrix.emitters[number]
                positions = "all positions" if flags.all() and len(flags) > 1 else listing(labels[flags])
                names[positions].append(emitter.label if with_states else emitter.name)
        clauses = [f"{listing(named, 12)} ({positions})" for positions, named in names.items()]
        return "; ".join(clauses[:15]) + (f"; and {len(clauses) - 15} more" if len(clauses) > 15 else "")

    def of_origin(*origins: str) -> str:
        return where({n: np.isin(matrix.origin[:, n], origins) & matrix.present[:, n] for n in transmitters})

    notes = []
    if masses_g := {found.mass_g for found in set(matrix.measure[matrix.present]) if found and found.mass_g}:
        stated = "its limit is" if masses_g == {own.mass_g} else "unless its column says otherwise its limit is"
        notes.append(f"SAR is averaged over {own.mass_g} g, and {stated} {own.limit_w_kg:g} W/kg.")
    totals = analysis.totals
    if notes and totals["sum_sar"][totals["condition"] == condition].notna().any():
        notes[0] += " A combination of SAR alone shows its sum in W/kg above its ratio."
    if nearer := of_origin(values.NEARER):
        notes.append(f"Not tested at this distance, and taken from the nearest distance below: {nearer}.")
    if filled := of_origin(values.STARRED, values.UNTESTED):
        notes.append(f"Not tested, and filled in from the worst position: {filled}.")
    in_other_state = {n: matrix.other_state[:, n] & matrix.present[:, n] for n in transmitters}
    if stand_ins := where(in_other_state, with_states=True):
        notes.append(f"Not tested in this power state, and taken from a scan in another: {stand_ins}.")
    if rivals := where({n: at for n, at in matrix.own_in_other_state.items() if n in reached}, with_states=True):
        notes.append(f"Scanned as a whole in another power state, which counts only where it is higher: {rivals}.")
    sums = {
        n: matrix.uses[n].members & matrix.present[:, n]
        for n in reached
        if matrix.emitters[n].rule == ter.SUM_OF and not matrix.emitters[n].inline
    }
    if summed := where(sums):
        notes.append(f"Taken as the sum of its members: {summed}.")
    if analysis.workings.estimates:
        adds_nothing = {
            n: np.array([getattr(record, "route", "") in WITHOUT_ESTIMATE for record in matrix.record[:, n]], bool)
            for n in transmitters
        }
        is_estimate = (matrix.origin == values.ESTIMATED) & matrix.present
        if estimated := where({n: is_estimate[:, n] & ~adds_nothing[n] for n in transmitters}):
            notes.append(f"Estimated, not measured: {estimated}.")
        if nothing := where({n: is_estimate[:, n] & adds_nothing[n] for n in transmitters}):
            notes.append(f"Exempt by a rule that gives no estimate, and so added as 0: {nothing}.")
    if planes := _substituted_planes(analysis, condition):
        notes.append(f"Power density is taken from another plane: {planes}.")
    return notes + dash_notes(analysis, condition)


def dash_notes(analysis: Analysis, condition: int) -> list[str]:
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
        if (position_key(plane.surface), plane.distance_mm) != (
            position_key(place.position),
            place.distance_mm,
        ):
            surface = "worst surface" if is_worst(plane) else f"{plane.surface} surface"
            positions[plane.transmitter, f"the {surface} at {plane.distance_mm:g} mm"][place.label] = None
    names = defaultdict(list)
    for (transmitter, plane_text), labels in positions.items():
        names[f"{plane_text} stands for {listing(labels)}"].append(transmitter)
    return "; ".join(f"{clause} ({listing(named)})" for clause, named in list(names.items())[:20])

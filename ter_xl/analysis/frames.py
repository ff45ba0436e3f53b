"""The results as the DataFrames of the Python API, whose columns are the keys of the JSON."""

import math
from collections import defaultdict
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from ter_xl.analysis.figures.distances import compliance
from ter_xl.analysis.figures.highest import highest_sar, highest_sums
from ter_xl.analysis.layout.emitters import Emitter
from ter_xl.analysis.result import Analysis, Total, shown_total
from ter_xl.analysis.sums.matrix import Matrix
from ter_xl.analysis.sums.totals import INCOMPLETE
from ter_xl.analysis.values import candidates as origins
from ter_xl.analysis.workings.estimates.model import MPE, WITHOUT_ESTIMATE
from ter_xl.rules.rounding import denoised, step
from ter_xl.sheets.units import RATIO
from ter_xl.template import ter

_PLACE = ["condition", "case", "position", "distance_mm"]
COLUMNS = {
    "totals": [*_PLACE, "combination", "ter", "shown", "sum_sar", "status"],
    "values": [*_PLACE, "transmitter", "value", "unit", "ratio", "origin", "cell"],
    "measurements": ["cell", "transmitter", "reported", "chosen"],
    "separations": [*_PLACE[:3], "combination", "a", "b", "sum", "distance_mm", "splsr", "cleared", "number"],
    "headroom": ["condition", "transmitter", "db", "finding", "case", "position", "combination"],
    "highest": ["class", "condition", "sar", "transmitter", "cell", "simultaneous"],
    "estimates": [
        *("cell", "transmitter", "method", "value", "unit", "limit", "ratio", "figure", "exempt", "distance_mm"),
        *("max_gain_dbi", "rule", "frequency_mhz", "eirp_mw", "threshold_mw", "field_v_m", "field_limit_v_m"),
    ],
    "doubts": ["id", "cell", "message", "ter_if", "decided", "reason"],
    "to_test": ["rule", "transmitter", "condition", "position", "distance_mm", "cell", "message"],
    "not_judged": ["rule", "message"],
}
# These follow, but only for a device that has something to put in them.
_FURTHER = {
    "totals": ["power_state", "compliance_mm"],
    "values": ["power_state", "scanned_in"],
    "measurements": ["apd"],
}


def frames(analysis: Analysis) -> dict[str, pd.DataFrame]:
    makers = {
        "values": _values,
        "measurements": _measurements,
        "separations": _separations,
        "headroom": _headroom,
        "highest": _highest,
        "estimates": _estimates,
        "doubts": _doubts,
    }
    tables = {
        name: pd.DataFrame(make(analysis), columns=[*COLUMNS[name], *_FURTHER.get(name, ())])[_columns(analysis, name)]
        for name, make in makers.items()
    }
    due = [found._asdict() | {"cell": str(found.cell)} for found in analysis.advice.due]
    tables["to_test"] = pd.DataFrame(due, columns=COLUMNS["to_test"])
    tables["not_judged"] = pd.DataFrame(analysis.advice.not_judged, columns=COLUMNS["not_judged"])
    return {"totals": _totals(analysis), **tables}


def _columns(analysis: Analysis, name: str) -> list[str]:
    has = {
        "power_state": any(row.states for row in analysis.inputs.combinations),
        "scanned_in": any(matrix.other_state.any() for matrix in analysis.matrices),
        "compliance_mm": any(found.route == MPE for found in analysis.workings.estimates),
        "apd": any(scan.apd_w_m2 for scan in analysis.inputs.scans),
    }
    return [*COLUMNS[name], *(column for column in _FURTHER.get(name, ()) if has[column])]


def total_record(analysis: Analysis, total: Total) -> dict[str, Any]:
    row = _totals(analysis, [total.index_]).astype(object)
    return {str(name): None if pd.isna(value) else value for name, value in row.iloc[0].items()}


def _place(analysis: Analysis, number: int) -> tuple[str, str | None, str, float | None]:
    place = analysis.places.all[number]
    return (
        analysis.places.conditions[place.condition].name,
        place.case or None,
        place.position,
        place.distance_mm,
    )


def _totals(analysis: Analysis, only: list[int] | None = None) -> pd.DataFrame:
    totals = analysis.totals if only is None else analysis.totals.loc[only]
    places = pd.DataFrame([_place(analysis, n) for n in range(len(analysis.places.all))], columns=_PLACE)
    table = totals.rename(columns={"condition": "number"}).join(places, on="place")
    table = table.merge(_expansions(analysis), how="left")
    case, block = table["case"].astype(object).fillna(""), table["block"]
    label = case + np.where((case != "") & (block != ""), ", ", "").astype(object) + block
    has_mpe = any(found.route == MPE for found in analysis.workings.estimates)
    distances = [compliance(analysis, analysis.total(index)) if has_mpe else None for index in totals.index]
    complete = table["status"] != INCOMPLETE
    return table.assign(
        compliance_mm=np.array([found.distance_mm if found else np.nan for found in distances]),
        case=label.where(label != "", None),
        ter=table["exact"].where(complete),
        shown=list(map(shown_total, table["displayed"], table["missing"], table["status"])),
        sum_sar=table["sum_sar"].where(complete),
    )[_columns(analysis, "totals")]


def _expansions(analysis: Analysis) -> pd.DataFrame:
    rows = []
    for condition, own in enumerate(analysis.expansions):
        for number, (column, block, _) in enumerate(own):
            rows.append((condition, number, column.label, analysis.block_label(block), _states(column.states)))
    table = pd.DataFrame(rows, columns=["number", "expansion", "combination", "block", "power_state"])
    return table.astype({"number": int, "expansion": int, "block": object})


def _states(states: tuple[str, ...]) -> str | None:
    return "; ".join(states) or None


def _values(analysis: Analysis) -> list[tuple[Any, ...]]:
    chosen = analysis.values.chosen
    as_given = dict(zip(zip(chosen["place"], chosen["emitter"], strict=True), chosen["value"], strict=True))
    rows = []
    for matrix, reached in zip(analysis.matrices, analysis.reached, strict=True):
        for place, number in product(matrix.condition.places, _listed(analysis.emitters, reached)):
            if number in reached or matrix.given[matrix.row(place), number]:
                rows.append(_value(analysis, matrix, place, number, as_given.get((place, number))))
    return rows


def _listed(emitters: list[Emitter], reached: set[int]) -> list[int]:
    """The transmitters and the named groups that have one value at a place."""
    # Values under a group's own name are listed as the group's.
    hidden = {emitter.own for emitter in emitters}
    # What the sums take only in some power states is listed only in those.
    hidden |= {emitters[number].base for number in reached if emitters[number].states} - reached
    listed = []
    for number, emitter in enumerate(emitters):
        has_one_value = emitter.rule in (None, ter.WORST_OF, ter.SUM_OF) and not emitter.inline
        if has_one_value and number not in hidden and (number in reached or not emitter.states):
            listed.append(number)
    return listed


def _value(analysis: Analysis, matrix: Matrix, place: int, number: int, as_given: float | None) -> tuple[Any, ...]:
    emitter, row = matrix.emitters[number], matrix.row(place)
    # A group that takes the value under its own name has that value's origin and cell.
    giver = emitter.own if emitter.own is not None and matrix.chosen(row, number) == [emitter.own] else number
    if matrix.missing[row, number]:
        value, ratio, origin = None, None, origins.MISSING
    else:
        value = denoised(matrix.amount(row, number) if as_given is None else as_given)
        ratio = denoised(float(matrix.ratio[row, number]))
        origin = origins.NOT_REQUIRED if matrix.not_required[row, number] else matrix.origin[row, giver]
    unit = (matrix.measure[row, number] or matrix.measures[number]).unit
    cell, scanned_in = str(analysis.source(place, giver)), matrix.state_standing_in(row, giver)
    return *_place(analysis, place), emitter.name, value, unit, ratio, origin, cell, _states(emitter.states), scanned_in


def _measurements(analysis: Analysis) -> list[tuple[Any, ...]]:
    """One for each cell: a scan that counts in several conditions by the same number is listed once."""
    by_cell = defaultdict(list)
    for row in analysis.workings.scans:
        by_cell[row.source].append(row)
    return [
        (
            str(cell),
            first.scan.transmitter,
            None if first.missing else first.reported_w_kg and denoised(first.reported_w_kg),
            any(id(row) in analysis.chosen_records for row in (first, *others)),
            first.apd_w_m2 and denoised(first.apd_w_m2),
        )
        for cell, (first, *others) in by_cell.items()
    ]


def _highest(analysis: Analysis) -> list[tuple[Any, ...]]:
    sums = {(found.group, found.condition): found.sum_w_kg for found in highest_sums(analysis)}
    return [
        (
            found.group.equipment_class,
            analysis.places.conditions[found.condition].name,
            denoised(found.top.sar_w_kg),
            analysis.emitters[found.top.transmitter].name,
            str(found.top.source),
            sums.get((found.group, found.condition)),
        )
        for found in highest_sar(analysis)
    ]


def _estimates(analysis: Analysis) -> list[tuple[Any, ...]]:
    rows = []
    for found in analysis.workings.estimates:
        value, unit, limit = found.value, found.measure.unit, found.measure.size if found.measure.limit else None
        # An exemption that estimates nothing holds a power to a threshold.
        if unit == RATIO or found.route in WITHOUT_ESTIMATE:
            value, unit, limit = found.compared_mw, "mW", found.threshold_mw
        ratio = None if found.failure else denoised(step(found.fraction, analysis.inputs.as_displayed))
        exempt = None if found.route == MPE else not found.failure
        rows.append(
            (
                *(str(found.source), found.row.transmitter, found.row.method, value, unit, limit, ratio),
                *(found.figure, exempt, found.compliance_distance_mm, found.highest_gain_dbi, found.route),
                *(found.frequency_mhz, found.eirp_mw, found.threshold_mw, found.field_v_m),
                found.field_limit and found.field_limit.value,
            )
        )
    return rows


def _doubts(analysis: Analysis) -> list[tuple[Any, ...]]:
    return [
        (found.doubt.id, str(found.doubt.cell), found.message, found.ter_if, bool(found.reason), found.reason or None)
        for found in analysis.doubts
        if not found.doubt.is_statement
    ]


def _separations(analysis: Analysis) -> list[tuple[Any, ...]]:
    rows = []
    for case in analysis.cases:
        expansion = analysis.total(case.total).expansion
        condition, _, position, _ = _place(analysis, case.place)
        where = (
            condition,
            analysis.case_label(case.place, expansion.block) or None,
            position,
            expansion.column.label,
        )
        for pair in case.pairs:
            summed, ratio = (
                denoised(pair.a.value + pair.b.value),
                pair.splsr if math.isfinite(pair.splsr) else None,
            )
            rows.append((*where, pair.a.name, pair.b.name, summed, pair.distance_mm, ratio, pair.cleared, case.number))
    return rows


def _headroom(analysis: Analysis) -> list[tuple[Any, ...]]:
    rows = []
    for condition, found in zip(analysis.places.conditions, analysis.headroom, strict=True):
        for room in found:
            case = position = None
            if room.place is not None:
                case = analysis.case_label(room.place, room.expansion.block if room.expansion else ()) or None
                position = analysis.places.all[room.place].position
            combination = room.expansion.column.label if room.expansion else None
            rows.append(
                (
                    condition.name,
                    analysis.emitters[room.emitter].name,
                    room.db,
                    room.finding,
                    case,
                    position,
                    combination,
                )
            )
    return rows

"""Doubts about columns that the final check found unread: what their numbers would change if they counted."""

import math
from collections import defaultdict
from collections.abc import Iterator

from ter_xl.analysis.doubts.model import NO_BOUND, Doubt, Raised, Tell, Totals
from ter_xl.analysis.doubts.records import Uses
from ter_xl.analysis.result import Analysis
from ter_xl.analysis.workings.density import Density
from ter_xl.analysis.workings.estimates.model import Estimated
from ter_xl.analysis.workings.scans import Scaled
from ter_xl.names import words
from ter_xl.problems import Code
from ter_xl.rules.conditions import stated_masses_g
from ter_xl.rules.far_field import DIPOLE_GAIN_DBI
from ter_xl.rules.scaling import drift_factor, from_db
from ter_xl.sheets.numbers import Number
from ter_xl.sheets.units import W_KG, W_M2, unit_factor
from ter_xl.template import ter
from ter_xl.template.accounting import UnreadColumn
from ter_xl.template.common import DUTY
from ter_xl.template.records import Estimate

# A printed figure may differ from ours by its rounding.
_SAME, _ROUNDING = 0.011, 0.006
_ADDED_GAINS = {"beamforming", "bf", "array", "mimo", "amplifier", "additional", "extra"}
Worked = Scaled | Density | Estimated


def column_doubts(analysis: Analysis, uses: Uses, columns: list[UnreadColumn]) -> Iterator[Doubt]:
    workings, by_row = analysis.workings, defaultdict(list)
    worked: list[Worked] = [*workings.scans, *workings.densities, *workings.estimates] if columns else []
    for record in worked:
        by_row[record.source.sheet, record.source.row].append(record)
    newer = {source for source, _ in analysis.inputs.newer}
    for column in columns:
        unscaled_drift = column.like is ter.DRIFT and analysis.inputs.device.text(ter.SCALE_FOR_DRIFT) == "No"
        if column.source in newer or unscaled_drift:
            continue
        raised: Raised = {}
        totals, matters = NO_BOUND if column.table.sheet is ter.VALUES else None, False
        for row, number in column.numbers.items():
            for record in by_row[column.source.sheet, row]:
                own, bound = ({}, NO_BOUND) if number is None else _reading(record, column, number, uses)
                raised |= {at: ratio for at, ratio in own.items() if ratio > raised.get(at, 0.0)}
                totals, matters = totals or bound, matters or bool(own)
        if totals or matters:
            yield Doubt(
                "column",
                (column.source.sheet, column.heading or "no heading"),
                column.source,
                column.cause(),
                "If they count",
                column.remedy(),
                raised,
                totals=totals,
                tell=Tell.ALWAYS,
                code=Code.UNREAD_VALUES,
                numbers=[number for number in column.numbers.values() if number is not None],
            )


def drift_doubts(analysis: Analysis) -> Iterator[Doubt]:
    """A setting that has nothing to act on: the drifts may be under another heading."""
    inputs = analysis.inputs
    measured = [scan for scan in inputs.scans if scan.measured_w_kg]
    if inputs.device.text(ter.SCALE_FOR_DRIFT) == "Yes" and measured and not any(scan.drift_db for scan in measured):
        yield Doubt(
            "drift",
            ("none",),
            inputs.device.sources[ter.SCALE_FOR_DRIFT],
            f'{ter.SCALE_FOR_DRIFT.name} is Yes, but no scan has a "{ter.DRIFT.heading}".',
            "If the drifts are elsewhere",
            "Give them under that heading, or set No.",
            totals=NO_BOUND,
        )


def _reading(record: Worked, column: UnreadColumn, number: float, uses: Uses) -> tuple[Raised, Totals | None]:
    """Nothing, where the number is lower than the row's own or follows from them."""
    if isinstance(record, Estimated):
        other = _other_estimate(record, column, Number(number, column.source))
        return uses.estimated_as(record, other) if other else ({}, None)
    ratio = _scan_ratio(record, column, number) if isinstance(record, Scaled) else _plane_ratio(record, column, number)
    if ratio <= record.ratio * (1 + _SAME) + 0.005 / record.measure.size:
        return {}, None
    # A value that is in no sum is still held to its limit.
    return uses.raised(record, ratio), Totals(record.ratio, ratio) if ratio > 1 and not uses.of(record) else None


def _scan_ratio(row: Scaled, column: UnreadColumn, number: float) -> float:
    scan = row.scan
    if column.like in (ter.REPORTED_SAR, None):
        if stated_masses_g(column.heading) - {row.measure.mass_g}:
            return 0.0
        sar_w_kg = number * (unit_factor(column.unit, W_KG) or 1.0)
        usage = scan.operating_duty_percent
        # Reports of push-to-talk radios print the SAR before the operating duty too.
        if usage and sar_w_kg * usage.value / 100 <= (row.exact_w_kg or 0.0) + _ROUNDING:
            return 0.0
        is_measured = any(word.startswith("meas") for word in words(column.heading))
        if is_measured and scan.measured_w_kg and scan.measured_w_kg.value:
            return row.ratio * sar_w_kg / scan.measured_w_kg.value
        # With no heading it may as well be a factor.
        return max(sar_w_kg / row.measure.size, _times(row, number) if column.like is None else 0.0)
    # A typed reported SAR has all the factors in it.
    if scan.reported_w_kg or column.like is ter.APD:
        return 0.0
    if column.like is ter.DRIFT:
        if scan.drift_db:
            return 0.0
        return row.ratio * (1 / max(1 + min(number, 0) / 100, 0.01) if column.unit == "%" else drift_factor(number))
    if column.like is DUTY:
        return 0.0 if scan.duty_percent or number <= 0 else row.ratio * (1 if number <= 1 else 100) / number
    return _times(row, number)


def _times(row: Scaled, factor: float) -> float:
    """Labs print their factors beside the inputs. One that is ours, or a product of ours, is in the value already."""
    tune_up, duty = row.tune_up_factor or 1.0, row.duty_factor or 1.0
    measured, usage = row.scan.measured_w_kg, row.scan.operating_duty_percent
    whole = (row.exact_w_kg or 0.0) / measured.value if measured and measured.value else 1.0
    ours = tune_up, duty, tune_up * duty, whole, whole * 100 / usage.value if usage else whole
    return 0.0 if any(math.isclose(factor, own, abs_tol=_ROUNDING) for own in ours) else row.ratio * factor


def _plane_ratio(row: Density, column: UnreadColumn, number: float) -> float:
    if column.like is ter.SIMULATED_RATIO:
        target, uncertainty, share = row.plane.budget
        worst_w_m2 = target.value * from_db(uncertainty.value) if target and uncertainty else 0.0
        return number * worst_w_m2 * (share.value if share else 1.0) / row.measure.size
    density_w_m2 = number * (unit_factor(column.unit, W_M2) or 1.0)
    budget = row.plane.budget.target_w_m2, row.plane.measured_w_m2
    known_w_m2 = [row.worst_surface_w_m2, *(own.value for own in budget if own)]
    repeated = any(own and math.isclose(density_w_m2, own, rel_tol=_SAME) for own in known_w_m2)
    return 0.0 if repeated else density_w_m2 / row.measure.size


def _other_estimate(found: Estimated, column: UnreadColumn, number: Number) -> Estimate | None:
    row = found.row
    if column.like is ter.GAIN:
        gain_dbi = number.value + (DIPOLE_GAIN_DBI if column.unit == "dBd" else 0.0)
        if row.gain_dbi and column.unit != "dBi" and not _ADDED_GAINS.isdisjoint(words(column.heading)):
            gain_dbi += row.gain_dbi.value
        is_numeric = (
            row.gain_dbi and not column.unit and math.isclose(number.value, from_db(row.gain_dbi.value), rel_tol=_SAME)
        )
        if row.power_is != ter.CONDUCTED or is_numeric or (row.gain_dbi and gain_dbi <= row.gain_dbi.value + _SAME):
            return None
        return row._replace(gain_dbi=number._replace(value=gain_dbi))
    if column.like is ter.TOLERANCE:
        return row._replace(tolerance_db=number) if number.value > 0 and not row.tolerance_db else None
    if column.like not in (ter.POWER_MW, ter.POWER_DBM) or not column.unit:
        return None
    power_mw = (
        from_db(min(number.value, 200))
        if column.unit == "dBm"
        else number.value * (unit_factor(column.unit, "mW") or 1.0)
    )
    duty = row.duty_percent.value / 100 if row.duty_percent else 1.0
    radiated = {"eirp", "erp"}.intersection(words(column.heading)) and found.eirp_mw
    known_mw = max(found.average_mw, (found.eirp_mw or 0.0) if radiated else 0.0) / duty
    if power_mw <= known_mw * (1 + 2 * _SAME):
        return None
    # A higher EIRP raises the power by as much.
    stated_mw = found.average_mw / duty * power_mw / known_mw if radiated and known_mw else power_mw
    return row._replace(power_mw=number._replace(value=stated_mw), power_dbm=None, tolerance_db=None)

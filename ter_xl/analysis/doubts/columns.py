"""Doubts about columns that the final check found unread: what their numbers would change if they counted."""

import math
from collections import defaultdict
from collections.abc import Iterator

from ter_xl.analysis.doubts.model import NO_BOUND, Doubt, Raised, Tell, Totals
from ter_xl.analysis.doubts.records import Uses
from ter_xl.analysis.doubts.scales import highest_raised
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
from ter_xl.template.records import Estimate, Inputs

# A printed figure may differ from ours by its rounding.
_SAME, _ROUNDING = 0.011, 0.006
_ADDED_GAINS = {"beamforming", "bf", "array", "mimo", "amplifier", "additional", "extra"}
Worked = Scaled | Density | Estimated


def column_doubts(analysis: Analysis, uses: Uses, columns: list[UnreadColumn]) -> Iterator[Doubt]:
    if not columns:
        return
    workings = analysis.workings
    worked: list[Worked] = [*workings.scans, *workings.densities, *workings.estimates]
    by_row: dict[tuple[str, int], list[Worked]] = defaultdict(list)
    for record in worked:
        by_row[record.source.sheet, record.source.row].append(record)
    for column in columns:
        if _is_left_out_on_purpose(analysis.inputs, column):
            continue
        raised, totals = _if_it_counted(column, by_row, uses)
        if raised or totals:
            yield Doubt(
                "column",
                (column.source.sheet, column.heading or "no heading"),
                column.source,
                column.cause(),
                "If they count",
                column.remedy(),
                highest_raised(raised),
                totals=totals,
                tell=Tell.ALWAYS,
                code=Code.UNREAD_VALUES,
                numbers=[number for number in column.numbers.values() if number is not None],
            )


def _is_left_out_on_purpose(inputs: Inputs, column: UnreadColumn) -> bool:
    """Whether the format version or a setting says that the column is not read."""
    if column.like is ter.DRIFT and inputs.device.text(ter.SCALE_FOR_DRIFT) == "No":
        return True
    return any(column.source == source for source, _ in inputs.newer)


def _if_it_counted(
    column: UnreadColumn, by_row: dict[tuple[str, int], list[Worked]], uses: Uses
) -> tuple[list[Raised], Totals | None]:
    """What each row would raise, and the totals if they cannot be found by raising values."""
    raised = []
    totals = NO_BOUND if column.table.sheet is ter.VALUES else None
    for row, number in column.numbers.items():
        for record in by_row[column.source.sheet, row]:
            own, own_totals = ({}, NO_BOUND) if number is None else _reading(record, column, number, uses)
            if own:
                raised.append(own)
            totals = totals or own_totals
    return raised, totals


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
    """What one number would raise. That is nothing if it is lower than the row's own, or follows from them."""
    if isinstance(record, Estimated):
        other = _other_estimate(record, column, Number(number, column.source))
        return uses.estimated_as(record, other) if other else ({}, None)
    ratio = _scan_ratio(record, column, number) if isinstance(record, Scaled) else _plane_ratio(record, column, number)
    if ratio <= record.ratio * (1 + _SAME) + 0.005 / record.measure.size:
        return {}, None
    # A value that is in no sum is still held to its limit.
    return uses.raised(record, ratio), Totals(record.ratio, ratio) if ratio > 1 and not uses.of(record) else None


def _scan_ratio(row: Scaled, column: UnreadColumn, number: float) -> float:
    """The scan's ratio if the number counted. It is 0 if the number cannot count."""
    scan = row.scan
    if column.like in (ter.REPORTED_SAR, None):
        return _ratio_as_sar(row, column, number)
    # A typed reported SAR has all the factors in it.
    if scan.reported_w_kg or column.like is ter.APD:
        return 0.0
    if column.like is ter.DRIFT:
        return 0.0 if scan.drift_db else row.ratio * _factor_of_drift(number, column.unit)
    if column.like is DUTY:
        if scan.duty_percent or number <= 0:
            return 0.0
        full_duty = 1 if number <= 1 else 100
        return row.ratio * full_duty / number
    return _times(row, number)


def _ratio_as_sar(row: Scaled, column: UnreadColumn, number: float) -> float:
    measured, usage = row.scan.measured_w_kg, row.scan.operating_duty_percent
    if stated_masses_g(column.heading) - {row.measure.mass_g}:
        return 0.0
    sar_w_kg = number * (unit_factor(column.unit, W_KG) or 1.0)
    # Reports of push-to-talk radios print the SAR before the operating duty too.
    if usage and sar_w_kg * usage.value / 100 <= (row.exact_w_kg or 0.0) + _ROUNDING:
        return 0.0
    is_headed_measured = any(word.startswith("meas") for word in words(column.heading))
    if is_headed_measured and measured and measured.value:
        return row.ratio * sar_w_kg / measured.value
    ratio = sar_w_kg / row.measure.size
    # With no heading it may as well be a factor.
    return max(ratio, _times(row, number)) if column.like is None else ratio


def _factor_of_drift(drift: float, unit: str) -> float:
    if unit != "%":
        return drift_factor(drift)
    share_left = 1 + min(drift, 0) / 100
    return 1 / max(share_left, 0.01)


def _times(row: Scaled, factor: float) -> float:
    """The ratio times a factor. It is 0 if the factor is one of ours or their product, as labs often print those."""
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
    """The row as it would be if the number counted. None if that would raise nothing."""
    row = found.row
    if column.like is ter.GAIN:
        return _with_gain(row, column, number)
    if column.like is ter.TOLERANCE and number.value > 0 and not row.tolerance_db:
        return row._replace(tolerance_db=number)
    if column.like in (ter.POWER_MW, ter.POWER_DBM) and column.unit:
        return _with_power(found, column, number)
    return None


def _with_gain(row: Estimate, column: UnreadColumn, number: Number) -> Estimate | None:
    if row.power_is != ter.CONDUCTED:
        return None
    gain_dbi = number.value + (DIPOLE_GAIN_DBI if column.unit == "dBd" else 0.0)
    if own := row.gain_dbi:
        if column.unit != "dBi" and _ADDED_GAINS.intersection(words(column.heading)):
            gain_dbi += own.value
        is_own_as_factor = not column.unit and math.isclose(number.value, from_db(own.value), rel_tol=_SAME)
        if is_own_as_factor or gain_dbi <= own.value + _SAME:
            return None
    return row._replace(gain_dbi=number._replace(value=gain_dbi))


def _with_power(found: Estimated, column: UnreadColumn, number: Number) -> Estimate | None:
    row = found.row
    if column.unit == "dBm":
        power_mw = from_db(min(number.value, 200))
    else:
        power_mw = number.value * (unit_factor(column.unit, "mW") or 1.0)
    duty = row.duty_percent.value / 100 if row.duty_percent else 1.0
    own_mw = known_mw = found.average_mw / duty
    eirp_mw = found.eirp_mw if {"eirp", "erp"}.intersection(words(column.heading)) else None
    if eirp_mw:
        known_mw = max(own_mw, eirp_mw / duty)
    if power_mw <= known_mw * (1 + 2 * _SAME):
        return None
    # A higher EIRP raises the power by as much.
    stated_mw = own_mw * power_mw / known_mw if eirp_mw else power_mw
    return row._replace(power_mw=number._replace(value=stated_mw), power_dbm=None, tolerance_db=None)

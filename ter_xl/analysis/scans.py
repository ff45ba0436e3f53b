"""Scales each scan to its reported SAR."""

from typing import NamedTuple

from ter_xl.problems import Code, Problem
from ter_xl.rules import scaling
from ter_xl.rules.rounding import half_up, over, shown, step
from ter_xl.template.records import Scan


class Scaled(NamedTuple):
    scan: Scan
    tune_up_factor: float | None
    duty_factor: float | None
    reported_w_kg: float | None
    # With nothing rounded on the way.
    exact_w_kg: float | None
    # The row lacks an input, so that its reported value is only a lower bound.
    missing: bool


def scale(scan: Scan, as_displayed: bool, problems: list[Problem]) -> Scaled:
    typed = scan.reported_w_kg.value if scan.reported_w_kg else None
    if scan.measured_w_kg is None:
        missing = typed is None and scan.marker is None
        if missing:
            message = "This scan has no measured and no reported SAR. Fill one in, or delete the row."
            problems.append(Code.MISSING_VALUE.at(scan.value_source, message))
        _tune_up_factor(scan, problems)
        return Scaled(scan, None, None, typed, typed, missing)
    tune_up, duty = _tune_up_factor(scan, problems), _duty_factor(scan, problems)
    factors = tune_up or 1.0, duty or 1.0, scan.other_factor.value if scan.other_factor else 1.0
    exact = scaling.reported_sar_w_kg(scan.measured_w_kg.value, *factors)
    stepwise = exact
    if as_displayed or typed is not None:
        stepwise = half_up(scaling.reported_sar_w_kg(scan.measured_w_kg.value, *map(half_up, factors)))
    reported = stepwise if as_displayed else exact
    missing = typed is None and tune_up is None
    if missing:
        message = (
            "This scan cannot be scaled. Give both its measured power and its tune-up limit, or type its reported SAR."
        )
        problems.append(Code.MISSING_VALUE.at(scan.power_source, message))
    if scan.reported_w_kg and typed is not None:
        if not _agrees(typed, exact, stepwise) and (tune_up is not None or typed < exact):
            message = (
                f"The reported SAR is typed as {typed:g} W/kg, but the row gives {shown(reported)}. "
                "The higher is used. Mend the row, or clear this cell."
            )
            problems.append(Code.REPORTED_DIFFERS.at(scan.reported_w_kg.source, message))
        reported, exact = max(reported, typed), max(exact, typed)
    return Scaled(
        scan,
        tune_up and step(tune_up, as_displayed),
        duty and step(duty, as_displayed),
        reported,
        exact,
        missing,
    )


def _agrees(typed: float, exact: float, stepwise: float) -> bool:
    tolerance = 0.005 if half_up(typed, 2) == typed else 0.001
    return not over(min(abs(typed - exact), abs(typed - stepwise)), tolerance)


def _tune_up_factor(scan: Scan, problems: list[Problem]) -> float | None:
    if not (scan.power_dbm and scan.tune_up_dbm):
        return None
    if over(scan.power_dbm.value, scan.tune_up_dbm.value):
        message = (
            f"The measured power of {scan.power_dbm.value:g} dBm is above the tune-up limit of "
            f"{scan.tune_up_dbm.value:g} dBm. SAR is not scaled down. Check both, or raise the limit."
        )
        problems.append(Code.ABOVE_TUNE_UP.at(scan.power_dbm.source, message))
    return scaling.tune_up_factor(scan.tune_up_dbm.value, scan.power_dbm.value)


def _duty_factor(scan: Scan, problems: list[Problem]) -> float | None:
    tested, most = scan.duty_percent, scan.max_duty_percent
    if most and over(tested.value if tested else 100.0, most.value):
        message = (
            f"The tested duty cycle ({f'{tested.value:g}' if tested else 'blank, so 100'} %) is above this "
            "maximum. SAR is not scaled down. Check both; a true reduction goes in Other factor."
        )
        problems.append(Code.ASSUMED.at(most.source, message))
    return scaling.duty_factor(most.value if most else 100.0, tested.value) if tested else None

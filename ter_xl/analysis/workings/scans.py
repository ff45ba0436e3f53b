"""Scales each scan to its reported SAR."""

from typing import NamedTuple

from ter_xl.analysis.layout.measures import Measure
from ter_xl.problems import Code, Problem
from ter_xl.rules import scaling
from ter_xl.rules.rounding import half_up, over, shown, step
from ter_xl.sheets.grid import Source
from ter_xl.template.records import Scan


class Scaled(NamedTuple):
    scan: Scan
    transmitter: int
    measure: Measure
    tune_up_factor: float | None = None
    duty_factor: float | None = None
    drift_factor: float | None = None
    reported_w_kg: float | None = None
    # With nothing rounded on the way.
    exact_w_kg: float | None = None
    apd_w_m2: float | None = None
    # The row lacks an input, so that its reported value is only a lower bound.
    missing: bool = False

    @property
    def source(self) -> Source:
        return self.scan.value_source

    @property
    def ratio(self) -> float:
        return (self.exact_w_kg or 0.0) / self.measure.size

    @property
    def fraction(self) -> float:
        """The ratio of the value as it is displayed."""
        return (self.reported_w_kg or 0.0) / self.measure.size


class _Factors(NamedTuple):
    """What multiplies a scan's measured SAR. Each is None if the row does not give it."""

    tune_up: float | None
    duty: float | None
    other: float | None
    drift: float | None
    # The operating duty, as a fraction.
    usage: float

    def applied_to(self, measured: float, rounded: bool) -> float:
        """The reported SAR of a measured one.

        The usage is applied last, since reports print the value before and after it.
        """
        factors = [step(factor or 1.0, rounded) for factor in (self.tune_up, self.duty, self.other, self.drift)]
        at_full_usage = step(scaling.reported(measured, factors), rounded)
        return step(at_full_usage * self.usage, rounded)


def scale(scan: Scan, transmitter: int, measure: Measure, as_displayed: bool, problems: list[Problem]) -> Scaled:
    tune_up = _tune_up_factor(scan, problems)
    row = _as_typed(scan, transmitter, measure, problems)
    if scan.measured_w_kg is None and scan.apd_w_m2 is None:
        return row
    factors = _factors(scan, tune_up, problems)
    row = row._replace(
        tune_up_factor=factors.tune_up and step(factors.tune_up, as_displayed),
        duty_factor=factors.duty and step(factors.duty, as_displayed),
        drift_factor=factors.drift and step(factors.drift, as_displayed),
        apd_w_m2=factors.applied_to(scan.apd_w_m2.value, as_displayed) if scan.apd_w_m2 else None,
    )
    if scan.measured_w_kg is None:
        return row
    return _with_reported(row, scan.measured_w_kg.value, factors, as_displayed, problems)


def _as_typed(scan: Scan, transmitter: int, measure: Measure, problems: list[Problem]) -> Scaled:
    """The row with the reported SAR that it types, if any."""
    typed_w_kg = scan.reported_w_kg.value if scan.reported_w_kg else None
    has_no_sar = not (scan.measured_w_kg or scan.reported_w_kg or scan.marker)
    if has_no_sar:
        problems.append(Code.MISSING_VALUE.at(scan.value_source, _lack_of_sar(scan, measure)))
    return Scaled(scan, transmitter, measure, reported_w_kg=typed_w_kg, exact_w_kg=typed_w_kg, missing=has_no_sar)


def _factors(scan: Scan, tune_up: float | None, problems: list[Problem]) -> _Factors:
    return _Factors(
        tune_up=tune_up,
        duty=_duty_factor(scan, problems),
        other=scan.other_factor.value if scan.other_factor else None,
        drift=scaling.drift_factor(scan.drift_db.value) if scan.drift_db else None,
        usage=scan.operating_duty_percent.value / 100 if scan.operating_duty_percent else 1.0,
    )


def _with_reported(
    row: Scaled, measured_w_kg: float, factors: _Factors, as_displayed: bool, problems: list[Problem]
) -> Scaled:
    """The row with its scaled SAR. If it also types a reported SAR, the higher of the two counts."""
    exact_w_kg = factors.applied_to(measured_w_kg, rounded=False)
    reported_w_kg = factors.applied_to(measured_w_kg, rounded=True) if as_displayed else exact_w_kg
    typed = row.scan.reported_w_kg
    if typed is None:
        if factors.tune_up is None:
            message = (
                "This scan cannot be scaled. "
                "Give both its measured power and its tune-up limit, or type its reported SAR."
            )
            problems.append(Code.MISSING_VALUE.at(row.scan.power_source, message))
        return row._replace(reported_w_kg=reported_w_kg, exact_w_kg=exact_w_kg, missing=factors.tune_up is None)
    # Without the powers, a higher typed value is only to be expected.
    can_compare = factors.tune_up is not None or typed.value < exact_w_kg
    if can_compare and not _agrees(typed.value, exact_w_kg, factors.applied_to(measured_w_kg, rounded=True)):
        message = (
            f"The reported SAR is typed as {typed.value:g} W/kg, but the row gives {shown(reported_w_kg)}. "
            "The higher is used. Mend the row, or clear this cell."
        )
        problems.append(Code.REPORTED_DIFFERS.at(typed.source, message))
    return row._replace(reported_w_kg=max(reported_w_kg, typed.value), exact_w_kg=max(exact_w_kg, typed.value))


def _lack_of_sar(scan: Scan, measure: Measure) -> str:
    if scan.other_mass_w_kg:
        return (
            f"{scan.where.condition} needs this scan's SAR over {measure.mass_g} g, and the row has only the other "
            f'mass. Fill in "Measured SAR {measure.mass_g}g (W/kg)" or "Reported SAR {measure.mass_g}g (W/kg)".'
        )
    return "This scan has no measured and no reported SAR. Fill one in, or delete the row."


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
            "maximum. SAR is not scaled down. Check both; a true reduction goes in Operating duty or Other factor."
        )
        problems.append(Code.ASSUMED.at(most.source, message))
    return scaling.duty_factor(most.value if most else 100.0, tested.value) if tested else None

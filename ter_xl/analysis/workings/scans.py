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


def scale(scan: Scan, transmitter: int, measure: Measure, as_displayed: bool, problems: list[Problem]) -> Scaled:
    typed = scan.reported_w_kg.value if scan.reported_w_kg else None
    result = Scaled(scan, transmitter, measure, reported_w_kg=typed, exact_w_kg=typed)
    tune_up = _tune_up_factor(scan, problems)
    if scan.measured_w_kg is None and typed is None and scan.marker is None:
        problems.append(Code.MISSING_VALUE.at(scan.value_source, _lack_of_sar(scan, measure)))
        result = result._replace(missing=True)
    if scan.measured_w_kg is None and scan.apd_w_m2 is None:
        return result
    duty = _duty_factor(scan, problems)
    drift = scaling.drift_factor(scan.drift_db.value) if scan.drift_db else None
    usage = scan.operating_duty_percent.value / 100 if scan.operating_duty_percent else 1.0
    factors = [tune_up or 1.0, duty or 1.0, scan.other_factor.value if scan.other_factor else 1.0, drift or 1.0]

    def scaled(measured: float, rounded: bool) -> float:
        """A usage factor is applied to the scaled value, as reports print both."""
        full = step(scaling.reported(measured, [step(factor, rounded) for factor in factors]), rounded)
        return step(full * usage, rounded)

    result = result._replace(
        tune_up_factor=tune_up and step(tune_up, as_displayed),
        duty_factor=duty and step(duty, as_displayed),
        drift_factor=drift and step(drift, as_displayed),
        apd_w_m2=scaled(scan.apd_w_m2.value, as_displayed) if scan.apd_w_m2 else None,
    )
    if scan.measured_w_kg is None:
        return result
    exact = scaled(scan.measured_w_kg.value, False)
    stepwise = scaled(scan.measured_w_kg.value, True) if as_displayed or typed is not None else exact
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
    return result._replace(reported_w_kg=reported, exact_w_kg=exact, missing=missing)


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

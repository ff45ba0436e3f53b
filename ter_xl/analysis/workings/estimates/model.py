"""The result of one row of Estimates."""

from typing import NamedTuple

from ter_xl.analysis.layout.measures import Measure
from ter_xl.problems import Code, Problem
from ter_xl.rules import far_field
from ter_xl.rules.limits import Limit
from ter_xl.rules.rounding import over
from ter_xl.sheets.grid import Source
from ter_xl.template.records import Estimate

# The routes: which rule a row was worked out by.
MPE = "MPE"
D01, D01_LOW = "D01", "D01, below 100 MHz"
D04_SAR, D04_ERP, ONE_MW = "D04, SAR-based", "D04, MPE-based", "1 mW"
RSS_102, LOW_POWER = "RSS-102", "EN 62479"
# These exempt a transmitter by itself, and give nothing that could be added to others.
NOT_FOR_SUMS = (ONE_MW, LOW_POWER)
WITHOUT_ESTIMATE = (D01_LOW, *NOT_FOR_SUMS)


class Estimated(NamedTuple):
    row: Estimate
    route: str
    measure: Measure
    # Of a range, the one that decides.
    frequency_mhz: float
    # Both are time-averaged, with the tolerance. Without a gain, there is no EIRP.
    average_mw: float
    eirp_mw: float | None
    places: tuple[int, ...] = ()
    # An exemption holds the first to the second.
    compared_mw: float | None = None
    threshold_mw: float | None = None
    # What the D04 threshold was multiplied by.
    extremity_factor: float = 1.0
    # D01's (P/d)·√f, from the unrounded power.
    figure: float | None = None
    field_v_m: float | None = None
    field_limit: Limit | None = None
    # In the measure's unit: as displayed, and with nothing rounded.
    value: float | None = None
    exact: float | None = None
    # Why there is no value.
    failure: Problem | None = None

    @property
    def source(self) -> Source:
        return (self.row.power_mw or self.row.power_dbm or self.row.frequency_mhz).source

    @property
    def ratio(self) -> float:
        return (self.exact or 0.0) / self.measure.size

    @property
    def fraction(self) -> float:
        """The ratio of the value as it is displayed."""
        return (self.value or 0.0) / self.measure.size

    @property
    def numbers(self) -> list[float]:
        """What the estimate is made from."""
        return [*self.row.frequency_mhz.ends, self.row.separation_mm.value, self.average_mw, self.eirp_mw or 0.0]

    @property
    def erp_mw(self) -> float | None:
        return None if self.eirp_mw is None else far_field.erp_mw(self.eirp_mw)

    @property
    def field_ratio(self) -> float:
        """The field strength over its limit, squared, so that it follows the power as a density does."""
        return (self.field_v_m / self.field_limit.value) ** 2 if self.field_v_m and self.field_limit else 0.0

    @property
    def field_is_over(self) -> bool:
        """Whether the field strength is over its limit.

        The EU's two levels do not quite agree, so a field can be over where its power density is not.
        """
        return bool(self.field_v_m and self.field_limit and over(self.field_v_m, self.field_limit.value))

    @property
    def compliance_distance_mm(self) -> float | None:
        if self.route != MPE or self.failure:
            return None
        return far_field.compliance_distance_mm(max(self.ratio, self.field_ratio), self.row.separation_mm.value)

    @property
    def highest_gain_dbi(self) -> float | None:
        if self.route != MPE or not self.row.gain_dbi or not self.ratio:
            return None
        return far_field.highest_gain_dbi(self.row.gain_dbi.value, max(self.ratio, self.field_ratio))

    def severity(self) -> tuple[bool, float, float, float]:
        """Orders the results of one row at several frequencies."""
        return bool(self.failure), round(self.ratio, 12), -(self.threshold_mw or 0.0), self.field_ratio


def out_of_range(result: Estimated, cell: Source, reason: str, code: Code = Code.OUT_OF_RANGE) -> Estimated:
    message = f"{result.row.transmitter} cannot be estimated. {reason} {measure_instead(result.row)}"
    return result._replace(failure=code.at(cell, message))


def measure_instead(row: Estimate) -> str:
    """The remedy that is always open: a measured value replaces an estimate."""
    units = "(W/kg)" if row.separation_mm.value < far_field.NEAREST_MM else "(ratio)"
    where = "as on this row" if row.where.condition else "blank, unless another row names them"
    return (
        f'To use a measured value in its place, type it on the sheet Values under the heading "{row.transmitter} '
        f'{units}", with the columns Condition and Position {where}.'
    )

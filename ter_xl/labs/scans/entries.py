"""The SAR of one of a lab's scans, and what scales it, as cells of the Measurements sheet."""

from ter_xl.labs.converting.conversion import Conversion, Entries, cell_of
from ter_xl.labs.finding.items import Item
from ter_xl.labs.scans import arithmetic, roles
from ter_xl.labs.scans.model import Drift, Duty, Figures, Powers, Scaling, ScanTable
from ter_xl.problems import Code
from ter_xl.rules.rounding import half_up
from ter_xl.sheets.grid import Source
from ter_xl.sheets.units import W_M2, unit_factor
from ter_xl.template import common, ter
from ter_xl.template.conversion import AS_PRINTED
from ter_xl.template.schema import Field


class SarEntries:
    """The cells of one row, by their headings, in `entries`; and the lab's cells that they come from, in `sources`."""

    def __init__(self, result: Conversion, table: ScanTable, row: Figures) -> None:
        self._result, self._table, self._row = result, table, row
        self.entries: Entries = {}
        self.sources: dict[str, Source] = {}

    def fill(self, scalings: list[Scaling]) -> None:
        """Enters the SAR and its factors from the columns of one antenna."""
        # Of columns whose mass is not known, the highest comes last, and stays.
        sars = sorted((scaling for scaling in scalings if not scaling.is_apd), key=self._first_number)
        by_mass = {scaling.mass_g for scaling in sars} >= {1, 10}
        is_scalable = self._is_scalable(sars[-1])
        for scaling in sars:
            self._put_sar(scaling, scaling.mass_g if by_mass else None, is_scalable)
        if not is_scalable:
            return
        for scaling in scalings:
            if scaling.is_apd and scaling.measured is not None:
                to_w_m2 = unit_factor(self._table.raw.unit(scaling.measured), W_M2) or 1.0
                self._put(ter.APD, self._row.item(scaling.measured), to_w_m2)
        self._put_factors(sars[-1])

    def _first_number(self, scaling: Scaling) -> float:
        return self._row.number(scaling.columns[0])

    def _usable_powers(self, scaling: Scaling) -> list[Powers]:
        return [powers for powers in scaling.powers if arithmetic.tune_up_factors(self._row, powers)]

    def _is_scalable(self, scaling: Scaling) -> bool:
        """Whether the row says how its measured SAR is scaled."""
        row, columns = self._row, self._table.columns
        # A power that is only repeated from above may not be this row's.
        if row.has_repeated_power and row.item(scaling.final) and not arithmetic.row_follows(columns, scaling, row):
            return False
        return bool(row.item(scaling.measured) and (self._usable_powers(scaling) or columns.other_factors))

    def _put(self, column: Field, item: Item | None, factor: float = 1.0) -> None:
        if item and _number(item) >= 0:
            self.entries[column.heading] = cell_of(item) if factor == 1 else round(_number(item) * factor, 9)
            self.sources[column.heading] = item.source

    def _put_sar(self, scaling: Scaling, mass_g: int | None, is_scalable: bool) -> None:
        row = self._row
        typed = None if mass_g and mass_g != 1 else row.item(self._table.columns.at.get(roles.TYPED))
        measured = row.item(scaling.measured)
        reported = max(filter(None, (row.item(scaling.final), typed)), key=_number, default=None)
        if is_scalable:
            self._put(ter.MEASURED_BY_MASS[mass_g] if mass_g else ter.MEASURED_SAR, measured)
        elif measured:
            reported = self._unscaled(measured, reported, scaling.usage)
        self._put(ter.REPORTED_BY_MASS[mass_g] if mass_g else ter.REPORTED_SAR, reported)

    def _unscaled(self, measured: Item, reported: Item | None, usage: float) -> Item:
        """The least that the reported SAR of a scan with no powers can be."""
        least = reported if reported and reported.seen >= measured.seen * usage else measured
        if self._table.has_inputs or least is not reported:
            message = "This scan lacks its powers, so it cannot be scaled. Type them into the converted workbook."
            self._result.problems.append(Code.UNREAD_VALUES.at(measured.source, message))
        return least

    def _put_factors(self, scaling: Scaling) -> None:
        """Enters all that scales the SAR. What has no column of its own on the sheet goes into Other factor."""
        other = arithmetic.other_factor(self._table.columns, self._row) * self._put_powers(scaling)
        usage, duty_factor = scaling.usage, self._put_duty()
        if self._row.duty is Duty.USAGE:
            usage *= duty_factor
        else:
            other *= duty_factor
        other *= self._put_drift()
        self.entries[ter.OPERATING_DUTY.heading] = round(usage * 100, 9) if usage != 1 else None
        self.entries[ter.OTHER_FACTOR.heading] = round(other, 9) if other != 1 else None

    def _put_powers(self, scaling: Scaling) -> float:
        """Enters the powers with the highest tune-up factor. If the lab gives only that factor, it is returned."""
        row, usable = self._row, self._usable_powers(scaling)
        if not usable:
            return 1.0
        powers = max(usable, key=lambda one: arithmetic.tune_up_factors(row, one)[0])
        if not arithmetic.power_factor(row, powers):
            return arithmetic.tune_up_factors(row, powers)[0]
        for column, col in ((ter.MEASURED_POWER, powers.measured), (ter.TUNE_UP, powers.tune_up)):
            self.entries[column.heading] = round(row.amount(col) or 0.0, 9)
            if col is not None and col in row.line:
                self.sources[column.heading] = row.line[col].source
        return 1.0

    def _put_duty(self) -> float:
        """Enters the duty cycle if it gives the lab's own duty factor. If it does not, that factor is returned."""
        row, columns = self._row, self._table.columns
        duty_factor = max(arithmetic.duty_factors(columns, row)[0], row.due_duty_factor or 0.0)
        duty, highest = row.amount(columns.at.get(roles.DUTY)), row.amount(columns.at.get(roles.MAX_DUTY))
        if duty and 0 < duty <= 100 and half_up((highest or 100) / duty) == half_up(duty_factor):
            self.entries |= {common.DUTY.heading: round(duty, 9), ter.MAX_DUTY.heading: highest}
            return 1.0
        printed = row.line.get(columns.at.get(roles.DUTY, -1))
        self.entries[f"{AS_PRINTED}duty cycle"] = printed.text if printed else None
        return duty_factor

    def _put_drift(self) -> float:
        """Enters the drift, if the lab scaled for it. A run scales only for a fall, so a rise's factor is returned."""
        row, columns = self._row, self._table.columns
        drift = None if row.drift is Drift.IGNORED else row.item(columns.at[roles.DRIFT])
        if drift is None:
            return 1.0
        self._result.device[ter.SCALE_FOR_DRIFT.name] = "Yes"
        self.entries[ter.DRIFT.heading] = cell_of(drift)
        return max(arithmetic.drift_factor(columns, row), 1.0) if _number(drift) > 0 else 1.0


def _number(item: Item | None) -> float:
    return (item.number or 0.0) if item else 0.0

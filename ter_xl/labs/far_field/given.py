"""The inputs that a conversion takes: those that a table's results follow from, and any that would raise them."""

from collections.abc import Iterator

from ter_xl.labs.converting.conversion import Entries
from ter_xl.labs.far_field import roles
from ter_xl.labs.far_field.columns import Column, column_of
from ter_xl.labs.far_field.model import FarFieldTable
from ter_xl.labs.far_field.powers import held_by
from ter_xl.labs.far_field.roles import DENSITY, DUTY, EIRP, ERP, GAIN, LOSS, POWER, TOLERANCE
from ter_xl.labs.finding.vocabulary import says
from ter_xl.labs.model import DISTANCE, FREQUENCY, LABEL, LIMIT
from ter_xl.labs.prover.columns import Formula
from ter_xl.rules.rounding import over
from ter_xl.sheets.units import from_base, is_level
from ter_xl.template import common, ter

_POWER_IS = {EIRP: ter.EIRP, ERP: ter.ERP}
# Two forms of one power differ by less than this factor.
_ROUNDING = 1.02


class Given:
    def __init__(self, table: FarFieldTable) -> None:
        self._table = table
        self._parts = _parts(table)
        self._values = {role: _values(part) for role, part in self._parts.items()}
        self._power = column_of(self._parts.get(POWER))
        used = {*self._parts, *(held_by(self._power) if self._power else ())}
        if self._power and self._power.role in _POWER_IS:
            used.add(GAIN)
        # The columns that the lab prints and does not use. None of them could raise a result.
        self.unused = [column for column in table.having(TOLERANCE, LOSS, DUTY) if column.role not in used]

    def value(self, role: str, row: int) -> float | None:
        return self._values[role][row] if role in self._values else None

    def frequency(self, row: int) -> float | str | None:
        """A row's frequency in MHz. A range stays one, so that each rule takes its strictest end."""
        mhz, column = self.value(FREQUENCY, row), column_of(self._parts.get(FREQUENCY))
        if mhz is None:
            # Above 1.5 GHz the FCC's limit of power density is flat, so the name of a band is enough.
            bands = (other.right_values()[row] for other in self._table.having(LABEL) if other.unit == "GHz")
            return next(bands, None) if self._table.having(DENSITY) else None
        figure = next((figure for figure in reversed(column.figures[: row + 1]) if figure), None) if column else None
        if not figure or not figure.upper_end:
            return mhz
        size = 1000 if mhz > figure.upper_end * 100 else 1
        return f"{figure.number * size:g}-{figure.upper_end * size:g}"

    def power(self, row: int, is_far: bool) -> Entries:
        """The cells of Estimates that say what is transmitted."""
        column, mw = self._power, self._highest_mw(row)
        if column is None or not mw or mw < 0:
            return {}
        entries: Entries = {}
        if column.quantity != "power" or is_level(column.unit):
            entries[ter.POWER_DBM.heading] = round(from_base(mw, "dBm"), 9)
        else:
            entries[ter.POWER_MW.heading] = round(mw, 9)
        if column.role in _POWER_IS or (is_far and not self.value(GAIN, row)):
            entries[ter.POWER_IS.heading] = _POWER_IS.get(column.role, ter.EIRP)
        else:
            entries |= self._antenna(row)
        if (tolerance := self.value(TOLERANCE, row)) and tolerance > 1:
            entries[ter.TOLERANCE.heading] = round(from_base(tolerance, "dB"), 9)
        if (duty := self.value(DUTY, row)) and duty < 1:
            entries[common.DUTY.heading] = round(duty * 100, 9)
        return entries

    def _antenna(self, row: int) -> Entries:
        """The gain and the cable loss of a conducted power."""
        entries: Entries = {}
        if gain := self.value(GAIN, row):
            entries[ter.GAIN.heading] = round(from_base(gain, "dBi"), 9)
        if (loss := self.value(LOSS, row)) and loss < 1:
            entries[ter.CABLE_LOSS.heading] = round(-from_base(loss, "dB"), 9)
        return entries

    def _highest_mw(self, row: int) -> float | None:
        """The power that the results follow from, or the tune-up limit or the measured power if that is higher."""
        mw = self.value(POWER, row)
        if not mw:
            return mw
        for other in self._rivals(row):
            other_mw = other.right_values()[row] or 0.0
            if over(other_mw / mw, _ROUNDING):
                mw = other_mw
        return mw

    def _rivals(self, row: int) -> Iterator[Column]:
        """The columns of tune-up limit and of measured power that are of the same kind as the power in use."""
        column = self._power
        # An averaged power is rightly lower, and one that gets its tolerance added is not yet the highest.
        if not column or says(column.heading, "average") or DUTY in held_by(column) or TOLERANCE in self._parts:
            return
        is_burst = says(self._table.rows[row].label, "slotted")
        for other in self._table.having(column.role):
            is_measured = says(other.heading, "measured") and "peak" not in other.heading.casefold() and not is_burst
            if other.quantity == "power" and (is_measured or says(other.heading, "tune_up")):
                yield other


def _values(part: Formula) -> list[float | None]:
    column = column_of(part)
    return column.right_values() if column and column.results else [part.value(row) for row in range(len(part.rows))]


def _parts(table: FarFieldTable) -> dict[str, Formula]:
    """The inputs by role: those of the table's results, with its other columns in the gaps."""
    parts = _parts_of_results(table)
    for role in (FREQUENCY, DISTANCE):
        if role not in parts and (columns := [column for column in table.having(role) if column.unit]):
            parts[role] = columns[0].as_input("")
    gains = table.having(GAIN)
    if POWER not in parts and (power := _power_column(table, bool(gains))):
        parts[POWER] = power.as_input("")
        if len(table.having(*roles.POWERS)) == 1 and (tolerances := table.having(TOLERANCE)):
            parts[TOLERANCE] = tolerances[0].as_input("", "dB")
    if GAIN not in parts and gains:
        parts[GAIN] = gains[0].as_input("", gains[0].unit or "dBi")
    return parts


def _parts_of_results(table: FarFieldTable) -> dict[str, Formula]:
    parts: dict[str, Formula] = {}
    for role in (*roles.EXPOSURES, roles.RATIO, roles.REACH, LIMIT):
        for formula in (column.formula for column in table.having(role) if column.formula):
            # The inputs of one power go together.
            wanted = (DISTANCE, FREQUENCY) if POWER in parts else formula.parts
            parts = {own: part for own, part in formula.parts.items() if own in wanted} | parts
    return parts


def _power_column(table: FarFieldTable, has_gain: bool) -> Column | None:
    """The column of the highest power. With a gain, a conducted power says more than a radiated one."""
    powers = [column for column in table.having(*roles.POWERS) if column.quantity == "power"]
    conducted = [column for column in powers if column.role == POWER and has_gain]
    return max(conducted or powers, key=lambda column: column.right_values()[0] or 0.0, default=None)

"""Reads the sheets Measurements and Peaks."""

import re

from ter_xl.problems import Code
from ter_xl.sheets.grid import Cell
from ter_xl.sheets.numbers import Number, format_decimals
from ter_xl.template import ter
from ter_xl.template.common import CONDITION, DUTY
from ter_xl.template.labels import placed_rows
from ter_xl.template.records import Inputs, Peak, Scan
from ter_xl.template.rows import Row
from ter_xl.template.scan_sar import SAR_COLUMNS, sar_in_condition
from ter_xl.template.schema import Field
from ter_xl.template.setups import SetupColumns, identifies_scan
from ter_xl.template.tables import Table

_SCALING = ter.MEASURED_POWER, ter.TUNE_UP, DUTY, ter.MAX_DUTY, ter.OTHER_FACTOR, ter.OPERATING_DUTY, ter.DRIFT, ter.APD


def read_scans(table: Table, inputs: Inputs) -> None:
    own_columns = _take_own_columns(table, inputs)
    setups = SetupColumns(table, own_columns)
    headed = [column for column in SAR_COLUMNS if column in table.columns.at]
    filled = [column for column in headed if table.below(table.columns.at[column])]
    for row, wheres, transmitter in placed_rows(table, (*headed, *_SCALING), inputs):
        typed_sar = {column: row.marker(column) or row.number(column) for column in filled if row.cell(column)}
        scaling = {column: row.number(column) for column in _SCALING}
        in_sums = row.choice(ter.IN_SUMS) != "No" or row.marker(ter.IN_SUMS) == "-"
        states = _states(row)
        point = _point(row, *ter.SCAN_PEAK)
        bandwidth = _bandwidth(row)
        if row.bad:
            inputs.unread_names.append(transmitter)
            continue
        _doubt_fraction(row, DUTY, scaling[DUTY])
        _doubt_fraction(row, ter.MAX_DUTY, scaling[ter.MAX_DUTY])
        source, name_source = row.source(CONDITION), row.source(ter.TRANSMITTER)
        for where in wheres:
            sar = sar_in_condition(row, typed_sar, filled or headed, where, inputs)
            scan = Scan(
                where=where,
                source=source,
                transmitter=transmitter,
                name_source=name_source,
                value_source=sar.source,
                power_source=row.source(ter.TUNE_UP if scaling[ter.MEASURED_POWER] else ter.MEASURED_POWER),
                measured_w_kg=sar.measured_w_kg,
                reported_w_kg=sar.reported_w_kg,
                marker=sar.marker,
                masses_g=sar.masses_g,
                other_mass_w_kg=sar.other_mass_w_kg,
                power_dbm=scaling[ter.MEASURED_POWER],
                tune_up_dbm=scaling[ter.TUNE_UP],
                duty_percent=scaling[DUTY],
                max_duty_percent=scaling[ter.MAX_DUTY],
                other_factor=scaling[ter.OTHER_FACTOR],
                operating_duty_percent=scaling[ter.OPERATING_DUTY],
                drift_db=scaling[ter.DRIFT],
                apd_w_m2=scaling[ter.APD],
                states=states,
                peak=point and Peak(where, source, transmitter, name_source, *point),
                in_sums=in_sums,
                own=tuple(_as_shown(row.cells.get(col)) for col in own_columns),
                setup=setups.read(row),
                bandwidth_mhz=bandwidth,
            )
            inputs.scans.append(scan)


def _take_own_columns(table: Table, inputs: Inputs) -> list[int]:
    """The user's own columns that hold anything. The drift is one of them unless SAR is scaled for it."""
    if ter.DRIFT in table.columns.at and inputs.device.text(ter.SCALE_FOR_DRIFT) == "No":
        col = table.columns.at.pop(ter.DRIFT)
        table.others[col] = table.grid.filled[table.heading_row][col].text
    own_columns = [col for col in sorted(table.others) if table.below(col)]
    inputs.scan_columns = [table.others[col] for col in own_columns]
    table.printed = [col for col in own_columns if identifies_scan(table.others[col])]
    return own_columns


def _states(row: Row) -> tuple[str, ...]:
    if not row.cell(ter.SCAN_STATE) or row.marker(ter.SCAN_STATE):
        return ()
    return tuple(row.names(ter.SCAN_STATE))


def _bandwidth(row: Row) -> Number | None:
    """A scan's bandwidth. Labs write 20 MHz as 20M."""
    cell = row.cell(ter.BANDWIDTH)
    if cell and (short := re.fullmatch(r"([1-9]\d*(?:\.\d+)?) ?M", cell.text)):
        return Number(float(short[1]), row.source(ter.BANDWIDTH), None)
    return row.number(ter.BANDWIDTH)


def _as_shown(cell: Cell | None) -> str:
    if cell and isinstance(cell.value, float) and (decimals := format_decimals(cell.number_format)) is not None:
        return f"{cell.value:.{max(decimals - 2, 0)}%}" if "%" in cell.number_format else f"{cell.value:.{decimals}f}"
    return cell.text if cell else ""


def _doubt_fraction(row: Row, column: Field, duty: Number | None) -> None:
    if duty and duty.scale == 1 and duty.value <= 1:
        message = f"{duty.value:g} is read as {duty.value:g} %. If you mean {duty.value * 100:g} %, type that."
        row.report(Code.DOUBTFUL, column, message)


def _point(row: Row, x: Field, y: Field, z: Field) -> tuple[Number, Number, Number | None] | None:
    if all(not row.cell(axis) or row.marker(axis) == "-" for axis in (x, y, z)):
        return None
    x_mm, y_mm, z_mm = row.number(x, needed=True), row.number(y, needed=True), row.number(z)
    return (x_mm, y_mm, z_mm) if x_mm and y_mm else None


def read_peaks(table: Table, inputs: Inputs) -> None:
    for row, wheres, transmitter in placed_rows(table, (ter.X, ter.Y, ter.Z), inputs):
        point = _point(row, ter.X, ter.Y, ter.Z)
        case = None if row.marker(ter.PEAK_CASE) else row.text(ter.PEAK_CASE) or None
        if point and not row.bad:
            named = row.source(CONDITION), transmitter, row.source(ter.TRANSMITTER)
            inputs.peaks += [Peak(where._replace(case=case), *named, *point) for where in wheres]

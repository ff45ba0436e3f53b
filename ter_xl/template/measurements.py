"""Reads the sheets Measurements and Peaks."""

import re
from typing import NamedTuple

from ter_xl.problems import Code
from ter_xl.rules.conditions import stated_masses_g
from ter_xl.sheets.grid import Cell, Source
from ter_xl.sheets.numbers import Number, format_decimals
from ter_xl.template import ter
from ter_xl.template.common import CONDITION, DUTY
from ter_xl.template.labels import placed_rows
from ter_xl.template.records import Inputs, Peak, Scan, Where
from ter_xl.template.rows import Row
from ter_xl.template.schema import Field
from ter_xl.template.setups import SetupColumns, identifies_scan
from ter_xl.template.tables import Table

# Measured and reported, by the mass that their headings state.
_SAR_COLUMNS: dict[int | None, tuple[Field, Field]] = {
    None: (ter.MEASURED_SAR, ter.REPORTED_SAR),
    **{mass_g: (ter.MEASURED_BY_MASS[mass_g], ter.REPORTED_BY_MASS[mass_g]) for mass_g in (1, 10)},
}
_SCALING = ter.MEASURED_POWER, ter.TUNE_UP, DUTY, ter.MAX_DUTY, ter.OTHER_FACTOR, ter.OPERATING_DUTY, ter.DRIFT, ter.APD


class _Sar(NamedTuple):
    """The SAR of a row that counts in one condition."""

    source: Source
    measured_w_kg: Number | None
    reported_w_kg: Number | None
    marker: str | None
    masses_g: frozenset[int]
    other_mass_w_kg: tuple[Number, ...]


def read_scans(table: Table, inputs: Inputs) -> None:
    at = table.columns.at
    if ter.DRIFT in at and inputs.device.text(ter.SCALE_FOR_DRIFT) == "No":
        col = at.pop(ter.DRIFT)
        table.others[col] = table.grid.filled[table.heading_row][col].text
    own_columns = [col for col in sorted(table.others) if table.below(col)]
    inputs.scan_columns = [table.others[col] for col in own_columns]
    table.printed = [col for col in own_columns if identifies_scan(table.others[col])]
    setups = SetupColumns(table, own_columns)
    sar_columns = [column for pair in _SAR_COLUMNS.values() for column in pair if column in at]
    filled = [column for column in sar_columns if table.below(at[column])]
    for row, wheres, transmitter in placed_rows(table, (*sar_columns, *_SCALING), inputs):
        typed = {column: row.marker(column) or row.number(column) for column in filled if row.cell(column)}
        power, tune_up, duty, max_duty, *scaling = map(row.number, _SCALING)
        in_sums = row.choice(ter.IN_SUMS) != "No" or row.marker(ter.IN_SUMS) == "-"
        states = () if not row.cell(ter.SCAN_STATE) or row.marker(ter.SCAN_STATE) else row.names(ter.SCAN_STATE)
        point = _point(row, *ter.SCAN_PEAK) if row.has(*ter.SCAN_PEAK) else None
        bandwidth = _bandwidth(row)
        if row.bad:
            inputs.unread_names.append(transmitter)
            continue
        _doubt_fraction(row, DUTY, duty)
        _doubt_fraction(row, ter.MAX_DUTY, max_duty)
        source, name_source = row.source(CONDITION), row.source(ter.TRANSMITTER)
        other_factor, operating_duty, drift, apd = scaling
        for where in wheres:
            sar = _sar(row, typed, filled or sar_columns, where, inputs)
            inputs.scans.append(
                Scan(
                    *(where, source, transmitter, name_source, sar.source),
                    row.source(ter.TUNE_UP if power else ter.MEASURED_POWER),
                    *(sar.measured_w_kg, sar.reported_w_kg, sar.marker, sar.masses_g, sar.other_mass_w_kg),
                    *(power, tune_up, duty, max_duty, other_factor, operating_duty, drift, apd),
                    tuple(states),
                    point and Peak(where, source, transmitter, name_source, *point),
                    in_sums,
                    tuple(_as_shown(row.cells.get(col)) for col in own_columns),
                    setups.read(row),
                    bandwidth,
                )
            )


def _sar(row: Row, typed: dict[Field, Number | str | None], in_use: list[Field], where: Where, inputs: Inputs) -> _Sar:
    """`typed` has the row's numbers and markers of SAR; `in_use` the columns that any row fills."""
    masses_g = stated_masses_g(where.position)
    mass_g = inputs.device.sar_quantity(where.condition, masses_g).mass_g or 1
    other_g = 10 if mass_g == 1 else 1
    plain, own, other = _SAR_COLUMNS[None], _SAR_COLUMNS[mass_g], _SAR_COLUMNS[other_g]
    columns = [_counting(typed, *pair) for pair in zip(plain, own, strict=True)]
    # Beside "Measured SAR 1g", a plain "Reported SAR" is over 1 g too. Beside "Reported SAR 1g" it is not.
    side_by_side = any(a in typed and b in typed for a, b in zip(plain, other, strict=True))
    if typed.keys() & other and not (typed.keys() & own or side_by_side):
        if inputs.version == 1:
            columns = [_counting(typed, *pair) for pair in zip(plain, other, strict=True)]
            masses_g |= {other_g}
        else:
            columns = list(own)
    found = [typed.get(column) for column in columns]
    measured, reported = (entry if isinstance(entry, Number) else None for entry in found)
    markers = [entry for entry in found if isinstance(entry, str)]
    for column in columns:
        cell = row.cell(column)
        if cell and isinstance(cell.value, str):
            masses_g |= stated_masses_g(cell.value)
    # With nothing typed, the cell that should have been.
    given = [column for column, number in zip(columns, (measured, reported), strict=True) if number]
    wanted = [column for column in (*columns, *own) if column in typed or column in in_use]
    present = [column for column in (*own, *in_use) if column in row.columns.at]
    return _Sar(
        row.source(next(iter(given or wanted or present), ter.MEASURED_SAR)),
        measured,
        reported,
        None if measured or reported else min(markers, default=None),
        masses_g,
        tuple(entry for column, entry in typed.items() if isinstance(entry, Number) and column not in columns),
    )


def _counting(typed: dict[Field, Number | str | None], plain: Field, of_mass: Field) -> Field:
    """A stated mass outranks a plain heading. But no SAR of a scan is higher than that over 1 g."""
    stated, unstated = typed.get(of_mass), typed.get(plain)
    if isinstance(stated, Number) and isinstance(unstated, Number):
        return plain if of_mass.mass_g == 1 and unstated.value > stated.value else of_mass
    return of_mass if stated and not isinstance(unstated, Number) else plain


def _bandwidth(row: Row) -> Number | None:
    """Labs write 20 MHz as 20M."""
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
    if all(row.marker(axis) == "-" or not row.cell(axis) for axis in (x, y, z)):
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

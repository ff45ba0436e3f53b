"""Reads the sheet Estimates."""

import re

from ter_xl.names import key
from ter_xl.problems import Code
from ter_xl.rules import far_field
from ter_xl.template import ter
from ter_xl.template.common import CONDITION, DUTY
from ter_xl.template.labels import placed_rows
from ter_xl.template.records import Estimate, Inputs, Where
from ter_xl.template.rows import Row
from ter_xl.template.schema import Field
from ter_xl.template.tables import Table

_NUMBERS = ter.POWER_MW, ter.POWER_DBM, ter.GAIN, DUTY, ter.TOLERANCE, ter.CABLE_LOSS
_TOTAL_WORDS = ("total", "sum", "ter", "total:", "sum:")
_EVERY_POSITION = ("all", "allpositions", "any")


def read_estimates(table: Table, inputs: Inputs) -> None:
    data = ter.METHOD, ter.FREQUENCY, ter.SEPARATION, *_NUMBERS
    _pass_over_own_total(table, inputs)
    for row, wheres, transmitter in placed_rows(table, data, inputs):
        estimate = _read_estimate(row, wheres[0], transmitter)
        if estimate is None:
            inputs.unread_names.append(transmitter)
            continue
        for where in wheres:
            is_everywhere = inputs.version > 1 and key(where.position) in _EVERY_POSITION
            inputs.estimates.append(estimate._replace(where=where._replace(position="") if is_everywhere else where))


def _read_estimate(row: Row, where: Where, transmitter: str) -> Estimate | None:
    """The estimate of a row, or None if the row has an error."""
    frequency, separation = row.range(ter.FREQUENCY, needed=True), row.number(ter.SEPARATION, needed=True)
    power_mw, power_dbm, gain, duty, tolerance, cable_loss = map(row.number, _NUMBERS)
    method, power_is = row.choice(ter.METHOD), row.choice(ter.POWER_IS) or ter.CONDUCTED
    if not row.bad:
        row.require(_power_column(row), power_mw or power_dbm)
    if separation:
        method = _method_at(row, where, method, separation.value)
    if power_is != ter.CONDUCTED:
        _refuse_antenna(row, power_is)
    elif method == ter.MPE:
        row.require(ter.GAIN, gain)
    if row.bad or not (method and frequency and separation):
        return None
    return Estimate(
        where=where,
        source=row.source(CONDITION),
        transmitter=transmitter,
        name_source=row.source(ter.TRANSMITTER),
        method=method,
        frequency_mhz=frequency,
        separation_mm=separation,
        power_mw=power_mw,
        power_dbm=power_dbm,
        gain_dbi=gain,
        duty_percent=duty,
        power_is=power_is,
        tolerance_db=tolerance,
        cable_loss_db=cable_loss,
    )


def _method_at(row: Row, where: Where, method: str | None, separation_mm: float) -> str | None:
    """The method of a row.

    In the far field a blank method means MPE. Nearer, the row must give its method, condition and position.
    """
    if separation_mm >= far_field.NEAREST_MM:
        return method or ter.MPE
    if not (where.condition or row.has(ter.METHOD)):
        message = (
            f"{separation_mm:g} mm is too near for MPE, which is for 200 mm or more. If you mean cm, multiply "
            "it by 10. A nearer device needs a Condition, a Position and the Method Exemption, or a measured value."
        )
        row.report(Code.BAD_VALUE, ter.SEPARATION, message)
    elif method != ter.MPE:
        row.require(ter.METHOD, method)
        row.require(CONDITION, where.condition)
        row.require(ter.POSITION, where.position)
    return method


def _pass_over_own_total(table: Table, inputs: Inputs) -> None:
    """Leaves out a last row that is named Total, below several others, unless a combination or group names it."""
    rows = list(table.rows())
    name = key(rows[-1].text(ter.TRANSMITTER)) if len(rows) > 2 else ""
    if name in _TOTAL_WORDS and name not in _combined_names(inputs):
        table.own_total_row = rows[-1].index
        message = "This last row is taken for your own total, and is passed over. ter-xl adds the ratios itself."
        rows[-1].report(Code.NOT_USED, ter.TRANSMITTER, message)


def _combined_names(inputs: Inputs) -> set[str]:
    names: set[str] = set()
    for table in inputs.tables:
        if table.sheet in (ter.COMBINATIONS, ter.GROUPS):
            for row in table.rows():
                for cell in row.cells.values():
                    names.update(map(key, re.split("[+;]", cell.text)))
    return names


def _power_column(row: Row) -> Field:
    """The column in which a lacking power is asked for."""
    return ter.POWER_DBM if row.has(ter.POWER_DBM) or ter.POWER_MW not in row.columns.at else ter.POWER_MW


def _refuse_antenna(row: Row, power_is: str) -> None:
    """Reports a gain or a loss beside a radiated power. It would count twice, or not at all."""
    for column in (ter.GAIN, ter.CABLE_LOSS):
        number = row.number(column)
        if number and (number.value or column is ter.GAIN):
            message = (
                f"An {power_is} holds the {column.name.lower()} already. Clear this cell, "
                f'or give the conducted power and set "{ter.POWER_IS.name}" to {ter.CONDUCTED}.'
            )
            row.report(Code.BAD_VALUE, column, message)

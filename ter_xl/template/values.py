"""Reads the sheet Values."""

from collections.abc import Iterator
from dataclasses import replace

from ter_xl.names import key, tidy
from ter_xl.problems import Code
from ter_xl.rules.conditions import stated_masses_g
from ter_xl.sheets.numbers import marker, split_unit
from ter_xl.sheets.units import EXPOSURE_UNITS, W_KG, unit_factor
from ter_xl.template import ter
from ter_xl.template.common import CONDITION
from ter_xl.template.labels import placed_rows
from ter_xl.template.records import Entry, Heading, Inputs, ValueRow
from ter_xl.template.rows import Row
from ter_xl.template.schema import Field
from ter_xl.template.tables import Table


def read_values(table: Table, inputs: Inputs) -> None:
    columns = _adopt_transmitters(table, inputs)
    inputs.headings += columns.values()
    needs_labels = _has_sar(table, columns) or not _only_unplaced_estimates(inputs)
    for row, wheres, _ in placed_rows(table, list(columns), inputs, needs_labels):
        is_placed = not row.bad
        row_masses_g = stated_masses_g(wheres[0].position) | stated_masses_g(wheres[0].case or "")
        entries = list(_entries(row, columns, row_masses_g))
        if is_placed:
            inputs.value_rows += [ValueRow(where, row.source(CONDITION), entries) for where in wheres]


def _adopt_transmitters(table: Table, inputs: Inputs) -> dict[Field, Heading]:
    """Makes a field of each column that is headed by a name and a unit of exposure."""
    columns = {}
    by_name: dict[str, Heading] = {}
    for col, text in list(table.others.items()):
        name, typed_unit = split_unit(text)
        unit = W_KG if typed_unit and unit_factor(typed_unit, W_KG) else typed_unit or ""
        heading = Heading(tidy(name), unit, table.heading(col), stated_masses_g(text))
        if unit not in EXPOSURE_UNITS or not key(name):
            inputs.unitless.append(heading)
        elif key(name) in by_name:
            message = f'"{name}" also heads {by_name[key(name)].source}. Give each transmitter a name of its own.'
            table.columns.problems.append(Code.HEADING.at(heading.source, message))
        else:
            column = replace(ter.REPORTED_VALUE, name=heading.name, unit=unit)
            table.adopt(col, column)
            if typed_unit and typed_unit != unit:
                table.columns.units[column] = typed_unit
            columns[column] = by_name[key(name)] = heading
    return columns


def _entries(row: Row, columns: dict[Field, Heading], row_masses_g: frozenset[int]) -> Iterator[Entry]:
    for column, heading in columns.items():
        cell = row.cell(column)
        if cell is None:
            continue
        masses_g = heading.masses_g | row_masses_g
        if isinstance(cell.value, str):
            masses_g |= stated_masses_g(cell.value)
        mark = marker(cell)
        yield Entry(heading, row.source(column), None if mark else row.number(column), mark, masses_g)


def _has_sar(table: Table, columns: dict[Field, Heading]) -> bool:
    return any(heading.unit == W_KG and table.below(table.columns.at[column]) for column, heading in columns.items())


def _only_unplaced_estimates(inputs: Inputs) -> bool:
    """Whether there are estimates, and no row names a condition. Ratios that are added to those need none either."""
    if not any(table.sheet is ter.ESTIMATES and any(table.rows()) for table in inputs.tables):
        return False
    placing = [table for table in inputs.tables if table.sheet in (ter.VALUES, ter.MEASUREMENTS, ter.ESTIMATES)]
    return not any(map(_names_a_condition, placing))


def _names_a_condition(table: Table) -> bool:
    return any(row.has(CONDITION) for row in table.rows())

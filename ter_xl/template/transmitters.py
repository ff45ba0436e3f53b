"""Reads the sheet Transmitters."""

from ter_xl.template import ter
from ter_xl.template.records import Inputs, TransmitterRow
from ter_xl.template.rows import Row, chosen
from ter_xl.template.schema import Field
from ter_xl.template.tables import Table


def read_transmitters(table: Table, inputs: Inputs) -> None:
    name = ""
    for row in table.rows():
        name = row.text(ter.DESCRIBED) or name
        frequency = row.range(ter.OWN_FREQUENCY)
        said = {column: _said(row, column) for column in table.columns.at if column is not ter.DESCRIBED}
        said[ter.OWN_FREQUENCY] = frequency and str(frequency)
        row.require(ter.DESCRIBED, name)
        if not row.bad:
            cells = {column: (text, row.source(column)) for column, text in said.items() if text}
            positions = row.names(ter.NOT_REQUIRED_AT) if ter.NOT_REQUIRED_AT in cells else []
            inputs.transmitter_rows.append(TransmitterRow(name, row.source(ter.DESCRIBED), frequency, cells, positions))


def _said(row: Row, column: Field) -> str | None:
    """The text of a cell. A dash says nothing, but "Not required" is a choice."""
    if column.span or (row.marker(column) and chosen(row.text(column), column.choices) != ter.NOT_REQUIRED):
        return None
    return row.choice(column) if column.choices and not column.free else row.lines(column)

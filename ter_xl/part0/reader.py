"""Reads a Part 0 workbook into records."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ter_xl.names import key, split_distance
from ter_xl.part0 import sheets
from ter_xl.problems import Code, Problem, UnusableError
from ter_xl.rules.conditions import stated_masses_g
from ter_xl.sheets.grid import Book, Grid, Source
from ter_xl.sheets.numbers import Number
from ter_xl.template import unread
from ter_xl.template.common import CONDITION, DUTY
from ter_xl.template.device import Device, read_device
from ter_xl.template.planes import NEAREST_PLANE_MM
from ter_xl.template.rows import Row
from ter_xl.template.schema import FORMAT_VERSION, Field, Sheet
from ter_xl.template.tables import Table, find_tables


class SarRow(NamedTuple):
    band: str
    antenna: str
    condition: str
    dsi: str
    source: Source
    dsi_source: Source
    reported_w_kg: Number
    power_dbm: Number
    max_power_dbm: Number | None
    duty_percent: Number | None


class BeamRow(NamedTuple):
    band: str
    module: str
    beam: str
    paired_beam: str
    polarization: str
    channel: str
    surface: str
    distance_mm: float
    simulated_w_m2: Number | None
    field_file: str
    row: Row


class HousingRow(NamedTuple):
    band: str
    module: str
    polarization: str
    beam: str
    source: Source
    measured_w_m2: Number
    simulated_w_m2: Number


class Term(NamedTuple):
    name: str
    value_db: Number
    distribution: str
    ci: Number | None


class SystemCheck(NamedTuple):
    date: str
    frequency_ghz: Number | None
    measured_w_m2: Number
    target_w_m2: Number


@dataclass
class Part0Inputs:
    device: Device
    tables: list[Table]
    sar: list[SarRow] = field(default_factory=list)
    # The heading of the reported SAR, and the averaging masses that it states.
    sar_heading: tuple[Source | None, frozenset[int]] = None, frozenset()
    copies: list[tuple[Sheet, Grid]] = field(default_factory=list)
    beams: list[BeamRow] = field(default_factory=list)
    housing: list[HousingRow] = field(default_factory=list)
    budget: list[Term] = field(default_factory=list)
    checks: list[SystemCheck] = field(default_factory=list)

    def setting(self, setting: Field, user: Source, problems: list[Problem]) -> Number | None:
        """A setting that a row needs."""
        if setting not in self.device.numbers:
            cell = self.device.sources.get(setting, user)
            if all(problem.cell != str(cell) for problem in problems if problem.severity == "error"):
                message = f"{setting.name} is needed for the sheet {user.sheet}. Give it on the Device sheet."
                problems.append(Code.BLANK_CELL.at(cell, message))
        return self.device.numbers.get(setting)


def read_part0(book: Book, problems: list[Problem]) -> Part0Inputs:
    tables = find_tables(book, sheets.TEMPLATE, problems)
    inputs = Part0Inputs(read_device(tables.get(sheets.DEVICE), sheets.DEVICE), list(tables.values()))
    readers = {
        sheets.SAR: _sar,
        sheets.BEAMS: _beams,
        sheets.HOUSING: _housing,
        sheets.UNCERTAINTY: _budget,
        sheets.SYSTEM_CHECK: _checks,
    }
    for sheet, read in readers.items():
        if sheet in tables:
            read(tables[sheet], inputs)
    inputs.copies = unread.copies(book, sheets.TEMPLATE, inputs.tables, FORMAT_VERSION, problems)
    if any(problem.code == Code.HEADING.slug for problem in problems):
        raise UnusableError(*problems)
    targets = {sheets.SAR_1G_TARGET, sheets.SAR_10G_TARGET, sheets.PD_TARGET} & inputs.device.numbers.keys()
    if not (inputs.sar or inputs.beams or inputs.housing or inputs.budget or inputs.checks or targets or problems):
        message = (
            "There is nothing to characterize: no row on the sheets SAR, Beams, Housing, Uncertainty or "
            "System Check. For a template use: ter-xl new --part0"
        )
        raise UnusableError(Code.NO_INPUT.at(None, message))
    return inputs


def _labelled(table: Table, labels: Sequence[Field], data: Sequence[Field]) -> Iterator[tuple[Row, list[str]]]:
    """Each row that has data, with its labels. Blank ones repeat those above, up to the first that is typed anew."""
    above = [""] * len(labels)
    for row in table.rows():
        repeating = True
        for index, column in enumerate(labels):
            text = "" if row.marker(column) == "-" else row.text(column)
            above[index] = text or (above[index] if repeating and not row.has(column) else "")
            repeating = repeating and not row.has(column)
        if row.has(*data):
            row.require(labels[0], above[0])
            yield row, list(above)


def _polarization(text: str) -> str:
    return {"vertical": "V", "vpol": "V", "horizontal": "H", "hpol": "H"}.get(key(text), text)


def _sar(table: Table, inputs: Part0Inputs) -> None:
    labels = sheets.BAND, sheets.ANTENNA, sheets.DSI, CONDITION
    if (col := table.columns.at.get(sheets.REPORTED_SAR)) is not None:
        inputs.sar_heading = table.heading(col), stated_masses_g(table.grid.filled[table.heading_row][col].text)
    for row, (band, antenna, dsi, condition) in _labelled(
        table, labels, (CONDITION, sheets.REPORTED_SAR, sheets.POWER)
    ):
        row.require(CONDITION, condition)
        reported, power = row.number(sheets.REPORTED_SAR, needed=True), row.number(sheets.POWER, needed=True)
        most, duty = row.number(sheets.MAX_POWER), row.number(DUTY)
        if reported and power and not row.bad:
            inputs.sar.append(
                SarRow(
                    band,
                    antenna,
                    condition,
                    dsi,
                    row.source(CONDITION),
                    row.source(sheets.DSI),
                    reported,
                    power,
                    most,
                    duty,
                )
            )


def _beams(table: Table, inputs: Part0Inputs) -> None:
    labels = sheets.BAND, sheets.MODULE, sheets.BEAM, sheets.PAIRED_BEAM, sheets.CHANNEL, sheets.SURFACE
    data = sheets.BEAM, sheets.SURFACE, sheets.CHANNEL, sheets.SIMULATED, sheets.FIELD_FILE
    for row, (band, module, beam, paired, channel, place) in _labelled(table, labels, data):
        row.require(sheets.BEAM, beam)
        surface, named_mm = split_distance(place)
        distance = row.number(sheets.PLANE)
        distance_mm = distance.value if distance else NEAREST_PLANE_MM if named_mm is None else named_mm
        simulated, file = row.number(sheets.SIMULATED), row.text(sheets.FIELD_FILE)
        if not paired and not file:
            row.require(sheets.SIMULATED, simulated)
        if paired and key(paired) == key(beam):
            row.report(Code.BAD_VALUE, sheets.PAIRED_BEAM, "A beam cannot pair with itself. Name the other beam.")
        polarization = _polarization("" if row.marker(sheets.POLARIZATION) else row.text(sheets.POLARIZATION))
        if band and beam:
            inputs.beams.append(
                BeamRow(
                    band,
                    module,
                    beam,
                    paired,
                    polarization,
                    channel,
                    surface,
                    distance_mm,
                    simulated,
                    file,
                    row,
                )
            )


def _housing(table: Table, inputs: Part0Inputs) -> None:
    labels = sheets.BAND, sheets.MODULE, sheets.HOUSING_POLARIZATION, sheets.BEAM
    data = sheets.HOUSING_MEASURED, sheets.HOUSING_SIMULATED
    for row, (band, module, polarization, beam) in _labelled(table, labels, (sheets.BEAM, *data)):
        measured, simulated = (row.number(column, needed=True) for column in data)
        if measured and simulated and not row.bad:
            inputs.housing.append(
                HousingRow(
                    band, module, _polarization(polarization), beam, row.source(sheets.BEAM), measured, simulated
                )
            )


def _budget(table: Table, inputs: Part0Inputs) -> None:
    for row in table.rows():
        # A row with only a name heads a part of the budget.
        if row.has(sheets.VALUE_DB, sheets.DISTRIBUTION, sheets.CI):
            value, distribution = row.number(sheets.VALUE_DB, needed=True), row.choice(sheets.DISTRIBUTION)
            row.require(sheets.DISTRIBUTION, distribution)
            ci = row.number(sheets.CI)
            if value and distribution:
                inputs.budget.append(Term(row.text(sheets.SOURCE), value, distribution, ci))


def _checks(table: Table, inputs: Part0Inputs) -> None:
    for row in table.rows():
        measured, target = (
            row.number(sheets.CHECK_MEASURED, needed=True),
            row.number(sheets.CHECK_TARGET, needed=True),
        )
        date, frequency = row.text(sheets.DATE, dates=True), row.number(sheets.FREQUENCY)
        if measured and target:
            inputs.checks.append(SystemCheck(date, frequency, measured, target))

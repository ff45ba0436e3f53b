"""Reads a TER workbook into records, one sheet after another."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ter_xl.problems import Code, Problem, UnusableError
from ter_xl.sheets.grid import Book, Grid
from ter_xl.template import ter, unread
from ter_xl.template.combinations import read_combinations, read_groups
from ter_xl.template.common import LIMITS
from ter_xl.template.conversion import left_open
from ter_xl.template.decisions import read_decisions
from ter_xl.template.device import Device, read_device, stated_version
from ter_xl.template.estimates import read_estimates
from ter_xl.template.measurements import read_peaks, read_scans
from ter_xl.template.planes import read_planes
from ter_xl.template.records import Inputs, Note
from ter_xl.template.schema import Sheet
from ter_xl.template.tables import Table, find_tables, table_on
from ter_xl.template.transmitters import read_transmitters
from ter_xl.template.values import read_values

# Decisions is found by its headings, and is no input of the totals.
_BY_NAME = replace(ter.TEMPLATE, sheets=tuple(sheet for sheet in ter.TEMPLATE.sheets if sheet is not ter.DECISIONS))


class Reading(NamedTuple):
    """A doubt may ask for the workbook to be read otherwise than it says."""

    version: int | None = None
    # Sheets of the user's own, each to be read as an input sheet.
    also: Sequence[tuple[Sheet, Grid]] = ()
    general_population: bool = False


AS_TYPED = Reading()


def read_inputs(book: Book, problems: list[Problem], reading: Reading = AS_TYPED) -> Inputs:
    version = reading.version or stated_version(book, ter.TEMPLATE)
    by_sheet = find_tables(book, _BY_NAME, problems, version)
    further = [table for sheet, grid in reading.also if (table := table_on(grid, sheet, problems, version))]
    tables = [*by_sheet.values(), *further]
    inputs = Inputs(_device(by_sheet.get(ter.DEVICE), further, version, reading), tables)
    _read_sheets(inputs)
    inputs.copies = unread.copies(book, _BY_NAME, tables, version, problems)
    inputs.newer += [*inputs.device.newer, *unread.of_newer_format(book, _BY_NAME, tables, version)]
    inputs.decisions = read_decisions(book)
    # With a whole sheet unread, every name on it would be reported as unknown.
    if any(problem.code == Code.HEADING.slug for problem in problems):
        raise UnusableError(*problems)
    problems += left_open(book)
    if not (inputs.placed or inputs.unread_names):
        raise UnusableError(*problems, *_nothing_to_compute(book, inputs, by_sheet.get(ter.VALUES), problems))
    return inputs


def _device(table: Table | None, further: list[Table], version: int, reading: Reading) -> Device:
    device = read_device(table, ter.DEVICE, version)
    for copy in further:
        if copy.sheet is ter.DEVICE:
            device.take_over(read_device(copy, ter.DEVICE, version))
    if reading.general_population:
        device.texts[LIMITS] = LIMITS.choices[0]
    return device


def _read_sheets(inputs: Inputs) -> None:
    readers = {
        ter.VALUES: read_values,
        ter.GROUPS: read_groups,
        ter.NOTES: _read_notes,
        ter.MEASUREMENTS: read_scans,
        ter.POWER_DENSITY: read_planes,
        ter.ESTIMATES: read_estimates,
        ter.PEAKS: read_peaks,
        ter.TRANSMITTERS: read_transmitters,
        ter.COMBINATIONS: read_combinations,
    }
    for sheet, read in readers.items():
        for table in inputs.tables:
            if table.sheet is sheet:
                read(table, inputs)


def _nothing_to_compute(book: Book, inputs: Inputs, values: Table | None, problems: list[Problem]) -> list[Problem]:
    if any(problem.severity == "error" for problem in problems):
        return []
    if values or inputs.planes:
        cell = values.grid.source(values.heading_row + 1, 0) if values else None
        return [Code.NO_INPUT.at(cell, "There are no positions yet. Fill one row per position on the Values sheet.")]
    if any(grid.name.lower() in ("sar", "beams") for grid in book.grids):
        return [Code.NO_INPUT.at(None, "This looks like a Part 0 workbook. Use: ter-xl characterize")]
    message = (
        "This is not a ter-xl workbook: it has no sheet Values, Measurements or Estimates. "
        "For a lab's own layout use: ter-xl convert. For a template use: ter-xl new"
    )
    return [Code.NO_INPUT.at(None, message)]


def _read_notes(table: Table, inputs: Inputs) -> None:
    for row in table.rows():
        if text := row.lines(ter.NOTE):
            inputs.notes.append(Note(row.text(ter.NOTE_CONDITION), text, row.source(ter.NOTE_CONDITION)))

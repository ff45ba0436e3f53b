"""Reads a TER workbook into records: here the sheets Values, Groups, Combinations, Transmitters and Notes."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ter_xl.names import closest, key, matches, tidy
from ter_xl.problems import Code, Problem, UnusableError
from ter_xl.rules.conditions import stated_masses_g, tissue
from ter_xl.sheets.grid import Book, Grid
from ter_xl.sheets.numbers import marker, split_unit
from ter_xl.sheets.units import EXPOSURE_UNITS, W_KG, unit_factor
from ter_xl.template import ter, unread
from ter_xl.template.common import CONDITION, LIMITS
from ter_xl.template.conversion import left_open
from ter_xl.template.decisions import read_decisions
from ter_xl.template.device import read_device, stated_version
from ter_xl.template.estimates import read_estimates
from ter_xl.template.labels import placed_rows
from ter_xl.template.measurements import read_peaks, read_scans
from ter_xl.template.planes import read_planes
from ter_xl.template.records import Combination, Entry, Group, Heading, Inputs, Note, TransmitterRow, ValueRow
from ter_xl.template.rows import Row, chosen
from ter_xl.template.schema import Field, Sheet
from ter_xl.template.tables import Table, find_tables, table_on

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
    further = (table_on(grid, sheet, problems, version) for sheet, grid in reading.also)
    tables = [*by_sheet.values(), *filter(None, further)]
    inputs = Inputs(read_device(by_sheet.get(ter.DEVICE), ter.DEVICE, version), tables)
    for table in (table for table in tables[len(by_sheet) :] if table.sheet is ter.DEVICE):
        inputs.device.take_over(read_device(table, ter.DEVICE, version))
    if reading.general_population:
        inputs.device.texts[LIMITS] = LIMITS.choices[0]
    readers = {
        ter.VALUES: _read_values,
        ter.GROUPS: _read_groups,
        ter.NOTES: _read_notes,
        ter.MEASUREMENTS: read_scans,
        ter.POWER_DENSITY: read_planes,
        ter.ESTIMATES: read_estimates,
        ter.PEAKS: read_peaks,
        ter.TRANSMITTERS: _read_transmitters,
        ter.COMBINATIONS: _read_combinations,
    }
    for sheet, read in readers.items():
        for table in tables:
            if table.sheet is sheet:
                read(table, inputs)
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


def _read_values(table: Table, inputs: Inputs) -> None:
    problems = table.columns.problems
    columns = {}
    seen: dict[str, Heading] = {}
    for col, text in list(table.others.items()):
        name, unit = split_unit(text)
        read_in = W_KG if unit and unit_factor(unit, W_KG) else unit or ""
        heading = Heading(tidy(name), read_in, table.heading(col), stated_masses_g(text))
        if read_in not in EXPOSURE_UNITS or not key(name):
            inputs.unitless.append(heading)
        elif seen.setdefault(key(name), heading) is not heading:
            message = f'"{name}" also heads {seen[key(name)].source}. Give each transmitter a name of its own.'
            problems.append(Code.HEADING.at(heading.source, message))
        else:
            column = replace(ter.REPORTED_VALUE, name=heading.name, unit=heading.unit)
            table.adopt(col, column)
            if unit and unit != read_in:
                table.columns.units[column] = unit
            columns[column] = heading
    inputs.headings += columns.values()
    for row, wheres, _ in placed_rows(table, list(columns), inputs, not _names_no_place(inputs, table, columns)):
        placed = not row.bad
        of_row = stated_masses_g(wheres[0].position) | stated_masses_g(wheres[0].case or "")
        entries = []
        for column, heading in columns.items():
            if cell := row.cell(column):
                mark = marker(cell)
                masses_g = heading.masses_g | of_row
                if isinstance(cell.value, str):
                    masses_g |= stated_masses_g(cell.value)
                entries.append(Entry(heading, row.source(column), None if mark else row.number(column), mark, masses_g))
        if placed:
            inputs.value_rows += [ValueRow(where, row.source(CONDITION), entries) for where in wheres]


def _names_no_place(inputs: Inputs, values: Table, columns: dict[Field, Heading]) -> bool:
    """Whether Values only adds measured ratios or densities to far-field estimates, which need no condition."""
    has_sar = any(heading.unit == W_KG and values.below(values.columns.at[own]) for own, heading in columns.items())
    placing = [table for table in inputs.tables if table.sheet in (ter.VALUES, ter.MEASUREMENTS, ter.ESTIMATES)]
    has_estimates = any(table.sheet is ter.ESTIMATES and any(table.rows()) for table in placing)
    is_named = any(row.has(CONDITION) for table in placing for row in table.rows()) if has_estimates else True
    return not (has_sar or is_named)


def _read_groups(table: Table, inputs: Inputs) -> None:
    last: Group | None = None
    for row in table.rows():
        name, rule = row.text(ter.GROUP), row.choice(ter.RULE)
        members = row.names(ter.MEMBERS)
        continues = last and key(name or last.name) == key(last.name) and rule in (None, last.rule)
        if last and continues and not row.bad and (not name or row.source(ter.GROUP) == last.source):
            last.members.extend(members)
            continue
        for column, given in ((ter.GROUP, name), (ter.RULE, rule), (ter.MEMBERS, members or None)):
            row.require(column, given)
        if name and rule and not members and not row.bad:
            row.report(Code.BLANK_CELL, ter.MEMBERS, f"The group {name} has no members. List them.")
        if row.bad or not rule:
            inputs.unread_names.append(name)
            last = None
        else:
            last = Group(name, rule, members, row.source(ter.GROUP), row.source(ter.MEMBERS))
            inputs.groups.append(last)


def _read_combinations(table: Table, inputs: Inputs) -> None:
    """Must follow the sheets of values, which say what the conditions are."""
    conditions = {key(record.where.condition) for record in inputs.placed}
    columns = {}
    seen = set()
    for col, heading in list(table.others.items()):
        cells = table.below(col)
        answers = any(chosen(cell.text, ter.YES_NO) for cell in cells)
        like_condition = tissue(heading).recognised or closest(heading, conditions, cutoff=0.7)
        is_pattern = "*" in heading and any(matches(heading, condition) for condition in conditions)
        if is_pattern and inputs.version == 1:
            inputs.newer.append((table.heading(col), "a pattern for a heading"))
        if key(heading) in conditions or (answers and (like_condition or is_pattern)):
            columns[heading] = replace(ter.ALLOWED, name=heading)
            if any(key(heading) == key(other) for other in columns if other != heading) or heading in seen:
                message = f'"{heading}" heads two columns. Rename or delete one.'
                table.columns.problems.append(Code.HEADING.at(table.heading(col), message))
            seen.add(heading)
            inputs.condition_columns[heading] = table.heading(col)
            table.adopt(col, columns[heading])
    for row in table.rows():
        text = row.text(ter.COMBINATION)
        said = {heading: row.choice(column) for heading, column in columns.items()}
        states = [] if row.marker(ter.COMBINATION_STATE) else row.names(ter.COMBINATION_STATE)
        if text:
            sources = row.source(ter.COMBINATION), row.source(ter.COMBINATION_STATE)
            inputs.combinations.append(Combination(text, sources[0], said, states, sources[1]))
        elif states or "Yes" in said.values():
            row.require(ter.COMBINATION)


def _read_transmitters(table: Table, inputs: Inputs) -> None:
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
    """A dash says nothing, but "Not required" is a choice."""
    if column.span or (row.marker(column) and chosen(row.text(column), column.choices) != ter.NOT_REQUIRED):
        return None
    return row.choice(column) if column.choices and not column.free else row.lines(column)


def _read_notes(table: Table, inputs: Inputs) -> None:
    for row in table.rows():
        if text := row.lines(ter.NOTE):
            inputs.notes.append(Note(row.text(ter.NOTE_CONDITION), text, row.source(ter.NOTE_CONDITION)))

"""Finds what each table of a lab's file is. What is not understood is listed."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, pairwise

from ter_xl.labs.far_field.model import FarFieldTable
from ter_xl.labs.finding.cutting import MOST_HEADING_ROWS, find_raw_tables
from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.joining import looked_up, side_by_side
from ter_xl.labs.finding.lab_file import LabFile
from ter_xl.labs.finding.lines import Line, distinct, is_position
from ter_xl.labs.finding.mapping import NO_RESULTS, NOT_READ, Choice, Mapping
from ter_xl.labs.finding.raw_table import RawTable
from ter_xl.labs.finding.units import unit_of
from ter_xl.labs.kind import Kind
from ter_xl.labs.kinds import KINDS
from ter_xl.labs.leftovers import judge_leftovers, never_holds_results, why_results
from ter_xl.labs.model import Found, Reading, Table
from ter_xl.labs.prover.ledger import Stops, Unread
from ter_xl.labs.scans.repeated import join_repeats
from ter_xl.sheets.grid import Book, Grid

_MOST_TURNED_ROWS = 400


def read(book: Book, file_stem: str, mapping: Mapping) -> Reading:
    """Reads every table of a file. A document's tables run on from page to page; a workbook's sheets stand alone."""
    file = LabFile(book.grids, file_stem, mapping)
    reading = Reading(file, left_out=[Unread(where, reason) for where, reason in book.unread], pictures=book.pictures)
    in_document = [grid for grid in book.grids if grid.in_document]
    reading.found += [_read_raw_table(raw, file) for raw in find_raw_tables(in_document, mapping)]
    for grid in book.grids:
        if not grid.in_document:
            reading.found += _read_sheet(grid, file)
    _join_inputs(reading)
    _look_up_terms(reading)
    _set_aside_powers(reading)
    join_repeats(reading)
    for kind in KINDS:
        if kind.read_text:
            reading.found += [Found(table.raw, kind.name, [table]) for table in kind.read_text(reading)]
    judge_leftovers(reading)
    return reading


def _read_sheet(grid: Grid, file: LabFile) -> list[Found]:
    """Reads a sheet upright, or else on its side, titles and all, if that makes more sense."""
    upright = [_read_raw_table(raw, file) for raw in find_raw_tables([grid], file.mapping)]
    sound, faults = _merits(upright)
    # The reader of far-field tables turns each one itself, where that is needed.
    has_far_field = any(table.is_far_field for table in _tables_of(upright))
    is_chosen = any(found.raw.choice.kind for found in upright)
    if not faults or has_far_field or is_chosen or len(grid.filled) > _MOST_TURNED_ROWS:
        return upright
    turned = [_read_raw_table(raw, file) for raw in find_raw_tables([grid], file.mapping, turned=True)]
    turned_sound, turned_faults = _merits(turned)
    is_better = turned_sound and turned_sound >= sound and turned_sound - turned_faults > sound - faults
    return turned if is_better else upright


def _tables_of(found: list[Found]) -> list[Table]:
    return list(chain.from_iterable(one.tables for one in found))


def _values_of(found: Found) -> Iterator[Item]:
    return chain.from_iterable(table.values() for table in found.tables)


def _join_inputs(reading: Reading) -> None:
    """Joins a table of powers and gains to the next few tables, where those print only what follows from them."""
    inputs = None
    for index, found in enumerate(reading.found):
        raw = found.raw
        has_power = bool(raw.power_columns())
        may_lack_inputs = found.kind == NOT_READ or (found.kind != NO_RESULTS and not has_power)
        if inputs and may_lack_inputs and (joined := side_by_side(inputs, raw)):
            together = _read_raw_table(joined, reading.file)
            if together.tables and sum(_merits([together])) > sum(_merits([found])):
                reading.found[index] = together
                continue
        if has_power and not any(table.is_far_field or table.needs_condition for table in found.tables):
            inputs = raw


def _look_up_terms(reading: Reading) -> None:
    """Fills a table of sums with the values of the table before it. If it takes them all, that table is set aside."""
    for index, (before, found) in enumerate(pairwise(list(reading.found)), 1):
        is_of_values = before.tables and not any(any(table.totals()) for table in before.tables)
        joined = looked_up(before.raw, found.printed or found.raw) if is_of_values else None
        if joined and (together := _read_raw_table(joined, reading.file)).tables:
            reading.found[index] = together
            taken = set(_values_of(together))
            if all(item in taken or not item.number for item in _values_of(before)):
                reading.found[index - 1] = Found(before.raw, NO_RESULTS, remark="The terms of the next table")


def _set_aside_powers(reading: Reading) -> None:
    """Sets aside a SAR report's tables of conducted power. They are inputs of nothing: its scans print their own."""
    if not reading.has_sar:
        return
    for index, found in enumerate(reading.found):
        is_of_powers = any(isinstance(table, FarFieldTable) and not table.is_far_field for table in found.tables)
        if is_of_powers and not found.raw.choice.roles:
            reading.found[index] = Found(found.printed or found.raw, NOT_READ)


def _merits(reading: list[Found]) -> tuple[int, int]:
    """How much of a reading is borne out, and how much of it makes no sense."""
    tables = _tables_of(reading)
    merits = [table.merits() for table in tables]
    unread = sum(one.stops == Stops.BOTH for one in chain.from_iterable(table.unread for table in tables))
    unread += sum(found.kind == NOT_READ and bool(why_results(found.raw)) for found in reading)
    return sum(sound for sound, _ in merits), unread + sum(faults for _, faults in merits)


def _read_raw_table(raw: RawTable, file: LabFile) -> Found:
    ways = [_with_choice(way, file.mapping) for way in _both_ways(raw)]
    chosen = [way for way in ways if way.choice.kind or way.choice.roles]
    if chosen and chosen[0].choice.kind == NO_RESULTS:
        return Found(chosen[0], NO_RESULTS, remark="A table that the mapping passes over")
    if not chosen and (remark := never_holds_results(raw)):
        return Found(raw, NO_RESULTS, remark=remark)
    for way in filter(_can_be_read, chosen or ways):
        for kind in _kinds_for(way.choice):
            if kind.read and (tables := kind.read(way, file)):
                return Found(way, kind.name, list(tables), printed=raw)
    return Found(chosen[0] if chosen else _with_choice(raw, file.mapping), NOT_READ)


def _can_be_read(raw: RawTable) -> bool:
    """Whether it has rows, and headings or chosen roles that say what its columns are."""
    return bool(raw.body and (raw.head or raw.choice.roles)) and len(raw.head) <= MOST_HEADING_ROWS


def _kinds_for(choice: Choice) -> list[Kind]:
    """The kinds to try: the one that the user chose, or else those that have the most of the roles chosen."""
    lacking = {kind.name: sum(role not in kind.roles for role in choice.roles.values()) for kind in KINDS}
    chosen = [kind for kind in KINDS if kind.name == choice.kind]
    return chosen or [kind for kind in KINDS if lacking[kind.name] == min(lacking.values())]


def _with_choice(raw: RawTable, mapping: Mapping) -> RawTable:
    if not mapping.layouts:
        return raw
    return replace(raw, choice=mapping.choice({col: raw.heading(col) for col in raw.columns}, raw.title))


def _has_unit_in_label(line: Line) -> bool:
    return any(unit_of(item.text) for item in list(line.values())[:3] if not item.is_value)


def _both_ways(raw: RawTable) -> list[RawTable]:
    """The table upright and on its side, the likelier first. Positions along the top mean that it lies on its side."""
    # A table on its side has its units down its first column.
    units = {raw.unit(col) for col in raw.columns if any(unit_of(item.text) for item in raw.headings(col))}
    if len(raw.body) > _MOST_TURNED_ROWS or (len(units) > 1 and not any(map(_has_unit_in_label, raw.body))):
        return [raw]
    # Rows that have lost their headings are no table on its side.
    if not raw.head and not any(map(_has_unit_in_label, raw.body)):
        return [raw]
    across = any(sum(is_position(i.text) for i in distinct(row.values())) > 1 for row in raw.head)
    return [raw.transposed(), raw] if across else [raw, raw.transposed()]

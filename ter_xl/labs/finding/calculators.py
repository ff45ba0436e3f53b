"""Finds lists of labels and values, such as "Antenna gain: 3 (dBi)", and turns each into a table with one row."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from ter_xl.labs.finding.items import Item, made_up
from ter_xl.labs.finding.lines import Line, distinct
from ter_xl.labs.finding.passages import Passage
from ter_xl.labs.finding.units import DENSITY_UNITS, LENGTH_UNITS, POWER_UNITS, is_unit, unit_of
from ter_xl.labs.finding.vocabulary import meaning, says
from ter_xl.names import key
from ter_xl.sheets.figures import read_text
from ter_xl.sheets.grid import Cell
from ter_xl.sheets.units import V_M

# A label, and then a value in the rest of the line.
_LABEL = re.compile(r"[^\d].{0,110}(?:[:=]|\) (?=[<\d-]))|[^\d].{0,110} (?=[<\d-]\S* ?\()")
# A calculator may have this many lines of other text between two of its entries.
_MOST_LINES_BETWEEN = 6
_MOST_VALUES = 24


class Entry(NamedTuple):
    # Its row, or the number of its line of text.
    at: int
    label: Item
    unit: str
    # One for each case that the calculator works out side by side.
    values: list[Item]


class Calculator(NamedTuple):
    # The rows, or the lines of text, that it is made of.
    rows: list[int]
    head: list[Line]
    body: list[Line]
    # Where a ratio has one more value than there are cases: their sum.
    total: Line

    @property
    def first(self) -> int:
        return self.rows[0]


def in_cells(lines: dict[int, Line]) -> list[Calculator]:
    entries: list[Entry] = []
    for number, line in enumerate(lines.values()):
        if not any(not item.is_value and _may_be_label(item.text) for item in line.values()):
            continue
        items = distinct(line[col] for col in sorted(line))
        if len(items) == 1:
            entries += _in_line(number, items[0])
        elif len(items) <= _MOST_VALUES + 2:
            follows_one = bool(entries) and entries[-1].at == number - 1
            for part in _pairs(items):
                entries += _in_row(number, part, entries[-1].label if follows_one else None)
    rows = list(lines)
    found = [one._replace(rows=[rows[at] for at in one.rows]) for one in _calculators(entries)]
    for calculator in found:
        _name_cases(calculator, [(row, lines[row]) for row in rows if row < calculator.first][-2:])
    return found


def _name_cases(calculator: Calculator, above: list[tuple[int, Line]]) -> None:
    """Adds the names of the cases that it works out side by side, from the rows above it."""
    count = len(calculator.body)
    if count < 2:
        return
    for row, line in reversed(above):
        items = distinct(line[col] for col in sorted(line))
        if len(items) < count or any(item.is_decimal for item in items):
            return
        col = min(calculator.body[0]) - 1
        for case, item in zip(calculator.body, items[-count:], strict=True):
            case[col] = item
        calculator.head[0][col] = items[0] if len(items) > count else replace(items[0], text="Case")
        calculator.rows.insert(0, row)


def in_text(lines: Sequence[Passage]) -> list[Calculator]:
    entries: list[Entry] = []
    for number, line in enumerate(lines):
        entries += _in_line(number, Item(Cell(line.text), line.source, line.text))
    return _calculators(entries)


def _in_line(at: int, item: Item) -> list[Entry]:
    match = _LABEL.match(item.text) if len(item.text) < 150 else None
    if not match:
        return []
    label, value = match[0].rstrip(" :="), item.text[match.end() :].strip(" .")
    typed = read_text(value)
    if len(typed.figures) != 1 or typed.has_remark:
        return []
    unit = typed.figures[0].unit or unit_of(label)
    return [Entry(at, replace(item, text=label), unit, [made_up(value, item.source)])]


def _pairs(items: list[Item]) -> Iterator[list[Item]]:
    """Splits a row that holds several labels, each before its value."""
    start = 0
    for index in range(2, len(items) - 1):
        item = items[index]
        is_label = not item.figures and not is_unit(item) and _may_be_label(item.text)
        if is_label and items[index + 1].figures and any(other.figures for other in items[start:index]):
            yield items[start:index]
            start = index
    yield items[start:]


def _in_row(at: int, items: list[Item], above: Item | None) -> list[Entry]:
    """The entries of a label and the cells after it. A bare value with its unit takes the label above."""
    label, *rest = items
    if label.number is not None:
        is_second_form = len(items) == 2 and is_unit(items[1])
        return _entries(at, above, items) if above and is_second_form else []
    while len(rest) > 1 and _is_symbol(rest[0]):
        rest = rest[1:]
    return _entries(at, label, rest)


def _is_symbol(item: Item) -> bool:
    """Whether a cell is a short word between a label and its value, such as Pt or an equals sign."""
    return not item.figures and not is_unit(item) and len(item.text) < 12


def _entries(at: int, label: Item, cells: list[Item]) -> list[Entry]:
    """The values with one unit between them as one entry, or each with its own as several. A remark may follow."""
    units = [unit_of(item.text) for item in cells if is_unit(item)]
    values = [item for item in cells if item.figures and "=" not in item.text]
    if len(units) == len(values) > 1:
        return [Entry(at, label, unit, [value]) for unit, value in zip(units, values, strict=True)]
    own_units = {value.figures[0].unit for value in values}
    remarks = len(cells) - len(values) - len(units)
    if len(own_units) != 1 or remarks > 1:
        return []
    return [Entry(at, label, own_units.pop() or (units[0] if units else unit_of(label.text)), values)]


@lru_cache(maxsize=16384)
def _may_be_label(text: str) -> bool:
    """Whether a text may label an entry. It is a quick look, since most rows are of some other table."""
    return bool(unit_of(text)) or _is_quantity(text) or ":" in text or "=" in text


def _calculators(entries: list[Entry]) -> list[Calculator]:
    runs: list[list[Entry]] = []
    for entry in entries:
        run = runs[-1] if runs else []
        starts_again = len(run) > 2 and (key(entry.label.text), entry.unit) == (key(run[0].label.text), run[0].unit)
        if not run or starts_again or entry.at - run[-1].at > _MOST_LINES_BETWEEN + 1:
            runs.append(run := [])
        if entry.unit or _is_quantity(entry.label.text):
            run.append(entry)
    return [_table(run) for run in runs if _is_calculator(run)]


def _is_quantity(label: str) -> bool:
    return meaning(label, "far_field") not in ("", "label") and not says(label, "note")


def _is_calculator(run: list[Entry]) -> bool:
    """Whether the entries go from a power to an exposure. Scans on their side, and a device's data, do not."""
    units = {entry.unit for entry in run}
    roles = {meaning(entry.label.text, "far_field") for entry in run}
    has_result = units & {*DENSITY_UNITS, V_M} or (
        units & set(LENGTH_UNITS) and roles & {"figure", "limit", "estimate", "result"}
    )
    if len(units) < 3 or not units & set(POWER_UNITS) or not has_result:
        return False
    counts = {len(_of_cases(entry, run)) for entry in run} - {1}
    return len(counts) <= 1 and not any(meaning(entry.label.text, "sar") == "reported" for entry in run)


def _of_cases(entry: Entry, run: list[Entry]) -> list[Item]:
    """An entry's values for the cases, without the sum that may follow those of a ratio."""
    columns = {item.source.col for item in next((other for other in run if len(other.values) > 1), entry).values}
    own = [item for item in entry.values if item.source.col in columns]
    is_share = entry.unit == "%" or says(entry.label.text, "ratio")
    return own if is_share and 1 < len(own) == len(entry.values) - 1 else entry.values


def _table(run: list[Entry]) -> Calculator:
    head = [
        {col: entry.label for col, entry in enumerate(run)},
        {col: replace(entry.label, text=f"({entry.unit})") for col, entry in enumerate(run) if entry.unit},
    ]
    values = [_of_cases(entry, run) for entry in run]
    body = [
        {col: own[min(case, len(own) - 1)] for col, own in enumerate(values)} for case in range(max(map(len, values)))
    ]
    total: Line = {}
    for col, entry in enumerate(run):
        if beyond_cases := [item for item in entry.values if item not in values[col]]:
            total[col] = beyond_cases[-1]
    if total:
        total[-1] = replace(run[0].label, text="Total")
    return Calculator([entry.at for entry in run], head, body, total)

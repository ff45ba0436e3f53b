"""Changes in the inputs: settings, groups, combinations, and the rows that values are worked out from."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ter_xl.analysis.layout.places import position_label
from ter_xl.changes.matching import pair_up, sum_key
from ter_xl.changes.results import CAME, CHANGED, WENT
from ter_xl.names import key, position_key
from ter_xl.problems import Problem, without_cells
from ter_xl.sheets.grid import Source
from ter_xl.template import common, ter
from ter_xl.template.records import Estimate, Inputs, Peak, Plane, Scan, TransmitterRow, Where
from ter_xl.template.rows import Row, chosen
from ter_xl.template.schema import Field, Sheet
from ter_xl.template.tables import Table

_LABELS = {"Condition", "Case", "Position", "Surface", "Distance", "Transmitter"}
_MESSAGES = "Messages"
_Record = Scan | Plane | Estimate | Peak | TransmitterRow


class InputChange(NamedTuple):
    sheet: str
    name: str
    change: str
    old: str | None
    new: str | None
    old_cell: str | None
    new_cell: str | None


class _Fact(NamedTuple):
    meaning: Hashable
    text: str
    source: Source | None


class _Item(NamedTuple):
    """A setting, or a row. Its facts are by heading; a lone one has none."""

    sheet: str
    name: str
    identity: Hashable
    facts: dict[str, _Fact]
    source: Source | None


def input_changes(old: Inputs, new: Inputs) -> list[InputChange]:
    def whole(item: _Item) -> Hashable:
        return item.sheet, item.identity, frozenset((heading, fact.meaning) for heading, fact in item.facts.items())

    pairs = pair_up(_items(old), _items(new), whole, lambda item: (item.sheet, item.identity))
    return [
        _change(before, after) for before, after in pairs if not (before and after and whole(before) == whole(after))
    ]


def message_changes(old: list[Problem], new: list[Problem]) -> list[InputChange]:
    """The messages that only one of the two exhibits prints. They show changes in what is not read."""
    before, after = ({without_cells(problem.message): problem for problem in own} for own in (old, new))
    went = [problem for text, problem in before.items() if text not in after]
    came = [problem for text, problem in after.items() if text not in before]
    return [
        *(InputChange(_MESSAGES, own.code, WENT, own.message, None, own.cell, None) for own in went),
        *(InputChange(_MESSAGES, own.code, CAME, None, own.message, None, own.cell) for own in came),
    ]


def _change(old: _Item | None, new: _Item | None) -> InputChange:
    if old and new:
        meanings = [{heading: fact.meaning for heading, fact in item.facts.items()} for item in (old, new)]
        differing = [
            heading for heading in new.facts | old.facts if meanings[0].get(heading) != meanings[1].get(heading)
        ]
        texts = _text(old, differing), _text(new, differing)
        return InputChange(new.sheet, new.name, CHANGED, *texts, _cell(old, differing[0]), _cell(new, differing[0]))
    item = old or new
    assert item
    text, cell = _text(item, list(item.facts)), _cell(item, "")
    if new:
        return InputChange(item.sheet, item.name, CAME, None, text, None, cell)
    return InputChange(item.sheet, item.name, WENT, text, None, cell, None)


def _text(item: _Item, headings: list[str]) -> str:
    texts = {heading: item.facts[heading].text if heading in item.facts else "blank" for heading in headings}
    return "\n".join(f"{heading}: {text}" if heading else text for heading, text in texts.items())


def _cell(item: _Item, heading: str) -> str | None:
    source = item.facts[heading].source if heading in item.facts else item.source
    return str(source) if source else None


def _items(inputs: Inputs) -> list[_Item]:
    items = [*_settings(inputs), *_groups(inputs), *_combinations(inputs), *_texts(inputs)]
    records: dict[Sheet, Sequence[_Record]] = {
        ter.TRANSMITTERS: inputs.transmitter_rows,
        ter.MEASUREMENTS: inputs.scans,
        ter.POWER_DENSITY: inputs.planes,
        ter.ESTIMATES: inputs.estimates,
        ter.PEAKS: inputs.peaks,
    }
    for table in inputs.tables:
        if table.sheet in records:
            # Reading a cell again must not report it again.
            items += _rows(replace(table, columns=replace(table.columns, problems=[])), records[table.sheet])
    return items


def _settings(inputs: Inputs) -> Iterator[_Item]:
    """The settings to compare. A blank setting is its default. The format's version says nothing about the device."""
    for setting in ter.DEVICE.settings:
        text, source = inputs.device.text(setting), inputs.device.sources.get(setting)
        if text and setting is not common.VERSION:
            yield _Item(ter.DEVICE.name, setting.heading, setting.name, {"": _Fact(text, text, source)}, source)


def _groups(inputs: Inputs) -> Iterator[_Item]:
    for group in inputs.groups:
        members = _Fact(frozenset(map(sum_key, group.members)), "; ".join(group.members), group.members_source)
        facts = {ter.RULE.name: _Fact(group.rule, group.rule, group.source), ter.MEMBERS.name: members}
        yield _Item(ter.GROUPS.name, group.name, key(group.name), facts, group.source)


def _combinations(inputs: Inputs) -> Iterator[_Item]:
    """A condition with no column allows every combination, so a column of Yes is no change."""
    for row in inputs.combinations:
        barred = [heading for heading, answer in row.answers.items() if answer != "Yes"]
        words = f"In every condition but {', '.join(barred)}" if barred else "In every condition"
        facts = {"": _Fact(frozenset(map(key, barred)), words, row.source)}
        if row.states:
            states = _Fact(frozenset(map(key, row.states)), "; ".join(row.states), row.states_source)
            facts[ter.COMBINATION_STATE.name] = states
        yield _Item(ter.COMBINATIONS.name, row.text, sum_key(row.text), facts, row.source)


def _texts(inputs: Inputs) -> Iterator[_Item]:
    """What the exhibit prints in the engineer's own words."""
    rows = [(ter.DECISIONS, row.doubt, row.reason, row.source) for row in inputs.decisions if row.reason]
    rows += [(ter.NOTES, note.condition or "Every condition", note.text, note.source) for note in inputs.notes]
    for sheet, name, text, source in rows:
        yield _Item(sheet.name, name, key(name), {"": _Fact(tuple(text.split()), text, source)}, source)


def _rows(table: Table, records: Sequence[_Record]) -> Iterator[_Item]:
    """The rows of one sheet to compare.

    A row's record says whose it is, even where the row leaves its labels to the one above.
    """
    rows = {row.index: row for row in table.rows()}
    # A plane's conditions are no part of its name.
    labels = _LABELS - {"Condition"} if table.sheet is ter.POWER_DENSITY else _LABELS
    columns = [column for column in table.columns.at if column in table.sheet.columns and column.name not in labels]
    for record in records:
        if record.source.sheet == table.grid.name and record.source.row in rows:
            transmitter, (condition, case, position, distance_mm) = _owner(record)
            name = ", ".join(filter(None, (transmitter, condition, case, position_label(position, distance_mm))))
            identity = key(transmitter), key(condition), key(case or ""), position_key(position), distance_mm
            row = rows[record.source.row]
            facts = {column.heading: fact for column in columns if (fact := _fact(row, column))}
            facts |= _printed_facts(table, row)
            yield _Item(table.sheet.name, name, identity, facts, record.source)


def _printed_facts(table: Table, row: Row) -> dict[str, _Fact]:
    """The user's own columns that the exhibit prints, such as the channel."""
    cells = {col: row.cells[col] for col in table.printed if col in row.cells}
    return {
        table.others[col]: _Fact(cell.text, cell.text, table.grid.source(row.index, col)) for col, cell in cells.items()
    }


def _owner(record: _Record) -> tuple[str, Where]:
    if isinstance(record, TransmitterRow):
        return record.name, Where("", None, "", None)
    if isinstance(record, Plane):
        return record.transmitter, Where("", None, record.surface, record.distance_mm)
    return record.transmitter, record.where


def _fact(row: Row, column: Field) -> _Fact | None:
    cell, source = row.cell(column), row.source(column)
    if cell is None:
        return None
    if column.span and (number := row.number(column)):
        return _Fact(round(number.value, 9), f"{number.value:.10g}", source)
    if column.span and (found := row.range(column)):
        return _Fact((round(found.low.value, 9), round(found.high.value, 9)), cell.text, source)
    if column is ter.REASON:
        return _Fact(cell.text, cell.text, source)
    meaning = row.marker(column) or chosen(cell.text, column.choices) or frozenset(map(position_key, row.names(column)))
    return _Fact(meaning, cell.text, source)

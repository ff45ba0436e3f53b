"""Puts together a table whose inputs are printed in one raw table, and its results in another."""

from dataclasses import replace

from ter_xl.labs.finding.items import Item, read_item
from ter_xl.labs.finding.lines import Line, is_position
from ter_xl.labs.finding.raw_table import RawTable, labelled_rows
from ter_xl.labs.finding.vocabulary import says, tokens
from ter_xl.names import key, position_key
from ter_xl.sheets.grid import Cell

# A column after any other.
_LAST = 1_000_000


def side_by_side(inputs: RawTable, results: RawTable) -> RawTable | None:
    """None unless their rows go by the same labels, in the same order, or each has one row and no labels."""
    if not inputs.head or not results.head or not inputs.data or len(inputs.data) != len(results.data):
        return None
    own = {_cells(inputs, col) for col in inputs.columns}
    shared = [col for col in results.columns if _cells(results, col) in own]
    is_one_bare_row = len(results.data) == 1 and all(item.figures for item in results.data[0].values())
    if not (results.columns[0] in shared or is_one_bare_row) or len(shared) == len(results.columns):
        return None
    shift = inputs.columns[-1] + 1

    def joined(left: Line, right: Line) -> Line:
        return left | {col + shift: item for col, item in right.items() if col not in shared}

    depth = max(len(inputs.head), len(results.head))
    blank: list[Line] = [{}]
    heads = (blank * (depth - len(raw.head)) + raw.head for raw in (inputs, results))
    head = list(filter(None, map(joined, *heads)))
    return replace(results, head=head, body=list(map(joined, inputs.data, results.data)))


def _cells(raw: RawTable, col: int) -> tuple[object, ...]:
    items = (line.get(col) for line in raw.data)
    return tuple(item and (key(item.text) if item.number is None else item.number) for item in items)


def looked_up(values: RawTable, sums: RawTable) -> RawTable | None:
    """Sums that only name each antenna's radios, with their values from a table that has a row for each antenna."""
    labels = [col for col in sums.columns if any(is_position(item.text) for item in sums.below(col))][:1]
    totals = [col for col in sums.columns if says(sums.heading(col), "total")]
    antennas = [
        col
        for col in sums.columns
        if sums.heading(col) and any(says(item.text, "radio") and not item.is_value for item in sums.below(col))
    ]
    if not labels or len(totals) != 1 or len(antennas) < 2:
        return None
    # The terms go between the position and the total.
    columns: dict[tuple[int, int], int] = {}
    head, body = {0: sums.headings(labels[0])[-1]} if sums.heading(labels[0]) else {}, []
    for line, named, _ in labelled_rows(sums, labels):
        if labels[0] not in named or totals[0] not in line:
            return None
        body.append({0: named[labels[0]], _LAST: line[totals[0]]})
        for col in (col for col in antennas if col in line and not line[col].mark):
            antenna = sums.headings(col)[-1]
            for radio in line[col].text.split("+"):
                if not (found := _value_of(values, antenna.text, named[labels[0]].text, radio)):
                    return None
                at = columns.setdefault((col, found[0]), len(columns) + 1)
                name = f"{values.headings(found[0])[-1].text} {antenna.text} ({values.unit(found[0])})"
                head.setdefault(at, read_item(Cell(name), antenna.source))
                body[-1][at] = found[1]
    head[_LAST] = read_item(Cell(sums.heading(totals[0])), sums.headings(totals[0])[-1].source)
    lines = [{min(col, len(columns) + 1): line[col] for col in sorted(line)} for line in (head, *body)]
    return replace(sums, head=lines[:1], body=lines[1:], titles=sums.titles or values.titles)


def _value_of(values: RawTable, antenna: str, position: str, radio: str) -> tuple[int, Item] | None:
    """With its column. None unless there is just one."""
    numeric = [col for col in values.columns if any(item.is_decimal for item in values.below(col))]
    columns = [col for col in numeric if values.heading(col) and tokens(radio) == tokens(values.headings(col)[-1].text)]
    found = [
        (col, line[col])
        for line, named, _ in labelled_rows(values, [col for col in values.columns if col not in numeric])
        if any(tokens(antenna) - {"ant"} == tokens(item.text) - {"ant"} for item in named.values())
        and any(position_key(item.text) == position_key(position) for item in named.values())
        for col in columns
        if col in line
    ]
    return found[0] if len(found) == 1 else None

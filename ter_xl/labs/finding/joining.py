"""Puts together a table whose inputs are printed in one raw table, and its results in another."""

from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from ter_xl.labs.finding.items import Item, made_up
from ter_xl.labs.finding.lines import Line, is_position
from ter_xl.labs.finding.raw_table import RawTable, labelled_rows
from ter_xl.labs.finding.vocabulary import says, tokens
from ter_xl.names import key, position_key


class _Term(NamedTuple):
    # In the table of sums, and in that of values.
    antenna_col: int
    radio_col: int


class _Row(NamedTuple):
    position: Item
    terms: dict[_Term, Item]
    total: Item


def side_by_side(inputs: RawTable, results: RawTable) -> RawTable | None:
    """The two tables as one. None unless they have the same labels in the same order, or one bare row each."""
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
    position_col = next((col for col in sums.columns if any(is_position(item.text) for item in sums.below(col))), None)
    totals = [col for col in sums.columns if says(sums.heading(col), "total")]
    antennas = [col for col in sums.columns if _names_radios(sums, col)]
    if position_col is None or len(totals) != 1 or len(antennas) < 2:
        return None
    rows = []
    for line, named, _ in labelled_rows(sums, [position_col]):
        if position_col not in named or totals[0] not in line:
            return None
        terms = _terms(values, sums, {col: line[col] for col in antennas if col in line}, named[position_col].text)
        if terms is None:
            return None
        rows.append(_Row(named[position_col], terms, line[totals[0]]))
    return _table_of(values, sums, rows, position_col, totals[0])


def _names_radios(raw: RawTable, col: int) -> bool:
    return bool(raw.heading(col)) and any(says(item.text, "radio") and not item.is_value for item in raw.below(col))


def _terms(values: RawTable, sums: RawTable, radios: Line, position: str) -> dict[_Term, Item] | None:
    """The value of each radio that a row names under each antenna. None if one is not found."""
    terms = {}
    for antenna_col, cell in radios.items():
        if cell.mark:
            continue
        for radio in cell.text.split("+"):
            found = _value_of(values, sums.headings(antenna_col)[-1].text, position, radio)
            if found is None:
                return None
            radio_col, value = found
            terms[_Term(antenna_col, radio_col)] = value
    return terms


def _table_of(values: RawTable, sums: RawTable, rows: list[_Row], position_col: int, total_col: int) -> RawTable:
    """The rows with a column for each term, between the position and the total."""
    terms = dict.fromkeys(chain.from_iterable(row.terms for row in rows))
    columns = {term: col for col, term in enumerate(terms, 1)}
    last_col = len(columns) + 1
    head = {0: sums.headings(position_col)[-1]} if sums.heading(position_col) else {}
    for term, col in columns.items():
        antenna, radio = sums.headings(term.antenna_col)[-1], values.headings(term.radio_col)[-1]
        head[col] = made_up(f"{radio.text} {antenna.text} ({values.unit(term.radio_col)})", antenna.source)
    head[last_col] = made_up(sums.heading(total_col), sums.headings(total_col)[-1].source)
    body = []
    for row in rows:
        cells = {col: row.terms[term] for term, col in columns.items() if term in row.terms}
        body.append({0: row.position, **cells, last_col: row.total})
    return replace(sums, head=[head], body=body, titles=sums.titles or values.titles)


def _value_of(values: RawTable, antenna: str, position: str, radio: str) -> tuple[int, Item] | None:
    """The column and the cell of a radio on an antenna at a position. None unless there is just one."""
    numeric = values.decimal_columns()
    columns = [col for col in numeric if values.heading(col) and tokens(radio) == tokens(values.headings(col)[-1].text)]
    found = []
    for line, named, _ in labelled_rows(values, set(values.columns) - set(numeric)):
        if _are_labels_of(named, antenna, position):
            found += [(col, line[col]) for col in columns if col in line]
    return found[0] if len(found) == 1 else None


def _are_labels_of(labels: Line, antenna: str, position: str) -> bool:
    has_antenna = any(tokens(antenna) - {"ant"} == tokens(item.text) - {"ant"} for item in labels.values())
    return has_antenna and any(position_key(item.text) == position_key(position) for item in labels.values())

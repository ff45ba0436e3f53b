"""The sheet on which the engineer settles doubts. It is known by its headings, in every format version."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from ter_xl.names import key
from ter_xl.sheets.grid import Book, Cell, Grid, Line
from ter_xl.template import blank, ter
from ter_xl.template.basis import Basis, lapsed_text, own_words, read_basis
from ter_xl.template.records import Decision
from ter_xl.template.rows import Row
from ter_xl.template.tables import Table, has_headings, table_on

_EXPLANATION = ter.DECISIONS.offered[0]
_LEAD = "In doubt: "
_SETTLED = "No longer in doubt. This row may be deleted."


class Listed(NamedTuple):
    """A doubt, as the sheet lists it."""

    id: str
    explanation: str
    basis: Basis


def decision_tables(book: Book) -> list[Table]:
    grids = [grid for grid in book.grids if has_headings(grid, ter.DECISIONS)]
    return [table for grid in grids if (table := table_on(grid, ter.DECISIONS, []))]


def read_decisions(book: Book) -> list[Decision]:
    rows = chain.from_iterable(table.rows() for table in decision_tables(book))
    return [decision for row in rows if (decision := _decision(row))]


def _decision(row: Row) -> Decision | None:
    """A decision with no reason counts for nothing, and a dash is no reason."""
    has_reason = not row.marker(ter.DECISION) and any(map(str.isalnum, row.text(ter.DECISION, True)))
    if not (row.cell(ter.DOUBT) and has_reason):
        return None
    reason = row.lines(ter.DECISION)
    return Decision(row.text(ter.DOUBT), reason, row.source(ter.DECISION), read_basis(row.text(ter.BASIS), reason))


def without_decisions(book: Book) -> list[Grid]:
    """The sheets, less what a later run takes over or writes again: doubts, reasons and their Basis."""
    tables = {id(table.grid): table for table in decision_tables(book)}
    grids = [_own_cells(tables[id(grid)]) if id(grid) in tables else grid for grid in book.grids]
    return [grid for grid in grids if grid.rows or grid.layout.comments]


def _own_cells(table: Table) -> Grid:
    ours = {table.columns.at[ter.DOUBT], table.columns.at[ter.DECISION]}
    own = Grid(table.grid.name, layout=table.grid.layout)
    for row, cells in table.grid.filled.items():
        for col, cell in cells.items():
            is_basis = col == table.columns.at.get(ter.BASIS) and not own_words(cell.text)
            is_ours = row > table.heading_row and (col in ours or is_basis or _is_explanation(cell))
            if row != table.heading_row and not is_ours:
                own.put(row, col, cell)
    return own


def put_decisions(book: Book, decisions: Sequence[Decision]) -> None:
    """Write these reasons and their Basis beside their doubts, in place of what is there."""
    if not decisions:
        return
    tables = _make_room(book, [decision.doubt for decision in decisions])
    by_key = {key(decision.doubt): decision for decision in decisions}
    for table in tables:
        for row in table.rows():
            if decision := by_key.get(key(row.text(ter.DOUBT))):
                table.grid.put(row.index, table.columns.at[ter.DECISION], Cell(decision.reason, "@", blank.ENTRY))
                _put_basis(table, row, str(decision.basis or ""))
    _read_anew(book, tables)


def list_doubts(book: Book, doubts: Sequence[Listed]) -> None:
    """Give each doubt a row, by its id, so that only the reason need be typed. What was typed stays."""
    tables = _make_room(book, [doubt.id for doubt in doubts]) if doubts else decision_tables(book)
    by_key = {key(doubt.id): doubt for doubt in doubts}
    for table in tables:
        for row in table.rows():
            if doubt := by_key.get(key(row.text(ter.DOUBT))):
                _put_basis(table, row, _basis_text(_decision(row), doubt.basis))
                _explain(table, row.index, _LEAD + doubt.explanation)
            elif row.cell(ter.DOUBT):
                _explain(table, row.index, _SETTLED)
    _read_anew(book, tables)


def _basis_text(decision: Decision | None, today: Basis) -> str:
    if decision is None or decision.basis is None:
        return str(today)
    if decision.basis.covers(today):
        return str(decision.basis)
    return lapsed_text(decision.basis, decision.reason, today)


def _put_basis(table: Table, row: Row, text: str) -> None:
    text = "\n".join(filter(None, (own_words(row.lines(ter.BASIS)), text)))
    table.grid.put(row.index, table.columns.at[ter.BASIS], Cell(text or None, "@", blank.WRAPPED))


def _explain(table: Table, row: int, text: str) -> None:
    """Writes a doubt's explanation, but only in our own column and only over our own words."""
    col = next((col for col, heading in table.others.items() if heading == _EXPLANATION.heading), None)
    old = None if col is None else table.grid.rows.get(row, {}).get(col)
    if col is not None and (old is None or old.blank or _is_explanation(old)):
        table.grid.put(row, col, Cell(text, "@", blank.WRAPPED))
        table.grid.layout.rows[row] = Line(15 * (len(text) // int(_EXPLANATION.width) + 1) + 18)


def _is_explanation(cell: Cell) -> bool:
    return cell.text == _SETTLED or cell.text.startswith(_LEAD)


def _make_room(book: Book, ids: Iterable[str]) -> list[Table]:
    """The tables of decisions, each with a column Basis, and with a row for each of these doubts among them."""
    if not decision_tables(book):
        book.grids.append(_new_sheet(book))
    tables = decision_tables(book)
    listed = {key(row.text(ter.DOUBT)) for row in chain.from_iterable(table.rows() for table in tables)}
    first = tables[0]
    unlisted: Mapping[str, str] = {key(name): name for name in ids if key(name) not in listed}
    for row, name in enumerate(unlisted.values(), max(first.grid.filled) + 1):
        first.grid.put(row, first.columns.at[ter.DOUBT], Cell(name, "@", blank.WRAPPED))
        first.grid.put(row, first.columns.at[ter.DECISION], Cell(None, "@", blank.ENTRY))
    for table in tables:
        if ter.BASIS not in table.columns.at:
            _add_basis_column(table)
    _read_anew(book, tables)
    return decision_tables(book)


def _add_basis_column(table: Table) -> None:
    grid = table.grid
    col = max(max(cells) for cells in grid.filled.values()) + 1
    like = grid.filled[table.heading_row][table.columns.at[ter.DOUBT]]
    grid.put(table.heading_row, col, Cell(ter.BASIS.heading, look=like.look))
    if not any(first <= col <= last for first, last in grid.layout.columns):
        grid.layout.columns[col, col] = Line(ter.BASIS.width)


def _read_anew(book: Book, tables: list[Table]) -> None:
    """A grid remembers what it held when it was first read, so one that has changed is made again."""
    changed = {id(table.grid) for table in tables}
    book.grids[:] = [replace(grid) if id(grid) in changed else grid for grid in book.grids]


def _new_sheet(book: Book) -> Grid:
    columns = *ter.DECISIONS.columns, _EXPLANATION
    taken = {grid.name.casefold() for grid in book.grids}
    names = (ter.DECISIONS.name, *(f"{ter.DECISIONS.name} {number}" for number in range(2, len(taken) + 3)))
    name = next(name for name in names if name.casefold() not in taken)
    return blank.plain_sheet(name, {column.heading: column.width for column in columns}, [])

"""The hidden sheet on which a results workbook records its last run.

It holds a copy of the inputs, which the out-of-date banner compares them with, and a digest of each
sheet, by which a later run tells its own sheets from the user's, and sees whether they were edited.
"""

import hashlib
import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import NamedTuple

from ter_xl.report.xlsx.grids import OUT_OF_DATE, UP_TO_DATE, Address, span
from ter_xl.report.xlsx.layout import BANNER_ROW
from ter_xl.sheets.grid import Book, Cell, Grid, Source, column_letters, quoted
from ter_xl.template.tables import Table

RECORD = "ter-xl record"
EDITS: Address = RECORD, 0, 1
_MARK = "Written by ter-xl for its next run. Inputs edited since:"
_COPY_COLUMN = 6
# Spreadsheet programs respell formulas when they save them.
_RESPELT = str.maketrans("", "", " '$")
_PAGE_CODES = re.compile(r'&"[^"]*"|&K\w{6}|&\d+|&\w|Page|of')
# What our own sheets have, or get from being saved by Excel.
_OUR_EXTRAS = ("conditional formatting", "a dropdown or formatting of newer Excel versions")


@dataclass
class Contents:
    """A workbook without the results of an earlier run."""

    book: Book
    is_results: bool = False
    # The name of the file whose inputs it holds unchanged, if it is not their only home.
    made_from: str = ""
    # What a new run would not write again.
    unkept: list[str] = field(default_factory=list)
    # A formula of the user's that refers to a sheet of results.
    reference: Source | None = None


class _Written(NamedTuple):
    title: str
    digest: str
    charts: str


def digest(grids: Iterable[Grid]) -> str:
    """Of what was typed: constants, formulas and comments."""
    found = hashlib.sha256()
    for grid in grids:
        typed = [
            f"{row},{col},{content}"
            for row in sorted(grid.rows)
            for col, cell in sorted(grid.rows[row].items())
            if (
                content := cell.formula
                or cell.fault
                or (f"{cell.value:.12g}" if type(cell.value) is float else cell.value)
            )
        ]
        typed += [f"{place}{text}" for place, (text, _) in sorted(grid.layout.comments.items())]
        found.update(f"{grid.name}{'|'.join(typed)}".translate(_RESPELT).encode(errors="replace"))
    return found.hexdigest()[:24]


def unpack(book: Book) -> Contents:
    record = next((grid for grid in book.grids if grid.name == RECORD and _text(grid, 0, 0) == _MARK), None)
    entries = (
        [[_text(record, row, col) for col in range(5)] for row in record.rows if 0 in record.rows[row]]
        if record
        else []
    )
    written = {name: _Written(*entry) for kind, name, *entry in entries if kind == "results"}
    ours = {
        grid.name: written[grid.name]
        for grid in book.grids
        if grid.name in written and _is_ours(grid, written[grid.name])
    }
    our_footer = next((grid.layout.margin_texts for grid in book.grids if grid.name in ours), [])
    grids = [grid for grid in book.grids if grid is not record]
    unkept = [
        f"{what} on the sheet {grid.name}"
        for grid in grids
        for what in sorted(_unkept(grid, ours.get(grid.name), our_footer, book.extras))
    ]
    unkept += sorted(what for sheet, what in book.extras if not sheet)
    kept = [grid for grid in grids if grid.name not in ours]
    source = next((entry for entry in entries if entry[0] == "made from"), None)
    made_from = source[1] if source and source[3] == digest(kept) else ""
    return Contents(replace(book, grids=kept), record is not None, made_from, unkept, _first_reference(kept, ours))


def _is_ours(grid: Grid, written: _Written) -> bool:
    """The user may have deleted a sheet of ours, and given its name to one of their own."""
    return _text(grid, 0, 0) == written.title or _text(grid, BANNER_ROW, 0) in (UP_TO_DATE, OUT_OF_DATE)


def _unkept(grid: Grid, written: _Written | None, our_footer: list[str], extras: set[tuple[str, str]]) -> set[str]:
    found = {what for sheet, what in extras if sheet == grid.name and not (written and what in _OUR_EXTRAS)}
    if written and digest([grid]) != written.digest:
        found.add("later edits")
    if grid.layout.charts > (int(written.charts) if written and written.charts.isdigit() else 0):
        found.add("a chart")
    if any(re.search(r"\w", _PAGE_CODES.sub("", text)) for text in grid.layout.margin_texts if text not in our_footer):
        found.add("a page header or footer")
    return found


def _first_reference(grids: list[Grid], names: Iterable[str]) -> Source | None:
    marks = [mark for name in names for mark in (f"{quoted(name)}!", f"{name}!")]
    for grid in grids if marks else ():
        for row, cells in grid.rows.items():
            for col, cell in cells.items():
                if cell.formula and any(mark in cell.formula for mark in marks):
                    return Source(grid.name, row, col)
    return None


def results_entry(grid: Grid) -> list[str]:
    return ["results", grid.name, _text(grid, 0, 0), digest([grid]), str(grid.layout.charts)]


def make_record(results: list[list[str]], contents: Contents, watched: Iterable[Table]) -> Grid:
    entries: list[list[str | None]] = [[_MARK], ["made from", contents.made_from, None, digest(contents.book.grids)]]
    record = Grid.of(RECORD, [*entries, *results])
    record.layout.hidden = True
    checks: list[str] = []
    free = _COPY_COLUMN
    for table in watched:
        free = _watch(record, table, free, checks)
    for row, check in enumerate(checks):
        record.put(row, _COPY_COLUMN - 1, Cell(0.0, formula=f"=IFERROR({check},1)"))
    total = f"=SUM({span((RECORD, 0, _COPY_COLUMN - 1), (RECORD, max(len(checks) - 1, 0), _COPY_COLUMN - 1), RECORD)})"
    record.put(*EDITS[1:], Cell(0.0, formula=total))
    return record


def _watch(record: Grid, table: Table, free: int, checks: list[str]) -> int:
    """Copy the columns that were read, and add formulas that are 0 while they stay as they are."""
    grid, top = table.grid, table.heading_row
    sheet = quoted(grid.name)
    read = sorted(table.columns.at.values())
    runs = [[col for _, col in run] for _, run in groupby(enumerate(read), lambda pair: pair[1] - pair[0])]
    bottom = max(row for row, cells in grid.filled.items() if row == top or not cells.keys().isdisjoint(read))
    areas = [(run[0], run[-1], bottom) for run in runs] + [(col, col, top) for col in list(table.others)[:200]]
    for left, right, last in areas:
        if free + right - left >= 16_384:
            break
        used = 0
        for row, cells in grid.rows.items() if last > top or left in read else [(top, grid.rows[top])]:
            for col in range(left, right + 1):
                if (cell := cells.get(col)) and _counts(cell):
                    used += 1
                    if top <= row <= last and cell.value is not None:
                        record.put(row - top, free + col - left, Cell(cell.value))
        copy = span((RECORD, 0, free), (RECORD, last - top, free + right - left), RECORD)
        # Compared as text, since a blank would equal 0.
        checks.append(f'SUMPRODUCT(--({span((grid.name, top, left), (grid.name, last, right))}&""<>{copy}&""))')
        if left in read:
            checks.append(f"ABS(COUNTA({sheet}!{column_letters(left)}:{column_letters(right)})-{used})")
        free += right - left + 1
    checks.append(f"ABS(COUNTA({sheet}!{top + 1}:{top + 1})-{sum(map(_counts, grid.rows[top].values()))})")
    return free


def _counts(cell: Cell) -> bool:
    """As Excel's COUNTA has it."""
    return bool(cell.formula or cell.fault) or cell.value not in (None, "")


def _text(grid: Grid, row: int, col: int) -> str:
    cell = grid.rows.get(row, {}).get(col)
    return cell.value if cell and isinstance(cell.value, str) else ""

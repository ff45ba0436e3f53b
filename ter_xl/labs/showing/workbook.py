"""Puts the reading workbook together: what was found, then each table on a sheet of its own."""

import math
from collections.abc import Sequence
from itertools import chain

from ter_xl.labs.finding.mapping import NO_RESULTS, NOT_READ
from ter_xl.labs.kinds import KINDS
from ter_xl.labs.model import Found, Reading
from ter_xl.labs.prover.ledger import Ledger, Stops
from ter_xl.labs.showing import tables
from ter_xl.labs.showing.coverage import Coverage
from ter_xl.labs.showing.tables import (
    AGREES,
    BOLD,
    DIFFERS,
    DROPDOWN,
    GREY,
    HEADING,
    TITLE,
    UNCHECKED,
    UNREAD,
    Marks,
    put_table,
)
from ter_xl.report import theme
from ter_xl.sheets.grid import Book, Cell, Content, Grid, Line, Look, Source, column_letters
from ter_xl.sheets.numbers import decimals_format
from ter_xl.sheets.units import RATIO, UNITS
from ter_xl.template import common
from ter_xl.template.blank import LISTS

OVERVIEW, OTHER_TABLES = "Overview", "Other tables"
# The usual ones first.
_KINDS = [kind for kind in reversed(KINDS) if kind.read]
_MOST_ROWS, _MOST_OTHER_ROWS = 20_000, 8
_WIDTHS = (40, 30, 14, 70)
_TEXT: Look = (("text_wrap", True), ("valign", "top"))
_NUMBER: Look = (*_TEXT, ("align", "center"))
_LINK: Look = (*_TEXT, ("font_color", "#0563C1"), ("underline", 1))
_IN_NO_RESULT = "These are neither recomputed, nor inputs of a result that was."
_IN_NO_TABLE = "This line names an exposure that is in no table."
# The lab's cell, where it is shown, and the three other columns of a list.
_Row = tuple[object, ...]
_STEPS = (
    "To correct a reading, change the yellow dropdowns above the table, and save this workbook.",
    "Then run the command again with  --mapping  and this workbook's name. It holds for every table with the same "
    "headings, in any file.",
    "In a table that was not read, choose the roles that matter; what you leave blank is worked out.",
)


def reading_book(reading: Reading, ledger: Ledger, file_name: str, headline: str) -> Book:
    coverage = Coverage(reading, ledger)
    book, marks = Book([]), Marks.of(ledger, coverage)
    lists = Grid(LISTS)
    lists.layout.hidden = True
    names = [kind.name for kind in _KINDS]
    _add_list(book, lists, tables.KINDS_LIST, [*names, NO_RESULTS, NOT_READ])
    _add_list(book, lists, tables.CONDITIONS_LIST, common.CONDITION.choices)
    _add_list(book, lists, tables.UNITS_LIST, [*UNITS, RATIO])
    headed = [found for found in reading.found if found.raw.head or not found.tables]
    listed: list[tuple[Found, Source]] = []
    for number, found in enumerate((found for found in headed if found.kind != NO_RESULTS), 1):
        grid = _sheet(f"{number} {found.kind}")
        put_table(grid, 0, found, marks, _roles_list(book, lists, found.kind), _MOST_ROWS)
        grid.layout.frozen = 12, 1
        grid.layout.tab_color = _tab_color(grid, found)
        book.grids.append(grid)
        listed.append((found, Source(grid.name, 0, 0)))
    others, top = _sheet(OTHER_TABLES), 0
    for found in (found for found in headed if found.kind == NO_RESULTS):
        listed.append((found, Source(others.name, top, 0)))
        top = put_table(others, top, found, marks, _roles_list(book, lists, ""), _MOST_OTHER_ROWS) + 2
    if others.rows:
        book.grids.append(others)
    book.grids = [_overview(file_name, headline, ledger, marks, listed), *book.grids, lists]
    return book


def _tab_color(grid: Grid, found: Found) -> str | None:
    """Red for a sheet with a difference, and amber for one with something that was not read."""
    looks = {cell.look for cell in grid.all_cells()}
    if DIFFERS in looks:
        return theme.RED
    return "#FFC000" if UNREAD in looks or found.kind == NOT_READ else None


def _sheet(name: str) -> Grid:
    grid = Grid(name)
    grid.layout.gridlines = False
    return grid


def _add_list(book: Book, lists: Grid, name: str, choices: Sequence[str]) -> None:
    col = len(book.names)
    for row, choice in enumerate(choices):
        lists.put(row, col, Cell(choice))
    letters = column_letters(col)
    book.names[name] = f"{LISTS}!${letters}$1:${letters}${len(choices)}"


def _roles_list(book: Book, lists: Grid, kind_name: str) -> str:
    """Adds the list of every role, with those of the table's own kind first, and returns its name."""
    kinds = sorted(_KINDS, key=lambda kind: kind.name != kind_name)
    name = f"list_roles_{KINDS.index(kinds[0])}"
    if name not in book.names:
        _add_list(book, lists, name, list(dict.fromkeys(chain.from_iterable(kind.roles for kind in kinds))))
    return name


def _overview(name: str, headline: str, ledger: Ledger, marks: Marks, listed: list[tuple[Found, Source]]) -> Grid:
    grid = _sheet(OVERVIEW)
    grid.layout.columns = {(col, col): Line(width) for col, width in enumerate(_WIDTHS)}
    grid.put(0, 0, Cell(f"How ter-xl read {name}", look=TITLE))
    grid.put(1, 0, Cell(headline, look=BOLD))
    for row, step in enumerate(_STEPS, 3):
        grid.put(row, 0, Cell(step, look=GREY))
    legend = (
        ("You can change this", DROPDOWN),
        ("printed → recomputed", DIFFERS),
        ("Not read", UNREAD),
        ("Agrees", AGREES),
    )
    for col, (text, look) in enumerate(legend):
        grid.put(7, col, Cell(text, look=look))
    grid.put(8, 0, Cell("Not checked: left to a reviewer", look=UNCHECKED))
    differences = [
        (
            one.cell,
            marks.shown_at.get(one.cell),
            Cell(one.printed, decimals_format(one.decimals)),
            Cell(one.recomputed, decimals_format(one.decimals)),
            one.cause,
        )
        for one in ledger.differences
    ]
    unread = [
        (one.source, marks.shown_at.get(one.source), None, None, one.reason)
        for one in ledger.unread
        if one.stops != Stops.NEITHER
    ]
    warnings = [(problem.cell, None, None, None, problem.message) for problem in ledger.problems]
    found = [
        (one.raw.source, at, one.kind, float(len(one.raw.body)), one.remark or one.raw.title) for one, at in listed
    ]
    recomputed, unchecked = _covered(marks, listed)
    row = 10
    for headings, rows in (
        (("Differences", "Printed", "Recomputed", "Likely cause"), differences),
        (("Not read", "", "", "Why"), unread),
        (("Warnings", "", "", ""), warnings),
        (("Recomputed", "Column", "Results", "Formula"), recomputed),
        (("Left to check by hand", "Column", "Numbers", ""), unchecked),
        (("Tables", "Holds", "Rows", "Title or remark"), found),
    ):
        if rows:
            row = _put_list(grid, row, headings, rows) + 1
    return grid


def _covered(marks: Marks, listed: list[tuple[Found, Source]]) -> tuple[list[_Row], list[_Row]]:
    """The rows of two lists: each column and line that was recomputed, and each that was not."""
    recomputed: list[_Row] = []
    unchecked: list[_Row] = []
    for found, shown_at in listed:
        for column in marks.coverage.columns(found).values():
            if column.recomputed:
                recomputed.append(
                    (found.raw.source, shown_at, column.heading, float(len(column.recomputed)), column.formula)
                )
            if column.unchecked:
                unchecked.append(
                    (found.raw.source, shown_at, column.heading, float(len(column.unchecked)), _IN_NO_RESULT)
                )
    recomputed += [
        (result.printed.source, None, None, 1.0, result.words) for result in marks.coverage.results_in_text()
    ]
    unchecked += [(cell, None, None, None, _IN_NO_TABLE) for cell in marks.coverage.unchecked_in_text()]
    return recomputed, unchecked


def _put_list(grid: Grid, row: int, headings: Sequence[str], rows: Sequence[Sequence[object]]) -> int:
    """Puts a list on the overview, and returns the row after it.

    Each of `rows` starts with the lab's cell, and the place where that is shown.
    """
    for col, heading in enumerate(headings):
        grid.put(row, col, Cell(heading, look=HEADING))
    for cell, shown_at, *rest in rows:
        row += 1
        grid.put(row, 0, Cell(str(cell or ""), "@", _LINK if shown_at else _TEXT))
        if shown_at:
            grid.layout.links[row, 0] = f"internal:{shown_at}"
        for col, content in enumerate(rest, 1):
            grid.put(row, col, _cell(content, _TEXT if col == len(rest) else _NUMBER))
        texts = ((col, text) for col, text in enumerate((cell, *rest)) if not isinstance(text, Cell))
        lines = max(math.ceil(len(str(text or "")) * 1.05 / _WIDTHS[col]) for col, text in texts)
        grid.layout.rows[row] = Line(15 * max(lines, 1) + 1)
    return row + 1


def _cell(content: object, look: Look) -> Cell:
    if isinstance(content, Cell):
        return Cell(content.value, content.number_format, look)
    value: Content = content if isinstance(content, str | float) else None
    return Cell(value, look=look)

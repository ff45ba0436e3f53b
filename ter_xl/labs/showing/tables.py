"""Lays out one table of a lab's file as it was read, under its dropdowns."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.lines import is_title
from ter_xl.labs.model import Found
from ter_xl.labs.prover.ledger import Difference, Ledger, Stops, Unread
from ter_xl.labs.showing import form
from ter_xl.labs.showing.coverage import Coverage
from ter_xl.problems import listing
from ter_xl.report import theme
from ter_xl.sheets.grid import Area, Cell, Content, Grid, Line, Look, Source
from ter_xl.sheets.numbers import decimals_format

_BOX: Look = (("border", 1), ("border_color", "#D9D9D9"), ("valign", "vcenter"))
_CENTRED: Look = (*_BOX, ("align", "center"))
_WRAPPED: Look = (("text_wrap", True),)
BOLD: Look = (("bold", True), ("valign", "vcenter"))
GREY: Look = (("font_color", "#595959"), ("valign", "vcenter"))
TITLE: Look = (("bold", True), ("font_size", 13), ("font_color", theme.NAVY))
HEADING: Look = (*_CENTRED, *_WRAPPED, ("bold", True), ("font_color", "#FFFFFF"), ("bg_color", theme.NAVY))
DROPDOWN: Look = (*_CENTRED, *_WRAPPED, ("bg_color", "#FFF9E5"))
AGREES: Look = (*_CENTRED, ("bg_color", "#E2F0D9"))
DIFFERS: Look = (*_CENTRED, ("bold", True), ("font_color", "#FFFFFF"), ("bg_color", theme.RED))
UNREAD: Look = (*_CENTRED, ("bg_color", "#FFC000"))
UNCHECKED: Look = (*_CENTRED, ("bg_color", "#DDEBF7"))
_FORMULA: Look = (*_CENTRED, *_WRAPPED, ("italic", True), ("font_size", 9))
_LABEL_WIDTH, _NARROWEST, _WIDEST, _LINE_PT = 15, 11, 30, 15
# The first column also holds the dropdowns of the whole table.
_NARROWEST_FIRST = 15
KINDS_LIST, CONDITIONS_LIST, UNITS_LIST = "list_kinds", "list_conditions", "list_units"


@dataclass
class Marks:
    """What the check found, by the lab's cell."""

    recomputed: set[Source]
    differences: dict[Source, Difference]
    unread: dict[Source | str, Unread]
    coverage: Coverage
    # Where each of those is in the reading workbook.
    shown_at: dict[Source | str, Source] = field(default_factory=dict)

    @classmethod
    def of(cls, ledger: Ledger, coverage: Coverage) -> "Marks":
        unread = {one.source: one for one in ledger.unread if one.stops != Stops.NEITHER}
        return cls(
            {result.printed.source for result in ledger.results},
            {difference.cell: difference for difference in ledger.differences},
            unread,
            coverage,
        )


def put_table(grid: Grid, top: int, found: Found, marks: Marks, roles_list: str, most_rows: int) -> int:
    """Puts a table on a sheet from the row `top` down, and returns the row after it."""
    raw = found.raw
    grid.put(top, 0, Cell(f"The table at {raw.source}", look=TITLE))
    marks.shown_at[raw.source] = Source(grid.name, top, 0)
    grid.put(top + 1, 0, Cell(form.TITLE, look=BOLD))
    grid.put(top + 1, 1, Cell(raw.title[:300], look=GREY))
    widths = _widen(grid, found, most_rows)

    row = top + 2
    grid.put(row, 2, Cell(found.remark, look=BOLD if raw.source in marks.unread else GREY))
    for dropdowns in _dropdowns(found, roles_list):
        _put_dropdowns(grid, row, dropdowns, widths)
        # Each has a hidden row below it.
        row += 2
    _put_headings(grid, row, found, marks, widths)
    if covered := marks.coverage.columns(found):
        _put_formulas(grid, row + 1, [covered[col].formula for col in raw.columns], widths)
    return _put_rows(grid, row, found, marks, most_rows)


class _Dropdowns(NamedTuple):
    """One row of dropdowns."""

    label: str
    shown: list[str]
    # For each, whether it came from a mapping.
    mapped: list[bool]
    # The defined name of its list of choices.
    list_name: str


def _dropdowns(found: Found, roles_list: str) -> list[_Dropdowns]:
    columns, choice = found.raw.columns, found.raw.choice
    condition_names: list[str] = []
    units = {col: found.raw.unit(col) for col in columns}
    for table in found.tables:
        condition_names += filter(None, table.conditions())
        units |= table.units()
    conditions = listing(condition_names, 4)
    is_condition_mapped = conditions in (choice.condition, choice.fallback_condition)

    def by_column(label: str, as_read: dict[int, str], chosen: dict[int, str], list_name: str) -> _Dropdowns:
        shown = as_read | chosen
        return _Dropdowns(label, [shown.get(col, "") for col in columns], [col in chosen for col in columns], list_name)

    return [
        _Dropdowns(form.HOLDS, [found.kind], [bool(choice.kind)], KINDS_LIST),
        _Dropdowns(form.CONDITION, [conditions], [is_condition_mapped], CONDITIONS_LIST),
        by_column(form.ROLE, found.roles, choice.roles, roles_list),
        by_column(form.UNIT, units, choice.units, UNITS_LIST),
    ]


def _put_headings(grid: Grid, row: int, found: Found, marks: Marks, widths: list[float]) -> None:
    raw = found.raw
    grid.put(row, 0, Cell(form.HEADING, "@", HEADING))
    for at, col in enumerate(raw.columns, 1):
        is_unread = bool(found.tables) and any(item.source in marks.unread for item in raw.headings(col)[-1:])
        grid.put(row, at, Cell(raw.heading(col), "@", (*UNREAD, *_WRAPPED) if is_unread else HEADING))
    grid.layout.rows[row] = _tall_enough([raw.heading(col) for col in raw.columns], widths)


def _put_formulas(grid: Grid, row: int, formulas: list[str], widths: list[float]) -> None:
    grid.put(row, 0, Cell(form.FORMULA, look=BOLD))
    for col, formula in enumerate(formulas, 1):
        grid.put(row, col, Cell(formula and f"= {formula}", "@", _FORMULA))
    grid.layout.rows[row] = _tall_enough(formulas, widths)


def _put_dropdowns(grid: Grid, row: int, dropdowns: _Dropdowns, widths: list[float]) -> None:
    label, shown, mapped, list_name = dropdowns
    grid.put(row, 0, Cell(label, look=BOLD))
    grid.put(row + 1, 0, Cell(label + form.AS_READ, look=GREY))
    for col, (text, is_mapped) in enumerate(zip(shown, mapped, strict=True), 1):
        grid.put(row, col, Cell(text, "@", DROPDOWN))
        grid.put(row + 1, col, Cell(text + form.MAPPED if text and is_mapped else text, "@", GREY))
    grid.layout.rows[row] = _tall_enough(shown, widths)
    grid.layout.rows[row + 1] = Line(hidden=True)
    options = {"validate": "list", "value": f"={list_name}", "show_error": list_name != CONDITIONS_LIST}
    grid.layout.validations.append((Area(row, 1, row, len(shown)), options))


def _widen(grid: Grid, found: Found, most_rows: int) -> list[float]:
    """Makes the sheet's columns wide enough for this table too, and returns their widths."""
    widths: list[float] = []
    grid.layout.columns[0, 0] = Line(_LABEL_WIDTH)
    for at, col in enumerate(found.raw.columns, 1):
        texts = [item.text for item in found.raw.below(col)[:most_rows] if item.number is None]
        longest = max(map(len, (*texts, *found.raw.heading(col).split())), default=0)
        narrowest = _NARROWEST_FIRST if at == 1 else _NARROWEST
        before = grid.layout.columns.get((at, at), Line(narrowest)).size or 0
        widths.append(max(before, min(longest + 2, _WIDEST)))
        grid.layout.columns[at, at] = Line(widths[-1])
    return widths


def _tall_enough(texts: Sequence[str], widths: Sequence[float]) -> Line:
    lines = max((math.ceil(len(text) * 1.25 / width) for text, width in zip(texts, widths, strict=False)), default=1)
    return Line(_LINE_PT * min(max(lines, 1), 8) + 3)


def _put_rows(grid: Grid, heading_row: int, found: Found, marks: Marks, most_rows: int) -> int:
    raw = found.raw
    columns, covered = raw.columns, marks.coverage.columns(found)
    unchecked = set(chain.from_iterable(column.unchecked for column in covered.values()))
    row = heading_row + (2 if covered else 1)
    readings: dict[int, str] = {}
    for table in found.tables:
        readings |= {id(line): text for line, text in table.row_readings()}
    if readings:
        grid.put(heading_row, len(columns) + 1, Cell(form.READ_AS, look=HEADING))
        grid.layout.columns[len(columns) + 1, len(columns) + 1] = Line(min(max(map(len, readings.values())) + 2, 60))
    for line in raw.body[:most_rows]:
        first = line[min(line)]
        is_upright = len({item.source.row for item in line.values()}) == 1 or is_title(line)
        grid.put(row, 0, Cell(f"row {first.source.row + 1}" if is_upright else None, look=GREY))
        if is_title(line):
            grid.put(row, 1, Cell(first.text, "@", BOLD))
        else:
            for at, col in enumerate(columns, 1):
                _put_cell(grid, row, at, line.get(col), marks, unchecked)
        grid.put(row, len(columns) + 1, Cell(readings.get(id(line)), "@", GREY))
        row += 1
    if len(raw.body) > most_rows:
        grid.put(row, 1, Cell(f"and {len(raw.body) - most_rows:,} more rows", look=GREY))
        row += 1
    return row


def _put_cell(grid: Grid, row: int, col: int, item: Item | None, marks: Marks, unchecked: set[Source]) -> None:
    if item is None:
        grid.put(row, col, Cell(None, look=_CENTRED))
        return
    is_plain_number = item.number is not None and not item.mark and "%" not in item.text and item.digits < 10
    content: Content = item.number if is_plain_number else item.text
    style = item.cell.number_format if isinstance(item.cell.value, float) else decimals_format(item.decimals)
    look = AGREES if item.source in marks.recomputed else UNCHECKED if item.source in unchecked else _CENTRED
    if difference := marks.differences.get(item.source):
        digits = f".{difference.decimals}f"
        content, look = f"{difference.printed:{digits}} → {difference.recomputed:{digits}}", DIFFERS
        grid.layout.comments[row, col] = difference.message, "ter-xl"
        width = grid.layout.columns[col, col].size or 0
        grid.layout.columns[col, col] = Line(max(width, len(content) + 2))
    elif unread := marks.unread.get(item.source):
        look = UNREAD
        grid.layout.comments[row, col] = unread.reason, "ter-xl"
    if look in (DIFFERS, UNREAD):
        marks.shown_at[item.source] = Source(grid.name, row, col)
    grid.put(row, col, Cell(content, "@" if isinstance(content, str) else style, look))

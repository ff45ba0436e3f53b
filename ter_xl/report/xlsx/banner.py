"""The line on each sheet of results that says whether it still follows from the inputs.

The hidden record sheet holds the inputs' fingerprint, a copy of them, and formulas that compare the two.
"""

from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby, product
from xml.etree.ElementTree import Element, SubElement

from ter_xl.report import model, theme
from ter_xl.report.xlsx.addresses import reference, span
from ter_xl.report.xlsx.layout import BANNER_ROW
from ter_xl.sheets.grid import Area, Cell, Grid, Look, column_letters, quoted
from ter_xl.template.tables import Table

RECORD = "ter-xl record"
_UP_TO_DATE = "Up to date with the input sheets."
_EDITED = "OUT OF DATE: an input was edited. The marks and the verdict are those of the last run. Run ter-xl again."
_OLD = "OUT OF DATE: these are old results, from an earlier run. They are never refreshed. Do not use their verdict."
# On the record: how many inputs were edited since the run, and the run's fingerprint.
_EDITS, _FINGERPRINT = (RECORD, 0, 1), (RECORD, 0, 2)
_COPY_COLUMN = 6
_ALARM: Look = (("font_size", 9), ("font_color", "#FFFFFF"), ("bg_color", theme.RED), ("bold", True))
_FADED: Look = (("font_color", theme.GREY), ("italic", True), ("text_wrap", True), ("valign", "vcenter"))
# Only a verdict is set in this size.
_VERDICT_PT = 10 * theme.TEXTS[model.GOOD].size
_ALARM_RULE = (
    '<dxf><font><b/><color rgb="FFFFFFFF"/></font>'
    f'<fill><patternFill><bgColor rgb="FF{theme.RED[1:]}"/></patternFill></fill></dxf>'
)


def add_banner(grid: Grid, columns: int, fingerprint: str) -> None:
    """A sheet that is copied to another workbook finds another fingerprint there, or none."""
    of_this_run = f'IFERROR({reference(_FINGERPRINT)}="{fingerprint}",1=0)'
    formula = f'=IF({of_this_run},IF(IFERROR({reference(_EDITS)},1)=0,"{_UP_TO_DATE}","{_EDITED}"),"{_OLD}")'
    cell = grid.rows[BANNER_ROW][0]
    cell.value, cell.formula = _UP_TO_DATE, formula
    rules = Element("conditionalFormatting", sqref=span(("", BANNER_ROW, 0), ("", BANNER_ROW, columns - 1)))
    rule = SubElement(rules, "cfRule", type="expression", dxfId=_ALARM_RULE, priority="1")
    SubElement(rule, "formula").text = f'LEFT($A${BANNER_ROW + 1},3)="OUT"'
    grid.layout.carried.append(rules)


def banner_row(grid: Grid) -> int | None:
    """Where a sheet has a banner, which shows that it holds results whatever it is called."""
    # Rows may have been inserted above it.
    for row in range(BANNER_ROW + 10):
        cell = grid.rows.get(row, {}).get(0)
        if cell and (_UP_TO_DATE in cell.formula if cell.formula else cell.value in (_UP_TO_DATE, _EDITED, _OLD)):
            return row
    return None


def retire(grid: Grid, row: int) -> bool:
    """Makes a sheet of earlier results say so. Returns whether it did not yet.

    Its formulas give way to their values, since the cells that they read will move.
    """
    banner = grid.rows[row][0]
    if banner.value == _OLD and not banner.formula:
        return False
    for cells in grid.rows.values():
        for col, cell in cells.items():
            if cell.formula:
                cells[col] = replace(cell, formula=None, fault=cell.fault if cell.text.startswith("#") else None)
            elif ("font_size", _VERDICT_PT) in cell.look and isinstance(cell.value, str):
                cells[col] = Cell(f"Of an earlier run: {cell.value}", look=_FADED)
    grid.put(row, 0, Cell(_OLD, look=_ALARM))
    layout = grid.layout
    layout.arrays, layout.tab_color = {}, theme.RED
    layout.links = {place: target for place, target in layout.links.items() if not target.startswith("internal:")}
    return True


def watch(record: Grid, tables: Iterable[Table], fingerprint: str) -> None:
    """Add to the record what the banners read."""
    checks: list[str] = []
    free = _COPY_COLUMN
    for table in tables:
        free = _watch(record, table, free, checks)
    for row, check in enumerate(checks):
        record.put(row, _COPY_COLUMN - 1, Cell(0.0, formula=f"=IFERROR({check},1)"))
    total = f"=SUM({span((RECORD, 0, _COPY_COLUMN - 1), (RECORD, max(len(checks) - 1, 0), _COPY_COLUMN - 1), RECORD)})"
    record.put(*_EDITS[1:], Cell(0.0, formula=total))
    record.put(*_FINGERPRINT[1:], Cell(fingerprint))


def _watch(record: Grid, table: Table, free: int, checks: list[str]) -> int:
    """Copies what was read of a sheet, and adds formulas that are 0 while it stays so. Returns the next free column."""
    grid, top = table.grid, table.heading_row
    sheet = quoted(grid.name)
    for area in _watched_areas(table):
        _, left, bottom, right = area
        if free + right - left >= 16_384:
            break
        _copy(grid, area, record, free)
        copy = span((RECORD, 0, free), (RECORD, bottom - top, free + right - left), RECORD)
        # Compared as text, since a blank would equal 0.
        checks.append(f'SUMPRODUCT(--({span((grid.name, top, left), (grid.name, bottom, right))}&""<>{copy}&""))')
        if left in table.used_columns:
            used = sum(_counts(grid, row, col) for row, col in product(grid.rows, range(left, right + 1)))
            checks.append(f"ABS(COUNTA({sheet}!{column_letters(left)}:{column_letters(right)})-{used})")
        free += right - left + 1
    headings = sum(_counts(grid, top, col) for col in grid.rows[top])
    checks.append(f"ABS(COUNTA({sheet}!{top + 1}:{top + 1})-{headings})")
    return free


def _watched_areas(table: Table) -> list[Area]:
    """Each run of columns that were read, down to the last row in use; and the heading of each other column."""
    grid, top = table.grid, table.heading_row
    read = sorted(table.used_columns)
    runs = [[col for _, col in run] for _, run in groupby(enumerate(read), lambda pair: pair[1] - pair[0])]
    # Not from `filled`, which lacks the rows that this run has added.
    used_rows = (row for row in sorted(grid.rows, reverse=True) if any(_counts(grid, row, col) for col in read))
    bottom = max(top, next(used_rows, top))
    unread = [col for col in table.others if col not in read][:200]
    return [*(Area(top, run[0], bottom, run[-1]) for run in runs), *(Area(top, col, top, col) for col in unread)]


def _copy(grid: Grid, area: Area, record: Grid, first_col: int) -> None:
    """Puts the values of an area at the top of the record."""
    top, left, bottom, right = area
    for row in grid.rows.keys() & range(top, bottom + 1):
        for col, cell in grid.rows[row].items():
            if left <= col <= right and cell.value is not None and _counts(grid, row, col):
                record.put(row - top, first_col + col - left, replace(cell, formula=None) if cell.formula else cell)


def _counts(grid: Grid, row: int, col: int) -> bool:
    """Whether Excel's COUNTA counts this cell."""
    cell = grid.rows[row].get(col)
    if cell is None or cell.formula or cell.fault:
        return cell is not None
    return grid.layout.in_array(row, col) if cell.value == "" else cell.value is not None

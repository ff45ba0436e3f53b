"""Turns a planned sheet into cells: formulas get their addresses, and roles and marks become looks."""

from collections.abc import Iterator
from functools import cache

from ter_xl.report import model, theme
from ter_xl.report.xlsx.addresses import LONGEST_FORMULA, Addresses, reference
from ter_xl.report.xlsx.layout import BANNER_ROW, PIXELS_PER_DIGIT, PlacedRow, Plan
from ter_xl.rules.rounding import denoised
from ter_xl.sheets.grid import Area, Cell, Grid, Line, Look, Source
from ter_xl.sheets.numbers import decimals_format

# Excel's limit for a sheet.
_MOST_LINKS = 60_000
_TITLE: Look = (
    ("bold", True),
    ("font_size", 14),
    ("font_color", theme.NAVY),
    ("text_wrap", True),
    ("valign", "vcenter"),
)
_BANNER: Look = (("font_size", 9), ("font_color", theme.GREY), ("valign", "vcenter"))


def to_grid(plan: Plan, addresses: Addresses) -> Grid:
    grid = frame_of(plan, addresses)
    grid.rows = dict(rows_of(plan, grid, addresses))
    return grid


def frame_of(plan: Plan, addresses: Addresses) -> Grid:
    """The sheet without the cells of its tables. The line below the title is left blank, for the banner."""
    grid = Grid(plan.name)
    layout = grid.layout
    layout.gridlines = False
    layout.columns = {(col, col): Line(width - 5 / PIXELS_PER_DIGIT) for col, width in enumerate(plan.widths)}
    layout.rows = {row: _row_line(height_pt) for row, height_pt in plan.heights.items()}
    layout.charts = len(plan.charts)
    if plan.label_columns:
        layout.frozen = plan.head_rows, 0
    _across(grid, plan, 0, 0, Cell(plan.title, look=_TITLE))
    _across(grid, plan, BANNER_ROW, 0, Cell(None, look=_BANNER))
    for row, first, text in plan.texts:
        _across(grid, plan, row, first, Cell(text.text, look=_text_look(text.style, first > 0)))
    for placed in plan.rows:
        _add_merges_and_links(grid, placed, addresses)
    return grid


def _add_merges_and_links(grid: Grid, placed: PlacedRow, addresses: Addresses) -> None:
    _, row, cells, edges = placed
    for at, cell in enumerate(cells):
        if cell is None:
            continue
        first, last = edges[at], edges[at + cell.cols] - 1
        if last > first or cell.rows > 1:
            grid.merges.append(Area(row, first, row + cell.rows - 1, last))
        if cell.link and len(grid.layout.links) < _MOST_LINKS:
            target = cell.link[:3] if isinstance(cell.link, Source) else addresses[cell.link]
            grid.layout.links[row, first] = f"internal:{reference(target)}"


def rows_of(plan: Plan, frame: Grid, addresses: Addresses) -> Iterator[tuple[int, dict[int, Cell]]]:
    """Every row of the sheet in turn, each made only when it is asked for."""
    placed_rows = iter(plan.rows)
    placed = next(placed_rows, None)
    for row in range(plan.last_row):
        cells = dict(frame.rows.get(row, ()))
        if placed and placed.row == row:
            for col, cell in zip(placed.edges, placed.cells, strict=False):
                if cell:
                    cells[col] = _to_cell(cell, addresses, plan.name)
            placed = next(placed_rows, None)
        yield row, cells


def _to_cell(cell: model.Cell, addresses: Addresses, sheet: str) -> Cell:
    value, formula = cell.value, None
    if cell.formula:
        value = denoised(value) if type(value) is float else value
        formula = "=" + addresses.formula(cell.formula, sheet)
        if len(formula) > LONGEST_FORMULA:
            formula = None
    return Cell(value, *_style(cell.role, cell.marks, cell.decimals, cell.prefix, type(value) is str), formula)


def _across(grid: Grid, plan: Plan, row: int, first: int, cell: Cell) -> None:
    grid.put(row, first, cell)
    if plan.page_columns - 1 > first:
        grid.merges.append(Area(row, first, row, plan.page_columns - 1))


@cache
def _row_line(height_pt: float) -> Line:
    return Line(height_pt)


def _look(ink: theme.Ink, **more: object) -> Look:
    look = {
        "font_size": round(10 * ink.size * 2) / 2,
        "font_color": ink.color,
        "bg_color": ink.fill,
        "bold": ink.bold,
        "italic": ink.italic,
        "align": "left" if ink.left else "center",
        "valign": "vcenter",
        **more,
    }
    return tuple((name, value) for name, value in look.items() if value)


@cache
def _text_look(style: str, beside_sample: bool) -> Look:
    ink = theme.TEXTS[style]
    return _look(ink, text_wrap=True, indent=int(beside_sample or bool(ink.fill)))


@cache
def _style(role: str, marks: int, decimals: int | None, prefix: str, is_text: bool) -> tuple[str, Look]:
    digits = decimals_format(decimals)
    suffix = "" if is_text else model.Cell(0.0, marks=marks).suffix
    number_format = (f'"{prefix}"' if prefix and not is_text else "") + digits + (f'"{suffix}"' if suffix else "")
    ink = theme.ink(role, marks)
    return number_format, _look(ink, border=1, border_color=theme.RULE, text_wrap=is_text, indent=int(ink.left))

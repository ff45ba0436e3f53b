"""Places a section on a sheet: columns, rows, and page breaks that keep bands whole."""

import math
import re
from dataclasses import dataclass, field
from itertools import accumulate, pairwise, zip_longest
from typing import NamedTuple

from ter_xl.report import measure, model
from ter_xl.report.model import Bars, Key, Row, Scatter, Section, Table, Text
from ter_xl.report.theme import TEXTS
from ter_xl.sheets.grid import too_large

# Text is 10 pt and Excel's column unit is a digit of 11 pt, which leaves a tenth to spare.
PIXELS_PER_DIGIT = 7
PAGE_WIDTH_PX, PAGE_HEIGHT_PT = 975, 520
SMALLEST_SCALE = 0.7
ROW_PT, LINE_PT, TALLEST_PT = 15.0, 13.2, 409.0
BANNER_ROW = 1
BARS_ROWS, SCATTER_ROWS = 12, 22
_TEXT_DIGITS, _MIXED_DIGITS = 148, 180
_LAST_ROW = 1_048_000


class PlacedRow(NamedTuple):
    """A row of a table on its sheet."""

    sheet: str
    row: int
    cells: Row
    # The first sheet column of each cell, and the column after the last.
    edges: list[int]


@dataclass
class Plan:
    name: str
    title: str
    widths: list[float]
    # How many columns fit across the first page, and so carry running text.
    page_columns: int
    scale: float
    rows: list[PlacedRow] = field(default_factory=list)
    texts: list[tuple[int, int, Text]] = field(default_factory=list)
    charts: list[tuple[int, int, Bars | Scatter]] = field(default_factory=list)
    heights: dict[int, float] = field(default_factory=dict)
    breaks: list[int] = field(default_factory=list)
    # The rows and columns that are frozen on screen and repeated in print.
    head_rows: int = 1
    label_columns: int = 0
    last_row: int = 0


def sheet_name(wanted: str, taken: set[str]) -> str:
    """A valid name that is not taken, whatever its case; it is then taken."""
    base = re.sub(r"[\[\]:*?/\\\x00-\x1f]", " ", wanted).strip(" '") or "Sheet"
    name, number = _clipped(base, 31), 1
    while name.casefold() in taken or name.casefold() == "history":
        number += 1
        name = f"{_clipped(base, 28 - len(str(number)))} ({number})"
    taken.add(name.casefold())
    return name


def _clipped(name: str, units: int) -> str:
    """A name cut to this length. Excel counts UTF-16 units."""
    return name.encode("utf-16-le", "ignore")[: 2 * units].decode("utf-16-le", "ignore").strip(" '")


def plan(section: Section, name: str) -> Plan:
    tables = [element for element in section.elements if isinstance(element, Table)]
    wanted = {table: measure.column_widths(table, 60.0 if section.mixed else 40.0) for table in tables}
    widths = _of_widest(list(wanted.values())) if section.mixed else _widest_of_each(list(wanted.values()))
    widths = _with_room_for_text(widths, section.mixed)
    is_one_table = len(tables) == 1 and section.elements[0] is tables[0] and not section.title
    title = tables[0].caption if is_one_table else section.title or section.name
    result = Plan(name, title, widths, *_fit_to_page(widths))
    placer = _Placer(result, is_one_table)
    for element, following in zip_longest(section.elements, section.elements[1:]):
        if isinstance(element, Table):
            if isinstance(following, Scatter):
                placer.make_room((SCATTER_ROWS + 3) * ROW_PT)
            placer.table(element, _spans(wanted[element], widths) if section.mixed else list(range(element.width + 1)))
        elif isinstance(element, Text | Key):
            placer.text(element)
        elif isinstance(element, Bars | Scatter):
            placer.chart(element)
    result.last_row = placer.row
    if placer.row > _LAST_ROW:
        raise too_large(f"The sheet {name} would have", _LAST_ROW, "rows")
    return result


def _of_widest(wanted: list[list[float]]) -> list[float]:
    """The widths of the table with the most columns. Its texts wrap, so they are narrowed to fit one page."""
    widths = max(wanted, key=len)
    cap = max(widths)
    while sum(min(width, cap) + 1 for width in widths) > _MIXED_DIGITS and cap > 12:
        cap -= 1
    return [min(width, cap) for width in widths]


def _widest_of_each(wanted: list[list[float]]) -> list[float]:
    return [max(widths) for widths in zip_longest(*wanted, fillvalue=0.0)]


def _with_room_for_text(widths: list[float], is_mixed: bool) -> list[float]:
    """The widths with a narrow table widened a little, and a last, empty column that gives running text room."""
    widths = [math.ceil(width) for width in widths or [12.0]]
    if sum(widths) >= _TEXT_DIGITS:
        return widths
    growth = _TEXT_DIGITS / sum(widths) if is_mixed else min(_TEXT_DIGITS / sum(widths), 1.3)
    widths = [math.ceil(width * growth) for width in widths]
    left = _TEXT_DIGITS - sum(widths)
    return [*widths, left] if left > 4 else widths


def _fit_to_page(widths: list[float]) -> tuple[int, float]:
    """How many columns fit across a page, and the scale at which it prints."""
    columns = sum(edge * PIXELS_PER_DIGIT * SMALLEST_SCALE <= PAGE_WIDTH_PX for edge in accumulate(widths))
    scale = PAGE_WIDTH_PX / (sum(widths) * PIXELS_PER_DIGIT)
    return max(columns, 1), max(SMALLEST_SCALE, min(1.0, scale))


def _spans(wanted: list[float], widths: list[float]) -> list[int]:
    """The edges, in sheet columns, of a table that has fewer columns than its sheet."""
    edges = [0]
    for number, width in enumerate(wanted):
        end, latest = edges[-1] + 1, len(widths) - (len(wanted) - number - 1)
        while end < latest and sum(widths[edges[-1] : end]) < width * 0.8:
            end += 1
        edges.append(end)
    return edges


class _Placer:
    def __init__(self, result: Plan, single: bool) -> None:
        self.plan = result
        # A sheet with one table repeats its headings in print; any other writes them again.
        self.single = single
        self.row = BANNER_ROW + 1
        self.page_pt = PAGE_HEIGHT_PT / result.scale * 0.98
        self.room = sum(result.widths[: result.page_columns])
        result.heights[0] = self.repeated_pt = 6 + 18.0 * measure.line_count(result.title, self.room / 1.4)
        self.used_pt = self.repeated_pt + ROW_PT
        self.last_kind: type = Text
        self.table_corner = 0, 0

    def advance(self, height_pt: float) -> None:
        if height_pt != ROW_PT:
            self.plan.heights[self.row] = min(height_pt, TALLEST_PT)
        self.used_pt += height_pt
        self.row += 1

    def make_room(self, height_pt: float) -> bool:
        """Start a new page unless this much fits."""
        if self.used_pt + height_pt <= self.page_pt or self.used_pt <= self.repeated_pt + ROW_PT:
            return False
        self.plan.breaks.append(self.row)
        self.used_pt = self.repeated_pt
        return True

    def text(self, element: Text | Key) -> None:
        text, first = (Text(element.meaning), 1) if isinstance(element, Key) else (element, 0)
        ink = TEXTS[text.style]
        if self.last_kind is not type(element) or ink.bold:
            self.advance(7.0)
        self.last_kind = type(element)
        room = (self.room - sum(self.plan.widths[:first])) / ink.size * 1.05
        # A row cannot be taller than about thirty lines.
        for piece in _pieces(text.text, room):
            height_pt = measure.line_count(piece, room) * LINE_PT * ink.size + (12 if ink.fill else 2)
            self.make_room(height_pt + (3 * ROW_PT if text.style == model.SUBTITLE else 0))
            if isinstance(element, Key):
                self.plan.rows.append(PlacedRow(self.plan.name, self.row, [element.sample], [0, 1]))
            self.plan.texts.append((self.row, first, text._replace(text=piece)))
            self.advance(max(height_pt, ROW_PT))

    def table(self, table: Table, edges: list[int]) -> None:
        widths = [sum(self.plan.widths[start:end]) for start, end in pairwise(edges)]
        head = _heights(table.head, widths)
        bands = [_heights(band, widths) for band in table.bands]
        if self.single:
            self.rows(table.head, head, edges)
            self.plan.head_rows, self.plan.label_columns = self.row, table.labels
            self.repeated_pt = self.used_pt
        else:
            whole = sum(head) + sum(map(sum, bands)) + 30
            self.make_room(whole if whole < self.page_pt * 0.6 else sum(head) + sum(map(sum, bands[:3])) + 30)
            self.text(Text(table.caption, model.SUBTITLE))
            self.table_corner = self.row, edges[-1]
            self.rows(table.head, head, edges)
        for band, heights in zip(table.bands, bands, strict=True):
            if self.make_room(sum(heights)) and not self.single:
                self.text(Text(f"{table.caption}, continued", model.SUBTITLE))
                self.rows(table.head, head, edges)
            self.rows(band, heights, edges)
        self.last_kind = Table

    def rows(self, band: list[Row], heights: list[float], edges: list[int]) -> None:
        for row, height_pt in zip(band, heights, strict=True):
            self.plan.rows.append(PlacedRow(self.plan.name, self.row, row, edges))
            self.advance(height_pt)

    def chart(self, element: Bars | Scatter) -> None:
        """A plot stands beside the table before it, and bars below it."""
        if isinstance(element, Scatter):
            top, col = self.table_corner
            bottom = top + SCATTER_ROWS
        else:
            self.advance(7.0)
            self.make_room(BARS_ROWS * ROW_PT)
            top, col, bottom = self.row, 0, self.row + BARS_ROWS
        self.plan.charts.append((top, col, element))
        while self.row < bottom:
            self.advance(ROW_PT)


def _heights(band: list[Row], widths: list[float]) -> list[float]:
    return [ROW_PT if lines == 1 else lines * LINE_PT + 3 for lines in measure.row_lines(band, widths)]


def _pieces(text: str, room: float) -> list[str]:
    if measure.line_count(text, room) <= 28 or len(text) < 2:
        return [text]
    middle = len(text) // 2
    cut = max(text.rfind("\n", 1, middle), text.rfind(" ", 1, middle)) + 1 or middle
    return [*_pieces(text[:cut], room), *_pieces(text[cut:], room)]

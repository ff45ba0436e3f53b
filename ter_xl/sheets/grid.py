"""The one form that every file is read into: sparse grids of addressed cells."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from functools import cached_property, lru_cache
from itertools import chain
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from ter_xl import sizes
from ter_xl.names import tidy
from ter_xl.problems import Code, UnusableError

Content = str | float | bool | date | time | timedelta | None
# Font, fill, border and alignment, as XlsxWriter's format properties.
Look = tuple[tuple[str, Any], ...]
# Why a formula's saved result is not used: there is none, it is out of date, it comes from blank cells,
# or it is a 0 that cannot be traced to anything typed.
UNCALCULATED, STALE, FROM_BLANKS, UNTRACED = "uncalculated", "stale", "from blanks", "untraced"
LAST_ROW, LAST_COLUMN = 1_048_575, 16_383
PRINT_AREA, PRINT_TITLES = PRINT_NAMES = "_xlnm.Print_Area", "_xlnm.Print_Titles"
ERRORS = ("#REF!", "#DIV/0!", "#VALUE!", "#N/A", "#NAME?", "#NUM!", "#NULL!")
_CORNER = re.compile(r"\$?(?P<col>[A-Z]{1,3})?\$?(?P<row>\d+)?")


@lru_cache(maxsize=16384)
def column_letters(col: int) -> str:
    return (column_letters(col // 26 - 1) if col >= 26 else "") + chr(65 + col % 26)


@lru_cache(maxsize=16384)
def column_number(letters: str) -> int:
    """0 for A."""
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(f"{letters} is no column")
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters.upper()))) - 1


@lru_cache(maxsize=1024)
def quoted(sheet: str) -> str:
    """The sheet's name as a reference spells it."""
    if re.fullmatch(r"[A-Za-z][a-z]{3,}", sheet) and sheet.lower() not in ("true", "false"):
        return sheet
    if re.fullmatch(r"[A-Za-z]{4,}[0-9]+", sheet):
        return sheet
    return "'" + sheet.replace("'", "''") + "'"


class Source(NamedTuple):
    """Where a cell is. Rows and columns count from 0."""

    sheet: str
    row: int
    col: int
    # In a document, `sheet` names the page and table.
    in_document: bool = False

    def __str__(self) -> str:
        if self.in_document:
            return f"{self.sheet}, row {self.row + 1}, column {self.col + 1}"
        return f"{quoted(self.sheet)}!{column_letters(self.col)}{self.row + 1}"


class Area(NamedTuple):
    """A rectangle of cells, both ends included."""

    top: int
    left: int
    bottom: int
    right: int


@lru_cache(maxsize=4096)
def area_of(reference: str) -> Area:
    """The area of a reference such as "B2", "$B$2:D9", "B:D" or "2:9"."""
    corners = [_CORNER.fullmatch(corner) for corner in reference.upper().split(":", 1)]
    first, last = corners[0], corners[-1]
    if not (first and first[0] and last and last[0]):
        raise ValueError(f"{reference} is no range of cells")
    top, bottom = int(first["row"] or 1) - 1, int(last["row"] or LAST_ROW + 1) - 1
    return Area(top, column_number(first["col"] or "A"), bottom, column_number(last["col"] or "XFD"))


class Box(NamedTuple):
    """A rectangle on a page of a PDF, in the page's own points. Pages count from 0."""

    page: int
    left: float
    bottom: float
    right: float
    top: float


@dataclass(slots=True)
class Cell:
    value: Content
    number_format: str = "General"
    look: Look = ()
    formula: str | None = None
    # An Excel error such as "#REF!", or one of the four above. Such a cell has no value, and is not blank.
    fault: str | None = None
    # The number that Excel shows, where the fault is FROM_BLANKS or UNTRACED.
    cached: float | None = None
    # If the text changes its font midway: that text, and its runs as XML.
    rich: tuple[str, str] | None = None

    @property
    def text(self) -> str:
        value = self.value
        if isinstance(value, str):
            return tidy(value)
        if value is None:
            return self.fault or ""
        if isinstance(value, float):
            return f"{value:.15g}"
        return str(value).removesuffix(" 00:00:00")

    @property
    def blank(self) -> bool:
        value = self.value
        return self.fault is None if value is None else isinstance(value, str) and not tidy(value)


class Line(NamedTuple):
    """The size and state of a row or column."""

    size: float | None = None
    hidden: bool = False
    number_format: str = "General"
    look: Look = ()
    # How deep it lies in Excel's grouping. A folded group's lines are `hidden`, and the line after it `collapsed`.
    level: int = 0
    collapsed: bool = False


@dataclass
class Layout:
    """What a sheet holds besides its cells, kept so that it can be written again."""

    rows: dict[int, Line] = field(default_factory=dict)
    columns: dict[tuple[int, int], Line] = field(default_factory=dict)
    comments: dict[tuple[int, int], tuple[str, str]] = field(default_factory=dict)
    links: dict[tuple[int, int], str] = field(default_factory=dict)
    arrays: dict[tuple[int, int], Area] = field(default_factory=dict)
    # The array formulas that spill as far as they need.
    spills: set[tuple[int, int]] = field(default_factory=set)
    # Dropdowns and prompts of our own making, with XlsxWriter's options.
    validations: list[tuple[Area, dict[str, Any]]] = field(default_factory=list)
    autofilter: Area | None = None
    # What is written again as it was read, as XML: dropdowns, conditional formats, filter, page setup.
    carried: list[Element] = field(default_factory=list)
    tables: list[Element] = field(default_factory=list)
    frozen: tuple[int, int] = (0, 0)
    hidden: bool = False
    # Hidden so that Excel's Unhide does not list it.
    very_hidden: bool = False
    gridlines: bool = True
    zoom: int = 100
    tab_color: str | None = None
    # How many charts it has, which are not written again.
    charts: int = 0

    def in_array(self, row: int, col: int) -> bool:
        return any(top <= row <= bottom and left <= col <= right for top, left, bottom, right in self.arrays.values())

    def find(self, tag: str) -> list[Element]:
        """The carried elements with this tag, at any depth."""
        return list(chain.from_iterable(element.iter(tag) for element in self.carried))


@dataclass
class Grid:
    name: str
    rows: dict[int, dict[int, Cell]] = field(default_factory=dict)
    merges: list[Area] = field(default_factory=list)
    layout: Layout = field(default_factory=Layout)
    in_document: bool = False
    # In a document: the lines of text between the table before and this one.
    lead: list[str] = field(default_factory=list)
    # And after its last table, those that follow.
    tail: list[str] = field(default_factory=list)
    # In a PDF: where each cell is by (row, column), and each line of `lead` and `tail` by its text.
    boxes: dict[tuple[int, int] | str, Box] = field(default_factory=dict)

    @classmethod
    def of(cls, name: str, rows: Iterable[Sequence[Content]], in_document: bool = False) -> "Grid":
        grid = cls(name, in_document=in_document)
        for row, values in enumerate(rows):
            for col, value in enumerate(values):
                if value is not None and value != "":
                    grid.put(row, col, Cell(float(value) if type(value) is int else value))
        return grid

    def put(self, row: int, col: int, cell: Cell) -> None:
        self.rows.setdefault(row, {})[col] = cell

    def source(self, row: int, col: int) -> Source:
        """The address of the cell that holds what is seen at this place."""
        if self.merges:
            row, col = self._anchors.get((row, col), (row, col))
        return Source(self.name, row, col, self.in_document)

    def all_cells(self) -> Iterator[Cell]:
        return chain.from_iterable(cells.values() for cells in self.rows.values())

    @cached_property
    def filled(self) -> dict[int, dict[int, Cell]]:
        """The cells that are not blank, in row order, with merged ranges filled."""
        if not self.merges:
            return self._typed
        filled = {row: dict(cells) for row, cells in self._typed.items()}
        for (row, col), (top, left) in self._anchors.items():
            filled[row][col] = self._typed[top][left]
        return filled

    @cached_property
    def _typed(self) -> dict[int, dict[int, Cell]]:
        rows = ((r, {c: x for c, x in self.rows[r].items() if not x.blank}) for r in sorted(self.rows))
        return {row: cells for row, cells in rows if cells}

    @cached_property
    def _anchors(self) -> dict[tuple[int, int], tuple[int, int]]:
        # Only rows and columns in use are filled, so that a merge over a whole sheet costs nothing.
        rows = list(self._typed)
        cols = sorted(set(chain.from_iterable(self._typed.values()))) if self.merges else []
        anchors = {}
        for top, left, bottom, right in self.merges:
            if left not in self._typed.get(top, ()):
                continue
            across = cols[bisect_left(cols, left) : bisect_right(cols, right)]
            for row in rows[bisect_left(rows, top) : bisect_right(rows, bottom)]:
                # A value left under a merge is still the user's value.
                anchors.update({(row, col): (top, left) for col in across if col not in self._typed[row]})
                if len(anchors) > sizes.CELLS:
                    raise too_large(f"The merged cells of {self.name} cover", sizes.CELLS, "cells")
        return anchors


class Part(NamedTuple):
    """A file within an xlsx package that is written again as it was read."""

    name: str
    content: bytes
    content_type: str = ""
    # The list of relationships that points to it, and as what; empty if another carried part does.
    listed_in: str = ""
    relation: str = ""


@dataclass
class Book:
    grids: list[Grid]
    # Defined names, as "Name" or "Sheet!Name", with their formulas.
    names: dict[str, str] = field(default_factory=dict)
    # What the file holds that a Book cannot, by sheet ("" for the file): "a picture", "macros".
    extras: set[tuple[str, str]] = field(default_factory=set)
    dates_1904: bool = False
    # Parts of a document that may hold results and could not be read: (where, reason and remedy).
    unread: list[tuple[str, str]] = field(default_factory=list)
    # Where it has pictures that hold no results.
    pictures: list[str] = field(default_factory=list)
    hidden_names: set[str] = field(default_factory=set)
    # Author, subject and so on, by XlsxWriter's names.
    properties: dict[str, str] = field(default_factory=dict)
    # Custom properties and sensitivity labels.
    parts: list[Part] = field(default_factory=list)


def is_format_number(attribute: str) -> bool:
    """Whether this attribute of a carried element holds a format: in a file its number, and here its XML."""
    return attribute.endswith(("dxfId", "DxfId"))


def too_large(subject: str, limit: int, things: str, cell: object = None) -> UnusableError:
    message = f"{subject} more than {limit:,} {things}, which is the limit. Split the work into several files."
    return UnusableError(Code.TOO_LARGE.at(cell, message))

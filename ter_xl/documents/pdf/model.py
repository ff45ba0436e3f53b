"""The things on a page.

Lengths are in points, with x to the right and y downward as the text is read. A point is the complex number
x + iy, so that a quarter turn of the page is a multiplication.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from operator import attrgetter
from typing import NamedTuple

from ter_xl.sheets.grid import Area, Box

TURNS = (1, 1j, -1, -1j)


class Word(NamedTuple):
    """Characters that were drawn together, with no gap. `left`, `right` and `baseline` are as it is read."""

    text: str
    left: float
    right: float
    baseline: float
    size: float
    after_space: bool
    # The quarter turns of the page that set it upright.
    turn: int
    # On the page as it is stored, not turned.
    centre: complex


class Rect(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @classmethod
    def around(cls, rects: Iterable["Rect"]) -> "Rect":
        lefts, tops, rights, bottoms = zip(*rects, strict=True)
        return cls(min(lefts), min(tops), max(rights), max(bottoms))

    @classmethod
    def of_words(cls, words: Iterable[Word]) -> "Rect":
        _, lefts, rights, baselines, sizes, *_ = zip(*words, strict=True)
        return cls(min(lefts), min(baselines) - 0.85 * max(sizes), max(rights), max(baselines) + 0.25 * max(sizes))

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def centre(self) -> complex:
        return complex(self.left + self.right, self.top + self.bottom) / 2

    def holds(self, point: complex) -> bool:
        return self.left <= point.real <= self.right and self.top <= point.imag <= self.bottom

    def overlaps(self, other: "Rect") -> bool:
        return (
            self.left < other.right and other.left < self.right and self.top < other.bottom and other.top < self.bottom
        )

    def turned(self, turns: int) -> "Rect":
        left, top, right, bottom = self
        for _ in range(turns % 4):
            left, top, right, bottom = -bottom, left, -top, right
        return Rect(left, top, right, bottom)

    def box(self, page: int, turn: int) -> Box:
        """The rectangle in the PDF's own terms, where y grows upward."""
        left, top, right, bottom = self.turned(-turn) if turn else self
        return Box(page, left, -bottom, right, -top)


class Rule(NamedTuple):
    """A level line at y = `at`, or an upright one at x = `at`."""

    at: float
    start: float
    end: float


@dataclass(slots=True)
class TableCell:
    area: Area
    rect: Rect
    words: list[Word]
    text: str = ""


def words_of(cells: Iterable[TableCell]) -> list[Word]:
    return list(chain.from_iterable(cell.words for cell in cells))


@dataclass
class Table:
    rect: Rect
    cells: list[TableCell]
    turn: int

    @cached_property
    def rows(self) -> list[list[TableCell]]:
        """The cells that begin in each row, from the left."""
        rows: list[list[TableCell]] = [[] for _ in range(max(cell.area.bottom for cell in self.cells) + 1)]
        for cell in sorted(self.cells, key=attrgetter("area")):
            rows[cell.area.top].append(cell)
        return rows


@dataclass
class Text:
    """A line that belongs to no table."""

    rect: Rect
    text: str
    turn: int
    # Part of the header or footer of the pages.
    running: bool = False
    # It stands in columns with its neighbours, but no table could be made of them.
    in_columns: bool = False


@dataclass
class Picture:
    rect: Rect
    turn: int
    running: bool = False
    # It is text that has no known characters.
    of_text: bool = False
    # That text stands in the cells of a table.
    is_table: bool = False


Part = Table | Text | Picture


@dataclass
class Page:
    index: int
    # As it is stored, not turned.
    rect: Rect
    # In reading order.
    parts: list[Part]
    # Why some of it could not be read.
    fault: str = ""

"""What a report is made of. Every renderer draws the same description."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple, Union

from ter_xl.rules.rounding import shown
from ter_xl.sheets.grid import Source

# Roles of a cell.
HEADING, BAND, LABEL, NUMBER, TOTAL = "heading", "band", "label", "number", "total"
# Marks of a cell, as bits. Each has a sign or a word as well as a colour.
CHOSEN, FILLED, SUMMED, ESTIMATED, MISSING, OVER, CLEARED = (1 << bit for bit in range(7))
SIGNS = {FILLED: "*", SUMMED: " Σ", ESTIMATED: " E", OVER: " !", CLEARED: " †"}
# Styles of a text.
PLAIN, SMALL, SUBTITLE, GOOD, BAD, OPEN = "plain", "small", "subtitle", "good", "bad", "open"

Argument = Union["Cell", Source, "Formula", Sequence["Argument"]]


class Formula(NamedTuple):
    """An Excel formula whose {0}, {1} stand for cells of the report or the input, or lists of them."""

    template: str
    arguments: tuple[Argument, ...] = ()


@dataclass(slots=True, eq=False)
class Cell:
    value: str | float | None
    role: str = NUMBER
    formula: Formula | None = None
    # None shows a number with the digits that it has.
    decimals: int | None = 3
    marks: int = 0
    prefix: str = ""
    rows: int = 1
    cols: int = 1
    link: Union["Cell", Source, None] = None

    def copy(self) -> "Cell":
        return Cell(
            self.value, self.role, self.formula, self.decimals, self.marks, self.prefix, self.rows, self.cols, self.link
        )

    @property
    def suffix(self) -> str:
        return "".join(sign for mark, sign in SIGNS.items() if self.marks & mark) if self.marks else ""

    @property
    def text(self) -> str:
        if self.value is None or isinstance(self.value, str):
            return self.value or ""
        digits = f"{self.value:.10g}" if self.decimals is None else shown(self.value, self.decimals)
        return f"{self.prefix}{digits}{self.suffix}"


# None stands where another cell's span reaches.
Row = list[Cell | None]


@dataclass(eq=False)
class Table:
    title: str
    head: list[Row]
    # Each band of rows stays on one page; no span leaves its band.
    bands: list[list[Row]]
    # How many columns label the rows, and are repeated when the table is split.
    labels: int = 1
    number: str = ""
    # Whether the exhibit keeps it on one page if it can, with the legend and the notes that follow it.
    stays_whole: bool = False

    @property
    def caption(self) -> str:
        return f"Table {self.number}. {self.title}" if self.number else self.title

    @property
    def width(self) -> int:
        return len(self.head[0])

    def rows(self) -> Iterator[Row]:
        yield from self.head
        for band in self.bands:
            yield from band


class Text(NamedTuple):
    text: str
    style: str = PLAIN


class Key(NamedTuple):
    """A line of the legend."""

    sample: Cell
    meaning: str


class Bar(NamedTuple):
    label: Cell
    value: Cell
    limit: Cell
    remark: str


class Bars(NamedTuple):
    """Totals against their limit. The cells are those of consecutive rows of a table."""

    title: str
    bars: list[Bar]


class Dot(NamedTuple):
    label: str
    x: Cell
    y: Cell


class Scatter(NamedTuple):
    """Peaks to scale, and the deciding distance, whose ends are in consecutive rows of a table."""

    title: str
    dots: list[Dot]
    ends: tuple[Dot, Dot]
    distance: str


class Math(NamedTuple):
    """A piece of an equation: "fraction", "power", "index" or "sum", with its two parts."""

    kind: str
    first: "Equation"
    second: "Equation"


Equation = tuple[str | Math, ...]


class Display(NamedTuple):
    equation: Equation


class Signatures(NamedTuple):
    """Lines to sign, each with its role and its name."""

    signers: list[tuple[str, str]]


Element = Table | Text | Key | Bars | Scatter | Display | Signatures


@dataclass
class Section:
    """A sheet of the workbook, or a headed part of the exhibit."""

    name: str
    elements: list[Element]
    title: str = ""
    # Whether its tables differ in their columns, so that the widest sets those of the sheet.
    mixed: bool = False
    # How many things to do it lists. The page shows that on its tab.
    count: int = 0


@dataclass
class Report:
    title: str
    # (label, text) of what identifies the device.
    identity: list[tuple[str, str]]
    footer: str
    sections: list[Section] = field(default_factory=list)
    # The report's number and revision, for every page of the exhibit.
    stamp: str = ""

    @property
    def page_line(self) -> str:
        return "  |  ".join(filter(None, (self.stamp, self.footer)))

    def tables(self) -> list[Table]:
        elements = chain.from_iterable(section.elements for section in self.sections)
        return [element for element in elements if isinstance(element, Table)]


def label(text: str | None, rows: int = 1, marks: int = 0) -> Cell:
    return Cell(text, LABEL, rows=rows, marks=marks)


def spanning(cell: Cell, cols: int) -> Row:
    cell.cols = cols
    return [cell, *[None] * (cols - 1)]


def simple_table(title: str, headings: Sequence[str], rows: Sequence[Sequence[Cell]], labels: int = 1) -> Table:
    """One heading row and one row per band. A column with nothing in it is left out."""
    used = [col for col in range(len(headings)) if not rows or any(row[col].value not in (None, "") for row in rows)]
    head: Row = [Cell(headings[col], HEADING) for col in used]
    return Table(title, [head], [[[row[col] for col in used]] for row in rows], sum(col < labels for col in used))

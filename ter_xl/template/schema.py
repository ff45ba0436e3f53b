"""The terms in which an input workbook is declared."""

import math
import re
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import NamedTuple

from ter_xl.names import key

FORMAT_VERSION = 3
# Begins each cell of the example row of an empty sheet.
EXAMPLE = "e.g. "


class Span(NamedTuple):
    """The numbers that a cell may hold."""

    low: float = -math.inf
    high: float = math.inf
    above_low: bool = False

    def holds(self, value: float) -> bool:
        # Nothing real is this close to an excluded end, and dividing by it would overflow.
        return (value > self.low + 1e-9 if self.above_low else value >= self.low) and value <= self.high

    def __str__(self) -> str:
        if self.low == -math.inf:
            return "a number"
        if self.high == math.inf:
            return f"a number above {self.low:g}" if self.above_low else f"a number, {self.low:g} or more"
        if self.above_low:
            return f"a number above {self.low:g} and at most {self.high:g}"
        return f"a number from {self.low:g} to {self.high:g}"


ANY = Span()
NOT_NEGATIVE = Span(0)
POSITIVE = Span(0, above_low=True)
PERCENTAGE = Span(0, 100, above_low=True)
DECIBELS = Span(-100, 100)
UNCERTAINTY_DB = Span(0, 30)


@dataclass(frozen=True, eq=False)
class Field:
    """A column of a sheet, or a setting of the Device sheet."""

    name: str
    help: str
    unit: str = ""
    # None for text.
    span: Span | None = None
    # Whether the cell is a maximum, so that "<0.01" and "20 ± 1" can be read as their upper bound.
    upper: bool = False
    choices: tuple[str, ...] = ()
    # Whether the choices are only suggestions.
    free: bool = False
    aliases: tuple[str, ...] = ()
    width: float = 14
    # The format version that brought it. In an older workbook, a column of this name is the user's own.
    since: int = 1
    # Whether it changes nothing unless another column or setting of its version is filled in too.
    passive: bool = False
    # Whether the template folds it away while it is empty.
    folded: bool = False
    # For a column that can raise a value: the words by which an unread column gives itself away as one like it.
    words: tuple[str, ...] = ()
    # The averaging mass that its heading must state.
    mass_g: int | None = None

    @property
    def heading(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name

    @cached_property
    def spellings(self) -> set[str]:
        return {heading_key(name) for name in (self.name, *self.aliases)}


@dataclass(frozen=True, eq=False)
class Sheet:
    name: str
    purpose: str
    columns: tuple[Field, ...]
    required: tuple[Field, ...]
    aliases: tuple[str, ...] = ()
    # What further columns are, if the sheet takes any; their cells are of the kind `more`.
    more: Field | None = None
    settings: tuple[Field, ...] = ()
    needed: bool = False
    since: int = 1
    # Columns that the template heads, and that are carried along like the user's own.
    offered: tuple[Field, ...] = ()
    # By heading: what the template shows in the first row while the sheet is empty.
    example: dict[str, str] = field(default_factory=dict)
    # The same in the short template, if it differs.
    short_example: dict[str, str] = field(default_factory=dict)

    def fields(self, version: int) -> list[Field]:
        return [column for column in self.columns if column.since <= version]

    @property
    def spellings(self) -> set[str]:
        return {heading_key(name).removesuffix("s") for name in (self.name, *self.aliases)}

    def is_named(self, name: str) -> bool:
        return heading_key(name).removesuffix("s") in self.spellings


@dataclass(frozen=True)
class Template:
    title: str
    sheets: tuple[Sheet, ...]
    steps: tuple[str, ...]
    # Headed lists of (term, meaning) for the Instructions sheet.
    guides: dict[str, tuple[tuple[str, str], ...]] = field(default_factory=dict)


@lru_cache(maxsize=4096)
def heading_key(heading: str) -> str:
    """Headings also match regardless of dots, underscores and a final colon or star."""
    return re.sub(r"[._:*]|\(optional\)", "", key(heading))

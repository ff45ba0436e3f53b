"""A table of sums, once it is understood."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from ter_xl.labs.finding.context import Where
from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.lines import Line, is_position
from ter_xl.labs.model import CONDITION, DISTANCE, IGNORED, LIMIT, POSITION, TOTAL, TRANSMITTER, Table
from ter_xl.labs.prover.columns import Result
from ter_xl.sheets.grid import Source
from ter_xl.sheets.units import W_KG

VALUE, RATIO_OF, CASE = "Value of a transmitter", "Ratio of the value before it", "Case"
ROLES = (CONDITION, POSITION, DISTANCE, CASE, TRANSMITTER, VALUE, RATIO_OF, LIMIT, TOTAL, IGNORED)


@dataclass(eq=False)
class Term:
    col: int
    name: str
    source: Source
    # Empty if the table does not say.
    unit: str = ""
    limit: Item | None = None
    # The averaging mass that its own heading names.
    mass_g: int | None = None


@dataclass(eq=False)
class Sum:
    col: int
    terms: list[Term]
    source: Source
    # Whether it adds ratios; None if its heading does not say.
    of_ratios: bool | None = None


@dataclass(eq=False)
class SumRow:
    where: Where
    case: str
    source: Source
    values: dict[int, Item]
    # The row of limits that it stands under.
    limits: dict[int, Item] = field(default_factory=dict)
    ratios: dict[int, Item] = field(default_factory=dict)
    # All its cells, with any verdict.
    line: Line = field(default_factory=dict)

    def highest_of(self, terms: Iterable[Term]) -> float:
        return max((item.number or 0.0 for term in terms if (item := self.values.get(term.col))), default=0.0)

    def limit(self, term: Term) -> Item | None:
        item = self.limits.get(term.col)
        return item if item and item.number and item.number > 0 else None


class Verified(NamedTuple):
    """A printed total, with how it was formed."""

    total: Sum
    row: SumRow
    item: Item
    result: Result
    of_ratios: bool


@dataclass(eq=False)
class SumTable(Table):
    terms: list[Term]
    sums: list[Sum]
    rows: list[SumRow]
    # What a heading or title says the SAR limit is, in W/kg.
    stated_limit: float | None = None
    # How many of its printed totals follow, and how many do not.
    following: tuple[int, int] = 0, 0
    # In a table with no sums, a last column that gives the highest of each row.
    maximum: Term | None = None
    # Filled by the check.
    verified: list[Verified] = field(default_factory=list)
    needs_condition: bool = field(default=True, kw_only=True)

    @property
    def adds_densities(self) -> bool:
        """Whether it is of power densities or their ratios, at no position: the sum of an MPE exhibit."""
        is_placed = any(is_position(row.where.position) for row in self.rows)
        return bool(self.sums) and not is_placed and all(term.unit not in ("", W_KG) for term in self.terms)

    @property
    def summed_terms(self) -> set[Term]:
        """The terms that some total adds."""
        return set(chain.from_iterable(total.terms for total in self.sums))

    def rows_with_number(self, term: Term) -> list[SumRow]:
        """The rows in which this term has a number other than zero."""
        return [row for row in self.rows if term.col in row.values and row.values[term.col].number]

    def conditions(self) -> Iterable[str]:
        return (row.where.condition for row in self.rows)

    def values(self) -> Iterator[Item]:
        return self._cells({term.col for term in self.terms})

    def totals(self) -> Iterator[Item]:
        return self._cells({total.col for total in self.sums})

    def _cells(self, columns: set[int]) -> Iterator[Item]:
        for row in self.rows:
            for col, item in (*row.values.items(), *row.ratios.items()):
                if col in columns:
                    yield item

    def units(self) -> dict[int, str]:
        return {term.col: term.unit for term in self.terms if term.col in self.roles}

    def row_readings(self) -> Iterator[tuple[Line, str]]:
        return ((row.line, str(row.where)) for row in self.rows)

    def merits(self) -> tuple[int, int]:
        words = sum(not item.is_value for item in self.values())
        return self.following[0], self.following[1] + words + sum(not term.unit for term in self.terms)

    @cached_property
    def highest(self) -> dict[tuple[str, str, int], Item]:
        """The cell with the highest number, by condition, case and column."""
        found: dict[tuple[str, str, int], Item] = {}
        for row in self.rows:
            for col, item in row.values.items():
                place = row.where.condition, row.case, col
                if item.number is not None and item.number >= (found.get(place, item).number or 0.0):
                    found[place] = item
        return found

"""A table of exposures that are worked out from powers, once it is understood."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, product
from typing import NamedTuple

from ter_xl.labs.far_field.columns import Column
from ter_xl.labs.far_field.roles import DENSITY, EXPOSURES, RATIO, REACH
from ter_xl.labs.finding.context import Where
from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.lines import Line
from ter_xl.labs.model import LIMIT, TOTAL, Table
from ter_xl.labs.prover.columns import Result
from ter_xl.rules.regulators.regulator import Regulator

MPE, D01, D04, OTHER_EXEMPTION = "MPE", "D01", "D04", "other exemption"


class Rule(NamedTuple):
    """Which of the rules a formula follows, so that a conversion can take the same."""

    method: str
    regulator: Regulator | None = None
    is_occupational: bool = False


@dataclass(eq=False)
class Row:
    line: Line
    # Its labels as printed, and the transmitter that they name.
    label: str
    transmitter: str
    # Its first label, which may be that of a radio with several bands.
    group: str
    where: Where
    # All its words, with the title of its part of the table.
    words: str


class Sum(NamedTuple):
    item: Item
    result: Result
    # For each term, the rows of which the highest counts.
    terms: list[list[int]]
    # False for a sum of densities, and not of their ratios.
    of_ratios: bool


class Entered(NamedTuple):
    """A row of a lab's table, with its name in the converted workbook."""

    table: "FarFieldTable"
    row: int
    name: str
    condition: str


@dataclass(eq=False)
class FarFieldTable(Table):
    rows: list[Row]
    columns: list[Column]
    # Its totals, which belong to no one row.
    other_results: list[Result] = field(default_factory=list)
    sums: list[Sum] = field(default_factory=list)
    # Filled by the conversion.
    entered: list[Entered] = field(default_factory=list)

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def cells(self, *roles: str) -> Iterator[Item]:
        """The filled cells of the columns with these roles."""
        for column in self.having(*roles):
            yield from filter(None, column.items)

    @property
    def results(self) -> list[Result]:
        return [*chain.from_iterable(column.results.values() for column in self.columns), *self.other_results]

    @property
    def rules(self) -> list[Rule]:
        formulas = (column.formula for column in self.columns if column.formula)
        return [formula.rule for formula in formulas if isinstance(formula.rule, Rule)]

    @property
    def is_far_field(self) -> bool:
        """Whether it has an exposure or a limit. A table that only gives its powers in two units has not."""
        return bool(self.having(*EXPOSURES, LIMIT, RATIO, REACH))

    def conditions(self) -> Iterable[str]:
        return (row.where.condition for row in self.rows)

    def values(self) -> Iterator[Item]:
        return self.cells(*EXPOSURES, RATIO)

    def totals(self) -> Iterable[Item]:
        return (*self.cells(TOTAL), *(total.item for total in self.sums))

    def limits(self) -> Iterator[Item]:
        return self.cells(LIMIT)

    def ratios(self) -> Iterator[float]:
        for column in self.having(RATIO):
            yield from filter(None, column.right_values())
        if self.having(RATIO):
            return
        for density, limit in product(self.having(DENSITY), self.having(LIMIT)):
            pairs = zip(density.right_values(), limit.right_values(), strict=True)
            yield from (value / bound for value, bound in pairs if value and bound and density.unit == limit.unit)

    def units(self) -> dict[int, str]:
        return {column.col: column.unit for column in reversed(self.columns)}

    def row_readings(self) -> Iterator[tuple[Line, str]]:
        return ((row.line, row.transmitter) for row in self.rows if row.transmitter)

    def merits(self) -> tuple[int, int]:
        differing = sum(result.differs for result in self.results)
        return len(self.results) - differing, differing

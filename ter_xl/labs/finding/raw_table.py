"""One table of a lab's file as it lies there, before anything is known of its kind."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, pairwise

from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.lines import Line, distinct, is_data, is_position, is_title
from ter_xl.labs.finding.mapping import Choice
from ter_xl.labs.finding.units import POWER_UNITS, unit_in_cell, unit_of
from ter_xl.labs.finding.vocabulary import says
from ter_xl.sheets.grid import Grid, Source

# Enough rows to tell what a column holds.
SAMPLE_ROWS = 200


@dataclass(eq=False)
class RawTable:
    grid: Grid
    titles: list[str]
    head: list[Line]
    body: list[Line]
    # The titles of the tables before it on its sheet or in its document, the nearest last.
    earlier: list[str] = field(default_factory=list)
    # The lines of text below it.
    notes: list[str] = field(default_factory=list)
    # What the user chose for its layout in a reading workbook.
    choice: Choice = field(default_factory=Choice)

    @property
    def source(self) -> Source:
        first = (self.head or self.body)[0]
        return first[min(first)].source

    @property
    def title(self) -> str:
        """The nearest line above it that is no note or sentence, or else its sheet's name."""
        titles = [title for title in self.titles if not says(title, "note") and not title.endswith(".")] or self.titles
        return titles[-1] if titles else "" if self.grid.in_document else self.grid.name

    @property
    def columns(self) -> list[int]:
        return list(self._below)

    def extend(self, lines: Iterable[Line]) -> None:
        self.body += lines
        for cached in ("_below", "_units", "data"):
            self.__dict__.pop(cached, None)

    @cached_property
    def data(self) -> list[Line]:
        """The rows of its body that hold values."""
        return list(filter(is_data, self.body))

    def headings(self, col: int) -> list[Item]:
        """The cells that head a column, from the top row down."""
        return distinct(line[col] for line in self.head if col in line)

    def heading(self, col: int) -> str:
        return self._headings.get(col, "")

    def below(self, col: int) -> list[Item]:
        return self._below.get(col, [])

    def unit(self, col: int) -> str:
        """A column's unit: the user's choice, else that of its lowest heading with one, else that of most cells."""
        if col not in self._units:
            self._units[col] = self.choice.units.get(col) or self._printed_unit(col)
        return self._units[col]

    @cached_property
    def _units(self) -> dict[int, str]:
        return {}

    def _printed_unit(self, col: int) -> str:
        if named := next((unit for item in reversed(self.headings(col)) if (unit := unit_of(item.text))), ""):
            return named
        items = [item for item in self.below(col)[:SAMPLE_ROWS] if item.number is not None or not item.mark]
        units = [unit_in_cell(item) for item in items]
        return next((unit for unit in dict.fromkeys(units) if units.count(unit) * 2 > len(units)), "")

    def numeric_columns(self) -> list[int]:
        return [col for col in self.columns if any(item.number is not None for item in self.below(col))]

    def decimal_columns(self) -> list[int]:
        return [col for col in self.columns if any(item.is_decimal for item in self.below(col))]

    def power_columns(self) -> list[int]:
        return [col for col in self.columns if self.unit(col) in POWER_UNITS]

    def texts(self) -> set[str]:
        """The words of its headings, and of a sample of its rows."""
        items = chain.from_iterable(line.values() for line in (*self.head, *self.body[:SAMPLE_ROWS]))
        return {item.text for item in items if not item.is_value}

    def transposed(self) -> "RawTable":
        lines = [*self.head, *(line for line in self.body if not is_title(line))]
        turned = [{row: line[col] for row, line in enumerate(lines) if col in line} for col in self.columns]
        turned = [line for line in turned if line]
        first = next((index for index, line in enumerate(turned) if is_data(line)), len(turned))
        return replace(self, head=turned[:first], body=turned[first:])

    @cached_property
    def _headings(self) -> dict[int, str]:
        headed = set(chain.from_iterable(self.head))
        return {col: " ".join(dict.fromkeys(item.text for item in self.headings(col))) for col in headed}

    @cached_property
    def _below(self) -> dict[int, list[Item]]:
        columns = sorted(set(chain(*self.head, *self.body)))
        found: dict[int, list[Item]] = {col: [] for col in columns}
        for line in self.body:
            if not is_title(line):
                for col, item in line.items():
                    found[col].append(item)
        return found


def spread_headings(raw: RawTable, columns: list[int]) -> RawTable:
    """Repeats each heading over the blanks to its right. Without merges, one over several columns stands once."""
    head = [dict(line) for line in raw.head]
    for index, line in enumerate(head[:-1]):
        for left, col in pairwise(columns):
            has_below = all(any(at in lower for lower in head[index + 1 :]) for at in (left, col))
            same_above = all(upper.get(col) is upper.get(left) for upper in head[:index])
            if left in line and col not in line and has_below and same_above and line[left].number is None:
                line[col] = line[left]
    return replace(raw, head=head)


def labelled_rows(raw: RawTable, columns: Iterable[int]) -> Iterator[tuple[Line, dict[int, Item], str]]:
    """Each row of the body with its labels, blank ones repeated from above, and the title of its part."""
    labels: dict[int, Item] = {}
    part, columns = "", list(columns)
    for line in raw.body:
        text = next(iter(line.values())).text
        # A position alone in a column of positions is a row with no values.
        if is_title(line) and not (is_position(text) and any(is_position(i.text) for i in raw.below(min(line)))):
            part = part if says(text, "note") or len(text) > 110 else text
            continue
        labels = labels | {col: line[col] for col in columns if col in line}
        yield line, labels, part

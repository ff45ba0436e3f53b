"""Turns a list of combinations into a table with a column for each transmitter and each sum."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import product
from math import prod
from typing import NamedTuple

from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.lines import Line, distinct
from ter_xl.labs.finding.mapping import Choice
from ter_xl.labs.finding.raw_table import RawTable
from ter_xl.labs.finding.vocabulary import says
from ter_xl.labs.model import LIMIT, TOTAL
from ter_xl.labs.sums.headings import unit_in
from ter_xl.labs.sums.model import RATIO_OF, VALUE
from ter_xl.names import key

# Headings number their columns with two digits at most.
_MOST_TERMS, _MOST_SUMS = 99, 60


class Entry(NamedTuple):
    """One transmitter in one combination of a list."""

    name: Item
    value: Item
    ratio: Item | None = None
    limit: Item | None = None
    # The labels before its name, which may say whose band it is.
    group: str = ""

    @property
    def key(self) -> str:
        return key(self.name.text)


@dataclass
class Combination:
    # The title of its part of the list, if any.
    part: Line
    labels: Line
    entries: list[Entry]
    total: Item | None


class SumList(NamedTuple):
    """A lab's list of combinations, with the columns that it was read from."""

    combinations: list[Combination]
    label_cols: list[int]
    # The column of each role.
    at: dict[str, int]


def widened(raw: RawTable, listed: SumList, radio_of: Callable[[Entry], str]) -> RawTable | None:
    """The list as a wide table, or None if it would have too many columns.

    Entries for which `radio_of` gives the same name take turns, so they are never added to each other.
    """
    first_entries: dict[str, Entry] = {}
    for combination in listed.combinations:
        for entry in combination.entries:
            first_entries.setdefault(entry.key, entry)
    numbers = {name: number for number, name in enumerate(first_entries, 1)}
    sum_headings = [_sum_heading(combination, numbers, radio_of) for combination in listed.combinations]
    if len(numbers) > _MOST_TERMS or not all(sum_headings):
        return None
    wide = _WideTable(raw, listed, first_entries, sum_headings)
    head = [*wide.upper_headings(), wide.numbers(), wide.names()]
    body = [wide.limits(), *wide.rows()]
    kept_roles = {col: role for col, role in raw.choice.roles.items() if col in listed.label_cols}
    choice = replace(raw.choice, roles=kept_roles, units={}) if raw.choice.kind else Choice()
    return replace(raw, head=list(filter(None, head)), body=list(filter(None, body)), choice=choice)


def _sum_heading(combination: Combination, numbers: dict[str, int], radio_of: Callable[[Entry], str]) -> str:
    """The sums that a combination stands for, such as "1+3 or 2+3". Empty if there are none, or too many."""
    radios: dict[str, list[int]] = {}
    for entry in combination.entries:
        radios.setdefault(radio_of(entry), []).append(numbers[entry.key])
    if len(radios) < 2 or prod(map(len, radios.values())) > _MOST_SUMS:
        return ""
    return " or ".join("+".join(map(str, sorted(terms))) for terms in product(*radios.values()))


class _WideTable:
    """Makes the lines of the wide table. Its new columns stand to the right of the list's own."""

    def __init__(self, raw: RawTable, listed: SumList, first_entries: dict[str, Entry], sums: list[str]) -> None:
        self._raw, self._listed, self._first_entries, self._sums = raw, listed, first_entries, sums
        # Each value is followed by a column for its ratio.
        self._value_cols = {name: max(raw.columns) + 2 * number for number, name in enumerate(first_entries, 1)}
        first_sum_col = max(self._value_cols.values()) + 2
        self._sum_cols = {text: col for col, text in enumerate(dict.fromkeys(sums), first_sum_col)}

    def upper_headings(self) -> list[Line]:
        """The list's own headings, repeated over the new columns."""
        at = self._listed.at
        origins = {col: col for col in self._listed.label_cols}
        origins |= dict.fromkeys(self._value_cols.values(), at[VALUE])
        origins |= dict.fromkeys(self._sum_cols.values(), at[TOTAL])
        in_their_place = self._units_in_place_of_headings()
        return [
            {col: in_their_place.get(col, line[origin]) for col, origin in origins.items() if origin in line}
            for line in self._raw.head
        ]

    def _units_in_place_of_headings(self) -> Line:
        """The unit alone, for each new column whose heading would otherwise be taken for part of its name."""
        raw, at = self._raw, self._listed.at
        said, unit = raw.heading(at[VALUE]), raw.unit(at[VALUE])
        if at[VALUE] == at[TOTAL]:
            unit = unit_in(said) or ("SAR" if says(said, "sar") else "")
            columns = [*self._value_cols.values(), *self._sum_cols.values()]
            return dict.fromkeys(columns, self._heading(VALUE, f"({unit})"))
        is_plain = says(said, "sar") and at[VALUE] not in raw.choice.roles
        if is_plain or not unit:
            return {}
        return dict.fromkeys(self._value_cols.values(), self._heading(VALUE, f"({unit})"))

    def numbers(self) -> Line:
        """The number of each transmitter, by which the sums name it."""
        return {
            self._value_cols[name]: replace(entry.name, text=str(number))
            for number, (name, entry) in enumerate(self._first_entries.items(), 1)
        }

    def names(self) -> Line:
        line = {self._value_cols[name]: entry.name for name, entry in self._first_entries.items()}
        line |= {col: self._heading(TOTAL, text) for text, col in self._sum_cols.items()}
        if RATIO_OF in self._listed.at:
            line |= {col + 1: self._heading(RATIO_OF, "Ratio") for col in self._value_cols.values()}
        return line

    def limits(self) -> Line:
        """The row of limits. It is empty if the list prints none."""
        limits = {self._value_cols[name]: entry.limit for name, entry in self._first_entries.items() if entry.limit}
        return {min(self._raw.columns): self._heading(LIMIT, "Limit")} | limits if limits else {}

    def rows(self) -> list[Line]:
        """The combinations of one place share a row, unless they give a transmitter different values."""
        body: list[Line] = []
        row_at: dict[tuple[str, ...], Line] = {}
        part: Line = {}
        for combination, sum_heading in zip(self._listed.combinations, self._sums, strict=True):
            if combination.part != part:
                part = combination.part
                body.append(part)
                row_at.clear()
            cells, sum_col = self._cells(combination), self._sum_cols[sum_heading]
            place = tuple(key(item.text) for item in distinct(combination.labels.values()))
            row = row_at.get(place)
            if row is None or sum_col in row or _conflict(row, cells):
                row = row_at[place] = dict(combination.labels)
                body.append(row)
            for col, item in cells.items():
                row.setdefault(col, item)
            if combination.total:
                row[sum_col] = combination.total
        return body

    def _cells(self, combination: Combination) -> Line:
        values = {self._value_cols[entry.key]: entry.value for entry in combination.entries}
        return values | {self._value_cols[entry.key] + 1: entry.ratio for entry in combination.entries if entry.ratio}

    def _heading(self, role: str, text: str) -> Item:
        """A new heading, which has the address of the list's heading of this role."""
        own = self._raw.headings(self._listed.at[role])
        return replace(own[-1] if own else self._listed.combinations[-1].entries[0].name, text=text)


def _conflict(row: Line, cells: Line) -> bool:
    """Whether the row already holds something else in one of these cells."""
    return any(col in row and _differ(row[col], item) for col, item in cells.items())


def _differ(one: Item, other: Item) -> bool:
    return one.number != other.number or (one.number is None and one.text != other.text)

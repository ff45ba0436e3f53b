"""The contents of a converted workbook, and where each came from."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.vocabulary import tokens
from ter_xl.labs.prover.comparison import Printed
from ter_xl.labs.prover.guard import Exposure
from ter_xl.names import key
from ter_xl.problems import Code, Problem, listing
from ter_xl.sheets.grid import Cell, Content, Source
from ter_xl.sheets.numbers import decimals_format
from ter_xl.template import common, ter
from ter_xl.template.schema import Sheet

Entries = dict[str, Content | Cell]
UNNAMED = "Unnamed condition"
SOURCE = "Source"


class PrintedTotal(NamedTuple):
    """A total that the lab printed, and that the converted workbook should give too."""

    printed: Printed
    of_ratios: bool
    terms: list[str]
    # Its row of Values, counted from 0. None if the combination has only one total.
    row: int | None = None
    # Why it differs from its own terms, if it does.
    cause: str = ""
    # Whether the lab may have added rounded figures, so that each term may be off by a last digit.
    may_add_rounded: bool = False


@dataclass
class Conversion:
    device: Entries = field(default_factory=dict)
    # By sheet, but for Combinations.
    rows: dict[str, list[Entries]] = field(default_factory=lambda: defaultdict(list))
    # By sheet, row and heading: the lab's cell.
    sources: dict[tuple[str, int, str], Source] = field(default_factory=dict)
    # By the names of its terms: the conditions that allow a combination, and the cell that it came from.
    combinations: dict[tuple[str, ...], tuple[set[str], Source]] = field(default_factory=dict)
    # By each condition's name in the workbook: what the lab calls it, and its transmitters.
    conditions: dict[str, str] = field(default_factory=dict)
    transmitters: dict[str, dict[str, None]] = field(default_factory=lambda: defaultdict(dict))
    # The keys of the conditions for which the lab has a table of sums.
    summed: set[str] = field(default_factory=set)
    printed: list[PrintedTotal] = field(default_factory=list)
    # All that the lab prints, which the workbook must show as exceeding if they are over their limit.
    exposures: list[Exposure] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    _columns: dict[str, tuple[str, str]] = field(default_factory=dict)
    _spellings: dict[frozenset[str], str] = field(default_factory=dict)

    @property
    def has_values(self) -> bool:
        return any(self.rows[sheet.name] for sheet in (ter.VALUES, ter.MEASUREMENTS, ter.ESTIMATES))

    @property
    def all_transmitters(self) -> list[str]:
        return list(dict.fromkeys(chain.from_iterable(self.transmitters.values())))

    def enter_transmitter(self, name: str, condition: str) -> None:
        """Notes that a transmitter has a value in a condition."""
        self.conditions.setdefault(condition, condition)
        self.transmitters[condition][name] = None

    def add(self, sheet: Sheet, entries: Entries, sources: Mapping[str, Source]) -> int:
        """Adds a row to a sheet, and returns its number, counted from 0. `sources` has the lab's cells by heading."""
        rows = self.rows[sheet.name]
        self.sources |= {(sheet.name, len(rows), heading): source for heading, source in sources.items()}
        rows.append(entries)
        return len(rows) - 1

    def base(self, condition: str) -> str:
        return self.conditions.get(condition, condition)

    def column_name(self, name: str, unit: str) -> str:
        """The name for a column of Values. It gets the unit too if that name already heads a column in another."""
        first, its_unit = self._columns.setdefault(key(name), (name, unit))
        self.spelling(first)
        return first if unit == its_unit else f"{name} in {unit}"

    def spelling(self, name: str) -> str:
        """The first of the spellings that have the same words, such as 2.4GHz WLAN and WLAN2.4GHz."""
        return self._spellings.setdefault(tokens(name), name) if tokens(name) else name

    def allow(self, terms: Sequence[str], condition: str, source: Source) -> None:
        same = next((known for known in self.combinations if sorted(known) == sorted(terms)), tuple(terms))
        self.combinations.setdefault(same, (set(), source))[0].add(condition)

    def describe(self, transmitter: str, entries: Entries, source: Source) -> None:
        """Adds a row on the sheet Transmitters, unless the transmitter has one."""
        if all(row["Transmitter"] != transmitter for row in self.rows[ter.TRANSMITTERS.name]):
            self.add(ter.TRANSMITTERS, {"Transmitter": transmitter, **entries}, {"Transmitter": source})

    def worst_of(self, name: str, members: Sequence[str], source: Source, condition: str = "") -> str:
        """Makes a Worst of group of these members, tells the user so, and returns its name."""
        groups, text = self.rows[ter.GROUPS.name], "; ".join(members)
        if known := next((str(group["Group"]) for group in groups if group["Members"] == text), ""):
            return known
        taken = {key(str(group["Group"])) for group in groups}
        taken |= set(map(key, self.all_transmitters))
        choices = name, f"{name} in {condition}" if condition else f"Worst {name}", f"{name} ({len(groups) + 1})"
        group = next(choice for choice in choices if key(choice) not in taken)
        self.add(ter.GROUPS, {"Group": group, "Rule": ter.WORST_OF, "Members": text}, {"Group": source})
        message = (
            f'"{name}" became a Worst of group of {listing(members)}, as if only one of them transmits at a time. '
            "If some transmit together, change it on the Groups sheet."
        )
        self.problems.append(Code.ASSUMED.at(source, message))
        return group

    def take_occupational(self, source: Source) -> None:
        if common.LIMITS.name not in self.device:
            self.device[common.LIMITS.name] = common.LIMITS.choices[1]
            message = "The lab's limits are the occupational ones, which are set on the Device sheet."
            self.problems.append(Code.ASSUMED.at(source, message))


def cell_of(item: Item) -> Content | Cell:
    if item.mark:
        digits = f"{item.number:.{item.digits}f}" if item.seen == item.number else f"{item.number:.15g}"
        return f"{digits}*" if item.mark == "*" else f"<{digits}"
    return Cell(item.number, decimals_format(item.decimals))


def numbers_in(row: Entries) -> Iterator[tuple[str, float]]:
    """The plain numbers that a row took from the lab's cells, each with its heading."""
    for heading, cell in row.items():
        if isinstance(cell, Cell) and isinstance(cell.value, float):
            yield heading, cell.value

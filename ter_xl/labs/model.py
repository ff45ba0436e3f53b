"""What every kind of table shares: the reading of a file, and what was left unread."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain
from typing import TypeVar

from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.lab_file import LabFile
from ter_xl.labs.finding.lines import Line
from ter_xl.labs.finding.raw_table import RawTable
from ter_xl.labs.prover.ledger import Unread

# The roles that every kind has. A role is a choice in the dropdowns of the reading workbook.
LABEL, IGNORED = "Label", "Ignore"
POSITION, CONDITION, DISTANCE, TRANSMITTER, FREQUENCY = "Position", "Condition", "Distance", "Transmitter", "Frequency"
LIMIT, TOTAL = "Limit", "Total"
SHOW = "Run with --show, choose the roles of its columns in the dropdowns, and give that workbook as --mapping."


@dataclass(eq=False)
class Table:
    """A raw table that is understood. Each kind adds what it knows."""

    raw: RawTable
    # By column.
    roles: dict[int, str] = field(default_factory=dict, kw_only=True)
    unread: list[Unread] = field(default_factory=list, kw_only=True)
    # Whether its values can be held to no limit until their condition is known.
    needs_condition: bool = field(default=False, kw_only=True)

    @property
    def is_far_field(self) -> bool:
        """Whether it works out exposures that a table of ratios may add up."""
        return False

    def conditions(self) -> Iterable[str]:
        return ()

    def values(self) -> Iterable[Item]:
        """The exposures that it prints for single transmitters, which a summary may repeat."""
        return ()

    def totals(self) -> Iterable[Item]:
        return ()

    def limits(self) -> Iterable[Item]:
        """The limits of power density that it prints."""
        return ()

    def ratios(self) -> Iterable[float]:
        """The ratio of each transmitter, which a line of text may add up."""
        return ()

    def units(self) -> dict[int, str]:
        """The units that do not come from a column's heading, by column."""
        return {}

    def row_readings(self) -> Iterable[tuple[Line, str]]:
        """Its rows, each with the place and transmitter that it was read as."""
        return ()

    def merits(self) -> tuple[int, int]:
        """How many of its rows or results bear the reading out, and how many speak against it."""
        return len(self.raw.body), 0


SomeTable = TypeVar("SomeTable", bound=Table)


@dataclass
class Found:
    """One raw table of the file, and what became of it."""

    raw: RawTable
    # The name of its kind, or mapping.NO_RESULTS or mapping.NOT_READ.
    kind: str
    # Several where a raw table holds several conditions side by side.
    tables: list[Table] = field(default_factory=list)
    # Why it was not read, or why it needs no reading.
    remark: str = ""
    # As it lies in the file, where it may have been read on its side.
    printed: RawTable | None = None

    @property
    def roles(self) -> dict[int, str]:
        return dict(chain.from_iterable(table.roles.items() for table in self.tables))


@dataclass
class Reading:
    file: LabFile
    found: list[Found] = field(default_factory=list)
    # Whole tables, pages and pictures. Rows and columns are listed by their tables.
    left_out: list[Unread] = field(default_factory=list)
    # Where it has pictures that hold no results.
    pictures: list[str] = field(default_factory=list)

    def tables(self, kind: type[SomeTable]) -> list[SomeTable]:
        every = chain.from_iterable(found.tables for found in self.found)
        return [table for table in every if isinstance(table, kind)]

    @property
    def has_sar(self) -> bool:
        return any(table.needs_condition for table in self.tables(Table))

    def unread(self) -> Iterator[Unread]:
        yield from self.left_out
        for table in self.tables(Table):
            yield from table.unread


def most(count: int, of: int) -> bool:
    """Whether a count is more than half. That is what it takes for a table's arithmetic to prove something."""
    return count * 2 > of

"""A table of scans, once it is understood."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from ter_xl.labs.finding.context import Where
from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.lines import Line
from ter_xl.labs.finding.vocabulary import says
from ter_xl.labs.model import Table
from ter_xl.sheets.grid import Source


class Powers(NamedTuple):
    """The columns that give a tune-up factor: the two powers, the printed factor, or all three."""

    measured: int | None
    tune_up: int | None
    factor: int | None = None


@dataclass(eq=False)
class Scaling:
    """A column of measured values, and the one that it is scaled to. Either may be lacking."""

    measured: int | None
    reported: int | None
    mass_g: int | None = None
    is_apd: bool = False
    # Several for the antennas of a MIMO scan.
    powers: list[Powers] = field(default_factory=list)
    # A usage factor such as 0.5 for push-to-talk, and the same two columns with it applied.
    usage: float = 1.0
    measured_in_use: int | None = None
    reported_in_use: int | None = None
    # Where each antenna has columns of its own.
    antenna: str = ""

    @property
    def columns(self) -> list[int]:
        every = self.measured, self.reported, self.measured_in_use, self.reported_in_use
        return [col for col in every if col is not None]

    @property
    def final(self) -> int | None:
        """The column that is held to the limit."""
        return self.reported_in_use if self.usage != 1 else self.reported

    def is_like(self, other: "Scaling") -> bool:
        """Whether both may be of one quantity and antenna."""
        same_mass = self.mass_g == other.mass_g or None in (self.mass_g, other.mass_g)
        return same_mass and (self.is_apd, self.antenna) == (other.is_apd, other.antenna)


@dataclass
class Columns:
    # Those of which a table has one, by role.
    at: dict[str, int] = field(default_factory=dict)
    # Those that name the transmitter.
    bands: list[int] = field(default_factory=list)
    powers: list[Powers] = field(default_factory=list)
    # A target power, and the tolerance that makes it the tune-up limit.
    target: tuple[int, int] | None = None
    other_factors: list[int] = field(default_factory=list)
    scalings: list[Scaling] = field(default_factory=list)
    # A column of numbers that nothing explains, and that may be a factor or an exposure.
    unknown_factors: list[int] = field(default_factory=list)
    unknown_values: list[int] = field(default_factory=list)


class Duty(Enum):
    """What a lab did with a duty cycle for which it prints no factor."""

    SCALED_UP = "scaled to the maximum"
    # As for GSM or TDD, where it is also the highest in use.
    PART_OF_SIGNAL = "not scaled"
    LEFT_OUT = "not scaled, though it should be"
    USAGE = "multiplied by it"


class Drift(Enum):
    IGNORED = "not scaled"
    NEGATIVE = "scaled up where negative"
    EITHER = "scaled up whatever its sign"
    SIGNED = "scaled up or down"


@dataclass(eq=False)
class Figures:
    """The numbers of one row."""

    line: Line
    # Powers in dBm and duty cycles in per cent, by column.
    amounts: dict[int, float]
    # Whether a blank power was taken from the row above.
    has_repeated_power: bool = False
    duty: Duty = Duty.SCALED_UP
    drift: Drift = Drift.IGNORED
    # A duty factor that only a note gives.
    stated_factor: float = 1.0
    # What the duty factor should be, where the printed one does not follow from the duty cycle.
    due_duty_factor: float | None = None

    def item(self, col: int | None) -> Item | None:
        """The cell, if it holds a number."""
        found = None if col is None else self.line.get(col)
        return found if found and found.number is not None else None

    def amount(self, col: int | None) -> float | None:
        return None if col is None else self.amounts.get(col)


@dataclass(eq=False)
class Scan:
    figures: Figures
    where: Where
    transmitter: str
    source: Source
    state: str = ""
    frequency_mhz: float | None = None
    antenna: str = ""
    # A row of a working log that is still to be measured.
    is_planned: bool = False
    # A scan that another table has too: the original above its repeat.
    is_copy: bool = False


@dataclass(eq=False)
class ScanTable(Table):
    columns: Columns
    scans: list[Scan]
    needs_condition: bool = field(default=True, kw_only=True)

    def conditions(self) -> Iterable[str]:
        return (scan.where.condition for scan in self.scans)

    def values(self) -> Iterator[Item]:
        columns = [col for scaling in self.columns.scalings for col in scaling.columns]
        return (item for scan in self.scans for col in columns if (item := scan.figures.item(col)))

    def row_readings(self) -> Iterator[tuple[Line, str]]:
        for scan in self.scans:
            parts = scan.transmitter, str(scan.where), "planned" * scan.is_planned
            yield scan.figures.line, ", ".join(filter(None, parts))

    def merits(self) -> tuple[int, int]:
        return len(self.scans), 0

    @property
    def has_inputs(self) -> bool:
        """Whether it prints what its results are worked out from. A summary does not."""
        return bool(self.columns.powers or self.columns.other_factors)

    @property
    def is_working_log(self) -> bool:
        """Whether it has what a report leaves out: scans that are still to do, their dates, or their area scans."""
        has_own_column = any(says(self.raw.heading(col), "of_a_log") for col in self.raw.columns)
        return not self.raw.grid.in_document and (has_own_column or any(scan.is_planned for scan in self.scans))

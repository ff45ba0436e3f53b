"""A table of scans, once it is understood."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from enum import Enum
from itertools import chain
from typing import NamedTuple

from ter_xl.labs.finding.context import Where
from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.lines import Line
from ter_xl.labs.finding.vocabulary import says
from ter_xl.labs.model import POSITION, Table
from ter_xl.labs.scans.roles import SIDE
from ter_xl.sheets.grid import Source


class Powers(NamedTuple):
    """The columns that give a tune-up factor: the two powers, the printed factor, or all three."""

    measured: int | None
    tune_up: int | None
    factor: int | None = None

    @property
    def power_columns(self) -> set[int]:
        return {col for col in (self.measured, self.tune_up) if col is not None}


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
    def is_over_8_g(self) -> bool:
        """Whether it is of SAR over 8 g, which some logs give and no limit applies to."""
        return self.mass_g == 8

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

    @property
    def sar_scalings(self) -> list[Scaling]:
        """The scalings of SAR, without those of absorbed power density."""
        return [scaling for scaling in self.scalings if not scaling.is_apd]

    @property
    def of_values(self) -> list[int]:
        """Every column of measured or reported values."""
        return columns_of(self.scalings)

    @property
    def has_position(self) -> bool:
        return POSITION in self.at or SIDE in self.at


def columns_of(scalings: Iterable[Scaling]) -> list[int]:
    return list(chain.from_iterable(scaling.columns for scaling in scalings))


class Duty(Enum):
    """What a lab did with a duty cycle for which it prints no factor."""

    SCALED_UP = "scaled to the maximum"
    # As for GSM or TDD, where it is also the highest in use.
    PART_OF_SIGNAL = "not scaled"
    LEFT_OUT = "not scaled, though it should be"
    USAGE = "multiplied by it"


# Those that the numbers can tell apart, the usual one first.
USUAL_DUTIES = Duty.SCALED_UP, Duty.PART_OF_SIGNAL, Duty.USAGE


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

    def items(self, columns: Iterable[int | None]) -> list[Item]:
        """The cells of these columns that hold a number."""
        return list(filter(None, map(self.item, columns)))

    def number(self, col: int | None) -> float:
        """The cell's number, or 0 if it has none."""
        found = self.item(col)
        return (found.number or 0.0) if found else 0.0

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
    # The mode of all its scans, where only its title tells them from those of another table.
    mode: str = field(default="", kw_only=True)

    def conditions(self) -> Iterable[str]:
        return (scan.where.condition for scan in self.scans)

    def values(self) -> Iterator[Item]:
        columns = self.columns.of_values
        for scan in self.scans:
            yield from scan.figures.items(columns)

    def row_readings(self) -> Iterator[tuple[Line, str]]:
        for scan in self.scans:
            parts = scan.transmitter, str(scan.where), "planned" if scan.is_planned else ""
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

"""What a TER workbook says, validated. Every record knows its cell."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ter_xl.rules.splsr import Point
from ter_xl.sheets.grid import Grid, Source
from ter_xl.sheets.numbers import Number, Range
from ter_xl.template import ter
from ter_xl.template.basis import Basis
from ter_xl.template.device import Device
from ter_xl.template.schema import Field, Sheet
from ter_xl.template.tables import Table


class Where(NamedTuple):
    """The places that one row names. An estimate's blank condition or position stands for all."""

    condition: str
    # None where the row applies to every case.
    case: str | None
    position: str
    distance_mm: float | None


class Heading(NamedTuple):
    name: str
    unit: str
    source: Source
    # The averaging masses that it states.
    masses_g: frozenset[int] = frozenset()


class Entry(NamedTuple):
    """A cell of Values that is not blank."""

    heading: Heading
    source: Source
    number: Number | None
    # "-", "*", or None. With neither number nor marker, the cell is bad.
    marker: str | None
    # The averaging masses that the cell, its heading or the labels of its row state.
    masses_g: frozenset[int]


class ValueRow(NamedTuple):
    where: Where
    source: Source
    entries: list[Entry]


class Group(NamedTuple):
    name: str
    rule: str
    members: list[str]
    source: Source
    members_source: Source


class Combination(NamedTuple):
    text: str
    source: Source
    # By the heading of each condition column: "Yes", "No", or None for a blank.
    answers: dict[str, str | None]
    states: list[str]
    states_source: Source


class TransmitterRow(NamedTuple):
    """A row of Transmitters, whose name may be a pattern."""

    name: str
    source: Source
    frequency_mhz: Range | None
    # The other cells that are filled in, each with its address.
    cells: dict[Field, tuple[str, Source]]
    not_required_at: list[str]


class Peak(NamedTuple):
    where: Where
    source: Source
    transmitter: str
    name_source: Source
    x_mm: Number
    y_mm: Number
    z_mm: Number | None

    @property
    def point(self) -> Point:
        return self.x_mm.value, self.y_mm.value, self.z_mm.value if self.z_mm else None


class Setup(NamedTuple):
    """What the user's own columns say of a scan."""

    frequency_mhz: float | None
    channel: str
    mode: str
    has_headset: bool

    @property
    def has_channel(self) -> bool:
        return bool(self.frequency_mhz or self.channel)

    @property
    def channel_key(self) -> float | str:
        return self.frequency_mhz or self.channel


class Scan(NamedTuple):
    """A row of Measurements in one of its conditions, with the SAR of the mass that counts there."""

    where: Where
    source: Source
    transmitter: str
    name_source: Source
    value_source: Source
    power_source: Source
    measured_w_kg: Number | None
    reported_w_kg: Number | None
    marker: str | None
    masses_g: frozenset[int]
    # The row's SAR of the other mass, which is only listed.
    other_mass_w_kg: tuple[Number, ...]
    power_dbm: Number | None
    tune_up_dbm: Number | None
    duty_percent: Number | None
    max_duty_percent: Number | None
    other_factor: Number | None
    operating_duty_percent: Number | None
    drift_db: Number | None
    apd_w_m2: Number | None
    states: tuple[str, ...]
    peak: Peak | None
    in_sums: bool
    # The user's own columns, in the order of Inputs.scan_columns.
    own: tuple[str, ...]
    setup: Setup
    bandwidth_mhz: Number | None


class Budget(NamedTuple):
    target_w_m2: Number | None
    uncertainty_db: Number | None
    share: Number | None


class Plane(NamedTuple):
    transmitter: str
    name_source: Source
    surface: str
    distance_mm: float
    source: Source
    budget: Budget
    ratio: Number | None
    measured_w_m2: Number | None
    not_required: bool
    # The conditions that it is for; none for all.
    conditions: tuple[str, ...]
    conditions_source: Source


class Estimate(NamedTuple):
    where: Where
    source: Source
    transmitter: str
    name_source: Source
    method: str
    frequency_mhz: Range
    separation_mm: Number
    power_mw: Number | None
    power_dbm: Number | None
    gain_dbi: Number | None
    duty_percent: Number | None
    power_is: str
    tolerance_db: Number | None
    cable_loss_db: Number | None


class Decision(NamedTuple):
    doubt: str
    reason: str
    source: Source
    # What the reason was given for; None if the sheet does not say.
    basis: Basis | None


class Note(NamedTuple):
    condition: str
    text: str
    source: Source


@dataclass
class Inputs:
    device: Device
    tables: list[Table]
    headings: list[Heading] = field(default_factory=list)
    # Columns of Values with no unit: the user's own, unless a combination or group names one.
    unitless: list[Heading] = field(default_factory=list)
    value_rows: list[ValueRow] = field(default_factory=list)
    groups: list[Group] = field(default_factory=list)
    combinations: list[Combination] = field(default_factory=list)
    condition_columns: dict[str, Source] = field(default_factory=dict)
    scans: list[Scan] = field(default_factory=list)
    scan_columns: list[str] = field(default_factory=list)
    planes: list[Plane] = field(default_factory=list)
    estimates: list[Estimate] = field(default_factory=list)
    peaks: list[Peak] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    # Numbers that only say again what another cell of their column says.
    repeats: list[Number] = field(default_factory=list)
    transmitter_rows: list[TransmitterRow] = field(default_factory=list)
    decisions: list[Decision] = field(default_factory=list)
    # Sheets that have the headings of an input sheet, but not its name.
    copies: list[tuple[Sheet, Grid]] = field(default_factory=list)
    # In a workbook of an older format: what a newer one would read, as (cell, what it is called).
    newer: list[tuple[Source, str]] = field(default_factory=list)
    # Names on rows that could not be read, so that using them is not reported as a second error.
    unread_names: list[str] = field(default_factory=list)

    @property
    def placed(self) -> list[ValueRow | Scan | Estimate]:
        """The records that say which conditions and positions there are."""
        return [*self.value_rows, *self.scans, *self.estimates]

    @property
    def derived(self) -> list[Scan | Plane | Estimate]:
        return [*self.scans, *self.planes, *self.estimates]

    @property
    def only_estimates(self) -> bool:
        return bool(self.estimates) and not (self.headings or self.scans or self.planes)

    @property
    def version(self) -> int:
        return self.device.version

    @property
    def as_displayed(self) -> bool:
        return self.device.text(ter.ROUNDING) == ter.AS_DISPLAYED

    @property
    def d04(self) -> bool:
        return self.device.text(ter.GUIDANCE) == ter.D04

"""Everything that a characterization found."""

from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

from ter_xl.part0.beams import BeamLimit, Delta, SurfaceRatio
from ter_xl.part0.reader import Part0Inputs, SarRow, SystemCheck
from ter_xl.problems import Problem
from ter_xl.rules import characterization as rules
from ter_xl.rules.limits import Limit
from ter_xl.sheets.numbers import Number
from ter_xl.template.schema import Field
from ter_xl.template.tables import fingerprint


class Target(NamedTuple):
    setting: Field
    target: Number
    limit: Limit
    uncertainty_db: Number | None
    ceiling: float
    holds: bool


class Design(NamedTuple):
    row: SarRow
    mass_g: int
    burst_dbm: float
    frame_dbm: float


class SarLimit(NamedTuple):
    designs: list[Design]
    deciding: Design
    max_power_dbm: float | None

    @property
    def limit_dbm(self) -> float:
        return (
            self.deciding.burst_dbm if self.max_power_dbm is None else min(self.deciding.burst_dbm, self.max_power_dbm)
        )


class Deviation(NamedTuple):
    check: SystemCheck
    deviation_db: float
    within: bool


@dataclass
class Characterization:
    inputs: Part0Inputs
    targets: list[Target]
    sar_limits: list[SarLimit]
    deltas: list[Delta]
    beam_limits: list[BeamLimit]
    surface_ratios: list[SurfaceRatio]
    standard_db: list[float]
    deviations: list[Deviation]
    problems: list[Problem]

    @property
    def from_fields(self) -> list[float]:
        """The power densities, in W/m², that were computed from field files."""
        samples = chain.from_iterable(limit.beam.samples for limit in self.beam_limits)
        return [sample.density_w_m2 for sample in samples if not sample.typed]

    @property
    def fingerprint(self) -> str:
        return fingerprint(self.inputs.tables, " ".join(f"{density:.6g}" for density in self.from_fields))

    @property
    def uncertainty(self) -> dict[str, float] | None:
        combined_db = rules.combined_uncertainty_db(self.standard_db)
        return (
            {"combined_db": combined_db, "expanded_db": rules.COVERAGE_FACTOR * combined_db}
            if self.standard_db
            else None
        )

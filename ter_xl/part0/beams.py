"""The power limit of each beam and pair, the housing deltas, and the surface ratios."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ter_xl.names import key, position_key
from ter_xl.part0 import sheets, sweep
from ter_xl.part0.fields import FieldError, Fields, read_fields
from ter_xl.part0.reader import BeamRow, HousingRow, Part0Inputs
from ter_xl.problems import Code, Problem, listing
from ter_xl.rules import characterization as rules
from ter_xl.sheets.numbers import Number
from ter_xl.template.planes import NEAREST_PLANE_MM

# Band, module, and the keys of one beam or of the two of a pair.
BeamKey = tuple[str, str, frozenset[str]]
# Channel, surface, distance in mm.
PlaneKey = tuple[str, str, float]
# Band, module, polarization: what a housing delta holds for.
Group = tuple[str, str, str]


class Sample(NamedTuple):
    """A simulated power density: typed, or computed from fields."""

    row: BeamRow
    density_w_m2: float
    typed: Number | None = None
    phase_deg: int | None = None


class Delta(NamedTuple):
    row: HousingRow
    polarization: str
    delta_db: float

    @property
    def group(self) -> Group:
        return key(self.row.band), key(self.row.module), key(self.polarization)


@dataclass
class Beam:
    first: BeamRow
    polarization: str = ""
    samples: list[Sample] = field(default_factory=list)
    files: dict[PlaneKey, BeamRow] = field(default_factory=dict)

    @property
    def is_pair(self) -> bool:
        return len(_key(self.first, self.first.beam, self.first.paired_beam)[2]) == 2


class BeamLimit(NamedTuple):
    beam: Beam
    worst: Sample
    simulated_limit_dbm: float
    # The Δmin of its one or two polarizations, and the lower of them.
    deltas: list[Delta]
    delta_min_db: float
    case: str
    correction_db: float

    @property
    def limit_dbm(self) -> float:
        return self.simulated_limit_dbm + self.correction_db


class SurfaceRatio(NamedTuple):
    sample: Sample
    ratio: float


def _key(row: BeamRow | HousingRow, *beams: str) -> BeamKey:
    return key(row.band), key(row.module), frozenset(key(beam) for beam in beams if beam)


def _plane(row: BeamRow) -> PlaneKey:
    return key(row.channel), position_key(row.surface), row.distance_mm


def gather_beams(rows: list[BeamRow], folder: Path) -> dict[BeamKey, Beam]:
    """Each beam and each pair, with its power densities. Problems are reported on their rows."""
    beams = _typed_beams(rows)
    for beam in beams.values():
        if not beam.is_pair:
            _add_densities_of_files(beam, folder)
        elif two := _members(beam.first, beams):
            _sweep_pair(beam, *two, folder)
    for beam in beams.values():
        if beam.is_pair and beam.samples and (two := _members(beam.first, beams)):
            _compare_with_members(beam, *two)
    # After another fault, a pair without a value may only be its echo.
    if not any(row.row.bad for row in rows):
        for row in rows:
            _require_density(row, beams[_key(row, row.beam, row.paired_beam)])
    return beams


def _typed_beams(rows: list[BeamRow]) -> dict[BeamKey, Beam]:
    beams: dict[BeamKey, Beam] = {}
    for row in rows:
        beam = beams.setdefault(_key(row, row.beam, row.paired_beam), Beam(row))
        if row.simulated_w_m2:
            beam.samples.append(Sample(row, row.simulated_w_m2.value, row.simulated_w_m2))
        # A field file, and with it the polarization, is that of the row's own beam.
        if row.field_file or not row.paired_beam:
            _describe(beams.setdefault(_key(row, row.beam), Beam(row._replace(paired_beam=""))), row)
    return beams


def _add_densities_of_files(beam: Beam, folder: Path) -> None:
    for row in beam.files.values():
        if fields := _load(row, folder):
            beam.samples.append(Sample(row, sweep.density_w_m2(fields)))


def _require_density(row: BeamRow, pair: Beam) -> None:
    """Reports a pair's row that has no typed density, and whose plane was not swept."""
    if not row.paired_beam or row.simulated_w_m2:
        return
    swept = {_plane(sample.row) for sample in pair.samples if not sample.typed}
    names_plane = row.channel or row.surface
    if not swept or (names_plane and _plane(row) not in swept):
        message = (
            "This pair has no simulated PD. Type it, or give both beams a field file for this channel and surface."
        )
        row.row.report(Code.BLANK_CELL, sheets.SIMULATED, message)


def _describe(beam: Beam, row: BeamRow) -> None:
    if row.polarization and beam.polarization and key(row.polarization) != key(beam.polarization):
        message = f"Beam {row.beam} is {beam.polarization} in an earlier row. Give it one polarization."
        row.row.report(Code.BAD_VALUE, sheets.POLARIZATION, message)
    beam.polarization = beam.polarization or row.polarization
    if row.field_file and beam.files.setdefault(_plane(row), row).field_file != row.field_file:
        message = f"Beam {row.beam} has another field file for this channel and surface. Keep one."
        row.row.report(Code.FIELD_FILE, sheets.FIELD_FILE, message)


def _members(pair: BeamRow, beams: dict[BeamKey, Beam]) -> tuple[Beam, Beam] | None:
    a, b = beams.get(_key(pair, pair.beam)), beams.get(_key(pair, pair.paired_beam))
    for found, name, column in ((a, pair.beam, sheets.BEAM), (b, pair.paired_beam, sheets.PAIRED_BEAM)):
        if found is None:
            message = (
                f"The pair names beam {name}, which has no row of its own in {_where(pair)}. Add it, or mend the ID."
            )
            pair.row.report(Code.UNKNOWN_NAME, column, message)
    return (a, b) if a and b else None


def _where(row: BeamRow | HousingRow) -> str:
    return f"{row.band}, module {row.module}" if row.module else row.band


def _load(row: BeamRow, folder: Path) -> Fields | None:
    try:
        return read_fields(folder / row.field_file.replace("\\", "/"))
    except FieldError as error:
        row.row.report(Code.FIELD_FILE, sheets.FIELD_FILE, f"{row.field_file} cannot be used. {error}")
        return None


def _sweep_pair(pair: Beam, a: Beam, b: Beam, folder: Path) -> None:
    typed = {_plane(sample.row) for sample in pair.samples}
    for plane, row in (b.files | a.files).items():
        if plane not in a.files or plane not in b.files:
            if plane not in typed and a.files and b.files:
                message = (
                    f"The other beam of the pair {a.first.beam} and {b.first.beam} has no field file for this "
                    "channel and surface. Add it."
                )
                row.row.report(Code.FIELD_FILE, sheets.FIELD_FILE, message)
            continue
        other = b.files[plane]
        first, second = _load(row, folder), _load(other, folder)
        if first and second and not first.same_grid(second):
            shapes = [
                f"{len(f.x_mm)} × {len(f.y_mm)} points from ({f.x_mm[0]:g}, {f.y_mm[0]:g}) to ({f.x_mm[-1]:g}, "
                f"{f.y_mm[-1]:g}) mm"
                for f in (first, second)
            ]
            message = (
                f"The grids do not match: {row.field_file} has {shapes[0]}, {other.field_file} has {shapes[1]}. "
                "Export both on the same grid."
            )
            other.row.report(Code.FIELD_FILE, sheets.FIELD_FILE, message)
        elif first and second:
            worst = sweep.worst_phase(first, second)
            pair.samples.append(Sample(row, worst.density_w_m2, None, worst.phase_deg))


def _compare_with_members(pair: Beam, a: Beam, b: Beam) -> None:
    """Reports a pair that is lower than one of its beams. At its worst phase it cannot be, so it lacks a plane."""
    highest = max([*a.samples, *b.samples], key=lambda sample: sample.density_w_m2, default=None)
    if highest and highest.density_w_m2 > 1.01 * max(sample.density_w_m2 for sample in pair.samples):
        swept = not any(sample.typed for sample in pair.samples)
        message = (
            f"This pair's PD is below that of beam {highest.row.beam} alone in row {highest.row.row.index + 1}. "
            "Give the pair a PD or field files for that channel and surface."
        )
        pair.first.row.report(Code.MISSING_VALUE if swept else Code.DOUBTFUL, sheets.SIMULATED, message)


def housing_deltas(rows: list[HousingRow], beams: dict[BeamKey, Beam], problems: list[Problem]) -> list[Delta]:
    deltas = []
    for row in rows:
        beam = beams.get(_key(row, row.beam))
        polarization = row.polarization or (beam.polarization if beam else "")
        if beam and beam.polarization and key(polarization) != key(beam.polarization):
            message = f"Beam {row.beam} is {beam.polarization} on Beams, but {polarization} here. Mend one."
            problems.append(Code.BAD_VALUE.at(row.source, message))
        deltas.append(
            Delta(row, polarization, rules.housing_delta_db(row.simulated_w_m2.value, row.measured_w_m2.value))
        )
    return deltas


def delta_groups(deltas: list[Delta]) -> dict[Group, list[Delta]]:
    """The deltas by band, module and polarization."""
    groups = defaultdict(list)
    for delta in deltas:
        groups[delta.group].append(delta)
    return groups


def beam_limits(
    inputs: Part0Inputs, beams: dict[BeamKey, Beam], deltas: list[Delta], problems: list[Problem]
) -> list[BeamLimit]:
    """The power limit of each beam and pair that has all its inputs."""
    if not beams:
        return []
    user = inputs.beams[0].row.source(sheets.BEAM)
    settings = sheets.PD_TARGET, sheets.SIMULATION_POWER, sheets.TXAGC
    target, power, txagc = (inputs.setting(setting, user, problems) for setting in settings)
    lowest = {group: min(found, key=lambda delta: delta.delta_db) for group, found in delta_groups(deltas).items()}
    limits = []
    for beam_key, beam in beams.items():
        worst, own = _worst_sample(beam), _deltas_of(beam_key, beams, lowest)
        if worst and own and target and power and txagc:
            delta_min_db = min(delta.delta_db for delta in own)
            correction_db, case = rules.housing_correction_db(delta_min_db, txagc.value)
            simulated_dbm = rules.power_at_target_dbm(power.value, target.value, worst.density_w_m2)
            limits.append(BeamLimit(beam, worst, simulated_dbm, own, delta_min_db, case, correction_db))
    problems += _lacking_deltas(beams, lowest)
    return limits


def _worst_sample(beam: Beam) -> Sample | None:
    """The highest power density. If that is 0 it gives no limit, which is reported."""
    worst = max(beam.samples, key=lambda sample: sample.density_w_m2, default=None)
    if worst and worst.density_w_m2 < 1e-9:
        message = "This beam's simulated PD is 0 everywhere, which gives no limit. Check it."
        worst.row.row.report(Code.BAD_VALUE, sheets.SIMULATED, message)
        return None
    return worst


def _deltas_of(beam_key: BeamKey, beams: dict[BeamKey, Beam], lowest: dict[Group, Delta]) -> list[Delta]:
    """The Δmin of each polarization of a beam or a pair. There are none unless each polarization has one."""
    band, module, names = beam_key
    members = (beams.get((band, module, frozenset([name]))) for name in names)
    groups = sorted({(band, module, key(member.polarization)) for member in members if member})
    return [lowest[group] for group in groups] if lowest.keys() >= set(groups) else []


def _lacking_deltas(beams: dict[BeamKey, Beam], lowest: dict[Group, Delta]) -> Iterator[Problem]:
    lacking: dict[Group, list[Beam]] = defaultdict(list)
    for (band, module, _), beam in beams.items():
        group = band, module, key(beam.polarization)
        if not beam.is_pair and group not in lowest:
            lacking[group].append(beam)
    for found in lacking.values():
        first = found[0].first
        message = (
            f"No housing delta for {_where(first)}, polarization {found[0].polarization or 'not given'} "
            f"(beam {listing(beam.first.beam for beam in found)}). Add a row to the Housing sheet."
        )
        yield Code.HOUSING_DELTA.at(first.row.source(sheets.BEAM), message)


def surface_ratios(beams: dict[BeamKey, Beam], problems: list[Problem]) -> list[SurfaceRatio]:
    """For each band, surface and distance: the highest ratio of any beam and channel."""
    highest: dict[tuple[str, str, float], SurfaceRatio] = {}
    simulated: dict[tuple[str, str, float], set[BeamKey]] = defaultdict(set)
    for beam_key, beam in beams.items():
        for found in _ratios_of(beam):
            row = found.sample.row
            plane = key(row.band), position_key(row.surface), row.distance_mm
            simulated[plane].add(beam_key)
            if plane not in highest or found.ratio > highest[plane].ratio:
                highest[plane] = found
    for plane, found in highest.items():
        of_band = (beam_key for beam_key in beams if beam_key[0] == plane[0])
        if absent := [beams[beam_key] for beam_key in of_band if beam_key not in simulated[plane]]:
            problems.append(_left_out(found.sample.row, absent))
    return list(highest.values())


def _ratios_of(beam: Beam) -> Iterator[SurfaceRatio]:
    """Each PD of a beam over that on its worst surface at 2 mm, on the same channel."""
    worst_w_m2: dict[str, float] = defaultdict(float)
    for row, density_w_m2, *_ in beam.samples:
        if row.distance_mm <= NEAREST_PLANE_MM:
            worst_w_m2[key(row.channel)] = max(worst_w_m2[key(row.channel)], density_w_m2)
    if beam.samples and not worst_w_m2:
        message = f"Beam {beam.first.beam} has no simulation at 2 mm. Add it."
        beam.first.row.report(Code.BLANK_CELL, sheets.PLANE, message)
        return
    for sample in (sample for sample in beam.samples if sample.row.surface):
        reference_w_m2 = worst_w_m2.get(key(sample.row.channel))
        if reference_w_m2 is None:
            message = f"Beam {sample.row.beam} has no simulation at 2 mm on this channel. Add it."
            sample.row.row.report(Code.BLANK_CELL, sheets.CHANNEL, message)
        elif reference_w_m2:
            yield SurfaceRatio(sample, sample.density_w_m2 / reference_w_m2)


def _left_out(row: BeamRow, absent: list[Beam]) -> Problem:
    names = listing("+".join(filter(None, (beam.first.beam, beam.first.paired_beam))) for beam in absent)
    message = (
        f"The ratio of {row.band}, {row.surface} at {row.distance_mm:g} mm leaves out beam {names}, "
        "not simulated there. Add the rows if that plane is relevant to them."
    )
    return Code.DOUBTFUL.at(row.row.source(sheets.SURFACE), message)

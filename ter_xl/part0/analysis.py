"""The whole characterization: design targets, SAR limits, beams, uncertainty and system check."""

from collections import defaultdict
from pathlib import Path

from ter_xl.names import key
from ter_xl.part0 import beams, sheets
from ter_xl.part0.doubts import split_states
from ter_xl.part0.ledger import account_for_all
from ter_xl.part0.reader import Part0Inputs, SarRow, SystemCheck, read_part0
from ter_xl.part0.result import Characterization, Design, Deviation, SarLimit, Target
from ter_xl.problems import Code, Problem, ordered, stop_on_errors
from ter_xl.rules import characterization as rules
from ter_xl.rules.quantities import BodyPart, Quantity
from ter_xl.rules.rounding import over, shown
from ter_xl.sheets.grid import Book

SAR_TARGETS = {1: sheets.SAR_1G_TARGET, 10: sheets.SAR_10G_TARGET}
_TARGETS = (
    (sheets.SAR_1G_TARGET, sheets.SAR_UNCERTAINTY, Quantity.SAR_1G),
    (sheets.SAR_10G_TARGET, sheets.SAR_UNCERTAINTY, Quantity.SAR_10G),
    (sheets.PD_TARGET, sheets.PD_UNCERTAINTY, Quantity.POWER_DENSITY),
)


def characterize(book: Book, folder: Path) -> Characterization:
    """Computes a Part 0 workbook, whose field files are found from `folder`. An error raises UnusableError."""
    problems: list[Problem] = []
    inputs = read_part0(book, problems)
    found = beams.gather_beams(inputs.beams, folder)
    deltas = beams.housing_deltas(inputs.housing, found, problems)
    result = Characterization(
        inputs,
        _targets(inputs, problems),
        _sar_limits(inputs, problems),
        deltas,
        beams.beam_limits(inputs, found, deltas, problems),
        beams.surface_ratios(found, problems),
        [
            rules.standard_uncertainty_db(t.value_db.value, t.distribution, t.ci.value if t.ci else 1.0)
            for t in inputs.budget
        ],
        [_deviation(check, problems) for check in inputs.checks],
        problems,
    )
    problems += split_states(result.sar_limits)
    result.problems = ordered([*problems, *account_for_all(result)])
    stop_on_errors(result.problems)
    return result


def _targets(inputs: Part0Inputs, problems: list[Problem]) -> list[Target]:
    targets = []
    numbers = inputs.device.numbers
    for setting, margin, quantity in _TARGETS:
        target, limit = numbers.get(setting), inputs.device.limit(quantity, BodyPart.LIMB)
        if not (target and limit):
            continue
        uncertainty = numbers.get(margin)
        if uncertainty is None:
            message = f"{margin.name} is not given, so the target is checked against the bare limit. Give it, or 0."
            problems.append(Code.ASSUMED.at(inputs.device.sources.get(margin, target.source), message))
        ceiling = rules.target_ceiling(limit.value, uncertainty.value if uncertainty else 0.0)
        targets.append(Target(setting, target, limit, uncertainty, ceiling, bool(over(ceiling, target.value))))
        if not targets[-1].holds:
            message = (
                f"The {setting.name} must be below {shown(ceiling)} {setting.unit}, the limit less its uncertainty. "
                "Lower it."
            )
            problems.append(Code.TARGET_TOO_HIGH.at(target.source, message))
    return targets


def _sar_limits(inputs: Part0Inputs, problems: list[Problem]) -> list[SarLimit]:
    by_dsi: dict[tuple[str, ...], list[Design]] = defaultdict(list)
    for row in {key(row.condition): row for row in reversed(inputs.sar)}.values():
        inputs.device.check_condition(row.condition, row.source, problems)
    for row in inputs.sar:
        mass_g = _mass_g(inputs, row, problems)
        target = inputs.setting(SAR_TARGETS[mass_g], row.source, problems)
        if target:
            burst_dbm = rules.power_at_target_dbm(row.power_dbm.value, target.value, row.reported_w_kg.value)
            frame_dbm = rules.frame_average_dbm(burst_dbm, row.duty_percent.value if row.duty_percent else 100.0)
            by_dsi[key(row.band), key(row.antenna), key(row.dsi).removeprefix("dsi")].append(
                Design(row, mass_g, burst_dbm, frame_dbm)
            )
    return [
        SarLimit(
            designs,
            min(designs, key=lambda design: design.burst_dbm),
            min((d.row.max_power_dbm.value for d in designs if d.row.max_power_dbm), default=None),
        )
        for designs in by_dsi.values()
    ]


def _mass_g(inputs: Part0Inputs, row: SarRow, problems: list[Problem]) -> int:
    """A row's averaging mass. One in the heading outranks the condition's, and a conflict takes the stricter."""
    device, (heading, masses_g) = inputs.device, inputs.sar_heading
    usual, quantity = device.sar_quantity(row.condition), device.sar_quantity(row.condition, masses_g)
    if quantity is not usual and device.limit(quantity, device.body_part(row.condition)) is None:
        message = f'This column is headed 10 g, but "{row.condition}" is held to the 1 g limit. Give its 1 g values.'
        problems.append(Code.UNIT.at(heading, message))
        return 1
    if quantity is not usual:
        message = (
            f'"{row.condition}" takes SAR over 10 g, but this column is headed 1 g, so the stricter 1 g target is '
            "used. Take the mass out of the heading if each row has that of its condition."
        )
        problems.append(Code.ASSUMED.at(heading, message))
    return quantity.mass_g or 1


def _deviation(check: SystemCheck, problems: list[Problem]) -> Deviation:
    deviation_db = rules.to_db(check.measured_w_m2.value / check.target_w_m2.value)
    within = not over(abs(deviation_db), rules.SYSTEM_CHECK_DB)
    if not within:
        message = (
            f"The system check is off by {shown(deviation_db)} dB; ±{rules.SYSTEM_CHECK_DB} dB is allowed. Repeat it."
        )
        problems.append(Code.SYSTEM_CHECK.at(check.measured_w_m2.source, message))
    return Deviation(check, deviation_db, within)

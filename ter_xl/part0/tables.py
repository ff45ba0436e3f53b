"""The tables of a characterization, with their formulas."""

from itertools import chain

from ter_xl.part0 import sheets
from ter_xl.part0.analysis import SAR_TARGETS
from ter_xl.part0.beams import Beam, BeamLimit, Sample, delta_groups
from ter_xl.part0.result import Characterization, Design, SarLimit
from ter_xl.report import model
from ter_xl.report.limits import LimitCells
from ter_xl.report.live import follow, formula, given, literal, typed_decimals
from ter_xl.report.model import (
    CHOSEN,
    HEADING,
    NUMBER,
    TOTAL,
    Argument,
    Cell,
    Formula,
    Row,
    Table,
    label,
    simple_table,
    spanning,
)
from ter_xl.rules import characterization as rules
from ter_xl.rules.rounding import NOISE
from ter_xl.template.ter import POWER_DENSITY

_BURST = "Design power, burst (dBm)"
_DESIGN_HEADINGS = (
    *("Band", "Antenna", "DSI", "Condition", "Reported SAR (W/kg)", "At power (dBm)", "Target (W/kg)"),
    *("Duty cycle (%)", _BURST, "Design power, frame average (dBm)"),
)
_LIMIT_HEADINGS = (
    *("Band", "Antenna", "DSI", "Deciding condition"),
    *("Lowest design power (dBm)", "Max power (dBm)", "Power limit, burst (dBm)"),
)


def _result(holds: bool, test: Formula) -> Cell:
    live = test._replace(template=f'IF({test.template},"Pass","Fail")')
    return Cell("Pass" if holds else "Fail", TOTAL, live, marks=0 if holds else model.OVER)


def target_table(result: Characterization, limits: LimitCells) -> Table:
    rows = []
    for setting, target, own_limit, uncertainty, ceiling, holds in result.targets:
        value = given(target, 2)
        limit = Cell(
            own_limit.value, NUMBER, formula("{0}", limits.cell(own_limit)), typed_decimals(own_limit.value, 1)
        )
        margin = given(uncertainty, 1) if uncertainty else Cell("not given")
        highest = Cell(ceiling, NUMBER, formula("{0}*10^(-{1}/10)" if uncertainty else "{0}", limit, margin))
        outcome = _result(holds, formula("ROUND({1}-{0},12)>0", value, highest))
        rows.append([label(setting.name), value, Cell(setting.unit), limit, margin, highest, outcome])
    headings = "Design target", "Value", "Unit", "Limit", "Uncertainty (dB)", "Must be below", "Result"
    return simple_table("Design targets against the limits", headings, rows)


def _chosen_if(is_chosen: bool) -> int:
    return CHOSEN if is_chosen else 0


def sar_tables(result: Characterization) -> list[Table]:
    """The table of the design powers, and that of the limits that follow from them."""
    design_rows, limit_rows = [], []
    for limit in result.sar_limits:
        rows = [_design_row(result, limit, design) for design in limit.designs]
        design_rows += rows
        limit_rows.append(_limit_row(limit, bursts=[row[_DESIGN_HEADINGS.index(_BURST)] for row in rows]))
    return [
        simple_table("SAR design power of each condition", _DESIGN_HEADINGS, design_rows, labels=4),
        simple_table("SAR power limit of each DSI", _LIMIT_HEADINGS, limit_rows, labels=3),
    ]


def _decides(design: Design, limit: SarLimit) -> bool:
    return design.burst_dbm <= limit.deciding.burst_dbm + NOISE


def _state_cells(limit: SarLimit) -> list[Cell]:
    row = limit.deciding.row
    return [label(row.band), label(row.antenna), Cell(row.dsi)]


def _design_row(result: Characterization, limit: SarLimit, design: Design) -> list[Cell]:
    row, marks = design.row, _chosen_if(_decides(design, limit))
    reported, power = given(row.reported_w_kg), given(row.power_dbm, 2)
    target = given(result.inputs.device.numbers[SAR_TARGETS[design.mass_g]], 2)
    duty = given(row.duty_percent, 1) if row.duty_percent else Cell(100.0, decimals=1)
    burst = Cell(design.burst_dbm, TOTAL, formula("{0}+10*LOG10({1}/{2})", power, target, reported), 2, marks)
    frame = Cell(design.frame_dbm, TOTAL, formula("{0}+10*LOG10({1}/100)", burst, duty), 2)
    return [*_state_cells(limit), label(row.condition, marks=marks), reported, power, target, duty, burst, frame]


def _limit_row(limit: SarLimit, bursts: list[Cell]) -> list[Cell]:
    maxima = [follow(design.row.max_power_dbm) for design in limit.designs if design.row.max_power_dbm]
    lowest = Cell(limit.deciding.burst_dbm, NUMBER, formula("MIN({0})", bursts), 2)
    most = Cell(limit.max_power_dbm, NUMBER, formula("MIN({0})", maxima) if maxima else None, 2)
    final = Cell(limit.limit_dbm, TOTAL, formula("MIN({0})", [lowest, most] if maxima else [lowest]), 2)
    for cell in (lowest, most):
        cell.marks = _chosen_if(isinstance(cell.value, float) and cell.value <= limit.limit_dbm + NOISE)
    deciding = dict.fromkeys(design.row.condition for design in limit.designs if _decides(design, limit))
    return [*_state_cells(limit), label(", ".join(deciding), marks=CHOSEN), lowest, most, final]


def housing_table(result: Characterization) -> tuple[Table, dict[int, list[Cell]]]:
    """The table of the deltas; and the cells of each delta's group, by the id() of the delta."""
    rows, rivals = [], {}
    for deltas in delta_groups(result.deltas).values():
        lowest = min(delta.delta_db for delta in deltas)
        cells: list[Cell] = []
        for delta in deltas:
            row = delta.row
            measured, simulated = given(row.measured_w_m2, 2), given(row.simulated_w_m2, 2)
            live = formula("10*LOG10({0}/{1})", simulated, measured)
            cells.append(Cell(delta.delta_db, TOTAL, live, 2, _chosen_if(delta.delta_db <= lowest + NOISE)))
            rivals[id(delta)] = cells
            rows.append(
                [
                    label(row.band),
                    Cell(row.module),
                    Cell(delta.polarization),
                    Cell(row.beam),
                    measured,
                    simulated,
                    cells[-1],
                ]
            )
    headings = "Band", "Module", "Polarization", "Beam", "Measured PD (W/m²)", "Simulated PD (W/m²)", "Δ (dB)"
    return simple_table("Housing deltas", headings, rows, labels=4), rivals


def beam_table(result: Characterization, rivals: dict[int, list[Cell]]) -> Table:
    headings = (
        *("Band", "Module", "Beam", "Paired beam", "Polarization", "Worst channel", "Worst surface"),
        *("Worst phase (°)", "Simulated PD (W/m²)", "Simulated limit (dBm)", "Δmin (dB)", "TxAGC case"),
        *("Correction (dB)", "Power limit (dBm)"),
    )
    return simple_table(
        "Power limit of each beam", headings, [_beam_row(result, b, rivals) for b in result.beam_limits], 4
    )


def _beam_row(result: Characterization, limit: BeamLimit, rivals: dict[int, list[Cell]]) -> list[Cell]:
    numbers = result.inputs.device.numbers
    power, target, txagc = (
        follow(numbers[setting]) for setting in (sheets.SIMULATION_POWER, sheets.PD_TARGET, sheets.TXAGC)
    )
    worst = limit.worst
    samples = [_argument(sample) for sample in limit.beam.samples]
    density = Cell(worst.density_w_m2, NUMBER, formula("MAX({0})", samples), 2)
    simulated = Cell(limit.simulated_limit_dbm, NUMBER, formula("{0}+10*LOG10({1}/{2})", power, target, density), 2)
    candidates = list(chain.from_iterable(rivals[id(delta)] for delta in limit.deltas))
    delta = Cell(limit.delta_min_db, NUMBER, formula("MIN({0})", candidates), 2)
    correction = Cell(limit.correction_db, NUMBER, formula("SIGN({0})*MAX(ABS({0})-{1},0)", delta, txagc), 2)
    return [
        *_beam_cells(limit.beam),
        Cell(limit.beam.polarization),
        *(Cell(worst.row.channel), Cell(worst.row.surface)),
        Cell(None if worst.phase_deg is None else float(worst.phase_deg), decimals=0),
        *(density, simulated, delta, Cell(limit.case), correction),
        Cell(limit.limit_dbm, TOTAL, formula("{0}+{1}", simulated, correction), 2),
    ]


def _argument(sample: Sample) -> Argument:
    """A power density in a formula: its cell if it was typed, or else the number that its fields gave."""
    if sample.typed is None:
        return Formula(literal(sample.density_w_m2))
    return sample.typed.source if sample.typed.scale == 1 else follow(sample.typed)


def _beam_cells(beam: Beam) -> list[Cell]:
    row = beam.first
    return [label(row.band), Cell(row.module), Cell(row.beam), Cell(row.paired_beam)]


def sweep_table(result: Characterization) -> Table | None:
    rows = []
    for limit in result.beam_limits:
        for row, density_w_m2, _, phase_deg in limit.beam.samples:
            if phase_deg is not None:
                plane = Cell(row.channel), Cell(row.surface), Cell(row.distance_mm, decimals=None)
                density = Cell(density_w_m2, TOTAL, marks=_chosen_if(density_w_m2 >= limit.worst.density_w_m2 - NOISE))
                rows.append([*_beam_cells(limit.beam), *plane, Cell(float(phase_deg), decimals=0), density])
    headings = (
        *("Band", "Module", "Beam", "Paired beam"),
        *("Channel", "Surface", "Distance (mm)", "Worst phase (°)", "PD (W/m²)"),
    )
    return simple_table("Beam pairs at their worst phase", headings, rows, labels=4) if rows else None


def ratio_table(result: Characterization) -> Table:
    """The ratios in the columns of the Power Density sheet. They are plain numbers, so that they can be pasted."""
    numbers = result.inputs.device.numbers
    budget = [
        found.value if (found := numbers.get(setting)) else None
        for setting in (sheets.PD_TARGET, sheets.PD_UNCERTAINTY)
    ]
    bands: list[list[Row]] = []
    seen = set()
    for sample, ratio in sorted(
        result.surface_ratios, key=lambda found: (found.sample.row.band, found.sample.row.distance_mm)
    ):
        row = sample.row
        once = [Cell(None if row.band in seen else value, decimals=None) for value in budget]
        seen.add(row.band)
        bands.append(
            [
                [
                    label(row.band),
                    label(row.surface),
                    Cell(row.distance_mm, decimals=None),
                    *once,
                    Cell(None),
                    Cell(ratio, TOTAL),
                    Cell(None),
                ]
            ]
        )
    return Table("Surface ratios", [[Cell(column.heading, HEADING) for column in POWER_DENSITY.columns]], bands, 3)


def budget_table(result: Characterization) -> Table:
    rows = []
    for term, standard_db in zip(result.inputs.budget, result.standard_db, strict=True):
        square = rules.DIVISOR_SQUARED[term.distribution]
        value, ci = given(term.value_db, 2), given(term.ci, 0) if term.ci else Cell(1.0, decimals=0)
        divisor = Cell(square**0.5, NUMBER, Formula(f"SQRT({square})"))
        standard = Cell(standard_db, TOTAL, formula("{0}/{1}*{2}", value, divisor, ci), 2)
        rows.append([label(term.name or "-"), value, Cell(term.distribution), divisor, ci, standard])
    headings = "Source", "Value (± dB)", "Distribution", "Divisor", "Ci", "Standard uncertainty (± dB)"
    table = simple_table("Uncertainty budget", headings, rows)
    combined_db = rules.combined_uncertainty_db(result.standard_db)
    combined = Cell(combined_db, TOTAL, formula("SQRT(SUMSQ({0}))", [row[-1] for row in rows]), 2)
    expanded = Cell(rules.COVERAGE_FACTOR * combined_db, TOTAL, formula(f"{rules.COVERAGE_FACTOR}*{{0}}", combined), 2)
    ends = (
        ("Combined standard uncertainty", combined),
        (f"Expanded uncertainty (k = {rules.COVERAGE_FACTOR})", expanded),
    )
    table.bands.append([[*spanning(Cell(text, model.BAND), table.width - 1), cell] for text, cell in ends])
    return table


def check_table(result: Characterization) -> Table:
    rows = []
    for check, deviation_db, within in result.deviations:
        measured, target = given(check.measured_w_m2, 1), given(check.target_w_m2, 1)
        deviation = Cell(deviation_db, TOTAL, formula("10*LOG10({0}/{1})", measured, target))
        outcome = _result(within, formula(f"ROUND(ABS({{0}}),12)<={rules.SYSTEM_CHECK_DB}", deviation))
        rows.append([label(check.date), given(check.frequency_ghz, 0), measured, target, deviation, outcome])
    headings = "Date", "Frequency (GHz)", "Measured (W/m²)", "Target (W/m²)", "Deviation (dB)", "Result"
    return simple_table("System check", headings, rows)

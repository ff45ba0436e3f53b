"""The tables of reported power density."""

from collections import defaultdict

from ter_xl.analysis.result import Analysis
from ter_xl.analysis.values.candidates import DENSITY
from ter_xl.names import key
from ter_xl.problems import listing
from ter_xl.report import model
from ter_xl.report.live import formula, given, stepped
from ter_xl.report.model import CHOSEN, NUMBER, Cell, Table, label, simple_table
from ter_xl.report.ter.cells import Results
from ter_xl.rules.rounding import NOISE, over


def density_tables(analysis: Analysis, results: Results) -> list[Table]:
    in_ter, rounded = _conditions_reached(analysis), analysis.inputs.as_displayed
    budgets: dict[str, list[Cell]] = {}
    rows = []
    for row in analysis.workings.densities:
        plane = row.plane
        if key(plane.transmitter) not in budgets:
            target, uncertainty, share = plane.budget
            cells = [
                given(target, 1),
                given(uncertainty, 1),
                given(share, 2) if share else Cell(1.0, decimals=2),
            ]
            budgets[key(plane.transmitter)] = [label(plane.transmitter), *cells, Cell(None)]
        _, target_cell, uncertainty_cell, share_cell, worst = budgets[key(plane.transmitter)]
        ratio, measured = (
            given(plane.ratio) if plane.ratio else Cell(row.simulated_ratio or "-"),
            given(plane.measured_w_m2),
        )
        adjusted, shared = Cell("-"), Cell("-")
        if row.adjusted_w_m2 is not None:
            worst.value = row.worst_surface_w_m2
            worst.formula = formula(stepped("{2}*{0}*10^({1}/10)", rounded), target_cell, uncertainty_cell, share_cell)
            adjusted = Cell(row.adjusted_w_m2, NUMBER, formula(stepped("{0}*{1}", rounded), worst, ratio))
        if row.shared_w_m2 is None:
            measured.value = "-"
        else:
            shared = Cell(
                row.shared_w_m2,
                NUMBER,
                formula(stepped("{0}*{1}" if plane.budget.share else "{0}", rounded), measured, share_cell),
            )
        final = results[id(row)] = Cell("-") if plane.not_required else Cell("missing", marks=model.MISSING)
        if row.final_w_m2 is not None:
            final.value, final.formula = row.final_w_m2, formula("MAX({0},{1})", adjusted, shared)
            final.marks = CHOSEN if id(row) in in_ter else 0
            final.marks |= model.OVER if over(row.fraction) else 0
            for cell in (adjusted, shared):
                cell.marks = CHOSEN if isinstance(cell.value, float) and cell.value >= row.final_w_m2 - NOISE else 0
        used = label(listing(in_ter.get(id(row), ["-"])) if row.in_sums else "None: held to its limit alone")
        distance = Cell(plane.distance_mm, decimals=None)
        rows.append(
            [
                label(plane.transmitter),
                label(plane.surface),
                label("; ".join(plane.conditions)),
                distance,
                ratio,
                adjusted,
                measured,
                shared,
                final,
                used,
            ]
        )
    budget_headings = (
        "Transmitter",
        "Design target (W/m²)",
        "Uncertainty (dB)",
        "Budget share",
        "Worst surface (W/m²)",
    )
    headings = (
        *(
            "Transmitter",
            "Surface",
            "Condition",
            "Distance (mm)",
            "Simulated ratio",
            "Adjusted (W/m²)",
            "Measured (W/m²)",
        ),
        *("Measured × share (W/m²)", "Final (W/m²)", "Goes into the TER of"),
    )
    reported = simple_table("Reported power density", headings, rows, labels=3)
    # A transmitter with only measurements has nothing to say here, unless it has a share.
    shown = [cells for cells in budgets.values() if cells[1].formula or cells[3].formula]
    return (
        [simple_table("Power density on the worst surface", budget_headings, shown), reported] if shown else [reported]
    )


def _conditions_reached(analysis: Analysis) -> dict[int, list[str]]:
    """By the id() of a plane's row: the conditions in which it wins through every group to a total."""
    table = analysis.values.candidates
    chosen = table[table["chosen"] & (table["origin"] == DENSITY)]
    planes = defaultdict(list)
    for place, emitter, record in zip(chosen["place"], chosen["emitter"], chosen["record"], strict=True):
        planes[place, emitter].append(record)
    reached = defaultdict(list)
    for matrix, expansions in zip(analysis.matrices, analysis.expansions, strict=True):
        terms = {term for expansion in expansions for term in expansion.terms}
        for row, place in enumerate(matrix.condition.places):
            for emitter in matrix.winners(row, terms):
                for record in planes.get((place, emitter), ()):
                    reached[id(record)].append(matrix.condition.name)
    return reached

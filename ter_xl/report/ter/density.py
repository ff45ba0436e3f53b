"""The tables of reported power density."""

from collections import defaultdict
from typing import NamedTuple

from ter_xl.analysis.layout.combinations import terms_in
from ter_xl.analysis.result import Analysis
from ter_xl.analysis.values.candidates import DENSITY
from ter_xl.analysis.workings.density import Density
from ter_xl.names import key
from ter_xl.problems import listing
from ter_xl.report import model
from ter_xl.report.live import formula, given, stepped
from ter_xl.report.model import CHOSEN, NUMBER, Cell, Table, label, simple_table
from ter_xl.report.ter.cells import Results
from ter_xl.rules.rounding import NOISE, over
from ter_xl.template.records import Plane

_BUDGET_HEADINGS = "Transmitter", "Design target (W/m²)", "Uncertainty (dB)", "Budget share", "Worst surface (W/m²)"
_HEADINGS = (
    *("Transmitter", "Surface", "Condition", "Distance (mm)", "Simulated ratio", "Adjusted (W/m²)"),
    *("Measured (W/m²)", "Measured × share (W/m²)", "Final (W/m²)", "Goes into the TER of"),
)


class _BudgetCells(NamedTuple):
    transmitter: Cell
    target: Cell
    uncertainty: Cell
    share: Cell
    worst_surface: Cell


def density_tables(analysis: Analysis, results: Results) -> list[Table]:
    in_ter, rounded = _conditions_reached(analysis), analysis.inputs.as_displayed
    budgets: dict[str, _BudgetCells] = {}
    rows = []
    for row in analysis.workings.densities:
        plane = row.plane
        budget = budgets.setdefault(key(plane.transmitter), _budget_cells(plane))
        ratio, adjusted = _simulated(row, budget, rounded)
        measured, shared = _measured(row, budget, rounded)
        final = results[id(row)] = _final(row, adjusted, shared, is_used=id(row) in in_ter)
        used = listing(in_ter.get(id(row), ["-"])) if row.in_sums else "None: held to its limit alone"
        names = map(label, (plane.transmitter, plane.surface, "; ".join(plane.conditions)))
        distance = Cell(plane.distance_mm, decimals=None)
        rows.append([*names, distance, ratio, adjusted, measured, shared, final, label(used)])
    reported = simple_table("Reported power density", _HEADINGS, rows, labels=3)
    # A transmitter with only measurements has nothing to say here, unless it has a share.
    shown = [budget for budget in budgets.values() if budget.target.formula or budget.share.formula]
    if not shown:
        return [reported]
    return [simple_table("Power density on the worst surface", _BUDGET_HEADINGS, shown), reported]


def _budget_cells(plane: Plane) -> _BudgetCells:
    target, uncertainty, share = plane.budget
    share_cell = given(share, 2) if share else Cell(1.0, decimals=2)
    return _BudgetCells(label(plane.transmitter), given(target, 1), given(uncertainty, 1), share_cell, Cell(None))


def _simulated(row: Density, budget: _BudgetCells, rounded: bool) -> tuple[Cell, Cell]:
    """The simulated ratio and the adjusted density. This also fills the budget's worst surface."""
    ratio = given(row.plane.ratio) if row.plane.ratio else Cell(row.simulated_ratio or "-")
    if row.adjusted_w_m2 is None:
        return ratio, Cell("-")
    worst = budget.worst_surface
    worst.value = row.worst_surface_w_m2
    worst.formula = formula(stepped("{2}*{0}*10^({1}/10)", rounded), budget.target, budget.uncertainty, budget.share)
    return ratio, Cell(row.adjusted_w_m2, NUMBER, formula(stepped("{0}*{1}", rounded), worst, ratio))


def _measured(row: Density, budget: _BudgetCells, rounded: bool) -> tuple[Cell, Cell]:
    """The measured density, and that times the budget share."""
    measured = given(row.plane.measured_w_m2)
    if row.shared_w_m2 is None:
        measured.value = "-"
        return measured, Cell("-")
    product = stepped("{0}*{1}" if row.plane.budget.share else "{0}", rounded)
    return measured, Cell(row.shared_w_m2, NUMBER, formula(product, measured, budget.share))


def _final(row: Density, adjusted: Cell, shared: Cell, is_used: bool) -> Cell:
    """The higher of the two, which is also marked as chosen."""
    if row.final_w_m2 is None:
        return Cell("-") if row.plane.not_required else Cell("missing", marks=model.MISSING)
    for cell in (adjusted, shared):
        if isinstance(cell.value, float) and cell.value >= row.final_w_m2 - NOISE:
            cell.marks = CHOSEN
    final = Cell(row.final_w_m2, NUMBER, formula("MAX({0},{1})", adjusted, shared), marks=CHOSEN if is_used else 0)
    if over(row.fraction):
        final.marks |= model.OVER
    return final


def _conditions_reached(analysis: Analysis) -> dict[int, list[str]]:
    """The conditions in which each plane wins through every group to a total, by the id() of its row."""
    table = analysis.values.candidates
    chosen = table[table["chosen"] & (table["origin"] == DENSITY)]
    planes = defaultdict(list)
    for place, emitter, record in zip(chosen["place"], chosen["emitter"], chosen["record"], strict=True):
        planes[place, emitter].append(record)
    reached = defaultdict(list)
    for matrix, expansions in zip(analysis.matrices, analysis.expansions, strict=True):
        terms = terms_in(expansions)
        for row, place in enumerate(matrix.condition.places):
            for emitter in matrix.winners(row, terms):
                for record in planes.get((place, emitter), ()):
                    reached[id(record)].append(matrix.condition.name)
    return reached

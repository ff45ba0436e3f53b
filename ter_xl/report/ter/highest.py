"""The table that opens a SAR report: the highest reported SAR by class, or by transmitter."""

from ter_xl.analysis.figures.highest import Highest, HighestSum, highest_sar, highest_sums
from ter_xl.analysis.result import Analysis
from ter_xl.report import model
from ter_xl.report.live import formula
from ter_xl.report.model import CHOSEN, NUMBER, Argument, Cell, Formula, Table, label, simple_table
from ter_xl.report.ter.cells import DASH, Cells
from ter_xl.rules.rounding import NOISE, over
from ter_xl.sheets.units import W_KG

# A grant gives two decimals, and no figure below this.
_LEAST_W_KG = 0.10
GRANT = (
    "As a grant lists them: the highest reported SAR over all positions and power states, to two decimals. "
    "Simultaneous is the highest sum of SAR in which the class takes part; a sum that SPLSR cleared is not listed."
)


def transmitter_table(analysis: Analysis, cells: Cells) -> Table:
    found = highest_sar(analysis, by_class=False)
    made = {(own.group.name, own.condition): _highest_cell(cells, own) for own in found}
    conditions = [number for number in analysis.usual_order if any(own.condition == number for own in found)]
    _mark_highest(made, conditions)
    rows = [
        [label(name), *(made.get((name, condition), Cell(DASH)) for condition in conditions)]
        for name in dict.fromkeys(own.group.name for own in found)
    ]
    headings = ["Transmitter", *(_heading(analysis, number) for number in conditions)]
    return simple_table("Highest reported SAR of each transmitter", headings, rows)


def class_table(analysis: Analysis, cells: Cells) -> Table | None:
    """To be made after the tables of totals, whose cells its sums add."""
    found, sums = highest_sar(analysis), highest_sums(analysis)
    if not any(own.group.equipment_class for own in found):
        return None
    made = {(own.group.name, own.condition): _highest_cell(cells, own) for own in found}
    conditions = [number for number in analysis.usual_order if any(own.condition == number for own in found)]
    limits = sorted({analysis.places.conditions[own.condition].limit for own in sums}, key=lambda limit: limit.value)
    headings = ["Equipment class", *(_heading(analysis, number) for number in conditions)]
    for column, limit in enumerate(limits, len(analysis.matrices)):
        part = f", {limit.part.value}" if limit.part and len({own.quantity for own in limits}) < len(limits) else ""
        headings.append(f"Simultaneous, {limit.quantity.mass_g} g{part} (W/kg)")
        conditions.append(column)
        # The highest of each class comes last, and stays.
        for own in sorted(sums, key=lambda own: own.sum_w_kg):
            if analysis.places.conditions[own.condition].limit == limit:
                made[own.group.name, column] = _sum_cell(analysis, cells, own)
    _mark_highest(made, conditions)
    rows = [
        [label(name), *(_as_granted(made.get((name, column))) for column in conditions)]
        for name in dict.fromkeys(own.group.name for own in found)
    ]
    return simple_table("Highest reported SAR of each equipment class", headings, rows)


def _heading(analysis: Analysis, number: int) -> str:
    condition = analysis.places.conditions[number]
    return f"{condition.name}, {condition.mass_g} g (W/kg)"


def _highest_cell(cells: Cells, found: Highest) -> Cell:
    rivals = [cell for rival in found.rivals if (cell := cells.cell_of(rival.record))]
    marks = model.OVER if any(rival.is_over for rival in found.rivals) else 0
    return Cell(found.top.sar_w_kg, NUMBER, formula("MAX({0})", rivals), marks=marks)


def _sum_cell(analysis: Analysis, cells: Cells, found: HighestSum) -> Cell:
    matrix = analysis.matrices[found.condition]
    terms: list[Argument] = []
    for number in found.added:
        pair = cells.placed[found.place, number]
        limit_w_kg = matrix.measure[matrix.row(found.place), number].limit.value
        terms.append(pair.value if pair.measure.unit == W_KG else formula(f"{{0}}*{limit_w_kg:g}", pair.value))
    marks = model.OVER if over(found.sum_w_kg / matrix.condition.limit_w_kg) else 0
    return Cell(found.sum_w_kg, NUMBER, formula("SUM({0})", terms), marks=marks)


def _mark_highest(made: dict[tuple[str, int], Cell], columns: list[int]) -> None:
    for column in columns:
        own = [(cell, cell.value) for (_, at), cell in made.items() if at == column and isinstance(cell.value, float)]
        top = max((value for _, value in own), default=0.0)
        for cell, value in own:
            cell.marks |= CHOSEN if value >= top - NOISE else 0


def _as_granted(cell: Cell | None) -> Cell:
    if cell is None or not isinstance(cell.value, float):
        return Cell(DASH)
    least = f"< {_LEAST_W_KG:.2f}"
    live = formula(f'IF({{0}}<{_LEAST_W_KG:g},"{least}",{{0}})', cell.formula or Formula("0"))
    return Cell(least if cell.value < _LEAST_W_KG else cell.value, NUMBER, live, 2, cell.marks)

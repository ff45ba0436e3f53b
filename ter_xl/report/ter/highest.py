"""The table that opens a SAR report: the highest reported SAR by class, or by transmitter."""

from collections import defaultdict
from typing import NamedTuple

from ter_xl.analysis.figures.highest import Highest, HighestSum, highest_sar, highest_sums
from ter_xl.analysis.result import Analysis
from ter_xl.report import model
from ter_xl.report.live import formula
from ter_xl.report.model import CHOSEN, NUMBER, Argument, Cell, Formula, Table, label, simple_table
from ter_xl.report.ter.cells import DASH, Cells
from ter_xl.rules.limits import Limit
from ter_xl.rules.rounding import NOISE, over
from ter_xl.sheets.units import W_KG

# A grant gives two decimals, and no figure below this.
_LEAST_W_KG = 0.10
GRANT = (
    "As a grant lists them: the highest reported SAR over all positions and power states, to two decimals. "
    "Simultaneous is the highest sum of SAR in which the class takes part; a sum that SPLSR cleared is not listed."
)


class _Column(NamedTuple):
    heading: str
    # By the name of the transmitter or the class.
    cells: dict[str, Cell]


def transmitter_table(analysis: Analysis, cells: Cells) -> Table:
    found = highest_sar(analysis, by_class=False)
    columns = _condition_columns(analysis, cells, found)
    rows = [
        [label(name), *(column.cells.get(name, Cell(DASH)) for column in columns)]
        for name in dict.fromkeys(own.group.name for own in found)
    ]
    headings = ["Transmitter", *(column.heading for column in columns)]
    return simple_table("Highest reported SAR of each transmitter", headings, rows)


def class_table(analysis: Analysis, cells: Cells) -> Table | None:
    """The table of the figures for the grant. It is made after the tables of totals, whose cells its sums add."""
    found = highest_sar(analysis)
    if not any(own.group.equipment_class for own in found):
        return None
    columns = [*_condition_columns(analysis, cells, found), *_sum_columns(analysis, cells)]
    rows = [
        [label(name), *(_as_granted(column.cells.get(name)) for column in columns)]
        for name in dict.fromkeys(own.group.name for own in found)
    ]
    headings = ["Equipment class", *(column.heading for column in columns)]
    return simple_table("Highest reported SAR of each equipment class", headings, rows)


def _condition_columns(analysis: Analysis, cells: Cells, found: list[Highest]) -> list[_Column]:
    columns = []
    for number in analysis.usual_order:
        condition = analysis.places.conditions[number]
        if made := {own.group.name: _highest_cell(cells, own) for own in found if own.condition == number}:
            columns.append(_Column(f"{condition.name}, {condition.mass_g} g (W/kg)", _with_highest_marked(made)))
    return columns


def _sum_columns(analysis: Analysis, cells: Cells) -> list[_Column]:
    """One column for each limit that sums are held to."""
    by_limit: dict[Limit, dict[str, Cell]] = defaultdict(dict)
    # The highest of each class comes last, and stays.
    for own in sorted(highest_sums(analysis), key=lambda own: own.sum_w_kg):
        by_limit[analysis.places.conditions[own.condition].limit][own.group.name] = _sum_cell(analysis, cells, own)
    share_a_mass = len({limit.quantity for limit in by_limit}) < len(by_limit)
    columns = []
    for limit in sorted(by_limit, key=lambda limit: limit.value):
        part = f", {limit.part.value}" if limit.part and share_a_mass else ""
        heading = f"Simultaneous, {limit.quantity.mass_g} g{part} (W/kg)"
        columns.append(_Column(heading, _with_highest_marked(by_limit[limit])))
    return columns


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


def _with_highest_marked(cells: dict[str, Cell]) -> dict[str, Cell]:
    values = {cell: cell.value for cell in cells.values() if isinstance(cell.value, float)}
    top = max(values.values(), default=0.0)
    for cell, value in values.items():
        if value >= top - NOISE:
            cell.marks |= CHOSEN
    return cells


def _as_granted(cell: Cell | None) -> Cell:
    if cell is None or not isinstance(cell.value, float):
        return Cell(DASH)
    least = f"< {_LEAST_W_KG:.2f}"
    live = formula(f'IF({{0}}<{_LEAST_W_KG:g},"{least}",{{0}})', cell.formula or Formula("0"))
    return Cell(least if cell.value < _LEAST_W_KG else cell.value, NUMBER, live, 2, cell.marks)

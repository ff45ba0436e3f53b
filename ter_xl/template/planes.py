"""Reads the sheet Power Density."""

from collections import defaultdict
from typing import NamedTuple

from ter_xl.names import key, split_distance, without_footnote
from ter_xl.problems import Code
from ter_xl.sheets.numbers import Number
from ter_xl.template import ter
from ter_xl.template.records import Budget, Inputs, Plane
from ter_xl.template.rows import Row
from ter_xl.template.schema import Field
from ter_xl.template.tables import Table

NEAREST_PLANE_MM = 2.0
_BUDGET_COLUMNS = (ter.TARGET, ter.UNCERTAINTY, ter.SHARE)
# One transmitter's numbers in those columns. They may stand on any of its rows.
_TypedBudget = dict[Field, Number]


class _Labels(NamedTuple):
    transmitter: str = ""
    surface: str = ""
    distance_mm: float | None = None


def read_planes(table: Table, inputs: Inputs) -> None:
    budgets: dict[str, _TypedBudget] = defaultdict(dict)
    planes: list[tuple[Row, _Labels]] = []
    labels = _Labels()
    for row in table.rows():
        named = row.text(ter.TRANSMITTER)
        if named:
            is_same = key(named) == key(labels.transmitter)
            labels = labels._replace(transmitter=named, surface=labels.surface if is_same else "")
        _add_to_budget(row, labels.transmitter, budgets[key(labels.transmitter)], inputs)
        if row.has(ter.SURFACE, ter.SIMULATED_RATIO, ter.MEASURED_PD):
            labels = _read_labels(row, labels, names_transmitter=bool(named))
            planes.append((row, labels))

    first_rows: dict[str, Row] = {}
    for row, labels in planes:
        name_key = key(labels.transmitter)
        first_row = first_rows.setdefault(name_key, row)
        if plane := _read_plane(row, labels, budgets[name_key], first_row):
            inputs.planes.append(plane)
        else:
            inputs.unread_names.append(labels.transmitter)


def _add_to_budget(row: Row, transmitter: str, budget: _TypedBudget, inputs: Inputs) -> None:
    for column in _BUDGET_COLUMNS:
        number = row.number(column)
        if number is None:
            continue
        if column not in budget:
            budget[column] = number
        elif budget[column].value == number.value:
            inputs.repeats.append(number)
        else:
            message = f"{transmitter} has another {column.name.lower()} in {budget[column].source}. Keep one."
            row.report(Code.BAD_VALUE, column, message)


def _read_labels(row: Row, above: _Labels, names_transmitter: bool) -> _Labels:
    """A blank surface or distance repeats that of the row above."""
    typed_surface, distance_mm = split_distance(without_footnote(row.text(ter.SURFACE)))
    if typed_distance := row.number(ter.PLANE):
        distance_mm = typed_distance.value
    if distance_mm is None and not names_transmitter:
        distance_mm = above.distance_mm
        if typed_surface and distance_mm and distance_mm > NEAREST_PLANE_MM:
            message = f"This blank distance repeats the {distance_mm:g} mm above it. Type it."
            row.report(Code.ASSUMED, ter.PLANE, message)
    labels = _Labels(above.transmitter, typed_surface or above.surface, distance_mm)
    row.require(ter.TRANSMITTER, labels.transmitter)
    row.require(ter.SURFACE, labels.surface)
    if distance_mm is None and not row.bad:
        row.report(Code.ASSUMED, ter.PLANE, "A blank distance is read as the 2 mm plane. Type the distance.")
    return labels


def _read_plane(row: Row, labels: _Labels, budget: _TypedBudget, first_row: Row) -> Plane | None:
    """The plane of a row, or None if it has an error. What the budget lacks is reported on its first row."""
    ratio, measured = row.number(ter.SIMULATED_RATIO), row.number(ter.MEASURED_PD)
    if (ratio or ter.TARGET in budget) and not row.bad:
        first_row.require(ter.TARGET, budget.get(ter.TARGET))
        first_row.require(ter.UNCERTAINTY, budget.get(ter.UNCERTAINTY))
        row.bad = not budget.keys() >= {ter.TARGET, ter.UNCERTAINTY}
    if ratio and ratio.value > 1:
        message = "A ratio above 1 puts this surface above the worst one. It is used as typed; check it."
        row.report(Code.DOUBTFUL, ter.SIMULATED_RATIO, message)
    if row.bad:
        return None
    return Plane(
        transmitter=labels.transmitter,
        name_source=row.source(ter.TRANSMITTER),
        surface=labels.surface,
        distance_mm=NEAREST_PLANE_MM if labels.distance_mm is None else labels.distance_mm,
        source=row.source(ter.MEASURED_PD if measured and not ratio else ter.SIMULATED_RATIO),
        budget=Budget(budget.get(ter.TARGET), budget.get(ter.UNCERTAINTY), budget.get(ter.SHARE)),
        ratio=ratio,
        measured_w_m2=measured,
        not_required=not measured and row.marker(ter.SIMULATED_RATIO) == "-",
        conditions=_conditions(row),
        conditions_source=row.source(ter.PLANE_CONDITION),
    )


def _conditions(row: Row) -> tuple[str, ...]:
    return tuple(name for name in row.names(ter.PLANE_CONDITION) if key(name) != "all")

"""Reads the labels that place a row, repeating blank ones downward."""

from collections.abc import Iterator, Sequence

from ter_xl.names import key, position_key, split_distance, without_footnote
from ter_xl.problems import Code
from ter_xl.template.common import CONDITION, DISTANCE
from ter_xl.template.records import Inputs, Where
from ter_xl.template.rows import Row
from ter_xl.template.schema import Field
from ter_xl.template.tables import Table
from ter_xl.template.ter import CASE, POSITION, TRANSMITTER


def placed_rows(
    table: Table, data: Sequence[Field], inputs: Inputs, needs_labels: bool = True
) -> Iterator[tuple[Row, list[Where], str]]:
    """Each row with its transmitter, and where it is in each of its conditions.

    A row that only heads a block is not one.
    """
    has_cases = CASE in table.sheet.columns
    rows = list(table.rows())
    typed_places = _typed_places(rows) if has_cases else set()
    condition = case = position = transmitter = ""
    conditions = [""]
    distance_mm: float | None = None
    for row in rows:
        typed_condition = without_footnote(row.text(CONDITION))
        if typed_condition and key(typed_condition) != key(condition):
            case = position = ""
            distance_mm = None
            conditions = _conditions(row, typed_condition, inputs)
        condition = typed_condition or condition
        transmitter = row.text(TRANSMITTER) or transmitter
        typed_case = "" if row.marker(CASE) == "-" else row.text(CASE)
        if not row.has(POSITION, *data) and not (row.has(TRANSMITTER) and position):
            case = typed_case or case
            continue
        typed_position, typed_mm = _position(row)
        position = typed_position or position
        # A row that restates its condition stands by itself: a distance left blank there is none.
        if typed_mm is not None or typed_condition or row.has(DISTANCE):
            distance_mm = typed_mm
        if row.has(CASE):
            case = typed_case
        elif typed_condition and (key(condition), key(case), position_key(position)) in typed_places:
            case = ""
        for column, label in ((CONDITION, condition), (POSITION, position), (TRANSMITTER, transmitter)):
            if needs_labels and not label and column in table.sheet.required:
                row.require(column)
        yield row, [Where(name, case if has_cases else None, position, distance_mm) for name in conditions], transmitter


def _conditions(row: Row, text: str, inputs: Inputs) -> list[str]:
    if ";" not in text:
        return [text]
    if inputs.version == 1:
        inputs.newer.append((row.source(CONDITION), "several conditions in one cell"))
        return [text]
    return list({key(name): without_footnote(name) for name in row.names(CONDITION)}.values()) or [text]


def _position(row: Row) -> tuple[str, float | None]:
    position, named_mm = split_distance(without_footnote(row.text(POSITION)))
    distance = row.number(DISTANCE)
    if distance and named_mm is not None and distance.value != named_mm:
        message = f"The position says {named_mm:g} mm, but the distance is {distance.value:g} mm. Mend one."
        row.report(Code.BAD_VALUE, DISTANCE, message)
    return position, distance.value if distance else named_mm


def _typed_places(rows: list[Row]) -> set[tuple[str, str, str]]:
    """Where a case is typed out. A blank case at such a position is a block of its own, not a repeat."""
    places = set()
    for row in rows:
        condition, case, position = (row.cell(column) for column in (CONDITION, CASE, POSITION))
        if condition and case and position:
            places.add((key(condition.text), key(case.text), position_key(split_distance(position.text)[0])))
    return places

"""Reads the labels that place a row, repeating blank ones downward."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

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
    """Each row of values, with where it is in each of its conditions, and its transmitter.

    `data` are the columns of values. A row that only heads a block passes its labels down, and is not given.
    """
    has_cases = CASE in table.sheet.columns
    rows = list(table.rows())
    labels = _Labels(_typed_places(rows) if has_cases else set())
    for row in rows:
        restates_condition = labels.take_condition(row, inputs)
        labels.transmitter = row.text(TRANSMITTER) or labels.transmitter
        typed_case = "" if row.marker(CASE) == "-" else row.text(CASE)
        if row.has(POSITION, *data) or (row.has(TRANSMITTER) and labels.position):
            labels.take_position(row, restates_condition)
            labels.take_case(row, typed_case, restates_condition)
            if needs_labels:
                labels.require(row, table.sheet.required)
            yield row, labels.wheres(has_cases), labels.transmitter
        elif typed_case:
            labels.case = typed_case


@dataclass
class _Labels:
    """The labels that hold at a row: its own, or else those from above."""

    # The condition, case and position of the rows that type out all three.
    typed_places: set[tuple[str, str, str]]
    # The cell as it is typed, and the conditions that it lists.
    condition: str = ""
    conditions: list[str] = field(default_factory=lambda: [""])
    case: str = ""
    position: str = ""
    distance_mm: float | None = None
    transmitter: str = ""

    def take_condition(self, row: Row, inputs: Inputs) -> bool:
        """Returns whether the row types a condition. A new one ends the case, position and distance above it."""
        typed = without_footnote(row.text(CONDITION))
        if not typed:
            return False
        if key(typed) != key(self.condition):
            self.case, self.position, self.distance_mm = "", "", None
            self.conditions = _conditions(row, typed, inputs)
        self.condition = typed
        return True

    def take_position(self, row: Row, restates_condition: bool) -> None:
        position, distance_mm = _position(row)
        self.position = position or self.position
        # A row that restates its condition stands by itself: a distance left blank there is none.
        if distance_mm is not None or restates_condition or row.has(DISTANCE):
            self.distance_mm = distance_mm

    def take_case(self, row: Row, typed_case: str, restates_condition: bool) -> None:
        """A blank case repeats the one above, unless that case has a row for this position already."""
        if row.has(CASE):
            self.case = typed_case
        elif restates_condition and self._place_key() in self.typed_places:
            self.case = ""

    def _place_key(self) -> tuple[str, str, str]:
        return key(self.condition), key(self.case), position_key(self.position)

    def require(self, row: Row, required: Sequence[Field]) -> None:
        for column, label in ((CONDITION, self.condition), (POSITION, self.position), (TRANSMITTER, self.transmitter)):
            if not label and column in required:
                row.require(column)

    def wheres(self, has_cases: bool) -> list[Where]:
        case = self.case if has_cases else None
        return [Where(condition, case, self.position, self.distance_mm) for condition in self.conditions]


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
    places = set()
    for row in rows:
        condition, case, position = (row.cell(column) for column in (CONDITION, CASE, POSITION))
        if condition and case and position:
            places.add((key(condition.text), key(case.text), position_key(split_distance(position.text)[0])))
    return places

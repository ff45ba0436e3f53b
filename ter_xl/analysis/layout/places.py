"""The conditions and test positions of a device, gathered from all its sheets."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ter_xl.names import at_ear, key, position_key, words
from ter_xl.problems import Code, Problem, listing
from ter_xl.rules import far_field
from ter_xl.rules.limits import Limit, sar_mass_g
from ter_xl.rules.quantities import SAR_BY_MASS, BodyPart
from ter_xl.sheets.grid import Source
from ter_xl.sheets.units import RATIO, W_KG
from ter_xl.template.common import SAR_10G_LIMIT
from ter_xl.template.device import Device
from ter_xl.template.records import Estimate, Inputs, Scan, ValueRow, Where

# The condition and position of a device whose estimates name none.
FAR_CONDITION, ANY_POSITION = "Mobile", "Any"
_FAR_WORDS = {"mobile", "fixed", "mpe", "far"}
Placed = ValueRow | Scan | Estimate
# The key of a position, and its distance in mm.
_Spot = tuple[str, float | None]


class Condition(NamedTuple):
    name: str
    part: BodyPart
    # Of a SAR that states no mass of its own.
    limit: Limit
    source: Source
    # Its places are consecutive.
    places: range

    @property
    def mass_g(self) -> int:
        return self.limit.quantity.mass_g or 1

    @property
    def limit_w_kg(self) -> float:
        return self.limit.value


class Place(NamedTuple):
    condition: int
    case: str
    position: str
    distance_mm: float | None
    # Shared by the places of one condition and case.
    block: int
    source: Source
    on_values: bool

    @property
    def label(self) -> str:
        return position_label(self.position, self.distance_mm)


def position_label(position: str, distance_mm: float | None) -> str:
    return position if distance_mm is None else f"{position} at {distance_mm:g} mm"


class Places:
    def __init__(self, inputs: Inputs, problems: list[Problem]) -> None:
        self.conditions: list[Condition] = []
        self.all: list[Place] = []
        self._numbers: dict[str, int] = {}
        self._at: dict[tuple[int, str], list[int]] = defaultdict(list)
        self._found: dict[Where, list[int]] = {}
        # Whether no row names a condition, so that the only one is of our naming.
        self.unnamed = not any(record.where.condition for record in inputs.placed)
        by_condition: dict[str, list[Placed]] = defaultdict(list)
        for record in inputs.placed:
            if record.where.condition or self.unnamed:
                by_condition[key(record.where.condition or FAR_CONDITION)].append(record)
        for records in by_condition.values():
            self._add_condition(records, inputs, problems)

    def _add_condition(self, records: list[Placed], inputs: Inputs, problems: list[Problem]) -> None:
        name, source = records[0].where.condition or FAR_CONDITION, records[0].source
        number, start = len(self.conditions), len(self.all)
        self._numbers[key(name)] = number
        in_sums = [record for record in records if not isinstance(record, Scan) or record.in_sums]
        self._add_places(number, _first_cells(in_sums), problems)
        if any(map(_has_sar, records)):
            inputs.device.check_condition(name, source, problems)
        part = inputs.device.body_part(name)
        if part is BodyPart.LIMB:
            problems += _head_positions(records, inputs)
        limit = _usual_limit(inputs.device, name, part)
        self.conditions.append(Condition(name, part, limit, source, range(start, len(self.all))))

    def condition_number(self, name: str) -> int | None:
        return self._numbers.get(key(name))

    def condition(self, where: Where) -> Condition:
        return self.conditions[self._numbers[key(where.condition or FAR_CONDITION)]]

    def of(self, where: Where) -> list[int]:
        """The places that a row applies to. With no distance, that is every distance of its position."""
        if where not in self._found:
            self._found[where] = [
                number
                for number in self._named(where)
                if (where.case is None or key(where.case) == key(self.all[number].case))
                and (where.distance_mm is None or self.all[number].distance_mm in (None, where.distance_mm))
            ]
        return self._found[where]

    def _named(self, where: Where) -> list[int]:
        """The places of a row's condition and position. A blank one stands for all."""
        named = self.condition_number(where.condition)
        found: list[int] = []
        for number, condition in enumerate(self.conditions):
            if where.condition and number != named:
                continue
            if where.position:
                found += self._at.get((number, position_key(where.position)), ())
            else:
                found += list(condition.places)
        return found

    def in_far_field(self, number: int) -> bool:
        place = self.all[number]
        if place.distance_mm is not None:
            return place.distance_mm >= far_field.NEAREST_MM
        return not _FAR_WORDS.isdisjoint(words(self.conditions[place.condition].name))

    def describe(self, number: int) -> str:
        place = self.all[number]
        label = "" if self.unnamed and place.position == ANY_POSITION else place.label
        return ", ".join(filter(None, (self.conditions[place.condition].name, place.case, label)))

    def _add_places(self, condition: int, first_cells: dict[Where, Source], problems: list[Problem]) -> None:
        """Adds a block of places for each case. Cases and positions are spelt as in their first row."""
        positions: dict[str, str] = {}
        cases: dict[str, str] = {}
        for where in first_cells:
            positions.setdefault(position_key(where.position), where.position)
            if where.case is not None:
                cases.setdefault(key(where.case), where.case)
        cases = cases or {"": ""}
        for case, block in _blocks(first_cells, list(cases)).items():
            start = len(self.all)
            for (position, distance_mm), (source, on_values) in block.items():
                self._at[condition, position].append(len(self.all))
                place = Place(condition, cases[case], positions[position], distance_mm, start, source, on_values)
                self.all.append(place)
            present = {position for position, _ in block}
            if lacking := [label for position, label in positions.items() if position not in present]:
                message = (
                    f'The case "{cases[case]}" has no row for {listing(lacking)}, as others of its condition '
                    "have. Add the rows if they apply."
                )
                problems.append(Code.DOUBTFUL.at(self.all[start].source, message))


def _first_cells(records: Sequence[Placed]) -> dict[Where, Source]:
    """The first row that names each place. If no row names a position, they are all at one of our naming."""
    first_cells: dict[Where, Source] = {}
    for record in records:
        if record.where.position:
            first_cells.setdefault(record.where, record.source)
    return first_cells or {record.where._replace(position=ANY_POSITION): record.source for record in reversed(records)}


def _blocks(first_cells: dict[Where, Source], cases: list[str]) -> dict[str, dict[_Spot, tuple[Source, bool]]]:
    """The first row that names each spot of each case, and whether that row is on Values.

    A row of Values is in its own case. A spot that only other sheets name is in every case.
    """
    blocks: dict[str, dict[_Spot, tuple[Source, bool]]] = {case: {} for case in cases}
    on_values: set[_Spot] = set()
    for where, spot in _spots(list(first_cells)):
        if where.case is not None:
            blocks[key(where.case)].setdefault(spot, (first_cells[where], True))
            on_values.add(spot)
        elif spot not in on_values:
            for block in blocks.values():
                block.setdefault(spot, (first_cells[where], False))
    return blocks


def _spots(wheres: list[Where]) -> Iterator[tuple[Where, _Spot]]:
    """A row with no distance is at every distance that other rows give its position."""
    distances_mm: dict[str, list[float]] = defaultdict(list)
    for where in wheres:
        if where.distance_mm is not None:
            distances_mm[position_key(where.position)].append(where.distance_mm)
    for where in wheres:
        position = position_key(where.position)
        if where.distance_mm is None and distances_mm[position]:
            for distance_mm in distances_mm[position]:
                yield where, (position, distance_mm)
        else:
            yield where, (position, where.distance_mm)


def _usual_limit(device: Device, condition: str, part: BodyPart) -> Limit:
    """The SAR limit of a condition. If its name asks for one that does not exist, the regulator's own stands in."""
    limit = device.limit(device.sar_quantity(condition), part)
    limit = limit or device.limit(SAR_BY_MASS[sar_mass_g(device.regulator, part)], part)
    assert limit
    return limit


def _head_positions(records: Sequence[Placed], inputs: Inputs) -> list[Problem]:
    """Refuses a position at the head in a condition of the limbs, as when a new condition was not typed."""
    at_head = next((record for record in records if at_ear(record.where.position)), None)
    if at_head is None or SAR_10G_LIMIT in inputs.device.numbers:
        return []
    message = (
        f'{at_head.where.position} is at the head, but "{at_head.where.condition}" takes the limit of an extremity. '
        "Mend the condition."
    )
    return [Code.NO_LIMIT.at(at_head.source, message)]


def _has_sar(record: Placed) -> bool:
    if isinstance(record, ValueRow):
        # Far from the body, a ratio is not of SAR.
        units = (W_KG, RATIO) if _FAR_WORDS.isdisjoint(words(record.where.condition or FAR_CONDITION)) else (W_KG,)
        return any(entry.number and entry.heading.unit in units for entry in record.entries)
    return isinstance(record, Scan) or record.separation_mm.value < far_field.NEAREST_MM

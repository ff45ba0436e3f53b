"""What the sheet Transmitters says of each transmitter."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

from ter_xl.analysis.layout.catalogue import Catalogue
from ter_xl.analysis.layout.places import Place, Places
from ter_xl.names import did_you_mean, is_numbered_edge, key, matches, position_key, split_distance, usual_position
from ter_xl.problems import Code, Problem
from ter_xl.sheets.grid import Source
from ter_xl.sheets.numbers import Range
from ter_xl.template import ter
from ter_xl.template.common import CONDITION
from ter_xl.template.records import Inputs, TransmitterRow
from ter_xl.template.schema import Field


@dataclass
class Traits:
    # By column: the row that gives it.
    rows: dict[Field, TransmitterRow] = field(default_factory=dict)
    # Each row may list other positions under "Not required at", with its own reason.
    excusing: list[TransmitterRow] = field(default_factory=list)

    def text(self, column: Field) -> str:
        return self.rows[column].cells[column][0] if column in self.rows else ""

    def source(self, column: Field) -> Source:
        return self.rows[column].cells[column][1]

    @property
    def frequency_mhz(self) -> Range | None:
        row = self.rows.get(ter.OWN_FREQUENCY)
        return row.frequency_mhz if row else None

    def excuse(self, condition: str, place: Place) -> TransmitterRow | None:
        """The row whose "Not required at" names this place."""
        rows = (row for row in self.excusing if any(_names_place(at, condition, place) for at in row.not_required_at))
        return next(rows, None)

    def reason(self, condition: str, place: Place) -> str:
        """Why a place is not required. A reason that is given for other positions is not this one's."""
        row = self.excuse(condition, place)
        if row and ter.REASON in row.cells:
            return row.cells[ter.REASON][0]
        return self.text(ter.REASON)


class _Claim(NamedTuple):
    row: TransmitterRow
    is_own: bool
    reach: frozenset[int]

    def outranks(self, other: "_Claim") -> bool:
        """Whether it holds over another claim. A name outranks a pattern, and a narrow pattern a wider one."""
        return self.is_own > other.is_own or (not other.is_own and self.reach < other.reach)


def read_traits(inputs: Inputs, places: Places, names: Catalogue, problems: list[Problem]) -> dict[int, Traits]:
    """The traits of every transmitter. Each blank cell of its own row is taken from a pattern's."""
    claims: dict[tuple[int, Field], list[_Claim]] = defaultdict(list)
    for row in inputs.transmitter_rows:
        reach = frozenset(names.transmitters_named(row.name, row.source))
        for number, column in product(reach, _general_columns(row)):
            claims[number, column].append(_Claim(row, key(row.name) == key(names.emitters[number].name), reach))
        problems += _unknown_positions(row, places)
    traits = {number: Traits() for number in names.transmitters.values()}
    for (number, column), rivals in claims.items():
        rows = [claim.row for claim in rivals if not any(other.outranks(claim) for other in rivals)]
        traits[number].rows[column] = rows[0]
        if column is ter.NOT_REQUIRED_AT:
            traits[number].excusing = rows
        else:
            problems += _conflicts(names.emitters[number].name, column, rows)
    return traits


def _general_columns(row: TransmitterRow) -> list[Field]:
    """The filled columns of a row. A reason beside "Not required at" is only for those positions."""
    return [column for column in row.cells if not (column is ter.REASON and row.not_required_at)]


def _conflicts(name: str, column: Field, rows: list[TransmitterRow]) -> Iterator[Problem]:
    first_text, first_source = rows[0].cells[column]
    for row in rows[1:]:
        text, source = row.cells[column]
        if key(text) != key(first_text):
            message = f"{name} has another {column.name} in {first_source}. Keep one, or give it a row of its own."
            yield Code.SETTING.at(source, message)


def _names_place(entry: str, condition: str, place: Place) -> bool:
    named_condition, _, label = entry.rpartition(":")
    if named_condition and not matches(named_condition, condition):
        return False
    position, distance_mm = split_distance(label.strip())
    if position_key(position) == position_key(place.position) and distance_mm in (None, place.distance_mm):
        return True
    return not named_condition and matches(label, condition)


def _unknown_positions(row: TransmitterRow, places: Places) -> list[Problem]:
    problems = []
    for entry in row.not_required_at:
        known = (_names_place(entry, places.conditions[place.condition].name, place) for place in places.all)
        if not _is_usual(entry, places) and not any(known):
            hint = did_you_mean(entry, {place.position for place in places.all})
            message = f'"{entry}" is no position or condition here.{hint} Separate the positions with ;'
            problems.append(Code.DOUBTFUL.at(row.cells[ter.NOT_REQUIRED_AT][1], message))
    return problems


def _is_usual(entry: str, places: Places) -> bool:
    """Whether it is a usual name of a position or condition. One that nobody tests has no row, and is no slip."""
    condition, _, label = entry.rpartition(":")
    if condition and not (_is_usual_condition(condition) or any(matches(condition, c.name) for c in places.conditions)):
        return False
    position, _ = split_distance(label.strip())
    return bool(usual_position(position)) or is_numbered_edge(position) or _is_usual_condition(position)


def _is_usual_condition(name: str) -> bool:
    return key(name) in map(key, CONDITION.choices)

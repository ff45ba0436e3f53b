"""The tidy table pivoted, one condition at a time: places down, transmitters and groups across."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ter_xl.analysis.layout.catalogue import Catalogue
from ter_xl.analysis.layout.emitters import Emitter
from ter_xl.analysis.layout.measures import MIXED, Measure, Measures, measure, shared
from ter_xl.analysis.layout.places import Condition, Places
from ter_xl.analysis.layout.states import own_in_other_state
from ter_xl.analysis.values import candidates as origins
from ter_xl.names import key
from ter_xl.rules.rounding import NOISE, denoised, step
from ter_xl.sheets.units import W_KG, W_M2
from ter_xl.template import ter
from ter_xl.template.records import Inputs

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Rows = slice | NDArray[np.int_]
_ALL = slice(None)


class Use(NamedTuple):
    """At which places a group's value comes from its own name, and at which from its members."""

    own: Flags
    members: Flags
    # Where a member that is missing leaves the group incomplete.
    members_needed: Flags


@dataclass
class Matrix:
    """Each array is places × emitters. A last, empty column pads combinations of fewer terms."""

    condition: Condition
    emitters: list[Emitter]
    as_displayed: bool
    # For each place, the block that it is in.
    blocks: NDArray[np.int_]
    # Value / limit, from values as they are displayed.
    fraction: Floats
    # The same with nothing rounded on the way.
    exact: Floats
    missing: Flags
    not_required: Flags
    # Whether a sheet gives anything for the place.
    given: Flags
    # Whether there is a number, be it only a lower bound.
    present: Flags
    # These six are for transmitters; a group has its rule and its cell on Groups.
    by_setting: Flags
    other_state: Flags
    origin: NDArray[Any]
    measure: NDArray[Any]
    source: NDArray[Any]
    record: NDArray[Any]
    # What each emitter is shown in.
    measures: list[Measure]
    # By Sum of group: the places at which its own scan is of another power state than its members'.
    own_in_other_state: dict[int, Flags]
    uses: dict[int, Use] = field(default_factory=dict)

    @cached_property
    def ratio(self) -> Floats:
        return step(self.fraction, self.as_displayed)

    @cached_property
    def limits(self) -> Floats:
        """Each emitter's limit in the unit that it is shown in."""
        return np.array([own.size for own in self.measures])

    @cached_property
    def transmitters(self) -> list[int]:
        return [number for number, emitter in enumerate(self.emitters) if emitter.rule is None]

    @cached_property
    def has_number(self) -> Flags:
        """For each emitter: whether it has a number anywhere in the condition."""
        return np.asarray(self.present.any(axis=0))

    def row(self, place: int) -> int:
        return place - self.condition.places.start

    def add_groups(self, fraction: Floats, rounded: bool, rows: Rows = _ALL) -> None:
        """Fill the groups' columns, in an array of one or more copies of these places (… × places × emitters)."""
        for number, use in self.uses.items():
            emitter = self.emitters[number]
            parts = fraction[..., emitter.parts]
            if rounded:
                # Parts in another unit than the group's enter by their ratio.
                converted = [self.measures[part].unit != self.measures[number].unit for part in emitter.parts]
                parts = np.where(converted, step(parts, True), parts) if any(converted) else parts
            members = parts[..., -len(emitter.members) :]
            if emitter.ways:
                joined = (members @ self._ways[number]).max(axis=-1)
            else:
                joined = members.sum(axis=-1) if emitter.rule == ter.SUM_OF else members.max(axis=-1)
            if emitter.own is not None:
                joined = np.maximum(joined * use.members[rows], parts[..., 0] * use.own[rows])
            fraction[..., number] = joined

    def state_standing_in(self, row: int, number: int) -> str | None:
        """The power state of a transmitter's chosen scan, if that stands in for another state."""
        if not (self.other_state[row, number] and self.present[row, number]):
            return None
        return "; ".join(self.record[row, number].scan.states) or "no power state"

    def containing(self, flags: Flags) -> Flags:
        """Given flags for the transmitters (… × places × emitters), also flags each group that may take one."""
        counts = flags.astype(float)
        self.add_groups(counts, rounded=False)
        return counts > 0

    @cached_property
    def _ways(self) -> dict[int, Floats]:
        """Members × ways: 1 where the way takes the member."""
        return {
            number: np.array([[member in way for way in emitter.ways] for member in emitter.members], dtype=float)
            for number, emitter in enumerate(self.emitters)
            if emitter.ways
        }

    def amount(self, row: int, number: int) -> float:
        """An emitter's value in its unit."""
        return denoised(float(self.fraction[row, number] * self.limits[number]))

    def choices(self, row: int, number: int) -> list[list[int]]:
        """What a group can stand for at a place: its own value, one member, or several members added.

        Blank members that the group's own value excuses are left out. Of choices that add nothing, one is kept.
        """
        emitter, use = self.emitters[number], self.uses[number]
        found = [[emitter.own]] if emitter.own is not None and use.own[row] else []
        if use.members[row] and emitter.ways:
            found += map(list, emitter.ways)
        elif use.members[row]:
            found += [emitter.members] if emitter.rule == ter.SUM_OF else [[member] for member in emitter.members]
        choices, idle = [], []
        for parts in found:
            if not use.members_needed[row]:
                parts = [part for part in parts if self.present[row, part] or not self.missing[row, part]]
            if all(self.not_required[row, part] for part in parts):
                idle.append(parts)
            else:
                choices.append(parts)
        longest_idle = max(idle, key=len, default=[])
        return [*choices, longest_idle] if longest_idle else choices

    def alternatives(self, row: int, number: int) -> list[list[int]]:
        """The choices of a group, with only the parts that have a number. The group takes the highest."""
        present = self.present[row]
        with_numbers = ([part for part in parts if present[part]] for parts in self.choices(row, number))
        return [parts for parts in with_numbers if parts]

    def chosen(self, row: int, number: int) -> list[int]:
        """The parts that a group's value is made of at a place. Ties are all chosen."""
        found = self.alternatives(row, number)
        fraction = self.fraction[row]
        sums = [sum(fraction[part] for part in parts) for parts in found]
        top = max(sums, default=0.0) - NOISE
        return list(dict.fromkeys(part for parts, own in zip(found, sums, strict=True) if own >= top for part in parts))

    def winners(self, row: int, numbers: set[int]) -> set[int]:
        """These emitters, and all that their values are made of at a place."""
        found = set(numbers)
        for number in reversed(self.uses):
            if number in found:
                found.update(self.chosen(row, number))
        return found


def pivot(chosen: pd.DataFrame, inputs: Inputs, places: Places, names: Catalogue, known: Measures) -> list[Matrix]:
    emitters = names.emitters
    shape = len(places.all), len(emitters) + 1
    at = chosen["place"].to_numpy(), chosen["emitter"].to_numpy()

    def spread(column: str, empty: Any) -> NDArray[Any]:
        array = np.full(shape, empty, dtype=type(empty) if isinstance(empty, float | bool) else object)
        array[at] = chosen[column].to_numpy()
        array[:, -1] = False if empty is True else empty
        return array

    fraction, exact, missing = spread("fraction", 0.0), spread("exact", 0.0), spread("missing", True)
    origin, measures = spread("origin", origins.MISSING), spread("measure", None)
    by_setting, source, record = spread("by_setting", False), spread("source", None), spread("record", None)
    other_state, unreplacing = spread("other_state", False), own_in_other_state(inputs, places, names)
    origin[:, -1] = origins.NOT_REQUIRED
    # The unit of each transmitter that is not in W/kg as a matter of course.
    units = {key(plane.transmitter): W_M2 for plane in inputs.planes}
    units = {name: unit for name, unit in units.items() if all(key(scan.transmitter) != name for scan in inputs.scans)}
    units |= {key(heading.name): heading.unit for heading in inputs.headings}
    result = []
    for condition in places.conditions:
        rows = slice(condition.places.start, condition.places.stop)
        not_required = (origin[rows] == origins.NOT_REQUIRED) & ~missing[rows]
        present = ~not_required & (~missing[rows] | (fraction[rows] > 0))
        usual = measure(condition.limit.quantity, W_KG, condition.limit)
        shown_in = []
        for number, emitter in enumerate(emitters):
            unit = units.get(key(emitter.name), W_KG) if emitter.rule is None else W_KG
            found = set(measures[rows, number][present[:, number]])
            if not found and unit != W_KG:
                far = all(map(places.in_far_field, condition.places))
                found = {known.of(unit, condition, emitter.base, frozenset(), emitter.source, far)}
            shown_in.append(shared(found, unit) if found else usual)
        matrix = Matrix(
            condition,
            emitters,
            inputs.as_displayed,
            blocks=np.array([places.all[number].block for number in condition.places], dtype=int),
            fraction=fraction[rows],
            exact=exact[rows],
            missing=missing[rows],
            not_required=not_required,
            given=origin[rows] != origins.MISSING,
            present=present,
            by_setting=by_setting[rows],
            other_state=other_state[rows],
            origin=origin[rows],
            measure=measures[rows],
            source=source[rows],
            record=record[rows],
            measures=[*shown_in, usual],
            own_in_other_state={group: np.isin(condition.places, list(at)) for group, at in unreplacing.items()},
        )
        _settle_groups(matrix)
        matrix.add_groups(matrix.fraction, inputs.as_displayed)
        matrix.add_groups(matrix.exact, False)
        result.append(matrix)
    return result


def _settle_groups(matrix: Matrix) -> None:
    everywhere = np.ones(len(matrix.blocks), dtype=bool)
    for number, emitter in enumerate(matrix.emitters):
        if emitter.rule in (None, ter.CO_LOCATED):
            continue
        members, own = emitter.members, emitter.own
        use = Use(~everywhere, everywhere, everywhere)
        missing = matrix.missing[:, members].any(axis=1)
        not_required = matrix.not_required[:, members].all(axis=1)
        matrix.origin[:, number] = (ter.SUM_OF if emitter.rule == ter.SUM_OF else ter.WORST_OF).lower()
        matrix.source[:, number].fill(emitter.source)
        if own is not None:
            use = _own_use(matrix, number, own)
            missing = np.where(use.members_needed, missing, matrix.missing[:, own])
            not_required = (not_required | ~use.members_needed) & (matrix.not_required[:, own] | ~use.own)
        matrix.uses[number] = use
        matrix.given[:, number] = matrix.given[:, emitter.parts].any(axis=1)
        matrix.present[:, number] = matrix.present[:, members].any(axis=1) & use.members
        if own is not None:
            matrix.present[:, number] |= matrix.present[:, own] & use.own
        matrix.missing[:, number], matrix.not_required[:, number] = missing, not_required & ~missing
        valued = [part for part in emitter.parts if matrix.present[:, part].any()]
        found = {matrix.measures[part] for part in valued or emitter.parts}
        matrix.measures[number] = found.pop() if len(found) == 1 else MIXED


def _own_use(matrix: Matrix, group: int, own: int) -> Use:
    """A number under the group's name excuses blank members.

    A dash, an estimate or a filled gap does so only where no member has any value in the whole block.
    """
    emitter, origin, blocks = matrix.emitters[group], matrix.origin[:, own], matrix.blocks
    starred = (origin == origins.UNTESTED) & ~matrix.by_setting[:, own] & ~matrix.missing[:, own]
    firm = np.isin(origin, origins.TESTED) | starred
    member_given = matrix.present[:, emitter.members].any(axis=1)
    own_given = np.isin(blocks, blocks[matrix.given[:, own]])
    alone = firm | (own_given & ~np.isin(blocks, blocks[member_given]))
    if emitter.rule == ter.SUM_OF:
        # A value that only stands in must not hide what the members really add up to.
        stands_in = np.isin(origin, (origins.UNTESTED, origins.STARRED, origins.NEARER))
        stands_in |= matrix.own_in_other_state.get(group, False)
        return Use(alone, ~alone | (stands_in & member_given), ~alone)
    return Use(matrix.given[:, own] & ~matrix.missing[:, own] | alone, np.ones_like(alone), ~alone)

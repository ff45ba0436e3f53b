"""The values of one condition: places down, transmitters and groups across."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ter_xl.analysis.layout.emitters import Emitter
from ter_xl.analysis.layout.measures import Measure
from ter_xl.analysis.layout.places import Condition
from ter_xl.rules.rounding import NOISE, denoised, step
from ter_xl.template import ter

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
        """Whether each emitter has a number anywhere in the condition."""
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
        use = self.uses[number]
        choices, idle = [], []
        for parts in self._every_choice(row, number):
            if not use.members_needed[row]:
                parts = [part for part in parts if self.present[row, part] or not self.missing[row, part]]
            if all(self.not_required[row, part] for part in parts):
                idle.append(parts)
            else:
                choices.append(parts)
        longest_idle = max(idle, key=len, default=[])
        return [*choices, longest_idle] if longest_idle else choices

    def _every_choice(self, row: int, number: int) -> Iterator[list[int]]:
        group, use = self.emitters[number], self.uses[number]
        if group.own is not None and use.own[row]:
            yield [group.own]
        if not use.members[row]:
            return
        if group.ways:
            yield from map(list, group.ways)
        elif group.rule == ter.SUM_OF:
            yield group.members
        else:
            yield from ([member] for member in group.members)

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
        highest = [parts for parts, own in zip(found, sums, strict=True) if own >= top]
        return list(dict.fromkeys(chain.from_iterable(highest)))

    def winners(self, row: int, numbers: set[int]) -> set[int]:
        """These emitters, and all that their values are made of at a place."""
        found = set(numbers)
        for number in reversed(self.uses):
            if number in found:
                found.update(self.chosen(row, number))
        return found

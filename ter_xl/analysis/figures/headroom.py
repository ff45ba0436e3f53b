"""How far each transmitter's power could rise, or must fall, for its plain sums to be within the limit.

The search works out the transmitter's values at another power and adds everything up again, for many transmitters
at once. So it is right through groups, sums, exemptions and rounding, whatever they are.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ter_xl.analysis.layout.combinations import Expansion
from ter_xl.analysis.sums.matrix import Flags, Floats, Matrix
from ter_xl.analysis.sums.totals import add_up, term_index
from ter_xl.analysis.values.candidates import DENSITY, ESTIMATED, MEASURED, NEARER, UNTESTED, Workings
from ter_xl.analysis.values.choosing import Values
from ter_xl.analysis.workings.density import Density
from ter_xl.analysis.workings.estimates.model import Estimated
from ter_xl.analysis.workings.estimates.rows import at_another_power
from ter_xl.analysis.workings.scans import Scaled
from ter_xl.names import key
from ter_xl.rules.rounding import over, step
from ter_xl.template.records import Inputs

STEPS_PER_DB = 100
# The search halves this many steps until one is left.
_REACH = 8192
_BATCH_CELLS = 2_000_000
# Stands for the ratio of a transmitter that is no longer exempt. It is above every real one.
_BEYOND = 1e18
MAY_RISE, MUST_FALL, NOT_ALONE, UNKNOWN = "may rise", "must fall", "not alone", "incomplete"
Steps = NDArray[np.int_]


class Headroom(NamedTuple):
    emitter: int
    finding: str
    # Rounded down, to the safe side. None where this transmitter alone cannot do it, or a value is missing.
    db: float | None
    place: int | None
    # None if the transmitter's own limit or exemption decides.
    expansion: Expansion | None


class _Condition(NamedTuple):
    """All that the search needs of one condition."""

    inputs: Inputs
    matrix: Matrix
    expansions: list[Expansion]
    # By transmitter: its highest ratio among the values that may be in no sum.
    alone: dict[int, float]
    # By row and emitter: the estimates that count there. They need not follow the power.
    estimates: dict[tuple[int, int], list[Estimated]]


def headroom(
    inputs: Inputs, matrix: Matrix, expansions: list[Expansion], values: Values, workings: Workings
) -> list[Headroom]:
    if not matrix.condition.places:
        return []
    condition = _Condition(inputs, matrix, expansions, _highest_alone(matrix, workings), _estimates(matrix, values))
    valued = {*matrix.exact.nonzero()[1].tolist(), *condition.alone}
    transmitters = [n for n in matrix.transmitters if matrix.emitters[n].base == n and n in valued]
    size = max(1, _BATCH_CELLS // (len(matrix.exact) * max(len(expansions), matrix.exact.shape[1])))
    found = []
    for start in range(0, len(transmitters), size):
        found += _Search(condition, transmitters[start : start + size]).results()
    return found


def _highest_alone(matrix: Matrix, workings: Workings) -> dict[int, float]:
    """Each transmitter's highest ratio by itself.

    Each scan and plane is held to its limit, even one that no position takes.
    """
    name = matrix.condition.name
    rows: list[Scaled | Density] = [
        row for row in workings.scans if not row.scan.in_sums and key(row.scan.where.condition) == key(name)
    ]
    for row in workings.densities:
        if row.holds_in(name) and (matrix.has_number[row.transmitter] or not row.in_sums):
            rows.append(row)
    highest: dict[int, float] = {}
    for own in (own for own in rows if own.ratio):
        highest[own.transmitter] = max(own.fraction, own.ratio, highest.get(own.transmitter, 0.0))
    return highest


def _estimates(matrix: Matrix, values: Values) -> dict[tuple[int, int], list[Estimated]]:
    table = values.candidates
    counting = table[table["counts"] & (table["origin"] == ESTIMATED) & ~table["missing"]]
    found = defaultdict(list)
    for place, number, estimate in counting[["place", "emitter", "record"]].to_numpy():
        if place in matrix.condition.places:
            found[matrix.row(place), number].append(estimate)
    return found


class _Search:
    """Works on one copy of the condition for each transmitter. In each, only that transmitter's power changes."""

    def __init__(self, condition: _Condition, transmitters: list[int]) -> None:
        self._condition, self._matrix, self._transmitters = condition, condition.matrix, transmitters
        self._terms = term_index(condition.expansions)
        self._alone = np.array([condition.alone.get(number, 0.0) for number in transmitters])
        # A change of power holds in every power state, whose columns follow those of the transmitters.
        emitters = self._matrix.emitters
        in_states = [n for n in self._matrix.transmitters if emitters[n].states and emitters[n].base in transmitters]
        self._columns = [*transmitters, *in_states]
        # For each of those columns: the copy in which it changes.
        self._copies = np.array([transmitters.index(emitters[column].base) for column in self._columns])
        self._is_derived = np.isin(self._matrix.origin[:, self._columns].T, (MEASURED, DENSITY, UNTESTED, NEARER))

    def results(self) -> list[Headroom]:
        own = self._totals_with(self._matrix.exact > 0)
        own[..., -1] = True

        def exceeds(steps: Steps) -> Flags:
            return np.asarray((over(self._totals(steps)) & own).any(axis=(1, 2)))

        exceeds_now = exceeds(np.zeros(len(self._transmitters), dtype=int))
        passing = np.where(exceeds_now, -_REACH, 0)
        hopeless = exceeds(passing)
        width = _REACH
        while width := width // 2:
            passing = np.where(exceeds(passing + width), passing, passing + width)
        deciding = np.where(own, self._totals(np.where(hopeless, passing, passing + 1)), -1.0)
        lacks_a_value = add_up(self._matrix.missing, self._terms)
        concerned = own | self._totals_with(self._matrix.missing)
        found = []
        for copy, number in enumerate(self._transmitters):
            place, expansion = self._deciding(copy, deciding[copy])
            if hopeless[copy]:
                found.append(Headroom(number, NOT_ALONE, None, place, expansion))
            elif (lacks_a_value & concerned[copy, :, :-1]).any():
                found.append(Headroom(number, UNKNOWN, None, None, None))
            else:
                finding = MUST_FALL if exceeds_now[copy] else MAY_RISE
                found.append(Headroom(number, finding, int(passing[copy]) / STEPS_PER_DB, place, expansion))
        return found

    def _deciding(self, copy: int, totals: Floats) -> tuple[int | None, Expansion | None]:
        """The place and the combination of the highest total. A value that is in no sum has neither."""
        row, column = np.unravel_index(totals.argmax(), totals.shape)
        place = self._matrix.condition.places[row]
        if column < len(self._condition.expansions):
            return place, self._condition.expansions[column]
        number = self._transmitters[copy]
        is_here = self._alone[copy] <= max(self._matrix.exact[row, number], self._matrix.fraction[row, number])
        return place if is_here else None, None

    def _totals_with(self, flags: Flags) -> Flags:
        """Like `_totals`: whether a total may take one of the transmitter's flagged values."""
        own = np.zeros((len(self._transmitters), *flags.shape), dtype=bool)
        own[self._copies, :, self._columns] = flags[:, self._columns].T
        in_sums = add_up(self._matrix.containing(own), self._terms)
        return np.concatenate([in_sums, own.any(axis=-1, keepdims=True)], axis=-1)

    def _totals(self, steps: Steps) -> Floats:
        """Transmitters × places × (expansions, then the transmitter alone), each at its changed power."""
        matrix = self._matrix
        gains = np.power(10.0, steps / STEPS_PER_DB / 10)
        exact = matrix.exact[:, self._columns].T * gains[self._copies, None]
        # A derived value is rounded again at the new power, and may come out a little higher.
        padded = exact * 1.001 + 0.0005 / matrix.limits[self._columns][:, None]
        displayed = np.where(self._is_derived & (exact > 0), padded, exact)
        displayed = np.where(steps[self._copies, None] == 0, matrix.fraction[:, self._columns].T, displayed)
        has_ended = self._estimate_again(steps, exact, displayed)
        totals = self._added(matrix.exact, exact, rounded=False)
        if matrix.as_displayed:
            totals = np.maximum(totals, self._added(matrix.fraction, displayed, rounded=True))
        totals[..., -1] = np.maximum(totals[..., -1], (self._alone * gains)[:, None])
        totals[..., -1][has_ended] = _BEYOND
        return totals

    def _estimate_again(self, steps: Steps, exact: Floats, displayed: Floats) -> Flags:
        """Puts the estimates at the new powers into the two arrays. Flags the places at which one no longer holds."""
        has_ended = np.zeros((len(self._transmitters), len(self._matrix.exact)), dtype=bool)
        indices = {column: index for index, column in enumerate(self._columns)}
        again: dict[int, Estimated] = {}
        for (row, column), estimates in self._condition.estimates.items():
            if column not in indices:
                continue
            index = indices[column]
            copy = self._copies[index]
            for found in (found for found in estimates if id(found) not in again):
                db = int(steps[copy]) / STEPS_PER_DB
                again[id(found)] = at_another_power(found, db, self._matrix.condition, self._condition.inputs)
            new = [again[id(found)] for found in estimates]
            has_ended[copy, row] |= any(own.failure or own.field_is_over for own in new)
            if self._matrix.origin[row, column] == ESTIMATED:
                exact[index, row] = displayed[index, row] = 0.0
            exact[index, row] = max(exact[index, row], *(own.ratio for own in new))
            displayed[index, row] = max(displayed[index, row], *(own.fraction for own in new))
        return has_ended

    def _added(self, base: Floats, changed: Floats, rounded: bool) -> Floats:
        copies = np.repeat(base[None], len(self._transmitters), axis=0)
        copies[self._copies, :, self._columns] = changed
        self._matrix.add_groups(copies, rounded)
        alone = step(changed[: len(self._transmitters)], rounded)
        return np.concatenate([add_up(step(copies, rounded), self._terms), alone[..., None]], axis=-1)

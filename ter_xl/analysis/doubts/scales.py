"""Adds everything up again under the stricter reading of some doubts."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ter_xl.analysis.doubts.model import Doubt, Raised, Totals
from ter_xl.analysis.layout.combinations import Allowed, Expansion, expand
from ter_xl.analysis.result import Analysis
from ter_xl.analysis.sums.matrix import Floats, Matrix, Rows
from ter_xl.analysis.sums.totals import add_up, term_index
from ter_xl.analysis.values.candidates import UNTESTED
from ter_xl.rules.rounding import NOISE, over, step


class Rise(NamedTuple):
    totals: Totals
    # The places at which a total that rose is over the limit.
    over_at: set[int]


def strictness(totals: Totals) -> float:
    return float("inf") if totals.stricter is None else totals.stricter


def highest_raised(all_raised: Iterable[Raised]) -> Raised:
    highest: Raised = {}
    for raised in all_raised:
        highest |= {at: ratio for at, ratio in raised.items() if ratio > highest.get(at, 0.0)}
    return highest


class Scales:
    """Adds everything up again, on the arrays of the analysis, with some values raised."""

    def __init__(self, analysis: Analysis) -> None:
        self._analysis = analysis
        self._terms = cache(lambda condition: term_index(analysis.expansions[condition]))

    def over_together(self, doubts: list[Doubt]) -> dict[str, Totals]:
        """The joint totals, by id, of the doubts that are each within the limit and are over it together."""
        if len(doubts) < 2:
            return {}
        joint = self.rise(doubts)
        conditions = {self._analysis.places.all[place].condition for place in joint.over_at}
        return {
            doubt.id: joint.totals
            for doubt in doubts
            if any(place in joint.over_at for place, _ in self._rising(doubt.raised))
            or any(conditions.intersection(row.conditions) for row in doubt.allowed)
        }

    def rise(self, doubts: list[Doubt]) -> Rise:
        analysis = self._analysis
        by_condition: dict[int, Raised] = defaultdict(dict)
        for at, ratio in self._rising(highest_raised(doubt.raised for doubt in doubts)).items():
            by_condition[analysis.places.all[at[0]].condition][at] = ratio
        allowed = list(chain.from_iterable(doubt.allowed for doubt in doubts))
        conditions = set(by_condition).union(*(row.conditions for row in allowed))
        rises = [self._rise_in(condition, by_condition[condition], allowed) for condition in sorted(conditions)]
        risen = [rise.totals for rise in rises if rise.totals.stricter]
        totals = max(risen, key=strictness) if risen else self._unchanged()
        return Rise(totals, set().union(*(rise.over_at for rise in rises)))

    def _unchanged(self) -> Totals:
        """The totals of a doubt that raises none. A total that is over the limit anyway is not its fault."""
        worst = self._analysis.worst()
        return Totals(worst.deciding, worst.deciding) if worst and not over(worst.deciding) else Totals(0.0, 0.0)

    def _rising(self, raised: Raised) -> Raised:
        """The values that are higher than now, and the stars that would take them."""
        rising: Raised = {}
        for (place, number), ratio in raised.items():
            matrix = self._analysis.matrix_at(place)
            row = matrix.row(place)
            if ratio > matrix.exact[row, number] + NOISE:
                stars = (matrix.origin[:, number] == UNTESTED) & (matrix.blocks == matrix.blocks[row])
                for other in (row, *np.flatnonzero(stars & (matrix.exact[:, number] < ratio)).tolist()):
                    at = matrix.condition.places[other], number
                    rising[at] = max(ratio, rising.get(at, 0.0))
        return rising

    def _rise_in(self, condition: int, raised: Raised, allowed: list[Allowed]) -> Rise:
        matrix = self._analysis.matrices[condition]
        more: list[Expansion] = expand(allowed, condition, matrix.emitters)
        rows = np.arange(len(matrix.blocks)) if more else np.array(sorted({matrix.row(place) for place, _ in raised}))
        if not len(rows):
            return Rise(Totals(0.0, 0.0), set())
        floor = np.zeros((len(rows), matrix.exact.shape[1]))
        for (place, number), ratio in raised.items():
            floor[np.searchsorted(rows, matrix.row(place)), number] = ratio
        now, stricter = _raised(matrix, rows, np.zeros_like(floor)), _raised(matrix, rows, floor)
        terms = self._terms(condition)
        # The last columns are the transmitters alone.
        before = np.hstack([_added(now, terms), now.exact[:, matrix.transmitters]])
        after = np.hstack([_added(stricter, terms), stricter.exact[:, matrix.transmitters]])
        after[after <= before + NOISE] = 0.0
        if more:
            new = _added(stricter, term_index(more))
            highest_now = before.max(axis=1, keepdims=True)
            before, after = np.hstack([before, np.broadcast_to(highest_now, new.shape)]), np.hstack([after, new])
        # Of equals, the one that is highest as it is read.
        at = np.unravel_index(np.where(after >= after.max() - NOISE, before, -1.0).argmax(), after.shape)
        over_at = {matrix.condition.places[row] for row in rows[over(after).any(axis=1)]}
        return Rise(Totals(float(before[at]), float(after[at])), over_at)


class _Ratios(NamedTuple):
    exact: Floats
    displayed: Floats


def _raised(matrix: Matrix, rows: Rows, floor: Floats) -> _Ratios:
    """The ratios at some places, with none below its floor."""
    exact, fraction = np.maximum(matrix.exact[rows], floor), np.maximum(matrix.fraction[rows], floor)
    matrix.add_groups(exact, False, rows)
    matrix.add_groups(fraction, matrix.as_displayed, rows)
    return _Ratios(exact, step(fraction, matrix.as_displayed))


def _added(ratios: _Ratios, terms: NDArray[np.int_]) -> Floats:
    return np.asarray(np.maximum(add_up(ratios.exact, terms), add_up(ratios.displayed, terms)))

"""Works out the stricter reading of each doubt, and what follows from it for the verdict."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ter_xl.analysis.candidates import UNTESTED
from ter_xl.analysis.combinations import Allowed, Expansion, expand
from ter_xl.analysis.doubts.model import Doubt, Raised, Tell, Totals, Weighed
from ter_xl.analysis.matrix import Floats, Matrix, Rows
from ter_xl.analysis.result import Analysis
from ter_xl.analysis.totals import EXCEEDS, add_up, term_index
from ter_xl.names import key
from ter_xl.problems import Code, Problem
from ter_xl.rules.rounding import NOISE, beyond_one, half_up, over, shown, step


class _Rise(NamedTuple):
    totals: Totals
    # The places at which a total that rose is over the limit.
    over_at: set[int]


def weigh(analysis: Analysis, doubts: list[Doubt]) -> tuple[list[Weighed], list[Problem]]:
    scales = _Scales(analysis)
    reasons = {key(decision.doubt): decision for decision in analysis.inputs.decisions}
    exceeds = bool((analysis.totals["status"] == EXCEEDS).any())
    merged = _merged(_worth_weighing(doubts, exceeds))
    totals = {doubt.id: doubt.totals or scales.rise([doubt]).totals for doubt in merged}
    together: set[str] = set()
    for statements in (False, True):
        harmless = [
            doubt
            for doubt in merged
            if doubt.is_statement == statements and not _is_over(totals[doubt.id]) and not doubt.totals
            if statements or key(doubt.id) not in reasons
        ]
        for doubt, joint in scales.over_together(harmless):
            totals[doubt.id] = joint
            together.add(doubt.id)
    weighed, problems = [], []
    for doubt in merged:
        decision = None if doubt.is_statement else reasons.pop(key(doubt.id), None)
        if found := _weighed(doubt, totals[doubt.id], doubt.id in together, decision.reason if decision else ""):
            weighed.append(found)
            problems.append(_problem(found))
    for decision in reasons.values():
        message = (
            f'No doubt has the id "{decision.doubt}", so this decision is not used. Mend the id, or delete the row.'
        )
        problems.append(Code.NOT_USED.at(decision.source, message))
    return weighed, problems


def _worth_weighing(doubts: list[Doubt], exceeds: bool) -> Iterator[Doubt]:
    """A statement is left out where the verdict is "exceeds" anyway, or where a doubt says the same."""
    doubted = _highest(doubt.raised for doubt in doubts if not doubt.is_statement)
    for doubt in doubts:
        is_doubted = doubt.raised and all(ratio <= doubted.get(at, 0.0) for at, ratio in doubt.raised.items())
        if not (doubt.is_statement and (exceeds or is_doubted)):
            yield doubt


def _merged(doubts: Iterable[Doubt]) -> list[Doubt]:
    """One decision settles all that has its id, so those are weighed as one."""
    by_id: dict[str, Doubt] = {}
    for doubt in doubts:
        first = by_id.setdefault(doubt.id, doubt)
        if first is not doubt:
            first.raised, first.allowed = _highest([first.raised, doubt.raised]), first.allowed + doubt.allowed
            first.totals = max(filter(None, (first.totals, doubt.totals)), key=_strictness, default=None)
    return list(by_id.values())


def _strictness(totals: Totals) -> float:
    return float("inf") if totals.stricter is None else totals.stricter


def _highest(all_raised: Iterable[Raised]) -> Raised:
    highest: Raised = {}
    for raised in all_raised:
        highest |= {at: ratio for at, ratio in raised.items() if ratio > highest.get(at, 0.0)}
    return highest


def _is_over(totals: Totals) -> bool:
    return totals.stricter is None or bool(over(totals.stricter))


def _weighed(doubt: Doubt, totals: Totals, together: bool, reason: str) -> Weighed | None:
    """None if there is nothing to tell."""
    now, stricter = totals
    is_over, rises = _is_over(totals), stricter is None or stricter > (now or 0.0) + NOISE
    told = doubt.tell is Tell.ALWAYS or (doubt.tell is Tell.IF_HIGHER and rises)
    no_margin = not is_over and rises and half_up(stricter or 0.0) == 1
    if not (is_over or no_margin) and (doubt.is_statement or not told):
        return None
    supposing = (
        doubt.supposing + ", with the others like it" * together + ("" if doubt.supposing.endswith(" and") else ",")
    )
    as_read = f" (as it is read: {shown(now)})" if now else ""
    if stricter is None:
        outcome = f"{supposing} the total has no bound{as_read}."
    elif is_over:
        outcome = f"{supposing} the total is {beyond_one(stricter)}, over the limit{as_read}."
    elif rises:
        outcome = f"{supposing} the total is {shown(stricter)}, {'at' if no_margin else 'within'} the limit{as_read}."
    else:
        outcome = f"{supposing} no total is higher."
    ter_if = None if stricter is None else round(stricter, 13)
    return Weighed(doubt, f"{doubt.cause} {outcome}", ter_if, is_over and not doubt.is_statement, reason)


def _problem(found: Weighed) -> Problem:
    doubt = found.doubt
    if found.reason:
        return Code.DECIDED.at(doubt.cell, f"{found.message} Decided: {found.reason}")
    if found.blocks:
        settle = f"Or, if it is right as it is, give the reason for {doubt.id} on the sheet Decisions."
        return doubt.code.at(doubt.cell, f"{found.message} {doubt.remedy} {settle}")
    return (Code.DECISIVE if doubt.is_statement else Code.DOUBTFUL).at(doubt.cell, f"{found.message} {doubt.remedy}")


class _Scales:
    """Adds everything up again, on the arrays of the analysis, with some values raised."""

    def __init__(self, analysis: Analysis) -> None:
        self._analysis = analysis
        self._terms = cache(lambda condition: term_index(analysis.expansions[condition]))

    def over_together(self, doubts: list[Doubt]) -> list[tuple[Doubt, Totals]]:
        """Doubts that are each within the limit may still be over it together."""
        if len(doubts) < 2:
            return []
        joint = self.rise(doubts)
        conditions = {self._analysis.places.all[place].condition for place in joint.over_at}
        return [
            (doubt, joint.totals)
            for doubt in doubts
            if any(place in joint.over_at for place, _ in self._rising(doubt.raised))
            or any(conditions.intersection(row.conditions) for row in doubt.allowed)
        ]

    def rise(self, doubts: list[Doubt]) -> _Rise:
        analysis = self._analysis
        by_condition: dict[int, Raised] = defaultdict(dict)
        for at, ratio in self._rising(_highest(doubt.raised for doubt in doubts)).items():
            by_condition[analysis.places.all[at[0]].condition][at] = ratio
        allowed = [row for doubt in doubts for row in doubt.allowed]
        conditions = {*by_condition, *(condition for row in allowed for condition in row.conditions)}
        rises = [self._rise_in(condition, by_condition[condition], allowed) for condition in sorted(conditions)]
        highest = max((rise.totals for rise in rises if rise.totals.stricter), key=_strictness, default=None)
        worst = analysis.worst() if highest is None else None
        unchanged = Totals(worst.deciding, worst.deciding) if worst and not over(worst.deciding) else Totals(0.0, 0.0)
        return _Rise(highest or unchanged, set().union(*(rise.over_at for rise in rises)))

    def _rising(self, raised: Raised) -> Raised:
        """Those that are higher than now, and the stars that would take them."""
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

    def _rise_in(self, condition: int, raised: Raised, allowed: list[Allowed]) -> _Rise:
        matrix = self._analysis.matrices[condition]
        more: list[Expansion] = expand(allowed, condition, matrix.emitters)
        rows = np.arange(len(matrix.blocks)) if more else np.array(sorted({matrix.row(place) for place, _ in raised}))
        if not len(rows):
            return _Rise(Totals(0.0, 0.0), set())
        floor = np.zeros((len(rows), matrix.exact.shape[1]))
        for (place, number), ratio in raised.items():
            floor[np.searchsorted(rows, matrix.row(place)), number] = ratio
        now, stricter = (_raised(matrix, rows, own) for own in (np.zeros_like(floor), floor))
        terms = self._terms(condition)
        # The last columns are the transmitters alone.
        before = np.hstack([_added(now, terms), now[0][:, matrix.transmitters]])
        after = np.hstack([_added(stricter, terms), stricter[0][:, matrix.transmitters]])
        after[after <= before + NOISE] = 0.0
        if more:
            new = _added(stricter, term_index(more))
            highest_now = before.max(axis=1, keepdims=True)
            before, after = np.hstack([before, np.broadcast_to(highest_now, new.shape)]), np.hstack([after, new])
        # Of equals, the one that is highest as it is read.
        at = np.unravel_index(np.where(after >= after.max() - NOISE, before, -1.0).argmax(), after.shape)
        over_at = {matrix.condition.places[row] for row in rows[over(after).any(axis=1)]}
        return _Rise(Totals(float(before[at]), float(after[at])), over_at)


def _raised(matrix: Matrix, rows: Rows, floor: Floats) -> tuple[Floats, Floats]:
    """The ratios at some places, exact and as displayed."""
    exact, fraction = np.maximum(matrix.exact[rows], floor), np.maximum(matrix.fraction[rows], floor)
    matrix.add_groups(exact, False, rows)
    matrix.add_groups(fraction, matrix.as_displayed, rows)
    return exact, step(fraction, matrix.as_displayed)


def _added(ratios: tuple[Floats, Floats], terms: NDArray[np.int_]) -> Floats:
    return np.asarray(np.maximum(add_up(ratios[0], terms), add_up(ratios[1], terms)))

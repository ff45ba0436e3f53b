"""Doubts about a scan that stands in for another power state, and may be the weaker one."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ter_xl.analysis.doubts.model import Doubt, Raised, Tell
from ter_xl.analysis.layout.states import state_keys
from ter_xl.analysis.result import Analysis
from ter_xl.analysis.sums.matrix import Matrix
from ter_xl.analysis.workings.scans import Scaled
from ter_xl.names import key
from ter_xl.rules.rounding import over, shown
from ter_xl.rules.scaling import from_db

_REMEDY = "Scan it in that state, or add that state to the row if the scan holds there too."


def weaker_state_doubts(analysis: Analysis) -> Iterator[Doubt]:
    table = analysis.values.candidates
    standing_in: dict[tuple[int, int], list[Scaled]] = defaultdict(list)
    for place, number, row in table.loc[table["other_state"], ["place", "emitter", "record"]].to_numpy():
        if row.ratio and number in analysis.reached[analysis.places.all[place].condition]:
            standing_in[place, number].append(row)
    evidence = _Evidence(analysis)
    for (place, number), rows in standing_in.items():
        wanted = frozenset(map(key, analysis.emitters[number].states))
        factors = [evidence.factor(row, wanted) for row in rows]
        # The highest scan is used, so one state that is strong enough will do.
        if all(factor is None or over(factor) for factor in factors):
            for row, factor in zip(rows, factors, strict=True):
                yield _doubt(analysis, place, number, row, factor)
    for matrix, reached in zip(analysis.matrices, analysis.reached, strict=True):
        for group in sorted(reached & matrix.own_in_other_state.keys()):
            yield from _own_scans_of_another_state(analysis, matrix, group)


class _Evidence:
    """What a transmitter's scans show about the strength of its power states."""

    def __init__(self, analysis: Analysis) -> None:
        self._places = analysis.places
        self._scans: dict[int, list[Scaled]] = defaultdict(list)
        for row in analysis.workings.scans:
            self._scans[row.transmitter].append(row)

    def factor(self, row: Scaled, wanted: frozenset[str]) -> float | None:
        """How many times stronger the wanted states are than this scan's. None if nothing shows it."""
        states, scans = state_keys(row.scan), self._scans[row.transmitter]
        own = [other for other in scans if state_keys(other.scan) & states or state_keys(other.scan) == states]
        others = [other for other in scans if state_keys(other.scan) & wanted]
        by_tune_up = _tune_up_ratio(own, others, row.scan.where.condition)
        if by_tune_up is not None and not over(by_tune_up):
            return by_tune_up
        seen = self._sar_ratios(own, others)
        return max(seen if by_tune_up is None else [by_tune_up, *seen], default=None)

    def _sar_ratios(self, own: list[Scaled], others: list[Scaled]) -> list[float]:
        """The others' SAR over the own, at each place where both were scanned."""
        below, above = self._highest_by_place(own), self._highest_by_place(others)
        return [above[place] / below[place] for place in below.keys() & above.keys()]

    def _highest_by_place(self, scans: list[Scaled]) -> dict[int, float]:
        highest: dict[int, float] = {}
        for row in (row for row in scans if row.ratio):
            for place in self._places.of(row.scan.where):
                highest[place] = max(row.ratio, highest.get(place, 0.0))
        return highest


def _tune_up_ratio(own: list[Scaled], others: list[Scaled], condition: str) -> float | None:
    """The others' highest tune-up limit over the own, as a ratio of powers."""
    own_dbm, others_dbm = _tune_up_dbm(own, condition), _tune_up_dbm(others, condition)
    return None if own_dbm is None or others_dbm is None else from_db(others_dbm - own_dbm)


def _tune_up_dbm(scans: list[Scaled], condition: str) -> float | None:
    """The highest in this condition, since one name may mean another power at the head. Else the highest of all."""
    here, anywhere = [], []
    for row in scans:
        if row.scan.tune_up_dbm:
            anywhere.append(row.scan.tune_up_dbm.value)
            if key(row.scan.where.condition) == key(condition):
                here.append(row.scan.tune_up_dbm.value)
    return max(here or anywhere, default=None)


def _doubt(analysis: Analysis, place: int, number: int, row: Scaled, factor: float | None) -> Doubt:
    emitter, matrix = analysis.emitters[number], analysis.matrix_at(place)
    wanted, scanned = "; ".join(emitter.states), "; ".join(row.scan.states)
    stands_in = (
        f'{emitter.name} has no scan in "{wanted}" at {analysis.places.describe(place)}, so its scan in '
        f"""{f'"{scanned}"' if scanned else "no power state"} stands in"""
    )
    if factor is None:
        cause = f"{stands_in}. No tune-up limit or scan shows which state is the stronger."
        supposing, ratio = "With its highest value of this condition", float(matrix.exact[:, number].max())
    else:
        cause = f"{stands_in}, though that state is weaker."
        supposing, ratio = f"Scaled by {shown(factor, 2)}, the greatest ratio between the two", row.ratio * factor
    names = matrix.condition.name, emitter.name, wanted, scanned or "blank"
    tell = Tell.ALWAYS if factor is None else Tell.IF_HIGHER
    return Doubt("weaker-state", names, row.source, cause, supposing, _REMEDY, {(place, number): ratio}, tell=tell)


def _own_scans_of_another_state(analysis: Analysis, matrix: Matrix, group: int) -> Iterator[Doubt]:
    """Doubts a Sum of group whose own scan is all there is at a place, and is lower than its members' sum elsewhere."""
    emitter, in_other_state = matrix.emitters[group], matrix.own_in_other_state[group]
    assert emitter.own is not None
    own, members = matrix.exact[:, emitter.own], matrix.exact[:, emitter.members]
    lacks_members = (matrix.missing | matrix.by_setting)[:, emitter.members].any(axis=1)
    both = in_other_state & ~lacks_members & (own > 0)
    factor = float((members.sum(axis=1)[both] / own[both]).max(initial=0.0))
    rows = np.flatnonzero(in_other_state & lacks_members & (own > 0)).tolist()
    if not (rows and over(factor)):
        return
    raised: Raised = {(matrix.condition.places[row], emitter.own): float(own[row] * factor) for row in rows}
    yield Doubt(
        "weaker-state",
        (matrix.condition.name, emitter.name, "; ".join(emitter.states) or "any", "own"),
        matrix.source[rows[0], emitter.own],
        f"The members of {emitter.label} are not all scanned at "
        f"{analysis.places.describe(matrix.condition.places[rows[0]])}, so its own scan in a weaker state stands in.",
        f"Scaled by {shown(factor, 2)}, the greatest ratio between the two",
        _REMEDY,
        raised,
    )

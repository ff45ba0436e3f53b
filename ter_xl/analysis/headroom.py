"""How far each transmitter's power could rise, or must fall, for its plain sums to be within the limit.

The search scales the transmitter's values and adds everything up again, for many transmitters at once.
So it is right through groups, sums and rounding, whatever they are.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ter_xl.analysis.combinations import Variant
from ter_xl.analysis.levels import Floats, Levels
from ter_xl.analysis.totals import add_up, term_index
from ter_xl.analysis.values import DENSITY, ESTIMATED, MEASURED, UNTESTED
from ter_xl.rules.rounding import over, step

STEPS_PER_DB = 100
_REACH = 8192
_BATCH_CELLS = 2_000_000
MAY_RISE, MUST_FALL, NOT_ALONE, UNKNOWN = "may rise", "must fall", "not alone", "incomplete"


class Headroom(NamedTuple):
    node: int
    finding: str
    # Rounded down, to the safe side. None where this transmitter alone cannot do it, or a value is missing.
    db: float | None
    place: int | None
    # None if the transmitter's own limit decides.
    variant: Variant | None


def headroom(levels: Levels, variants: list[Variant], alone: dict[int, float]) -> list[Headroom]:
    """`alone` gives each transmitter's highest ratio in power states that are not in the sums."""
    valued = set(levels.exact.nonzero()[1].tolist())
    nodes = [n for n, node in enumerate(levels.nodes) if node.rule is None and (n in valued or alone.get(n))]
    if not levels.condition.places:
        return []
    terms = term_index(variants)
    size = max(1, _BATCH_CELLS // (len(levels.exact) * max(len(variants), levels.exact.shape[1])))
    return [
        found
        for start in range(0, len(nodes), size)
        for found in _Search(levels, variants, terms, nodes[start : start + size], alone).results()
    ]


class _Search:
    def __init__(
        self,
        levels: Levels,
        variants: list[Variant],
        terms: NDArray[np.int_],
        nodes: list[int],
        alone: dict[int, float],
    ) -> None:
        self.levels, self.variants, self.terms, self.nodes = levels, variants, terms, nodes
        self.copies = np.arange(len(nodes))
        self.alone = np.array([alone.get(node, 0.0) for node in nodes])
        self.derived = np.isin(levels.origin[:, nodes].T, (MEASURED, DENSITY, ESTIMATED, UNTESTED))

    def totals(self, gain: Floats) -> Floats:
        """Transmitters × places × (variants, then the transmitter alone), each with its own gain."""
        levels, nodes = self.levels, self.nodes
        exact = levels.exact[:, nodes].T * gain[:, None]
        result = self._added(levels.exact, exact, False)
        if levels.as_displayed:
            # A derived value is rounded again at the new power, and may come out a little higher.
            padded = exact * 1.001 + 0.0005 / levels.limits[nodes][:, None]
            scaled = np.where(self.derived & (exact > 0), padded, exact)
            scaled = np.where(gain[:, None] == 1, levels.fraction[:, nodes].T, scaled)
            result = np.maximum(result, self._added(levels.fraction, scaled, True))
        result[..., -1] = np.maximum(result[..., -1], (self.alone * gain)[:, None])
        return result

    def _added(self, base: Floats, scaled: Floats, rounded: bool) -> Floats:
        stacked = np.repeat(base[None], len(self.nodes), axis=0)
        stacked[self.copies, :, self.nodes] = scaled
        self.levels.add_groups(stacked, rounded)
        return np.concatenate([add_up(step(stacked, rounded), self.terms), step(scaled, rounded)[..., None]], axis=-1)

    def results(self) -> list[Headroom]:
        count = len(self.nodes)
        now = self.totals(np.ones(count))
        own = self.totals(np.full(count, 1e12)) > now + 1
        own[..., -1] = True

        def exceeds(steps: NDArray[np.int_]) -> NDArray[np.bool_]:
            flags: NDArray[np.bool_] = (over(self.totals(_gain(steps))) & own).any(axis=(1, 2))
            return flags

        exceeds_now = (over(now) & own).any(axis=(1, 2))
        low = np.where(exceeds_now, -_REACH, 0)
        hopeless = exceeds(low)
        width = _REACH
        while width := width // 2:
            low = np.where(exceeds(low + width), low, low + width)
        deciding = np.where(own, self.totals(_gain(np.where(hopeless, low, low + 1))), -1.0)
        missing = add_up(self.levels.missing, self.terms)
        found = []
        for copy, node in enumerate(self.nodes):
            row, column = np.unravel_index(deciding[copy].argmax(), deciding[copy].shape)
            variant = self.variants[column] if column < len(self.variants) else None
            place = (
                self.levels.condition.places[row]
                if variant or self.alone[copy] <= self.levels.exact[row, node]
                else None
            )
            if hopeless[copy]:
                found.append(Headroom(node, NOT_ALONE, None, place, variant))
            elif (missing & (own[copy, :, :-1] | self._awaits(node))).any():
                found.append(Headroom(node, UNKNOWN, None, None, None))
            else:
                finding = MUST_FALL if exceeds_now[copy] else MAY_RISE
                found.append(Headroom(node, finding, int(low[copy]) / STEPS_PER_DB, place, variant))
        return found

    def _awaits(self, node: int) -> NDArray[np.bool_] | bool:
        """The totals that lack this transmitter's own value."""
        if not self.levels.missing[:, node].any():
            return False
        holds = np.zeros(self.levels.missing.shape, dtype=bool)
        holds[:, node] = self.levels.missing[:, node]
        for number, use in self.levels.uses.items():
            holds[:, number] = holds[:, self.levels.nodes[number].members].any(axis=1) & use.members_needed
        return add_up(holds, self.terms)


def _gain(steps: NDArray[np.int_]) -> Floats:
    return np.power(10.0, steps / STEPS_PER_DB / 10)

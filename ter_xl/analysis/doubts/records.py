"""Where each row of the inputs is a candidate, so that a doubt can raise it there."""

from collections import defaultdict
from functools import cached_property

from ter_xl.analysis.doubts.model import NO_BOUND, Raised, Totals
from ter_xl.analysis.result import Analysis
from ter_xl.analysis.workings.estimates.model import Estimated
from ter_xl.analysis.workings.estimates.rows import estimate
from ter_xl.template.records import Estimate


class Uses:
    def __init__(self, analysis: Analysis) -> None:
        self._analysis = analysis

    @cached_property
    def _at(self) -> dict[int, list[tuple[int, int]]]:
        table = self._analysis.values.candidates
        found = defaultdict(list)
        for place, emitter, record in table.loc[table["counts"], ["place", "emitter", "record"]].to_numpy():
            found[id(record)].append((place, emitter))
        return found

    def of(self, record: object) -> list[tuple[int, int]]:
        """The (place, transmitter) pairs at which a record counts."""
        return self._at.get(id(record), [])

    def raised(self, record: object, ratio: float) -> Raised:
        return dict.fromkeys(self.of(record), ratio)

    def estimated_as(self, found: Estimated, row: Estimate) -> tuple[Raised, Totals | None]:
        """What follows if a row of Estimates were this other one. Without an exemption there is no bound."""
        if found.failure or not self.of(found):
            return {}, None
        again = estimate(row, self._analysis.matrix_at(found.places[0]).condition, self._analysis.inputs, [])
        return self.raised(found, again.ratio), NO_BOUND if again.failure else None

"""The one guard: an exposure that a file prints over its limit blocks a pass, whatever we recompute."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ter_xl.analysis.result import Analysis
from ter_xl.analysis.sums.totals import EXCEEDS, SEPARATED
from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.lines import Line
from ter_xl.labs.finding.vocabulary import says
from ter_xl.labs.prover.amounts import Amount, exact
from ter_xl.labs.prover.comparison import Printed, follows
from ter_xl.problems import Code, Problem, counted
from ter_xl.rules.rounding import over
from ter_xl.sheets.units import from_base

# A total of the workbook is the printed one if it is this near, though the lab may have added rounded terms.
_SAME_TOTAL = 0.003


class Exposure(NamedTuple):
    """A SAR, power density, field, figure, ratio or total that a file prints."""

    printed: Printed
    # In the base unit: its limit, and the higher of the printed number and what its inputs give.
    limit: float
    value: float
    # The row, which may say Pass. It is empty where SPLSR may be what makes it pass.
    line: Line

    @classmethod
    def of(cls, printed: Printed, limit: float, line: Line, recomputed: Amount | None = None) -> "Exposure":
        return cls(printed, limit, max(printed.amount.carried, recomputed.value if recomputed else 0.0), line)

    @property
    def is_over(self) -> bool:
        return bool(over(self.value / self.limit)) and not self.printed.is_bound

    @property
    def verdict(self) -> Item | None:
        """The cell of its row that says Pass."""
        return next((item for item in self.line.values() if says(item.text, "passed")), None)

    def __str__(self) -> str:
        unit = self.printed.unit
        value, limit = (from_base(number, unit) for number in (self.value, self.limit))
        return f"{f'{value:.4g} {unit}'.strip()} is over the limit of {limit:.4g}"


def false_passes(exposures: Iterable[Exposure]) -> Iterator[Problem]:
    """One warning for each row that says Pass of a value over its limit."""
    told = set()
    for exposure in (own for own in exposures if own.is_over):
        if (verdict := exposure.verdict) and verdict not in told:
            told.add(verdict)
            message = f'The row says "{verdict.text}", but {exposure}. Check the value and the verdict.'
            yield Code.PRINTED_PASS.at(verdict.source, message)


def unanswered(exposures: Iterable[Exposure], analysis: Analysis) -> list[Problem]:
    """One problem for all exposures over their limit that the workbook neither shows as exceeding nor clears."""
    over_limit = [exposure for exposure in exposures if exposure.is_over]
    answers = [exact(ratio).widened(_SAME_TOTAL) for ratio in _ratios_over_limit(analysis)] if over_limit else []
    open_ = [exposure for exposure in over_limit if not any(_is_the_same(exposure, ratio) for ratio in answers)]
    if not open_:
        return []
    worst = max(open_, key=lambda exposure: exposure.value / exposure.limit)
    others = f" The same holds for {counted(len(open_) - 1, 'other number')}." if len(open_) > 1 else ""
    message = (
        f"In the lab's file {worst}, but the converted workbook does not show that.{others} "
        "Check which is right, and mend the workbook."
    )
    return [Code.PRINTED_HIGHER.at(worst.printed.source, message)]


def _ratios_over_limit(analysis: Analysis) -> set[float]:
    totals = analysis.totals[analysis.totals["status"].isin((EXCEEDS, SEPARATED))]
    workings = analysis.workings
    ratios = {*totals["exact"], *analysis.values.candidates["exact"], *(row.ratio for row in workings.scans)}
    for found in workings.estimates:
        ratios |= {found.field_ratio**0.5, (found.compared_mw or 0.0) / (found.threshold_mw or float("inf"))}
    return {ratio for ratio in ratios if over(ratio)}


def _is_the_same(exposure: Exposure, ratio: Amount) -> bool:
    value = ratio.times(exposure.limit)
    return follows(exposure.printed, value) or value.low <= exposure.value <= value.high

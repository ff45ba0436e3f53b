"""The one ledger: what became of every number of a file."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import Enum, Flag
from typing import NamedTuple

from ter_xl.labs.finding.items import Item
from ter_xl.labs.prover.columns import Result
from ter_xl.labs.prover.comparison import Outcome
from ter_xl.labs.prover.guard import Exposure, false_passes
from ter_xl.problems import Code, Problem, counted
from ter_xl.rules.rounding import half_up
from ter_xl.sheets.grid import Source

LAST_DIGIT = "Only the last digit differs; the terms may have more digits than are printed."
# One result that is cut short or rounded up needs this many digits, not to be a misprint.
_TELLING_DIGITS = 3


class Fate(Enum):
    """How a number with a unit of power, gain, field or exposure ends.

    Those in a table that holds no results get no fate of their own, since that table is passed over as a whole.
    """

    RECOMPUTED = "Recomputed"
    INPUT = "An input of a recomputed result"
    REPEAT = "A repeat of a number that was read"
    LIMIT = "A limit"
    UNCHECKED = "Not checked"


class Stops(Flag):
    """The commands that something unread makes incomplete."""

    NEITHER = 0
    CHECK = 1
    CONVERT = 2
    BOTH = 3


class Unread(NamedTuple):
    source: Source | str
    reason: str
    stops: Stops = Stops.BOTH


class Difference(NamedTuple):
    cell: Source
    printed: float
    recomputed: float
    cause: str
    decimals: int

    @classmethod
    def of(cls, result: Result) -> "Difference":
        decimals = max(result.printed.decimals, 2)
        numbers = half_up(result.printed.number, decimals), half_up(result.recomputed, decimals)
        return cls(result.printed.source, *numbers, result.cause if result.differs else LAST_DIGIT, decimals)

    @property
    def message(self) -> str:
        digits = f".{self.decimals}f"
        return f"Printed {self.printed:{digits}}, recomputed {self.recomputed:{digits}}. {self.cause}".strip()


@dataclass
class Ledger:
    results: list[Result] = field(default_factory=list)
    fates: dict[Source, Fate] = field(default_factory=dict)
    differences: list[Difference] = field(default_factory=list)
    unread: list[Unread] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    exposures: list[Exposure] = field(default_factory=list)
    # Contradictions that put a total over the limit. They keep a conversion from passing.
    doubts: list[Problem] = field(default_factory=list)
    # For sums, and for scans: how many more results follow from rounding each step than from not doing so.
    stepwise_totals: int = 0
    stepwise_scans: int = 0
    # The printouts of an instrument that match a scan of the tables.
    matching_printouts: int = 0
    # Results that are near, in tables whose inputs are printed with all their digits as a rule.
    _near: list[Result] = field(default_factory=list)

    @property
    def count(self) -> int:
        return len({result.printed for result in self.results})

    def enter(self, results: Iterable[Result | None], inputs_are_exact: bool = True) -> None:
        """Records recomputed results, and their inputs.

        Sums and scans print their inputs with all digits as a rule. A far-field calculation does not.
        """
        for result in filter(None, results):
            self.results.append(result)
            self.note(Fate.INPUT, result.amount.cells)
            self.fates[result.printed.source] = Fate.RECOMPUTED
            if result.differs:
                self.differences.append(Difference.of(result))
            elif result.outcome is Outcome.NEAR and inputs_are_exact:
                self._near.append(result)

    def note(self, fate: Fate, cells: Iterable[Source]) -> None:
        """Records the fate of these cells, unless they have one."""
        for cell in cells:
            self.fates.setdefault(cell, fate)

    def expect(self, items: Iterable[Item | None], reason: str) -> None:
        """Names the cells of a column of results that were not recomputed. They make the check incomplete."""
        held = (item for item in items if item and any(figure.number for figure in item.figures))
        left = list(dict.fromkeys(item.source for item in held if self.fates.get(item.source) is not Fate.RECOMPUTED))
        if left:
            others = (
                f" The same holds for {counted(len(left) - 1, 'more cell')} of its column." if len(left) > 1 else ""
            )
            self.unread.append(Unread(left[0], reason + others, Stops.CHECK))
            self.fates |= dict.fromkeys(left, Fate.UNCHECKED)

    def close(self, hides_digits: bool) -> None:
        """Judges what only the whole file can tell.

        One result that is only near, or only cut short, may be a misprint. Several show a habit of the lab.
        """
        if len(self._near) == 1 and not hides_digits:
            self.differences.append(Difference.of(self._near[0]))
        elif self._near:
            message = (
                f"{len(self._near)} results differ by no more than unprinted digits of their terms explain, "
                "and are taken as agreeing."
            )
            self.problems.append(Code.ASSUMED.at(self._near[0].printed.source, message))
        cut = [result for result in self.results if result.is_cut]
        if len(cut) == 1 and _proves_little(cut[0]):
            self.differences.append(Difference.of(cut[0]))
        elif cut:
            message = (
                f"Cut short or rounded up in the last digit, and taken as agreeing: {counted(len(cut), 'result')}."
            )
            self.problems.append(Code.ASSUMED.at(cut[0].printed.source, message))
        self.problems += false_passes(self.exposures)
        self.differences = list({(own.cell, own.printed): own for own in self.differences}.values())
        self.unread = list(dict.fromkeys(self.unread))
        for source, _, stops in self.unread:
            if isinstance(source, Source) and Stops.CHECK in stops:
                self.fates.setdefault(source, Fate.UNCHECKED)


def _proves_little(result: Result) -> bool:
    """Whether a result has too few digits to show a habit. But labs print 0.001 for anything less, to avoid 0.000."""
    printed = result.printed
    is_least = printed.seen == round(printed.last_digit, printed.decimals) and result.recomputed < printed.seen
    return printed.significant_digits < _TELLING_DIGITS and not is_least

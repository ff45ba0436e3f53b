"""What a lab's file says outside its tables."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, pairwise
from statistics import multimode

from ter_xl.labs.finding.mapping import Mapping
from ter_xl.labs.finding.mentions import Mention, scan
from ter_xl.labs.finding.passages import Passage, passages
from ter_xl.labs.finding.vocabulary import says
from ter_xl.sheets.grid import Box, Grid, Source

_FCC_ID = re.compile(r"FCC ?ID\s*[:：]?\s*([A-Z0-9][A-Z0-9-]{3,19})\b")
_OF_ANOTHER = re.compile(r"\b(?:contain(?:s|ing)?|refer to)\b", re.IGNORECASE)
_OVER = re.compile(r" ?[:/] ?")


@dataclass
class LabFile:
    grids: Sequence[Grid]
    stem: str
    mapping: Mapping

    @cached_property
    def passages(self) -> list[Passage]:
        return list(passages(self.grids))

    @cached_property
    def fcc_id(self) -> str:
        """The FCC ID that it names most often. Those of modules that the device contains are not its own."""
        named = []
        for text in (passage.text for passage in self.passages if "FCC" in passage.text):
            named += [found[1] for found in _FCC_ID.finditer(text) if not _OF_ANOTHER.search(text[: found.start()])]
        most_named = multimode(named)
        return most_named[0] if len(most_named) == 1 else ""

    @cached_property
    def hides_digits(self) -> bool:
        """Whether a document says that its results come from more digits than it prints."""
        lines = chain.from_iterable(grid.lead for grid in self.grids)
        return any("unrounded" in text and says(text, "unrounded") for text in lines)

    @cached_property
    def occupational(self) -> Source | None:
        """Where it names its exposure category as occupational, if it nowhere names it as anything else."""
        stated = [p for p in self.passages if len(p.text) < 100 and says(p.text, "category")]
        if stated and all(is_occupational(passage.text) for passage in stated):
            return stated[0].source
        return None

    @cached_property
    def mentions(self) -> list[Mention]:
        return list(scan(self.passages))

    def stated(self, quantity: str, word: str = "") -> list[Mention]:
        """The numbers of this quantity that its text gives, in sentences that have this word of the vocabulary."""
        fitting = (one for one in self.mentions if one.quantity == quantity)
        return [one for one in fitting if not word or says(one.sentence, word)]

    @cached_property
    def _of_duty(self) -> list[Mention]:
        return [one for one in self.mentions if "duty" in one.before]

    @cached_property
    def stated_duties(self) -> list[float]:
        """The duty cycles in its text as shares of the time, however they are written: 25 %, 1/4, 1:4 or 0.25."""
        shares = [one.value for one in self._of_duty if one.figure.unit in ("", "%")]
        for on, period in pairwise(self._of_duty):
            if period.link and _OVER.fullmatch(period.link) and period.value:
                shares.append(on.value / period.value)
        return list(dict.fromkeys(share for share in shares if 0 < share < 1))

    @cached_property
    def stated_duty_factors(self) -> list[float]:
        """The duty factors that its text gives, and those that its duty cycles would have."""
        factors = [one.value for one in self._of_duty if not one.quantity and 1 < one.value < 2]
        return list(dict.fromkeys([*factors, *(1 / share for share in self.stated_duties)]))

    def says(self, word: str) -> bool:
        """Whether any line has this word of the vocabulary."""
        return any(says(passage.text, word) for passage in self.passages)

    def box(self, source: Source) -> Box | None:
        """Where a cell or a line of text is in a PDF."""
        return self._boxes.get(source)

    @cached_property
    def _boxes(self) -> dict[Source, Box]:
        found = {passage.source: passage.box for passage in self.passages if passage.box}
        for grid in self.grids:
            found |= {grid.source(*at): box for at, box in grid.boxes.items() if isinstance(at, tuple)}
        return found


def is_occupational(text: str) -> bool:
    return says(text, "occupational") and not says(text, "general")

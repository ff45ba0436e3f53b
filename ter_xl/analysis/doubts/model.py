"""A doubt is an input that can be read in two ways. It says what the stricter reading would change."""

import re
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from ter_xl.analysis.layout.combinations import Allowed
from ter_xl.names import plain
from ter_xl.problems import Code
from ter_xl.sheets.grid import Source
from ter_xl.template.basis import Basis

# By (place, transmitter): the ratio that it would have at the least.
Raised = dict[tuple[int, int], float]


class Tell(Enum):
    """When a doubt whose stricter reading is within the limit is still worth a warning."""

    ALWAYS = 1
    IF_HIGHER = 2
    NEVER = 3


class Totals(NamedTuple):
    """The highest total that a doubt concerns."""

    # As the workbook is read. None if there is no such total yet.
    now: float | None
    # Under the stricter reading. None if that has no bound.
    stricter: float | None


@dataclass
class Doubt:
    kind: str
    # What it concerns. With the kind they make its id, so they must not depend on rows or on values.
    names: tuple[str, ...]
    cell: Source
    # Whole sentences.
    cause: str
    # The stricter reading, as the opening of a sentence: "If they are one".
    supposing: str
    remedy: str
    # The stricter reading raises some values, or allows combinations in more conditions...
    raised: Raised = field(default_factory=dict)
    allowed: list[Allowed] = field(default_factory=list)
    # ...or was worked out by whoever raised the doubt.
    totals: Totals | None = None
    tell: Tell = Tell.IF_HIGHER
    # A plain statement blocks nothing. It draws a warning where it decides the verdict.
    is_statement: bool = False
    code: Code = Code.DOUBT
    # The numbers behind it, besides those in `raised`. A decision lapses when one of them changes.
    numbers: list[float] = field(default_factory=list)

    @property
    def id(self) -> str:
        names = (re.sub(r"[\s:|,()]+", "-", plain(name)).strip("-") for name in self.names)
        return f"{self.kind}:{'|'.join(names)}"


NO_BOUND = Totals(None, None)


class Weighed(NamedTuple):
    doubt: Doubt
    # The cause, and both totals.
    message: str
    ter_if: float | None
    blocks: bool
    # From the sheet Decisions; blank while the doubt is open.
    reason: str
    # What a reason that is typed today is given for.
    basis: Basis

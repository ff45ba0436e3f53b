"""Finds the columns that give the same scans at an operating duty, such as 50 % for push-to-talk."""

import re
from dataclasses import dataclass
from itertools import permutations, product

from ter_xl.labs.finding.raw_table import RawTable
from ter_xl.labs.model import most
from ter_xl.labs.prover.comparison import Printed, follows
from ter_xl.labs.scans import roles
from ter_xl.labs.scans.model import Figures, Scaling

PUSH_TO_TALK = 0.5


@dataclass
class Usage:
    raw: RawTable
    proposed: dict[int, str]
    rows: list[Figures]

    def share_named(self, col: int) -> float | None:
        """The share that a column's own heading names, as in "SAR at 50 % duty"."""
        headings = self.raw.headings(col)
        named = re.search(r"(?<![\d.])(\d\d(?:\.\d+)?) ?%", headings[-1].text) if headings else None
        if named and float(named[1]):
            return float(named[1]) / 100
        return PUSH_TO_TALK if self.proposed[col] in (roles.MEASURED_IN_USE, roles.REPORTED_IN_USE) else None

    def _is_share_of(self, col: int | None, whole: int | None, usage: float) -> bool:
        pairs = [(a, b) for row in self.rows if (a := row.item(col)) and (b := row.item(whole)) and b.number]
        near = sum(follows(Printed.of(a), Printed.of(b).amount.times(usage)) for a, b in pairs)
        return most(near, len(pairs))

    def is_share_of_reported(self, scaling: Scaling, col: int) -> bool:
        return self._is_share_of(col, scaling.reported, self.share_named(col) or PUSH_TO_TALK)

    def merge(self, scalings: list[Scaling], open_columns: list[int]) -> list[int]:
        """Makes one scaling of those that are the same scans. Returns the open columns that it has explained."""
        for full, part in permutations(list(scalings), 2):
            usage = self.share_named(min(part.columns)) or PUSH_TO_TALK
            are_alike = full in scalings and part in scalings and full.is_like(part)
            if are_alike and self._is_share_of(part.measured, full.measured, usage):
                full.usage, full.measured_in_use, full.reported_in_use = usage, part.measured, part.reported
                scalings.remove(part)
        taken: list[int] = []
        for scaling, col in product(scalings, open_columns):
            fits = not scaling.is_apd and col not in taken and roles.mass_of(self.raw, col) in (None, scaling.mass_g)
            if fits and self._take_usage(scaling, col):
                taken.append(col)
        return taken

    def _take_usage(self, scaling: Scaling, col: int) -> bool:
        """Whether a column is the scaling's SAR at another duty. If so, it is entered in the scaling."""
        named = self.share_named(col)
        usage = named or PUSH_TO_TALK
        own = (self.share_named(scaling.measured) if scaling.measured is not None else None) or PUSH_TO_TALK
        if scaling.usage == 1 and self._is_share_of(scaling.measured, col, own):
            scaling.measured_in_use, scaling.reported_in_use = scaling.measured, scaling.reported
            scaling.usage, scaling.measured, scaling.reported = own, col, None
        elif scaling.measured_in_use is None and self._is_share_of(col, scaling.measured, usage):
            # By itself this lowers nothing: the lab's own result must be at that duty too.
            if scaling.usage == 1 and scaling.reported is not None:
                return True
            scaling.usage, scaling.measured_in_use = usage, col
        elif scaling.reported_in_use is None and (
            self.is_share_of_reported(scaling, col) or (named and self.proposed[col] in (*roles.SARS, roles.SOME_SAR))
        ):
            scaling.usage, scaling.reported_in_use = usage, col
        else:
            return False
        return True

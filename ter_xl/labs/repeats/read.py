"""Recognises a table of repeated scans."""

from collections.abc import Iterator
from dataclasses import dataclass

from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.lab_file import LabFile
from ter_xl.labs.finding.lines import Line
from ter_xl.labs.finding.raw_table import RawTable
from ter_xl.labs.finding.units import POWER_UNITS
from ter_xl.labs.finding.vocabulary import meaning
from ter_xl.labs.model import LABEL, Table

ORIGINAL, REPEATED, RATIO = "Original SAR", "Repeated SAR", "Ratio of the repeat"
FACTOR, SCALED = "Factor of the repeat", "Repeated SAR, scaled"
# By the entries of the vocabulary.
_ROLES = {"original": ORIGINAL, "repeated": REPEATED, "ratio": RATIO, "factor": FACTOR, "scaled": SCALED, "": LABEL}
ROLES = tuple(_ROLES.values())


@dataclass(eq=False)
class RepeatTable(Table):
    def having(self, line: Line, *roles: str) -> list[Item]:
        return [item for col, item in line.items() if self.roles.get(col) in roles and item.number]

    def values(self) -> Iterator[Item]:
        for line in self.raw.data:
            yield from self.having(line, ORIGINAL, REPEATED, SCALED)


def read_repeats(raw: RawTable, file: LabFile) -> list[RepeatTable]:
    """A table with columns of originals and of repeats. One that prints powers too is left to the scans."""
    numeric = raw.decimal_columns()
    roles = dict.fromkeys(raw.columns, LABEL)
    roles |= {col: _ROLES[meaning(raw.heading(col), "repeats")] for col in numeric} | raw.choice.roles
    named = list(roles.values())
    if ORIGINAL not in named or REPEATED not in named or any(raw.unit(col) in POWER_UNITS for col in numeric):
        return []
    return [RepeatTable(raw, roles=roles)]

"""A scan that is still due, and a rule that could not be judged."""

from collections import Counter
from typing import NamedTuple

from ter_xl.analysis.layout.places import position_label
from ter_xl.analysis.workings.scans import Scaled
from ter_xl.problems import counted, listing
from ter_xl.rules.rounding import shown
from ter_xl.sheets.grid import Source

REPEAT, CHANNELS, EXTREMITY, HEADSET = "repeat", "channels", "extremity", "headset"
_NOUNS = {REPEAT: "repeat", CHANNELS: "channel check", EXTREMITY: "10 g scan", HEADSET: "headset scan"}


class Due(NamedTuple):
    rule: str
    transmitter: str
    condition: str
    position: str
    distance_mm: float | None
    # The scan that calls for it.
    cell: Source
    message: str


class NotJudged(NamedTuple):
    rule: str
    message: str


Finding = Due | NotJudged


class Advice(NamedTuple):
    due: list[Due]
    not_judged: list[NotJudged]

    def in_a_line(self) -> str:
        """The advice in a few words, such as "2 repeats and 1 headset scan". It is blank if there is none."""
        counts = Counter(found.rule for found in self.due)
        line = listing(counted(count, _NOUNS[rule]) for rule, count in counts.items())
        if rules := {found.rule for found in self.not_judged}:
            line = f"{line or 'nothing found'}; {counted(len(rules), 'rule')} could not be judged in full"
        return line


def due_at(rule: str, row: Scaled, message: str) -> Due:
    """A further scan at the place of this one."""
    where = row.scan.where
    return Due(rule, row.scan.transmitter, where.condition, where.position, where.distance_mm, row.source, message)


def scan_in_words(row: Scaled) -> str:
    """Names a scan, as in "LTE B66 in Body-worn, Back at 5 mm, 1745 MHz"."""
    scan, setup = row.scan, row.scan.setup
    channel = f"{setup.frequency_mhz:g} MHz" if setup.frequency_mhz else setup.channel and f"channel {setup.channel}"
    parts = position_label(scan.where.position, scan.where.distance_mm), "; ".join(scan.states), channel, setup.mode
    return f"{scan.transmitter} in {', '.join(filter(None, (scan.where.condition, *parts)))}"


def sar_in_words(sar_w_kg: float, mass_g: int | None) -> str:
    return f"{shown(sar_w_kg)} W/kg{' over 10 g' if mass_g == 10 else ''}"

"""Takes a device through the four rules."""

from collections import Counter
from typing import NamedTuple

from ter_xl.analysis.result import Analysis
from ter_xl.analysis.to_test.channels import channels_due
from ter_xl.analysis.to_test.handsets import extremity_scans_due, headset_scans_due
from ter_xl.analysis.to_test.model import CHANNELS, EXTREMITY, HEADSET, REPEAT, Due, NotJudged
from ter_xl.analysis.to_test.repeats import repeats_due
from ter_xl.problems import counted, listing
from ter_xl.rules.limits import FCC

_NOUNS = {REPEAT: "repeat", CHANNELS: "channel check", EXTREMITY: "10 g scan", HEADSET: "headset scan"}


class Advice(NamedTuple):
    due: list[Due]
    not_judged: list[NotJudged]

    def in_a_line(self) -> str:
        """Such as "2 repeats and 1 headset scan"; blank if there is nothing to say."""
        counts = Counter(found.rule for found in self.due)
        line = listing(counted(count, _NOUNS[rule]) for rule, count in counts.items())
        if rules := {found.rule for found in self.not_judged}:
            line = f"{line or 'nothing found'}; {counted(len(rules), 'rule')} could not be judged in full"
        return line


def advise(analysis: Analysis) -> Advice:
    if analysis.inputs.device.regulator is not FCC:
        return Advice([], [])
    found = [
        *repeats_due(analysis),
        *channels_due(analysis),
        *extremity_scans_due(analysis),
        *headset_scans_due(analysis),
    ]
    return Advice([own for own in found if isinstance(own, Due)], [own for own in found if isinstance(own, NotJudged)])

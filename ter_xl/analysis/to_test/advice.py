"""Takes a device through the four rules."""

from ter_xl.analysis.result import Analysis
from ter_xl.analysis.to_test.channels import channels_due
from ter_xl.analysis.to_test.handsets import extremity_scans_due, headset_scans_due
from ter_xl.analysis.to_test.model import Advice, Due, NotJudged
from ter_xl.analysis.to_test.repeats import repeats_due
from ter_xl.rules.limits import FCC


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

"""Finds the printouts in a file's text: each has a frequency, and then its SAR over 1 g and over 10 g."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from ter_xl.labs.finding.context import mass_in
from ter_xl.labs.finding.lab_file import LabFile
from ter_xl.labs.finding.mentions import Mention
from ter_xl.labs.finding.vocabulary import says

# A printout's frequency is within this many lines of its title, and its SAR within this many of its frequency.
_LINES_FROM_TITLE, _LINES_TO_SAR = 25, 60


@dataclass
class Printout:
    frequency: Mention
    # By averaging mass in g. Of several zoom scans, the highest counts.
    sars: dict[int, Mention] = field(default_factory=dict)


def printouts(file: LabFile) -> Iterator[Printout]:
    """The printouts of the device. A check of the system is passed over."""
    found: list[Printout] = []
    for mention in file.mentions:
        if mention.quantity == "frequency" and says(mention.before[-30:], "printout_frequency"):
            found.append(Printout(mention))
        elif found and (mass_g := _mass_of(mention)) and mention.order - found[-1].frequency.order < _LINES_TO_SAR:
            found[-1].sars[mass_g] = max(found[-1].sars.get(mass_g, mention), mention, key=lambda sar: sar.value)
    start = 0
    for printout in (printout for printout in found if printout.sars):
        end = max(sar.order for sar in printout.sars.values()) + 1
        if not _is_of_system(file, printout.frequency, start, end):
            yield printout
        start = end


def _mass_of(mention: Mention) -> int | None:
    """The mass of a SAR such as "SAR(1 g) = 0.801 W/kg". The fast SAR of an area scan is only an estimate."""
    label = mention.before.rpartition(";")[2]
    is_sar = mention.quantity == "SAR" and says(label, "printout_sar") and "fast" not in mention.before
    return mass_in([label.replace("gram", "g")]) if is_sar else None


def _is_of_system(file: LabFile, frequency: Mention, start: int, end: int) -> bool:
    """Whether its own lines name a dipole or a check. In a PDF, they start on the page of its frequency."""
    lines = file.passages[max(start, frequency.order - _LINES_FROM_TITLE) : end]
    first_page = frequency.passage.box.page if frequency.passage.box else 0
    return any(says(line.text, "system_check") for line in lines if not line.box or line.box.page >= first_page)

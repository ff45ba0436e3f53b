"""Doubts about a setting that may be left on from another device."""

from collections.abc import Iterator

from ter_xl.analysis.doubts.model import NO_BOUND, Doubt, Tell
from ter_xl.analysis.doubts.readings import ReadAgain, totals_of_reading
from ter_xl.analysis.result import Analysis
from ter_xl.names import words
from ter_xl.problems import listing
from ter_xl.template import common, ter
from ter_xl.template.reader import Reading

# The FCC's equipment classes of 47 CFR Part 15. Anyone may use such a transmitter, without a licence or training.
_UNLICENSED_CLASSES = {
    *("dts", "dss", "nii", "dxx", "dxt", "uwb"),
    *("6cd", "6xd", "6id", "6pp", "6sd", "6fc", "6vl"),
    *("pub", "pue", "puf", "put"),
}


def occupational_doubts(analysis: Analysis, read_again: ReadAgain) -> Iterator[Doubt]:
    device = analysis.inputs.device
    unlicensed = [
        f"{analysis.emitters[number].name} ({traits.text(ter.CLASS)})"
        for number, traits in analysis.traits.items()
        if _UNLICENSED_CLASSES.intersection(words(traits.text(ter.CLASS)))
    ]
    if device.occupational and unlicensed:
        yield Doubt(
            "occupational",
            ("unlicensed",),
            device.sources[common.LIMITS],
            f"The limits are those of trained workers, but the class of {listing(unlicensed, 4)} needs no licence.",
            "Under the limits of the general population",
            f"If anyone may use the device, set {common.LIMITS.name} to {common.LIMITS.choices[0]}.",
            totals=totals_of_reading(analysis, read_again, Reading(general_population=True)) or NO_BOUND,
            tell=Tell.ALWAYS,
        )

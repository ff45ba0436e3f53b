"""What a value can be of, and the form in which regulators state their limits."""

from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

# One frequency, or the two ends of a range, in MHz.
Frequencies = float | tuple[float, float]


class Quantity(Enum):
    SAR_1G = "SAR over 1 g"
    SAR_10G = "SAR over 10 g"
    # Incident on the body, as measured or simulated.
    POWER_DENSITY = "Power density"
    ABSORBED_POWER_DENSITY = "Absorbed power density"
    # Calculated from the EIRP, at 20 cm or more.
    FAR_FIELD = "Far-field power density"
    FIELD_STRENGTH = "Electric field strength"

    @property
    def mass_g(self) -> int | None:
        """The averaging mass of a SAR; None for anything else."""
        return {"SAR_1G": 1, "SAR_10G": 10}.get(self.name)

    @property
    def unit(self) -> str:
        if self.mass_g:
            return "W/kg"
        return "V/m" if self is Quantity.FIELD_STRENGTH else "W/m²"


SAR_BY_MASS = {1: Quantity.SAR_1G, 10: Quantity.SAR_10G}


class BodyPart(Enum):
    TRUNK = "head and body"
    LIMB = "extremities"


class Band(NamedTuple):
    """A range of frequencies, ends included, in which a limit or threshold is factor × f^exponent, f in MHz."""

    low_mhz: float
    high_mhz: float
    factor: float
    exponent: float = 0.0

    def at(self, frequency_mhz: float) -> float:
        return float(self.factor * frequency_mhz**self.exponent)


class Schedule(NamedTuple):
    """One of a regulator's tables, from its lowest frequency to its highest."""

    bands: tuple[Band, ...]
    clause: str
    # The band that applies where no frequency is known, if one may be presumed.
    presumed: Band | None = None
    # What to say of the table if it was not read in the regulator's own text.
    caveat: str = ""


def flat(value: float, highest_mhz: float, clause: str, caveat: str = "") -> Schedule:
    band = Band(0.1, highest_mhz, value)
    return Schedule((band,), clause, band, caveat)


def ends(frequencies_mhz: Frequencies) -> tuple[float, float]:
    return frequencies_mhz if isinstance(frequencies_mhz, tuple) else (frequencies_mhz, frequencies_mhz)


def strictest(bands: Sequence[Band], frequencies_mhz: Frequencies) -> tuple[Band, float] | None:
    """The band and frequency of the lowest value, or None if the frequencies reach beyond the table.

    So at an edge between two bands the lower value applies.
    """
    low_mhz, high_mhz = ends(frequencies_mhz)
    if low_mhz < bands[0].low_mhz or high_mhz > bands[-1].high_mhz:
        return None
    # Each band only rises or only falls, so its lowest value is at an end.
    found = []
    for band in bands:
        if band.low_mhz <= high_mhz and low_mhz <= band.high_mhz:
            found += [(band, max(low_mhz, band.low_mhz)), (band, min(high_mhz, band.high_mhz))]
    return min(found, key=lambda pair: pair[0].at(pair[1]))

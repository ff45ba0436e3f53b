"""Exposure limits, and which of them a condition takes."""

import re
from typing import NamedTuple

from ter_xl.names import plain

CLAUSE_SAR_GENERAL = "47 CFR 1.1310(c)"
CLAUSE_SAR_OCCUPATIONAL = "47 CFR 1.1310(b)"
CLAUSE_MPE = "47 CFR 1.1310(e)(1)"
CLAUSE_SUM = "47 CFR 1.1307(b)(3)(ii)(B)"

_TRUNK = re.compile(r"head|body|hot ?-?spot|(?<![a-z])(face|ear)(?![a-z])|torso|trunk")
_EXTREMITY = re.compile(r"phablet|extremit|(?<![a-z])(limbs?|hands?)(?![a-z])|product ?-?specific")
_MASS = re.compile(r"(?<![\d.])(10|1) ?-?g(?:rams?)?(?![a-z])")


class Limits(NamedTuple):
    sar_1g_w_kg: float
    sar_10g_w_kg: float
    pd_w_m2: float


def fcc_limits(occupational: bool) -> Limits:
    """47 CFR 1.1310: SAR over 1 g, SAR over 10 g of an extremity, and power density above 1.5 GHz."""
    return Limits(8.0, 20.0, 50.0) if occupational else Limits(1.6, 4.0, 10.0)


def mpe_limit_mw_cm2(frequency_mhz: float, occupational: bool) -> float | None:
    """47 CFR 1.1310(e)(1): the MPE in mW/cm², or None outside 0.3 MHz to 100 GHz.

    At an edge between two ranges the lower limit applies.
    """
    if not 0.3 <= frequency_mhz <= 100_000:
        return None
    scale, knee_mhz = (5, 3.0) if occupational else (1, 1.34)
    ranges = (
        (0.3, knee_mhz, 100.0),
        (knee_mhz, 30, scale * 180 / frequency_mhz**2),
        (30, 300, scale * 0.2),
        (300, 1500, scale * frequency_mhz / 1500),
        (1500, 100_000, scale * 1.0),
    )
    return min(limit for low, high, limit in ranges if low <= frequency_mhz <= high)


class Tissue(NamedTuple):
    """What the words of a condition say about its SAR limit."""

    mass_g: int
    # The head or body, where the FCC has no 10 g limit.
    trunk: bool
    recognised: bool


def tissue(condition: str) -> Tissue:
    """Head, body, hotspot and face are 1 g; extremities and a bare "10g" are 10 g; a doubt is 1 g."""
    text = plain(condition)
    masses = set(_MASS.findall(text))
    trunk, extremity = bool(_TRUNK.search(text)), bool(_EXTREMITY.search(text))
    if len(masses) == 1:
        # "Body extremity 10g" says twice that it is an extremity; nothing makes the head one.
        return Tissue(int(masses.pop()), trunk and (not extremity or "head" in text), True)
    if masses or trunk == extremity:
        return Tissue(1, trunk, False)
    return Tissue(1 if trunk else 10, trunk, True)

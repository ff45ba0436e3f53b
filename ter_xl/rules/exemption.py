"""The FCC's exemption thresholds and estimates, for transmitters that were not measured."""

import math

from ter_xl.rules.far_field import near_field_mm
from ter_xl.rules.quantities import Band, strictest
from ter_xl.rules.rounding import half_up

NEAREST_MM = 5.0
EXTREMITY_FACTOR = 2.5
# By averaging mass in g.
D01_LIMIT = {1: 3.0, 10: 7.5}
D01_DIVISOR = {1: 7.5, 10: 18.75}
D01_FAR_SAR_W_KG = {1: 0.4, 10: 1.0}
# Below this D01 has a formula of its own, and no estimate.
D01_LOW_MHZ = 100.0
# 47 CFR 1.1307(b)(3)(i)(A): this much time-averaged power is exempt at any distance.
ALWAYS_EXEMPT_MW = 1.0
# 47 CFR 1.1307(b)(3)(i)(C): the threshold ERP in W at 1 m.
ERP_AT_1_M = (
    Band(0.3, 1.34, 1920),
    Band(1.34, 30, 3450, -2),
    Band(30, 300, 3.83),
    Band(300, 1500, 0.0128, 1),
    Band(1500, 100_000, 19.2),
)


def d04_threshold_mw(frequency_mhz: float, separation_mm: float) -> float | None:
    """47 CFR 1.1307(b)(3)(i)(B): Pth in mW, or None outside 0.3 to 6 GHz and 5 to 400 mm."""
    if not (300 <= frequency_mhz <= 6000 and NEAREST_MM <= separation_mm <= 400):
        return None
    frequency_ghz = frequency_mhz / 1000
    erp_20cm_mw = 2040 * frequency_ghz if frequency_ghz < 1.5 else 3060.0
    exponent = -math.log10(60 / (erp_20cm_mw * math.sqrt(frequency_ghz)))
    return float(erp_20cm_mw * min(separation_mm / 200, 1.0) ** exponent)


def erp_threshold_mw(frequency_mhz: float, separation_mm: float) -> float | None:
    """47 CFR 1.1307(b)(3)(i)(C): threshold ERP in mW, or None outside 0.3 MHz to 100 GHz or within λ/2π."""
    found = strictest(ERP_AT_1_M, frequency_mhz)
    if found is None or separation_mm < near_field_mm(frequency_mhz):
        return None
    return found[0].at(frequency_mhz) * (separation_mm / 1000) ** 2 * 1000


def d01_separation_mm(separation_mm: float) -> float:
    """KDB 447498 D01, as quoted in filings: whole millimetres, and 5 at least."""
    return max(NEAREST_MM, half_up(separation_mm, 0))


def d01_threshold_mw(frequency_mhz: float, separation_mm: float, mass_g: int) -> float | None:
    """KDB 447498 D01, as quoted in filings: the exclusion threshold in mW.

    None outside 0.1 to 6000 MHz, and below 100 MHz beyond 200 mm.
    """
    if not 0.1 <= frequency_mhz <= 6000:
        return None
    distance_mm = d01_separation_mm(separation_mm)
    if frequency_mhz < D01_LOW_MHZ:
        return _d01_low_threshold_mw(frequency_mhz, distance_mm, mass_g)
    if distance_mm <= 50:
        return D01_LIMIT[mass_g] * distance_mm / math.sqrt(frequency_mhz / 1000)
    return _d01_far_threshold_mw(frequency_mhz, distance_mm, mass_g)


def _d01_far_threshold_mw(frequency_mhz: float, distance_mm: float, mass_g: int) -> float:
    # Published tables build on the whole mW allowed at 50 mm.
    at_50_mm = half_up(D01_LIMIT[mass_g] * 50 / math.sqrt(frequency_mhz / 1000), 0)
    return at_50_mm + (distance_mm - 50) * min(frequency_mhz / 150, 10)


def _d01_low_threshold_mw(frequency_mhz: float, distance_mm: float, mass_g: int) -> float | None:
    if distance_mm > 200:
        return None
    at_100_mhz = _d01_far_threshold_mw(D01_LOW_MHZ, max(distance_mm, 50), mass_g)
    threshold_mw = at_100_mhz * (1 + math.log10(D01_LOW_MHZ / frequency_mhz))
    return threshold_mw / 2 if distance_mm <= 50 else threshold_mw


def d01_by_figure(frequency_mhz: float, separation_mm: float) -> bool:
    """Whether the figure decides, and not the threshold."""
    return frequency_mhz >= D01_LOW_MHZ and d01_separation_mm(separation_mm) <= 50


def d01_figure(power_mw: float, frequency_mhz: float, separation_mm: float) -> float:
    """KDB 447498 D01, as quoted in filings: (P / d) × √f, with P in mW, d in mm and f in GHz."""
    return power_mw / d01_separation_mm(separation_mm) * math.sqrt(frequency_mhz / 1000)


def d01_exempt(power_mw: float, frequency_mhz: float, separation_mm: float, mass_g: int) -> bool:
    """Whether D01 exempts a transmitter from SAR tests.

    Up to 50 mm the figure, to one decimal, decides; beyond that, the threshold.
    """
    threshold_mw = d01_threshold_mw(frequency_mhz, separation_mm, mass_g)
    if threshold_mw is None:
        return False
    if not d01_by_figure(frequency_mhz, separation_mm):
        return half_up(power_mw, 0) <= half_up(threshold_mw, 6)
    return half_up(d01_figure(half_up(power_mw, 0), frequency_mhz, separation_mm), 1) <= D01_LIMIT[mass_g]


def d01_estimate_w_kg(power_mw: float, frequency_mhz: float, separation_mm: float, mass_g: int) -> float:
    """Estimated SAR in W/kg, from the higher of the rounded and the unrounded power."""
    if d01_separation_mm(separation_mm) > 50:
        return D01_FAR_SAR_W_KG[mass_g]
    return d01_figure(max(power_mw, half_up(power_mw, 0)), frequency_mhz, separation_mm) / D01_DIVISOR[mass_g]

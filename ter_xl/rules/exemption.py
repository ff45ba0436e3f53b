"""Exemption thresholds and estimates for transmitters that were not measured."""

import math

from ter_xl.rules.rounding import half_up
from ter_xl.rules.scaling import from_db

NEAREST_MM = 5.0
MPE_NEAREST_MM = 200.0
DIPOLE_GAIN_DBI = 2.15
EXTREMITY_FACTOR = 2.5
# By averaging mass in g.
D01_LIMIT = {1: 3.0, 10: 7.5}
D01_DIVISOR = {1: 7.5, 10: 18.75}
D01_FAR_SAR_W_KG = {1: 0.4, 10: 1.0}
_LIGHT_M_MHZ = 299.792458


def erp_mw(power_mw: float, gain_dbi: float) -> float:
    """ERP is EIRP less 2.15 dB."""
    return power_mw * from_db(gain_dbi - DIPOLE_GAIN_DBI)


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
    if not 0.3 <= frequency_mhz <= 100_000 or separation_mm / 1000 < _LIGHT_M_MHZ / frequency_mhz / math.tau:
        return None
    ranges = (
        (0.3, 1.34, 1920.0),
        (1.34, 30, 3450 / frequency_mhz**2),
        (30, 300, 3.83),
        (300, 1500, 0.0128 * frequency_mhz),
        (1500, 100_000, 19.2),
    )
    watts_at_1_m = min(watts for low, high, watts in ranges if low <= frequency_mhz <= high)
    return watts_at_1_m * (separation_mm / 1000) ** 2 * 1000


def d01_separation_mm(separation_mm: float) -> float:
    """KDB 447498 D01, as quoted in filings: whole millimetres, and 5 at least."""
    return max(NEAREST_MM, half_up(separation_mm, 0))


def d01_threshold_mw(frequency_mhz: float, separation_mm: float, mass_g: int) -> float | None:
    """KDB 447498 D01, as quoted in filings: the exclusion threshold in mW, or None outside 0.1 to 6 GHz."""
    if not 100 <= frequency_mhz <= 6000:
        return None
    distance_mm = d01_separation_mm(separation_mm)
    near_mw = D01_LIMIT[mass_g] * min(distance_mm, 50) / math.sqrt(frequency_mhz / 1000)
    if distance_mm <= 50:
        return near_mw
    # Published tables build on the whole mW allowed at 50 mm.
    return half_up(near_mw, 0) + (distance_mm - 50) * min(frequency_mhz / 150, 10)


def d01_figure(power_mw: float, frequency_mhz: float, separation_mm: float) -> float:
    """KDB 447498 D01, as quoted in filings: (P / d) × √f, with P in mW, d in mm and f in GHz."""
    return power_mw / d01_separation_mm(separation_mm) * math.sqrt(frequency_mhz / 1000)


def d01_exempt(power_mw: float, frequency_mhz: float, separation_mm: float, mass_g: int) -> bool:
    """Up to 50 mm the figure, to one decimal, decides; beyond that, the threshold."""
    threshold_mw = d01_threshold_mw(frequency_mhz, separation_mm, mass_g)
    if threshold_mw is None:
        return False
    if d01_separation_mm(separation_mm) > 50:
        return half_up(power_mw, 0) <= half_up(threshold_mw, 6)
    return half_up(d01_figure(half_up(power_mw, 0), frequency_mhz, separation_mm), 1) <= D01_LIMIT[mass_g]


def d01_estimate_w_kg(power_mw: float, frequency_mhz: float, separation_mm: float, mass_g: int) -> float:
    """Estimated SAR in W/kg, from the higher of the rounded and the unrounded power."""
    if d01_separation_mm(separation_mm) > 50:
        return D01_FAR_SAR_W_KG[mass_g]
    return d01_figure(max(power_mw, half_up(power_mw, 0)), frequency_mhz, separation_mm) / D01_DIVISOR[mass_g]


def mpe_mw_cm2(power_mw: float, gain_dbi: float, separation_mm: float) -> float:
    """Far-field power density in mW/cm²: time-averaged EIRP / 4πR². For 200 mm or more."""
    return power_mw * from_db(gain_dbi) / (4 * math.pi * (separation_mm / 10) ** 2)

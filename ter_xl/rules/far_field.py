"""The far field of an antenna (FCC OET Bulletin 65, as quoted in filings)."""

import math

from ter_xl.rules.scaling import from_db

# Nearer than this a device is portable, and is judged by SAR.
NEAREST_MM = 200.0
DIPOLE_GAIN_DBI = 2.15
IMPEDANCE_OHM = 120 * math.pi
_LIGHT_MM_MHZ = 299_792.458


def eirp_mw(power_mw: float, gain_dbi: float) -> float:
    return power_mw * from_db(gain_dbi)


def erp_mw(eirp_mw: float) -> float:
    """ERP is EIRP less 2.15 dB."""
    return eirp_mw * from_db(-DIPOLE_GAIN_DBI)


def density_mw_cm2(eirp_mw: float, separation_mm: float) -> float:
    """S = EIRP / 4πR²."""
    return eirp_mw / (4 * math.pi * (separation_mm / 10) ** 2)


def field_strength_v_m(eirp_mw: float, separation_mm: float) -> float:
    """E = √(30 × EIRP in W) / R in m."""
    return math.sqrt(30 * eirp_mw / 1000) / (separation_mm / 1000)


def eirp_from_field_mw(field_v_m: float, separation_mm: float) -> float:
    """EIRP in W = (E × R in m)² / 30."""
    return (field_v_m * separation_mm / 1000) ** 2 / 30 * 1000


def plane_wave_mw_cm2(field_v_m: float) -> float:
    """S in W/m² = E² / 377 Ω."""
    return field_v_m**2 / IMPEDANCE_OHM / 10


def compliance_distance_mm(ratio: float, separation_mm: float) -> float:
    """The distance at which a ratio, known at one separation, is 1."""
    return separation_mm * math.sqrt(ratio)


def highest_gain_dbi(gain_dbi: float, ratio: float) -> float:
    """The gain at which the ratio is 1."""
    return gain_dbi - 10 * math.log10(ratio)


def near_field_mm(frequency_mhz: float) -> float:
    """λ/2π. Nearer than this the far-field formulas do not hold."""
    return _LIGHT_MM_MHZ / frequency_mhz / math.tau

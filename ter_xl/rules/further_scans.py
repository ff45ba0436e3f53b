"""The FCC's rules for the further scans that a result calls for. Each KDB is taken as filings quote it."""

from collections.abc import Sequence

from ter_xl.rules.rounding import over
from ter_xl.rules.scaling import from_db

# The thresholds are in W/kg, for 1 g and the general population.
FIRST_REPEAT_W_KG, SECOND_REPEAT_W_KG, THIRD_REPEAT_W_KG = 0.8, 1.45, 1.5
REPEAT_RATIO = 1.20
PHABLET_W_KG = 1.2
HEADSET_W_KG = 1.2
_TEN_GRAM_FACTOR, _OCCUPATIONAL_FACTOR = 2.5, 5.0
# The frequencies at which probes are calibrated. 150, 300, 450, 1450, 2300 and 6500 MHz are unconfirmed.
CALIBRATION_MHZ = (
    *(150, 300, 450, 750, 835, 1450, 1750, 1900, 2300, 2450, 2600),
    *(3500, 3700, 3900, 5250, 5600, 5800, 6500),
)


def at_least(value: float, threshold: float) -> bool:
    return not over(threshold, value)


def mass_factor(mass_g: int) -> float:
    """What every threshold in W/kg is multiplied by."""
    return _TEN_GRAM_FACTOR if mass_g == 10 else 1.0


def repeat_factor(mass_g: int, occupational: bool) -> float:
    """KDB 865664: what the thresholds of repeats are multiplied by."""
    return mass_factor(mass_g) * (_OCCUPATIONAL_FACTOR if occupational else 1.0)


def calibration_band_mhz(frequency_mhz: float) -> int:
    """KDB 865664: a frequency band is that of the probe's calibration, and is shared by all radios."""
    return min(CALIBRATION_MHZ, key=lambda calibrated_mhz: abs(calibrated_mhz - frequency_mhz))


def variability(measured_w_kg: Sequence[float]) -> float:
    """KDB 865664: the largest of a scan and its repeats, over the smallest."""
    return max(measured_w_kg) / min(measured_w_kg) if min(measured_w_kg) else float("inf")


def needs_first_repeat(measured_w_kg: float, factor: float) -> bool:
    """KDB 865664: the highest measured SAR of a band is repeated if it is at least 0.8 W/kg."""
    return at_least(measured_w_kg, FIRST_REPEAT_W_KG * factor)


def needs_second_repeat(measured_w_kg: Sequence[float], factor: float) -> bool:
    """KDB 865664: if the first two scans differ by a ratio above 1.20, or either is at least 1.45 W/kg."""
    return over(variability(measured_w_kg), REPEAT_RATIO) or at_least(max(measured_w_kg), SECOND_REPEAT_W_KG * factor)


def needs_third_repeat(measured_w_kg: Sequence[float], factor: float) -> bool:
    """KDB 865664: if one of the three scans is at least 1.5 W/kg, and they differ by a ratio of at least 1.20."""
    is_high = at_least(max(measured_w_kg), THIRD_REPEAT_W_KG * factor)
    return is_high and at_least(variability(measured_w_kg), REPEAT_RATIO)


def one_channel_limit_w_kg(width_mhz: float | None, mass_g: int) -> float:
    """KDB 447498 D01: the highest reported SAR for which one channel is enough, by the width of the band.

    Give no width where it is unknown, and for WLAN (KDB 248227).
    """
    if width_mhz is None or not over(width_mhz, 100):
        limit_w_kg = 0.8
    elif over(200, width_mhz):
        limit_w_kg = 0.6
    else:
        limit_w_kg = 0.4
    return limit_w_kg * mass_factor(mass_g)


def holds_three_channels(width_mhz: float, bandwidth_mhz: float) -> bool:
    """KDB 941225 D05: one channel is enough in a band that does not hold three side by side."""
    return at_least(width_mhz, 3 * bandwidth_mhz)


def full_power_factor(highest_tune_up_dbm: float, hotspot_tune_up_dbm: float) -> float:
    """KDB 648474: what scales a hotspot SAR to the transmitter's full power."""
    return from_db(highest_tune_up_dbm - hotspot_tune_up_dbm)


def needs_extremity_scan(hotspot_at_full_power_w_kg: float) -> bool:
    """KDB 648474: a phablet's surface is scanned over 10 g only above 1.2 W/kg."""
    return bool(over(hotspot_at_full_power_w_kg, PHABLET_W_KG))


def needs_headset_scan(body_worn_w_kg: float, mass_g: int) -> bool:
    """KDB 648474: a reported body-worn SAR above 1.2 W/kg is repeated with a headset."""
    return bool(over(body_worn_w_kg, HEADSET_W_KG * mass_factor(mass_g)))

"""The one function that gives an exposure limit."""

from typing import NamedTuple

from ter_xl.rules.quantities import Band, BodyPart, Frequencies, Quantity, Schedule, strictest
from ter_xl.rules.regulators.eu import EU
from ter_xl.rules.regulators.fcc import FCC
from ter_xl.rules.regulators.ised import ISED
from ter_xl.rules.regulators.regulator import Regulator

__all__ = ["EU", "FCC", "ISED", "REGULATORS", "Limit", "limit", "sar_limits", "sar_mass_g", "schedule"]

REGULATORS = {regulator.name: regulator for regulator in (FCC, ISED, EU)}


class Limit(NamedTuple):
    quantity: Quantity
    # In the quantity's unit: W/kg, W/m² or V/m.
    value: float
    # None if it holds for every part of the body.
    part: BodyPart | None = None
    # The table and band that it is from. None for a limit of the user's own.
    schedule: Schedule | None = None
    band: Band | None = None
    # Where in the band it was taken, if it changes within the band.
    frequency_mhz: float | None = None


def schedule(
    regulator: Regulator, occupational: bool, quantity: Quantity, part: BodyPart = BodyPart.TRUNK
) -> Schedule | None:
    tables = regulator.schedules
    return tables.get((quantity, occupational, part)) or tables.get((quantity, occupational, None))


def limit(
    regulator: Regulator,
    occupational: bool,
    quantity: Quantity,
    part: BodyPart = BodyPart.TRUNK,
    frequency_mhz: Frequencies | None = None,
) -> Limit | None:
    """The limit, or None if the regulator has none or no source gives it. Of a range, the strictest counts."""
    table = schedule(regulator, occupational, quantity, part)
    if table is None:
        return None
    own_part = part if (quantity, occupational, part) in regulator.schedules else None
    if frequency_mhz is None:
        band = table.presumed
        return Limit(quantity, float(band.factor), own_part, table, band) if band else None
    found = strictest(table.bands, frequency_mhz)
    if found is None:
        return None
    band, at_mhz = found
    # 900/150 must be 6, and not a hair beside it.
    value = float(f"{band.at(at_mhz):.15g}")
    return Limit(quantity, value, own_part, table, band, at_mhz if band.exponent else None)


def sar_mass_g(regulator: Regulator, part: BodyPart) -> int:
    """The mass over which a regulator averages SAR in a part of the body."""
    return 10 if schedule(regulator, False, Quantity.SAR_10G, part) else 1


def sar_limits() -> dict[float, int]:
    """Every regulator's SAR limits in W/kg, each with its mass in g: to recognise one that a lab prints."""
    masses_g = {}
    for regulator in REGULATORS.values():
        for (quantity, _, _), table in regulator.schedules.items():
            if quantity.mass_g:
                masses_g[float(table.bands[0].factor)] = quantity.mass_g
    return masses_g

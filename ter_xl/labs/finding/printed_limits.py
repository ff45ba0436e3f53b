"""What a limit that a lab prints says about its table. The figures come from rules/."""

from itertools import product

from ter_xl.rules import limits
from ter_xl.rules.exemption import D01_LIMIT
from ter_xl.rules.quantities import SAR_BY_MASS, BodyPart, Quantity
from ter_xl.sheets.units import MW_CM2, W_M2

W_M2_PER_MW_CM2 = 10


def _fcc(quantity: Quantity, occupational: bool) -> float:
    found = limits.limit(limits.FCC, occupational, quantity, BodyPart.LIMB)
    assert found
    return found.value


def sar_limit_w_kg(mass_g: int, occupational: bool = False) -> float:
    return _fcc(SAR_BY_MASS[mass_g], occupational)


def density_limit_w_m2(occupational: bool = False) -> float:
    """The FCC's limit of power density above 1.5 GHz."""
    return _fcc(Quantity.POWER_DENSITY, occupational)


# The unit that each usual limit of power density is in.
UNIT_OF_DENSITY_LIMIT = {
    density_limit_w_m2(occupational) / size: unit
    for occupational, (unit, size) in product((False, True), ((W_M2, 1), (MW_CM2, W_M2_PER_MW_CM2)))
}
# The averaging mass in g of each SAR limit. One that is also a limit of power density says nothing.
SAR_MASSES = {limit: mass_g for limit, mass_g in limits.sar_limits().items() if limit not in UNIT_OF_DENSITY_LIMIT}
USUAL_LIMITS = {1.0, *SAR_MASSES, *UNIT_OF_DENSITY_LIMIT, *D01_LIMIT.values()}

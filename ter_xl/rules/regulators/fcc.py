"""The United States: 47 CFR 1.1310."""

from ter_xl.rules.quantities import Band, Quantity, Schedule, flat
from ter_xl.rules.regulators.regulator import GENERAL, HIGHEST_SAR_MHZ, LIMB, OCCUPATIONAL, Regulator


def _mpe(*bands: Band) -> Schedule:
    """The limits of power density in W/m². One of unknown frequency is presumed to be above 1.5 GHz."""
    return Schedule(bands, "47 CFR 1.1310(e)(1)", presumed=bands[-1])


_MPE_GENERAL = _mpe(
    Band(0.3, 1.34, 1000),
    Band(1.34, 30, 1800, -2),
    Band(30, 300, 2),
    Band(300, 1500, 1 / 150, 1),
    Band(1500, 100_000, 10),
)
_MPE_OCCUPATIONAL = _mpe(
    Band(0.3, 3, 1000),
    Band(3, 30, 9000, -2),
    Band(30, 300, 10),
    Band(300, 1500, 1 / 30, 1),
    Band(1500, 100_000, 50),
)

FCC = Regulator(
    "FCC",
    "the FCC",
    documents=dict.fromkeys((GENERAL, OCCUPATIONAL), "47 CFR 1.1310"),
    populations={GENERAL: "general population", OCCUPATIONAL: "occupational"},
    schedules={
        # A 1 g value is held to the 1 g limit in a limb too. The head and body have no 10 g limit.
        (Quantity.SAR_1G, GENERAL, None): flat(1.6, HIGHEST_SAR_MHZ, "47 CFR 1.1310(c)"),
        (Quantity.SAR_1G, OCCUPATIONAL, None): flat(8.0, HIGHEST_SAR_MHZ, "47 CFR 1.1310(b)"),
        (Quantity.SAR_10G, GENERAL, LIMB): flat(4.0, HIGHEST_SAR_MHZ, "47 CFR 1.1310(c)"),
        (Quantity.SAR_10G, OCCUPATIONAL, LIMB): flat(20.0, HIGHEST_SAR_MHZ, "47 CFR 1.1310(b)"),
        (Quantity.POWER_DENSITY, GENERAL, None): _MPE_GENERAL,
        (Quantity.POWER_DENSITY, OCCUPATIONAL, None): _MPE_OCCUPATIONAL,
        (Quantity.FAR_FIELD, GENERAL, None): _MPE_GENERAL,
        (Quantity.FAR_FIELD, OCCUPATIONAL, None): _MPE_OCCUPATIONAL,
    },
    sum_clause="47 CFR 1.1307(b)(3)(ii)(B)",
    has_splsr=True,
)

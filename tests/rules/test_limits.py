"""Every regulator's limits at every edge. The figures are worked by hand from docs/reference/rules.md."""

import pytest

from ter_xl.rules import exemption, far_field
from ter_xl.rules.conditions import tissue
from ter_xl.rules.limits import EU, FCC, ISED, limit
from ter_xl.rules.quantities import BodyPart, Quantity
from ter_xl.rules.regulators import eu, ised

FAR, FIELD = Quantity.FAR_FIELD, Quantity.FIELD_STRENGTH
NONE = -1
# By frequency in MHz. At an edge the lower of the two ranges applies.
EDGES = {
    (FCC, False, FAR): {0.29: NONE, 0.3: 1000, 1.34: 1000, 1.35: 987.65, 3: 200, 30: 2, 300: 2, 900: 6, 1500: 10}
    | {100_000: 10, 100_001: NONE},
    (FCC, True, FAR): {0.29: NONE, 0.3: 1000, 3: 1000, 3.1: 936.52, 30: 10, 300: 10, 900: 30, 1500: 50}
    | {100_000: 50, 100_001: NONE},
    (ISED, False, FAR): {9.9: NONE, 10: 2, 20: 1.99994, 48: 1.29096, 300: 1.291, 301: 1.2941, 6000: 10}
    | {150_000: 10, 150_001: NONE},
    (ISED, True, FAR): {9.9: NONE, 10: 10, 20: 9.9997, 48: 6.4548, 100: 6.455, 400: 12.91, 6000: 50}
    | {150_000: 50, 150_001: NONE},
    (EU, False, FAR): {9.9: NONE, 10: 2, 400: 2, 900: 4.5, 2000: 10, 300_000: 10, 300_001: NONE},
    (EU, False, FIELD): {9.9: NONE, 10: 28, 399: 28, 400: 27.5, 900: 41.25, 1999: 61.477, 2000: 61}
    | {300_000: 61, 300_001: NONE},
    (EU, True, FIELD): {9.9: NONE, 10: 61, 399: 61, 400: 60, 2000: 134.164, 2001: 140, 300_000: 140, 300_001: NONE},
    # 61²/377, 60²/377 and 140²/377.
    (EU, True, FAR): {10: 9.8703, 400: 9.5493, 5999: 51.991, 6000: 50, 300_000: 50, 300_001: NONE},
}


@pytest.mark.parametrize(("regulator", "occupational", "quantity"), EDGES)
def test_edges_of_the_far_field_limits(regulator, occupational, quantity):
    expected = EDGES[regulator, occupational, quantity]
    found = {mhz: limit(regulator, occupational, quantity, frequency_mhz=mhz) for mhz in expected}
    assert {mhz: own.value if own else NONE for mhz, own in found.items()} == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("regulator", "occupational", "values"),
    [
        (FCC, False, [1.6, 1.6, None, 4]),
        (FCC, True, [8, 8, None, 20]),
        (ISED, False, [1.6, 1.6, None, 4]),
        (ISED, True, [8, 8, None, 20]),
        (EU, False, [None, None, 2, 4]),
        (EU, True, [None, None, 10, 20]),
    ],
)
def test_sar_limits_by_mass_and_part(regulator, occupational, values):
    masses = Quantity.SAR_1G, Quantity.SAR_10G
    found = [limit(regulator, occupational, quantity, part) for quantity in masses for part in BodyPart]
    assert [own and own.value for own in found] == values


def test_where_there_is_no_limit():
    assert limit(ISED, False, Quantity.POWER_DENSITY, frequency_mhz=28_000) is None
    assert limit(ISED, False, Quantity.POWER_DENSITY) is None
    assert limit(FCC, False, Quantity.ABSORBED_POWER_DENSITY) is None
    assert limit(FCC, False, Quantity.SAR_1G, frequency_mhz=28_000) is None
    assert limit(EU, True, Quantity.SAR_10G, frequency_mhz=6001) is None


@pytest.mark.parametrize(
    ("span_mhz", "w_m2"), [((699, 716), 4.66), ((10, 900), 2), ((1, 10), 18), ((1400, 2400), 28 / 3)]
)
def test_the_strictest_frequency_of_a_range_counts(span_mhz, w_m2):
    assert limit(FCC, False, FAR, frequency_mhz=span_mhz).value == pytest.approx(w_m2)


def test_edges_of_the_other_regulators_exemptions():
    expected = {0.002: NONE, 19: 1000, 20: 1000, 21: 979.80, 48: 600, 300: 600, 301: 647.3, 6000: 5000, 6001: 5000}
    assert {mhz: ised.exempt_eirp_mw(mhz) or NONE for mhz in expected} == pytest.approx(expected, rel=1e-3)
    assert [eu.low_power_mw(mhz, BodyPart.TRUNK) for mhz in (9.9, 10, 300_000, 300_001)] == [None, 20, 20, None]
    assert eu.low_power_mw(2450, BodyPart.LIMB) == 40


def test_edges_of_d01_below_100_mhz():
    # 474 mW are allowed at 100 MHz and 50 mm, and 100/150 mW more for each further mm. At 10 MHz, twice that.
    found = [exemption.d01_threshold_mw(10, mm, 1) for mm in (0, 50, 51, 200, 201)]
    assert found == pytest.approx([474, 474, 2 * (474 + 2 / 3), 2 * 574, None])
    assert exemption.d01_threshold_mw(10, 5, 10) == pytest.approx(1186)
    assert [exemption.d01_threshold_mw(mhz, 5, 1) or NONE for mhz in (0.09, 0.1, 99.9999, 100)] == pytest.approx(
        [NONE, 948, 237, 47.434], rel=1e-4
    )


def test_the_far_field_of_one_watt():
    assert far_field.density_mw_cm2(1000, 200) == pytest.approx(0.198944, rel=1e-5)
    assert far_field.field_strength_v_m(1000, 200) == pytest.approx(27.3861, rel=1e-5)
    assert far_field.compliance_distance_mm(0.25, 200) == 100
    assert far_field.highest_gain_dbi(2, 0.1) == pytest.approx(12)


@pytest.mark.parametrize(
    ("name", "mass_g"),
    [
        *(
            (name, 10)
            for name in ("Hand", "Left hand 0 mm", "Hand SAR", "Wrist-worn", "Extremity (folded)", "Tablet extremity")
        ),
        *((name, 1) for name in ("Belt clip (hands free)", "Hands-free", "Hand-held", "Non-phablet", "Pocket / limb")),
    ],
)
def test_only_a_name_that_is_plainly_an_extremity_takes_10_g(name, mass_g):
    assert tissue(name).mass_g == mass_g

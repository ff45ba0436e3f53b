"""Sums that a lab gives in a line of text, beside a table that passes by itself."""

import pytest

import ter_xl
from tests.labs.tables import differences, lab

SCANS = """
Body SAR
Band | Position | Meas. Power (dBm) | Tune-up (dBm) | Measured 1g SAR (W/kg) | Reported 1g SAR (W/kg)
LTE B2 | Front | 23.5 | 24.0 | 0.500 | 0.561
LTE B2 | Back | 23.5 | 24.0 | 0.800 | 0.898

{}
"""
NAMED = [
    "WWAN (1.312 W/kg) + WLAN (0.402 W/kg) = {} W/kg",
    "LTE B2 1.312 + WLAN 2.4 GHz 0.402 = {} W/kg",
    "The sum of WWAN 1.312 W/kg and WLAN 0.402 W/kg is {} W/kg.",
]


@pytest.mark.parametrize("line", NAMED)
def test_terms_may_follow_their_names(tmp_path, line):
    assert ter_xl.check(lab(tmp_path, SCANS.format(line.format("1.714")))).verdict == "agrees"
    assert differences(ter_xl.check(lab(tmp_path, SCANS.format(line.format("1.414"))))) == [[1.414, 1.714]]


@pytest.mark.parametrize(
    "line",
    [
        *(line.format("1.714") for line in NAMED),
        "WWAN + WLAN = 1.714 W/kg > 1.6 W/kg",
        "TER = 1.179",
        "Total exposure ratio: 1.2",
        "When both radios transmit, the summed SAR is 1.74 W/kg.",
        "Highest reported SAR when worn: 1.74 W/kg",
        "Combined SAR: 1,74 W/kg",
        "The total SAR reaches 1.74 W/kg at the back.",
        "Total MPE ratio with the co-located module (ratio 0.550): 1.179",
    ],
)
def test_a_total_over_the_limit_blocks_a_pass(tmp_path, line):
    assert ter_xl.convert(lab(tmp_path, SCANS.format(line)), save=False).verdict == "incomplete"


def test_a_total_that_is_in_no_table_is_left_to_check_by_hand(tmp_path):
    result = ter_xl.check(lab(tmp_path, SCANS.format("TER = 0.879")))
    assert result.verdict == "incomplete"
    assert "0.879" in result.unread["reason"][0]


@pytest.mark.parametrize(
    "line",
    [
        "The limit of the summed SAR is 1.60 W/kg.",
        "If the sum is 1.75 W/kg, the peaks must be 58 mm apart.",
        "WLAN 2.4 + BT 5.0 = 1 antenna",
    ],
)
def test_other_lines_do_not(tmp_path, line):
    path = lab(tmp_path, SCANS.format(line))
    assert (ter_xl.check(path).verdict, ter_xl.convert(path, save=False).verdict) == ("agrees", "pass")


MPE = """
Mode | Frequency (MHz) | Power (dBm) | Gain (dBi) | Distance (cm) | Power density (mW/cm²) | Limit (mW/cm²)
{}

{}
"""
WLAN = "WLAN | 2437 | 21.0 | 3.2 | 20 | 0.0523 | 1.0"
LTE = "LTE B12 | 699 | 24.0 | 1.5 | 20 | 0.0706 | 0.466"


@pytest.mark.parametrize(
    ("line", "verdict"),
    [
        ("For the LTE module, the power density at 20 cm is 1.2552 mW/cm².", "incomplete"),
        ("For LTE Band 12 (699 MHz, limit 0.466 mW/cm²), the power density is 0.629 mW/cm².", "incomplete"),
        ("With the external antenna the power density is 1300 µW/cm².", "incomplete"),
        ("The power density level of the modem is 1.31 mW/cm².", "incomplete"),
        ("Σ MPE ratios = 1.065", "incomplete"),
        ("With the LTE module, the total is 106.5 % of the MPE limit.", "incomplete"),
        ("UWB: (20 mW / 5 mm) × √2.462 = 6.3", "incomplete"),
        ("For UWB the exclusion value is 6.3.", "incomplete"),
        ("At 915 MHz the limit would be 0.61 mW/cm².", "pass"),
        ("That is a power density of 0.523 W/m².", "pass"),
    ],
)
def test_a_result_in_words_beside_a_table_of_mpe(tmp_path, line, verdict):
    assert ter_xl.convert(lab(tmp_path, MPE.format(WLAN, line)), save=False).verdict == verdict


@pytest.mark.parametrize(("total", "verdict"), [("0.204", "agrees"), ("0.123", "incomplete")])
def test_a_total_in_words_must_be_a_sum_of_the_ratios(tmp_path, total, verdict):
    # 0.0523 / 1 + 0.0706 / 0.466, and the two densities added.
    path = lab(tmp_path, MPE.format(f"{WLAN}\n{LTE}", f"Together, the total exposure ratio is {total}."))
    assert ter_xl.check(path).verdict == verdict


@pytest.mark.parametrize(
    ("line", "right", "wrong"),
    [
        ("Max. tune-up power = 21 dBm = {} mW", "125.9", "12.6"),
        ("EIRP = 88.6 - 95.2 = {} dBm", "-6.6", "-4.6"),
        ("LTE gives 1.084 W/kg and WLAN gives 0.280 W/kg, for a total of {} W/kg.", "1.364", "1.064"),
    ],
)
def test_steps_of_a_calculation(tmp_path, line, right, wrong):
    assert ter_xl.check(lab(tmp_path, MPE.format(WLAN, line.format(right)))).verdict == "agrees"
    result = ter_xl.check(lab(tmp_path, MPE.format(WLAN, line.format(wrong))))
    assert differences(result) == [pytest.approx([float(wrong), float(right)], abs=0.02)]


@pytest.mark.parametrize(
    "line", ["EIRP = 20.5 dBm + 3.0 dBi = 223.9 mW", "S = 125.9 mW × 1.58 / (4 × π × 20) = 0.0396 mW/cm²"]
)
def test_decibels_that_come_to_milliwatts_and_a_square_that_is_lost(tmp_path, line):
    result = ter_xl.check(lab(tmp_path, MPE.format(WLAN, line)))
    assert (result.verdict, result.checked) == ("agrees", 3)


def test_an_exhibit_that_is_only_sentences(tmp_path):
    text = """
The limit of the general population is 1 mW/cm² above 1500 MHz.
The maximum output power is 19.5 dBm (89.13 mW) at 2437 MHz, and the antenna gain is 2.5 dBi.
At a distance of 20 cm the power density is {} mW/cm², against the limit of 1.0 mW/cm².
"""
    result = ter_xl.convert(lab(tmp_path, text.format("0.0315")), save=False)
    assert (result.verdict, result.worst["ter"]) == ("pass", pytest.approx(0.03153, abs=1e-5))
    assert differences(ter_xl.check(lab(tmp_path, text.format("0.0177")))) == [[0.0177, 0.0315]]


@pytest.mark.parametrize(
    ("wlan", "line", "verdict"),
    [
        ("0.200 | 0.224 | 0.300 | 0.337", "0.898 + 0.337 = 1.235", "pass"),
        ("0.200 | 0.224 | 0.700 | 0.785", "0.898 + 0.785 = 1.683", "exceeds"),
        # The two are at different positions, but the lab says that they add up.
        ("0.700 | 0.785 | 0.200 | 0.224", "0.898 + 0.785 = 1.683", "incomplete"),
    ],
)
def test_a_sum_of_scans_becomes_a_combination(tmp_path, wlan, line, verdict):
    rows = "WLAN | Front | 15.5 | 16.0 | {} | {}\nWLAN | Back | 15.5 | 16.0 | {} | {}".format(*wlan.split(" | "))
    result = ter_xl.convert(lab(tmp_path, SCANS.format(f"{rows}\n\nBody: WWAN + WLAN = {line} W/kg")), save=False)
    assert (result.verdict, set(result.totals["combination"])) == (verdict, {"LTE B2 + WLAN"})

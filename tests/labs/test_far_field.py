"""MPE, exclusion and field strength in the habits of various labs. The figures were worked out apart from the product."""

import pytest

import ter_xl
from tests.labs.tables import differences, lab, serious

# Each with how many results it prints at least, and one of them that is then misprinted.
CLEAN = {
    "both units of gain and of power": (
        """
Mode | Frequency (MHz) | Antenna Gain | < | Tune-up conducted power | < | Evaluation Distance (cm) | Power Density (mW/cm2) | MPE Limit (mW/cm2)
^ | ^ | (dBi) | (numeric) | (dBm) | (mW) | ^ | ^ | ^
Wi-Fi | 2412-2462 | 2.5 | 1.78 | 22.0 | 158.49 | 20 | 0.0561 | 1.0
LTE B5 | 824-849 | 1.2 | 1.32 | 24.5 | 281.84 | 20 | 0.0739 | 0.55
""",
        8,
        "0.0739",
    ),
    "EIRP three times, GSM averaged unsaid, and a ratio": (
        """
Band | Frequency (MHz) | Antenna Gain (dBi) | Maximum Power (dBm) | Maximum EIRP (dBm) | Maximum EIRP (W) | Average EIRP (mW) | Power Density at 20cm (mW/cm^2) | Limit (mW/cm^2) | Power Density / Limit
GPRS 850 (1 Tx slot) | 824.2 | 2.00 | 33.00 | 35.000 | 3.162 | 398.107 | 0.079 | 0.549 | 0.144
GPRS 850 (2 Tx slots) | 824.2 | 2.00 | 32.00 | 34.000 | 2.512 | 630.957 | 0.126 | 0.549 | 0.229
WCDMA Band 2 | 1852.4 | 3.00 | 24.00 | 27.000 | 0.501 | 501.187 | 0.100 | 1.000 | 0.100
2.4GHz WLAN | 2412.0 | 1.50 | 19.00 | 20.500 | 0.112 | 112.202 | 0.022 | 1.000 | 0.022
""",
        24,
        "0.229",
    ),
    "units in the cells": (
        """
Radio | Frequency | Max. power | Gain | Distance | Power density | Limit
BLE | 2.48 GHz | 8 dBm | 2 dBi | 20 cm | 0.0020 mW/cm2 | 1 mW/cm2
LoRa | 915 MHz | 20 dBm | 3 dBi | 20 cm | 0.0397 mW/cm2 | 0.61 mW/cm2
""",
        4,
        "0.0397",
    ),
    "duty cycle, cable loss, and two regulators": (
        """
Band | Freq (MHz) | Output Power (W) | Cable Loss (dB) | Ant. Gain (dBd) | Duty Cycle (%) | Separation (m) | FCC Power Density (mW/cm²) | FCC Limit (mW/cm²) | IC Power Density (W/m²) | IC Limit (W/m²)
VHF | 156 | 25 | 1.0 | 0 | 50 | 1.2 | 0.0900 | 0.2 | 0.900 | 1.291
UHF | 450 | 20 | 1.5 | 3 | 50 | 1.2 | 0.1281 | 0.3 | 1.281 | 1.703
""",
        8,
        "0.1281",
    ),
    "a tolerance of its own, and the distance in the heading": (
        """
Mode | Channel | Target power (dBm) | Tolerance (dB) | Antenna gain (dBi) | S at R = 25 cm (W/m2) | Limit (W/m2) | Result
802.11b | 6 | 17 | 1.5 | 3 | 0.180 | 10 | Pass
802.11g | 6 | 15 | 1.5 | 3 | 0.113 | 10 | Pass
""",
        2,
        "0.113",
    ),
    "the safe distance": (
        """
Frequency (MHz) | EIRP (dBm) | EIRP (mW) | Limit (mW/cm2) | Safe distance (cm)
902 | 36.0 | 3981.1 | 0.601 | 22.95
5800 | 42.0 | 15848.9 | 1.000 | 35.51
""",
        6,
        "35.51",
    ),
    "ratios with their sum merged beside them": (
        """
Function | Frequency (MHz) | Max EIRP (dBm) | Distance (cm) | Power Density (mW/cm2) | Limit (mW/cm2) | Ratio | Sum of ratios
LTE B13 | 777 | 27.0 | 20 | 0.0997 | 0.518 | 0.1925 | 0.2425
WLAN | 2437 | 24.0 | 20 | 0.0500 | 1.000 | 0.0500 | ^
""",
        7,
        "0.2425",
    ),
    "a sum of the worst band of each radio": (
        """
Band | Frequency (MHz) | EIRP (mW) | Power Density (mW/cm2) | Limit (mW/cm2) | MPE ratio
LTE B2 | 1850 | 631.0 | 0.1255 | 1.000 | 0.126
LTE B13 | 777 | 501.2 | 0.0997 | 0.518 | 0.192
Wi-Fi | 2437 | 251.2 | 0.0500 | 1.000 | 0.050
Total | < | < | < | < | 0.242
""",
        10,
        "0.1255",
    ),
    "on its side": (
        """
Band | LTE B12 | WLAN
Frequency (MHz) | 699 | 2412
Conducted power (dBm) | 24.0 | 18.0
Antenna gain (dBi) | 1.0 | 2.5
Distance (cm) | 20 | 20
Power density (mW/cm2) | 0.0629 | 0.0223
Limit (mW/cm2) | 0.466 | 1.000
""",
        4,
        "0.0223",
    ),
    "a calculator with a unit before each value": (
        """
MPE calculation
Parameter | Unit | Value
Frequency | MHz | 868
Output power | mW | 25
Antenna gain | dBi | 2.15
Duty cycle | % | 10
Distance | cm | 20
Power density | mW/cm² | 0.000816
Limit | mW/cm² | 0.579
Margin | dB | 28.5
""",
        3,
        "0.000816",
    ),
    "a calculator in lines of text": (
        """
Prediction of the MPE limit at a given distance
Maximum peak output power at the antenna terminal: 20.37 (dBm)
Maximum peak output power at the antenna terminal: 108.893 (mW)
Antenna gain (typical): 2 (dBi)
Maximum antenna gain: 1.585 (numeric)
Prediction distance: 20 (cm)
Prediction frequency: 2405 (MHz)
MPE limit for uncontrolled exposure at prediction frequency: 1 (mW/cm^2)
Power density at prediction frequency: 0.034334 (mW/cm^2)
Maximum allowable antenna gain: 16.64 (dBi)
""",
        5,
        "0.034334",
    ),
    "the gain in the text": (
        """
The antenna gain is 2.3 dBi, and the separation distance is 20 cm.
Channel | Frequency (MHz) | Output power to antenna (mW) | Power Density (mW/cm2) | Limit (mW/cm2)
Low | 2402 | 6.310 | 0.00213 | 1.0
Mid | 2440 | 7.943 | 0.00268 | 1.0
High | 2480 | 5.012 | 0.00169 | 1.0
""",
        6,
        "0.00268",
    ),
    "exclusion, with the power in whole mW": (
        """
Mode | Frequency (MHz) | Max tune-up power | < | Distance (mm) | Calculated value | Threshold (1-g SAR) | SAR Test Exclusion
^ | ^ | (dBm) | (mW) | ^ | ^ | ^ | ^
BT | 2480 | 6.5 | 4.47 | 5 | 1.3 | 3.0 | Yes
BLE | 2480 | 2.0 | 1.58 | 5 | 0.6 | 3.0 | Yes
""",
        6,
        "1.3",
    ),
    "exclusion with no frequency but in the text": (
        """
The device operates in the frequency range 2402-2480 MHz.
Conducted power (dBm) | Conducted power (mW) | Minimum test separation distance (mm) | SAR Test Exclusion Thresholds Calculation Value | SAR Test Exclusion Thresholds Limit | Result
6.57 | 4.539 | 5 | 1.430 | 3.0 | Compliance
""",
        3,
        "4.539",
    ),
    "an exclusion calculator": (
        """
Max Power | 3 | mW
Min Separation | 5 | mm
Frequency | 2.4 | GHz
Answer | 0.93 | Must be at most 3.0
""",
        1,
        "0.93",
    ),
    "exclusion thresholds in mW, near and far": (
        """
Antenna | Position | Frequency (MHz) | Tune-up (dBm) | Tune-up (mW) | Distance (mm) | Exclusion threshold (mW) | SAR test
WLAN | Back | 2462 | 16.0 | 39.81 | 5 | 9.56 | Yes
WLAN | Left | 2462 | 16.0 | 39.81 | 30 | 57.36 | No
WLAN | Bottom | 2462 | 16.0 | 39.81 | 120 | 796.00 | No
""",
        6,
        "57.36",
    ),
    "a distance and a figure for each edge": (
        """
Tx Interface | Frequency (MHz) | Output Power | < | Separation Distances (mm) | < | Calculated Threshold Value | <
^ | ^ | dBm | mW | Rear | Edge 1 | Rear | Edge 1
Wi-Fi 2.4 GHz | 2462 | 15.00 | 32 | 5 | 22 | 10.0 -MEASURE- | 2.3 -EXEMPT-
Bluetooth | 2480 | 9.00 | 8 | 5 | 22 | 2.5 -EXEMPT- | 0.6 -EXEMPT-
""",
        6,
        "2.3",
    ),
    "estimated SAR": (
        """
Mode | Position | Frequency (GHz) | Max. power (dBm) | Max. power (mW) | Distance (mm) | Estimated 1g SAR (W/kg)
Bluetooth | Head | 2.48 | 8.0 | 6.31 | 5 | 0.265
Bluetooth | Body | 2.48 | 8.0 | 6.31 | 10 | 0.132
""",
        4,
        "0.132",
    ),
    "the SAR-based exemption": (
        """
Mode | Frequency (MHz) | Tune-up power (dBm) | Gain (dBi) | ERP (dBm) | ERP (mW) | Distance (cm) | Pth (mW) | Verdict
BLE | 2480 | 3.0 | 2.5 | 3.35 | 2.16 | 0.5 | 2.72 | Pass
SRD | 915 | 7.0 | 0.0 | 4.85 | 3.05 | 0.5 | 8.13 | Pass
""",
        6,
        "8.13",
    ),
    "the MPE-based exemption, with ratios": (
        """
Mode | Frequency (MHz) | Conducted power (dBm) | Antenna Gain | < | ERP | < | Distance (m) | ERP Limit (W) | Ratio
^ | ^ | ^ | (dBi) | (dBd) | (dBm) | (W) | ^ | ^ | ^
Wi-Fi | 2412 | 20.0 | 3.0 | 0.85 | 20.85 | 0.122 | 0.2 | 0.768 | 0.158
LTE B5 | 824 | 24.0 | 1.0 | -1.15 | 22.85 | 0.193 | 0.2 | 0.422 | 0.457
""",
        10,
        "0.422",
    ),
    "Canada's exemption": (
        """
Band | Frequency (MHz) | Power (dBm) | Gain (dBi) | EIRP (W) | RSS-102 exemption limit (W)
BLE | 2402 | 8.0 | 2.0 | 0.010 | 2.68
LoRa | 902 | 20.0 | 3.0 | 0.200 | 1.37
""",
        4,
        "1.37",
    ),
    "field strengths with their limits": (
        """
Mode | Frequency (MHz) | EIRP (mW) | Distance (m) | E-field (V/m) | Limit (V/m)
GSM 900 | 880 | 250.0 | 0.2 | 13.69 | 40.79
WLAN | 2412 | 100.0 | 0.2 | 8.66 | 61
""",
        4,
        "13.69",
    ),
    "a sum in a line of text": (
        """
Mode | Frequency (MHz) | EIRP (dBm) | Distance (cm) | Power density (mW/cm2) | Limit (mW/cm2)
LTE B12 | 699 | 27.0 | 20 | 0.0997 | 0.466
WLAN | 2437 | 24.0 | 20 | 0.0500 | 1.0
LTE B12 + WLAN = 0.0997/0.466 + 0.0500/1.0 = 0.264 < 1
""",
        5,
        "0.264",
    ),
    "a row that adds powers and densities": (
        """
Band | Mode | Separation Distance (cm) | Output AVG Power (dBm) | Antenna Gain (dBi) | Duty Cycle (%) | EIRP (mW) | FCC Power Density (mW/cm^2) | IC Power Density (W/m^2)
2.4 GHz | WLAN | 20 | 20.00 | 3.00 | 100.0 | 199.5 | 0.040 | 0.40
5 GHz | WLAN | 20 | 18.00 | 5.00 | 100.0 | 199.5 | 0.040 | 0.40
Combined |  | 20 |  |  |  | 399.1 | 0.079 | 0.79
""",
        9,
        "0.079",
    ),
    "a sum with no label, in per cent": (
        """
Radio | Freq (MHz) | EIRP (mW) | Distance (cm) | S (mW/cm2) | Limit (mW/cm2) | % of limit
LTE | 777 | 501.2 | 20 | 0.0997 | 0.518 | 19.2%
WLAN | 2437 | 251.2 | 20 | 0.0500 | 1.0 | 5.0%
 |  |  |  |  |  | 24.2%
""",
        7,
        "24.2",
    ),
    "safe distances for both populations": (
        """
Frequency (MHz) | Power (W) | Gain (dBi) | Controlled limit (mW/cm2) | Controlled distance (cm) | Uncontrolled limit (mW/cm2) | Uncontrolled distance (cm) | Distance (inches)
450 | 25 | 3 | 1.5 | 51.4 | 0.3 | 115.0 | 45.3
""",
        4,
        "115.0",
    ),
    "two labels in each row": (
        """
Output power (dBm) | 20 | Antenna gain (dBi) | 3
Frequency (MHz) | 915 | Distance (cm) | 20
Power density (mW/cm2) | 0.0397 | Limit (mW/cm2) | 0.61
""",
        2,
        "0.0397",
    ),
    "the steps to the threshold": (
        """
Mode | f (MHz) | Max conducted (mW) | ERP (mW) | d (cm) | x | ERP20cm (mW) | Pth (mW) | P/Pth
BT | 2480 | 2.51 | 1.93 | 0.5 | 1.905 | 3060 | 2.72 | 0.924
""",
        2,
        "0.924",
    ),
    "one result for several channels": (
        """
Mode | Channel | Frequency (MHz) | Measured (dBm) | Tune-up (dBm) | Gain (dBi) | Distance (cm) | Density (mW/cm2) | Limit (mW/cm2)
11b | 1 | 2412 | 15.2 | 17 | 2 | 20 | 0.0158 | 1
 | 6 | 2437 | 16.4 |  |  |  |  |
 | 11 | 2462 | 15.9 |  |  |  |  |
11g | 1 | 2412 | 14.2 | 15 | 2 | 20 | 0.0100 | 1
 | 6 | 2437 | 14.4 |  |  |  |  |
""",
        4,
        "0.0100",
    ),
    "the formula written out": ("[(3.16 mW)/(5 mm)] × [√2.480 (GHz)] = 0.995 < 3.0", 1, "0.995"),
    "a row for each combination of ratios": (
        """
WWAN Power Density / Limit | WLAN Power Density / Limit | Bluetooth Power Density / Limit | Σ (Power Density / Limit) of WWAN + WLAN + Bluetooth
0.229 | 0.022 | 0.004 | 0.255
""",
        1,
        "0.255",
    ),
}


@pytest.mark.parametrize("merges", [True, False])
@pytest.mark.parametrize("name", CLEAN)
def test_a_clean_table_agrees_and_a_misprint_is_found(tmp_path, name, merges):
    text, count, result = CLEAN[name]
    clean = ter_xl.check(lab(tmp_path, text, merges))
    assert (clean.verdict, serious(clean)) == ("agrees", []), clean.problems.to_string()
    assert clean.checked >= count
    decimals = len(result.partition(".")[2])
    wrong = f"{float(result) * 1.4:.{decimals}f}"
    found = ter_xl.check(lab(tmp_path, text.replace(result, wrong, 1), merges))
    assert [printed for printed, _ in differences(found)][:1] == [float(wrong)], found.problems.to_string()
    assert differences(found)[0][1] == pytest.approx(float(result), rel=0.15)


HEADINGS = "Frequency (MHz) | EIRP (mW) | Distance (cm) | Power density (mW/cm2) | Limit (mW/cm2)"


@pytest.mark.parametrize(
    ("title", "row", "recomputed"),
    [
        ("MPE", "433 | 2513.3 | 20 | 0.500 | 0.448", 0.289),
        ("MPE for the general population", "2450 | 7941.9 | 20 | 1.580 | 5.000", 1.0),
    ],
)
def test_a_wrong_limit_is_not_taken_for_a_laxer_rule(tmp_path, title, row, recomputed):
    path = lab(tmp_path, f"{title}\n{HEADINGS}\n{row}")
    assert [right for _, right in differences(ter_xl.check(path))] == [recomputed]
    assert ter_xl.convert(path, save=False).verdict == "exceeds"


def test_the_occupational_limit_where_the_title_names_it(tmp_path):
    path = lab(tmp_path, f"MPE, occupational exposure\n{HEADINGS}\n2450 | 7941.9 | 20 | 1.580 | 5.000")
    assert (ter_xl.check(path).verdict, ter_xl.convert(path, save=False).worst["shown"]) == ("agrees", "0.316")


def test_digits_in_groups_and_the_signs_of_korean_fonts(tmp_path):
    headings = "Frequency (㎒) | Power (㏈m) | Gain (㏈i) | Power Density at 20 ㎝ (㎽/㎠) | Limits (㎽/㎠)"
    checked = ter_xl.check(lab(tmp_path, f"{headings}\n2 402 ~ 2 480 | 4.00 | 1.50 | 0.000 706 | 1"))
    assert (checked.verdict, checked.checked, serious(checked)) == ("agrees", 2, [])


def test_the_higher_of_two_gains_counts(tmp_path):
    headings = "Frequency (MHz) | Power (dBm) | Gain (dBi) | Distance (cm) | Power density (mW/cm2)"
    assert differences(ter_xl.check(lab(tmp_path, f"{headings}\n2437 | 30 | 5 / 9 | 20 | 0.629"))) == [[0.629, 1.58]]


def test_the_rule_of_thresholds_is_no_result(tmp_path):
    text = "RF Source frequency (MHz) | Threshold ERP (watts)\n0.3-1.34 | 1,920 R²\n30-300 | 3.83 R²\n1,500-100,000 | 19.2R²"
    checked = ter_xl.check(lab(tmp_path, text))
    assert (checked.verdict, serious(checked)) == ("nothing found", [])


def test_rows_of_two_bands_are_two_transmitters(tmp_path):
    rows = "915 | 2513.3 | 20 | 0.500 | 0.610\n2437 | 2513.3 | 20 | 0.500 | 1.0"
    result = ter_xl.convert(lab(tmp_path, f"{HEADINGS}\n{rows}"), save=False)
    assert (result.verdict, result.values["transmitter"].nunique()) == ("incomplete", 2)


@pytest.mark.parametrize(
    ("name", "ratios"),
    [
        ("duty cycle, cable loss, and two regulators", [0.45, 0.427]),
        ("a sum in a line of text", [0.214, 0.05]),
        ("the SAR-based exemption", [0.796, 0.616]),
        ("the formula written out", [0.083]),
    ],
)
def test_the_inputs_are_converted(tmp_path, name, ratios):
    result = ter_xl.convert(lab(tmp_path, CLEAN[name][0]), save=False)
    assert sorted(result.values["ratio"]) == pytest.approx(sorted(ratios), abs=0.001)


def test_a_table_of_ratios_combines_the_rows_of_an_mpe_table(tmp_path):
    rows, sums = (
        CLEAN["EIRP three times, GSM averaged unsaid, and a ratio"][0],
        "WWAN ratio | WLAN ratio | Sum of ratios",
    )
    result = ter_xl.convert(lab(tmp_path, f"{rows}\nTogether\n{sums}\n0.229 | 0.022 | 0.251"), save=False)
    assert (result.verdict, result.worst["shown"]) == ("pass", "0.251")


def test_a_row_of_units_with_dashes_and_points_for_thousands(tmp_path):
    rows = "Mode | Frequency | EIRP | Gain | Density | Limit | Result\n- | MHz | mW | - | mW/cm² | mW/cm² | -"
    path = tmp_path / "lab.tsv"
    path.write_text(f"{rows}\nLTE | 1.880 | 501,2 | - | 0,0997 | 1,000 | Pass".replace(" | ", "\t"), encoding="utf-8")
    checked = ter_xl.check(path)
    assert (checked.verdict, checked.checked) == ("agrees", 2)


# 36 dBm of EIRP is 0.792 mW/cm² at 20 cm.
BY_BAND = """
Band | Distance (cm) | Power (dBm) | Gain (dBi) | Power Density (mW/cm²) | Limit (mW/cm²)
{} | 20 | 30.0 | 6.0 | 0.792 | {}
"""


@pytest.mark.parametrize(
    ("band", "limit"), [("915 MHz", 0.61), ("LoRa US915", 0.61), ("LTE Band 12", 0.47), ("WCDMA V", 0.55)]
)
def test_a_limit_is_held_to_the_band_that_its_row_names(tmp_path, band, limit):
    path = lab(tmp_path, BY_BAND.format(band, "1.00"))
    assert differences(ter_xl.check(path)) == [[1, limit]]
    assert ter_xl.convert(path, save=False).verdict == "exceeds"


@pytest.mark.parametrize(("band", "limit"), [("850 MHz", "0.55"), ("LTE Band 2", "1.00"), ("WLAN Band 5", "1.00")])
def test_the_name_of_a_band_is_no_exact_frequency(tmp_path, band, limit):
    assert ter_xl.check(lab(tmp_path, BY_BAND.format(band, limit))).verdict == "agrees"


@pytest.mark.parametrize(
    ("row", "verdict"), [("30.0 | 0.792 | 1.00 | 7.92", "incomplete"), ("20.0 | 0.079 | 1.00 | 0.79", "pass")]
)
def test_a_row_over_a_second_regulators_limit_is_no_pass(tmp_path, row, verdict):
    table = f"""
Mode | MHz | Distance (cm) | Gain (dBi) | Power (dBm) | S (mW/cm²) | FCC Limit (mW/cm²) | S (W/m²) | IC Limit (W/m²)
WLAN | 2412 | 20 | 6.0 | {row} | 5.37
"""
    result = ter_xl.convert(lab(tmp_path, table), save=False)
    assert (result.verdict, result.problems["message"].str.contains("Regulator to ISED").any()) == (verdict, True)


def test_a_power_that_is_measured_above_its_tune_up_limit_counts(tmp_path):
    table = """
Mode | MHz | Conducted Power (dBm) | Tune-up (dBm) | Gain (dBi) | Distance (cm) | S (mW/cm²) | Limit (mW/cm²)
WLAN | 2437 | 31.5 | 30.0 | 6.0 | 20 | 0.792 | 1.0
"""
    assert ter_xl.convert(lab(tmp_path, table), save=False).worst["ter"] == pytest.approx(0.792 * 10**0.15, abs=0.001)


def test_the_greater_of_the_conducted_power_and_the_erp(tmp_path):
    table = """
Mode | MHz | Distance (mm) | Pth (mW) | Conducted Power (dBm) | Gain (dBi) | The Greater of Conducted Power or ERP (dBm)
BLE | 2480 | 5 | 2.72 | 2.00 | 1.10 | {}
EDR | 2480 | 5 | 2.72 | 3.00 | 2.60 | 3.45
"""
    assert ter_xl.check(lab(tmp_path, table.format("2.00"))).verdict == "agrees"
    assert differences(ter_xl.check(lab(tmp_path, table.format("0.95")))) == [[0.95, 2]]


def test_a_power_in_whole_milliwatts(tmp_path):
    table = """
Mode | Frequency (MHz) | Max. power (dBm) | Max. power (mW) | Distance (mm) | Exclusion result
WLAN | 2462 | 15.0 | 32.0 | 30 | 1.7
WLAN | 5825 | 13.0 | 20.0 | 30 | 1.6
"""
    assert ter_xl.check(lab(tmp_path, table)).verdict == "agrees"


def test_a_magnetic_field_follows_from_the_electric(tmp_path):
    table = """
RAT | Frequency (MHz) | Power Density (W/m2) | Limit (W/m2) | E Field (V/m) | H Field (A/m)
WLAN | 2412 | 0.48 | 10.00 | 13.41 | 0.0356
WLAN | 5180 | 0.51 | 10.00 | 13.88 | 0.0168
LTE | 700 | 0.66 | 4.67 | 15.76 | 0.0418
"""
    assert differences(ter_xl.check(lab(tmp_path, table))) == [[0.0168, 0.0368]]


def test_a_calculator_with_a_column_for_the_total(tmp_path):
    table = """
Antenna No. | | Total | 1 | 2
Frequency | MHz | | 915 | 2440
MPE Limit | mW/cm2 | | 0.61 | 1.00
Power | W | | 0.2512 | 0.0794
Antenna Gain | dBi | | 2.0 | 3.0
Distance | cm | | 20 | 20
Power density | mW/cm2 | | 0.0792 | 0.0315
Max % MPE | % | {} | 13.0 | 3.2
"""
    assert ter_xl.convert(lab(tmp_path, table.format("16.1")), save=False).worst["ter"] == pytest.approx(
        0.161, abs=1e-3
    )
    assert [printed for printed, _ in differences(ter_xl.check(lab(tmp_path, table.format("11.1"))))] == [11.1]


def test_estimates_across_the_top(tmp_path):
    # 5 mW / 5 mm × √2.48 / 7.5, and half of that.
    table = """
Bluetooth max power | Exposure position | Head | Body
^ | Test separation | 0 mm | 10 mm
7.0 dBm | Estimated SAR (W/kg) | 0.210 | {}
"""
    result = ter_xl.check(lab(tmp_path, table.format("0.105")))
    assert (result.verdict, result.checked) == ("agrees", 2)
    assert ter_xl.check(lab(tmp_path, table.format("0.055"))).verdict == "differs"


def test_the_1_mw_exemption_needs_no_distance(tmp_path):
    table = "Frequency (MHz) | EIRP (dBm) | EIRP (mW) | Exemption limit (mW)\n433.92 | -12.80 | 0.0525 | 1"
    result = ter_xl.convert(lab(tmp_path, table), save=False)
    assert (result.verdict, result.estimates["method"].tolist()) == ("pass", ["1 mW"])


def test_thresholds_that_follow_no_rule_are_not_passed_over(tmp_path):
    table = "Mode | MHz | Power (dBm) | Gain (dBi) | EIRP (W) | Limit (W)\nWLAN | 2437 | 32.0 | 3.2 | 3.311 | 3.70"
    assert ter_xl.check(lab(tmp_path, table)).verdict in ("differs", "incomplete")


def test_a_number_beside_the_total_in_a_column_with_no_heading(tmp_path):
    table = """
Mode | MHz | Power (dBm) | Gain (dBi) | Distance (cm) | S (mW/cm²) | Limit (mW/cm²)
WLAN | 2437 | 21.0 | 3.2 | 20 | 0.0523 | 1.0
BT | 2402 | 11.0 | 3.2 | 20 | 0.0052 | 1.0
Total | | | | | 0.0575 | | 1
"""
    assert differences(ter_xl.check(lab(tmp_path, table))) == []


def test_rows_named_only_by_their_modulation_are_one_radio_in_each_band(tmp_path):
    # 100 mW × 1.0 / (4π × 400 cm²) = 0.0199.
    table = """
Modulation | Frequency (MHz) | Power (dBm) | Gain (dBi) | Distance (cm) | Power density (mW/cm²)
GFSK | 902 | 20.0 | 0 | 20 | 0.0199
GFSK | 928 | 20.0 | 0 | 20 | 0.0199
GFSK | 2402 | 20.0 | 0 | 20 | 0.0199
8DPSK | 2480 | 20.0 | 0 | 20 | 0.0199
"""
    result = ter_xl.convert(lab(tmp_path, table), save=False)
    assert result.estimates["transmitter"].tolist() == ["Radio 902-928 MHz"] * 2 + ["Radio 2.4 GHz"] * 2
    # The table does not say whether the two transmit together.
    assert serious(result)


def test_an_assumed_distance_is_told_once_whichever_row_is_the_first_to_need_it(tmp_path):
    # √(100 mW / 4π) = 2.82 cm, and √(10 mW / 4π) = 0.89 cm.
    table = """
Mode | Frequency (MHz) | Power (dBm) | Gain (dBi) | Limit (mW/cm²) | Safe distance (cm)
NFC | - | 10.0 | 0 | 1.0 | 0.89
WLAN | 2437 | 20.0 | 0 | 1.0 | 2.82
BT | 2402 | 10.0 | 0 | 1.0 | 0.89
"""
    messages = ter_xl.convert(lab(tmp_path, table), save=False).problems["message"]
    assert sum("names no distance of use, so 20 cm is taken" in message for message in messages) == 1

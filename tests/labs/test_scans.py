"""Scans in the habits of various labs. The figures were worked out apart from the product."""

import openpyxl
import pytest
from openpyxl.comments import Comment

import ter_xl
from tests.helpers import cells_of, edit
from tests.labs.tables import differences, lab, serious

# Each with how many results it prints, the reported SAR of its scans, and their transmitters.
CLEAN = {
    "a title across the top, and parts for each condition": (
        """
GSM850 SAR Test Record | < | < | < | < | < | < | < | < | < | <
Test position | Test mode | Test ch./Freq. | Duty Cycle | SAR (W/kg) 1-g | Power drift (dB) | Conducted Power(dBm) | Tune up Limit(dBm) | Scaled factor | Scaled SAR 1-g (W/kg) | Liquid Temp.(℃)
Head Test data | < | < | < | < | < | < | < | < | < | <
Left cheek | GSM | 190/836.6 | 1:8.3 | 0.212 | 0.03 | 32.61 | 33.50 | 1.227 | 0.260 | 22.1
Left tilted | GSM | 190/836.6 | 1:8.3 | 0.118 | -0.07 | 32.61 | 33.50 | 1.227 | 0.145 | 22.1
Hotspot Test data(Separate 10mm) | < | < | < | < | < | < | < | < | < | <
Back side | GPRS 4TS | 190/836.6 | 1:2.075 | 0.534 | -0.11 | 28.44 | 29.00 | 1.138 | 0.607 | 22.1
""",
        6,
        [0.26, 0.145, 0.607],
        {"GSM850"},
    ),
    "10 g before 1 g, under the temperatures": (
        """
Table 14.1-3: SAR Values (WCDMA 1900 MHz Band - Body)
Ambient Temperature: 22.9 °C | < | < | < | < | Liquid Temperature: 22.5°C | < | < | < | < | <
Frequency | < | Test Position | Figure No./Note | Conducted Power (dBm) | Max. tune-up Power (dBm) | Measured SAR(10g) (W/kg) | Reported SAR(10g) (W/kg) | Measured SAR(1g) (W/kg) | Reported SAR(1g) (W/kg) | Power Drift (dB)
Ch. | MHz | ^ | ^ | ^ | ^ | ^ | ^ | ^ | ^ | ^
9400 | 1880 | Front | / | 22.61 | 23.5 | 0.251 | 0.31 | 0.432 | 0.53 | 0.05
9400 | 1880 | Rear | Fig.6 | 22.61 | 23.5 | 0.388 | 0.48 | 0.701 | 0.86 | -0.12
""",
        4,
        [0.53, 0.86],
        {"WCDMA 1900 MHz Band"},
    ),
    "a crest factor": (
        """
Body Exposure Condition
Plot No. | Band | Mode | Test Position | Separation Distance (cm) | Ch. | Duty Cycle | Crest Factor | Max. Tune-up Power (dBm) | Measured Conducted Power (dBm) | Scaling Factor | Power Drift (dB) | Measured SAR-1g (W/kg) | Scaled SAR-1g (W/kg)
 | WLAN2.4G | 802.11b | Rear Face | 0 | 6 | 97.50 | 1.03 | 16.0 | 15.42 | 1.14 | 0.02 | 0.611 | 0.72
01 | WLAN2.4G | 802.11b | Top Side | 0 | 6 | 97.50 | 1.03 | 16.0 | 15.42 | 1.14 | -0.04 | 0.902 | 1.06
 | WLAN2.4G | 802.11b | Left Side | 0 | 6 | 97.50 | 1.03 | 16.0 | 15.42 | 1.14 | 0.00 | <0.001 | 0.00
""",
        6,
        [0.72, 1.062, 0.001],
        {"WLAN2.4G"},
    ),
    "two factors, and a peak of the area scan": (
        """
Table 11-20 DTS Body-Worn SAR
FREQUENCY | < | Mode | Service | Maximum Allowed Power [dBm] | Conducted Power [dBm] | Power Drift [dB] | Spacing | Antenna Config. | Side | Duty Cycle (%) | Peak SAR of Area Scan | SAR (1g) | Scaling Factor (Power) | Scaling Factor (Duty Cycle) | Reported SAR (1g) | Plot #
MHz | Ch. | ^ | ^ | ^ | ^ | ^ | ^ | ^ | ^ | ^ | W/kg | (W/kg) | ^ | ^ | (W/kg) | ^
2437 | 6 | 802.11b | DSSS | 21.0 | 20.55 | 0.04 | 15 mm | 1 | back | 99.1 | 0.201 | 0.142 | 1.109 | 1.009 | 0.159 | A21
2437 | 6 | 802.11b | DSSS | 21.0 | 20.55 | 0.10 | 15 mm | 1 | front | 99.1 | 0.088 | - | 1.109 | 1.009 | - |
2462 | 11 | 802.11b | DSSS | 21.0 | 20.20 | -0.02 | 15 mm | 2 | back | 99.1 | 0.150 | 0.110 | 1.202 | 1.009 | 0.133 |
""",
        5,
        [0.159, 0.133],
        {"DTS 802.11b Ant 1", "DTS 802.11b Ant 2"},
    ),
    "MIMO with one factor for two antennas": (
        """
NII MIMO Hotspot SAR
Band | Side | Maximum Allowed Power (Ant 1) [dBm] | Conducted Power (Ant 1) [dBm] | Maximum Allowed Power (Ant 2) [dBm] | Conducted Power (Ant 2) [dBm] | SAR (1g) (W/kg) | Scaling Factor (Power) | Reported SAR (1g) (W/kg)
U-NII-3 | back | 17.0 | 16.20 | 17.0 | 16.70 | 0.400 | 1.202 | 0.481
U-NII-3 | top | 17.0 | 16.80 | 17.0 | 16.10 | 0.300 | 1.230 | 0.369
""",
        4,
        [0.481, 0.369],
        {"U-NII-3"},
    ),
    "columns for each chain": (
        """
Wi-Fi 5.8 GHz
RF Exposure Conditions | Dist. (mm) | Test Position | Power (dBm) | < | < | < | 1-g SAR (W/kg) | < | < | <
^ | ^ | ^ | Chain 0 | < | Chain 1 | < | Chain 0 | < | Chain 1 | <
^ | ^ | ^ | Tune-up limit | Meas. | Tune-up limit | Meas. | Meas. | Scaled | Meas. | Scaled
Body | 0 | Rear | 14.0 | 13.2 | 14.0 | 13.7 | 0.500 | 0.601 | 0.400 | 0.429
^ | ^ | Edge 1 | 14.0 | 13.2 | 14.0 | 13.7 | 0.200 | 0.240 | 0.700 | 0.750
""",
        4,
        [0.601, 0.429, 0.24, 0.75],
        {"Wi-Fi 5.8 GHz Chain 0", "Wi-Fi 5.8 GHz Chain 1"},
    ),
    "no word that is known": (
        """
Hotspot
Funk | Lage | Soll (dBm) | Ist (dBm) | Tastgrad (%) | Ergebnis (W/kg) | Messwert (W/kg)
WLAN | Back | 18.0 | 17.1 | 90.0 | 0.683 | 0.500
WLAN | Front | 18.0 | 17.4 | 90.0 | 0.383 | 0.300
WLAN | Top | 18.0 | 17.6 | 90.0 | 0.244 | 0.200
""",
        3,
        [0.683, 0.383, 0.244],
        {"WLAN"},
    ),
    "powers once for several rows": (
        """
LTE Band 4 Head
Test Position | Freq. (MHz) | Max. Meas. Power (dBm) | Max. Rated Power (dBm) | 1g SAR (W/kg) | < | < | <
^ | ^ | ^ | ^ | Scaled Factor | Meas. SAR | Scaled SAR | Plot
Head Left Cheek | 1720 | / | / | / | / | / | /
^ | 1732.5 | 22.48 | 23 | 1.127 | 0.355 | 0.40 | 12#
Head Left Tilt | 1732.5 | ^ | ^ | ^ | 0.201 | 0.23 | 13#
""",
        3,
        [0.4, 0.227],
        {"LTE Band 4"},
    ),
    "a drift in per cent, and a limit and a verdict": (
        """
Band | Mode | Position | Ch. | SAR (1g) (W/kg) | Drift (%) | Max. Turn-up Power (dBm) | Meas. Output Power (dBm) | Scaled SAR (W/Kg) | Limit (W/kg) | Result
LTE B7 | QPSK | Left Cheek | 21100 | 0.412 | -2.31 | 23.00 | 22.41 | 0.472 | 1.6 | Pass
LTE B7 | QPSK | Right Cheek | 21100 | 0.305 | 1.77 | 23.00 | 22.41 | 0.349 | 1.6 | Pass
""",
        2,
        [0.472, 0.349],
        {"LTE B7"},
    ),
    "push-to-talk in four columns": (
        """
Face
Freq. (MHz) | Position | Conducted (W) | Max. power (W) | Measured SAR (W/kg) | < | Reported SAR (W/kg) | <
^ | ^ | ^ | ^ | 100% duty | 50% duty | 100% duty | 50% duty
462.5625 | Front | 1.80 | 2.00 | 2.400 | 1.200 | 2.667 | 1.333
467.7125 | Front | 1.90 | 2.00 | 2.000 | 1.000 | 2.105 | 1.053
""",
        6,
        [1.333, 1.053],
        {"463-468 MHz"},
    ),
    "a total factor, and an adjusted SAR": (
        """
Body-worn
Band | Position | Meas. Power (dBm) | Tune-up (dBm) | Duty cycle (%) | Power Scaling Factor | Duty Cycle Scaling Factor | Total Scaling Factor | Measured 1g SAR [W/kg] | Reported 1g SAR [W/kg] | Adjusted 1g SAR [W/kg] | Exposure Ratio (1g SAR) | Plimit [dBm]
WLAN 5GHz | Back | 15.20 | 16.00 | 95.0 | 1.202 | 1.053 | 1.266 | 0.500 | 0.633 | 0.633 | 0.396 | 17.9
WLAN 5GHz | Front | 15.20 | 16.00 | 95.0 | 1.202 | 1.053 | 1.266 | 0.200 | 0.253 | 0.253 | 0.158 | 21.9
""",
        6,
        [0.633, 0.253],
        {"WLAN 5GHz"},
    ),
    "a target power and its tolerance": (
        """
Body
Mode | Position | Target power (dBm) | Tolerance (dB) | Measured power (dBm) | Measured SAR (W/kg) | Reported SAR (W/kg)
LTE | Back | 23 | 1 | 23.2 | 0.700 | 0.842
LTE | Front | 23 | 1 | 23.5 | 0.300 | 0.337
""",
        2,
        [0.842, 0.337],
        {"LTE"},
    ),
    "a position with an area scan alone": (
        """
10.5 Wi-Fi (DTS Band)
Antenna | RF Exposure Conditions | Mode | Dist. (mm) | Test Position | Ch #. | Freq. (MHz) | Area Scan Max. SAR (W/kg) | Duty Cycle | Power (dBm) | < | 1-g SAR (W/kg) | < | Plot No.
^ | ^ | ^ | ^ | ^ | ^ | ^ | ^ | ^ | Tune-up Limit | Meas. | Meas. | Scaled | ^
ANT3 | Head | 802.11b | 0 | Left Touch | 6 | 2437.0 | 0.512 | 99.5% | 20.0 | 19.5 | 0.401 | 0.452 | 12
^ | ^ | ^ | ^ | Left Tilt | 6 | 2437.0 | 0.211 | 99.5% | 20.0 | 19.5 | | |
^ | Body-worn | 802.11b | 5 | Rear | 6 | 2437.0 | 0.912 | 99.5% | 20.0 | 19.5 | 0.701 | 0.790 | 13
""",
        2,
        [0.452, 0.79],
        {"Wi-Fi DTS Band 802.11b ANT3"},
    ),
    "a duty factor in a note": (
        """
Plot No. | Band/Mode | Test Position | CH. | Ave. Power (dBm) | Tune-Up Limit (dBm) | Tune-up Scaling Factor | Meas. SAR1g (W/kg) | Reported SAR1g (W/kg)
Full Power | < | < | < | < | < | < | < | <
1# | WCDMA II/RMC 12.2Kbps | Right Cheek | 9400 | 22.61 | 23.00 | 1.094 | 0.201 | 0.220
 | WCDMA II/RMC 12.2Kbps | Left Cheek | 9400 | 22.61 | 23.00 | 1.094 | 0.301 | 0.329
Note: the WLAN duty cycle factor 1.02 is applied | < | < | < | < | < | < | < | <
2# | WLAN2.4GHz/802.11b | Right Cheek | 6 | 15.61 | 16.00 | 1.094 | 0.501 | 0.559
 | WLAN2.4GHz/802.11b | Left Cheek | 6 | 15.61 | 16.00 | 1.094 | 0.401 | 0.447
""",
        8,
        [0.22, 0.329, 0.559, 0.447],
        {"WCDMA II/RMC 12.2Kbps", "WLAN2.4GHz/802.11b"},
    ),
    "in mW/kg": (
        """
Band | Position | Power (dBm) | Tune-up (dBm) | Measured SAR (mW/kg) | Reported SAR (mW/kg)
BT | Left Cheek | 9.0 | 10.0 | 120.0 | 151.1
BT | Left Tilt | 9.0 | 10.0 | 80.0 | 100.7
""",
        2,
        [0.151, 0.101],
        {"BT"},
    ),
}


@pytest.mark.parametrize("merges", [True, False])
@pytest.mark.parametrize("name", CLEAN)
def test_a_clean_table_agrees(tmp_path, name, merges):
    text, count, *_ = CLEAN[name]
    checked = ter_xl.check(lab(tmp_path, text, merges))
    assert (checked.verdict, checked.checked, serious(checked)) == ("agrees", count, []), checked.problems.to_string()


@pytest.mark.parametrize("name", CLEAN)
def test_a_clean_table_converts(tmp_path, name):
    text, _, reported, transmitters = CLEAN[name]
    result = ter_xl.convert(lab(tmp_path, text), save=False)
    assert result.measurements["reported"].tolist() == pytest.approx(reported, abs=0.0041), result.problems.to_string()
    assert set(result.measurements["transmitter"]) == transmitters
    assert not cells_of(result, "unread-values")


@pytest.mark.parametrize("name", [name for name in CLEAN if "mW/kg" not in name])
def test_a_misprint_is_found(tmp_path, name):
    text, _, reported, _ = CLEAN[name]
    cells = [cell.strip() for line in text.splitlines() for cell in line.split("|")]
    printed = next(cell for cell in cells if cell[:2] in ("0.", "1.") and abs(float(cell) - reported[0]) < 0.005)
    wrong = f"{float(printed) * 0.8:.{len(printed) - 2}f}"
    found = ter_xl.check(lab(tmp_path, text.replace(f"| {printed}", f"| {wrong}", 1)))
    assert [one for one, _ in differences(found)] == [float(wrong)], found.problems.to_string()


def test_scans_of_power_density_are_checked_but_not_converted(tmp_path):
    text = """
Band | Position | Gap (mm) | Average Power (dBm) | Tune-Up Limit (dBm) | Tune-up Scaling Factor | Duty Cycle % | Duty Cycle Scaling Factor | Scaling Factor for measurement uncertainty | Normal psPD (W/m^2) | Scaled Normal psPD (W/m^2) | Total psPD (W/m^2) | Scaled Total psPD (W/m^2)
WLAN6GHz | Back | 2mm | 12.4 | 13.0 | 1.148 | 98.0 | 1.020 | 1.5535 | 2.10 | 3.82 | 2.80 | 5.09
WLAN6GHz | Top | 2mm | 12.4 | 13.0 | 1.148 | 98.0 | 1.020 | 1.5535 | 1.10 | 2.00 | 1.50 | 2.73
"""
    checked = ter_xl.check(lab(tmp_path, text))
    assert (checked.verdict, checked.checked) == ("agrees", 6)
    assert cells_of(ter_xl.convert(lab(tmp_path, text), save=False), "unread-values") == ["Sheet1!A1"]


@pytest.mark.parametrize(("tune_up", "verdict"), [('"', "exceeds"), ("see note", "incomplete")])
def test_a_scan_whose_power_is_no_number(tmp_path, tune_up, verdict):
    headings = "Band | Position | Power (dBm) | Tune-up (dBm) | Measured SAR (W/kg) | Reported SAR (W/kg)"
    rows = f"LTE | Front | 23.0 | 24.0 | 0.500 | 0.629\nLTE | Back | 23.0 | {tune_up} | 1.400 | 1.400"
    assert ter_xl.convert(lab(tmp_path, f"Body\n{headings}\n{rows}"), save=False).verdict == verdict


def test_the_peaks_of_an_splsr_table_clear_the_total(tmp_path):
    text = """
Body-worn
WWAN Band | Position | WWAN (W/kg) | 2.4GHz WLAN (W/kg) | BT (W/kg) | 1+2 Sum (W/kg) | 1+3 Sum (W/kg) | Case No
LTE Band 25 | Back | 1.178 | 0.821 | 0.100 | 2.00 | 1.28 | Case 1
LTE Band 25 | Front | 0.500 | 0.300 | 0.050 | 0.80 | 0.55 |
LTE Band 2 | Back | 0.600 | 0.821 | 0.100 | 1.42 | 0.70 |
LTE Band 2 | Front | 0.400 | 0.300 | 0.050 | 0.70 | 0.45 |

SPLSR
Case No | Band | Position | SAR (W/kg) | Gap (mm) | SAR peak location (mm) | < | < | 3D distance (mm) | Summed SAR (W/kg) | SPLSR Results | Simultaneous SAR
^ | ^ | ^ | ^ | ^ | X | Y | Z | ^ | ^ | ^ | ^
Case 1 | LTE Band 25 | Back | 1.178 | 5 | 4.90 | -80.80 | -1.41 | 150.4 | 2.00 | 0.02 | Not required
^ | WLAN2.4GHz | ^ | 0.821 | 5 | -39.86 | 62.80 | -0.20 | ^ | ^ | ^ | ^
"""
    result = ter_xl.convert(lab(tmp_path, text), save=False)
    assert (result.verdict, result.separations["distance_mm"].round(1).tolist()) == ("pass", [150.4])
    # The peak of another scan is not this one's.
    other = text.replace("Back | 1.178 | 5", "Back | 1.101 | 5")
    assert ter_xl.convert(lab(tmp_path, other), save=False).verdict == "exceeds"


@pytest.mark.parametrize(("standard", "verdict"), [("Tested to EN 50566", "pass"), ("Results", "error")])
def test_10_g_of_the_body_is_held_to_the_limit_of_the_eu_only_by_its_words(tmp_path, standard, verdict):
    headings = "Band | Position | Power (dBm) | Tune-up (dBm) | Measured 10g SAR (W/kg) | Reported 10g SAR (W/kg)"
    path = lab(tmp_path, f"{standard}\nBody\n{headings}\nLTE | Back | 23.0 | 24.0 | 1.400 | 1.762")
    assert ter_xl.convert(path, save=False).verdict == verdict


@pytest.mark.parametrize(
    ("heading", "printed", "wrong"),
    [
        ("Exposure Ratio (1g SAR)", ("0.351", "0.561", "0.210"), "0.461"),
        ("% of limit", ("35.1", "56.1", "21.0"), "46.1"),
        ("Margin (dB)", ("4.55", "2.51", "6.77"), "3.51"),
    ],
)
def test_a_ratio_or_margin_beside_the_sar_is_recomputed(tmp_path, heading, printed, wrong):
    table = f"""
Body SAR
Band | Position | Meas. Power (dBm) | Tune-up (dBm) | Measured 1g SAR (W/kg) | Reported 1g SAR (W/kg) | {heading}
LTE B2 | Front | 23.5 | 24.0 | 0.500 | 0.561 | {{}}
LTE B2 | Back | 23.5 | 24.0 | 0.800 | 0.898 | {{}}
LTE B2 | Left | 23.5 | 24.0 | 0.300 | 0.337 | {{}}
"""
    assert ter_xl.check(lab(tmp_path, table.format(*printed))).verdict == "agrees"
    result = ter_xl.check(lab(tmp_path, table.format(printed[0], wrong, printed[2])))
    assert differences(result) == [pytest.approx([float(wrong), float(printed[1])], rel=0.001)]


def test_a_duty_factor_that_is_not_like_those_of_the_other_rows(tmp_path):
    table = """
Body SAR
Band | Position | Power (dBm) | Tune-up (dBm) | Duty Cycle (%) | Duty Factor | Measured SAR (W/kg) | Reported SAR (W/kg)
WLAN 5G | Front | 16.5 | 17.0 | 96.5 | 1.036 | 0.500 | 0.581
WLAN 5G | Back | 16.5 | 17.0 | 76.5 | 1.036 | 1.300 | 1.511
WLAN 5G | Left | 16.5 | 17.0 | 96.5 | 1.036 | 0.300 | 0.349
"""
    assert differences(ter_xl.check(lab(tmp_path, table))) == [[1.036, 1.307]]
    result = ter_xl.convert(lab(tmp_path, table), save=False)
    assert result.verdict == "exceeds"
    assert result.measurements["reported"].max() == pytest.approx(1.3 * 10**0.05 / 0.765, abs=0.001)


def test_declared_powers_and_extrapolated_sar(tmp_path):
    table = """
Body worn - UMTS FDD II
Position | cond. Pmax (dBm) | < | SAR1g (W/kg) | <
^ | declared | measured | measured | extrapolated
front | 24.0 | 23.2 | 0.717 | 0.862
rear | 24.0 | 23.6 | 0.871 | 0.955
"""
    result = ter_xl.check(lab(tmp_path, table))
    assert (result.verdict, result.checked) == ("agrees", 2)


@pytest.mark.parametrize(
    ("heading", "first", "second", "names"),
    [
        ("Band / Mode", "5 GHz WIFI", "2.4 GHz Bluetooth", {"5 GHz WIFI", "2.4 GHz Bluetooth"}),
        ("Band width (MHz)", "20", "10", {"LTE Band 2", "LTE Band 13"}),
    ],
)
def test_a_heading_names_no_transmitter(tmp_path, heading, first, second, names):
    table = f"""
LTE Band {{}} Hotspot SAR
{heading} | Position | Tune-up (dBm) | Meas. Power (dBm) | Meas. SAR (W/kg) | Scaled SAR (W/kg)
{{}} | Rear | 24.0 | 23.5 | 0.800 | 0.898
"""
    result = ter_xl.convert(lab(tmp_path, table.format(2, first) + table.format(13, second)), save=False)
    assert (result.verdict, set(result.measurements["transmitter"])) == ("incomplete", names)


def test_the_main_and_the_auxiliary_antenna_are_two_transmitters(tmp_path):
    table = """
Body SAR
Position | Frequency (MHz) | Measured Power (dBm) | Tune-up (dBm) | Measured SAR (W/kg) | Scaled SAR (W/kg)
802.11n - Main Antenna | < | < | < | < | <
Bottom | 2437 | 15.5 | 16.0 | 0.800 | 0.898
802.11n - Aux Antenna | < | < | < | < | <
Bottom | 2437 | 15.5 | 16.0 | 0.900 | 1.010
"""
    result = ter_xl.convert(lab(tmp_path, table), save=False)
    assert (result.verdict, result.measurements["transmitter"].nunique()) == ("incomplete", 2)


LOG = """
Body
Band | Position | Power (dBm) | Tune-up (dBm) | Measured SAR (W/kg) | Reported SAR (W/kg) | Comment
LTE B2 | Front | 23.5 | 24.0 | 0.500 | 0.561
LTE B2 | Back | 23.5 | 24.0 | 0.800 | 0.898 | {}
"""


@pytest.mark.parametrize("remark", ["retest: {} W/kg", "| | with holster, 1g: | {}"])
@pytest.mark.parametrize(("sar", "verdict"), [("1.72", "incomplete"), ("0.72", "pass")])
def test_a_sar_in_a_remark(tmp_path, remark, sar, verdict):
    assert ter_xl.convert(lab(tmp_path, LOG.format(remark.format(sar))), save=False).verdict == verdict


def test_a_sar_in_a_note(tmp_path):
    def add_note(workbook):
        workbook.active["F4"].comment = Comment("With the holster: 1.72 W/kg", "Lab")

    result = ter_xl.convert(edit(lab(tmp_path, LOG.format("")), add_note), save=False)
    assert (result.verdict, cells_of(result, "unread-values")) == ("incomplete", ["Sheet1!F4"])


@pytest.mark.parametrize(
    ("highest", "verdict"), [("0.898", "agrees"), ("0.561", "incomplete"), ("1.798", "incomplete")]
)
def test_a_last_row_with_the_highest(tmp_path, highest, verdict):
    assert ter_xl.check(lab(tmp_path, LOG.format("") + f"| | | | MAX | {highest}")).verdict == verdict


SCANS_UNDER = """
{}
Band | Position | Frequency (MHz) | Measured power (dBm) | Tune-up limit (dBm) | Measured SAR (W/kg) | Reported SAR (W/kg)
UHF | Front | 450 | 30.0 | 30.0 | {} | {}
"""


@pytest.mark.parametrize(
    ("lines", "fcc_id"),
    [
        ("FCC ID: 2ABCD-RADIO", "2ABCD-RADIO"),
        ("Contains FCC ID: 2WXYZ-MODULE\nFCC ID: 2ABCD-RADIO", "2ABCD-RADIO"),
        ("For LTE refer to module FCC ID: 2WXYZ-MODULE", ""),
        ("LTE FCC ID: 2WXYZ-MODULE, BLE FCC ID: 2QRST-MODULE", ""),
    ],
)
def test_the_fcc_id_of_a_module_is_not_the_device_s(tmp_path, lines, fcc_id):
    result = ter_xl.convert(lab(tmp_path, SCANS_UNDER.format(lines, "0.500", "0.500"), sheet="Body"))
    settings = {row[0]: row[1] for row in openpyxl.load_workbook(result.output)["Device"].values}
    assert (settings["FCC ID"] or "") == fcc_id


@pytest.mark.parametrize(("title", "is_repeat"), [("Analog (FM):", False), ("Repeated measurement", True)])
def test_the_same_scan_under_another_title_is_another_mode(tmp_path, title, is_repeat):
    tables = SCANS_UNDER.format("Digital (4FSK):", "0.900", "0.900") + SCANS_UNDER.format(title, "0.950", "0.950")
    result = ter_xl.convert(lab(tmp_path, tables, sheet="Body"))
    assert ("Repeated scans" in openpyxl.load_workbook(result.output).sheetnames) == is_repeat

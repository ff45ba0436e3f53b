"""One device from one report: its tables speak of the same radios in different words."""

import pytest

import ter_xl
from tests.helpers import cli, shared
from tests.labs.tables import differences, lab, serious
from tests.pdfs import save_pdf, table, text

SCANS = """
Body-worn SAR
Band | Position | Gap (mm) | Freq. (MHz) | Power (dBm) | Tune-up (dBm) | Measured 1g SAR (W/kg) | Reported 1g SAR (W/kg)
LTE B2 | Front | 5 | 1880 | 23.00 | 23.00 | 0.500 | 0.500
LTE B2 | Back | 5 | 1880 | 23.00 | 23.00 | 0.912 | 0.912
LTE B2 | Back | 5 | 1900 | 23.00 | 23.00 | 0.850 | 0.850
"""
DASY = """
{title}
Communication System: UID 0, LTE-FDD (0); Frequency: {mhz} MHz;Duty Cycle: 1:1
Fast SAR: SAR(1 g) = 0.999 W/kg; SAR(10 g) = 0.555 W/kg
Peak SAR (extrapolated) = 1.95 W/kg
SAR(1 g) = {sar} W/kg; SAR(10 g) = 0.511 W/kg
Peak SAR (extrapolated) = 1.75 W/kg
SAR(1 g) = 0.404 W/kg; SAR(10 g) = 0.311 W/kg
"""
ALSAS = """
{title}
Frequency : {mhz} MHz
Frequency Band : 1900
1 gram SAR value : {sar} W/kg
10 gram SAR value : 0.511 W/kg
Zoom Scan Peak SAR : 1.950 W/kg
"""


def report(tmp_path, *printouts):
    rows = [[cell.strip() for cell in line.split("|")] for line in SCANS.strip().splitlines()[1:]]
    pages = [text(20, 712, "Body-worn SAR") + table(rows, left=20, width=70, size=5)]
    for printout in printouts:
        pages.append("".join(text(50, 600 - 14 * n, line) for n, line in enumerate(printout.strip().splitlines())))
    return save_pdf(tmp_path / "report.pdf", *pages)


@pytest.mark.parametrize("form", [DASY, ALSAS], ids=["DASY", "ALSAS"])
@pytest.mark.parametrize(
    ("title", "mhz", "sar", "expected"),
    [
        ("LTE B2, Back", 1880, "0.912", []),
        ("LTE B2, Back", 1880, "0.921", [[0.921, 0.912]]),
        ("LTE B2, Back", 1860, "0.850", [[1860, 1900]]),
        ("System Performance Check, 1900 MHz", 1900, "9.93", []),
    ],
)
def test_a_printout_is_held_to_the_scans_at_its_frequency(tmp_path, form, title, mhz, sar, expected):
    result = ter_xl.check(report(tmp_path, form.format(title=title, mhz=mhz, sar=sar)))
    assert (differences(result), len(result.unread)) == (expected, 0)


def test_a_printout_after_a_check_of_the_system_is_not_passed_over(tmp_path):
    printouts = DASY.format(title="DUT: Dipole", mhz=1900, sar="9.93"), DASY.format(title="Back", mhz=1880, sar="1.912")
    path = report(tmp_path, *printouts)
    assert differences(ter_xl.check(path)) == [[1.912, 0.912]]
    assert ter_xl.convert(path, save=False).verdict == "incomplete"


REPEATS = """
Repeated SAR
No. | Band | Position | Gap (mm) | Freq. (MHz) | Power (dBm) | Tune-up (dBm) | Measured 1g SAR (W/kg) | Reported 1g SAR (W/kg) | Ratio
1st | LTE B2 | Back | 5 | 1880 | 23.00 | 23.00 | 0.912 | 0.912 | 1
2nd | LTE B2 | Back | 5 | 1880 | 23.00 | 23.00 | 0.880 | 0.880 | {}
"""


def test_a_repeat_joins_the_scan_that_it_repeats(tmp_path):
    result = ter_xl.convert(lab(tmp_path, SCANS + REPEATS.format("1.04")), save=False)
    assert (result.verdict, serious(result)) == ("pass", [])
    assert result.measurements["reported"].tolist() == [0.5, 0.912, 0.85, 0.88]
    assert set(result.totals["condition"]) == {"Body-worn"}
    assert "repeat" not in set(result.to_test["rule"])
    assert differences(ter_xl.check(lab(tmp_path, SCANS + REPEATS.format("1.14")))) == [[1.14, 1.04]]


SPLSR = """
Body-worn
Position | Main (W/kg) | Sub (W/kg) | 5GHz WLAN Ant 6 (W/kg) | Main + Sub + 5GHz WLAN Ant 6
Front | 0.500 | 0.300 | 0.100 | 0.900
Back | 1.100 | 0.500 | 0.400 | 2.000

Body, Back
Band | Position | SAR (W/kg) | Summed | X (mm) | Y (mm) | Z (mm) | Distance (mm) | Summed SAR (W/kg) | SPLSR
LTE B2 | Back | 1.100 | 1.100 | 0.0 | -70.0 | 0.0 | 140.0 | 2.00 | 0.02
FR1 n77 | ^ | 0.500 | 0.900 | 0.0 | 70.0 | 0.0 | ^ | ^ | ^
WLAN5GHz | ^ | 0.400 | ^ | | | | ^ | ^ | ^
LTE B2 | Back | 1.100 | 1.100 | 0.0 | -70.0 | 0.0 | 145.0 | 2.00 | 0.02
FR1 n77 | ^ | 0.500 | 0.900 | | | | ^ | ^ | ^
WLAN5GHz | ^ | 0.400 | ^ | 0.0 | 75.0 | 0.0 | ^ | ^ | ^
"""


def test_peaks_and_clusters_find_their_sums_by_the_numbers(tmp_path):
    result = ter_xl.convert(lab(tmp_path, SPLSR), save=False)
    assert (result.verdict, serious(result)) == ("pass", [])
    assert result.separations["distance_mm"].tolist() == [140]


ALLOWED = """
Body SAR
Band | Position | Reported 1g SAR (W/kg)
LTE B2 | Back | 0.800
Bluetooth | Back | 0.100

Simultaneous configuration | Body
LTE B2 + {0} | Yes
{0} | Yes
"""


@pytest.mark.parametrize(("name", "hint"), [("Zigbee", ""), ("Bluetoth", '= "LTE B2 + Bluetooth"')])
def test_a_name_that_matches_nothing_is_one_message_and_no_guess(tmp_path, name, hint):
    problems = ter_xl.convert(lab(tmp_path, ALLOWED.format(name)), save=False).problems
    (message,) = (message for message in problems["message"] if "not converted" in message)
    assert hint in message
    assert ("headings." in message) == bool(hint)


def test_headings_at_the_foot_of_a_page_belong_to_the_next(tmp_path):
    head = [["Position", "LTE", "WLAN", "LTE + WLAN"], ["", "(W/kg)", "(W/kg)", "(W/kg)"]]
    first = text(50, 712, "Hotspot") + table([*head, ["Back", "0.50", "0.20", "0.70"]]) + table(head, top=90)
    result = ter_xl.check(save_pdf(tmp_path / "r.pdf", first, table([["Front", "0.40", "0.20", "0.90"]], top=780)))
    assert (differences(result), len(result.unread)) == ([[0.9, 0.6]], 0)


def test_a_phone_s_whole_report_is_checked():
    result = ter_xl.check(shared("exhibits/2BVCPGC603606-sar.pdf"))
    assert result.differences["printed"].tolist() == [0.47, 2.62, 0.86, 1.12, 1.39]
    assert all(cell.startswith("page 69,") for cell in result.problems[result.problems["severity"] != "note"]["cell"])
    assert "8 SAR plots match the tables" in cli("check", shared("exhibits/2BVCPGC603606-sar.pdf")).stdout


def test_and_converts_to_a_pass_in_a_few_lines(tmp_path):
    said = cli("convert", shared("exhibits/2BVCPGC603606-sar.pdf"), "-o", tmp_path)
    lines = said.stdout.splitlines()
    assert (said.returncode, len(lines) <= 25) == (0, True)
    assert all("page 69," in line for line in lines if line.startswith("  warning"))
    result = ter_xl.run(tmp_path / "2BVCPGC603606-sar_TER.xlsx", save=False)
    totals = result.totals
    # The report's cases 1 to 12, and the highest sums of its page 4.
    cleared = totals[totals["ter"] > 1]["sum_sar"].round(2).tolist()
    assert sorted(cleared) == sorted([2.0, 2.01, 2.63, 2.64, 2.01, 2.02, 1.83, 1.84, 2.46, 2.47, 2.62, 2.63])
    within = totals[totals["ter"] <= 1]
    over_10_g = within["condition"].str.startswith("Product")
    assert [round(within[which]["sum_sar"].max(), 2) for which in (~over_10_g, over_10_g)] == [1.59, 2.72]
    assert sorted(set(result.separations["distance_mm"].round(1))) == [150.4, 151.0, 151.1, 151.8, 156.8, 161.7]
    assert list(result.to_test["rule"]).count("repeat") == 1


@pytest.mark.parametrize(
    ("name", "checked", "expected"),
    [
        ("PODMD-380-sar.pdf", 60, []),
        ("RuuviAir-en62311.pdf", 6, [[0.644, 0.85]]),
        ("RuuviTag-en62479.pdf", 1, []),
        ("RuuviTag-d01.pdf", 4, []),
        ("RuuviTag-ised.pdf", 2, []),
        ("2ATM71604-mpe.pdf", 4, []),
    ],
)
def test_no_picture_of_a_real_report_blocks_it(name, checked, expected):
    result = ter_xl.check(shared(f"exhibits/{name}"))
    assert (result.checked, differences(result), len(result.unread)) == (checked, expected, 0)

"""Kinds of fault that the one prover must not let through. Each builds its own input."""

import math

import pytest

import ter_xl
from ter_xl.rules import far_field
from tests.labs.tables import differences, lab, serious

SUMS = """
Hotspot
Position | LTE (W/kg) | WLAN (W/kg) | LTE + WLAN
Back | 0.600 | 0.250 | 0.850
Front | 0.400 | 0.130 | 0.530
Left | 0.320 | 0.110 | 0.430
"""
MPE = "Band | Frequency (MHz) | {} | Distance (cm) | Power density (mW/cm²) | Limit (mW/cm²)\nWLAN | 2437 | {} | 20 | {} | 1.0"


def density_at_20_cm(eirp_mw):
    return eirp_mw / (4 * math.pi * 20**2)


def highest_total(result):
    return result.totals["ter"].max()


@pytest.mark.parametrize(
    ("headings", "cells", "eirp_mw"),
    [("EIRP (mW)", "7,080", 7080), ("Tune-up power (dBm) | Gain (dBi)", "31 +1.5/-2 | 6", 10**3.85)],
)
def test_an_input_is_read_whole(tmp_path, headings, cells, eirp_mw):
    path = lab(tmp_path, MPE.format(headings, cells, f"{density_at_20_cm(eirp_mw):.4f}"))
    assert ter_xl.check(path).verdict == "agrees"
    result = ter_xl.convert(path, save=False)
    assert result.verdict == "exceeds"
    assert highest_total(result) == pytest.approx(density_at_20_cm(eirp_mw), abs=1e-3)


def test_a_gain_that_the_lab_left_out_is_converted(tmp_path):
    text = """
    RSS-102 exemption beyond 20 cm
    Mode | Frequency (MHz) | Antenna Gain | Max tune up Power (dBm) | Calculation Results (W) | Exemption Limits (W)
    WLAN | 2437 | 7.10 | 30.0 | 1.000 | 2.703
    """
    assert ter_xl.convert(lab(tmp_path, text), save=False).verdict != "pass"


def test_a_column_outranks_a_sentence(tmp_path):
    text = """
    The figure must be ≤ 3.0 for 1-g SAR and ≤ 7.5 for 10-g extremity SAR.

    Mode | Frequency (GHz) | Tune-up power (dBm) | Distance (mm) | Result calculation | 1-g SAR
    GFSK | 2.402 | 12.0 | 5 | 4.9 | 3
    """
    assert ter_xl.convert(lab(tmp_path, text), save=False).verdict != "pass"


def test_a_linear_gain_under_a_heading_that_says_dbi(tmp_path):
    field_v_m = math.sqrt(30 * 0.01 * 2.5) / 0.2
    text = f"""
    Mode | Frequency (MHz) | Power (dBm) | Antenna Gain (Linear) (dBi) | E-Field Strength (V/m) | E-Field Limit (V/m)
    Zigbee | 2405 | 10.00 | 2.50 | {field_v_m:.3f} | 61.00
    """
    result = ter_xl.check(lab(tmp_path, text))
    assert (result.verdict, result.checked) == ("agrees", 2)


def test_channels_are_one_radio(tmp_path):
    text = """
    Frequency (MHz) | Output power (dBm) | Output power (mW)
    2405 | 3.00 | 1.995
    2440 | 7.00 | 2.012
    2475 | 4.00 | 2.512

    (1.995/5)*√2.405 = 0.619 <3.0
    (2.012/5)*√2.440 = 0.629 <3.0
    (2.512/5)*√2.475 = 0.790 <3.0
    """
    path = lab(tmp_path, text)
    assert differences(ter_xl.check(path)) == [[2.012, 5.012]]
    assert ter_xl.convert(path, save=False).estimates["transmitter"].nunique() == 1


@pytest.mark.parametrize(
    "text",
    [
        MPE.format("EIRP (mW)", "708", "1.4085"),
        SUMS + "\nHighest reported SAR: 2.00 W/kg",
        SUMS + "\nTER = 1,27",
        SUMS + "\n" + "The device was tested on a bench. " * 20 + "The summed SAR is 1.83 W/kg.",
    ],
)
def test_a_printed_exposure_over_the_limit_blocks_a_pass(tmp_path, text):
    assert ter_xl.convert(lab(tmp_path, text), save=False).verdict in ("incomplete", "exceeds")


ONE_ROW = """
Mode | Tune up power | Maximum output power (dBm) | Power to antenna (mW) | Gain (numeric) | Density (mW/cm²) | Limit (mW/cm²)
802.11g | {} | {} | {} | {} | {} | {}
"""
RIGHT = ["19±1", "20", "100.00", "1.585", "0.03153", "1"]


def test_a_table_of_one_row_agrees(tmp_path):
    assert ter_xl.check(lab(tmp_path, ONE_ROW.format(*RIGHT))).verdict == "agrees"


@pytest.mark.parametrize(("at", "wrong"), list(enumerate(["16±1", "17", "130.00", "1.885", "0.03653", "7"])))
def test_and_a_misprint_in_any_of_its_numbers_differs(tmp_path, at, wrong):
    cells = [*RIGHT[:at], wrong, *RIGHT[at + 1 :]]
    assert ter_xl.check(lab(tmp_path, ONE_ROW.format(*cells))).verdict == "differs"


@pytest.mark.parametrize("wrong", ["0.005", "0.007", "0.052"])
def test_a_result_with_one_digit_finds_no_other_way(tmp_path, wrong):
    text = f"""
    RSS-102 exemption
    Mode | Frequency (MHz) | Antenna Gain | Max tune up Power (dBm) | Max tune up Power (W) | Calculation Results (W) | Exemption Limits (W)
    Zigbee | 2437 | 0.20 | 3.0 | 0.002 | {wrong} | 2.703
    """
    assert differences(ter_xl.check(lab(tmp_path, text))) == [[float(wrong), 0.002]]


def test_the_ratio_of_a_repeat_beside_its_original(tmp_path):
    text = "Band | Position | Original SAR (W/kg) | Repeated SAR (W/kg) | Ratio\nLTE B2 | Back | 1.100 | 1.000 | 1.090"
    assert differences(ter_xl.check(lab(tmp_path, text))) == [[1.09, 1.1]]


@pytest.mark.parametrize(
    ("line", "difference"),
    [
        ("Maximum power: 20 dBm = 0.01 mW", [0.01, 100]),
        ("The highest power is 6.00dBm (5.98mW which is less than 20mW).", [5.98, 3.98]),
        ("Pt=(E x d)2/(30 x gt)=(0.100x3)2 / (30x1)=0.00200W", [0.002, 0.003]),
        ("Emax=100.00dB=0.300V/m, d=3m", [0.3, 0.1]),
    ],
)
def test_a_result_in_a_line_of_text(tmp_path, line, difference):
    assert differences(ter_xl.check(lab(tmp_path, f"{SUMS}\n{line}"))) == [difference]


def test_a_calculation_that_is_told_in_sentences(tmp_path):
    text = """
    The highest radiated power is
    LTE 850MHz: 27.00 dBm
    R = 20 cm
    The power density at 20 cm is
    LTE850: 0.0397 mW/cm2
    """
    assert differences(ter_xl.check(lab(tmp_path, text))) == [[0.0397, round(density_at_20_cm(10**2.7), 4)]]


def test_a_result_whose_inputs_are_in_the_table_before(tmp_path):
    text = """
    SAR exclusion by KDB 447498
    Max Peak Power (dBm) | Min Separation distance (mm) | Frequency (GHz)
    7.00 | 5 | 2.450

    Value | 1-g limit
    1.57 | 3.0
    """
    assert ter_xl.check(lab(tmp_path, text)).verdict == "agrees"


def test_a_row_of_cells_that_are_no_numbers_is_named(tmp_path):
    result = ter_xl.check(lab(tmp_path, SUMS + "Right | 1.4l2 | 0.300 | 1.7l2"))
    assert result.verdict == "incomplete"
    assert all(cell.endswith("6") for cell in result.unread["cell"])


def test_a_long_run_of_marks_is_no_number(tmp_path):
    assert ter_xl.check(lab(tmp_path, f"{SUMS}\n1{'*' * 3000}x")).verdict == "agrees"


def test_a_last_row_named_total_is_no_transmitter(tmp_path):
    text = """
    Band | Frequency (MHz) | EIRP (mW) | Distance (cm) | Power density (mW/cm²) | Limit (mW/cm²) | Ratio
    WLAN | 2437 | 1000 | 20 | 0.199 | 1.0 | 0.199
    LTE B2 | 1880 | 2000 | 20 | 0.398 | 1.0 | 0.398
    Total | | | | | | 0.597
    """
    result = ter_xl.convert(lab(tmp_path, text), save=False)
    assert (result.verdict, serious(result)) == ("pass", [])
    assert sorted(result.estimates["transmitter"]) == ["LTE B2", "WLAN"]
    assert highest_total(result) == pytest.approx(density_at_20_cm(3000), abs=1e-3)


def test_a_duty_cycle_that_its_factor_does_not_follow_from(tmp_path):
    rows = [f"LTE B41 | {side} | 23.00 | 23.00 | {duty} | 1.006 | 0.500 | 0.503" for side, duty in (
        ("Front", 62.9), ("Back", 62.9), ("Left", 52.9), ("Right", 62.9),
    )]  # fmt: skip
    head = "Body SAR\nBand | Position | Power (dBm) | Tune-up (dBm) | Duty Cycle % | Duty factor | Measured SAR | Reported SAR\n"
    assert differences(ter_xl.check(lab(tmp_path, head + "\n".join(rows)))) == [[1.006, round(62.9 * 1.006 / 52.9, 3)]]


def test_the_rules_between_a_field_and_a_power():
    # 1 W of EIRP gives √30 / 3 V/m at 3 m, and 1 W/m² has 19.416 V/m.
    assert far_field.eirp_from_field_mw(math.sqrt(30) / 3, 3000) == pytest.approx(1000)
    assert far_field.plane_wave_mw_cm2(19.416) == pytest.approx(0.1, rel=1e-3)

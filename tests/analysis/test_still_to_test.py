"""The advice on further scans. Every threshold is tried at its edge."""

import pytest

import ter_xl
from docs.generate.validation import typed
from sample_workbooks.generate import bv_whole
from tests.helpers import cells_of, cli, run, shown, texts
from tests.report.test_exhibit import pdf_pages, word_text

V3 = {"Format version": 3}
HEADINGS = {
    "condition": "Condition",
    "position": "Position",
    "name": "Transmitter",
    "measured": "Measured SAR (W/kg)",
    "power": "Measured power (dBm)",
    "tune_up": "Tune-up limit (dBm)",
    "mhz": "Frequency (MHz)",
    "mode": "Mode",
    "state": "Power state",
    "bandwidth": "Bandwidth (MHz)",
}
USUAL = {"condition": "Body", "position": "Back", "name": "A", "power": 20, "tune_up": 20, "mhz": 1745}


def scan(measured, **cells):
    return [(USUAL | {"measured": measured} | cells).get(name) for name in HEADINGS]


def device(tmp_path, scans, settings=(), allowed=None, **more):
    allowed = allowed or sorted({row[2] for row in scans})
    sheets = {"Measurements": [list(HEADINGS.values()), *scans]} | more
    return run(tmp_path, combinations=allowed, settings=V3 | dict(settings), **sheets)


def due(result, rule, column="cell"):
    return result.to_test.loc[result.to_test["rule"] == rule, column].tolist()


@pytest.mark.parametrize(
    ("condition", "settings", "factor"),
    [("Body", {}, 1), ("Extremity", {}, 2.5), ("Body", {"Limits": "Occupational"}, 5)],
)
@pytest.mark.parametrize(
    ("series", "words"),
    [
        ([0.799], None),
        ([0.8], "is the highest of its band"),
        ([1.2, 1.0], None),
        ([1.2, 0.999], "a second time"),
        ([1.449, 1.4], None),
        ([1.4, 1.45], "a second time"),
        ([1.5, 1.3, 1.251], None),
        ([1.499, 1.3, 1.0], None),
        ([1.5, 1.3, 1.25], "a third time"),
        ([1.5, 1.3, 1.25, 1.2], None),
    ],
)
def test_repeats(tmp_path, series, words, condition, settings, factor):
    result = device(tmp_path, [scan(round(sar * factor, 6), condition=condition) for sar in series], settings)
    assert [words in message for message in due(result, "repeat", "message")] == ([True] if words else [])


def test_a_band_is_shared_by_all_radios_and_only_its_highest_is_repeated(tmp_path):
    scans = [scan(0.9, mhz=1710), scan(1.0, name="B", mhz=1824), scan(0.85, name="B", mhz=1826, position="Top")]
    assert due(device(tmp_path, scans), "repeat") == ["Measurements!D3", "Measurements!D4"]


@pytest.mark.parametrize(
    "other", [{"mhz": 1720}, {"mode": "16QAM"}, {"state": "Low"}, {"position": "Top"}, {"name": "B"}]
)
def test_a_scan_that_differs_in_anything_is_no_repeat(tmp_path, other):
    assert due(device(tmp_path, [scan(0.9), scan(0.89, **other)]), "repeat") == ["Measurements!D2"]


def test_a_row_in_two_conditions_is_not_its_own_repeat(tmp_path):
    assert due(device(tmp_path, [scan(0.9, condition="Body-worn; Hotspot")]), "repeat") == ["Measurements!D2"]


def test_with_no_frequency_each_transmitter_is_a_band_and_channels_are_not_judged(tmp_path):
    result = device(tmp_path, [scan(0.9, mhz=None), scan(1.0, name="B", mhz=None)])
    assert (result.to_test["rule"].tolist(), result.not_judged["rule"].tolist()) == (
        ["repeat"] * 2,
        ["repeat", "channels"],
    )


@pytest.mark.parametrize(
    ("name", "span", "bandwidth", "limit_w_kg"),
    [
        ("A", None, None, 0.8),
        ("A", "1700-1800", None, 0.8),
        ("A", "1700-1800.1", None, 0.6),
        ("A", "1700-1899.9", None, 0.6),
        ("A", "1700-1900", None, 0.4),
        ("WLAN 5G", "5150-5850", None, 0.8),
        ("A", "1720-1780", "20M", 0.8),
        ("A", "1720-1779.9", 20, None),
    ],
)
@pytest.mark.parametrize(("condition", "factor"), [("Body", 1), ("Extremity", 2.5)])
def test_other_channels(tmp_path, name, span, bandwidth, limit_w_kg, condition, factor):
    def listed(*scans):
        rows = [scan(sar, name=name, condition=condition, bandwidth=bandwidth, mhz=mhz) for sar, mhz in scans]
        return due(device(tmp_path, rows, Transmitters=[["Transmitter", "Frequency (MHz)"], [name, span]]), "channels")

    edge_w_kg = (limit_w_kg or 1.0) * factor
    assert listed((edge_w_kg, 1745)) == []
    assert listed((edge_w_kg + 0.001, 1745), (0.1, 1745)) == (["Measurements!D2"] if limit_w_kg else [])
    assert listed((edge_w_kg + 0.001, 1745), (0.1, 1760)) == []


def phablet(hotspot_w_kg, head_dbm=20, name="A"):
    return [
        scan(hotspot_w_kg, name=name, condition="Hotspot"),
        scan(0.1, name=name, condition="Head", position="Left Cheek", tune_up=head_dbm),
        *(scan(0.1, name="B", condition=own, position=at) for own, at in (("Hotspot", "Back"), ("Head", "Left Cheek"))),
        scan(3.5, name="B", condition="Phablet"),
    ]


@pytest.mark.parametrize(
    ("hotspot_w_kg", "head_dbm", "is_due"), [(1.2, 20, False), (1.201, 20, True), (0.601, 23, False), (0.602, 23, True)]
)
@pytest.mark.parametrize("version", [1, 2, 3])
def test_the_hotspot_sar_at_full_power_excuses_a_10_g_scan_or_calls_for_it(
    tmp_path, hotspot_w_kg, head_dbm, is_due, version
):
    settings = {"Untested positions": "Not required", "Format version": version}
    result = device(tmp_path, phablet(hotspot_w_kg, head_dbm), settings, ["A + B"])
    assert due(result, "extremity", "position") == ["Back"] * is_due
    assert result.problems["code"].tolist() == ["doubt"] * is_due


def test_a_transmitter_with_no_hotspot_value_is_not_excused(tmp_path):
    result = device(tmp_path, phablet(0.3)[1:], {"Untested positions": "Not required"}, ["A + B"])
    assert "no-value:phablet|a" in result.doubts["id"].tolist()


@pytest.mark.parametrize("settings", [{"Regulator": "ISED", "Untested positions": "Not required"}, {}])
def test_the_rule_excuses_nothing_elsewhere_and_fills_no_gap(tmp_path, settings):
    result = device(tmp_path, phablet(0.3), settings, ["A + B"])
    assert result.verdict == "incomplete"
    assert result.to_test.empty == bool(settings)


def test_the_exhibit_gives_the_rule_as_the_reason_for_a_dash(tmp_path):
    values = [["Condition", "Position", "A (W/kg)", "B (W/kg)"], ["Hotspot", "Back", 1.2, 0.1]]
    values += [["Phablet", "Back", "-", 3.5], ["Phablet", "Top", 1.0, 0.1]]
    result = ter_xl.run(run(tmp_path, values).file, docx=True)
    text = word_text(result.exhibits[0])
    assert (result.problems.empty, result.to_test.empty) == (True, True)
    assert all(words in text for words in ("KDB 648474", "it is assumed that hotspot SAR is at full power"))
    values[1][2] = 1.21
    assert due(run(tmp_path, values), "extremity") == ["Values!C2"]


def test_a_device_that_may_be_no_phablet_is_not_judged(tmp_path):
    scans = [scan(1.3, condition="Hotspot")]
    assert device(tmp_path, scans).not_judged["rule"].tolist() == ["extremity"]
    assert due(device(tmp_path, scans, {"Device type": "Phablet"}), "extremity") == ["Measurements!D2"]


@pytest.mark.parametrize(
    "with_headset",
    [{"mode": "QPSK, with headset"}, {"position": "Back with Headset"}, {"condition": "Body-worn (headset)"}],
)
def test_headset(tmp_path, with_headset):
    worn = {"condition": "Body-worn"}
    assert due(device(tmp_path, [scan(1.2, **worn), scan(1.3, position="Top")]), "headset") == []
    assert due(device(tmp_path, [scan(1.201, **worn, mode="no headset")]), "headset") == ["Measurements!D2"]
    assert due(device(tmp_path, [scan(1.3, **worn), scan(1.25, **worn | with_headset)]), "headset") == []


def test_advice_is_no_problem_and_stays_out_of_the_exhibit(tmp_path):
    source = device(tmp_path, [scan(0.971), scan(0.966), scan(0.9, mhz=836.4, position="Top")]).file
    done = cli("run", source, "--pdf")
    assert done.returncode == 0
    assert "Still to test: 1 repeat and 2 channel checks. See that sheet." in done.stdout
    assert any(
        text.startswith("Repeat A in Body, Top") for text in texts(shown(tmp_path / "device_TER.xlsx")["Still to test"])
    )
    exhibit = " ".join(pdf_pages(tmp_path / "device_TER.pdf"))
    assert all(words in exhibit for words in ("Measurement variability", "First repeat", "1.01"))
    assert not any(words in exhibit for words in ("Still to test", "Repeat A", "warning"))
    assert "Still to test" not in shown(device(tmp_path, [scan(0.5)], write=True).output).sheetnames


def test_in_format_2_a_column_bandwidth_is_the_users_own(tmp_path):
    transmitters = [["Transmitter", "Frequency (MHz)"], ["A", "1720-1770"]]
    result = device(tmp_path, [scan(0.9, bandwidth=20)], {"Format version": 2}, Transmitters=transmitters)
    assert (cells_of(result, "older-format"), len(due(result, "channels"))) == (["Measurements!J1"], 1)


def test_a_real_phone_lacks_exactly_the_10_g_scans_that_are_taken_away():
    sheets = bv_whole()
    whole = typed(sheets)
    assert (whole.verdict, len(whole.problems), len(whole.measurements), due(whole, "extremity")) == (
        "pass",
        0,
        812,
        [],
    )
    gone = {("WWAN WCDMA II Ant 0", "Back"), ("WWAN LTE Band 66 Ant 0", "Bottom Side")}
    # The lab scanned this one too, though the rule does not ask for it.
    spare = ("WWAN FR1 n77_HPUE Ant 3", "Top Side")
    sheets["Measurements"] = [
        row
        for row in sheets["Measurements"]
        if row["Condition"] != "Product specific" or (row["Transmitter"], row["Position"]) not in {*gone, spare}
    ]
    result = typed(sheets)
    assert set(zip(due(result, "extremity", "transmitter"), due(result, "extremity", "position"), strict=True)) == gone

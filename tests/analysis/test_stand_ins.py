"""A number stands in for another only if it cannot be the lower one, and it is always marked."""

import pytest

from tests.helpers import message_of, run, shown, texts

V2 = {"Format version": 2}
SCANS = ["Condition", "Position", "Transmitter", "Reported SAR (W/kg)", "Power state", "Tune-up limit (dBm)"]
MIMO = [["M", "Sum of", "M1; M2"]]


def device(tmp_path, scans, allowed, groups=(), **more):
    sheets = {
        "Measurements": [SCANS, *(["Hotspot", *scan] for scan in scans)],
        "Combinations": [["Combination", "Power state"], *allowed],
    }
    return run(tmp_path, None, (), groups, V2, **sheets, **more)


def full_power_at_the_back(top, full_dbm=None, reduced_dbm=None, reduced_back=0.3):
    scans = [["Back", "A", 0.6], ["Top", "A", 0.9], ["Back", "W", 0.8, "Full", full_dbm]]
    scans += [["Back", "W", reduced_back, "Reduced", reduced_dbm]] if reduced_back else []
    return [*scans, ["Top", "W", top, "Reduced", reduced_dbm]]


@pytest.mark.parametrize(
    ("scans", "factor"),
    [
        (full_power_at_the_back(0.35), 0.8 / 0.3),
        (full_power_at_the_back(0.35, 20, 15), 10**0.5),
        (full_power_at_the_back(0.35, 20, 19), 0.8 / 0.3),
        (full_power_at_the_back(0.35, 20, 16, reduced_back=None), 10**0.4),
    ],
)
def test_a_weaker_state_is_scaled_by_the_greatest_ratio_seen(tmp_path, scans, factor):
    result = device(tmp_path, scans, [["A + W", "Full"]])
    (doubt,) = result.to_dict()["doubts"]
    assert (result.verdict, doubt["id"]) == ("incomplete", "weaker-state:hotspot|w|full|reduced")
    assert doubt["ter_if"] == pytest.approx((0.9 + 0.35 * factor) / 1.6)


def test_a_weaker_state_within_the_limit_only_warns(tmp_path):
    result = device(tmp_path, full_power_at_the_back(0.25), [["A + W", "Full"]])
    assert (result.verdict, result.problems["code"].tolist()) == ("pass", ["doubtful"])


@pytest.mark.parametrize(
    "scans", [full_power_at_the_back(0.35, 20, 20), full_power_at_the_back(0.35, reduced_back=0.8)]
)
def test_a_state_that_is_as_strong_stands_in_freely_and_is_marked(tmp_path, scans):
    result = device(tmp_path, scans, [["A + W", "Full"]], write=True)
    assert result.problems.empty
    assert [value["scanned_in"] for value in result.to_dict()["values"]] == [None, None, None, "Reduced"]
    sheet = shown(result.output)["Hotspot"]
    (cell,) = (cell for row in sheet.iter_rows() for cell in row if cell.value == 0.35)
    assert "*" in cell.number_format
    assert any("taken from a scan in another: W (Full) (Top)" in text for text in texts(sheet))


def test_states_that_cannot_be_compared_are_named(tmp_path):
    result = device(tmp_path, full_power_at_the_back(0.35, reduced_back=None), [["A + W", "Full"]])
    assert (result.verdict, result.doubts["ter_if"].tolist()) == ("incomplete", [pytest.approx(1.7 / 1.6)])
    assert "No tune-up limit or scan shows" in message_of(result, "doubt")


BOTH = [["Back", "A", 0.7], ["Back", "M1", 0.55, "Alone"], ["Back", "M2", 0.5, "Alone"], ["Back", "M", 0.3, "RSDB"]]


@pytest.mark.parametrize(("state", "sum_w_kg"), [("Alone", 1.75), (None, 1.75), ("Alone; RSDB", 1.75), ("RSDB", 1.0)])
def test_a_groups_own_scan_replaces_its_members_only_in_its_own_state(tmp_path, state, sum_w_kg):
    assert device(tmp_path, BOTH, [["A + M", state]], MIMO).totals["sum_sar"].tolist() == [sum_w_kg]


def test_a_groups_own_scan_of_a_weaker_state_is_a_doubt_where_its_members_lack(tmp_path):
    scans = [["Back", "A", 0.2], *BOTH[1:], ["Top", "A", 1.0], ["Top", "M", 0.2, "RSDB"]]
    result = device(tmp_path, scans, [["A + M", "Alone"]], MIMO)
    assert result.verdict == "incomplete"
    assert result.doubts["ter_if"].tolist() == [pytest.approx((1 + 0.2 * 1.05 / 0.3) / 1.6)]
    assert device(tmp_path, scans, [["A + M", "RSDB"]], MIMO).problems.empty

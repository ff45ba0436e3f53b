"""SPLSR and headroom."""

import math
import zipfile

import pytest

from ter_xl import sizes
from tests.helpers import cells_of, message_of, one_row, run, shown, texts

ABC = ["A + B + C"]


def peaks(condition="Body", **points):
    rows = [["Condition", "Position", "Transmitter", "x (mm)", "y (mm)", "z (mm)"]]
    for name, found in points.items():
        rows += [[condition, "Rear", name, *point] for point in (found if isinstance(found, list) else [found])]
    return rows


@pytest.mark.parametrize(
    ("guidance", "condition", "sar", "distance_mm", "splsr", "status"),
    [
        ("D01", "Body", 1.125, 100, 0.03375, "separated"),
        ("D01", "Body", 1.125, 75, 0.045, "exceeds"),
        ("D01", "Limb", 3.125, 156.25, 0.1, "separated"),
        ("D04", "Body", 1.152, 72, 0.024, "separated"),
        ("D04", "Body", 1.152, 64, 0.027, "exceeds"),
        ("D04", "Limb", 3.125, 125, 0.125, "exceeds"),
    ],
)
def test_each_criterion(tmp_path, guidance, condition, sar, distance_mm, splsr, status):
    points = peaks(condition, A=(0, 0), B=(0, distance_mm))
    result = run(tmp_path, one_row(condition, A=sar, B=sar), settings={"Guidance": guidance}, Peaks=points)
    assert (result.separations["splsr"][0], result.worst["status"]) == (pytest.approx(splsr), status)
    assert result.verdict == {"separated": "pass"}.get(status, status)
    assert bool(cells_of(result, "splsr-rounding")) == (splsr == 0.024)


@pytest.mark.parametrize(
    ("b", "distance_mm"), [((30, 40, 120), 130), ((30, 40), 50), ([(0, 200, 0), (0, 90, 0)], 90), ((0, 0, 0), 0)]
)
def test_the_distance_is_to_the_nearest_peak(tmp_path, b, distance_mm):
    result = run(tmp_path, one_row(A=1, B=1), Peaks=peaks(A=(0, 0, 0), B=b))
    assert result.to_dict()["separations"][0]["distance_mm"] == distance_mm
    assert result.verdict == ("pass" if distance_mm > 63 else "exceeds")


def test_one_failing_pair_leaves_it_over_unless_they_form_a_cluster(tmp_path):
    values, points = one_row(A=1, B=0.5, C=0.4), peaks(A=(0, 0), B=(0, 100), C=(0, 105))
    assert run(tmp_path, values, ABC, Peaks=points).separations["cleared"].tolist() == [True, True, False]
    clustered = run(tmp_path, values, ABC, [["Top", "Co-located", "B; C"]], Peaks=points)
    assert clustered.verdict == "pass"
    assert clustered.separations[["b", "sum", "distance_mm"]].to_numpy().tolist() == [["B + C", 1.9, 100]]


def test_a_cluster_over_the_limit_by_itself(tmp_path):
    points = peaks(A=(0, 0), B=(0, 900), C=(0, 905))
    result = run(tmp_path, one_row(A=0.1, B=0.9, C=0.8), ABC, [["Top", "Co-located", "B; C"]], Peaks=points)
    assert result.verdict == "exceeds"
    assert "B + C is over the limit by itself" in message_of(result, "over-limit")


@pytest.mark.parametrize(("density", "verdict"), [(1, "exceeds"), ("-", "pass"), (None, "exceeds")])
def test_a_power_density_term(tmp_path, density, verdict):
    values = [["Condition", "Position", "A (W/kg)", "B (W/kg)", "C (W/m²)"], ["Body", "Back", 1, 1, density]]
    assert run(tmp_path, values, ABC, Peaks=peaks(A=(0, 0), B=(0, 100), C=(0, 300))).verdict == verdict


def test_only_members_that_keep_the_total_over_need_a_peak(tmp_path):
    def result(**points):
        values = one_row(L1=1.0, L2=0.9, L3=0.3, B=0.8)
        return run(tmp_path, values, ["LTE + B"], [["LTE", "Worst of", "L1; L2; L3"]], Peaks=peaks(B=(0, 0), **points))

    assert "the peak of L2. " in message_of(result(L1=(0, 150)), "peak-missing")
    assert result(L1=(0, 150), L2=(0, 120)).separations["distance_mm"].tolist() == [120]
    assert result(L1=(0, 150), L2=(0, 120)).verdict == "pass"
    assert result(L1=(0, 150), L2=(0, 20)).verdict == "exceeds"


def test_a_group_that_a_cluster_cuts_through_must_clear_either_way(tmp_path):
    groups = [["W", "Worst of", "W1; W2"], ["Top", "Co-located", "W1; B"]]
    for w2, verdict in (((0, 300), "pass"), ((0, 10), "exceeds")):
        points = peaks(A=(0, 0), B=(0, 150), W1=(0, 150), W2=w2)
        assert (
            run(tmp_path, one_row(A=1, B=0.2, W1=0.6, W2=0.5), ["A + W + B"], groups, Peaks=points).verdict == verdict
        )


def test_a_sum_over_the_limit_is_paired_by_its_members(tmp_path):
    groups = [["EN-DC", "Block for each", "A + B"]]
    for b, verdict in (((0, 150), "pass"), ((0, 20), "exceeds")):
        result = run(tmp_path, one_row(A=1, B=1, C=0.1), ["EN-DC + C"], groups, Peaks=peaks(A=(0, 0), B=b, C=(90, 0)))
        assert (result.verdict, len(result.separations)) == (verdict, 3)


def test_a_peak_that_matches_nothing_is_not_dropped(tmp_path):
    points = [*peaks(A=(0, 0), B=(0, 100)), ["Body", "Bakc", "B", 0, 5]]
    assert run(tmp_path, one_row(A=1, B=1), Peaks=points).verdict == "incomplete"


def test_the_workbook_points_from_the_total_to_its_case(sample_results):
    path = sample_results["C3K-00002101"].output
    workbook = shown(path)
    total = next(cell for row in workbook["Body"].iter_rows() for cell in row if cell.value == pytest.approx(1.515))
    sheet, _, address = total.hyperlink.location.partition("!")
    assert workbook[sheet.strip("'")][address].value.startswith("Case 1.")
    assert {"Highest within the limit", "Cleared by SPLSR"} <= set(texts(workbook["Summary"]))
    with zipfile.ZipFile(path) as archive:
        assert b"scatterChart" in archive.read("xl/charts/chart2.xml")


def headroom(result):
    return {row["transmitter"]: row["db"] for row in result.to_dict()["headroom"]}


def floor_db(ratio):
    return math.floor(1000 * math.log10(ratio)) / 100


def test_headroom_through_groups(tmp_path):
    groups = [["G", "Worst of", "A; B"], ["M", "Sum of", "C; D"]]
    result = run(tmp_path, one_row(A=0.8, B=0.2, C=0.1, D=0.3), ["G + M"], groups)
    assert headroom(result) == {"A": floor_db(1.5), "B": floor_db(6), "C": floor_db(5), "D": floor_db(0.7 / 0.3)}


def test_headroom_when_over_or_incomplete(tmp_path):
    over = headroom(run(tmp_path, one_row(A=1.2, B=0.7, C=0.2), ABC))
    assert over == {"A": floor_db(0.7 / 1.2), "B": floor_db(0.2 / 0.7), "C": None}
    assert headroom(run(tmp_path, one_row(A=0.4, B=None, C=0.8), ["A + B", "C"])) == {"A": None, "C": floor_db(2)}


def test_too_many_pairs_are_refused_before_any_is_made(tmp_path, monkeypatch):
    values, points = one_row(A=0.7, B=0.7, C=0.7), peaks(A=(0, 0), B=(0, 100), C=(0, 200))
    monkeypatch.setattr(sizes, "PAIRS", 3)
    assert len(run(tmp_path, values, ABC, Peaks=points).separations) == 3
    monkeypatch.setattr(sizes, "PAIRS", 2)
    monkeypatch.delattr("ter_xl.analysis.splsr.separation.Separator.case")
    assert "SPLSR would list" in message_of(run(tmp_path, values, ABC, Peaks=points), "too-large")


def scans_with_peaks(*scans):
    headings = ["Condition", "Position", "Transmitter", "Reported SAR (W/kg)", "x (mm)", "y (mm)"]
    return {"settings": {"Format version": 2}, "Measurements": [headings, *(["Body", "Back", *s] for s in scans)]}


@pytest.mark.parametrize("step", [1, -1])
def test_with_uplink_ca_no_pair_hides_another(tmp_path, step):
    scans = [("L2", 0.8, 0, 70), ("L4", 0.7, 0, -70), ("L12", 0.25, -60, -70), ("W2", 0.6, 70, 0), ("W5", 0.5, 5, 65)]
    groups = [["L", "Worst of", "L*"], ["W", "Worst of", "W*"]]
    result = run(tmp_path, None, ["L + L + W"], groups, **scans_with_peaks(*scans[::step]))
    failing = result.separations.query("not cleared")[["a", "b", "distance_mm", "splsr"]].to_numpy().tolist()
    assert result.verdict == "exceeds"
    assert failing == [["L2", "W5", pytest.approx(50**0.5), pytest.approx(1.3**1.5 / 50**0.5)]]


def test_a_lower_member_is_paired_by_its_own_value(tmp_path):
    # With L1's value at L2's peak it would be 2.2^1.5 / 60 = 0.054.
    scans = scans_with_peaks(("L1", 1.4, 0, 150), ("L2", 0.9, 0, 60), ("B", 0.8, 0, 0))
    result = run(tmp_path, None, ["L + B"], [["L", "Worst of", "L*"]], **scans)
    assert result.verdict == "pass"
    assert result.separations.set_index("a")["splsr"].to_dict() == pytest.approx(
        {"L1": 2.2**1.5 / 150, "L2": 1.7**1.5 / 60}
    )


@pytest.mark.parametrize(("m2_y_mm", "a_y_mm", "names"), [(5, 120, ["M"]), (70, -60, ["M1", "M2", "M2"])])
def test_a_sum_of_group_clears_as_one_term_or_member_by_member(tmp_path, m2_y_mm, a_y_mm, names):
    scans = scans_with_peaks(("A", 1, 0, a_y_mm), ("M1", 0.7, 0, 0), ("M2", 0.7, 0, m2_y_mm))
    result = run(tmp_path, None, ["A + M"], [["M", "Sum of", "M1; M2"]], **scans)
    assert (result.verdict, result.separations["b"].tolist()) == ("pass", names)


def test_the_grant_lists_a_lower_band_where_splsr_cleared_the_highest(tmp_path):
    scans = scans_with_peaks(("L2", 1.2, 0, -70), ("L12", 0.98), ("W", 0.6, 0, 70))
    classes = [["Transmitter", "Class"], ["L*", "PCE"], ["W", "DTS"]]
    result = run(tmp_path, None, ["L + W"], [["L", "Worst of", "L*"]], Transmitters=classes, **scans)
    assert (result.verdict, result.highest["simultaneous"].tolist()) == ("pass", [1.58, 1.58])


def test_too_many_sums_are_not_cleared_unseen(tmp_path, monkeypatch):
    scans = scans_with_peaks(("L1", 1, 0, 150), ("L2", 0.9, 0, 150), ("L3", 0.9, 0, 150), ("B", 0.8, 0, 0))
    monkeypatch.setattr(sizes, "SUMS", 2)
    result = run(tmp_path, None, ["L + B"], [["L", "Worst of", "L*"]], **scans)
    assert "more than 2 sums" in message_of(result, "over-limit")

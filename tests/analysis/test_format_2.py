"""Power states, both masses, the sheet Transmitters, and the figures for the grant."""

from itertools import combinations

import openpyxl
import pytest

import ter_xl
from tests.helpers import PLANE_HEADINGS, ROOT, cells_of, edit, one_row, run, shown, texts
from tests.report.test_exhibit import pdf_pages

V2 = {"Format version": 2}
PLACE = ["Condition", "Position", "Distance (mm)", "Transmitter"]
SCANS = [*PLACE, "Reported SAR (W/kg)", "Power state"]
SCALED = [*PLACE, "Measured SAR (W/kg)", "Measured power (dBm)", "Tune-up limit (dBm)"]
MASSES = [*PLACE, "Reported SAR 1g (W/kg)", "Reported SAR 10g (W/kg)"]
STATES = [
    SCANS,
    ["Body", "Back", 5, "A", 0.8, None],
    ["Body", "Back", 5, "B", 1.2, "Alone"],
    ["Body", "Back", 5, "B", 0.4, "With cell; Low"],
    ["Body", "Top", 5, "A", 0.1, None],
    ["Body", "Top", 5, "B", 0.9, "Alone"],
]


def v2(tmp_path, *args, settings=None, **sheets):
    return run(tmp_path, *args, settings=V2 | (settings or {}), **sheets)


def sums(result):
    return result.totals["sum_sar"].tolist()


def in_state(*states):
    return [["Combination", "Power state"], *(["A + B", state] for state in states)]


def test_a_combination_takes_the_scans_of_its_states_or_else_the_highest(tmp_path):
    result = v2(tmp_path, Measurements=STATES, Combinations=in_state("with cell"))
    assert (sums(result), result.problems.empty) == ([1.2, 1.0], True)
    assert result.measurements["chosen"].tolist() == [True, False, True, True, True]
    assert sums(v2(tmp_path, Measurements=STATES, Combinations=in_state("Low", None))) == [1.2, 2.0, 1.0, 1.0]


def test_a_scan_in_another_state_is_held_to_its_limit_and_bounds_the_headroom(tmp_path):
    result = v2(tmp_path, Measurements=STATES, Combinations=in_state("Low"))
    # B alone at 1.2 W/kg may rise 1.24 dB, less than its sums allow.
    assert result.headroom.set_index("transmitter")["db"].to_dict() == {"A": 1.76, "B": 1.24}
    over = [*STATES, ["Body", "Back", 5, "B", 1.7, "Alone"]]
    assert cells_of(v2(tmp_path, Measurements=over, Combinations=in_state("Low")), "over-alone") == ["Measurements!E7"]


def test_in_format_1_the_new_columns_are_the_users_own(tmp_path):
    result = run(tmp_path, Measurements=STATES, Combinations=in_state("Low"), write=True)
    assert (result.verdict, sums(result)) == ("exceeds", [2.0, 1.0])
    assert "set Format version to 3" in result.problems["message"].iloc[-1]
    assert shown(result.output)["Combinations"]["B2"].value == "Low"
    own = run(tmp_path, one_row(A=0.1, B=0.1), Transmitters=[["Transmitter", "Class"], ["Spare radio", "B"]])
    assert own.problems.empty


@pytest.mark.parametrize(
    ("sheets", "cell"),
    [
        ({"Combinations": in_state("With cel")}, "Combinations!B2"),
        ({"Transmitters": [["Transmitter", "Class"], ["LTE *", "PCE"]]}, "Transmitters!A2"),
        ({"Transmitters": [["Transmitter", "Class"], ["C", "PCE"]]}, "Transmitters!A2"),
        ({"Transmitters": [["Transmitter", "Class"], ["A", "PCE"], ["a", "DTS"]]}, "Transmitters!B3"),
        ({"Transmitters": [["Transmitter", "Frequency (MHz)"], ["A", 28_000]]}, "Transmitters!B2"),
        ({"Combinations": [["Combination", "Hotspot *"], ["A + B", "Yes"]], "Measurements": STATES[:2] + STATES[3:4]}, "Combinations!B1"),
        ({"Measurements": [MASSES, ["Limb", "Back", 0, "A", 1, None], ["Limb", "Back", 0, "B", 1, 0.5]], "Combinations": in_state(None)}, "Measurements!F2"),
        ({"Power_Density": [[*PLANE_HEADINGS, "Condition"], ["B", "Back", 2, 1, 0, 1, 1, None, "Bdoy"]]}, "'Power Density'!I2"),
    ],
)  # fmt: skip
def test_bad_input_names_its_cell_and_never_passes(tmp_path, sheets, cell):
    result = v2(tmp_path, **({"Measurements": STATES, "Combinations": in_state("Low")} | sheets))
    assert result.verdict in ("error", "incomplete")
    assert result.problems["cell"][0] == cell


@pytest.mark.parametrize(
    ("regulator", "ratios"), [("FCC", [0.8 / 1.6, 0.8 / 1.6, 0.3 / 4]), ("EU", [0.15, 0.15, 0.3 / 4])]
)
def test_the_limit_picks_the_mass_in_each_condition_of_a_scan(tmp_path, regulator, ratios):
    scans = [MASSES, ["Body; Hotspot; Extremity", "Back", 5, "A", 0.8, 0.3]]
    result = v2(tmp_path, None, ["A"], settings={"Regulator": regulator}, Measurements=scans)
    assert (result.totals["ter"].tolist(), result.problems.empty) == (ratios, True)


@pytest.mark.parametrize(
    ("heading", "cell", "settings", "factor"),
    [
        ("Operating duty (%)", 50, {}, 0.5),
        ("Drift (dB)", -0.2, {"Scale for drift": "Yes"}, 10**0.02),
        ("Power Drift (dB)", 0.2, {"Scale for drift": "Yes"}, 1),
        ("Drift (dB)", -0.2, {}, 1),
        ("Drift (%)", -4, {}, 1),
    ],
)
def test_further_scaling(tmp_path, heading, cell, settings, factor):
    scans = [[*SCALED, heading, "APD (W/m²)"], ["Tablet", "Back", 0, "A", 0.5, 23, "23 +1/-2", cell, 30]]
    result = v2(tmp_path, None, ["A"], settings=settings, Measurements=scans)
    assert result.problems.empty
    assert [sums(result)[0], result.measurements["apd"][0]] == pytest.approx(
        [0.5 * 10**0.1 * factor, 30 * 10**0.1 * factor]
    )


GAPS = [
    SCANS,
    ["Body", "Back", 0, "A", 0.5],
    ["Body", "Back", 9, "A", 0.6],
    ["Body", "Top", 0, "A", 0.1],
    ["Body", "Back", 0, "B", 0.3],
]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({"Nearer distance stands in": "Yes", "Not required at": "Top"}, [0.8, 0.9, 0.1]),
        ({"Nearer distance stands in": "Yes", "Untested positions": "Not required"}, [0.8, 0.9, 0.1]),
        ({"Untested positions": "Worst position"}, [0.8, 0.9, 0.4]),
        ({"Not required at": "Body: Top Edge; Rear at 9 mm"}, [0.8, 0.6, 0.1]),
        ({"Not required at": "Top"}, [0.8, None, 0.1]),
        ({"Nearer distance stands in": "Yes"}, [0.8, 0.9, None]),
    ],
)
def test_what_stands_in_for_one_transmitter(tmp_path, cells, expected):
    result = v2(tmp_path, Measurements=GAPS, Transmitters=[["Transmitter", *cells], ["B", *cells.values()]])
    assert [total["sum_sar"] for total in result.to_dict()["totals"]] == expected
    assert result.verdict == ("incomplete" if None in expected else "pass")


def test_a_names_own_row_outranks_a_patterns(tmp_path):
    transmitters = [["Transmitter", "Untested positions", "Class"], ["B", "Missing"], ["*", "Worst position", "DTS"]]
    result = v2(tmp_path, Measurements=GAPS, Transmitters=transmitters)
    assert (result.verdict, result.highest["class"].tolist()) == ("incomplete", ["DTS"])


@pytest.mark.parametrize(
    ("rule", "combination", "expected"),
    [
        ("Worst of", "L + L", [0.7]),
        ("Worst of", "L + W + L + L", [0.81]),
        ("Worst of", "L + L3", [0.7]),
        ("Column for each", "L + L", [0.4, 0.5, 0.7]),
        ("Block for each", "L + L + W", [0.41, 0.51, 0.71]),
    ],
)
def test_no_transmitter_is_added_to_itself(tmp_path, rule, combination, expected):
    result = v2(tmp_path, one_row(L1=0.1, L2=0.3, L3=0.4, W=0.01), [combination, "W"], [["L", rule, "L*"]])
    assert (result.verdict, sorted(sums(result))) == ("pass", [0.01, *expected])


def test_a_group_of_one_cannot_come_twice(tmp_path):
    assert cells_of(v2(tmp_path, one_row(A=0.1), ["G + G"], [["G", "Worst of", "A"]]), "ambiguous-name") == [
        "Combinations!A2"
    ]


def test_every_pair_of_carriers_over_the_limit_must_be_separated(tmp_path):
    def verdict(l3_y_mm):
        scans = [[*SCANS[:5], "x (mm)", "y (mm)"]]
        scans += [
            ["Body", "Back", 5, name, sar, 0, y]
            for name, sar, y in (("L1", 1, 0), ("L2", 0.9, 120), ("L3", 0.7, l3_y_mm))
        ]
        return v2(tmp_path, None, ["L + L"], [["L", "Worst of", "L*"]], Measurements=scans).verdict

    assert [verdict(110), verdict(10)] == ["pass", "exceeds"]


@pytest.mark.parametrize(("lower_w_kg", "verdict"), [(0.5, "pass"), (0.7, "exceeds")])
def test_a_lower_scans_peak_counts_while_it_leaves_the_total_over(tmp_path, lower_w_kg, verdict):
    scans = [
        ["Body", "Back", 5, name, sar, 0, y] for name, sar, y in (("A", 1, 0), ("B", 0.9, 120), ("B", lower_w_kg, 5))
    ]
    assert v2(tmp_path, Measurements=[[*SCANS[:5], "x (mm)", "y (mm)"], *scans]).verdict == verdict


def test_a_peak_may_be_of_one_case(tmp_path):
    values = [
        ["Condition", "Case", "Position", "A (W/kg)", "B (W/kg)"],
        *(["Body", case, "Back", 1, 0.9] for case in "xy"),
    ]
    peaks = [
        ["Condition", "Position", "Transmitter", "x (mm)", "y (mm)", "Case"],
        ["Body", "Back", "A", 0, 0, "x"],
        ["Body", "Back", "B", 0, 120],
    ]
    assert v2(tmp_path, values, Peaks=peaks).totals["status"].tolist() == ["separated", "exceeds"]
    assert run(tmp_path, values, Peaks=peaks).verdict == "incomplete"


def test_a_plane_may_be_of_some_conditions_and_a_heading_a_pattern(tmp_path):
    values = [
        [*PLACE[:3], "A (W/kg)"],
        *([name, "Back", 10, 0.8] for name in ("Hotspot open", "Hotspot closed", "Body")),
    ]
    planes = [
        [*PLANE_HEADINGS, "Condition"],
        ["B", "Back", 2, 4, 0, 1, 1, None, "Hotspot open"],
        ["B", "Back", 10, *[None] * 3, 0.5, None, "* closed"],
    ]
    allowed = [["Combination", "Hotspot *", "Body"], ["A + B", "Yes", "No"], ["A", "No", "Yes"]]
    result = v2(tmp_path, values, Power_Density=planes, Combinations=allowed)
    assert (result.totals["ter"].tolist(), result.problems.empty) == ([0.9, 0.7, 0.5], True)


def test_the_grant_lists_each_class_and_no_sum_that_splsr_cleared(tmp_path):
    scans = [[*SCANS[:5], "x (mm)", "y (mm)"]]
    for position, sar in (("Back", (1.0, 0.9, 0.2)), ("Front", (0.5, 0.3, 0.097))):
        scans += [
            ["Body", position, 5, *cells, 0, 120 * (cells[0] != "A")]
            for cells in zip(("A", "W2", "W5"), sar, strict=True)
        ]
    scans.append(["Head", "Left Cheek", None, "W5", 0.097])
    classes = [["Transmitter", "Class", "Not required at"], ["A", "PCE", "Head"], ["W2", "DTS", "Head"], ["W5", "NII"]]
    result = v2(
        tmp_path, None, ["A + W"], [["W", "Worst of", "W*"]], Measurements=scans, Transmitters=classes, write=True
    )
    assert result.highest.query("condition == 'Body'").drop(columns="condition").to_numpy().tolist() == [
        # At the back A + W2 is cleared, and A + W5 is within the limit.
        ["PCE", 1.0, "A", "Measurements!E2", 1.2],
        ["DTS", 0.9, "W2", "Measurements!E3", 0.8],
        ["NII", 0.2, "W5", "Measurements!E4", 1.2],
    ]
    assert "< 0.10" in texts(shown(result.output)["Highest SAR"])


def test_the_head_sample_needs_no_in_sums(sample_results):
    sheet = openpyxl.load_workbook(ROOT / "sample_workbooks" / "2BVCPGC603606-head.xlsx")["Measurements"]
    assert not any(row[[cell.value for cell in sheet[1]].index("In sums")] for row in list(sheet.values)[1:])
    first = " ".join(pdf_pages(sample_results["2BVCPGC603606-head"].exhibits[0])[0].split())
    assert all(row in first for row in ("PCE 1.13", "DTS 1.04", "NII 0.59", "DSS < 0.10"))


def test_the_exhibit_as_a_reviewer_wants_it(tmp_path):
    scans = [[*SCANS[:5], "Frequency (MHz)", "Plot", "Engineer"]]
    scans += [
        [c, "Back", 5, name, 0.3, 1880, "P7", "Initials"] for c in ("Extremity", "Hotspot", "Head") for name in "ABC"
    ]
    scans.append(["Hotspot", "Top", 5, "C", 0.2])
    path = v2(
        tmp_path, None, ["G + B", "C"], [["G", "Block for each", "A"]], Measurements=scans,
        Transmitters=[["Transmitter", "Not required at", "Reason"], ["*", "Top", "Far from the antenna."]],
    ).file  # fmt: skip
    text = " ".join(" ".join(pdf_pages(ter_xl.run(path, pdf=True).exhibits[0])).split())
    captions = [text.index(f"{name}: total exposure ratio") for name in ("Head", "Hotspot", "Extremity")]
    assert captions == sorted(captions)
    assert all(words in text for words in ("1880 P7", "Reason: Far from the antenna."))
    assert not any(words in text for words in ("Initials", "Block for each", "0.000"))


def test_the_example_row_of_the_template_is_not_data(tmp_path):
    def fill(workbook):
        assert all(str(cell.value).startswith("e.g.") for cell in workbook["Measurements"][2] if cell.value)
        workbook["Values"]["E1"], workbook["Combinations"]["A2"] = "A (W/kg)", "A"
        workbook["Values"].append(["Laptop", None, "Back", 0, 0.8])

    result = ter_xl.run(edit(ter_xl.new(tmp_path / "d.xlsx"), fill))
    assert (sums(result), result.problems.empty) == ([0.8], True)
    sheet = openpyxl.load_workbook(result.output)["Measurements"]
    assert any(column.hidden and column.outlineLevel for column in sheet.column_dimensions.values())
    assert ter_xl.run(result.output).problems.empty


def test_the_made_up_phone_by_plain_arithmetic(sample_results):
    result = sample_results["made-up-phone"]
    headings, *rows = openpyxl.load_workbook(result.file)["Measurements"].values
    scans = [dict(zip(headings, row, strict=True)) for row in rows]

    def reported(scan):
        tune_up = scan["Tune-up limit (dBm)"]
        tune_up = float(tune_up.split()[0]) + 1 if isinstance(tune_up, str) else tune_up
        mass = "10g" if scan["Condition"] == "Extremity" else "1g"
        factor = 10 ** ((tune_up - scan["Measured power (dBm)"]) / 10) * 100 / (scan["Duty cycle (%)"] or 100)
        return scan[f"Measured SAR {mass} (W/kg)"] * factor / (4 if mass == "10g" else 1.6)

    def expected(total):
        states, distance_mm = set(total["power_state"].split("; ")), total["distance_mm"]
        here = [s for s in scans if (s["Condition"], s["Position"]) == (total["condition"], total["position"])]

        def ratio(name):
            own = [scan for scan in here if scan["Transmitter"] == name]
            own = [s for s in own if s["Distance (mm)"] == distance_mm] or [s for s in own if s["Distance (mm)"] == 0]
            return max(map(reported, [s for s in own if states & set(s["Power state"].split("; "))] or own), default=0)

        lte = [ratio(name) for name in ("LTE B2 Ant 0", "LTE B66 Ant 0", "LTE B12 Ant 3")]
        wlan = max(ratio("WLAN 2.4 Ant 6"), ratio("WLAN 5 Ant 6") + ratio("WLAN 5 Ant 7"), ratio("WLAN 6 Ant 6"))
        near = {"Back": 0.95, "Front": 0.3}.get(total["position"], 1)
        surface = {None: 0.3, 0: near, 10: 0.62, 11: 0.62, 15: 0.45}[distance_mm]
        terms = {"AG0": max(lte[:2]), "AG1": max(lte[2], ratio("NR n77 Ant 3")), "WLAN": wlan, "NFC": 0}
        terms |= {"BT Ant 6": ratio("BT Ant 6"), "n260": 0.75 * 4.2 * 10**0.14 * surface / 10}
        terms["CA"] = max(map(sum, combinations(lte, 2)))
        return sum(terms[name] for name in total["combination"].replace("LTE + LTE", "CA").split(" + "))

    totals = result.to_dict()["totals"]
    assert (len(totals), result.verdict, result.problems.empty) == (80, "pass", True)
    assert [total["ter"] for total in totals] == pytest.approx(list(map(expected, totals)))


def test_a_sum_may_list_a_group_twice(tmp_path):
    groups = [["L", "Worst of", "L1; L2; L3"], ["CA", "Sum of", "L; L"]]
    assert sums(v2(tmp_path, one_row(L1=0.1, L2=0.3, L3=0.4), ["CA"], groups)) == [0.7]

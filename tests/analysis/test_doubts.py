"""Each kind of doubt: over the limit it blocks, within it does not, and a decision settles it."""

import pytest

import ter_xl
from tests.helpers import PLANE_HEADINGS, SCAN_HEADINGS, cells_of, cli, edit, one_row, run, save, shown, standard, texts
from tests.report.test_exhibit import pdf_pages, word_text

SCANS = ["Condition", "Position", "Distance (mm)", "Transmitter", "Reported SAR (W/kg)"]
PEAKS = ["Condition", "Position", "Transmitter", "x (mm)", "y (mm)", "z (mm)"]
ESTIMATES = ["Condition", "Position", "Transmitter", "Method", "Frequency (MHz)", "Separation (mm)", "Power (mW)"]
NOT_REQUIRED = {"Untested positions": "Not required"}
V2 = {"Format version": 2}


def values(*rows, headings=("A (W/kg)", "B (W/kg)")):
    return [["Condition", "Position", "Distance (mm)", *headings], *rows]


def split(first, second, b):
    """A at 1 W/kg and B, each scanned once, under labels that should have been the same."""
    return {"settings": NOT_REQUIRED, "Measurements": [SCANS, [*first, "A", 1], [*second, "B", b]]}


def with_peaks(a, b, **more):
    peaks = [PEAKS, ["Body", "Back", "A", *a], ["Body", "Back", "B", *b]]
    return lambda high: {"values": one_row(A=1, B=0.9 if high else 0.5), "Peaks": peaks} | more


# By kind: the sheets, given whether the stricter reading is to be over the limit; its total then; and the cell.
DOUBTS = {
    "condition": (lambda high: split(["Hotspot", "Back", 10], ["Hotspot mode", "Back", 10], 0.9 if high else 0.5), 1.1875, "Measurements!A3"),
    "condition misspelt": (lambda high: split(["Body-worn", "Back", 10], ["Body wron", "Rear", 10], 0.9 if high else 0.5), 1.1875, "Measurements!A3"),
    "position": (lambda high: split(["Body", "Back", 10], ["Body", "Worst", 10], 0.9 if high else 0.5), 1.1875, "Measurements!A3"),
    "position of a tablet": (lambda high: split(["Body", "Back", 0], ["Body", "Bottom Face", 0], 0.9 if high else 0.5), 1.1875, "Measurements!A3"),
    "position by number": (lambda high: split(["Body", "Top", 0], ["Body", "Edge 1", 0], 0.9 if high else 0.5), 1.1875, "Measurements!A3"),
    "distance": (lambda high: split(["Body", "Back", 15], ["Body", "Back", 10], 0.9 if high else 0.5), 1.1875, "Measurements!A3"),
    "name": (
        lambda high: {
            "settings": NOT_REQUIRED,
            "combinations": ["A + W"],
            "groups": [["MIMO", "Sum of", "WLAN Ant 1; WLAN Ant 2"], ["W", "Worst of", "W*; MIMO"]],
            "Measurements": [
                SCANS,
                *(["Body", "Top", 5, name, sar] for name, sar in (("A", 0.8), ("WLAN Ant 1", 0.5), ("WiFi Ant2", 0.5 if high else 0.2))),
                ["Body", "Left", 5, "WLAN Ant 2", 0.1],
            ],
        },
        1.125,
        "Measurements!D4",
    ),
    "power-state": (
        lambda high: {
            "settings": V2,
            "values": one_row(A=1),
            "Combinations": [["Combination", "Power state"], ["A + B", "Simultaneous"]],
            "Measurements": [
                [*SCANS, "Power state"],
                ["Body", "Back", None, "B", 0.3, "Simultaneous"],
                ["Body", "Back", None, "B", 0.9 if high else 0.5, "Simultanous"],
            ],
        },
        1.1875,
        "Measurements!E3",
    ),
    "frequency": (
        lambda high: {
            "values": values(["Mobile", "Front", 200, 0.35 if high else 0.1, 0.3], headings=("LTE 699 MHz (mW/cm²)", "WLAN (mW/cm²)")),
            "combinations": ["LTE 699 MHz + WLAN"],
        },
        0.35 / 0.466 + 0.3,
        "Values!D1",
    ),
    "frequency unknown": (
        lambda high: {"values": values(["Body", "Front", 200, 3 if high else 1], headings=["A (W/m²)"]), "combinations": ["A"]},
        1.5,
        "Values!D1",
    ),
    "gigahertz": (
        lambda high: {
            "values": one_row(A=1.5 if high else 1),
            "Estimates": [ESTIMATES, ["Body", "Back", "B", "Exemption", 2.25, 10, 10]],
        },
        (1.5 + 0.2) / 1.6,
        "Estimates!E2",
    ),
    "unit": (lambda high: {"values": values(["Body", "Back", 5, 1, 0.9 if high else 0.5], headings=("A (W/kg)", "B (mW/kg)"))}, 1.1875, "Values!E1"),
    "duty": (
        lambda high: {
            "values": one_row(A=1.5 if high else 1),
            "Estimates": [[*ESTIMATES, "Duty cycle (%)"], ["Body", "Back", "B", "Exemption", 2250, 10, 20, 0.5]],
        },
        (1.5 + 0.2) / 1.6,
        "Estimates!H2",
    ),
    "masses": (
        lambda high: {
            "values": one_row(A=1),
            "Measurements": [[*SCANS[:4], "Reported SAR 1g (W/kg)", "Reported SAR 10g (W/kg)"], ["Body", "Back", None, "B", 0.3, 0.9 if high else 0.5]],
        },
        1.1875,
        "Measurements!E2",
    ),
    "zero": (
        lambda high: {"values": one_row(A=1.5 if high else 1, B=0), "Estimates": [ESTIMATES, ["Body", "Back", "B", "Exemption", 2250, 10, 10]]},
        (1.5 + 0.2) / 1.6,
        "Values!D2",
    ),
    "target": (
        lambda high: {"values": one_row(A=0.8 if high else 0.4), "Power_Density": [PLANE_HEADINGS, ["B", "Back", 2, 6, 0, 1, None, 3]]},
        1.1,
        "'Power Density'!H2",
    ),
    "uncertainty": (
        lambda high: {"values": one_row(A=0.9 if high else 0.3), "Power_Density": [PLANE_HEADINGS, ["B", "Back", 2, None, 2, 1, None, 4]]},
        0.9 / 1.6 + 0.4 * 10**0.2,
        "'Power Density'!E2",
    ),
    "surface": (
        lambda high: {
            "values": one_row("Hotspot", A=0.8 if high else 0.4),
            "Power_Density": [PLANE_HEADINGS, ["B", "Back", 2, 6, 0, 1, 0.2], ["B", "Right", 2, None, None, None, 1]],
        },
        1.1,
        "'Power Density'!G3",
    ),
    "quantity": (
        lambda high: {
            "values": values(["Body", "Back", 5, 0.6, 0.75 if high else 0.5], headings=("A (W/kg)", "n260 (ratio)")),
            "combinations": ["A + n260"],
            "Peaks": [PEAKS, ["Body", "Back", "A", 0, 0], ["Body", "Back", "n260", 0, 120]],
        },
        1.125,
        "Values!E1",
    ),
    "peaks in metres": (with_peaks((-0.02, 0.06), (-22, 65)), 1.1875, "Peaks!D3"),
    "peaks in centimetres": (with_peaks((-2, 6, -17.7), (-22, 62, -177)), 1.1875, "Peaks!D3"),
    "peaks in centimetres, with no z": (with_peaks((2.1, 7.7), (22, 75)), 1.1875, "Peaks!D3"),
    "peaks too far": (with_peaks((-20, 60), (-22, 620)), 1.1875, "Peaks!D3"),
    "blank": (
        lambda high: {
            "values": one_row(A=1, B=0.9 if high else 0.5),
            "Combinations": [["Combination", "Body"], ["A", "Yes"], ["B", "Yes"], ["A + B", None], ["B + A", "No"]],
        },
        1.1875,
        "Combinations!B4",
    ),
    "sheet": (lambda high: {"values": one_row(A=0.1, B=0.1), "Values_(2)": one_row("Head", A=1, B=0.9 if high else 0.5)}, 1.1875, "'Values (2)'!A1"),
    "column": (
        lambda high: {
            "values": one_row(A=1),
            "Measurements": [[*SCAN_HEADINGS, "Repeat SAR (W/kg)"], ["Body", "Back", "B", 0.3, 20, 20, 0.9 if high else 0.5]],
        },
        1.1875,
        "Measurements!G1",
    ),
    "occupational": (
        lambda high: {
            "values": one_row(A=1, B=0.9 if high else 0.5),
            "settings": V2 | {"Limits": "Occupational"},
            "Transmitters": [["Transmitter", "Class"], ["B", "NII"]],
        },
        1.1875,
        "Device!B3",
    ),
    "format": (
        lambda high: {
            "values": values(["Body", "Front", 200, 3 if high else 1], headings=["WLAN (W/m²)"]),
            "combinations": ["WLAN"],
            "Transmitters": [["Transmitter", "Frequency (MHz)"], ["WLAN", 300]],
        },
        1.5,
        "Transmitters!A1",
    ),
}  # fmt: skip
NO_BOUND = {
    "no-value": split(["Head", "Left Cheek", None], ["Hotspot", "Back", 10], 0.1),
    "farther": {"values": values(["Body", "Back", 0, 0.2, "*"], ["Body", "Back", 19, 0.1, 0.1])},
    "zero": {"values": one_row(A=0.2, B=0), "Estimates": [ESTIMATES, ["Body", "Back", "B", "Exemption", 2480, 5, 50]]},
}


@pytest.mark.parametrize("kind", DOUBTS)
def test_over_the_limit_a_doubt_blocks_until_it_is_decided(tmp_path, kind):
    sheets, ter_if, cell = DOUBTS[kind]
    result = run(tmp_path, **sheets(True))
    (doubt,) = result.to_dict()["doubts"]
    assert (result.verdict, doubt["cell"], doubt["decided"]) == ("incomplete", cell, False)
    assert (doubt["id"].partition(":")[0], doubt["ter_if"]) == (kind.split()[0], pytest.approx(ter_if))
    assert f"{ter_if + 1e-9:.3f}" in result.problems["message"][0]
    decided = run(tmp_path, **sheets(True), Decisions=[["Doubt", "Reason"], [doubt["id"], "Checked in the log."]])
    assert (decided.verdict, decided.doubts["decided"].tolist()) == ("pass", [True])


@pytest.mark.parametrize("kind", DOUBTS)
def test_within_the_limit_it_passes(tmp_path, kind):
    assert run(tmp_path, **DOUBTS[kind][0](False)).verdict == "pass"


@pytest.mark.parametrize("kind", NO_BOUND)
def test_a_doubt_with_no_bound_blocks(tmp_path, kind):
    result = run(tmp_path, **NO_BOUND[kind]).to_dict()
    assert result["verdict"] == "incomplete"
    assert {(doubt["id"].partition(":")[0], doubt["ter_if"]) for doubt in result["doubts"]} == {(kind, None)}


def test_doubts_that_are_harmless_alone_can_block_together(tmp_path):
    scans = [SCANS, ["Body", "Top", 5, "A", 0.7], ["Body", "Top", 9, "B", 0.5], ["Body", "Upper", 5, "C", 0.5]]
    scans.append(["Body", "Left", 5, "C", 0.01])
    assert run(tmp_path, None, ["A + B + C"], settings=NOT_REQUIRED, Measurements=scans).verdict == "incomplete"


def test_an_untested_edge_is_no_doubt(tmp_path):
    scans = [SCANS, *(["Hotspot", "Back", 10, name, 0.5] for name in "AB")]
    scans += [["Hotspot", "Bottom", 10, "A", 1.4], ["Hotspot", "Top", 10, "B", 1.4]]
    assert run(tmp_path, settings=NOT_REQUIRED, Measurements=scans).problems.empty


def test_names_and_conditions_that_differ_on_purpose_are_no_doubt(tmp_path):
    names = "LTE B2", "LTE B25", "LTE B2 Ant A", "LTE B2 Ant B", "WLAN", "WWAN"
    scans = [[c, "Back", 5, name, 0.4] for c in ("Hotspot", "Hotspot open", "Hotspot closed") for name in names]
    scans.append(["Hotspot", "Top", 5, "WLAN", 1.5])
    groups = [["Cell", "Worst of", "LTE *; WW*"], ["W", "Worst of", "WL*"]]
    assert run(tmp_path, None, ["Cell + W"], groups, NOT_REQUIRED, Measurements=[SCANS, *scans]).problems.empty


def test_the_results_list_the_doubt_so_that_only_its_reason_is_typed(tmp_path):
    first = run(tmp_path, **DOUBTS["condition"][0](True), write=True)
    assert [cell.value for cell in shown(first.output)["Decisions"]["A"]] == ["Doubt", "condition:hotspot|hotspot-mode"]
    again = ter_xl.run(first.output)
    assert (again.verdict, shown(again.output)["Decisions"].max_row, cells_of(again, "backup")) == ("incomplete", 2, [])

    def decide(workbook):
        workbook["Decisions"]["B2"] = "Firmware."
        workbook["Measurements"].insert_rows(2)

    decided = ter_xl.run(edit(first.output, decide), pdf=True, docx=True)
    assert decided.verdict == "pass"
    for text in (" ".join(pdf_pages(decided.exhibits[0])), word_text(decided.exhibits[1])):
        assert all(words in " ".join(text.split()) for words in ("Firmware.", "1.188", "1 decision"))


@pytest.mark.parametrize("reason", [None, " ", "-", "?"])
def test_a_decision_needs_a_reason(tmp_path, reason):
    decisions = [["Doubt", "Reason"], ["condition:hotspot|hotspot-mode", reason]]
    assert run(tmp_path, **DOUBTS["condition"][0](True), Decisions=decisions).verdict == "incomplete"


def test_no_decision_turns_exceeds_into_a_pass(tmp_path):
    sheets = DOUBTS["condition"][0](True)
    sheets["Measurements"].append(["Hotspot", "Back", 10, "B", 0.7])
    decisions = [["Doubt", "Reason"], *([name, "Checked."] for name in run(tmp_path, **sheets).doubts["id"])]
    assert len(decisions) > 1
    assert run(tmp_path, **sheets, Decisions=decisions).verdict == "exceeds"


def test_an_own_sheet_named_decisions_stays_the_users(tmp_path):
    own = [["Date", "What"], ["Monday", "Retest"]]
    output = run(tmp_path, **DOUBTS["distance"][0](True), Decisions=own, write=True).output
    assert [list(row) for row in shown(output)["Decisions"].values] == own
    assert shown(output)["Decisions 2"]["A2"].value == "distance:body|back"


STATEMENTS = {
    "a dash at the sensor's distance": (lambda a: {"values": values(["Body", "Top", 0, 0.5, 0.9], ["Body", "Top", 19, a, "N/A"])}, "Values!E3"),
    "a dash on a face": (lambda a: {"values": values(["Body", "Front", 5, 0.5, 0.9], ["Body", "Back", 5, a, "-"])}, "Values!E3"),
    "a 0 on a face": (lambda a: {"values": values(["Body", "Front", 5, 0.5, 0.9], ["Body", "Back", 5, a, 0])}, "Values!E3"),
    "a 0 in place of a group's members": (
        lambda a: {
            "values": values(["Body", "Top", 5, a, 0, 0.5, 0.4], headings=[f"{n} (W/kg)" for n in ("A", "B", "B1", "B2")]),
            "groups": [["B", "Sum of", "B1; B2"]],
        },
        "Values!E2",
    ),
    "a dash in one power state": (
        lambda a: {
            "settings": V2,
            "Combinations": [["Combination", "Power state"], ["A + B", "Full"]],
            "Measurements": [[*SCANS, "Power state"], ["Body", "Top", 5, "A", a], ["Body", "Top", 5, "B", "N/A", "Full"], ["Body", "Top", 5, "B", 0.9, "Reduced"]],
        },
        "Measurements!E3",
    ),
    "a dash beside a scan that is in no sum": (
        lambda a: {
            "Measurements": [[*SCANS, "In sums"], ["Body", "Top", 5, "A", a], ["Body", "Top", 5, "B", "N/A"], ["Body", "Top", 0, "B", 0.9, "No"]],
        },
        "Measurements!E3",
    ),
    "a dash for one mass": (
        lambda a: {
            "Measurements": [[*SCANS[:4], "Reported SAR 1g (W/kg)", "Reported SAR 10g (W/kg)"], ["Body", "Top", 5, "A", a], ["Body", "Top", 5, "B", "N/A", 0.9]],
        },
        "Measurements!E3",
    ),
    "a dash in place of the worst plane": (
        lambda a: {
            "values": [["Condition", "Position", "A (W/kg)"], ["Body", "Top", a]],
            "Power_Density": [PLANE_HEADINGS, ["B", "Worst", 2, 6, 0, 1, 1], ["B", "Top", 2, None, None, None, "N/A"]],
        },
        "'Power Density'!G3",
    ),
    "a 0 on the farther of two planes": (
        lambda a: {
            "values": values(["Body", "Top", 10, a], headings=["A (W/kg)"]),
            "Power_Density": [PLANE_HEADINGS, ["B", "Top", 2, 6, 0, 1, 1], ["B", "Top", 10, None, None, None, 0]],
        },
        "'Power Density'!G3",
    ),
    "a simulated ratio of 0": (
        lambda a: {"values": one_row(A=a), "Power_Density": [PLANE_HEADINGS, ["B", "Back", 2, 6, 0, 1, 0, 1]]},
        "'Power Density'!G2",
    ),
    "a factor below 1": (
        lambda a: {"values": one_row(A=a), "Measurements": [[*SCAN_HEADINGS, "Other factor"], ["Body", "Back", "B", 0.9, 20, 20, 0.5]]},
        "Measurements!G2",
    ),
    "a duty of 1 %": (
        lambda a: {"values": one_row(A=a + 0.5), "Estimates": [[*ESTIMATES, "Duty cycle (%)"], ["Body", "Back", "B", "Exemption", 2250, 10, 10, 1]]},
        "Estimates!H2",
    ),
    "blanks for No": (
        lambda a: {
            "values": [*one_row(A=a, B=0.9), ["Head", "Left Cheek", 0.1, 0.1]],
            "Combinations": [["Combination", "Body"], ["A", "Yes"], ["B", "Yes*"], ["A + B", None]],
        },
        "Combinations!B4",
    ),
}  # fmt: skip


@pytest.mark.parametrize("statement", STATEMENTS)
def test_a_plain_statement_draws_a_warning_only_where_it_decides(tmp_path, statement):
    sheets, cell = STATEMENTS[statement]
    result = run(tmp_path, **sheets(1))
    assert (result.verdict, cells_of(result, "decisive"), len(result.doubts)) == ("pass", [cell], 0)
    assert run(tmp_path, **sheets(0.3)).problems.empty


def test_the_exhibit_prints_the_warnings_and_only_what_was_used(tmp_path):
    sheets = standard(**STATEMENTS["a factor below 1"][0](1))
    sheets["Estimates"] = [ESTIMATES, ["Body", "Back", "A", "Exemption", 2480, 5, 50]]
    text = " ".join(" ".join(pdf_pages(ter_xl.run(save(tmp_path / "d.xlsx", sheets), pdf=True).exhibits[0])).split())
    assert all(words in text for words in ("Assumptions and decisions", "The factor of 0.5 lowers", "complies"))
    assert not any(words in text for words in ("Not exempt", "SAR over 10 g", "Power density", "duty cycle"))


@pytest.mark.parametrize(
    ("condition", "headings", "cell"),
    [("Phablet", ("A (1g W/kg)", "B 1g (W/kg)"), 0.9), ("Belt clip (hands free)", ("A (W/kg)", "B 1g (W/kg)"), 0.9)],
)
def test_a_conflict_of_masses_takes_the_stricter_limit(tmp_path, condition, headings, cell):
    result = run(tmp_path, values([condition, "Back", 0, 1, cell], headings=headings), ["A + B 1g"])
    assert (result.verdict, result.worst["ter"]) == ("exceeds", 1.1875)


def test_masses_in_a_cell_and_in_one_sum(tmp_path):
    result = run(tmp_path, values(["Extremity", "Back", 0, 2, "0.9 W/kg 1g"]))
    assert (result.worst["ter"], result.worst["sum_sar"]) == (pytest.approx(2 / 4 + 0.9 / 1.6), None)
    assert cells_of(
        run(tmp_path, values(["Head", "Back", 0, 1, 0.1], headings=("A (W/kg, 10g)", "B (W/kg)"))), "unit"
    ) == ["Values!D1"]


@pytest.mark.parametrize("star", ["*", "0.15*"])
def test_a_stand_in_never_beats_the_members_of_a_sum(tmp_path, star):
    rows = values(
        ["Body", "Back", 5, 0.9, 0.5, 0.5, star],
        ["Body", "Front", 5, 0.2, 0.1, 0.1, 0.15],
        headings=[f"{n} (W/kg)" for n in ("A", "B1", "B2", "B")],
    )
    assert run(tmp_path, rows, groups=[["B", "Sum of", "B1; B2"]]).totals["sum_sar"].tolist() == [1.9, 0.35]


def test_a_density_takes_the_limit_of_its_frequency(tmp_path):
    rows = values(["Mobile", "Front", 200, 0.35, 0.3], headings=("A (mW/cm²)", "B (mW/cm²)"))
    transmitters = [["Transmitter", "Frequency (MHz)"], ["A", "699-716"], ["*", 2437]]
    result = run(tmp_path, rows, settings=V2, Transmitters=transmitters)
    assert (result.verdict, result.worst["ter"]) == ("exceeds", pytest.approx(0.35 / (699 / 1500) + 0.3))


@pytest.mark.parametrize(("quantity", "verdict"), [("SAR", "pass"), ("Power density", "exceeds")])
def test_the_quantity_of_a_ratio_decides_whether_splsr_applies(tmp_path, quantity, verdict):
    transmitters = [["Transmitter", "Quantity"], ["n260", quantity]]
    assert run(tmp_path, **DOUBTS["quantity"][0](True), settings=V2, Transmitters=transmitters).verdict == verdict


def test_an_own_limit_holds_at_every_frequency_but_lifts_none(tmp_path):
    def ratio(own_w_m2):
        rows = [[*ESTIMATES, "Gain (dBi)"], ["Body", "Front", "A", "MPE", 750, 200, 1000, 0]]
        return run(tmp_path, None, ["A"], settings={"PD limit": own_w_m2}, Estimates=rows).worst["ter"]

    assert [ratio(4), ratio(20)] == pytest.approx([0.198944 / 0.4, 0.198944 / 0.5], rel=1e-5)


def test_milliwatts_per_kilogram_and_footnotes_are_read(tmp_path):
    result = run(tmp_path, values(["Body¹", "Back²", "10¹", 0.3, 20], headings=("A (W/kg)", "B (mW/kg)")))
    assert (result.worst["distance_mm"], result.worst["sum_sar"], len(result.problems)) == (10, 0.32, 0)


@pytest.mark.parametrize(
    ("typed", "wanted", "verdict"),
    [
        *((typed, "Simul", "incomplete") for typed in ("Alone, Simul", "Simul/Alone", "Simull", "All", None)),
        *((typed, "DSI 2", "incomplete") for typed in ("DSI 1-3", "DSI 1,2")),
        *((typed, "Simul", "pass") for typed in ("Standalone", "Non-simul", "Receiver on")),
        *((typed, "DSI 2", "pass") for typed in ("DSI 1", "DSI 3-5")),
    ],
)
def test_a_scan_whose_state_may_be_the_combinations(tmp_path, typed, wanted, verdict):
    scans = [[*SCANS, "Power state"], ["Body", "Back", 5, "B", 0.3, wanted], ["Body", "Back", 5, "B", 0.9, typed]]
    allowed = [["Combination", "Power state"], ["A + B", wanted]]
    assert run(tmp_path, one_row(A=1), settings=V2, Combinations=allowed, Measurements=scans).verdict == verdict


def test_a_column_of_format_2_that_contradicts_the_row_blocks_in_format_1(tmp_path):
    def verdict(power_is):
        rows = [[*ESTIMATES, "Gain (dBi)", "Power is"], ["Body", "Front", "A", "MPE", 2450, 200, 4000, 0, power_is]]
        return run(tmp_path, None, ["A"], Estimates=rows).verdict

    assert [verdict("ERP"), verdict("from the data sheet")] == ["incomplete", "pass"]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"Limits": "Occupational"}, "the Occupational limits"),
        ({"Regulator": "EU"}, "the EU limits"),
        ({"SAR 1g limit": 1.2}, "the user's own SAR 1g limit of 1.2 W/kg"),
    ],
)
def test_the_verdict_names_a_setting_that_may_be_left_on(tmp_path, settings, words):
    path = save(tmp_path / "d.xlsx", standard(one_row(A=0.5, B=0.5), settings=V2 | settings))
    assert cli("run", path).stdout.splitlines()[0].endswith(f"Pass, judged by {words}")
    summary = texts(shown(tmp_path / "d_TER.xlsx")["Summary"])
    assert any(text.startswith("Pass.") and words in text for text in summary)

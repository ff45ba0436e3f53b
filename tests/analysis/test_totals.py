"""Values, groups, combinations and the verdict."""

import pytest

from tests.helpers import cells_of, message_of, one_row, run

ABC = ("A + B + C",)


def sums(result):
    return result.totals["sum_sar"].tolist()


@pytest.mark.parametrize(
    ("values", "shown", "verdict"),
    [
        ((0.56, 0.93, 0.11), "1.000", "pass"),
        ((0.56, 0.93, 0.11064), "1.000", "exceeds"),
        ((0.452, 0, 0), "0.283", "pass"),
    ],
)
def test_the_exact_value_decides_free_of_binary_noise(tmp_path, values, shown, verdict):
    result = run(tmp_path, one_row(**dict(zip("ABC", values, strict=True))), ABC)
    assert (result.worst["shown"], result.verdict) == (shown, verdict)
    assert bool(cells_of(result, "at-limit")) == (shown == "1.000")


@pytest.mark.parametrize(("a", "b", "shown"), [(0.8008, 0.7992, "1.001"), (0.8006, 0.8006, "1.000")])
def test_as_displayed_the_higher_of_shown_and_exact_decides(tmp_path, a, b, shown):
    result = run(tmp_path, one_row(A=a, B=b), settings={"Rounding": "As displayed"})
    assert (result.worst["shown"], result.verdict) == (shown, "exceeds")


def test_units_and_limits(tmp_path):
    values = [
        ["Condition", "Position", "A (W/kg)", "B (W/m2)", "C (mW/cm^2)", "D (ratio)"],
        ["Head", "Left Cheek", 0.4, 1, 0.2, 0.05],
        ["Phablet", "Back", 0.4, 1, 0.2, 0.05],
    ]
    combinations = ["A + B + C + D"]
    assert run(tmp_path, values, combinations).totals["ter"].tolist() == [0.6, 0.45]
    assert run(tmp_path, values, combinations, settings={"Limits": "occupational"}).totals["ter"].tolist() == [
        0.16,
        0.13,
    ]
    own = {"SAR 1g limit": 2, "PD limit": 20}
    assert run(tmp_path, values, combinations, settings=own).totals["ter"].tolist() == [0.4, 0.3]


@pytest.mark.parametrize(
    ("condition", "limit", "warns"),
    [
        *(
            (name, 1.6, False)
            for name in ("Body-worn", "HOTSPOT", "Face", "Tablet", "Laptop", "Extremity 1g", "Head (WLAN 2.4G)")
        ),
        *((name, 4.0, False) for name in ("Product Specific", "10g", "Limb", "Hand", "Extremities", "Handheld 10-g")),
        *((name, 1.6, True) for name in ("Hands free", "Handset", "Surface", "Body / extremity")),
    ],
)
def test_a_conditions_words_choose_its_limit(tmp_path, condition, limit, warns):
    result = run(tmp_path, one_row(condition, A=0.4, B=0.4))
    assert (result.worst["ter"], bool(cells_of(result, "condition-unknown"))) == (0.8 / limit, warns)


def test_head_10g_needs_the_users_own_limit(tmp_path):
    assert cells_of(run(tmp_path, one_row("Head 10g", A=1, B=0.5)), "no-limit") == ["Values!A2"]
    assert run(tmp_path, one_row("Head 10g", A=1, B=0.5), settings={"SAR 10g limit": 2}).worst["ter"] == 0.75


def test_markers(tmp_path):
    values = [
        ["Condition", "Case", "Position", "A (W/kg)", "B (W/kg)"],
        ["Body", "High", "Back", 0.5, "N/A"],
        [None, None, "Front", "*", "<0.01"],
        [None, None, "Top", "0.4*", "–"],
        [None, "Low", "Back", 0.2, 0],
        [None, None, "Front", "*", "NA"],
        [None, None, "Top", "-", 0.1],
    ]
    result = run(tmp_path, values)
    assert (result.verdict, sums(result)) == ("pass", [0.5, 0.51, 0.4, 0.2, 0.2, 0.1])
    assert cells_of(result, "star-too-low") == ["Values!D4"]


@pytest.mark.parametrize("gap", [None, " ", "*"])
def test_a_gap_is_never_zero(tmp_path, gap):
    result = run(tmp_path, one_row(A=0.5, B=gap))
    assert (result.verdict, result.worst["ter"], cells_of(result, "missing-value")) == (
        "incomplete",
        None,
        ["Values!D2"],
    )


def test_what_is_known_can_already_exceed(tmp_path):
    result = run(tmp_path, one_row(A=1, B=0.9, C=None), ABC)
    assert (result.verdict, result.worst["status"]) == ("exceeds", "exceeds")


def test_the_highest_of_several_rows_is_chosen_whatever_the_spelling(tmp_path):
    values = [*one_row(A=0.3, B=0.2), ["BODY", "Rear Face", 0.5, None], ["body", "back side", "-", 0.1]]
    result = run(tmp_path, values)
    assert (sums(result), result.values["cell"].tolist()) == ([0.7], ["Values!C3", "Values!D2"])


def test_a_lone_transmitter_is_held_to_its_limit(tmp_path):
    result = run(tmp_path, one_row(A=0.1, B=0.1, C=1.7))
    assert (result.verdict, cells_of(result, "over-alone")) == ("exceeds", ["Values!E2"])


def test_every_transmitter_must_be_reached(tmp_path):
    values = one_row(A=0.1, B=0.1, C=0.1)
    assert cells_of(run(tmp_path, values), "not-combined") == ["Values!E1"]
    assert run(tmp_path, values, ["A + B", "C"]).verdict == "pass"


def test_condition_columns(tmp_path):
    values = [*one_row(A=0.1, B=0.2, C=0.4), ["Head", "Left Cheek", 0.1, 0.2, None]]

    def result(*rows):
        return run(tmp_path, values, Combinations=rows)

    allowed = result(["No.", "Combination", "head"], [1, "A + B", "Yes"], [2, "A + C", None])
    assert (allowed.verdict, sums(allowed)) == ("pass", [0.3, 0.5, 0.3])
    assert cells_of(result(["Combination", "Head"], ["A + B + C", "N/A"]), "no-combination") == ["Combinations!B1"]
    assert result(["Combination", "Head"], ["A + B + C", "maybe"]).verdict == "error"
    assert 'mean "Head"' in message_of(result(["Combination", "Haed"], ["A + B + C", "Yes"]), "empty-condition")


def test_all_problems_come_in_one_run_with_cell_and_remedy(tmp_path):
    values = [*one_row(LTE_B2=-1, WLAN="high"), ["Body", "Top", 0.1, None]]
    result = run(tmp_path, values, ["LTE B2 + WLNA", "LTE B2 + WLAN"], settings={"Roundng": "Exact"}, write=True)
    assert (result.verdict, result.output) == ("error", None)
    assert set(result.problems["cell"]) == {"Values!C2", "Values!D2", "Values!D3", "Combinations!A2", "Device!A2"}
    assert 'Did you mean "WLAN"?' in message_of(result, "unknown-name")


def test_a_name_may_hold_a_plus_but_not_read_two_ways(tmp_path):
    headings = ["Condition", "Position", "Ant 4+5 (W/kg)", "HSPA+ (W/kg)"]
    assert sums(run(tmp_path, [headings, ["Body", "Back", 0.1, 0.2]], ["hspa+ + ANT-4 + 5"])) == [0.3]
    two_ways = [["Condition", "Position", "A (W/kg)", "B (W/kg)", "A+B (W/kg)"], ["Body", "Back", 0.1, 0.2, 0.2]]
    assert cells_of(run(tmp_path, two_ways), "ambiguous-name") == ["Combinations!A2"]
    assert run(tmp_path, one_row(A=0.1), ["A + A"]).verdict == "error"


@pytest.mark.parametrize(
    ("heading", "combination", "code"),
    [
        ("B", "A + B", "unit"),
        ("B (W/g)", "A + B", "unit"),
        ("B", "A", "unread-values"),
        (None, "A", "unread-values"),
        ("a (W/kg)", "A", "heading"),
    ],
)
def test_a_column_of_values_never_drops_out(tmp_path, heading, combination, code):
    result = run(tmp_path, [["Condition", "Position", "A (W/kg)", heading], ["Body", "Back", 0.1, 0.9]], [combination])
    assert result.verdict != "pass"
    assert cells_of(result, code) == ["Values!D1"]


def test_the_users_own_columns_are_left_alone(tmp_path):
    values = [["Channel", "A (W/kg)", "Position", "Drift", "Condition", "By"], [6, 0.1, "Back", 0.02, "Body", "lab 2"]]
    assert run(tmp_path, values, ["A"]).problems.empty


def test_worst_of_compares_ratios(tmp_path):
    values = [["Condition", "Position", "A (W/kg)", "B (W/m²)"], ["Body", "Back", 0.8, 4], ["Body", "Top", 0.8, 6]]
    assert run(tmp_path, values, ["G"], [["G", "Worst of", "A\nB"]]).totals["ter"].tolist() == [0.5, 0.6]


@pytest.mark.parametrize(
    ("rule", "own", "members", "expected"),
    [
        ("Worst of", 0.5, (None, None), 0.5),
        ("Worst of", 0.5, (0.7, None), 0.7),
        ("Worst of", None, (0.2, 0.3), 0.3),
        ("Worst of", None, (0.2, None), None),
        ("Worst of", "-", (0.2, None), None),
        ("Sum of", 0.4, (0.2, 0.3), 0.4),
        ("Sum of", "-", (0.2, 0.3), 0.5),
        ("Sum of", None, (0.2, "-"), 0.2),
        ("Sum of", None, (None, 0.3), None),
        ("Sum of", None, (None, None), None),
    ],
)
def test_a_value_under_the_groups_own_name(tmp_path, rule, own, members, expected):
    result = run(tmp_path, one_row(G=own, A=members[0], B=members[1]), ["G"], [["G", rule, "A; B"]])
    assert (result.worst["sum_sar"], result.verdict) == (expected, "pass" if expected else "incomplete")


def test_columns_and_blocks(tmp_path):
    groups = [
        ["LTE", "Block for each", "L*"],
        ["NR", "Block for each", "N1; N2"],
        ["W", "Column for each", "W1; W1 + W2"],
    ]
    values = one_row(L1=0.1, L2=0.2, N1=0.01, N2=0.02, W1=0.001, W2=0.002)
    totals = run(tmp_path, values, ["LTE + NR", "LTE + W", "W1 + W2"], groups).totals.fillna({"case": ""})
    assert {(t.case, t.combination): t.sum_sar for t in totals.itertuples()} == {
        ("L1 + N1", "LTE + NR"): 0.11,
        ("L1 + N2", "LTE + NR"): 0.12,
        ("L2 + N1", "LTE + NR"): 0.21,
        ("L2 + N2", "LTE + NR"): 0.22,
        ("L1", "LTE + W1"): 0.101,
        ("L2", "LTE + W1"): 0.201,
        ("L1", "LTE + W1 + W2"): 0.103,
        ("L2", "LTE + W1 + W2"): 0.203,
        ("", "W1 + W2"): 0.003,
    }


def test_a_pattern_takes_a_mimo_sum_too(tmp_path):
    groups = [["WLAN any", "Worst of", "WLAN *"], ["WLAN MIMO", "Sum of", "WLAN *"]]
    assert sums(run(tmp_path, one_row(WLAN_1=0.2, WLAN_2=0.3), ["WLAN any"], groups)) == [0.5]


@pytest.mark.parametrize(
    ("groups", "code"),
    [
        ([["G", "Worst of", "H"], ["H", "Sum of", "A; G"]], "group"),
        ([["G", "Worst of", "A; LTE *"]], "unknown-name"),
        ([["G", "Best of", "A"]], "bad-value"),
        ([["G", "Worst of", None]], "blank-cell"),
        ([["G", "Co-located", "A; B"]], "group"),
        ([["G", "Worst of", "A"], ["g", "Sum of", "B"]], "group"),
    ],
)
def test_bad_groups(tmp_path, groups, code):
    result = run(tmp_path, one_row(A=0.1, B=0.1), ["G + B"], groups)
    assert result.problems[result.problems["severity"] == "error"]["code"].tolist() == [code]


def test_nothing_at_all_is_no_pass(tmp_path):
    assert run(tmp_path, one_row(A="-", B="-")).verdict == "incomplete"


def test_a_misspelt_sheet_or_newer_format_is_refused(tmp_path):
    scans = [["Condition", "Position", "Transmitter", "Reported SAR (W/kg)"], ["Body", "Back", "A", 1.59]]
    assert 'mean "Measurements"' in message_of(run(tmp_path, one_row(A=0.1, B=0.1), Measurments=scans), "heading")
    assert cells_of(run(tmp_path, one_row(A=0.1, B=0.1), settings={"Format version": 4}), "newer-format") == [
        "Device!B2"
    ]

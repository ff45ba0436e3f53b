"""Every remedy that a message offers works when it is followed, and one cause has one message."""

import pytest

import ter_xl
from ter_xl.problems import Code
from tests.helpers import PLANE_HEADINGS, SCAN_HEADINGS, cells_of, message_of, one_row, run, shown, texts
from tests.report.test_exhibit import word_text

V2 = {"Format version": 2}
PEAKS = ["Condition", "Position", "Transmitter", "x (mm)", "y (mm)"]
RADIOS = ["Transmitter", "Frequency (MHz)", "Separation (mm)", "Power (mW)", "Gain (dBi)", "Method"]
NEAR = ["Condition", "Position", *RADIOS]
FINE = {"values": one_row(A=0.5, B=0.5)}


def scan(*cells, more=()):
    return {"combinations": ["A"], "Measurements": [[*SCAN_HEADINGS, *more], ["Body", "Back", "A", *cells]]}


def peaks(a=1.0, **points):
    rows = (["Body", "Back", name, 0, y_mm] for name, y_mm in points.items())
    return {"values": one_row(A=a, B=0.9), "Peaks": [PEAKS, *rows]}


def radio(*cells, **more):
    return {"combinations": ["A"], "Estimates": [RADIOS, ["A", *cells]]} | more


def near(*cells, **more):
    return {"combinations": ["A"], "Estimates": [NEAR, ["Body", "Back", "A", *cells]]} | more


def table(*headings):
    return {"values": [["Condition", "Position", *headings], ["Body", "Back", 0.5, 0.5]]}


def at(condition, position="Back"):
    return {"values": [["Condition", "Position", "A (W/kg)", "B (W/kg)"], [condition, position, 0.5, 0.5]]}


def starred(value):
    return {"values": [*one_row(A=0.5, B=0.5), ["Body", "Top", value, 0.1]]}


DUTIES = ["Duty cycle (%)", "Max duty cycle (%)"]
TWO_CONDITIONS = [*one_row(A=0.5, B=0.5), ["Head", "Left Cheek", 0.1, 0.1]]
# Each row: the code, the remedy's own words, the workbook that draws it, and the workbook after the remedy.
REMEDIES = [
    ("no-input", "Fill one row per position", {"values": one_row(A=1, B=1)[:1]}, FINE),
    ("heading", "Give each transmitter a name of its own", table("A (W/kg)", "a (W/kg)"), FINE),
    ("heading", 'Did you mean "Duty cycle (%)"', scan(0.3, 20, 20, 50, more=["Duty cylce (%)"]), scan(0.3, 20, 20, 50, more=DUTIES[:1])),
    ("unit", "W/kg", table("A (W/kg)", "B"), FINE),
    ("cell-error", "", {"values": one_row(A="#REF!", B=0.5)}, FINE),
    ("bad-value", "multiply it by 10", radio(2450, 20, 100, 2), radio(2450, 200, 100, 2)),
    ("blank-cell", "", radio(2450, 200, 100), radio(2450, 200, 100, 2)),
    ("setting", 'Did you mean "Rounding"', FINE | {"settings": {"Rouding": "Exact"}}, FINE | {"settings": {"Rounding": "Exact"}}),
    ("unknown-name", "", FINE | {"combinations": ["A + C"]}, FINE),
    ("group", "", FINE | {"groups": [["G", "Worst of", "G; A"]], "combinations": ["G + B"]}, FINE | {"groups": [["G", "Worst of", "A"]], "combinations": ["G + B"]}),
    ("no-limit", 'take "1g" out of the name', at("Body 1g") | {"settings": V2 | {"Regulator": "EU"}}, at("Body") | {"settings": V2 | {"Regulator": "EU"}}),
    ("no-limit", "limit of your own", at("Body 1g") | {"settings": V2 | {"Regulator": "EU"}}, at("Body 1g") | {"settings": V2 | {"Regulator": "EU", "SAR 1g limit": 1.6}}),
    ("no-limit", "Mend the condition", at("Extremity", "Left Cheek"), at("Head", "Left Cheek")),
    ("over-alone", "reduce the power", {"values": one_row(A=1.7, B=0.1)}, FINE),
    ("over-alone", 'same duty under "Max duty cycle (%)"', scan(0.3, 32.5, 33, "1:8.3", more=DUTIES), scan(0.3, 32.5, 33, "1:8.3", "1:8.3", more=DUTIES)),
    ("over-alone", "If you mean 98 %, type that", scan(0.3, 20, 20, 0.98, more=DUTIES[:1]), scan(0.3, 20, 20, 98, more=DUTIES[:1])),
    ("over-limit", "the peak of A and B", peaks(), peaks(A=30, B=130)),
    ("over-limit", "reduce power", peaks(A=10, B=30), peaks(0.69, A=10, B=30)),
    ("peak-missing", "the peak of B", peaks(A=10), peaks(A=30, B=130)),
    *(("missing-value", "Type a number, - if not required, or * if untested", starred(None), starred(cell)) for cell in (0.1, "-", "*")),
    ("missing-value", "Give both its measured power and its tune-up limit", scan(0.3), scan(0.3, 20, 21)),
    ("missing-value", "or type its reported SAR", scan(0.3), scan(0.3, None, None, 0.4, more=["Reported SAR (W/kg)"])),
    (
        "missing-value",
        "Add a row for that surface or for Worst",
        {"values": one_row(A=0.5), "Power_Density": [PLANE_HEADINGS, ["B", "Back", 10, 4, 1, 1, 0.5]]},
        {"values": one_row(A=0.5), "Power_Density": [PLANE_HEADINGS, ["B", "Back", 10, 4, 1, 1, 0.5], ["B", "Worst", 2, None, None, None, 1]]},
    ),
    ("not-combined", "list it as a combination by itself", FINE | {"combinations": ["A"]}, FINE | {"combinations": ["A", "B"]}),
    (
        "no-combination",
        "List those allowed",
        {"values": TWO_CONDITIONS, "Combinations": [["Combination", "Head"], ["A + B", "No"]]},
        {"values": TWO_CONDITIONS, "Combinations": [["Combination", "Head"], ["A + B", "No"], ["A", "Yes"], ["B", "Yes"]]},
    ),
    ("empty-condition", "", FINE | {"Combinations": [["Combination", "Head"], ["A + B", "Yes"]]}, FINE | {"Combinations": [["Combination", "Head"], ["A + B", "No"]]}),
    ("above-tune-up", "raise the limit", scan(0.3, 21, 20), scan(0.3, 21, 21)),
    ("not-exempt", '"A (W/kg)"', near(2480, 5, 50, 0, "Exemption"), near(2480, 5, 50, 0, "Exemption", values=one_row(A=0.4))),
    ("not-exempt", "Use the method MPE", radio(2450, 300, 4000, 0, "Exemption"), radio(2450, 300, 4000, 0, "MPE")),
    ("out-of-range", "multiply it by 1000", radio(2.45, 200, 100, 2), radio(2450, 200, 100, 2)),
    ("out-of-range", 'the method "1 mW"', near(7000, 5, 0.5, 0, "Exemption"), near(7000, 5, 0.5, 0, "1 mW")),
    ("out-of-range", "type 200 as its separation", radio(13.56, 250, 100, 0, "Exemption"), radio(13.56, 200, 100, 0, "Exemption")),
    (
        "no-rule",
        '"A (W/kg)"',
        near(2480, 5, 1, 0, "Exemption", settings=V2 | {"Regulator": "ISED"}),
        near(2480, 5, 1, 0, "Exemption", settings=V2 | {"Regulator": "ISED"}, values=one_row(A=0.1)),
    ),
    ("condition-unknown", 'a word such as "Body"', at("Mode 1"), at("Mode 1 (body)")),
    ("star-too-low", "Type * alone", starred("0.2*"), starred("*")),
    ("reported-differs", "clear this cell", scan(0.3, 20, 21, 0.3, more=["Reported SAR (W/kg)"]), scan(0.3, 20, 21, more=["Reported SAR (W/kg)"])),
    ("assumed", "Operating duty or Other factor", scan(0.3, 20, 20, None, 50, more=DUTIES), scan(0.3, 20, 20, 50, more=["Operating duty (%)"]) | {"settings": V2}),
]  # fmt: skip
# These are about files, a lab's tables, Part 0 or doubts, and are tried in the tests of those.
ELSEWHERE = {
    *("file-unreadable", "file-password", "too-large", "cannot-write", "internal", "argument", "no-pdf"),
    *("newer-format", "ambiguous-name", "housing-delta", "field-file", "target-too-high", "system-check", "misprint"),
    *("unread-values", "doubt", "printed-higher", "edited-later", "contradicted", "letterhead"),
}


@pytest.mark.parametrize(("code", "words", "before", "after"), REMEDIES)
def test_a_remedy_works(tmp_path, code, words, before, after):
    first = run(tmp_path, **before)
    assert words in message_of(first, code)
    assert len(cells_of(first, code)) == 1
    mended = run(tmp_path, **after)
    assert (mended.verdict, mended.problems["message"].tolist()) == ("pass", [])


def test_every_code_that_blocks_is_tried():
    blocking = {code.slug for code in Code if code.severity in ("error", "exceeds", "incomplete", "differs")}
    assert blocking - {code for code, *_ in REMEDIES} == ELSEWHERE


@pytest.mark.parametrize("settings", [{}, {"Guidance": "KDB 447498 D04"}, {"Regulator": "EU"}])
def test_nfc_beside_another_radio_passes_with_a_measured_ratio(tmp_path, settings):
    radios = [RADIOS, ["WLAN", 2450, 250, 100, 2], ["NFC", 13.56, 250, 0.01, 0, "Exemption"]]
    sheets = {"combinations": ["WLAN + NFC"], "settings": V2 | settings, "Estimates": radios}
    (message,) = run(tmp_path, **sheets).problems["message"]
    assert '"NFC (ratio)", with the columns Condition and Position blank' in message
    assert 'method "1 mW"' not in message
    result = run(tmp_path, [["Condition", "Position", "NFC (ratio)"], [None, None, 0.02]], **sheets, write=True)
    assert (result.verdict, len(result.problems)) == ("pass", 0)
    assert result.worst["ter"] == pytest.approx(100 * 10**0.2 / (4 * 3.14159265 * 25**2) + 0.02)


@pytest.mark.parametrize(
    ("sheets", "code"),
    [
        ({"values": one_row(A=1.7, B=0.1)}, "over-alone"),
        (peaks(), "over-limit"),
        (peaks(A=10), "peak-missing"),
        ({"values": one_row(A=1.6), "combinations": ["A"]}, "at-limit"),
        ({"values": one_row(A=1, B=0.9), "combinations": ["A", "B"], "groups": [["M", "Sum of", "A; B"]]}, "doubt"),
    ],
)
def test_one_cause_has_one_message(tmp_path, sheets, code):
    assert run(tmp_path, **sheets).problems["code"].tolist() == [code]


def test_a_usual_position_that_nobody_tests_draws_no_message(tmp_path):
    def problems(entries):
        transmitters = [["Transmitter", "Not required at"], ["A", entries]]
        return run(tmp_path, **FINE, settings=V2, Transmitters=transmitters).problems["code"].tolist()

    assert [problems("Edge 3; Hotspot: Right; Body: Top; Extremity"), problems("Bakc")] == [[], ["doubtful"]]


def test_the_exhibit_says_that_aggregated_bands_are_added(tmp_path):
    radios = [RADIOS, ["LTE B2", 1850, 200, 250, 2], ["LTE B12", 699, 200, 250, 1]]
    first = run(tmp_path, None, ["LTE + LTE"], [["LTE", "Worst of", "LTE *"]], V2, Estimates=radios)
    text = word_text(ter_xl.run(first.file, docx=True).exhibits[0])
    assert "any 2 may transmit together" in text
    assert "one at a time" not in text


def test_headroom_ends_with_the_exemption(tmp_path):
    estimates = [NEAR, ["Body", "Back", "B", 2480, 10, 10**0.9, None, "Exemption"]]
    result = run(tmp_path, one_row(A=0.5), Estimates=estimates)
    # 19 mW gives 2.99 at 10 mm, and 20 mW gives 3.15. Powers are rounded to whole mW, so it ends at 19.5 mW.
    assert result.headroom["db"].tolist()[1] == 3.9


def test_the_highest_gain_keeps_the_field_strength_within_its_limit(tmp_path):
    result = run(tmp_path, **radio(2450, 200, 1000, 3), settings=V2 | {"Regulator": "EU"}, write=True)
    # (61 V/m × 0.2 m)² / 30 is 4.961 W.
    assert result.estimates["max_gain_dbi"][0] == pytest.approx(6.956, abs=5e-4)
    sheet = shown(result.output)["Estimate workings"]
    assert 6.95 in (cell.value for row in sheet.iter_rows() for cell in row)
    assert any("safe side" in text for text in texts(sheet))

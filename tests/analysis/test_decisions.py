"""A reason is given for what the engineer saw, and lapses when that changes."""

import pytest

import ter_xl
from tests.helpers import cells_of, edit, message_of, one_row, save, shown, standard

SCANS = ["Condition", "Position", "Transmitter", "Reported SAR (W/kg)"]
ESTIMATES = ["Condition", "Position", "Transmitter", "Method", "Frequency (MHz)", "Separation (mm)", "Power (mW)"]


def retest(*rows, b=0.5):
    scans = [SCANS, ["Body", "Back", "A", 0.8], ["Body", "Back", "B", b]]
    return standard(Measurements=scans, Retest=[SCANS, *(["Body", "Back", *row] for row in rows)])


def wide_device(x_mm):
    peaks = [[*SCANS[:3], "x (mm)", "y (mm)"], ["Body", "Back", "A", x_mm, 0], ["Body", "Back", "B", 260, 0]]
    return standard(one_row(A=1.1, B=1), Peaks=peaks)


def toy(*frequencies_mhz):
    rows = [["Body", "Back", "A", "Exemption", frequency, 5, 100] for frequency in frequencies_mhz]
    return standard(None, ["A"], Estimates=[ESTIMATES, *rows])


CHANGES = {
    "a row is added to the sheet": (retest(["A", 1.15]), retest(["A", 1.15], ["B", 1.9])),
    "the other term rises": (retest(["A", 1.15]), retest(["A", 1.15], b=0.6)),
    "the number falls": (retest(["A", 1.3]), retest(["A", 1.2])),
    "a peak is mistyped": (wide_device(-260), wide_device(2400)),
    "a row in GHz is added": (toy(49.86), toy(49.86, 2.48)),
}


def row_of(output):
    headings, first = list(shown(output)["Decisions"].values)[:2]
    return dict(zip(headings, first, strict=True))


def put(output, heading, text):
    def change(workbook):
        sheet = workbook["Decisions"]
        sheet.cell(2, [cell.value for cell in sheet[1]].index(heading) + 1).value = text

    return edit(output, change)


@pytest.fixture
def source(tmp_path):
    return tmp_path / "d.xlsx"


def decided(source, sheets):
    """The results workbook, with a reason typed into it."""
    first = ter_xl.run(save(source, sheets))
    assert first.verdict == "incomplete"
    return put(first.output, "Reason", "Seen in the log.")


@pytest.mark.parametrize("change", CHANGES)
def test_a_decision_is_taken_over_and_lapses_when_its_basis_changes(source, change):
    before, after = CHANGES[change]
    output = decided(source, before)
    assert ter_xl.run(source, save=False).verdict == "pass"
    held = ter_xl.run(source)
    assert (held.verdict, cells_of(held, "backup")) == ("pass", [])
    for path in (save(source, after), output, source):
        lapsed = ter_xl.run(path)
        assert (lapsed.verdict, lapsed.doubts["decided"].tolist()) == ("incomplete", [False])
        assert 'The decision "Seen in the log." has lapsed' in lapsed.problems["message"][0]
        assert (row_of(output)["Reason"], cells_of(lapsed, "backup")) == ("Seen in the log.", [])
    assert ter_xl.run(save(source, before)).verdict == "pass"


def test_a_decision_holds_when_rows_move_and_its_total_falls(source):
    decided(source, retest(["A", 1.3], ["B", 0.1]))
    assert ter_xl.run(save(source, retest(["B", 0.1], ["A", 1.3], b=0.4))).verdict == "pass"


@pytest.mark.parametrize("run_output", [False, True])
@pytest.mark.parametrize(("heading", "text"), [("Reason", "Still the prototype."), ("Basis", None)])
def test_a_lapsed_decision_is_renewed_as_the_message_says(source, heading, text, run_output):
    output = decided(source, retest(["A", 1.15]))
    ter_xl.run(save(source, retest(["A", 1.25])))
    put(output, heading, text)
    assert ter_xl.run(output if run_output else source).verdict == "pass"
    assert row_of(output)["Basis"].startswith("Stricter total 1.0938,")
    assert ter_xl.run(save(source, retest(["A", 1.35]))).verdict == "incomplete"


def with_reason(sheets, reason):
    return sheets | {"Decisions": [["Doubt", "Reason"], ["sheet:retest", reason]]}


def test_a_decision_with_no_basis_holds_and_is_given_todays(source):
    first = ter_xl.run(save(source, with_reason(retest(["A", 1.15]), "Prototype.")))
    assert (first.verdict, row_of(first.output)["Basis"][:22]) == ("pass", "Stricter total 1.0313,")
    lapsed = ter_xl.run(save(source, with_reason(retest(["A", 1.9]), "Prototype.")))
    assert "given for a stricter total of 1.031" in message_of(lapsed, "unread-values")
    renewed = ter_xl.run(save(source, with_reason(retest(["A", 1.9]), "Another prototype.")))
    assert (renewed.verdict, cells_of(renewed, "backup")) == ("pass", [])


def test_a_reason_that_is_deleted_in_the_source_does_not_come_back(source):
    ter_xl.run(save(source, with_reason(retest(["A", 1.15]), "Prototype.")))
    assert ter_xl.run(save(source, retest(["A", 1.15]))).verdict == "incomplete"


def test_a_reason_that_gives_way_to_the_sources_is_backed_up(source):
    decided(source, retest(["A", 1.15]))
    result = ter_xl.run(save(source, with_reason(retest(["A", 1.15]), "Prototype.")))
    assert row_of(result.output)["Reason"] == "Prototype."
    assert "the reason for sheet:retest" in message_of(result, "backup")


def test_other_words_on_the_sheet_are_backed_up(source):
    output = decided(source, retest(["A", 1.15]))
    edit(output, lambda workbook: workbook["Decisions"].cell(2, 7, "Ask the applicant."))
    assert len(cells_of(ter_xl.run(source), "backup")) == 1


def test_the_users_own_words_under_basis_stay(source):
    sheets = retest(["A", 1.15]) | {"Decisions": [["Doubt", "Reason", "Basis"], ["sheet:retest", "Old.", "Mail"]]}
    output = ter_xl.run(ter_xl.run(save(source, sheets)).output).output
    assert row_of(output)["Basis"].split("\n")[0] == "Mail"
    assert row_of(output)["Basis"].count("Stricter total") == 1


def test_the_decisions_of_another_device_are_not_taken_over(source):
    def device(fcc_id):
        return retest(["A", 1.15]) | {"Device": [["Setting", "Value"], ["FCC ID", fcc_id]]}

    decided(source, device("ONE"))
    result = ter_xl.run(save(source, device("TWO")))
    assert (result.verdict, len(cells_of(result, "backup"))) == ("incomplete", 1)

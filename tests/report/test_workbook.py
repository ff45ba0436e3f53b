"""The results workbook: its formulas, marks and printing, and running it again."""

import datetime
import random
import re
import shutil

import openpyxl
import pytest
from openpyxl.chart import BarChart, Reference
from openpyxl.comments import Comment
from openpyxl.styles import Font
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.formula import ArrayFormula
from openpyxl.worksheet.table import Table

import ter_xl
from tests.analysis import test_derived as derived
from tests.devices import Device
from tests.helpers import (
    PART0_SAMPLE,
    PLANE_HEADINGS,
    ROOT,
    SCAN_HEADINGS,
    bold_numbers,
    cells_of,
    edit,
    message_of,
    office,
    one_row,
    run,
    save,
    shown,
    standard,
    texts,
)


def recalculated(paths, folder):
    """openpyxl drops the cached values, so LibreOffice must really calculate."""
    (folder / "bare").mkdir()
    bare = [edit(shutil.copy(path, folder / "bare" / f"{n}.xlsx"), lambda _: None) for n, path in enumerate(paths)]
    return [shown(path) for path in office(bare, "xlsx", folder)]


def awkward(guidance, rounding):
    """Every kind of entry, in every kind of unit, some of it typed as text."""
    estimates = [
        ["Body", "Back", "E", "Exemption", 2450, 12.4, "4,4 mW", 1],
        ["Body", "Top", "E", "Exemption", 900, 80, 90],
        ["Limb", "Back", "E", "Exemption", 5800, 3, 2],
        ["Body", "Left", "A", "Exemption", 2450, 30, 9],
        *(
            [c, p, "F", "MPE", mhz, 250, 20, 2]
            for c, p, mhz in (("Body", "Back", 824), ("Body", "Top", 13.56), ("Limb", "Back", 2450))
        ),
        ["Body", "Left", "F", "Exemption", 900, 450, 100, 2],
    ]
    return standard(
        [
            ["Condition", "Position", "A (W/kg)", "B (ratio)", "P (mW/cm²)", "M (W/kg)"],
            ["Body", "Back", "0,4523", "<0.01", 0.1, 0.3],
            ["Body", "Back", 0.3, None, None, None],
            ["Body", "Top", "*", "0.2*", "-", "-"],
            ["Limb", "Back", 3.1, 0.7, None, None],
        ],
        ["K + E + W", "M + F + X", "A + B"],
        [
            ["M", "Sum of", "A; S"],
            ["W", "Worst of", "B; P; A + P"],
            ["K", "Block for each", "A; P; M"],
            ["X", "Column for each", "S; B + S"],
        ],
        {
            "Guidance": guidance,
            "Rounding": rounding,
            "Untested positions": "Worst position",
            "PD limit": 9,
            "SAR 1g limit": 1.55,
        },
        Measurements=[
            [*SCAN_HEADINGS, "Duty cycle (%)", "Max duty cycle (%)", "Other factor", "Reported SAR (W/kg)"],
            ["Body", "Back", "S", 0.123, "20.13", 21, "1:1.58", 83.3, 1.0234],
            ["Body", "Back", "A", 0.4, 20, "20 ± 1", None, None, None, 0.504],
            ["Body", "Top", "S", None, None, None, None, None, None, 0.1],
            ["Limb", "Back", "S", 0.2],
        ],
        Power_Density=[
            PLANE_HEADINGS,
            ["P", "Worst", 2, 2.2, 2.1, 0.75],
            ["P", "Back", 2, None, None, None, 0.333, 1.7],
        ],
        Estimates=[derived.ESTIMATE_HEADINGS, *estimates],
        Peaks=[
            ["Condition", "Position", "Transmitter", "x (cm)", "y (mm)"],
            ["Limb", "Back", "A", 1, 2],
            ["Limb", "Back", "B", "9,5", 200],
        ],
    )


def test_every_formula_agrees_with_its_cached_value(tmp_path, sample_results):
    inputs = [awkward(guidance, rounding) for guidance in ("D01", "D04") for rounding in ("Exact", "As displayed")]
    inputs += [Device(random.Random(seed)).sheets() for seed in range(6)]
    outputs = [result.output for result in sample_results.values()]
    outputs += [ter_xl.run(save(tmp_path / f"in{n}.xlsx", sheets)).output for n, sheets in enumerate(inputs)]
    outputs += [
        ter_xl.characterize(p, tmp_path).output
        for p in (PART0_SAMPLE, ter_xl.new(tmp_path / "p", example=True, part0=True))
    ]
    outputs += [
        ter_xl.convert(path, tmp_path / "labs").output for path in (ROOT / "tests" / "lab_workbooks").glob("2*")
    ]
    compared = 0
    for path, theirs in zip(outputs, recalculated(outputs, tmp_path), strict=True):
        cached = shown(path)
        for sheet in openpyxl.load_workbook(path):
            for cell in (cell for row in sheet.iter_rows() for cell in row if cell.data_type == "f"):
                ours = cached[sheet.title][cell.coordinate].value
                assert ours is not None
                assert theirs[sheet.title][cell.coordinate].value == pytest.approx(ours, abs=1e-9), (
                    path.name,
                    cell,
                    cell.value,
                )
                compared += 1
    assert compared > 10_000


def test_an_edit_flows_through_and_raises_the_banner(tmp_path):
    output = run(tmp_path, [*one_row(A=0.4, B=0.4), ["Body", "Top", 0.1, "-"]], write=True).output
    changes = [
        ("Values", "C2", 0.8),
        ("Values", "D2", None),
        ("Values", "B2", "Left"),
        ("Values", "A4", "Body"),
        ("Values", "E1", "C (W/kg)"),
        ("Combinations", "A2", "B + A"),
        ("Values", "G9", "my own remark"),
    ]
    edited = []
    for number, (sheet, address, value) in enumerate(changes):
        workbook = openpyxl.load_workbook(output)
        workbook[sheet][address] = value
        workbook.save(tmp_path / f"edit{number}.xlsx")
        edited.append(tmp_path / f"edit{number}.xlsx")
    books = recalculated(edited, tmp_path)
    assert [book["Summary"]["A2"].value.startswith("OUT OF DATE") for book in books] == [True] * 6 + [False]
    assert bold_numbers(books[0]["Body"]) == bold_numbers(books[0]["Summary"]) == [0.75]
    assert "#N/A" in texts(books[1]["Summary"])


def test_the_layout_and_marks_of_a_filing(sample_results):
    workbook = shown(sample_results["A3LSMG977U"].output)
    assert workbook.sheetnames[:4] == ["Summary", "Head", "Body-worn", "Hotspot"]
    assert [bold_numbers(workbook[name]) for name in workbook.sheetnames[1:4]] == [[0.741, 0.741], [0.958], [0.991]]
    sheet = workbook["Hotspot"]
    assert {"1+2+9", "Applicable limit", "mW/cm²", "Reported value", "Ratio to limit"} <= set(texts(sheet))
    starred = [cell for row in sheet.iter_rows() for cell in row if '"*"' in cell.number_format]
    assert (len(starred), {cell.font.color.rgb for cell in starred}) == (60, {"FF0038D8"})
    assert (sheet.page_setup.orientation, sheet.print_title_rows) == ("landscape", "$1:$6")
    assert ("A3LSMG977U" in sheet.oddFooter.left.text, sheet.oddFooter.right.text) == (True, "Page &P of &N")


def test_a_groups_chosen_member_is_bold(tmp_path):
    result = run(tmp_path, one_row(A=0.4, B=0.8, C=0.8), ["G"], [["G", "Worst of", "A; B; C"]], write=True)
    assert bold_numbers(shown(result.output)["Body groups"]) == [0.8, 0.5, 0.8, 0.5]


def test_the_users_text_stays_text(tmp_path):
    nasty = ["=1+1", "{=A1}", "<r>x</r>", "R&D &P", "mailto:a", "头部 'x'!"]

    def as_text(book):
        for cell in (cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.data_type == "f"):
            cell.data_type = "s"

    values = [["Condition", "Position", "A (W/kg)"], *([f"Body [{'x' * 30}]/{text}", text, 0.1] for text in nasty)]
    sheets = standard(values, ["A"], settings={"FCC ID": "R&D &P"}, Notes=[["Note"], *([text] for text in nasty)])
    workbook = openpyxl.load_workbook(ter_xl.run(edit(save(tmp_path / "d.xlsx", sheets), as_text)).output)
    for text, sheet in zip(nasty, workbook.worksheets[1:], strict=False):
        assert (sheet["A7"].value, sheet["A7"].data_type) == (text, "s")
        assert len(sheet.title) <= 31
    assert [(cell.value, cell.data_type) for cell in workbook["Notes"]["A"][1:]] == [(text, "s") for text in nasty]
    assert "R&&D &&P" in workbook["Summary"].oddFooter.left.text


def test_the_same_input_gives_the_same_bytes(tmp_path, sample_results):
    first = sample_results["C3K-00002101"]
    again = ter_xl.run(first.file, tmp_path, pdf=True, docx=True)
    assert [path.read_bytes() for path in (again.output, *again.exhibits)] == [
        p.read_bytes() for p in (first.output, *first.exhibits)
    ]


def test_the_template_teaches_itself(tmp_path):
    workbook = openpyxl.load_workbook(ter_xl.new(tmp_path / "t.xlsx"))
    assert workbook.sheetnames[:3] == ["Instructions", "Values", "Combinations"]
    for sheet in workbook.worksheets[1:-1]:
        assert sheet.freeze_panes
        assert all(cell.comment for cell in sheet[1] if cell.value not in (None, "What it does"))
    values = workbook["Values"]
    lists = {
        str(rule.sqref)[0]: rule.formula1 for rule in values.data_validations.dataValidation if rule.type == "list"
    }
    assert lists == {"A": "list_Condition", "C": "list_Position"}
    assert values.column_dimensions["C"].number_format == "@"
    values["E1"], values["F1"] = "LTE (W/kg)", "n261 (W/m²)"
    values.append(["Hotspot", None, "Edge 7", 10, 0.8, 2])
    workbook["Combinations"].append(["LTE + n261"])
    workbook.save(tmp_path / "t.xlsx")
    result = ter_xl.run(tmp_path / "t.xlsx")
    assert (result.worst["ter"], result.problems.empty) == (0.7, True)
    assert len(openpyxl.load_workbook(result.output)["Values"].data_validations.dataValidation) == 5


def files(folder):
    return sorted(path.name for path in folder.iterdir())


def test_running_the_output_again_keeps_all_that_was_typed(tmp_path):
    def work_on(book):
        book["Values"]["C2"], book["Values"]["F2"] = 0.8, "checked"
        book["Values"]["C2"].comment = Comment("re-measured", "lab")
        own = book.create_sheet("Head")
        for row in (["Item", "Count"], ["=Values!C2*2", 3], [datetime.datetime(2026, 3, 4), True]):
            own.append(row)
        own["A1"].font, own["D1"] = Font(bold=True, color="FF0000"), ArrayFormula("D1", "=SUM(B2:B3*2)")
        own.add_table(Table(displayName="Stock", ref="A1:B3"))
        own["A6"], own["A6"].hyperlink = '="see [1]: "&B2', "scans/plot12.pdf"
        own.merge_cells("A5:B5")
        own["A5"].value, own["A5"].hyperlink = "see", "https://example.com/"
        book.defined_names["Twice"] = DefinedName("Twice", attr_text="Head!$A$2")

    output = edit(
        run(tmp_path, one_row("Head", A=0.4, B=0.4), write=True).output.rename(tmp_path / "x_TER.xlsx"),
        lambda b: setattr(b["Head"], "title", "Old"),
    )
    original = edit(output, work_on)
    for _ in range(2):
        result = ter_xl.run(original)
        workbook = openpyxl.load_workbook(output)
        own = workbook["Head"]
        assert (result.output, result.worst["sum_sar"]) == (output, 1.2)
        assert (workbook["Values"]["F2"].value, workbook["Values"]["C2"].comment.text) == ("checked", "re-measured")
        assert (own["A2"].value, own["A3"].value, own["B3"].value) == (
            "=Values!C2*2",
            datetime.datetime(2026, 3, 4),
            True,
        )
        assert (own["A1"].font.b, own["D1"].value.text, list(own.tables)) == (True, "=SUM(B2:B3*2)", ["Stock"])
        assert (own["A5"].hyperlink.target, "Twice" in workbook.defined_names) == ("https://example.com/", True)
        assert (own["A6"].value, own["A6"].hyperlink.target.replace("\\", "/")) == (
            '="see [1]: "&B2',
            "scans/plot12.pdf",
        )
        assert bold_numbers(shown(output)["Head (2)"]) == [0.75]


def test_the_usual_cycles_make_no_backup(tmp_path):
    for value in (0.1, 0.2):
        output = run(tmp_path, one_row(A=value, B=0.4), write=True).output
    original = (tmp_path / "device.xlsx").read_bytes()
    assert ter_xl.run(edit(output, lambda book: book["Values"].cell(2, 3, 0.3))).worst["sum_sar"] == 0.7
    assert files(tmp_path) == ["device.xlsx", "device_TER.xlsx"]
    assert (tmp_path / "device.xlsx").read_bytes() == original


def test_saving_in_libreoffice_is_no_edit(tmp_path, sample_results):
    for path in office([result.output for result in sample_results.values()], "xlsx", tmp_path):
        assert message_of(ter_xl.run(path), "backup") == ""


def add_chart(book):
    chart = BarChart()
    chart.add_data(Reference(book["Values"], 3, 2))
    book["Values"].add_chart(chart)


@pytest.mark.parametrize(
    ("change", "rerun"),
    [
        (lambda book: book["Body"].cell(30, 1, "my remark"), "device_TER.xlsx"),
        (lambda book: book["Body"].cell(7, 3, "=0.5*2"), "device_TER.xlsx"),
        (lambda book: setattr(book["Summary"]["A1"], "comment", Comment("why?", "lab")), "device_TER.xlsx"),
        (add_chart, "device_TER.xlsx"),
        (lambda book: book["Values"].cell(2, 3, 0.3), "device.xlsx"),
        (lambda book: book.remove(book["ter-xl record"]), "device.xlsx"),
    ],
)
def test_what_would_be_lost_is_backed_up_first(tmp_path, change, rerun):
    output = edit(run(tmp_path, one_row(A=0.4, B=0.4), write=True).output, change)
    before = output.read_bytes()
    assert "device_TER.backup-1.xlsx" in message_of(ter_xl.run(tmp_path / rerun), "backup")
    assert (tmp_path / "device_TER.backup-1.xlsx").read_bytes() == before


def test_edits_that_were_run_in_place_survive_a_run_of_the_original(tmp_path):
    output = run(tmp_path, one_row(A=0.4, B=0.4), write=True).output
    ter_xl.run(edit(output, lambda book: book["Values"].cell(2, 3, 0.3)))
    ter_xl.run(tmp_path / "device.xlsx")
    assert shown(tmp_path / "device_TER.backup-1.xlsx")["Values"]["C2"].value == 0.3


def test_an_input_that_is_only_named_like_an_output_is_not_changed(tmp_path):
    path = save(tmp_path / "mine_TER.xlsx", standard(one_row(A=0.4, B=0.4)))
    before = path.read_bytes()
    assert (ter_xl.run(path).output.name, path.read_bytes()) == ("mine_TER_TER.xlsx", before)


def test_results_that_were_not_refreshed_are_pointed_out(tmp_path):
    path = save(tmp_path / "device.xlsx", standard(one_row(A=0.4, B=0.4)))
    ter_xl.run(path, pdf=True, docx=True)
    assert ter_xl.run(path).problems.empty
    assert len(cells_of(run(tmp_path, one_row(A=1.4, B=0.4), write=True), "stale-output")) == 2
    assert "device_TER.xlsx" in message_of(run(tmp_path, one_row(A="?", B=0.4), write=True), "stale-output")


def test_only_functions_of_excel_2007(tmp_path):
    output = ter_xl.run(save(tmp_path / "d.xlsx", awkward("D04", "As displayed"))).output
    cells = [cell for sheet in openpyxl.load_workbook(output) for row in sheet.iter_rows() for cell in row]
    used = {name for cell in cells if cell.data_type == "f" for name in re.findall(r"([A-Z][A-Z0-9.]+)\(", cell.value)}
    known = "ABS COUNT COUNTA IF IFERROR INT ISNUMBER ISTEXT LOG10 MAX MIN NA PI ROUND ROUNDUP SQRT SUM SUMPRODUCT"
    assert {"SUM", "LOG10"} <= used <= set(known.split())

"""A formula's result counts only if it rests on something typed. LibreOffice calculates the workbooks."""

import re

import openpyxl
import pytest
import xlsxwriter
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.formula import ArrayFormula
from openpyxl.worksheet.table import Table

import ter_xl
from ter_xl.files import open_book
from tests.helpers import cells_of, edit, message_of, office, one_row, save, standard
from tests.sheets.test_reading import repack

SCANS = [
    ["Position", "Gap", "SAR", "Later", "Factor"],
    ["Back", 0, 0.9, None, 1.2],
    ["Front", 0, None, None, 1.2],
    ["Top", 5, 0, None, 1],
    ["Left", 5, "TBD", None, 1],
    ["Right", 10, "-", None, 1],
    ["Bottom", 10, "=C3", None, 1],
]
# In each, {0} is a row of Scans and {1} its position.
FORMS = [
    "=Scans!C{0}",
    "=+Scans!$C${0}*Scans!E{0}",
    "=ROUND(Scans!C{0}*10^((23-22.5)/10),Scans!B6)",
    "=Scans!C{0}/1.6+Scans!D{0}",
    "=MAX(Scans!C{0}:D{0})",
    "=SUM(Scans!C{0}:D{0})",
    "=MAX(Scans!C{0},0.001)",
    "=10^(Scans!C{0}/10)",
    "=MIN(Scans!C{0}*1,Scans!E{0})",
    '=VLOOKUP("{1}",Scans!A:E,3,FALSE)',
    '=VLOOKUP("{1}*",Scans!A2:E7,3,0)',
    '=HLOOKUP("sar",Scans!A1:E7,{0},0)',
    '=INDEX(Scans!C2:C7,MATCH("{1}",Scans!A2:A7,0))',
    '=SUMIF(Scans!A2:A7,"{1}",Scans!C2:C7)',
    '=SUMIFS(Scans!C2:C7,Scans!A2:A7,"{1}",Scans!B2:B7,"<=10")',
    '=_xlfn.MAXIFS(Scans!C:C,Scans!A:A,"{1}")',
    '=SUMPRODUCT(--(Scans!A2:A7="{1}"),Scans!C2:C7)',
    '{{=MAX(IF(Scans!A2:A7="{1}",Scans!C2:C7))}}',
    '=IF(Scans!C{0}="",0,Scans!C{0})',
    "=IF(ISNUMBER(Scans!C{0}),Scans!C{0},0)",
    "=IFERROR(Scans!C{0}*Scans!E{0},0)",
    '=INDIRECT("Scans!C"&{0})',
    "=OFFSET(Scans!C1,{0}-1,0)",
    "=INDEX(Results,{0}-1)",
    "=INDEX(Log[SAR],{0}-1)",
]
SOUND = [form.format(row, SCANS[row - 1][0]) for form in FORMS for row in (2, 4)] + [
    "=0*1",
    "=Scans!E2-Scans!E3",
    "=10*LOG10(Scans!E4)",
    "=ROUND(Scans!C2/10000,3)",
    '=IF(Scans!A2="Back",0,10)',
    '=IF(Scans!A2="Back",0,Scans!D2)',
    '=IF(Scans!C3="",100,Scans!C3)',
    '=IF(Scans!C3="","",Scans!C3)',
    '=IF(Scans!C3="",Scans!C4,Scans!C3)',
    "=IF(ISNUMBER(Scans!C6),Scans!C6,0)",
    "=MAX(Scans!C3:C6)",
    "=VLOOKUP(7,Scans!B2:E7,4)-1",
    "=MEDIAN(Scans!E2:E7)",
]
# A blank, and a formula that reads one.
HOLLOW = [form.format(row, SCANS[row - 1][0]) for form in FORMS for row in (3, 7)] + [
    '=IFERROR(VLOOKUP("Edge 1",Scans!A:E,3,0),0)',
    '=SUMIF(Scans!A2:A7,"Edge*",Scans!C2:C7)',
    "=MAX(Scans!C5:D5)",
    "=IF(ISNUMBER(Scans!C5),Scans!C5,0)",
    "=SUMSQ(Scans!D2:D7)",
]


def workbook_of(path, formulas):
    def complete(book):
        book.defined_names["Results"] = DefinedName("Results", attr_text="Scans!$C$2:$C$7")
        book["Scans"].add_table(Table(displayName="Log", ref="A1:E7"))
        for (cell,) in book["Values"].iter_rows():
            if cell.value.startswith("{"):
                cell.value = ArrayFormula(cell.coordinate, cell.value[1:-1])

    return edit(save(path, {"Values": [[formula] for formula in formulas], "Scans": SCANS}), complete)


def faulty(path, formulas):
    rows = open_book(path).grids[0].rows
    return [formula for row, formula in enumerate(formulas) if row in rows and rows[row][0].fault]


@pytest.fixture(scope="module")
def calculated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("formulas")
    return office([workbook_of(folder / "all.xlsx", SOUND + HOLLOW)], "xlsx", folder / "office")[0]


def test_a_result_from_blanks_is_refused_and_a_sound_one_is_not(calculated):
    assert faulty(calculated, SOUND + HOLLOW) == HOLLOW


def by_hand(_, content):
    return re.sub(rb"<calcPr", b'<calcPr calcMode="manual" calcOnSave="0"', content)


def test_a_workbook_that_is_calculated_by_hand_is_checked_against_its_own_cells(calculated, tmp_path):
    path = tmp_path / "manual.xlsx"
    path.write_bytes(calculated.read_bytes())
    unchecked = "=MEDIAN(Scans!E2:E7)"
    assert faulty(repack(path, by_hand), SOUND) == [unchecked]
    repack(path, lambda name, content: content.replace(b"<v>0.9</v>", b"<v>1.4</v>") if "sheet2" in name else content)
    changed = {form.format(2, "Back") for form in FORMS}
    assert set(faulty(path, SOUND)) == {*changed, unchecked}


@pytest.mark.parametrize("form", ["xls", "ods"])
def test_in_other_kinds_of_file(tmp_path, form):
    # These files' names and tables are not looked up, and Excel 97 had no SUMIFS.
    sound, hollow = ([f for f in found if not re.search(r"Results|Log\[|IFS|IFERROR", f)] for found in (SOUND, HOLLOW))
    (path,) = office([workbook_of(tmp_path / "all.xlsx", sound + hollow)], form, tmp_path)
    assert faulty(path, sound + hollow) == hollow


def device(path, write, scans=(), calculation="auto"):
    """With the results that Excel would have saved."""
    with xlsxwriter.Workbook(path) as workbook:
        workbook.set_calc_mode(calculation)
        workbook.calc_on_load = False
        values = [*one_row(A=1.0, B=None), ["Body", "Front", 1.0]]
        for name, rows in standard(values, Scans=scans).items():
            sheet = workbook.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        workbook.worksheets()[0].write("D3", 0.1)
        write(workbook.worksheets()[0])
    return path


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("=Scans!B2", "blank"),
        ('=_xlfn.XLOOKUP("Front",Scans!A1:A2,Scans!B1:B2)', "blank"),
        ('=_xlfn.XLOOKUP("Edge",Scans!A1:A2,Scans!B1:B2,0)', "not found"),
        ("=[1]Scans!B1", "cannot be traced"),
        ("=D2", "cannot be traced"),
    ],
)
def test_the_cell_is_named(tmp_path, formula, words):
    result = ter_xl.run(device(tmp_path / "d.xlsx", lambda s: s.write("D2", formula), [["Back", 0], ["Front"]]))
    assert (result.verdict, cells_of(result, "cell-error")) == ("error", ["Values!D2"])
    assert words in message_of(result, "cell-error")


def test_a_zero_that_spilled_from_a_blank(tmp_path):
    def spill(sheet):
        sheet.write_dynamic_array_formula("D2:D3", "=Scans!A1:A2", None, 0.3)

    assert cells_of(ter_xl.run(device(tmp_path / "d.xlsx", spill, [[0.3]])), "cell-error") == ["Values!D3"]
    assert ter_xl.run(device(tmp_path / "d.xlsx", spill, [[0.3], [0]])).verdict == "pass"


@pytest.mark.parametrize("calculation", ["manual", "auto"])
def test_a_result_that_is_out_of_date(tmp_path, calculation):
    def result(source):
        return ter_xl.run(
            device(
                tmp_path / "d.xlsx", lambda s: s.write_formula("D2", "=Scans!A1", None, 0.3), [[source]], calculation
            )
        )

    assert result(0.3).problems.empty
    assert cells_of(result(0.9), "cell-error") == ["Values!D2"]
    assert "Automatic" in message_of(result(0.9), "cell-error")


def test_a_zero_in_the_users_own_column_is_no_matter(tmp_path):
    def own(sheet):
        sheet.write_row("D2", [0.2, None, "=Scans!A9"])
        sheet.write("F1", "My note")

    result = ter_xl.run(device(tmp_path / "d.xlsx", own))
    assert (result.problems.empty, ter_xl.run(result.output).problems.empty) == (True, True)
    assert openpyxl.load_workbook(result.output, data_only=True)["Values"]["F2"].value == 0


def test_a_long_log_of_honest_zeros(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "d.xlsx") as workbook:
        workbook.calc_on_load = False
        sheet = workbook.add_worksheet()
        for row in range(2500):
            sheet.write_row(row, 0, [f"Scan {row}", 0, f"=VLOOKUP(A{row + 1},A:B,2,FALSE)"])
    assert {cells[2].value for cells in open_book(tmp_path / "d.xlsx").grids[0].rows.values()} == {0}

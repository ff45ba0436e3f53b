"""What a workbook holds besides its values is written again, or else backed up and named."""

import io
import re
import shutil
import tempfile
import zipfile
from pathlib import Path
from xml.sax.saxutils import escape

import openpyxl
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st
from openpyxl.formatting.rule import CellIsRule
from openpyxl.styles import PatternFill
from openpyxl.worksheet.datavalidation import DataValidation
from PIL import Image

import ter_xl
from ter_xl.files import open_book
from ter_xl.part0.example import EXAMPLE as PART0_EXAMPLE
from ter_xl.report.xlsx.workbook import render_book
from tests.helpers import cells_of, edit, message_of, office, one_row, save, shared, shown, standard
from tests.sheets.test_reading import with_raised_text


def test_grouped_rows_and_columns_are_kept(tmp_path):
    def fold(book):
        book["Values"].column_dimensions.group("F", "H", hidden=True)
        book["Values"].column_dimensions["I"].collapsed = True
        book["Values"].row_dimensions.group(5, 6, outline_level=2)

    output = ter_xl.run(edit(save(tmp_path / "d.xlsx", standard(one_row(A=0.4, B=0.4))), fold)).output
    sheet = openpyxl.load_workbook(output)["Values"]
    folded = sheet.column_dimensions["F"]
    assert (folded.max, folded.outlineLevel, folded.hidden, sheet.column_dimensions["I"].collapsed) == (
        8,
        1,
        True,
        True,
    )
    assert [sheet.row_dimensions[row].outlineLevel for row in (4, 5, 6)] == [0, 2, 2]


def repack(path, changes):
    """`changes` has, by the name of a part, its new content or a text and what replaces it."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    for name, change in changes.items():
        assert isinstance(change, str) or change[0].encode() in parts[name]
        parts[name] = change.encode() if isinstance(change, str) else parts[name].replace(*map(str.encode, change), 1)
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


def part(path, name):
    with zipfile.ZipFile(path) as archive:
        return archive.read(name).decode()


def with_own_sheet(path, fill, part0=False):
    """A device, and after it the sheet Mine."""
    with xlsxwriter.Workbook(path) as workbook:
        workbook.calc_on_load = False
        for name, rows in (part0_sheets() if part0 else standard(one_row(A=0.4, B=0.4))).items():
            sheet = workbook.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        fill(workbook, workbook.add_worksheet("Mine"))
    return path


def part0_sheets():
    sheets = {}
    for name, rows in PART0_EXAMPLE.items():
        headings = list(dict.fromkeys(heading for row in rows for heading in row))
        sheets[name] = [headings, *([row.get(heading) for heading in headings] for row in rows)]
    return sheets | {"Device": [["Setting", "Value"], *PART0_EXAMPLE["Device"][0].items()]}


def own_xml(path):
    return part(path, f"xl/worksheets/sheet{openpyxl.load_workbook(path).sheetnames.index('Mine') + 1}.xml")


def daily_features(workbook, sheet):
    lowered, red = workbook.add_format({"font_script": 2}), workbook.add_format({"bg_color": "#FFC7CE"})
    sheet.write_rich_string("A1", "P", lowered, "limit", " & <more>")
    sheet.write("B1", 0.5, workbook.add_format({"locked": False, "underline": 2, "pattern": 4, "shrink": True}))
    sheet.insert_checkbox("C1", True)
    columns = [{"header": "dBm", "total_string": "Max"}, {"header": "mW", "formula": "=10^([@dBm]/10)"}]
    sheet.add_table("A3:B6", {"name": "Powers", "data": [[1], [2]], "columns": columns, "total_row": True})
    sheet.write_dynamic_array_formula("F1:F2", "=_xlfn._xlws.SORT(A4:A5)", None, 1)
    sheet.conditional_format("A4:A5", {"type": "cell", "criteria": ">", "value": 1.6, "format": red})
    sheet.conditional_format("B4:B5", {"type": "data_bar", "data_bar_2010": True})
    sheet.add_sparkline("D4", {"range": "A4:A5"})
    sheet.data_validation("D1", {"validate": "list", "source": ["a", "b"], "input_message": "Pick one"})
    sheet.write_column("H1", ["Band", "a", "b"])
    sheet.autofilter("H1:H3")
    sheet.filter_column_list("H", ["a"])
    sheet.set_paper(9)
    sheet.set_portrait()
    sheet.set_print_scale(80)
    sheet.set_margins(left=1.5)
    sheet.set_header("&CR&&D lab")
    sheet.set_footer("&LDraft")
    sheet.print_area("A1:H9")
    sheet.repeat_rows(0)
    sheet.set_h_pagebreaks([7])
    sheet.outline_settings(symbols_below=False)
    sheet.set_zoom(85)
    sheet.protect("secret")
    workbook.set_properties({"author": "The lab", "subject": "Phone"})
    workbook.set_custom_property("MSIP_Label_1_Name", "Confidential")


@pytest.mark.filterwarnings("ignore:.*extension is not supported")
@pytest.mark.parametrize("command", [ter_xl.run, ter_xl.characterize])
def test_what_engineers_use_daily_is_kept_run_after_run(tmp_path, command):
    source = with_own_sheet(tmp_path / "d.xlsx", daily_features, command is ter_xl.characterize)
    first = command(source)
    before = command(first.output).output.read_bytes()
    again = command(first.output)
    assert {"backup", "not-copied"}.isdisjoint([*first.problems["code"], *again.problems["code"]])
    assert again.output.read_bytes() == before
    theirs, ours = (openpyxl.load_workbook(path, rich_text=True) for path in (source, again.output))
    for name in (
        *("page_margins", "page_setup", "print_area", "print_titles", "row_breaks"),
        *("auto_filter", "protection", "data_validations", "sheet_properties"),
    ):
        assert getattr(ours["Mine"], name) == getattr(theirs["Mine"], name)
    sheet = ours["Mine"]
    assert (sheet.oddHeader.center.text, sheet.oddFooter.left.text) == ("R&&D lab", "Draft")
    assert (str(sheet["A1"].value), sheet["A1"].value[1].font.vertAlign) == ("Plimit & <more>", "subscript")
    cell = sheet["B1"]
    assert (cell.protection.locked, cell.font.u, cell.fill.patternType) == (False, "double", "lightGray")
    rule = sheet.conditional_formatting["A4:A5"][0]
    assert (rule.formula, rule.dxf.fill.bgColor.rgb) == (["1.6"], "FFFFC7CE")
    assert sheet.tables["Powers"].tableColumns == theirs["Mine"].tables["Powers"].tableColumns
    assert (sheet.sheet_view.zoomScale, ours.properties.creator) == (85, "The lab")
    assert ours.custom_doc_props["MSIP_Label_1_Name"].value == "Confidential"
    assert all(text in own_xml(again.output) for text in ("<x14:sparkline>", "<x14:dataBar", 'cm="1"'))
    assert "xfComplement" in part(again.output, "xl/styles.xml")


X14 = 'xmlns:x14="http://schemas.microsoft.com/office/spreadsheetml/2009/9/main"'
XM = 'xmlns:xm="http://schemas.microsoft.com/office/excel/2006/main"'
MINE = "xl/worksheets/sheet3.xml"


def dropdown(source):
    rule = (
        f'<x14:dataValidation type="list"><x14:formula1><xm:f>{source}</xm:f></x14:formula1><xm:sqref>E2:E9</xm:sqref>'
    )
    rules = f'<x14:dataValidations count="1" {XM}>{rule}</x14:dataValidation></x14:dataValidations>'
    extension = f'<ext uri="{{CCE6A557-97BC-4b89-ADB6-D9C93CAAB3DF}}" {X14}>{rules}</ext>'
    return {MINE: ("</worksheet>", f"<extLst>{extension}</extLst></worksheet>")}


def test_a_dropdown_that_lists_another_sheet(tmp_path):
    result = ter_xl.run(repack(with_own_sheet(tmp_path / "d.xlsx", lambda *_: None), dropdown("Values!$A$2:$A$4")))
    (saved,) = office([ter_xl.run(result.output).output], "xlsx", tmp_path / "office")
    (rule,) = openpyxl.load_workbook(saved)["Mine"].data_validations.dataValidation
    assert (result.problems.empty, rule.formula1, rule.sqref) == (True, "Values!$A$2:$A$4", "E2:E9")


def picture():
    stream = io.BytesIO()
    Image.new("RGB", (4, 4)).save(stream, "png")
    return {"image_data": stream}


def logo(_, sheet):
    sheet.set_header("&L&G", {"image_left": "logo.png", "image_data_left": picture()["image_data"]})


def relation(kind, target):
    return "</Relationships>", f'<Relationship Id="rId99" Type="http://x/{kind}" Target="{target}"/></Relationships>'


@pytest.mark.parametrize(
    ("fill", "changes", "words"),
    [
        (lambda _, sheet: sheet.embed_image("A1", "a.png", picture()), {}, "in a cell on the sheet Mine"),
        (lambda _, sheet: sheet.insert_image("A1", "a.png", picture()), {}, "a picture or shape on the sheet Mine"),
        (lambda _, sheet: sheet.insert_button("A1", {}), {}, "a control on the sheet Mine"),
        (logo, {}, "a logo in the header or footer on the sheet Mine"),
        (None, {MINE: ("<pageMargins", "<scenarios/><pageMargins")}, '"scenarios" on the sheet Mine'),
        (None, {MINE: ("</worksheet>", f"<extLst><ext {X14}><x14:novelty/></ext></extLst></worksheet>")}, "novelty"),
        (None, {"xl/workbook.xml": ("<bookViews", '<workbookProtection lockStructure="1"/><bookViews')}, "protection"),
        (None, {"xl/new.xml": "<a/>", "xl/_rels/workbook.xml.rels": relation("novelty", "new.xml")}, "xl/new.xml"),
        (None, {"notes/mine.txt": "pointed to by nothing"}, "notes/mine.txt"),
    ],
)
def test_whatever_is_not_known_to_be_kept_is_backed_up_and_named(tmp_path, fill, changes, words):
    def as_results(workbook, sheet):
        workbook.add_worksheet("ter-xl record").write("A1", "Written by ter-xl for its next run. Inputs edited since:")
        if fill:
            fill(workbook, sheet)

    path = repack(with_own_sheet(tmp_path / "d_TER.xlsx", as_results), changes)
    before = path.read_bytes()
    assert words in message_of(ter_xl.run(path, tmp_path / "elsewhere"), "not-copied")
    assert words in message_of(ter_xl.run(path), "backup")
    assert (tmp_path / "d_TER.backup-1.xlsx").read_bytes() == before
    assert ter_xl.run(path).problems.empty


def test_what_excel_and_sharepoint_add_by_themselves_makes_no_backup(tmp_path):
    output = ter_xl.run(save(tmp_path / "d.xlsx", standard(one_row(A=0.4, B=0.4)))).output
    label = '<labelList xmlns="http://schemas.microsoft.com/office/2020/mipLabelMetadata"/>'
    for listing, kind, target, name in (
        ("xl/_rels/workbook.xml.rels", "calcChain", "calcChain.xml", "xl/calcChain.xml"),
        ("xl/_rels/workbook.xml.rels", "person", "persons/person.xml", "xl/persons/person.xml"),
        ("xl/worksheets/_rels/sheet1.xml.rels", "printerSettings", "../printer.bin", "xl/printer.bin"),
        ("xl/_rels/workbook.xml.rels", "customXml", "../customXml/item1.xml", "customXml/item1.xml"),
        ("_rels/.rels", "classificationlabels", "docMetadata/LabelInfo.xml", "docMetadata/LabelInfo.xml"),
    ):
        repack(output, {listing: relation(kind, target), name: label})
    repack(output, {"[trash]/0000.dat": "", "xl/worksheets/sheet2.xml": ("<pageMargins", "<phoneticPr/><pageMargins")})
    assert ter_xl.run(output).problems.empty
    assert part(output, "docMetadata/LabelInfo.xml") == part(output, "customXml/item1.xml") == label
    assert "docMetadata/LabelInfo.xml" in part(output, "_rels/.rels")
    assert "a sensitivity label" in message_of(ter_xl.run(tmp_path / "d.xlsx"), "backup")


@pytest.mark.parametrize("name", ["extensions", "google-sheets", "last-cell", "strict-ooxml", "uncached-formula"])
def test_plain_files_of_other_programs_hold_nothing_unknown(name):
    assert open_book(shared(f"reader_files/{name}.xlsx")).extras == set()


def test_a_save_in_libreoffice_is_no_reason_for_a_backup_of_either_file(tmp_path):
    commands = {ter_xl.run: False, ter_xl.characterize: True}
    sources = {run: ter_xl.new(tmp_path / f"d{part0:d}", example=True, part0=part0) for run, part0 in commands.items()}
    saved = office([run(source).output for run, source in sources.items()], "xlsx", tmp_path / "office")
    for (run, source), path in zip(sources.items(), saved, strict=True):
        shutil.copy(path, tmp_path)
        assert message_of(run(source), "backup") == message_of(run(path), "backup") == ""


ADDITIONS = {
    "a cell colour": lambda sheet: setattr(sheet["A1"], "fill", PatternFill("solid", fgColor="FFFF00")),
    "conditional formatting": lambda sheet: sheet.conditional_formatting.add("C7", CellIsRule("equal", ["1"])),
    "a dropdown": lambda sheet: sheet.add_data_validation(DataValidation("list", '"a,b"', sqref="A9")),
    "a page header or footer": lambda sheet: setattr(sheet.oddHeader.center, "text", "Draft"),
    "page setup": lambda sheet: setattr(sheet.page_setup, "orientation", "portrait"),
    "grouping": lambda sheet: sheet.row_dimensions.group(3, 4),
}


@pytest.mark.parametrize("what", ADDITIONS)
def test_formatting_that_a_run_would_undo_is_backed_up(tmp_path, what):
    source = save(tmp_path / "d.xlsx", standard(one_row(A=0.4, B=0.4)))
    output = edit(ter_xl.run(source).output, lambda book: [ADDITIONS[what](book[name]) for name in ("Body", "Values")])
    assert f"It holds {what} on the sheet Body, which" in message_of(ter_xl.run(output), "backup")
    assert f"It holds {what} on the sheet Values, which" in message_of(ter_xl.run(source), "backup")


def test_our_own_footer_follows_the_device(tmp_path):
    source = save(tmp_path / "d.xlsx", standard(one_row(A=0.4, B=0.4), settings={"FCC ID": "OLD-1"}))

    def change(book):
        book["Device"]["B2"], book["Values"].oddHeader.left.text = "NEW-2", "Draft"

    result = ter_xl.run(edit(ter_xl.run(source).output, change))
    sheet = openpyxl.load_workbook(result.output)["Values"]
    assert (result.problems.empty, sheet.oddHeader.left.text, sheet.oddFooter.left.text) == (
        True,
        "Draft",
        "FCC ID: NEW-2",
    )


def test_nothing_is_left_that_needs_another_workbook(tmp_path):
    def fill(workbook, sheet):
        workbook.define_name("Bands", "=OFFSET([1]Lists!$A$1,0,0,9,1)")
        workbook.define_name("Twice", "=2*SUM(bands)")
        workbook.define_name("Own", "=Mine!$A$2")
        sheet.write_formula("A1", "=Twice+1", None, 7)
        sheet.write_formula("A2", '="Bands [1]"', None, "Bands [1]")
        sheet.data_validation("B1", {"validate": "list", "source": "=Bands"})
        sheet.conditional_format("A1", {"type": "formula", "criteria": "=A1>Twice", "format": workbook.add_format()})

    result = ter_xl.run(repack(with_own_sheet(tmp_path / "d.xlsx", fill), dropdown("[1]Lists!$A$1:$A$4")))
    book = openpyxl.load_workbook(result.output)
    assert (list(book.defined_names), book["Mine"]["A1"].value, book["Mine"]["A2"].value) == (
        ["Own"],
        7,
        '="Bands [1]"',
    )
    assert not re.search("dataValidation|conditionalFormatting|extLst", own_xml(result.output))
    assert "a name that needs another workbook" in message_of(result, "not-copied")


def test_dates_in_a_local_format_keep_it(tmp_path):
    def fill(workbook, sheet):
        for row, number in enumerate((14, 22, 31, 58)):
            sheet.write(row, 0, 46024, workbook.add_format({"num_format": number}))

    output = ter_xl.run(with_own_sheet(tmp_path / "d.xlsx", fill)).output
    cells = openpyxl.load_workbook(output)["Mine"]["A"]
    assert [cell._style.numFmtId for cell in cells] == [14, 22, 31, 58]
    assert own_xml(output).count("<v>46024") == 4


TEXTS = st.text(st.sampled_from(" \n\t\r<&>\"'=_x0041#N/A头\x01"), min_size=1, max_size=8) | st.sampled_from(
    ["_x0041_", "_x005F_", "#N/A", "<r><t>a</t></r>"]
)
NUMBERS = st.floats(-1e15, 1e15).map(lambda number: float(f"{number:.15g}"))
RESULTS = st.one_of(NUMBERS, TEXTS, st.booleans(), st.sampled_from(["", 0.0, "#DIV/0!"]))
KINDS = ("constant", "formula", "to a blank", "uncalculated", "array", "spill", "date", "time", "rich")


def cell_xml(address, result, formula=""):
    """As Excel writes the result of a formula."""
    if isinstance(result, str):
        text = re.sub("[\x01\r]|_(?=x[0-9A-F]{4}_)", lambda found: f"_x{ord(found[0]):04X}_", escape(result))
        return f'<c r="{address}" t="{"e" if result == "#DIV/0!" else "str"}">{formula}<v>{text}</v></c>'
    kind = "b" if isinstance(result, bool) else "n"
    return f'<c r="{address}" t="{kind}">{formula}<v>{result + 0}</v></c>'


@given(st.lists(st.tuples(st.sampled_from(KINDS), RESULTS, RESULTS, TEXTS), min_size=1, max_size=8))
def test_the_outputs_input_sheets_read_exactly_as_the_inputs_did(entries):
    rows = []
    for row, (kind, first, second, text) in enumerate(entries, 11):
        array = f'<f t="array" ref="F{row}:G{row}">IF(Mine!A1:B1="","",Mine!A1:B1)</f>'
        run = f'<t xml:space="preserve">{re.sub("[^ -~]", "_x000D_", escape(text))}</t>'
        cells = {
            "constant": cell_xml(f"F{row}", text if first == "" else first),
            "formula": cell_xml(f"F{row}", first, '<f>LOOKUP(1,Mine!A1:A2)&amp;"&lt;"</f>'),
            "to a blank": cell_xml(f"F{row}", 0.0, "<f>Mine!A1</f>"),
            "uncalculated": f'<c r="F{row}"><f>Mine!A1</f></c>',
            "array": cell_xml(f"F{row}", first, array) + cell_xml(f"G{row}", second),
            "spill": cell_xml(f"F{row}", first, array).replace(" t=", ' cm="1" t=', 1) + cell_xml(f"G{row}", second),
            "date": f'<c r="F{row}" s="1"><v>{46024 + row / 4}</v></c>',
            "time": f'<c r="F{row}" s="1"><f>1/4</f><v>0.25</v></c>',
            "rich": f'<c r="F{row}" t="inlineStr"><is><r>{run}</r><r><rPr><b/></rPr>{run}</r></is></c>',
        }
        rows.append(f'<row r="{row}">{cells[kind]}</row>')

    def read(path):
        grid = next(grid for grid in open_book(path).grids if grid.name == "Values")
        cells = {(row, col): cell for row, cells in grid.rows.items() for col, cell in cells.items()}
        found = {at: (repr(c.value), c.fault, c.cached, c.formula, c.number_format, c.rich) for at, c in cells.items()}
        return found, grid.layout.arrays, grid.layout.spills

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "d.xlsx"
        with_own_sheet(path, lambda book, sheet: sheet.write("D4", 1, book.add_format({"num_format": 58})))
        repack(path, {"xl/worksheets/sheet1.xml": ("</sheetData>", f"{''.join(rows)}</sheetData>")})
        written = Path(folder) / "written.xlsx"
        written.write_bytes(render_book(open_book(path), "The title"))
        assert read(written) == read(path)
        if output := ter_xl.run(path).output:
            assert read(output) == read(path)


def with_spilled_blank(tmp_path):
    source = save(tmp_path / "d.xlsx", standard([*one_row(A=1.2, B=7), ["Body", "Front", 0.5, 8]], Mine=[[0.3]]))
    array = '<f t="array" ref="D2:D3">IF(Mine!A1:A2="","",Mine!A1:A2)</f><v>0.3</v>'
    repack(source, {"xl/worksheets/sheet1.xml": ("<v>7</v>", array)})
    return repack(source, {"xl/worksheets/sheet1.xml": ('t="n"><v>8</v>', 't="str"><v></v>')})


def test_a_blank_that_spilled_is_missing_both_times(tmp_path):
    first = ter_xl.run(with_spilled_blank(tmp_path))
    assert cells_of(first, "missing-value") == cells_of(ter_xl.run(first.output), "missing-value") == ["Values!D3"]


def test_neither_a_spilled_blank_nor_raised_text_raises_the_banner(tmp_path):
    outputs = [
        ter_xl.run(path).output for path in (with_spilled_blank(tmp_path), with_raised_text(tmp_path / "r.xlsx"))
    ]
    for output in outputs:
        # Without their cached values, LibreOffice must calculate the record and the banner.
        count = len(shown(output).sheetnames)
        names = "xl/worksheets/sheet1.xml", f"xl/worksheets/sheet{count}.xml"
        repack(output, {name: re.sub(r"</f><v>[^<]*</v>", "</f>", part(output, name)) for name in names})
    for saved in office(outputs, "xlsx", tmp_path / "office"):
        assert shown(saved)["Summary"]["A2"].value.startswith("Up to date")

"""Files as people type and save them. The traps that could silently lower a total are all here."""

import datetime
import re
import struct
import zipfile

import openpyxl
import pytest
import xlsxwriter
import xlwt

import ter_xl
from ter_xl import sizes
from ter_xl.files import open_book
from ter_xl.sheets.faults import CellError
from ter_xl.sheets.grid import Cell, Source
from ter_xl.sheets.numbers import read_number, split_unit
from tests.helpers import (
    ROOT,
    SAMPLES,
    SCAN_HEADINGS,
    cells_of,
    edit,
    message_of,
    office,
    one_row,
    run,
    save,
    shared,
    standard,
)

HERE = Source("Sheet", 0, 0)


def repack(path, change):
    with zipfile.ZipFile(path) as archive:
        parts = {name: change(name, archive.read(name)) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


def device(tmp_path, **cells):
    return save(tmp_path / "device.xlsx", standard(one_row(**cells)))


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("0,452", "W/kg", 0.452),
        ("1,132", "W/kg", 1.132),
        (" 0.452 W/Kg", "W/kg", 0.452),
        (".5 mW/g", "W/kg", 0.5),
        ("10mm", "mm", 10),
        ("1 cm", "mm", 10),
        ("2 480", "MHz", 2480),
        ("2\u00a0480 ㎒", "MHz", 2480),
        ("2.4 GHz", "MHz", 2400),
        ("0.5 mW/cm^2", "W/m²", 5),
        ("3 ㎽", "mW", 3),
        ("20 dBm", "mW", 100),
        ("–5", "dBm", -5),
        ("-5 ± 1", "dBm", -4),
        ("1.234,5", "mW", 1234.5),
        ("1,234.5", "mW", 1234.5),
        ("99,3 %", "%", 99.3),
        ("1/4", "%", 25),
        ("1e-3", "W/kg", 0.001),
    ],
)
def test_numbers_as_people_type_them(text, unit, value):
    assert read_number(Cell(text), HERE, unit, upper=True).value == pytest.approx(value)


@pytest.mark.parametrize(
    ("value", "unit"),
    [
        ("2,480", "MHz"),
        ("0.4 W/m²", "W/kg"),
        ("0.4 0.5", "W/kg"),
        ("0.4-0.5", "W/kg"),
        (">1", "W/kg"),
        ("nan", "W/kg"),
        ("1e999", "W/kg"),
        (True, "W/kg"),
        ("20 ± 1", "dBm"),
    ],
)
def test_what_is_ambiguous_is_refused(value, unit):
    with pytest.raises(CellError):
        read_number(Cell(value), HERE, unit)


@pytest.mark.parametrize("heading", ["n261 (W/m²)", "n261 [w/m2]", "n261 W/m^2", "n261(W / m ²)", "n261, W/m2"])
def test_spellings_of_a_unit(heading):
    assert split_unit(heading) == ("n261", "W/m²")


def test_a_formula_that_was_never_calculated(tmp_path):
    result = run(tmp_path, one_row(A=0.5, B="=0.6+0.6"))
    assert cells_of(result, "cell-error") == ["Values!D2"]
    assert "recalculate" in message_of(result, "cell-error")


def scripted(path, cached, asks_to_recalculate=True):
    with xlsxwriter.Workbook(path) as workbook:
        workbook.calc_on_load = asks_to_recalculate
        for name, rows in standard(one_row(A=0.5, B=None)).items():
            sheet = workbook.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        workbook.worksheets()[0].write_formula("D2", f"={cached}*1", None, cached)
    return path


def test_a_scripts_cached_zero_is_distrusted_but_our_own_output_reruns(tmp_path):
    assert cells_of(ter_xl.run(scripted(tmp_path / "a.xlsx", 0)), "cell-error") == ["Values!D2"]
    assert ter_xl.run(scripted(tmp_path / "b.xlsx", 0.3)).worst["sum_sar"] == 0.8
    output = ter_xl.run(scripted(tmp_path / "c.xlsx", 0, asks_to_recalculate=False)).output
    assert ter_xl.run(output).verdict == "pass"
    assert openpyxl.load_workbook(output)["Values"]["D2"].value == "=0*1"


@pytest.mark.parametrize("error", ["#REF!", "#DIV/0!", "#N/A"])
def test_an_error_cell_is_not_blank(tmp_path, error):
    scans = [[*SCAN_HEADINGS, "Duty cycle (%)"], ["Body", "Back", "A", 0.5, 20, 20, error]]
    assert cells_of(run(tmp_path, None, ["A"], Measurements=scans), "cell-error") == ["Measurements!G2"]


def test_addresses_stay_true_below_titles_and_empty_rows(tmp_path):
    headings, row = one_row(A=0.5, B="x")
    result = run(tmp_path, [[], [None, "Values"], [], [None, None, *headings], [], [None, None, *row]])
    assert cells_of(result, "bad-value") == ["Values!F6"]


def test_units_may_have_a_row_of_their_own(tmp_path):
    values = [
        ["Condition", "Position", "Gap", "A", "B"],
        [None, None, "cm", "W/kg", "(W/m2)"],
        ["Body", "Back", 1, 0.8, 2],
    ]
    result = run(tmp_path, values)
    assert (result.worst["ter"], result.worst["distance_mm"], result.problems.empty) == (0.7, 10, True)


def test_a_wrong_dimension_drops_no_row(tmp_path):
    path = save(tmp_path / "wps.xlsx", standard([*one_row(A=0.1, B=0.1), ["Body", "Top", 1.0, 1.0]]))
    repack(path, lambda _, content: re.sub(rb'<dimension ref="[^"]*"', b'<dimension ref="A1:D2"', content))
    assert ter_xl.run(path).verdict == "exceeds"


def test_merges_are_filled_and_labels_repeated_but_never_a_value(tmp_path):
    rows = [["Condition", "Position", "Distance (mm)", "A (W/kg)", "B (W/kg)"], ["Body", "Back", 5, 0.1, 0.2]]
    path = save(tmp_path / "d.xlsx", standard([*rows, [None, "Top", None, 0.3], [None, "Left", None, 0.4]]))
    totals = ter_xl.run(edit(path, lambda book: book["Values"].merge_cells("E2:E3"))).to_dict()["totals"]
    assert [(t["condition"], t["distance_mm"], t["sum_sar"]) for t in totals] == [
        ("Body", 5, 0.3),
        ("Body", 5, 0.5),
        ("Body", 5, None),
    ]


def test_names_that_pandas_would_take_for_missing(tmp_path):
    values = [
        ["Condition", "Case", "Position", "NA (W/kg)", "None (W/kg)"],
        ["Body", "null", "nan", 1, 1],
        ["Head", None, "Cheek", 0.1, "N/A"],
    ]
    assert run(tmp_path, values, ["NA + None"]).totals["sum_sar"].tolist() == [2, 0.1]


def percent_scan(tmp_path):
    path = save(
        tmp_path / "percent.xlsx",
        standard(
            None,
            ["A"],
            Measurements=[
                [*SCAN_HEADINGS, "Duty cycle (%)", "Max duty cycle (%)"],
                ["Body", "Back", "A", 0.5, 20, 20, 50, 1],
            ],
        ),
    )
    return edit(path, lambda book: setattr(book["Measurements"]["H2"], "number_format", "0%"))


def test_a_cell_shown_as_100_percent(tmp_path):
    assert ter_xl.run(percent_scan(tmp_path)).worst["sum_sar"] == 1


def test_what_excel_made_a_date_of_is_named(tmp_path):
    values = [
        ["Condition", "Case", "Position", "A (W/kg)"],
        ["Body", datetime.date(2026, 1, 2), "Back", datetime.time(1, 2)],
    ]
    result = run(tmp_path, values, ["A"])
    assert cells_of(result, "bad-value") == ["Values!B2", "Values!D2"]
    assert "Text" in message_of(result, "bad-value")


def test_hidden_rows_count_and_are_mentioned(tmp_path):
    path = save(tmp_path / "d.xlsx", standard([*one_row(A=0.1, B=0.1), ["Body", "Top", 1.0, 1.0]]))
    result = ter_xl.run(edit(path, lambda book: setattr(book["Values"].row_dimensions[3], "hidden", True)))
    assert (result.verdict, cells_of(result, "hidden")) == ("exceeds", ["Values!A3"])


def test_a_stray_last_cell_is_kept(tmp_path):
    path = edit(device(tmp_path, A=0.1, B=0.1), lambda book: book.create_sheet("Own").cell(1_048_576, 16_384, "stray"))
    own = next(grid for grid in open_book(ter_xl.run(path).output).grids if grid.name == "Own")
    assert own.rows[1_048_575][16_383].value == "stray"


def test_strict_ooxml_and_an_odd_style(tmp_path):
    def strict(_, content):
        return re.sub(
            rb"http://schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006/",
            rb"http://purl.oclc.org/ooxml/\1/",
            content,
        )

    assert ter_xl.run(repack(percent_scan(tmp_path), strict)).worst["sum_sar"] == 1
    odd = repack(
        percent_scan(tmp_path), lambda _, content: content.replace(b'patternType="gray125"', b'patternType="odd"')
    )
    assert ter_xl.run(odd).worst["sum_sar"] == 1


def test_xls_keeps_errors_percentages_and_addresses(tmp_path):
    def result(fill):
        workbook = xlwt.Workbook()
        for name, rows in standard(
            None, ["A"], Measurements=[[], [*SCAN_HEADINGS, "Duty cycle (%)"], ["Body", "Back", "A", 0.5, 20, 20]]
        ).items():
            sheet = workbook.add_sheet(name)
            for row, values in enumerate(rows):
                for col, value in enumerate(values, 1):
                    sheet.write(row, col, value)
        fill(sheet.row(2))
        workbook.save(str(tmp_path / "old.xls"))
        return ter_xl.run(tmp_path / "old.xls")

    assert result(lambda row: row.write(7, 0.5, xlwt.easyxf(num_format_str="0%"))).worst["sum_sar"] == 1
    assert cells_of(result(lambda row: row.set_cell_error(7, "#REF!")), "cell-error") == ["Measurements!H3"]


@pytest.mark.parametrize("form", ["xls", "ods", "xlsx"])
def test_files_saved_by_libreoffice_give_the_same(tmp_path, form, sample_results):
    labs = sorted((ROOT / "tests" / "lab_workbooks").glob("*.xlsx"))
    outputs = [result.output for result in sample_results.values()]
    for paths, command in ((SAMPLES, ter_xl.run), (outputs, ter_xl.run), (labs, ter_xl.convert)):
        for original, saved in zip(paths, office(paths, form, tmp_path), strict=True):
            ours, theirs = (command(path, save=False).to_dict() for path in (original, saved))
            assert (theirs["verdict"], theirs["totals"], theirs["measurements"]) == (
                ours["verdict"],
                ours["totals"],
                ours["measurements"],
            )
    assert len(ter_xl.check(tmp_path / f"2BVCPGC603606-sums.{form}").differences) == 5
    (tmp_path / "in").mkdir()
    percent, broken = office([percent_scan(tmp_path / "in"), device(tmp_path / "in", A=0.1, B="=1/0")], form, tmp_path)
    assert ter_xl.run(percent, save=False).worst["sum_sar"] == 1
    assert cells_of(ter_xl.run(broken, save=False), "cell-error") == ["Values!D2"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252", "cp850"])
@pytest.mark.parametrize(("separator", "decimal"), [(",", "."), (";", ","), ("\t", ",")])
def test_csv_encodings_and_separators(tmp_path, encoding, separator, decimal):
    text = "Hotspot\r\nPosition|LTE (W/kg)|n261 (W/m²)|1+2 TER\r\nBack|0.800|2.500|0.750\r\n"
    (tmp_path / "t.csv").write_bytes(text.replace(".", decimal).replace("|", separator).encode(encoding))
    assert ter_xl.convert(tmp_path / "t.csv", save=False).totals["ter"].tolist() == [0.75]


@pytest.mark.parametrize(
    "content", [b"", b"PK\x03\x04 cut short", b"<html>", b"\xd0\xcf\x11\xe0 no more", b"%PDF-1.4 no more"]
)
@pytest.mark.parametrize("command", [ter_xl.run, ter_xl.convert, ter_xl.check, ter_xl.characterize])
def test_a_damaged_file_gets_a_message(tmp_path, command, content):
    (tmp_path / "bad.xlsx").write_bytes(content)
    assert command(tmp_path / "bad.xlsx").problems["code"].tolist() == ["file-unreadable"]


READER_FILES = {
    "binary.xlsb": 4, "error-cells.xlsx": 7, "extensions.xlsx": 5, "google-sheets.xlsx": 151, "last-cell.xlsx": 1,
    "merged.ods": 3, "merged.xls": 6, "strict-ooxml.xlsx": 76, "uncached-formula.xlsx": 2,
}  # fmt: skip


@pytest.mark.parametrize("name", READER_FILES)
def test_files_of_other_programs_are_read_and_found_empty(tmp_path, name):
    path = shared(f"reader_files/{name}")
    assert sum(len(grid.filled) for grid in open_book(path).grids) == READER_FILES[name]
    assert ter_xl.check(path).verdict == "nothing found"
    for command in (ter_xl.run, ter_xl.convert, ter_xl.characterize):
        assert command(path, tmp_path).problems["code"][0] in ("no-input", "heading")


def test_a_password_is_named():
    assert ter_xl.check(shared("reader_files/password.xlsx")).problems["code"].tolist() == ["file-password"]


def test_too_many_totals_are_refused_before_they_are_expanded(tmp_path):
    cells = {f"T{group}_{member}": 0.01 for group in range(8) for member in range(12)}
    groups = [[f"G{group}", "Column for each", f"T{group}*"] for group in range(8)]
    result = run(tmp_path, one_row(**cells), [" + ".join(name for name, *_ in groups)], groups)
    assert cells_of(result, "too-large") == ["Combinations!A2"]
    assert f"{12**8:,}" in message_of(result, "too-large")


@pytest.mark.parametrize(("limit", "size"), [("ROWS", 20), ("CELLS", 100), ("UNPACKED_BYTES", 10_000), ("VALUES", 50)])
def test_each_size_limit_refuses(tmp_path, monkeypatch, limit, size):
    path = save(tmp_path / "d.xlsx", standard(one_row(A=0.1, B=0.1) + [["Body", f"P{n}", 0.1, 0.1] for n in range(40)]))
    assert ter_xl.run(path, save=False).verdict == "pass"
    monkeypatch.setattr(sizes, "ROWS", 100)
    monkeypatch.setattr(sizes, limit, size)
    assert ter_xl.run(path, save=False).problems["code"].tolist() == ["too-large"]


def with_raised_text(path):
    with xlsxwriter.Workbook(path) as workbook:
        up = workbook.add_format({"font_script": 1})
        values, combinations = workbook.add_worksheet("Values"), workbook.add_worksheet("Combinations")
        values.write_row("A1", ["Condition", "Position", "Distance (mm)"])
        values.write_rich_string("D1", "A (W/m", up, "2", ")")
        values.write_row("A2", ["Body", "Back", None, 2])
        values.write_rich_string("C2", "10", up, "1")
        combinations.write_column("A1", ["Combination", "A"])
    return path


@pytest.mark.parametrize("form", [None, "xls", "ods"])
def test_a_raised_footnote_mark_is_no_digit_and_a_raised_2_stays_a_unit(tmp_path, form):
    path = with_raised_text(tmp_path / "d.xlsx")
    first = ter_xl.run(office([path], form, tmp_path / "office")[0] if form else path)
    for result in (first, ter_xl.run(first.output)):
        assert (result.worst["distance_mm"], result.values["unit"].tolist()) == (10, ["W/m²"])


@pytest.mark.parametrize("number", [27, 31, 32, 56, 58, 71])
def test_a_date_in_an_east_asian_format_is_named(tmp_path, number):
    def as_date(book):
        book["Values"]["B2"] = 46024
        book["Values"]["B2"].number_format = "d-mmm"

    path = edit(device(tmp_path, A=0.1, B=0.1), as_date)
    repack(path, lambda _, content: content.replace(b'numFmtId="16"', b'numFmtId="%d"' % number))
    assert (cells_of(result := ter_xl.run(path), "bad-value"), "date" in message_of(result, "bad-value")) == (
        ["Values!B2"],
        True,
    )


def test_raised_text_local_dates_and_formulas_of_a_binary_workbook(tmp_path):
    def record(kind, data=b""):
        return bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7]) + bytes([len(data)]) + data

    def text(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    fonts = [record(43, struct.pack("<HHHH", 220, 0, 400, script)) for script in (0, 1)]
    styles = [record(47, struct.pack("<HH12x", 0, number)) for number in (0, 58)]
    cells = [
        record(7, struct.pack("<III", 0, 0, 0)),
        record(5, struct.pack("<IId", 1, 1, 46024)),
        record(9, struct.pack("<IId10x", 2, 0, 0)),
        record(9, struct.pack("<IId10x", 3, 0, 0.4)),
    ]
    parts = {
        "xl/_rels/workbook.bin.rels": b'<all><Relationship Id="r" Target="worksheets/s.bin"/></all>',
        "xl/workbook.bin": record(156, bytes(8) + text("r") + text("Values"))
        + record(144)
        + record(157, bytes(24) + b" \0"),
        "xl/styles.bin": b"".join([*fonts, record(617, struct.pack("<I", 2)), *styles, record(618)]),
        "xl/sharedStrings.bin": record(159, struct.pack("<II", 1, 1))
        + record(19, b"\1" + text("101") + struct.pack("<IHH", 1, 2, 1)),
        "xl/worksheets/s.bin": b"".join(
            [record(148, struct.pack("<4I", 0, 0, 0, 3)), record(145), record(0, bytes(17)), *cells, record(146)]
        ),
    }
    with zipfile.ZipFile(tmp_path / "d.xlsb", "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    row = open_book(tmp_path / "d.xlsb").grids[0].rows[0]
    assert [cell.text for cell in row.values()] == ["10¹", "2026-01-02", "untraced", "0.4"]

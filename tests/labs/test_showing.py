"""`--show`, and its workbook as a mapping."""

import shutil

import openpyxl
import pypdfium2
import pytest

import ter_xl
from tests.helpers import ROOT, cli, edit, json_lines, message_of, shared, shown
from tests.labs.tables import differences, lab
from tests.pdfs import save_pdf, table

SCANS = "Messung\nFunk | Lage | Ist | Soll | Wert\n{}"
SUMS = "Summen\nLage | Eins | Zwei | Drei | Alle\n{}"
MPE = "Abstand\nFunk | Kanal | Leistung | Gewinn | Weite | Dichte\n{}"


def show(path, command=ter_xl.check, **options):
    command(path, show=True, **options)
    return path.with_name(f"{path.stem}_reading.xlsx")


def choose(path, **dropdowns):
    """Sets the dropdowns of the first table, as a user would: each to one of the choices that it offers."""

    def change(workbook):
        sheet = workbook.worksheets[1]
        rows = {row[0].value: row for row in sheet.iter_rows()}
        for label, choices in dropdowns.items():
            for cell, choice in zip(rows[label][1:], choices, strict=False):
                (rule,) = (rule for rule in sheet.data_validations.dataValidation if cell.coordinate in rule.sqref)
                ((name, cells),) = workbook.defined_names[rule.formula1.lstrip("=")].destinations
                assert not choice or choice in [offered.value for (offered,) in workbook[name][cells]]
                cell.value = choice or cell.value

    return edit(path, change)


LAYOUTS = {
    "scans": (
        SCANS,
        "LTE | Back | 23.0 | 24.0 | 0.500",
        "UWB | Top | 10.0 | 13.0 | 0.400",
        {
            "Role": ["Transmitter", "Position", "Measured power", "Tune-up limit", "Measured SAR 1g"],
            "Unit": ["", "", "dBm", "dBm", "W/kg"],
            "Condition": ["Hotspot"],
        },
        "0.499",
    ),
    "sums": (
        SUMS,
        "A | 0.400 | 0.200 | 0.100 | 0.700\nB | 0.300 | 0.100 | 0.150 | 0.550",
        "A | 0.800 | 0.320 | 0.160 | 1.280\nB | 0.100 | 0.100 | 0.250 | 0.450",
        {
            "Role": ["Position", *["Value of a transmitter"] * 3, "Total"],
            "Unit": ["", "W/kg", "W/kg", "W/kg", "W/kg"],
            "Condition": ["Body"],
        },
        "0.800",
    ),
    "MPE": (
        MPE,
        "LoRa | 915 | 20.0 | 3.0 | 20 | 0.0397",
        "LoRa | 750 | 27.0 | 3.0 | 20 | 0.1989",
        {
            "Role": ["Transmitter", "Frequency", "Conducted power", "Antenna gain", "Distance", "Power density"],
            "Unit": ["", "MHz", "dBm", "dBi", "cm", "mW/cm²"],
        },
        "0.398",
    ),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_dropdowns_are_enough_to_convert_a_second_file(tmp_path, name):
    text, first, second, dropdowns, total = LAYOUTS[name]
    other = lab(tmp_path, text.format(second).replace("\n", " 2\n", 1), name="second.xlsx", sheet="Other")
    assert ter_xl.convert(other, save=False).verdict == "error"
    mapping = choose(show(lab(tmp_path, text.format(first)), ter_xl.convert), **dropdowns)
    result = ter_xl.convert(other, mapping=mapping, save=False)
    assert (result.verdict, result.worst["shown"]) == ("pass", total), result.problems.to_string()
    # The reading workbook of a run with a mapping is that mapping again.
    again = ter_xl.convert(other, mapping=show(other, mapping=mapping), save=False)
    assert again.totals.equals(result.totals)


@pytest.mark.parametrize(
    ("text", "verdict"),
    [
        ("Lage | Wert (W/kg)\nBack | 0.900\nTop | 0.200", "incomplete"),
        ("Body\nPosition | A (W/kg) | B (W/kg) | A + B\nBack | 0.400 | 0.200 | 0.700", "differs"),
    ],
)
def test_a_table_can_be_passed_over(tmp_path, text, verdict):
    path = lab(tmp_path, text)
    assert ter_xl.check(path).verdict == verdict
    assert ter_xl.check(path, mapping=choose(show(path), Holds=["No results"])).verdict == "nothing found"


@pytest.mark.parametrize("name", ["A3LSMG977U", "2ACCJN042", "2BVCPGC603606-results", "2BVCPGC603606-sums"])
def test_roles_that_are_pinned_as_shown_change_nothing(tmp_path, name):
    path = shutil.copy(ROOT / "tests" / "lab_workbooks" / f"{name}.xlsx", tmp_path / "lab.xlsx")

    def pin(workbook):
        for row in (row for sheet in workbook for row in sheet.iter_rows() if row[0].value == "Holds as read"):
            row[1].value += " (mapped)"

    before, after = ter_xl.check(path), ter_xl.check(path, mapping=edit(show(path), pin))
    assert (after.checked, differences(after), len(after.unread)) == (before.checked, differences(before), 0)


def test_each_difference_is_marked_and_linked(tmp_path):
    path = lab(
        tmp_path,
        "Body\nPosition | A (W/kg) | B (W/kg) | A + B\nBack | 0.400 | 0.200 | 0.700\nTop | 0.100 | 0.100 | 0.200",
    )
    workbook = openpyxl.load_workbook(show(path))
    (row,) = (row for row in workbook["Overview"].iter_rows() if row[0].value == "Sheet1!D3")
    sheet, address = row[0].hyperlink.location.split("!")
    assert (row[1].value, row[2].value, workbook[sheet.strip("'")][address].value) == (0.7, 0.6, "0.700 → 0.600")


def test_changed_dropdowns_are_not_overwritten(tmp_path):
    path = lab(tmp_path, "Lage | Wert (W/kg)\nBack | 0.900")
    choose(show(path), Holds=["No results"])
    show(path)
    assert shown(tmp_path / "lab_reading.backup-1.xlsx").worksheets[1]["B3"].value == "No results"


def test_a_mapping_with_a_mistyped_role_is_refused(tmp_path):
    path = lab(tmp_path, "Lage | Wert (W/kg)\nBack | 0.900")
    mapping = edit(show(path), lambda workbook: workbook.worksheets[1].cell(7, 2, "Postion"))
    assert 'Did you mean "Position"' in message_of(ter_xl.check(path, mapping=mapping), "file-unreadable")
    assert "--show" in message_of(ter_xl.check(path, mapping=path), "file-unreadable")


def test_a_pdf_is_marked(tmp_path):
    (result,) = json_lines(cli("check", shared("exhibits/CHESTER-mpe.pdf"), "--show", "-o", tmp_path, "--json"))
    assert result["shown"] == [str(tmp_path / f"CHESTER-mpe_{ending}") for ending in ("reading.xlsx", "checked.pdf")]
    assert pypdfium2.raw.FPDFPage_GetAnnotCount(pypdfium2.PdfDocument(result["shown"][1])[1]) >= 2


def test_an_unread_table_is_marked_too(tmp_path):
    original = shared("lab_workbooks/2BVCPGC603606-pages.pdf")
    assert ter_xl.check(original, tmp_path, show=True).unread["cell"].tolist() == ["page 1, table 1, row 1, column 2"]
    before, after = (
        [pypdfium2.raw.FPDFPage_GetAnnotCount(page) for page in pypdfium2.PdfDocument(path)]
        for path in (original, tmp_path / f"{original.stem}_checked.pdf")
    )
    # A margin on each page with a table, and a highlight for each place.
    assert [new - old for old, new in zip(before, after, strict=True)] == [1 + 1, 1, 1 + 5]


COVERED = """
Mode | Frequency (MHz) | Measured power (dBm) | Tune-up power (dBm) | Gain (dBi) | Power density (mW/cm²)
WLAN | 2437 | 18.31 | 20.00 | 0.00 | 0.0199
BLE | 2440 | 8.77 | 10.00 | 0.00 | 0.0020
"""


def test_the_reading_workbook_says_each_formula_and_what_is_left(tmp_path):
    ter_xl.check(lab(tmp_path, COVERED), tmp_path, show=True)
    workbook = openpyxl.load_workbook(tmp_path / "lab_reading.xlsx")
    overview = [[cell for cell in row if cell is not None] for row in workbook["Overview"].values]
    formula = "power × gain / (4π × (20 cm)²)"
    assert overview[overview.index(["Recomputed", "Column", "Results", "Formula"]) + 1][1:] == [
        *("Power density (mW/cm²)", 2, formula)
    ]
    left = overview.index(["Left to check by hand", "Column", "Numbers"])
    assert overview[left + 1][1:3] == ["Measured power (dBm)", 2]
    assert [f"= {formula}"] == [
        cell for row in workbook.worksheets[1].values if row[0] == "Recomputed as" for cell in row[1:] if cell
    ]


def test_the_marked_pdf_outlines_what_agrees_and_what_is_left(tmp_path):
    rows = [[cell.strip() for cell in line.split("|")] for line in COVERED.strip().splitlines()]
    ter_xl.check(save_pdf(tmp_path / "r.pdf", table(rows, width=88, size=7)), tmp_path, show=True)
    page = pypdfium2.PdfDocument(tmp_path / "r_checked.pdf")[0]
    bitmap = page.render(scale=4, rev_byteorder=True)

    def colour_under(col):
        x, y = bitmap.get_posconv(page).to_bitmap(50 + 88 * col + 44, 700 - 16 * 2)
        return bitmap.to_numpy()[y, x, :3].tolist()

    assert (colour_under(5), colour_under(2)) == ([0, 150, 60], [0, 110, 230])


def test_a_marked_pdf_that_was_saved_with_comments_is_backed_up(tmp_path):
    rows = [[cell.strip() for cell in line.split("|")] for line in COVERED.strip().splitlines()]
    report = save_pdf(tmp_path / "r.pdf", table(rows, width=88, size=7))
    ter_xl.check(report, show=True)
    marked = tmp_path / "r_checked.pdf"
    commented = marked.read_bytes() + b"% A viewer appends what was added.\n%%EOF\n"
    marked.write_bytes(commented)

    assert "backup" in set(ter_xl.check(report, show=True).problems["code"])
    assert (tmp_path / "r_checked.backup-1.pdf").read_bytes() == commented

    save_pdf(report, table(rows[:-1], width=88, size=7))
    assert "backup" not in set(ter_xl.check(report, show=True).problems["code"])

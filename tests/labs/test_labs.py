"""`convert` and `check` on the tables of real filings, and on our own."""

import shutil

import openpyxl
import pytest

import ter_xl
from sample_workbooks.generate import FILINGS, a3ls_tables, bv_scans, filing
from tests.helpers import ROOT, SAMPLES, cells_of, edit, message_of, printed, shared, shown

LABS = ROOT / "tests" / "lab_workbooks"


def test_a3lsmg977u(tmp_path):
    result = ter_xl.convert(LABS / "A3LSMG977U.xlsx", tmp_path)
    published = [text for *_, blocks in a3ls_tables() for *_, totals in blocks for text in totals]
    assert (result.verdict, sorted(result.totals["shown"])) == ("pass", sorted(published))
    assert message_of(result, "converted").count("224 of 224") == 1
    assert result.totals.groupby("condition")["distance_mm"].max().dropna().to_dict() == {
        "Body-worn": 15,
        "Hotspot": 10,
    }
    assert ter_xl.run(result.output).totals.equals(result.totals)
    lab, converted = shown(LABS / "A3LSMG977U.xlsx"), shown(result.output)
    sources = [
        row for row in converted["Sources"].iter_rows(min_row=2, values_only=True) if row[0].startswith("Values")
    ]
    assert len(sources) == 4 * (7 + 9 + 6 * 9)
    for ours, _, theirs in sources:
        sheet, address = theirs.split("!")
        assert converted["Values"][ours.split("!")[1]].value == lab[sheet.strip("'")][address].value


def test_2accjn042_and_its_blanks():
    result = ter_xl.convert(LABS / "2ACCJN042.xlsx", save=False)
    tables = ("head", "hotspot", "body-worn", "product-specific")
    assert result.totals["shown"].tolist() == [
        text for name in tables for line in filing(f"2ACCJN042/{name}")[2:] for text in line[7:]
    ]
    assert message_of(result, "assumed").startswith("8 blank cells")


def test_c3k_stays_over_the_limit_without_its_peaks():
    result = ter_xl.convert(LABS / "C3K-00002101.xlsx", save=False)
    assert (result.verdict, result.totals["shown"].tolist()) == (
        "exceeds",
        ["0.895", "1.515", "0.052", "0.292", "0.300"],
    )


def test_the_scans_of_2bvcpgc603606(tmp_path):
    result = ter_xl.convert(LABS / "2BVCPGC603606-results.xlsx", tmp_path)
    assert ter_xl.check(result.output).verdict == "agrees"
    published = [text for mass in ("head", "10g") for _, text in bv_scans(mass)]
    assert [printed(value) for value in result.measurements["reported"]] == published
    assert (result.verdict, len(cells_of(result, "power-states"))) == ("incomplete", 2)


def test_exactly_the_five_wrong_sums():
    path = LABS / "2BVCPGC603606-sums.xlsx"
    wrong = [f"'Product Specific'!G{row}" for row in range(5, 10)]
    differences = ter_xl.check(path).differences
    assert differences["cell"].tolist() == wrong
    assert all("repeated column" in cause for cause in differences["cause"])
    result = ter_xl.convert(path, save=False)
    assert (cells_of(result, "printed-differs"), result.totals["condition"].nunique()) == (wrong, 4)


def test_exactly_the_five_wrong_sums_in_the_pdf():
    result = ter_xl.check(shared("lab_workbooks/2BVCPGC603606-pages.pdf"))
    assert result.differences["printed"].tolist() == [0.47, 2.62, 0.86, 1.12, 1.39]
    assert result.differences["cell"][0] == "page 3, table 1, row 4, column 7"
    # 28 sums, and 38 scans with a factor and a result each. The first table's headings are on a page that is not there.
    assert (result.checked, len(result.unread)) == (28 + 2 * 38, 1)


@pytest.mark.parametrize(
    ("name", "count"),
    [("A3LSMG977U", 224 + 280), ("2ACCJN042", 28), ("C3K-00002101", 4), ("2BVCPGC603606-results", 2 * 312)],
)
def test_a_correct_workbook_gives_no_alarm(name, count):
    result = ter_xl.check(LABS / f"{name}.xlsx")
    assert (result.verdict, result.checked, len(result.unread)) == ("agrees", count, 0)


@pytest.mark.parametrize("titles_on_top", [False, True])
@pytest.mark.parametrize("path", sorted(LABS.glob("*.xlsx")), ids=lambda path: path.stem)
def test_the_workbooks_transposed_with_their_merges(tmp_path, path, titles_on_top):
    turned = openpyxl.Workbook()
    for sheet in shown(path):
        own = turned.create_sheet(sheet.title)
        starts = [row[0].row for row in sheet.iter_rows() if sum(cell.value is not None for cell in row) == 1]

        def place(row, col, starts=starts):
            """Either each table under its title, or the whole sheet on its side."""
            if not titles_on_top:
                return col, row
            table = sum(start <= row for start in starts) - 1
            return (30 * table + 1, 1) if row in starts else (30 * table + 1 + col, row - starts[table])

        for cell in (cell for row in sheet.iter_rows() for cell in row if cell.value is not None):
            own.cell(*place(cell.row, cell.column), cell.value).number_format = cell.number_format
        for merge in sheet.merged_cells.ranges:
            (top, left), (bottom, right) = place(merge.min_row, merge.min_col), place(merge.max_row, merge.max_col)
            own.merge_cells(None, top, left, bottom, right)
    turned.save(tmp_path / "turned.xlsx")

    def outcome(file):
        checked, result = ter_xl.check(file), ter_xl.convert(file, save=False)
        numbers = sorted(result.totals["shown"]), sorted(result.measurements["reported"])
        return checked.checked, len(checked.differences), result.verdict, numbers

    assert outcome(tmp_path / "turned.xlsx") == outcome(path)


def test_a_wrong_ratio_is_found(tmp_path):
    path = edit(shutil.copy(LABS / "A3LSMG977U.xlsx", tmp_path / "a.xlsx"), lambda book: book["D-1"].cell(7, 4, 0.114))
    (difference,) = ter_xl.check(path).to_dict()["differences"]
    assert (difference["cell"], difference["recomputed"]) == ("'D-1'!D7", 0.286)
    assert "divided by 4" in difference["cause"]


SUM_TABLES = {
    "A3LSMG977U/head": ("Head", 28),
    "A3LSMG977U/body-worn": ("Body-worn", 28),
    "A3LSMG977U/hotspot": ("Hotspot", 168),
    "2ACCJN042/head": ("Head", 8),
    "2ACCJN042/hotspot": ("Hotspot", 8),
    "2ACCJN042/body-worn": ("Body-worn", 4),
    "2ACCJN042/product-specific": ("Extremity", 8),
    "ZNFF100VM/phablet-back": ("Phablet", 3),
    "C3K-00002101/antenna-groups": ("Body", 4),
    "C3K-00002101/bluetooth-wlan-on": ("Body", 5),
    "C3K-00002101/bluetooth-wlan-off": ("Body", 5),
    "2BVCPGC603606/sum-head": ("Head", 8),
    "2BVCPGC603606/sum-head-endc": ("Head", 8),
    "2BVCPGC603606/sum-bodyworn-endc": ("Body-worn", 32),
    "2BVCPGC603606/sum-10g-endc": ("Extremity", 6),
}


@pytest.mark.parametrize("name", SUM_TABLES)
def test_sum_tables_as_tsv_given_their_condition(tmp_path, name):
    condition, count = SUM_TABLES[name]
    (tmp_path / "m.toml").write_text(f'conditions."*" = "{condition}"')
    result = ter_xl.convert(shutil.copy(FILINGS / f"{name}.tsv", tmp_path / "t.tsv"), mapping=tmp_path / "m.toml")
    assert result.verdict in ("pass", "exceeds")
    proof = list(shown(result.output)["Proof"].iter_rows(min_row=2, values_only=True))
    assert [row[4] for row in proof] == [row[3] for row in proof]
    assert len(proof) == count


# The files named "all" join several tables, and leave out their duty factors.
ONE_TABLE_EACH = [path for path in sorted(FILINGS.glob("2BVCPGC603606/reported-*.tsv")) if "-all" not in path.stem]


@pytest.mark.parametrize("path", ONE_TABLE_EACH, ids=lambda path: path.stem)
def test_scan_tables_as_tsv(path):
    published = [line[-1] for line in filing(f"2BVCPGC603606/{path.stem}")[1:]]
    assert [printed(value) for value in ter_xl.convert(path, save=False).measurements["reported"]] == published


def test_no_other_table_of_the_filings_raises_an_alarm():
    # The tables of all scans leave out the duty factors, which the rules for further scans do not need.
    tables = [path for path in FILINGS.glob("*/*.tsv") if not path.stem.endswith("-all")]
    verdicts = {f"{path.parent.name}/{path.stem}": ter_xl.check(path).verdict for path in tables}
    misprinted = ["2BFDF-G45PRO/exclusion", "2BVCPGC603606/sum-10g", "CHESTER/mpe"]
    assert sorted(name for name, verdict in verdicts.items() if verdict == "differs") == misprinted
    assert verdicts["2BVCPGC603606/splsr"] == verdicts["C3K-00002101/splsr"] == "agrees"
    assert verdicts["BCG-E8688A/housing"] == "nothing found"


@pytest.mark.parametrize("name", [path.stem for path in SAMPLES])
def test_our_own_tables_check_clean(sample_results, name):
    result = sample_results[name]
    for path in (result.output, *result.exhibits):
        checked = ter_xl.check(path)
        assert checked.verdict == "agrees"
        assert checked.checked > len(result.totals)


@pytest.mark.parametrize("form", [0, 1], ids=["pdf", "docx"])
def test_a_table_continued_over_pages_converts_as_one(sample_results, form):
    result = sample_results["A3LSMG977U"]
    converted = ter_xl.convert(result.exhibits[form], save=False)
    columns = ["condition", "case", "position", "shown"]
    assert sorted(converted.totals[columns].to_numpy().tolist()) == sorted(result.totals[columns].to_numpy().tolist())

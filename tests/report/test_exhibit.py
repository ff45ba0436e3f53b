"""The PDF and the Word exhibit, read back by other libraries."""

import io
import math
import re
import sys
import zipfile
from collections import Counter
from pathlib import Path

import docx
import pdfplumber
import pypdfium2
import pytest
from PIL import Image

import ter_xl
from benchmarks.devices import phone, product
from ter_xl import disk, sizes
from ter_xl.report import plots
from ter_xl.report.exhibit import pdf as pdf_exhibit
from ter_xl.report.exhibit import word as word_exhibit
from ter_xl.report.model import Cell, Dot, Key, Report, Scatter, Section, label, simple_table
from tests.helpers import SAMPLES, SCAN_HEADINGS, message_of, office, one_row, save, standard


def pdf_pages(path):
    with pdfplumber.open(path) as document:
        return [page.extract_text() for page in document.pages]


def word_text(path):
    return "\n".join(paragraph.text for paragraph in docx.Document(path).paragraphs)


def printed_totals(tables):
    """The cells of ratio rows under a heading of column numbers such as 1+2."""
    totals = []
    for rows in tables:
        numbers = next((row for row in rows if any(re.fullmatch(r"\d+(\s?\+\s?\d+)+", cell or "") for cell in row)), [])
        columns = [col for col, cell in enumerate(numbers) if "+" in (cell or "")]
        totals += [row[col].split()[0] for row in rows if "Ratio to limit" in row for col in columns if row[col]]
    return Counter(totals)


def read_back(result):
    pdf, word = result.exhibits
    with pdfplumber.open(pdf) as document:
        ruled = {"snap_tolerance": 1}
        from_pdf = printed_totals(table for page in document.pages for table in page.extract_tables(ruled))
    tables = docx.Document(word).tables
    return from_pdf, printed_totals([[cell.text for cell in row.cells] for row in table.rows] for table in tables)


@pytest.mark.parametrize("name", [path.stem for path in SAMPLES if not path.stem.startswith("CHESTER")])
def test_every_total_reads_back_from_both_files(sample_results, name):
    """A row of dashes has no total. CHESTER's exhibits have a table of their own."""
    totals = sample_results[name].totals
    assert read_back(sample_results[name]) == (Counter(totals["shown"].where(totals["ter"] > 0, "-")),) * 2


def test_twenty_combinations_split_and_stay_legible(tmp_path):
    result = ter_xl.run(phone(tmp_path / "phone.xlsx"), pdf=True, docx=True)
    assert result.totals["combination"].nunique() == 20
    assert read_back(result) == (Counter(result.totals["shown"]),) * 2
    with pdfplumber.open(result.exhibits[0]) as document:
        chars = [char for page in document.pages for char in page.chars]
    assert min(char["size"] for char in chars) > 6.99
    assert max(char["x1"] for char in chars) < 792 - 40


def test_a_table_of_many_terms_is_split_by_columns_with_its_labels(tmp_path):
    cells = {f"Transmitter{number}": 0.01 for number in range(40)}
    result = ter_xl.run(save(tmp_path / "d.xlsx", standard(one_row(**cells), [" + ".join(cells)])), docx=True)
    parts = [table for table in docx.Document(result.exhibits[0]).tables if table.cell(0, 0).text == "Position"]
    assert len(parts) > 1
    assert {table.cell(5, 1).text for table in parts} == {"Ratio to limit"}
    assert parts[-1].rows[5].cells[-1].text == "0.250"


def test_pages_of_the_pdf(sample_results):
    path = sample_results["A3LSMG977U"].exhibits[0]
    pages = pdf_pages(path)
    for number, page in enumerate(pages, 1):
        assert all(
            text in page for text in ("FCC ID: A3LSMG977U", "Portable handset", f"Page {number} of {len(pages)}")
        )
        assert page.count("Reported value") == page.count("Ratio to limit")
        assert "Applicable limit" in page or "Reported value" not in page
    text = "\n".join(pages)
    assert all(part in text for part in ("Table D-1.", "47 CFR 1.1310(c)", "complies", "Blue, starred"))
    assert text.count(f"ter-xl {ter_xl.__version__}") == 1
    with pdfplumber.open(path) as document:
        assert {"Hotspot", "Summary"} <= {title for _, title, *_ in document.doc.get_outlines()}
        assert all("+" in char["fontname"] for char in document.pages[0].chars), "each font is an embedded subset"


def test_word_has_real_tables_and_named_styles(sample_results):
    document = docx.Document(sample_results["A3LSMG977U"].exhibits[1])
    assert {"Title", "Heading 1", "Caption", "Body Text"} <= {paragraph.style.name for paragraph in document.paragraphs}
    assert {table.style.name for table in document.tables} == {"TER Table"}
    hotspot = [table for table in document.tables if table._tbl.xpath(".//w:b/../../w:t[.='0.991']")][-1]
    assert len(hotspot._tbl.xpath(".//w:b")) == 1
    assert len(hotspot._tbl.xpath(".//w:tblHeader")) == 4
    assert len(docx.Document(sample_results["C3K-00002101"].exhibits[1]).inline_shapes) == 1


@pytest.mark.parametrize(("value", "words"), [(None, "Incomplete"), (1.5, "Over the limit")])
def test_no_statement_of_compliance_without_a_pass(tmp_path, value, words):
    pdf, word = ter_xl.run(save(tmp_path / "d.xlsx", standard(one_row(A=0.4, B=value))), pdf=True, docx=True).exhibits
    assert words in pdf_pages(pdf)[0]
    assert words in word_text(word)[:300]
    assert not re.search(r"compli(es|ant|ance)|\bpass", " ".join([*pdf_pages(pdf), word_text(word)]), re.IGNORECASE)


def test_only_what_the_device_needs_and_the_users_text_as_text(tmp_path):
    note = '#set page(x) *b* _i_ $x^2$ <w:t> @a \\ "q" -- // Привет Ωμέγα'
    sheets = standard(
        None,
        ["A"],
        Measurements=[SCAN_HEADINGS, ["Body", "Back", "A", 0.4, 20, 20]],
        Notes=[["Note"], [note], ["头部"]],
    )
    pdf, word = ter_xl.run(save(tmp_path / "d.xlsx", sheets), pdf=True, docx=True).exhibits
    assert "头部" in word_text(word)
    for text in ("\n".join(pdf_pages(pdf)), word_text(word)):
        assert note in text
        assert "Reported SAR" in text
        assert not re.search("SPLSR|Exemption|Reported power density", text)


def test_an_edited_exhibit_is_backed_up_and_an_untouched_one_is_not(tmp_path):
    def again(value):
        return ter_xl.run(save(tmp_path / "d.xlsx", standard(one_row(A=value, B=0.1))), pdf=True, docx=True)

    again(0.1)
    result = again(0.2)
    assert result.problems.empty
    pdf, word = result.exhibits
    document = docx.Document(word)
    document.add_paragraph("Signed")
    document.save(word)
    pdf.write_bytes(pdf.read_bytes() + b"\n% annotated")
    assert "d_TER.backup-1.pdf" in message_of(again(0.3), "backup")
    assert word_text(tmp_path / "d_TER.backup-1.docx").endswith("Signed")


def long_tables(lengths):
    """Each with a legend. A row says its table and its number: 7/12."""
    sections = []
    for number, length in enumerate(lengths, 1):
        table = simple_table("Rows", ["Row"], [[label(f"{number}/{row}")] for row in range(length)])
        table.number = f"C-{number}"
        sections.append(Section("Part", [table, Key(Cell(1.0), f"Legend of {number}.")]))
    return Report("Title", [], "Footer", sections)


@pytest.mark.parametrize("form", ["pdf", "docx"])
def test_a_table_that_goes_over_a_page_says_so_and_leaves_no_single_row(tmp_path, form):
    lengths = [*range(26, 40), 3, 70]
    render = pdf_exhibit.render_pdf if form == "pdf" else word_exhibit.render_word
    path = tmp_path / f"long.{form}"
    path.write_bytes(render(long_tables(lengths), "fingerprint"))
    seen, continued = Counter(), 0
    for page in pdf_pages(path if form == "pdf" else office([path], "pdf", tmp_path)[0]):
        for number, rows in Counter(map(int, re.findall(r"(\d+)/\d+", page))).items():
            assert rows > 1
            assert f"Table C-{number}. Rows{', continued' if seen[number] else ''}\n" in page
            continued += bool(seen[number])
            seen[number] += rows
            if seen[number] == lengths[number - 1]:
                assert f"Legend of {number}." in page
    assert (list(seen.values()), continued > 4) == (lengths, True)


def test_words_captions_are_fields_and_it_needs_no_compatibility_mode():
    document = docx.Document(io.BytesIO(word_exhibit.render_word(long_tables([3, 40]), "fingerprint")))
    captions = [p for p in document.paragraphs if "Caption" in p.style.name]
    assert [(p.text, p._p.xpath(".//w:instrText")[0].text.split()[0]) for p in captions] == [
        ("Table C-1. Rows", "SEQ"),
        ("Table C-2. Rows", "SEQ"),
        ("Table C-2. Rows, continued", "REF"),
    ]
    assert captions[1]._p.xpath("w:bookmarkStart/@w:name")[0] in captions[2]._p.xml
    assert document.settings.element.xpath('.//w:compatSetting[@w:name="compatibilityMode"]/@w:val') == ["15"]


PEAKS = {"LTE": (-80, 100), "WLAN": (90, 5), "NFC": (0, 0), "UWB": (-14, 2)}


def with_peaks(path):
    peaks = [["Condition", "Position", "Transmitter", "x (mm)", "y (mm)"]]
    peaks += [["Body", "Back", name, *at] for name, at in PEAKS.items()]
    return save(path, standard(one_row(LTE=1, WLAN=0.7, NFC=0.02, UWB=0.01), [" + ".join(PEAKS)], Peaks=peaks))


def test_each_label_of_a_plot_is_at_its_own_dot(tmp_path):
    result = ter_xl.run(with_peaks(tmp_path / "d.xlsx"), pdf=True)
    with pdfplumber.open(result.exhibits[0]) as document:
        page = next(page for page in document.pages if "peaks to scale" in page.extract_text())
        dots = sorted((c["x0"] + 2, c["top"] + 2) for c in page.curves if round(c["width"]) == round(c["height"]) == 4)
        words = [w for w in page.extract_words() if w["text"] in PEAKS and w["x0"] > 300 and w["height"] < 8.5]
    names = sorted(PEAKS, key=PEAKS.get)
    assert sorted(word["text"] for word in words) == sorted(PEAKS)
    for word in words:
        gaps = [
            math.hypot(max(word["x0"] - x, x - word["x1"], 0), max(word["top"] - y, y - word["bottom"], 0))
            for x, y in dots
        ]
        assert (names[gaps.index(min(gaps))], min(gaps) < 6) == (word["text"], True)
    with zipfile.ZipFile(result.output) as archive:
        chart = archive.read("xl/charts/chart2.xml").decode()
    series = re.findall(r"<c:ser>.*?<c:v>(.*?)</c:v>.*?</c:ser>", chart)[1:]
    assert series == re.findall(r"<c:dLbl>.*?<a:t>(.*?)</a:t>", chart, re.DOTALL) == list(PEAKS)


def test_only_peaks_whose_dots_overlap_share_a_label():
    dots = [Dot(name, Cell(x_mm), Cell(0.0)) for name, x_mm in (("A", 0.0), ("B", 0.5), ("C", 12.0), ("D", 150.0))]
    labels = plots.labels_of(Scatter("Peaks", dots, (dots[0], dots[3]), ""))
    assert [(found.dot, found.text) for found in labels] == [(0, "A\nB"), (2, "C"), (3, "D")]
    assert labels[0].side == "left"


def test_without_typst_the_pdf_says_why_and_word_still_has_its_plot(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "typst", None)
    result = ter_xl.run(with_peaks(tmp_path / "d.xlsx"), pdf=True, docx=True)
    assert (result.verdict, "Windows on ARM" in message_of(result, "no-pdf")) == ("error", True)
    assert [path.name for path in (result.output, *result.exhibits)] == ["d_TER.xlsx", "d_TER.docx"]
    (image,) = docx.Document(result.exhibits[0]).part.package.image_parts
    colours = {colour for _, colour in Image.open(io.BytesIO(image.blob)).getcolors(100_000)}
    assert {(0xC0, 0, 0), (0x1F, 0x38, 0x64)} <= colours, "the red distance and the navy dots"


def test_an_exhibit_that_was_merely_saved_again_is_not_stale(tmp_path):
    def again(value):
        return ter_xl.run(save(tmp_path / "d.xlsx", standard(one_row(A=value, B=0.1))))

    pdf, word = ter_xl.run(again(0.1).file, pdf=True, docx=True).exhibits
    document = docx.Document(word)
    document.core_properties.keywords = ""
    document.save(word)
    with pypdfium2.PdfDocument(pdf.read_bytes()) as original, pypdfium2.PdfDocument.new() as copy:
        copy.import_pages(original)
        copy.save(pdf)
    assert again(0.1).problems.empty
    assert message_of(again(0.2), "stale-output").count("is out of date") == 2


def test_a_word_file_that_is_locked(tmp_path, monkeypatch):
    def unless_locked(action):
        def call(*paths):
            if word in paths:
                raise PermissionError(13, "The file is being used by another process")
            return action(*paths)

        return call

    (word,) = ter_xl.run(save(tmp_path / "d.xlsx", standard(one_row(A=0.1, B=0.1))), docx=True).exhibits
    monkeypatch.setattr(disk, "_open_shared", unless_locked(disk._open_shared))
    monkeypatch.setattr(Path, "replace", unless_locked(Path.replace))
    monkeypatch.setattr("time.sleep", lambda _: None)
    result = ter_xl.run(tmp_path / "d.xlsx")
    assert (result.verdict, "open in another program" in message_of(result, "stale-output")) == ("pass", True)
    result = ter_xl.run(tmp_path / "d.xlsx", docx=True)
    assert (result.verdict, result.exhibits[0].name) == ("pass", "d_TER.new-1.docx")


def test_an_exhibit_that_is_too_large_is_refused_before_anything_is_saved(tmp_path, monkeypatch):
    monkeypatch.setattr(sizes, "EXHIBIT_CELLS", 20)
    result = ter_xl.run(save(tmp_path / "d.xlsx", standard(one_row(A=0.1, B=0.1))), pdf=True)
    assert (result.verdict, result.output, "without --pdf" in message_of(result, "too-large")) == ("error", None, True)
    assert ter_xl.run(result.file).verdict == "pass"


@pytest.mark.parametrize("rule", ["Column for each", "Block for each"])
def test_its_cells_are_counted_before_any_table_is_made(tmp_path, monkeypatch, rule):
    # 144 totals at each of 3 positions, each with a value and a ratio.
    monkeypatch.setattr(sizes, "EXHIBIT_CELLS", 144 * 3 * 2)
    monkeypatch.delattr("ter_xl.commands.run.Description")
    assert ter_xl.run(product(tmp_path / "d.xlsx", 2, 3, rule), docx=True).problems["code"][0] == "too-large"


def test_in_word_a_long_setting_below_the_title_has_a_line_of_its_own():
    identity = [("FCC ID", "ABC"), ("Model", "A long name " * 8), ("Revision", "B")]
    report = Report("Title", identity, "Footer", [Section("Part", [])])
    document = docx.Document(io.BytesIO(word_exhibit.render_word(report, "fingerprint")))
    assert document.paragraphs[1].text.splitlines() == ["FCC ID: ABC\tRevision: B", f"Model: {'A long name ' * 8}"]


def test_in_word_a_long_table_begins_below_the_last_rows_of_another(tmp_path):
    tables = [section.elements[0] for section in long_tables([38, 70]).sections]
    path = tmp_path / "long.docx"
    path.write_bytes(word_exhibit.render_word(Report("Title", [], "Footer", [Section("Both", tables)]), "fingerprint"))
    pages = pdf_pages(office([path], "pdf", tmp_path)[0])
    (shared,) = [page for page in pages if "Table C-2. Rows\n" in page]
    assert "Table C-1. Rows, continued" in shared

"""An exhibit that a lab signs as its own."""

import re
import zipfile

import docx
import pdfplumber
import pypdfium2
import pytest
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls

import ter_xl
from tests.helpers import PART0_SAMPLE, ROOT, cli, edit, json_lines, message_of, office, one_row, save, standard
from tests.report import letterheads
from tests.report.letterheads import LAB, OLD_REPORT

PHONE = ROOT / "sample_workbooks" / "made-up-phone.xlsx"
SIGNED = {"Report number": "ERL-17", "Revision": "B", "Prepared by": "Test engineer", "Approved by": "Manager"}


def signed(source, folder):
    def fill(workbook):
        rows = {row[0].value: row[1] for row in workbook["Device"].iter_rows()}
        for name, text in SIGNED.items():
            rows[name].value = text

    folder.mkdir(exist_ok=True)
    (folder / "device.xlsx").write_bytes(source.read_bytes())
    return edit(folder / "device.xlsx", fill)


def device(folder):
    return save(folder / "d.xlsx", standard(one_row(A=0.8, B=0.4)))


def pages_of(path):
    """Each page's text, its sides from the shorter, and whether it has a picture."""
    with pdfplumber.open(path) as pdf:
        return [(page.extract_text(), sorted(map(round, page.bbox[2:])), bool(page.images)) for page in pdf.pages]


@pytest.mark.parametrize("form", ["pdf", "docx"])
@pytest.mark.parametrize(
    ("command", "source", "make", "sides"),
    [
        (ter_xl.run, PHONE, letterheads.a4_with_a_table, [595, 842]),
        (ter_xl.run, ROOT / "sample_workbooks" / "CHESTER.xlsx", letterheads.letter, [612, 792]),
        (ter_xl.characterize, PART0_SAMPLE, letterheads.letter, [612, 792]),
    ],
    ids=["TER", "MPE", "Part 0"],
)
def test_every_page_has_the_letterhead_the_number_and_the_revision(tmp_path, form, command, source, make, sides):
    result = command(signed(source, tmp_path), letterhead=make(tmp_path / "lab.docx"), **{form: True})
    (exhibit,) = result.exhibits
    pages = pages_of(exhibit if form == "pdf" else office([exhibit], "pdf", tmp_path)[0])
    for number, (text, own_sides, has_picture) in enumerate(pages, 1):
        assert (own_sides, has_picture) == (sides, True)
        assert (LAB in text, "Report number: ERL-17 | Revision: B" in text) == (True, True)
        assert text.count(f"Page {number} of {len(pages)}") == 1
    opening = "".join(text for text, *_ in pages[:2])
    assert re.search("Prepared by: Test engineer +Signature +Date\nApproved by: Manager +Signature", opening)


def test_the_word_exhibit_keeps_the_lab_s_styles_and_nothing_of_its_old_report(tmp_path):
    letterheads.letter(tmp_path / "letterhead.docx")
    result = ter_xl.run(device(tmp_path), docx=True)
    document = docx.Document(result.exhibits[0])
    assert document.styles["Normal"].font.name == "Times New Roman"
    assert str(document.styles["Heading 1"].font.color.rgb) == "B03020"
    assert OLD_REPORT not in document.element.xml
    assert "Signature" not in document.element.xml


def test_its_text_stays_text_and_nothing_that_it_links_to_is_kept(tmp_path):
    words = '#panic("x") <b>$1</b> *R&D*'
    document = docx.Document(letterheads.letter(tmp_path / "letterhead.docx", words))
    header = document.sections[0].header
    key = header.part.relate_to("file:///elsewhere/logo.png", RELATIONSHIP_TYPE.IMAGE, is_external=True)
    (blip,) = header._element.xpath(".//a:blip")
    blip.attrib.clear()
    blip.set("{http://schemas.openxmlformats.org/officeDocument/2006/relationships}link", key)
    letterheads.field(header.add_paragraph(), 'INCLUDETEXT "elsewhere.docx"')
    key = document.part._settings_part.relate_to("file:///elsewhere/lab.dotm", "x/attachedTemplate", is_external=True)
    document.settings.element.append(parse_xml(f'<w:attachedTemplate {nsdecls("w", "r")} r:id="{key}"/>'))
    document.save(tmp_path / "letterhead.docx")
    pdf, word = ter_xl.run(device(tmp_path), pdf=True, docx=True).exhibits
    assert words in pages_of(pdf)[0][0]
    assert words in docx.Document(word).sections[0].header.paragraphs[0].text
    with zipfile.ZipFile(word) as archive:
        assert [name for name in archive.namelist() if b"elsewhere" in archive.read(name)] == []


def test_a_header_of_the_first_page_alone(tmp_path):
    document = docx.Document(letterheads.letter(tmp_path / "letterhead.docx"))
    document.sections[0].different_first_page_header_footer = True
    document.sections[0].first_page_header.paragraphs[0].text = "Only on the cover"
    document.save(tmp_path / "letterhead.docx")
    pdf, word = ter_xl.run(signed(ROOT / "sample_workbooks" / "CHESTER.xlsx", tmp_path), pdf=True, docx=True).exhibits
    first, second = (text for text, *_ in pages_of(pdf)[:2])
    assert [words in text for words in ("Only on the cover", LAB) for text in (first, second)] == [1, 0, 0, 1]
    assert "ERL-17" in docx.Document(word).sections[0].first_page_footer.paragraphs[0].text


@pytest.mark.parametrize("content", [b"", b"PK\x03\x04 cut short", None])
def test_a_damaged_one_is_an_error_and_the_workbook_is_saved(tmp_path, content):
    if content is not None:
        (tmp_path / "lab.docx").write_bytes(content)
    result = ter_xl.run(device(tmp_path), pdf=True, letterhead=tmp_path / "lab.docx")
    assert (result.verdict, result.output.is_file(), result.exhibits) == ("error", True, [])
    assert "The letterhead lab.docx cannot be used" in message_of(result, "letterhead")
    assert ter_xl.run(device(tmp_path), letterhead=tmp_path / "lab.docx").verdict == "pass"


def test_it_is_no_lab_file_and_the_command_takes_it(tmp_path):
    rows = [["Position", "LTE (W/kg)", "WLAN (W/kg)", "Sum (W/kg)"], ["Back", 0.81, 0.42, 1.23]]
    save(tmp_path / "sums.xlsx", {"Body": rows})
    letterheads.letter(tmp_path / "letterhead.docx")
    other = letterheads.letter(tmp_path / "other.docx", "Another laboratory")
    (line,) = json_lines(cli("convert", tmp_path, "--pdf", "--letterhead", other, "--json"))
    assert line["verdict"] == "pass"
    assert "Another laboratory" in pages_of(tmp_path / "sums_TER.pdf")[0][0]


@pytest.fixture(scope="module")
def phone(tmp_path_factory):
    return ter_xl.run(PHONE, tmp_path_factory.mktemp("phone"), pdf=True, docx=True).exhibits


def test_the_order_is_that_in_which_a_reviewer_reads(phone):
    document = pypdfium2.PdfDocument(phone[0])
    bookmarks = {mark.get_title(): mark.get_dest().get_index() + 1 for mark in document.get_toc()}
    assert list(bookmarks)[:10] == [
        *("Summary", "Method and limits", "Simultaneous transmission", "Head", "Body-worn", "Hotspot", "Extremity"),
        *("Peak separation (SPLSR)", "Assumptions and decisions", "Notes"),
    ]
    assert list(bookmarks)[-2:] == ["Annex D. Groups", "Annex E. Scans"]
    texts = [text for text, *_ in pages_of(phone[0])]
    assert "the device complies with" in texts[0].replace("\n", " ")
    assert re.search(rf"Hotspot[ .]+{bookmarks['Hotspot']}\b", "".join(texts[:2]))


@pytest.mark.parametrize("form", ["pdf", "docx"])
def test_each_ter_table_is_whole_with_its_notes_and_within_eight_pages(phone, tmp_path, form):
    texts = [text for text, *_ in pages_of(phone[0] if form == "pdf" else office([phone[1]], "pdf", tmp_path)[0])]
    assert not any("total exposure ratio, continued" in text for text in texts)
    (extremity,) = (number for number, text in enumerate(texts) if "Extremity: total exposure ratio" in text)
    assert (extremity < 8, "8. Ant 0 has a proximity sensor" in texts[extremity]) == (True, True)


def test_in_the_annex_bold_is_rare_and_sparse_columns_stand_apart(tmp_path):
    headings = ["Condition", "Position", "Transmitter", "Measured SAR (W/kg)", "Measured power (dBm)"]
    headings += ["Tune-up limit (dBm)", "Other factor"]
    sars = {"A": (0.8, 0.7, 0.1), "B": (0.1, 0.4, 0.5)}
    scans = [
        ["Body", position, name, sar, 20, 20, 1.1 if (name, position) == ("A", "Top") else None]
        for name in sars
        for position, sar in zip(("Back", "Front", "Top"), sars[name], strict=True)
    ]
    result = ter_xl.run(save(tmp_path / "d.xlsx", standard(Measurements=[headings, *scans])), docx=True)
    *_, main, apart = docx.Document(result.exhibits[0]).tables
    bold = [row.cells[-1].text for row in main.rows if any(run.bold for run in row.cells[-1].paragraphs[0].runs)]
    # The worst case is the front. A is highest at the back, and B at the top.
    assert bold == ["0.800", "0.700", "0.400", "0.500"]
    assert "Other factor" not in [cell.text for cell in main.rows[0].cells]
    assert [[cell.text for cell in row.cells] for row in apart.rows][1:] == [
        ["A", "Top", "0.100", "20.00", "20.00", "1.000", "1.100", "0.110"]
    ]

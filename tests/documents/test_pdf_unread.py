"""What a PDF may hide is named, and nothing else is."""

import pypdfium2
import pytest
from PIL import Image

import ter_xl
from ter_xl.files import open_book
from tests.documents.helpers import SUMS, TITLE, picture_of_table
from tests.helpers import message_of
from tests.pdfs import placed, save_pdf, table, text

FIRST_PAGE = text(50, 712, TITLE) + table(SUMS)
SCAN = placed("Picture", 0, 0, 595, 842)


@pytest.fixture
def unread(tmp_path):
    def read(*pages, picture=None):
        things = {"Picture": picture} if picture else {}
        return open_book(save_pdf(tmp_path / "report.pdf", FIRST_PAGE, *pages, things=things)).unread

    return read


def scanned_sheet():
    sheet = Image.new("RGB", (1190, 1684), (235, 235, 230))
    sheet.paste(picture_of_table(), (150, 300))
    return sheet.rotate(0.8, fillcolor="white")


def test_scanned_pages_are_named_together(unread):
    found = unread(SCAN, SCAN, FIRST_PAGE, SCAN, picture=scanned_sheet())
    assert [where for where, _ in found] == ["pages 2 to 3", "page 5"]
    assert "scan" in found[0][1]


def test_text_guessed_from_a_scan_is_not_trusted(tmp_path):
    guessed = SCAN + "3 Tr\n" + table(SUMS, level=(), upright=())
    book = open_book(save_pdf(tmp_path / "r.pdf", FIRST_PAGE, guessed, things={"Picture": scanned_sheet()}))
    assert (len(book.grids), book.unread[0][0]) == (1, "page 2")


def test_a_file_of_scans_alone_is_an_error(tmp_path):
    result = ter_xl.check(save_pdf(tmp_path / "r.pdf", SCAN, things={"Picture": scanned_sheet()}))
    assert result.verdict == "error"
    assert "no text" in result.problems["message"][0]


@pytest.mark.parametrize(
    ("heading", "count"),
    [
        ("Appendix C. Calibration certificates", 0),
        ("Appendix B. SAR plots", 0),
        ("Appendix D. Test results", 1),
        ("Approved by", 1),
        ("Appendix C. Calibration certificates ........ 45", 1),
    ],
)
def test_the_heading_of_a_scanned_appendix(unread, heading, count):
    footers = [text(280, 30, f"Page {n} of 4") for n in (2, 3, 4)]
    pages = [part + footer for part, footer in zip([text(50, 600, heading), SCAN, SCAN], footers, strict=True)]
    assert len(unread(*pages, picture=scanned_sheet())) == count


RESULTS = text(50, 560, "Table 2. Summed SAR, body-worn")
PICTURE = placed("Picture", 50, 400, 400, 80)


def lines(*texts, top=700):
    return "".join(text(50, top - 14 * number, words) for number, words in enumerate(texts))


@pytest.mark.parametrize(
    "page",
    [
        lines("Table 7. Sums") + PICTURE,
        lines("Table 7") + PICTURE,
        lines("Table 7. MPE results and limits") + PICTURE,
        lines("Some words.") + PICTURE + lines("Table 7. Reported SAR", top=380),
        lines("12. Simultaneous Transmission", "The sums are as follows, for each position of the device.") + PICTURE,
        lines("9.2 Test Results") + PICTURE + lines("10. Equipment", top=380) + table(SUMS, top=360),
        lines("Body SAR") + "0 400 -80 0 200 200 cm /Picture Do",
    ],
)
def test_a_picture_where_results_are_promised(unread, page):
    ((where, reason),) = unread(page, picture=picture_of_table())
    assert where == "page 2"
    assert "in place of results" in reason


@pytest.mark.parametrize(
    "page",
    [
        PICTURE,
        lines("Table 1: SAR evaluation, exemption limits") + PICTURE,
        lines("Table 6.2.3-1: Maximum Power Reduction (MPR)") + PICTURE,
        lines("8.2 System Check Results") + PICTURE,
        lines("9. Test Results") + PICTURE + lines("Fig. 9.1 The device on the phantom", top=380),
        lines("15.5 SPLSR Analysis") + PICTURE + table(SUMS, top=360),
        lines("3. Test Result") + PICTURE + lines("The density is 0.012 mW/cm2.", top=380),
        lines("9. Test Results", "None is needed.", "10. Antennas") + PICTURE,
    ],
)
def test_any_other_is_listed_in_the_one_note(tmp_path, page):
    path = save_pdf(tmp_path / "r.pdf", FIRST_PAGE, page, things={"Picture": picture_of_table()})
    assert open_book(path).unread == []
    assert "the pictures on page 2." in message_of(ter_xl.check(path), "no-results")


def test_the_summary_is_the_check_on_a_picture_that_nothing_names(tmp_path):
    page = PICTURE + lines("Highest simultaneous SAR: 2.35 W/kg", top=380)
    result = ter_xl.check(save_pdf(tmp_path / "r.pdf", FIRST_PAGE, page, things={"Picture": picture_of_table()}))
    assert result.verdict == "incomplete"


def test_a_picture_of_a_table_cut_into_strips(tmp_path):
    whole = picture_of_table()
    strips = {f"Strip{n}": whole.crop((0, 4 * n, 800, 4 * n + 4)) for n in range(40)}
    page = FIRST_PAGE + RESULTS + "".join(placed(f"Strip{n}", 50, 500 - 2 * n, 400, 2) for n in range(40))
    assert len(open_book(save_pdf(tmp_path / "r.pdf", page, things=strips)).unread) == 1


def test_a_picture_of_a_table_cut_into_tiles(tmp_path):
    whole = picture_of_table()
    places = [(x, y) for y in (0, 1) for x in (2, 0, 3, 1)]
    tiles = {f"Tile{x}{y}": whole.crop((200 * x, 80 * y, 200 * x + 200, 80 * y + 80)) for x, y in places}
    page = FIRST_PAGE + RESULTS + "".join(placed(f"Tile{x}{y}", 50 + 100 * x, 500 - 40 * y, 100, 40) for x, y in places)
    assert len(open_book(save_pdf(tmp_path / "r.pdf", page, things=tiles)).unread) == 1


def test_a_letterhead_behind_the_text(unread):
    assert unread(SCAN + FIRST_PAGE, picture=Image.new("RGB", (60, 80), "white")) == []
    one_sentence = lines("3. Test Result", "The highest power is less than the threshold.")
    assert unread(SCAN + one_sentence, picture=Image.new("RGB", (60, 80), "white")) == []


def in_unnamed_font(words):
    return lambda x, y: text(x, y, words, font="X")


def as_shapes(words):
    def letter(x, y):
        corners = [
            (0, 0),
            (1, 0),
            (1, 2),
            (2, 2),
            (2, 0),
            (3, 0),
            (3, 6),
            (2, 6),
            (2, 3),
            (1, 3),
            (1, 6),
            (0, 6),
            (0, 3),
        ]
        return " ".join(f"{x + dx} {y + dy} {'l' if n else 'm'}" for n, (dx, dy) in enumerate(corners)) + " h f\n"

    return lambda x, y: "".join(letter(x + 4.5 * n, y) for n in range(len(words)))


@pytest.mark.parametrize("drawn", [in_unnamed_font, as_shapes])
def test_a_table_whose_text_has_no_characters(unread, drawn):
    ((page, reason),) = unread(table([[drawn(cell) for cell in row] for row in SUMS]))
    assert page == "page 2"
    assert "Save as PDF" in reason


def test_one_drawn_number_is_not_a_blank(tmp_path):
    rows = [SUMS[0], ["Back", as_shapes("1.20"), "0.80", "2.00"], *SUMS[2:]]
    assert "\ufffd" in open_book(save_pdf(tmp_path / "r.pdf", table(rows))).grids[0].rows[1][1].text


def test_columns_that_cannot_be_told_apart(unread):
    rows = [table([row], top=700 - 12 * n, width=22 + 5 * n, level=(), upright=()) for n, row in enumerate(SUMS[1:])]
    ((page, reason),) = unread("".join(rows))
    assert page == "page 2"
    assert "columns" in reason


def test_an_attached_workbook(tmp_path):
    document = pypdfium2.PdfDocument(save_pdf(tmp_path / "r.pdf", FIRST_PAGE))
    for name in ("sums.xlsx", "settings.joboptions"):
        document.new_attachment(name).set_data(b"content")
    document.save(tmp_path / "attached.pdf")
    assert [where for where, _ in open_book(tmp_path / "attached.pdf").unread] == ["attachment sums.xlsx"]

import pdfplumber
import pypdfium2
import pytest

from ter_xl.files import open_book
from ter_xl.report.marked_pdf import mark_pdf
from tests.documents.helpers import SUMS, rows_of
from tests.pdfs import save_pdf, table

NOTE = "Printed 2.00, recomputed 2.10 ≤ (Σ)"


@pytest.fixture(params=[0, 90, 180, 270])
def files(request, tmp_path):
    original = save_pdf(tmp_path / "r.pdf", table(SUMS), table(SUMS), page_keys=f"/Rotate {request.param}")
    (tmp_path / "marked.pdf").write_bytes(mark_pdf(original, [(open_book(original).grids[1].boxes[1, 3], NOTE)]))
    return original, tmp_path / "marked.pdf"


def test_the_cell_is_yellow_and_its_note_stands_in_a_new_margin(files):
    before, after = (pypdfium2.PdfDocument(path)[1] for path in files)
    bitmap = after.render(rev_byteorder=True)
    pixels, place = bitmap.to_numpy(), bitmap.get_posconv(after).to_bitmap
    (x, y), (other_x, other_y) = place(470, 676), place(360, 676)
    assert pixels[y, x, 0] > 240 > 200 > pixels[y, x, 2]
    assert pixels[other_y, other_x, 2] == 255
    assert after.get_height() == before.get_height()
    margin = pixels[y - 90 : y + 90, int(before.get_width()) + 12 :, 0]
    assert (margin < 128).sum() > 50


def test_the_note_is_a_comment_and_the_tables_are_unchanged(files):
    with pdfplumber.open(files[1]) as document:
        assert [note["contents"] for note in document.pages[1].annots if note["contents"]] == [NOTE]
    assert [(rows_of(grid), grid.lead) for grid in open_book(files[1]).grids] == [(SUMS, [])] * 2


def test_more_marks_than_the_margin_holds_and_the_same_bytes_each_time(tmp_path):
    original = save_pdf(tmp_path / "r.pdf", table([["0.1", "0.2", "0.3"]] * 40))
    marks = [(box, NOTE * 9) for box in open_book(original).grids[0].boxes.values()]
    (tmp_path / "marked.pdf").write_bytes(mark_pdf(original, marks))
    assert mark_pdf(original, marks) == (tmp_path / "marked.pdf").read_bytes()
    with pdfplumber.open(tmp_path / "marked.pdf") as document:
        assert sum(bool(note["contents"]) for note in document.pages[0].annots) == 120

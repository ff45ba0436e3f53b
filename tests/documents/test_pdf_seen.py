"""A PDF is read as a person sees it, or the place is named as unread."""

import zlib

import pytest
from PIL import Image

from ter_xl.files import open_book
from tests.documents.helpers import SUMS, rows_of
from tests.pdfs import fill, form, placed, save_pdf, table, text

# The cell of Back under WWAN, which holds 1.20.
LEFT, BOTTOM, WIDTH, HEIGHT = 162, 670, 106, 12
RECT = f"/Rect[{LEFT} {BOTTOM} {LEFT + WIDTH} {BOTTOM + HEIGHT}]"
NEW = text(LEFT + 1, BOTTOM + 3, "1.40")
WITH_A_BLANK = table([SUMS[0], ["Back", "", *SUMS[1][2:]], *SUMS[2:]])


@pytest.fixture
def read(tmp_path):
    return lambda *pages, **keys: open_book(save_pdf(tmp_path / "r.pdf", *pages, **keys))


def back(book):
    return rows_of(book.grids[0])[1][1]


@pytest.mark.parametrize(
    "cover", [fill(LEFT, BOTTOM, WIDTH, HEIGHT, grey=1), placed("Patch", LEFT, BOTTOM, WIDTH, HEIGHT)]
)
def test_a_number_that_is_covered_and_typed_again(read, cover):
    assert back(read(table(SUMS) + cover + NEW, things={"Patch": Image.new("RGB", (4, 4), "white")})) == "1.40"


def test_a_highlight_covers_nothing(read):
    page = table(SUMS) + f"q /Tint gs {fill(LEFT, BOTTOM, WIDTH, HEIGHT, grey=0.8)} Q"
    assert back(read(page, resource_keys="/ExtGState<</Tint<</BM/Multiply>>>>")) == "1.20"


def test_nor_does_a_shape_that_is_clipped_away(read):
    assert back(read(table(SUMS) + f"q 0 0 10 10 re W n {fill(0, 0, 595, 842, grey=1)} Q")) == "1.20"


def test_a_box_of_text_that_lies_on_the_page(read):
    look = form(fill(0, 0, WIDTH, HEIGHT, grey=1) + text(1, 3, "1.40"), f"0 0 {WIDTH} {HEIGHT}")
    annotation = f"/Annots[<</Subtype/FreeText{RECT}/F 4/Contents(1.40)/AP<</N 5 0 R>>>>]"
    assert back(read(table(SUMS), page_keys=annotation, more=[look])) == "1.40"


def test_one_that_the_file_does_not_draw_is_named(read):
    book = read(table(SUMS), page_keys=f"/Annots[<</Subtype/FreeText{RECT}/F 4/Contents(1.40)>>]")
    assert [where for where, _ in book.unread] == ["page 1"]


def test_an_entry_of_a_form_that_the_viewer_must_draw(read):
    entry = f"<</Subtype/Widget/FT/Tx/T(sar)/V(1.40)/DA(/Helv 8 Tf 0 g)/F 4{RECT}>>".encode()
    fonts = "/DR<</Font<</Helv<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>>>"
    catalog = f"/AcroForm<</Fields[5 0 R]/NeedAppearances true{fonts}>>"
    book = read(WITH_A_BLANK, page_keys="/Annots[5 0 R]", catalog_keys=catalog, more=[entry])
    assert (back(book), book.unread) == ("1.40", [])


@pytest.mark.parametrize(("hidden", "seen"), [(5, "1.40"), (6, "1.20")])
def test_only_the_layer_that_is_shown(read, hidden, seen):
    page = WITH_A_BLANK + f"/OC /Old BDC {text(LEFT + 1, BOTTOM + 3, '1.20')} EMC /OC /New BDC {NEW} EMC"
    book = read(
        page,
        catalog_keys=f"/OCProperties<</OCGs[5 0 R 6 0 R]/D<</OFF[{hidden} 0 R]>>>>",
        resource_keys="/Properties<</Old 5 0 R/New 6 0 R>>",
        more=[b"<</Type/OCG/Name(old)>>", b"<</Type/OCG/Name(new)>>"],
    )
    assert back(book) == seen


def test_what_is_cropped_away(read):
    book = read(table(SUMS) + table(SUMS, top=300), page_keys="/CropBox[0 500 595 842]")
    assert [rows_of(grid) for grid in book.grids] == [SUMS]


@pytest.mark.parametrize("kept", [0, 0.5])
def test_a_damaged_page_is_named_and_a_blank_one_is_not(tmp_path, kept):
    second = table(SUMS, top=500)
    path = save_pdf(tmp_path / "r.pdf", table(SUMS), second, "")
    packed = zlib.compress(second.encode(), 1)
    path.write_bytes(path.read_bytes().replace(packed, packed[: int(kept * len(packed))].ljust(len(packed), b"\xff")))
    ((where, reason),) = open_book(path).unread
    assert where == "page 2"
    assert "damaged" in reason

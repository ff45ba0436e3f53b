"""Tables in PDFs, however they are drawn."""

import pytest
import typst
from PIL import Image

import ter_xl
from ter_xl.files import open_book
from ter_xl.names import plain
from ter_xl.problems import UnusableError
from tests.documents.helpers import HEADINGS, SUMS, TITLE, rows_of
from tests.helpers import shared
from tests.pdfs import DIGIT_EM, double, fill, placed, runs, save_pdf, stroke, table, text, thin_fill

CAPTION = text(50, 712, TITLE)
SIDEWAYS = "0 1 -1 0 800 0 cm\n"
FRAME = "20 20 555 802 re S\n"


@pytest.fixture
def read(tmp_path):
    return lambda *pages, **more: open_book(save_pdf(tmp_path / "report.pdf", *pages, **more))


def with_cell(cell, row=1, col=1):
    rows = [list(cells) for cells in SUMS]
    rows[row][col] = cell
    return rows


def cell_boxes():
    return "".join(f"{50 + 110 * col} {684 - 16 * row} 110 16 re S\n" for row in range(4) for col in range(4))


def shading():
    """As Word shades: each cell, and again each line of text in it."""
    cells = [(50 + 110 * col, 684 - 16 * row) for row in range(4) for col in range(4)]
    return "".join(fill(x, y, 110, 16, 0.8) + fill(x + 5, y + 3, 100, 10, 0.8) for x, y in cells)


def dotted(x0, y0, x1, y1):
    steps = range(0, int(x1 - x0 + y1 - y0) + 1, 2)
    return "".join(fill(x0 + step * (x1 > x0), y0 + step * (y1 > y0), 0.5, 0.5) for step in steps)


UNRULED = table(SUMS, level=(), upright=())
DRAWINGS = {
    "strokes": table(SUMS),
    "thin fills": table(SUMS, rule=thin_fill),
    "double rules": table(SUMS, rule=double),
    "dotted rules": table(SUMS, rule=dotted),
    "a box for each cell": cell_boxes() + UNRULED,
    "one path for all rules": table(SUMS, rule=lambda *ends: stroke(*ends)[:-2]).replace("BT", "S BT", 1),
    "shaded cells": shading() + table(SUMS, rule=thin_fill),
    "white rules on shading": shading() + "1 G\n" + table(SUMS),
    "shading alone": shading() + UNRULED,
    "no rules": UNRULED,
    "level rules only": table(SUMS, upright=()),
    "three rules": table(SUMS, level=(0, 1, 4), upright=()),
    "upright rules only": table(SUMS, level=()),
    "no rules between the rows": table(SUMS, level=(0, 1, 4)),
    "no outer rules": table(SUMS, level=(1, 2, 3), upright=(1, 2, 3)),
    "a box and level rules": table(SUMS, upright=(0, 4)),
    "one upright rule": table(SUMS, upright=(0, 1, 4)),
    "headings with no upright rules": table(SUMS[:1], upright=(0, 4)) + table(SUMS[1:], top=684),
    "headings outside the rules": table(SUMS[:1], level=(), upright=()) + table(SUMS[1:], top=684),
    "in a page frame": FRAME + table(SUMS),
    "unruled in a page frame": FRAME + UNRULED,
    "touching the page frame": "50 20 440 802 re S\n" + table(SUMS),
    "touching one side of the frame": "50 20 520 802 re S\n" + table(SUMS),
    "touching a longer rule": stroke(10, 700, 585, 700) + table(SUMS),
    "bold by overprinting": table(SUMS) + table(SUMS, left=50.35, top=700.2),
    "a slanted watermark": table(SUMS) + text(150, 630, "DRAFT 1", 40, "0.87 0.5 -0.5 0.87"),
    "a level watermark": table(SUMS) + text(150, 650, "DRAFT 1", 48),
    "underlined numbers": table(SUMS) + thin_fill(52, 672.5, 70, 672.5) + thin_fill(162, 672.5, 178, 672.5),
    "a label on end": table(with_cell(lambda x, y: text(x + 8, y - 5, "Back", 6, "0 1 -1 0"), col=0)),
}


@pytest.mark.parametrize("way", DRAWINGS)
def test_each_way_of_drawing_a_table(read, way):
    book = read(CAPTION + DRAWINGS[way] + text(50, 620, "Note: all values are scaled to the tune-up limit."))
    (grid,) = book.grids
    assert rows_of(grid) == SUMS
    assert (grid.name, grid.lead, book.unread) == ("page 1, table 1", [TITLE], [])
    assert grid.tail == ["Note: all values are scaled to the tune-up limit."]


@pytest.mark.parametrize("way", ["thin fills", "level rules only"])
@pytest.mark.parametrize("turn", [SIDEWAYS, "0 -1 1 0 -300 800 cm\n", "-1 0 0 -1 595 842 cm\n"])
@pytest.mark.parametrize("keys", ["", "/Rotate 90"])
def test_a_turned_page_with_an_upright_header(read, way, turn, keys):
    (grid,) = read(text(400, 820, "Report 12") + turn + CAPTION + DRAWINGS[way], page_keys=keys).grids
    assert rows_of(grid) == SUMS
    assert grid.lead == ["Report 12", TITLE]


def test_rules_drawn_as_thin_images(read):
    def image(x0, y0, x1, y1):
        return placed("Dots", x0, y0, x1 - x0 or 0.48, y1 - y0 or 0.48)

    (grid,) = read(table(SUMS, rule=image), things={"Dots": Image.new("RGB", (2, 1))}).grids
    assert rows_of(grid) == SUMS
    assert grid.boxes[1, 1] == pytest.approx((0, 160, 668, 270, 684), abs=0.5)


def test_a_table_in_a_scaled_form(read):
    things = {"Inner": CAPTION + DRAWINGS["a box for each cell"]}
    (grid,) = read(placed("Inner", 20, 30, 0.8, 0.8), things=things).grids
    assert rows_of(grid) == SUMS
    assert grid.boxes[1, 1] == pytest.approx((0, 20 + 0.8 * 160, 30 + 0.8 * 668, 20 + 0.8 * 270, 30 + 0.8 * 684))


def test_boxes_are_in_the_pages_own_points(read):
    (grid,) = read("", SIDEWAYS + CAPTION + table(SUMS), page_keys="/Rotate 90").grids
    assert grid.boxes[1, 3] == pytest.approx((1, 800 - 684, 380, 800 - 668, 490))
    page, left, bottom, right, _ = grid.boxes[TITLE]
    assert page == 1
    assert left < 800 - 712 < right
    assert bottom == pytest.approx(50, abs=1)


def test_merged_cells_and_the_shading_that_crosses_them(read):
    # Word fills the gap where the rule would be with the colour of the cell.
    merged = fill(50, 668.3, 110, 15, 0.8) + fill(50, 652, 110, 15.7, 0.8) + fill(50, 667.7, 110, 0.6, 0.8)
    first = table([["Band"]]) + table([["LTE"]], top=684, height=32)
    (grid,) = read(merged + first + table(SUMS[:3], left=160, width=100)).grids
    assert [row[:2] for row in rows_of(grid)] == [["Band", "Position"], ["LTE", "Back"], ["LTE", "Front"]]


def test_tables_side_by_side_and_within_another(read):
    two = table([row[:2] for row in SUMS], left=60) + table([row[::2] for row in SUMS], left=310, top=698)
    first, second = read("50 600 500 130 re S\n" + two).grids
    assert (rows_of(first)[1], rows_of(second)[1]) == (["Back", "1.20"], ["Back", "0.80"])


@pytest.mark.parametrize(
    ("parts", "expected"),
    [
        (["23", ("2", "raised")], "23"),
        (["0.45", ("1,2", "raised")], "0.45"),
        (["0.45", ("(a)", "raised")], "0.45"),
        ([("1", "raised"), "0.45"], "0.45"),
        (["0.45", ("*", "raised")], "0.45*"),
        (["10", ("1", "raised"), " mm"], "10 mm"),
        (["10 mm", ("2", "raised")], "10 mm"),
        (["Back", ("2", "raised")], "Back"),
        (["SAR (W/kg)", ("2", "raised")], "SAR (W/kg)"),
        (["(mW/cm", ("2", "raised"), ")"], "(mW/cm²)"),
        (["W/m", ("2", "raised")], "W/m²"),
        (["1.5×10", ("-3", "raised")], "1.5E-3"),
        (["10", ("-3", "raised")], "1E-3"),
        (["0.02619 f", ("0.6834", "raised")], "0.02619 f^0.6834"),
        (["SAR", ("1g", "lowered"), " (W/kg)"], "SAR1g (W/kg)"),
        ([("-", "symbol"), "3.0"], "−3.0"),
        ([("£", "symbol"), " 1.6"], "≤ 1.6"),
        (["4", ("p", "symbol"), "R", ("2", "raised")], "4πR²"),
    ],
)
def test_raised_text_and_symbols(read, parts, expected):
    (grid,) = read(table(with_cell(lambda x, y: runs(x, y, *parts)))).grids
    assert rows_of(grid)[1] == ["Back", expected, "0.80", "2.00"]


def test_an_unknown_sign_spoils_its_number(read):
    (grid,) = read(table(with_cell(lambda x, y: text(x, y, "-", font="X") + text(x + 2.7, y, "3.0")))).grids
    assert rows_of(grid)[1][1] == "\ufffd3.0"


def test_a_struck_number_is_not_read(read):
    def corrected(x, y):
        return text(x, y, "0.95") + thin_fill(x, y + 2.2, x + 3.5 * DIGIT_EM * 8, y + 2.2) + text(x + 16, y, "1.20")

    assert rows_of(read(table(with_cell(corrected))).grids[0]) == SUMS


def test_text_that_overflows_its_cell_stays_in_it(read):
    def too_high(x, y):
        return f"q {x - 2} {y - 6} 110 16 re W n {text(x, y, 'WWAN')} {text(x, y - 14, '(W/kg)')} Q\n"

    assert rows_of(read(table(with_cell(too_high, row=0))).grids[0]) == SUMS


def test_what_is_cropped_away_is_not_read(read):
    pasted = table([*SUMS, ["Draft", "9.00", "9.00", "18.00"]], upright=())
    assert rows_of(read("40 637 500 100 re W n\n" + pasted).grids[0]) == SUMS


def test_the_axis_of_a_chart_is_no_table(read):
    assert not read(table([["0.0", "2.5", "5.0", "7.5"]], level=(), upright=())).grids[0].rows


def test_a_number_broken_in_a_narrow_cell(read):
    (grid,) = read(table([["Back", "1.20\n5", "-\n0.13"], ["Top", "1.2", "0.1"]], width=24, height=24)).grids
    assert rows_of(grid)[0] == ["Back", "1.205", "-0.13"]


def test_a_word_broken_in_a_narrow_cell(read):
    headings = ["Conduct\ned power", "Maximum\npower", "SAR 10-\ng (W/\nkg)"]
    (grid,) = read(table([headings, ["1.2", "0.1", "0.3"]], width=38, height=32)).grids
    assert rows_of(grid)[0] == ["Conducted power", "Maximum power", "SAR 10-g (W/kg)"]


def test_numbers_one_above_another_stay_in_their_cell(read):
    rows = [HEADINGS, ["Back", "1.20\n0.75", "0.80\n0.50", "2.00\n1.25"]]
    assert rows_of(read(table(rows, height=24)).grids[0])[1:] == [["Back", "1.20 0.75", "0.80 0.50", "2.00 1.25"]]


@pytest.mark.parametrize("upright", [None, ()], ids=["ruled", "unruled"])
def test_no_row_is_lost_at_a_page_break(tmp_path, upright):
    first = text(50, 120, TITLE) + table([HEADINGS, *SUMS[2:]], top=108, level=(0, 1, 2), upright=upright)
    path = save_pdf(tmp_path / "r.pdf", first, table(SUMS[1:2], top=780, level=(1,), upright=upright))
    assert [row for grid in open_book(path).grids for row in rows_of(grid)] == [HEADINGS, *SUMS[2:], SUMS[1]]
    assert ter_xl.convert(path, save=False).verdict == "exceeds"


@pytest.mark.parametrize("footer", ["1 / 2", "1 of 2", "1 | Page"])
def test_a_page_number_starts_no_section(tmp_path, footer):
    first = text(50, 220, TITLE) + table([HEADINGS, *SUMS[2:]], top=208) + text(280, 30, footer)
    result = ter_xl.check(save_pdf(tmp_path / "r.pdf", first, table(SUMS[1:2], top=780)))
    assert (result.verdict, result.checked) == ("agrees", len(SUMS) - 1)


@pytest.mark.parametrize("repeated", [[], [HEADINGS]])
@pytest.mark.parametrize("numbers_first", [True, False])
def test_a_row_cut_by_a_page_break(read, repeated, numbers_first):
    parts = [SUMS[1][1:], ["", "", ""]][:: 1 if numbers_first else -1]
    upper = table([HEADINGS, ["Back with the belt clip and", *parts[0]]], top=100)
    grids = read(upper, table([*repeated, ["headset", *parts[1]], SUMS[2]], top=780)).grids
    rows = [row for grid in grids for row in rows_of(grid) if row != HEADINGS]
    assert rows == [["Back with the belt clip and headset", *SUMS[1][1:]], SUMS[2]]


@pytest.mark.parametrize("printed", [("1.20", ""), ("", "1.20")])
def test_a_merged_cell_cut_by_a_page_break(read, printed):
    rows = [["Ant 1", "0.20", "1.40"], ["Ant 2", "0.30", "1.50"]]
    parts = zip((100, 780), printed, strict=True)
    grids = read(*(table([[value]], top=top, height=32) + table(rows, 160, top) for top, value in parts)).grids
    assert [row[0] for grid in grids for row in rows_of(grid)] == ["1.20"] * 4


def test_a_title_at_the_top_of_a_page_is_not_the_rest_of_a_row(read):
    first, second = read(table(SUMS[:2], top=100), table([["Head", "", "", ""], SUMS[2]], top=780)).grids
    assert (rows_of(first)[1][0], rows_of(second)[0][0]) == ("Back", "Head")


def test_a_ruled_page_header_is_text(read):
    pages = [table([["Report 12", f"Page {n} of 2"]], top=820) + table(SUMS) for n in (1, 2)]
    grids = read(*pages).grids
    assert [(grid.name, grid.lead) for grid in grids] == [
        ("page 1, table 1", ["Report 12 Page 1 of 2"]),
        ("page 2, table 1", ["Report 12 Page 2 of 2"]),
    ]


def test_a_ruled_header_and_footer_that_touch_the_table(read):
    header = table([["FCC ID", "Report 12", "Page 1"], ["X1", "Rev. B", ""]], 30, 826, width=175)
    rows = [HEADINGS, *[SUMS[1]] * 45]
    (grid,) = read(header + table(rows, top=794) + table([["Test Lab", "1 of 9"]], 30, 58, width=250)).grids
    assert rows_of(grid) == rows
    assert (grid.lead, grid.tail) == (["FCC ID Report 12 Page 1", "X1 Rev. B"], ["Test Lab 1 of 9"])


def test_a_ruled_header_with_no_page_number(read):
    page = table([["Report 12", "Test Lab"]], top=820) + table(SUMS)
    assert [grid.lead for grid in read(page, page).grids] == [["Report 12 Test Lab"]] * 2


def test_text_with_no_table_is_kept(read):
    lines = ["Power at the antenna: 20.0 dBm", "Power density: 0.0199 mW/cm²"]
    listed = table([["1 gram SAR", ": 3.056", "1.20"], ["Antenna gain", "2.5", "dBi"]], level=(), upright=())
    (grid,) = read(text(50, 760, lines[0]) + text(50, 745, lines[1]) + listed).grids
    assert not grid.rows
    assert grid.lead == [*lines, "1 gram SAR : 3.056 1.20", "Antenna gain 2.5 dBi"]
    assert set(grid.boxes) == set(grid.lead)


def test_blanks_titles_and_a_last_row_with_no_rules(read):
    rows = [HEADINGS, ["Back", "1.20", "", "1.20"], ["Head", "", "", ""], SUMS[2], ["Top", "-", "N/A", "-"]]
    assert rows_of(read(CAPTION + table(rows, upright=(), level=())).grids[0]) == rows


def test_one_column_of_numbers_with_no_rules(read):
    rows = [["Band", "Position", "Reported SAR (W/kg)"], ["LTE", "Back", "1.70"], ["LTE", "Front", "0.20"]]
    assert rows_of(read(table(rows, upright=(), level=())).grids[0]) == rows


@pytest.mark.parametrize("rules", ["0.5pt", "(y: 0.5pt)", "none"])
@pytest.mark.parametrize("align", ["left + top", "center + horizon"])
def test_wrapped_and_merged_cells_as_a_typesetter_sets_them(tmp_path, rules, align):
    source = f"""#set text(8pt)
    Table 4. Sums
    #table(columns: (70pt, 70pt, 50pt, 50pt, 50pt), stroke: {rules}, align: {align},
      [Condition], [Position], [WWAN (W/kg)], [WLAN (W/kg)], [Sum (W/kg)],
      table.cell(rowspan: 3)[Hotspot], [Back with the belt clip], [1.20], [0.80], [2.00],
      [Front], [0.50], [], [0.50], [Left with a wired headset], [0.30], [0.10], [0.40],
      table.cell(rowspan: 2)[Head], [Cheek], [0.11], [0.12], [0.23], [Tilt], [0.21], [0.22], [0.43])"""
    (tmp_path / "r.pdf").write_bytes(typst.compile(source.encode()))
    (grid,) = open_book(tmp_path / "r.pdf").grids
    rows = rows_of(grid)
    assert [row[1:] for row in rows] == [
        ["Position", "WWAN (W/kg)", "WLAN (W/kg)", "Sum (W/kg)"],
        ["Back with the belt clip", "1.20", "0.80", "2.00"],
        ["Front", "0.50", "", "0.50"],
        ["Left with a wired headset", "0.30", "0.10", "0.40"],
        ["Cheek", "0.11", "0.12", "0.23"],
        ["Tilt", "0.21", "0.22", "0.43"],
    ]
    assert (rows[1][0], rows[4][0]) == ("Hotspot", "Head")
    assert rows[3][0] in ("Hotspot", "")


def test_a_sum_of_fractions(tmp_path):
    (tmp_path / "r.pdf").write_bytes(typst.compile(b"$ S = 0.112/0.466 + 0.033/0.602 + 0.001/1 = 0.296 $"))
    (grid,) = open_book(tmp_path / "r.pdf").grids
    assert [plain(line) for line in grid.lead] == ["s = 0.112/0.466 + 0.033/0.602 + 0.001/1 = 0.296"]


def test_the_entry_of_a_fillable_form(tmp_path):
    # Object 5 is the first of the things.
    entry = "/Annots[<</Subtype/Widget/FT/Tx/T(a)/F 4/Rect[-1838 -1326 2162 2674]/AP<</N 5 0 R>>>>]"
    path = save_pdf(tmp_path / "r.pdf", table(with_cell("")), things={"Entry": text(0, 0, "1.20")}, page_keys=entry)
    # Of the same length, so that nothing moves.
    path.write_bytes(path.read_bytes().replace(b"/Type/Catalog", b"/AcroForm<<>>"))
    assert rows_of(open_book(path).grids[0]) == SUMS


def test_a_damaged_pdf(tmp_path):
    (tmp_path / "r.pdf").write_bytes(b"%PDF-1.7\nand nothing more")
    with pytest.raises(UnusableError, match="damaged"):
        open_book(tmp_path / "r.pdf")


def test_a_password(tmp_path):
    content = save_pdf(tmp_path / "r.pdf", table(SUMS)).read_bytes()
    lock = f"/Encrypt<</Filter/Standard/V 1/R 2/P -4/O<{'11' * 32}>/U<{'22' * 32}>>>/ID[<00><00>]/Root"
    (tmp_path / "r.pdf").write_bytes(content.replace(b"/Root", lock.encode()))
    with pytest.raises(UnusableError, match="has a password"):
        open_book(tmp_path / "r.pdf")


def test_a_real_report_with_frames_plots_and_photographs():
    path = shared("exhibits/PODMD-380-sar.pdf")
    book = open_book(path)
    scans = next(grid for grid in book.grids if grid.name == "page 25, table 2")
    assert ["429.9875", "-2.139", "37.33", "37.80", "1.114", "5.257", "5.858", "2#"] in rows_of(scans)
    assert book.unread == []

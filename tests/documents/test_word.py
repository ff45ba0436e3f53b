"""Word reports are read as they are shown."""

import io
import struct
import zipfile

import pytest
import xlwt

import ter_xl
from ter_xl.files import open_book
from tests.documents.helpers import HEADINGS, SUMS, TITLE, picture_of_table, rows_of
from tests.helpers import save

OFFICE = "http://schemas.openxmlformats.org"
NAMESPACES = {
    "w": f"{OFFICE}/wordprocessingml/2006/main",
    "r": f"{OFFICE}/officeDocument/2006/relationships",
    "m": f"{OFFICE}/officeDocument/2006/math",
    "mc": f"{OFFICE}/markup-compatibility/2006",
    "wp": f"{OFFICE}/drawingml/2006/wordprocessingDrawing",
    "a": f"{OFFICE}/drawingml/2006/main",
    "o": "urn:schemas-microsoft-com:office:office",
    "v": "urn:schemas-microsoft-com:vml",
}
RAISED = '<w:vertAlign w:val="superscript"/>'


def run(text, look=""):
    return f"<w:r><w:rPr>{look}</w:rPr><w:t>{text.replace(chr(9), '</w:t><w:tab/><w:t>')}</w:t></w:r>"


def paragraph(content):
    return f"<w:p>{content if content.startswith('<') else run(content)}</w:p>"


def cell(content, properties=""):
    blocks = content if content.startswith(("<w:p>", "<w:tbl>")) else paragraph(content)
    return f"<w:tc><w:tcPr>{properties}</w:tcPr>{blocks}</w:tc>"


def row(cells, properties=""):
    inside = "".join(
        each if each.startswith("<w:tc>") or "<w:sdtContent><w:tc>" in each else cell(each) for each in cells
    )
    return f"<w:tr><w:trPr>{properties}</w:trPr>{inside}</w:tr>"


def table(rows):
    return f"<w:tbl>{''.join(each if isinstance(each, str) else row(each) for each in rows)}</w:tbl>"


def field(instruction, result=None):
    def mark(kind):
        return f'<w:r><w:fldChar w:fldCharType="{kind}"/></w:r>'

    code = instruction if instruction.startswith("<") else f"<w:r><w:instrText>{instruction}</w:instrText></w:r>"
    return mark("begin") + code + ("" if result is None else mark("separate") + run(result)) + mark("end")


def control(content, properties=""):
    return f"<w:sdt><w:sdtPr>{properties}</w:sdtPr><w:sdtContent>{content}</w:sdtContent></w:sdt>"


def text_box(content):
    box = f"<w:txbxContent>{content}</w:txbxContent>"
    choices = f"<mc:Choice><w:drawing>{box}</w:drawing></mc:Choice><mc:Fallback><w:pict>{box}</w:pict></mc:Fallback>"
    return f"<w:r><mc:AlternateContent>{choices}</mc:AlternateContent></w:r>"


def picture(width_pt=400, height_pt=80):
    size = f'<wp:extent cx="{int(width_pt * 12700)}" cy="{int(height_pt * 12700)}"/>'
    return paragraph(f'<w:r><w:drawing><wp:inline>{size}<a:blip r:embed="image"/></wp:inline></w:drawing></w:r>')


def embedded(program):
    shape = '<v:shape style="width:400pt;height:80pt"><v:imagedata r:id="image"/></v:shape>'
    return paragraph(f'<w:r><w:object>{shape}<o:OLEObject ProgID="{program}" r:id="package"/></w:object></w:r>')


def save_word(path, body, namespaces=NAMESPACES, **parts):
    """Each part is linked by its name. It is bytes, XML, or None for a broken link."""

    def xml(root, content):
        declared = " ".join(f'xmlns:{prefix}="{name}"' for prefix, name in namespaces.items())
        return f"<w:{root} {declared}>{content}</w:{root}>"

    def links(targets):
        each = (f'<Relationship Id="{kind}" Type="{namespaces["r"]}/{kind}" Target="{to}"/>' for kind, to in targets)
        return f'<Relationships xmlns="{OFFICE}/package/2006/relationships">{"".join(each)}</Relationships>'

    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("_rels/.rels", links([("officeDocument", "word/document.xml")]))
        archive.writestr("word/document.xml", xml("document", f"<w:body>{body}</w:body>"))
        archive.writestr("word/_rels/document.xml.rels", links((name, name) for name in parts))
        for name, content in parts.items():
            if content is not None:
                archive.writestr(f"word/{name}", xml(name, content) if isinstance(content, str) else content)
    return path


@pytest.fixture
def read(tmp_path):
    return lambda *body, **parts: open_book(save_word(tmp_path / "report.docx", "".join(body), **parts))


STYLES = (
    '<w:style w:styleId="Gone"><w:rPr><w:strike/></w:rPr></w:style>'
    '<w:style w:styleId="Old"><w:basedOn w:val="Gone"/></w:style>'
    f'<w:style w:styleId="Mark"><w:basedOn w:val="Mark"/><w:rPr>{RAISED}</w:rPr></w:style>'
)
CHECKED = '<w:ffData><w:checkBox><w:default w:val="0"/><w:checked/></w:checkBox></w:ffData>'
POWER = "<m:sSup><m:e><m:r><m:t>R</m:t></m:r></m:e><m:sup><m:r><m:t>2</m:t></m:r></m:sup></m:sSup>"
CELLS = {
    "struck": (run("0.") + run("1", "<w:strike/>") + run("40"), "0.40"),
    "not struck": (run("0.40", '<w:strike w:val="0"/>'), "0.40"),
    "struck by its style": (run("9", '<w:rStyle w:val="Old"/>') + run("0.40"), "0.40"),
    "hidden": (run("9", "<w:vanish/>") + run("0.40"), "0.40"),
    "tracked": (f"<w:del>{run('0.30')}</w:del><w:ins>{run('0.40')}</w:ins>", "0.40"),
    "moved": (f"<w:moveFrom>{run('0.30')}</w:moveFrom><w:moveTo>{run('0.40')}</w:moveTo>", "0.40"),
    "once struck": (run("0.40", "<w:rPrChange><w:rPr><w:strike/></w:rPr></w:rPrChange>"), "0.40"),
    "a control": (control(run("0.40")), "0.40"),
    "a control's prompt": (paragraph(control(run("0.00"), "<w:showingPlcHdr/>")), ""),
    "a field": (field("=SUM(LEFT)", "0.40"), "0.40"),
    "a field within a field": (field(field("REF a", "9"), "0.40"), "0.40"),
    "a simple field": (f"<w:fldSimple>{run('0.40')}</w:fldSimple>", "0.40"),
    "a symbol field": (field(r'SYMBOL 45 \f "Symbol" \s 10') + run("3.0"), "−3.0"),
    "a tick box": (field("FORMCHECKBOX").replace('"begin"/>', f'"begin">{CHECKED}</w:fldChar>'), "☒"),
    "a symbol": ('<w:r><w:sym w:font="Symbol" w:char="F02D"/></w:r>' + run("3.0"), "−3.0"),
    "an unknown symbol": ('<w:r><w:sym w:font="Other" w:char="F02D"/></w:r>' + run("3.0"), "\ufffd3.0"),
    "a tick": ('<w:r><w:sym w:font="Wingdings" w:char="F0FC"/></w:r>', "✓"),
    "micro in Symbol": (run("5 ") + run("m", '<w:rFonts w:ascii="Symbol"/>') + run("W"), "5 μW"),
    "a footnote mark": (run("23") + run("2", RAISED), "23"),
    "a mark by its style": (run("23") + run("2", '<w:rStyle w:val="Mark"/>'), "23"),
    "a mark that is shifted": (run("23") + run("2", '<w:position w:val="6"/>'), "23"),
    "a typed mark": (run("23²"), "23"),
    "a square": (run("mW/cm") + run("2", RAISED), "mW/cm²"),
    "a power of ten": (run("1.5 x 10") + run("−", RAISED) + run("3", RAISED), "1.5E-3"),
    "an equation": (f"<m:oMath><m:r><m:t>4π</m:t></m:r>{POWER}</m:oMath>", "4πR²"),
    "a text box over it": (run("0.40") + text_box(paragraph("1")), "0.40"),
}


@pytest.mark.parametrize("kind", CELLS)
def test_the_text_of_a_cell(read, kind):
    content, expected = CELLS[kind]
    (grid,) = read(table([HEADINGS, ["Back", content, "0.80", "2.00"]]), styles=STYLES).grids
    assert rows_of(grid)[1] == ["Back", expected, "0.80", "2.00"]


CAPTION = paragraph(TITLE)
BODIES = {
    "plain": CAPTION + table(SUMS),
    "in a text box": CAPTION + paragraph(text_box(table(SUMS))),
    "in a control": control(CAPTION + table(SUMS)),
    "rows and cells in controls": CAPTION
    + table([control(row(SUMS[0])), [control(cell("Back")), *SUMS[1][1:]], *SUMS[2:]]),
    "in a table that frames the page": table([[CAPTION + table(SUMS)]]),
    "below its caption in a frame": table([[TITLE], [table(SUMS)]]),
    "with a deleted row": CAPTION + table([*SUMS, row(["Top", "9", "9", "18"], "<w:del/>")]),
    "set with tabs": CAPTION + "".join(paragraph("\t".join(cells)) for cells in SUMS),
    "set with many tabs": CAPTION + "".join(paragraph(("\t" * n).join(cells)) for n, cells in enumerate(SUMS, 1)),
}


@pytest.mark.parametrize("kind", BODIES)
def test_a_table_is_read_once_wherever_it_lies(read, kind):
    book = read(BODIES[kind], paragraph("End"), image=None)
    (grid,) = book.grids
    assert rows_of(grid) == SUMS
    assert (grid.name, grid.lead, grid.tail, book.unread) == ("table 1", [TITLE], ["End"], [])


def test_a_table_within_a_table_of_numbers(read):
    outer, inner = read(table([["Distance", "10"], ["Sums", CAPTION + table(SUMS)]])).grids
    assert rows_of(outer)[0] == ["Distance", "10"]
    assert (rows_of(inner), inner.lead) == (SUMS, [TITLE])


def test_merges(read):
    rows = [
        [cell("LTE", '<w:vMerge w:val="restart"/>'), cell("SAR", '<w:gridSpan w:val="2"/>')],
        [cell("", "<w:vMerge/>"), cell("0.1", '<w:hMerge w:val="restart"/>'), cell("", "<w:hMerge/>")],
        row(["0.2", "0.3"], '<w:gridBefore w:val="1"/>'),
    ]
    assert rows_of(read(table(rows)).grids[0]) == [["LTE", "SAR", "SAR"], ["LTE", "0.1", "0.1"], ["", "0.2", "0.3"]]


def test_text_with_no_table_is_kept_with_its_footnotes(read):
    note = f'<w:footnote w:id="2">{paragraph("At 20 cm")}</w:footnote>'
    line = paragraph(run("Power density:\t0.02") + '<w:r><w:footnoteReference w:id="2"/></w:r>')
    (grid,) = read(line, footnotes=note).grids
    assert (grid.rows, grid.lead) == ({}, ["Power density: 0.02", "At 20 cm"])


def test_a_file_with_macros_is_found_in_a_folder(tmp_path):
    from ter_xl.commands import paths

    path = save_word(tmp_path / "report.docm", BODIES["plain"], vbaProject=b"macros")
    assert paths.select([str(tmp_path)], paths.KINDS["check"], None).files == [path]
    assert ter_xl.convert(path, save=False).verdict == "exceeds"


def test_a_strict_file(read):
    strict = NAMESPACES | {"w": "http://purl.oclc.org/ooxml/wordprocessingml/main"}
    assert rows_of(read(BODIES["plain"], namespaces=strict).grids[0]) == SUMS


NUMBERS = [HEADINGS, ["Back", 1.2, 0.8, 2]]


def old_workbook(path):
    workbook = xlwt.Workbook()
    sheet = workbook.add_sheet("Sums")
    for number, cells in enumerate(NUMBERS):
        for col, value in enumerate(cells):
            sheet.write(number, col, value)
    workbook.save(str(path))
    return path


@pytest.mark.parametrize("make", [lambda path: save(path, {"Sums": NUMBERS}), old_workbook], ids=["xlsx", "xls"])
def test_an_embedded_workbook_is_read(tmp_path, make):
    package = make(tmp_path / "sums.xlsx").read_bytes()
    path = save_word(tmp_path / "report.docx", CAPTION + embedded("Excel.Sheet.12"), package=package)
    book = open_book(path)
    assert [(grid.name, grid.lead) for grid in book.grids] == [("table 1 (embedded sheet Sums)", [TITLE])]
    assert ter_xl.convert(path, save=False).verdict == "exceeds"


def test_only_the_shown_range_of_an_embedded_workbook_is_read(read, tmp_path):
    sheets = {"Old": NUMBERS, "Sums": [*NUMBERS, ["Draft", 9, 9, 18]]}
    package = io.BytesIO()
    with zipfile.ZipFile(save(tmp_path / "sums.xlsx", sheets)) as source, zipfile.ZipFile(package, "w") as target:
        for name in source.namelist():
            content = source.read(name).replace(b'activeTab="0"', b'activeTab="1"')
            target.writestr(name, content.replace(b"</workbook>", b'<oleSize ref="A1:D2"/></workbook>'))
    (grid,) = read(embedded("Excel.Sheet.12"), package=package.getvalue()).grids
    assert (grid.name, rows_of(grid)) == ("table 1 (embedded sheet Sums)", [HEADINGS, ["Back", "1.2", "0.8", "2"]])


@pytest.mark.parametrize(
    ("program", "package", "count"),
    [
        ("Excel.Sheet.12", b"PK\x03\x04 damaged", 1),
        ("Excel.Sheet.12", None, 1),
        ("AcroExch.Document.DC", b"%PDF", 1),
        ("Equation.3", b"an equation", 0),
        ("Visio.Drawing.11", b"a drawing", 0),
    ],
)
def test_an_embedded_file_that_is_not_read(read, program, package, count):
    unread = read(CAPTION, embedded(program), package=package).unread
    assert [where for where, _ in unread] == [f'the picture or object below "{TITLE}"'] * count


def saved(image, form="PNG"):
    content = io.BytesIO()
    image.save(content, form)
    return content.getvalue()


def emf(rows):
    records = struct.pack("<II32x4s44x", 1, 88, b" EMF")
    for y, cells in enumerate(rows):
        for text in cells:
            records += struct.pack("<II32xiII24x", 84, 76 + 2 * len(text), y, len(text), 76) + text.encode("utf-16-le")
    return records


def wmf(rows):
    records = b"\xd7\xcd\xc6\x9a" + bytes(36)
    for y, cells in enumerate(rows):
        for text in cells:
            records += struct.pack("<IHhhHH20s", 17, 0x0A32, y, 0, len(text), 0, text.encode())
    return records


@pytest.mark.parametrize("image", [emf(SUMS), wmf(SUMS)], ids=["emf", "wmf"])
def test_a_metafile_shows_itself_to_be_a_table(read, image):
    ((where, reason),) = read(table(SUMS), picture(), image=image).unread
    assert where == "the picture or object below table 1"
    assert "in place of results" in reason
    assert read(paragraph("Table 1. Exemption limits"), picture(), image=image).unread == []


def test_any_other_picture_is_judged_by_its_caption(read):
    image = saved(picture_of_table())
    assert len(read(CAPTION, picture(), image=image).unread) == 1
    book = read(paragraph("Antenna locations"), picture(), image=image)
    assert (book.unread, book.pictures) == ([], ['below "Antenna locations"'])


@pytest.mark.parametrize(("heading", "count"), [("Annex B. Test data", 1), ("Annex C. Calibration certificates", 0)])
def test_a_picture_of_a_page(read, heading, count):
    assert len(read(paragraph(heading), picture(450, 640), image=saved(picture_of_table())).unread) == count


def test_tracked_deletions_of_a_cell_and_of_the_mark_of_a_paragraph(read):
    deleted_mark = '<w:p><w:pPr><w:rPr><w:del w:id="1"/></w:rPr></w:pPr><w:r><w:t>1.</w:t></w:r></w:p>'
    cells = [
        f"<w:tc>{paragraph('Back')}</w:tc>",
        '<w:tc><w:tcPr><w:cellDel w:id="2"/></w:tcPr><w:p/></w:tc>',
        f"<w:tc>{deleted_mark}{paragraph('20')}</w:tc>",
        f"<w:tc>{paragraph('0.80')}</w:tc>",
    ]
    (grid,) = read(f"<w:tbl><w:tr>{''.join(cells)}</w:tr></w:tbl>").grids
    assert {col: cell.text for col, cell in grid.rows[0].items()} == {0: "Back", 1: "1.20", 2: "0.80"}


def test_the_axes_of_a_chart_are_no_table(read):
    assert read(picture(), image=emf([["1.0"], ["0.5"], ["0.0", "2.5", "5.0"]])).unread == []


def test_a_caption_that_tells_what_a_picture_is(read):
    assert read(picture(), paragraph("Figure 2. Probe calibration"), image=saved(picture_of_table())).unread == []


def test_tabs_that_do_not_show_the_columns(read):
    lines = ["\t".join(HEADINGS), "Back\t1.20\t2.00", "\t".join(SUMS[2])]
    ((where, _),) = read(CAPTION, *map(paragraph, lines)).unread
    assert TITLE in where

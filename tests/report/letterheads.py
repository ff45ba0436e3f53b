"""Two made-up letterheads, as labs make them in Word."""

import io

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Mm, Pt, RGBColor
from PIL import Image, ImageDraw

LAB = "Example RF Laboratory"
OLD_REPORT = "Confidential words of an old report"


def logo():
    picture = Image.new("RGB", (360, 120), "white")
    pen = ImageDraw.Draw(picture)
    for radius in (50, 35, 20):
        pen.arc((60 - radius, 60 - radius, 60 + radius, 60 + radius), -60, 60, "#B03020", 7)
    pen.text((130, 25), "ERL", fill="#B03020", font_size=70)
    saved = io.BytesIO()
    picture.save(saved, "PNG")
    saved.seek(0)
    return saved


def field(paragraph, instruction):
    for part in (
        '<w:fldChar w:fldCharType="begin"/>',
        f"<w:instrText>{instruction}</w:instrText>",
        '<w:fldChar w:fldCharType="end"/>',
    ):
        paragraph._p.append(parse_xml(f"<w:r {nsdecls('w')}>{part}</w:r>"))


def letter(path, words=LAB):
    """A logo and a name with tabs between them, and an address below."""
    document = docx.Document()
    document.add_paragraph(OLD_REPORT)
    page = document.sections[0]
    page.left_margin = page.right_margin = Pt(72)
    line = page.header.paragraphs[0]
    line.add_run().add_picture(logo(), height=Pt(30))
    line.add_run(f"\t\t{words}").bold = True
    page.footer.paragraphs[0].text = "1 Example Road, Exampletown\t\tAccredited to ISO/IEC 17025"
    document.styles["Normal"].font.name = "Times New Roman"
    document.styles["Heading 1"].font.color.rgb = RGBColor(0xB0, 0x30, 0x20)
    document.save(path)
    return path


def a4_with_a_table(path):
    """A ruled table in its header, which numbers the pages."""
    document = docx.Document()
    page = document.sections[0]
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = Mm(18)
    page.header_distance = page.footer_distance = Mm(10)
    document.styles["Normal"].font.name = "Arial"
    document.styles["Normal"].font.size = Pt(10)
    table = page.header.add_table(2, 3, Mm(174))
    table.style = "Table Grid"
    table.cell(0, 0).merge(table.cell(1, 0)).paragraphs[0].add_run().add_picture(logo(), height=Pt(26))
    table.cell(0, 1).paragraphs[0].add_run(LAB).bold = True
    table.cell(1, 1).text, table.cell(0, 2).text = "RF exposure report", "Form 7.8"
    number = table.cell(1, 2).paragraphs[0]
    for words, instruction in (("Page ", "PAGE"), (" of ", "NUMPAGES")):
        number.add_run(words)
        field(number, instruction)
    page.header._element.append(page.header.paragraphs[0]._p)
    footer = page.footer.paragraphs[0]
    footer.add_run("This report may be reproduced only in full.").italic = True
    footer.alignment = WD_ALIGN_PARAGRAPH.CENTER
    document.save(path)
    return path

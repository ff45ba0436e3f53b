"""PDFs written command by command, so that each way of drawing a table can be had exactly."""

import zlib

# Digits of Helvetica, in ems. Other characters are placed by the reader of the file.
DIGIT_EM = 0.556
WIDTH, HEIGHT = 595, 842
_FONTS = (
    "/F <</Type/Font/Subtype/Type1/BaseFont/Helvetica/Encoding/WinAnsiEncoding>>"
    # As Word embeds Symbol: its characters are given codes in a private range.
    "/S <</Type/Font/Subtype/Type1/BaseFont/Symbol/ToUnicode 3 0 R>>"
    # A font that does not say what its glyphs are.
    "/X <</Type/Font/Subtype/Type1/BaseFont/Helvetica/ToUnicode 4 0 R>>"
)


def text(x, y, words, size=8, turn="1 0 0 1", font="F"):
    return f"BT /{font} {size} Tf {turn} {x:.2f} {y:.2f} Tm <{words.encode('cp1252').hex()}> Tj ET\n"


def runs(x, y, *parts, size=8):
    """One line. A part is text, or a pair of text and "raised", "lowered" or "symbol"."""
    styles = {"": f"/F {size} Tf 0 Ts", "symbol": f"/S {size} Tf 0 Ts"}
    styles |= {"raised": f"/F {size * 0.65} Tf {size * 0.35} Ts", "lowered": f"/F {size * 0.65} Tf {-size * 0.15} Ts"}
    pairs = [(part, "") if isinstance(part, str) else part for part in parts]
    shown = " ".join(f"{styles[style]} <{words.encode('cp1252').hex()}> Tj" for words, style in pairs)
    return f"BT {x} {y} Td {shown} 0 Ts ET\n"


def stroke(x0, y0, x1, y1):
    return f"{x0:.2f} {y0:.2f} m {x1:.2f} {y1:.2f} l S\n"


def fill(x, y, width, height, grey=0):
    return f"{grey} g {x:.2f} {y:.2f} {width:.2f} {height:.2f} re f 0 g\n"


def thin_fill(x0, y0, x1, y1):
    """A rule as Word draws it."""
    return fill(min(x0, x1), min(y0, y1), abs(x1 - x0) or 0.48, abs(y1 - y0) or 0.48)


def double(x0, y0, x1, y1):
    dx, dy = (1.4, 0) if x0 == x1 else (0, 1.4)
    return thin_fill(x0 - dx, y0 - dy, x1 - dx, y1 - dy) + thin_fill(x0 + dx, y0 + dy, x1 + dx, y1 + dy)


def table(rows, left=50, top=700, width=110, height=16, rule=stroke, level=None, upright=None, size=8):
    """`level` and `upright` are the numbers of the rules that are drawn, each cell's by itself; all if None.

    A cell is text, or a function of where its text begins.
    """
    cols = max(map(len, rows))
    drawn = []
    for row in range(len(rows) + 1):
        for col in range(cols + 1):
            x, y = left + col * width, top - row * height
            if col < cols and (level is None or row in level):
                drawn.append(rule(x, y, x + width, y))
            if row < len(rows) and (upright is None or col in upright):
                drawn.append(rule(x, y - height, x, y))
    for row, cells in enumerate(rows):
        for col, cell in enumerate(cells):
            x, y = left + col * width + 2, top - row * height - size - 2
            if callable(cell):
                drawn.append(cell(x, y))
            else:
                drawn += [text(x, y - n * size * 1.15, line, size) for n, line in enumerate(cell.splitlines())]
    return "".join(drawn)


def placed(name, x, y, width, height):
    return f"q {width} 0 0 {height} {x} {y} cm /{name} Do Q\n"


def save_pdf(path, *pages, things=None, page_keys="", catalog_keys="", resource_keys="", more=()):
    """`things` are what `placed` may name: a Pillow image, or the commands of a form.

    `more` are further objects, numbered from 5.
    """
    catalog = f"<</Type/Catalog/Pages 2 0 R{catalog_keys}>>".encode()
    objects = [catalog, b"", _character_map("F020"), _character_map("E020"), *more]
    names = ""
    for name, thing in (things or {}).items():
        if isinstance(thing, str):
            objects.append(form(thing))
        else:
            keys = f"/Subtype/Image/Width {thing.width}/Height {thing.height}/ColorSpace/DeviceRGB/BitsPerComponent 8"
            objects.append(_stream(thing.convert("RGB").tobytes(), keys))
        names += f"/{name} {len(objects)} 0 R"
    kids = ""
    for page in pages:
        objects.append(_stream(page.encode()))
        keys = (
            f"/Contents {len(objects)} 0 R/Resources<</Font<<{_FONTS}>>/XObject<<{names}>>{resource_keys}>>{page_keys}"
        )
        objects.append(f"<</Type/Page/Parent 2 0 R{keys}>>".encode())
        kids += f"{len(objects)} 0 R "
    objects[1] = f"<</Type/Pages/Kids[{kids}]/Count {len(pages)}/MediaBox[0 0 {WIDTH} {HEIGHT}]>>".encode()
    content, offsets = b"%PDF-1.4\n", ""
    for number, body in enumerate(objects, 1):
        offsets += f"{len(content):010} 00000 n \n"
        content += b"%d 0 obj\n%s\nendobj\n" % (number, body)
    count = len(objects) + 1
    ending = f"xref\n0 {count}\n0000000000 65535 f \n{offsets}trailer<</Size {count}/Root 1 0 R>>\n"
    path.write_bytes(content + f"{ending}startxref\n{len(content)}\n%%EOF\n".encode())
    return path


def form(commands, box="-2000 -2000 2000 2000"):
    return _stream(commands.encode(), f"/Subtype/Form/BBox[{box}]/Resources<</Font<<{_FONTS}>>>>")


def _stream(content, keys=""):
    packed = zlib.compress(content, 1)
    return f"<<{keys}/Filter/FlateDecode/Length {len(packed)}>>\nstream\n".encode() + packed + b"\nendstream"


def _character_map(first):
    ranges = f"1 begincodespacerange <00> <FF> endcodespacerange 1 beginbfrange <20> <FF> <{first}> endbfrange"
    return _stream(f"begincmap {ranges} endcmap".encode())

"""A header or footer as the PDF draws it: rows of cells, each with lines of text and pictures."""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, NamedTuple

from docx.oxml.ns import qn
from PIL import Image

from ter_xl.documents.word.package import attribute, child, contents, descendant, is_on, name_of
from ter_xl.report.exhibit.pages import LINE_EM, Paper

PAGE, PAGES = "PAGE", "NUMPAGES"
_TAB, _BREAK = "\t", "\n"
_USUAL_SIZE_PT, _EMU_PER_PT, _TWIPS_PER_PT = 10.0, 12_700, 20
# A picture higher than this lies behind the page.
_HIGHEST_LOGO_PT = 200
_PIXELS_PER_PT = 4
_ALIGNMENTS = {"center": "center", "right": "right", "end": "right"}
_PT_PER_UNIT = {"pt": 1.0, "in": 72.0, "cm": 28.35, "mm": 2.835, "px": 0.75}


class Words(NamedTuple):
    text: str
    size_pt: float
    bold: bool
    italic: bool
    color: str | None
    # PAGE or PAGES, if it stands for that number.
    field: str = ""


class Picture(NamedTuple):
    png: bytes
    width_pt: float
    height_pt: float


class Line(NamedTuple):
    align: str
    pieces: list[Words | Picture]

    @property
    def height_pt(self) -> float:
        heights = [own.height_pt if isinstance(own, Picture) else own.size_pt * LINE_EM for own in self.pieces]
        return max(heights, default=0.0)


@dataclass
class BandCell:
    lines: list[Line]
    cols: int = 1
    rows: int = 1


@dataclass
class Strip:
    """A table, or one paragraph with a cell for each of its tabs."""

    # The share of the width that each column has. Empty for a paragraph, whose cells go by their alignments.
    widths: list[float]
    rows: list[list[BandCell]]
    has_grid: bool = False
    rule_above: bool = False
    rule_below: bool = False


@dataclass
class Band:
    strips: list[Strip] = field(default_factory=list)
    backdrops: list[Picture] = field(default_factory=list)
    # How many pictures and shapes the PDF cannot draw.
    left_out: int = 0

    @property
    def height_pt(self) -> float:
        rows = chain.from_iterable(strip.rows for strip in self.strips)
        return sum(max((sum(line.height_pt for line in c.lines) / c.rows for c in row), default=0) + 3 for row in rows)

    @property
    def has_page_number(self) -> bool:
        rows = chain.from_iterable(strip.rows for strip in self.strips)
        lines = chain.from_iterable(cell.lines for cell in chain.from_iterable(rows))
        pieces = chain.from_iterable(line.pieces for line in lines)
        return any(isinstance(piece, Words) and piece.field == PAGE for piece in pieces)


def read_band(header_or_footer: Any, styles: Any, paper: Paper) -> Band:
    if header_or_footer.is_linked_to_previous:
        return Band()
    return _Reader(header_or_footer.part, styles.element, paper).band


class _Reader:
    def __init__(self, part: Any, styles: Any, paper: Paper) -> None:
        self._part, self._paper = part, paper
        self._styles = {attribute(style, "styleId"): style for style in styles.iter(qn("w:style"))}
        self._defaults = descendant(styles, "rPrDefault")
        self.band = Band()
        for element in contents(part.element):
            if name_of(element) == "tbl":
                self.band.strips.append(self._table(element))
            elif name_of(element) == "p":
                self.band.strips.append(self._paragraph(element))

    def _style_chain(self, style_id: str | None) -> list[Any]:
        """The style, and then those that it is based on."""
        chain: list[Any] = []
        while (style := self._styles.get(style_id)) is not None and style not in chain:
            chain.append(style)
            style_id = attribute(child(style, "basedOn"), "val")
        return chain

    def _owners(self, paragraph: Any) -> list[Any]:
        """All that may set a property of the paragraph, the nearest first."""
        return [paragraph, *self._style_chain(attribute(child(paragraph, "pPr", "pStyle"), "val") or "Normal")]

    def _table(self, table: Any) -> Strip:
        widths = [
            float(attribute(column, "w") or 1) for column in table.iterfind(f"{qn('w:tblGrid')}/{qn('w:gridCol')}")
        ]
        rows: list[list[BandCell]] = []
        above: dict[int, BandCell] = {}
        for row in (own for own in contents(table) if name_of(own) == "tr"):
            rows.append([])
            col = 0
            for cell in (own for own in contents(row) if name_of(own) == "tc"):
                cols, merge = int(attribute(child(cell, "tcPr", "gridSpan"), "val") or 1), child(cell, "tcPr", "vMerge")
                if merge is not None and attribute(merge, "val") != "restart" and col in above:
                    above[col].rows += 1
                else:
                    above[col] = BandCell(self._lines_within(cell), cols)
                    rows[-1].append(above[col])
                col += cols
            widths += [1.0] * (col - len(widths))
        owners = [table, *self._style_chain(attribute(child(table, "tblPr", "tblStyle"), "val"))]
        borders = _first(owners, "tblPr", "tblBorders")
        shares = [max(width, 1.0) / max(sum(widths), 1.0) for width in widths] or [1.0]
        has_grid = _is_drawn(child(borders, "left")) or _is_drawn(child(descendant(table, "tcBorders"), "left"))
        return Strip(shares, rows, has_grid, _is_drawn(child(borders, "top")), _is_drawn(child(borders, "bottom")))

    def _paragraph(self, paragraph: Any) -> Strip:
        by_alignment: dict[str, list[Line]] = {}
        for line in self._lines(paragraph):
            by_alignment.setdefault(line.align, []).append(line)
        borders = _first(self._owners(paragraph), "pPr", "pBdr")
        rules = (_is_drawn(child(borders, side)) for side in ("top", "bottom"))
        return Strip([], [[BandCell(lines) for lines in by_alignment.values()]], False, *rules)

    def _lines(self, paragraph: Any) -> list[Line]:
        """A new one starts at each break, and at each tab that leads to the middle or to the right."""
        owners = self._owners(paragraph)
        align = _ALIGNMENTS.get(attribute(_first(owners, "pPr", "jc"), "val") or "", "left")
        lines, floating = [Line(align, [])], []
        stops = self._tab_stops(owners)
        for piece in self._pieces(paragraph, owners):
            if isinstance(piece, Line):
                floating.append(piece)
            elif piece == _BREAK:
                lines.append(Line(align, []))
                stops = self._tab_stops(owners)
            elif isinstance(piece, str):
                lines.append(Line(piece if piece != _TAB else next(stops, "right"), []))
            else:
                lines[-1].pieces.append(piece)
        return [line for line in (*floating, *lines) if line.pieces]

    def _tab_stops(self, owners: list[Any]) -> Iterator[str]:
        """Whether each leads to the left, middle or right third of the page."""
        kinds: dict[float, str | None] = {}
        for owner in reversed(owners):
            stops = child(owner, "pPr", "tabs")
            for stop in () if stops is None else stops:
                kinds[float(attribute(stop, "pos") or 0) / _TWIPS_PER_PT] = attribute(stop, "val")
        return iter([self._third(at_pt) for at_pt in sorted(kinds) if kinds[at_pt] != "clear"])

    def _third(self, at_pt: float) -> str:
        return ("left", "center", "right")[min(max(int(3 * at_pt / max(self._paper.across_pt, 1)), 0), 2)]

    def _pieces(self, paragraph: Any, owners: list[Any]) -> Iterator[Words | Picture | Line | str]:
        """The pieces of a paragraph in order.

        A text is a tab, a break or an alignment. A Line is what floats beside the paragraph.
        """
        # That of the field which is open. Its result follows it, and is left out where the PDF has its own number.
        instruction, is_in_instruction = "", False
        for run in _own(paragraph, "w:r", "w:fldSimple"):
            if _field_of(attribute(run, "instr")):
                yield from self._words("1", _field_of(attribute(run, "instr")), next(iter(run), run), owners)
            if name_of(run) != "r" or _field_of(attribute(run.getparent(), "instr")):
                continue
            for part in contents(run):
                name = name_of(part)
                if name == "fldChar":
                    if is_in_instruction and _field_of(instruction):
                        yield from self._words("1", _field_of(instruction), run, owners)
                    kind = attribute(part, "fldCharType")
                    is_in_instruction, instruction = kind == "begin", instruction if kind == "separate" else ""
                elif name == "instrText":
                    instruction += part.text or ""
                elif not is_in_instruction and not _field_of(instruction):
                    yield from self._piece(part, run, owners)

    def _piece(self, part: Any, run: Any, owners: list[Any]) -> Iterator[Words | Picture | Line | str]:
        name = name_of(part)
        if name in ("t", "noBreakHyphen"):
            yield from self._words(part.text or "" if name == "t" else "-", "", run, owners)
        elif name in ("tab", "br", "cr"):
            yield _TAB if name == "tab" else _BREAK
        elif name == "ptab":
            yield _ALIGNMENTS.get(attribute(part, "alignment") or "", "left")
        elif name in ("drawing", "pict", "object"):
            yield from self._drawing(part)

    def _words(self, text: str, number: str, run: Any, of_paragraph: list[Any]) -> Iterator[Words]:
        own_styles = self._style_chain(attribute(child(run, "rPr", "rStyle"), "val"))
        owners = [run, *own_styles, *of_paragraph[1:], self._defaults]
        size, colour = (attribute(_first(owners, "rPr", name), "val") or "" for name in ("sz", "color"))
        bold, italic, hidden = (is_on(_first(owners, "rPr", name)) for name in ("b", "i", "vanish"))
        if not hidden:
            size_pt = float(size) / 2 if size.isdigit() else _USUAL_SIZE_PT
            color = f"#{colour}" if re.fullmatch("[0-9A-Fa-f]{6}", colour) else None
            yield Words(text, size_pt, bold, italic, color, number)

    def _lines_within(self, container: Any) -> list[Line]:
        return list(chain.from_iterable(map(self._lines, _paragraphs(container))))

    def _drawing(self, drawing: Any) -> Iterator[Picture | Line]:
        width_pt, height_pt = _size_pt(drawing)
        align = self._floating_at(drawing, width_pt)
        if (box := descendant(drawing, "txbxContent")) is not None:
            yield from (line._replace(align=align or line.align) for line in self._lines_within(box))
            return
        image = next((own for name in ("blip", "imagedata") if (own := descendant(drawing, name)) is not None), None)
        if image is None:
            # Such is the text of a watermark.
            if descendant(drawing, "textpath") is not None:
                self.band.left_out += 1
        elif not (png := self._png(image, width_pt, height_pt)):
            self.band.left_out += 1
        elif height_pt > _HIGHEST_LOGO_PT:
            self.band.backdrops.append(Picture(png, width_pt, height_pt))
        else:
            picture = Picture(png, width_pt, height_pt)
            yield Line(align, [picture]) if align else picture

    def _floating_at(self, drawing: Any, width_pt: float) -> str:
        """The side at which a picture floats. It is empty for one that stands in its line."""
        position = descendant(drawing, "positionH")
        if position is None:
            return ""
        if (offset := descendant(position, "posOffset")) is None:
            return _ALIGNMENTS.get(getattr(descendant(position, "align"), "text", ""), "left")
        from_pt = self._paper.left_pt if position.get("relativeFrom") == "page" else 0.0
        return self._third(float(offset.text) / _EMU_PER_PT - from_pt + width_pt / 2)

    def _png(self, image: Any, width_pt: float, height_pt: float) -> bytes:
        """A picture as a PNG. It is empty for one that is no bitmap, such as an EMF."""
        part = self._part.related_parts.get(attribute(image, "embed") or attribute(image, "id"))
        if part is None or min(width_pt, height_pt) <= 0:
            return b""
        try:
            with Image.open(io.BytesIO(part.blob), formats=["PNG", "JPEG", "GIF", "BMP", "TIFF"]) as opened:
                picture = _cropped(opened.convert("RGBA"), descendant(image.getparent(), "srcRect"))
        except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
            return b""
        picture.thumbnail((round(width_pt * _PIXELS_PER_PT) + 1, round(height_pt * _PIXELS_PER_PT) + 1))
        saved = io.BytesIO()
        picture.save(saved, "PNG")
        return saved.getvalue()


def _own(paragraph: Any, *tags: str) -> Iterator[Any]:
    """A paragraph's elements of these kinds, without those of a text box within it."""
    return (own for own in paragraph.iter(*map(qn, tags)) if next(own.iterancestors(qn("w:p"))) is paragraph)


def _field_of(instruction: str | None) -> str:
    """PAGE or PAGES, for a field that gives that number."""
    word = "".join((instruction or "").upper().split()[:1]).replace("SECTIONPAGES", PAGES)
    return word if word in (PAGE, PAGES) else ""


def _paragraphs(container: Any) -> Iterator[Any]:
    """The paragraphs of a container, and those of any table within it."""
    for element in contents(container):
        if name_of(element) == "p":
            yield element
        elif name_of(element) in ("tbl", "tr", "tc"):
            yield from _paragraphs(element)


def _first(owners: list[Any], *path: str) -> Any:
    return next((found for owner in owners if (found := child(owner, *path)) is not None), None)


def _is_drawn(border: Any) -> bool:
    return attribute(border, "val") not in (None, "nil", "none")


def _size_pt(drawing: Any) -> tuple[float, float]:
    if (extent := descendant(drawing, "extent")) is not None:
        return int(extent.get("cx", 0)) / _EMU_PER_PT, int(extent.get("cy", 0)) / _EMU_PER_PT
    style = "".join(own.get("style", "") for own in drawing)
    sides = (re.search(rf"(?<![-\w]){side}:([\d.]+)(pt|in|cm|mm|px)", style) for side in ("width", "height"))
    width_pt, height_pt = (float(side[1]) * _PT_PER_UNIT[side[2]] if side else 0.0 for side in sides)
    return width_pt, height_pt


def _cropped(picture: Image.Image, cuts: Any) -> Image.Image:
    """The picture as Word crops it. Word gives what is cut from each side in thousandths of a per cent."""
    left, top, right, bottom = (0.0 if cuts is None else max(int(cuts.get(side, 0)), 0) / 100_000 for side in "ltrb")
    width, height = picture.size
    return picture.crop(
        (round(left * width), round(top * height), round((1 - right) * width), round((1 - bottom) * height))
    )

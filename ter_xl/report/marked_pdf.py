"""A copy of a lab's PDF with places highlighted, and a note for each in a margin added to its page.

Everything is an annotation with its own appearance, so the pages' contents stay as they were and every
viewer draws the same.
"""

import ctypes
import hashlib
import io
import re
import textwrap
from collections import defaultdict
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import pypdfium2
import pypdfium2.raw as pdfium

from ter_xl.disk import read_whole
from ter_xl.documents.pdf.calls import IN_USE
from ter_xl.documents.pdf.seen import OUR_NAME
from ter_xl.sheets.grid import Box

_MARGIN_PT = 190
_INSET_PT = 12
_TEXT_PT = 8
_LINE_PT = 9.5
_NOTE_GAP_PT = 4
_LINE_CHARACTERS = 38
_RED, _YELLOW, _PAPER, _INK = (200, 0, 0), (255, 225, 0), (255, 250, 232), (0, 0, 0)
_GREEN, _BLUE, _GREY = (0, 150, 60), (0, 110, 230), (70, 70, 70)
_LEGEND = (
    "Red: it differs, or was not read. Green: recomputed, and it agrees. Blue: not checked. "
    "The margin gives the formulas of each table."
)
# The font that every viewer has knows only Western characters. The highlight's own note has the true text.
_WESTERN = str.maketrans({"−": "-", "≤": "<=", "≥": ">=", "Σ": "sum ", "√": "sqrt ", "π": "pi", "→": "->"})

# A comment, by which the copy is known as ours even where it is encrypted.
_LAST_LINE = f"%{OUR_NAME}\n".encode()

Colour = tuple[int, int, int]


class _Note(NamedTuple):
    """As the page is shown, with y upward."""

    left: float
    bottom: float
    right: float
    top: float
    text: str
    is_fault: bool


@dataclass
class _Marks:
    """Of one page. A fault is highlighted, and a remark only stands in the margin."""

    faults: dict[Box, str] = field(default_factory=dict)
    remarks: dict[Box, str] = field(default_factory=dict)
    agreeing: list[Box] = field(default_factory=list)
    unchecked: list[Box] = field(default_factory=list)


def mark_pdf(
    original: Path,
    faults: Sequence[tuple[Box, str]],
    remarks: Sequence[tuple[Box, str]] = (),
    agreeing: Sequence[Box] = (),
    unchecked: Sequence[Box] = (),
) -> bytes:
    pages: dict[int, _Marks] = defaultdict(_Marks)
    for box, text in dict.fromkeys(faults):
        pages[box.page].faults[box] = f"{pages[box.page].faults.get(box, '')} {text}".strip()
    for box, text in dict.fromkeys(remarks):
        pages[box.page].remarks[box] = f"{pages[box.page].remarks.get(box, '')} {text}".strip()
    for box in agreeing:
        pages[box.page].agreeing.append(box)
    for box in unchecked:
        pages[box.page].unchecked.append(box)
    saved = io.BytesIO()
    with IN_USE, closing(pypdfium2.PdfDocument(read_whole(original))) as document:
        for index in sorted({0, *pages}):
            with closing(document[index]) as page:
                _mark_page(document, page, pages[index], "" if index else _first_note(pages))
        document.save(saved)
    return _with_steady_id(saved.getvalue()) + _LAST_LINE


def is_untouched(content: bytes) -> bool:
    """Whether a PDF is a marked copy as ter-xl wrote it.

    A viewer that saves a comment appends to the file, or rewrites it.
    """
    return content.endswith(_LAST_LINE)


def _first_note(pages: dict[int, _Marks]) -> str:
    """Says where to look, and what the colours mean."""
    numbers = [str(index + 1) for index in sorted(pages) if pages[index].faults]
    where = f"Marked by ter-xl on {'pages' if len(numbers) > 1 else 'page'} {', '.join(numbers)}."
    return f"{where if numbers else 'Checked by ter-xl.'} {_LEGEND}"


def _mark_page(document: Any, page: Any, marks: _Marks, heading: str) -> None:
    to_shown = pypdfium2.PdfMatrix().rotate(page.get_rotation())
    to_page = pypdfium2.PdfMatrix().rotate(page.get_rotation(), ccw=True)
    left, bottom, right, top = to_shown.on_rect(*page.get_bbox())
    widened = to_page.on_rect(left, bottom, right + _MARGIN_PT, top)
    page.set_mediabox(*widened)
    page.set_cropbox(*widened)

    shapes = [_filled(right, bottom, right + _MARGIN_PT, top, _PAPER)]
    for colour, boxes in ((_GREEN, marks.agreeing), (_BLUE, marks.unchecked)):
        shapes += [_outlines([to_shown.on_rect(*box[1:]) for box in boxes], colour, 0.8)] if boxes else []
    heading_lines = _wrapped(heading, 16)
    shapes += _text(document, heading_lines, right + _INSET_PT, top - _INSET_PT, _RED)
    ceiling = top - _INSET_PT - (len(heading_lines) + 1) * _LINE_PT
    shown = [_Note._make((*to_shown.on_rect(*box[1:]), text, True)) for box, text in marks.faults.items()]
    shapes += [_outlines([note[:4]], _RED, 1.5) for note in shown]
    shown += [_Note._make((*to_shown.on_rect(*box[1:]), text, False)) for box, text in marks.remarks.items()]
    shown.sort(key=lambda note: (-round(note.top), note.left))
    for note, lines, y in _placed(shown, ceiling, bottom + _INSET_PT):
        shapes += _text(document, lines, right + _INSET_PT, y, _INK if note.is_fault else _GREY)
        if note.is_fault:
            # Along the foot of the cell, where it runs on a rule and crosses no text.
            end = right + _INSET_PT - 3, y - _LINE_PT / 2
            shapes.append(_line([(note.right, note.bottom), (right - _INSET_PT, note.bottom), end]))

    stamp = _annotation(page, pdfium.FPDF_ANNOT_STAMP, widened, pdfium.FPDF_ANNOT_FLAG_READONLY)
    for shape in shapes:
        pdfium.FPDFPageObj_Transform(shape, *to_page.get())
        pdfium.FPDFAnnot_AppendObject(stamp, shape)
    pdfium.FPDFPage_CloseAnnot(stamp)
    for box, text in marks.faults.items():
        _highlight(page, box, text)


def _placed(notes: list[_Note], ceiling: float, floor: float) -> list[tuple[_Note, list[str], float]]:
    """Each note that fits, with its lines and its top: beside its mark, or as near as the others allow."""
    notes = notes[: int((ceiling - floor) / (_LINE_PT + _NOTE_GAP_PT))]
    room = int((ceiling - floor - len(notes) * _NOTE_GAP_PT) / _LINE_PT)
    texts = [_wrapped(note.text, max(room, 1)) for note in notes]
    if sum(map(len, texts)) > room:
        texts = [_wrapped(note.text, max(room // len(notes), 1)) for note in notes]
    heights = [len(lines) * _LINE_PT + _NOTE_GAP_PT for lines in texts]
    placed = []
    for number, (note, lines) in enumerate(zip(notes, texts, strict=True)):
        top = min(ceiling, max(note.bottom + _LINE_PT / 2, floor + sum(heights[number:])))
        placed.append((note, lines, top))
        ceiling = top - heights[number]
    return placed


def _wrapped(text: str, most_lines: int) -> list[str]:
    western = text.translate(_WESTERN).encode("cp1252", "replace").decode("cp1252")
    return textwrap.wrap(western, _LINE_CHARACTERS, max_lines=most_lines, placeholder=" ...")


def _highlight(page: Any, box: Box, text: str) -> None:
    _, left, bottom, right, top = box
    highlight = _annotation(page, pdfium.FPDF_ANNOT_HIGHLIGHT, box[1:], 0)
    corners = pdfium.FS_QUADPOINTSF(left, top, right, top, left, bottom, right, bottom)
    pdfium.FPDFAnnot_AppendAttachmentPoints(highlight, corners)
    pdfium.FPDFAnnot_SetColor(highlight, pdfium.FPDFANNOT_COLORTYPE_Color, *_YELLOW, 70)
    pdfium.FPDFAnnot_SetStringValue(highlight, b"Contents", _wide(text))
    # PDFium names the transparency that was just set GS.
    colour = " ".join(f"{channel / 255:.2f}" for channel in _YELLOW)
    look = f"/GS gs {colour} rg {left:.2f} {bottom:.2f} {right - left:.2f} {top - bottom:.2f} re f"
    pdfium.FPDFAnnot_SetAP(highlight, pdfium.FPDF_ANNOT_APPEARANCEMODE_NORMAL, _wide(look))
    pdfium.FPDFPage_CloseAnnot(highlight)


def _annotation(page: Any, kind: int, rect: Sequence[float], flags: int) -> Any:
    left, bottom, right, top = rect
    annotation = pdfium.FPDFPage_CreateAnnot(page, kind)
    pdfium.FPDFAnnot_SetRect(annotation, pdfium.FS_RECTF(left, top, right, bottom))
    pdfium.FPDFAnnot_SetFlags(annotation, flags | pdfium.FPDF_ANNOT_FLAG_PRINT)
    pdfium.FPDFAnnot_SetStringValue(annotation, b"T", _wide(OUR_NAME))
    return annotation


def _filled(left: float, bottom: float, right: float, top: float, colour: Colour) -> Any:
    shape = pdfium.FPDFPageObj_CreateNewRect(left, bottom, right - left, top - bottom)
    pdfium.FPDFPageObj_SetFillColor(shape, *colour, 255)
    pdfium.FPDFPath_SetDrawMode(shape, pdfium.FPDF_FILLMODE_WINDING, False)
    return shape


def _outlines(rects: Sequence[Sequence[float]], colour: Colour, width_pt: float) -> Any:
    """One shape for them all, since PDFium writes the whole annotation again for each that is added."""
    shape = pdfium.FPDFPageObj_CreateNewPath(*rects[0][:2])
    for left, bottom, right, top in rects:
        pdfium.FPDFPath_MoveTo(shape, left, bottom)
        for corner in ((right, bottom), (right, top), (left, top)):
            pdfium.FPDFPath_LineTo(shape, *corner)
        pdfium.FPDFPath_Close(shape)
    return _stroked(shape, colour, width_pt)


def _line(corners: Sequence[tuple[float, float]]) -> Any:
    shape = pdfium.FPDFPageObj_CreateNewPath(*corners[0])
    for corner in corners[1:]:
        pdfium.FPDFPath_LineTo(shape, *corner)
    return _stroked(shape, _RED, 0.6)


def _stroked(shape: Any, colour: Colour, width_pt: float) -> Any:
    pdfium.FPDFPageObj_SetStrokeColor(shape, *colour, 255)
    pdfium.FPDFPageObj_SetStrokeWidth(shape, width_pt)
    pdfium.FPDFPath_SetDrawMode(shape, pdfium.FPDF_FILLMODE_NONE, True)
    return shape


def _text(document: Any, lines: list[str], left: float, top: float, colour: Colour) -> list[Any]:
    shapes = []
    for number, line in enumerate(lines):
        shape = pdfium.FPDFPageObj_NewTextObj(document, b"Helvetica", _TEXT_PT)
        pdfium.FPDFText_SetText(shape, _wide(line))
        pdfium.FPDFPageObj_SetFillColor(shape, *colour, 255)
        pdfium.FPDFPageObj_Transform(shape, 1, 0, 0, 1, left, top - _TEXT_PT - number * _LINE_PT)
        shapes.append(shape)
    return shapes


def _wide(text: str) -> Any:
    encoded = f"{text}\0".encode("utf-16-le", "replace")
    return (ctypes.c_ushort * (len(encoded) // 2)).from_buffer_copy(encoded)


def _with_steady_id(content: bytes) -> bytes:
    """PDFium gives each file a random ID. The same input must give the same bytes, unless the ID is its key."""
    body, keyword, trailer = content.rpartition(b"trailer")
    if b"/Encrypt" in trailer:
        return content
    digest = hashlib.sha256(body).hexdigest()[:32].encode()
    return body + keyword + re.sub(rb"<[0-9A-Fa-f]{32}>", b"<" + digest + b">", trailer)

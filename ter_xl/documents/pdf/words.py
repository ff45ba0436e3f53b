"""The words of a page, from PDFium's characters."""

import ctypes
from itertools import repeat
from typing import Any

import numpy as np
import pypdfium2.raw as pdfium

from ter_xl.documents import typography
from ter_xl.documents.pdf.calls import Numbers, address, bound, outputs, results
from ter_xl.documents.pdf.clipping import kept_within, windows
from ter_xl.documents.pdf.model import TURNS, Word

# In ems. The narrowest space of the usual fonts is 0.22.
SPACE_EM = 0.18
# Bold is sometimes made by printing the text again, a little to the side.
OVERPRINT_EM = 0.12
# Text at more of a slant than this, in quarter turns, is a watermark or a stamp.
_SLANT = 0.06
_SPACES = (0x09, 0x0A, 0x0D, 0x20, 0xA0, 0x2002, 0x2003, 0x2009, 0x202F, 0x3000, 0xF020)
_LAST_CHARACTER = 0x10FFFF


def read_words(page: Any) -> list[Word]:
    text_page = pdfium.FPDFText_LoadPage(page)
    try:
        return _words(page, address(text_page), pdfium.FPDFText_CountChars(text_page))
    finally:
        pdfium.FPDFText_ClosePage(text_page)


def _words(page: Any, text_page: int, count: int) -> list[Word]:
    codes = results("FPDFText_GetUnicode", repeat(text_page), range(count))
    # The italic letters of an equation come in two halves, as in UTF-16.
    second = np.flatnonzero((codes[:-1] >> 10 == 0x36) & (codes[1:] >> 10 == 0x37)) + 1
    codes[second - 1] = 0x10000 + ((codes[second - 1] & 0x3FF) << 10) + (codes[second] & 0x3FF)
    is_space = np.isin(codes, _SPACES)
    inked = np.setdiff1d(np.flatnonzero(~is_space), second, assume_unique=True)
    if not len(inked):
        return []
    indices = inked.tolist()
    # A run is what one command draws. Its characters share a font, a size, a direction and a baseline.
    owners = results("FPDFText_GetTextObject", repeat(text_page), indices)
    starts_run = np.r_[True, owners[1:] != owners[:-1]]
    run = np.cumsum(starts_run) - 1
    size, turn, baseline, shown = (each[run] for each in _runs(text_page, inked[starts_run], owners[starts_run]))

    boxes = outputs("FPDFText_GetLooseCharBox", np.float32, len(inked), 4, repeat(text_page), indices).astype(float)
    rotation = np.array(TURNS)[turn]
    ends = [((boxes[:, x] - 1j * boxes[:, y]) * rotation).real for x, y in ((0, 1), (2, 3))]
    left, right = np.minimum(*ends), np.maximum(*ends)
    codes = _characters(text_page, inked, codes[inked], starts_run)

    after_space = np.r_[False, is_space[:-1]][inked]
    cells, cropped = windows(page, owners[starts_run])
    kept = shown & ~cropped[run]
    kept[kept] = ~_printed_again(*(each[kept] for each in (codes, run, left, baseline, size)))
    if not kept.any():
        return []
    codes, run, left, right, size, turn, baseline, rotation, after_space = (
        each[kept] for each in (codes, run, left, right, size, turn, baseline, rotation, after_space)
    )
    apart = (left[1:] - right[:-1] > SPACE_EM * size[1:]) | (right[1:] < left[:-1])
    first = np.flatnonzero(np.r_[True, (run[1:] != run[:-1]) | after_space[1:] | apart])
    left, right = np.minimum.reduceat(left, first), np.maximum.reduceat(right, first)
    centre = ((left + right) / 2 + 1j * (baseline - 0.3 * size)[first]) / rotation[first]
    centre = kept_within(centre, cells[run[first]])
    text = codes.astype("<u4").tobytes().decode("utf-32-le", "replace")
    texts = [text[start:end] for start, end in zip(first.tolist(), [*first[1:].tolist(), len(text)], strict=True)]
    columns = left, right, baseline[first], size[first], after_space[first], turn[first], centre
    return list(map(Word._make, zip(texts, *(column.tolist() for column in columns), strict=True)))


def _printed_again(codes: Numbers, run: Numbers, left: Numbers, baseline: Numbers, size: Numbers) -> Numbers:
    """Whether each character repeats one at the same place.

    Bold is made so; and a page with a transparent picture is drawn in tiles, which share their edge letters.
    """
    order = np.lexsort((left, np.rint(baseline)))
    shift = np.diff(left[order])
    alike = (np.diff(codes[order]) == 0) & (np.abs(shift) < OVERPRINT_EM * size[order[1:]])
    # The two letters of the ligature ff share one box.
    is_ligature = (shift == 0) & (np.diff(run[order]) == 0)
    again = np.zeros(len(codes), bool)
    again[order[1:]] = alike & ~is_ligature & (np.abs(np.diff(baseline[order])) < 1)
    return again


def _runs(text_page: int, first: Numbers, owners: Numbers) -> tuple[Numbers, Numbers, Numbers, Numbers]:
    """The size, turn and baseline of each run, and whether it is to be read."""
    indices = first.tolist()
    a, b, c, d, _, _ = (
        outputs("FPDFText_GetMatrix", np.float32, len(first), 6, repeat(text_page), indices).astype(float).T
    )
    x, y = outputs("FPDFText_GetCharOrigin", np.float64, len(first), 2, repeat(text_page), indices).T
    nominal = np.array(list(map(bound("FPDFText_GetFontSize"), repeat(text_page), indices)))
    size = np.abs(nominal * (a * d - b * c)) / np.maximum(np.hypot(a, b), 1e-9)
    angle = np.arctan2(b * np.sign(nominal), a * np.sign(nominal)) / (np.pi / 2)
    turn = np.rint(angle).astype(int) % 4
    # Invisible text is what a program guessed from a scan. Its digits cannot be trusted.
    visible = results("FPDFTextObj_GetTextRenderMode", owners.tolist()) != pdfium.FPDF_TEXTRENDERMODE_INVISIBLE
    shown = visible & (np.abs(angle - np.rint(angle)) < _SLANT) & (size > 0)
    return size, turn, ((x - 1j * y) * np.array(TURNS)[turn]).imag, shown


def _characters(text_page: int, indices: Numbers, codes: Numbers, starts_run: Numbers) -> Numbers:
    """The codes, with those that are no ordinary character looked up, or marked as unknown."""
    # Where a font does not say what its glyphs are, PDFium gives their numbers as if they were characters.
    unmapped = results("FPDFText_HasUnicodeMapError", repeat(text_page), indices[starts_run].tolist()) == 1
    unmapped = unmapped[np.cumsum(starts_run) - 1]
    private = (codes >= 0xE000) & (codes < 0xF900)
    odd = (codes < 0x20) | private | (codes > _LAST_CHARACTER) | (codes == 0xFFFE) | (codes == 0xAD)
    if unmapped.any() and not _reads_as_text(codes[unmapped]):
        odd |= unmapped
    for at in np.flatnonzero(odd).tolist():
        codes[at] = ord(_odd_character(text_page, int(indices[at]), int(codes[at])))
    return codes


def _reads_as_text(codes: Numbers) -> bool:
    """Whether unmapped glyph numbers are text all the same. Old printer drivers number glyphs as ASCII does."""
    usual = np.isin(codes, list(b"0123456789.,()/-abcdefghijklmnopqrstuvwxyz"))
    return bool(len(codes) >= 20 and usual.mean() > 0.6 and (codes >= 0x20).mean() > 0.98)


def _odd_character(text_page: int, index: int, code: int) -> str:
    # PDFium has a code of its own for a hyphen that ends a line. A soft hyphen that is drawn is a minus sign.
    if code == 0xAD or bound("FPDFText_IsHyphen")(text_page, index) == 1:
        return "-"
    if code not in typography.PRIVATE:
        return typography.UNKNOWN
    name = ctypes.create_string_buffer(256)
    bound("FPDFText_GetFontInfo")(text_page, index, ctypes.addressof(name), len(name), None)
    return typography.symbol(name.value.decode("latin-1"), code)

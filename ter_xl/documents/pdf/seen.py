"""Makes a page hold what a person sees: with what is typed on top of it, and without text that is covered or hidden.

The page is changed in memory only.
"""

import ctypes
from collections.abc import Iterator
from contextlib import closing
from itertools import repeat
from typing import Any

import numpy as np
import pypdfium2.raw as pdfium

from ter_xl.documents.pdf.calls import Numbers, bound, form_objects, matrix_of, outputs, page_objects, results

# The annotations that look like a part of the page. A highlight or a note that pops up does not.
_PRINTED = (pdfium.FPDF_ANNOT_WIDGET, pdfium.FPDF_ANNOT_FREETEXT, pdfium.FPDF_ANNOT_STAMP, pdfium.FPDF_ANNOT_SQUARE)
# The author of the marks on a checked copy.
OUR_NAME = "ter-xl"
NOT_DRAWN = (
    "Something is typed on this page that the file does not draw, and it was not read. "
    "Print the file to a new PDF from your PDF viewer, and give that."
)
# A cover is higher than a rule. A picture over half of the page is a watermark, or a scan with its text below it.
_THINNEST_COVER_PT, _LARGEST_COVER_SHARE = 4, 0.5
_PIXELS_PER_PT = 1.5
_LAYER = "OC\0".encode("utf-16-le")


def print_annotations(page: Any) -> tuple[bool, bool]:
    """Puts form entries and typed-on text into the page. Whether there were any, and whether one could not be."""
    count = pdfium.FPDFPage_GetAnnotCount(page)
    printed = [number for number in range(count) if _is_printed(page, number)]
    if not printed:
        return False, False
    # Drawing a page makes the appearances that its form leaves to the viewer.
    page.render(0.05).close()
    lacking = any(_lacks_appearance(page, number) for number in printed)
    for number in reversed(range(count)):
        if number not in printed:
            pdfium.FPDFPage_RemoveAnnot(page, number)
    pdfium.FPDFPage_Flatten(page, pdfium.FLAT_NORMALDISPLAY)
    return True, lacking


def _is_printed(page: Any, number: int) -> bool:
    annotation = pdfium.FPDFPage_GetAnnot(page, number)
    is_printed = pdfium.FPDFAnnot_GetSubtype(annotation) in _PRINTED and _entry(annotation, b"T") != OUR_NAME
    pdfium.FPDFPage_CloseAnnot(annotation)
    return is_printed


def _lacks_appearance(page: Any, number: int) -> bool:
    annotation = pdfium.FPDFPage_GetAnnot(page, number)
    has_digits = any(character.isdigit() for character in _entry(annotation, b"V") + _entry(annotation, b"Contents"))
    is_shown = not pdfium.FPDFAnnot_GetFlags(annotation) & pdfium.FPDF_ANNOT_FLAG_HIDDEN
    lacks = has_digits and is_shown and not pdfium.FPDFAnnot_HasKey(annotation, b"AP")
    pdfium.FPDFPage_CloseAnnot(annotation)
    return lacks


def _entry(annotation: Any, name: bytes) -> str:
    size = pdfium.FPDFAnnot_GetStringValue(annotation, name, None, 0)
    buffer = (ctypes.c_ushort * (size // 2 + 1))()
    pdfium.FPDFAnnot_GetStringValue(annotation, name, buffer, size)
    return bytes(buffer).decode("utf-16-le", "replace").rstrip("\0")


def drop_unseen_text(page: Any) -> None:
    """Switches off each run of text that makes no difference to how the page looks.

    Drawing is slow, so only runs that lie under something, or in a layer, are tried.
    """
    found = list(_drawn(page_objects(page.raw), np.eye(3)))
    objects, kinds, rects = (np.concatenate(own) for own in zip(*found, strict=True))
    # A run of spaces has no height.
    is_text = (kinds == pdfium.FPDF_PAGEOBJ_TEXT) & (rects[:, 3] - rects[:, 1] > 0.1)
    suspect = is_text & _is_covered(objects, kinds, rects, page.get_width() * page.get_height())
    suspect[is_text] |= _is_in_layer(objects[is_text])
    if not suspect.any():
        return
    runs, boxes = objects[suspect], rects[suspect]
    # Runs that lie apart are tried in one drawing.
    with_all = _pixels(page, boxes)
    for group in _lying_apart(boxes):
        _switch(runs[group], on=False)
        without = _pixels(page, boxes[group])
        is_seen = [not np.array_equal(with_all[at], own) for at, own in zip(group, without, strict=True)]
        _switch(runs[group][is_seen], on=True)


def _drawn(objects: Numbers, matrix: Numbers) -> Iterator[tuple[Numbers, Numbers, Numbers]]:
    """The objects in the order of drawing, their kinds, and their left, bottom, right and top on the page."""
    kinds = results("FPDFPageObj_GetType", objects.tolist())
    corners = outputs("FPDFPageObj_GetBounds", np.float32, len(objects), 4, objects.tolist())
    one, other = (corner @ matrix[:2, :2] + matrix[2, :2] for corner in (corners[:, :2], corners[:, 2:]))
    rects = np.hstack([np.minimum(one, other), np.maximum(one, other)])
    start = 0
    for at in np.flatnonzero(kinds == pdfium.FPDF_PAGEOBJ_FORM).tolist():
        yield objects[start:at], kinds[start:at], rects[start:at]
        yield from _drawn(form_objects(int(objects[at])), matrix_of(int(objects[at])) @ matrix)
        start = at + 1
    yield objects[start:], kinds[start:], rects[start:]


def _is_covered(objects: Numbers, kinds: Numbers, rects: Numbers, page_area: float) -> Numbers:
    """Whether the middle of each object lies under a filled shape or a picture that is drawn after it."""
    sizes = rects[:, 2:] - rects[:, :2]
    is_thick = sizes.min(axis=1) >= _THINNEST_COVER_PT
    is_cover = is_thick & (kinds == pdfium.FPDF_PAGEOBJ_IMAGE) & (sizes.prod(axis=1) < _LARGEST_COVER_SHARE * page_area)
    paths = np.flatnonzero(is_thick & (kinds == pdfium.FPDF_PAGEOBJ_PATH))
    is_cover[paths] = outputs("FPDFPath_GetDrawMode", np.int32, len(paths), 2, objects[paths].tolist())[:, 0] != 0
    if not is_cover.any():
        return np.zeros(len(objects), bool)
    every_text = np.flatnonzero(kinds == pdfium.FPDF_PAGEOBJ_TEXT)
    middles = (rects[:, :2] + rects[:, 2:]) / 2
    covered = np.zeros(len(objects), bool)
    # Covers that follow one another lie close together, so that few texts need a closer look.
    for covers in np.array_split(np.flatnonzero(is_cover), is_cover.sum() // 40 + 1):
        heights = middles[every_text, 1]
        texts = every_text[(rects[covers, 1].min() < heights) & (heights < rects[covers, 3].max())]
        x, y = middles[texts].T
        left, bottom, right, top = rects[covers].T[:, :, None]
        is_under = (texts < covers[:, None]) & (left < x) & (x < right) & (bottom < y) & (y < top)
        covered[texts] |= is_under.any(axis=0)
    return covered


def _is_in_layer(runs: Numbers) -> Numbers:
    """Whether each is part of a layer, which the file may show or hide."""
    counts = results("FPDFPageObj_CountMarks", runs.tolist())
    in_layer = np.zeros(len(runs), bool)
    for depth in range(counts.max(initial=0)):
        at = np.flatnonzero(counts > depth)
        marks, of_run = np.unique(results("FPDFPageObj_GetMark", runs[at].tolist(), repeat(depth)), return_inverse=True)
        # A longer name does not fit, and is left blank.
        names, length = np.zeros((len(marks), len(_LAYER)), np.uint8), ctypes.c_ulong()
        starts = range(names.ctypes.data, names.ctypes.data + names.size, len(_LAYER))
        results(
            "FPDFPageObjMark_GetName", marks.tolist(), starts, repeat(len(_LAYER)), repeat(ctypes.addressof(length))
        )
        in_layer[at] |= (names == list(_LAYER)).all(axis=1)[of_run]
    return in_layer


def _lying_apart(boxes: Numbers) -> list[list[int]]:
    """Groups of the boxes, in each of which none overlaps another."""
    groups: list[list[int]] = []
    for at, box in enumerate(boxes):
        free = (g for g in groups if not ((boxes[g, :2] < box[2:]) & (box[:2] < boxes[g, 2:])).all(axis=1).any())
        if (group := next(free, None)) is None:
            groups.append([at])
        else:
            group.append(at)
    return groups


def _switch(runs: Numbers, on: bool) -> None:
    for run in runs.tolist():
        bound("FPDFPageObj_SetIsActive")(run, on)


def _pixels(page: Any, boxes: Numbers) -> list[Numbers]:
    """How the page looks within each box."""
    scale = min(_PIXELS_PER_PT, 2000 / max(*page.get_size(), 1))
    with closing(page.render(scale, draw_annots=False, may_draw_forms=False, grayscale=True)) as bitmap:
        pixels, place = bitmap.to_numpy(), bitmap.get_posconv(page).to_bitmap
        found = []
        for left, bottom, right, top in boxes.tolist():
            xs, ys = np.sort(np.maximum([place(left, bottom), place(right, top)], 0), axis=0).T
            found.append(pixels[ys[0] : ys[1] + 1, xs[0] : xs[1] + 1].copy())
        return found

"""The rules and pictures of a page."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import repeat
from typing import Any

import numpy as np
import pypdfium2.raw as pdfium

from ter_xl.documents.pdf.calls import Numbers, form_objects, matrix_of, outputs, page_objects, results
from ter_xl.documents.pdf.model import Rect, Rule

# Word draws a rule as a thin filled rectangle, and shades a cell with a thick one.
THICKEST_RULE_PT = 3.1
# Pieces of a rule, and its dashes, lie at most this far apart.
GAP_PT = 3.1
_SAME_LINE_PT = 0.3
_SHORTEST_RULE_PT = 2.5
# A path with more corners than a few boxes have is a curve, unless it is as large as a table.
_BOX_SEGMENTS = 6
_LARGEST_GLYPH_PT = 20
_MOST_SEGMENTS = 20_000
# The tiles of a picture are drawn close after one another.
_TILES_BACK = 30
_TILE_GAP_PT, _TILE_OVERLAP_PT = 1, 6
_WHITE = 0xFFFFFF


@dataclass
class Drawing:
    level: list[Rule]
    upright: list[Rule]
    pictures: list[Rect]
    # Where small filled curves lie. Many of them are text that was turned into shapes.
    glyphs: list[Rect]

    def rules(self, turn: int) -> tuple[list[Rule], list[Rule]]:
        """The level and the upright rules of the page when it is turned."""
        level, upright = self.level, self.upright
        for _ in range(turn):
            level, upright = (
                [Rule(at, -end, -start) for at, start, end in upright],
                [Rule(-at, start, end) for at, start, end in level],
            )
        return level, upright


@dataclass
class _Shapes:
    """Arrays with a row for each shape: left, top, right, bottom, and for what is filled its colour."""

    lines: list[Numbers] = field(default_factory=lambda: [np.zeros((0, 4))])
    fills: list[Numbers] = field(default_factory=lambda: [np.zeros((0, 5))])
    images: list[Numbers] = field(default_factory=lambda: [np.zeros((0, 4))])
    glyphs: list[Numbers] = field(default_factory=lambda: [np.zeros((0, 4))])


def read_drawing(page: Any) -> Drawing:
    shapes = _Shapes()
    _collect(page_objects(page), np.diag([1.0, -1.0, 1.0]), shapes)
    images = np.vstack(shapes.images)
    # Some printers draw a dotted rule as a thin image, and others cut a picture into thin strips.
    pictures = _assembled(images)
    thin_images = [rect for rect in pictures if min(rect.width, rect.height) <= THICKEST_RULE_PT]
    lines = np.vstack([*shapes.lines, _visible_rules(np.vstack(shapes.fills)), np.reshape(thin_images, (-1, 4))])
    return Drawing(
        _joined(lines),
        _joined(lines[:, [1, 0, 3, 2]]),
        [rect for rect in pictures if min(rect.width, rect.height) > THICKEST_RULE_PT],
        list(map(Rect._make, np.vstack(shapes.glyphs).tolist())),
    )


def _collect(objects: Numbers, matrix: Numbers, shapes: _Shapes) -> None:
    kinds = results("FPDFPageObj_GetType", objects.tolist())
    shapes.images.append(_bounds(objects[kinds == pdfium.FPDF_PAGEOBJ_IMAGE], matrix))
    _collect_paths(objects[kinds == pdfium.FPDF_PAGEOBJ_PATH], matrix, shapes)
    for form in objects[kinds == pdfium.FPDF_PAGEOBJ_FORM].tolist():
        _collect(form_objects(form), matrix_of(form) @ matrix, shapes)


def _collect_paths(paths: Numbers, matrix: Numbers, shapes: _Shapes) -> None:
    rects = _bounds(paths, matrix)
    filled, stroked = outputs("FPDFPath_GetDrawMode", np.int32, len(paths), 2, paths.tolist()).T != 0
    segments = results("FPDFPath_CountSegments", paths.tolist())
    thin, is_box = _is_thin(rects), segments <= _BOX_SEGMENTS
    small = (rects[:, 2:] - rects[:, :2]).max(axis=1) < _LARGEST_GLYPH_PT
    # Bounds are enough for nearly every path, and far quicker than its points.
    plain_fill = filled & ~stroked & (is_box | (thin & ~small))
    shapes.fills.append(np.column_stack([rects[plain_fill], _colours(paths[plain_fill])]))
    shapes.lines.append(rects[stroked & thin])
    is_glyph = filled & ~is_box & (segments > 2 * _BOX_SEGMENTS) & (rects[:, 3] - rects[:, 1] < _LARGEST_GLYPH_PT)
    shapes.glyphs.append(rects[is_glyph])
    # A single stroke that is not thin is slanted, and a small outline with many corners is a mark in a chart.
    traced = (stroked & ~thin & (segments > 2) & (is_box | ~small)) | (filled & ~stroked & ~plain_fill & ~small)
    for at in np.flatnonzero(traced & (segments < _MOST_SEGMENTS)).tolist():
        path = int(paths[at])
        for points in _outlines(path, int(segments[at]), matrix):
            if stroked[at]:
                sides = np.hstack([np.minimum(points[:-1], points[1:]), np.maximum(points[:-1], points[1:])])
                shapes.lines.append(sides[(sides[:, 2:] - sides[:, :2]).min(axis=1) < _SAME_LINE_PT])
            elif len(points) <= _BOX_SEGMENTS:
                shapes.fills.append(np.r_[points.min(axis=0), points.max(axis=0), _colours(paths[at : at + 1])])


def _outlines(path: int, count: int, matrix: Numbers) -> Iterator[Numbers]:
    """The corners of each stretch of straight lines in a path."""
    segments = results("FPDFPath_GetPathSegment", repeat(path), range(count)).tolist()
    points = outputs("FPDFPathSegment_GetPoint", np.float32, count, 2, segments)
    points = _moved(points, matrix_of(path) @ matrix)
    kinds = results("FPDFPathSegment_GetType", segments)
    for stretch in np.split(points, np.flatnonzero(kinds != pdfium.FPDF_SEGMENT_LINETO)):
        if len(stretch) > 1:
            yield stretch


def _moved(points: Numbers, matrix: Numbers) -> Numbers:
    moved: Numbers = points @ matrix[:2, :2] + matrix[2, :2]
    return moved


def _bounds(objects: Numbers, matrix: Numbers) -> Numbers:
    corners = outputs("FPDFPageObj_GetBounds", np.float32, len(objects), 4, objects.tolist())
    one, other = _moved(corners[:, :2], matrix), _moved(corners[:, 2:], matrix)
    return np.hstack([np.minimum(one, other), np.maximum(one, other)])


def _colours(paths: Numbers) -> Numbers:
    channels = outputs("FPDFPageObj_GetFillColor", np.uint32, len(paths), 4, paths.tolist())
    colours: Numbers = channels[:, 0] << 16 | channels[:, 1] << 8 | channels[:, 2]
    return colours


def _is_thin(rects: Numbers) -> Numbers:
    thin: Numbers = (rects[:, 2:4] - rects[:, :2]).min(axis=1) <= THICKEST_RULE_PT
    return thin


def _visible_rules(fills: Numbers) -> Numbers:
    """The thin fills, but for those that only complete the shading of a cell."""
    is_thin = _is_thin(fills)
    thin, shades = fills[is_thin], fills[~is_thin]
    hidden = np.zeros(len(thin), bool)
    for colour in {*shades[:, 4].tolist(), _WHITE} - {0}:
        alike = np.flatnonzero(thin[:, 4] == colour)
        if colour == _WHITE:
            # White rules are seen only between shaded cells.
            hidden[alike] = ~_beside(thin[alike], shades[shades[:, 4] != _WHITE]).any(axis=0)
        else:
            hidden[alike] = _beside(thin[alike], shades[shades[:, 4] == colour]).all(axis=0)
    return thin[~hidden, :4]


def _beside(thin: Numbers, shades: Numbers) -> Numbers:
    """For each of the two long sides of each thin fill, whether a shade lies there."""
    if not len(thin):
        return np.zeros((2, 0), bool)
    size = thin[:, 2:4] - thin[:, :2]
    middle = thin[:, :2] + size / 2
    step = (size / 2 + 1) * np.where(size[:, :1] < size[:, 1:], [1, 0], [0, 1])
    x, y = np.moveaxis(np.stack([middle - step, middle + step]), 2, 0)
    covered = np.zeros(x.shape, bool)
    for left, top, right, bottom, _ in shades.tolist():
        covered |= (left <= x) & (x <= right) & (top <= y) & (y <= bottom)
    return covered


def _joined(lines: Numbers) -> list[Rule]:
    """The level lines among these, with the pieces of each put together."""
    width, height = (lines[:, 2:] - lines[:, :2]).T
    lines = lines[(height <= THICKEST_RULE_PT) & (width >= height * 0.9)]
    if not len(lines):
        return []
    y = (lines[:, 1] + lines[:, 3]) / 2
    _, row = np.unique(np.rint(y / _SAME_LINE_PT), return_inverse=True)
    order = np.lexsort((lines[:, 0], row))
    y, row, start, end = y[order], row[order], lines[order, 0], lines[order, 2]
    # With the rows laid end to end, one running maximum tells how far each rule has come.
    offset = row * (end.max() - start.min() + 2 * GAP_PT)
    reached = np.maximum.accumulate(end + offset)
    first = np.flatnonzero(np.r_[True, (start + offset)[1:] > reached[:-1] + GAP_PT])
    rules = np.column_stack([y[first], start[first], np.maximum.reduceat(end, first)])
    return list(map(Rule._make, rules[rules[:, 2] - rules[:, 1] >= _SHORTEST_RULE_PT].tolist()))


def _assembled(images: Numbers) -> list[Rect]:
    """The pictures that these images make. Images that lie edge to edge are the strips or tiles of one."""
    pictures: list[Rect] = []
    for image in map(Rect._make, images.tolist()):
        tiles = [image]
        while touched := [other for other in pictures[-_TILES_BACK:] if _belongs(other, tiles)]:
            pictures[-_TILES_BACK:] = [other for other in pictures[-_TILES_BACK:] if other not in touched]
            tiles.append(Rect.around([tiles[-1], *touched]))
        pictures.append(tiles[-1])
    return pictures


def _belongs(other: Rect, tiles: list[Rect]) -> bool:
    """Whether an image is one more tile. The last of `tiles` is all that is assembled so far, and may enclose it."""
    return _abut(other, tiles[-1]) or (len(tiles) > 1 and Rect.around([other, tiles[-1]]) == tiles[-1])


def _abut(one: Rect, other: Rect) -> bool:
    """Whether two images lie edge to edge. One that touches at a corner is a rule, and one on top is no tile."""
    across = min(one.right, other.right) - max(one.left, other.left)
    down = min(one.bottom, other.bottom) - max(one.top, other.top)
    return -_TILE_GAP_PT < min(across, down) < _TILE_OVERLAP_PT and max(across, down) > THICKEST_RULE_PT

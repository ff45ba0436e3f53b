"""Text that is in the file, but is cut off on the page."""

from itertools import repeat
from typing import Any

import numpy as np

from ter_xl.documents.pdf.calls import Numbers, outputs, page_objects, results

# A window lower than this is one cell, whose text does not fit. A higher one crops something that was pasted.
_HIGHEST_CELL_PT = 70
_RECTANGLE_SEGMENTS = (4, 5)


def windows(page: Any, runs: Numbers) -> tuple[Numbers, Numbers]:
    """For each run of text: the cell that clips it (left, top, right, bottom), and whether it is cropped away."""
    cells = np.tile([-np.inf, -np.inf, np.inf, np.inf], (len(runs), 1))
    cropped = np.zeros(len(runs), bool)
    clips = results("FPDFPageObj_GetClipPath", runs.tolist())
    counts = results("FPDFClipPath_CountPaths", clips.tolist())
    at = np.flatnonzero(counts > 0)
    if not len(at):
        return cells, cropped
    segments = results("FPDFClipPath_CountPathSegments", clips[at].tolist(), (counts[at] - 1).tolist())
    # Within a form, a window is in the form's own terms.
    at = at[np.isin(segments, _RECTANGLE_SEGMENTS) & np.isin(runs[at], page_objects(page))]
    one, other = (_corner(clips[at], counts[at] - 1, number) for number in (0, 2))
    low, high = np.minimum(one, other), np.maximum(one, other)
    text = outputs("FPDFPageObj_GetBounds", np.float32, len(at), 4, runs[at].tolist())
    is_cell = high[:, 1] - low[:, 1] < _HIGHEST_CELL_PT
    cropped[at] = ~is_cell & ((text[:, :2] > high) | (text[:, 2:] < low)).any(axis=1)
    cells[at[is_cell]] = np.column_stack([low[:, 0], -high[:, 1], high[:, 0], -low[:, 1]])[is_cell]
    return cells, cropped


def kept_within(centres: Numbers, cells: Numbers) -> Numbers:
    """Moves each centre into its cell. Text that overflows a cell still belongs to it, and not to its neighbour."""
    left, top, right, bottom = cells.T
    kept: Numbers = np.clip(centres.real, left + 1, right - 1) + 1j * np.clip(centres.imag, top + 1, bottom - 1)
    return kept


def _corner(clips: Numbers, paths: Numbers, number: int) -> Numbers:
    segments = results("FPDFClipPath_GetPathSegment", clips.tolist(), paths.tolist(), repeat(number))
    return outputs("FPDFPathSegment_GetPoint", np.float32, len(clips), 2, segments.tolist())

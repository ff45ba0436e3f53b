"""Text that a person can read and a program cannot: drawn as shapes, or in a font that names no characters."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from ter_xl.documents.pdf.model import TURNS, Part, Picture, Rect, Table, Text, Word
from ter_xl.documents.typography import UNKNOWN

# With less than this share unknown, the unknown characters are bullets and signs.
_UNKNOWN_SHARE = 0.4
_SMALLEST_LETTER_PT = 6


def drawn_words(glyphs: Sequence[Rect], words: Sequence[Word], turn: int) -> list[Word]:
    """A word of unknown characters for each shape, so that a cell with a drawn number is not taken for blank."""
    centres = np.array([word.centre for word in words] if glyphs else [], complex)
    x, y = centres.real, centres.imag
    drawn = []
    for glyph in glyphs:
        if not ((glyph.left < x) & (x < glyph.right) & (glyph.top < y) & (y < glyph.bottom)).any():
            rect = glyph.turned(turn)
            size = max(rect.height, _SMALLEST_LETTER_PT)
            text = UNKNOWN * max(1, round(rect.width / size))
            drawn.append(Word(text, rect.left, rect.right, rect.bottom, size, False, turn, rect.centre / TURNS[turn]))
    return drawn


def as_pictures(parts: list[Part]) -> list[Part]:
    """Makes one picture of each stretch of illegible parts."""
    found: list[Part] = []
    for illegible, group in groupby(parts, _is_illegible):
        stretch = list(group)
        if illegible:
            rect, is_table = Rect.around(part.rect for part in stretch), any(isinstance(p, Table) for p in stretch)
            found.append(Picture(rect, stretch[0].turn, of_text=True, is_table=is_table))
        else:
            found += stretch
    return found


def _is_illegible(part: Part) -> bool:
    if isinstance(part, Table):
        text = "".join([cell.text for cell in part.cells])
    else:
        text = part.text if isinstance(part, Text) else ""
    return UNKNOWN in text and text.count(UNKNOWN) > _UNKNOWN_SHARE * len("".join(text.split()))

"""Reads one page into its tables, lines of text and pictures."""

from collections import Counter
from itertools import chain
from typing import Any

import pypdfium2.raw as pdfium

from ter_xl.documents.pdf.aligned import aligned_tables
from ter_xl.documents.pdf.aligned.headings import take_headings
from ter_xl.documents.pdf.drawing import Drawing, read_drawing
from ter_xl.documents.pdf.fractions import with_fractions_in_line
from ter_xl.documents.pdf.illegible import as_pictures, drawn_words
from ter_xl.documents.pdf.lattice import lattices
from ter_xl.documents.pdf.lines import lines_of, without_struck
from ter_xl.documents.pdf.model import Page, Part, Picture, Rect, Table, Word
from ter_xl.documents.pdf.ruled import ruled_tables
from ter_xl.documents.pdf.seen import drop_unseen_text
from ter_xl.documents.pdf.words import read_words


def read_page(page: Any, index: int) -> Page:
    left, bottom, right, top = page.get_bbox()
    rect = Rect(left, -top, right, -bottom)
    drop_unseen_text(page)
    # What lies outside the page has been cropped away.
    words, drawing = [word for word in read_words(page.raw) if rect.holds(word.centre)], read_drawing(page.raw)
    drawing.pictures = [picture for picture in drawing.pictures if rect.overlaps(picture)]
    drawing.glyphs = [glyph for glyph in drawing.glyphs if rect.overlaps(glyph)]
    turns = [turn for turn, _ in Counter([word.turn for word in words]).most_common()]
    main = turns[0] if turns else pdfium.FPDFPage_GetRotation(page.raw) % 4
    words += drawn_words(drawing.glyphs, words, main)
    turns = turns or [main]
    tables: dict[int, list[Table]] = {}
    for turn in turns:
        found, loose = lattices(*drawing.rules(turn))
        tables[turn], words = ruled_tables(found, without_struck(words, loose, turn), turn, rect.turned(turn))
        words = with_fractions_in_line(words, loose, turn)
    readings = [_in_order(tables[turn], words, drawing, turn, turn == main) for turn in turns]
    # A header that stays upright beside a table set sideways must not come between the table and its caption.
    readings.sort(key=lambda parts: any(isinstance(part, Table) for part in parts))
    return Page(index, rect, list(chain.from_iterable(map(as_pictures, readings))))


def _in_order(tables: list[Table], words: list[Word], drawing: Drawing, turn: int, is_main: bool) -> list[Part]:
    lines = lines_of(word for word in words if word.turn == turn)
    level, upright = drawing.rules(turn)
    parts: list[Part] = [*tables]
    # A ruled table parts the text above it from the text below.
    for table in sorted(tables, key=lambda table: table.rect.top):
        above = [line for line in lines if line[0].baseline - line[0].size / 2 < table.rect.top]
        parts += aligned_tables(above[: len(above) - take_headings(table, above)], level, upright, turn)
        lines = lines[len(above) :]
    parts += aligned_tables(lines, level, upright, turn)
    if is_main:
        parts += [Picture(rect.turned(turn), turn) for rect in drawing.pictures]
    return sorted(parts, key=lambda part: (round(part.rect.top), part.rect.left))

"""The body of a Word report as lines, tables and objects, in the order that they are read."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, zip_longest

from ter_xl.documents.word.package import Element, Package, attribute, child, contents, name_of
from ter_xl.documents.word.paragraphs import Paragraph, Styles, read_paragraph
from ter_xl.sheets.grid import Area, Cell, Grid


@dataclass
class Inset:
    """A picture, an embedded object, or another file set into the text."""

    element: Element


# A line keeps its tabs. A grid has no name yet.
Part = str | Grid | Inset


class Body:
    def __init__(self, package: Package) -> None:
        self._styles = Styles(package)
        self._footnotes = {attribute(note, "id"): note for note in package.entries("footnotes")}

    def parts(self, container: Element) -> Iterator[Part]:
        # A paragraph whose mark is deleted runs on into the next.
        opening = Paragraph()
        elements = list(contents(container))
        for element, following in zip_longest(elements, elements[1:]):
            name = name_of(element)
            if name == "p":
                paragraph = read_paragraph(element, self._styles)
                paragraph.runs[:0], paragraph.objects[:0] = opening.runs, opening.objects
                runs_on = _has_deleted_mark(element) and following is not None and name_of(following) == "p"
                opening = paragraph if runs_on else Paragraph()
                if runs_on:
                    continue
                yield from (line for line in paragraph.text.split("\n") if line.strip())
                for each in paragraph.objects:
                    yield from self._objects(each)
            elif name == "tbl":
                yield from self._table(element)
            elif name == "altChunk":
                yield Inset(element)

    def _objects(self, element: Element) -> Iterator[Part]:
        name = name_of(element)
        if name == "footnoteReference":
            yield from map(_Aside, self._footnote(attribute(element, "id")))
        elif name == "txbxContent":
            yield from (_Aside(part) if isinstance(part, str) else part for part in self.parts(element))
        elif name in ("object", "blip", "imagedata") or child(element, "OLEObject") is not None:
            yield Inset(element)
        else:
            for inner in contents(element):
                yield from self._objects(inner)

    def _footnote(self, identifier: str | None) -> list[str]:
        return [part for part in self.parts(self._footnotes.pop(identifier, ())) if isinstance(part, str)]

    def _table(self, table: Element) -> Iterator[Part]:
        grid = Grid("", in_document=True)
        in_order: list[Part] = []
        following: list[Part] = []
        for area, cell in _cells(table):
            parts = list(self.parts(cell))
            in_order += parts
            # What heads a nested table or a picture stays with it.
            following += parts if any(not isinstance(part, str) for part in parts[1:]) else filter(_is_extra, parts)
            if text := "\n".join(part for part in parts if type(part) is str).replace("\t", " ").strip():
                grid.put(area.top, area.left, Cell(text))
            if area[:2] != area[2:]:
                grid.merges.append(area)
        if _is_only_layout(grid, holds_tables=any(isinstance(part, Grid) for part in in_order)):
            yield from in_order
        else:
            yield from (grid, *following)


def _is_only_layout(grid: Grid, holds_tables: bool) -> bool:
    """Whether a table with no numbers is only a frame around other tables, or around one column of text."""
    if any(_NUMBER.fullmatch(cell.text) for cell in grid.all_cells()):
        return False
    return holds_tables or len(set(chain.from_iterable(grid.rows.values()))) < 2


class _Aside(str):
    """A line of a footnote or a text box. It is no part of the cell that it hangs on."""


_NUMBER = re.compile(r"[-−<]?[\d.,]+")


def _has_deleted_mark(paragraph: Element) -> bool:
    return any(child(paragraph, "pPr", "rPr", change) is not None for change in ("del", "moveFrom"))


def _is_extra(part: Part) -> bool:
    return type(part) is not str


def _cells(table: Element) -> list[tuple[Area, Element]]:
    cells: list[tuple[Area, Element]] = []
    above: dict[int, int] = {}
    rows = (each for each in contents(table) if name_of(each) == "tr" and child(each, "trPr", "del") is None)
    for row, line in enumerate(rows):
        col = int(attribute(child(line, "trPr", "gridBefore"), "val") or 0)
        here: dict[int, int] = {}
        for cell in (each for each in contents(line) if name_of(each) == "tc"):
            properties = child(cell, "tcPr")
            if child(properties, "cellDel") is not None:
                continue
            right = col + max(int(attribute(child(properties, "gridSpan"), "val") or 1), 1) - 1
            if _continues(properties, "vMerge") and col in above:
                here[col] = above[col]
            elif _continues(properties, "hMerge") and here:
                here[col] = here[max(here)]
            else:
                here[col] = len(cells)
                cells.append((Area(row, col, row, right), cell))
            area, first = cells[here[col]]
            cells[here[col]] = area._replace(bottom=row, right=max(right, area.right)), first
            col = right + 1
        above = here
    return cells


def _continues(properties: Element, merge: str) -> bool:
    element = child(properties, merge)
    return element is not None and attribute(element, "val") != "restart"

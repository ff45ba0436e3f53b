"""Pictures and embedded objects in a Word report: which can be read, and which may hide results."""

import io
import re
import zipfile
from collections.abc import Callable, Sequence

from ter_xl.documents import pictures
from ter_xl.documents.word.metafiles import is_table_of_numbers
from ter_xl.documents.word.package import Element, Package, attribute, descendant, name_of
from ter_xl.problems import UnusableError
from ter_xl.sheets.grid import Book, Grid, area_of

WorkbookReader = Callable[[bytes], Book]

_PICTURE = f"This picture stands in place of results, and was not read. {pictures.REMEDY}"
_SCANNED = f"This is a scan or a picture of a page, and was not read. {pictures.REMEDY}"
_OBJECT = "This embedded or linked file was not read. Open it from Word, save it by itself, and give it too."
# Objects of the first programs are whole files, and those of the second hold no results. Any other is a picture.
_FILES = re.compile(r"Excel\.(?!Chart)|ET\.|Word\.Doc|Acro|Foxit|PDF|Package|opendocument|LibreOffice\.Calc", re.I)
_DRAWINGS = re.compile(r"Equation|Visio|Excel\.Chart|MSGraph", re.I)
_EMU_PER_PT = 12_700
_PT_PER_UNIT = {"pt": 1, "in": 72, "cm": 28.35, "mm": 2.835, "px": 0.75}
# A picture as high as this is a page.
_WHOLE_PAGE_PT = 550


def embedded_sheets(element: Element, package: Package, read_workbook: WorkbookReader) -> list[Grid]:
    """The sheets of an embedded workbook; none if it is something else, or cannot be opened."""
    embedded = _embedded(element)
    content = package.linked(attribute(embedded, "id"))
    if not content or "Chart" in (attribute(embedded, "ProgID") or ""):
        return []
    try:
        grids = read_workbook(content).grids
    except UnusableError:
        return []
    if attribute(embedded, "DrawAspect") != "Icon" and (shown := _shown(content, grids)):
        return [shown]
    return [grid for grid in grids if grid.rows and not grid.layout.hidden]


def unread_reason(
    element: Element, package: Package, around: pictures.Surroundings, lines: Sequence[str]
) -> str | None:
    """Why a picture or an object counts as unread. `lines` are all that come before it.

    It is empty for a picture that holds no results, and None for one that is too small to be named.
    """
    embedded = _embedded(element)
    if name_of(element) == "altChunk" or _FILES.match(attribute(embedded, "ProgID") or ""):
        is_sheet = "Excel" in (attribute(embedded, "ProgID") or "")
        return _OBJECT if is_sheet or pictures.may_hold_results(around, is_table=True) else ""
    if _DRAWINGS.match(attribute(embedded, "ProgID") or ""):
        return None
    image = element if name_of(element) in ("blip", "imagedata") else descendant(element, "imagedata")
    width_pt, height_pt = _size_pt(image) if image is not None else (0, 0)
    if not pictures.is_large(width_pt, height_pt) or _is_behind_text(image):
        return None
    if height_pt > _WHOLE_PAGE_PT:
        return "" if pictures.is_in_scanned_part(lines) else _SCANNED
    is_table = is_table_of_numbers(package.linked(attribute(image, "embed") or attribute(image, "id")))
    return _PICTURE if pictures.may_hold_results(around, is_table) else ""


def _is_behind_text(image: Element) -> bool:
    """Whether a picture lies behind the text, as a letterhead or a watermark does."""
    return any(
        own.get("behindDoc") in ("1", "true") or "z-index:-" in own.get("style", "") for own in image.iterancestors()
    )


def _embedded(element: Element) -> Element:
    found = descendant(element, "OLEObject")
    return descendant(element, "objectEmbed") if found is None else found


def _size_pt(image: Element) -> tuple[float, float]:
    for holder in image.iterancestors():
        if name_of(holder) in ("inline", "anchor") and (extent := descendant(holder, "extent")) is not None:
            return int(extent.get("cx", 0)) / _EMU_PER_PT, int(extent.get("cy", 0)) / _EMU_PER_PT
        style = holder.get("style", "")
        sides = [re.search(rf"(?<![-\w]){side}:([\d.]+)(pt|in|cm|mm|px)", style) for side in ("width", "height")]
        if sides[0] and sides[1]:
            return float(sides[0][1]) * _PT_PER_UNIT[sides[0][2]], float(sides[1][1]) * _PT_PER_UNIT[sides[1][2]]
    return 0, 0


def _shown(content: bytes, grids: list[Grid]) -> Grid | None:
    """The range that the report shows, if Excel noted it. Labs embed a whole workbook to show one table of it."""
    if not zipfile.is_zipfile(io.BytesIO(content)):
        return None
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        workbook = archive.read("xl/workbook.xml").decode() if "xl/workbook.xml" in archive.namelist() else ""
    cells = re.search(r'oleSize ref="([A-Z]+\d+:[A-Z]+\d+)"', workbook)
    active = re.search(r'activeTab="(\d+)"', workbook)
    # A chart sheet has no grid, and would put the count out.
    if not cells or len(re.findall(r"[<:]sheet ", workbook)) != len(grids):
        return None
    grid = grids[min(int(active[1]) if active else 0, len(grids) - 1)]
    top, left, bottom, right = area_of(cells[1])
    rows = {row: cells for row, cells in grid.rows.items() if top <= row <= bottom}
    grid.rows = {row: {col: cell for col, cell in cells.items() if left <= col <= right} for row, cells in rows.items()}
    return grid

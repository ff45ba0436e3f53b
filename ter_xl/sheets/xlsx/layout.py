"""What an xlsx sheet holds besides its cells. Whatever is neither read nor carried is named."""

import re
from itertools import chain, islice, product
from xml.etree.ElementTree import Element

from ter_xl.sheets.grid import LAST_COLUMN, Grid, Layout, area_of
from ter_xl.sheets.xlsx.cells import line
from ter_xl.sheets.xlsx.markup import local_name, standalone
from ter_xl.sheets.xlsx.package import Package
from ter_xl.sheets.xlsx.styles import Styles
from ter_xl.sheets.xlsx.uncommon import unescaped

# Elements of a sheet, and of its extensions, that are written again as they are.
_CARRIED = {
    "sheetFormatPr", "sheetProtection", "protectedRanges", "autoFilter", "sortState", "conditionalFormatting",
    "dataValidations", "printOptions", "pageMargins", "pageSetup", "headerFooter", "rowBreaks", "colBreaks",
    "ignoredErrors",
}  # fmt: skip
_CARRIED_EXTENSIONS = {"dataValidations", "conditionalFormattings", "sparklineGroups", "protectedRanges"}
_READ = {"sheetData", "sheetPr", "sheetViews", "cols", "mergeCells", "hyperlinks", "tableParts", "extLst"}
# These point to parts, which are judged themselves.
_POINTERS = {"drawing", "legacyDrawing", "picture", "oleObjects", "controls", "AlternateContent", "slicerList"}
# A program writes these of its own accord.
_HOUSEKEEPING = {"dimension", "sheetCalcPr", "phoneticPr", "PLV", "sheetsCustomData"}
_WORDS = {"legacyDrawingHF": "a logo in the header or footer", "customSheetViews": "a custom view"}
# A table's ties to a query, an XML map or named styles, none of which is carried.
_TABLE_TIES = re.compile(r"tableType|connectionId|uniqueName|queryTableFieldId|\w+CellStyle")
_BUILT_IN_TABLE_STYLE = re.compile(r"TableStyle(Light|Medium|Dark)\d+|")
_MOST_LINKED_CELLS = 1000


def read_layout(grid: Grid, sheet: Element, package: Package, part: str, styles: Styles) -> set[str]:
    """Fill in the grid's layout, and name what it cannot hold."""
    layout = grid.layout
    grid.merges = [area_of(merge.attrib["ref"]) for merge in sheet.iterfind("{*}mergeCells/*")]
    for column in sheet.iterfind("{*}cols/*"):
        # The stored width includes Excel's padding, which the writer adds again.
        width = max(float(column.attrib["width"]) - 5 / 7, 0.1) if "width" in column.attrib else None
        first = int(column.attrib["min"])
        span = first - 1, min(int(column.get("max", first)) - 1, LAST_COLUMN)
        layout.columns[span] = line(width, styles[int(column.get("style", 0))], column)
    _read_view(layout, sheet)
    layout.tab_color = styles.color_of(sheet.find("{*}sheetPr/{*}tabColor"))
    for comments in package.related(part, "comments"):
        _read_comments(layout, package.xml(comments))
    extras = _carry(layout, sheet, styles) | _read_links(layout, sheet, package, part)
    for table in package.related(part, "table"):
        extras |= _read_table(layout, standalone(package.xml(table), styles))
    for drawing in package.related(part, "drawing"):
        shapes = [local_name(element) for element in package.xml(drawing).iter()]
        layout.charts += shapes.count("graphicFrame")
        if not {"pic", "sp", "cxnSp", "contentPart"}.isdisjoint(shapes):
            extras.add("a picture or shape")
    for drawing in package.related(part, "vmlDrawing"):
        if re.search(rb"ObjectType=.(?!Note)", package.archive.read(drawing)):
            extras.add("a control")
    if _WORDS["legacyDrawingHF"] in extras:
        for text in chain.from_iterable(layout.find("headerFooter")):
            text.text = re.sub("(&&)|&G", r"\1", text.text or "")
    return extras


def _carry(layout: Layout, sheet: Element, styles: Styles) -> set[str]:
    kept = [element for element in sheet if local_name(element) in _CARRIED]
    kept += [element for element in sheet.iterfind("{*}sheetPr/*") if local_name(element) != "tabColor"]
    others = {local_name(element) for element in sheet} - _CARRIED - _READ
    for extension in sheet.iterfind("{*}extLst/*"):
        names = set(map(local_name, extension))
        if names and names <= _CARRIED_EXTENSIONS:
            kept.append(extension)
        else:
            others |= names
    layout.carried = [standalone(element, styles) for element in kept]
    return {_WORDS.get(name, f'the Excel feature "{name}"') for name in others - _POINTERS - _HOUSEKEEPING}


def _read_view(layout: Layout, sheet: Element) -> None:
    view = sheet.find("{*}sheetViews/{*}sheetView")
    if view is None:
        return
    layout.gridlines = view.get("showGridLines") not in ("0", "false")
    zoom = int(view.get("zoomScale", 100))
    if view.get("view", "normal") == "normal" and 10 <= zoom <= 400:
        layout.zoom = zoom
    pane = view.find("{*}pane")
    if pane is not None and pane.get("state") in ("frozen", "frozenSplit"):
        layout.frozen = int(float(pane.get("ySplit", 0))), int(float(pane.get("xSplit", 0)))


def _read_comments(layout: Layout, comments: Element) -> None:
    authors = {str(number): author.text or "" for number, author in enumerate(comments.iterfind("{*}authors/*"))}
    for comment in comments.iterfind("{*}commentList/*"):
        pieces = *comment.iterfind("{*}text/{*}t"), *comment.iterfind("{*}text/{*}r/{*}t")
        text = unescaped("".join(piece.text or "" for piece in pieces))
        layout.comments[area_of(comment.attrib["ref"])[:2]] = text, authors.get(comment.get("authorId", ""), "")


def _read_links(layout: Layout, sheet: Element, package: Package, part: str) -> set[str]:
    extras = set()
    targets = {relation.id: relation.target for relation in package.relations(part)}
    for link in sheet.iterfind("{*}hyperlinks/*"):
        target = next((targets.get(value) for key, value in link.items() if key.endswith("}id")), None)
        location = link.get("location")
        if target:
            kind = "" if re.match(r"(ftp|http)s?://|mailto:|file:///", target) else "external:"
            address = f"{kind}{target}#{location}" if location else f"{kind}{target}"
        elif location:
            address = f"internal:{location}"
        else:
            continue
        top, left, bottom, right = area_of(link.attrib["ref"])
        cells = product(range(top, min(bottom, top + _MOST_LINKED_CELLS) + 1), range(left, right + 1))
        layout.links |= dict.fromkeys(islice(cells, _MOST_LINKED_CELLS), address)
        if link.get("tooltip"):
            extras.add("the screen tip of a link")
    return extras


def _read_table(layout: Layout, table: Element) -> set[str]:
    layout.tables.append(table)
    for element in list(table.iter()):
        element.attrib = {key: value for key, value in element.items() if not _TABLE_TIES.fullmatch(key)}
        for mapping in element.findall("xmlColumnPr"):
            element.remove(mapping)
    style = table.find("tableStyleInfo")
    if style is None or _BUILT_IN_TABLE_STYLE.fullmatch(style.get("name", "")):
        return set()
    del style.attrib["name"]
    return {"a table style of your own"}

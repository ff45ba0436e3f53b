"""A workbook's sheets, names and settings."""

import io
import re
import zipfile
from collections.abc import Callable
from typing import NamedTuple
from xml.etree.ElementTree import Element

from ter_xl import sizes
from ter_xl.sheets.formulas import Calculation, vet_formulas
from ter_xl.sheets.grid import PRINT_NAMES, Book, Grid, too_large
from ter_xl.sheets.xlsx.cells import CellReader, read_strings
from ter_xl.sheets.xlsx.layout import read_layout
from ter_xl.sheets.xlsx.markup import is_set, local_name
from ter_xl.sheets.xlsx.other_workbooks import cut_links
from ter_xl.sheets.xlsx.package import ROOT_RELATIONS, Package
from ter_xl.sheets.xlsx.styles import Styles

_STRICT = b"http://purl.oclc.org/ooxml/"
# Elements of the workbook that are read, that point to parts, or that a program writes of its own accord.
_KNOWN = {
    "workbookPr", "sheets", "definedNames", "calcPr", "externalReferences", "pivotCaches", "fileVersion", "bookViews",
    "AlternateContent", "revisionPtr", "fileRecoveryPr", "oleSize", "functionGroups", "extLst", "workbookProtection",
}  # fmt: skip
_WORDS = {"fileSharing": "a password or advice to open it read-only", "customWorkbookViews": "a custom view"}
_OFF = ("0", "false")


class _Sheet(NamedTuple):
    name: str
    state: str
    # None for a sheet without cells, such as a chart sheet.
    part: str | None


def read_xlsx(archive: zipfile.ZipFile, is_input: Callable[[str], bool]) -> Book:
    """The row limit applies to the sheets that are `is_input`, and their formulas are vetted."""
    package = Package(_transitional(archive) if _STRICT in archive.read(ROOT_RELATIONS) else archive)
    main = next(iter(package.related("", "officeDocument")), None)
    workbook = package.xml(main) if main else Element("nothing")
    if main is None or local_name(workbook) != "workbook":
        raise ValueError("it holds no workbook")
    sheets = _sheets(package, main, workbook)
    names = {sheet.part: sheet.name for sheet in sheets if sheet.part}
    _check_size(package.archive, names, is_input)
    book = Book([], dates_1904=is_set(_setting(workbook, "workbookPr"), "date1904"))
    reader = _cell_reader(package, main, workbook, book)
    for name, state, part in sheets:
        if part:
            grid = Grid(name)
            with package.archive.open(part) as stream:
                rest, extras = reader.read(stream, grid)
            extras |= read_layout(grid, rest, package, part, reader.styles)
            grid.layout.hidden, grid.layout.very_hidden = state != "visible", state == "veryHidden"
            book.grids.append(grid)
            book.extras |= {(name, what) for what in extras}
    book.extras |= {("", what) for what in _extras(workbook) | reader.styles.extras}
    package.account(book, names)
    _read_names(book, workbook, sheets)
    vet_formulas(book, is_input, _calculation(workbook))
    cut_links(book)
    return book


def _sheets(package: Package, main: str, workbook: Element) -> list[_Sheet]:
    relations = {relation.id: relation for relation in package.relations(main)}
    sheets = []
    for sheet in workbook.iterfind("{*}sheets/*"):
        relation = next((relations[value] for key, value in sheet.items() if key.endswith("}id") and value), None)
        part = relation.target if relation and relation.kind == "worksheet" else None
        sheets.append(_Sheet(sheet.attrib["name"], sheet.get("state", "visible"), part))
    return sheets


def _cell_reader(package: Package, main: str, workbook: Element, book: Book) -> CellReader:
    def content(kind: str) -> bytes:
        return b"".join(map(package.archive.read, package.related(main, kind)[:1]))

    styles = Styles(content("styles"), content("theme"))
    strings = []
    for part in package.related(main, "sharedStrings"):
        with package.archive.open(part) as stream:
            strings = read_strings(stream, styles)
    distrust_zero = is_set(_setting(workbook, "calcPr"), "fullCalcOnLoad")
    return CellReader(strings, styles, book.dates_1904, distrust_zero)


def _setting(workbook: Element, tag: str) -> Element:
    return next(workbook.iterfind(f"{{*}}{tag}"), Element(tag))


def _calculation(workbook: Element) -> Calculation:
    setting = _setting(workbook, "calcPr")
    return Calculation.of(
        manual=setting.get("calcMode") == "manual",
        on_saving=setting.get("calcOnSave") not in _OFF,
        interrupted=setting.get("calcCompleted") in _OFF,
    )


def _extras(workbook: Element) -> set[str]:
    unknown = {local_name(element) for element in workbook} - _KNOWN
    extras = {_WORDS.get(name, f'the Excel feature "{name}"') for name in unknown}
    if any(is_set(_setting(workbook, "workbookProtection"), lock) for lock in ("lockStructure", "lockWindows")):
        extras.add("the protection of the workbook")
    if is_set(_setting(workbook, "calcPr"), "iterate"):
        extras.add("iterative calculation")
    if _setting(workbook, "calcPr").get("fullPrecision") in _OFF:
        extras.add("the setting Precision as displayed")
    return extras


def _read_names(book: Book, workbook: Element, sheets: list[_Sheet]) -> None:
    scopes = {str(number): f"{sheet.name}!" for number, sheet in enumerate(sheets)}
    for element in workbook.iterfind("{*}definedNames/*"):
        bare = element.attrib["name"]
        is_excels_own = bare.startswith("_xl") and bare not in PRINT_NAMES
        if element.text and not is_excels_own:
            name = scopes.get(element.get("localSheetId", ""), "") + bare
            book.names[name] = element.text
            if is_set(element, "hidden"):
                book.hidden_names.add(name)


def _check_size(archive: zipfile.ZipFile, sheets: dict[str, str], is_input: Callable[[str], bool]) -> None:
    """Count rows and cells in the raw text, which is far quicker than parsing it."""
    cells = 0
    for member in archive.infolist():
        if member.file_size < 20 * sizes.ROWS:
            continue
        name = sheets.get(member.filename)
        limited = name is not None and is_input(name)
        rows = values = 0
        with archive.open(member) as stream:
            while chunk := stream.read(1 << 22):
                cells += sum(map(chunk.count, (b"<c ", b"<c>", b"<c/", b":c ", b"<si>", b"<row", b"<xf ")))
                if limited:
                    rows += chunk.count(b"row>")
                    values += chunk.count(b"c>")
                if min(rows, values) > sizes.ROWS:
                    raise too_large(f"The sheet {name} has", sizes.ROWS, "rows")
                if cells > sizes.CELLS:
                    raise too_large("The workbook has", sizes.CELLS, "cells")


def _transitional(archive: zipfile.ZipFile) -> zipfile.ZipFile:
    """Strict OOXML differs from the usual kind in its namespaces."""
    usual = b"http://schemas.openxmlformats.org/"
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as copy:
        for name in archive.namelist():
            content = archive.read(name)
            if name.endswith((".xml", ".rels")):
                content = re.sub(re.escape(_STRICT) + rb"(\w+)/", usual + rb"\1/2006/", content)
                content = re.sub(rb"/(custom|extended)Properties\b", rb"/\1-properties", content)
            copy.writestr(name, content)
    return zipfile.ZipFile(stream)

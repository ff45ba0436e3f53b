"""The files within an xlsx package. Each is known to be kept or to hold nothing of the user's, or else is named."""

import posixpath
import zipfile
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple
from urllib.parse import unquote
from xml.etree.ElementTree import Element, ParseError, fromstring

from ter_xl.sheets.grid import Book, Part
from ter_xl.sheets.xlsx.markup import local_name

CONTENT_TYPES, ROOT_RELATIONS, WORKBOOK_RELATIONS = "[Content_Types].xml", "_rels/.rels", "xl/_rels/workbook.xml.rels"
# Parts by the last word of their relationship. These are read, and what they point to is judged in turn.
_READ = {
    "officeDocument", "worksheet", "styles", "sharedStrings", "theme", "comments", "vmlDrawing", "table", "hyperlink",
    "core-properties", "extended-properties",
}  # fmt: skip
# These are judged by the sheet or cell that uses them.
_JUDGED_BY_USE = {
    "drawing", "sheetMetadata", "FeaturePropertyBag", "richValueRel", "rdRichValue", "rdRichValueStructure",
    "rdRichValueTypes", "rdRichValueWebImage", "rdArray", "richStyles", "rdSupportingPropertyBag",
    "rdSupportingPropertyBagStructure", "pivotCacheDefinition", "slicerCache", "person",
}  # fmt: skip
# A program writes these of its own accord.
_HOUSEKEEPING = {
    "calcChain", "printerSettings", "thumbnail", "volatileDependencies", "webextensiontaskpanes", "workbookmetadata",
}  # fmt: skip
_CARRIED = {
    "custom-properties": ROOT_RELATIONS,
    "classificationlabels": ROOT_RELATIONS,
    "customXml": WORKBOOK_RELATIONS,
}
_WORDS = {
    "vbaProject": "macros", "externalLink": "links to other workbooks", "connections": "a query",
    "queryTable": "a query", "chartsheet": "a chart sheet", "pivotTable": "a pivot table", "slicer": "a slicer",
    "oleObject": "an embedded object", "package": "an embedded object", "ctrlProp": "a control",
    "control": "a control", "image": "a picture", "threadedComment": "threaded comments",
    "origin": "a digital signature", "namedSheetView": "a sheet view",
}  # fmt: skip
_PROPERTIES = {
    "title": "title", "subject": "subject", "creator": "author", "keywords": "keywords", "description": "comments",
    "category": "category", "contentStatus": "status", "Company": "company", "Manager": "manager",
    "HyperlinkBase": "hyperlink_base",
}  # fmt: skip


class Relation(NamedTuple):
    id: str
    type: str
    # The name of a part, or an address outside the package.
    target: str
    is_part: bool

    @property
    def kind(self) -> str:
        return self.type.rpartition("/")[2]


class Package:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive = archive
        self._names = {name.casefold(): name for name in archive.namelist() if not name.endswith("/")}
        self._unseen = set(self._names.values()) - {CONTENT_TYPES}
        self._relations: dict[str, list[Relation]] = {}

    def xml(self, part: str) -> Element:
        return fromstring(self.archive.read(part))

    def relations(self, part: str) -> list[Relation]:
        """The relations of a part, or with "" those of the package."""
        if part not in self._relations:
            listing = self._names.get(_relations_name(part).casefold())
            self._relations[part] = [self._relation(part, entry) for entry in self.xml(listing)] if listing else []
        return self._relations[part]

    def related(self, part: str, kind: str) -> list[str]:
        return [relation.target for relation in self.relations(part) if relation.kind == kind and relation.is_part]

    def _relation(self, part: str, entry: Element) -> Relation:
        target = entry.get("Target", "")
        path = posixpath.normpath(posixpath.join("/", posixpath.dirname(part), target.replace("\\", "/")))
        name = self._names.get(unquote(path).lstrip("/").casefold())
        if entry.get("TargetMode") == "External":
            name = None
        return Relation(entry.get("Id", ""), entry.get("Type", ""), name or target, name is not None)

    def account(self, book: Book, sheets: dict[str, str]) -> None:
        """Carry or name every part that is not read. `sheets` has the name of each sheet's part."""
        self._visit("", "", book, sheets)
        # SharePoint leaves [trash] behind when it rewrites a file.
        book.extras |= {("", f"the part {name}") for name in self._unseen if not name.startswith("[trash]/")}
        if ("", _WORDS["connections"]) in book.extras:
            # A query's own text is among these, and is of no use without the rest.
            book.parts = [part for part in book.parts if not part.name.startswith("customXml/")]
        for part in (*self.related("", "core-properties"), *self.related("", "extended-properties")):
            with suppress(ParseError):
                texts = {local_name(element): element.text for element in self.xml(part)}
                book.properties |= {name: text for tag, name in _PROPERTIES.items() if (text := texts.get(tag))}

    def _visit(self, part: str, sheet: str, book: Book, sheets: dict[str, str]) -> None:
        self._unseen -= {part, _relations_name(part)}
        for relation in self.relations(part):
            kind, target = relation.kind, relation.target
            if target not in self._unseen:
                continue
            if kind in _READ:
                self._visit(target, sheets.get(target, sheet), book, sheets)
                continue
            names = self._take(target)
            if kind in _CARRIED:
                book.parts.append(self._part(target)._replace(listed_in=_CARRIED[kind], relation=relation.type))
                book.parts += map(self._part, names[1:])
            elif kind not in _JUDGED_BY_USE and kind not in _HOUSEKEEPING:
                book.extras.add((sheet, _WORDS.get(kind, f"the part {target}")))

    def _take(self, part: str) -> list[str]:
        """The part and all that it points to, which are then no longer unseen."""
        names = [name for name in (part, _relations_name(part)) if name in self._unseen]
        self._unseen -= set(names)
        for relation in self.relations(part):
            if relation.target in self._unseen and relation.kind not in ("worksheet", "table"):
                names += self._take(relation.target)
        return names

    def _part(self, name: str) -> Part:
        return Part(name, self.archive.read(name), self._content_types.get(f"/{name}", ""))

    @cached_property
    def _content_types(self) -> dict[str | None, str]:
        return {entry.get("PartName"): entry.get("ContentType", "") for entry in self.xml(CONTENT_TYPES)}


def _relations_name(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")

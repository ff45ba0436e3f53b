"""The parts of a Word file.

python-docx refuses a file with macros, a strict one, and one with a broken link to a picture. Word opens them all.
"""

import posixpath
import zipfile
from collections.abc import Iterator
from typing import Any
from urllib.parse import unquote

from lxml import etree

Element = Any


class Package:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._names = {name.lower(): name for name in archive.namelist()}
        main = next((part for _, kind, part in self._links("") if kind == "officeDocument"), "word/document.xml")
        links = list(self._links(main))
        self._by_id = {identifier: part for identifier, _, part in links}
        self._by_kind = {kind: part for _, kind, part in links}
        self.document = _parsed(archive.read(self._names[main.lower()]))

    def linked(self, identifier: str | None) -> bytes:
        """The content of a linked part. It is empty if the link is broken or leads out of the file."""
        return self._read(self._by_id.get(identifier or "", ""))

    def entries(self, kind: str) -> list[Element]:
        """What a part such as the styles or the footnotes holds."""
        content = self._read(self._by_kind.get(kind, ""))
        return list(_parsed(content)) if content else []

    def _read(self, part: str) -> bytes:
        return self._archive.read(self._names[part.lower()]) if part.lower() in self._names else b""

    def _links(self, part: str) -> Iterator[tuple[str, str, str]]:
        folder, name = posixpath.split(part)
        content = self._read(posixpath.join(folder, "_rels", f"{name}.rels"))
        if not content:
            return
        for link in _parsed(content):
            target = posixpath.normpath(posixpath.join(folder, unquote(link.get("Target", "")))).lstrip("/")
            yield link.get("Id"), link.get("Type", "").rpartition("/")[2], target


def _parsed(content: bytes) -> Element:
    parser = etree.XMLParser(resolve_entities=False, remove_comments=True, remove_pis=True, huge_tree=True)
    return etree.fromstring(content, parser)


# Strict files have other namespaces, so elements and attributes go by their bare names.
def name_of(element: Element) -> str:
    return str(element.tag).rpartition("}")[2]


def attribute(element: Element, name: str) -> str | None:
    if element is None:
        return None
    return next((str(value) for key, value in element.items() if key.rpartition("}")[2] == name), None)


def child(element: Element, *path: str) -> Element:
    """The element at this path below another, or None if there is none."""
    for name in path:
        element = None if element is None else next(element.iterchildren(f"{{*}}{name}"), None)
    return element


def descendant(element: Element, name: str) -> Element:
    return next(element.iter(f"{{*}}{name}"), None)


def is_on(switch: Element) -> bool:
    return switch is not None and attribute(switch, "val") not in ("0", "false", "off")


def contents(element: Element) -> Iterator[Element]:
    """The children, as they are shown with all tracked changes accepted, and with mere wrappers opened."""
    for each in element:
        name = name_of(each)
        if name in ("ins", "moveTo", "hyperlink", "fldSimple", "smartTag", "customXml", "sdtContent", "dir", "bdo"):
            yield from contents(each)
        elif name == "sdt":
            # A control that nobody filled in shows a prompt. Around whole cells, it must still give the cells.
            is_prompt = is_on(child(each, "sdtPr", "showingPlcHdr")) and descendant(each, "tc") is None
            if not is_prompt:
                yield from contents(each)
        elif name == "AlternateContent":
            # Each alternative holds the same again.
            yield from contents(each[0] if len(each) else ())
        elif name not in ("del", "moveFrom"):
            yield each

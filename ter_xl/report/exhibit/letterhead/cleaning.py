"""Empties a lab's document of all but its page, headers, footers and styles.

A letterhead is often an old report. Nothing of that report may get into the exhibit, and nothing that would make Word
fetch another file when the exhibit is opened.
"""

import re
from typing import Any

from docx.oxml.ns import qn
from lxml import etree

_KEPT_PARTS = ("styles", "numbering", "settings", "theme", "fontTable", "header", "footer")
_DROPPED_SETTINGS = (
    *("attachedTemplate", "linkStyles", "mailMerge", "updateFields", "trackRevisions", "documentProtection"),
    *("writeProtection", "footnotePr", "endnotePr", "docVars", "saveThroughXslt"),
)
# The exhibit has one column, and counts its pages from 1.
_DROPPED_FROM_PAGE = ("cols", "pgNumType", "lnNumType", "vAlign", "type", "footnotePr", "endnotePr", "printerSettings")
_FETCHING_FIELD = re.compile(r"\b(INCLUDE\w*|LINK|DDE\w*|IMPORT|DATABASE|RD)\b", re.IGNORECASE)
_OF_RELATIONS = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}"


def clean(document: Any) -> None:
    page = _last_page_setup(document)
    body = document.element.body
    body.clear()
    body.append(page)
    _remove(page, _DROPPED_FROM_PAGE)
    _remove(document.settings.element, _DROPPED_SETTINGS)
    in_use = {reference.get(qn("r:id")) for reference in page}
    for key, relation in list(document.part.rels.items()):
        kind = relation.reltype.rpartition("/")[2]
        if kind not in _KEPT_PARTS or relation.is_external or (kind in ("header", "footer") and key not in in_use):
            del document.part.rels[key]
    package = document.part.package
    for key, relation in list(package.rels.items()):
        if not relation.reltype.endswith("/officeDocument"):
            del package.rels[key]
    for part in list(package.iter_parts()):
        _cut_links(part)


def _last_page_setup(document: Any) -> Any:
    """That of the last section, since a cover may come first. It inherits the headers that it lacks."""
    setups = list(document.element.body.iter(qn("w:sectPr")))
    page = setups[-1] if setups else document.element.body.get_or_add_sectPr()
    for earlier in reversed(setups[:-1]):
        for reference in list(earlier.iterchildren(qn("w:headerReference"), qn("w:footerReference"))):
            if not any(own.get(qn("w:type")) == reference.get(qn("w:type")) for own in page.findall(reference.tag)):
                page.insert(0, reference)
    return page


def _remove(parent: Any, names: tuple[str, ...]) -> None:
    for element in list(parent):
        if isinstance(element.tag, str) and etree.QName(element).localname in names:
            parent.remove(element)


def _cut_links(part: Any) -> None:
    """Takes out all that would be fetched from elsewhere. A link to click stays."""
    linked = [key for key, own in part.rels.items() if own.is_external and not own.reltype.endswith("/hyperlink")]
    for key in linked:
        del part.rels[key]
    if (root := getattr(part, "element", None)) is not None:
        _remove_linked_drawings(root, linked)
        _freeze_fetching_fields(root)


def _remove_linked_drawings(root: Any, linked: list[str]) -> None:
    """Removes each picture or object that is only linked. One that is embedded too loses just its link."""
    for element in list(root.iter(etree.Element)):
        for name in [name for name, value in element.items() if name.startswith(_OF_RELATIONS) and value in linked]:
            del element.attrib[name]
            if not any(other.startswith(_OF_RELATIONS) for other in element.attrib):
                _remove_drawing(element)


def _freeze_fetching_fields(root: Any) -> None:
    """Leaves only its last result of each field that fetches."""
    for field in root.iter(qn("w:fldSimple")):
        if _FETCHING_FIELD.search(field.get(qn("w:instr"), "")):
            field.set(qn("w:instr"), "")
    for paragraph in root.iter(qn("w:p")):
        instructions = list(paragraph.iter(qn("w:instrText")))
        if _FETCHING_FIELD.search("".join(own.text or "" for own in instructions)):
            for element in (*instructions, *paragraph.iter(qn("w:fldChar"))):
                element.getparent().remove(element)


def _remove_drawing(element: Any) -> None:
    drawing = next(element.iterancestors(qn("w:drawing"), qn("w:pict"), qn("w:object")), element)
    if drawing.getparent() is not None:
        drawing.getparent().remove(drawing)

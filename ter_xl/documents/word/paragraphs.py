"""The text of a paragraph, as a reader sees it."""

import re
from dataclasses import dataclass, field

from ter_xl.documents import typography
from ter_xl.documents.word.package import Element, Package, attribute, child, contents, descendant, is_on, name_of

_SIGNS = {"br": "\n", "cr": "\n", "tab": "\t", "ptab": "\t", "noBreakHyphen": "-"}
_OBJECTS = ("drawing", "pict", "object", "txbxContent", "footnoteReference")
_SYMBOL_FIELD = re.compile(r'\s*SYMBOL\s+(\d+).*\\f\s*"([^"]+)"')
# In half points. Word itself shifts text by a little, to line it up with an equation.
_RAISED_BY = 4
_MATH_FORMS = {"rad": "√({e})", "d": "({e})", "nary": "Σ{e}"}

Properties = dict[str, Element]


class Styles:
    def __init__(self, package: Package) -> None:
        self._styles = {attribute(style, "styleId"): style for style in package.entries("styles")}
        self._known: dict[str | None, Properties] = {None: {}}

    def properties(self, name: str | None) -> Properties:
        """The properties of the text in a style, with those that it inherits."""
        if name not in self._known:
            # Set first, since a style may be based on itself.
            self._known[name] = {}
            style = self._styles.get(name)
            inherited = self.properties(attribute(child(style, "basedOn"), "val"))
            self._known[name] = inherited | _properties(child(style, "rPr"))
        return self._known[name]


@dataclass
class Paragraph:
    runs: list[tuple[str, bool]] = field(default_factory=list)
    # Pictures, text boxes, embedded objects and footnotes.
    objects: list[Element] = field(default_factory=list)
    # For each field that is open, its instruction so far; None once its result has begun.
    fields: list[str | None] = field(default_factory=list)

    @property
    def text(self) -> str:
        text = "".join([run for run, _ in self.runs])
        if text.isascii() and not any(raised for _, raised in self.runs):
            return text
        # Each line and each column by itself, since a mark may open any of them.
        pieces: list[list[tuple[str, bool]]] = [[]]
        for run, raised in self.runs:
            for part in re.split(r"([\t\n])", run):
                if part in ("\t", "\n"):
                    pieces.append([])
                else:
                    pieces[-1].append((part, raised))
        breaks = [*re.findall(r"[\t\n]", text), ""]
        return "".join(typography.joined(piece) + end for piece, end in zip(pieces, breaks, strict=True))


def read_paragraph(element: Element, styles: Styles) -> Paragraph:
    paragraph = Paragraph()
    inherited = styles.properties(attribute(child(element, "pPr", "pStyle"), "val"))
    for part in contents(element):
        name = name_of(part)
        if name == "r":
            own = _properties(child(part, "rPr"))
            _add_run(paragraph, part, inherited | styles.properties(attribute(own.get("rStyle"), "val")) | own)
        elif name in ("oMath", "oMathPara"):
            paragraph.runs.append((_math(part), False))
    return paragraph


def _properties(element: Element) -> Properties:
    return {} if element is None else {name_of(each): each for each in element}


def _add_run(paragraph: Paragraph, run: Element, properties: Properties) -> None:
    unseen = any(is_on(properties.get(name)) for name in ("strike", "dstrike", "vanish"))
    for part in contents(run):
        name, text = name_of(part), ""
        if name in ("fldChar", "instrText"):
            text = _follow_field(paragraph.fields, part)
        elif name == "t":
            text = _in_font(part.text or "", properties.get("rFonts"))
        elif name == "sym":
            text = typography.symbol(attribute(part, "font") or "", int(attribute(part, "char") or "0", 16))
        elif name in _OBJECTS and not unseen:
            paragraph.objects.append(part)
        else:
            text = _SIGNS.get(name, "")
        # What stands in the instruction of a field is not shown.
        is_shown = name == "fldChar" or all(instruction is None for instruction in paragraph.fields)
        if text and is_shown and not unseen:
            paragraph.runs.append((text, _is_raised(properties)))


def _is_raised(properties: Properties) -> bool:
    shift = attribute(properties.get("position"), "val") or ""
    is_shifted = shift.isdigit() and int(shift) >= _RAISED_BY
    return is_shifted or attribute(properties.get("vertAlign"), "val") == "superscript"


def _in_font(text: str, fonts: Element) -> str:
    font = attribute(fonts, "ascii") or attribute(fonts, "hAnsi") or ""
    if font and typography.is_symbol_font(font):
        return "".join(typography.symbol(font, ord(c)) if _is_font_code(c) else c for c in text)
    if text.isascii():
        return text
    # Word falls back on Symbol for these.
    return "".join(typography.symbol("Symbol", ord(c)) if ord(c) in typography.PRIVATE else c for c in text)


def _is_font_code(character: str) -> bool:
    return 0x20 <= ord(character) <= 0xFF or ord(character) in typography.PRIVATE


def _follow_field(fields: list[str | None], part: Element) -> str:
    """Keeps track of the open fields. Gives the text of those that store no result: boxes, lists and symbols."""
    kind = attribute(part, "fldCharType")
    if kind == "begin":
        fields.append("")
        return _form_value(part)
    if not fields:
        return ""
    if kind == "end":
        symbol = _SYMBOL_FIELD.match(fields.pop() or "")
        return typography.symbol(symbol[2], int(symbol[1])) if symbol else ""
    fields[-1] = None if kind == "separate" else (fields[-1] or "") + (part.text or "")
    return ""


def _form_value(start: Element) -> str:
    if (box := descendant(start, "checkBox")) is not None:
        ticked = child(box, "checked")
        return "☒" if is_on(child(box, "default") if ticked is None else ticked) else "☐"
    if (choice := descendant(start, "ddList")) is not None:
        entries = [attribute(entry, "val") or "" for entry in choice.iterchildren("{*}listEntry")]
        chosen = int(attribute(child(choice, "result"), "val") or 0)
        return "".join(entries[chosen : chosen + 1])
    return ""


def _math(element: Element) -> str:
    """An equation on one line."""
    name = name_of(element)
    if name == "t":
        return str(element.text or "")
    parts: dict[str, str] = dict.fromkeys(("e", "num", "den", "sup"), "")
    whole = ""
    for part in contents(element):
        text = _math(part)
        parts[name_of(part)] = parts.get(name_of(part), "") + text
        whole += text
    if name == "sSup":
        # In an equation, what is raised is never a footnote mark.
        return parts["e"] + ("²" if parts["sup"] == "2" else f"^{parts['sup']}")
    if name == "f":
        return "/".join(text if re.fullmatch(r"[\w.]+", text) else f"({text})" for text in (parts["num"], parts["den"]))
    return _MATH_FORMS[name].format_map(parts) if name in _MATH_FORMS else whole

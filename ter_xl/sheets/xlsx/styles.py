"""An xlsx file's cell styles, as number formats and looks."""

import colorsys
import re
from xml.etree.ElementTree import Element, fromstring

from ter_xl.sheets.grid import Look
from ter_xl.sheets.local_formats import LOCAL_FORMATS
from ter_xl.sheets.xlsx import uncommon

# XlsxWriter knows these by their place in the list.
_BORDERS = (
    "none", "thin", "medium", "dashed", "dotted", "thick", "double", "hair", "mediumDashed", "dashDot",
    "mediumDashDot", "dashDotDot", "mediumDashDotDot", "slantDashDot",
)  # fmt: skip
_PATTERNS = (
    "none", "solid", "mediumGray", "darkGray", "lightGray", "darkHorizontal", "darkVertical", "darkDown", "darkUp",
    "darkGrid", "darkTrellis", "lightHorizontal", "lightVertical", "lightDown", "lightUp", "lightGrid",
    "lightTrellis", "gray125", "gray0625",
)  # fmt: skip
_SCRIPTS = ("baseline", "superscript", "subscript")
_UNDERLINES = {"none": 0, "single": 1, "double": 2, "singleAccounting": 33, "doubleAccounting": 34}
_ACROSS = {"general": None, "centerContinuous": "center_across"}
_DOWN = {"top": "top", "center": "vcenter", "justify": "vjustify", "distributed": "vdistributed"}
_THEME_ORDER = ("lt1", "dk1", "lt2", "dk2", *(f"accent{n}" for n in range(1, 7)), "hlink", "folHlink")
_NONE = Element("none")
_ON = ("1", "true")


class Styles(dict[int, tuple[str, Look]]):
    """Style number to number format and look, worked out on first use."""

    def __init__(self, content: bytes, theme: bytes) -> None:
        root = fromstring(content) if content else _NONE
        self._lists = {tag: root.findall(f"{{*}}{tag}/*") for tag in ("fonts", "fills", "borders", "cellXfs", "dxfs")}
        codes = dict(LOCAL_FORMATS)
        for own in root.iterfind("{*}numFmts/*"):
            codes[int(own.get("numFmtId", 0))] = own.get("formatCode", "General")
        in_use = [int(style.get("numFmtId", 0)) for style in self._lists["cellXfs"]]
        self._formats = [codes[number] if number in codes else uncommon.built_in_format(number) for number in in_use]
        self.dates = {n for n, code in enumerate(self._formats) if uncommon.is_date_format(code)}
        self._theme = theme.decode(errors="replace")
        self._palette = [color.get("rgb", "") for color in root.iterfind("{*}colors/{*}indexedColors/*")]
        # What the styles in use have that a look cannot hold.
        self.extras: set[str] = set()

    def __missing__(self, number: int) -> tuple[str, Look]:
        look: Look = ()
        try:
            look = self._look(self._lists["cellXfs"][number]) if number else ()
        # An odd style costs the look, never the number or its format.
        except (LookupError, ValueError):
            self.extras.add("a cell format that is not understood")
        self[number] = self._formats[number] if number < len(self._formats) else "General", look
        return self[number]

    def differential(self, number: int) -> Element | None:
        """The format that a rule or a table lays over a cell's own."""
        return self._lists["dxfs"][number] if 0 <= number < len(self._lists["dxfs"]) else None

    def _look(self, style: Element) -> Look:
        font, fill, border = (
            self._lists[f"{kind}s"][int(style.get(f"{kind}Id", 0))] for kind in ("font", "fill", "border")
        )
        look = self._font(font) | self._fill(fill) | self._border(border) | _alignment(_child(style, "alignment"))
        protection = _child(style, "protection")
        look["hidden"] = protection.get("hidden") in _ON
        look["quote_prefix"] = style.get("quotePrefix") in _ON
        look["checkbox"] = style.find(".//{*}xfComplement") is not None
        found = tuple((name, value) for name, value in look.items() if value)
        return found if protection.get("locked", "1") in _ON else (*found, ("locked", False))

    def _font(self, font: Element) -> dict[str, object]:
        def value(tag: str, if_bare: str, if_absent: str = "") -> str:
            element = font.find(f"{{*}}{tag}")
            return if_absent if element is None else element.get("val", if_bare)

        return {
            "font_name": value("name", ""),
            "font_size": float(value("sz", "") or 0),
            "bold": value("b", "1") in _ON,
            "italic": value("i", "1") in _ON,
            "underline": _UNDERLINES[value("u", "single", "none")],
            "font_strikeout": value("strike", "1") in _ON,
            "font_script": _SCRIPTS.index(value("vertAlign", "baseline", "baseline")),
            "font_color": self.color_of(font.find("{*}color")),
        }

    def _fill(self, fill: Element) -> dict[str, object]:
        if fill.find("{*}gradientFill") is not None:
            self.extras.add("a gradient fill")
        pattern = _child(fill, "patternFill")
        kind = pattern.get("patternType", "none")
        front, back = (self.color_of(pattern.find(f"{{*}}{tag}")) for tag in ("fgColor", "bgColor"))
        if kind in ("none", "solid"):
            return {"bg_color": kind == "solid" and front}
        return {"pattern": _PATTERNS.index(kind), "fg_color": front, "bg_color": back}

    def _border(self, border: Element) -> dict[str, object]:
        look: dict[str, object] = {}
        for edge in ("left", "right", "top", "bottom", "diagonal"):
            side = _child(border, edge)
            if kind := _BORDERS.index(side.get("style", "none")):
                line, color = ("diag_border", "diag_color") if edge == "diagonal" else (edge, f"{edge}_color")
                look |= {line: kind, color: self.color_of(side.find("{*}color"))}
        if "diag_border" in look:
            look["diag_type"] = (border.get("diagonalUp") in _ON) + 2 * (border.get("diagonalDown") in _ON)
        return look

    def color_of(self, color: Element | None) -> str | None:
        """A colour as #RRGGBB, or None for the automatic one."""
        if color is None:
            return None
        code = color.get("rgb", "")
        index, theme = int(color.get("indexed", -1)), int(color.get("theme", -1))
        if 0 <= theme < len(_THEME_ORDER):
            match = re.search(rf':{_THEME_ORDER[theme]}>[^>]*?(?:lastClr|val)="([0-9A-Fa-f]{{6}})"', self._theme)
            code = match[1] if match else ""
        elif 0 <= index < min(len(self._palette) or 64, 64):
            code = (self._palette or uncommon.indexed_colors())[index]
        if not re.fullmatch("[0-9A-Fa-f]{6,8}", code):
            return None
        hue, light, saturation = colorsys.rgb_to_hls(*(part / 255 for part in bytes.fromhex(code[-6:])))
        tint = float(color.get("tint", 0))
        light += tint * (light if tint < 0 else 1 - light)
        return "#" + "".join(f"{round(part * 255):02X}" for part in colorsys.hls_to_rgb(hue, light, saturation))


def _child(element: Element, tag: str) -> Element:
    return next(element.iterfind(f"{{*}}{tag}"), _NONE)


def _alignment(alignment: Element) -> dict[str, object]:
    turn = int(alignment.get("textRotation", 0))
    across = alignment.get("horizontal", "general")
    return {
        "align": _ACROSS.get(across, across),
        "valign": _DOWN.get(alignment.get("vertical", "")),
        "text_wrap": alignment.get("wrapText") in _ON,
        "shrink": alignment.get("shrinkToFit") in _ON,
        "indent": int(alignment.get("indent", 0)),
        "rotation": 270 if turn == 255 else 90 - turn if turn > 90 else turn,
    }

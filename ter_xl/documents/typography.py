"""What raised text and the characters of symbol fonts mean, in PDF and Word alike."""

import re
from collections.abc import Iterable
from itertools import groupby

# Stands for a character that cannot be known. It may be a minus sign, so it must spoil the number beside it.
UNKNOWN = "\ufffd"
# Windows keeps the characters of symbol fonts in this private range.
PRIVATE = range(0xF020, 0xF100)


def _codes(first: int, characters: str) -> dict[int, str]:
    return dict(enumerate(characters, first))


_FONTS = {
    "symbol": _codes(0x20, " !∀#∃%&∋()*+,−./0123456789:;<=>?≅ΑΒΧΔΕΦΓΗΙϑΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖ[∴]⊥_‾")
    | _codes(0x61, "αβχδεφγηιϕκλμνοπθρστυϖωξψζ{|}~")
    | _codes(0xA0, "€ϒ′≤/∞ƒ♣♦♥♠↔←↑→↓°±″≥×∝∂•÷≠≡≈…")
    | _codes(0xD2, "®©™∏√·")
    | _codes(0xE5, "∑((([[[{{{")
    | _codes(0xF2, "∫∫∫∫)))]]]}}}"),
    "wingdings": _codes(0x6C, "●○■□□□□◆◆◆❖◆☒")
    | _codes(0x81, "①②③④⑤⑥⑦⑧⑨⑩⓿①②③④⑤⑥⑦⑧⑨⑩")
    | _codes(0xFB, "✗✓☒☑")
    | {0x20: " ", 0x9F: "•", 0xA1: "○", 0xA7: "▪", 0xA8: "☐", 0xD8: "➢", 0xE0: "→", 0xE8: "→"},
    "wingdings2": _codes(0x4F, "✗✓☒☑☒☒") | _codes(0x6A, "①②③④⑤⑥⑦⑧⑨⑩") | {0x20: " ", 0x97: "•", 0xA3: "☐"},
}

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺"
_RAISE = str.maketrans("0123456789-+", _SUPERSCRIPTS)
_LOWER = str.maketrans(_SUPERSCRIPTS + "−–‐‑", "0123456789-+----")
_TYPED_RAISED = re.compile(f"([{_SUPERSCRIPTS}]+)")
_TIMES_TEN = re.compile(r"(?<=\d) ?[×xX*·⋅∙] ?10$")
_TEN = re.compile(r"(?<![\d.,])10$")
_UNIT = re.compile(r"(?<![a-z])([cm]?m|kg|g)$", re.IGNORECASE)
# A letter by itself, as in 4πr² or 1.375f^0.5; or a bracket with arithmetic in it.
_BASE = re.compile(r"(?<![A-Za-z])[fFrRdDEHλ]$|\([^()]*[π*×][^()]*\)$")
_EXPONENT = re.compile(r"[-+]?\d+(?:[./]\d+)?")
_ORDINAL = re.compile(r"st|nd|rd|th")
_FOOTNOTE = re.compile(r"(?:[\s,;.&#()\[\]†‡§-]|notes?|\d{1,2}(?!\d)|(?<![a-z])[a-z](?![a-z]))+", re.IGNORECASE)


def is_symbol_font(font: str) -> bool:
    return _table(font) is not None


def symbol(font: str, code: int) -> str:
    """The character that a symbol font draws for a code."""
    return (_table(font) or {}).get(code & 0xFF, UNKNOWN)


def _table(font: str) -> dict[int, str] | None:
    # A PDF puts a tag before the name of a font that it embeds: ABCDEF+SymbolMT.
    name = re.sub(r"^\w+\+|[\s-]|mt\b|regular|,.*", "", font.lower())
    return _FONTS.get(name)


def joined(runs: Iterable[tuple[str, bool]]) -> str:
    """The text of a line, from its runs and whether each is raised. Powers are kept; footnote marks are not."""
    parts: list[tuple[str, bool]] = []
    for run, raised in runs:
        # Every second piece is typed in raised characters, such as ².
        for index, part in enumerate(_TYPED_RAISED.split(run)):
            if part:
                parts.append((part.translate(_LOWER), True) if raised or index % 2 else (part, False))
    stretches = [("".join(part for part, _ in group), raised) for raised, group in groupby(parts, lambda p: p[1])]
    text = ""
    for index, (part, raised) in enumerate(stretches):
        if not raised:
            text += part
        elif text.strip():
            text = _with_raised(text, part.strip()) + (" " if part.endswith(" ") else "")
        elif not _marks_a_number(part, stretches[index + 1 :]):
            # The mark that opens a footnote, or a cell that is raised as a whole.
            text = part.strip() + " "
    return text.strip()


def _marks_a_number(raised: str, following: list[tuple[str, bool]]) -> bool:
    return bool(following and _FOOTNOTE.fullmatch(raised) and re.match(r"\s*[-−]?\d", following[0][0]))


def _with_raised(text: str, raised: str) -> str:
    """The text with what is raised after it: an exponent, a degree sign, a footnote mark that is dropped, or more."""
    if _EXPONENT.fullmatch(raised) and (power := _as_power(text, raised)):
        return power
    if raised == "o" or (raised == "0" and text[-1] in " ("):
        return text + "°"
    if _FOOTNOTE.fullmatch(raised):
        return text
    would_join_number = text[-1].isdigit() and raised[:1].isalnum() and not _ORDINAL.fullmatch(raised)
    return f"{text} {raised}" if would_join_number else text + raised


def _as_power(text: str, exponent: str) -> str:
    """The text raised to this power, or nothing if the number is rather a footnote mark."""
    is_whole = exponent.lstrip("+-").isdigit()
    if is_whole and (ten := _TIMES_TEN.search(text)):
        return f"{text[: ten.start()]}E{exponent}"
    if is_whole and exponent[0] == "-" and _TEN.search(text):
        return f"{text[:-2]}1E{exponent}"
    if _is_power_of_unit(text, exponent) or (exponent == "2" and _BASE.search(text)):
        return text + exponent.translate(_RAISE)
    return f"{text}^{exponent}" if not is_whole and text[-1] != " " else ""


def _is_power_of_unit(text: str, raised: str) -> bool:
    """Whether it is the ² of W/m² or of 4 cm², and not the footnote mark of '10 mm²' or of 'W/kg²'."""
    unit = _UNIT.search(text)
    if not unit:
        return False
    if raised in ("-1", "-2", "-3"):
        return True
    is_gap = unit[1].lower() == "mm" and "/" not in text[-4:]
    return raised in ("2", "3") and unit[1].lower().endswith("m") and not is_gap

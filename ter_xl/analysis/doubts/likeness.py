"""When two labels look so alike that one may be a mistyping of the other."""

import re
from enum import Enum
from functools import lru_cache

from ter_xl.names import plain, without_footnote

_SYNONYMS = {
    "wifi": "wlan", "bluetooth": "bt", "antenna": "ant", "chain": "ant", "core": "ant", "port": "ant", "band": "b",
    "ghz": "g", "mhz": "m", "umts": "wcdma", "rear": "back", "limb": "extremity", "limbs": "extremity",
    "phablet": "extremity", "extremities": "extremity", "router": "hotspot", "simul": "simultaneous",
}  # fmt: skip
# Words that add nothing to a label.
_IDLE = {"mode", "sar", "test", "tested", "condition", "exposure", "position", "state", "use", "rf", "radio", "the"}
# Words that are added on purpose, to tell two transmitters or states apart.
_TELLING = {
    "mimo", "siso", "dbs", "rsdb", "cdd", "reduced", "full", "low", "high", "alone", "standalone", "sensor", "ca",
    "ul", "upper", "lower", "on", "off", "non", "no", "not", "without", "worn",
}  # fmt: skip


class Likeness(Enum):
    # The same words, but for spelling, abbreviation, order, or a word that says nothing.
    RESPELT = 1
    # One has a word or two more, which may or may not mean something.
    EXTENDED = 2


@lru_cache(maxsize=8192)
def _tokens(label: str, synonyms: bool = True) -> tuple[str, ...]:
    text = re.sub(r"wi-? ?fi", "wlan", plain(without_footnote(label)))
    text = re.sub(r"hot[ -]spot", "hotspot", text).replace("bodyworn", "body worn")
    found = re.findall(r"\d+(?:\.\d+)?|[^\W\d_]+", re.sub(r"\b10? ?g\b", "", text))
    return tuple(_SYNONYMS.get(token, token) if synonyms else token for token in found if token not in _IDLE)


def numbers_in(label: str) -> tuple[float, ...]:
    """Labels with other numbers are other things: B2 and B25, Ant 1 and Ant 2."""
    return tuple(sorted({float(token) for token in _tokens(label) if token[0].isdigit()}))


def likeness(first: str, second: str) -> Likeness | None:
    # A synonym can hide a misspelling of itself.
    found = (_likeness(_tokens(first, synonyms), _tokens(second, synonyms)) for synonyms in (True, False))
    return next(filter(None, found), None)


def may_include(label: str, other: str) -> bool:
    """Whether a label may be a list that has the other: "Alone, With cell", "DSI 1-3" or "All"."""
    if plain(label) in ("all", "any", "both", "all states"):
        return True
    spelt_out = re.sub(r"(\d{1,2}) ?(?:-|~|to) ?(\d{1,2})", _each_number, plain(label))
    parts = [part for part in re.split(r"[,/&+()]| and | or ", spelt_out) if part.strip()]
    numbered = len(numbers_in(other)) == 1 and numbers_in(other)[0] in numbers_in(spelt_out)
    return len(parts) > 1 and (numbered or any(likeness(part, other) for part in parts))


def _each_number(span: re.Match[str]) -> str:
    return ",".join(map(str, range(int(span[1]), int(span[2]) + 1)))


def _likeness(first: tuple[str, ...], second: tuple[str, ...]) -> Likeness | None:
    short, long = sorted((first, second), key=len)
    if "".join(short) == "".join(long) or _is_misspelt("".join(short), "".join(long), whole=True):
        return Likeness.RESPELT
    left = list(long)
    for token in sorted(short, key=lambda token: token not in long):
        twins = [other for other in left if other == token] or [other for other in left if _same_word(token, other)]
        if not twins:
            return None
        left.remove(twins[0])
    if not left:
        return Likeness.RESPELT
    return Likeness.EXTENDED if short and len(left) <= 2 and _TELLING.isdisjoint(left) else None


def _same_word(first: str, second: str) -> bool:
    if first[0].isdigit() or second[0].isdigit():
        return first[0].isdigit() and second[0].isdigit() and float(first) == float(second)
    short, long = sorted((first, second), key=len)
    if {short, long} <= _TELLING:
        return False
    # An abbreviation keeps the first letter, and the order of the others.
    letters = iter(long)
    abbreviated = short[0] == long[0] and all(letter in letters for letter in short)
    return (abbreviated and (long.startswith(short) or len(long) > 3)) or _is_misspelt(short, long)


def _is_misspelt(first: str, second: str, whole: bool = False) -> bool:
    """Whether two neighbouring letters are swapped, or one letter of a long word is wrong. WLAN is not WWAN.

    Across a `whole` label only a swap counts, since Ant A is not Ant B.
    """
    if len(first) != len(second) or len(first) < 3:
        return False
    wrong = [at for at, (a, b) in enumerate(zip(first, second, strict=True)) if a != b]
    if not all(first[at].isalpha() and second[at].isalpha() for at in wrong):
        return False
    if len(wrong) == 2 and wrong[1] == wrong[0] + 1:
        return (first[wrong[0]], first[wrong[1]]) == (second[wrong[1]], second[wrong[0]])
    return len(wrong) == 1 and len(first) > 4 and not whole

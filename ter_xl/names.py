"""When two spellings are the same name, position or condition."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from fnmatch import fnmatchcase
from functools import lru_cache

_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff"))
_DASHES = dict.fromkeys(map(ord, "‐‑‒–—―−"), "-")
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_FOOTNOTE = re.compile(
    rf"(?P<kept>(?:(?<![a-z])c?m|(?<=W)c?m)⁻?²|(?:[×x*·] ?10[⁺⁻]?|⁻)[{_RAISED}]+)|[{_RAISED}⁽⁾ᵃᵇᶜᵈ†‡]+"
)
_SIDES = {
    "back": "back", "rear": "back", "front": "front", "top": "top", "bottom": "bottom",
    "left": "left", "right": "right",
}  # fmt: skip
_POSES = {"cheek": "cheek", "touch": "cheek", "touched": "cheek", "tilt": "tilt", "tilted": "tilt"}
_OTHER_SHAPE = {"top": "face", "bottom": "face", "front": "edge", "back": "edge"}
_FILLERS = {"side", "face", "edge", "surface", "position", "of", "the", "eut", "dut", "device"}
_AT_DISTANCE = re.compile(
    r"(.+?)(?:\s+at\s+|\s*[@(,]\s*|\s+-\s+|\s+)(\d+(?:[.,]\d+)?)\s*(mm|cm)(?: gap)?\)?", re.IGNORECASE
)


def without_footnote(text: str) -> str:
    """'10¹' is 10 and 'Back²' is Back. The ² of m² and the power of '×10³' or '10⁻³' stay."""
    return text if text.isascii() else _FOOTNOTE.sub(lambda found: found["kept"] or "", text).strip() or text


def tidy(text: str) -> str:
    """The text on one line, without doubled or invisible spaces."""
    return " ".join((text if text.isascii() else text.translate(_INVISIBLE)).split())


@lru_cache(maxsize=65536)
def plain(text: str) -> str:
    """Lower case, with look-alike characters (㎽, ², en dashes) in their plain form."""
    return tidy(unicodedata.normalize("NFKC", text)).translate(_DASHES).casefold()


@lru_cache(maxsize=65536)
def key(name: str) -> str:
    """Names match regardless of case, spacing, hyphens and a final full stop."""
    bare = plain(name).replace(" ", "").replace("-", "")
    return bare.removesuffix(".") or bare


def matches(pattern: str, name: str) -> bool:
    """Whether a name fits a pattern, in which * stands for anything."""
    return fnmatchcase(key(name), re.sub(r"[\[?]", r"[\g<0>]", key(pattern)))


def words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", plain(text))


@lru_cache(maxsize=65536)
def usual_position(name: str) -> str | None:
    """'back' for Back Side or Rear Face, 'right tilt' for Right Tilted; None for any other name.

    A face is not an edge: a tablet's Bottom Face is not its Bottom, nor a laptop's Back Edge its Back.
    """
    split = re.sub(
        f"(?<=[a-z])(?={'|'.join([*_POSES, 'side', 'face', 'edge'])})(?<!sur)", " ", plain(without_footnote(name))
    )
    found = [word for word in words(split) if word not in _FILLERS]
    sides = [_SIDES[word] for word in found if word in _SIDES]
    poses = {_POSES[word] for word in found if word in _POSES}
    rest = {word for word in found if word not in _SIDES and word not in _POSES}
    if len(sides) != 1 or len(poses) > 1 or rest - ({"head", "hand", "ear", "15"} if poses else set()):
        return None
    if not poses and (other_shape := _OTHER_SHAPE.get(sides[0])) in words(split):
        return f"{sides[0]} {other_shape}"
    return " ".join([*sides, *poses])


def sides_in(name: str) -> set[str]:
    """The sides of a device that a name mentions: 'back' for "Rear with headset"."""
    return {_SIDES[word] for word in words(name) if word in _SIDES}


def position_key(name: str) -> str:
    return usual_position(name) or key(name)


def is_numbered_edge(name: str) -> bool:
    """Whether a position is named as a tablet's edges often are: Edge 1 to Edge 4."""
    return bool(re.fullmatch(r"(edge|side) ?\d", plain(name)))


def at_ear(position: str) -> bool:
    return any(word in _POSES for word in words(usual_position(position) or position))


@lru_cache(maxsize=65536)
def split_distance(position: str) -> tuple[str, float | None]:
    """'Back Side at 10 mm' is the position 'Back Side' and 10 mm."""
    bare = unicodedata.normalize("NFKC", without_footnote(position))
    match = _AT_DISTANCE.fullmatch(bare) if len(position) < 200 else None
    if not match:
        return position, None
    return match[1], float(match[2].replace(",", ".")) * (10 if match[3].lower() == "cm" else 1)


def closest(name: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    by_key = {key(other): other for other in known}
    found = difflib.get_close_matches(key(name)[:200], by_key, n=1, cutoff=cutoff)
    return by_key[found[0]] if found else None


def did_you_mean(name: str, known: Iterable[str], cutoff: float = 0.6) -> str:
    """A sentence with a leading space, or nothing."""
    near = closest(name, known, cutoff)
    return f' Did you mean "{near}"?' if near else ""

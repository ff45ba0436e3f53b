"""What the words of a condition, heading or cell say about the part of the body and the averaging mass."""

import re
from functools import lru_cache
from typing import NamedTuple

from ter_xl.names import plain, without_footnote, words
from ter_xl.rules.quantities import BodyPart

_HEAD = re.compile(r"head(?!set|phone)|(?<![a-z])(face|ear|mouth)(?![a-z])")
_TRUNK = re.compile(rf"{_HEAD.pattern}|head|body|hot ?-?spot|torso|trunk")
# These name a kind of device, which is used against the body unless the condition says otherwise.
_DEVICE = re.compile(r"tablet|laptop|notebook|(?<![a-z])lap(?![a-z])")
_WORN = re.compile(r"belt|holster|pocket|lanyard|neck|chest|waist|abdomen")
_LIMB = re.compile(r"phablet|extremit|(?<![a-z])limbs?(?![a-z])|product ?-?specific")
_DENIAL = {"no", "non", "not", "without", "except", "excluding", "excl", "nonextremity", "nonphablet"}
_HAND = {"hand", "hands", "wrist", "wrists", "ankle", "ankles"}
# These name an extremity only beside the following words: "hands free" and "hand-held radio" are not.
_BESIDE_HAND = {"sar", "left", "right", "in", "and", "worn", "exposure", "condition", "mode", "at", "mm"}
_MASS = re.compile(r"(?<![\d.])(10|1) ?-?g(?:rams?)?(?![a-z])")
_BODY_WORN, _HOTSPOT = re.compile(r"body ?-?worn"), re.compile(r"hot ?-?spot")
_USUAL_ORDER = (_HEAD, _BODY_WORN, _HOTSPOT)


class Tissue(NamedTuple):
    """What the words of a condition say about its SAR limit."""

    # The mass that the FCC's rules take for it.
    mass_g: int
    # Whether it names the head or body.
    trunk: bool
    recognised: bool
    # Whether it names an extremity, and nothing else.
    limb: bool = False
    # A mass that it spells out.
    stated_g: int | None = None

    @property
    def part(self) -> BodyPart:
        return BodyPart.LIMB if self.limb else BodyPart.TRUNK


@lru_cache(maxsize=4096)
def stated_masses_g(text: str) -> frozenset[int]:
    return frozenset(map(int, _MASS.findall(plain(text).replace("_", " "))))


@lru_cache(maxsize=4096)
def tissue(condition: str) -> Tissue:
    """Head, body, hotspot and face are 1 g; extremities and a bare "10g" are 10 g; anything unclear is 1 g."""
    text = plain(without_footnote(condition))
    masses = stated_masses_g(text)
    limb = _names_a_limb(text)
    trunk = bool(_TRUNK.search(text) or _WORN.search(text) or (_DEVICE.search(text) and not limb))
    if len(masses) == 1:
        # "Body extremity 10g" says twice that it is an extremity; nothing makes the head one.
        trunk = trunk and (not limb or "head" in text)
        return Tissue(min(masses), trunk, True, limb and not trunk, min(masses))
    if masses or trunk == limb:
        return Tissue(1, trunk, False)
    return Tissue(1 if trunk else 10, trunk, True, limb)


def _names_a_limb(text: str) -> bool:
    said = {word for word in words(_MASS.sub(" ", text)) if not word[0].isdigit()}
    if said & _DENIAL:
        return False
    return bool(_LIMB.search(text) or (said & _HAND and said <= _HAND | _BESIDE_HAND))


def at_head(condition: str) -> bool:
    return bool(_HEAD.search(plain(condition)))


@lru_cache(maxsize=4096)
def is_body_worn(condition: str) -> bool:
    return bool(_BODY_WORN.search(plain(condition)))


@lru_cache(maxsize=4096)
def is_hotspot(condition: str) -> bool:
    return bool(_HOTSPOT.search(plain(condition)))


@lru_cache(maxsize=4096)
def is_held_in_hand(condition: str) -> bool:
    """Whether it is the 10 g condition of a phablet, and not of a device that is worn on a limb."""
    named = tissue(condition)
    return named.mass_g == 10 and not named.trunk and not re.search("wrist|ankle|worn", plain(condition))


def tests_edges(condition: str) -> bool:
    """Whether a device's edges are tested in this condition.

    Against the head and worn on the body, only the front and back of a device are tested.
    """
    return usual_rank(condition) > 1


def usual_rank(condition: str) -> int:
    """Reports give their conditions in the order head, body-worn, hotspot, body, extremity."""
    if tissue(condition).limb:
        return len(_USUAL_ORDER) + 1
    text = plain(condition)
    return next((rank for rank, name in enumerate(_USUAL_ORDER) if name.search(text)), len(_USUAL_ORDER))

"""Which transmitters a name in another table stands for."""

from collections.abc import Iterable, Sequence

from ter_xl.labs.finding.vocabulary import SECTIONS, meaning, tokens
from ter_xl.names import key, plain

# Frequencies that lie further apart than this are of different bands.
_BAND_GAP = 1.25


def band_names(frequencies_mhz: Iterable[float]) -> dict[float, str]:
    """For each frequency, a name such as "400-480 MHz" that it shares with those near it."""
    bands: list[list[float]] = []
    for mhz in sorted(set(frequencies_mhz)):
        if not bands or mhz > bands[-1][-1] * _BAND_GAP:
            bands.append([])
        bands[-1].append(mhz)
    names: dict[float, str] = {}
    for band in bands:
        lowest, highest = f"{band[0]:.0f}", f"{band[-1]:.0f}"
        names |= dict.fromkeys(band, f"{lowest} MHz" if lowest == highest else f"{lowest}-{highest} MHz")
    return names


def members_of(name: str, known: Sequence[str]) -> list[str]:
    """The known names that have all words of this one, or else those of the family that it names, such as WWAN."""
    wanted = tokens(name)
    if found := [other for other in known if wanted and wanted <= tokens(other)]:
        return [other for other in found if tokens(other) == wanted] or found
    family = SECTIONS["families"].get(key(name))
    return [other for other in known if family.search(plain(other).replace("_", " "))] if family else []


def is_same_radio(one: str, other: str) -> bool:
    """Whether either name may be a short form of the other."""
    if members_of(one, [other]) or members_of(other, [one]):
        return True
    # A column headed WWAN, or LTE, may add words of its own.
    family = meaning(one, "families")
    return bool(family) and family == meaning(other, "families") and family == "wwan"

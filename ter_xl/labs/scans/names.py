"""Names the transmitter of a scan, by its band and antenna."""

import re
from collections.abc import Sequence

from ter_xl.labs.converting.matching import band_names
from ter_xl.labs.finding.vocabulary import SECTIONS, WORDS, says, tokens
from ter_xl.labs.scans.model import Scan
from ter_xl.names import plain, tidy


def transmitter(bands: Sequence[str], mode: str, antenna: str, titles: Sequence[str]) -> str:
    """The name of a scan's transmitter, or nothing if no word names its radio. `titles` has the nearest first."""
    band = _band(bands)
    title = next((_radio_in(title) for title in titles if says(title, "radio")), "")
    if not band and says(mode, "radio") and (_has_number(mode) or not _has_number(title)):
        band = mode
    elif not band:
        # The modes of one band are one transmitter.
        band = title if _has_number(title) else f"{title} {mode}".strip()
    if band.replace(".", "").isdigit():
        band = f"Band {band}"
    antenna = antenna_of(antenna, [] if says(band, "antenna") else titles)
    return tidy(f"{band} {antenna}") if band else ""


def antenna_of(own: str, titles: Sequence[str]) -> str:
    """The name of a scan's antenna, from its own column or else from the two nearest titles."""
    if own:
        return f"Ant {own}" if own[0].isdigit() else own
    titled = (found[0].title() for title in titles[:2] if (found := WORDS["antenna"].search(plain(title))))
    return next(titled, "")


def _band(texts: Sequence[str]) -> str:
    """One name from the columns that give the band. Logs may say it several times over: LTE B2, LTE, B2."""
    whole = next((text for text in texts if says(text, "radio") and _has_number(text)), "")
    if whole and not plain(whole).startswith("band"):
        texts = [whole, *filter(_has_number, texts)]
    kept: list[str] = []
    for text in texts:
        if not tokens(text) <= tokens(" ".join(kept)):
            kept.append(text)
    return " ".join(kept)


def _has_number(text: str) -> bool:
    return bool(re.search(r"\d|band [ivx]+\b", WORDS["antenna"].sub("", plain(text))))


def _radio_in(title: str) -> str:
    """The radio that a title names: GSM 850 in 'Table 14.1: SAR Values (GSM 850 - Head)'."""
    for pattern in (WORDS["title_filler"], *SECTIONS["conditions"].values(), WORDS["mass"]):
        title = pattern.sub(" ", title)
    return tidy(re.sub(r"[<>【】()\[\]:,&]| [-–] |\d+(\.\d+)? ?[cm]m\b", " ", title)).strip(" -–/")


def name_by_frequency(scans: Sequence[Scan]) -> None:
    """Names the scans that name no radio by their frequencies: one transmitter for each band and antenna."""
    unnamed = [scan for scan in scans if scan.frequency_mhz and not scan.transmitter]
    names = band_names(scan.frequency_mhz or 0.0 for scan in unnamed)
    for scan in unnamed:
        scan.transmitter = f"{names[scan.frequency_mhz or 0.0]} {scan.antenna}".strip()

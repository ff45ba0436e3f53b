"""The words of vocabulary.toml, compiled."""

import re
import tomllib
from functools import lru_cache
from importlib import resources

from ter_xl.names import plain


def _compiled(patterns: list[str]) -> re.Pattern[str]:
    # A match may not start or end in the middle of a word.
    edge = "(?a:(?<![a-z])|(?![a-z]))"
    return re.compile(f"{edge}(?:{'|'.join(patterns)}){edge}", re.IGNORECASE)


_DATA = tomllib.loads(resources.files(__package__).joinpath("vocabulary.toml").read_text(encoding="utf-8"))
SECTIONS = {
    section: {name: _compiled(patterns) for name, patterns in entries.items()} for section, entries in _DATA.items()
}
WORDS = SECTIONS["words"]
# Longer texts are prose, not headings.
_LONGEST = 400


@lru_cache(maxsize=65536)
def says(text: str, word: str) -> bool:
    return bool(WORDS[word].search(plain(text[:_LONGEST])))


@lru_cache(maxsize=65536)
def meanings(text: str, section: str) -> tuple[str, ...]:
    """The entries of a section that the text matches, in the section's order."""
    return tuple(name for name, pattern in SECTIONS[section].items() if pattern.search(plain(text[:_LONGEST])))


def meaning(text: str, section: str) -> str:
    return next(iter(meanings(text, section)), "")


@lru_cache(maxsize=4096)
def tokens(name: str) -> frozenset[str]:
    """The words of a transmitter's name, each in one spelling. A number stays with its word: 'ant 1'."""
    text = re.sub(r"(?<=[a-z]{3})(?=\d)|_", " ", plain(name[:_LONGEST]))
    for standard, pattern in SECTIONS["synonyms"].items():
        text = re.sub(rf"(?<![\d.]){pattern.pattern}", f" {standard} ", text)
    found = re.findall(r"(?:ant|band|chain|core)\.? *\d+(?: *\+ *\d+)*|[\d.]+ +ghz|[^\W_]+(?:\.\d+)?", text)
    return frozenset(re.sub(r"\.? +", "", token) for token in found)

"""The column Basis of the sheet Decisions: what the engineer saw when giving a reason."""

import hashlib
import re
from typing import NamedTuple

from ter_xl.names import plain
from ter_xl.rules.rounding import half_up, shown

_DECIMALS = 4
_BASIS = re.compile(r"(?:Stricter total (\d+\.\d+)|No bound), numbers #([0-9a-f]{8})\.")
_LAPSE = re.compile(r"LAPSED for the reason #([0-9a-f]{8})\. Today: ")


class Basis(NamedTuple):
    # None where the stricter reading has no bound.
    stricter: float | None
    # A digest of the numbers behind the doubt.
    numbers: str

    @classmethod
    def of(cls, stricter: float | None, numbers: list[float]) -> "Basis":
        """The basis of a doubt. The order of the numbers does not count, so that rows may be sorted."""
        text = " ".join(f"{number:.8g}" for number in sorted(numbers))
        return cls(None if stricter is None else half_up(stricter, _DECIMALS), short_digest(text))

    def __str__(self) -> str:
        total = "No bound" if self.stricter is None else f"Stricter total {shown(self.stricter, _DECIMALS)}"
        return f"{total}, numbers #{self.numbers}."

    def has_risen_to(self, today: "Basis") -> bool:
        if self.stricter is None:
            return False
        return today.stricter is None or today.stricter > self.stricter

    def covers(self, today: "Basis") -> bool:
        return self.numbers == today.numbers and not self.has_risen_to(today)


def short_digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:8]


def read_basis(text: str, reason: str) -> Basis | None:
    """What the reason was given for. One that was typed anew after a lapse is given for what the lapse showed."""
    found = [Basis(float(total) if total else None, numbers) for total, numbers in _BASIS.findall(text)]
    lapse = _LAPSE.search(text)
    if found and lapse and lapse[1] != short_digest(plain(reason)):
        return found[-1]
    return found[0] if found else None


def lapsed_text(given_for: Basis, reason: str, today: Basis) -> str:
    """The Basis cell of a lapsed decision.

    It keeps the old basis, so that the decision holds again if the change was a slip and is undone.
    """
    return f"{given_for} LAPSED for the reason #{short_digest(plain(reason))}. Today: {today}"


def own_words(text: str) -> str:
    """What the user typed into the cell, beside what ter-xl wrote."""
    return _LAPSE.sub("", _BASIS.sub("", text)).strip()

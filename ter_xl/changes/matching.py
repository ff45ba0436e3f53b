"""Finds the same row in two revisions, however it was moved or respelt."""

import re
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Sequence
from typing import TypeVar

from ter_xl.names import key

Row = TypeVar("Row")


def pair_up(
    old: Sequence[Row], new: Sequence[Row], *identities: Callable[[Row], Hashable]
) -> list[tuple[Row | None, Row | None]]:
    """Pairs each old row with its new one.

    In the new order, with what went at the end. Each identity pairs what those before it left over.
    """
    partners: dict[int, int] = {}
    for identity in identities:
        taken = set(partners.values())
        waiting: dict[Hashable, deque[int]] = defaultdict(deque)
        for number, row in enumerate(old):
            if number not in taken:
                waiting[identity(row)].append(number)
        for number, row in enumerate(new):
            if number not in partners and (found := waiting.get(identity(row))):
                partners[number] = found.popleft()
    taken = set(partners.values())
    pairs: list[tuple[Row | None, Row | None]] = [
        (old[partners[number]] if number in partners else None, row) for number, row in enumerate(new)
    ]
    return pairs + [(row, None) for number, row in enumerate(old) if number not in taken]


def sum_key(text: str) -> tuple[str, ...]:
    """'A + B' is 'B + A'. A comma parts a case from the members of its block."""
    return tuple(sorted(key(term) for term in re.split(r"[+＋﹢,]", text)))

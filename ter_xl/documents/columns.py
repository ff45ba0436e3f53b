"""Tells a row of results from other text with gaps in it, where no rules show a table."""

import re
from collections.abc import Sequence
from itertools import pairwise

_UNIT = r"W/kg|mW/g|m?W/c?m[²2]|dB[mi]?|m?W|[MG]Hz|[cm]m"
_NUMBER = re.compile(rf"[<≤*(]? ?[-−–+]? ?\d+([.,]\d+)?(E[-+]?\d+)? ?(?:[*%)]|{_UNIT})?", re.IGNORECASE)


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def is_decimal(text: str) -> bool:
    """Whether a text is a number with decimals, as results are. Numbers of pages and channels have none."""
    match = _NUMBER.fullmatch(text)
    return bool(match and (match[1] or match[2]))


def is_evenly_spaced(numbers: Sequence[str]) -> bool:
    """Whether the numbers go in even steps, as on the axis of a chart."""
    try:
        values = [float(text.replace("−", "-")) for text in numbers]
    except ValueError:
        return False
    return len({round(b - a, 6) for a, b in pairwise(values)}) == 1 and values[0] != values[1]


def has_results(texts: Sequence[str]) -> bool:
    """Whether a line has three columns or more, with numbers. 'Label : value' and 'Label  value  unit' do not count."""
    if len(texts) < 3 or texts[0].endswith(":") or texts[1].startswith((":", "=")):
        return False
    ends_in_value = is_decimal(texts[-1]) and not texts[-2].endswith((")", ":", "="))
    return any(map(is_decimal, texts[1:])) and (ends_in_value or sum(map(is_number, texts)) > 1)

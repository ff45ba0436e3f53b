"""Sums of ratios that an equation editor set as fractions, one number above another."""

from collections.abc import Sequence

from ter_xl.documents.columns import is_number
from ter_xl.documents.pdf.lines import line_text
from ter_xl.documents.pdf.model import Rule, Word

_LONGEST_BAR_PT = 70


def with_fractions_in_line(words: list[Word], rules: Sequence[Rule], turn: int) -> list[Word]:
    """Makes one word of each fraction, such as 0.112/0.466, on the line of the + or = beside it."""
    signs = [word for word in words if word.text[0] in "+=" and word.turn == turn]
    if not signs:
        return words
    for bar in rules:
        sign = next((sign for sign in signs if _is_beside(sign, bar)), None)
        if sign is None or bar.end - bar.start > _LONGEST_BAR_PT:
            continue
        above, below = _around(bar, words)
        if _make_a_number(above) and _make_a_number(below):
            text = f"{line_text(above)}/{line_text(below)}"
            fraction = sign._replace(text=text, left=bar.start, right=bar.end, after_space=True)
            words = [word for word in words if word not in (*above, *below)] + [fraction]
    return words


def _around(bar: Rule, words: list[Word]) -> tuple[list[Word], list[Word]]:
    """The words just above a bar and those just below it, from left to right."""
    within = [word for word in words if bar.start - 1 < word.left and word.right < bar.end + 1]
    within.sort(key=lambda word: word.left)
    above = [word for word in within if 0 < bar.at - word.baseline < word.size]
    below = [word for word in within if 0 < word.baseline - bar.at < 1.5 * word.size]
    return above, below


def _make_a_number(words: list[Word]) -> bool:
    return bool(words) and is_number(line_text(words))


def _is_beside(sign: Word, bar: Rule) -> bool:
    gap = max(sign.left - bar.end, bar.start - sign.right)
    return -1 < gap < sign.size and 0 < sign.baseline - bar.at < 0.5 * sign.size

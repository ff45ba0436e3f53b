"""Puts words into lines, and lines into text."""

import re
from collections.abc import Iterable, Sequence
from itertools import chain
from operator import attrgetter

from ter_xl.documents import typography
from ter_xl.documents.pdf.model import Rule, Word
from ter_xl.documents.pdf.words import OVERPRINT_EM, SPACE_EM

Line = list[Word]
# In ems: a gap that parts two columns, where a space would part two words.
COLUMN_GAP_EM = 0.7
_SMALLER = 0.9
# "W/kg", "Body-worn" and "10-g" may be wrapped in the middle.
_BREAK_IN_WORD = re.compile(r"(?<=[A-Za-z][-/])\n(?=[A-Za-z])|(?<=\d-)\n(?=g\b)")
_BASELINE, _LEFT, _SIZE = attrgetter("baseline"), attrgetter("left"), attrgetter("size")


def lines_of(words: Iterable[Word]) -> list[Line]:
    """Sorts words that run in one direction into lines. Raised and lowered words belong to their line."""
    lines: list[Line] = []
    main: Word | None = None
    for word in sorted(words, key=_BASELINE):
        if main and (word.baseline == main.baseline or _on_one_line(main, word)):
            lines[-1].append(word)
            if word.size > main.size:
                main = word
        else:
            lines.append([word])
            main = word
    for line in lines:
        line.sort(key=_LEFT)
    return lines


def _on_one_line(upper: Word, lower: Word) -> bool:
    small, large = sorted((upper.size, lower.size))
    reach = min(0.6 * large, small) if small < _SMALLER * large else 0.4 * large
    return lower.baseline - upper.baseline <= reach


def phrases(line: Line, gap_em: float = COLUMN_GAP_EM) -> list[Line]:
    """The line, cut at its wide gaps."""
    found = [[line[0]]]
    reached = line[0].right
    for word in line[1:]:
        if word.left - reached > gap_em * max(word.size, found[-1][-1].size):
            found.append([])
        found[-1].append(word)
        reached = max(reached, word.right)
    return found


def line_text(line: Line) -> str:
    """The text of a line, with its spaces and its raised signs. What is printed twice for bold is read once."""
    if len(line) == 1 and line[0].text.isascii():
        return line[0].text
    runs = _runs(line)
    text = "".join([run for run, _ in runs])
    return text if text.isascii() and not any(raised for _, raised in runs) else typography.joined(runs)


def _runs(line: Line) -> list[tuple[str, bool]]:
    """The words of a line and the spaces between them, each with whether it is raised."""
    runs: list[tuple[str, bool]] = []
    largest = max(line, key=_SIZE)
    before: Word | None = None
    # The last word that is not raised, against which the next is measured.
    base: Word | None = None
    for word in line:
        if before and word.text == before.text and word.left - before.left < OVERPRINT_EM * word.size:
            continue
        gap_em = (word.left - before.right) / max(word.size, before.size) if before else 0
        if before and _stands_apart(before, word, gap_em):
            runs.append((" ", runs[-1][1]))
        raised = gap_em < COLUMN_GAP_EM and _is_raised(word, base or largest)
        runs.append((word.text, raised))
        before = word
        if not raised and (base is None or word.size >= _SMALLER * base.size or gap_em > SPACE_EM):
            base = word
    return runs


def _stands_apart(before: Word, word: Word, gap_em: float) -> bool:
    # Words that lie over each other must not run together into one number.
    if gap_em > SPACE_EM or gap_em < -0.4:
        return True
    # An f leans into the space after it.
    return word.after_space and (gap_em > 0.05 or before.text.endswith("f"))


def _is_raised(word: Word, base: Word) -> bool:
    rise_em = (base.baseline - word.baseline) / base.size
    return rise_em > (0.12 if word.size < _SMALLER * base.size else 0.25)


def text_of(words: Sequence[Word]) -> str:
    """The text of a cell, whose words may run in any direction."""
    if len(words) == 1 and words[0].text.isascii():
        return words[0].text
    turns = dict.fromkeys([word.turn for word in words])
    lines = chain.from_iterable(lines_of([word for word in words if word.turn == turn]) for turn in turns)
    return _BREAK_IN_WORD.sub("", "\n".join(map(line_text, lines)))


def without_struck(words: list[Word], rules: Sequence[Rule], turn: int) -> list[Word]:
    """The words less those that are struck out. `rules` are the level ones that bound no cell."""
    if not rules:
        return words
    by_height: dict[int, list[Word]] = {}
    for word in words:
        if word.turn == turn:
            by_height.setdefault(int(word.baseline), []).append(word)
    struck: set[Word] = set()
    for rule in rules:
        near = chain.from_iterable(by_height.get(height, ()) for height in range(int(rule.at), int(rule.at) + 8))
        struck.update(_struck_by(rule, near))
    return [word for word in words if word not in struck] if struck else words


def _struck_by(rule: Rule, words: Iterable[Word]) -> list[Word]:
    """The words that a rule runs through, if it ends where they do."""
    at, start, end = rule
    crossed = [
        word
        for word in words
        if 0.15 < (word.baseline - at) / word.size < 0.5 and start - 1.5 < word.left and word.right < end + 1.5
    ]
    if crossed and end - start < max(word.right + word.size for word in crossed) - min(map(_LEFT, crossed)):
        return crossed
    return []

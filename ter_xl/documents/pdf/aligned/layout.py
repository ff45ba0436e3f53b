"""The lines of a page cut at their wide gaps, and the columns that these form."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain

from ter_xl.documents.columns import has_results, is_decimal, is_number
from ter_xl.documents.pdf.lines import Line, line_text, phrases, text_of
from ter_xl.documents.pdf.model import Rect, Rule, TableCell, Word
from ter_xl.sheets.grid import Area

Span = tuple[float, float]
# In ems, from one baseline to the next: the most within a table, and within the wrapped text of a cell.
ROW_PITCH_EM = 3.6
WRAP_PITCH_EM = 1.45
# Lines closer than this overlap in height, so they are of one row: its cells are centred.
OVERLAP_PITCH_EM = 0.85


@dataclass
class Row:
    words: Line
    parts: list[Line]
    texts: list[str]
    baseline: float
    size: float
    has_results: bool

    @classmethod
    def of(cls, words: Line, upright: Sequence[Rule]) -> "Row":
        largest = max(words, key=lambda word: word.size)
        walls = [rule.at for rule in upright if rule.start < largest.baseline - 1 < rule.end]
        parts = list(chain.from_iterable(_tight_parts(phrase, walls) for phrase in phrases(words)))
        texts = [line_text(part) for part in parts]
        return cls(words, parts, texts, largest.baseline, largest.size, has_results(texts))

    def follows(self, upper: "Row", pitch_em: float) -> bool:
        return self.baseline - upper.baseline <= pitch_em * min(self.size, upper.size)


def _tight_parts(phrase: Line, walls: list[float]) -> list[Line]:
    """Cuts a phrase at each narrow gap that has a rule running through it, or numbers on both sides."""
    parts = [[phrase[0]]]
    for word in phrase[1:]:
        before = parts[-1][-1]
        is_walled = walls and any(before.right - 1 < at < word.left + 1 for at in walls)
        if is_walled or (word.text[-1].isdigit() and is_decimal(word.text) and is_decimal(before.text)):
            parts.append([])
        parts[-1].append(word)
    return parts


@dataclass
class Columns:
    spans: list[Span]
    # The level rules of the page.
    rules: Sequence[Rule]

    @classmethod
    def of(cls, rows: Iterable[Row], rules: Sequence[Rule] = ()) -> "Columns":
        columns = cls([], rules)
        columns.add_rows(rows)
        return columns

    def add_rows(self, rows: Iterable[Row]) -> None:
        self.add(chain.from_iterable(row.parts for row in rows))

    def add(self, parts: Iterable[Line]) -> None:
        spans: list[Span] = []
        for left, right in sorted([*self.spans, *((part[0].left, part[-1].right) for part in parts)]):
            if spans and left <= spans[-1][1]:
                spans[-1] = spans[-1][0], max(right, spans[-1][1])
            else:
                spans.append((left, right))
        self.spans = spans

    def touched(self, part: Line) -> list[int]:
        return [col for col, (start, end) in enumerate(self.spans) if start < part[-1].right and part[0].left < end]

    def under(self, part: Line) -> tuple[int, int]:
        """The first and last column that a text stands over; the nearest, if it stands over none."""
        if touched := self.touched(part):
            return touched[0], touched[-1]
        gaps = [max(start - part[-1].right, part[0].left - end) for start, end in self.spans]
        return gaps.index(min(gaps)), gaps.index(min(gaps))

    def fit(self, row: Row) -> bool:
        """Whether no text of the row runs across two columns."""
        return all(len(self.touched(part)) < 2 for part in row.parts)

    def cuts(self, one: float, other: float, col: int | None = None) -> list[float]:
        """Where rules between two heights cross a column, or any of them."""
        middles = [sum(span) / 2 for span in (self.spans if col is None else [self.spans[col]])]
        between = (rule for rule in self.rules if min(one, other) < rule.at < max(one, other))
        return sorted(rule.at for rule in between if any(rule.start < x < rule.end for x in middles))

    def have_rule_above(self, row: Row) -> bool:
        return bool(self.cuts(row.baseline - 3 * row.size, row.baseline))

    def are_headed_by(self, row: Row, results: Row) -> bool:
        """Whether words stand over the columns in which `results` has its numbers."""
        numeric = {self.under(part) for part, text in zip(results.parts, results.texts, strict=True) if is_number(text)}
        named = {self.under(part) for part, text in zip(row.parts, row.texts, strict=True) if is_wording(text)}
        return len(named & numeric) >= min(2, len(numeric))


def is_wording(text: str) -> bool:
    """Whether a text is more than a mark such as N/A."""
    return sum(map(str.isalpha, text)) > 2


def cell_of(area: Area, words: list[Word]) -> TableCell:
    return TableCell(area, Rect.of_words(words), words, text_of(words))

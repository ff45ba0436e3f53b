"""The one scan of running text: each number, with its unit and the words around it."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ter_xl.labs.finding.passages import Passage, TextSource
from ter_xl.labs.finding.vocabulary import says
from ter_xl.sheets.figures import Figure, figure_of, figure_pattern, normal
from ter_xl.sheets.units import ANY_UNIT, is_level, quantity_of, to_base, unit_named

# How many characters on each side of a number may speak of it.
_BEFORE, _AFTER = 300, 120
# A line such as "The highest radiated power is:" leads this many more.
_MOST_LED = 6
_SENTENCE_END = re.compile(r"(?<![ .]e\.g)(?<!max)(?<!min)(?<!no)\.(?: |$)")
_CLAUSE_END = re.compile(r"[;,)]")
_UNIT_FIRST = re.compile(rf"\(({ANY_UNIT})\) ?[:=]? ?$")
_AGAIN = re.compile(r" ?(?:[=(~≈] ?){1,3}-?")
_LEADS = re.compile(r"(?:\bis|\bare|:)$")
_STATES = re.compile(r"(?:[=:≈]|\b(?:is|are|was|equals)) ?$")


class Mention(NamedTuple):
    figure: Figure
    passage: Passage
    # The words of its sentence before and after it, in lower case.
    before: str
    after: str
    # The text between it and the mention before it in its passage; None for the first.
    link: str | None
    # Whether it gives the mention before it again, in another unit: the 5.50 mW of "7.40 dBm (5.50 mW)".
    is_second_form: bool
    # The number of its passage in the file.
    order: int
    # A line above that leads up to a list.
    lead: str

    @property
    def quantity(self) -> str:
        return quantity_of(self.figure.unit)

    @property
    def value(self) -> float:
        """Its number in the base unit."""
        return to_base(self.figure.number, self.figure.unit)

    @property
    def clause(self) -> str:
        """The words before it, since the last comma or bracket."""
        return _CLAUSE_END.split(self.before)[-1]

    @property
    def sentence(self) -> str:
        return f"{self.before} {self.after}"

    @property
    def is_stated(self) -> bool:
        """Whether it is given as a fact, as in "TER = 1.18" or "the sum is 1.18"."""
        return bool(_STATES.search(self.before[-10:]))

    @property
    def is_supposed(self) -> bool:
        """Whether it is only supposed, as in "if the sum is 1.75". An "if" in another clause excuses nothing."""
        return says(self.clause.rpartition(":")[2], "supposing")


def scan(passages: Iterable[Passage]) -> Iterator[Mention]:
    """Each number of the running text, with the words around it."""
    lead, lead_at, wrapped = "", 0, ""
    for order, passage in enumerate(passages):
        text = normal(passage.text)
        # A PDF has a passage for each line of a paragraph.
        goes_on = isinstance(passage.source, TextSource) and not passage.text[:1].isupper()
        start = f"{wrapped} " if goes_on and wrapped else ""
        lead = lead if order - lead_at <= _MOST_LED else ""
        previous: Figure | None = None
        end = 0
        for figure, first, last in _figures(text):
            before = _SENTENCE_END.split((start + text[max(first - _BEFORE, 0) : first])[-_BEFORE:].rstrip("."))[-1]
            after = _SENTENCE_END.split(text[last : last + _AFTER])[0]
            link = None if previous is None else text[end:first]
            is_second_form = previous is not None and _is_same_again(previous, link or "", figure)
            yield Mention(figure, passage, before, after, link, is_second_form, order, lead)
            previous, end = figure, last
        is_full_line = passage.box is not None and len(text) > 60
        wrapped = _SENTENCE_END.split(text[-_BEFORE:])[-1] if is_full_line else ""
        if _LEADS.search(text[-5:]):
            lead, lead_at = text[-_BEFORE:], order


def _is_same_again(first: Figure, link: str, second: Figure) -> bool:
    is_same_quantity = quantity_of(first.unit) == quantity_of(second.unit) in ("power", "field", "density")
    return is_same_quantity and first.unit != second.unit and bool(_AGAIN.fullmatch(link))


def _figures(text: str) -> Iterator[tuple[Figure, int, int]]:
    """Each number of a text, with where it starts and ends. The digits of a name such as "802.11n" are none."""
    at = 0
    while match := figure_pattern().search(text, at):
        if match["end"] and not _is_range(match):
            match = figure_pattern().match(text, match.start(), match.start("end")) or match
        first, at = match.start("digits"), match.end()
        figure = figure_of(match)
        if text[first - 1 : first].isalpha() or figure is None:
            at = match.end("digits")
        elif figure.unit not in ("", "in") or not text[at : at + 1].isalpha():
            yield _in_context(figure, text[max(first - 20, 0) : first]), first, at


def _is_range(match: re.Match[str]) -> bool:
    """Whether two numbers are a range of frequencies. A dash between other numbers is a minus or a pause."""
    units = {quantity_of(unit_named(match[name]) or "") for name in ("unit", "end_unit") if match[name]}
    return units == {"frequency"}


def _in_context(figure: Figure, before: str) -> Figure:
    """The figure with a unit that stands before it, and with its sign. Only a level in decibels is below 0."""
    unit = "" if figure.unit == "in" else figure.unit
    if not unit and (named := _UNIT_FIRST.search(before.rstrip("-"))):
        unit = unit_named(named[1]) or ""
    figure = figure._replace(unit=unit)
    if not figure.has_tolerance and not (is_level(unit) and before.endswith("-")):
        figure = figure._replace(number=abs(figure.number))
    return figure.in_thousands() if figure.may_be_thousands("") else figure

"""Whether a picture in a report may hold results. It is judged by what the report says of it, not by its pixels."""

import re
from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple

# Anything smaller is a logo, a signature, a sign or a formula.
_SMALLEST_PT = (200, 22)
REMEDY = "Use the Word or Excel file that it was made from, or type its results into a workbook."

_TABLE_CAPTION = re.compile(r"\W*(?:table|tab\.) ?[A-Z]?[-.]?\d[\d.\-]*\W*", re.IGNORECASE)
_FIGURE_CAPTION = re.compile(r"\W*(?:fig(?:ure|\.)?|photo(?:graph)?|plot|picture) ?[A-Z]?[-.]?\d", re.IGNORECASE)
_SECTION = re.compile(r"(?i:appendix|annex|attachment)\b|(?:\d{1,2}|[A-Z](?=\.\d))(?:\.\d+)*\.? +[A-Z][A-Za-z]")
_RESULTS = re.compile(
    r"results?\b|summary|\b(?:sums?|summation|summed|TER|SPLSR)\b|total exposure|simultaneous"
    r"|(?:reported|measured|scaled|head|body|worn|hotspot|extremity) SAR|SAR (?:values|data|test data)",
    re.IGNORECASE,
)
# A table's caption promises results by the bare name of a calculation too.
_CALCULATION = re.compile(r"\b(?:SAR|MPE)\b|power density|calculat|evaluat|exclusion|exempt", re.IGNORECASE)
# Whole parts of a report on these are scanned.
_SCANNED_PART = re.compile(
    r"certificate|calibration|accreditation|photo|\bplots?\b|(?:distribution|test|measurement) scans|graph(?:s|ical)"
    r"|system (?:performance )?(?:check|verification|validation)",
    re.IGNORECASE,
)
_SOMETHING_ELSE = re.compile(
    r"set-? ?up|diagram|locations?\b|phantom|signature|(?:approved|reviewed) by|procedure|method"
    r"|formula|tissue|liquid|dielectric|uncertainty|equipment|conducted|output power|\bMPR\b|system",
    re.IGNORECASE,
)
_LIMITS = re.compile(r"\blimits?\b|thresholds", re.IGNORECASE)
_RESULT_IN_TEXT = re.compile(r"\d\.\d+ ?(?:m?W\b|V/m)|= ?\d+\.\d")
_LONGEST_HEADING, _MOST_WORDS = 120, 7


class Surroundings(NamedTuple):
    """The lines of text around a picture."""

    # Since the last table, and up to the next.
    before: Sequence[str]
    after: Sequence[str]
    table_follows: bool


def is_large(width_pt: float, height_pt: float) -> bool:
    return max(width_pt, height_pt) >= _SMALLEST_PT[0] and min(width_pt, height_pt) >= _SMALLEST_PT[1]


def may_hold_results(around: Surroundings, is_table: bool = False) -> bool:
    """Whether its caption or heading promises results that were not read.

    `is_table` says that the file itself shows it to be a table. Only its caption or heading can then excuse it.
    """
    for line in _titles(around):
        is_of_limits = _LIMITS.search(line) and not _RESULTS.search(line)
        if is_of_limits or _SCANNED_PART.search(line) or _SOMETHING_ELSE.search(line):
            return False
        if caption := _TABLE_CAPTION.match(line):
            words = line[caption.end() :]
            return is_table or not words or bool(_RESULTS.search(words) or _CALCULATION.search(words))
        if _FIGURE_CAPTION.match(line):
            return bool(_RESULTS.search(line)) and not _has_results_in_text(around)
        if _RESULTS.search(line):
            return is_table or not _has_results_in_text(around)
    return is_table


def is_in_scanned_part(lines_before: Sequence[str]) -> bool:
    """Whether the last part of the report to begin is one on calibration, plots or photographs."""
    for line in filter(_may_be_title, reversed(lines_before)):
        if _SCANNED_PART.search(line):
            return True
        if _SECTION.match(line) and len(line.split()) > 2:
            return False
    return False


def _titles(around: Surroundings) -> Iterator[str]:
    """The captions and headings that may speak of the picture, the nearest first."""
    below = around.after[0] if around.after else ""
    heads_next_table = around.table_follows and len(around.after) <= 2
    has_caption_above = any(_TABLE_CAPTION.match(line) for line in around.before[-1:]) and len(around.before) > 1
    if _FIGURE_CAPTION.match(below) or (_TABLE_CAPTION.match(below) and not heads_next_table and not has_caption_above):
        yield below
    for line in filter(_may_be_title, reversed(around.before)):
        yield line
        if _SECTION.match(line):
            return


def _may_be_title(line: str) -> bool:
    """Whether a line may be a caption or a heading. A sentence is none, and nor is a line of the contents."""
    if len(line) > _LONGEST_HEADING or "...." in line:
        return False
    if _TABLE_CAPTION.match(line) or _FIGURE_CAPTION.match(line):
        return True
    is_short = len(line.split()) <= (2 * _MOST_WORDS if _SECTION.match(line) else _MOST_WORDS)
    return is_short and not line.endswith((".", ",")) and not line[:1].islower()


def _has_results_in_text(around: Surroundings) -> bool:
    """Whether the rest of its section has a table, or a line that gives a result."""
    rest = list(takewhile(lambda line: not (_SECTION.match(line) and _may_be_title(line)), around.after))
    has_table = around.table_follows and len(rest) == len(around.after)
    return has_table or any(_RESULT_IN_TEXT.search(line) for line in (*around.before[-3:], *rest[:3]))

"""Problems are data: a severity, a stable code, a cell, and a message that gives the remedy."""

import re
from collections.abc import Iterable
from enum import Enum
from typing import NamedTuple

# Most serious first. The first three decide the verdict of the same name.
SEVERITIES = ("error", "exceeds", "incomplete", "differs", "warning", "note")


class Problem(NamedTuple):
    severity: str
    code: str
    cell: str | None
    message: str


class Code(Enum):
    """Every kind of problem, with the text of the reference page."""

    FILE_UNREADABLE = "error", "The file is missing, damaged, or of a kind that cannot be read."
    FILE_PASSWORD = "error", "The file has a password."
    TOO_LARGE = "error", "The input is beyond a stated size limit."
    CANNOT_WRITE = "error", "The output cannot be saved: a full disk, or a read-only folder."
    INTERNAL = "error", "A fault in ter-xl itself, or a worker process that died."
    ARGUMENT = "error", "The command line cannot be understood as it arrived."
    NO_PDF = "error", "The PDF typesetter is not available on this computer."
    LETTERHEAD = "error", "The letterhead is missing or damaged. The workbook is saved, and no exhibit."
    NEWER_FORMAT = "error", "The workbook has a format version that this release does not know."
    NO_INPUT = "error", "No sheet holds anything to compute."
    HEADING = "error", "A heading is missing, doubled or misspelt."
    UNIT = "error", "A column has no unit, or one that is not known."
    CELL_ERROR = "error", "A cell holds an Excel error, or a formula that was never calculated."
    BAD_VALUE = "error", "A cell holds something that its column cannot take."
    BLANK_CELL = "error", "A cell that its row needs is blank."
    SETTING = "error", "A setting is misspelt, contradicts another, or has a value that it cannot take."
    UNKNOWN_NAME = "error", "A name or pattern matches no transmitter, group or beam."
    AMBIGUOUS_NAME = "error", "A combination can be read in two ways, or names a term twice."
    GROUP = "error", "A group is declared twice, contains itself, or is used against its rule."
    NO_LIMIT = "error", "The regulator has no limit for a value: for its mass, its part of the body or its frequency."
    HOUSING_DELTA = "error", "A beam has no housing delta."
    FIELD_FILE = "error", "A field file is unreadable, or its grid does not match that of its pair."

    OVER_ALONE = "exceeds", "A transmitter is over its limit by itself."
    OVER_LIMIT = "exceeds", "A total is over the limit, and SPLSR does not clear it."
    PEAK_MISSING = "exceeds", "A total is over the limit, and SPLSR lacks a peak."
    TARGET_TOO_HIGH = "exceeds", "A design target is not below the limit less its uncertainty."
    SYSTEM_CHECK = "exceeds", "A system check is outside its tolerance."

    MISPRINT = "differs", "A printed result does not follow from its printed inputs (`check` only)."

    MISSING_VALUE = "incomplete", "A total needs a value that is blank or was not measured."
    NOT_COMBINED = "incomplete", "A transmitter is in no combination."
    NO_COMBINATION = "incomplete", "A condition has several transmitters and no combination."
    EMPTY_CONDITION = "incomplete", "Combinations are allowed in a condition that has no values."
    UNREAD_VALUES = "incomplete", "A column, row or table looks like exposure data but was not read."
    ABOVE_TUNE_UP = "incomplete", "The measured power is above the tune-up limit."
    NOT_EXEMPT = "incomplete", "A transmitter is not exempt, so it needs a measurement."
    OUT_OF_RANGE = "incomplete", "A frequency or distance is outside the range of its formula."
    NO_RULE = "incomplete", "ter-xl has no source for the regulator's rule that a row needs."
    DOUBT = "incomplete", "An input can be read in two ways, and the stricter one is over the limit or has no bound."
    PRINTED_HIGHER = "incomplete", "A lab's printed total is over the limit, though its own terms are not."
    EDITED_LATER = "incomplete", "The results workbook holds inputs that were edited after this file."
    CONTRADICTED = "incomplete", "A lab's file shows an exposure over the limit that the converted workbook lacks."

    AT_LIMIT = "warning", "A total or a ratio is shown as 1.000."
    CONDITION_UNKNOWN = "warning", "A condition's words do not say 1 g or 10 g, so 1 g is used."
    STAR_TOO_LOW = "warning", "A starred value is below the transmitter's highest."
    REPORTED_DIFFERS = "warning", "A typed reported SAR disagrees with its scaling; the higher is used."
    ASSUMED = "warning", "An input was read in the cautious way that the message states."
    DOUBTFUL = "warning", "An input is unusual, or can be read in two ways that are both within the limit."
    DECISIVE = "warning", "A plain statement, such as a typed dash, is all that keeps a total within the limit."
    HIDDEN = "warning", "Hidden rows, columns or sheets are counted like any other."
    SPLSR_ROUNDING = "warning", "A pair passes SPLSR only because its ratio is rounded."
    OUTPUT_LOCKED = "warning", "The output is open in another program; it was saved under another name."
    BACKUP = "warning", "The file that was replaced is kept as a numbered backup."
    STALE_OUTPUT = "warning", "An output of an earlier run was not refreshed."
    OLD_RESULTS = "warning", "A renamed or copied sheet holds the results of an earlier run."
    CONTRADICTION = "warning", "A lab's tables contradict each other, or SPLSR does not clear a pair."
    PRINTED_PASS = "warning", "A lab's table says Pass of a value that is over its limit."
    PRINTED_DIFFERS = "warning", "A lab's printed result differs from the recomputed one."
    POWER_STATES = "warning", "A lab's scans give several power states for one transmitter."
    FROM_CONVERSION = (
        "warning",
        "A warning of the conversion, repeated until its row on the sheet Conversion is deleted.",
    )
    NOT_UNDERSTOOD = "warning", "A table in a lab's file was not recognised."

    NOT_COPIED = "note", "The input holds something, such as a picture, that the output does not."
    NOT_USED = "note", "A row or column takes no part in any result."
    NO_RESULTS = "note", "Tables of a lab's file that plainly hold no results."
    DECIDED = "note", "A doubt is settled by a reason on the sheet Decisions."
    OLDER_FORMAT = "note", "A sheet, column or setting is the user's own, but a newer format version would read it."
    CONVERTED = "note", "A choice that the conversion made from the lab's own figures."

    def __init__(self, severity: str, meaning: str) -> None:
        self.severity = severity
        self.meaning = meaning

    @property
    def slug(self) -> str:
        return self.name.lower().replace("_", "-")

    def at(self, cell: object, message: str) -> Problem:
        """This problem at a cell (anything whose str() is an address), or at None for the whole file."""
        return Problem(self.severity, self.slug, None if cell is None else str(cell), message)


class UnusableError(Exception):
    """Work on a file cannot go on."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = list(problems)

    def __str__(self) -> str:
        return " ".join(problem.message for problem in self.problems)


def ordered(problems: Iterable[Problem]) -> list[Problem]:
    """Each problem once, the most serious first."""
    return sorted(dict.fromkeys(problems), key=lambda problem: SEVERITIES.index(problem.severity))


def verdict_of(problems: Iterable[Problem]) -> str:
    found = {problem.severity for problem in problems}
    return next((severity for severity in SEVERITIES[:3] if severity in found), "pass")


def stop_on_errors(problems: list[Problem]) -> None:
    if verdict_of(problems) == "error":
        raise UnusableError(*problems)


def listing(items: Iterable[object], most: int = 8) -> str:
    """'a, b and c', cut short after `most` items."""
    texts = list(dict.fromkeys(map(str, items)))
    if len(texts) > most:
        return f"{', '.join(texts[:most])} and {len(texts) - most:,} more"
    return " and ".join([", ".join(texts[:-1]), texts[-1]]) if len(texts) > 1 else "".join(texts)


def names_with_places(names_by_places: dict[str, list[str]], most: int) -> str:
    """'A and B (Back); C (Top)', cut short after `most` clauses."""
    clauses = [f"{listing(names, 12)} ({places})" for places, names in names_by_places.items()]
    if len(clauses) > most:
        clauses[most:] = [f"and {len(clauses) - most} more"]
    return "; ".join(clauses)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def without_cells(message: str) -> str:
    """A message less its addresses, which change when a row is inserted."""
    return re.sub(r"![A-Z]{1,3}\d+", "", message)

"""The colours and weights of roles and marks, for all renderers."""

from functools import cache
from typing import NamedTuple

from ter_xl.report import model

NAVY, RULE, GREY, RED = "#1F3864", "#A6AEBB", "#595959", "#C00000"
BLUE, GREEN, AMBER, BAR = "#0038D8", "#00712D", "#7A4B00", "#2F75B5"
RED_FILL, AMBER_FILL, GREEN_FILL = "#FBE0DD", "#FFF2CC", "#E2F0D9"
_ROLE_FILLS = {model.HEADING: "#DCE3F0", model.BAND: "#EDEFF3", model.TOTAL: "#F6F8FC"}
# The first mark that a cell has gives its colour.
_MARKS = (
    (model.OVER, RED, RED_FILL),
    (model.MISSING, AMBER, AMBER_FILL),
    (model.CLEARED, None, GREEN_FILL),
    (model.FILLED, BLUE, None),
    (model.SUMMED, GREEN, None),
)


class Ink(NamedTuple):
    color: str | None = None
    fill: str | None = None
    bold: bool = False
    italic: bool = False
    left: bool = False
    # Relative to the size of table text.
    size: float = 1.0


TEXTS = {
    model.PLAIN: Ink(left=True),
    model.SMALL: Ink(GREY, left=True, size=0.9),
    model.SUBTITLE: Ink(NAVY, bold=True, left=True, size=1.1),
    model.GOOD: Ink(GREEN, GREEN_FILL, bold=True, left=True, size=1.25),
    model.BAD: Ink(RED, RED_FILL, bold=True, left=True, size=1.25),
    model.OPEN: Ink(AMBER, AMBER_FILL, bold=True, left=True, size=1.25),
}


@cache
def ink(role: str, marks: int) -> Ink:
    """Bold is kept for what was chosen, so headings stand out by colour."""
    color, fill = next(((color, fill) for mark, color, fill in _MARKS if marks & mark), (None, None))
    return Ink(
        color or (NAVY if role == model.HEADING else None),
        fill or _ROLE_FILLS.get(role),
        bool(marks & model.CHOSEN),
        bool(marks & model.ESTIMATED),
        role in (model.LABEL, model.BAND),
    )

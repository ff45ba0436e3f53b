"""What openpyxl knows of dates, escapes, old colours and shared formulas.

Loading it takes a tenth of a whole run, and most workbooks have none of these. So each function loads it when needed.
"""

import re
from collections.abc import Callable
from datetime import date, time, timedelta

_USUAL_FORMATS = {0: "General", 1: "0", 2: "0.00", 9: "0%", 10: "0.00%", 49: "@"}
# A format with none of these letters is no date, time or duration.
_DATE_LETTER = re.compile("[dmhys]", re.IGNORECASE)


def built_in_format(number: int) -> str:
    if number in _USUAL_FORMATS:
        return _USUAL_FORMATS[number]
    from openpyxl.styles.numbers import BUILTIN_FORMATS

    return BUILTIN_FORMATS.get(number, "General")


def is_date_format(code: str) -> bool:
    if not _DATE_LETTER.search(code):
        return False
    from openpyxl.styles import numbers

    return numbers.is_date_format(code)


def date_of(days: float, code: str, dates_1904: bool) -> date | time | timedelta | None:
    """What a number stands for in a date format."""
    from openpyxl.styles.numbers import is_timedelta_format
    from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

    return from_excel(days, MAC_EPOCH if dates_1904 else WINDOWS_EPOCH, timedelta=is_timedelta_format(code))


def date_of_text(text: str) -> date | time | timedelta | None:
    from openpyxl.utils.datetime import from_ISO8601

    return from_ISO8601(text)


def unescaped(text: str | None) -> str:
    """A text with each code such as _x000A_ as its character."""
    if not text or "_x" not in text:
        return text or ""
    from openpyxl.utils.escape import unescape

    return unescape(text)


def indexed_colors() -> tuple[str, ...]:
    from openpyxl.styles.colors import COLOR_INDEX

    return COLOR_INDEX


def shared_formula(formula: str, address: str) -> Callable[[str], str]:
    """A function that gives the formula at another address."""
    from openpyxl.formula.translate import Translator

    return Translator(formula, address).translate_formula

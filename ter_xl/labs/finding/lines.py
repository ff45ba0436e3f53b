"""What one row of a lab's file is: a title, headings, limits or data."""

import re
from collections.abc import Iterable
from functools import lru_cache

from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.printed_limits import SAR_MASSES, UNIT_OF_DENSITY_LIMIT
from ter_xl.labs.finding.units import is_unit
from ter_xl.labs.finding.vocabulary import says
from ter_xl.names import split_distance, usual_position

# The cells of one row by column. A merged cell is the same Item in each place that it covers.
Line = dict[int, Item]
# The limits that a row or a heading may print. Those of the exclusion figure are also common values.
_USUAL_LIMITS = {1.0, *SAR_MASSES, *UNIT_OF_DENSITY_LIMIT}
_ROUND_PERCENTAGE = re.compile(r"\d+0 ?%")


@lru_cache(maxsize=65536)
def is_position(text: str) -> bool:
    return bool(usual_position(split_distance(text)[0])) or says(text, "other_position")


def distinct(items: Iterable[Item]) -> list[Item]:
    return list(dict.fromkeys(items))


def is_title(line: Line) -> bool:
    first = next(iter(line.values()))
    return not first.is_value and all(item is first for item in line.values())


def is_limits(line: Line) -> bool:
    """Whether a line gives limits. One whose label only mentions a limit, such as "Power limit 2", does not."""
    texts = [item.text for item in line.values() if not item.is_value]
    if not any(says(text, "limit") and not says(text, "ratio") for text in texts) or not is_data(line):
        return False
    numbers = {item.number for item in line.values() if item.number is not None}
    return numbers <= _USUAL_LIMITS or any(says(text, "limit_row") for text in texts[:1])


def is_numbering(line: Line) -> bool:
    """Whether a line is a heading row such as 1, 2, 3, 1+2."""
    items = distinct(line[col] for col in sorted(line))
    numbers = [item for item in items if item.number is not None]
    values = [item.number or 0.0 for item in numbers]
    if not numbers or not all(item.is_whole and 0 < value < 100 for item, value in zip(numbers, values, strict=True)):
        return False
    if any(is_position(item.text) and not says(item.text, "position") for item in items if item.number is None):
        return False
    summed = any(re.search(r"\d\)? ?\+ ?\(?\d", item.text) for item in items)
    return len(values) > 1 and (summed or list(dict.fromkeys(values)) == sorted(set(values)))


def _may_be_heading(item: Item) -> bool:
    """Whether a cell with a number may be a heading, such as "50%" or "< 1.6 W/kg"."""
    is_limit = item.mark == "<" and bool(item.unit) and item.number in _USUAL_LIMITS
    return is_limit or (item.text.endswith("%") and bool(_ROUND_PERCENTAGE.fullmatch(item.text)))


def is_data(line: Line) -> bool:
    """Whether a line belongs to the body of a table, and is no title or heading."""
    if any(item.is_decimal and not _may_be_heading(item) for item in line.values()):
        return True
    items = distinct(line.values())
    values = [item for item in items if item.is_value and not _may_be_heading(item)]
    if any(item.is_unreadable for item in values):
        return True
    if is_numbering(line):
        return False
    return _has_answers(items) or _has_enough_values(items, values)


def _has_answers(items: list[Item]) -> bool:
    """Whether a row says Yes or No of a combination."""
    answers = [item.text for item in items[1:] if says(item.text, "yes") or item.text.lower() in ("no", "n")]
    if any("+" in item.text for item in items[:2]):
        return bool(answers)
    # Elsewhere a single letter is no answer, since X and Y are also headings.
    return sum(len(text) > 1 or not text.isalpha() for text in answers) > 1


def _has_enough_values(items: list[Item], values: list[Item]) -> bool:
    """Whether whole numbers, or dashes and stars alone, make data of a row. Headings may have a few of them too."""
    if not values:
        return False
    if any(item.number is not None for item in values):
        is_enough = len(values) > 1
    elif _is_of_units(items):
        return False
    else:
        is_enough = len(values) * 2 >= len(items)
    return is_enough or any(usual_position(item.text) for item in items)


def _is_of_units(items: list[Item]) -> bool:
    """Whether a row gives units, with dashes under the columns that have none."""
    return any(map(is_unit, items)) and all(item.mark or is_unit(item) for item in items)

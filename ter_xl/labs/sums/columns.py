"""Which columns of a raw table hold values, and which of them belong together."""

import re
from dataclasses import replace

from ter_xl.labs.finding.context import conditions_in, mass_in
from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.raw_table import RawTable
from ter_xl.labs.finding.units import FREQUENCY_UNITS, LENGTH_UNITS, POWER_UNITS
from ter_xl.labs.finding.vocabulary import says
from ter_xl.labs.model import LIMIT, TOTAL
from ter_xl.labs.sums import headings
from ter_xl.labs.sums.model import RATIO_OF, VALUE
from ter_xl.names import plain, usual_position
from ter_xl.sheets.units import A_M, V_M

_OTHER_UNITS = (*LENGTH_UNITS, *FREQUENCY_UNITS, *POWER_UNITS, "dB", "dBi", "dBd", V_M, A_M)


def column_sets(raw: RawTable, columns: list[int]) -> list[RawTable]:
    """Splits a table where conditions or averaging masses head whole sets of columns, each with a total."""
    texts = list(map(raw.heading, columns))
    for kinds in ([" ".join(conditions_in(text)) for text in texts], [f"{mass_in([text]) or ''}" for text in texts]):
        sets: dict[str, list[int]] = {}
        for col, kind in zip(columns, kinds, strict=True):
            sets.setdefault(kind, []).append(col)
        totals = [
            [col for col in found if headings.looks_summed(headings.heading_of(raw, col))] for found in sets.values()
        ]
        if len(sets) > 1 and "" not in sets and all(totals):
            return [_only(raw, set(columns) - set(found), found) for found in sets.values()]
    return [raw]


def _only(raw: RawTable, others: set[int], columns: list[int]) -> RawTable:
    """The table without the `others`. A condition that heads all its `columns` becomes a title."""
    titles = [
        item for item in raw.headings(columns[0]) if conditions_in(item.text) and item in raw.headings(columns[-1])
    ]
    head, body = (
        [{c: i for c, i in line.items() if c not in others and i not in titles} for line in lines]
        for lines in (raw.head, raw.body)
    )
    return replace(
        raw,
        titles=[*raw.titles, *(item.text for item in titles)],
        head=list(filter(None, head)),
        body=list(filter(None, body)),
    )


def holds_values(raw: RawTable, col: int) -> bool:
    """Whether a column may hold exposures, their ratios, limits or totals."""
    heading = headings.heading_of(raw, col)
    if heading.role:
        return heading.role in (VALUE, RATIO_OF, LIMIT, TOTAL)
    items = [line[col] for line in raw.data if col in line]
    if any(usual_position(item.text) for item in items):
        return False
    if headings.looks_summed(heading):
        return True
    if heading.tag or heading.unit:
        return _mostly_values(items) or any(item.number is not None or says(item.text, "pending") for item in items)
    is_of_other_quantity = says(heading.text, "distance") or raw.unit(col) in _OTHER_UNITS
    return not is_of_other_quantity and not _holds_labels(heading.text, items) and _mostly_values(items)


def _mostly_values(items: list[Item]) -> bool:
    return sum(item.is_value for item in items) * 2 >= len(items)


def _holds_labels(heading: str, items: list[Item]) -> bool:
    """Whether a column with no unit only names its rows, as channels, frequencies and running numbers do."""
    numbers = [item for item in items if item.number is not None]
    is_headed_so = says(heading, "label")
    if not numbers:
        return not heading or is_headed_so or says(heading, "position") or says(heading, "condition")
    if all(item.is_whole for item in numbers):
        return is_headed_so or any(item.number for item in numbers)
    return is_headed_so and bool(re.search(r"freq|^no", plain(heading)))

"""Which columns of a raw table hold values, and which of them belong together."""

import re
from dataclasses import replace

from ter_xl.labs.finding.context import conditions_in, mass_in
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
    """Where conditions or averaging masses head whole sets of columns, each set is a table."""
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
    heading = headings.heading_of(raw, col)
    if heading.role:
        return heading.role in (VALUE, RATIO_OF, LIMIT, TOTAL)
    items = [line[col] for line in raw.data if col in line]
    named_so = bool(heading.tag or heading.unit or headings.looks_summed(heading))
    numbers = [item for item in items if item.number is not None]
    if (
        not heading.unit
        and not heading.tag
        and (says(heading.text, "distance") or raw.unit(col) in _OTHER_UNITS)
        and not headings.looks_summed(heading)
    ):
        return False
    if any(usual_position(item.text) for item in items):
        return False
    if named_so:
        if any(says(item.text, "pending") for item in items):
            return True
        return bool(numbers) or sum(item.is_value for item in items) * 2 >= len(items) or headings.looks_summed(heading)
    if (
        numbers
        and all(item.is_whole for item in numbers)
        and (says(heading.text, "label") or any(item.number for item in numbers))
    ):
        return False
    if not numbers and (
        not heading.text or any(says(heading.text, word) for word in ("label", "position", "condition"))
    ):
        return False
    return sum(item.is_value for item in items) * 2 >= len(items) and not (
        says(heading.text, "label") and re.search(r"freq|^no", plain(heading.text))
    )

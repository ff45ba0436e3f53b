"""Reads columns in mW/kg, which in a lab's table may as well be a misprint for mW/g."""

import re
from collections.abc import Collection
from dataclasses import replace
from itertools import chain

from ter_xl.labs.finding.items import Item, read_item
from ter_xl.labs.finding.printed_limits import SAR_MASSES
from ter_xl.labs.finding.raw_table import RawTable
from ter_xl.sheets.grid import Cell
from ter_xl.sheets.units import MW_KG

_MW_PER_W, _DIGITS = 1000, 3


def in_mw_kg(raw: RawTable) -> list[int]:
    return [col for col in raw.columns if raw.unit(col) == MW_KG]


def in_w_kg(raw: RawTable) -> RawTable:
    """The table with its columns in mW/kg converted, if their numbers are too high to be W/kg."""
    columns = in_mw_kg(raw)
    highest = max((item.number or 0.0 for item in chain.from_iterable(map(raw.below, columns))), default=0.0)
    return converted(raw, columns) if highest > max(SAR_MASSES) else raw


def converted(raw: RawTable, columns: Collection[int]) -> RawTable:
    made: dict[Item, Item] = {}

    def in_watts(item: Item) -> Item:
        if item.number is None:
            return made.setdefault(item, replace(item, text=re.sub(r"(?i)mw ?/ ?kg", "W/kg", item.text)))
        number = item.number / _MW_PER_W
        return made.setdefault(
            item, replace(read_item(Cell(number), item.source), decimals=item.digits + _DIGITS, mark=item.mark)
        )

    head, body = (
        [{col: in_watts(item) if col in columns else item for col, item in line.items()} for line in lines]
        for lines in (raw.head, raw.body)
    )
    units = {col: unit for col, unit in raw.choice.units.items() if col not in columns}
    units |= {col: "W/kg" for col in columns if col in raw.choice.units}
    return replace(raw, head=head, body=body, choice=replace(raw.choice, units=units))

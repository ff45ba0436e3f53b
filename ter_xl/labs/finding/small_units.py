"""Reads columns in mW/kg, which in a lab's table may as well be a misprint for mW/g."""

import re
from collections.abc import Collection
from dataclasses import replace

from ter_xl.labs.finding.raw_table import Block
from ter_xl.labs.finding.items import Item, read_item
from ter_xl.labs.finding.printed_limits import SAR_MASSES
from ter_xl.sheets.grid import Cell
from ter_xl.sheets.units import MW_KG

_MW_PER_W, _DIGITS = 1000, 3


def in_mw_kg(block: Block) -> list[int]:
    return [col for col in block.columns if block.unit(col) == MW_KG]


def in_w_kg(block: Block) -> Block:
    """With its columns in mW/kg converted, if their numbers are too high to be W/kg."""
    columns = in_mw_kg(block)
    highest = max((item.number or 0.0 for col in columns for item in block.below(col)), default=0.0)
    return converted(block, columns) if highest > max(SAR_MASSES) else block


def converted(block: Block, columns: Collection[int]) -> Block:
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
        for lines in (block.head, block.body)
    )
    units = {col: unit for col, unit in block.choice.units.items() if col not in columns}
    units |= {col: "W/kg" for col in columns if col in block.choice.units}
    return replace(block, head=head, body=body, choice=replace(block.choice, units=units))

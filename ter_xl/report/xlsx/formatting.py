"""A count of what can be added to a sheet without typing in a cell, to notice what a new run would not write again.

A plain save in Excel or LibreOffice rewrites all of a sheet's XML, but changes none of these counts.
"""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import chain

from ter_xl.report.xlsx import pages
from ter_xl.sheets.grid import Book, Grid, Look

# By "what it is called|what tells one from another".
Formatting = Counter[str]
CHARTS, RULES, COLOURS = "a chart", "conditional formatting", "a cell colour"


def formatting_of(grid: Grid) -> Formatting:
    layout = grid.layout
    lines = (*layout.rows.values(), *layout.columns.values())
    lists = layout.find("dataValidation") + layout.find("x14:dataValidation")
    found = Counter(
        {
            CHARTS: layout.charts,
            RULES: len(layout.find("cfRule") + layout.find("x14:cfRule")),
            "a dropdown": len({"".join(rule.itertext()) for rule in lists if rule.get("type") == "list"})
            + sum(options["validate"] == "list" for _, options in layout.validations),
            "a sparkline": len(layout.find("x14:sparkline")),
            "a table": len(layout.tables),
            "a filter": bool(layout.autofilter or layout.find("autoFilter")),
            "a link": len({target for target in layout.links.values() if not target.startswith("internal:")}),
            "merged cells": len(grid.merges),
            "protection": any(lock.get("sheet") in ("1", "true") for lock in layout.find("sheetProtection")),
            "grouping": any(line.level for line in lines),
            "hidden rows or columns": any(line.hidden for line in lines),
        }
    )
    found.update(_of_cells(grid) | _of_page(grid))
    return +found


def formatting_of_file(book: Book) -> Formatting:
    labelled = any(b"MSIP_Label" in part.content or "LabelInfo" in part.name for part in book.parts)
    names = sum("_xlnm." not in name for name in book.names.keys() - book.hidden_names)
    return +Counter({"a sensitivity label": int(labelled), "a defined name": names})


def named(formatting: Formatting) -> set[str]:
    return {key.partition("|")[0] for key in formatting}


def colours_of(looks: Iterable[Look]) -> set[str]:
    colours = {(name, value) for name, value in chain.from_iterable(looks) if name in ("bg_color", "font_color")}
    return {f"{COLOURS}|{name[0]}{value.upper()}" for name, value in colours - {("font_color", "#000000")}}


def _of_cells(grid: Grid) -> set[str]:
    cells = list(grid.all_cells())
    # Looks are shared, and hashing one for every cell is slow.
    looks = {id(cell.look): cell.look for cell in cells}
    runs = "".join(cell.rich[1] for cell in cells if cell.rich)
    # LibreOffice gives the font of a cell's only run to the cell.
    of_runs = tuple(("font_color", f"#{code}") for code in re.findall(r'rgb="\w\w(\w{6})"', runs))
    found = colours_of([*looks.values(), of_runs])
    if 'script"' in runs:
        found.add("raised or lowered text")
    return found


def _of_page(grid: Grid) -> set[str]:
    texts = (pages.wording(text.text) for text in chain.from_iterable(grid.layout.find("headerFooter")))
    found = {f"a page header or footer|{text}" for text in texts if text}
    for setup in grid.layout.find("pageSetup"):
        if setup.get("orientation") != "landscape":
            found.add("page setup|portrait")
    for margins in grid.layout.find("pageMargins"):
        sides = [f"{float(margins.get(side, 0)):.1f}" for side in ("left", "right")]
        if set(sides) != {f"{pages.MARGINS_INCH['left']:.1f}"}:
            found.add(f"page setup|{' '.join(sides)}")
    return found

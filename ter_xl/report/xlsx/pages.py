"""How a sheet is printed. Ours is the set-up of a sheet that came with none."""

import math
import re
from itertools import islice
from typing import Any
from xml.etree.ElementTree import Element, SubElement

from ter_xl.sheets.grid import Grid, Layout

LETTER = 1
MARGINS_INCH = {"left": 0.4, "right": 0.4, "top": 0.5, "bottom": 0.7}
# What fits across a page in type that can still be read.
_PAGE_DIGITS = 220
_MOST_TITLE_ROWS = 7
_PAGE_NUMBER = "&R&9Page &P of &N"
# Codes for a font, a colour and a size, which programs respell when they save.
_FONT_CODES = re.compile(r'(&&)|&"[^"]*"|&K\w{6}|&\d+|\s')
_IN_ORDER = ("oddHeader", "oddFooter", "evenHeader", "evenFooter", "firstHeader", "firstFooter")


def footer_code(text: str) -> str:
    left = text.replace("&", "&&")[:225].rstrip("&")
    # After a size, a digit would be taken for part of it.
    return f"&L&9{' ' * left[0].isdigit()}{left}{_PAGE_NUMBER}" if left else _PAGE_NUMBER


def wording(code: str | None) -> str:
    """What a header or footer says, however it was saved."""
    return _FONT_CODES.sub(r"\1", code or "")


def drop_our_footer(layout: Layout, code: str) -> None:
    """Takes out `code`, the footer that the last run wrote. The next writes its own, with the FCC ID of that time."""
    for texts in layout.find("headerFooter"):
        for footer in texts.findall("oddFooter"):
            if wording(footer.text) in (wording(code), wording(_PAGE_NUMBER)):
                texts.remove(footer)


def with_footer(carried: list[Element], code: str) -> list[Element]:
    """The carried elements, with our footer unless they have the user's."""
    theirs = next((element for element in carried if element.tag == "headerFooter"), None)
    texts = {text.tag: text.text for text in (() if theirs is None else theirs) if wording(text.text)}
    both = Element("headerFooter", theirs.attrib if theirs is not None and texts else {"scaleWithDoc": "0"})
    texts.setdefault("oddFooter", code)
    for tag in filter(texts.__contains__, _IN_ORDER):
        SubElement(both, tag).text = texts[tag]
    return [*(element for element in carried if element is not theirs), both]


def set_up_page(sheet: Any, grid: Grid, has_titles: bool) -> None:
    layout = grid.layout
    sheet.set_margins(**MARGINS_INCH)
    sheet.margin_footer = 0.35
    if layout.find("pageSetup"):
        return
    sheet.set_landscape()
    sheet.set_paper(LETTER)
    across = _used_width(grid)
    sheet.fit_to_pages(math.ceil(across / _PAGE_DIGITS) or 1, 0)
    rows, columns = (0, 0) if has_titles else layout.frozen
    if 0 < rows <= _MOST_TITLE_ROWS:
        sheet.repeat_rows(0, rows - 1)
    if columns and across > _PAGE_DIGITS:
        sheet.repeat_columns(0, columns - 1)


def _used_width(grid: Grid) -> float:
    end = max((max(cells, default=0) for cells in islice(grid.rows.values(), 20)), default=0)
    spans = grid.layout.columns.items()
    return sum((line.size or 9) * (min(last, end) - first + 1) for (first, last), line in spans if first <= end)

"""A section's elements as HTML. Every text is escaped here, so that names and notes stay text."""

from functools import cache
from html import escape
from itertools import chain
from typing import NamedTuple

from ter_xl import sizes
from ter_xl.problems import counted
from ter_xl.report import model, theme
from ter_xl.report.html import charts
from ter_xl.report.model import Bars, Cell, Element, Formula, Key, Row, Scatter, Table, Text
from ter_xl.sheets.grid import Source

# A longer text may wrap in its cell.
_LONGEST_UNWRAPPED = 30
# So many columns of labels stay in sight when a table scrolls sideways.
_MOST_PINNED = 2
_BANDS_TO_JUDGE = 10
_MARK_NAMES = {
    model.OVER: "over",
    model.MISSING: "missing",
    model.CLEARED: "cleared",
    model.FILLED: "filled",
    model.SUMMED: "summed",
    model.ESTIMATED: "estimated",
}
# A plot is about as much work for the browser as this many cells.
_CELLS_PER_PLOT = 200


class _Pinned(NamedTuple):
    """The columns that stay in sight: so many labels at the left, and the totals at the right."""

    labels: int
    first_total: int
    width: int


def render_elements(elements: list[Element]) -> str:
    """Rows beyond what a browser lays out quickly are left to the workbook, and counted."""
    parts = []
    room, rows_left_out = sizes.PAGE_CELLS, 0
    for element in elements:
        if isinstance(element, Table):
            bands = _bands_that_fit(element, room)
            room -= element.width * sum(map(len, bands))
            rows_left_out += sum(map(len, element.bands[len(bands) :]))
            if bands or not element.bands:
                parts.append(_table(element, bands))
        elif isinstance(element, Text):
            parts.append(_text(element))
        elif isinstance(element, Key):
            parts.append(_key(element))
        elif isinstance(element, Bars):
            parts.append(charts.bars(element))
        elif isinstance(element, Scatter) and room > 0:
            room -= _CELLS_PER_PLOT
            # A plot stands beside the table before it.
            table = parts.pop() if parts else ""
            parts.append(f'<div class="beside"><div>{table}</div>{charts.scatter(element)}</div>')
    if rows_left_out:
        note = f"This is too long for the page, which leaves out {counted(rows_left_out, 'row')}. The workbook has all."
        parts.insert(0, _text(Text(note, model.OPEN)))
    return "\n".join(parts)


def _bands_that_fit(table: Table, room: int) -> list[list[Row]]:
    for number, band in enumerate(table.bands):
        if room <= 0:
            return table.bands[:number]
        room -= table.width * len(band)
    return table.bands


def _text(text: Text) -> str:
    tag = "h2" if text.style == model.SUBTITLE else "p"
    return f'<{tag} class="{text.style}">{escape(text.text)}</{tag}>'


def _key(key: Key) -> str:
    sample = f"<span{_look(key.sample.role, key.sample.marks)}>{_content(key.sample)}</span>"
    return f'<p class="key">{sample}<span>{escape(key.meaning)}</span></p>'


def _table(table: Table, bands: list[list[Row]]) -> str:
    caption = escape(table.caption)
    pinned = _Pinned(min(table.labels, _MOST_PINNED), _first_total(table), table.width)
    head = _rows(table.head, "th", pinned)
    body = "".join(f"<tbody>{_rows(band, 'td', pinned)}</tbody>" for band in bands)
    # The frame takes the focus, so that a wide table scrolls by keyboard.
    return (
        f'<h2>{caption}</h2><div class="frame" tabindex="0" role="group" aria-label="{caption}">'
        f"<table><thead>{head}</thead>{body}</table></div>"
    )


def _first_total(table: Table) -> int:
    """Where the columns of totals that end the table begin. Its width, if there are none."""
    rows = list(chain.from_iterable(table.bands[:_BANDS_TO_JUDGE]))
    col = table.width
    while any(cell and cell.role == model.TOTAL for cell in chain.from_iterable(row[col - 1 : col] for row in rows)):
        col -= 1
    return col


def _rows(rows: list[Row], tag: str, pinned: _Pinned) -> str:
    lines = ("".join(_cell(cell, tag, col, pinned) for col, cell in enumerate(row) if cell) for row in rows)
    return "".join(f"<tr>{line}</tr>" for line in lines)


def _cell(cell: Cell, tag: str, col: int, pinned: _Pinned) -> str:
    attributes = _look(cell.role, cell.marks)
    if col + cell.cols <= pinned.labels:
        attributes += f' data-pinned="{col}"'
    if col >= pinned.first_total:
        attributes += f' data-from-right="{pinned.width - col - cell.cols}"'
    if isinstance(cell.value, str) and len(cell.value) > _LONGEST_UNWRAPPED:
        attributes += " data-long"
    if cell.rows > 1:
        attributes += f' rowspan="{cell.rows}"'
    if cell.cols > 1:
        attributes += f' colspan="{cell.cols}"'
    if source := _typed_in(cell):
        attributes += f' title="{escape(str(source))}"'
    return f"<{tag}{attributes}>{_content(cell)}</{tag}>"


def _content(cell: Cell) -> str:
    text = escape(cell.text)
    return f"<strong>{text}</strong>" if theme.ink(cell.role, cell.marks).bold else text


def _typed_in(cell: Cell) -> Source | None:
    """The input cell that this one repeats, if there is just one."""
    if isinstance(cell.link, Source):
        return cell.link
    found: object = cell.formula
    while isinstance(found, Formula) and len(found.arguments) == 1:
        found = found.arguments[0]
    return found if isinstance(found, Source) else None


@cache
def _look(role: str, marks: int) -> str:
    """The CSS classes of a cell. The page's style sheet has the colours, for a light and for a dark screen."""
    names = " ".join(name for mark, name in _MARK_NAMES.items() if marks & mark)
    return f' class="{role}" data-marks="{names}"' if names else f' class="{role}"'

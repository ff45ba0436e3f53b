"""Makes a table of a calculation that is only told in sentences: a row for each power density."""

import re
from collections.abc import Iterator

from ter_xl.labs.far_field.roles import kind_of_power
from ter_xl.labs.finding.items import Item, made_up
from ter_xl.labs.finding.lab_file import LabFile
from ter_xl.labs.finding.lines import Line
from ter_xl.labs.finding.mentions import Mention
from ter_xl.labs.finding.raw_table import RawTable
from ter_xl.labs.finding.vocabulary import says

_HEADINGS = {"frequency": "Frequency", "gain": "Gain", "length": "Distance", "density": "Power density"}
_WORDS = re.compile(r"[a-z]+|\d+")
_LONGEST_NAME = 30


def in_sentences(file: LabFile) -> Iterator[RawTable]:
    """A row for each power density that follows a power in the text. Rows with the same headings share a table."""
    mentions = [one for one in file.mentions if not one.is_second_form]
    tables: dict[tuple[str, ...], list[Line]] = {}
    for density in mentions:
        if density.quantity == "density" and not _is_limit(density) and (cells := _cells(density, mentions)):
            row = [made_up(_name(density), density.passage.source), *cells.values()]
            line = {col: item for col, item in enumerate(row) if item.text}
            tables.setdefault(("Transmitter", *cells), []).append(line)
    for headings, rows in tables.items():
        source = rows[0][max(rows[0])].source
        yield RawTable(file.grids[0], [], [{col: made_up(text, source) for col, text in enumerate(headings)}], rows)


def _cells(density: Mention, mentions: list[Mention]) -> dict[str, Item]:
    """A density and its inputs, by heading. One that comes before any power is the rule's limit, and has none."""
    earlier = [one for one in mentions if one.order <= density.order]
    found = {quantity: _input(density, earlier, quantity) for quantity in ("frequency", "power", "gain", "length")}
    if not found["power"]:
        return {}
    cells = {_heading(one): _cell(one) for one in (*found.values(), density) if one}
    beside = (one for one in mentions if one.quantity == "density" and one.order == density.order)
    if not found["frequency"] and (limit := next(filter(_is_limit, beside), None)):
        cells[f"Limit ({limit.figure.unit})"] = _cell(limit)
    return cells


def _is_limit(density: Mention) -> bool:
    is_listed = says(density.lead, "limit") and not says(density.lead, "density")
    return is_listed or says(density.clause, "bound") or says(density.after[:14], "limit")


def _input(density: Mention, earlier: list[Mention], quantity: str) -> Mention | None:
    """The mention of this quantity that shares a name or a band with the density; of several, the nearest."""

    def shared_words(other: Mention) -> int:
        words = set(_WORDS.findall(_name(density).lower())) & set(_WORDS.findall(other.passage.text.lower()))
        return len(words)

    fitting = [
        one for one in earlier if one.quantity == quantity and (quantity == "length" or not says(one.clause, "bound"))
    ]
    return max(reversed(fitting), key=shared_words, default=None)


def _name(density: Mention) -> str:
    label, colon, _ = density.passage.text.partition(":")
    return label if colon and len(label) < _LONGEST_NAME and not says(label, "density") else ""


def _heading(mention: Mention) -> str:
    name = _HEADINGS.get(mention.quantity) or kind_of_power(f"{mention.lead} {mention.clause}")
    return f"{name} ({mention.figure.unit})"


def _cell(mention: Mention) -> Item:
    number, decimals, _, upper_end, *_ = mention.figure
    text = f"{number:g}-{upper_end:g}" if upper_end else f"{number:.{decimals}f}"
    return made_up(text, mention.passage.source)

"""Puts a conversion into a device's workbook. Rows from the same files give way; what was typed stays."""

from dataclasses import dataclass, field
from itertools import chain

from ter_xl.labs.converting.book import Placing, combination_rows
from ter_xl.labs.converting.conversion import SOURCE, Conversion, Entries
from ter_xl.labs.gathering.files import Replaced, label_in
from ter_xl.labs.gathering.names import match_names
from ter_xl.labs.gathering.settings import take_settings
from ter_xl.labs.gathering.sheet import OpenSheet, filled_headings, has_sheet, text_of
from ter_xl.names import key
from ter_xl.problems import Problem
from ter_xl.sheets.grid import Book, Cell
from ter_xl.template import common, ter
from ter_xl.template.schema import Sheet

_SHEETS = (ter.VALUES, ter.MEASUREMENTS, ter.ESTIMATES, ter.PEAKS, ter.GROUPS, ter.TRANSMITTERS)
# These have one row for each name, so a typed row stands.
_NAMED_BY = {ter.GROUPS: ter.GROUP.heading, ter.TRANSMITTERS: ter.TRANSMITTER.heading}
_PLACE = ("Condition", "Case", "Position", common.DISTANCE.heading, "Transmitter", "Channel", "Mode")
# What a person may add to a converted row, besides columns of their own.
_ADDED = (ter.IN_SUMS, ter.SCAN_STATE, *ter.SCAN_PEAK)


@dataclass
class Merged:
    placing: Placing = field(default_factory=Placing)
    problems: list[Problem] = field(default_factory=list)
    # Whether a row that gave way held something that its successor does not.
    replaces_other_values: bool = False


def merge(book: Book, conversion: Conversion, replaced: Replaced, is_new: bool, earlier: Book | None) -> Merged:
    """Puts the conversion into the book. `earlier` is a former output, whose rows from other files are kept."""
    merged = Merged()
    merged.problems += take_settings(book, conversion, is_new)
    for sheet in _SHEETS:
        carried = _rows_of_other_files(earlier, sheet, replaced)
        rows = [
            entries | {SOURCE: _source(conversion, sheet, n, entries)}
            for n, entries in enumerate(conversion.rows[sheet.name])
        ]
        if rows or carried or has_sheet(book, sheet):
            _merge_rows(book, sheet, rows, carried, replaced, merged)
    _merge_combinations(book, conversion, merged)
    merged.problems += match_names(book)
    return merged


def _source(conversion: Conversion, sheet: Sheet, row: int, entries: Entries) -> str:
    cells = (conversion.sources.get((sheet.name, row, heading)) for heading in entries)
    return str(entries.get(SOURCE) or next(filter(None, cells)))


def _rows_of_other_files(earlier: Book | None, sheet: Sheet, replaced: Replaced) -> list[Entries]:
    if earlier is None or not has_sheet(earlier, sheet):
        return []
    rows = OpenSheet(earlier, sheet).converted().values()
    return [dict(cells) for cells in rows if label_in(cells[SOURCE].text) and cells[SOURCE].text not in replaced]


def _merge_rows(
    book: Book, sheet: Sheet, rows: list[Entries], carried: list[Entries], replaced: Replaced, merged: Merged
) -> None:
    if not (rows or carried or _has_source_column(book, sheet)):
        return
    target = OpenSheet(book, sheet)
    old = {row: cells for row, cells in target.converted().items() if cells[SOURCE].text in replaced}
    target.clear(old)
    there = {label_in(cells[SOURCE].text) for cells in target.converted().values()}
    carried = [entries for entries in carried if label_in(text_of(entries[SOURCE])) not in there]
    if sheet in _NAMED_BY:
        rows, carried = _not_typed(target, rows), _not_typed(target, carried)
    merged.replaces_other_values |= not _keep_additions(target, list(old.values()), rows)
    places = target.write([*rows, *carried], list(old))
    if sheet not in _NAMED_BY:
        _note_places(merged.placing, target, places)


def _not_typed(target: OpenSheet, rows: list[Entries]) -> list[Entries]:
    """The rows whose names the sheet does not have yet."""
    heading = _NAMED_BY[target.sheet]
    typed = set(map(key, target.texts(heading).values()))
    return [entries for entries in rows if key(text_of(entries[heading])) not in typed]


def _note_places(placing: Placing, target: OpenSheet, rows: list[int]) -> None:
    name = target.sheet.name
    placing.names[name], placing.rows[name], placing.columns[name] = target.grid.name, rows, target.columns


def _has_source_column(book: Book, sheet: Sheet) -> bool:
    cells = chain.from_iterable(grid.all_cells() for grid in book.grids if sheet.is_named(grid.name))
    return any(cell.value == SOURCE for cell in cells)


def _keep_additions(target: OpenSheet, old: list[dict[str, Cell]], rows: list[Entries]) -> bool:
    """Hands what was typed beside each old row to its successor. Returns whether the old rows lose nothing."""
    written = set(filled_headings(rows))
    by_place: dict[tuple[str, ...], list[Entries]] = {}
    for entries in rows:
        by_place.setdefault(_place(entries), []).append(entries)
    is_whole = True
    for cells in old:
        alike = by_place.get(_place(cells), [])
        same = _take_same(alike, {heading: cells[heading] for heading in cells.keys() & written - {SOURCE}})
        # Among several scans at one place, a changed one cannot be told from its neighbours.
        successor = same or (alike[0] if len(alike) == 1 else None)
        additions = {heading: cell for heading, cell in cells.items() if heading not in written}
        kept = {heading: cell for heading, cell in additions.items() if _may_be_added(target, heading)}
        if successor:
            successor.update(kept)
        if not same or len(kept) < len(additions):
            is_whole = False
    return is_whole


def _place(entries: Entries | dict[str, Cell]) -> tuple[str, ...]:
    """The file that a row came from, and the labels that tell it from that file's other rows."""
    return label_in(text_of(entries[SOURCE])), *(text_of(entries.get(heading)) for heading in _PLACE)


def _take_same(rows: list[Entries], cells: dict[str, Cell]) -> Entries | None:
    """Takes the first row that has these very cells out of the list."""
    for index, entries in enumerate(rows):
        if all(text_of(entries.get(heading)) == cell.text for heading, cell in cells.items()):
            return rows.pop(index)
    return None


def _may_be_added(target: OpenSheet, heading: str) -> bool:
    column = target.field(heading)
    return column in _ADDED or (column is None and not target.sheet.more)


def _merge_combinations(book: Book, conversion: Conversion, merged: Merged) -> None:
    """Adds the combinations that the device lacks. None is taken away, since that could lower the worst total."""
    target = OpenSheet(book, ter.COMBINATIONS)
    heading = ter.COMBINATION.heading

    def terms(text: str) -> list[str]:
        return sorted(key(term) for term in text.split("+"))

    typed = {row: terms(cells[heading].text) for row, cells in target.rows().items() if heading in cells}
    places = []
    for entries in combination_rows(conversion):
        # A condition with no column takes every combination, and a blank in a column is No.
        for condition in (name for name in entries if key(name) not in map(key, target.columns)):
            for row in typed:
                target.put(row, condition, "Yes")
        same = [row for row, known in typed.items() if known == terms(str(entries[heading]))][:1]
        places += same or target.write([entries])
        for condition in (name for name, answer in entries.items() if answer == "Yes"):
            if same and condition not in target.rows()[same[0]]:
                target.put(same[0], condition, "Yes")
    _note_places(merged.placing, target, places)

"""Puts a conversion into a device's workbook. Rows from the same files give way; what was typed stays."""

from dataclasses import dataclass, field

from ter_xl.labs.converting.book import Placing, combination_rows
from ter_xl.labs.converting.conversion import SOURCE, Conversion, Entries
from ter_xl.labs.converting.matching import members_of
from ter_xl.labs.finding.vocabulary import tokens
from ter_xl.labs.gathering.files import Replaced, label_in
from ter_xl.labs.gathering.sheet import OpenSheet, has_sheet
from ter_xl.names import key
from ter_xl.problems import Code, Problem, UnusableError, listing
from ter_xl.sheets.grid import Book, Cell, Source
from ter_xl.sheets.numbers import split_unit
from ter_xl.template import common, ter
from ter_xl.template.blank import setting_label
from ter_xl.template.device import stated_version
from ter_xl.template.schema import FORMAT_VERSION, Sheet, heading_key
from ter_xl.template.tables import find_tables
from ter_xl.template.unread import of_newer_format

_SHEETS = (ter.VALUES, ter.MEASUREMENTS, ter.ESTIMATES, ter.PEAKS, ter.GROUPS, ter.TRANSMITTERS)
# These have one row for each name, so a typed row stands.
_NAMED_BY = {ter.GROUPS: ter.GROUP.heading, ter.TRANSMITTERS: ter.TRANSMITTER.heading}
_PLACE = ("Condition", "Case", "Position", common.DISTANCE.heading, "Transmitter", "Channel", "Mode")
# What a person may add to a converted row, besides columns of their own.
_ADDED = (ter.IN_SUMS, ter.SCAN_STATE, *ter.SCAN_PEAK)
_MATCHED = "Matched by name"


@dataclass
class Merged:
    placing: Placing = field(default_factory=Placing)
    problems: list[Problem] = field(default_factory=list)
    # Whether a row that gave way held something that its successor does not.
    replaces_other_values: bool = False


def merge(book: Book, conversion: Conversion, replaced: Replaced, is_new: bool, earlier: Book | None) -> Merged:
    """`earlier` is a former output, whose rows from other files are kept."""
    merged = Merged()
    _take_settings(book, conversion, is_new, merged.problems)
    for sheet in _SHEETS:
        carried = _rows_of_other_files(earlier, sheet, replaced)
        rows = [
            entries | {SOURCE: _source(conversion, sheet, n, entries)}
            for n, entries in enumerate(conversion.rows[sheet.name])
        ]
        if rows or carried or has_sheet(book, sheet):
            _merge_rows(book, sheet, rows, carried, replaced, merged)
    _merge_combinations(book, conversion, merged)
    merged.problems += _match_names(book)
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
    carried = [entries for entries in carried if label_in(_text(entries[SOURCE])) not in there]
    if sheet in _NAMED_BY:
        typed = {key(_text(cells.get(_NAMED_BY[sheet]))) for cells in target.rows().values()}
        rows, carried = ([e for e in one if key(_text(e[_NAMED_BY[sheet]])) not in typed] for one in (rows, carried))
    merged.replaces_other_values |= not _keep_additions(target, list(old.values()), rows)
    places = target.write([*rows, *carried], list(old))
    if len(rows) == len(places[: len(rows)]) and sheet not in _NAMED_BY:
        placing = merged.placing
        placing.names[sheet.name], placing.rows[sheet.name], placing.columns[sheet.name] = (
            target.grid.name,
            places,
            target.columns,
        )


def _has_source_column(book: Book, sheet: Sheet) -> bool:
    grids = (grid for grid in book.grids if sheet.is_named(grid.name))
    return any(cell.value == SOURCE for grid in grids for cells in grid.rows.values() for cell in cells.values())


def _text(content: object) -> str:
    if isinstance(content, Cell):
        return content.text
    return f"{content:.15g}" if isinstance(content, float) else str(content or "")


def _keep_additions(target: OpenSheet, old: list[dict[str, Cell]], rows: list[Entries]) -> bool:
    """What was typed beside a converted row goes to its successor. Returns whether the old rows lose nothing."""

    def place(entries: Entries | dict[str, Cell]) -> tuple[str, ...]:
        return label_in(_text(entries[SOURCE])), *(_text(entries.get(heading)) for heading in _PLACE)

    written = {heading for entries in rows for heading, content in entries.items() if content not in (None, "")}
    successors: dict[tuple[str, ...], list[Entries]] = {}
    for entries in rows:
        successors.setdefault(place(entries), []).append(entries)
    is_whole = True
    for cells in old:
        alike = successors.get(place(cells), [])
        shared = [heading for heading in cells if heading in written and heading != SOURCE]
        same = [entries for entries in alike if all(_text(entries.get(h)) == cells[h].text for h in shared)]
        # Among several scans at one place, a changed one cannot be told from its neighbours.
        successor = next(iter(same), alike[0] if len(alike) == 1 else None)
        for heading in (heading for heading in cells if heading not in written):
            column = target.field(heading)
            may_be_added = column in _ADDED or (column is None and not target.sheet.more)
            if successor is not None and may_be_added:
                successor[heading] = cells[heading]
            else:
                is_whole = False
        if same:
            alike[:] = [entries for entries in alike if entries is not same[0]]
        is_whole = is_whole and bool(same)
    return is_whole


def _merge_combinations(book: Book, conversion: Conversion, merged: Merged) -> None:
    """They are only ever added, since taking one away could lower the worst total."""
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
    placing, name = merged.placing, ter.COMBINATIONS.name
    placing.names[name], placing.rows[name], placing.columns[name] = target.grid.name, places, target.columns


def _match_names(book: Book) -> list[Problem]:
    """A combination may say LTE B2 where the logs have LTE B2 ANT 1 and LTE B2 ANT 2."""
    known: dict[str, None] = {}
    for sheet in (sheet for sheet in (ter.MEASUREMENTS, ter.ESTIMATES, ter.POWER_DENSITY) if has_sheet(book, sheet)):
        known |= {
            cells["Transmitter"].text: None
            for cells in OpenSheet(book, sheet).rows().values()
            if "Transmitter" in cells
        }
    if has_sheet(book, ter.VALUES):
        known |= {split_unit(heading)[0]: None for heading in OpenSheet(book, ter.VALUES).columns}
    combinations = OpenSheet(book, ter.COMBINATIONS)
    texts = {row: _text(cells.get(ter.COMBINATION.heading)) for row, cells in combinations.rows().items()}
    wanted = {
        term.strip(): Source(combinations.grid.name, row, 0) for row, text in texts.items() for term in text.split("+")
    }
    taken = set(map(key, known))
    if has_sheet(book, ter.GROUPS):
        groups = OpenSheet(book, ter.GROUPS)
        groups.clear([row for row, cells in groups.converted().items() if cells[SOURCE].text == _MATCHED])
        for row, cells in groups.rows().items():
            taken.add(key(_text(cells.get(ter.GROUP.heading))))
            members = _text(cells.get(ter.MEMBERS.heading)).replace("+", ";").split(";")
            wanted |= {member.strip(): Source(groups.grid.name, row, 0) for member in members}
    rows: list[Entries] = []
    problems = []
    for name, source in wanted.items():
        is_part_of_a_name = any("+" in other and key(name) in key(other) for other in known)
        is_open = name and key(name) not in taken and "*" not in name and not is_part_of_a_name
        # The antennas of a MIMO radio add up, which is the user's to say.
        if is_open and "mimo" not in tokens(name) and (members := members_of(name, list(known))):
            taken.add(key(name))
            rows.append({"Group": name, "Rule": ter.WORST_OF, "Members": "; ".join(members), SOURCE: _MATCHED})
            code = Code.ASSUMED if len(members) > 1 else Code.CONVERTED
            several = ", of which the highest counts. If some transmit together, type a group of your own" * (
                len(members) > 1
            )
            problems.append(code.at(source, f'"{name}" is taken as {listing(members)}{several}; see the Groups sheet.'))
    if rows:
        OpenSheet(book, ter.GROUPS).write(rows)
    return problems


def _take_settings(book: Book, conversion: Conversion, is_new: bool, problems: list[Problem]) -> None:
    """A device's own settings stand, but for the two that the new rows need."""
    version = stated_version(book, ter.TEMPLATE)
    tables = list(find_tables(book, ter.TEMPLATE, [], version).values())
    # The new rows need format 2. A device that has it stays as it is.
    is_too_old = version == 1
    for source, what in of_newer_format(book, ter.TEMPLATE, tables, version) if is_too_old else ():
        message = (
            f"Gathering needs format version {FORMAT_VERSION}, which would read {what}. Rename that if it is your "
            f"own, or else set Format version to {FORMAT_VERSION} on the Device sheet."
        )
        raise UnusableError(Code.SETTING.at(source, message))
    device = OpenSheet(book, ter.DEVICE)
    wanted = conversion.device | {common.VERSION.name: float(FORMAT_VERSION if is_too_old else version)}
    for setting in (setting for setting in ter.DEVICE.settings if setting.name in wanted):
        value = wanted[setting.name]
        rows = device.rows()
        named = (
            r
            for r, cells in rows.items()
            if heading_key(split_unit(_text(cells.get("Setting")))[0]) in setting.spellings
        )
        row = next(named, None)
        own = _text(rows[row].get("Value")) if row is not None else ""
        is_stricter = setting in (common.VERSION, ter.SCALE_FOR_DRIFT) or (not own and not setting.choices)
        if key(own or next(iter(setting.choices), "")) == key(_text(value)):
            continue
        if is_new or is_stricter:
            row = device.write([{"Setting": setting_label(setting)}])[0] if row is None else row
            device.write([{"Value": value}], [row])
        elif setting is not ter.ROUNDING:
            message = (
                f"The lab's files suggest {_text(value)} for {setting.name}, but the device's own setting is kept."
            )
            problems.append(Code.DOUBTFUL.at(None if row is None else Source(device.grid.name, row, 1), message))

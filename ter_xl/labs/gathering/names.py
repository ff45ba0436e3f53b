"""Makes groups for the names in a device's combinations that stand for several of its transmitters."""

import re

from ter_xl.labs.converting.conversion import SOURCE, Entries
from ter_xl.labs.converting.matching import members_of
from ter_xl.labs.finding.vocabulary import tokens
from ter_xl.labs.gathering.sheet import OpenSheet, has_sheet
from ter_xl.names import key
from ter_xl.problems import Code, Problem, listing
from ter_xl.sheets.grid import Book, Source
from ter_xl.sheets.numbers import split_unit
from ter_xl.template import ter

_MATCHED = "Matched by name"


def match_names(book: Book) -> list[Problem]:
    """Adds a group where a combination says LTE B2, and the logs have LTE B2 ANT 1 and LTE B2 ANT 2."""
    transmitters = _transmitters(book)
    wanted = _terms_of_combinations(book)
    taken = set(map(key, transmitters))
    if has_sheet(book, ter.GROUPS):
        groups = OpenSheet(book, ter.GROUPS)
        groups.clear([row for row, cells in groups.converted().items() if cells[SOURCE].text == _MATCHED])
        taken.update(map(key, groups.texts(ter.GROUP.heading).values()))
        wanted |= _names_in(groups, ter.MEMBERS.heading, "[+;]")
    rows: list[Entries] = []
    problems = []
    for name, source in wanted.items():
        if key(name) not in taken and (members := _members(name, transmitters)):
            taken.add(key(name))
            rows.append({"Group": name, "Rule": ter.WORST_OF, "Members": "; ".join(members), SOURCE: _MATCHED})
            problems.append(_note(name, members, source))
    if rows:
        OpenSheet(book, ter.GROUPS).write(rows)
    return problems


def _transmitters(book: Book) -> list[str]:
    names: list[str] = []
    for sheet in (ter.MEASUREMENTS, ter.ESTIMATES, ter.POWER_DENSITY):
        if has_sheet(book, sheet):
            names += filter(None, OpenSheet(book, sheet).texts("Transmitter").values())
    if has_sheet(book, ter.VALUES):
        names += [split_unit(heading)[0] for heading in OpenSheet(book, ter.VALUES).columns]
    return list(dict.fromkeys(names))


def _terms_of_combinations(book: Book) -> dict[str, Source]:
    return _names_in(OpenSheet(book, ter.COMBINATIONS), ter.COMBINATION.heading, "[+]")


def _names_in(sheet: OpenSheet, heading: str, separator: str) -> dict[str, Source]:
    """Each name in a column of lists, with the last row that has it."""
    names: dict[str, Source] = {}
    for row, text in sheet.texts(heading).items():
        names |= {name.strip(): Source(sheet.grid.name, row, 0) for name in re.split(separator, text)}
    return names


def _members(name: str, transmitters: list[str]) -> list[str]:
    """The transmitters that a name stands for, if that is ours to say."""
    is_part_of_a_name = any("+" in other and key(name) in key(other) for other in transmitters)
    # The antennas of a MIMO radio add up, which is the user's to say.
    if not name or "*" in name or is_part_of_a_name or "mimo" in tokens(name):
        return []
    return members_of(name, transmitters)


def _note(name: str, members: list[str], source: Source) -> Problem:
    taken_as = f'"{name}" is taken as {listing(members)}'
    if len(members) == 1:
        return Code.CONVERTED.at(source, f"{taken_as}; see the Groups sheet.")
    message = (
        f"{taken_as}, of which the highest counts. "
        "If some transmit together, type a group of your own; see the Groups sheet."
    )
    return Code.ASSUMED.at(source, message)

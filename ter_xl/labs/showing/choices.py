"""Reads a mapping: the dropdowns of a reading workbook, or a text file."""

from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from ter_xl.files import WORKBOOK_SUFFIXES, open_book
from ter_xl.labs.finding.mapping import NO_RESULTS, NOT_READ, Choice, Layout, Mapping, bad_mapping, read_toml
from ter_xl.labs.finding.units import unit_of
from ter_xl.labs.kinds import KINDS
from ter_xl.labs.showing import form
from ter_xl.names import did_you_mean, key
from ter_xl.problems import UnusableError
from ter_xl.sheets.grid import Grid, Source
from ter_xl.sheets.units import RATIO, UNITS

_ROLES = {key(role): role for role in chain.from_iterable(kind.roles for kind in KINDS)}
_KINDS = {key(name): name for name in (*(kind.name for kind in KINDS), NO_RESULTS, NOT_READ)}
_UNITS = {key(unit): unit for unit in (*UNITS, RATIO)}
# By their labels, the rows above one table: each with its number, and its texts from the second column on.
_Form = dict[str, tuple[int, dict[int, str]]]


def read_mapping(path: Path | None) -> Mapping:
    if path is None:
        return Mapping()
    if path.suffix.lower() not in WORKBOOK_SUFFIXES:
        return read_toml(path)
    try:
        grids = open_book(path).grids
    except UnusableError as error:
        raise bad_mapping(path, str(error)) from None
    forms: list[tuple[Grid, _Form]] = []
    for grid in grids:
        forms += [(grid, rows) for rows in _forms(grid)]
    if not forms:
        raise bad_mapping(path, "It is no reading workbook. Make one with --show.")
    return Mapping(layouts=[layout for grid, rows in forms if (layout := _layout(path, grid, rows))])


def _forms(grid: Grid) -> Iterator[_Form]:
    rows: _Form = {}
    for row, cells in grid.filled.items():
        label = cells[0].text if 0 in cells else ""
        rows[label] = row, {col - 1: cell.text for col, cell in cells.items() if col}
        if label == form.HEADING:
            if form.ROLE + form.AS_READ in rows:
                yield rows
            rows = {}


class _Dropdowns(NamedTuple):
    """One row of dropdowns. Each part has its texts by column."""

    shown: dict[int, str]
    # What the user changed in this workbook.
    changed: dict[int, str]
    # That, and what came from an earlier mapping.
    chosen: dict[int, str]


def _dropdowns(path: Path, grid: Grid, rows: _Form, label: str, known: dict[str, str] | None) -> _Dropdowns:
    """Reads the row of this label. `known` has the texts that may be chosen, by their keys; None allows any."""
    row, shown = rows.get(label, (0, {}))
    _, before = rows.get(label + form.AS_READ, (0, {}))
    if label not in (form.ROLE, form.UNIT):
        # The other rows have one dropdown, with a remark beside it.
        shown = {0: shown[0]} if 0 in shown else {}
    changed = {}
    for col, text in shown.items():
        if key(text) != key(before.get(col, "").removesuffix(form.MAPPED)):
            changed[col] = _as_listed(path, Source(grid.name, row, col + 1), text, known) if known else text
    mapped = {col: text for col, text in shown.items() if before.get(col, "").endswith(form.MAPPED)}
    return _Dropdowns(shown | changed, changed, mapped | changed)


def _as_listed(path: Path, cell: Source, text: str, known: dict[str, str]) -> str:
    """What was typed, in the spelling of the dropdown."""
    if key(text) not in known and key(unit_of(text)) not in known:
        raise bad_mapping(path, f'"{text}" at {cell} is not in its dropdown.{did_you_mean(text, known.values())}')
    return known.get(key(text)) or unit_of(text)


def _layout(path: Path, grid: Grid, rows: _Form) -> Layout | None:
    """What was chosen for one table, or None if nothing was."""
    roles = _dropdowns(path, grid, rows, form.ROLE, _ROLES)
    kinds = _dropdowns(path, grid, rows, form.HOLDS, _KINDS)
    units = _dropdowns(path, grid, rows, form.UNIT, _UNITS)
    conditions = _dropdowns(path, grid, rows, form.CONDITION, None)
    if not any(dropdowns.chosen for dropdowns in (roles, kinds, units, conditions)):
        return None
    # What was read as another kind of table says nothing now.
    if _is_same_kind(kinds, roles):
        kind, all_roles = kinds.shown.get(0, ""), roles.shown
    else:
        kind, all_roles = kinds.chosen.get(0, ""), roles.chosen
    new_kind = kinds.changed.get(0, "")
    if kind == NOT_READ:
        kind = new_kind = ""
    choice = Choice(kind, all_roles, units.chosen, conditions.chosen.get(0, ""))
    changed = Choice(new_kind, roles.changed, units.changed, conditions.changed.get(0, ""))

    headings = {col: text for col, text in rows[form.HEADING][1].items() if text != form.READ_AS}
    count = max((*headings, *roles.shown), default=-1) + 1
    title = rows.get(form.TITLE, (0, {}))[1].get(0, "")
    return Layout(title, [headings.get(col, "") for col in range(count)], choice, changed)


def _is_same_kind(kinds: _Dropdowns, roles: _Dropdowns) -> bool:
    """Whether the table is still of the kind that it was read as."""
    own_roles = next((kind.roles for kind in KINDS if kind.name == kinds.shown.get(0)), ())
    return bool(own_roles) and not kinds.changed and all(role in own_roles for role in roles.changed.values())

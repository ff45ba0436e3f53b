"""Reads a mapping: the dropdowns of a reading workbook, or a text file."""

from collections.abc import Iterator
from pathlib import Path

from ter_xl.files import WORKBOOK_SUFFIXES, open_book
from ter_xl.labs.finding.mapping import NO_RESULTS, NOT_READ, Choice, Layout, Mapping, bad_mapping, read_toml
from ter_xl.labs.finding.units import unit_of
from ter_xl.labs.kinds import KINDS
from ter_xl.labs.showing import form
from ter_xl.names import did_you_mean, key
from ter_xl.problems import UnusableError
from ter_xl.sheets.grid import Grid, Source
from ter_xl.sheets.units import RATIO, UNITS

_ROLES = {key(role): role for kind in KINDS for role in kind.roles}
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
    forms = [(grid, rows) for grid in grids for rows in _forms(grid)]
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


def _layout(path: Path, grid: Grid, rows: _Form) -> Layout | None:
    """None if nothing was chosen."""

    def chosen(label: str, known: dict[str, str] | None) -> tuple[dict[int, str], dict[int, str], dict[int, str]]:
        """What a row of dropdowns shows; of that, what came from a mapping, and what was changed since."""
        row, shown = rows.get(label, (0, {}))
        before = rows.get(label + form.AS_READ, (0, {}))[1]
        shown = {col: text for col, text in shown.items() if not col or label in (form.ROLE, form.UNIT)}
        changed = {
            col: text for col, text in shown.items() if key(text) != key(before.get(col, "").removesuffix(form.MAPPED))
        }
        for col, text in changed.items() if known else ():
            assert known
            if key(text) not in known and key(unit_of(text)) not in known:
                where = Source(grid.name, row, col + 1)
                raise bad_mapping(
                    path, f'"{text}" at {where} is not in its dropdown.{did_you_mean(text, known.values())}'
                )
            shown[col] = changed[col] = known.get(key(text)) or unit_of(text)
        mapped = {col: text for col, text in shown.items() if before.get(col, "").endswith(form.MAPPED)}
        return shown, mapped | changed, changed

    roles, mapped_roles, new_roles = chosen(form.ROLE, _ROLES)
    kinds, mapped_kind, new_kind = chosen(form.HOLDS, _KINDS)
    _, units, new_units = chosen(form.UNIT, _UNITS)
    _, condition, new_condition = chosen(form.CONDITION, None)
    if not (mapped_roles or mapped_kind or units or condition):
        return None
    own_roles = next((kind.roles for kind in KINDS if kind.name == kinds.get(0)), ())
    # What was read as another kind of table says nothing now.
    is_same_kind = not new_kind and all(role in own_roles for role in new_roles.values()) and bool(own_roles)
    kind = kinds.get(0, "") if is_same_kind else mapped_kind.get(0, "")
    choice = Choice(kind * (kind != NOT_READ), roles if is_same_kind else mapped_roles, units, condition.get(0, ""))
    changed = Choice(new_kind.get(0, "") * (kind != NOT_READ), new_roles, new_units, new_condition.get(0, ""))
    headings = {col: text for col, text in rows[form.HEADING][1].items() if text != form.READ_AS}
    count = max((*headings, *roles), default=-1) + 1
    title = rows.get(form.TITLE, (0, {}))[1].get(0, "")
    return Layout(title, [headings.get(col, "") for col in range(count)], choice, changed)

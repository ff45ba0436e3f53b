"""What the user says once about a lab's tables: in a text file, or in the dropdowns of a reading workbook."""

import json
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from ter_xl.disk import read_whole
from ter_xl.names import key
from ter_xl.problems import Code, UnusableError, listing
from ter_xl.sheets.text import decode
from ter_xl.sheets.units import EXPOSURE_UNITS, unit_named

ANY = "*"
NO_RESULTS, NOT_READ = "No results", "Not read"
# The share of their headings that two tables of one layout have in common.
_ALIKE = 0.6
_SECTIONS = ("headings", "units", "conditions")


@dataclass
class Choice:
    """What was chosen for one table. All of it is blank where nothing was."""

    kind: str = ""
    # By column.
    roles: dict[int, str] = field(default_factory=dict)
    units: dict[int, str] = field(default_factory=dict)
    condition: str = ""
    # For a table that names no condition itself.
    fallback_condition: str = ""


@dataclass
class Layout:
    """A table of a reading workbook in which something was changed."""

    title: str
    headings: list[str]
    # All that its dropdowns show, and those that were changed. Their columns count along `headings`.
    choice: Choice
    changed: Choice

    @property
    def is_changed(self) -> bool:
        return self.changed != Choice()


@dataclass
class Mapping:
    """Each by the key of the lab's own text."""

    headings: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    conditions: dict[str, str] = field(default_factory=dict)
    layouts: list[Layout] = field(default_factory=list)

    def choice(self, headings: dict[int, str], title: str) -> Choice:
        """For a table with these headings by column. It may have a few more, or lack a few."""
        columns = dict(zip(_numbered(headings.values()), headings, strict=True))

        def likeness(layout: Layout) -> float:
            known = set(_numbered(layout.headings))
            return len(known & columns.keys()) / len(known | columns.keys())

        best = max(map(likeness, self.layouts), default=0.0)
        layouts = [layout for layout in self.layouts if likeness(layout) == best >= _ALIKE]
        layouts.sort(key=lambda layout: key(layout.title) == key(title))
        found = Choice()
        # A change made in one table outranks what another of the same layout merely shows.
        for layout, choice in [*((one, one.choice) for one in layouts), *((one, one.changed) for one in layouts)]:
            at = {n: columns[heading] for n, heading in enumerate(_numbered(layout.headings)) if heading in columns}
            # To pass a table over takes the very same headings.
            if choice.kind != NO_RESULTS or best == 1:
                found.kind = choice.kind or found.kind
            found.roles |= {at[n]: role for n, role in choice.roles.items() if n in at}
            found.units |= {at[n]: unit for n, unit in choice.units.items() if n in at}
            if title and key(layout.title) == key(title):
                found.condition = choice.condition or found.condition
        if len(conditions := {layout.choice.condition for layout in layouts} - {""}) == 1:
            found.fallback_condition = conditions.pop()
        return found


def _numbered(headings: Iterable[str]) -> list[tuple[str, int]]:
    """Columns of one heading are told apart by their order."""
    keys = list(map(key, headings))
    return [(heading, keys[:index].count(heading)) for index, heading in enumerate(keys)]


def look_up(section: dict[str, str], texts: Iterable[str]) -> str | None:
    return next((section[key(text)] for text in texts if key(text) in section), None) if section else None


def line(section: str, text: str, value: str) -> str:
    """A line for the user to copy into the mapping file."""
    return f"\n{section}.{json.dumps(text, ensure_ascii=False)} = {json.dumps(value, ensure_ascii=False)}"


def read_toml(path: Path) -> Mapping:
    mapping = Mapping()
    try:
        data = tomllib.loads(decode(read_whole(path)).replace("“", '"').replace("”", '"'))
    except OSError:
        raise bad_mapping(path, "It cannot be opened. Check its name and folder.") from None
    except ValueError as error:
        raise bad_mapping(path, f"{error}. Each line must be like:{line('units', 'WLAN', 'W/kg')}") from None
    for section, entries in data.items():
        if section not in _SECTIONS or not isinstance(entries, dict):
            raise bad_mapping(path, f'"{section}" is none of {listing(_SECTIONS)}. Mend it.')
        for text, value in entries.items():
            if not isinstance(value, str):
                raise bad_mapping(path, f'Put "{text}" and its value in double quotes.')
            if section == "units" and (value := unit_named(value) or "") not in EXPOSURE_UNITS:
                raise bad_mapping(path, f'The unit of "{text}" must be one of {listing(EXPOSURE_UNITS)}.')
            getattr(mapping, section)[key(text)] = value
    return mapping


def bad_mapping(path: Path, reason: str) -> UnusableError:
    return UnusableError(Code.FILE_UNREADABLE.at(None, f"The mapping file {path} cannot be used. {reason}"))

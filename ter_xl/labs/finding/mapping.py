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
# The columns of a table, by their numbered headings.
_Columns = dict[tuple[str, int], int]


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

    def take(self, other: "Choice") -> None:
        """Takes over all that is not blank in another choice."""
        self.kind = other.kind or self.kind
        self.roles |= other.roles
        self.units |= other.units
        self.condition = other.condition or self.condition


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

    def likeness(self, columns: _Columns) -> float:
        """The share of their headings that it has in common with a table."""
        known = set(_numbered(self.headings))
        return len(known & columns.keys()) / len(known | columns.keys())

    def applied(self, choice: Choice, columns: _Columns, title: str) -> Choice:
        """One of its two choices, as it holds for a table with these columns and this title."""
        at = {own: columns[heading] for own, heading in enumerate(_numbered(self.headings)) if heading in columns}
        # To pass a table over takes the very same headings.
        is_too_unlike = choice.kind == NO_RESULTS and self.likeness(columns) < 1
        return Choice(
            "" if is_too_unlike else choice.kind,
            {at[own]: role for own, role in choice.roles.items() if own in at},
            {at[own]: unit for own, unit in choice.units.items() if own in at},
            choice.condition if title and key(self.title) == key(title) else "",
        )


@dataclass
class Mapping:
    """All that the user chose. Each dictionary goes by the key of the lab's own text."""

    headings: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    conditions: dict[str, str] = field(default_factory=dict)
    layouts: list[Layout] = field(default_factory=list)

    def choice(self, headings: dict[int, str], title: str) -> Choice:
        """What was chosen for a table with these headings by column. It may have a few more, or lack a few."""
        columns = dict(zip(_numbered(headings.values()), headings, strict=True))
        best = max((layout.likeness(columns) for layout in self.layouts), default=0.0)
        if best < _ALIKE:
            return Choice()
        layouts = [layout for layout in self.layouts if layout.likeness(columns) == best]
        # What is taken later outranks: the table of this title, and then any change over what is merely shown.
        layouts.sort(key=lambda layout: key(layout.title) == key(title))
        found = Choice()
        for layout in layouts:
            found.take(layout.applied(layout.choice, columns, title))
        for layout in layouts:
            found.take(layout.applied(layout.changed, columns, title))
        if len(conditions := {layout.choice.condition for layout in layouts} - {""}) == 1:
            found.fallback_condition = conditions.pop()
        return found


def _numbered(headings: Iterable[str]) -> list[tuple[str, int]]:
    """The key of each heading, with a number that tells columns of one heading apart."""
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

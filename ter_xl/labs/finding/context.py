"""What the words around a table say: its condition, position, distance and averaging mass."""

import re
from collections.abc import Iterable
from functools import cache
from itertools import chain
from typing import NamedTuple

from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.lab_file import LabFile
from ter_xl.labs.finding.lines import Line
from ter_xl.labs.finding.mapping import ANY, look_up
from ter_xl.labs.finding.printed_limits import SAR_MASSES
from ter_xl.labs.finding.raw_table import RawTable
from ter_xl.labs.finding.vocabulary import meanings, says
from ter_xl.names import at_ear, plain, split_distance, tidy, usual_position
from ter_xl.rules.conditions import tissue

_MASS = re.compile(r"(?<![\d.])(10|1) ?-?g(?![a-z])")
_DISTANCE = re.compile(r"(?<![\d.])(\d+(?:\.\d+)?) ?(mm|cm)(?![a-z2/^])|\((mm|cm)\):? (\d+(?:\.\d+)?)$")
_POSITION = re.compile(
    r"\b(?:(?:right|left) (?:cheek|touch|tilt(?:ed)?)"
    r"|(?:back|rear|front|top|bottom|left|right)(?: (?:side|edge|face))?)\b(?! ?-?off)",
    re.IGNORECASE,
)
_LONGEST_TITLE, _NEAREST_TITLES = 130, 5
# In place of a mass, for scans that give both.
BOTH_MASSES = -1


class Where(NamedTuple):
    # Empty if nothing names it.
    condition: str
    position: str
    distance_mm: float | None

    @property
    def conditions(self) -> list[str]:
        """Each condition that a scan counts in."""
        return self.condition.split("; ")

    def __str__(self) -> str:
        distance = "" if self.distance_mm is None else f"{self.distance_mm:g} mm"
        return ", ".join(filter(None, dict.fromkeys((self.condition or "No condition", self.position, distance))))


def mass_in(texts: Iterable[str]) -> int | None:
    """The averaging mass in g that the texts name, if they name just one."""
    masses = set(chain.from_iterable(_MASS.findall(plain(text)) for text in texts))
    return int(masses.pop()) if len(masses) == 1 else None


def distance_in(text: str) -> float | None:
    """The distance in mm that a text names, if it names just one."""
    found = set()
    for number, unit, unit_before, number_after in _DISTANCE.findall(plain(text)):
        found.add(float(number or number_after) * (10 if "cm" in (unit, unit_before) else 1))
    return found.pop() if len(found) == 1 else None


def conditions_in(text: str) -> list[str]:
    """The conditions that a text names. 'Body' gives way to a word that says more, unless both are listed."""
    found = list(meanings(text.replace("_", " "), "conditions"))
    if says(text, "body_and"):
        return found
    return [name for name in found if name != "Body" or not {"Hotspot", "Body-worn"} & set(found)]


def is_heading_text(text: str) -> bool:
    """Whether a line is a title, and not a note or a sentence, which may mention any condition."""
    long = len(text.split()) > 6
    is_numbered = says(text, "caption") or (says(text, "subsection") and not text.endswith("."))
    is_prose = long and (says(text, "note") or (says(text, "prose") and not is_numbered))
    return len(text) <= _LONGEST_TITLE and not is_prose and not re.match(r"notes?\b", plain(text))


def _named_by(title: str) -> list[str]:
    """The conditions that a title names. One that quotes the limits of both masses names no extremity by that."""
    quotes_both = len(set(_MASS.findall(plain(title)))) > 1 and "limit" in plain(title)
    return [name for name in conditions_in(title) if _mass_of(name) == 1 or not quotes_both]


def _naming(own: list[str], earlier: list[str], names: list[str]) -> str:
    """The nearest text that names a condition. Each list has its nearest first.

    The laxer limit of an extremity passes to a later table only from the heading of its own section.
    """
    in_same_section = True
    for text in (*own, *earlier):
        found = _named_by(text)
        heads_section = says(text, "section")
        if found and (text in own or (heads_section and in_same_section) or all(_mass_of(n) == 1 for n in found)):
            return text
        if found:
            break
        in_same_section = in_same_section and not heads_section
    return next((name for name in names if conditions_in(name)), "")


def _nearest_first(titles: list[str]) -> list[str]:
    return [title for title in reversed(titles) if is_heading_text(title)]


def _first_distance_mm(texts: Iterable[str]) -> float | None:
    return next((mm for mm in map(distance_in, texts) if mm is not None), None)


def _position_in(text: str) -> str:
    """The position that a text names, if it names just one."""
    found = _POSITION.findall(text)
    return found[0] if len(found) == 1 else ""


class Context:
    """The words around one table, which place each of its rows."""

    def __init__(self, raw: RawTable, file: LabFile, corner: list[str], of_scans: bool = False) -> None:
        """Reads the words around a table.

        `corner` holds the headings of the columns of labels. A scan counts in each condition that it names.
        """
        self.name = file.stem if raw.grid.in_document else raw.grid.name
        self.corner = corner
        self._mapping = file.mapping
        self._joint = "; " if of_scans else " / "
        self._where = cache(self._find)

        titles, earlier = _nearest_first(raw.titles), _nearest_first(raw.earlier)
        top_row = raw.head[0].values() if raw.head else ()
        headings = [*corner, *(item.text for item in top_row if says(item.text, "total"))]
        naming = _naming([*titles, *headings], earlier, [self.name, file.stem])
        self._conditions = _named_by(naming)
        self._mapped = raw.choice.condition or look_up(file.mapping.conditions, [*titles, raw.grid.name, file.stem])
        self._unnamed = raw.choice.fallback_condition or file.mapping.conditions.get(ANY)

        # Further up are the lines of other sections, and of other pages.
        self.titles = titles[:_NEAREST_TITLES]
        near = [*self.titles, *headings, naming, self.name]
        self._distance_mm = _first_distance_mm(text.replace("_", " ") for text in near)
        self._position = next(filter(None, map(_position_in, (*self.titles, self.name))), "")
        self.mass_g = self._stated_mass_g(near, file.stem)

    def _stated_mass_g(self, near: list[str], file_stem: str) -> int | None:
        for text in (*near, file_stem):
            mass_g = mass_in([text.replace("_", " ")])
            # Beside a title of its own, the name of a file is too little for the laxer limit.
            is_too_little = mass_g == 10 and text == file_stem and self.titles
            if mass_g and not is_too_little:
                return mass_g
        return None

    def names_condition(self, text: str) -> bool:
        return bool(conditions_in(text) or look_up(self._mapping.conditions, [text]))

    def where(
        self,
        position: str,
        labels: Iterable[str],
        distance_mm: float | None,
        mass_g: int | None,
        limits: Iterable[Item] = (),
    ) -> Where:
        """The place of one row. Its own `labels` say more than the titles; `mass_g` is what its headings say.

        A printed 1 g limit always holds. A 10 g one counts only where nothing names the condition.
        """
        masses = {SAR_MASSES[item.number] for item in limits if item.number is not None and item.number in SAR_MASSES}
        at = position, tuple(labels), distance_mm
        found = self._where(*at, 1 if 1 in masses and mass_g != BOTH_MASSES else mass_g)
        return self._where(*at, 10) if masses and not found.condition and mass_g != BOTH_MASSES else found

    def _find(self, position: str, said: tuple[str, ...], distance_mm: float | None, mass_g: int | None) -> Where:
        labels = list(said)
        masses = {mass_g, mass_in([position, *labels])} - {None}
        if mass_in([position]):
            position = tidy(re.sub(r"(?i)[(,]? ?\b10? ?-?g\b(?: SAR)?\)?", " ", position))
        position, named_mm = split_distance(position)
        if not usual_position(position) and conditions_in(position):
            # Such as "Hotspot back".
            labels.insert(0, position)
            position = _position_in(position) or position
        distances = (distance_mm, named_mm, *map(distance_in, labels), self._distance_mm)
        condition = look_up(self._mapping.conditions, labels) or self._mapped
        if not condition:
            stated_g = mass_g if mass_g == BOTH_MASSES else min(filter(None, masses), default=self.mass_g)
            condition = self._condition(position, labels, stated_g)
        position = position or tidy(self._position) or condition.partition(";")[0] or "All"
        return Where(condition, position, next((mm for mm in distances if mm is not None), None))

    def _condition(self, position: str, labels: list[str], mass_g: int | None) -> str:
        """The name of a row's condition, which has the mass if that is not the condition's usual one."""
        names = next(filter(None, map(conditions_in, labels)), self._conditions)
        if usual_position(position) and at_ear(position):
            names = ["Head"]
        elif usual_position(position) and len(names) > 1:
            names = [name for name in names if name != "Head"]
        if mass_g == BOTH_MASSES:
            return self._joint.join(names) or self._unnamed or ""
        if not names:
            return self._unnamed or (f"{mass_g}g SAR" if mass_g else "")
        return self._joint.join(_of_one_mass(names, mass_g))


def limit_cells(raw: RawTable, line: Line) -> list[Item]:
    """A row's own cells under a heading such as "Limit (W/kg)"."""
    return [item for col, item in line.items() if item.number in SAR_MASSES and says(raw.heading(col), "limit_row")]


def _mass_of(condition: str) -> int:
    return tissue(condition).mass_g


def _of_one_mass(conditions: list[str], stated_g: int | None) -> list[str]:
    """The conditions of the stated mass, or else those of the strictest. They are renamed if another is stated."""
    masses_g = set(map(_mass_of, conditions))
    kept_g = stated_g if stated_g in masses_g else min(masses_g)
    names = [name for name in conditions if _mass_of(name) == kept_g]
    return names if stated_g in (None, kept_g) else [f"{name} {stated_g}g" for name in names]

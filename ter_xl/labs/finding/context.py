"""What the words around a table say: its condition, position, distance and averaging mass."""

import re
from collections.abc import Iterable
from functools import cache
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

    def __str__(self) -> str:
        distance = "" if self.distance_mm is None else f"{self.distance_mm:g} mm"
        return ", ".join(filter(None, dict.fromkeys((self.condition or "No condition", self.position, distance))))


def mass_in(texts: Iterable[str]) -> int | None:
    masses = {mass for text in texts for mass in _MASS.findall(plain(text))}
    return int(masses.pop()) if len(masses) == 1 else None


def distance_in(text: str) -> float | None:
    found = {float(a or d) * (10 if "cm" in (b, c) else 1) for a, b, c, d in _DISTANCE.findall(plain(text))}
    return found.pop() if len(found) == 1 else None


def conditions_in(text: str) -> list[str]:
    """'Body' gives way to a word that says more, unless the two are listed side by side."""
    found = list(meanings(text.replace("_", " "), "conditions"))
    if says(text, "body_and"):
        return found
    return [name for name in found if name != "Body" or not {"Hotspot", "Body-worn"} & set(found)]


def is_heading_text(text: str) -> bool:
    """Not a note or a sentence, which may mention any condition."""
    long = len(text.split()) > 6
    is_numbered = says(text, "caption") or (says(text, "subsection") and not text.endswith("."))
    is_prose = long and (says(text, "note") or (says(text, "prose") and not is_numbered))
    return len(text) <= _LONGEST_TITLE and not is_prose and not re.match(r"notes?\b", plain(text))


def _named_by(title: str) -> list[str]:
    """A title that quotes the limits of both masses does not name an extremity by that."""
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


class Context:
    def __init__(self, raw: RawTable, file: LabFile, corner: list[str], of_scans: bool = False) -> None:
        """`corner` holds the headings of the columns of labels. A scan counts in each condition that it names."""
        file_stem, mapping = file.stem, file.mapping
        self._joint = "; " if of_scans else " / "
        self._unnamed = raw.choice.fallback_condition or mapping.conditions.get(ANY)
        self.titles = [title for title in reversed(raw.titles) if is_heading_text(title)]
        self.name = file_stem if raw.grid.in_document else raw.grid.name
        earlier = [title for title in reversed(raw.earlier) if is_heading_text(title)]
        self.corner = corner
        self._mapping = mapping
        self._mapped = raw.choice.condition or look_up(mapping.conditions, [*self.titles, raw.grid.name, file_stem])
        totals = [item.text for line in raw.head[:1] for item in line.values() if says(item.text, "total")]
        own = [*self.titles, *corner, *totals]
        naming = _naming(own, earlier, [self.name, file_stem])
        self._conditions = _named_by(naming)
        # Further up are the lines of other sections, and of other pages.
        self.titles = self.titles[:_NEAREST_TITLES]
        near = [*self.titles, *corner, *totals, naming, self.name]
        self._distance_mm = next((mm for text in near if (mm := distance_in(text.replace("_", " "))) is not None), None)
        self._position = next(
            (found[0] for text in (*self.titles, self.name) if len(found := _POSITION.findall(text)) == 1), ""
        )
        self._where = cache(self._find)
        masses = ((text, mass_in([text.replace("_", " ")])) for text in (*near, file_stem))
        # Beside a title of its own, the name of a file is too little for the laxer limit.
        firm = (mass for text, mass in masses if mass == 1 or text != file_stem or not self.titles)
        self.mass_g = next(filter(None, firm), None)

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
        """Of one row. Its own `labels` say more than the titles; `mass_g` is what its headings say.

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
        if not usual_position(position) and len(found := _POSITION.findall(position)) == 1 and conditions_in(position):
            labels.insert(0, position)
            position = found[0]
        elif not usual_position(position) and conditions_in(position):
            labels.insert(0, position)
        distances = (distance_mm, named_mm, *map(distance_in, labels), self._distance_mm)
        condition = look_up(self._mapping.conditions, labels) or self._mapped
        if not condition:
            stated_g = mass_g if mass_g == BOTH_MASSES else min(filter(None, masses), default=self.mass_g)
            condition = self._condition(position, labels, stated_g)
        position = position or tidy(self._position) or condition.partition(";")[0] or "All"
        return Where(condition, position, next((mm for mm in distances if mm is not None), None))

    def _condition(self, position: str, labels: list[str], mass_g: int | None) -> str:
        names = next((found for text in labels if (found := conditions_in(text))), self._conditions)
        if usual_position(position) and at_ear(position):
            names = ["Head"]
        elif len(names) > 1 and usual_position(position):
            names = [name for name in names if name != "Head"]
        if mass_g == BOTH_MASSES:
            return self._joint.join(names) or self._unnamed or ""
        if mass_g and len(names) > 1:
            names = [name for name in names if _mass_of(name) == mass_g] or names
        if not names:
            return self._unnamed or (f"{mass_g}g SAR" if mass_g else "")
        if len({_mass_of(name) for name in names}) > 1:
            names = [name for name in names if _mass_of(name) == 1]
        if mass_g and mass_g != _mass_of(names[0]):
            names = [f"{name} {mass_g}g" for name in names]
        return self._joint.join(names)


def limit_cells(raw: RawTable, line: Line) -> list[Item]:
    """A row's own cells under a heading such as "Limit (W/kg)"."""
    return [item for col, item in line.items() if item.number in SAR_MASSES and says(raw.heading(col), "limit_row")]


def _mass_of(condition: str) -> int:
    return tissue(condition).mass_g

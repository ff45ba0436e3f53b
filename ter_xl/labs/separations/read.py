"""Recognises a table of SAR to peak location separation ratios."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain
from statistics import median

from ter_xl.labs.finding.context import Context, conditions_in
from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.lab_file import LabFile
from ter_xl.labs.finding.lines import Line, distinct, is_position, is_title
from ter_xl.labs.finding.raw_table import RawTable, labelled_rows, spread_headings
from ter_xl.labs.finding.units import size_mm
from ter_xl.labs.finding.vocabulary import meaning, says
from ter_xl.labs.model import IGNORED, LABEL, TOTAL
from ter_xl.labs.separations.model import PairRows, Peak, SeparationTable
from ter_xl.names import plain

# A test distance is less than this, and the distance between two peaks mostly more.
_LEAST_SEPARATION_MM = 26.0


# By the entries of the vocabulary.
_ROLES = {
    "value": "SAR of a peak", "sum": TOTAL, "x": "Peak x", "y": "Peak y", "z": "Peak z",
    "distance": "Distance between peaks", "splsr": "SPLSR", "aside": IGNORED, "": LABEL,
}  # fmt: skip
ROLES = tuple(_ROLES.values())
_ENTRIES = {role: entry for entry, role in _ROLES.items()}


@dataclass
class _Columns:
    """The columns of numbers, by the entries of the vocabulary."""

    raw: RawTable
    by_entry: dict[str, list[int]]

    def of(self, entry: str) -> list[int]:
        return self.by_entry.get(entry, [])

    @property
    def axes(self) -> list[int]:
        return [self.of(axis)[0] for axis in "xyz" if self.of(axis)]

    @property
    def roles(self) -> dict[int, str]:
        roles = dict.fromkeys(self.raw.columns, LABEL)
        for entry, cols in self.by_entry.items():
            roles |= dict.fromkeys(cols, _ROLES[entry])
        return roles

    def unit_mm(self, col: int) -> float:
        return size_mm(self.raw.unit(col))

    def in_mm(self, point: dict[int, Item]) -> list[float]:
        return [(item.number or 0.0) * self.unit_mm(col) for col, item in point.items()]

    def point(self, line: Line) -> dict[int, Item]:
        """The cells of a row's coordinates. There are none unless it has both x and y."""
        cells = _numbers(line, self.axes)
        return cells if len(self.axes) > 1 and cells.keys() >= set(self.axes[:2]) else {}


def read_separations(raw: RawTable, file: LabFile) -> list[SeparationTable]:
    chosen = {col: _ENTRIES.get(role, "aside") for col, role in raw.choice.roles.items()}
    named = {*chosen.values(), *(meaning(raw.heading(col), "separations") for col in raw.columns)}
    if "splsr" in named:
        return _table_of_pairs(_find_columns(raw, chosen), file)
    # Scans may give their peaks too, but they also give powers.
    if {"x", "y", "value"} <= named and not raw.power_columns():
        return _table_of_peaks(_find_columns(raw, chosen), file)
    return []


def _find_columns(raw: RawTable, chosen: dict[int, str]) -> _Columns:
    numeric = raw.numeric_columns()
    raw = spread_headings(raw, numeric)
    by_entry: dict[str, list[int]] = {}
    for col in numeric:
        entry = chosen.get(col, meaning(raw.heading(col), "separations"))
        # Whole numbers are no SAR.
        if entry != "value" or not all(item.is_whole for item in raw.below(col)):
            by_entry.setdefault(entry, []).append(col)
    return _Columns(raw, by_entry)


def _table_of_peaks(columns: _Columns, file: LabFile) -> list[SeparationTable]:
    if len(columns.of("value")) != 1 or columns.of("sum"):
        return []
    peaks = [peak for peak in _peaks(columns, file) if peak.point_mm]
    return [SeparationTable(columns.raw, [], 1.0, 0.0, peaks, roles=columns.roles)] if peaks else []


def _table_of_pairs(columns: _Columns, file: LabFile) -> list[SeparationTable]:
    has_sar = columns.of("sum") or columns.of("value")
    if len(columns.of("splsr")) != 1 or not has_sar or not _has_distance_between_peaks(columns):
        return []
    pairs, wholes = _pairs(columns)
    rows = _peaks(columns, file)
    table = SeparationTable(
        columns.raw,
        pairs,
        columns.unit_mm(columns.of("distance")[-1]),
        _last_digit_mm(columns),
        [peak for peak in rows if peak.point_mm],
        wholes,
        roles=columns.roles,
        members={peak.value: peak for peak in rows if peak.value},
    )
    return [table]


def _has_distance_between_peaks(columns: _Columns) -> bool:
    """Whether the last column of distances is that, and not the test distance."""
    if not columns.of("distance"):
        return False
    raw, col = columns.raw, columns.of("distance")[-1]
    typical_mm = median(item.number or 0.0 for item in raw.below(col)) * columns.unit_mm(col)
    return bool(columns.axes) or typical_mm >= _LEAST_SEPARATION_MM or "peak" in plain(raw.heading(col))


def _last_digit_mm(columns: _Columns) -> float:
    """How finely the coordinates are printed."""
    if not columns.axes:
        return 0.0
    digits: int = max(item.digits for item in chain.from_iterable(map(columns.raw.below, columns.axes)))
    return 10.0**-digits * columns.unit_mm(columns.axes[0])


def _pairs(columns: _Columns) -> tuple[list[PairRows], list[tuple[Item, list[Item]]]]:
    """The pairs, each of which begins at its printed SPLSR, and the rows that give a whole sum with its terms."""
    splsr_col, distance_col = columns.of("splsr")[0], columns.of("distance")[-1]
    sum_col = columns.of("sum")[-1] if columns.of("sum") else -1
    pairs: list[PairRows] = []
    wholes = []
    seen: set[Item] = set()
    for line in columns.raw.body:
        numbers = _numbers(line, line)
        # A merged cell counts only in its first row.
        new = {col: item for col, item in numbers.items() if item not in seen}
        seen.update(line.values())
        terms = list(_numbers(line, columns.of("value")).values())
        if splsr_col in new:
            pairs.append(PairRows(new[splsr_col], numbers.get(distance_col), numbers.get(sum_col)))
        elif sum_col in new and len(terms) > 1:
            wholes.append((new[sum_col], terms))
            continue
        if pairs and not is_title(line):
            _add_row(pairs[-1], new, columns)
    return pairs, wholes


def _add_row(pair: PairRows, line: Line, columns: _Columns) -> None:
    values = distinct(_numbers(line, columns.of("value")).values())
    pair.values += values
    if point := columns.point(line):
        pair.points_mm.append(columns.in_mm(point))
        pair.coordinates += [item.source for item in point.values()]
    # Of two columns of sums, the first is that of a cluster.
    sums = columns.of("sum")
    if len(sums) > 1 and sums[0] in line:
        pair.clusters.append((line[sums[0]], []))
    if pair.clusters:
        pair.clusters[-1][1].extend(values)


def _numbers(line: Line, cols: Iterable[int]) -> dict[int, Item]:
    return {col: line[col] for col in cols if col in line and line[col].number is not None}


def _peaks(columns: _Columns, file: LabFile) -> list[Peak]:
    """Each row that gives a peak or a SAR, with the words that name its transmitter and its place."""
    raw, labels = columns.raw, _label_columns(columns)
    if not labels:
        return []
    context = Context(raw, file, [])
    peaks = []
    for line, named, part in labelled_rows(raw, labels):
        point = columns.point(line)
        value = next(iter(_numbers(line, columns.of("value")).values()), None)
        if first := next(iter(point.values()), value):
            texts = [item.text for item in distinct(named.values())]
            position = next(filter(is_position, texts), "")
            where = context.where(position, [*filter(conditions_in, texts), part], _gap_mm(raw, line), None)
            peaks.append(Peak(_transmitter(line, labels), where, value, columns.in_mm(point), first.source))
    return peaks


def _label_columns(columns: _Columns) -> list[int]:
    """The columns of text before the coordinates."""
    if len(columns.axes) < 2:
        return []
    numeric = set(chain.from_iterable(columns.by_entry.values()))
    return [col for col in columns.raw.columns if col < columns.axes[0] and col not in numeric]


def _transmitter(line: Line, labels: list[int]) -> str:
    """The labels that name a radio or an antenna, or else the last label."""
    texts = [item.text for item in distinct(line[col] for col in labels if col in line)]
    names = [text for text in texts if says(text, "radio") or says(text, "antenna") or meaning(text, "families")]
    return " ".join(names or texts[-1:])


def _gap_mm(raw: RawTable, line: Line) -> float | None:
    gaps = (item.measure("mm", raw.unit(col)) for col, item in line.items() if says(raw.heading(col), "gap"))
    return next(gaps, None)

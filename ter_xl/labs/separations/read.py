"""Recognises a table of SAR to peak location separation ratios."""

from statistics import median

from ter_xl.labs.finding.context import Context, conditions_in
from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.lab_file import LabFile
from ter_xl.labs.finding.lines import distinct, is_position, is_title
from ter_xl.labs.finding.raw_table import RawTable, labelled_rows, spread_headings
from ter_xl.labs.finding.units import POWER_UNITS, size_mm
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


def read_separations(raw: RawTable, file: LabFile) -> list[SeparationTable]:
    chosen = {col: _ENTRIES.get(role, "aside") for col, role in raw.choice.roles.items()}
    named = {*chosen.values(), *(meaning(raw.heading(col), "separations") for col in raw.columns)}
    # Scans may give their peaks too.
    is_of_peaks = {"x", "y", "value"} <= named and not any(raw.unit(col) in POWER_UNITS for col in raw.columns)
    if "splsr" not in named and not is_of_peaks:
        return []
    numeric = [col for col in raw.columns if any(item.number is not None for item in raw.below(col))]
    raw = spread_headings(raw, numeric)
    at: dict[str, list[int]] = {}
    for col in numeric:
        entry = chosen.get(col, meaning(raw.heading(col), "separations"))
        if entry != "value" or not all(item.is_whole for item in raw.below(col)):
            at.setdefault(entry, []).append(col)
    roles = dict.fromkeys(raw.columns, LABEL) | {col: _ROLES[entry] for entry, cols in at.items() for col in cols}
    if "splsr" not in named:
        rows = _rows(raw, file, at) if len(at.get("value", ())) == 1 and "sum" not in at else []
        peaks = [peak for peak in rows if peak.point_mm]
        return [SeparationTable(raw, [], 1.0, 0.0, peaks, roles=roles)] if peaks else []
    if len(at.get("splsr", ())) != 1 or "distance" not in at or not at.keys() & {"sum", "value"}:
        return []
    distance_col, axes = at["distance"][-1], [at[axis][0] for axis in "xyz" if axis in at]
    unit_mm = _unit_mm(raw, distance_col)
    typical_mm = median(item.number or 0.0 for item in raw.below(distance_col)) * unit_mm
    if not axes and typical_mm < _LEAST_SEPARATION_MM and "peak" not in plain(raw.heading(distance_col)):
        return []
    *cluster_columns, sum_col = at.get("sum") or [-1]
    pairs: list[PairRows] = []
    wholes: list[tuple[Item, list[Item]]] = []
    seen: set[Item] = set()
    for line in raw.body:
        new = {col: item for col, item in line.items() if item.number is not None and item not in seen}
        seen.update(line.values())
        if at["splsr"][0] in new:
            pairs.append(PairRows(new[at["splsr"][0]], _number(line.get(distance_col)), _number(line.get(sum_col))))
        elif sum_col in new and len(terms := [i for c in at.get("value", ()) if (i := _number(line.get(c)))]) > 1:
            wholes.append((new[sum_col], terms))
            continue
        if not pairs or is_title(line):
            continue
        pair, values = pairs[-1], distinct(new[col] for col in at.get("value", ()) if col in new)
        pair.values += values
        if len(axes) > 1 and all(col in new for col in axes[:2]):
            pair.points_mm.append([(new[col].number or 0.0) * _unit_mm(raw, col) for col in axes if col in new])
            pair.coordinates += [new[col].source for col in axes if col in new]
        pair.clusters += [(new[col], []) for col in cluster_columns[:1] if col in new]
        if pair.clusters:
            pair.clusters[-1][1].extend(values)
    digits = max((item.digits for col in axes for item in raw.below(col)), default=0)
    step_mm = 10**-digits * _unit_mm(raw, axes[0]) if axes else 0.0
    rows = _rows(raw, file, at)
    peaks, members = [peak for peak in rows if peak.point_mm], {peak.value: peak for peak in rows if peak.value}
    return [SeparationTable(raw, pairs, unit_mm, step_mm, peaks, wholes, roles=roles, members=members)]


def _number(item: Item | None) -> Item | None:
    return item if item and item.number is not None else None


def _unit_mm(raw: RawTable, col: int) -> float:
    return size_mm(raw.unit(col))


def _rows(raw: RawTable, file: LabFile, at: dict[str, list[int]]) -> list[Peak]:
    """Each row that gives a peak or a SAR, with the words that name its transmitter and its place."""
    axes = [at[axis][0] for axis in "xyz" if axis in at]
    numeric = {col for columns in at.values() for col in columns}
    labels = [col for col in raw.columns if col < axes[0] and col not in numeric] if len(axes) > 1 else []
    context = Context(raw, file, [])
    peaks = []
    for line, named, part in labelled_rows(raw, labels) if labels else ():
        has_point = all(_number(line.get(col)) for col in axes[:2])
        point = [item for col in axes if has_point and (item := _number(line.get(col)))]
        value = next((item for col in at.get("value", ()) if (item := _number(line.get(col)))), None)
        if not (first := point[0] if point else value):
            continue
        texts = [item.text for item in distinct(named.values())]
        own = [item.text for item in distinct(line[col] for col in labels if col in line)]
        name = [t for t in own if says(t, "radio") or says(t, "antenna") or meaning(t, "families")] or own[-1:]
        gaps = (item.measure("mm", raw.unit(col)) for col, item in line.items() if says(raw.heading(col), "gap"))
        position = next(filter(is_position, texts), "")
        where = context.where(position, [*filter(conditions_in, texts), part], next(gaps, None), None)
        point_mm = [(item.number or 0.0) * _unit_mm(raw, col) for item, col in zip(point, axes, strict=False)]
        peaks.append(Peak(" ".join(name), where, value, point_mm, first.source))
    return peaks

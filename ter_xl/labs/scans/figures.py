"""Reads the powers, duty cycles and peaks of a table of scans as numbers."""

import re
from collections.abc import Iterable, Iterator

from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.lines import Line, is_title
from ter_xl.labs.finding.raw_table import RawTable
from ter_xl.labs.finding.units import FREQUENCY_UNITS, POWER_UNITS, size_mm
from ter_xl.labs.finding.vocabulary import says
from ter_xl.labs.scans.model import Columns, Figures, Scan, ScanTable
from ter_xl.labs.scans.roles import DUTY, MAX_DUTY, MODE, PEAK, X, Y, Z
from ter_xl.names import plain
from ter_xl.sheets.units import from_base, to_base

# No radio that is scanned is below this many MHz, or above as many GHz.
_GHZ_BELOW = 8
_BANDWIDTH = re.compile(r"(?<![\d.])(1\.4|[1-9]\d{0,2}) ?M(?:Hz)?(?![A-Za-z])")


def read_figures(raw: RawTable, columns: Columns, power_columns: Iterable[int]) -> list[Figures]:
    """The numbers of each row of the body but its titles. Powers that stand once for several rows are repeated."""
    lines = [line for line in raw.body if not is_title(line)]
    powers = _powers_dbm(lines, {col: raw.unit(col) for col in power_columns}, columns.target)
    duties = {columns.at[role]: in_fractions(raw, columns.at[role]) for role in (DUTY, MAX_DUTY) if role in columns.at}
    rows: list[Figures] = []
    above: dict[int, float] = {}
    for line, own in zip(lines, powers, strict=True):
        repeated = {col: dbm for col, dbm in above.items() if col not in line}
        above = repeated | own
        rows.append(Figures(line, above | _duties_percent(line, duties), bool(repeated)))
    return rows


def _powers_dbm(lines: list[Line], units: dict[int, str], target: tuple[int, int] | None) -> Iterator[dict[int, float]]:
    """The powers that each line prints. A target power is raised by the tolerance that was stated last."""
    tolerance_db = 0.0
    for line in lines:
        powers = {col: dbm for col, unit in units.items() if col in line and (dbm := _dbm(line[col], unit)) is not None}
        if target and target[0] in powers:
            target_col, tolerance_col = target
            if tolerance_col in line and line[tolerance_col].figures:
                tolerance_db = line[tolerance_col].figures[0].number
            powers[target_col] += tolerance_db
        yield powers


def _duties_percent(line: Line, in_fractions_by_col: dict[int, bool]) -> dict[int, float]:
    duties = {}
    for col, is_fraction in in_fractions_by_col.items():
        if col in line and (percent := line[col].measure("%")) is not None:
            duties[col] = percent * 100 if is_fraction and _is_bare_number(line[col]) else percent
    return duties


def in_fractions(raw: RawTable, col: int) -> bool:
    """Whether a column of duty cycles has 0.98 for 98 %."""
    numbers = [item.number or 0.0 for item in raw.below(col) if _is_bare_number(item)]
    return bool(numbers) and max(numbers) <= 1


def _is_bare_number(item: Item) -> bool:
    return item.number is not None and "%" not in item.text + item.cell.number_format


def _dbm(item: Item, column_unit: str) -> float | None:
    figures = item.figures
    if not figures or figures[0].upper_end is not None or (len(figures) > 1 and not figures[1].unit):
        return None
    figure, unit = figures[0], figures[0].unit or column_unit
    if unit not in POWER_UNITS or unit == "dBm":
        return figure.number
    mw = to_base((figure.in_thousands() if figure.may_be_thousands(unit) else figure).number, unit)
    return from_base(mw, "dBm") if mw > 0 else None


def frequency_mhz(item: Item | None, unit: str) -> float | None:
    """The frequency in a cell. Of a channel and a frequency, as in "190/836.6", the one with decimals or the last."""
    figures = item.figures if item else ()
    if not figures:
        return None
    figure = next((figure for figure in figures if figure.decimals or figure.unit), figures[-1])
    figure = figure.in_thousands() if figure.may_be_thousands(unit) else figure
    named = figure.unit or unit or ("GHz" if figure.number < _GHZ_BELOW else "MHz")
    return to_base(figure.number, named) if named in FREQUENCY_UNITS and figure.number > 0 else None


def peak_mm(raw: RawTable, columns: Columns, row: Figures) -> list[float]:
    """A row's peak as x, y and perhaps z, if it has one. With no unit they are in mm, which parts peaks least."""
    point = []
    if (col := columns.at.get(PEAK)) is not None and col in row.line:
        point = [number * size_mm(raw.unit(col)) for number in _coordinates_in(row.line[col].text)]
    else:
        for col in (columns.at.get(axis) for axis in (X, Y, Z)):
            if col is None or not row.item(col):
                break
            point.append(row.number(col) * size_mm(raw.unit(col)))
    return point if len(point) > 1 and any(point) else []


def _coordinates_in(text: str) -> list[float]:
    """The numbers of a cell such as "(12.0, -3.5, -207)". The peak's SAR may stand before them."""
    parts = re.split(r"; ?|, |,(?=[-+]|\d+\.)", plain(text).strip("()[] "))
    if len(parts) > 4 or not all(re.fullmatch(r"[-+]?\d+([.,]\d+)?", part) for part in parts):
        return []
    return [float(part.replace(",", ".")) for part in parts[-3:]]


def bandwidth_mhz(table: ScanTable, scan: Scan) -> float | None:
    """A scan's bandwidth, from a column of its own or from a mode such as "20M_QPSK_1_0"."""
    for col, item in scan.figures.line.items():
        if says(table.raw.heading(col), "bandwidth") and item.number and table.raw.unit(col) in ("", "MHz"):
            return item.number
        may_name_it = says(table.raw.heading(col), "bandwidth") or table.roles.get(col) == MODE
        # The 1M and 2M of Bluetooth are data rates.
        if may_name_it and says(scan.transmitter, "framed") and (named := _BANDWIDTH.search(item.text)):
            return float(named[1])
    return None

"""Finds the numbers that look like exposures in a table that no kind could read."""

import re
from collections.abc import Iterator

from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.lines import Line
from ter_xl.labs.finding.printed_limits import USUAL_LIMITS, sar_limit_w_kg
from ter_xl.labs.finding.raw_table import RawTable
from ter_xl.labs.finding.units import DENSITY_UNITS, LENGTH_UNITS, POWER_UNITS, unit_of
from ter_xl.labs.finding.vocabulary import meaning, says
from ter_xl.sheets.units import A_M, MW_KG, V_M, W_KG, is_level

_EXPOSURE_UNITS = (W_KG, MW_KG, *DENSITY_UNITS, V_M, A_M)
# A bare number above the limit of the extremities is hardly a SAR or a ratio.
_USUAL_HIGHEST = sar_limit_w_kg(10)
# When a number with no unit is taken for an exposure.
_ALWAYS, _IF_LOW, _BY_ITS_ROW, _NEVER = "always", "if low", "by its row", "never"


def exposures_in(raw: RawTable, has_positions: bool) -> list[tuple[int, Item]]:
    """The cells that look like exposures, each with its column."""
    search = _Search(raw, has_positions)
    found = list(_thresholds(raw))
    for line in raw.body:
        found += search.in_row(line)
    return found


def _thresholds(raw: RawTable) -> Iterator[tuple[int, Item]]:
    """The powers that are worked out for an exemption. They follow the radio's own."""
    for col in raw.power_columns()[1:]:
        if says(raw.heading(col), "threshold") or _is_worked_out_limit(raw, col):
            yield from ((col, item) for item in raw.below(col) if item.number)


def _is_worked_out_limit(raw: RawTable, col: int) -> bool:
    """Whether a column is a limit of power that was worked out. A radio's own is in dBm, or is a round number."""
    heading = raw.heading(col)
    if not says(heading, "limit") or says(heading, "tune_up") or is_level(raw.unit(col)):
        return False
    return any(item.seen % 0.125 for item in raw.below(col))


class _Search:
    def __init__(self, raw: RawTable, has_positions: bool) -> None:
        self._raw, self._has_positions = raw, has_positions
        self._units = {col: raw.unit(col) for col in raw.columns}
        every = {*self._units.values(), *(unit_of(text) for text in raw.texts() if len(text) < 60)}
        # A power and a distance are there to work something out.
        self._calculates = bool(every & {*POWER_UNITS}) and bool(every & {*LENGTH_UNITS, "dBi", "dBd"})
        is_of_other = bool(unit_of(raw.title) or meaning(raw.title, "far_field") in ("distance", "power"))
        is_about_exposure = _names_exposure(raw.title) or (has_positions and not is_of_other)
        self._kinds = {col: _kind_of(raw.heading(col), self._calculates, is_about_exposure) for col in raw.columns}

    def in_row(self, line: Line) -> Iterator[tuple[int, Item]]:
        labels = [item.text for item in line.values() if not item.is_value and not item.figures]
        for col, item in line.items():
            may_be_exposure = not self._units[col] or self._units[col] in _EXPOSURE_UNITS
            number = _decimal_in(item) if may_be_exposure else None
            if number is None or self._is_limit(col, number, labels):
                continue
            if self._is_exposure(col, item, number, labels):
                yield col, item

    def _is_limit(self, col: int, number: float, labels: list[str]) -> bool:
        in_row_of_limits = bool(labels) and says(labels[0], "limit_row")
        return in_row_of_limits or (number in USUAL_LIMITS and says(self._raw.heading(col), "limit"))

    def _is_exposure(self, col: int, item: Item, number: float, labels: list[str]) -> bool:
        """Whether a number is an exposure: by the unit of its cell, column or row, or with none by the words."""
        own_unit = item.figures[0].unit if item.figures else ""
        if unit := own_unit or self._units[col] or next(filter(None, map(unit_of, labels)), ""):
            return unit in _EXPOSURE_UNITS
        if item.cell.fault and not self._has_positions:
            return says(self._raw.heading(col), "sar")
        kind = self._kinds[col]
        if kind == _ALWAYS or (kind == _IF_LOW and 0 <= number <= _USUAL_HIGHEST):
            return True
        return kind != _NEVER and any(map(self._names_result, labels))

    def _names_result(self, label: str) -> bool:
        return _names_exposure(label) or (self._calculates and _is_result(label))


def _kind_of(heading: str, calculates: bool, is_about_exposure: bool) -> str:
    """When a number with no unit under this heading is taken for an exposure."""
    if meaning(heading, "scans") in ("own", "frequency", "distance", "band", "mode") and not names_a_sum(heading):
        return _ALWAYS if says(heading, "ratio") else _NEVER
    if _names_exposure(heading) or (calculates and (_is_result(heading) or not meaning(heading, "far_field"))):
        return _ALWAYS
    names_no_other = not meaning(heading, "powers") and meaning(heading, "far_field") in ("", "result")
    return _IF_LOW if is_about_exposure and names_no_other else _BY_ITS_ROW


def _is_result(text: str) -> bool:
    return meaning(text, "far_field") in ("figure", "result", "density") or says(text, "threshold")


def _decimal_in(item: Item) -> float | None:
    """The cell's number, if it has decimals. An error or an unreadable cell may hide any, and gives 0."""
    if item.is_unreadable:
        return 0.0
    if item.number is not None:
        return item.number if item.is_decimal else None
    return next((f.number for f in item.figures if f.decimals and f.unit in _EXPOSURE_UNITS), None)


def _names_exposure(text: str) -> bool:
    words = says(text, "sar") or says(text, "ratio") or says(text, "density") or names_a_sum(text)
    return len(text) < 130 and (words or unit_of(text) in _EXPOSURE_UNITS)


def names_a_sum(text: str) -> bool:
    return says(text, "total") or says(text, "simultaneous") or bool(re.search(r"\w ?\+ ?\w", text))

"""How a scan was set up, as far as the user's own columns of Measurements say: its channel, its mode, a headset.

These columns serve advice and the exhibit's tables. They enter no total, so a cell that cannot be read is no error.
"""

import re
from contextlib import suppress

from ter_xl.names import key, plain
from ter_xl.sheets.faults import CellError
from ter_xl.sheets.numbers import marker, read_number, split_unit
from ter_xl.sheets.units import unit_factor
from ter_xl.template.conversion import AS_PRINTED
from ter_xl.template.records import Setup
from ter_xl.template.rows import Row, chosen
from ter_xl.template.tables import Table
from ter_xl.template.ter import YES_NO

_FREQUENCY = re.compile(r"\bfreq(uency)?\b")
_CHANNEL = re.compile(r"\b(ch|channel)\b")
_MODE = re.compile(r"\b(mode|modulation|rb|bw|bandwidth|rate|slots?|antenna|accessory|battery)\b")
_PLOT = re.compile(r"\bplot\b")
HEADSET = re.compile(r"head ?-?(set|phones?)|ear ?-?phones?")
_DENIED_HEADSET = re.compile(rf"\b(no|without|w/o) (a )?({HEADSET.pattern})")


def identifies_scan(heading: str) -> bool:
    """Whether a column of the user's own tells a reviewer which scan it is, so that the exhibit prints it."""
    return any(pattern.search(plain(heading)) for pattern in (_FREQUENCY, _CHANNEL, _MODE, _PLOT))


def names_headset(text: str) -> bool:
    return bool(HEADSET.search(plain(text))) and not _DENIED_HEADSET.search(plain(text))


class SetupColumns:
    def __init__(self, table: Table, own_columns: list[int]) -> None:
        self._table = table
        self._own = [col for col in own_columns if not table.others[col].startswith(AS_PRINTED)]
        self._modes = self._headed(_MODE)
        self._frequencies = self._headed(_FREQUENCY)
        self._channels = [col for col in self._headed(_CHANNEL) if col not in (*self._modes, *self._frequencies)]
        self._headsets = self._headed(HEADSET)

    def _headed(self, pattern: re.Pattern[str]) -> list[int]:
        return [col for col in self._own if pattern.search(plain(self._table.others[col]))]

    def read(self, row: Row) -> Setup:
        frequency_mhz = self._frequency_mhz(row)
        # Some labs type the channel and its frequency in one cell.
        channel = self._texts(row, self._channels) or ("" if frequency_mhz else self._texts(row, self._frequencies))
        return Setup(frequency_mhz, channel, self._texts(row, self._modes), self._has_headset(row))

    def _texts(self, row: Row, cols: list[int]) -> str:
        return " ".join(cell.text for col in cols if (cell := row.cells.get(col)) and not marker(cell))

    def _frequency_mhz(self, row: Row) -> float | None:
        for col in (col for col in self._frequencies if col in row.cells):
            unit = split_unit(self._table.others[col])[1] or "MHz"
            with suppress(CellError):
                if unit_factor(unit, "MHz"):
                    return read_number(row.cells[col], self._table.grid.source(row.index, col), "MHz", unit).value
        return None

    def _has_headset(self, row: Row) -> bool:
        answer = self._texts(row, self._headsets)
        if answer and chosen(answer, YES_NO) != "No" and key(answer) not in ("none", "without"):
            return True
        return any(isinstance(cell.value, str) and names_headset(cell.value) for cell in row.cells.values())

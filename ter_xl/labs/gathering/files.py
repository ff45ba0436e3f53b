"""Reads many files as one, with each cell named by its file."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from itertools import chain
from pathlib import Path

from ter_xl.labs.finding.lab_file import LabFile
from ter_xl.labs.model import Reading
from ter_xl.sheets.grid import Book, Grid, Source

_LABEL = re.compile(r"'?\[(.+?\.\w{2,4})\]")


@dataclass
class _GridOfFile(Grid):
    label: str = ""

    def source(self, row: int, col: int) -> Source:
        """A cell's address, as Excel names a cell of another workbook."""
        gap = " " if self.in_document else ""
        return super().source(row, col)._replace(sheet=f"[{self.label}]{gap}{self.name}")


def label_of(file: Path, device: Path) -> str:
    """A file's path from the device's folder, so that two logs of one name stay apart and the folder can move."""
    try:
        return Path(os.path.relpath(file.resolve(), device.resolve().parent)).as_posix()
    except ValueError:
        # It is on another drive.
        return file.resolve().as_posix()


def label_in(address: str) -> str:
    """The file that a cell's address names, if any."""
    found = _LABEL.match(address)
    return found[1].replace("''", "'") if found else ""


def labelled(book: Book, label: str) -> Book:
    grids: list[Grid] = [
        _GridOfFile(**{one.name: getattr(grid, one.name) for one in fields(Grid)}, label=label) for grid in book.grids
    ]
    unread = [(f"[{label}] {where}", reason) for where, reason in book.unread]
    return replace(book, grids=grids, unread=unread, pictures=[f"[{label}] {where}" for where in book.pictures])


def as_one(readings: Sequence[Reading]) -> Reading:
    """One reading of all files, so that the combinations or sums of one meet the scans of another."""
    first = readings[0].file
    grids = list(chain.from_iterable(reading.file.grids for reading in readings))
    joined = Reading(LabFile(grids, first.stem, first.mapping))
    for reading in readings:
        joined.found += reading.found
        joined.left_out += reading.left_out
        joined.pictures += reading.pictures
    return joined


class Replaced:
    """Which files' rows give way to new ones: those that are converted now, and any of them that was moved."""

    def __init__(self, labels: Sequence[str], device: Path) -> None:
        self._labels = {label.casefold() for label in labels}
        self._names = {Path(label).name for label in self._labels}
        self._folder = device.parent

    def __contains__(self, address: str) -> bool:
        label = label_in(address)
        if label.casefold() in self._labels:
            return True
        return Path(label.casefold()).name in self._names and not (self._folder / label).exists()

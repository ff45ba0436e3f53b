"""Reads a workbook of ours, and says what an earlier output holds that a new run would not."""

from dataclasses import replace
from pathlib import Path

from ter_xl.files import open_book
from ter_xl.names import key
from ter_xl.problems import Code, Problem, UnusableError
from ter_xl.report.xlsx import record
from ter_xl.report.xlsx.digests import digest
from ter_xl.report.xlsx.record import Contents
from ter_xl.sheets.grid import Book
from ter_xl.template import common
from ter_xl.template.decisions import read_decisions
from ter_xl.template.device import Device, read_device
from ter_xl.template.schema import Template
from ter_xl.template.tables import find_tables, sheet_by_headings


def read_contents(path: Path, template: Template) -> Contents:
    def is_input(name: str) -> bool:
        return any(sheet.is_named(name) for sheet in template.sheets)

    book = open_book(path, is_input)
    # A CSV file has no sheet name, so its headings say which sheet it is.
    if path.suffix.lower() in (".csv", ".tsv", ".txt") and (sheet := sheet_by_headings(book.grids[0], template)):
        book.grids[0].name = sheet.name
    return record.unpack(book, is_input)


def fcc_id(book: Book, template: Template) -> str | None:
    """The workbook's FCC ID, or None if the Device sheet cannot be read."""
    sheet = next(sheet for sheet in template.sheets if sheet.settings)
    try:
        table = find_tables(book, replace(template, sheets=(sheet,)), []).get(sheet)
        return read_device(table, sheet).text(common.FCC_ID)
    except UnusableError:
        return None


class EarlierFiles:
    """Reads each file once, unless it is saved in between."""

    def __init__(self, template: Template) -> None:
        self.template = template
        self._read: dict[tuple[Path, int], Contents | None] = {}

    def contents(self, path: Path) -> Contents | None:
        """What a file holds, or None if it cannot be read."""
        try:
            as_saved = path, path.stat().st_mtime_ns
        except OSError:
            return None
        if as_saved not in self._read:
            try:
                self._read[as_saved] = read_contents(path, self.template)
            except UnusableError:
                self._read[as_saved] = None
        return self._read[as_saved]


class EarlierOutputs:
    """Compares them with the contents that are about to be written."""

    def __init__(self, new: Contents, device: Device, files: EarlierFiles) -> None:
        self._new, self._device, self._files = new, device, files

    def losses(self, path: Path) -> list[str]:
        """Our own earlier output of the same input is simply replaced; anything else is worth a backup."""
        old = self._files.contents(path)
        if old is None:
            return ["something unreadable"]
        if not old.is_results:
            return ["another workbook"]
        kept = {grid.name for grid in self._new.old_sheets}
        lost = [*old.unkept, *(f"the sheet {grid.name}" for grid in old.old_sheets if grid.name not in kept)]
        lost += self._reasons_given_up(old)
        if self._is_from_the_same_file(old) or self._has_the_same_inputs(old):
            return [*lost, *record.added_formatting(old, self._new)]
        return ["other or edited inputs", *lost]

    def edited_later(self, path: Path, source: Path) -> Problem | None:
        """A problem if the inputs in this output are newer work than the file that it was made from."""
        old = self._files.contents(path) if path.is_file() else None
        if old is None or not old.is_results or old.made_from == source.name or self._has_the_same_inputs(old):
            return None
        # Copying a folder can change the dates of its files, so they decide only where both were edited.
        source_is_unchanged = old.origin.digest == self._new.digest_read
        was_edited_last = not old.made_from and path.stat().st_mtime_ns >= source.stat().st_mtime_ns
        if not (source_is_unchanged or was_edited_last):
            return None
        message = (
            f"{path.name} holds inputs that were edited after {source.name}, so nothing was saved. To go on with "
            f"{path.name}, move {source.name} out of the folder. To go back to {source.name}, run it alone."
        )
        return Code.EDITED_LATER.at(None, message)

    def _reasons_given_up(self, old: Contents) -> list[str]:
        """The reasons that were typed into the output alone, and are not taken over."""
        kept = {(key(decision.doubt), decision.reason) for decision in read_decisions(self._new.book)}
        return [
            f"the reason for {decision.doubt}"
            for decision in read_decisions(old.book)
            if (key(decision.doubt), decision.reason) not in kept and not old.was_decided_in_source(decision)
        ]

    def _has_the_same_inputs(self, old: Contents) -> bool:
        return old.digest_read == self._new.digest_read or old.digest_read == digest(self._new.book.grids)

    def _is_from_the_same_file(self, old: Contents) -> bool:
        """Whether the output was made from this input. Another device may have a file of the same name."""
        if not old.made_from or old.made_from != self._new.made_from:
            return False
        return fcc_id(old.book, self._files.template) in ("", self._device.text(common.FCC_ID))

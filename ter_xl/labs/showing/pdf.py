"""What to mark on a copy of a lab's PDF."""

from collections.abc import Iterable

from ter_xl.labs.model import Reading
from ter_xl.labs.prover.ledger import Ledger, Stops
from ter_xl.labs.showing.coverage import Coverage
from ter_xl.sheets.grid import Box, Source

Notes = list[tuple[Box, str]]


class PdfMarks:
    def __init__(self, reading: Reading, ledger: Ledger) -> None:
        self._reading, self._ledger = reading, ledger
        self._coverage = Coverage(reading, ledger)

    def faults(self) -> Notes:
        """Each difference, and the start of each part that was not read."""
        differences = [(difference.cell, difference.message) for difference in self._ledger.differences]
        unread = [(one.source, one.reason) for one in self._ledger.unread if Stops.CHECK in one.stops]
        return self._placed([*differences, *unread])

    def remarks(self) -> Notes:
        """The formulas of each table and each line of text, and why a table was passed over."""
        of_tables = [(found.raw.source, self._coverage.remark(found)) for found in self._reading.found]
        of_text = [
            (result.printed.source, f"Recomputed: {result.words}.") for result in self._coverage.results_in_text()
        ]
        return self._placed([*of_tables, *of_text])

    def agreeing(self) -> list[Box]:
        differing = {difference.cell for difference in self._ledger.differences}
        return self._boxes({result.printed.source: None for result in self._ledger.results}.keys() - differing)

    def unchecked(self) -> list[Box]:
        cells = self._coverage.unchecked_in_text()
        for column in self._coverage.all_columns():
            cells += column.unchecked
        return self._boxes(cells)

    def _placed(self, notes: Iterable[tuple[Source | str, str]]) -> Notes:
        boxes = ((self._reading.file.box(cell), text) for cell, text in notes if text and isinstance(cell, Source))
        return [(box, text) for box, text in boxes if box]

    def _boxes(self, cells: Iterable[Source]) -> list[Box]:
        return sorted(filter(None, map(self._reading.file.box, cells)))

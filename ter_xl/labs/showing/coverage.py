"""What was recomputed in each table, by which formula, and what is left for a reviewer to check by hand."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from ter_xl.labs.finding.lines import distinct
from ter_xl.labs.finding.mapping import NO_RESULTS, NOT_READ
from ter_xl.labs.finding.passages import TextSource
from ter_xl.labs.finding.raw_table import RawTable
from ter_xl.labs.model import Found, Reading
from ter_xl.labs.prover.columns import Result
from ter_xl.labs.prover.ledger import Fate, Ledger
from ter_xl.problems import counted, listing
from ter_xl.sheets.grid import Source
from ter_xl.sheets.units import quantity_of

# The numbers that the ledger accounts for. A frequency or a temperature is none of them.
_ACCOUNTED = ("power", "gain", "field", "magnetic field", "flux density", "density", "SAR")


class ColumnCoverage(NamedTuple):
    heading: str
    # The formula of most of its results, in words. Empty if it holds none.
    formula: str
    recomputed: list[Source]
    unchecked: list[Source]


class Coverage:
    def __init__(self, reading: Reading, ledger: Ledger) -> None:
        self._reading, self._fates = reading, ledger.fates
        self._results: dict[Source, list[Result]] = {}
        for result in ledger.results:
            self._results.setdefault(result.printed.source, []).append(result)

    def columns(self, found: Found) -> dict[int, ColumnCoverage]:
        """The coverage of each column of a table that was read. Other tables have none."""
        if found.kind in (NO_RESULTS, NOT_READ) or not found.raw.head:
            return {}
        return {col: self._column(found.raw, col) for col in found.raw.columns}

    def _column(self, raw: RawTable, col: int) -> ColumnCoverage:
        cells = [item.source for item in distinct(raw.below(col)) if item.figures]
        recomputed = [cell for cell in cells if cell in self._results]
        formulas = Counter(self._results[cell][0].words for cell in recomputed)
        is_accounted = bool(recomputed) or quantity_of(raw.unit(col)) in _ACCOUNTED
        usual = Fate.UNCHECKED if is_accounted else None
        unchecked = [cell for cell in cells if self._fates.get(cell, usual) is Fate.UNCHECKED]
        return ColumnCoverage(
            raw.heading(col), max(formulas, key=formulas.__getitem__, default=""), recomputed, unchecked
        )

    def remark(self, found: Found) -> str:
        """A table's coverage in a few sentences, for the margin beside it."""
        if found.kind == NO_RESULTS:
            return f"Passed over: {found.remark[0].lower()}{found.remark[1:]}."
        columns = self.columns(found).values()
        sentences = [f"{column.heading} = {column.formula}." for column in columns if column.formula]
        if unchecked := [column for column in columns if column.unchecked]:
            count = counted(sum(len(column.unchecked) for column in unchecked), "number")
            sentences.append(f"Not checked: {count} under {listing(column.heading for column in unchecked)}.")
        return " ".join(sentences)

    def results_in_text(self) -> Iterator[Result]:
        """The results that stand in no table with headings."""
        in_tables = set(chain.from_iterable(column.recomputed for column in self.all_columns()))
        for cell, results in self._results.items():
            if cell not in in_tables:
                yield from results

    def all_columns(self) -> Iterator[ColumnCoverage]:
        for found in self._reading.found:
            yield from self.columns(found).values()

    def unchecked_in_text(self) -> list[Source]:
        return [cell for cell, fate in self._fates.items() if fate is Fate.UNCHECKED and isinstance(cell, TextSource)]

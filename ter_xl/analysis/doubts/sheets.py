"""Doubts that take another reading of the whole workbook: a copied sheet, and a newer format."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice

from ter_xl.analysis.doubts.model import NO_BOUND, Doubt, Tell, Totals
from ter_xl.analysis.doubts.readings import ReadAgain, totals_of_reading
from ter_xl.analysis.result import Analysis
from ter_xl.problems import Code, Problem, listing
from ter_xl.rules.rounding import NOISE
from ter_xl.sheets.grid import Cell, Grid
from ter_xl.sheets.numbers import split_unit
from ter_xl.sheets.units import EXPOSURE_UNITS
from ter_xl.template import ter
from ter_xl.template.reader import Reading
from ter_xl.template.schema import FORMAT_VERSION, Sheet
from ter_xl.template.unread import named_alike

# Each takes a whole analysis. Beyond this many, they are read together.
_MOST_READINGS = 8
_WITH_NUMBERS = (ter.VALUES, ter.MEASUREMENTS, ter.POWER_DENSITY, ter.ESTIMATES, ter.PEAKS)


def copy_doubts(analysis: Analysis, read_again: ReadAgain) -> Iterator[Doubt]:
    copies = [(sheet, grid) for sheet, grid in analysis.inputs.copies if sheet is not ter.VALUES or _has_results(grid)]
    for (sheet, grid), own in zip(copies, _totals_of_copies(analysis, read_again, copies), strict=True):
        has_numbers = sheet in _WITH_NUMBERS and _has_results(grid)
        if own is None and not (named_alike(grid, sheet) or has_numbers):
            continue
        unchanged = Totals(0.0, 0.0) if sheet in (ter.DEVICE, ter.GROUPS) else NO_BOUND
        yield Doubt(
            "sheet",
            (grid.name,),
            grid.source(next(iter(grid.filled)), 0),
            f'Only the sheet {sheet.name} is read, not "{grid.name}".',
            "If its rows count",
            "Move the rows that should count, or delete the sheet.",
            totals=own or unchanged,
            tell=Tell.ALWAYS if named_alike(grid, sheet) or sheet in _WITH_NUMBERS else Tell.NEVER,
            code=Code.UNREAD_VALUES,
            numbers=_numbers_on(grid),
        )


def _totals_of_copies(
    analysis: Analysis, read_again: ReadAgain, copies: list[tuple[Sheet, Grid]]
) -> Iterator[Totals | None]:
    """The totals if each copy counted. They are read together too, since one may combine the values of another."""
    together = totals_of_reading(analysis, read_again, Reading(also=copies)) if len(copies) > 1 else None
    for copy in copies:
        alone = totals_of_reading(analysis, read_again, Reading(also=[copy])) if len(copies) <= _MOST_READINGS else None
        yield together if alone is None or _is_over_only_together(alone, together) else alone


def _is_over_only_together(alone: Totals, together: Totals | None) -> bool:
    return bool(together and together.stricter and alone.stricter and alone.stricter <= 1 < together.stricter)


def _numbers_on(grid: Grid) -> list[float]:
    """All the numbers of a sheet, also those that are typed as text."""
    text = " ".join(_texts(grid.filled.values()))
    return [float(digits.replace(",", ".")) for digits in re.findall(r"\d+(?:[.,]\d+)?", text)]


def _texts(rows: Iterable[dict[int, Cell]]) -> Iterator[str]:
    for cells in rows:
        for cell in cells.values():
            yield cell.text


def _has_results(grid: Grid) -> bool:
    headings = _texts(islice(grid.filled.values(), 10))
    return any(split_unit(heading)[1] in EXPOSURE_UNITS for heading in headings)


def format_doubt(analysis: Analysis, read_again: ReadAgain) -> tuple[list[Doubt], list[Problem]]:
    """What bears a name of a newer format is the user's own. If it fits that format, it may be meant so."""
    newer, version = analysis.inputs.newer, analysis.inputs.version
    totals = totals_of_reading(analysis, read_again, Reading(FORMAT_VERSION)) if newer else None
    if totals is None:
        return [], []
    cause = f"In format version {version}, {listing((what for _, what in newer), 4)} is carried along, but not read."
    remedy = f"To have it read, set Format version to {FORMAT_VERSION} on the Device sheet."
    doubt = Doubt(
        "format",
        (str(version),),
        newer[0][0],
        cause,
        f"In version {FORMAT_VERSION}",
        remedy,
        totals=totals,
        tell=Tell.NEVER,
    )
    within = totals.stricter is not None and totals.stricter <= 1 + NOISE
    if not within:
        return [doubt], []
    code = Code.DOUBTFUL if (totals.stricter or 0.0) > (totals.now or 0.0) + NOISE else Code.OLDER_FORMAT
    return [], [code.at(doubt.cell, f"{cause} {remedy}")]

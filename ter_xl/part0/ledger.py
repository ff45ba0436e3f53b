"""Tells the final check which numbers a characterization used, and weighs those that are left over."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain

from ter_xl.names import key
from ter_xl.part0 import sheets
from ter_xl.part0.beams import Delta
from ter_xl.part0.result import Characterization
from ter_xl.problems import Code, Problem
from ter_xl.rules.rounding import over
from ter_xl.sheets.grid import Source
from ter_xl.sheets.units import unit_factor
from ter_xl.template.accounting import UnreadColumn, account, numbers_in
from ter_xl.template.common import DUTY
from ter_xl.template.unread import named_alike


def account_for_all(result: Characterization) -> list[Problem]:
    """The problems of the numbers that were typed and not used."""
    if any(problem.severity == "error" for problem in result.problems):
        return []
    unused = _unused_deltas(result)
    harmless = [delta for delta in unused if not _could_lower(delta, result)]
    accounted = [delta for delta in result.deltas if delta not in unused or delta in harmless]
    reasons = {delta.row.source: _unused(delta) for delta in unused}
    found = account(result.inputs.tables, numbers_in(_used(result, accounted)), result.problems, reasons)
    return [
        *found.problems,
        *(Code.DOUBTFUL.at(delta.row.source, _unused(delta)) for delta in harmless),
        *_higher_columns(result, found.columns),
        *_copied_sheets(result),
    ]


def _unused_deltas(result: Characterization) -> list[Delta]:
    taken = {delta.group for delta in chain.from_iterable(limit.deltas for limit in result.beam_limits)}
    return [delta for delta in result.deltas if delta.group not in taken] if result.inputs.beams else []


def _used(result: Characterization, deltas: list[Delta]) -> list[object]:
    """The records whose numbers are accounted for."""
    inputs = result.inputs
    designs = chain.from_iterable(limit.designs for limit in result.sar_limits)
    return [
        [design.row for design in designs],
        [row.simulated_w_m2 for row in inputs.beams],
        [delta.row for delta in deltas],
        inputs.budget,
        inputs.checks,
    ]


def _higher_columns(result: Characterization, columns: Iterable[UnreadColumn]) -> Iterator[Problem]:
    highest = _highest_by_row(result)
    for column in columns:
        if _is_higher(column, highest):
            message = f"{column.cause()} Some are higher than those that count. {column.remedy()}"
            yield Code.UNREAD_VALUES.at(column.source, message)


def _copied_sheets(result: Characterization) -> Iterator[Problem]:
    for sheet, grid in result.inputs.copies:
        may_change_result = sheet in (sheets.SAR, sheets.BEAMS, sheets.HOUSING, sheets.SYSTEM_CHECK)
        if may_change_result or named_alike(grid, sheet):
            message = (
                f'Only the sheet {sheet.name} is read, not "{grid.name}". Move the rows that should count, and '
                "delete the sheet or change its headings."
            )
            code = Code.UNREAD_VALUES if may_change_result else Code.DOUBTFUL
            yield code.at(grid.source(next(iter(grid.filled)), 0), message)


def _unused(delta: Delta) -> str:
    row = delta.row
    where = f"{row.band}, module {row.module}" if row.module else row.band
    polarization = delta.polarization or "not given"
    return f"No beam is in {where} with polarization {polarization}, so this delta is not used. Check its labels."


def _could_lower(delta: Delta, result: Characterization) -> bool:
    """Whether, with one of its labels mended, it would be some beam's lowest."""
    band = [limit for limit in result.beam_limits if key(limit.beam.first.band) == key(delta.row.band)]
    return any(over(limit.delta_min_db, delta.delta_db) for limit in band or result.beam_limits)


def _highest_by_row(result: Characterization) -> dict[tuple[str, int], float]:
    """The number that a value must not be above, by its sheet and row."""
    cells: list[tuple[Source, float]] = [
        (row.reported_w_kg.source, row.reported_w_kg.value) for row in result.inputs.sar
    ]
    cells += [(row.measured_w_m2.source, row.measured_w_m2.value) for row in result.inputs.housing]
    for limit in result.beam_limits:
        cells += [(sample.row.row.source(sheets.SIMULATED), limit.worst.density_w_m2) for sample in limit.beam.samples]
    highest: dict[tuple[str, int], float] = defaultdict(float)
    for source, value in cells:
        highest[source.sheet, source.row] = max(highest[source.sheet, source.row], value)
    return highest


def _is_higher(column: UnreadColumn, highest: dict[tuple[str, int], float]) -> bool:
    if column.table.sheet not in (sheets.SAR, sheets.BEAMS, sheets.HOUSING) or column.like is DUTY:
        return False
    scale = unit_factor(column.unit, column.like.unit) if column.like else None
    return any(
        number is None or over(number * (scale or 1.0), highest[column.source.sheet, row])
        for row, number in column.numbers.items()
    )

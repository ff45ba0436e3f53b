"""Fills the standard workbook from a lab's tables. It never invents a value, a unit or a combination."""

from collections.abc import Iterator

from ter_xl.labs.converting.conversion import Conversion
from ter_xl.labs.finding.mapping import line
from ter_xl.labs.kinds import KINDS
from ter_xl.labs.leftovers import no_results_note
from ter_xl.labs.model import Reading, Table
from ter_xl.labs.prover.ledger import Ledger, Stops
from ter_xl.labs.scans.model import ScanTable
from ter_xl.problems import Code, Problem
from ter_xl.template import common, ter

_ONLY_A_MASS = "1g SAR"


def convert(reading: Reading, ledger: Ledger, is_whole_device: bool = True) -> Conversion:
    result = Conversion(exposures=ledger.exposures)
    if reading.file.fcc_id:
        result.device[common.FCC_ID.name] = reading.file.fcc_id
    if (ledger.stepwise_totals or ledger.stepwise_scans) > 0:
        result.device[ter.ROUNDING.name] = ter.AS_DISPLAYED
        message = f"The printed results show the rounding {ter.AS_DISPLAYED}; see the Device sheet."
        result.problems.append(Code.CONVERTED.at(None, message))
    for kind in reversed(KINDS):
        if kind.convert:
            kind.convert(reading, ledger, result)
    if reading.file.occupational:
        result.take_occupational(reading.file.occupational)
    _ask_for_conditions(reading, result)
    if is_whole_device:
        _allow_alone(reading, result)
    return result


def _allow_alone(reading: Reading, result: Conversion) -> None:
    """Lets the only transmitter of a device transmit alone. A working log gets a warning, since each radio has one."""
    names = result.all_transmitters
    if len(names) != 1 or result.combinations:
        return
    for condition in result.conditions:
        result.allow(names, condition, next(iter(result.sources.values())))
    if logs := [table for table in reading.tables(ScanTable) if table.is_working_log]:
        message = (
            f"This log has only {names[0]}, which is taken to transmit alone. If the device has other radios, "
            "gather all its logs into one workbook: tick them on the page, or use convert --into."
        )
        result.problems.append(Code.ASSUMED.at(logs[0].raw.source, message))


def _ask_for_conditions(reading: Reading, result: Conversion) -> None:
    for table in reading.tables(Table):
        unnamed = set(table.conditions()) & {"", _ONLY_A_MASS}
        if unnamed and table.needs_condition:
            raw = table.raw
            code = Code.UNREAD_VALUES if "" in unnamed else Code.ASSUMED
            titles = (title for title in reversed(raw.titles) if len(title) < 100)
            text = next(titles, "*" if raw.grid.in_document else raw.grid.name)
            message = (
                "Nothing names this table's condition, so the 1 g limit is used. "
                "Run with --show, choose it in the dropdown, and give that workbook as --mapping. "
                "Or name it in a --mapping file of text:"
            )
            result.problems.append(code.at(raw.source, message + line("conditions", text, "Body")))


def findings(reading: Reading, ledger: Ledger, conversion: Conversion) -> list[Problem]:
    """All that the user should know of a conversion, before its workbook is computed."""
    in_doubt = {problem.cell for problem in ledger.doubts}
    return [
        *conversion.problems,
        *ledger.doubts,
        *(problem for problem in ledger.problems if problem.cell not in in_doubt),
        *_unread(reading, ledger),
        *_misprints(ledger, conversion),
        *_hidden_rows(reading),
        *no_results_note(reading),
    ]


def _unread(reading: Reading, ledger: Ledger) -> Iterator[Problem]:
    # What only the check could not recompute says nothing of the conversion.
    blocking = (one for one in ledger.unread if Stops.CONVERT in one.stops)
    for source, reason, stops in dict.fromkeys((*reading.unread(), *blocking)):
        if Stops.CONVERT in stops:
            yield Code.UNREAD_VALUES.at(source, reason)
        elif Stops.CHECK in stops:
            yield Code.NOT_UNDERSTOOD.at(source, reason)
        else:
            yield Code.NOT_USED.at(source, reason)


def _misprints(ledger: Ledger, conversion: Conversion) -> Iterator[Problem]:
    """The differences that the check found, but for those of totals, which the proof of the workbook reports."""
    totals = {total.printed.source for total in conversion.printed}
    for cell, printed, recomputed, cause, decimals in ledger.differences:
        if cell not in totals:
            message = f"The lab printed {printed:.{decimals}f}, but its inputs give {recomputed:.{decimals}f}."
            yield Code.PRINTED_DIFFERS.at(cell, f"{message} {cause or 'Check the row.'}")


def _hidden_rows(reading: Reading) -> Iterator[Problem]:
    for grid in reading.file.grids:
        hidden = [row for row, line in grid.layout.rows.items() if line.hidden and row in grid.filled]
        if hidden or (grid.layout.hidden and grid.filled):
            message = "Hidden rows of this sheet are read like the rest. Delete what should not count."
            yield Code.HIDDEN.at(grid.source(min(hidden, default=0), 0), message)

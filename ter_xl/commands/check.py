"""`check`: recomputes the results printed in a lab's tables."""

from collections.abc import Collection
from dataclasses import replace
from itertools import chain

import pandas as pd

from ter_xl.commands import showing
from ter_xl.commands.convert import is_standard
from ter_xl.commands.outcome import Outcome
from ter_xl.commands.publish import Job
from ter_xl.commands.results import CheckResult, empty
from ter_xl.files import open_book
from ter_xl.labs import check as labs
from ter_xl.labs.converting.book import SOURCES
from ter_xl.labs.converting.proof import PROOF
from ter_xl.labs.leftovers import no_results_note
from ter_xl.labs.model import Reading, Table
from ter_xl.labs.prover.ledger import Ledger, Stops
from ter_xl.labs.reading import read
from ter_xl.labs.showing.choices import read_mapping
from ter_xl.problems import Code, Problem, UnusableError
from ter_xl.report.xlsx.banner import RECORD
from ter_xl.report.xlsx.record import unpack
from ter_xl.sheets.grid import Book
from ter_xl.template.blank import INSTRUCTIONS, LISTS
from ter_xl.template.conversion import CONVERSION
from ter_xl.template.ter import TEMPLATE

_COLUMNS = {"differences": ["cell", "printed", "recomputed", "cause"], "unread": ["cell", "reason"]}


def check(job: Job) -> CheckResult:
    try:
        mapping = read_mapping(job.mapping)
        opened = open_book(job.source)
        book, ours = _without_inputs(opened)
    except UnusableError as error:
        return failed(job, error.problems)
    reading = read(book, job.source.stem, mapping)
    ledger = labs.check(reading)
    _pass_over_our_sheets(reading, ledger, ours)
    unread = [one for one in ledger.unread if Stops.CHECK in one.stops]
    problems = [*_problems(ledger), *no_results_note(reading)]
    if not ledger.count and is_standard(opened):
        problems.append(Code.NOT_USED.at(None, "This is a ter-xl workbook. To compute it, use: ter-xl run"))
    saved = showing.show(job.source, job.output, reading, ledger, problems) if job.show and job.output else []
    verdict = "error" if any(problem.severity == "error" for problem in problems) else _verdict(ledger, bool(unread))
    headline = showing.headline(ledger)
    rows: dict[str, list[tuple[object, ...]]] = {
        "differences": [(str(d.cell), d.printed, d.recomputed, d.cause or None) for d in ledger.differences],
        "unread": [(str(one.source), one.reason) for one in unread],
    }
    return CheckResult(
        Outcome(job.source, verdict, problems, saved, headline=headline, details=[headline]),
        lambda: {name: pd.DataFrame(rows[name], columns=columns) for name, columns in _COLUMNS.items()},
        lambda: {"checked": ledger.count, **({"shown": list(map(str, saved))} if job.show else {})},
    )


def failed(job: Job, problems: list[Problem]) -> CheckResult:
    return CheckResult(Outcome(job.source, "error", problems), empty(_COLUMNS), lambda: {"checked": 0})


def _verdict(ledger: Ledger, has_unread: bool) -> str:
    if ledger.differences:
        return "differs"
    if has_unread:
        return "incomplete"
    return "agrees" if ledger.count else "nothing found"


def _without_inputs(book: Book) -> tuple[Book, set[str]]:
    """Takes out of our own workbook the inputs and the sheets of a conversion, which print no result.

    With the names of its sheets of results.
    """
    if not any(grid.name == RECORD for grid in book.grids):
        return book, set()
    inputs = RECORD, INSTRUCTIONS, LISTS, CONVERSION, PROOF, SOURCES, *(sheet.name for sheet in TEMPLATE.sheets)
    ours = {grid.name for grid in book.grids} - {grid.name for grid in unpack(book).book.grids}
    return replace(book, grids=[grid for grid in book.grids if grid.name not in inputs]), ours


def _pass_over_our_sheets(reading: Reading, ledger: Ledger, sheet_names: Collection[str]) -> None:
    """Drops what is unread outside the tables of our own sheets of results. Headroom, say, is no result to check."""
    in_tables = set(chain.from_iterable(table.unread for table in reading.tables(Table)))
    ledger.unread = [
        one for one in ledger.unread if one in in_tables or getattr(one.source, "sheet", None) not in sheet_names
    ]


def _problems(ledger: Ledger) -> list[Problem]:
    return [
        *(Code.MISPRINT.at(difference.cell, difference.message) for difference in ledger.differences),
        *(Code.UNREAD_VALUES.at(one.source, one.reason) for one in ledger.unread if Stops.CHECK in one.stops),
        *(Code.NOT_USED.at(one.source, one.reason) for one in ledger.unread if one.stops == Stops.NEITHER),
        *ledger.problems,
    ]

"""`convert`: a lab's own layout in, a standard workbook with its results out."""

from collections.abc import Sequence
from itertools import product

import pandas as pd

from ter_xl.analysis import frames
from ter_xl.analysis.pipeline import analyse
from ter_xl.commands import run, showing
from ter_xl.commands.publish import Job, Opened
from ter_xl.commands.results import Result
from ter_xl.commands.run import failed
from ter_xl.commands.taking_over import take_over_decisions
from ter_xl.files import open_book
from ter_xl.labs import convert as labs
from ter_xl.labs.check import check
from ter_xl.labs.converting import book as converted
from ter_xl.labs.converting.book import Placing
from ter_xl.labs.converting.conversion import Conversion
from ter_xl.labs.converting.proof import PROOF, PROOF_COLUMNS, prove
from ter_xl.labs.prover.guard import unanswered
from ter_xl.labs.reading import read
from ter_xl.labs.showing.choices import read_mapping
from ter_xl.problems import Code, Problem, UnusableError, ordered
from ter_xl.report.xlsx.record import Contents
from ter_xl.sheets.grid import Book, Cell
from ter_xl.template import ter
from ter_xl.template.conversion import CONVERSION, left_open
from ter_xl.template.tables import sheet_by_headings

__all__ = ["convert", "failed", "finish", "is_standard"]

# The sheets that a conversion adds, with their columns.
LIST_SHEETS = {
    converted.SOURCES: converted.SOURCES_COLUMNS,
    PROOF: PROOF_COLUMNS,
    CONVERSION: converted.PROBLEM_COLUMNS,
}
NOTHING = (
    "No table of sums, scans or estimates could be converted. Mend any other problem that is listed, "
    "or type the values into a template: ter-xl new device.xlsx"
)


def convert(job: Job) -> Result:
    try:
        mapping = read_mapping(job.mapping)
        original = open_book(job.source)
    except UnusableError as error:
        return failed(job, error.problems)
    if is_standard(original):
        return run.run(job)
    reading = read(original, job.source.stem, mapping)
    ledger = check(reading)
    conversion = labs.convert(reading, ledger)
    problems = labs.findings(reading, ledger, conversion)
    showing_problems: list[Problem] = []
    shown = showing.show(job.source, job.output, reading, ledger, showing_problems) if job.show and job.output else []
    if conversion.has_values:
        book, placing = converted.build_book(conversion)
        result = finish(job, Opened(Contents(book), ter.TEMPLATE), conversion, placing, problems, showing_problems)
    else:
        result = failed(job, [Code.NO_INPUT.at(None, NOTHING), *problems, *showing_problems])
    result._outcome.details += [f"Saved {path}" for path in shown]
    return result


def finish(
    job: Job,
    opened: Opened,
    conversion: Conversion,
    placing: Placing,
    problems: list[Problem],
    passing: Sequence[Problem] = (),
    kept: dict[str, list[list[Cell]]] | None = None,
) -> Result:
    """Computes and saves the filled workbook. `problems` stay in it, and `passing` ones do not.

    `kept` has the rows that other files have on the conversion's own sheets.
    """
    take_over_decisions(job, opened)
    book = opened.contents.book
    origins, sources = converted.origins(conversion, placing)
    rows = {name: list((kept or {}).get(name, ())) for name in LIST_SHEETS}
    inputs = list(book.grids)

    def add_sheets() -> None:
        book.grids = list(inputs)
        for name, own in rows.items():
            book.grids += converted.list_sheet(name, LIST_SHEETS[name], own)

    add_sheets()
    try:
        analysis = analyse(book)
    except UnusableError as error:
        traced = [problem._replace(cell=origins.get(problem.cell or "", problem.cell)) for problem in error.problems]
        return failed(job, [*traced, *problems, *passing])
    proved, differences = prove(conversion, analysis, placing.rows.get(ter.VALUES.name, []))
    problems = ordered([*problems, *differences, *unanswered(conversion.exposures, analysis)])
    rows[converted.SOURCES] += sources
    rows[PROOF] += proved
    rows[CONVERSION] += converted.problem_rows(problems)
    inputs = [grid for grid in book.grids if grid.name not in LIST_SHEETS]
    add_sheets()
    # So that a later run of this workbook has the same fingerprint.
    analysis.printed += [problem for problem in left_open(book) if problem not in analysis.printed]
    analysis.problems = ordered([*problems, *passing, *analysis.problems])

    def tables() -> dict[str, pd.DataFrame]:
        made = frames.frames(analysis)
        for name in ("values", "measurements"):
            cells = made[name]["cell"]
            made[name] = made[name].assign(cell=[origins.get(cell, cell) for cell in cells], output_cell=cells)
        return made

    return run.finish(job, opened, analysis, tables)


def is_standard(book: Book) -> bool:
    named = {
        sheet
        for grid, sheet in product(book.grids, ter.TEMPLATE.sheets)
        if sheet.is_named(grid.name) and sheet_by_headings(grid, ter.TEMPLATE) is sheet
    }
    return ter.COMBINATIONS in named and bool(named & {ter.VALUES, ter.MEASUREMENTS, ter.ESTIMATES})

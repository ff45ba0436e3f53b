"""`convert --into`: many files of a lab in, one device's workbook out."""

from dataclasses import replace
from pathlib import Path

from ter_xl.commands import convert, paths, showing
from ter_xl.commands.publish import Job, Opened, open_inputs
from ter_xl.commands.results import Result
from ter_xl.commands.run import failed
from ter_xl.files import WORKBOOK_SUFFIXES, open_book
from ter_xl.labs import convert as labs
from ter_xl.labs.check import check
from ter_xl.labs.converting.book import LAB_CELL
from ter_xl.labs.finding.mapping import NO_RESULTS
from ter_xl.labs.gathering import files
from ter_xl.labs.gathering.merge import merge
from ter_xl.labs.model import Reading
from ter_xl.labs.reading import read
from ter_xl.labs.showing.choices import read_mapping
from ter_xl.problems import Code, Problem, UnusableError
from ter_xl.report.xlsx.record import Contents
from ter_xl.sheets.grid import Book, Cell
from ter_xl.template import blank, ter

__all__ = ["failed", "gather"]


def gather(job: Job) -> Result:
    """Converts several files into one device.

    The job's source is the device's workbook, which need not exist. What it gathers may be folders and wildcards.
    """
    device = job.source
    passing: list[Problem] = []
    try:
        job = replace(job, gathered=_files(job))
        labels = [files.label_of(file, device) for file in job.gathered]
        readings = _read_all(job, labels, passing)
        base, opened, earlier = _open_device(job)
        reading = files.as_one(readings)
        ledger = check(reading)
        conversion = labs.convert(reading, ledger, is_whole_device=False)
        problems = labs.findings(reading, ledger, conversion)
        if not conversion.has_values and not conversion.combinations:
            raise UnusableError(Code.NO_INPUT.at(None, convert.NOTHING), *problems)
        contents, replaced = opened.contents, files.Replaced(labels, device)
        kept = _take_list_sheets(earlier or contents.book, replaced)
        contents.book.grids = [grid for grid in contents.book.grids if grid.name not in convert.LIST_SHEETS]
        merged = merge(contents.book, conversion, replaced, not base.exists(), earlier)
    except UnusableError as error:
        return failed(job, [*error.problems, *passing])
    # Where the workbook was edited since it was written, the rows that give way may hold those edits.
    if merged.replaces_other_values and contents.is_results and not contents.made_from:
        contents.unkept.append("the former rows of these files")
    shown = _show_each(job, readings, passing) if job.show and job.output else []
    passing += merged.problems
    result = convert.finish(replace(job, source=base), opened, conversion, merged.placing, problems, passing, kept)
    result._outcome.file = device
    result._outcome.details += [f"Saved {path}" for path in shown]
    return result


def _files(job: Job) -> tuple[Path, ...]:
    """The files to gather. A folder of logs may hold the device too, and the mapping."""
    if job.source.suffix.lower() not in WORKBOOK_SUFFIXES:
        raise UnusableError(
            Code.ARGUMENT.at(None, f"{job.source.name} is no workbook. Give --into a name such as DEVICE.xlsx.")
        )
    selection = paths.select(list(map(str, job.gathered)), paths.KINDS["convert"], None)
    if selection.fruitless:
        message = f"{selection.fruitless[0]} has no file to take. Check the path; for subfolders use FOLDER/**/*"
        raise UnusableError(Code.FILE_UNREADABLE.at(None, message))
    own = {path.resolve() for path in (job.source, job.output, job.mapping, job.letterhead) if path}
    return tuple(file for file in selection.files if file.resolve() not in own)


def _read_all(job: Job, labels: list[str], problems: list[Problem]) -> list[Reading]:
    """One file that cannot be read stops the rest, since the device would lack its scans."""
    mapping = read_mapping(job.mapping)
    readings, errors = [], []
    for file, label in zip(job.gathered, labels, strict=True):
        try:
            book = open_book(file)
        except UnusableError as error:
            errors += [problem._replace(message=f"{label}: {problem.message}") for problem in error.problems]
            continue
        if convert.is_standard(book):
            message = f"{label} is a standard workbook, and no lab's own. Give it as --into, or copy its rows."
            errors.append(Code.NO_INPUT.at(None, message))
            continue
        readings.append(read(files.labelled(book, label), file.stem, mapping))
        if all(found.kind == NO_RESULTS for found in readings[-1].found):
            problems.append(Code.NOT_UNDERSTOOD.at(None, f"Nothing in {label} looks like results."))
    if errors or not readings:
        raise UnusableError(*errors or [Code.NO_INPUT.at(None, "There is no file to gather. Check the path.")])
    return readings


def _open_device(job: Job) -> tuple[Path, Opened, Book | None]:
    """The workbook to build on, and the former output if that is another.

    The former output is built on unless the device's own file has changed since: it has the rows of the
    other files, and whatever was typed into it.
    """
    device, output = job.source, job.output or paths.outputs([job.source], paths.KINDS["run"], None)[0]
    opened = open_inputs(device, ter.TEMPLATE) if device.exists() else None
    former = open_inputs(output, ter.TEMPLATE) if output.is_file() and output != device else None
    if former is None or not former.contents.is_results:
        return device, opened or Opened(Contents(blank.build(ter.TEMPLATE)), ter.TEMPLATE), None
    if opened is None or former.contents.origin.digest == opened.contents.digest_read:
        return output, former, None
    return device, opened, None if opened.contents.is_results else former.contents.book


def _take_list_sheets(book: Book, replaced: files.Replaced) -> dict[str, list[list[Cell]]]:
    """What the sheets Sources, Proof and Conversion say of the files that are not converted now."""
    kept: dict[str, list[list[Cell]]] = {}
    for grid in (grid for grid in book.grids if grid.name in convert.LIST_SHEETS):
        headings = list(convert.LIST_SHEETS[grid.name])
        for cells in list(grid.filled.values())[1:]:
            row = [cells.get(col, Cell(None)) for col in range(len(headings))]
            address = row[headings.index(LAB_CELL)].text
            if address and address not in replaced:
                kept.setdefault(grid.name, []).append(row)
    return kept


def _show_each(job: Job, readings: list[Reading], problems: list[Problem]) -> list[Path]:
    assert job.output
    outputs = paths.outputs(job.gathered, paths.KINDS["convert"], job.output.parent)
    saved = []
    for file, output, reading in zip(job.gathered, outputs, readings, strict=True):
        saved += showing.show(file, output, reading, check(reading), problems)
    return saved

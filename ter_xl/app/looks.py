"""Reads one file as its command would, for the page. Nothing is written."""

from contextlib import suppress
from dataclasses import replace
from itertools import product
from pathlib import Path

from ter_xl.analysis.pipeline import analyse
from ter_xl.app.view import LAB, PART0, TER, Lineage, Subject, Tab, View
from ter_xl.changes import comparison
from ter_xl.changes import describe as changes_describe
from ter_xl.commands import batch, paths, run
from ter_xl.commands.compare import read_revisions
from ter_xl.commands.publish import Job, Opened, open_inputs
from ter_xl.commands.taking_over import take_over_decisions
from ter_xl.files import WORKBOOK_SUFFIXES
from ter_xl.part0 import analysis as part0
from ter_xl.part0 import describe as part0_describe
from ter_xl.part0 import sheets as part0_sheets
from ter_xl.part0.reader import read_part0
from ter_xl.problems import Code, Problem, UnusableError, ordered, verdict_of
from ter_xl.report import common, model
from ter_xl.report.html.elements import render_elements
from ter_xl.report.model import Bars, Element, Report, Table, Text
from ter_xl.report.ter.describe import Description
from ter_xl.report.xlsx.record import Contents
from ter_xl.sheets.grid import Book
from ter_xl.template import ter
from ter_xl.template.schema import Template
from ter_xl.template.tables import sheet_by_headings

# Any one of these makes a workbook ours.
_MAIN_SHEETS = (ter.VALUES, ter.MEASUREMENTS, ter.ESTIMATES, part0_sheets.SAR, part0_sheets.BEAMS)
_PROBLEM_HEADINGS = [cell and cell.value for cell in common.problem_table("", []).head[0]]


def look(folder: Path, subject: Subject, reading: Path | None, with_tabs: bool) -> View:
    """Never raises for a file's sake. `reading` corrects how a lab's file is read."""
    path, kind, lineage = folder / subject.name, None, Lineage()
    try:
        if subject.old:
            return _changes(folder / subject.old, path)
        if path.suffix.lower() not in WORKBOOK_SUFFIXES:
            return _lab_file(path, reading)
        opened = open_inputs(path, ter.TEMPLATE)
        kind = _kind(opened.contents.book)
        if kind == LAB:
            return _lab_file(path, reading)
        lineage = _lineage(path, opened.contents)
        view = _device(path, opened, with_tabs) if kind == TER else _part0(path, opened.contents.book, with_tabs)
        return replace(view, lineage=lineage)
    except UnusableError as error:
        return View(kind, "error", ordered(error.problems), lineage=lineage)
    except OSError as error:
        problem = Code.FILE_UNREADABLE.at(None, f"The file cannot be opened ({error.strerror}). Check your rights.")
    except Exception as error:
        message = f"ter-xl failed on this file ({type(error).__name__}: {error}). Please report it."
        problem = Code.INTERNAL.at(None, message)
    return View(kind, "error", [problem], lineage=lineage)


def _lineage(path: Path, contents: Contents) -> Lineage:
    if not contents.is_results:
        return Lineage(contents.digest_read)
    is_copy = Path(contents.made_from).stem == path.stem.rpartition("_")[0]
    return Lineage(contents.digest_read, contents.origin.digest or "unknown", not is_copy, not contents.is_as_written)


def _kind(book: Book) -> str:
    as_device, as_part0 = _likeness(book, ter.TEMPLATE), _likeness(book, part0_sheets.TEMPLATE)
    if not (as_device or as_part0):
        return LAB
    return TER if as_device >= as_part0 else PART0


def _likeness(book: Book, template: Template) -> int:
    """How many sheets have one of the template's names, or 0 if that looks like chance.

    A workbook of ours with a broken heading must show that error, and not be taken for a lab's.
    """
    named = [(sheet, grid) for grid, sheet in product(book.grids, template.sheets) if sheet.is_named(grid.name)]
    headed = [sheet for sheet, grid in named if sheet_by_headings(grid, template) is sheet]
    has_main_sheet = any(sheet in _MAIN_SHEETS for sheet in headed)
    has_nothing_else = len(named) == len(book.grids)
    is_ours = has_main_sheet or (headed and (len(named) > 1 or has_nothing_else))
    return len(named) if is_ours else 0


def _device(path: Path, opened: Opened, with_tabs: bool) -> View:
    job = Job(path, None, unsaved=paths.outputs([path], paths.KINDS["run"], None)[0])
    take_over_decisions(job, opened)
    analysis = analyse(opened.contents.book)
    result = run.finish(job, opened, analysis, dict)
    outcome, worst = result._outcome, result.worst
    view = View(TER, outcome.verdict, outcome.problems, headline=outcome.headline, fingerprint=analysis.fingerprint)
    if worst and outcome.ter is not None:
        view.total = worst["shown"] + (model.SIGNS[model.CLEARED] if worst["status"] == "separated" else "")
    view.limits = outcome.limits
    return _with_report(view, Description(analysis).workbook() if with_tabs else None)


def _part0(path: Path, book: Book, with_tabs: bool) -> View:
    needs: list[str] = []
    with suppress(UnusableError):
        needs = sorted({row.field_file.replace("\\", "/") for row in read_part0(book, []).beams if row.field_file})
    try:
        result = part0.characterize(book, path.parent)
    except UnusableError as error:
        return View(PART0, "error", ordered(error.problems), needs=needs)
    view = View(PART0, verdict_of(result.problems), result.problems, needs=needs, fingerprint=result.fingerprint)
    return _with_report(view, part0_describe.Description(result, view.fingerprint).workbook() if with_tabs else None)


def _lab_file(path: Path, mapping: Path | None) -> View:
    outcome = batch.perform(batch.Task("check", path, None, mapping=mapping))
    return View(LAB, outcome.verdict, outcome.problems, headline=outcome.headline)


def _changes(old: Path, new: Path) -> View:
    """The view of what changed between two revisions. Its verdict is the new revision's."""
    problems: list[Problem] = []
    before, after = read_revisions(old, new, problems)
    if not (before and after):
        return View(TER, "error", problems, "Error. The two cannot be compared until the problems below are mended.")
    found = comparison.compare(before, after)
    view = View(TER, after.verdict, [], headline=changes_describe.counts(found))
    return _with_report(view, changes_describe.report(found))


def _with_report(view: View, report: Report | None) -> View:
    """A tab for each sheet of the results. The page has its own places for the verdict, names and problems."""
    if report is None:
        view.tabs = None
        return view
    summary, *others = report.sections
    elements: list[Element] = []
    for element in summary.elements:
        if isinstance(element, Text) and element.style in common.VERDICT_STYLES.values() and not view.sentence:
            view.sentence = element.text
        elif element not in [*common.identity_text(report), Text(view.headline)] and not _lists_problems(element):
            elements.append(element)
    elements.sort(key=lambda element: not isinstance(element, Bars))
    view.identity = report.identity
    view.tabs = [Tab(summary.name, render_elements(elements))]
    view.tabs += [Tab(section.name, render_elements(section.elements), section.count) for section in others]
    return view


def _lists_problems(element: Element) -> bool:
    return isinstance(element, Table) and [cell and cell.value for cell in element.head[0]] == _PROBLEM_HEADINGS

"""Saves the results workbook and the exhibits of one input."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Protocol

from ter_xl.commands.earlier import EarlierFiles, EarlierOutputs, read_contents
from ter_xl.commands.exhibits import letterhead_for, open_letterhead, save_exhibit, stale_exhibit
from ter_xl.commands.paths import same_file
from ter_xl.commands.saving import holds, save, save_unless_open
from ter_xl.problems import Code, Problem, UnusableError, listing
from ter_xl.report.common import number_tables
from ter_xl.report.exhibit import pages
from ter_xl.report.model import Report
from ter_xl.report.xlsx.record import Contents, Origin
from ter_xl.report.xlsx.workbook import render_results
from ter_xl.template.common import TABLE_PREFIX
from ter_xl.template.device import Device
from ter_xl.template.schema import Template
from ter_xl.template.tables import Table


class Description(Protocol):
    def workbook(self) -> Report: ...
    def exhibit(self) -> Report: ...


@dataclass(frozen=True)
class Job:
    source: Path
    # None to compute without saving.
    output: Path | None
    pdf: bool = False
    docx: bool = False
    mapping: Path | None = None
    # Whether to write how a lab's file was read, beside the output.
    show: bool = False
    # Whether a folder or wildcard gave the source, and passed over its output.
    searched: bool = False
    # The lab's files that are gathered into the source.
    gathered: tuple[Path, ...] = ()
    # Without saving: where the output would go. Its decisions count all the same.
    unsaved: Path | None = None
    # Whether only the exhibit is asked for, so that a workbook which is open in Excel is left as it is.
    exhibit_only: bool = False
    # If none is named, that beside the source is taken.
    letterhead: Path | None = None

    @property
    def replaces(self) -> Path | None:
        return self.output or self.unsaved


@dataclass
class Opened:
    contents: Contents
    template: Template
    # When the file was last saved, as of reading it.
    saved_ns: int = 0

    @cached_property
    def earlier(self) -> EarlierFiles:
        return EarlierFiles(self.template)


def open_inputs(path: Path, template: Template) -> Opened:
    saved_ns = path.stat().st_mtime_ns if path.is_file() else 0
    if not saved_ns and '"' in str(path):
        message = 'This name holds a quote. Windows takes \\" for one: leave out the backslash that ends a folder.'
        raise UnusableError(Code.ARGUMENT.at(None, message))
    return Opened(read_contents(path, template), template, saved_ns)


def publish(
    job: Job,
    opened: Opened,
    describe: Callable[[], Description],
    device: Device,
    tables: Sequence[Table],
    fingerprint: str,
    problems: list[Problem],
    fewest_cells: int = 0,
) -> list[Path]:
    """Returns the files saved, the workbook first. What keeps one from being saved joins the problems.

    The exhibit will have `fewest_cells` table cells at least, so that one too large is refused before it is made.
    """
    if job.output is None:
        return []
    saved: list[Path] = []
    try:
        if job.pdf or job.docx:
            pages.check_size(fewest_cells)
        description = describe()
        exhibit = _exhibit(job, description, device)
        output, in_place = _destination(job.source, job.output, opened.contents)
        contents = _with_origin(opened.contents, job)
        workbook = render_results(description.workbook(), contents, opened.template, tables, fingerprint)
        earlier = EarlierOutputs(contents, device, opened.earlier)
        if job.searched and contents.digest_read and not contents.is_results:
            _refuse_older_file(job.source, output, workbook, earlier)

        def losses(path: Path) -> list[str]:
            if not in_place:
                return earlier.losses(path)
            if path.stat().st_mtime_ns != opened.saved_ns:
                return [*contents.unkept, "what was saved during this run"]
            return contents.unkept

        if job.exhibit_only:
            saved += save_unless_open(output, workbook, losses, problems)
        else:
            saved.append(save(output, workbook, losses, problems))
    except UnusableError as error:
        problems += error.problems
        if error.problems[0].code == Code.TOO_LARGE.slug:
            problems += stale_outputs(job)
        return []
    displaced = not in_place and any(problem.code == Code.BACKUP.slug for problem in problems)
    problems += _remarks(contents, in_place)
    if exhibit:
        number_tables(exhibit, device, always=True)
    return [*saved, *_save_exhibits(job, output, exhibit, fingerprint, displaced, problems)]


def _exhibit(job: Job, description: Description, device: Device) -> Report | None:
    """The exhibit, or None if none is asked for and the workbook's tables do not take their numbers from it."""
    if not (job.pdf or job.docx or device.text(TABLE_PREFIX)):
        return None
    exhibit = description.exhibit()
    if job.pdf or job.docx:
        pages.check_size(pages.cell_count(exhibit))
    number_tables(exhibit, device, always=False)
    return exhibit


def _save_exhibits(
    job: Job, workbook: Path, exhibit: Report | None, fingerprint: str, displaced: bool, problems: list[Problem]
) -> list[Path]:
    paths = {workbook.with_suffix(".pdf"): job.pdf, workbook.with_suffix(".docx"): job.docx}
    letterhead, saved = None, []
    if any(paths.values()) and (letterhead_path := letterhead_for(job.source, job.letterhead)):
        try:
            letterhead = open_letterhead(letterhead_path, job.pdf, problems)
        except UnusableError as error:
            problems += error.problems
            paths = dict.fromkeys(paths, False)
    for path, is_wanted in paths.items():
        try:
            if is_wanted and exhibit:
                saved.append(save_exhibit(path, exhibit, fingerprint, letterhead, displaced, problems))
                continue
        except UnusableError as error:
            problems += error.problems
        problems += stale_exhibit(path, fingerprint)
    return saved


def stale_outputs(job: Job) -> list[Problem]:
    """Warns of the outputs of an earlier run where this one failed, since they may still say "pass"."""
    if job.output is None or not job.output.is_file():
        return []
    message = f"{job.output.name} is from an earlier run. If the inputs have changed since, do not use its results."
    return [Code.STALE_OUTPUT.at(None, message)]


def _with_origin(contents: Contents, job: Job) -> Contents:
    if not contents.is_results:
        contents = replace(contents, made_from=job.source.name, origin=Origin(contents.digest_read))
    # A run of the source alone would not bring the gathered rows back.
    if job.gathered and contents.made_from:
        contents = replace(contents, made_from="the files of a lab")
    return contents


def _destination(source: Path, output: Path, contents: Contents) -> tuple[Path, bool]:
    """Where the workbook goes, and whether that is the input itself. One only named like an output is not changed."""
    if not same_file(output, source):
        return output, False
    if contents.is_results:
        return output, True
    return output.with_stem(f"{output.stem}_{_ending(output)}"), False


def _ending(output: Path) -> str:
    return output.stem.rpartition("_")[2]


def _refuse_older_file(source: Path, output: Path, workbook: bytes, earlier: EarlierOutputs) -> None:
    beside = source.with_name(f"{source.stem}_{_ending(output)}.xlsx")
    for path in dict.fromkeys((output, beside)):
        if not holds(path, workbook) and (problem := earlier.edited_later(path, source)):
            raise UnusableError(problem)


def _remarks(contents: Contents, in_place: bool) -> list[Problem]:
    problems = []
    if contents.unkept and not in_place:
        message = f"Not copied into the output: {listing(contents.unkept, 12)}. The input file keeps them."
        problems.append(Code.NOT_COPIED.at(None, message))
    for banner in contents.newly_old:
        message = (
            "This sheet was renamed or copied from an earlier run's results, and is never refreshed. "
            "It is kept as values, and marked as out of date. Delete it when you no longer need it."
        )
        problems.append(Code.OLD_RESULTS.at(banner, message))
    if contents.reference:
        message = (
            "This formula refers to a sheet of results, whose cells may move in a run. "
            "Check that it still points to the right one."
        )
        problems.append(Code.DOUBTFUL.at(contents.reference, message))
    return problems

"""Saves the PDF and the Word exhibit, and points out one that was left from other inputs."""

from pathlib import Path
from typing import TYPE_CHECKING

from ter_xl.commands.ours import LETTERHEAD
from ter_xl.commands.saving import save
from ter_xl.disk import read_whole
from ter_xl.problems import Code, Problem
from ter_xl.report.model import Report

if TYPE_CHECKING:
    from ter_xl.report.exhibit.letterhead import Letterhead


def letterhead_for(source: Path, named: Path | None) -> Path | None:
    """The one that was named, else the one beside the input."""
    if named:
        return named
    beside = (source.parent / name for name in (LETTERHEAD, LETTERHEAD.capitalize()))
    return next((path for path in beside if path.is_file()), None)


def open_letterhead(path: Path, for_pdf: bool, problems: list[Problem]) -> "Letterhead":
    from ter_xl.report.exhibit.letterhead import read_letterhead

    letterhead = read_letterhead(path)
    if for_pdf and any(band.left_out for band in letterhead.bands):
        message = (
            f"{path.name} has a watermark, or a picture that is no PNG or JPEG, which the PDF leaves out. "
            "Insert it as a PNG picture, or save the Word exhibit as a PDF."
        )
        problems.append(Code.NOT_COPIED.at(None, message))
    return letterhead


def save_exhibit(
    path: Path,
    exhibit: Report,
    fingerprint: str,
    letterhead: "Letterhead | None",
    displaced: bool,
    problems: list[Problem],
) -> Path:
    """Saves a PDF or Word exhibit, and returns its path.

    `displaced` says that the workbook was backed up, so that its exhibits go with it.
    """
    if path.suffix == ".pdf":
        from ter_xl.report.exhibit import pdf

        content, is_untouched = pdf.render_pdf(exhibit, fingerprint, letterhead), pdf.is_untouched
    else:
        from ter_xl.report.exhibit import word

        content, is_untouched = word.render_word(exhibit, fingerprint, letterhead), word.is_untouched

    def losses(old: Path) -> list[str]:
        try:
            return [] if is_untouched(read_whole(old)) and not displaced else ["later edits or another document"]
        except PermissionError:
            return ["something unreadable"]

    return save(path, content, losses, problems)


def stale_exhibit(path: Path, fingerprint: str) -> list[Problem]:
    """Warns of an exhibit that this run did not write, if it is of other inputs."""
    from ter_xl.report.exhibit.fingerprint import has_fingerprint

    again = f"run again with --{path.suffix[1:]}"
    try:
        if not path.is_file() or has_fingerprint(path, fingerprint):
            return []
        message = f"{path.name} is out of date. Do not file it: {again}."
    except OSError:
        message = f"{path.name} is open in another program, and may be out of date. Close it, and {again}."
    return [Code.STALE_OUTPUT.at(None, message)]

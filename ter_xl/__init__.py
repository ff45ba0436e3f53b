"""Total exposure ratio (TER) tables for FCC RF exposure filings.

Only the names in `__all__` are public. Every module of this package is private, and may change.
"""

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ter_xl.version import VERSION as __version__

if TYPE_CHECKING:
    from ter_xl.commands.compare import CompareResult
    from ter_xl.commands.publish import Job
    from ter_xl.commands.results import CheckResult, Part0Result, Result

__all__ = [
    "CheckResult",
    "CompareResult",
    "Part0Result",
    "Result",
    "__version__",
    "characterize",
    "check",
    "compare",
    "convert",
    "new",
    "run",
]

_PathLike = str | os.PathLike[str]


def new(path: _PathLike, *, example: bool = False, part0: bool = False, mpe: bool = False) -> Path:
    """Write a template, and return its path. Raises FileExistsError or another OSError, never overwrites."""
    from ter_xl.commands import new as command
    from ter_xl.problems import UnusableError

    try:
        return command.new(Path(path), example, part0, mpe)
    except UnusableError as error:
        raise OSError(str(error)) from None


def run(
    path: _PathLike,
    output_dir: _PathLike | None = None,
    *,
    pdf: bool = False,
    docx: bool = False,
    letterhead: _PathLike | None = None,
    save: bool = True,
) -> "Result":
    """Compute one standard workbook. Bad input gives the verdict "error", not an exception."""
    from ter_xl.commands import run as command

    return command.run(_job("run", path, output_dir, save, pdf, docx, letterhead=letterhead))


def convert(
    path: _PathLike | Iterable[_PathLike],
    output_dir: _PathLike | None = None,
    *,
    into: _PathLike | None = None,
    mapping: _PathLike | None = None,
    show: bool = False,
    pdf: bool = False,
    docx: bool = False,
    letterhead: _PathLike | None = None,
    save: bool = True,
) -> "Result":
    """Turn one file in a lab's own layout into a standard workbook, and compute it.

    With `into`, `path` may be several files and folders, which are gathered into that device's workbook.
    `show` also saves how each file was read.
    """
    from ter_xl.commands import convert as command
    from ter_xl.commands import gather

    if into is not None:
        sources = [path] if isinstance(path, str | os.PathLike) else path
        job = _job("run", into, output_dir, save, pdf, docx, mapping, letterhead)
        return gather.gather(replace(job, show=show, gathered=tuple(map(Path, sources))))
    if not isinstance(path, str | os.PathLike):
        raise TypeError("Several files need `into`, the device's workbook to gather them in.")
    return command.convert(replace(_job("convert", path, output_dir, save, pdf, docx, mapping, letterhead), show=show))


def check(
    path: _PathLike, output_dir: _PathLike | None = None, *, mapping: _PathLike | None = None, show: bool = False
) -> "CheckResult":
    """Recompute the results printed in one file of a lab. Nothing is written, unless `show` saves how it was read."""
    from ter_xl.commands import check as command

    return command.check(replace(_job("check", path, output_dir, show, False, False, mapping), show=show))


def characterize(
    path: _PathLike,
    output_dir: _PathLike | None = None,
    *,
    pdf: bool = False,
    docx: bool = False,
    letterhead: _PathLike | None = None,
    save: bool = True,
) -> "Part0Result":
    """Compute the power limits of one Part 0 workbook."""
    from ter_xl.commands import characterize as command

    return command.characterize(_job("characterize", path, output_dir, save, pdf, docx, letterhead=letterhead))


def compare(
    old: _PathLike, new: _PathLike, output_dir: _PathLike | None = None, *, save: bool = True
) -> "CompareResult":
    """Find what changed between two revisions of a standard workbook, and write NEW_changes.xlsx."""
    from ter_xl.commands import compare as command

    return command.compare(Path(old), Path(new), None if output_dir is None else Path(output_dir), save)


def _job(
    command: str,
    path: _PathLike,
    folder: _PathLike | None,
    save: bool,
    pdf: bool,
    docx: bool,
    mapping: _PathLike | None = None,
    letterhead: _PathLike | None = None,
) -> "Job":
    from ter_xl.commands import paths, publish

    output = paths.outputs([Path(path)], paths.KINDS[command], None if folder is None else Path(folder))[0]
    job = publish.Job(Path(path), output, pdf, docx, None if mapping is None else Path(mapping))
    job = replace(job, letterhead=None if letterhead is None else Path(letterhead))
    return job if save else replace(job, output=None, unsaved=output)


def __getattr__(name: str) -> Any:
    # The result classes need pandas, which --help and --version must not wait for.
    if name == "CompareResult":
        from ter_xl.commands.compare import CompareResult

        return CompareResult
    if name in __all__:
        from ter_xl.commands import results

        return getattr(results, name)
    raise AttributeError(f"module 'ter_xl' has no attribute {name!r}")

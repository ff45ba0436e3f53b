"""The files that were written from a workbook, and whether they are from its present inputs."""

import io
import threading
import zipfile
import zlib
from contextlib import suppress
from functools import lru_cache
from pathlib import Path, PurePath
from typing import NamedTuple

from ter_xl import disk
from ter_xl.app.folder import Folder, Stamp
from ter_xl.app.view import LAB, PART0, READING_ENDING, TER, View
from ter_xl.commands import paths
from ter_xl.report.exhibit.fingerprint import has_fingerprint

COMMANDS = {TER: "run", PART0: "characterize"}
# The Summary prints the fingerprint. Its text is in the first sheet, or with all other texts once Excel saved it.
_SUMMARY_PARTS = ("xl/worksheets/sheet1.xml", "xl/sharedStrings.xml")
_MOST_PART_BYTES = 50_000_000
# PDFium must not be entered by two threads.
_PDFIUM = threading.Lock()


class Written(NamedTuple):
    name: str
    modified_ns: int
    caution: str


@lru_cache(maxsize=4096)
def output_name(name: str, command: str) -> str:
    return paths.outputs([Path(name)], paths.KINDS[command], None)[0].name


def written_from(folder: Folder, name: str, view: View, names: list[str]) -> list[Written]:
    """The outputs that were written from a file.

    A results workbook is among its own, since its sheets of results do not follow an edit of its inputs.
    """
    if view.kind == LAB:
        return _readings(folder, name, names)
    if view.kind not in COMMANDS:
        return []
    workbook = output_name(name, COMMANDS[view.kind])
    exhibits = [str(PurePath(workbook).with_suffix(suffix)) for suffix in (".pdf", ".docx")]
    ours = [own for own in (workbook, *exhibits) if own in names and (own == workbook or folder.is_by_product(own))]
    stamps = {own: folder.stamp(own) for own in ours}
    return [
        Written(own, saved.modified_ns, _caution(folder.path / own, saved, view.fingerprint))
        for own, saved in stamps.items()
        if saved
    ]


def _caution(path: Path, saved: Stamp, fingerprint: str) -> str:
    if saved.is_online_only:
        return "Online only, and may be out of date"
    try:
        if fingerprint and _has_fingerprint(path, saved, fingerprint):
            return ""
    except OSError:
        return "Locked, and may be out of date"
    # The page and the exhibits need no fresh workbook, which is likely to be open in Excel.
    return "Its sheets of results are out of date" if path.suffix == ".xlsx" else "Out of date: write it again"


def _readings(folder: Folder, name: str, names: list[str]) -> list[Written]:
    """The reading workbook and the marked PDF of a file. They hold no fingerprint, so their dates must tell."""
    found, source_saved, stem = [], folder.stamp(name), PurePath(name).stem
    for own in (stem + READING_ENDING, f"{stem}_checked.pdf"):
        if own in names and folder.is_by_product(own) and source_saved and (saved := folder.stamp(own)):
            is_older = saved.modified_ns < source_saved.modified_ns
            found.append(Written(own, saved.modified_ns, "Older than the file" if is_older else ""))
    return found


@lru_cache(maxsize=256)
def _has_fingerprint(path: Path, saved: Stamp, fingerprint: str) -> bool:
    """Whether an output holds this fingerprint.

    `saved` only renews the cache. Raises OSError if the file cannot be opened.
    """
    if path.suffix != ".xlsx":
        with _PDFIUM:
            return has_fingerprint(path, fingerprint)
    content = io.BytesIO(disk.read_whole(path))
    with suppress(EOFError, RuntimeError, zipfile.BadZipFile, zlib.error), zipfile.ZipFile(content) as archive:
        for part in set(_SUMMARY_PARTS).intersection(archive.namelist()):
            with archive.open(part) as stream:
                if fingerprint.encode() in stream.read(_MOST_PART_BYTES):
                    return True
    return False

"""Tells the files that ter-xl wrote from the user's own files of like names. The content decides."""

import io
import re
import zipfile
import zlib
from pathlib import Path
from typing import NamedTuple

from ter_xl import disk, sizes

LETTERHEAD = "letterhead.docx"
_MOST_PART_BYTES = 5_000_000
_HIDDEN_SHEET = b'name="ter-xl record"'


class _Sign(NamedTuple):
    """What a file of such a name holds if it is ours. Each outlasts a save in Office."""

    name: str
    # The part of the zip archive that holds the text; empty for a PDF.
    part: str
    text: bytes


_RESULTS = _Sign(r".*_(TER|Part0)\.xlsx", "xl/workbook.xml", _HIDDEN_SHEET)
_BY_PRODUCTS = (
    _Sign(r".*_(TER|Part0)\.pdf", "", b"ter-xl-seal"),
    _Sign(r".*_(TER|Part0)\.docx", "docProps/core.xml", b"ter-xl-seal"),
    _Sign(r".*_checked\.pdf", "", b"ter-xl"),
    _Sign(r".*_reading\.xlsx", "xl/workbook.xml", b'name="list_kinds"'),
    _Sign(r".*_changes\.xlsx|TER_index\.xlsx", "xl/workbook.xml", _HIDDEN_SHEET),
)
# The letterhead, lock files, hidden files, backups, and what was saved beside a locked file. These may hold anything.
_BY_NAME_ALONE = re.compile(r"letterhead\.docx|~\$.*|\..*|.*\.(backup|new)-\d+\.\w+", re.IGNORECASE)


def is_by_product(path: Path) -> bool:
    """Whether it is no input: an exhibit, its letterhead, a report on another file, an index or a backup."""
    return bool(_BY_NAME_ALONE.fullmatch(path.name)) or any(_has(path, sign) for sign in _BY_PRODUCTS)


def is_results(path: Path) -> bool:
    """Whether it is a results workbook, which is an input too."""
    return _has(path, _RESULTS)


def _has(path: Path, sign: _Sign) -> bool:
    """Whether a file's content shows this sign.

    Where the content cannot be seen, the name is all that there is to go by.
    """
    if not re.fullmatch(sign.name, path.name, re.IGNORECASE):
        return False
    try:
        status = path.stat()
        if disk.is_online_only(status) or status.st_size > sizes.UNPACKED_BYTES:
            return True
        content = disk.read_whole(path)
        if not sign.part:
            return sign.text in content or b"%PDF-" not in content[:1024]
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return sign.part in archive.namelist() and sign.text in archive.open(sign.part).read(_MOST_PART_BYTES)
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error):
        return True

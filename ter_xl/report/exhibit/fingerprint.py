"""Finds the inputs' fingerprint in an exhibit, which another program may have saved again."""

import io
import re
import zipfile
import zlib
from pathlib import Path

from ter_xl.disk import read_whole

# Our keywords hold it, and so does the last line, which outlasts the removal of personal information.
_WORD_PARTS = ("docProps/core.xml", "word/document.xml")
_MOST_BYTES = 200_000_000
# A signature page may follow the last line.
_LAST_PAGES = 3


def has_fingerprint(path: Path, fingerprint: str) -> bool:
    """Whether an exhibit holds this fingerprint. Raises OSError if the file cannot be opened."""
    content = read_whole(path)
    if fingerprint.encode() in content:
        return True
    return _in_pdf(content, fingerprint) if path.suffix == ".pdf" else _in_word(content, fingerprint.encode())


def _in_word(content: bytes, fingerprint: bytes) -> bool:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            for name in filter(archive.namelist().__contains__, _WORD_PARTS):
                with archive.open(name) as stream:
                    # Word cuts a word into runs where its spelling check stops.
                    if fingerprint in re.sub(rb"<[^>]*>", b"", stream.read(_MOST_BYTES)):
                        return True
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        pass
    return False


def _in_pdf(content: bytes, fingerprint: str) -> bool:
    import pypdfium2

    try:
        with pypdfium2.PdfDocument(content) as document:
            last = range(len(document))[-_LAST_PAGES:]
            texts = [document[number].get_textpage().get_text_range() for number in last]
            return fingerprint in "".join([document.get_metadata_value("Keywords"), *texts])
    except pypdfium2.PdfiumError:
        return False

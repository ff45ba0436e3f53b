"""A table that is pasted from Excel as a picture is often a metafile, which keeps its text."""

import struct
from collections.abc import Iterator

from ter_xl.documents.columns import is_decimal, is_evenly_spaced

_WMF_MARK = b"\xd7\xcd\xc6\x9a"
_EMF_TEXT, _WMF_TEXT = 84, 0x0A32


def is_table_of_numbers(content: bytes) -> bool:
    """Whether the file of a picture is a metafile with rows of numbers."""
    try:
        if content[40:44] == b" EMF":
            return _has_rows(list(_emf_texts(content)))
        return content.startswith(_WMF_MARK) and _has_rows(list(_wmf_texts(content)))
    except struct.error:
        return False


def _emf_texts(content: bytes) -> Iterator[tuple[int, str]]:
    at = 0
    while at + 8 <= len(content):
        kind, size = struct.unpack_from("<II", content, at)
        if kind == _EMF_TEXT:
            y, count, start = struct.unpack_from("<iII", content, at + 40)
            yield y, content[at + start : at + min(start + 2 * count, size)].decode("utf-16-le", "replace")
        at += max(size, 8)


def _wmf_texts(content: bytes) -> Iterator[tuple[int, str]]:
    at = 40
    while at + 6 <= len(content):
        words, kind = struct.unpack_from("<IH", content, at)
        if kind == _WMF_TEXT:
            y, _, count, options = struct.unpack_from("<hhHH", content, at + 6)
            # These options put a rectangle before the text.
            start = at + (22 if options & 6 else 14)
            yield y, content[start : start + count].decode("latin-1")
        at += 2 * max(words, 3)


def _has_rows(texts: list[tuple[int, str]]) -> bool:
    """Whether numbers stand side by side, other than in the even steps of a chart's axis."""
    rows: dict[int, list[str]] = {}
    for y, text in texts:
        if is_decimal(text.strip()):
            rows.setdefault(y, []).append(text)
    several = [row for row in rows.values() if len(row) > 1]
    return len(several) > 1 or any(not is_evenly_spaced(row) for row in several)

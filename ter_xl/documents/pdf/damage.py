"""Finds pages whose contents are damaged. PDFium, like a viewer, shows what it can of them and says nothing."""

import io
import re
import zlib
from contextlib import closing
from typing import Any

import pypdfium2

DAMAGED = "This page is damaged, and some or all of it was not read. Get the PDF again, or use the Word original."
# The start of a packed stream that is no picture and no font, since those have more entries.
_PACKED = re.compile(
    rb"<<(?:\s*/Length\s+\d+(?:\s+\d+\s+R)?|\s*/Filter\s*\[?\s*/FlateDecode\s*\]?){2}\s*>>\s*stream\r?\n"
)
_MOST_BYTES = 50_000_000
# Some programs end a stream with this, and never close it.
_FLUSHED = b"\x00\x00\xff\xff"


def is_damaged(document: Any, index: int) -> bool:
    saved = io.BytesIO()
    with closing(pypdfium2.PdfDocument.new()) as single:
        single.import_pages(document, [index])
        single.save(saved)
    return has_bad_stream(saved.getvalue())


def has_bad_stream(content: bytes) -> bool:
    starts = [found.end() for found in _PACKED.finditer(content)]
    return not all(_unpacks(content[start : content.find(b"endstream", start)]) for start in starts)


def _unpacks(packed: bytes) -> bool:
    # Without its header and checksum, which some programs get wrong.
    unpacker = zlib.decompressobj(-zlib.MAX_WBITS)
    try:
        unpacker.decompress(packed[2:], _MOST_BYTES)
    except zlib.error:
        return False
    return unpacker.eof or bool(unpacker.unconsumed_tail) or not packed.strip() or _FLUSHED in packed[-10:]

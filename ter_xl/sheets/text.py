"""CSV and TSV, in the encodings and with the separators that Excel writes."""

import codecs
import csv
import io
from pathlib import Path

from ter_xl import sizes
from ter_xl.disk import read_whole
from ter_xl.problems import Code, UnusableError
from ter_xl.sheets.grid import ERRORS, Book, Grid, too_large

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Signs of the field: the code page that yields most of them is taken.
_SIGNS = ("m²", " ± ", *"㎽㎜㎒㎓㎠㎡")


def read_text(path: Path) -> Book:
    text, separator = load(path)
    if text.count("\n") > sizes.ROWS and sum(bool(x.strip(",; \t")) for x in text.splitlines()) > sizes.ROWS:
        raise too_large("The file has", sizes.ROWS, "rows")
    if text.count(separator) > sizes.CELLS:
        raise too_large("The file has", sizes.CELLS, "cells")
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=separator != "\t")
    grid = Grid.of(path.stem, reader)
    for cells in grid.rows.values():
        for cell in cells.values():
            if cell.value in ERRORS:
                cell.value, cell.fault = None, str(cell.value)
    return Book([grid])


def load(path: Path) -> tuple[str, str]:
    """The decoded text of a table, and its separator."""
    if path.stat().st_size > sizes.TEXT_BYTES:
        raise too_large("The file has", sizes.TEXT_BYTES // 10**6, "MB of text")
    text = decode(read_whole(path))
    if "\0" in text:
        message = "This is neither a workbook nor a table of text. Save it from Excel as .xlsx."
        raise UnusableError(Code.FILE_UNREADABLE.at(None, message))
    # Excel's own hint line, which it does not show as a row.
    if text[:4].lower() == "sep=" and text[5:6] in ("\r", "\n") and text[4] not in '"\r\n':
        return text[5:].removeprefix("\r").removeprefix("\n"), text[4]
    return text, _separator(text[:50_000])


def decode(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding)
    sample = content[:2000]
    for encoding, high_bytes in (("utf-16-le", sample[1::2]), ("utf-16-be", sample[::2])):
        if high_bytes.count(0) > len(sample) / 3:
            return content.decode(encoding)
    text = content.decode("utf-8-sig", errors="replace").rstrip("\x1a")
    # One stray byte does not make a file of sound UTF-8 something else.
    if (faults := text.count("\ufffd")) == 0 or (faults == 1 and not text.replace("\ufffd", "").isascii()):
        return text
    # Digits are the same in every code page, so a wrong guess can garble a name but never a number.
    readings = []
    for encoding in ("cp1252", "cp949", "gbk", "cp932", "cp950", "cp850", "mac_roman"):
        try:
            readings.append(content.decode(encoding))
        except UnicodeDecodeError:
            continue
    return max(readings, key=lambda text: sum(map(text.count, _SIGNS)))


def _separator(sample: str) -> str:
    """The separator that splits most lines. A comma comes last, since it is also a decimal mark."""
    split = {}
    for separator in "\t;|,":
        rows = csv.reader(io.StringIO(sample, newline=""), delimiter=separator)
        split[separator] = sum(len(row) > 1 for row in rows)
    return next(separator for separator, lines in split.items() if lines >= 0.7 * max(split.values()))

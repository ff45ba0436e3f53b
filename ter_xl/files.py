"""Opens any supported file. Its content, not its extension, chooses the reader."""

import io
import warnings
import zipfile
from collections.abc import Callable
from pathlib import Path

from ter_xl import sizes
from ter_xl.disk import read_whole
from ter_xl.problems import Code, UnusableError
from ter_xl.sheets.grid import Book, too_large

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")
TEXT_SUFFIXES = (".csv", ".tsv")
DOCUMENT_SUFFIXES = (".docx", ".docm", ".pdf")
_ZIP = b"PK\x03\x04"
_OLE = b"\xd0\xcf\x11\xe0"


def open_book(path: Path, row_limited: Callable[[str], bool] = lambda name: True) -> Book:
    """Read a file. `row_limited` says which sheets the row limit applies to."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            book = _read(path, row_limited)
    except (UnusableError, MemoryError):
        raise
    except FileNotFoundError:
        raise _unreadable("There is no such file. Check the name and the folder.") from None
    except PermissionError:
        raise _unreadable("The file cannot be opened. Close it in Excel, or check your rights to it.") from None
    # The libraries raise anything at all on a damaged file.
    except Exception as error:
        raise _unreadable(
            f"The file is damaged ({str(error)[:120] or type(error).__name__}). "
            "Open it in the program that made it, and save it again."
        ) from None
    for grid in book.grids:
        if len(grid.rows) > sizes.ROWS and row_limited(grid.name) and len(grid.filled) > sizes.ROWS:
            raise too_large(f"The sheet {grid.name} has", sizes.ROWS, "rows")
    return book


def _read(path: Path, row_limited: Callable[[str], bool]) -> Book:
    if path.stat().st_size > sizes.UNPACKED_BYTES:
        raise too_large("The file has", sizes.UNPACKED_BYTES // 10**6, "MB")
    content = read_whole(path)
    if not content:
        raise _unreadable("The file is empty. Save it again.")
    if content.startswith(_ZIP):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return _read_package(content, archive, row_limited)
    if content.startswith(_OLE):
        return _read_compound(content, path.suffix.lower())
    if b"%PDF-" in content[:1024]:
        from ter_xl.documents.pdf import read_pdf

        return read_pdf(content)
    if path.suffix.lower() in (*WORKBOOK_SUFFIXES, *DOCUMENT_SUFFIXES):
        wanted = path.suffix if path.suffix.lower() in DOCUMENT_SUFFIXES else ".xlsx"
        raise _unreadable(
            f"This is not a real {path.suffix} file, whatever its name says. Open it and save it as {wanted}."
        )
    from ter_xl.sheets.text import read_text

    return read_text(path)


def _read_package(content: bytes, archive: zipfile.ZipFile, row_limited: Callable[[str], bool]) -> Book:
    if sum(member.file_size for member in archive.infolist()) > sizes.UNPACKED_BYTES:
        raise too_large("Unpacked, the file has", sizes.UNPACKED_BYTES // 10**6, "MB")
    members = set(archive.namelist())
    if "xl/workbook.bin" in members:
        from ter_xl.sheets.xlsb import read_xlsb

        return read_xlsb(content, archive)
    if any(name.startswith("word/") for name in members):
        from ter_xl.documents.word import read_word

        return read_word(archive, _open_embedded)
    if "content.xml" in members:
        from ter_xl.sheets.ods import read_ods

        if b"encryption-data" in archive.read("META-INF/manifest.xml"):
            raise _password()
        return read_ods(archive, row_limited)
    if "encrypted-package" in members:
        raise _password()
    if "[Content_Types].xml" not in members:
        raise _unreadable("This is a zip archive, not a workbook. Unpack it first.")
    from ter_xl.sheets.xlsx import read_xlsx

    return read_xlsx(archive, row_limited)


def _open_embedded(content: bytes) -> Book:
    """A workbook that lies within a Word file."""
    import tempfile

    # The names in a zip archive are not packed. Word files are kept out, since they could nest without end.
    is_workbook = content.startswith(_OLE) or (content.startswith(_ZIP) and b"word/" not in content)
    if not is_workbook:
        raise _unreadable("This is not a workbook.")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "embedded.xlsx"
        path.write_bytes(content)
        return open_book(path)


def _read_compound(content: bytes, suffix: str) -> Book:
    from ter_xl.sheets.xls import read_xls

    if "EncryptedPackage".encode("utf-16-le") in content:
        raise _password()
    if suffix == ".doc":
        raise _unreadable("This is an old Word file. Open it in Word and save it as .docx.")
    try:
        return read_xls(content)
    except Exception as error:
        if "encrypted" in str(error):
            raise _password() from None
        raise


def _unreadable(message: str) -> UnusableError:
    return UnusableError(Code.FILE_UNREADABLE.at(None, message))


def _password() -> UnusableError:
    message = "The file has a password. Open it, and save a copy without the password."
    return UnusableError(Code.FILE_PASSWORD.at(None, message))

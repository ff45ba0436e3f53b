"""Seals a Word file, so that a later run sees whether it was edited."""

import hashlib
import io
import zipfile

_PROPERTIES = "docProps/core.xml"
UNSEALED = b"ter-xl-seal"


def is_untouched(content: bytes) -> bool:
    """Whether a Word file is as ter-xl wrote it."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return _seal(archive) in archive.read(_PROPERTIES)
    except (zipfile.BadZipFile, KeyError):
        return False


def _seal(archive: zipfile.ZipFile) -> bytes:
    members = [(member.filename, member.CRC, member.file_size) for member in archive.infolist()]
    return (
        UNSEALED
        + b"-"
        + hashlib.sha256(repr([m for m in members if m[0] != _PROPERTIES]).encode()).hexdigest().encode()
    )


def sealed(stream: io.BytesIO) -> bytes:
    """Packed again with fixed dates, so that the same input gives the same bytes."""
    result = io.BytesIO()
    with zipfile.ZipFile(stream) as archive, zipfile.ZipFile(result, "w") as copy:
        for name in archive.namelist():
            content = archive.read(name)
            if name == _PROPERTIES:
                copy.writestr(zipfile.ZipInfo(name), content.replace(UNSEALED, _seal(archive)))
            else:
                copy.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return result.getvalue()

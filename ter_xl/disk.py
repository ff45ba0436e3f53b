"""Reads the user's files without getting in the way of Excel or a cloud drive."""

import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

# Windows' own numbers.
_GENERIC_READ, _OPEN_EXISTING = 0x80000000, 3
_SHARE_READ, _SHARE_WRITE, _SHARE_DELETE = 1, 2, 4
_OFFLINE, _RECALL_ON_OPEN, _RECALL_ON_DATA_ACCESS = 0x1000, 0x40000, 0x400000
# And that of macOS.
_DATALESS = 0x40000000
_FROM_THE_INTERNET = b"[ZoneTransfer]\r\nZoneId=3\r\n"


def read_whole(path: Path) -> bytes:
    """Reads a file at once, and lets go of it."""
    with _open_shared(path) as stream:
        return stream.read()


def _open_shared(path: Path) -> BinaryIO:
    """Python's own open() on Windows refuses the rename by which Excel saves, and fails on a file held for deleting."""
    if sys.platform != "win32":
        return path.open("rb")
    import ctypes
    import msvcrt
    from ctypes import wintypes

    create = ctypes.WinDLL("kernel32", use_last_error=True).CreateFileW
    number, pointer = wintypes.DWORD, wintypes.LPVOID
    create.argtypes = wintypes.LPCWSTR, number, number, pointer, number, number, wintypes.HANDLE
    create.restype = wintypes.HANDLE
    sharing = _SHARE_READ | _SHARE_WRITE | _SHARE_DELETE
    handle = create(str(path), _GENERIC_READ, sharing, None, _OPEN_EXISTING, 0, None)
    if handle == wintypes.HANDLE(-1).value:
        raise ctypes.WinError(ctypes.get_last_error())
    return os.fdopen(msvcrt.open_osfhandle(handle, os.O_RDONLY), "rb")


def is_online_only(status: os.stat_result) -> bool:
    """Whether a cloud drive would have to fetch the file before it can be read."""
    on_windows = getattr(status, "st_file_attributes", 0) & (_OFFLINE | _RECALL_ON_OPEN | _RECALL_ON_DATA_ACCESS)
    return bool(on_windows or getattr(status, "st_flags", 0) & _DATALESS)


def is_open_in_office(path: Path) -> bool:
    """Whether Excel or LibreOffice keeps its lock file beside this one. A cloud drive may have no other lock."""
    return any(path.with_name(name).exists() for name in (f"~${path.name}", f".~lock.{path.name}#"))


def mark_as_downloaded(path: Path) -> None:
    """Marks a file so that Office opens it in Protected View. A drive that is not NTFS cannot hold the mark."""
    if sys.platform == "win32":
        with suppress(OSError):
            Path(f"{path}:Zone.Identifier").write_bytes(_FROM_THE_INTERNET)

"""The folder that the page shows. A name from the browser becomes a path only here."""

import math
import os
import re
import secrets
import shutil
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import count
from pathlib import Path
from typing import IO, NamedTuple

from ter_xl import disk
from ter_xl.commands import ours
from ter_xl.files import DOCUMENT_SUFFIXES, TEXT_SUFFIXES, WORKBOOK_SUFFIXES
from ter_xl.problems import listing

SUFFIXES = (*WORKBOOK_SUFFIXES, *TEXT_SUFFIXES, *DOCUMENT_SUFFIXES)
# Lock files, half-saved files and hidden files.
_HIDDEN_PREFIXES = ("~$", ".")
# Windows' rules, which are the strictest, hold on every system.
_FORBIDDEN = re.compile(r'[<>:"/\\|?*\x00-\x1f]|^(con|prn|aux|nul|com\d|lpt\d) *(\.|$)', re.IGNORECASE)
_LONGEST_NAME_BYTES = 200
# The watcher and the folder's own date tell of nearly every change. In case both miss one, it is listed this often.
_RELIST_S = 60.0


class RefusedError(Exception):
    """A request that cannot be met. The text is for the user."""


class Stamp(NamedTuple):
    """Changes whenever a file is saved."""

    modified_ns: int
    changed_ns: int
    size: int
    is_online_only: bool


def _stamp(path: Path) -> Stamp | None:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return Stamp(status.st_mtime_ns, status.st_ctime_ns, status.st_size, disk.is_online_only(status))


def numbered(stem: str) -> Iterator[str]:
    """'lab', 'lab (2)', 'lab (3)' and so on."""
    yield stem
    yield from (f"{stem} ({number})" for number in count(2))


class Folder:
    """It answers from memory, and goes to the disk only when something has changed."""

    def __init__(self, path: Path) -> None:
        self.path = path.resolve()
        # Why it cannot be listed, if it cannot.
        self.fault = ""
        self._names: list[str] = []
        self._stamps: dict[str, Stamp | None] = {}
        self._own_stamp: Stamp | None = None
        self._listed_at_s = -math.inf
        self._lock = threading.RLock()

    def names(self) -> list[str]:
        """The names of the files that ter-xl can read."""
        with self._lock:
            own_stamp = _stamp(self.path)
            if own_stamp != self._own_stamp or self.fault or time.monotonic() - self._listed_at_s > _RELIST_S:
                self._own_stamp, self._listed_at_s = own_stamp, time.monotonic()
                self._list()
            return self._names

    def _list(self) -> None:
        self._stamps, self.fault = {}, ""
        try:
            with os.scandir(self.path) as entries:
                self._names = sorted((entry.name for entry in entries if self._belongs(entry)), key=natural_order)
        except OSError as error:
            self._names, self.fault = [], error.strerror or type(error).__name__

    def note_change(self) -> None:
        self._listed_at_s = -math.inf

    def stamp(self, name: str) -> Stamp | None:
        """A file's stamp when it was last looked at, or None if there is no such file."""
        with self._lock:
            if name not in self._stamps:
                self._stamps[name] = _stamp(self.path / name)
            return self._stamps[name]

    def look_again(self, names: Iterable[str]) -> None:
        with self._lock:
            self._stamps |= {name: _stamp(self.path / name) for name in names}

    def is_by_product(self, name: str) -> bool:
        return _is_by_product(self.path, name, self.stamp(name))

    def file(self, name: str) -> Path:
        """The path of a listed file.

        The name is looked up in the listing, so that no spelling of a path can lead elsewhere.
        """
        self.note_change()
        if name not in self.names():
            raise RefusedError(f"There is no file {name} in this folder.")
        return self.path / name

    def reading(self, name: str) -> Path | None:
        """The reading workbook of that name, if the folder has it."""
        return self.path / name if name in self.names() and self.is_by_product(name) else None

    def new_file(self, name: str) -> Path:
        if _FORBIDDEN.search(name) or name.startswith(_HIDDEN_PREFIXES) or not name.strip():
            raise RefusedError(
                f'A file cannot be named "{name}". Start with a letter or digit, and leave out < > : " / \\ | ? *'
            )
        if len(name.encode(errors="replace")) > _LONGEST_NAME_BYTES:
            raise RefusedError("That name is too long for a file. Shorten it.")
        if Path(name).suffix.lower() not in SUFFIXES:
            raise RefusedError(f"{name} cannot be read. ter-xl takes {listing(SUFFIXES, len(SUFFIXES))} files.")
        return self.path / name

    def receive(self, name: str, content: IO[bytes]) -> str:
        """Keeps a dropped file, and returns its name here. A file that has the name already is left as it is."""
        wanted = self.new_file(name)
        temporary = self.path / f"~${secrets.token_hex(8)}.tmp"
        try:
            with temporary.open("xb") as stream:
                shutil.copyfileobj(content, stream)
            # A browser does not say where a file came from, so it is taken for a download.
            disk.mark_as_downloaded(temporary)
            paths = map(wanted.with_stem, numbered(wanted.stem))
            return next(path.name for path in paths if self._holds_same(path, temporary) or _claim(path, temporary))
        except OSError as error:
            reason = error.strerror or error
            raise RefusedError(f"{name} cannot be copied into this folder ({reason}). Check your rights.") from None
        finally:
            with suppress(OSError):
                temporary.unlink()

    def _holds_same(self, path: Path, other: Path) -> bool:
        with suppress(OSError):
            is_as_long = path.name in self.names() and path.stat().st_size == other.stat().st_size
            return is_as_long and disk.read_whole(path) == disk.read_whole(other)
        return False

    def _belongs(self, entry: os.DirEntry[str]) -> bool:
        if entry.name.startswith(_HIDDEN_PREFIXES) or not entry.name.lower().endswith(SUFFIXES):
            return False
        # A name in a foreign encoding cannot be sent to the browser and back.
        if re.search("[\ud800-\udfff]", entry.name):
            return False
        with suppress(OSError):
            return entry.is_file() and (not entry.is_symlink() or Path(entry).resolve().is_relative_to(self.path))
        return False


@lru_cache(maxsize=4096)
def _is_by_product(folder: Path, name: str, saved: Stamp | None) -> bool:
    """Whether the file is a by-product of ours. `saved` only renews the cache."""
    return ours.is_by_product(folder / name)


def _claim(path: Path, temporary: Path) -> bool:
    """Moves the file to this name unless that is taken, and says whether it did.

    Creating the file first makes sure of its name, even against another program.
    """
    if path.is_dir():
        return False
    try:
        path.touch(exist_ok=False)
    except FileExistsError:
        return False
    temporary.replace(path)
    return True


@lru_cache(maxsize=4096)
def natural_order(name: str) -> str:
    """A sort key for names as people count: rev 9 before rev 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), name.casefold())

"""Saves a file so that nothing is lost and no half-written file has a real name."""

import errno
import os
import time
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import TypeVar

from ter_xl.disk import is_open_in_office, read_whole
from ter_xl.problems import Code, Problem, UnusableError, listing

# Names what an existing file holds that its replacement will not.
Losses = Callable[[Path], list[str]]
_Result = TypeVar("_Result")

# A virus scanner or a sync client holds each new file for a moment. Together, about two seconds.
_PAUSES_S = (0.05, 0.1, 0.2, 0.35, 0.5, 0.8)
# Windows' own error numbers, and its longest path.
_SHARING_VIOLATIONS, _NAME_TOO_LONG, _LONGEST_PATH = (32, 33), 206, 259
_HELD = "Another program, such as a virus scanner or a sync client, is holding it. Run again in a moment"


class _HeldError(OSError):
    """A file that was just written cannot be renamed."""


def save(path: Path, content: bytes, losses: Losses, problems: list[Problem]) -> Path:
    """Returns where the content went: another name if `path` is locked."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if holds(path, content):
            return path
        lost = losses(path) if path.is_file() else []
        temporary = _write_temporary(path, content)
        try:
            return _move(temporary, path, lost, problems)
        finally:
            _remove(temporary)
    except OSError as error:
        message = f"{path} cannot be saved ({error.strerror or error}). {_remedy(error)}"
        raise UnusableError(Code.CANNOT_WRITE.at(None, f"{message}, or choose another folder with -o.")) from None


def save_unless_open(path: Path, content: bytes, losses: Losses, problems: list[Problem]) -> list[Path]:
    """Leaves a file that is open in its program as it is, and says nothing. Returns the path if it was saved."""
    if path.is_file() and is_open_in_office(path):
        return []
    remarks: list[Problem] = []
    saved = save(path, content, losses, remarks)
    if saved != path:
        _remove(saved)
        return []
    problems += remarks
    return [path]


def save_new(path: Path, content: bytes) -> None:
    """Raises FileExistsError rather than overwrite."""
    if path.exists():
        raise FileExistsError(f"{path} exists already, and is never overwritten. Choose another name.")
    save(path, content, lambda _: ["what was saved meanwhile"], [])


def holds(path: Path, content: bytes) -> bool:
    with suppress(OSError):
        return path.stat().st_size == len(content) and read_whole(path) == content
    return False


def _patiently(action: Callable[[], _Result]) -> _Result:
    for pause_s in _PAUSES_S:
        with suppress(PermissionError):
            return action()
        time.sleep(pause_s)
    return action()


def _move(temporary: Path, path: Path, lost: list[str], problems: list[Problem]) -> Path:
    backup = None
    try:
        if lost:
            backup = _back_up(path)
        _patiently(lambda: temporary.replace(path))
    except PermissionError as error:
        if backup:
            _remove(backup)
        if not path.is_file():
            raise error if path.is_dir() else _HeldError(error.strerror) from None
        other = _give_free_name(temporary, path, "new")
        message = (
            f"{path.name} is open or read-only, so it still holds the old results. The new ones are in "
            f"{other.name}. Close it in {'Excel' if path.suffix == '.xlsx' else 'its program'} and run again."
        )
        problems.append(Code.OUTPUT_LOCKED.at(None, message))
        return other
    if backup:
        message = (
            f"The former {path.name} is kept as a backup, {backup.name}. It holds {listing(lost, 12)}, "
            "which the new one does not."
        )
        problems.append(Code.BACKUP.at(None, message))
    return path


def _back_up(path: Path) -> Path:
    copy = _write_temporary(path.with_stem(f"backup {path.stem}"), _patiently(lambda: read_whole(path)))
    try:
        return _give_free_name(copy, path, "backup")
    finally:
        _remove(copy)


def _give_free_name(temporary: Path, path: Path, kind: str) -> Path:
    names = (path.with_name(f"{path.stem}.{kind}-{number}{path.suffix}") for number in count(1))
    free = next(name for name in names if not name.exists())
    try:
        _patiently(lambda: temporary.replace(free))
    except PermissionError as error:
        raise _HeldError(error.strerror) from None
    return free


def _write_temporary(path: Path, content: bytes) -> Path:
    temporary = path.with_name(f"~${path.stem[:80]}.{os.getpid()}.tmp")
    try:
        with temporary.open("wb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
    except BaseException:
        _remove(temporary)
        raise
    return temporary


def _remove(path: Path) -> None:
    """Removes a file if it can. One that is left behind must not hide what became of the real one."""
    with suppress(OSError):
        if path.exists():
            _patiently(path.unlink)


def _remedy(error: OSError) -> str:
    windows_code = getattr(error, "winerror", None)
    # Windows reports a path that is too long as one that does not exist.
    beyond_windows = isinstance(error, FileNotFoundError) and len(str(error.filename)) > _LONGEST_PATH
    if isinstance(error, _HeldError) or windows_code in _SHARING_VIOLATIONS:
        return _HELD
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return "Free some space"
    if error.errno == errno.ENAMETOOLONG or windows_code == _NAME_TOO_LONG or beyond_windows:
        return "The path is too long. Shorten the file's name"
    if isinstance(error, FileExistsError | NotADirectoryError | IsADirectoryError):
        return "A file has the name of its folder, or a folder has its name. Rename that"
    if isinstance(error, PermissionError) or error.errno == errno.EROFS:
        return "The folder is read-only or protected. Ask for the right to write there"
    return "Check that the drive is connected and the folder's name is valid"

"""Saves a file so that nothing is lost and no half-written file has a real name."""

import os
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from pathlib import Path

from ter_xl.problems import Code, Problem, UnusableError, listing

# Names what an existing file holds that its replacement will not.
Losses = Callable[[Path], list[str]]


def save(path: Path, content: bytes, losses: Losses, problems: list[Problem]) -> Path:
    """Returns where the content went: another name if `path` is locked."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.is_file() and path.stat().st_size == len(content) and _holds(path, content):
            return path
        lost = losses(path) if path.is_file() else []
        temporary = _write_temporary(path, content)
        try:
            return _move(temporary, path, lost, problems)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise UnusableError(_cannot_write(path, error)) from None


def save_new(path: Path, content: bytes) -> None:
    """Raises FileExistsError rather than overwrite."""
    if path.exists():
        raise FileExistsError(f"{path} exists already, and is never overwritten. Choose another name.")
    save(path, content, lambda _: ["what was saved meanwhile"], [])


def _holds(path: Path, content: bytes) -> bool:
    with suppress(OSError):
        return path.read_bytes() == content
    return False


def _move(temporary: Path, path: Path, lost: list[str], problems: list[Problem]) -> Path:
    backup = None
    try:
        if lost:
            backup = _free_name(path, "backup")
            _write_temporary(backup, path.read_bytes()).replace(backup)
        temporary.replace(path)
    except PermissionError:
        if backup:
            backup.unlink(missing_ok=True)
        other = temporary.replace(_free_name(path, "new"))
        message = (
            f"{path.name} is open or read-only, so it still holds the old results. The new ones are in "
            f"{other.name}. Close it in {'Excel' if path.suffix == '.xlsx' else 'its program'} and run again."
        )
        problems.append(Code.OUTPUT_LOCKED.at(None, message))
        return other
    if backup:
        message = (
            f"The former {path.name} is kept as a backup, {backup.name}. It holds {listing(lost, 4)}, "
            "which the new one does not."
        )
        problems.append(Code.BACKUP.at(None, message))
    return path


def _write_temporary(path: Path, content: bytes) -> Path:
    temporary = path.with_name(f"~${path.stem[:80]}.{os.getpid()}.tmp")
    try:
        with temporary.open("wb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
    except BaseException:
        with suppress(OSError):
            temporary.unlink()
        raise
    return temporary


def _free_name(path: Path, kind: str) -> Path:
    names = (path.with_name(f"{path.stem}.{kind}-{number}{path.suffix}") for number in count(1))
    return next(name for name in names if not name.exists())


def _cannot_write(path: Path, error: OSError) -> Problem:
    reason = error.strerror or str(error)
    return Code.CANNOT_WRITE.at(
        None, f"{path} cannot be saved ({reason}). Free some space, or choose another folder with -o."
    )

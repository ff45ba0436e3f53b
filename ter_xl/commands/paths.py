"""Which files a command is to take, and where the output of each goes."""

import glob
import re
from collections import Counter
from collections.abc import Sequence
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from ter_xl.commands.ours import is_by_product, is_results
from ter_xl.files import DOCUMENT_SUFFIXES, TEXT_SUFFIXES, WORKBOOK_SUFFIXES

INDEX_NAME = "TER_index.xlsx"
_ENDINGS = ("_TER", "_Part0")


class Kind(NamedTuple):
    """What a command reads, and how its output is named."""

    suffixes: tuple[str, ...]
    ending: str
    # Whether its output is also a valid input.
    refreshes: bool


_ANY = (*WORKBOOK_SUFFIXES, *TEXT_SUFFIXES, *DOCUMENT_SUFFIXES)
KINDS = {
    "run": Kind(WORKBOOK_SUFFIXES, "_TER", True),
    "characterize": Kind(WORKBOOK_SUFFIXES, "_Part0", True),
    "convert": Kind(_ANY, "_TER", False),
    "check": Kind(_ANY, "_TER", False),
}


class Selection(NamedTuple):
    files: list[Path]
    # Folders and wildcards that gave nothing.
    fruitless: list[Path]
    skipped: list[Path]
    # Whether a folder or wildcard was named.
    searched: bool


def select(arguments: Sequence[str], kind: Kind, folder: Path | None) -> Selection:
    files: dict[Path, Path] = {}
    fruitless = []
    searched = False
    for argument in arguments:
        # cmd.exe turns "C:\folder\" into C:\folder"
        path = Path(argument.rstrip('"'))
        found = [path]
        if path.is_dir() or (not path.exists() and re.search(r"[*?]", argument)):
            searched = True
            found = _search(path, kind)
            fruitless += [] if found else [path]
        for file in found:
            files.setdefault(file.resolve(), file)
    skipped = _not_to_take(files, kind, folder)
    return Selection([file for file in files.values() if file not in skipped], fruitless, skipped, searched)


def _not_to_take(files: dict[Path, Path], kind: Kind, folder: Path | None) -> list[Path]:
    """The outputs of files that are taken too, and our by-products. `files` goes by the resolved paths."""
    sources = [file for file in files.values() if not file.stem.endswith(_ENDINGS)]
    made = {path.resolve() for path in (*outputs(sources, kind, None), *outputs(sources, kind, folder))}
    skipped = [file for real, file in files.items() if kind.refreshes and real in made]
    if len(files) > 1:
        skipped += filter(is_by_product, files.values())
    return skipped


def outputs(files: Sequence[Path], kind: Kind, folder: Path | None) -> list[Path]:
    """The output of each file. Those that would be the same get the file's folder, its extension or a number."""

    def named(file: Path, mark: str = "") -> Path:
        stem = file.stem.removesuffix(kind.ending) if kind.refreshes else file.stem
        return (folder or file.parent) / f"{stem}{f' ({mark})' if mark else ''}{kind.ending}.xlsx"

    def identity(path: Path) -> str:
        return str(path.resolve()).casefold()

    uses = Counter(identity(named(file)) for file in files)
    taken = {name for name, count in uses.items() if count == 1}
    chosen = []
    for file in files:
        path = named(file)
        if uses[identity(path)] > 1:
            rivals = [other for other in files if identity(named(other)) == identity(path)]
            marks = [file.resolve().parent.name] if len({other.resolve().parent for other in rivals}) > 1 else []
            marks += [file.suffix[1:]] if len({other.suffix for other in rivals}) > 1 else []
            path, number = named(file, " ".join(marks)), 1
            while identity(path) in taken:
                number += 1
                path = named(file, " ".join([*marks, str(number)]))
            taken.add(identity(path))
        chosen.append(path)
    return chosen


def _search(path: Path, kind: Kind) -> list[Path]:
    if path.is_dir():
        found = list(path.iterdir())
    else:
        # Brackets are common in file names, and are no wildcard on Windows.
        matches = map(Path, glob.glob(str(path).replace("[", "[[]"), recursive=True))  # noqa: PTH207
        found = list(chain.from_iterable(match.iterdir() if match.is_dir() else [match] for match in matches))
    wanted = {
        file for file in found if file.suffix.lower() in kind.suffixes and file.is_file() and not is_by_product(file)
    }
    asked = not path.is_dir() and any(ending in path.name for ending in _ENDINGS)
    return sorted(f for f in wanted if asked or not is_results(f) or (kind.refreshes and f.stem.endswith(kind.ending)))


def same_file(first: Path, second: Path) -> bool:
    """Whether two paths are one file. It goes by name, since on WebDAV and Google Drive all files have one inode."""
    if not (first.exists() and second.exists()):
        return False
    first, second = first.resolve(), second.resolve()
    # Whether case tells names apart depends on the drive.
    return first == second or (str(first).casefold() == str(second).casefold() and first.samefile(second))

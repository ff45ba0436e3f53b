"""Bars for the files of a batch and the pages of a long file. They go to a terminal only, and leave nothing behind."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from ter_xl.documents import progress

if TYPE_CHECKING:
    from rich.progress import Progress, TaskID

# Fewer pages are read before a bar could be.
LONG_PAGES = 20


@contextmanager
def shown(files_done: int = 0, files: int = 1) -> Iterator[None]:
    """While one file is worked on. Nothing else may be printed meanwhile."""
    if not sys.stderr.isatty():
        yield
        return
    bars = _Bars()
    try:
        if files > 1:
            bars.update("Files", files_done, files)
        with progress.reported_to(bars.pages):
            yield
    finally:
        bars.close()


class _Bars:
    def __init__(self) -> None:
        self._display: Progress | None = None
        self._bars: dict[str, TaskID] = {}

    def pages(self, done: int, total: int) -> None:
        if total >= LONG_PAGES:
            self.update("Pages", done, total)

    def update(self, name: str, done: int, total: int) -> None:
        display = self._display = self._display or _started()
        if name not in self._bars:
            self._bars[name] = display.add_task(name, total=total, completed=done)
        display.update(self._bars[name], total=total, completed=done)

    def close(self) -> None:
        if self._display:
            self._display.stop()


def _started() -> "Progress":
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress

    columns = "{task.description}", BarColumn(), MofNCompleteColumn()
    display = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
    display.start()
    return display

"""A process that works for the page: a long file then holds up nothing else, and can be stopped at any time."""

import gc
import importlib
import signal
import threading
from collections.abc import Callable
from contextlib import suppress
from multiprocessing import get_context
from multiprocessing.process import BaseProcess
from typing import Any, NamedTuple, TypeVar

from ter_xl.commands import batch
from ter_xl.documents import progress

Returned = TypeVar("Returned")
_POLL_S = 0.1


class Progress(NamedTuple):
    words: str
    # From 0 to 1, where it is known.
    share: float | None = None


class StoppedError(Exception):
    """The work was no longer wanted."""


class DiedError(Exception):
    """The process ended in the middle of its work."""


class Worker:
    """One thread calls it; any may close it."""

    def __init__(self) -> None:
        self.progress: Progress | None = None
        self._process: BaseProcess | None = None
        self._pipe: Any = None
        self._closed = False
        self._lock = threading.Lock()

    def start(self) -> None:
        """Ahead of the first call, this spares the wait for pandas to load."""
        with self._lock:
            if self._closed:
                raise StoppedError
            if self._process is None or not self._process.is_alive():
                # Spawned on every system, as it must be on Windows.
                context = get_context("spawn")
                self._pipe, far_end = context.Pipe()
                self._process = context.Process(target=_serve, args=(far_end,))
                self._process.start()
                far_end.close()

    def call(self, work: Callable[[], Returned], wanted: Callable[[], bool]) -> Returned:
        """Does the work in the worker's process.

        `work` must be one that pickle can send, such as a partial. It ends when `wanted` turns false.
        """
        self.start()
        try:
            self._pipe.send(work)
            while wanted():
                if self._pipe.poll(_POLL_S):
                    message = self._pipe.recv()
                    if not isinstance(message, Progress):
                        returned: Returned = message
                        return returned
                    self.progress = message
        except (EOFError, OSError):
            self._kill()
            raise (StoppedError if self._closed else DiedError) from None
        finally:
            self.progress = None
        self._kill()
        raise StoppedError

    def close(self) -> None:
        self._closed = True
        self._kill()

    def _kill(self) -> None:
        with self._lock:
            if self._process:
                self._process.kill()
                self._process.join()
                self._process = None


def _serve(pipe: Any) -> None:
    """Ends when the server closes the pipe, or dies. Ctrl-C is the server's business."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    batch.tune_process()
    importlib.import_module("ter_xl.app.looks")
    gc.freeze()

    def tell(done: int, pages: int) -> None:
        words = f"Page {done:,} of {pages:,}" if done < pages else "Recomputing its tables"
        pipe.send(Progress(words, done / pages if done < pages else None))

    with suppress(EOFError, ConnectionError), progress.reported_to(tell):
        while True:
            pipe.send(pipe.recv()())
            gc.collect()

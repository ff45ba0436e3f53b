"""Runs a command on many files, on all cores. One bad file, or a worker that dies, does not stop the rest."""

import gc
import importlib
import json
import os
import signal
import threading
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from ter_xl.commands.outcome import Outcome
from ter_xl.problems import Code, Problem

if TYPE_CHECKING:
    from concurrent.futures import Future, ProcessPoolExecutor


class Task(NamedTuple):
    command: str
    source: Path
    output: Path | None
    pdf: bool = False
    docx: bool = False
    mapping: Path | None = None
    as_json: bool = False
    show: bool = False
    # Whether a folder or wildcard gave the source, and passed over its output.
    searched: bool = False
    # The lab's files that are gathered into the source.
    gathered: tuple[Path, ...] = ()
    # Found before the task began, such as a folder with nothing in it.
    problem: Problem | None = None
    exhibit_only: bool = False
    letterhead: Path | None = None


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else min(os.cpu_count() or 1, 60)


def perform(task: Task) -> Outcome:
    """Never raises for a file's sake."""
    from ter_xl.commands.publish import Job

    command: Any = importlib.import_module(f"ter_xl.commands.{task.command}")
    job = Job(**{field.name: getattr(task, field.name) for field in fields(Job) if field.name in task._fields})
    try:
        return _outcome(
            command.failed(job, [task.problem]) if task.problem else getattr(command, task.command)(job), task
        )
    except MemoryError:
        problem = Code.TOO_LARGE.at(None, "The computer ran out of memory. Close other programs, or split the file.")
    except Exception as error:
        if os.environ.get("TER_XL_DEBUG"):
            raise
        message = (
            f"ter-xl failed on this file ({type(error).__name__}: {error}). The file is unchanged. Please report it."
        )
        problem = Code.INTERNAL.at(None, message)
    return _outcome(command.failed(job, [problem]), task)


def _outcome(result: Any, task: Task) -> Outcome:
    outcome: Outcome = result._outcome
    if task.as_json:
        outcome.json = json.dumps(result.to_dict(), allow_nan=False)
    return outcome


def perform_all(tasks: Sequence[Task], workers: int) -> Generator[Outcome, None, None]:
    """The outcomes, in the order of the tasks."""
    if min(workers, len(tasks)) < 2:
        yield from map(_perform_and_tidy if len(tasks) > 1 else perform, tasks)
        return
    waiting = deque(tasks)
    while waiting:
        suspects: deque[Task] = deque()
        yield from _in_pool(waiting, min(workers, len(waiting)), suspects)
        # When a worker dies, all that were under way fail with it. Each gets a process of its own.
        for task in suspects:
            died: deque[Task] = deque()
            yield from _in_pool(deque([task]), 1, died)
            if died:
                message = "The process working on this file died, perhaps for lack of memory. Run it by itself."
                yield perform(task._replace(problem=Code.INTERNAL.at(None, message)))


def _in_pool(waiting: deque[Task], workers: int, unfinished: deque[Task]) -> Iterator[Outcome]:
    from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
    from multiprocessing import get_context

    # Spawned on every system, as they must be on Windows.
    pool = ProcessPoolExecutor(workers, get_context("spawn"), initializer=_start_worker)
    running: deque[tuple[Task, Future[Outcome]]] = deque()
    try:
        while waiting or running:
            # Only a few are queued, so that memory stays flat.
            while waiting and len(running) < 4 * workers:
                running.append((waiting[0], _submit(pool, waiting[0])))
                waiting.popleft()
            outcome = running[0][1].result()
            running.popleft()
            yield outcome
    except BrokenExecutor:
        unfinished.extend([task for task, _ in running] or [waiting.popleft()])
    finally:
        pool.shutdown(cancel_futures=True)


def _submit(pool: "ProcessPoolExecutor", task: Task) -> "Future[Outcome]":
    """A worker starts with Ctrl-C held back, or it would print a traceback while it loads."""
    if not hasattr(signal, "pthread_sigmask"):
        return pool.submit(_perform_and_tidy, task)
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        return pool.submit(_perform_and_tidy, task)
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def tune_process() -> None:
    """Speeds up a process of our own. The arrays are too small for threads, and little garbage is cyclic."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.disable()


def _start_worker() -> None:
    from multiprocessing import parent_process

    def end_with_parent() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    # On Ctrl-C a worker finishes its file, so that nothing is left half done.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()
    tune_process()


def _perform_and_tidy(task: Task) -> Outcome:
    outcome = perform(task)
    gc.collect()
    if not gc.isenabled() and not gc.get_freeze_count():
        gc.freeze()
    return outcome

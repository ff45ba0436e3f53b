"""What the buttons write. Each job is a command's own work; they run one after another."""

import itertools
import queue
import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from ter_xl.app.folder import numbered
from ter_xl.app.news import News
from ter_xl.app.worker import DiedError, Progress, StoppedError, Worker
from ter_xl.app.written import output_name
from ter_xl.commands import batch
from ter_xl.commands.outcome import Outcome
from ter_xl.problems import Code, Problem, UnusableError

_SUCCESS_SHOWN_S = 15.0


@dataclass
class Job:
    number: int
    title: str
    work: Callable[[], Outcome]
    # Whether the page moves on to the workbook that was written.
    leads_on: bool
    # Problems that the page shows anyway.
    known: list[Problem]
    done_at_s: float | None = None
    dismissed: bool = False
    saved: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)

    @property
    def done(self) -> bool:
        return self.done_at_s is not None

    @property
    def needs_attention(self) -> bool:
        return any(problem.severity != "note" for problem in self.problems)

    @property
    def is_shown(self) -> bool:
        """Whether the page shows its notice.

        A plain success leaves the page by itself. Anything else stays until it is closed.
        """
        if self.done_at_s is None or self.needs_attention or not self.saved:
            return not self.dismissed
        return not self.dismissed and time.monotonic() - self.done_at_s < _SUCCESS_SHOWN_S


class Jobs:
    def __init__(self, news: News) -> None:
        self.all: list[Job] = []
        self._news = news
        self._numbers = itertools.count(1)
        self._waiting: queue.SimpleQueue[Job] = queue.SimpleQueue()
        self._running: Job | None = None
        self._worker = Worker()
        self._lock = threading.Lock()
        threading.Thread(target=self._work, daemon=True).start()

    def add(
        self, title: str, work: Callable[[], Outcome], leads_on: bool = False, known: Iterable[Problem] = ()
    ) -> Job:
        job = Job(next(self._numbers), title, work, leads_on, list(known))
        with self._lock:
            self.all = [*(other for other in self.all if other.is_shown), job]
        self._waiting.put(job)
        self._news.tell()
        return job

    def dismiss(self, number: int) -> None:
        """Takes a job off the page, and stops it if it is not done."""
        for job in self.all:
            if job.number == number:
                job.dismissed = True
        self._news.tell()

    def progress(self, job: Job) -> Progress | None:
        return self._worker.progress if job is self._running else Progress("Waiting for its turn")

    def stop(self) -> None:
        self._worker.close()

    def _work(self) -> None:
        while True:
            job = self._running = self._waiting.get()
            if not job.dismissed:
                self._run(job)
            job.done_at_s = time.monotonic()
            self._news.tell()

    def _run(self, job: Job) -> None:
        try:
            outcome = self._worker.call(job.work, lambda: not job.dismissed)
        except StoppedError:
            return
        except DiedError:
            job.problems = [Code.INTERNAL.at(None, "The process died, perhaps for lack of memory. Try again.")]
            return
        job.saved = [path.name for path in outcome.saved]
        # The page marks stale files itself.
        job.problems = [p for p in outcome.problems if p not in job.known and p.code != Code.STALE_OUTPUT.slug]
        if job.leads_on and job.saved:
            # The workbook that the page moves on to lists all that stays with it.
            job.problems = [p for p in job.problems if p.severity == "note" or p.cell is None]


def write(command: str, source: Path, pdf: bool, docx: bool) -> Callable[[], Outcome]:
    output = source.with_name(output_name(source.name, command))
    return partial(batch.perform, batch.Task(command, source, output, pdf, docx, exhibit_only=pdf or docx))


def show(source: Path, mapping: Path | None) -> Callable[[], Outcome]:
    output = source.with_name(output_name(source.name, "check"))
    return partial(batch.perform, batch.Task("check", source, output, mapping=mapping, show=True))


def convert(source: Path, mapping: Path | None) -> Outcome:
    """Under a name that no file has, nor any exhibit that would then seem to belong to it."""
    taken = {path.stem.casefold() for path in source.parent.iterdir()}
    outputs = (source.with_name(output_name(stem + source.suffix, "convert")) for stem in numbered(source.stem))
    output = next(path for path in outputs if path.stem.casefold() not in taken)
    return batch.perform(batch.Task("convert", source, output, mapping=mapping))


def gather(files: list[Path], device: Path) -> Callable[[], Outcome]:
    output = device.with_name(output_name(device.name, "run"))
    return partial(batch.perform, batch.Task("gather", device, output, gathered=tuple(files)))


def changes(old: Path, new: Path) -> Outcome:
    from ter_xl.commands.compare import compare

    return compare(old, new, None)._outcome


def new(path: Path, example: bool, part0: bool, mpe: bool) -> Outcome:
    from ter_xl.commands.new import new as write_new

    try:
        return Outcome(path, "pass", [], [write_new(path, example, part0, mpe)])
    except FileExistsError as error:
        return Outcome(path, "error", [Code.CANNOT_WRITE.at(None, str(error))])
    except UnusableError as error:
        return Outcome(path, "error", error.problems)

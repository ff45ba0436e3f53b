"""Keeps a view of each file current.

A view is kept with the stamps of the files that it was read from, and is given out only while they still
hold. So an old verdict cannot pass for a current one, even if the watcher misses a save.
"""

import math
import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from watchdog import events
from watchdog.observers import Observer

from ter_xl.app.folder import SUFFIXES, Folder, Stamp
from ter_xl.app.news import News
from ter_xl.app.view import Subject, View
from ter_xl.app.worker import DiedError, Progress, StoppedError, Worker
from ter_xl.app.written import output_name
from ter_xl.files import DOCUMENT_SUFFIXES, WORKBOOK_SUFFIXES
from ter_xl.problems import Code

# A file is left alone until it has been still for this long, since it may be half written.
_STILL_S = 0.08
# For this long after a change, a file that is unreadable or absent is taken to be in mid-save.
MID_SAVE_S = 3.0
_RETRY_S, _SLOW_RETRY_S = 0.25, 5.0
# The share of the time that may go into a file that stays unreadable.
_RETRY_SHARE = 0.02
# Network drives lose events, so the folder's date is also looked at this often.
_RESCAN_S = 1.0
# Work that is no longer wanted may go on this long, since a new process would be no quicker.
_PATIENCE_S = 1.0
_KEPT_VIEWS = 8
_SAVING_EVENTS: list[type[events.FileSystemEvent]] = [
    events.FileCreatedEvent,
    events.FileModifiedEvent,
    events.FileMovedEvent,
    events.FileDeletedEvent,
]

Stamps = dict[str, Stamp | None]


@dataclass
class _Known:
    view: View
    stamps: Stamps
    # When these stamps were first read.
    since_s: float
    # An unreadable file may become readable with no change of stamp: when its lock is released.
    retry_at_s: float = math.inf
    in_mid_save: bool = False


class Follower(events.FileSystemEventHandler):
    """Files that a page shows have a worker to themselves; another finds the verdicts of the list."""

    def __init__(self, folder: Folder, news: News, shown: Callable[[], list[Subject]]) -> None:
        self._folder, self._news, self._shown = folder, news, shown
        self._known: dict[Subject, _Known] = {}
        self._reading: dict[Subject, Worker] = {}
        self._workers = Worker(), Worker()
        self._observer = Observer()
        self._stopped = False

    def start(self) -> None:
        self._workers[0].start()
        for worker, with_tabs in zip(self._workers, (True, False), strict=True):
            threading.Thread(target=self._follow, args=(worker, with_tabs), daemon=True).start()
        # Where the system cannot watch this folder, comparing the stamps is enough.
        with suppress(OSError):
            self._observer.schedule(self, str(self._folder.path), event_filter=_SAVING_EVENTS)
            self._observer.start()

    def stop(self) -> None:
        self._stopped = True
        self._observer.stop()
        for worker in self._workers:
            worker.close()

    def on_any_event(self, event: events.FileSystemEvent) -> None:
        if any(os.fsdecode(path).lower().endswith(SUFFIXES) for path in (event.src_path, event.dest_path)):
            self._folder.note_change()
            self._news.tell()

    def current(self, subject: Subject) -> View | None:
        """The view of the files as they are on disk at this moment, if it is ready."""
        known = self._known.get(subject)
        return known.view if known and not known.in_mid_save and self._holds(known.stamps) else None

    def of_this_save(self, name: str) -> View | None:
        """Read from the file as it is now, though a file beside it may have changed. Good for all but its verdict."""
        known = self._known.get(Subject(name))
        is_current = known and not known.in_mid_save and known.stamps[name] == self._folder.stamp(name)
        return known.view if known and is_current else None

    def look_again(self, subject: Subject) -> None:
        """Goes to the disk for the files of this view. All others are taken from the folder's listing."""
        known = self._known.get(subject)
        self._folder.look_again(known.stamps if known else filter(None, subject))

    def latest(self, subject: Subject) -> View | None:
        """Perhaps out of date: good for a file's kind, never for its verdict."""
        known = self._known.get(subject)
        return known.view if known else None

    def is_reading(self, subject: Subject) -> bool:
        return subject in self._reading

    def progress(self, subject: Subject) -> Progress | None:
        worker = self._reading.get(subject)
        return worker.progress if worker else None

    def _holds(self, stamps: Stamps) -> bool:
        return stamps == self._stamps(*stamps)

    def _stamps(self, *names: str) -> Stamps:
        return {name: self._folder.stamp(name) for name in names if name}

    def _follow(self, worker: Worker, with_tabs: bool) -> None:
        while not self._stopped:
            seen = self._news.number
            for subject in self._subjects(with_tabs):
                if self._is_due(subject, with_tabs):
                    with suppress(StoppedError):
                        self._read(subject, worker, with_tabs)
                    # What is shown depends on what was just read.
                    if with_tabs:
                        break
            self._drop_unshown_tabs()
            self._news.wait(seen, _RETRY_S if with_tabs else _RESCAN_S)

    def _subjects(self, with_tabs: bool) -> list[Subject]:
        names, shown = self._folder.names(), self._shown()
        if with_tabs:
            return [subject for subject in shown if all(name in names for name in subject if name)]
        listed = (Subject(name) for name in names if not self.waits_to_be_chosen(name))
        return [subject for subject in listed if subject not in shown and not self._folder.is_by_product(subject.name)]

    def waits_to_be_chosen(self, name: str) -> bool:
        """Whether a file is read only once the user chooses it.

        A report may have a thousand pages, and a cloud drive would have to fetch an online-only file.
        The results workbook beside a workbook is read with it.
        """
        stamps = (self._folder.stamp(own) for own in (name, *_results_beside(name)))
        return name.lower().endswith(DOCUMENT_SUFFIXES) or any(stamp and stamp.is_online_only for stamp in stamps)

    def _is_due(self, subject: Subject, with_tabs: bool) -> bool:
        known = self._known.get(subject)
        if known is None or not self._holds(known.stamps):
            return True
        lacks_tabs = with_tabs and known.view.tabs is None and not known.in_mid_save
        return lacks_tabs or time.monotonic() >= known.retry_at_s

    def _read(self, subject: Subject, worker: Worker, with_tabs: bool) -> None:
        before = self._known.get(subject)
        names = (*subject, subject.reading, *_results_beside(subject.name), *(before.view.needs if before else ()))
        stamps = self._stamps(*names)
        if any(found and abs(time.time_ns() - found.modified_ns) < MID_SAVE_S * 1e9 for found in stamps.values()):
            time.sleep(_STILL_S)
        self._folder.look_again(stamps)
        if not self._holds(stamps):
            return
        started_s = time.monotonic()

        def wanted() -> bool:
            if time.monotonic() - started_s < _PATIENCE_S:
                return True
            return self._holds(stamps) and (not with_tabs or subject in self._shown())

        if with_tabs:
            self._reading[subject] = worker
        try:
            reading = self._folder.reading(subject.reading)
            view = worker.call(partial(_look, self._folder.path, subject, reading, with_tabs), wanted)
        except DiedError:
            message = "The process that read this file died, perhaps for lack of memory. Save the file to try again."
            view = View(None, "error", [Code.INTERNAL.at(None, message)])
        finally:
            if with_tabs:
                del self._reading[subject]
        self._folder.look_again(stamps)
        overtaken = not with_tabs and self._known.get(subject) is not before
        if self._holds(stamps) and not overtaken:
            self._keep(subject, view, stamps, started_s)

    def _keep(self, subject: Subject, view: View, stamps: Stamps, started_s: float) -> None:
        before, now_s = self._known.get(subject), time.monotonic()
        known = _Known(view, stamps, before.since_s if before and before.stamps == stamps else started_s)
        if not stamps.keys() >= set(view.needs):
            # These files were read before their stamps were taken, so it must be done once more.
            known.in_mid_save, known.retry_at_s = True, now_s
        elif any(problem.code == Code.FILE_UNREADABLE.slug for problem in view.problems):
            known.in_mid_save = now_s - known.since_s < MID_SAVE_S
            pause_s = max(_SLOW_RETRY_S, (now_s - started_s) / _RETRY_SHARE)
            known.retry_at_s = now_s + (_RETRY_S if known.in_mid_save else pause_s)
            if before:
                failed = replace(view, kind=before.view.kind, lineage=before.view.lineage, needs=before.view.needs)
                known.view = before.view if known.in_mid_save else failed
        self._known[subject] = known
        self._news.tell()

    def _drop_unshown_tabs(self) -> None:
        """Tables can take megabytes, and are quick to make again. Those of the last few files stay."""
        shown = self._shown()
        with_tabs = [known for subject, known in self._known.copy().items() if known.view.tabs and subject not in shown]
        for known in sorted(with_tabs, key=lambda known: -known.since_s)[_KEPT_VIEWS:]:
            known.view = replace(known.view, tabs=None)


def _results_beside(name: str) -> list[str]:
    """The names of the results workbooks that belong to a file.

    A run takes over the decisions of its results workbook, so a view depends on that too.
    """
    return [output_name(name, "run")] if name.lower().endswith(WORKBOOK_SUFFIXES) else []


def _look(folder: Path, subject: Subject, reading: Path | None, with_tabs: bool) -> View:
    """Runs in a worker. The server itself never loads pandas."""
    from ter_xl.app.looks import look

    return look(folder, subject, reading, with_tabs)

"""Everything that one running app holds."""

import threading
import time
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from ter_xl.app.devices import Device, Devices
from ter_xl.app.folder import Folder, natural_order
from ter_xl.app.follower import MID_SAVE_S, Follower
from ter_xl.app.jobs import Jobs
from ter_xl.app.news import News
from ter_xl.app.view import Subject

# An open page asks again well within this time, unless the browser has put it to sleep.
_SILENT_S = 90.0
# With no terminal to close, the app ends after its last page; a reload must not count as closing.
# A browser that crashes says nothing. Nor does a tab that it has put to sleep, perhaps over a long weekend.
_AFTER_CLOSING_S, _AFTER_SILENCE_S = 20.0, 7 * 24 * 3600.0
# A longer gap between two looks at the clock means that the computer slept.
_LONGEST_TICK_S = 2.0
# A browser has six connections to a server, for all its tabs. Only so many may wait for news.
_MOST_WAITING = 3


@dataclass(eq=False)
class Visit:
    """A page's latest request for news."""

    subject: Subject
    at_s: float


class State:
    def __init__(self, path: Path) -> None:
        self.folder = Folder(path)
        self.news = News()
        self.follower = Follower(self.folder, self.news, self._shown)
        self.devices = Devices(self.follower)
        self.jobs = Jobs(self.news)
        self.quitting = threading.Event()
        self.waiting_room = threading.Semaphore(_MOST_WAITING)
        self._visits: dict[str, Visit] = {}
        self._last_seen_s: dict[str, float] = {}
        # How long the computer has been awake since a page was last heard of.
        self._silent_for_s = 0.0
        self._ticked_s = time.monotonic()
        self._was_closed = False

    def visit(self, page: str, subject: Subject) -> Visit:
        before = self._visits.get(page)
        visit = self._visits[page] = Visit(subject, time.monotonic())
        self._silent_for_s = 0.0
        if before is None or before.subject != subject or visit.at_s - before.at_s > _SILENT_S:
            self.news.tell()
        return visit

    def is_latest(self, page: str, visit: Visit) -> bool:
        return self._visits.get(page) is visit

    def leave(self, page: str) -> None:
        self._was_closed, self._silent_for_s = True, 0.0
        self._visits.pop(page, None)
        self.news.tell()

    def is_deserted(self) -> bool:
        """Whether no page is open any more. To be asked several times a second."""
        now_s = time.monotonic()
        self._silent_for_s += min(now_s - self._ticked_s, _LONGEST_TICK_S)
        self._ticked_s = now_s
        patience_s = _AFTER_CLOSING_S if self._was_closed and not self._visits else _AFTER_SILENCE_S
        return self._silent_for_s > patience_s and all(job.done for job in self.jobs.all)

    def names(self) -> list[str]:
        """The names of the folder's files.

        Excel saves by renaming, so a file that has just gone keeps its place for a moment.
        """
        now_s = time.monotonic()
        recent = {name: at_s for name, at_s in self._last_seen_s.items() if now_s - at_s < MID_SAVE_S}
        self._last_seen_s = recent | dict.fromkeys(self.folder.names(), now_s)
        return sorted(self._last_seen_s, key=natural_order)

    def listed(self) -> list[Device]:
        return self.devices.among([name for name in self.names() if not self.folder.is_by_product(name)])

    def device_of(self, name: str) -> Device:
        return next((device for device in self.listed() if name in device.files), Device(name))

    def views_for(self, subject: Subject) -> list[Subject]:
        """What must be read to show it, the working copy first. A comparison is of the very files that it names."""
        if subject.old or subject.mapping:
            return [subject]
        device = self.device_of(subject.name)
        working = self.devices.working_copy(device).name
        return [Subject(name) for name in sorted(device.files, key=lambda name: name != working)]

    def _shown(self) -> list[Subject]:
        visits = sorted(self._visits.copy().values(), key=lambda visit: -visit.at_s)
        awake = (visit for visit in visits if visit.subject.name and time.monotonic() - visit.at_s < _SILENT_S)
        return list(chain.from_iterable(map(self.views_for, dict.fromkeys(visit.subject for visit in awake))))

"""Fills the regions of the page. Jinja escapes every text; only a tab's tables arrive as HTML."""

from datetime import datetime
from typing import Any, NamedTuple

from flask import render_template

from ter_xl.app import written
from ter_xl.app.devices import Device, WorkingCopy
from ter_xl.app.folder import natural_order
from ter_xl.app.state import State
from ter_xl.app.view import LAB, PART0, READING_ENDING, TER, Subject, View
from ter_xl.commands.ours import LETTERHEAD
from ter_xl.files import WORKBOOK_SUFFIXES
from ter_xl.problems import Code, Problem
from ter_xl.report import terminal

REGIONS = ("files", "head", "tabs", "body", "jobs", "older", "devices")
_MOST_PROBLEMS = 500
_TONES = {"green": "good", "yellow": "open", "red": "bad", None: "quiet"}
_SHORT_WORDS = {"exceeds": "Over the limit", "nothing found": "Nothing to check"}
_SENTENCES = {
    "error": "Error. This file cannot be used until the problems below are mended.",
    "agrees": "Agrees. The printed results follow from their inputs. To hold them to the limit, convert the file.",
    "differs": "Differs. Some printed results do not follow from their inputs.",
    "incomplete": "Incomplete. Some of what looks like results was not recomputed.",
    "nothing found": "Nothing was found to recompute.",
}


class Badge(NamedTuple):
    """A verdict or a severity, in words and in colour."""

    tone: str
    words: str


_READING = Badge("quiet", "Reading…")


class Entry(NamedTuple):
    """A line of the list."""

    device: Device
    kind: str | None
    badge: Badge
    total: str = ""


def badge(verdict_or_severity: str) -> Badge:
    words = _SHORT_WORDS.get(verdict_or_severity, verdict_or_severity.capitalize())
    return Badge(_TONES[terminal.colour(verdict_or_severity)], words)


def clock(time_ns: int) -> str:
    try:
        moment = datetime.fromtimestamp(time_ns / 1e9)
    except (OSError, OverflowError, ValueError):
        return "at an unknown time"
    return (
        f"at {moment:%H:%M:%S}" if moment.date() == datetime.now().date() else f"on {moment:%Y-%m-%d} at {moment:%H:%M}"
    )


def regions(state: State, asked: Subject, tab_name: str) -> dict[str, str]:
    """The HTML of each region of the page. `asked` may name either workbook of a device; its working copy is shown."""
    if asked.name:
        for own in state.views_for(asked):
            state.follower.look_again(own)
    names, device = state.names(), state.device_of(asked.name)
    copy = WorkingCopy(asked.name) if asked.old else state.devices.working_copy(device)
    subject = asked._replace(name=copy.name)
    older = _older(state, subject, names)
    context: dict[str, Any] = {
        "subject": subject,
        "device": device,
        "copy": copy,
        "entries": [] if state.folder.fault else [_entry(state, own) for own in state.listed()],
        "folder_fault": state.folder.fault,
        "older": older,
        # Revisions are mostly named in their order.
        "likely_old": next((name for name in reversed(older) if natural_order(name) < natural_order(subject.name)), ""),
        "jobs": [(job, state.jobs.progress(job)) for job in state.jobs.all if job.is_shown],
        "absent": [name for name in subject if name and (name not in names or state.folder.fault)],
    }
    if subject.name and not context["absent"]:
        context |= _chosen(state, subject, copy, tab_name, names)
    return {region: render_template(f"{region}.html", **context).strip() for region in REGIONS}


def _entry(state: State, device: Device) -> Entry:
    copy = state.devices.working_copy(device)
    subject = Subject(copy.name)
    view, latest = state.follower.current(subject), state.follower.latest(subject)
    kind = LAB if not device.name.lower().endswith(WORKBOOK_SUFFIXES) else latest.kind if latest else None
    if copy.is_open_question:
        return Entry(device, kind, Badge("open", "Two versions"))
    if view and copy.is_certain:
        return Entry(device, kind, _verdict(view), view.total)
    if state.follower.waits_to_be_chosen(copy.name) and not state.follower.is_reading(subject):
        is_online = any(stamp and stamp.is_online_only for stamp in map(state.folder.stamp, device.files))
        return Entry(device, kind, Badge("quiet", "Online only" if is_online else "Not checked yet"))
    return Entry(device, kind, _READING)


def _older(state: State, subject: Subject, names: list[str]) -> list[str]:
    """What the chosen workbook can be compared with. A backup is often just that."""
    found = []
    for name in names:
        view = state.follower.latest(Subject(name))
        is_backup = ".backup-" in name and name.endswith(".xlsx")
        if name != subject.name and (is_backup or (view and view.kind == TER)):
            found.append(name)
    return found


def _chosen(state: State, subject: Subject, copy: WorkingCopy, tab_name: str, names: list[str]) -> dict[str, Any]:
    """What the templates need to show the chosen file."""
    view = state.follower.current(subject) if copy.is_certain and not copy.is_open_question else None
    # While a file is read again its last tables stay, faded, so that the reader keeps their place.
    shown = view or state.follower.latest(subject) or View(None, "error", [])
    return {
        "kind": shown.kind,
        "is_ours": shown.kind in (TER, PART0),
        "view": view,
        "verdict": view and _verdict(view),
        "sentence": view and _sentence(view),
        "identity": shown.identity,
        "written": written.written_from(state.folder, subject.name, view, names) if view and not subject.old else [],
        "progress": state.follower.progress(subject),
        "faded": view is None or view.tabs is None,
        "blank": _is_blank(shown),
        **_open_tab(shown, tab_name),
        **_files_beside(state, subject, names),
    }


def _open_tab(view: View, name: str) -> dict[str, Any]:
    """The tab of this name, or else the first. Only the first lists the problems."""
    tabs = view.tabs or []
    tab = next((tab for tab in tabs if tab.name == name), tabs[0] if tabs else None)
    problems: list[Problem] = view.problems if tab is None or tab is tabs[0] else []
    return {"tabs": tabs, "tab": tab, "problem_count": len(view.problems), "problems": problems[:_MOST_PROBLEMS]}


def _files_beside(state: State, subject: Subject, names: list[str]) -> dict[str, Any]:
    """When the file was saved, and the letterhead and the reading workbooks in its folder."""
    saved, own_reading = state.folder.stamp(subject.name), Subject(subject.name).reading
    readings = [name for name in names if name.endswith(READING_ENDING) and state.folder.is_by_product(name)]
    return {
        "letterhead": next((name for name in names if name in (LETTERHEAD, LETTERHEAD.capitalize())), ""),
        "saved_ns": saved and saved.modified_ns,
        "own_reading": own_reading if own_reading in readings else "",
        "readings": [name for name in readings if name != own_reading],
    }


def _is_blank(view: View) -> bool:
    return [problem.code for problem in view.problems] == [Code.NO_INPUT.slug]


def _verdict(view: View) -> Badge:
    return Badge("quiet", "Not filled in") if _is_blank(view) else badge(view.verdict)


def _sentence(view: View) -> str:
    if _is_blank(view):
        return "Nothing to compute yet. Open the workbook in Excel, fill it in, and save."
    return view.sentence or _SENTENCES.get(view.verdict, badge(view.verdict).words)

"""The routes. A GET changes nothing."""

import hashlib
import io
import time
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from flask import Blueprint, Flask, Response, render_template, request, send_file
from werkzeug.exceptions import HTTPException

from ter_xl import sizes
from ter_xl.app import desktop, jobs, page, written
from ter_xl.app.folder import SUFFIXES, RefusedError
from ter_xl.app.guards import guard
from ter_xl.app.state import State
from ter_xl.app.view import LAB, TER, Subject
from ter_xl.disk import read_whole
from ter_xl.problems import counted
from ter_xl.version import VERSION

# A request for news is held this long, and meanwhile the files are looked at this often even if no event comes.
_HOLD_S, _RECHECK_S = 20.0, 0.5
# Stated here, since Windows' registry often has wrong ones.
_ASSETS = {"page.css": "text/css", "icon.svg": "image/svg+xml"} | dict.fromkeys(
    ("page.js", "patch.js", "list.js", "tables.js"), "text/javascript"
)
_FORMS = {"xlsx": "the results workbook", "pdf": "the PDF", "docx": "the Word file"}
TOO_LARGE = f"A dropped file may have at most {sizes.UPLOAD_BYTES // 10**6} MB. Copy this one into the folder instead."


def make_web(state: State, token: str, port: int) -> Flask:
    web = Flask(__name__, static_folder=None)
    web.jinja_env.trim_blocks = web.jinja_env.lstrip_blocks = True
    web.jinja_env.filters.update(badge=page.badge, clock=page.clock, counted=counted)
    guard(web, token, port)
    for routes in (_looking(state), _doing(state)):
        web.register_blueprint(routes, url_prefix=f"/{token}")

    @web.errorhandler(RefusedError)
    def refused(error: RefusedError) -> Response:
        return Response(str(error), 400, mimetype="text/plain")

    @web.errorhandler(HTTPException)
    def failed(error: HTTPException) -> Response:
        return Response(TOO_LARGE if error.code == 413 else error.description, error.code, mimetype="text/plain")

    return web


def _looking(state: State) -> Blueprint:
    routes = Blueprint("looking", __name__)

    @routes.get("/")
    def frame() -> str:
        uploads = {"suffixes": SUFFIXES, "most_bytes": sizes.UPLOAD_BYTES, "too_large": TOO_LARGE}
        return render_template("page.html", folder=state.folder.path, version=VERSION, **uploads)

    @routes.get(f"/<any({', '.join(map(repr, _ASSETS))}):name>")
    def asset(name: str) -> Response:
        return send_file(f"static/{name}", _ASSETS[name])

    @routes.get("/news")
    def news() -> dict[str, Any]:
        """Answers when a region differs from what the page has, which it tells by the digests in `has`."""
        page_id, subject = request.args.get("page", ""), _subject(request.args)
        visit = state.visit(page_id, subject)
        may_wait = state.waiting_room.acquire(blocking=False)
        try:
            while True:
                seen = state.news.number
                answer = _changed(
                    page.regions(state, subject, request.args.get("tab", "")), request.args.getlist("has")
                )
                is_over = state.quitting.is_set() or not state.is_latest(page_id, visit)
                if answer["regions"] or is_over or not may_wait or time.monotonic() - visit.at_s > _HOLD_S:
                    return {**answer, "quit": state.quitting.is_set(), "pause_s": 0 if may_wait else _RECHECK_S}
                state.news.wait(seen, _RECHECK_S)
        finally:
            if may_wait:
                state.waiting_room.release()

    @routes.get("/files/<name>")
    def file(name: str) -> Response:
        is_pdf = name.lower().endswith(".pdf")
        kind = "application/pdf" if is_pdf else "application/octet-stream"
        try:
            return send_file(io.BytesIO(read_whole(state.folder.file(name))), kind, not is_pdf, name)
        except OSError:
            raise RefusedError(f"{name} cannot be read. Close it in its program, and try again.") from None

    return routes


def _doing(state: State) -> Blueprint:
    routes = Blueprint("doing", __name__)
    folder = state.folder

    @routes.post("/new")
    def new() -> dict[str, int]:
        name = request.form["name"].strip()
        path = folder.new_file(name if name.lower().endswith(".xlsx") else f"{name}.xlsx")
        if path.exists() or path.is_symlink():
            raise RefusedError(f"{path.name} exists already, and is never overwritten. Choose another name.")
        kind = request.form.get("kind")
        work = partial(jobs.new, path, "example" in request.form, part0=kind == "part0", mpe=kind == "mpe")
        return {"job": state.jobs.add(f"Writing {path.name}", work, leads_on=True).number}

    @routes.post("/write/<any(xlsx, pdf, docx):form>")
    def write(form: str) -> dict[str, int]:
        source = folder.file(_working_copy(state, request.form["file"]))
        view = state.follower.latest(Subject(source.name))
        if view is None or view.kind not in written.COMMANDS:
            raise RefusedError(f"{source.name} has not been read as a ter-xl workbook. Choose it in the list first.")
        work = jobs.write(written.COMMANDS[view.kind], source, pdf=form == "pdf", docx=form == "docx")
        return {"job": state.jobs.add(f"Writing {_FORMS[form]} of {source.name}", work, known=view.problems).number}

    @routes.post("/convert")
    def convert() -> dict[str, int]:
        subject = _subject(request.form)
        work = partial(jobs.convert, folder.file(subject.name), folder.reading(subject.reading))
        return {"job": state.jobs.add(f"Converting {subject.name}", work, leads_on=True).number}

    @routes.post("/gather")
    def gather() -> dict[str, int]:
        files = [folder.file(name) for name in request.form.getlist("files")]
        if not files:
            raise RefusedError("Tick the lab's files in the list first.")
        device = _device_to_gather_into(state, request.form["name"].strip())
        title = f"Gathering {counted(len(files), 'file')} into {device.stem}"
        return {"job": state.jobs.add(title, jobs.gather(files, device), leads_on=True).number}

    @routes.post("/choose")
    def choose() -> dict[str, str]:
        name = folder.file(request.form["file"]).name
        state.devices.choose(state.device_of(name), name)
        state.news.tell()
        return {}

    @routes.post("/show")
    def show() -> dict[str, int]:
        subject = _subject(request.form)
        work = jobs.show(folder.file(subject.name), folder.reading(subject.reading))
        view = state.follower.latest(subject)
        job = state.jobs.add(f"Writing how {subject.name} is read", work, known=view.problems if view else ())
        return {"job": job.number}

    @routes.post("/changes")
    def changes() -> dict[str, int]:
        old, new = folder.file(request.form["old"]), folder.file(request.form["file"])
        return {"job": state.jobs.add(f"Writing the changes of {new.name}", partial(jobs.changes, old, new)).number}

    @routes.post("/drop")
    def drop() -> dict[str, str]:
        name = folder.receive(request.args["name"], request.stream)
        state.news.tell()
        return {"name": name}

    @routes.post("/open")
    def open_file() -> dict[str, str]:
        name = request.form.get("file")
        desktop.open_with_its_program(folder.file(name) if name else folder.path)
        return {}

    @routes.post("/dismiss")
    def dismiss() -> dict[str, str]:
        state.jobs.dismiss(request.form.get("job", 0, type=int))
        return {}

    @routes.post("/leave")
    def leave() -> dict[str, str]:
        state.leave(request.form["page"])
        return {}

    @routes.post("/quit")
    def quit_app() -> dict[str, str]:
        state.quitting.set()
        state.news.tell()
        return {}

    return routes


def _working_copy(state: State, name: str) -> str:
    """The file to write from. Writing from the older of a device's two workbooks would undo work."""
    deadline_s = time.monotonic() + _HOLD_S
    while True:
        seen, device = state.news.number, state.device_of(name)
        state.folder.look_again(device.files)
        copy = state.devices.working_copy(device)
        if copy.is_open_question:
            raise RefusedError(f"Both {copy.name} and {copy.rival} were edited. Choose the one to work on first.")
        if copy.is_certain:
            return copy.name
        if time.monotonic() > deadline_s:
            raise RefusedError(f"{copy.name} is still being read. Try again in a moment.")
        state.news.wait(seen, _RECHECK_S)


def _device_to_gather_into(state: State, typed: str) -> Path:
    """A workbook of ours, or a name that no file has."""
    path = state.folder.new_file(typed if typed.lower().endswith(".xlsx") else f"{typed}.xlsx")
    there = [name for name in (path.name, written.output_name(path.name, "run")) if path.with_name(name).exists()]
    for name in there:
        view = state.follower.latest(Subject(state.folder.file(name).name))
        if view is None or view.kind != TER:
            kind = "a lab's file" if view and view.kind == LAB else "not known as a TER workbook"
            raise RefusedError(f"{name} exists, and is {kind}. Choose another name.")
    return path.with_name(_working_copy(state, there[0])) if there else path


def _changed(regions: dict[str, str], has: list[str]) -> dict[str, Any]:
    digests = {name: _digest(name + html) for name, html in regions.items()}
    changed = {name: html for name, html in regions.items() if digests[name] not in has}
    return {"regions": changed, "digests": list(digests.values())}


def _subject(fields: Mapping[str, str]) -> Subject:
    return Subject(*(fields.get(name, "") for name in ("file", "old", "mapping")))


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:16]

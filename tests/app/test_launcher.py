"""The launcher with no terminal. Its dialog and the server are stood in for, except in the last test."""

import os
import subprocess
import sys
import tomllib
from importlib.metadata import EntryPoint
from types import SimpleNamespace

import pytest

from ter_xl.app import launcher, server, state
from ter_xl.app.view import Subject
from tests.app.serving import PATIENCE_S, App, device, until
from tests.helpers import ROOT


@pytest.fixture
def desk(tmp_path, monkeypatch):
    desk = SimpleNamespace(offered=[], served=[], answer=None)
    monkeypatch.setattr(launcher, "_memory", lambda: tmp_path / "settings" / "last-folder.txt")
    monkeypatch.setattr(launcher, "_ask", lambda last: desk.offered.append(last) or desk.answer)
    monkeypatch.setattr(server, "serve", lambda path, *_, **__: desk.served.append(path))
    monkeypatch.setattr(sys, "argv", ["ter-xl-app"])
    return desk


def test_it_is_installed_as_a_windowed_script():
    scripts = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["gui-scripts"]
    assert EntryPoint("ter-xl-app", scripts["ter-xl-app"], "gui_scripts").load() is launcher.main


def test_it_offers_the_last_folder_and_a_cancel_starts_nothing(desk, tmp_path):
    desk.answer = folder = tmp_path / "Gerät 1"
    folder.mkdir()
    launcher.main()
    desk.answer = None
    launcher.main()
    folder.rmdir()
    launcher.main()
    assert desk.served == [folder]
    assert [offered == folder for offered in desk.offered] == [False, True, False]


def test_a_file_dropped_on_it_needs_no_question(desk, tmp_path):
    sys.argv.append(str(device(tmp_path / "phone.xlsx")))
    launcher.main()
    assert (desk.offered, desk.served) == ([], [tmp_path / "phone.xlsx"])


@pytest.mark.skipif(sys.platform != "linux", reason="would use the real settings folder")
def test_with_no_console_it_opens_the_page_and_ends_after_it(tmp_path):
    """As under pythonw, there is no standard output."""
    opened = tmp_path / "url"
    code = (
        "import pathlib, sys, webbrowser; from ter_xl.app import launcher, state;"
        "sys.stdin = sys.stdout = sys.stderr = None; state._AFTER_CLOSING_S = 0.3;"
        f"webbrowser.open = pathlib.Path({str(opened)!r}).write_text; launcher.main()"
    )
    environment = os.environ | {"PYTHONPATH": str(ROOT), "XDG_CONFIG_HOME": str(tmp_path / "settings")}
    with subprocess.Popen([sys.executable, "-c", code, device(tmp_path / "my phone.xlsx")], env=environment) as process:
        try:
            app = App(process, until(lambda: opened.exists() and opened.read_text()), tmp_path)
            assert app.url.endswith("/#file=my%20phone.xlsx")
            assert "0.750" in app.settled("my phone.xlsx")["head"]
            app.post("leave", page="test")
            assert process.wait(PATIENCE_S) == 0
        finally:
            process.kill()


def test_an_error_at_the_start_is_shown(desk, tmp_path, monkeypatch):
    def broken(*_, **__):
        raise ImportError("No module named 'flask'")

    shown = []
    monkeypatch.setattr(server, "serve", broken)
    monkeypatch.setattr(launcher, "_complain", shown.append)
    desk.answer = tmp_path
    with pytest.raises(SystemExit):
        launcher.main()
    assert "No module named 'flask'" in shown[0]


def test_a_sleep_of_the_computer_is_no_silence_of_the_page(tmp_path, monkeypatch):
    clock = SimpleNamespace(now_s=0.0)
    monkeypatch.setattr(state, "time", SimpleNamespace(monotonic=lambda: clock.now_s))
    running = state.State(tmp_path)
    running.visit("page", Subject(""))
    clock.now_s += 30 * 24 * 3600
    assert not running.is_deserted()
    running.leave("page")
    answers = []
    for _ in range(30):
        clock.now_s += 1
        answers.append(running.is_deserted())
    assert answers.index(True) == 20

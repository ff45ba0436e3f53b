import contextlib
import json
import os
import subprocess
import sys

import pytest

from tests.documents.helpers import SUMS, TITLE
from tests.helpers import ROOT, cli
from tests.pdfs import save_pdf, table, text


def report(path, pages):
    return save_pdf(path, text(50, 712, TITLE) + table(SUMS), *[""] * (pages - 1))


def on_terminal(*arguments):
    """What goes to stdout, and what a terminal on stderr is sent."""
    screen, line = pytest.importorskip("pty").openpty()
    environment = os.environ | {"PYTHONPATH": str(ROOT), "TERM": "xterm"}
    command = [sys.executable, "-m", "ter_xl", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=line, env=environment) as process:
        os.close(line)
        shown = b""
        with contextlib.suppress(OSError):
            while more := os.read(screen, 4096):
                shown += more
        os.close(screen)
        return process.stdout.read(), shown.decode()


def test_the_pages_of_a_long_file_are_counted_on_a_terminal(tmp_path):
    printed, shown = on_terminal("check", report(tmp_path / "long.pdf", 30), "--json")
    assert json.loads(printed)["checked"] == 3
    assert "Pages" in shown
    assert "30/30" in shown


def test_the_files_of_a_batch_are_counted_and_short_ones_are_not(tmp_path):
    printed, shown = on_terminal("check", *(report(tmp_path / f"{n}.pdf", 2) for n in "ab"), "--json", "-j", "1")
    assert len([json.loads(line) for line in printed.splitlines()]) == 2
    assert "1/2" in shown
    assert "Pages" not in shown


def test_nothing_is_shown_without_a_terminal(tmp_path):
    process = cli("check", report(tmp_path / "long.pdf", 30), "--json")
    assert (json.loads(process.stdout)["checked"], process.stderr) == (3, "")

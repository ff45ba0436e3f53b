"""The real command, on a loopback port of its own."""

import http.client
import json
import os
import re
import subprocess
import sys
import time
from contextlib import contextmanager
from urllib.parse import urlencode, urlsplit

from tests.helpers import ROOT, one_row, save, standard

PATIENCE_S = 60


def device(path, a=0.8, b=0.4, **more):
    """Its one total is (a + b) / 1.6."""
    return save(path, standard(one_row(A=a, B=b), **more))


def lab_table(path, printed=1.20):
    """0.80 + 0.40 is 1.20."""
    rows = [
        ["Body SAR, 1 g"],
        ["Position", "LTE (W/kg)", "WLAN (W/kg)", "Sum (W/kg)"],
        ["Back", 0.80, 0.40, printed],
        ["Front", 0.31, 0.22, 0.53],
        ["Top", 0.12, 0.35, 0.47],
    ]
    return save(path, {"Body": rows})


def log(path, band, sar):
    """A working log of one radio."""
    headings = [
        "Test Date",
        "Band",
        "Position",
        "Meas. (dBm)",
        "TuP Limit (dBm)",
        "1-g Meas. (W/kg)",
        "1-g Scaled (W/kg)",
    ]
    return save(path, {"Body": [headings, ["2026-01-05", band, "Back", 23.0, 23.0, sar, sar]]})


def until(find):
    deadline = time.monotonic() + PATIENCE_S
    while not (found := find()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.03)
    return found


def verdict(regions):
    found = re.search(r'data-verdict="([^"]+)"', regions["head"])
    return found and found[1]


def line_of(regions, name):
    """What the list says of a file; None if it is not listed."""
    found = re.search(f'<a id="file:{re.escape(name)}".*?</a>', regions["files"], re.DOTALL)
    return found and " ".join(re.sub("<[^>]+>", " ", found[0]).split()).removeprefix(name).strip()


class App:
    def __init__(self, process, url, folder):
        self.process, self.url, self.folder = process, url, folder
        self.port, self.base = urlsplit(url).port, urlsplit(url).path

    def ask(self, route="", method="GET", body=None, headers=None):
        """(status, headers, body). A route that starts with / is sent without the token."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE_S)
        try:
            connection.request(method, route if route.startswith("/") else self.base + route, body, headers or {})
            response = connection.getresponse()
            return response.status, response.headers, response.read()
        finally:
            connection.close()

    def post(self, route, headers=None, **fields):
        form = {"Content-Type": "application/x-www-form-urlencoded"}
        return self.ask(route, "POST", urlencode(fields, doseq=True), form | (headers or {}))

    def drop(self, name, content):
        return self.ask(f"drop?{urlencode({'name': name})}", "POST", content)

    def regions(self, file="", **more):
        """What the page shows at this moment."""
        return json.loads(self.ask(f"news?{urlencode({'page': 'test', 'file': file, **more})}")[2])["regions"]

    def settled(self, file, **more):
        def read():
            regions = self.regions(file, **more)
            return regions if "data-words" in regions["head"] and "data-faded" not in regions["head"] else None

        return until(read)

    def job(self, route, **fields):
        """Its notice, when it is done."""
        status, _, body = self.post(route, **fields)
        assert status == 200, body
        mark = f'data-job="{json.loads(body)["job"]}"'

        def notice():
            notices = self.regions()["jobs"].split('<div class="notice')
            return next((one for one in notices if mark in one and "<progress" not in one), None)

        return until(notice)


@contextmanager
def serving(folder, *options, env=None):
    command = [sys.executable, "-m", "ter_xl", "app", str(folder), "--no-browser", *options]
    environment = os.environ | {"PYTHONPATH": str(ROOT)} | (env or {})
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as process:
        try:
            yield App(process, process.stdout.readline().strip(), folder)
        finally:
            process.terminate()

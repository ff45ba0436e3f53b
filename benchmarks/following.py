"""How soon the page in a real browser shows a save. Run as: python -m benchmarks.following"""

import compileall
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import openpyxl
from playwright.sync_api import Page, sync_playwright

import ter_xl
from benchmarks import devices
from benchmarks.speed import TER_XL, report

SAVES = 20
QUIET = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
]
# Notes when each verdict has been painted, by the same clock as Python's.
_WATCH = """() => {
    window.painted = {};
    new MutationObserver(() => {
        const verdict = document.querySelector(".verdict")?.dataset.verdict;
        requestAnimationFrame(() => setTimeout(() => (window.painted[verdict] ??= Date.now() / 1000)));
    }).observe(document.getElementById("head"), { childList: true, subtree: true, attributes: true });
}"""


def revisions(folder: Path) -> dict[str, bytes]:
    """The phone, and the phone with one scan far over the limit, by their verdicts."""
    path = devices.phone(folder / "draft.xlsx")
    passing = path.read_bytes()
    workbook = openpyxl.load_workbook(path)
    sheet = workbook["Measurements"]
    column = next(cell.column for cell in sheet[1] if cell.value == "Measured SAR (W/kg)")
    sheet.cell(2, column, 1.5)
    workbook.save(path)
    exceeding = path.read_bytes()
    path.unlink()
    return {"exceeds": exceeding, "pass": passing}


def save_as_excel_does(path: Path, content: bytes) -> float:
    """Writes another file, moves the old one away, and renames. Returns when that was done."""
    new, old = path.with_name("4F2A1B00"), path.with_name("9C3D7E11.tmp")
    new.write_bytes(content)
    path.rename(old)
    new.rename(path)
    done = time.time()
    old.unlink()
    return done


def follow(page: Page, path: Path, contents: dict[str, bytes]) -> list[tuple[float, float]]:
    """For each save, the seconds until the old verdict is gone, and until the new one and its tables are there."""
    delays = []
    for verdict, content in [*contents.items()] * (SAVES // 2):
        time.sleep(0.7)
        page.evaluate("window.painted = {}")
        saved = save_as_excel_does(path, content)
        while verdict not in (painted := page.evaluate("window.painted")):
            if time.time() > saved + 30:
                raise SystemExit(f"The page never showed {verdict}")
            time.sleep(0.1)
        gone = min(painted[verdict], painted.get("reading", painted[verdict]))
        delays.append((max(gone - saved, 0), painted[verdict] - saved))
    return delays


def measure(folder: Path) -> bool:
    contents = revisions(folder)
    path = folder / "phone.xlsx"
    path.write_bytes(contents["pass"])
    met = True
    with subprocess.Popen([*TER_XL, "app", folder, "--no-browser"], stdout=subprocess.PIPE, text=True) as server:
        try:
            url = server.stdout.readline().strip()
            with sync_playwright() as playwright:
                browser = playwright.chromium.launch(
                    executable_path=shutil.which("chromium"), args=QUIET, chromium_sandbox=os.geteuid() != 0
                )
                page = browser.new_page()
                page.goto(f"{url}#file={path.name}")
                page.evaluate(_WATCH)
                for tab in ("Summary", "Hotspot"):
                    page.locator(f'[id="tab:{tab}"]').click()
                    gone, shown = zip(*follow(page, path, contents), strict=True)
                    report(f"{tab}: the old verdict is gone", _figure(gone))
                    met &= report(f"{tab}: the new results are painted", _figure(shown), "within 1 s", max(shown) < 1)
        finally:
            server.terminate()
    return met


def _figure(seconds: tuple[float, ...]) -> str:
    return f"{statistics.median(seconds):.2f} s, at most {max(seconds):.2f} s"


if __name__ == "__main__":
    compileall.compile_dir(Path(ter_xl.__file__).parent, quiet=1)
    print("| Measured | Result | Goal |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(not measure(Path(scratch)))

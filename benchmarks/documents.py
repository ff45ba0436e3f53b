"""Measures `check` on a long PDF beside its floor. Run on Linux as: python -m benchmarks.documents [PDF...]"""

import compileall
import json
import random
import subprocess
import sys
import tempfile
from pathlib import Path

import ter_xl
from benchmarks.speed import TER_XL, measure, medians, report
from tests import pdfs

PAGES = 76
MOST_TIMES_FLOOR, MOST_MEGABYTES = 2, 300
_ROWS = 60
_POSITIONS = ("Front", "Back", "Left Side", "Right Side", "Top Side", "Bottom Side")
_SCAN_HEADINGS = [
    *("Band", "Mode", "Test\nPosition", "Gap\n(mm)", "Antenna", "Ch.", "Freq.\n(MHz)", "Average\nPower\n(dBm)"),
    *("Tune-Up\nLimit\n(dBm)", "Tune-up\nScaling\nFactor", "Power\nDrift\n(dB)", "Measured\n1g SAR\n(W/kg)"),
    "Reported\n1g SAR\n(W/kg)",
]
_SUM_HEADINGS = ["Band", "Position", "WWAN\n(W/kg)", "WLAN\n(W/kg)", "BT\n(W/kg)", "WWAN + WLAN\n+ BT (W/kg)"]
_POWER_HEADINGS = ["BW\n(MHz)", "Modulation", "RB\nSize", "RB\nOffset", *(f"Ch. {n}\nPower\n(dBm)" for n in range(9))]
_PROSE = "The device was set to its highest power, and was placed under the phantom as the procedure describes it."
REAL_REPORT = Path(__file__).parents[2] / "shared" / "exhibits" / "2BVCPGC603606-sar.pdf"


def long_report(path: Path) -> Path:
    """Drawn as Word draws: 16 pages of text, 26 of conducted powers, 26 of scans and 8 of sums."""
    rng = random.Random(1)
    pages = ["".join(pdfs.text(50, 760 - 13 * line, _PROSE, 10) for line in range(52))] * 16
    for _ in range(26):
        powers = [["20", "QPSK", "1", str(n), *(f"{rng.uniform(21, 24):.2f}" for _ in range(9))] for n in range(_ROWS)]
        pages.append(_page("Conducted power", _POWER_HEADINGS, powers, 42))
    for page in range(26):
        scans = [_scan(rng, f"LTE B{page + 1}", row) for row in range(_ROWS)]
        pages.append(_page("Hotspot SAR", _SCAN_HEADINGS, scans, 42))
    for page in range(8):
        sums = [_sum(rng, f"LTE B{10 * page + row // 6 + 1}", row) for row in range(_ROWS)]
        pages.append(_page("Hotspot simultaneous transmission", _SUM_HEADINGS, sums, 80))
    margins = (
        pdfs.text(50, 810, "SAR Test Report") + pdfs.text(480, 25, f"Page {n + 1} of {PAGES}") for n in range(PAGES)
    )
    return pdfs.save_pdf(path, *(page + margin for page, margin in zip(pages, margins, strict=True)))


def _page(title: str, headings: list[str], rows: list[list[str]], width: int) -> str:
    head = pdfs.table([headings], 25, 770, width, 28, pdfs.thin_fill, size=6)
    return pdfs.text(25, 780, title, 10) + head + pdfs.table(rows, 25, 742, width, 11, pdfs.thin_fill, size=6)


def _scan(rng: random.Random, band: str, row: int) -> list[str]:
    power_dbm, sar = round(rng.uniform(22.5, 24), 2), round(rng.uniform(0.05, 0.9), 3)
    factor = 10 ** ((24 - power_dbm) / 10)
    labels = [band, "QPSK", _POSITIONS[row % 6], "10mm", f"Ant {row // 6}", "18900", "1880"]
    results = [f"{factor:.3f}", f"{rng.uniform(-0.2, 0.2):.2f}", f"{sar:.3f}", f"{sar * factor:.3f}"]
    return [*labels, f"{power_dbm:.2f}", "24.00", *results]


def _sum(rng: random.Random, band: str, row: int) -> list[str]:
    terms = [rng.randrange(10, 500) for _ in range(3)]
    return [band, _POSITIONS[row % 6], *(f"{term / 1000:.3f}" for term in (*terms, sum(terms)))]


def compare(path: Path) -> bool:
    command = [*TER_XL, "check", str(path)]
    first = subprocess.run([*command, "--json"], capture_output=True, check=False)
    ours, floor = medians(
        lambda: measure(*command, status=first.returncode),
        lambda: measure(sys.executable, Path(__file__).with_name("pdf_floor.py"), path),
    )
    times = ours.seconds / floor.seconds
    return report(
        f"`check` on {path.name} ({json.loads(first.stdout)['checked']:,} results)",
        f"{ours.seconds:.2f} s, {times:.2f} times the floor of {floor.seconds:.2f} s; {ours.megabytes:.0f} MB",
        f"at most {MOST_TIMES_FLOOR} times, {MOST_MEGABYTES} MB",
        times <= MOST_TIMES_FLOOR and ours.megabytes <= MOST_MEGABYTES,
    )


if __name__ == "__main__":
    compileall.compile_dir(Path(ter_xl.__file__).parent, quiet=1)
    print("| Measured | Result | Goal |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        reports = [long_report(Path(scratch) / f"{PAGES}-pages.pdf"), *map(Path, sys.argv[1:])]
        reports += [REAL_REPORT] if REAL_REPORT.exists() else []
        met = [compare(path) for path in reports]
    sys.exit(not all(met))

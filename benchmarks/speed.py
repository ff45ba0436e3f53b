"""Measures whole processes side by side. Run on Linux as: python -m benchmarks.speed [--limits]"""

import compileall
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import ter_xl
from benchmarks import devices
from ter_xl.part0.fields import read_fields
from ter_xl.part0.sweep import worst_phase

TER_XL = [sys.executable, "-m", "ter_xl"]
ROUNDS = 21
# A child inherits its parent's peak memory, so a small process starts the one that is measured.
_LAUNCHER = (
    "import os, subprocess as s, sys, time; t = time.perf_counter();"
    "_, status, use = os.wait4(s.Popen(sys.argv[1:], stdout=s.DEVNULL, stderr=s.DEVNULL).pid, 0);"
    "print(time.perf_counter() - t, use.ru_maxrss / 1024, os.waitstatus_to_exitcode(status))"
)


class Use(NamedTuple):
    seconds: float
    megabytes: float


def measure(*command: object, status: int = 0, cores: int | None = None) -> Use:
    pin = ["taskset", "-c", ",".join(map(str, sorted(os.sched_getaffinity(0))[:cores]))] if cores else []
    launch = [*pin, sys.executable, "-c", _LAUNCHER, *map(str, command)]
    seconds, megabytes, found = map(float, subprocess.run(launch, capture_output=True, check=True).stdout.split())
    if found != status:
        raise SystemExit(f"{command} ended with status {found:g}, not {status}")
    return Use(seconds, megabytes)


def run(path: Path, status: int = 0, cores: int | None = None) -> Use:
    """Into an empty folder, so that everything is really written."""
    shutil.rmtree(path.parent / "out", ignore_errors=True)
    return measure(*TER_XL, "run", path, "-o", path.parent / "out", status=status, cores=cores)


def medians(*trials: Callable[[], Use]) -> list[Use]:
    """The trials take turns, so that a busy moment slows all of them."""
    rounds = [[trial() for trial in trials] for _ in range(ROUNDS)]
    return [Use(*map(statistics.median, zip(*uses, strict=True))) for uses in zip(*rounds, strict=True)]


def cell_count(path: Path) -> int:
    """Of the cells that hold something."""
    with zipfile.ZipFile(path) as archive:
        sheets = [name for name in archive.namelist() if re.fullmatch(r"xl/worksheets/\w+\.xml", name)]
        return sum(archive.read(name).count(b"</c>") for name in sheets)


def report(what: str, figure: str, goal: str = "", met: bool = True) -> bool:
    print(f"| {what} | {figure} | {goal}{'' if met else ' (missed)'} |", flush=True)
    return met


def speed(folder: Path) -> list[bool]:
    phone, large = devices.phone(folder / "phone.xlsx"), devices.phone(folder / "large.xlsx", 8000)
    run(phone)
    output = Path(shutil.copy(folder / "out" / "phone_TER.xlsx", folder / "output.xlsx"))
    cells = cell_count(output)
    office = ["soffice", f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless", "--convert-to", "xlsx"]
    ours, floor, saved, tenfold = medians(
        lambda: run(phone),
        lambda: measure(sys.executable, Path(__file__).with_name("floor.py"), phone, folder / "floor.xlsx", cells),
        lambda: measure(*office, "--outdir", folder / "office", output),
        lambda: run(large),
    )
    (folder / "batch").mkdir()
    for number in range(200):
        shutil.copy(phone, folder / "batch" / f"phone{number}.xlsx")
    one, two = run(folder / "batch", cores=1), run(folder / "batch", cores=2)
    fields = [devices.field_file(folder / f"beam{seed}.csv", seed) for seed in (1, 2)]
    start = time.perf_counter()
    worst_phase(*map(read_fields, fields))
    sweep_s = time.perf_counter() - start
    times, growth, gain = ours.seconds / floor.seconds, tenfold.seconds / ours.seconds, one.seconds / two.seconds
    return [
        report(f"`run`, 800 scans ({cells:,} cells out)", f"{ours.seconds:.2f} s, {ours.megabytes:.0f} MB"),
        report("The floor", f"{floor.seconds:.2f} s; `run` takes {times:.2f} times that", "at most 1.2", times <= 1.2),
        report("LibreOffice opens and saves the output", f"{saved.seconds:.2f} s", "slower than `run`", ours < saved),
        report(
            "`run`, 8,000 scans",
            f"{tenfold.seconds:.2f} s ({growth:.1f} times), {tenfold.megabytes:.0f} MB",
            "at most 8 times, 500 MB",
            growth <= 8 and tenfold.megabytes < 500,
        ),
        report(
            "200 files, one core",
            f"{one.seconds:.0f} s, {one.megabytes:.0f} MB",
            "flat memory",
            one.megabytes < 1.3 * ours.megabytes,
        ),
        report("200 files, two cores", f"{two.seconds:.0f} s ({gain:.2f} times as fast)", "at least 1.7", gain >= 1.7),
        report("Reading and sweeping two 200 × 200 fields", f"{sweep_s:.2f} s", "under 1 s", sweep_s < 1),
        report("`--version`", f"{measure(*TER_XL, '--version').seconds:.2f} s"),
    ]


def limits(folder: Path) -> list[bool]:
    met = []
    for what, path, status in (
        ("149,000 scans", devices.phone(folder / "scans.xlsx", 149_000), 0),
        ("269,568 totals in columns", devices.product(folder / "totals.xlsx", 4, 13), 0),
        ("269,568 totals in blocks of rows", devices.product(folder / "blocks.xlsx", 4, 13, "Block for each"), 0),
        ("Refusing 160,000 scans", devices.phone(folder / "more.xlsx", 160_000), 2),
        ("Refusing eight groups of twelve columns", devices.product(folder / "product.xlsx", 8, 6), 2),
    ):
        use = run(path, status)
        is_met = use.megabytes <= 1500 and (not status or use.seconds < 5)
        goal = "under 5 s" if status else "at most 1,500 MB"
        met.append(report(what, f"{use.seconds:.1f} s, {use.megabytes:,.0f} MB", goal, is_met))
    return met


if __name__ == "__main__":
    # As an installation does; else each run would compile the package again.
    compileall.compile_dir(Path(ter_xl.__file__).parent, quiet=1)
    print("| Measured | Result | Goal |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(not all((limits if "--limits" in sys.argv else speed)(Path(scratch))))

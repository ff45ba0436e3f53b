"""Workbooks as plain rows, written and read by openpyxl so that our own writer proves nothing."""

import json
import os
import shutil
import subprocess
import sys
from decimal import ROUND_HALF_UP, Decimal
from pathlib import Path

import openpyxl
import pytest

import ter_xl

ROOT = Path(__file__).parents[1]
SAMPLES = sorted((ROOT / "sample_workbooks").glob("*.xlsx"))
PART0_SAMPLE = ROOT / "sample_workbooks" / "part0" / "BCG-E8688A.xlsx"
SHARED = ROOT.parent / "shared"
SCAN_HEADINGS = [
    *("Condition", "Position", "Transmitter", "Measured SAR (W/kg)", "Measured power (dBm)"),
    "Tune-up limit (dBm)",
]
PLANE_HEADINGS = [
    *("Transmitter", "Surface", "Distance (mm)", "Design target (W/m²)", "Uncertainty (dB)"),
    *("Budget share", "Simulated ratio", "Measured (W/m²)"),
]


def need(present, what):
    """Skips for lack of something; CI has everything, so there it fails."""
    if not present and os.environ.get("CI"):
        pytest.fail(f"CI must have {what}")
    if not present:
        pytest.skip(f"needs {what}")


def shared(name):
    need((SHARED / name).exists(), f"../shared/{name}")
    return SHARED / name


def save(path, sheets):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name.replace("_", " "))
        for row in rows:
            sheet.append(list(row))
    workbook.save(path)
    return path


def edit(path, change):
    workbook = openpyxl.load_workbook(path)
    change(workbook)
    workbook.save(path)
    return path


def standard(values=None, combinations=("A + B",), groups=(), settings=None, **others):
    sheets = {"Values": values} if values else {}
    sheets["Combinations"] = [["Combination"], *([text] for text in combinations)]
    if groups:
        sheets["Groups"] = [["Group", "Rule", "Members"], *groups]
    if settings:
        sheets["Device"] = [["Setting", "Value"], *settings.items()]
    return sheets | others


def one_row(condition="Body", **cells):
    """Values with the one position Back, and a column in W/kg for each keyword."""
    headings = [f"{name.replace('_', ' ')} (W/kg)" for name in cells]
    return [["Condition", "Position", *headings], [condition, "Back", *cells.values()]]


def run(folder, *args, write=False, **kwargs):
    return ter_xl.run(save(folder / "device.xlsx", standard(*args, **kwargs)), save=write)


def cells_of(result, code):
    return result.problems[result.problems["code"] == code]["cell"].tolist()


def message_of(result, code):
    return " ".join(result.problems[result.problems["code"] == code]["message"])


def printed(number, decimals=3):
    """Rounded half up by decimal arithmetic."""
    return str(Decimal(f"{number:.12f}").quantize(Decimal(1).scaleb(-decimals), ROUND_HALF_UP))


def cli(*arguments, **options):
    command = [sys.executable, "-m", "ter_xl", *map(str, arguments)]
    environment = os.environ | {"PYTHONPATH": str(ROOT)} | options.pop("env", {})
    return subprocess.run(command, capture_output=True, text=True, errors="replace", env=environment, **options)


def json_lines(process):
    return [json.loads(line) for line in process.stdout.splitlines()]


def office(paths, target, folder):
    """LibreOffice's own conversion of the files, with a profile of its own."""
    program = shutil.which("soffice")
    need(program, "LibreOffice")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [program, profile, "--headless", "--convert-to", target, "--outdir", folder, *paths]
    subprocess.run(command, check=True, capture_output=True, timeout=600)
    return [folder / f"{path.stem}.{target.partition(':')[0]}" for path in paths]


def texts(sheet):
    return [cell.value for row in sheet.iter_rows() for cell in row if isinstance(cell.value, str)]


def bold_numbers(sheet):
    cells = (cell for row in sheet.iter_rows() for cell in row)
    return [float(printed(cell.value)) for cell in cells if cell.font.b and isinstance(cell.value, int | float)]


def shown(path):
    return openpyxl.load_workbook(path, data_only=True)

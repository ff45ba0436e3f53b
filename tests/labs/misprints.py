"""The measure of `check`: misprints are planted in real files, one at a time, and those that it finds are counted.

`python -m tests.labs.misprints` plants them all, and writes the counts that docs/validation.md prints.

Which columns are results, and which are inputs that move a result, is model-labelled below.
"""

import json
import random
import re
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ter_xl.files import open_book
from ter_xl.labs.check import check
from ter_xl.labs.finding.cutting import find_raw_tables
from ter_xl.labs.finding.lines import is_limits
from ter_xl.labs.finding.mapping import Mapping
from ter_xl.labs.reading import read
from tests.helpers import ROOT, SHARED

COUNTS = Path(__file__).with_name("misprint_counts.json")
FOUND, MENTIONED, SILENT = "found", "mentioned", "silent"
# The digit that is misprinted. A result gets any but its last. An input gets one that must move its result.
ANY, FIRST, TENS, UNITS, TENTHS = "any", "first", 1, 0, -1
# The first, made higher: D01 takes any distance below 5 mm as 5 mm.
HIGHER = "higher"
LEAST_CHANGE = 0.01
NUMBER = re.compile(r"\d+(?:\.\d+)?")


class Labels(NamedTuple):
    # By a pattern of the heading. Only tables with a column of the first pattern are misprinted.
    columns: dict
    # By the number, as a line of text prints it.
    in_text: dict | None = None


SCANS = {
    r"Reported 10?g SAR|Tune-Up Scaling Factor|^Ratio$": ANY,
    r"Average Power|Tune-Up Limit": UNITS,
    r"Measured 10?g SAR|Duty Cycle Scaling": TENTHS,
    r"Duty Cycle %": TENS,
}
SUMS = {r"Summed|3D distance": ANY, r"^\d.*SAR \(W/kg\)|^SAR 1g": TENTHS, r"SPLSR Results": ANY, r"\) Y$": TENS}
LAB_WORKBOOKS = {
    "2ACCJN042.xlsx": Labels({"Summed Ratio": ANY, "WLAN|Bluetooth|WWAN|PD$": TENTHS}),
    "2BVCPGC603606-results.xlsx": Labels(SCANS),
    "2BVCPGC603606-sums.xlsx": Labels(SUMS),
    "A3LSMG977U.xlsx": Labels({r"\+": ANY, "W/kg|mW/cm": TENTHS}),
    "C3K-00002101.xlsx": Labels({r"AG0 \+": ANY, "Ratio to Limit": TENTHS}),
}
EXHIBITS = {
    "2BVCPGC603606-sar.pdf": Labels({r"Summed|3D distance|Reported 10?g SAR": ANY} | SCANS | SUMS),
    "PODMD-380-sar.pdf": Labels({"Scaled|50%": ANY, "Power .dBm": UNITS, "Meas. SAR": TENTHS}),
    "CHESTER-mpe.pdf": Labels(
        {"Power density": ANY, "Output Power|Gain": UNITS, "use distance": FIRST},
        {"0.112": TENTHS, "0.466": TENTHS, "0.033": TENTHS, "0.296": ANY},
    ),
    "CHESTER-en62311.pdf": Labels({"E-field strength": ANY, "EIRP": UNITS, r"^r ": FIRST}),
    "RuuviAir-en62311.pdf": Labels({r"Power \(W\)|Field (Strength|Limit) .V": ANY, r"Power \(dBm\)": UNITS, "Gain": FIRST}),
    "RuuviTag-en62479.pdf": Labels({}, {"2.88": UNITS, "1.94": ANY}),
    "RuuviTag-d01.pdf": Labels({}, {"97.38": UNITS, "0.074": FIRST, "0.0016428": ANY, "1.64": ANY, "2.480": FIRST, "0.52": ANY}),
    "RuuviTag-ised.pdf": Labels({}, {"3.781": UNITS, "2.39": ANY, "4.286": UNITS, "0.37": ANY}),
    "2ATM71604-mpe.pdf": Labels({"to antenna|Power Density|^Limit": ANY, "Produce|peak output": UNITS, "Gain": FIRST}),
    "2AFYEJ501A.tsv": Labels({r"\(mW\)|Result calc": ANY, r"\(dBm\)": UNITS, "Freq": FIRST}),
    "2BFDF-G45PRO.tsv": Labels({r"Calculated|\(mW\)": ANY, "Tune-up": UNITS, "Frequency": FIRST, "Distance": HIGHER}),
    "KA2MG112AA1.tsv": Labels({"^Power Density": ANY, "Gain|Output": FIRST}),
    "PD911230BNHU.tsv": Labels({"EIRP|Distance where|MPE Limit": ANY, "Output": FIRST, "Gain": UNITS}),
    "OWDTR-0160-E.tsv": Labels({"Limit": ANY}),
}  # fmt: skip
FILES = {ROOT / "tests" / "lab_workbooks" / name: labels for name, labels in LAB_WORKBOOKS.items()} | {
    SHARED / "exhibits" / name: labels for name, labels in EXHIBITS.items()
}
# A longer file is checked one table at a time, which is quicker and no easier.
_MOST_GRIDS = 5


class Misprint(NamedTuple):
    path: Path
    # The grids that are checked, and the one that is misprinted.
    grids: tuple[str, ...]
    grid: str
    # A row and column, or a line of text.
    at: tuple[int, int] | str
    wrong: str

    def __str__(self):
        return f"{self.path.name}, {self.grid}, {self.at}: {self.wrong}"


def misprinted(number, digit, chance):
    """The number with one digit changed, by more than unprinted digits can explain. None if it has no such digit."""
    places = [at for at, character in enumerate(number) if character != "."]
    significant = [at for at in places if number[: at + 1].strip("0.")] or places[-1:]
    units = len(number.partition(".")[0]) - 1
    if digit == ANY:
        chosen = significant[:-1] or significant
    elif digit in (FIRST, HIGHER):
        chosen = significant[:1]
    else:
        chosen = places[units - digit : units - digit + 1] if units >= digit else []
    wrong = []
    for at in chosen:
        others = [other for other in range(1, 10) if abs(other - int(number[at])) >= (3 if at == places[-1] else 1)]
        wrong += [f"{number[:at]}{other}{number[at + 1 :]}" for other in others]
    changes = {text: float(text) - float(number) for text in wrong}
    wrong = [text for text in wrong if abs(changes[text]) >= LEAST_CHANGE * float(number)]
    wrong = [text for text in wrong if digit != HIGHER or changes[text] > 0]
    return chance.choice(wrong) if wrong else None


@cache
def opened(path):
    return open_book(path)


def misprints_of(path):
    chance = random.Random(path.name)
    return [*_in_tables(path, chance), *_in_text(path, chance)]


def _in_tables(path, chance):
    book, columns = opened(path), FILES[path].columns
    is_document = book.grids[0].in_document
    for grids in [book.grids] if is_document else [[grid] for grid in book.grids]:
        for raw in find_raw_tables(grids, Mapping()):
            digits = {col: _digit_of(raw.heading(col), columns) for col in raw.columns}
            if not _has_results(raw, columns):
                continue
            rows = [line for line in raw.data if not is_limits(line) and _has_result(line, digits)]
            items = {item: digits[col] for line in rows for col, item in line.items() if digits[col] is not None}
            checked = {raw.source.sheet, *(item.source.sheet for item in items)}
            names = tuple(grid.name for grid in book.grids if len(book.grids) <= _MOST_GRIDS or grid.name in checked)
            for item, digit in items.items():
                text = item.text if isinstance(item.cell.value, str) else f"{item.seen:.{item.digits}f}"
                match = NUMBER.search(text) if item.figures and not item.mark else None
                if match and (wrong := misprinted(match[0], digit, chance)):
                    source = item.source
                    yield Misprint(path, names, source.sheet, source[1:3], text.replace(match[0], wrong, 1))


def _has_results(raw, columns):
    """A standard's table of limits has the same headings as some tables of results."""
    headings = [raw.heading(col) for col in raw.columns]
    is_standard = any(re.search("Frequency range", heading, re.IGNORECASE) for heading in headings)
    return not is_standard and any(re.search(pattern, text) for pattern in list(columns)[:1] for text in headings)


def _has_result(line, digits):
    return any(digits[col] == ANY and item.figures for col, item in line.items())


def _digit_of(heading, columns):
    return next((digit for pattern, digit in columns.items() if re.search(pattern, heading)), None)


def _in_text(path, chance):
    book, numbers = opened(path), FILES[path].in_text or {}
    names = tuple(grid.name for grid in book.grids)
    for grid in book.grids:
        for line in (*grid.lead, *grid.tail):
            # A line that works nothing out only repeats its numbers.
            calculates = "=" in line or "dBm" in line
            for match in (match for match in NUMBER.finditer(line) if calculates and match[0] in numbers):
                wrong = misprinted(match[0], numbers[match[0]], chance)
                yield Misprint(path, names, grid.name, line, line[: match.start()] + wrong + line[match.end() :])


def _planted(grid, misprint):
    if grid.name != misprint.grid:
        return grid
    if isinstance(misprint.at, str):
        lead, tail = (
            [misprint.wrong if line == misprint.at else line for line in own] for own in (grid.lead, grid.tail)
        )
        return replace(grid, lead=lead, tail=tail)
    row, col = misprint.at
    cell = grid.rows[row][col]
    wrong = replace(cell, value=misprint.wrong if isinstance(cell.value, str) else float(misprint.wrong), formula=None)
    return replace(grid, rows=grid.rows | {row: grid.rows[row] | {col: wrong}})


def _said(path, grids):
    """The differences that `check` reports, and the places of all else that it says."""
    ledger = check(read(replace(opened(path), grids=grids), path.stem, Mapping()))
    others = [one.source for one in ledger.unread] + [one.cell for one in ledger.problems if one.severity != "note"]
    return {difference[:3] for difference in ledger.differences}, set(map(str, others))


@cache
def _said_of_original(path, names):
    return _said(path, [grid for grid in opened(path).grids if grid.name in names])


def outcome(misprint):
    grids = [_planted(grid, misprint) for grid in opened(misprint.path).grids if grid.name in misprint.grids]
    differences, others = _said(misprint.path, grids)
    known_differences, known_others = _said_of_original(misprint.path, misprint.grids)
    # In a line of text, the misprint is part of the address.
    if {one[1:] for one in differences} != {one[1:] for one in known_differences}:
        return FOUND
    return MENTIONED if len(others) > len(known_others) else SILENT


def measure():
    counts = {}
    with ProcessPoolExecutor() as pool:
        for path in FILES:
            misprints = misprints_of(path)
            outcomes = list(pool.map(outcome, misprints, chunksize=20))
            counts[path.name] = dict.fromkeys((FOUND, MENTIONED, SILENT), 0) | Counter(outcomes)
            print(path.name, counts[path.name], flush=True)
            for misprint, own in zip(misprints, outcomes, strict=True):
                if own != FOUND:
                    print(f"  {own}: {misprint}", flush=True)
    return counts


if __name__ == "__main__":
    COUNTS.write_text(json.dumps(measure(), indent=2) + "\n", encoding="utf-8")

"""Made-up inputs of a chosen size."""

import random
from pathlib import Path

import numpy as np

from ter_xl.report.xlsx.workbook import render_book
from ter_xl.template import blank, ter

SIDES = ("Back", "Front", "Top", "Bottom", "Right", "Left")
PLACES = [
    *(("Head", position, None) for position in ("Right Cheek", "Right Tilt", "Left Cheek", "Left Tilt")),
    *(("Body-worn", position, 15) for position in SIDES[:4]),
    *(("Hotspot", position, 10) for position in SIDES),
    *(("Extremity", position, 0) for position in SIDES),
]
TRANSMITTERS = [
    *(f"LTE B{band} Ant {antenna}" for band in (2, 4, 5, 7, 12, 13, 25, 26, 41, 66) for antenna in (0, 1)),
    *(f"NR n{band} Ant {antenna}" for band in (2, 5, 25, 41, 66, 71, 77) for antenna in (2, 3)),
    *(f"{radio} Ant {antenna}" for radio in ("WLAN 2.4", "WLAN 5", "BT") for antenna in (4, 5)),
]
GROUPS = (
    ("LTE", "Worst of", "LTE *"),
    ("NR", "Worst of", "NR *"),
    ("WLAN 2.4 MIMO", "Sum of", "WLAN 2.4 Ant 4; WLAN 2.4 Ant 5"),
    ("WLAN 5 MIMO", "Sum of", "WLAN 5 Ant 4; WLAN 5 Ant 5"),
    ("WLAN 2.4", "Column for each", "WLAN 2.4 Ant 4; WLAN 2.4 Ant 5; WLAN 2.4 MIMO"),
    ("WLAN 5", "Column for each", "WLAN 5 Ant 4; WLAN 5 Ant 5; WLAN 5 MIMO"),
    ("BT", "Column for each", "BT Ant 4; BT Ant 5"),
)
COMBINATIONS = (
    "LTE + NR + WLAN 2.4",
    "LTE + NR + WLAN 5",
    "LTE + NR + BT",
    "LTE + NR + WLAN 5 + BT",
    "LTE + WLAN 2.4 + WLAN 5 MIMO",
    "NR + WLAN 2.4 + WLAN 5 MIMO",
)


def save(path: Path, filling: blank.Filling) -> Path:
    path.write_bytes(render_book(blank.build(ter.TEMPLATE, filling), "Benchmark"))
    return path


def phone(path: Path, scans: int = 800) -> Path:
    """40 transmitters at 20 positions in four conditions, with 20 combination columns."""
    rng = random.Random(scans)
    rows = []
    for number in range(scans):
        condition, position, distance_mm = PLACES[number // len(TRANSMITTERS) % len(PLACES)]
        transmitter = TRANSMITTERS[number % len(TRANSMITTERS)]
        rows.append(
            {
                "Condition": condition,
                "Position": position,
                "Distance (mm)": distance_mm,
                "Transmitter": transmitter,
                "Measured SAR (W/kg)": round(rng.uniform(0.01, 0.35 if transmitter[0] in "LN" else 0.12), 3),
                "Measured power (dBm)": round(rng.uniform(23, 24), 2),
                "Tune-up limit (dBm)": 24,
                "Duty cycle (%)": 98.5 if transmitter[0] == "W" else None,
                "Mode": "QPSK",
                "Channel": rng.randint(1, 60_000),
            }
        )
    groups = blank.rows(("Group", "Rule", "Members"), *GROUPS)
    combinations = [{"Combination": text} for text in COMBINATIONS]
    return save(
        path, {"Device": [{"FCC ID": "EXAMPLE"}], "Measurements": rows, "Groups": groups, "Combinations": combinations}
    )


def product(path: Path, groups: int, positions: int, rule: str = "Column for each") -> Path:
    """One combination of groups of twelve members each: 12^groups × positions totals."""
    names = [[f"T{group} {member}" for member in range(12)] for group in range(groups)]
    values = {f"{name} (W/kg)": 0.01 * (1 + index) for members in names for index, name in enumerate(members)}
    return save(
        path,
        {
            "Values": [{"Condition": "Body", "Position": f"P{number}", **values} for number in range(positions)],
            "Groups": [{"Group": f"G{n}", "Rule": rule, "Members": "; ".join(m)} for n, m in enumerate(names)],
            "Combinations": [{"Combination": " + ".join(f"G{n}" for n in range(groups))}],
        },
    )


def field_file(path: Path, seed: int, points: int = 200) -> Path:
    x_mm, y_mm = np.meshgrid(np.arange(points) * 0.5, np.arange(points) * 0.5)
    columns = [x_mm.ravel(), y_mm.ravel(), *np.random.default_rng(seed).normal(size=(12, points**2))]
    headings = ["x (mm)", "y (mm)", *(f"{f}{axis} {part}" for f in "EH" for axis in "xyz" for part in ("re", "im"))]
    np.savetxt(path, np.array(columns).T, "%.6g", ",", header=",".join(headings), comments="")
    return path

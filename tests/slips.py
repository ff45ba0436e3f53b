"""Devices that are just over the limit at one place, and the slips that a person makes in typing them."""

import re
from typing import NamedTuple

from openpyxl.utils import get_column_letter

PLACES = {
    "Head": [("Right Cheek", None), ("Left Cheek", None), ("Left Tilt", None)],
    "Body-worn": [("Back", 15), ("Front", 15)],
    "Hotspot": [("Back", 10), ("Front", 10), ("Bottom", 10), ("Left", 10)],
    "Extremity": [("Back", 0), ("Top", 0)],
}
MIMO = "WLAN 5G Ant 1", "WLAN 5G Ant 2"
ABBREVIATIONS = {
    "Hotspot": "HS", "Body-worn": "Body", "Extremity": "Extr.", "Back": "Bk", "Bottom": "Bot.", "Front": "Frt",
    "Cheek": "Ch", "Right": "R", "Left": "L", "Position": "Posn", "Distance": "Dist.", "Measured": "Meas.",
    "Transmitter": "Trans.", "Duty cycle": "DC", "Other factor": "Corr.", "Simultaneous": "Simul.", "Ant": "A",
    "Tolerance": "Tol.", "Frequency": "F", "Simulated": "Sim.", "Yes": "Y.", "Not required": "NR", "WLAN": "WiFi",
    "Scale for drift": "Drift", "Measurements": "Meas", "Power Density": "PD", "Transmitters": "Tx", "Gain": "G",
}  # fmt: skip
ADDED = ("mode", "SAR", "(new)", "side", "face", "test", "max", "final", "retest", "2", "(hands free)", "worst")
# A unit, another of the same kind, and what a number is multiplied by to be in it.
UNITS = (
    *(("W/kg", "mW/kg", 1000), ("W/kg", "mW/g", 1), ("W/m²", "mW/cm²", 0.1), ("mm", "cm", 0.1), ("mm", "m", 0.001)),
    *(("MHz", "GHz", 0.001), ("%", "fraction", 0.01), ("dBi", "dB", 1), ("dB", "dBm", 1)),
)


class Slip(NamedTuple):
    what: str
    # Where it is, counted from 0. A slip in a heading is in its whole column, and one in a name on the whole sheet.
    sheet: str
    row: int | None = None
    col: int | None = None

    def is_at(self, cell):
        """Whether a problem's cell leads the engineer to this slip."""
        sheet, _, address = (cell or "").rpartition("!")
        if sheet.strip("'") != self.sheet:
            return False
        if self.row:
            return address.lstrip("ABCDEFGHIJKLMNOPQRSTUVWXYZ") == str(self.row + 1)
        return self.col is None or address.rstrip("0123456789") == get_column_letter(self.col + 1)


def device(rng):
    """Its sheets. Every term of the one total that is over the limit is needed to put it there."""
    conditions = rng.sample(list(PLACES), rng.randint(1, 3))
    places = [(condition, *place) for condition in conditions for place in PLACES[condition]]
    worst = rng.choice(places)
    extras = rng.sample(["n260", "Bluetooth"], rng.randint(0, 2))
    limit = 4 if worst[0] == "Extremity" else 1.6
    # n260: 0.75 × 4 W/m² × 0.5. Bluetooth, with its tolerance: 10 mW at 10 mm and 2.25 GHz.
    left = 1.02 - 0.15 * ("n260" in extras) - (0.02 if limit == 4 else 0.125) * ("Bluetooth" in extras)
    shares = {"LTE B2": 0.5, MIMO[0]: 0.3, MIMO[1]: 0.2, "LTE B13": 0.1}
    sar = {
        (p, name): round(share * left * limit * (1 if p == worst else 0.15), 3)
        for p in places
        for name, share in shares.items()
    }
    settings = {
        "Format version": 2,
        "Untested positions": rng.choice(["Missing", "Not required", "Not required", "Worst position"]),
    }
    terms = " + ".join(["LTE", "WLAN", *extras])
    sheets = {
        "Groups": [
            ["Group", "Rule", "Members"],
            ["LTE", "Worst of", "LTE *"],
            ["WLAN MIMO", "Sum of", "; ".join(MIMO)],
            ["WLAN", "Worst of", "WLAN *"],
        ],
        "Combinations": [
            ["Combination", *conditions],
            [terms, *["Yes"] * len(conditions)],
            ["LTE + WLAN 5G Ant 1", *["Yes"] * len(conditions)],
        ],
    }
    if rng.random() < 0.35:
        sheets["Values"] = [["Condition", "Position", "Distance (mm)", *(f"{name} (W/kg)" for name in shares)]]
        sheets["Values"] += [[*place, *(sar[place, name] for name in shares)] for place in places]
    else:
        _add_scans(rng, sheets, settings, sar, worst)
    if "n260" in extras:
        sheets["Power Density"] = [
            [
                "Transmitter",
                "Surface",
                "Distance (mm)",
                "Design target (W/m²)",
                "Uncertainty (dB)",
                "Budget share",
                "Simulated ratio",
                "Measured (W/m²)",
            ],
            *(["n260", surface, 2, 4, 0, 0.75, 0.5, 0.4] for surface in ("Back", "Front", "Top", "Bottom", "Left")),
        ]
    if "Bluetooth" in extras:
        sheets["Estimates"] = [
            [
                "Condition",
                "Position",
                "Transmitter",
                "Method",
                "Frequency (MHz)",
                "Separation (mm)",
                "Power (dBm)",
                "Tolerance (dB)",
                "Duty cycle (%)",
            ],
            *([condition, "All", "Bluetooth", "Exemption", 2250, 10, 7, 3, 100] for condition in conditions),
        ]
    return sheets | {"Device": [["Setting", "Value"], *map(list, settings.items())]}


def _add_scans(rng, sheets, settings, sar, worst):
    headings = ["Condition", "Position", "Distance (mm)", "Transmitter", "Measured SAR (W/kg)", "Measured power (dBm)"]
    headings += ["Tune-up limit (dBm)", "Duty cycle (%)", "Other factor", "Drift (dB)", "Power state"]
    settings["Scale for drift"] = "Yes"
    factor = 10**0.1 / 0.8 * 1.1 * 10**0.04
    rows = []
    for (place, name), value in sar.items():
        # Some edges are left untested, and some places have a second, lower scan.
        untested = (
            place != worst and place[1] in ("Top", "Bottom", "Left") and settings["Untested positions"] != "Missing"
        )
        for share in (1, 0.4)[: 0 if untested and rng.random() < 0.5 else rng.randint(1, 2)]:
            rows.append([*place, name, round(value * share / factor, 4), 20, 21, 80, 1.1, -0.4, "Simultaneous"])
    if rng.random() < 0.5:
        rows.append([*worst, MIMO[0], 0.01, 20, 21, 80, 1.1, -0.4, "Standalone"])
        sheets["Combinations"] = [
            [*row, "Simultaneous" if number else "Power state"] for number, row in enumerate(sheets["Combinations"])
        ]
    sheets["Measurements"] = [headings, *rows]


def mistyped(rng, text):
    letters = [at for at in range(1, len(text) - 1) if text[at].isalpha()]
    at = rng.choice(letters) if letters else 0
    short = [(word, brief) for word, brief in ABBREVIATIONS.items() if word in text]
    name, unit = re.fullmatch(r"(.*?)( \(.*\))?", text).groups("")
    ways = [
        text[:at] + text[at + 1 :],
        text[:at] + text[at : at + 2][::-1] + text[at + 2 :],
        text[:at] + text[at : at + 1] + text[at:],
        f"{name} {rng.choice(ADDED)}{unit}",
        f"{rng.choice(ADDED)} {text}",
        text + rng.choice("*¹.?"),
        name,
        *(text.replace(word, brief) for word, brief in short * 3),
    ]
    return rng.choice(ways)


def slip(rng, sheets):
    """Makes one slip in the sheets, and says which."""
    name = rng.choice([*sheets, *(name for name in sheets if name in ("Values", "Measurements") for _ in range(4))])
    rows, kind = sheets[name], rng.choice(["label"] * 6 + ["heading"] * 3 + ["unit", "copied", "sheet"])
    # Most rows are harmless, so those with the highest numbers are tried more often.
    highest = sorted(
        range(1, len(rows)), key=lambda at: -sum(cell for cell in rows[at][3:5] if isinstance(cell, float))
    )
    row = 0 if kind == "heading" else rng.choice(highest[:3] * 4 + highest)
    if kind == "sheet":
        sheets[new := re.sub(r"[*?]", "", mistyped(rng, name))[:31]] = sheets.pop(name)
        return Slip(f"{name} is named {new}", new)
    if kind == "copied":
        sheets[new := rng.choice([f"{name} (2)", "Sheet1", "Retest", f"Copy of {name}"])] = [rows[0], rows.pop(row)]
        return Slip(f"row {row + 1} of {name} is on another sheet", new)
    if kind == "unit":
        return _other_unit(rng, name, rows, row)
    col = rng.choice([col for col, cell in enumerate(rows[row]) if isinstance(cell, str)])
    old, rows[row][col] = rows[row][col], mistyped(rng, rows[row][col])
    return Slip(f"{old} is typed {rows[row][col]} in row {row + 1} of {name}", name, row, col)


def _other_unit(rng, name, rows, row):
    """The heading and its numbers, or one cell with its unit, or a number or heading by itself where that shows."""
    found = [(col, *units) for col, heading in enumerate(rows[0]) for units in UNITS if f"({units[0]})" in heading]
    if not found:
        return Slip("nothing", name)
    col, unit, other, factor = rng.choice(found)
    way = rng.choice(["column", "cell", "unsaid"])
    if way == "column" or (way == "unsaid" and other == "mW/kg"):
        rows[0][col] = rows[0][col].replace(f"({unit})", f"({other})")
    for at in range(1, len(rows)) if way == "column" else [row]:
        if rows[at][col] is not None and way == "cell":
            rows[at][col] = f"{rows[at][col] * factor:g} {other}"
        elif rows[at][col] is not None and (way == "column" or other in ("cm", "GHz", "fraction")):
            rows[at][col] *= factor
    what = f"{rows[0][col]} of {name} is in {other} ({way}, row {row + 1})"
    return Slip(what, name, 0 if way == "column" or other == "mW/kg" else row, col)

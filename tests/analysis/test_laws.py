"""The five laws of docs/reference/architecture.md, tried on random devices. TER_XL_EXAMPLES sets how many."""

import copy
import math
import tempfile
from pathlib import Path

import pytest
from hypothesis import given

import ter_xl
from ter_xl.analysis.pipeline import analyse
from ter_xl.files import open_book
from ter_xl.report.model import Table, Text
from ter_xl.report.ter.describe import Description
from tests.analysis.test_properties import compute, randoms
from tests.helpers import save, shown, standard
from tests.phones import POSITIONS, Phone

STATUSES = ("exceeds", "separated", "pass")


def worst_status(result):
    by_position = result.totals.groupby("position")["status"].agg(set)
    return {position: next(own for own in STATUSES if own in found) for position, found in by_position.items()}


def simultaneous_w_kg(result):
    return {row["class"]: row["simultaneous"] for row in result.to_dict()["highest"] if row["simultaneous"]}


@given(randoms)
def test_members(rng):
    phone = Phone(rng)
    result = compute(phone.sheets())
    assert result.totals.groupby("position")["ter"].max().to_dict() == pytest.approx(phone.highest_total())
    assert worst_status(result) == phone.worst_status()
    assert result.verdict == ("exceeds" if "exceeds" in phone.worst_status().values() else "pass")
    expected = phone.simultaneous_w_kg()
    # An estimate is no reported SAR, so its class has no row.
    if phone.bluetooth_mw:
        expected.pop("DSS", None)
    if not (phone.bluetooth_mw and phone.guidance == "D04"):
        assert simultaneous_w_kg(result) == pytest.approx(expected)


@given(randoms)
def test_order(rng):
    def figures(result):
        found = result.to_dict()
        return (
            result.verdict,
            sorted((row["position"], round(row["ter"], 9), row["status"]) for row in found["totals"]),
            sorted((row["position"], round(row["distance_mm"], 6), row["cleared"]) for row in found["separations"]),
            sorted((row["transmitter"], str(row["db"])) for row in found["headroom"]),
            {name: round(value, 9) for name, value in simultaneous_w_kg(result).items()},
        )

    phone = Phone(rng)
    assert figures(compute(phone.sheets(rng))) == figures(compute(phone.sheets()))


@given(randoms)
def test_rising(rng):
    phone = Phone(rng)
    before = compute(phone.sheets())
    phone.scans[rng.choice(list(phone.scans))] += rng.choice([0.002, 0.05, 0.4])
    after = compute(phone.sheets())
    assert (after.totals["ter"] >= before.totals["ter"]).all()
    assert (after.totals["status"] == "exceeds")[before.totals["status"] == "exceeds"].all()
    assert before.verdict == "pass" or after.verdict != "pass"


def at_another_power(phone, name, db):
    changed = copy.deepcopy(phone)
    changed.scans = {at: sar * 10 ** (db / 10) if at[1] == name else sar for at, sar in phone.scans.items()}
    if name == "BT" and phone.bluetooth_mw:
        changed.bluetooth_mw *= 10 ** (db / 10)
    return compute(changed.sheets())


@given(randoms)
def test_margins_of_power(rng):
    phone = Phone(rng)
    phone.peaks = {}
    phone.scans = {at: sar * rng.choice([0.4, 0.7]) for at, sar in phone.scans.items()}
    result = compute(phone.sheets())
    if result.verdict != "pass":
        assert (result.headroom["finding"] != "may rise").any()
        return
    rooms = dict(zip(result.headroom["transmitter"], result.headroom["db"], strict=True))
    for name in ("BT", rng.choice(list(rooms))):
        assert at_another_power(phone, name, rooms[name]).verdict == "pass"
        assert at_another_power(phone, name, rooms[name] + 0.011).verdict != "pass"


def margins(path):
    """By heading, the printed numbers of the tables of margins and sums."""
    found = {}
    for sheet in shown(path):
        rows = list(sheet.values)
        for index, row in enumerate(rows):
            for col, heading in enumerate(row):
                if str(heading).startswith(("Highest gain", "Compliance distance")) and "(" in heading:
                    below = [other[col] for other in rows[index + 1 : index + 3]]
                    found[" ".join(heading.split())] = below
    return found


@given(randoms)
def test_margins_of_gain_and_distance(rng):
    settings = {"Format version": 2, "Regulator": rng.choice(["FCC", "EU", "ISED"])}
    settings["Rounding"] = rng.choice(["Exact", "Exact", "As displayed"])
    radios = [(name, rng.choice([450, 915, "1990-2100", 2450]), round(rng.uniform(33, 38), 2)) for name in "AB"]

    def sheets(gain_dbi=2.0, separation_mm=1500):
        headings = ["Transmitter", "Frequency (MHz)", "Power (dBm)", "Gain (dBi)", "Separation (mm)"]
        rows = [[*radios[0], gain_dbi, separation_mm], [*radios[1], 2.0, separation_mm]]
        return standard(settings=settings, Estimates=[headings, *rows])

    with tempfile.TemporaryDirectory() as folder:
        found = margins(ter_xl.run(save(Path(folder) / "d.xlsx", sheets())).output)
    gain_dbi = found["Highest gain, in its combinations (dBi)"][0]
    assert [compute(sheets(gain_dbi + more)).verdict for more in (0, 0.02)] == ["pass", "exceeds"]
    distance_mm = 10 * found["Compliance distance (cm)"][0]
    assert [compute(sheets(2.0, distance_mm * less)).verdict for less in (1, 0.997)] == ["pass", "exceeds"]


def exhibit_and_fingerprint(path):
    analysis = analyse(open_book(path))
    report = Description(analysis).exhibit()
    printed = [report.identity]
    for element in (element for section in report.sections for element in section.elements):
        if isinstance(element, Table):
            printed.append([[cell and cell.text for cell in row] for row in element.rows()])
        elif isinstance(element, Text):
            printed.append(element.text.replace(analysis.fingerprint, ""))
    return printed, analysis.fingerprint


@given(randoms)
def test_change(rng):
    """One cell of one sheet is changed, whether ter-xl reads that cell or not."""
    old = Phone(rng).sheets()
    old["Device"].append(["Model", "Ax-1"])
    old["Notes"] = [["Note"], ["As tested."]]
    old["Measurements"] = [[*row, "Plot" if number == 0 else number] for number, row in enumerate(old["Measurements"])]
    old["Retest"] = [old["Measurements"][0][:4], ["Hotspot", rng.choice(POSITIONS), "NR", 0.9]]
    new = {name: [list(row) for row in rows] for name, rows in old.items()}
    row = rng.choice(rng.choice([rows for rows in new.values() if len(rows) > 1])[1:])
    col = rng.choice([col for col, value in enumerate(row) if value is not None])
    if isinstance(row[col], str):
        row[col] = rng.choice([row[col].upper(), row[col] + "2"])
    else:
        row[col] = rng.choice([row[col] + 1, math.ceil(row[col] * 1100) / 1000])
    with tempfile.TemporaryDirectory() as folder:
        paths = save(Path(folder) / "old.xlsx", old), save(Path(folder) / "new.xlsx", new)
        comparison = ter_xl.compare(*paths, save=False)
        if comparison.verdict == "error":
            return
        (old_exhibit, old_fingerprint), (new_exhibit, new_fingerprint) = map(exhibit_and_fingerprint, paths)
    if old_exhibit != new_exhibit:
        assert old_fingerprint != new_fingerprint
    # A name in other capitals is the same name.
    if str(old_exhibit).lower() != str(new_exhibit).lower():
        assert comparison.verdict == "changed"
        assert len(comparison.inputs) + len(comparison.values) + len(comparison.totals) > 0

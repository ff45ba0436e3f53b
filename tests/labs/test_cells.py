"""Any text at all can be read as a cell, a heading, a sentence or an equation of a lab's file."""

import math
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ter_xl.labs.equations.parse import worked_out
from ter_xl.labs.finding.items import read_item
from ter_xl.labs.finding.mentions import scan
from ter_xl.labs.finding.passages import Passage
from ter_xl.labs.finding.units import unit_of
from ter_xl.labs.sums.headings import read_heading
from ter_xl.sheets.grid import Cell, Source

SOURCE = Source("Sheet", 0, 0)
PIECES = [*"0123456789.,+-*<±:/%()=^√ ex;\n", "W/kg", "mm", "dBm", "MHz", "Σ", "①", "²", "A", "Ant ", "SAR", "{0}"]
LONGEST_CELL = 32_767


def read_every_way(text):
    item = read_item(Cell(text), SOURCE)
    assert item.number is None or math.isfinite(item.seen)
    assert all(math.isfinite(figure.number) for figure in item.figures)
    assert all(math.isfinite(mention.figure.number) for mention in scan([Passage(text, SOURCE)]))
    assert all(math.isfinite(worked.readings[0].value) for worked in worked_out(text, SOURCE))
    assert read_heading(0, [item]).items == [item]


@settings(max_examples=settings().max_examples * 20)
@given(st.one_of(st.lists(st.sampled_from(PIECES), max_size=14).map("".join), st.text(max_size=12)))
def test_any_text(text):
    read_every_way(text)


def read_long_runs():
    """A pattern that backtracks is found by a long run of one or two pieces, with a bad end."""
    for first in PIECES:
        for second in ("", "1", " ", "."):
            run = (first + second) * (LONGEST_CELL // 8 // len(first + second))
            read_every_way(f"1{run}?")


def test_no_text_hangs_the_readers():
    # In a process of its own, since a regular expression cannot be interrupted. The cap is some ten times the need.
    command = [sys.executable, "-c", f"from {__name__} import read_long_runs; read_long_runs()"]
    assert subprocess.run(command, timeout=120, check=False).returncode == 0


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        ("Pd at 20cm (mW/cm 2)", "mW/cm²"),
        ("Power density at 20 cm", ""),
        ("SAR Test Exclusion Thresholds(5 ㎜) (㎽)", "mW"),
        ("r (m)", "m"),
        ("Power in antenna", ""),
        ("2.4 GHz WLAN", ""),
        ("SAR with 50% duty", ""),
        ("Limit W/kg", "W/kg"),
    ],
)
def test_the_unit_of_a_heading(heading, unit):
    assert unit_of(heading) == unit


@pytest.mark.parametrize(
    ("text", "figures"),
    [
        ("406.4( 26.09dBm)", [(406.4, ""), (26.09, "dBm")]),
        ("-5 ± 1", [(-4, "")]),
        ("2402 to 2480 MHz", [(2402, "MHz")]),
        ("2,402.5 MHz", [(2402.5, "MHz")]),
        ("0,61", [(0.61, "")]),
        ("1.2×10-3", [(0.0012, "")]),
        ("802.11b", []),
    ],
)
def test_the_figures_of_a_cell(text, figures):
    assert [(figure.number, figure.unit) for figure in read_item(Cell(text), SOURCE).figures] == figures


@pytest.mark.parametrize(
    ("line", "found"),
    [
        ("Band 12 + BLE: (0.112/0.466) +(0.001/1.000) =0.241. So it passes.", [(0.241, 0.2413)]),
        ("0.45 (WWAN) + 0.30 (WLAN) = 0.75 W/kg < 1.6", [(0.75, 0.75)]),
        ("3 (㎽) / 5 (㎜) x √ 2.480 = 0.945", [(0.945, 0.9449)]),
        ("Sum = 0.2/1 + 0.1/0.5 = 0.2 + 0.2 = 0.4", [(0.4, 0.4)]),
        ("BT + 0.3 + 0.2 = 0.9", []),
        ("Pi = 3.1416, R = 20 cm", []),
    ],
)
def test_the_arithmetic_of_a_line(line, found):
    assert [(one.printed.number, round(one.readings[0].value, 4)) for one in worked_out(line, SOURCE)] == found

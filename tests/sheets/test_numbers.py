"""Tolerances, ranges, footnotes and gains, as engineers type them."""

import pytest

from ter_xl.sheets.faults import CellError
from ter_xl.sheets.grid import Cell, Source
from ter_xl.sheets.numbers import read_number, read_range

HERE = Source("Values", 0, 0)


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        *((text, "dBm", 24) for text in ("23 +1/-2", "23+1.0/−2.0 dB", "23 dBm (+1/-2)", "23 -2/+1", "23 +1 -2")),
        ("-5 +1/-1", "dBm", -4),
        ("10¹", "mm", 10),
        ("0.45⁽²⁾", "W/kg", 0.45),
        ("0.45 W/kg¹", "W/kg", 0.45),
        ("10 mm²", "mm", 10),
        ("4 W/m²", "W/m²", 4),
        ("0.4 mW/cm²", "W/m²", 4),
        ("1.2×10⁻³", "W/kg", 0.0012),
        ("1.2 x 10^-3 W/kg", "W/kg", 0.0012),
        ("2 dBd", "dBi", 4.15),
    ],
)
def test_what_is_read(text, unit, value):
    assert read_number(Cell(text), HERE, unit, upper=True).value == pytest.approx(value)


@pytest.mark.parametrize(("text", "upper"), [("23 +1/-2", False), ("10⁻³", True), ("23-2", True)])
def test_what_is_refused(text, upper):
    with pytest.raises(CellError):
        read_number(Cell(text), HERE, "dBm", upper=upper)


def test_a_column_in_dbd():
    assert read_number(Cell(2.0), HERE, "dBi", "dBd").value == 4.15


@pytest.mark.parametrize("text", ["2402-2480", "2402 – 2480 MHz", "2.402 to 2.48GHz", "2402MHz~2480MHz", "2480-2402"])
def test_a_range(text):
    assert read_range(Cell(text), HERE, "MHz").ends == (2402, 2480)


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("0.9 W/kg 1g", "W/kg", 0.9),
        ("0.9 (W/kg, 10g)", "W/kg", 0.9),
        ("0.9 10g SAR W/kg", "W/kg", 0.9),
        ("0.9 W/kg.", "W/kg", 0.9),
        ("0.9 ratio", "ratio", 0.9),
        ("5.mm", "mm", 5),
        ("23 (+1/-2) dBm", "dBm", 24),
    ],
)
def test_what_earlier_releases_read_is_still_read(text, unit, expected):
    assert read_number(Cell(text), Source("Values", 1, 1), unit, upper=True).value == expected

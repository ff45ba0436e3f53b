"""The one grammar of a number, for the template and for a lab's files."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ter_xl.sheets.figures import read_text

PIECES = [*"0123456789.,+-*<±:/%()[]=^~ ex;'\n", "W/kg", "mm", "dBm", "MHz", "²", "⁻³", " to ", "×10", "note"]


@pytest.mark.parametrize(
    ("text", "figures"),
    [
        ("406.4( 26.09dBm)", [(406.4, ""), (26.09, "dBm")]),
        ("-5 ± 1", [(-4, "")]),
        ("30 +2/-2", [(32, "")]),
        ("2402 to 2480 MHz", [(2402, "MHz")]),
        ("0,61", [(0.61, "")]),
        ("1,18", [(1.18, "")]),
        ("1,234.5", [(1234.5, "")]),
        ("1.2×10-3", [(0.0012, "")]),
        ("802.11b", []),
        ("1.4l2", []),
    ],
)
def test_the_figures_of_a_cell(text, figures):
    assert [(figure.number, figure.unit) for figure in read_text(text).figures] == figures


def test_a_comma_before_three_digits_is_open_where_thousands_are_usual():
    (figure,) = read_text("6,310").figures
    assert (figure.may_be_thousands("mW"), figure.may_be_thousands("W/kg")) == (True, False)


# The deadline is far above any linear reading. It only ends one that hangs.
@settings(max_examples=settings().max_examples * 10, deadline=2000)
@given(st.lists(st.tuples(st.sampled_from(PIECES), st.sampled_from([1, 1, 1, 2, 34, 5000])), max_size=10))
def test_any_cell_is_read_or_refused_at_once(pieces):
    typed = read_text("".join(piece * times for piece, times in pieces))
    assert all(math.isfinite(figure.number) for figure in typed.figures)

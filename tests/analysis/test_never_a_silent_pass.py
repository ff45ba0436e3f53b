"""One human slip in a device that is just over the limit must not go unsaid."""

import tempfile
from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st

import ter_xl
from tests import slips
from tests.helpers import save


def outcome(sheets):
    with tempfile.TemporaryDirectory() as folder:
        return ter_xl.run(save(Path(folder) / "d.xlsx", sheets), save=False)


@settings(max_examples=settings().max_examples // 4)
@given(st.randoms(use_true_random=True))
def test_the_devices_are_just_over_the_limit(rng):
    result = outcome(slips.device(rng))
    assert (result.verdict, 1 < result.worst["ter"] < 1.03) == ("exceeds", True)


@settings(max_examples=settings().max_examples * 3)
@given(st.randoms(use_true_random=True))
def test_no_slip_gives_a_silent_pass(rng):
    sheets = slips.device(rng)
    slip = slips.slip(rng, sheets)
    result = outcome(sheets)
    warnings = result.problems[result.problems["severity"] == "warning"]
    assert result.verdict != "pass" or any(map(slip.is_at, warnings["cell"])), slip.what


def test_a_warning_about_another_cell_does_not_count():
    slip = slips.Slip("a mistyped position", "Power Density", row=2, col=1)
    cells = ["'Power Density'!A3", "'Power Density'!B4", "Values!B3", None]
    assert [slip.is_at(cell) for cell in cells] == [True, False, False, False]

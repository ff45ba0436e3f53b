"""A seeded sample of the misprints that tests/labs/misprints.py plants."""

import json
import random

import pytest

from tests.helpers import need
from tests.labs import misprints

SAMPLE = 20


@pytest.mark.parametrize("path", misprints.FILES, ids=lambda path: path.name)
def test_planted_misprints_are_found(path):
    need(path.exists(), f"../shared/exhibits/{path.name}")
    planted = misprints.misprints_of(path)
    assert len(planted) == sum(json.loads(misprints.COUNTS.read_text(encoding="utf-8"))[path.name].values())
    sample = random.Random(0).sample(planted, min(SAMPLE, len(planted)))
    outcomes = {str(misprint): misprints.outcome(misprint) for misprint in sample}
    assert [name for name, outcome in outcomes.items() if outcome == misprints.SILENT] == []
    assert list(outcomes.values()).count(misprints.FOUND) >= 0.95 * len(sample)


def test_the_measure_can_fail():
    path = next(iter(misprints.FILES))
    unchanged = misprints.misprints_of(path)[0]
    grid = next(grid for grid in misprints.opened(path).grids if grid.name == unchanged.grid)
    right = grid.rows[unchanged.at[0]][unchanged.at[1]].text
    assert misprints.outcome(unchanged._replace(wrong=right)) == misprints.SILENT

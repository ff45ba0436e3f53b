"""The compliance distance of a sum of far-field estimates."""

import math
from typing import NamedTuple

from ter_xl.analysis.result import Analysis, Total
from ter_xl.analysis.sums.matrix import Matrix
from ter_xl.analysis.workings.estimates.model import Estimated
from ter_xl.rules.far_field import compliance_distance_mm


class Compliance(NamedTuple):
    # The estimates that are added, and all that the total stands for.
    added: list[Estimated]
    estimates: list[Estimated]

    @property
    def of_sum_mm(self) -> float:
        return _distance_mm(self.added)

    @property
    def distance_mm(self) -> float:
        """The distance from which the combination is within the limit.

        A field strength is not added, but each must be within its own limit there.
        """
        return max(self.of_sum_mm, *(found.compliance_distance_mm or 0.0 for found in self.estimates))


def compliance(analysis: Analysis, total: Total) -> Compliance | None:
    """The distance at which the sum is 1. None unless every term is an MPE estimate."""
    matrix = analysis.matrices[total.condition]
    leaves = analysis.names.beneath(list(total.expansion.terms)).intersection(matrix.transmitters)
    present = [number for number in sorted(leaves) if matrix.present[matrix.row(total.place), number]]
    records = [matrix.record[matrix.row(total.place), number] for number in present]
    if total.missing or not records or any(getattr(r, "compliance_distance_mm", None) is None for r in records):
        return None
    estimates = list(records)
    for number in present:
        estimates += analysis.estimates_at[total.place, analysis.emitters[number].base]
    return Compliance(_farthest(analysis, matrix, total.place, list(total.expansion.terms)), estimates)


def _distance_mm(estimates: list[Estimated]) -> float:
    """Each ratio falls with 1/R², so the squares of the single distances add up."""
    return math.hypot(*(compliance_distance_mm(found.ratio, found.row.separation_mm.value) for found in estimates))


def _farthest(analysis: Analysis, matrix: Matrix, place: int, parts: list[int]) -> list[Estimated]:
    """The estimates that reach farthest, among a transmitter's rows and a group's members."""
    added = []
    for part in (part for part in parts if matrix.present[matrix.row(place), part]):
        if analysis.emitters[part].rule is None:
            ways = [[found] for found in analysis.estimates_at[place, analysis.emitters[part].base]]
            # A nearer distance stands in.
            ways = ways or [[matrix.record[matrix.row(place), part]]]
        else:
            ways = [_farthest(analysis, matrix, place, way) for way in matrix.alternatives(matrix.row(place), part)]
        added += max(ways, key=_distance_mm)
    return added

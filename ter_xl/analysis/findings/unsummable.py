"""Exemptions that hold for a transmitter by itself, found in a sum with others."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ter_xl.analysis.layout.combinations import Expansion
from ter_xl.analysis.result import Analysis
from ter_xl.analysis.sums.matrix import Floats, Matrix
from ter_xl.analysis.sums.totals import add_up, term_index
from ter_xl.analysis.workings.estimates.model import NOT_FOR_SUMS, ONE_MW, Estimated, measure_instead
from ter_xl.problems import Code, Problem
from ter_xl.rules.exemption import ALWAYS_EXEMPT_MW
from ter_xl.rules.rounding import NOISE


class Together(NamedTuple):
    found: Estimated
    combination: str
    # The sum of the powers in mW, if every term rests on the 1 mW exemption.
    power_mw: float | None


def together(analysis: Analysis) -> Iterator[Together]:
    """Each such exemption with a combination that needs more of it than it gives."""
    if not any(row.route in NOT_FOR_SUMS for row in analysis.workings.estimates):
        return
    for matrix, expansions in zip(analysis.matrices, analysis.expansions, strict=True):
        if matrix.condition.places:
            yield from _in_condition(matrix, expansions)


def _in_condition(matrix: Matrix, expansions: list[Expansion]) -> Iterator[Together]:
    terms = term_index(expansions)

    def added(values: NDArray[Any]) -> Floats:
        values = values.astype(float)
        matrix.add_groups(values, False)
        return add_up(values, terms)

    routes = np.array([[getattr(record, "route", "") for record in row] for row in matrix.record])
    powers_mw = np.array([[getattr(record, "average_mw", 0.0) for record in row] for row in matrix.record])
    numbers = np.arange(routes.shape[1])
    transmits = np.isin(numbers, matrix.transmitters) & matrix.present
    exempt_alone = np.isin(routes, NOT_FOR_SUMS) & transmits
    only_one_mw, summed_mw = added(transmits & (routes != ONE_MW)) == 0, added(powers_mw * transmits)
    for number in np.flatnonzero(exempt_alone.any(axis=0)):
        # It weighs more than all others together, so a sum above its weight has it, and has company.
        weight = len(numbers)
        in_company = (added(transmits * np.where(numbers == number, weight, 1)) > weight) & exempt_alone[:, [number]]
        for row, column in np.argwhere(in_company & (~only_one_mw | (summed_mw >= ALWAYS_EXEMPT_MW - NOISE))):
            power_mw = float(summed_mw[row, column]) if only_one_mw[row, column] else None
            yield Together(matrix.record[row, number], expansions[column].column.label, power_mw)


def unsummable(analysis: Analysis) -> Iterator[Problem]:
    told = set()
    for found, combination, power_mw in together(analysis):
        if power_mw is None and id(found) not in told:
            told.add(id(found))
            rule = "the 1 mW exemption" if found.route == ONE_MW else "the low-power exclusion of EN 62479"
            message = (
                f"{found.row.transmitter} rests on {rule}, which gives no ratio to add in {combination}. "
                f"{measure_instead(found.row)}"
            )
            yield Code.NOT_EXEMPT.at(found.source, message)

"""Adds up every combination at every place."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ter_xl.analysis.layout.combinations import Expansion
from ter_xl.analysis.sums.matrix import Flags, Floats, Matrix
from ter_xl.rules.rounding import over
from ter_xl.sheets.units import W_KG

PASS, EXCEEDS, SEPARATED, INCOMPLETE = "pass", "exceeds", "separated", "incomplete"


def term_index(expansions: list[Expansion]) -> NDArray[np.int_]:
    """Slots × expansions: the emitter in each slot, or -1 for the empty column."""
    width = max((len(expansion.terms) for expansion in expansions), default=1)
    padded = [expansion.terms + (-1,) * (width - len(expansion.terms)) for expansion in expansions]
    return np.array(padded, dtype=int).reshape(len(expansions), width).T


def add_up(matrix: NDArray[Any], terms: NDArray[np.int_]) -> NDArray[Any]:
    """(… × emitters) to (… × expansions). Flags add up as "any"."""
    total = matrix[..., terms[0]]
    for slot in terms[1:]:
        total += matrix[..., slot]
    return total


def _denoised(totals: Floats) -> Floats:
    """The totals rounded so that the order of their terms does not show in the last digits."""
    return totals.round(13).ravel()


def _of_one_mass(matrix: Matrix, terms: NDArray[np.int_]) -> Flags:
    """The expansions whose terms are all in W/kg with one limit, so that they have a sum in W/kg."""
    limits = np.array([own.size if own.unit == W_KG else np.nan for own in matrix.measures])[terms]
    adds_nothing = ~matrix.has_number[terms] & ~np.isnan(limits)
    highest = np.where(adds_nothing, 0.0, limits).max(axis=0)
    same: Flags = ((limits == highest) | adds_nothing).all(axis=0)
    return same


def tabulate(conditions: list[Matrix], expansions: list[list[Expansion]]) -> pd.DataFrame:
    """One row per total, by condition, then place, then expansion."""
    parts: dict[str, list[NDArray[Any]]] = {}
    for number, (matrix, own) in enumerate(zip(conditions, expansions, strict=True)):
        terms = term_index(own)
        places = np.array(matrix.condition.places, dtype=int)
        only_sar = _of_one_mass(matrix, terms)
        columns = {
            "condition": np.full(len(places) * len(own), number),
            "place": np.repeat(places, len(own)),
            "expansion": np.tile(np.arange(len(own)), len(places)),
            "exact": _denoised(add_up(matrix.exact, terms)),
            "displayed": _denoised(add_up(matrix.ratio, terms)),
            "sum_sar": _denoised(np.where(only_sar, add_up(matrix.fraction * matrix.limits, terms), np.nan)),
            "missing": add_up(matrix.missing, terms).ravel(),
        }
        for name, column in columns.items():
            parts.setdefault(name, []).append(column)
    totals = {name: np.concatenate(columns) for name, columns in parts.items()}
    exceeds = over(np.maximum(totals["exact"], totals["displayed"]))
    status = np.where(exceeds, EXCEEDS, np.where(totals["missing"], INCOMPLETE, PASS)).astype(object)
    return pd.DataFrame({**totals, "status": status})

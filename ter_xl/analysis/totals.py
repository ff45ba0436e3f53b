"""Adds up every combination at every place."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ter_xl.analysis.combinations import Variant
from ter_xl.analysis.levels import Floats, Levels
from ter_xl.rules.rounding import over
from ter_xl.sheets.numbers import W_KG

PASS, EXCEEDS, SEPARATED, INCOMPLETE = "pass", "exceeds", "separated", "incomplete"


def term_index(variants: list[Variant]) -> NDArray[np.int_]:
    """Slots × variants: the node in each slot, or -1 for the empty column."""
    width = max((len(variant.terms) for variant in variants), default=1)
    padded = [variant.terms + (-1,) * (width - len(variant.terms)) for variant in variants]
    return np.array(padded, dtype=int).reshape(len(variants), width).T


def add_up(levels: NDArray[Any], terms: NDArray[np.int_]) -> NDArray[Any]:
    """(… × nodes) to (… × variants). Flags add up as "any"."""
    total = levels[..., terms[0]]
    for slot in terms[1:]:
        total += levels[..., slot]
    return total


def _denoised(totals: Floats) -> Floats:
    """The order of the terms must not show in the last digits."""
    return totals.round(13).ravel()


def tabulate(conditions: list[Levels], variants: list[list[Variant]]) -> pd.DataFrame:
    """One row per total, by condition, then place, then variant."""
    parts: dict[str, list[NDArray[Any]]] = {}
    for number, (levels, own) in enumerate(zip(conditions, variants, strict=True)):
        terms = term_index(own)
        places = np.array(levels.condition.places, dtype=int)
        only_sar = (np.array(levels.units) == W_KG)[terms].all(axis=0)
        columns = {
            "condition": np.full(len(places) * len(own), number),
            "place": np.repeat(places, len(own)),
            "variant": np.tile(np.arange(len(own)), len(places)),
            "exact": _denoised(add_up(levels.exact, terms)),
            "displayed": _denoised(add_up(levels.ratio, terms)),
            "sum_sar": _denoised(np.where(only_sar, add_up(levels.fraction * levels.limits, terms), np.nan)),
            "missing": add_up(levels.missing, terms).ravel(),
        }
        for name, column in columns.items():
            parts.setdefault(name, []).append(column)
    totals = {name: np.concatenate(columns) for name, columns in parts.items()}
    exceeds = over(np.maximum(totals["exact"], totals["displayed"]))
    status = np.where(exceeds, EXCEEDS, np.where(totals["missing"], INCOMPLETE, PASS)).astype(object)
    return pd.DataFrame({**totals, "status": status})

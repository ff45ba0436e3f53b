"""Gives each total over the limit its SPLSR case, unless that would make more pairs than can be listed."""

import numpy as np
import pandas as pd

from ter_xl import sizes
from ter_xl.analysis.layout.combinations import Expansion
from ter_xl.analysis.splsr.clusters import Clustering
from ter_xl.analysis.splsr.peaks import Peaks
from ter_xl.analysis.splsr.separation import Case, Separator
from ter_xl.analysis.sums.concrete import SumsAt
from ter_xl.analysis.sums.matrix import Flags, Matrix
from ter_xl.analysis.sums.totals import EXCEEDS, SEPARATED, add_up, term_index
from ter_xl.sheets.grid import too_large


def separate(
    totals: pd.DataFrame, matrices: list[Matrix], expansions: list[list[Expansion]], separator: Separator
) -> list[Case]:
    """The cases in the order of the totals. The status of each total that is cleared is set."""
    cases: list[Case] = []
    pairs = 0
    exceeding = totals.loc[totals["status"] == EXCEEDS, ["condition", "place", "expansion"]]
    for index, condition, place, expansion in exceeding.itertuples():
        terms = expansions[condition][expansion].terms
        cases.append(separator.case(len(cases) + 1, index, SumsAt(matrices[condition], place), terms))
        pairs += len(cases[-1].pairs)
        _check_count(pairs)
    if cleared := [case.total for case in cases if case.cleared]:
        totals.loc[cleared, "status"] = SEPARATED
    return cases


def check_size(
    totals: pd.DataFrame,
    matrices: list[Matrix],
    expansions: list[list[Expansion]],
    peaks: Peaks,
    clustering: Clustering,
) -> None:
    """Refuses too many pairs before any is made, by counting on the arrays how many there are at least."""
    is_over = (totals["status"] == EXCEEDS).to_numpy()
    pairs = 0
    for condition in set(totals["condition"][is_over]):
        matrix, terms = matrices[condition], term_index(expansions[condition])
        located, unfit = _located_and_unfit(matrix, peaks)
        clusters = [clustering.clusters_in(number) for number in range(len(matrix.emitters))]
        # A term outside all clusters is one side of a pair, and so is each cluster that has a term.
        outside = np.array([*(found == {None} for found in clusters), False])
        sides = add_up((located & outside).astype(int), terms)
        for cluster in set().union(*clusters) - {None}:
            sides += add_up(located & np.array([*(found == {cluster} for found in clusters), False]), terms)
        tried = is_over[totals["condition"] == condition].reshape(sides.shape) & ~add_up(unfit, terms)
        pairs += int((sides * (sides - 1) // 2)[tried].sum())
    _check_count(pairs)


def _check_count(pairs: int) -> None:
    if pairs > sizes.PAIRS:
        raise too_large("SPLSR would list", sizes.PAIRS, "pairs")


def _located_and_unfit(matrix: Matrix, peaks: Peaks) -> tuple[Flags, Flags]:
    """Where an emitter has a value with all of its peaks, and where it is missing or is not SAR."""
    located, unfit = np.zeros_like(matrix.present), matrix.missing.copy()
    for number in matrix.transmitters:
        has_peak = np.array([peaks.locates(place, number) for place in matrix.condition.places])
        located[:, number] = has_peak & (matrix.exact[:, number] > 0)
        if not matrix.measures[number].mass_g:
            unfit[:, number] |= matrix.present[:, number]
    for number in matrix.uses:
        parts = matrix.emitters[number].parts
        located[:, number] = (located | ~matrix.present)[:, parts].all(axis=1) & matrix.present[:, number]
        unfit[:, number] |= unfit[:, parts].any(axis=1)
    return located, unfit

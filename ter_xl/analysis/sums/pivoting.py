"""Turns the tidy table of chosen values into one matrix for each condition."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ter_xl.analysis.layout.catalogue import Catalogue
from ter_xl.analysis.layout.measures import MIXED, Measure, Measures, measure, shared
from ter_xl.analysis.layout.places import Places
from ter_xl.analysis.layout.states import own_in_other_state
from ter_xl.analysis.sums.matrix import Matrix, Use
from ter_xl.analysis.values import candidates as origins
from ter_xl.names import key
from ter_xl.sheets.units import W_KG, W_M2
from ter_xl.template import ter
from ter_xl.template.records import Inputs

# The columns of the tidy table that a matrix takes over: their type, and what they hold at a gap.
_COLUMNS: dict[str, tuple[type, object]] = {
    "fraction": (float, 0.0),
    "exact": (float, 0.0),
    "missing": (bool, True),
    "by_setting": (bool, False),
    "other_state": (bool, False),
    "origin": (object, origins.MISSING),
    "measure": (object, None),
    "source": (object, None),
    "record": (object, None),
}


def pivot(chosen: pd.DataFrame, inputs: Inputs, places: Places, names: Catalogue, known: Measures) -> list[Matrix]:
    spread = _spread(chosen, len(places.all), len(names.emitters))
    in_other_state = own_in_other_state(inputs, places, names)
    units = _units(inputs)
    matrices = []
    for condition in places.conditions:
        own = {name: array[condition.places.start : condition.places.stop] for name, array in spread.items()}
        not_required = (own["origin"] == origins.NOT_REQUIRED) & ~own["missing"]
        matrix = Matrix(
            condition,
            names.emitters,
            inputs.as_displayed,
            blocks=np.array([places.all[number].block for number in condition.places], dtype=int),
            not_required=not_required,
            given=own["origin"] != origins.MISSING,
            present=~not_required & (~own["missing"] | (own["fraction"] > 0)),
            measures=[],
            own_in_other_state={group: np.isin(condition.places, list(at)) for group, at in in_other_state.items()},
            uses={},
            **own,
        )
        matrix.measures = _shown_in(matrix, units, places, known)
        _settle_groups(matrix)
        matrix.add_groups(matrix.fraction, inputs.as_displayed)
        matrix.add_groups(matrix.exact, rounded=False)
        matrices.append(matrix)
    return matrices


def _spread(chosen: pd.DataFrame, place_count: int, emitter_count: int) -> dict[str, NDArray[Any]]:
    """Each column of the tidy table as an array of places × emitters, with the matrix's last, empty column."""
    at = chosen["place"].to_numpy(), chosen["emitter"].to_numpy()
    arrays: dict[str, NDArray[Any]] = {}
    for column, (dtype, at_a_gap) in _COLUMNS.items():
        arrays[column] = np.full((place_count, emitter_count + 1), at_a_gap, dtype=dtype)
        arrays[column][at] = chosen[column].to_numpy()
    arrays["missing"][:, -1] = False
    arrays["origin"][:, -1] = origins.NOT_REQUIRED
    return arrays


def _units(inputs: Inputs) -> dict[str, str]:
    """The unit of each transmitter that is on Values or has only planes, by the key of its name."""
    scanned = {key(scan.transmitter) for scan in inputs.scans}
    units = {key(plane.transmitter): W_M2 for plane in inputs.planes if key(plane.transmitter) not in scanned}
    return units | {key(heading.name): heading.unit for heading in inputs.headings}


def _shown_in(matrix: Matrix, units: dict[str, str], places: Places, known: Measures) -> list[Measure]:
    """The measure of each column. Those of the groups are settled later."""
    condition = matrix.condition
    usual = measure(condition.limit.quantity, W_KG, condition.limit)
    shown_in = []
    for number, emitter in enumerate(matrix.emitters):
        unit = units.get(key(emitter.name), W_KG) if emitter.rule is None else W_KG
        found = set(matrix.measure[matrix.present[:, number], number])
        if not found and unit != W_KG:
            far = all(map(places.in_far_field, condition.places))
            found = {known.of(unit, condition, emitter.base, frozenset(), emitter.source, far)}
        shown_in.append(shared(found, unit) if found else usual)
    return [*shown_in, usual]


def _settle_groups(matrix: Matrix) -> None:
    """Fills in each group's flags and measure from those of its parts."""
    everywhere = np.ones(len(matrix.blocks), dtype=bool)
    for number, emitter in enumerate(matrix.emitters):
        if emitter.rule in (None, ter.CO_LOCATED):
            continue
        members, own = emitter.members, emitter.own
        use = Use(~everywhere, everywhere, everywhere)
        missing = matrix.missing[:, members].any(axis=1)
        not_required = matrix.not_required[:, members].all(axis=1)
        matrix.origin[:, number] = (ter.SUM_OF if emitter.rule == ter.SUM_OF else ter.WORST_OF).lower()
        matrix.source[:, number].fill(emitter.source)
        if own is not None:
            use = _own_use(matrix, number, own)
            missing = np.where(use.members_needed, missing, matrix.missing[:, own])
            not_required = (not_required | ~use.members_needed) & (matrix.not_required[:, own] | ~use.own)
        matrix.uses[number] = use
        matrix.given[:, number] = matrix.given[:, emitter.parts].any(axis=1)
        matrix.present[:, number] = matrix.present[:, members].any(axis=1) & use.members
        if own is not None:
            matrix.present[:, number] |= matrix.present[:, own] & use.own
        matrix.missing[:, number], matrix.not_required[:, number] = missing, not_required & ~missing
        valued = [part for part in emitter.parts if matrix.present[:, part].any()]
        found = {matrix.measures[part] for part in valued or emitter.parts}
        matrix.measures[number] = found.pop() if len(found) == 1 else MIXED


def _own_use(matrix: Matrix, group: int, own: int) -> Use:
    """Where a group with values under its own name takes those, and where its members.

    A number under the group's name excuses blank members. A dash, an estimate or a filled gap does so only
    where no member has any value in the whole block.
    """
    emitter, origin, blocks = matrix.emitters[group], matrix.origin[:, own], matrix.blocks
    starred = (origin == origins.UNTESTED) & ~matrix.by_setting[:, own] & ~matrix.missing[:, own]
    firm = np.isin(origin, origins.TESTED) | starred
    member_given = matrix.present[:, emitter.members].any(axis=1)
    own_given = np.isin(blocks, blocks[matrix.given[:, own]])
    alone = firm | (own_given & ~np.isin(blocks, blocks[member_given]))
    if emitter.rule == ter.SUM_OF:
        # A value that only stands in must not hide what the members really add up to.
        stands_in = np.isin(origin, (origins.UNTESTED, origins.STARRED, origins.NEARER))
        stands_in |= matrix.own_in_other_state.get(group, False)
        return Use(alone, ~alone | (stands_in & member_given), ~alone)
    return Use(matrix.given[:, own] & ~matrix.missing[:, own] | alone, np.ones_like(alone), ~alone)

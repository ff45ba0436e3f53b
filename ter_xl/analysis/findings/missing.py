"""The values that a sum needs and does not have."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ter_xl.analysis.layout.combinations import Expansion, terms_in
from ter_xl.analysis.result import Analysis
from ter_xl.analysis.sums.matrix import Flags, Matrix
from ter_xl.analysis.values import candidates
from ter_xl.names import key
from ter_xl.problems import Code, Problem, listing, names_with_places

_MOST_CLAUSES = 10
# A bad cell, a scan or an estimate that gives no value has been reported by its reader.
_UNTOLD_ORIGINS = (candidates.MISSING, candidates.UNTESTED, candidates.DENSITY)


def missing_values(analysis: Analysis, condition: int) -> Iterator[Problem]:
    """One problem for each cell that can be filled in, and one for all the rows that a condition lacks."""
    matrix = analysis.matrices[condition]
    unread = set(map(key, analysis.inputs.unread_names))
    # By transmitter: the positions for which it has no row.
    gaps: dict[int, list[str]] = defaultdict(list)
    for row, number in np.argwhere(_needed(matrix, analysis.expansions[condition]) & matrix.missing).tolist():
        is_told_elsewhere = matrix.origin[row, number] not in _UNTOLD_ORIGINS
        if is_told_elsewhere or key(matrix.emitters[number].name) in unread:
            continue
        if problem := _at_its_cell(analysis, matrix, row, number):
            yield problem
        else:
            gaps[number].append(analysis.places.all[matrix.condition.places[row]].label)
    if gaps:
        yield _lacking_rows(analysis, matrix, gaps)


def _needed(matrix: Matrix, expansions: list[Expansion]) -> Flags:
    """Where each transmitter must have a value. With no sums, one that has a value must have them all."""
    needed = np.zeros(matrix.missing.shape, dtype=bool)
    if expansions:
        needed[:, list(terms_in(expansions))] = True
    else:
        needed[:, [number for number in matrix.transmitters if matrix.has_number[number]]] = True
    for number, use in reversed(matrix.uses.items()):
        group = matrix.emitters[number]
        needed[:, group.members] |= (needed[:, number] & use.members_needed)[:, None]
        if group.own is not None:
            needed[:, group.own] |= needed[:, number] & ~use.members_needed
    needed[:, list(matrix.uses)] = False
    return needed


def _at_its_cell(analysis: Analysis, matrix: Matrix, row: int, number: int) -> Problem | None:
    """The problem of one missing value, or None if no cell or sheet can be named for it."""
    emitter, place = matrix.emitters[number], matrix.condition.places[row]
    origin, source = matrix.origin[row, number], matrix.source[row, number]
    subject = f"{emitter.name} has no value for {analysis.places.describe(place)}"
    if origin == candidates.UNTESTED and not matrix.by_setting[row, number]:
        return Code.MISSING_VALUE.at(source, f"{subject}: * finds no tested value to take. Type a number.")
    if origin == candidates.DENSITY:
        message = f"{emitter.name} needs this plane. Give its simulated ratio or a measured value."
        return Code.MISSING_VALUE.at(source, message)
    if cell := analysis.blank_cell(place, number):
        return Code.MISSING_VALUE.at(cell, f"{subject}. Type a number, - if not required, or * if untested.")
    if any(own.in_sums and own.transmitter == emitter.base for own in analysis.workings.densities):
        message = f"{subject}. Add a row for that surface or for Worst, at that distance or nearer."
        return Code.MISSING_VALUE.at(emitter.source, message)
    return None


def _lacking_rows(analysis: Analysis, matrix: Matrix, gaps: dict[int, list[str]]) -> Problem:
    names_by_positions = defaultdict(list)
    for number, labels in sorted(gaps.items()):
        names_by_positions[listing(labels)].append(matrix.emitters[number].name)
    lacking = names_with_places(names_by_positions, _MOST_CLAUSES)
    if len(names_by_positions) > _MOST_CLAUSES:
        lacking += ", marked in the table"
    remedy = "Add the rows"
    if analysis.inputs.scans:
        remedy += ", or say on Transmitters or Device why they are not required"
    message = f"{matrix.condition.name} has no value for: {lacking}. {remedy}."
    return Code.MISSING_VALUE.at(matrix.emitters[min(gaps)].source, message)

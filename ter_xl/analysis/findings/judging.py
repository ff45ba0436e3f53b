"""What keeps a workbook from passing: missing values, unreached transmitters, and what is over the limit."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from ter_xl.analysis.findings.excesses import excesses
from ter_xl.analysis.findings.missing import missing_values
from ter_xl.analysis.findings.unsummable import unsummable
from ter_xl.analysis.layout.combinations import headings_of
from ter_xl.analysis.result import Analysis
from ter_xl.analysis.sums.matrix import Matrix
from ter_xl.analysis.values import candidates
from ter_xl.names import did_you_mean, key
from ter_xl.problems import Code, Problem, listing
from ter_xl.template import ter
from ter_xl.template.records import Scan


def findings(analysis: Analysis) -> Iterator[Problem]:
    yield from excesses(analysis)
    yield from _unreached(analysis)
    for condition in range(len(analysis.matrices)):
        yield from _uncombined(analysis, condition)
        yield from missing_values(analysis, condition)
    yield from unsummable(analysis)
    yield from _misplaced_notes(analysis)


def _misplaced_notes(analysis: Analysis) -> Iterator[Problem]:
    for note in analysis.inputs.notes:
        if note.condition and analysis.places.condition_number(note.condition) is None:
            hint = did_you_mean(note.condition, [condition.name for condition in analysis.places.conditions])
            message = f'"{note.condition}" is not a condition here, so the note is printed under all tables.{hint}'
            yield Code.ASSUMED.at(note.source, message)


def _unreached(analysis: Analysis) -> Iterator[Problem]:
    """The transmitters that have values for the sums, but that no combination takes."""
    inputs = analysis.inputs
    summed = {key(heading.name) for heading in inputs.headings}
    summed |= {key(row.transmitter) for row in inputs.derived if not isinstance(row, Scan) or row.in_sums}
    if not inputs.combinations and len(summed) > 1:
        yield _no_combinations(analysis)
        return
    reached = _in_any_combination(analysis)
    used_names = [analysis.emitters[number].name for number in sorted(reached)]
    for name_key, number in analysis.names.transmitters.items():
        if number not in reached and name_key in summed:
            emitter = analysis.emitters[number]
            message = (
                f"{emitter.name} is in no combination.{did_you_mean(emitter.name, used_names, 0.85)} Add it to a "
                "combination or a group; if it transmits only alone, list it as a combination by itself."
            )
            yield Code.NOT_COMBINED.at(emitter.source, message)


def _no_combinations(analysis: Analysis) -> Problem:
    table = next((table for table in analysis.inputs.tables if table.sheet is ter.COMBINATIONS), None)
    cell = table.grid.source(table.heading_row + 1, 0) if table else analysis.emitters[0].source
    names = listing(emitter.name for emitter in analysis.emitters if emitter.rule is None)
    message = (
        f"No combination is listed, so none reaches {names}. On a sheet Combinations, list what may transmit together."
    )
    return Code.NOT_COMBINED.at(cell, message)


def _in_any_combination(analysis: Analysis) -> set[int]:
    """The transmitters and groups that some combination takes, in whatever condition and power state."""
    terms = chain.from_iterable(row.terms for row in analysis.allowed if row.conditions)
    return analysis.names.beneath([analysis.emitters[term].base for term in terms])


def unused_groups(analysis: Analysis) -> Iterator[Problem]:
    """The groups that no combination uses. It follows the doubts, so that none is told of twice."""
    reached, names = _in_any_combination(analysis), analysis.names
    in_doubt = {found.doubt.cell for found in analysis.doubts}
    for number, group in enumerate(analysis.emitters if analysis.inputs.combinations else ()):
        if group.rule in (None, ter.CO_LOCATED) or group.inline or group.states or number in reached:
            continue
        is_spelt_out = key(group.name) in names.spelt_out and names.leaves(number) & reached
        if not is_spelt_out and group.source not in in_doubt:
            message = f"No combination uses the group {group.name}. Add it to one, or delete it."
            yield Code.DOUBTFUL.at(group.source, message)


def _uncombined(analysis: Analysis, number: int) -> Iterator[Problem]:
    """What a condition has that none of its combinations takes."""
    matrix, unsummed = analysis.matrices[number], analysis.unsummed[number]
    condition = matrix.condition
    if analysis.expansions[number]:
        yield from _left_out(analysis, matrix, unsummed)
    elif len(unsummed) > 1:
        headings = headings_of(analysis.inputs, condition.name)
        cell = analysis.inputs.condition_columns[headings[0]] if headings else condition.source
        message = (
            f"{condition.name} has {len(unsummed)} transmitters and no combination. "
            "List those allowed on the Combinations sheet."
        )
        yield Code.NO_COMBINATION.at(cell, message)
    elif not unsummed and matrix.missing[:, :-1].any():
        message = f"{condition.name} has no values and no combination. Fill in its rows, or delete them."
        yield Code.MISSING_VALUE.at(condition.source, message)


def _left_out(analysis: Analysis, matrix: Matrix, unsummed: list[int]) -> Iterator[Problem]:
    """The transmitters that were tested in this condition, but that are added only in others."""
    added_elsewhere = {analysis.emitters[number].base for number in chain.from_iterable(analysis.reached)}
    tested = np.isin(matrix.origin, (candidates.TYPED, candidates.MEASURED)) & (matrix.exact > 0)
    left_out = [number for number in unsummed if number in added_elsewhere and tested[:, number].any()]
    if left_out:
        names = listing(matrix.emitters[number].name for number in left_out)
        message = (
            f"In {matrix.condition.name}, no combination has {names}, "
            "which has values there. It is only held to its limit alone. Check the Yes and No columns."
        )
        yield Code.DOUBTFUL.at(matrix.source[tested[:, left_out[0]].argmax(), left_out[0]], message)

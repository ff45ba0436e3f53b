"""What keeps a workbook from passing: missing values, unreached transmitters, and what is over the limit."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ter_xl.analysis.findings.excesses import excesses
from ter_xl.analysis.findings.unsummable import unsummable
from ter_xl.analysis.layout.combinations import Expansion, headings_of
from ter_xl.analysis.result import Analysis
from ter_xl.analysis.sums.matrix import Flags, Matrix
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
        yield from _missing(analysis, analysis.matrices[condition], analysis.expansions[condition])
    yield from unsummable(analysis)
    yield from _misplaced_notes(analysis)


def _misplaced_notes(analysis: Analysis) -> Iterator[Problem]:
    for note in analysis.inputs.notes:
        if note.condition and analysis.places.condition_number(note.condition) is None:
            hint = did_you_mean(note.condition, [condition.name for condition in analysis.places.conditions])
            message = f'"{note.condition}" is not a condition here, so the note is printed under all tables.{hint}'
            yield Code.ASSUMED.at(note.source, message)


def _unreached(analysis: Analysis) -> Iterator[Problem]:
    reached = _in_any_combination(analysis)
    inputs = analysis.inputs
    summed = {key(heading.name) for heading in inputs.headings}
    summed |= {key(row.transmitter) for row in inputs.derived if not isinstance(row, Scan) or row.in_sums}
    if not inputs.combinations and len(summed) > 1:
        table = next((table for table in inputs.tables if table.sheet is ter.COMBINATIONS), None)
        cell = table.grid.source(table.heading_row + 1, 0) if table else analysis.emitters[0].source
        names = listing(emitter.name for emitter in analysis.emitters if emitter.rule is None)
        message = (
            f"No combination is listed, so none reaches {names}. On a sheet Combinations, "
            "list what may transmit together."
        )
        yield Code.NOT_COMBINED.at(cell, message)
        return
    used_names = [analysis.emitters[number].name for number in sorted(reached)]
    for number, emitter in enumerate(analysis.emitters):
        if number not in reached and not (emitter.rule or emitter.states) and key(emitter.name) in summed:
            message = (
                f"No combination reaches {emitter.name}.{did_you_mean(emitter.name, used_names, 0.85)} Add it to a "
                "combination or a group; if it transmits only alone, list it as a combination by itself."
            )
            yield Code.NOT_COMBINED.at(emitter.source, message)


def _in_any_combination(analysis: Analysis) -> set[int]:
    """The transmitters and groups that some combination takes, in whatever condition and power state."""
    terms = [analysis.emitters[term].base for row in analysis.allowed if row.conditions for term in row.terms]
    return analysis.names.beneath(terms)


def unused_groups(analysis: Analysis) -> Iterator[Problem]:
    """Follows the doubts: a group that one of them names needs no second message."""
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
    matrix, expansions, active = analysis.matrices[number], analysis.expansions[number], analysis.unsummed[number]
    condition = matrix.condition
    if not expansions and len(active) > 1:
        headings = headings_of(analysis.inputs, condition.name)
        column = analysis.inputs.condition_columns[headings[0]] if headings else None
        message = (
            f"{condition.name} has {len(active)} transmitters and no combination. "
            "List those allowed on the Combinations sheet."
        )
        yield Code.NO_COMBINATION.at(column or condition.source, message)
    elif not expansions and not active and condition.places and matrix.missing[:, :-1].any():
        message = f"{condition.name} has no values and no combination. Fill in its rows, or delete them."
        yield Code.MISSING_VALUE.at(condition.source, message)
    elif expansions:
        elsewhere = {analysis.emitters[other].base for reached in analysis.reached for other in reached}
        typed = np.isin(matrix.origin, (candidates.TYPED, candidates.MEASURED)) & (matrix.exact > 0)
        if left_out := [n for n in active if n in elsewhere and typed[:, n].any()]:
            message = (
                f"In {condition.name}, no combination has {listing(matrix.emitters[n].name for n in left_out)}, "
                "which has values there. It is only held to its limit alone. Check the Yes and No columns."
            )
            yield Code.DOUBTFUL.at(matrix.source[typed[:, left_out[0]].argmax(), left_out[0]], message)


def _needed(matrix: Matrix, expansions: list[Expansion]) -> Flags:
    needed = np.zeros(matrix.missing.shape, dtype=bool)
    needed[:, list({term for expansion in expansions for term in expansion.terms})] = True
    if not expansions:
        needed[
            :, [n for n, emitter in enumerate(matrix.emitters) if emitter.rule is None and matrix.present[:, n].any()]
        ] = True
    for number, use in reversed(matrix.uses.items()):
        emitter = matrix.emitters[number]
        needed[:, emitter.members] |= (needed[:, number] & use.members_needed)[:, None]
        if emitter.own is not None:
            needed[:, emitter.own] |= needed[:, number] & ~use.members_needed
    needed[:, list(matrix.uses)] = False
    return needed


def _missing(analysis: Analysis, matrix: Matrix, expansions: list[Expansion]) -> Iterator[Problem]:
    inputs, condition = analysis.inputs, matrix.condition
    with_planes = {key(row.plane.transmitter) for row in analysis.workings.densities if row.in_sums}
    unread = set(map(key, inputs.unread_names))
    gaps: dict[int, list[str]] = defaultdict(list)
    for row, number in np.argwhere(_needed(matrix, expansions) & matrix.missing).tolist():
        emitter, place = matrix.emitters[number], analysis.places.all[condition.places[row]]
        origin, source = matrix.origin[row, number], matrix.source[row, number]
        if key(emitter.name) in unread:
            continue
        subject = f"{emitter.name} has no value for {analysis.places.describe(condition.places[row])}"
        if origin == candidates.UNTESTED and not matrix.by_setting[row, number]:
            yield Code.MISSING_VALUE.at(source, f"{subject}: * finds no tested value to take. Type a number.")
        elif origin == candidates.DENSITY:
            yield Code.MISSING_VALUE.at(
                source, f"{emitter.name} needs this plane. Give its simulated ratio or a measured value."
            )
        elif origin not in (candidates.MISSING, candidates.UNTESTED):
            continue
        elif cell := analysis.blank_cell(condition.places[row], number):
            yield Code.MISSING_VALUE.at(cell, f"{subject}. Type a number, - if not required, or * if untested.")
        elif key(emitter.name) in with_planes:
            message = f"{subject}. Add a row for that surface or for Worst, at that distance or nearer."
            yield Code.MISSING_VALUE.at(emitter.source, message)
        else:
            gaps[number].append(place.label)
    if gaps:
        by_positions = defaultdict(list)
        for number, labels in sorted(gaps.items()):
            by_positions[listing(labels)].append(matrix.emitters[number].name)
        clauses = [f"{listing(names, 12)} ({positions})" for positions, names in by_positions.items()]
        more = f"; and {len(clauses) - 10} more, marked in the table" if len(clauses) > 10 else ""
        remedy = "Add the rows" + (
            ", or say on Transmitters or Device why they are not required" if inputs.scans else ""
        )
        message = f"{condition.name} has no value for: {'; '.join(clauses[:10])}{more}. {remedy}."
        yield Code.MISSING_VALUE.at(matrix.emitters[min(gaps)].source, message)

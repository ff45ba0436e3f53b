"""What keeps a workbook from passing: missing values, unreached transmitters, and what is over the limit."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ter_xl.analysis import candidates
from ter_xl.analysis.combinations import Expansion, headings_of
from ter_xl.analysis.density import Density
from ter_xl.analysis.estimates.unsummable import unsummable
from ter_xl.analysis.matrix import Flags, Matrix
from ter_xl.analysis.result import Analysis
from ter_xl.analysis.scans import Scaled
from ter_xl.analysis.separation import Case
from ter_xl.names import did_you_mean, key
from ter_xl.problems import Code, Problem, counted, listing
from ter_xl.rules.rounding import beyond_one, half_up, over, shown, step
from ter_xl.template import ter
from ter_xl.template.records import Scan


def findings(analysis: Analysis) -> Iterator[Problem]:
    yield from _over_alone(analysis)
    yield from _over_together(analysis)
    yield from _unreached(analysis)
    for condition in range(len(analysis.matrices)):
        yield from _uncombined(analysis, condition)
        yield from _missing(analysis, analysis.matrices[condition], analysis.expansions[condition])
    yield from unsummable(analysis)
    yield from _at_limit(analysis)
    yield from _misplaced_notes(analysis)


def _over_alone(analysis: Analysis) -> Iterator[Problem]:
    """Every number is held to its limit by itself, whether or not a sum uses it."""
    table, workings = analysis.values.candidates, analysis.workings
    near = table[table["counts"] & (table["origin"] != candidates.UNTESTED) & (table["fraction"] > 0.99)]
    found = list(zip(near["emitter"], near["source"], near["fraction"], near["exact"], strict=True))
    rows: list[Scaled | Density] = [*workings.scans, *workings.densities]
    found += [(row.transmitter, row.source, row.fraction, row.ratio) for row in rows if row.fraction > 0.99]
    for number, source, fraction, exact in found:
        name, ratio = analysis.emitters[number].name, max(step(fraction, analysis.inputs.as_displayed), exact)
        if over(ratio):
            message = (
                f"{name} alone is over its limit, at {beyond_one(ratio)} of it. Check the value, or reduce the power."
            )
            yield Code.OVER_ALONE.at(source, message)
        elif half_up(ratio) == 1:
            yield Code.AT_LIMIT.at(source, f"{name} alone is at 1.000 of its limit. There is no margin.")
    for row in workings.estimates:
        if row.field_v_m and row.field_limit and row.field_is_over and not over(row.ratio):
            message = (
                f"{row.row.transmitter} alone is over its limit: {shown(row.field_v_m, 2)} V/m against "
                f"{shown(row.field_limit.value, 2)} V/m. Reduce the power, or raise the separation."
            )
            yield Code.OVER_ALONE.at(row.source, message)


def _misplaced_notes(analysis: Analysis) -> Iterator[Problem]:
    for note in analysis.inputs.notes:
        if note.condition and analysis.places.condition_number(note.condition) is None:
            hint = did_you_mean(note.condition, [condition.name for condition in analysis.places.conditions])
            message = f'"{note.condition}" is not a condition here, so the note is printed under all tables.{hint}'
            yield Code.ASSUMED.at(note.source, message)


def _over_together(analysis: Analysis) -> Iterator[Problem]:
    by_place: dict[int, list[Case]] = defaultdict(list)
    for case in analysis.cases:
        if not case.cleared:
            by_place[case.place].append(case)
        for pair in case.pairs if case.cleared else ():
            if pair.only_by_rounding:
                message = (
                    f"{analysis.places.describe(case.place)}: {pair.a.name} and {pair.b.name} pass SPLSR only "
                    f"because {shown(pair.splsr, 4)} is rounded to {case.criterion.limit:.2f}. "
                    "Check that this is accepted."
                )
                yield Code.SPLSR_ROUNDING.at(pair.peak_a.source, message)
    for place, cases in by_place.items():
        where = analysis.places.describe(place)
        worst = max(cases, key=lambda case: analysis.total(case.total).deciding)
        total = analysis.total(worst.total)
        others = (
            f", as {'is' if len(cases) == 2 else 'are'} {counted(len(cases) - 1, 'other total')} here"
            if len(cases) > 1
            else ""
        )
        outcome = f"Case {worst.number}: {analysis.outcome(worst)}. " if analysis.has_sar else ""
        yield Code.OVER_LIMIT.at(
            total.expansion.column.source,
            f"{analysis.describe(total)} is over the limit at "
            f"{beyond_one(total.deciding)}{others}. {outcome}The Headroom sheet says how far to reduce power.",
        )
        if lacking := sorted({emitter for case in cases if not case.obstacles for emitter in case.lacking}):
            names = listing((analysis.emitters[emitter].name for emitter in lacking), most=200)
            yield Code.PEAK_MISSING.at(
                analysis.source(place, lacking[0]),
                f"{where}: to try SPLSR, add to the Peaks sheet the peak of {names}.",
            )


def _unreached(analysis: Analysis) -> Iterator[Problem]:
    emitters = analysis.emitters
    terms = [emitters[term].base for row in analysis.allowed if row.conditions for term in row.terms]
    reached = analysis.names.beneath(terms)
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
        if number in reached or emitter.inline or emitter.states or emitter.rule == ter.CO_LOCATED:
            continue
        if emitter.rule:
            if key(emitter.name) in analysis.names.spelt_out and analysis.names.leaves(number) & reached:
                continue
            yield Code.DOUBTFUL.at(
                emitter.source, f"No combination uses the group {emitter.name}. Add it to one, or delete it."
            )
        elif key(emitter.name) in summed:
            message = (
                f"No combination reaches {emitter.name}.{did_you_mean(emitter.name, used_names, 0.85)} Add it to a "
                "combination or a group; if it transmits only alone, list it as a combination by itself."
            )
            yield Code.NOT_COMBINED.at(emitter.source, message)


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


def _at_limit(analysis: Analysis) -> Iterator[Problem]:
    totals = analysis.totals
    for index in totals[half_up(totals["displayed"]) == 1].drop_duplicates("place").index:
        total = analysis.total(index)
        finding = f"is over the limit, at {beyond_one(total.deciding)}" if over(total.deciding) else "has no margin"
        message = (
            f"{analysis.places.describe(total.place)}: {total.expansion.column.label} is shown as 1.000, "
            f"and {finding}. Check its inputs."
        )
        yield Code.AT_LIMIT.at(total.expansion.column.source, message)

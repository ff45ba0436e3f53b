"""Plain statements, which block nothing but are pointed out where they decide the verdict; and blanks for No."""

from collections.abc import Iterator

import numpy as np

from ter_xl.analysis.doubts.evidence import Evidence
from ter_xl.analysis.doubts.model import Doubt, Tell
from ter_xl.analysis.doubts.positions import silent_gaps
from ter_xl.analysis.doubts.records import Uses
from ter_xl.analysis.result import Analysis
from ter_xl.analysis.sums.matrix import Flags, Matrix
from ter_xl.analysis.values.candidates import TESTED
from ter_xl.names import at_ear, position_key

_FACES = ("back", "front", "bottom face")


def statements(analysis: Analysis, uses: Uses) -> Iterator[Doubt]:
    yield from _nothing_in_place_of_evidence(analysis)
    yield from _factors_below_one(analysis, uses)
    yield from _blanks_for_no(analysis)


def _nothing_in_place_of_evidence(analysis: Analysis) -> Iterator[Doubt]:
    """A dash or a 0, on any sheet, where the workbook itself shows that the transmitter has more than nothing."""
    adding_nothing = [(matrix, np.argwhere(_adds_nothing(matrix)).tolist()) for matrix in analysis.matrices]
    if not any(cells for _, cells in adding_nothing):
        return
    evidence = Evidence(analysis)
    for matrix, cells in adding_nothing:
        gaps = silent_gaps(matrix)
        for row, number in cells:
            at = matrix.condition.places[row]
            place = analysis.places.all[at]
            if ratio := evidence.at_position(at, number):
                supposing = "With its highest value for this position"
            elif analysis.phablet.excuses(at, number):
                continue
            elif _is_always_tested(place.position) and (ratio := evidence.in_condition(at, number)):
                supposing = "With its highest value of this condition"
            else:
                continue
            name, where = matrix.emitters[number].name, analysis.places.describe(at)
            yield Doubt(
                "not-required",
                (where, name),
                place.source if gaps[row, number] else matrix.source[row, number],
                f"{name} adds nothing at {where}.",
                supposing,
                "Check that it needs no test there.",
                {(at, number): ratio},
                is_statement=True,
            )


def _adds_nothing(matrix: Matrix) -> Flags:
    """Where a transmitter is not required, or has a 0 in place of a measurement."""
    is_zero = np.isin(matrix.origin, TESTED) & (matrix.exact == 0) & ~matrix.missing
    is_transmitter = np.isin(np.arange(is_zero.shape[1]), matrix.transmitters)
    flags: Flags = (matrix.not_required | is_zero) & is_transmitter
    return flags


def _is_always_tested(position: str) -> bool:
    """Whether a position is a face or at the head. An edge far from the antenna needs no test."""
    return position_key(position) in _FACES or at_ear(position)


def _factors_below_one(analysis: Analysis, uses: Uses) -> Iterator[Doubt]:
    for row in analysis.workings.scans:
        factor = row.scan.other_factor
        if factor and factor.value < 1 and row.scan.measured_w_kg:
            without = row.ratio / factor.value
            yield Doubt(
                "factor",
                (row.scan.transmitter, f"{factor.value:g}"),
                factor.source,
                f"The factor of {factor.value:g} lowers the SAR of {row.scan.transmitter}.",
                "Without it",
                "Check that it is justified.",
                uses.raised(row, without),
                is_statement=True,
            )


def _blanks_for_no(analysis: Analysis) -> Iterator[Doubt]:
    """Doubts a blank on Combinations where the sheet says No elsewhere. It may be a Yes that was forgotten."""
    rows = {row.source: row for row in analysis.inputs.combinations}
    says_no = any("No" in row.answers.values() for row in rows.values())
    for allowed in analysis.allowed:
        for number, cell in allowed.blanks:
            condition, text = analysis.places.conditions[number].name, rows[allowed.source].text
            yield Doubt(
                "blank",
                (condition, text, *allowed.states),
                cell,
                f"{text} has a blank under {condition}, which is read as No.",
                "If it is allowed there",
                "Type Yes or No.",
                allowed=[allowed._replace(conditions=[number])],
                tell=Tell.NEVER,
                is_statement=not says_no,
            )

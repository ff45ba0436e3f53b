"""The legend, and the notes that hold for all conditions."""

from collections.abc import Iterable
from itertools import chain

from ter_xl.analysis.result import Analysis
from ter_xl.problems import counted
from ter_xl.report import model
from ter_xl.report.model import Cell, Element, Key, Table, Text
from ter_xl.template import ter

_MEANINGS = {
    model.CHOSEN: (
        "Bold: chosen. The worst total of its condition, or the value that is carried forward. Ties are all bold."
    ),
    model.FILLED: "Blue, starred: not tested here; another value of the same transmitter stands in, as the notes say.",
    model.SUMMED: "Green, Σ: the sum of single antennas, not a measurement of them together.",
    model.ESTIMATED: "Italic, E: estimated from power and distance, not measured.",
    model.OVER: "Red, !: over the limit; further evaluation is needed.",
    model.CLEARED: "Shaded, †: over the limit as a plain sum, and cleared by the SPLSR case named below it.",
    model.MISSING: "Amber: a value is missing, so a number marked ≥ is only what is known.",
}


def legend(tables: Iterable[Table] | None = None) -> list[Element]:
    """The keys for the marks in these tables, or for all marks."""
    marks, has_dashes = (sum(_MEANINGS), True) if tables is None else _marks_in(tables)
    keys: list[Element] = []
    for mark, meaning in _MEANINGS.items():
        if marks & mark:
            sample = "missing" if mark == model.MISSING else "x.xxx" + model.SIGNS.get(mark, "")
            keys.append(Key(Cell(sample, marks=mark), meaning))
    if has_dashes:
        keys.append(Key(Cell("-"), "Evaluation is not required here; adds nothing."))
    return keys


def _marks_in(tables: Iterable[Table]) -> tuple[int, bool]:
    """The marks of the cells that are no labels, and whether one of them is a dash."""
    marks, has_dashes = 0, False
    for row in chain.from_iterable(table.rows() for table in tables):
        for cell in row:
            if cell and cell.role != model.LABEL:
                marks |= cell.marks
                has_dashes = has_dashes or cell.value == "-"
    return marks, has_dashes


def numbered(notes: list[str]) -> list[Element]:
    return [Text(f"{number}. {note}") for number, note in enumerate(notes, 1)]


def rounding_note(analysis: Analysis) -> str:
    if not analysis.inputs.as_displayed:
        return (
            "Totals are computed from unrounded ratios and rounded only for display, so the displayed "
            "ratios may not add up to the last digit. The unrounded total decides."
        )
    has_mpe = any(row.method == ter.MPE for row in analysis.inputs.estimates)
    return (
        "Each factor, derived value and ratio is rounded to three decimals before the next step"
        f"{' (a density in mW/cm² to four)' if has_mpe else ''}. "
        "The higher of the displayed and the unrounded total decides."
    )


def general_notes(analysis: Analysis) -> list[str]:
    inputs = analysis.inputs
    if inputs.only_estimates and not analysis.is_simultaneous and not inputs.as_displayed:
        notes = ["Every result is computed from unrounded values, and rounded only for display."]
    else:
        notes = [rounding_note(analysis)]
    if inputs.scans:
        notes.append("Of several scans of a transmitter at a position, the highest reported SAR is used.")
    if alone := sum(not scan.in_sums for scan in inputs.scans):
        notes.append(f"{counted(alone, 'scan')} that no combination takes: held to the limit alone, and not added.")
    by_guidance = analysis.has_sar and (analysis.cases or any(row.method == ter.EXEMPTION for row in inputs.estimates))
    if by_guidance and inputs.device.regulator.has_splsr:
        notes.append(f"{inputs.device.text(ter.GUIDANCE)} is followed as it is quoted in filings.")
    return notes


def own_notes(analysis: Analysis, condition: int | None) -> list[str]:
    """The engineer's notes for one condition, or those for all."""
    return [
        note.text for note in analysis.inputs.notes if analysis.places.condition_number(note.condition) == condition
    ]

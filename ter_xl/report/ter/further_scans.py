"""The sheet of what is still to test, and the table of the repeats that were made."""

from itertools import chain

from ter_xl.analysis.layout.places import position_label
from ter_xl.analysis.result import Analysis
from ter_xl.analysis.to_test import model as to_test
from ter_xl.analysis.to_test.model import Advice
from ter_xl.analysis.to_test.repeats import Series, repeats_made
from ter_xl.report.live import formula, given
from ter_xl.report.model import NUMBER, Cell, Element, Section, Table, Text, label, simple_table
from ter_xl.report.ter.cells import Results
from ter_xl.rules import further_scans as rules

STILL_TO_TEST = "Still to test"
VARIABILITY = (
    "The highest measured SAR of a frequency band is repeated if it is at least "
    f"{rules.FIRST_REPEAT_W_KG:g} W/kg over 1 g (KDB 865664, as quoted in filings). That threshold is 2.5 times as "
    "high over 10 g, and 5 times as high for occupational use. The ratio is the largest measured SAR so far over "
    "the smallest."
)
_ADVICE = (
    "This is advice under the FCC's rules, as filings quote them. It changes no verdict, and is not in the exhibit. "
    "An entry goes when its scan is on the sheet Measurements."
)
_RULES = {
    to_test.REPEAT: "Repeat (KDB 865664)",
    to_test.CHANNELS: "Other channels (KDB 447498 D01)",
    to_test.EXTREMITY: "10 g scan (KDB 648474)",
    to_test.HEADSET: "Headset (KDB 648474)",
}
_ORDINALS = ("Original", "First repeat", "Second repeat", "Third repeat")


def still_to_test(advice: Advice) -> Section | None:
    elements: list[Element] = [Text(_ADVICE)]
    if advice.due:
        rows = [[label(_RULES[due.rule]), label(str(due.cell)), label(due.message)] for due in advice.due]
        elements.append(simple_table("Scans that are due", ("Rule", "Called for by", "What to scan, and why"), rows))
    if advice.not_judged:
        rows = [[label(_RULES[found.rule]), label(found.message)] for found in advice.not_judged]
        elements.append(simple_table("What could not be judged", ("Rule", "Why"), rows))
    return Section(STILL_TO_TEST, elements, mixed=True, count=len(advice.due)) if len(elements) > 1 else None


def variability_table(analysis: Analysis, results: Results) -> Table | None:
    rows = list(chain.from_iterable(_rows(series, results) for series in repeats_made(analysis)))
    headings = (
        *("Transmitter", "Scan", "Condition", "Position", "Power state", "Mode", "Channel", "Frequency (MHz)", "Mass"),
        *("Measured SAR (W/kg)", "Reported SAR (W/kg)", "Ratio"),
    )
    return simple_table("Measurement variability", headings, rows, labels=2) if rows else None


def _rows(series: Series, results: Results) -> list[list[Cell]]:
    rows, measured = [], []
    for number, row in enumerate(series.scans):
        scan, setup, reported = row.scan, row.scan.setup, results[id(row)]
        measured.append(given(scan.measured_w_kg))
        ratio = Cell("-")
        if number and min(series.measured_w_kg[: number + 1]):
            live = formula("MAX({0})/MIN({0})", list(measured))
            ratio = Cell(rules.variability(series.measured_w_kg[: number + 1]), NUMBER, live, 2)
        rows.append(
            [
                label(scan.transmitter),
                label(_ORDINALS[number] if number < len(_ORDINALS) else f"Repeat {number}"),
                label(scan.where.condition),
                label(position_label(scan.where.position, scan.where.distance_mm)),
                label("; ".join(scan.states)),
                label(setup.mode),
                Cell(setup.channel),
                Cell(setup.frequency_mhz and f"{setup.frequency_mhz:g}"),
                Cell(f"{row.measure.mass_g} g"),
                measured[-1],
                Cell(reported.value, NUMBER, formula("{0}", reported), prefix=reported.prefix),
                ratio,
            ]
        )
    return rows

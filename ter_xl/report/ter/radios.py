"""The exhibit of a device that has only estimates: an MPE evaluation, or an exemption, in its own terms."""

from itertools import chain

from ter_xl.analysis.layout.emitters import Emitter
from ter_xl.analysis.result import Analysis, Total
from ter_xl.analysis.sums.totals import EXCEEDS, INCOMPLETE
from ter_xl.analysis.workings.estimates.model import MPE
from ter_xl.problems import listing
from ter_xl.report import model
from ter_xl.report.common import verdict_line
from ter_xl.report.live import formula
from ter_xl.report.model import TOTAL, Cell, Element, Table, Text, label, simple_table
from ter_xl.report.ter.far_field import FarFieldTables
from ter_xl.report.ter.summary import reservations, terms_text
from ter_xl.report.ter.totals import TotalTables
from ter_xl.rules.rounding import shown, step
from ter_xl.template.ter import SUM_OF

# With more sums than this, only the highest of each combination and condition is printed.
_MOST_SUMS = 60
_RESULTS = {EXCEEDS: "Over the limit", INCOMPLETE: "Incomplete"}


def title(analysis: Analysis) -> str:
    methods = {found.route == MPE for found in analysis.workings.estimates}
    if methods == {True}:
        return "RF exposure evaluation: far-field power density"
    return "RF exposure: exemption from routine evaluation" if methods == {False} else "RF exposure evaluation"


def verdict(analysis: Analysis) -> Text:
    if analysis.verdict == "incomplete":
        text = "Incomplete: no conclusion can be drawn until the open problems are settled."
    elif analysis.verdict == "exceeds":
        text = "Over the limit: further evaluation needed."
    else:
        text = f"Pass. {_finding(analysis)}"
        if caveats := reservations(analysis):
            text += f" See the {caveats}."
    return verdict_line(text, analysis.verdict, analysis.inputs.device)


def _finding(analysis: Analysis) -> str:
    found, worst = analysis.workings.estimates, analysis.worst()
    by_mpe = [own for own in found if own.route == MPE]
    if by_mpe:
        highest = max(step(own.fraction, analysis.inputs.as_displayed) for own in by_mpe)
        sentence = f"The {'highest ' if len(by_mpe) > 1 else ''}power density is {shown(highest)} of its limit."
    else:
        sentence = "The transmitter is exempt." if len(analysis.traits) == 1 else "Every transmitter is exempt."
    if analysis.is_simultaneous and worst:
        sentence += f" The highest sum of ratios is {shown(worst.displayed)}, and 1 is allowed."
    return sentence


def conclusion(analysis: Analysis) -> Text | None:
    """The statement of compliance. Of any other device, the verdict says all."""
    if analysis.verdict != "pass":
        return None
    device, found = analysis.inputs.device, analysis.workings.estimates
    document = device.regulator.documents[device.occupational]
    limits = f"the limits of {document} ({device.regulator.populations[device.occupational]})"
    if any(own.route == MPE and own.measure.limit and own.measure.limit.schedule is None for own in found):
        limits = "the user's own limit given under Method and limits"
    if any(own.route == MPE for own in found):
        separations_cm = {own.row.separation_mm.value / 10 for own in found}
        at = (
            f"a separation of {max(separations_cm):g} cm or more"
            if len(separations_cm) == 1
            else "the stated separations"
        )
        text = f"At {at}, the device complies with {limits}."
    else:
        text = f"At the stated separations the device is exempt from routine evaluation, and so complies with {limits}."
    if caveats := reservations(analysis):
        text += f" This rests on the {caveats} listed under Assumptions and decisions."
    return Text(text)


def sum_table(analysis: Analysis, tables: TotalTables, far_field: FarFieldTables) -> Table:
    totals = [analysis.total(index) for index in _printed(analysis)]
    named = len(analysis.places.all) > 1
    rows = []
    for total in totals:
        first = tables.totals[total.index_]
        rows.append(
            [
                label(analysis.places.describe(total.place) if named else ""),
                label(", ".join(filter(None, (total.expansion.column.label, total.block)))),
                label(terms_text(analysis, total)),
                Cell(
                    first.value, TOTAL, first.formula and formula("{0}", first), marks=first.marks, prefix=first.prefix
                ),
                Cell(1.0, decimals=1),
                far_field.distance_cell(total),
                _result(total),
            ]
        )
    headings = "Place", "Transmitting together", "Terms and their ratios", "Sum", "Limit", "Compliance distance (cm)"
    which = "each combination" if len(totals) == len(analysis.totals) else "each combination, at its highest"
    return simple_table(f"Sum of the ratios of {which}", (*headings, "Result"), rows, labels=2)


def _printed(analysis: Analysis) -> list[int]:
    totals = analysis.totals
    if len(totals) <= _MOST_SUMS:
        return list(totals.index)
    rows = [[found.column.source.row for found in own] for own in analysis.expansions]
    combination = [rows[c][e] for c, e in zip(totals["condition"], totals["expansion"], strict=True)]
    return list(totals.groupby([totals["condition"], combination])["exact"].idxmax())


def _result(total: Total) -> Cell:
    marks = {EXCEEDS: model.OVER, INCOMPLETE: model.MISSING}.get(total.status, 0)
    return Cell(_RESULTS.get(total.status, "Pass"), marks=marks)


def sum_method(analysis: Analysis) -> list[Element]:
    clause = analysis.inputs.device.regulator.sum_clause
    text = "For transmitters that may run together the ratios are added, and the sum must not be above 1"
    text += f" ({clause})." if clause else "."
    for group in (emitter for emitter in analysis.emitters if emitter.rule and not (emitter.inline or emitter.states)):
        members = listing((analysis.emitters[member].name for member in group.members), len(group.members))
        text += f" {group.name} stands for {members}, {_how_they_count(analysis, group)}."
    return [Text(text)]


def _how_they_count(analysis: Analysis, group: Emitter) -> str:
    if group.rule == SUM_OF:
        return "which are added"
    members = set(group.members)
    ways = chain.from_iterable(other.ways for other in analysis.emitters)
    together = [len(way) for way in ways if len(members.intersection(way)) > 1]
    if together:
        return f"of which any {max(together)} may transmit together, and are then added"
    return "which transmit one at a time"

"""The words of the exhibit: method, allowed combinations, groups and conclusion."""

from ter_xl.analysis.layout.combinations import headings_of, is_allowed
from ter_xl.analysis.layout.measures import Measure
from ter_xl.analysis.result import Analysis
from ter_xl.analysis.sums.totals import PASS
from ter_xl.analysis.workings.scans import Scaled
from ter_xl.problems import listing
from ter_xl.report.model import Cell, Display, Element, Equation, Math, Text, label, simple_table
from ter_xl.report.ter.summary import reservations
from ter_xl.rules.quantities import Quantity
from ter_xl.rules.rounding import shown
from ter_xl.template import common, ter

HEADROOM = (
    "How far one transmitter's power could rise in a condition before a plain sum, or the transmitter alone, "
    "reaches the limit, or its exemption ends; if negative, how far it must fall. All other transmitters stay as "
    "they are. Peak separation and doubts are not counted. Figures are rounded to the safe side, and are those of "
    "the last run."
)
_SHARED_BUDGET = (
    "Where the highest member of a group counts, its members either never transmit at once, or share one "
    "time-averaging budget. With a shared budget, one uses a share x of it and the other at most the rest, and "
    "x·A + (1 − x)·B is never more than the higher of A and B."
)
_COUNTS = {
    ter.WORST_OF: "The highest member",
    ter.SUM_OF: "The members added, unless they were measured together",
    ter.COLUMN_FOR_EACH: "Each member in turn",
    ter.BLOCK_FOR_EACH: "Each member in turn",
    ter.CO_LOCATED: "As one cluster, where peaks are separated",
}
# By what a term is of: its symbol, index, the index of its limit, and its meaning.
_SYMBOLS = {
    "SAR": ("i", "limit", "SAR is the reported specific absorption rate"),
    "PD": ("j", "limit", "PD is the reported power density"),
    "S": ("k", "limit,k", "S is a far-field estimate, whose limit depends on its frequency"),
}


def scaling(analysis: Analysis) -> Text:
    """Describes only the scaling that some scan really had."""
    rows, sentences = analysis.workings.scans, []
    if steps := _scaling_steps([row for row in rows if row.scan.measured_w_kg]):
        sentences.append(f"Measured SAR is scaled {listing(steps)}, as far as each scan gives them.")
    if any(row.scan.reported_w_kg and not row.scan.measured_w_kg for row in rows):
        sentences.append("A reported SAR that the laboratory gives by itself is taken as it is.")
    if any(row.apd_w_m2 is not None for row in rows):
        sentences.append("Absorbed power density (APD) is scaled like SAR, and is listed for reference only.")
    return Text(" ".join([*sentences, "The table gives the highest result over all positions and power states."]))


def _scaling_steps(rows: list[Scaled]) -> list[str]:
    is_used = {
        "up to the tune-up limit": any(row.tune_up_factor for row in rows),
        "up to the highest duty cycle": any((row.duty_factor or 1) > 1 for row in rows),
        "up for a negative power drift": any((row.drift_factor or 1) > 1 for row in rows),
        "by the other factor": any(row.scan.other_factor for row in rows),
        "by the operating duty": any(row.scan.operating_duty_percent for row in rows),
    }
    return [words for words in is_used if is_used[words]]


def density(analysis: Analysis) -> Text:
    rows, sentences = analysis.workings.densities, []
    simulated = any(row.adjusted_w_m2 is not None for row in rows)
    if simulated:
        sentences.append(
            "On the worst surface, the reported power density is the budget share times the design target, raised "
            "by the device uncertainty. On another surface or plane it is that value times the simulated ratio."
        )
    if any(row.shared_w_m2 is not None for row in rows):
        sentences.append(
            "Where a measurement times the share is higher, the measurement is reported."
            if simulated
            else "The reported power density is the measurement times the budget share."
        )
    return Text(" ".join(sentences))


def _sum(symbol: str, index: str, limit: str = "limit") -> Equation:
    term, denominator = Math("index", (symbol,), (index,)), Math("index", (symbol,), (limit,))
    return (Math("sum", (index,), (Math("fraction", (term,), (denominator,)),)),)


def _symbol(measure: Measure) -> str:
    if measure.mass_g:
        return "SAR"
    return "S" if measure.quantity is Quantity.FAR_FIELD else "PD"


def method(analysis: Analysis) -> list[Element]:
    found = set(map(_symbol, analysis.measures))
    used = [symbol for symbol in _SYMBOLS if symbol in found] or ["SAR"]
    sums: list[str | Math] = []
    for symbol in used:
        index, limit_index, _ = _SYMBOLS[symbol]
        if sums:
            sums.append(" + ")
        sums += _sum(symbol, index, limit_index)
    meanings = "; ".join(_SYMBOLS[symbol][2] for symbol in used)
    clause = analysis.inputs.device.regulator.sum_clause
    return [
        Text(
            "Each transmitter's exposure is divided by its limit. For every combination that may transmit "
            "together, these ratios are added at every test position. The sum, the total exposure ratio (TER), "
            f"must not be above 1{f' ({clause})' if clause else ''}. "
            "Adding peak values as if they lay at one point is conservative."
        ),
        Display(("TER = ", *sums, " ≤ 1")),
        Text(f"Here {meanings}. Each transmitter is also held to its limit alone."),
    ]


def combinations(analysis: Analysis) -> list[Element]:
    inputs = analysis.inputs
    names = [analysis.places.conditions[number].name for number in analysis.usual_order]
    columns = [headings_of(inputs, name) for name in names]
    rows = [
        [
            *(Cell(float(number), decimals=0), label(row.text), label("; ".join(row.states))),
            *(Cell("Yes" if is_allowed(row, headings) else "No") for headings in columns),
        ]
        for number, row in enumerate(inputs.combinations, 1)
    ]
    headings = "No.", "Transmitting together", "Power state", *names
    elements: list[Element] = [
        simple_table("Allowed combinations", headings, rows, 2) if rows else Text("No combination is listed.")
    ]
    if any(row.states for row in inputs.combinations):
        text = "A transmitter takes its scans in the combination's power states. Where it has none, its highest counts."
        elements.append(Text(text))
    if any(emitter.inline and emitter.rule != ter.SUM_OF for emitter in analysis.emitters):
        elements.append(Text("Where a group comes twice in a combination, two different members of it are added."))
    return elements + _groups(analysis)


def _groups(analysis: Analysis) -> list[Element]:
    declared = [emitter for emitter in analysis.emitters if emitter.rule and not emitter.inline and not emitter.states]
    rows = [
        [
            label(own.name),
            label(_COUNTS[own.rule or ""]),
            label("; ".join(analysis.emitters[m].name for m in own.members)),
        ]
        for own in declared
    ]
    elements: list[Element] = [simple_table("Groups", ("Group", "What counts", "Members"), rows)] if rows else []
    if analysis.has_sar and any(emitter.rule == ter.WORST_OF for emitter in declared):
        elements.append(Text(_SHARED_BUDGET))
    return elements


def separation(analysis: Analysis) -> list[Element]:
    criteria = sorted({case.criterion for case in analysis.cases})
    rules = [f"{c.limit:.2f} with a and b {'as ratios to the limit' if c.on_ratios else 'in W/kg'}" for c in criteria]
    return [
        Text(
            "A sum of SAR over the limit is cleared if the peaks lie far enough apart. For every pair of terms or "
            "clusters a and b, whose nearest peaks are R mm apart, the SAR to peak location separation ratio, "
            f"rounded to two decimals, must be at most {', or '.join(rules)}. Each cluster must be within the "
            "limit by itself. A group stands for each of its members in turn. Where its highest value and the "
            "nearest of its members' peaks are cleared, so is every member, and only that pair is listed."
        ),
        Display(("SPLSR = ", Math("fraction", (Math("power", ("(a + b)",), ("1.5",)),), ("R",)))),
    ]


def conclusion(analysis: Analysis) -> Text:
    if analysis.verdict == "exceeds":
        text = (
            "The analysis is over the limit, and further evaluation is needed. Adding peak values is "
            "conservative, so this does not prove that the device fails."
        )
    elif analysis.verdict == "incomplete":
        text = "The analysis is incomplete, and no conclusion can be drawn. The open problems are listed below."
    else:
        device = analysis.inputs.device
        own = any(setting in device.numbers for setting in common.OWN_LIMITS)
        highest = analysis.highest(None, PASS)
        text = (
            f"The highest total within the limit is {shown(analysis.total(highest[0]).displayed)}. " if highest else ""
        )
        if analysis.cases:
            text += "Every total above the limit is cleared by peak separation. "
        text += "In the conditions and combinations evaluated here, the device complies with "
        document = device.regulator.documents[device.occupational]
        text += (
            "the user's own limits given under Method and limits." if own else f"the RF exposure limits of {document}."
        )
        if caveats := reservations(analysis):
            text += f" This rests on the {caveats} listed under Assumptions and decisions."
    return Text(text)

"""What a result rests on: the engineer's decisions, the warnings, and the rules that are unconfirmed."""

from ter_xl.analysis.result import Analysis
from ter_xl.analysis.workings.estimates import model as routes
from ter_xl.problems import listing
from ter_xl.rules.limits import Limit
from ter_xl.rules.regulators import ised
from ter_xl.template import common, ter

TITLE = "Assumptions and decisions"


def assumptions(analysis: Analysis, used: list[Limit], general: list[str]) -> list[str]:
    """`general` are the notes on how the numbers were derived."""
    return [*general, *_statements(analysis), *_unconfirmed(analysis, used)]


def decisions_and_warnings(analysis: Analysis) -> list[str]:
    decided = [
        f"Decision on {found.doubt.cell}. {found.message} The engineer's reason why that does not apply: {found.reason}"
        for found in analysis.doubts
        if found.reason
    ]
    warnings = (problem for problem in analysis.problems if problem.severity == "warning")
    return decided + [f"Warning{f' on {found.cell}' if found.cell else ''}. {found.message}" for found in warnings]


def _statements(analysis: Analysis) -> list[str]:
    inputs, workings, said = analysis.inputs, analysis.workings, []
    if own := [setting.name for setting in common.OWN_LIMITS if setting in inputs.device.numbers]:
        said.append(f"The user's own {listing(own)} replaces that of {inputs.device.regulator.in_words}.")
    lowered = {
        f"{scan.transmitter} ({usage.value:g} %)": None
        for scan in inputs.scans
        if (usage := scan.operating_duty_percent) and usage.value < 100 and scan.measured_w_kg
    }
    if lowered:
        said.append(f"An operating duty lowers the reported SAR of {listing(lowered, 30)}.")
    if alone := [row.plane.transmitter for row in workings.densities if not row.in_sums]:
        said.append(f"{listing(alone, 30)}: the SAR enters the sums, and the power density is held to its limit alone.")
    radiated = [
        found.row.transmitter
        for found in workings.estimates
        if found.row.power_is != ter.CONDUCTED
        and found.route in (routes.D01, routes.D01_LOW, routes.D04_SAR, routes.ONE_MW)
    ]
    if radiated:
        said.append(f"For {listing(radiated, 30)} the radiated power that is given stands in for the conducted power.")
    if no_gain := [
        f.row.transmitter
        for f in workings.estimates
        if f.route in (routes.D04_SAR, routes.LOW_POWER) and f.eirp_mw is None
    ]:
        said.append(
            f"No antenna gain is given for {listing(no_gain, 30)}, so the radiated power is taken to be at most the "
            "conducted power."
        )
    several = [analysis.emitters[number].name for (_, number), rows in analysis.estimates_at.items() if len(rows) > 1]
    if several:
        said.append(f"The rows of {listing(several, 30)} transmit one at a time: of each name, the highest counts.")
    return said


def _unconfirmed(analysis: Analysis, used: list[Limit]) -> list[str]:
    regulator = analysis.inputs.device.regulator
    counted = [found for found in analysis.workings.estimates if id(found) in analysis.chosen_records]
    limits = [*used, *(found.measure.limit for found in counted if found.route == routes.MPE)]
    said = [limit.schedule.caveat for limit in limits if limit and limit.schedule]
    if any(found.route == routes.RSS_102 for found in counted):
        said.append(ised.EXEMPT_EIRP.caveat)
    if analysis.is_simultaneous and not regulator.sum_clause:
        said.append(f"That ratios add up to at most 1 under {regulator.in_words}'s rules is unconfirmed.")
    if any(found.extremity_factor != 1 for found in counted):
        said.append("That the threshold of an extremity is 2.5 times as high is common practice, but unconfirmed.")
    by_d01 = [found for found in counted if found.route == routes.D01]
    if any(found.figure is None or found.measure.mass_g == 10 for found in by_d01):
        said.append("The estimates of KDB 447498 D01 for 10 g and beyond 50 mm are common practice, but unconfirmed.")
    cleared = [case for case in analysis.cases if case.cleared]
    if analysis.inputs.d04 and any(not case.criterion.on_ratios for case in cleared):
        said.append("KDB 447498 D04 gives no SPLSR for 10 g, so that of D01 is used. This is unconfirmed.")
    if any(pair.only_by_rounding for case in cleared for pair in case.pairs):
        said.append("That SPLSR is rounded to two decimals before it is compared is common practice, but unconfirmed.")
    return [text for text in dict.fromkeys(said) if text]

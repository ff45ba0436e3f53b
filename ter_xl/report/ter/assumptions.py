"""What a result rests on: the engineer's decisions, the warnings, and the rules that are unconfirmed."""

from collections.abc import Iterator
from itertools import chain

from ter_xl.analysis.result import Analysis
from ter_xl.analysis.workings.estimates import model as routes
from ter_xl.analysis.workings.estimates.model import Estimated
from ter_xl.problems import listing
from ter_xl.rules.limits import Limit
from ter_xl.rules.regulators import ised
from ter_xl.template import common, ter
from ter_xl.template.records import Scan

TITLE = "Assumptions and decisions"
# The exemptions that ask for each kind of power.
_ON_CONDUCTED_POWER = (routes.D01, routes.D01_LOW, routes.D04_SAR, routes.ONE_MW)
_ON_RADIATED_POWER = (routes.D04_SAR, routes.LOW_POWER)


def assumptions(analysis: Analysis, used: list[Limit], general: list[str]) -> list[str]:
    """The sentences on what was assumed. `general` are the notes on how the numbers were derived."""
    return [*general, *_statements(analysis), *_of_estimates(analysis), *_unconfirmed(analysis, used)]


def decisions_and_warnings(analysis: Analysis) -> list[str]:
    decided = [
        f"Decision on {found.doubt.cell}. {found.message} The engineer's reason why that does not apply: {found.reason}"
        for found in analysis.doubts
        if found.reason
    ]
    warnings = (problem for problem in analysis.problems if problem.severity == "warning")
    return decided + [f"Warning{f' on {found.cell}' if found.cell else ''}. {found.message}" for found in warnings]


def _statements(analysis: Analysis) -> Iterator[str]:
    inputs = analysis.inputs
    if own := [setting.name for setting in common.OWN_LIMITS if setting in inputs.device.numbers]:
        yield f"The user's own {listing(own)} replaces that of {inputs.device.regulator.in_words}."
    if lowered := list(_lowered_by_usage(inputs.scans)):
        yield f"An operating duty lowers the reported SAR of {listing(lowered, 30)}."
    if alone := [row.plane.transmitter for row in analysis.workings.densities if not row.in_sums]:
        yield f"{listing(alone, 30)}: the SAR enters the sums, and the power density is held to its limit alone."


def _lowered_by_usage(scans: list[Scan]) -> Iterator[str]:
    for scan in scans:
        usage = scan.operating_duty_percent
        if usage and usage.value < 100 and scan.measured_w_kg:
            yield f"{scan.transmitter} ({usage.value:g} %)"


def _of_estimates(analysis: Analysis) -> Iterator[str]:
    radiated, without_gain = [], []
    for found in analysis.workings.estimates:
        if found.route in _ON_CONDUCTED_POWER and found.row.power_is != ter.CONDUCTED:
            radiated.append(found.row.transmitter)
        if found.route in _ON_RADIATED_POWER and found.eirp_mw is None:
            without_gain.append(found.row.transmitter)
    if radiated:
        yield f"For {listing(radiated, 30)} the radiated power that is given stands in for the conducted power."
    if without_gain:
        yield (
            f"No antenna gain is given for {listing(without_gain, 30)}, so the radiated power is taken to be at most "
            "the conducted power."
        )
    several = [analysis.emitters[number].name for (_, number), rows in analysis.estimates_at.items() if len(rows) > 1]
    if several:
        yield f"The rows of {listing(several, 30)} transmit one at a time: of each name, the highest counts."


def _unconfirmed(analysis: Analysis, used: list[Limit]) -> list[str]:
    """The rules that the result rests on, and that we could not confirm from their source."""
    regulator = analysis.inputs.device.regulator
    counted = [found for found in analysis.workings.estimates if id(found) in analysis.chosen_records]
    said = list(_caveats_of_limits(used, counted))
    if analysis.is_simultaneous and not regulator.sum_clause:
        said.append(f"That ratios add up to at most 1 under {regulator.in_words}'s rules is unconfirmed.")
    said += [*_unconfirmed_exemptions(counted), *_unconfirmed_splsr(analysis)]
    return [text for text in dict.fromkeys(said) if text]


def _caveats_of_limits(used: list[Limit], counted: list[Estimated]) -> Iterator[str]:
    far_field_limits = [found.measure.limit for found in counted if found.route == routes.MPE]
    for limit in (*used, *far_field_limits):
        if limit and limit.schedule:
            yield limit.schedule.caveat
    if any(found.route == routes.RSS_102 for found in counted):
        yield ised.EXEMPT_EIRP.caveat


def _unconfirmed_exemptions(counted: list[Estimated]) -> Iterator[str]:
    if any(found.extremity_factor != 1 for found in counted):
        yield "That the threshold of an extremity is 2.5 times as high is common practice, but unconfirmed."
    by_d01 = [found for found in counted if found.route == routes.D01]
    if any(found.figure is None or found.measure.mass_g == 10 for found in by_d01):
        yield "The estimates of KDB 447498 D01 for 10 g and beyond 50 mm are common practice, but unconfirmed."


def _unconfirmed_splsr(analysis: Analysis) -> Iterator[str]:
    cleared = [case for case in analysis.cases if case.cleared]
    if analysis.inputs.d04 and any(not case.criterion.on_ratios for case in cleared):
        yield "KDB 447498 D04 gives no SPLSR for 10 g, so that of D01 is used. This is unconfirmed."
    if any(pair.only_by_rounding for pair in chain.from_iterable(case.pairs for case in cleared)):
        yield "That SPLSR is rounded to two decimals before it is compared is common practice, but unconfirmed."

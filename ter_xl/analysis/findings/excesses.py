"""What is over the limit, or at it. Each cause has one message."""

from collections import defaultdict
from collections.abc import Iterator

from ter_xl.analysis.result import Analysis, Total
from ter_xl.analysis.splsr.separation import Case
from ter_xl.analysis.values import candidates
from ter_xl.analysis.workings.density import Density
from ter_xl.analysis.workings.scans import Scaled
from ter_xl.problems import Code, Problem, counted, listing
from ter_xl.rules.rounding import beyond_one, half_up, over, shown, step
from ter_xl.template import ter

# Only values this near their limit need a closer look.
_NEAR_LIMIT = 0.99
# A smaller duty factor is usual for WLAN and Bluetooth, which are scaled to 100 % on purpose.
_LARGE_DUTY_FACTOR = 1.5


def excesses(analysis: Analysis) -> Iterator[Problem]:
    yield from _alone(analysis)
    yield from _field_strengths(analysis)
    by_place: dict[int, list[Case]] = defaultdict(list)
    for case in analysis.cases:
        if case.cleared:
            yield from _cleared_by_rounding(analysis, case)
        elif not _is_explained_by_one_value(analysis, analysis.total(case.total)):
            by_place[case.place].append(case)
    for cases in by_place.values():
        yield _over_together(analysis, cases)
    yield from _without_margin(analysis)


def _alone(analysis: Analysis) -> Iterator[Problem]:
    """Every number is held to its limit by itself, whether or not a sum uses it."""
    table, workings = analysis.values.candidates, analysis.workings
    near = table[table["counts"] & (table["origin"] != candidates.UNTESTED) & (table["fraction"] > _NEAR_LIMIT)]
    found = list(zip(near["emitter"], near["source"], near["record"], near["fraction"], near["exact"], strict=True))
    rows: list[Scaled | Density] = [*workings.scans, *workings.densities]
    found += [(row.transmitter, row.source, row, row.fraction, row.ratio) for row in rows if row.fraction > _NEAR_LIMIT]
    for number, source, record, fraction, exact in found:
        name, ratio = analysis.emitters[number].name, max(step(fraction, analysis.inputs.as_displayed), exact)
        if over(ratio):
            remedy = _duty_remedy(record) or "Check the value, or reduce the power."
            yield Code.OVER_ALONE.at(source, f"{name} alone is over its limit, at {beyond_one(ratio)} of it. {remedy}")
        elif half_up(ratio) == 1:
            yield Code.AT_LIMIT.at(source, f"{name} alone is at 1.000 of its limit. There is no margin.")


def _duty_remedy(record: object) -> str:
    """A remedy for a scan that is scaled far up to 100 % duty. A radio with time slots never gets there."""
    if not isinstance(record, Scaled) or record.scan.max_duty_percent:
        return ""
    duty, factor = record.scan.duty_percent, record.duty_factor or 1.0
    if not (duty and record.scan.measured_w_kg) or factor < _LARGE_DUTY_FACTOR:
        return ""
    cause = (
        f"The duty cycle of {duty.value:.3g} % in {duty.source} multiplies the SAR of {record.scan.transmitter} by "
        f"{factor:.3g}."
    )
    # To type 0.98 as the highest duty cycle too would hide the slip, and leave the SAR unscaled.
    if duty.scale == 1 and duty.value <= 1:
        return f"{cause} If you mean {duty.value * 100:g} %, type that."
    return (
        f"{cause} If it cannot transmit for longer than that, as in GSM or TDD, give the same duty under "
        f'"{ter.MAX_DUTY.heading}".'
    )


def _field_strengths(analysis: Analysis) -> Iterator[Problem]:
    for row in analysis.workings.estimates:
        if row.field_v_m and row.field_limit and row.field_is_over and not over(row.ratio):
            message = (
                f"{row.row.transmitter} alone is over its limit: {shown(row.field_v_m, 2)} V/m against "
                f"{shown(row.field_limit.value, 2)} V/m. Reduce the power, or raise the separation."
            )
            yield Code.OVER_ALONE.at(row.source, message)


def _cleared_by_rounding(analysis: Analysis, case: Case) -> Iterator[Problem]:
    for pair in case.pairs:
        if pair.only_by_rounding:
            message = (
                f"{analysis.places.describe(case.place)}: {pair.a.name} and {pair.b.name} pass SPLSR only "
                f"because {shown(pair.splsr, 4)} is rounded to {case.criterion.limit:.2f}. "
                "Check that this is accepted."
            )
            yield Code.SPLSR_ROUNDING.at(pair.peak_a.source, message)


def _added_transmitters(analysis: Analysis, total: Total) -> list[int]:
    """The transmitters whose values make up a total."""
    matrix = analysis.matrices[total.condition]
    winners = matrix.winners(matrix.row(total.place), set(total.expansion.terms))
    return [number for number in sorted(winners) if matrix.emitters[number].rule is None]


def _is_explained_by_one_value(analysis: Analysis, total: Total) -> bool:
    """Whether a value in it is over the limit alone, which has its own message, and the rest is within it."""
    matrix = analysis.matrices[total.condition]
    ratios = matrix.exact[matrix.row(total.place), _added_transmitters(analysis, total)]
    return bool(over(ratios).any() and not over(ratios[~over(ratios)].sum()))


def _over_together(analysis: Analysis, cases: list[Case]) -> Problem:
    """One message for the totals of a place."""
    worst = max(cases, key=lambda case: analysis.total(case.total).deciding)
    total = analysis.total(worst.total)
    others = _as_are(len(cases) - 1)
    sentences = [f"{analysis.describe(total)} is over the limit at {beyond_one(total.deciding)}{others}."]
    lacking = _lacking_peaks(cases)
    lacks_only_peaks = worst.lacking and not worst.obstacles and all(pair.cleared for pair in worst.pairs)
    if analysis.has_sar and not lacks_only_peaks:
        sentences.append(f"Case {worst.number}: {analysis.outcome(worst)}.")
    if lacking:
        names = listing((analysis.emitters[number].name for number in lacking), most=200)
        sentences.append(f"To try SPLSR, add to the Peaks sheet the peak of {names}.")
    matrix = analysis.matrices[total.condition]
    records = matrix.record[matrix.row(total.place), _added_transmitters(analysis, total)]
    sentences += filter(None, map(_duty_remedy, records))
    sentences.append("The Headroom sheet says how far to reduce power.")
    # Where no peak is given at all, the engineer may not mean to use SPLSR.
    has_peaks = analysis.inputs.peaks or any(scan.peak for scan in analysis.inputs.scans)
    if lacks_only_peaks and has_peaks:
        return Code.PEAK_MISSING.at(analysis.source(total.place, lacking[0]), " ".join(sentences))
    return Code.OVER_LIMIT.at(total.expansion.column.source, " ".join(sentences))


def _as_are(other_count: int) -> str:
    if not other_count:
        return ""
    return f", as {'is' if other_count == 1 else 'are'} {counted(other_count, 'other total')} here"


def _lacking_peaks(cases: list[Case]) -> list[int]:
    """The transmitters whose peaks would let SPLSR be tried."""
    lacking: set[int] = set()
    for case in cases:
        if not case.obstacles:
            lacking.update(case.lacking)
    return sorted(lacking)


def _without_margin(analysis: Analysis) -> Iterator[Problem]:
    totals = analysis.totals
    for index in totals[half_up(totals["displayed"]) == 1].drop_duplicates("place").index:
        total = analysis.total(index)
        matrix = analysis.matrices[total.condition]
        ratios = matrix.ratio[matrix.row(total.place), _added_transmitters(analysis, total)]
        # A value that is at the limit by itself has its own message.
        if (half_up(ratios) == 1).any():
            continue
        finding = f"is over the limit, at {beyond_one(total.deciding)}" if over(total.deciding) else "has no margin"
        message = (
            f"{analysis.places.describe(total.place)}: {total.expansion.column.label} is shown as 1.000, "
            f"and {finding}. Check its inputs."
        )
        yield Code.AT_LIMIT.at(total.expansion.column.source, message)

"""Repeats of the highest scan of each band (KDB 865664): those that were made, and those that are due."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from typing import NamedTuple

from ter_xl.analysis.layout.states import state_keys
from ter_xl.analysis.result import Analysis
from ter_xl.analysis.to_test.model import REPEAT, Finding, NotJudged, due_at, sar_in_words, scan_in_words
from ter_xl.analysis.workings.scans import Scaled
from ter_xl.names import key, position_key
from ter_xl.problems import listing
from ter_xl.rules import further_scans as rules
from ter_xl.rules.rounding import over, shown


class Series(NamedTuple):
    """A scan and its repeats, in the order of their rows."""

    scans: list[Scaled]
    measured_w_kg: list[float]
    # What the thresholds are multiplied by.
    factor: float

    @property
    def highest(self) -> Scaled:
        return self.scans[self.measured_w_kg.index(max(self.measured_w_kg))]

    @property
    def needs_repeat(self) -> bool:
        return rules.needs_first_repeat(max(self.measured_w_kg), self.factor)


def repeats_made(analysis: Analysis) -> list[Series]:
    """Each scan that was repeated, with its repeats.

    With no frequency or channel, two scans at one place may as well be two channels, so they are left out.
    """
    found = _all_series(analysis)
    return [own for own in found if len(own.scans) > 1 and own.needs_repeat and own.highest.scan.setup.has_channel]


def repeats_due(analysis: Analysis) -> Iterator[Finding]:
    by_band: dict[Hashable, list[Series]] = defaultdict(list)
    for series in _all_series(analysis):
        row, frequency_mhz = series.highest, series.highest.scan.setup.frequency_mhz
        band = rules.calibration_band_mhz(frequency_mhz) if frequency_mhz else key(row.scan.transmitter)
        by_band[band, row.measure.mass_g].append(series)
    for rivals in by_band.values():
        # Of equally high scans, it is enough that one was repeated.
        series = max(rivals, key=lambda own: (max(own.measured_w_kg), len(own.scans)))
        if series.needs_repeat and (message := _next_repeat(series)):
            yield due_at(REPEAT, series.highest, message)
    yield from _not_judged(analysis)


def _all_series(analysis: Analysis) -> list[Series]:
    found: dict[Hashable, Series] = {}
    seen = set()
    for row in analysis.workings.scans:
        # A row that names several conditions is one scan.
        if row.scan.measured_w_kg and row.source not in seen:
            seen.add(row.source)
            factor = rules.repeat_factor(row.measure.mass_g or 1, analysis.inputs.device.occupational)
            series = found.setdefault(_setup(row), Series([], [], factor))
            series.scans.append(row)
            series.measured_w_kg.append(row.scan.measured_w_kg.value)
    return list(found.values())


def _setup(row: Scaled) -> Hashable:
    """All that a repeat has in common with its scan."""
    scan, setup = row.scan, row.scan.setup
    place = key(scan.where.condition), position_key(scan.where.position), scan.where.distance_mm
    mode = key(setup.mode.replace("_", " ")), scan.bandwidth_mhz and scan.bandwidth_mhz.value, setup.has_headset
    return row.transmitter, place, row.measure.mass_g, state_keys(scan), setup.channel_key, mode


def _next_repeat(series: Series) -> str:
    """What to scan and why; blank if the series is complete."""
    row, measured_w_kg, factor = series.highest, series.measured_w_kg, series.factor
    highest = f"{sar_in_words(max(measured_w_kg), row.measure.mass_g)} measured"
    ratio = rules.variability(measured_w_kg)
    ratio_text = shown(min(ratio, 999), 3)
    if len(measured_w_kg) == 1:
        threshold_w_kg = rules.FIRST_REPEAT_W_KG * factor
        return f"Repeat {scan_in_words(row)}: {highest} is the highest of its band, and at least {threshold_w_kg:g}."
    if len(measured_w_kg) == 2 and rules.needs_second_repeat(measured_w_kg, factor):
        if over(ratio, rules.REPEAT_RATIO):
            reason = f"its two scans differ by a ratio of {ratio_text}, which is above {rules.REPEAT_RATIO:.2f}"
        else:
            reason = f"{highest} is at least {rules.SECOND_REPEAT_W_KG * factor:g}"
        return f"Repeat {scan_in_words(row)} a second time: {reason}."
    if len(measured_w_kg) == 3 and rules.needs_third_repeat(measured_w_kg, factor):
        return (
            f"Repeat {scan_in_words(row)} a third time: {highest} is at least {rules.THIRD_REPEAT_W_KG * factor:g}, "
            f"and its three scans differ by a ratio of {ratio_text}, which is at least {rules.REPEAT_RATIO:.2f}."
        )
    return ""


def _not_judged(analysis: Analysis) -> Iterator[NotJudged]:
    """Says which scans could not be judged, if they are high enough to matter."""
    unmeasured, without_frequency = [], []
    for row in analysis.workings.scans:
        factor = rules.repeat_factor(row.measure.mass_g or 1, analysis.inputs.device.occupational)
        measured = row.scan.measured_w_kg
        if not rules.needs_first_repeat(measured.value if measured else row.reported_w_kg or 0.0, factor):
            continue
        if not measured:
            unmeasured.append(row.scan.transmitter)
        elif not row.scan.setup.frequency_mhz:
            without_frequency.append(row.scan.transmitter)
    if unmeasured:
        message = (
            f"Repeats go by the measured SAR, and the high scans of {listing(unmeasured)} give only the reported one."
        )
        yield NotJudged(REPEAT, message)
    if without_frequency:
        message = (
            f'High scans of {listing(without_frequency)} have no "Frequency (MHz)", so each transmitter is taken as a '
            "band of its own. With frequencies, fewer repeats may be due."
        )
        yield NotJudged(REPEAT, message)

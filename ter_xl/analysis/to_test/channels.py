"""Places whose SAR is too high for one channel to be enough (KDB 447498 D01)."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator

from ter_xl.analysis.layout.states import state_keys
from ter_xl.analysis.layout.traits import Traits
from ter_xl.analysis.result import Analysis
from ter_xl.analysis.to_test.model import CHANNELS, Due, Finding, NotJudged, due_at, sar_in_words, scan_in_words
from ter_xl.analysis.workings.scans import Scaled
from ter_xl.names import key, plain, position_key
from ter_xl.problems import listing
from ter_xl.rules import further_scans as rules
from ter_xl.rules.rounding import over
from ter_xl.template import ter

_WLAN = re.compile(r"wlan|wi-? ?fi|802\.11|u-?nii")
_WLAN_CLASSES = ("nii", "6cd", "6xd")


def channels_due(analysis: Analysis) -> Iterator[Finding]:
    without_frequency, told = [], set()
    for scans in _by_place(analysis):
        highest = max(scans, key=lambda row: row.reported_w_kg or 0.0)
        due = _due_on_one_channel(highest, analysis.traits[highest.transmitter])
        channels = {row.scan.setup.channel_key for row in scans if row.scan.setup.has_channel}
        if due is None or len(channels) > 1 or due.cell in told:
            continue
        if all(row.scan.setup.has_channel for row in scans):
            told.add(due.cell)
            yield due
        else:
            without_frequency.append(highest.scan.transmitter)
    if without_frequency:
        message = (
            f"{listing(without_frequency)} may need more than one channel, but the scans have no "
            '"Frequency (MHz)" by which to count their channels.'
        )
        yield NotJudged(CHANNELS, message)


def _by_place(analysis: Analysis) -> list[list[Scaled]]:
    """The scans of each transmitter, place and power state. One with a headset repeats a single channel."""
    found: dict[Hashable, list[Scaled]] = defaultdict(list)
    for row in analysis.workings.scans:
        where = row.scan.where
        if row.reported_w_kg is not None and not row.scan.setup.has_headset:
            place = key(where.condition), position_key(where.position), where.distance_mm
            found[row.transmitter, place, state_keys(row.scan)].append(row)
    return list(found.values())


def _due_on_one_channel(row: Scaled, traits: Traits) -> Due | None:
    """What is due if the place of this scan has no other channel."""
    low_mhz, high_mhz = traits.frequency_mhz.ends if traits.frequency_mhz else (0.0, 0.0)
    width_mhz, bandwidth = high_mhz - low_mhz or None, row.scan.bandwidth_mhz
    is_wlan = _is_wlan(row, traits)
    limit_w_kg = rules.one_channel_limit_w_kg(None if is_wlan else width_mhz, row.measure.mass_g or 1)
    if not over(row.reported_w_kg, limit_w_kg):
        return None
    if width_mhz and bandwidth and not rules.holds_three_channels(width_mhz, bandwidth.value):
        return None
    if is_wlan:
        band = "for WLAN"
    elif width_mhz:
        band = f"in a band {width_mhz:g} MHz wide"
    else:
        band = "in a band whose width is not given on Transmitters"
    reported = sar_in_words(row.reported_w_kg or 0.0, row.measure.mass_g)
    message = f"Scan other channels of {scan_in_words(row)}: {reported} reported is above {limit_w_kg:g}, {band}."
    return due_at(CHANNELS, row, message)


def _is_wlan(row: Scaled, traits: Traits) -> bool:
    is_named = _WLAN.search(plain(f"{row.scan.transmitter} {row.scan.setup.mode}"))
    return bool(is_named) or key(traits.text(ter.CLASS)) in _WLAN_CLASSES

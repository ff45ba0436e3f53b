"""The two rules of KDB 648474 for a handset: a phablet's 10 g scans, and a scan with a headset."""

import re
from collections.abc import Iterator

from ter_xl.analysis.result import Analysis
from ter_xl.analysis.to_test.model import (
    EXTREMITY,
    HEADSET,
    Due,
    Finding,
    NotJudged,
    due_at,
    sar_in_words,
    scan_in_words,
)
from ter_xl.analysis.values.candidates import ESTIMATED, TYPED
from ter_xl.analysis.values.phablet import Surface
from ter_xl.analysis.workings.scans import Scaled
from ter_xl.names import plain, position_key
from ter_xl.problems import listing
from ter_xl.rules import further_scans as rules
from ter_xl.rules.conditions import is_body_worn, is_held_in_hand
from ter_xl.rules.rounding import shown
from ter_xl.template import setups
from ter_xl.template.common import DEVICE_TYPE

_WITH_HEADSET = re.compile(rf"[-+,(/ ]*(with|w/)? ?(a )?({setups.HEADSET.pattern})\)?")


def extremity_scans_due(analysis: Analysis) -> Iterator[Finding]:
    needing = list(analysis.phablet.needing_scan())
    if not needing:
        return
    condition = _extremity_condition(analysis)
    if condition is None:
        names = (f"{analysis.emitters[own.transmitter].name} ({own.position})" for own in needing)
        message = (
            "The workbook has no extremity condition, and its Device type does not say Phablet. If the device is one, "
            f"these need a 10 g scan: {listing(names, 20)}."
        )
        yield NotJudged(EXTREMITY, message)
        return
    done = set(_with_extremity_value(analysis))
    for surface in needing:
        if (surface.transmitter, position_key(surface.position)) not in done:
            yield _extremity_scan(analysis, surface, condition)


def _extremity_condition(analysis: Analysis) -> str | None:
    """The name of the condition over 10 g, if anything says that the device is a phablet."""
    names = [*(own.name for own in analysis.places.conditions), *analysis.inputs.condition_columns]
    is_said = "phablet" in plain(analysis.inputs.device.text(DEVICE_TYPE))
    return next(filter(is_held_in_hand, names), "Phablet" if is_said else None)


def _with_extremity_value(analysis: Analysis) -> Iterator[tuple[int, str]]:
    """Each transmitter and position that has one. A star is no scan."""
    for row in analysis.workings.scans:
        if is_held_in_hand(row.scan.where.condition) and row.reported_w_kg is not None:
            yield row.transmitter, position_key(row.scan.where.position)
    for matrix in (analysis.matrices[condition] for condition in analysis.phablet.conditions):
        for row, number in zip(*matrix.present.nonzero(), strict=True):
            if matrix.origin[row, number] in (TYPED, ESTIMATED):
                yield int(number), position_key(analysis.places.all[matrix.condition.places[row]].position)


def _extremity_scan(analysis: Analysis, surface: Surface, condition: str) -> Due:
    name = analysis.emitters[surface.transmitter].name
    hotspot = f"its hotspot SAR of {shown(surface.reported_w_kg)} W/kg"
    if surface.factor not in (None, 1):
        hotspot += f" is {shown(surface.at_full_power_w_kg)} at full power, which"
    message = (
        f"Scan {name} over 10 g in {condition}, {surface.position} at 0 mm: {hotspot} is above {rules.PHABLET_W_KG:g}."
    )
    return Due(EXTREMITY, name, condition, surface.position, 0.0, surface.source, message)


def headset_scans_due(analysis: Analysis) -> Iterator[Finding]:
    done = set()
    highest: dict[tuple[int, str], Scaled] = {}
    for row in sorted(analysis.workings.scans, key=lambda row: row.reported_w_kg or 0.0):
        where = row.scan.where
        if row.reported_w_kg is None or not (is_body_worn(where.condition) or setups.names_headset(where.condition)):
            continue
        at = row.transmitter, position_key(_WITH_HEADSET.sub("", plain(where.position)))
        if row.scan.setup.has_headset:
            done.add(at)
        elif rules.needs_headset_scan(row.reported_w_kg, row.measure.mass_g or 1):
            highest[at] = row
    for at, row in highest.items():
        if at not in done:
            threshold_w_kg = rules.HEADSET_W_KG * rules.mass_factor(row.measure.mass_g or 1)
            reported = sar_in_words(row.reported_w_kg or 0.0, row.measure.mass_g)
            message = f"Repeat {scan_in_words(row)} with a headset: {reported} reported is above {threshold_w_kg:g}."
            yield due_at(HEADSET, row, message)

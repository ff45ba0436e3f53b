"""Doubts about numbers that lie outside what their unit allows, and about limits that need a frequency."""

import re
from collections import defaultdict
from collections.abc import Iterator

from ter_xl.analysis.doubts.model import Doubt, Raised, Tell
from ter_xl.analysis.doubts.records import Uses
from ter_xl.analysis.result import Analysis
from ter_xl.analysis.values.candidates import ESTIMATED
from ter_xl.names import plain
from ter_xl.rules.quantities import Quantity
from ter_xl.sheets.grid import Source
from ter_xl.sheets.numbers import Number, Range
from ter_xl.sheets.units import MW_KG, RATIO
from ter_xl.template import ter
from ter_xl.template.schema import Field

# Below 100 MHz, devices mostly use wireless charging and the ISM bands. Any other number there may be in GHz.
_USUAL_LOW_MHZ = (0.0, 0.3), (6.7, 6.8), (13.5, 13.6), (26.9, 27.3), (40.6, 40.8)
_STATED_FREQUENCY = re.compile(r"(\d+(?:\.\d+)?) ?([mg])hz")
MILLIMETRE_WAVE = re.compile(r"\bn2[56]\d\b|mm-? ?w|\bfr2\b|wigig|802\.11a[dy]|radar")
_ABOVE_2_GHZ = re.compile(r"wlan|wi-? ?fi|bluetooth|\bbt\b|\bble\b|uwb|u-?nii|802\.11(?!ah)|thread|\b2\.4 ?g")
_MAY_BE_LOW = re.compile(r"\b(?:lte|gsm|gprs|w?cdma|umts|lora|nb-?iot|cat-?m|sigfox|z-?wave|rfid|uhf|vhf|halow|sub)")
# The FCC's and the others' limits are lowest from here to 300 or 400 MHz.
_STRICTEST_MHZ = 100.0
# Below this a scan is noise, and its two masses need not be in order.
_NOISE_FLOOR_W_KG = 0.01


def unit_doubts(analysis: Analysis, uses: Uses) -> Iterator[Doubt]:
    yield from _frequencies_of_densities(analysis)
    yield from _frequencies_of_estimates(analysis, uses)
    yield from _milliwatts_per_kilogram(analysis)
    yield from _duties(analysis, uses)
    yield from _swapped_masses(analysis, uses)


def stated_mhz(name: str) -> float | None:
    """The lowest frequency that a name spells out, as in "LTE B12 699 MHz"."""
    found = _STATED_FREQUENCY.findall(plain(name))
    return min((float(number) * (1000 if prefix == "g" else 1) for number, prefix in found), default=None)


def _may_be_ghz(frequency: Range) -> bool:
    low_mhz, high_mhz = frequency.ends
    return high_mhz < 100 and not any(first <= low_mhz and high_mhz <= last for first, last in _USUAL_LOW_MHZ)


def _lowest_mhz(name: str, far: bool) -> float | None:
    """The frequency with the strictest limit that a transmitter of this name may have; None above 6 GHz."""
    text = plain(name)
    if stated := stated_mhz(name):
        return stated
    if MILLIMETRE_WAVE.search(text):
        return None
    if _ABOVE_2_GHZ.search(text):
        return 2400.0
    return _STRICTEST_MHZ if far or _MAY_BE_LOW.search(text) else None


def _may_be_far(analysis: Analysis, place: int) -> bool:
    """Whether a place may be in the far field.

    With no distance, a device that has no SAR and no near-field planes may well be a mobile one.
    """
    unsaid = analysis.places.all[place].distance_mm is None and not (analysis.has_sar or analysis.inputs.planes)
    return unsaid or analysis.places.in_far_field(place)


def _frequencies_of_densities(analysis: Analysis) -> Iterator[Doubt]:
    """Doubts a power density with no frequency. It takes the limit of the highest band, which is the laxest."""
    raised: dict[int, Raised] = defaultdict(dict)
    supposed: dict[int, float] = {}
    for place, number, limit_w_m2, exact in _densities(analysis):
        base = analysis.emitters[number].base
        frequency_mhz = _supposed_mhz(analysis, place, base)
        if not frequency_mhz:
            continue
        stricter = analysis.inputs.device.limit(Quantity.FAR_FIELD, frequency_mhz=frequency_mhz)
        if stricter and stricter.value < limit_w_m2:
            ratio = exact * limit_w_m2 / stricter.value
            raised[base][place, number] = max(ratio, raised[base].get((place, number), 0.0))
            supposed[base] = frequency_mhz
    for base, frequency_mhz in supposed.items():
        if given := analysis.traits[base].frequency_mhz:
            yield _ghz_doubt(analysis.emitters[base].name, given, raised[base])
        else:
            yield _no_frequency(analysis, base, frequency_mhz, raised[base])


def _densities(analysis: Analysis) -> Iterator[tuple[int, int, float, float]]:
    """The place, transmitter, limit in W/m² and ratio of each power density that counts and is no estimate."""
    table = analysis.values.candidates
    if all(own.mass_g for own in set(table["measure"])):
        return
    counting = table[table["counts"] & (table["origin"] != ESTIMATED)]
    for place, number, measure, exact in counting[["place", "emitter", "measure", "exact"]].to_numpy():
        if measure.quantity is Quantity.POWER_DENSITY and measure.unit != RATIO:
            yield place, number, measure.limit.value, exact


def _supposed_mhz(analysis: Analysis, place: int, transmitter: int) -> float | None:
    """The frequency that the stricter reading takes. None if the one that is given leaves no doubt."""
    if given := analysis.traits[transmitter].frequency_mhz:
        return given.low.value * 1000 if _may_be_ghz(given) else None
    return _lowest_mhz(analysis.emitters[transmitter].name, _may_be_far(analysis, place))


def _no_frequency(analysis: Analysis, transmitter: int, supposed_mhz: float, raised: Raised) -> Doubt:
    emitter = analysis.emitters[transmitter]
    upgrade = ", and set Format version to 2 on Device" if analysis.inputs.version == 1 else ""
    return Doubt(
        "frequency",
        (emitter.name,),
        emitter.source,
        f"{emitter.name} is a power density with no frequency, so it takes the limit of the highest frequencies.",
        f"At {supposed_mhz:g} MHz" if stated_mhz(emitter.name) else "At the frequency with the strictest limit",
        f'Give its "{ter.OWN_FREQUENCY.heading}" on the sheet Transmitters{upgrade}.',
        raised,
    )


def _frequencies_of_estimates(analysis: Analysis, uses: Uses) -> Iterator[Doubt]:
    for found in analysis.workings.estimates:
        given = found.row.frequency_mhz
        if _may_be_ghz(given) and not found.failure:
            in_ghz = Range(*(end._replace(value=end.value * 1000) for end in given))
            raised, totals = uses.estimated_as(found, found.row._replace(frequency_mhz=in_ghz))
            doubt = _ghz_doubt(found.row.transmitter, given, raised)
            doubt.totals, doubt.numbers = totals, found.numbers
            yield doubt


def _ghz_doubt(name: str, given: Range, raised: Raised) -> Doubt:
    return Doubt(
        "gigahertz",
        (name,),
        given.source,
        f"The frequency of {name} is read as {given} MHz, where the rules are far laxer.",
        "If it is in GHz",
        "If so, multiply it by 1000.",
        raised,
        tell=Tell.ALWAYS,
    )


def _milliwatts_per_kilogram(analysis: Analysis) -> Iterator[Doubt]:
    """mW/g is W/kg, and is easily mistyped. A column that would make sense in W/kg may be in it."""
    table = analysis.values.candidates
    for heading, column in _headed_in_milliwatts(analysis):
        own = [
            (place, number, exact)
            for place, number, source, exact in table[["place", "emitter", "source", "exact"]].to_numpy()
            if (source.sheet, source.col) == (heading.sheet, heading.col)
        ]
        # Twice the limit is more than any report holds.
        if own and max(exact for *_, exact in own) * 1000 <= 2:
            yield Doubt(
                "unit",
                (heading.sheet, column.name),
                heading,
                f"The numbers of {column.name} are read in mW/kg, but are as small as those in W/kg or mW/g.",
                "If they are in W/kg",
                "Mend the heading, or type them in W/kg.",
                {(place, number): exact * 1000 for place, number, exact in sorted(own)},
                tell=Tell.NEVER,
            )


def _headed_in_milliwatts(analysis: Analysis) -> Iterator[tuple[Source, Field]]:
    for table in analysis.inputs.tables:
        for column, unit in table.columns.units.items():
            if unit == MW_KG:
                yield table.heading(table.columns.at[column]), column


def _swapped_masses(analysis: Analysis, uses: Uses) -> Iterator[Doubt]:
    """Doubts a scan whose SAR over 10 g is above that over 1 g, which cannot be."""
    for row in analysis.workings.scans:
        scan = row.scan
        own = scan.measured_w_kg or scan.reported_w_kg
        other = min(scan.other_mass_w_kg, default=None)
        if own and other and row.measure.mass_g == 1 and other.value > own.value + _NOISE_FLOOR_W_KG:
            scaling = (row.tune_up_factor or 1.0) * (row.duty_factor or 1.0)
            yield Doubt(
                "masses",
                (scan.where.condition, scan.transmitter, scan.where.position),
                own.source,
                f"This scan of {scan.transmitter} has more SAR over 10 g ({other.source}) than over 1 g.",
                "If the two are swapped",
                "Mend the row.",
                uses.raised(
                    row, row.ratio * other.value / own.value if own.value else other.value * scaling / row.measure.size
                ),
                tell=Tell.ALWAYS,
            )


def _duties(analysis: Analysis, uses: Uses) -> Iterator[Doubt]:
    """0.5 under a heading in % may be a half. A duty of 1 is a plain statement."""
    for found in analysis.workings.estimates:
        if (duty := found.row.duty_percent) and _may_be_fraction(duty):
            raised, totals = uses.estimated_as(
                found, found.row._replace(duty_percent=duty._replace(value=duty.value * 100))
            )
            doubt = _duty_doubt(found.row.transmitter, duty, raised)
            doubt.totals, doubt.numbers = totals, found.numbers
            yield doubt
    for row in analysis.workings.scans:
        if (duty := row.scan.operating_duty_percent) and _may_be_fraction(duty):
            yield _duty_doubt(row.scan.transmitter, duty, uses.raised(row, row.ratio * 100))


def _may_be_fraction(duty: Number) -> bool:
    return duty.scale == 1 and duty.value <= 1


def _duty_doubt(name: str, duty: Number, raised: Raised) -> Doubt:
    return Doubt(
        "duty",
        (name, f"{duty.value:g}"),
        duty.source,
        f"The duty of {name} is read as {duty.value:g} %.",
        f"At {duty.value * 100:g} %",
        f'If you mean that, type it; if not, "{duty.value:g} %" says so.',
        raised,
        tell=Tell.NEVER,
        is_statement=duty.value == 1,
    )

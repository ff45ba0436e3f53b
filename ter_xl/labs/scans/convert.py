"""Fills the Measurements sheet from a lab's scans."""

from collections import defaultdict
from collections.abc import Iterator

from ter_xl.labs.converting.conversion import SOURCE, UNNAMED, Conversion, Entries, cell_of
from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.vocabulary import meaning
from ter_xl.labs.model import LABEL, Reading
from ter_xl.labs.prover.ledger import Ledger
from ter_xl.labs.scans import arithmetic, roles
from ter_xl.labs.scans.figures import bandwidth_mhz, peak_mm
from ter_xl.labs.scans.model import Drift, Duty, Figures, Powers, Scaling, Scan, ScanTable
from ter_xl.labs.scans.names import name_by_frequency
from ter_xl.labs.scans.summaries import is_summary, occupational_in
from ter_xl.names import closest, key, position_key
from ter_xl.problems import Code, listing
from ter_xl.rules.conditions import tissue
from ter_xl.rules.limits import EU
from ter_xl.rules.rounding import half_up
from ter_xl.sheets.grid import Source
from ter_xl.sheets.numbers import split_unit
from ter_xl.sheets.units import W_M2, unit_factor
from ter_xl.template import common, ter
from ter_xl.template.conversion import AS_PRINTED
from ter_xl.template.schema import Field
from ter_xl.template.tables import field_of

_RESERVED = {key(column.name) for column in ter.MEASUREMENTS.columns}
_OFFERED = {"channel": "Channel", "plot": "Plot"}


def convert_scans(reading: Reading, ledger: Ledger, result: Conversion) -> None:
    tables = []
    for table in reading.tables(ScanTable):
        if is_summary(table, reading):
            table.needs_condition = False
        else:
            tables.append(table)
    name_by_frequency([scan for table in tables if not _has_unknown_labels(table) for scan in table.scans])
    measured = {place for table in tables for scan in table.scans if _has_sar(table, scan) for place in _places(scan)}
    converted: list[Scan] = []
    for table in tables:
        if any(not scan.transmitter for scan in table.scans):
            message = (
                "No column of these scans names the transmitter. "
                "Run with --show, choose Transmitter above the one that does, and give that workbook as --mapping."
            )
            result.problems.append(Code.UNREAD_VALUES.at(table.raw.source, message))
        # A planned scan goes in blank, so that it is missing; beside a measured one, it is only one more channel.
        scans = [
            scan
            for scan in table.scans
            if scan.transmitter and not scan.is_copy
            if _has_sar(table, scan) or (scan.is_planned and not measured >= set(_places(scan)))
        ]
        own = _own_headings(table)
        for scan in scans:
            _add_scan(result, table, scan, own)
        converted += scans
        _note_duty(result, table, scans)
    _note_states(result, converted)
    _take_regulator(reading, result, tables)
    stated = [occupational_in(table, reading) for table in tables]
    if stated and stated[0] and all(stated):
        result.take_occupational(stated[0])


def _take_regulator(reading: Reading, result: Conversion, tables: list[ScanTable]) -> None:
    """Only the EU holds the head and body to a limit over 10 g."""
    masses = {scaling.mass_g for table in tables for scaling in table.columns.scalings if not scaling.is_apd}
    has_trunk = any(tissue(condition).trunk for table in tables for condition in table.conditions())
    if masses == {10} and has_trunk and reading.file.says("eu_standard"):
        result.device[common.REGULATOR.name] = EU.name
        message = "The file names a standard of the EU and gives SAR over 10 g, so Regulator is EU on the Device sheet."
        result.problems.append(Code.ASSUMED.at(tables[0].raw.source, message))


def _has_unknown_labels(table: ScanTable) -> bool:
    """Words that tell its rows apart, and may name their radios."""
    unknown = (col for col, role in roles.propose(table.raw).items() if role == roles.SOME_TEXT)
    return any(len({item.text for item in table.raw.below(col)}) > 1 for col in unknown)


def _has_sar(table: ScanTable, scan: Scan) -> bool:
    columns = (col for scaling in table.columns.scalings if not scaling.is_apd for col in scaling.columns)
    return not scan.is_planned and any(scan.figures.item(col) for col in columns)


def _conditions(scan: Scan) -> list[str]:
    return (scan.where.condition or UNNAMED).split("; ")


def _places(scan: Scan) -> Iterator[tuple[object, ...]]:
    for condition in _conditions(scan):
        yield scan.transmitter, condition, position_key(scan.where.position), scan.where.distance_mm, scan.state


def _add_scan(result: Conversion, table: ScanTable, scan: Scan, own: dict[int, str]) -> None:
    row, scalings = scan.figures, table.columns.scalings
    summed = [name for name in _conditions(scan) if _is_summed(result, name)]
    # A row is in the sums of all its conditions or of none.
    for conditions in filter(None, (summed, [name for name in _conditions(scan) if name not in summed])):
        for antenna in dict.fromkeys(scaling.antenna for scaling in scalings if not scaling.is_apd):
            of_antenna = [scaling for scaling in scalings if scaling.antenna == antenna and scaling.mass_g != 8]
            printed = [item for scaling in of_antenna for col in scaling.columns if (item := row.item(col))]
            if not printed and not scan.is_planned:
                continue
            name = result.spelling(f"{scan.transmitter} {antenna}".strip())
            entries: Entries = {
                "Condition": "; ".join(conditions),
                "Position": scan.where.position,
                common.DISTANCE.heading: scan.where.distance_mm,
                "Transmitter": name,
                ter.SCAN_STATE.heading: scan.state.replace(";", ","),
                ter.IN_SUMS.heading: "No" if conditions is summed else None,
                "Frequency (MHz)": scan.frequency_mhz,
                ter.BANDWIDTH.heading: bandwidth_mhz(table, scan),
            }
            sources = {"Condition": scan.source}
            if not scan.is_planned:
                entries |= _sar(result, table, row, of_antenna, sources)
                entries |= zip(
                    (axis.heading for axis in ter.SCAN_PEAK), peak_mm(table.raw, table.columns, row), strict=False
                )
            for col, heading in own.items():
                if (item := row.line.get(col)) and not (scan.is_planned and item.number == 0):
                    entries[heading] = item.text if item.number is None or item.mark else cell_of(item)
            entries[SOURCE] = str(printed[0].source if printed else scan.source)
            result.add(ter.MEASUREMENTS, {h: value for h, value in entries.items() if value is not None}, sources)
            for condition in conditions if conditions is not summed else ():
                result.conditions.setdefault(condition, condition)
                result.transmitters[condition][name] = None


def _is_summed(result: Conversion, condition: str) -> bool:
    return any(key(condition) in summed.split("/") for summed in result.summed)


def _sar(
    result: Conversion, table: ScanTable, row: Figures, scalings: list[Scaling], sources: dict[str, Source]
) -> Entries:
    sars = [scaling for scaling in scalings if not scaling.is_apd]
    by_mass = {scaling.mass_g for scaling in sars} >= {1, 10}
    # Of columns whose mass is not known, the highest.
    sars.sort(key=lambda scaling: (item.number or 0.0) if (item := row.item(scaling.columns[0])) else 0.0)
    scaling = _scaling(result, table, row, sars[-1], sources)
    entries: Entries = {}

    def put(column: Field, item: Item | None, factor: float = 1.0) -> None:
        if item and (item.number or 0.0) >= 0:
            entries[column.heading] = cell_of(item) if factor == 1 else round((item.number or 0.0) * factor, 9)
            sources[column.heading] = item.source

    for one in sars:
        mass_g = one.mass_g if by_mass and one.mass_g else None
        measured, reported = row.item(one.measured), row.item(one.final)
        typed = row.item(table.columns.at.get(roles.TYPED)) if mass_g in (None, 1) else None
        reported = max(filter(None, (reported, typed)), key=lambda item: item.number or 0.0, default=None)
        columns = (
            (ter.MEASURED_BY_MASS[mass_g], ter.REPORTED_BY_MASS[mass_g])
            if mass_g
            else (ter.MEASURED_SAR, ter.REPORTED_SAR)
        )
        if scaling is not None:
            put(columns[0], measured)
        elif measured and (table.has_inputs or not reported or reported.seen < measured.seen * one.usage):
            message = "This scan lacks its powers, so it cannot be scaled. Type them into the converted workbook."
            result.problems.append(Code.UNREAD_VALUES.at(measured.source, message))
            reported = reported if reported and reported.seen >= measured.seen * one.usage else measured
        put(columns[1], reported)
    for one in (one for one in scalings if one.is_apd and one.measured is not None and scaling is not None):
        size = unit_factor(table.raw.unit(one.measured or 0), W_M2) or 1.0
        put(ter.APD, row.item(one.measured), size)
    return entries | (scaling or {})


def _scaling(
    result: Conversion, table: ScanTable, row: Figures, scaling: Scaling, sources: dict[str, Source]
) -> Entries | None:
    """None if the row does not say how to scale it."""
    columns = table.columns
    usable = [powers for powers in scaling.powers if arithmetic.tune_up_factors(row, powers)]
    is_guess = row.has_repeated_power and row.item(scaling.final) and not arithmetic.row_follows(columns, scaling, row)
    if not row.item(scaling.measured) or is_guess or not (usable or columns.other_factors):
        return None
    powers = max(usable, key=lambda one: arithmetic.tune_up_factors(row, one)[0], default=Powers(None, None))
    entries: Entries = {}
    other = arithmetic.other_factor(columns, row)
    if arithmetic.power_factor(row, powers):
        for column, col in ((ter.MEASURED_POWER, powers.measured), (ter.TUNE_UP, powers.tune_up)):
            entries[column.heading] = round(row.amount(col) or 0.0, 9)
            sources |= {column.heading: row.line[col].source} if col is not None and col in row.line else {}
    elif usable:
        other *= arithmetic.tune_up_factors(row, powers)[0]
    # The lab's own duty factor is kept: as its duty cycle where that gives it, else as Other factor.
    duty_factor, usage = max(arithmetic.duty_factors(columns, row)[0], row.due_duty_factor or 0.0), scaling.usage
    duty, highest = (row.amount(columns.at.get(role)) for role in (roles.DUTY, roles.MAX_DUTY))
    if duty and 0 < duty <= 100 and half_up((highest or 100) / duty) == half_up(duty_factor):
        entries |= {common.DUTY.heading: round(duty, 9), ter.MAX_DUTY.heading: highest}
    else:
        usage, other = (usage * duty_factor, other) if row.duty is Duty.USAGE else (usage, other * duty_factor)
        printed = row.line.get(columns.at.get(roles.DUTY, -1))
        entries[f"{AS_PRINTED}duty cycle"] = printed.text if printed else None
    if row.drift is not Drift.IGNORED and (drift := row.item(columns.at[roles.DRIFT])):
        result.device[ter.SCALE_FOR_DRIFT.name] = "Yes"
        entries[ter.DRIFT.heading] = cell_of(drift)
        other *= max(arithmetic.drift_factor(columns, row), 1.0) if (drift.number or 0.0) > 0 else 1.0
    entries[ter.OPERATING_DUTY.heading] = round(usage * 100, 9) if usage != 1 else None
    entries[ter.OTHER_FACTOR.heading] = round(other, 9) if other != 1 else None
    return entries


def _own_headings(table: ScanTable) -> dict[int, str]:
    """The columns that are only carried along. None may be taken for one of the sheet's own."""
    raw, columns = table.raw, table.columns
    carried = [col for col, role in table.roles.items() if role in (LABEL, roles.MODE, "")]
    carried += [col for scaling in columns.scalings if scaling.mass_g == 8 for col in scaling.columns]
    carried += [col for scaling in columns.scalings if scaling.usage != 1 for col in scaling.columns[1:-1]]
    if roles.DRIFT in columns.at and all(scan.figures.drift is Drift.IGNORED for scan in table.scans):
        carried.append(columns.at[roles.DRIFT])
    found: dict[int, str] = {}
    for col in sorted(col for col in carried if raw.heading(col)):
        heading = raw.heading(col)
        has_decimals = any(item.is_decimal for item in raw.below(col))
        offered = "Mode" if table.roles[col] == roles.MODE else _OFFERED.get(meaning(heading, "offered"))
        like_ours = closest(split_unit(heading)[0], _RESERVED, cutoff=0.7) or field_of(ter.MEASUREMENTS, heading)
        if offered and offered not in found.values():
            found[col] = offered
        else:
            found[col] = AS_PRINTED + heading if like_ours or has_decimals or key(heading) == key(SOURCE) else heading
    return found


def _note_duty(result: Conversion, table: ScanTable, scans: list[Scan]) -> None:
    unscaled = [scan for scan in scans if scan.figures.duty is Duty.LEFT_OUT and not scan.is_planned]
    if unscaled:
        message = (
            f"The lab did not scale {listing(scan.transmitter for scan in unscaled)} for the duty cycle; the "
            "converted workbook scales to 100 %. If the radio cannot exceed it, type it under Max duty cycle too."
        )
        result.problems.append(Code.ASSUMED.at(unscaled[0].figures.line[table.columns.at[roles.DUTY]].source, message))


def _note_states(result: Conversion, scans: list[Scan]) -> None:
    states: dict[tuple[str, str], dict[str, Source]] = defaultdict(dict)
    alone: dict[str, Source] = {}
    for scan in scans:
        for condition in _conditions(scan):
            if _is_summed(result, condition):
                alone.setdefault(condition, scan.source)
            elif scan.state:
                states[condition, scan.transmitter].setdefault(scan.state, scan.source)
    for (condition, transmitter), found in states.items():
        if len(found) > 1:
            message = (
                f"{transmitter} has several power states in {condition}: {listing(found)}. The highest goes into the "
                'sums, unless a combination names its own under "Power state" on the Combinations sheet.'
            )
            result.problems.append(Code.POWER_STATES.at(list(found.values())[1], message))
    if alone:
        message = (
            f"The totals of {listing(alone)} come from the lab's tables of sums. The scans there are held to the "
            'limit alone ("In sums" is No).'
        )
        result.problems.append(Code.CONVERTED.at(next(iter(alone.values())), message))

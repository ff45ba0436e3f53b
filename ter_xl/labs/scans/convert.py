"""Fills the Measurements sheet from a lab's scans."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain

from ter_xl.labs.converting.conversion import SOURCE, UNNAMED, Conversion, Entries, cell_of
from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.vocabulary import meaning
from ter_xl.labs.model import LABEL, Reading
from ter_xl.labs.prover.ledger import Ledger
from ter_xl.labs.scans import roles
from ter_xl.labs.scans.entries import SarEntries
from ter_xl.labs.scans.figures import bandwidth_mhz, peak_mm
from ter_xl.labs.scans.model import Drift, Duty, Scaling, Scan, ScanTable
from ter_xl.labs.scans.names import name_by_frequency
from ter_xl.labs.scans.summaries import is_summary, occupational_in
from ter_xl.names import closest, key, position_key
from ter_xl.problems import Code, listing
from ter_xl.rules.conditions import tissue
from ter_xl.rules.limits import EU
from ter_xl.sheets.grid import Source
from ter_xl.sheets.numbers import split_unit
from ter_xl.template import common, ter
from ter_xl.template.conversion import AS_PRINTED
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
    """A row is in the sums of all its conditions or of none, so a scan may need two."""
    summed = [name for name in _conditions(scan) if _is_summed(result, name)]
    open_to_sums = [name for name in _conditions(scan) if name not in summed]
    for conditions, in_sums in ((summed, False), (open_to_sums, True)):
        if not conditions:
            continue
        for antenna, scalings in _by_antenna(table).items():
            if scan.is_planned or _printed(scan, scalings):
                name = result.spelling(f"{scan.transmitter} {antenna}".strip())
                _add_row(result, table, scan, scalings, _labels(table, scan, name, conditions, in_sums), own)
                if in_sums:
                    _enter_transmitter(result, name, conditions)


def _by_antenna(table: ScanTable) -> dict[str, list[Scaling]]:
    """The columns of SAR and APD. SAR over 8 g is only carried along."""
    scalings = table.columns.scalings
    antennas = dict.fromkeys(scaling.antenna for scaling in scalings if not scaling.is_apd)
    return {
        antenna: [scaling for scaling in scalings if scaling.antenna == antenna and scaling.mass_g != 8]
        for antenna in antennas
    }


def _printed(scan: Scan, scalings: list[Scaling]) -> list[Item]:
    cols = chain.from_iterable(scaling.columns for scaling in scalings)
    return list(filter(None, map(scan.figures.item, cols)))


def _labels(table: ScanTable, scan: Scan, transmitter: str, conditions: list[str], in_sums: bool) -> Entries:
    return {
        "Condition": "; ".join(conditions),
        "Position": scan.where.position,
        common.DISTANCE.heading: scan.where.distance_mm,
        "Transmitter": transmitter,
        ter.SCAN_STATE.heading: scan.state.replace(";", ","),
        ter.IN_SUMS.heading: None if in_sums else "No",
        "Frequency (MHz)": scan.frequency_mhz,
        ter.BANDWIDTH.heading: bandwidth_mhz(table, scan),
    }


def _add_row(
    result: Conversion, table: ScanTable, scan: Scan, scalings: list[Scaling], entries: Entries, own: dict[int, str]
) -> None:
    sar = SarEntries(result, table, scan.figures)
    if not scan.is_planned:
        sar.fill(scalings)
        entries |= sar.entries
        point_mm = peak_mm(table.raw, table.columns, scan.figures)
        entries |= zip((axis.heading for axis in ter.SCAN_PEAK), point_mm, strict=False)
    entries |= _carried(scan, own)
    printed = _printed(scan, scalings)
    entries[SOURCE] = str(printed[0].source if printed else scan.source)
    filled: Entries = {heading: value for heading, value in entries.items() if value is not None}
    result.add(ter.MEASUREMENTS, filled, {"Condition": scan.source, **sar.sources})


def _carried(scan: Scan, own: dict[int, str]) -> Entries:
    """The lab's other cells. The 0 that a formula gives in a planned row is left out."""
    entries: Entries = {}
    for col, heading in own.items():
        item = scan.figures.line.get(col)
        if item and not (scan.is_planned and item.number == 0):
            entries[heading] = item.text if item.number is None or item.mark else cell_of(item)
    return entries


def _enter_transmitter(result: Conversion, name: str, conditions: list[str]) -> None:
    for condition in conditions:
        result.conditions.setdefault(condition, condition)
        result.transmitters[condition][name] = None


def _is_summed(result: Conversion, condition: str) -> bool:
    return any(key(condition) in summed.split("/") for summed in result.summed)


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

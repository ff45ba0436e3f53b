"""Fills the Measurements sheet from a lab's scans."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, permutations

from ter_xl.labs.converting.conversion import SOURCE, UNNAMED, Conversion, Entries, cell_of
from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.raw_table import RawTable
from ter_xl.labs.finding.vocabulary import meaning
from ter_xl.labs.model import LABEL, Reading
from ter_xl.labs.prover.ledger import Ledger
from ter_xl.labs.scans import roles
from ter_xl.labs.scans.entries import SarEntries
from ter_xl.labs.scans.figures import bandwidth_mhz, peak_mm
from ter_xl.labs.scans.model import Drift, Duty, Scaling, Scan, ScanTable, columns_of
from ter_xl.labs.scans.names import name_by_frequency
from ter_xl.labs.scans.repeated import is_of_repeats, settings_of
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
    name_by_frequency(list(chain.from_iterable(table.scans for table in tables if not _has_unknown_labels(table))))
    _name_modes_by_titles(tables)
    measured = set(chain.from_iterable(map(_measured_places, tables)))
    converted: list[Scan] = []
    for table in tables:
        converted += _add_table(result, table, measured)
    _note_states(result, converted)
    _take_regulator(reading, result, tables)
    stated = [occupational_in(table, reading) for table in tables]
    if stated and stated[0] and all(stated):
        result.take_occupational(stated[0])


def _name_modes_by_titles(tables: list[ScanTable]) -> None:
    """Takes its title for the mode of a table that has the same scans as one with another title.

    A lab may give analog and digital voice a table each. With no mode, the one would seem to repeat the other.
    """
    without_modes = [table for table in tables if not _names_modes(table) and not is_of_repeats(table)]
    scanned = {table: set(map(settings_of, table.scans)) for table in without_modes}
    for one, other in permutations(without_modes, 2):
        is_same_condition = not set(one.conditions()).isdisjoint(other.conditions())
        if is_same_condition and one.raw.title != other.raw.title and scanned[one] & scanned[other]:
            one.mode = one.raw.title.strip(" :")


def _names_modes(table: ScanTable) -> bool:
    return roles.MODE in table.columns.at


def _add_table(result: Conversion, table: ScanTable, measured_places: set[tuple[object, ...]]) -> list[Scan]:
    """Adds the scans of one table, and returns those that it added."""
    if any(not scan.transmitter for scan in table.scans):
        message = (
            "No column of these scans names the transmitter. "
            "Run with --show, choose Transmitter above the one that does, and give that workbook as --mapping."
        )
        result.problems.append(Code.UNREAD_VALUES.at(table.raw.source, message))
    own, added = _own_headings(table), []
    for scan in table.scans:
        # A planned scan goes in blank, so that it is missing; beside a measured one, it is only one more channel.
        is_missing = scan.is_planned and not measured_places.issuperset(_places(scan))
        if scan.transmitter and not scan.is_copy and (is_missing or _has_sar(table, scan)):
            _add_scan(result, table, scan, own)
            added.append(scan)
    _note_duty(result, table, added)
    return added


def _measured_places(table: ScanTable) -> Iterator[tuple[object, ...]]:
    for scan in table.scans:
        if _has_sar(table, scan):
            yield from _places(scan)


def _take_regulator(reading: Reading, result: Conversion, tables: list[ScanTable]) -> None:
    """Sets the Regulator to EU if the file says so. Only the EU holds the head and body to a limit over 10 g."""
    masses = {scaling.mass_g for scaling in chain.from_iterable(table.columns.sar_scalings for table in tables)}
    has_trunk = any(tissue(name).trunk for name in chain.from_iterable(table.conditions() for table in tables))
    if masses == {10} and has_trunk and reading.file.says("eu_standard"):
        result.device[common.REGULATOR.name] = EU.name
        message = "The file names a standard of the EU and gives SAR over 10 g, so Regulator is EU on the Device sheet."
        result.problems.append(Code.ASSUMED.at(tables[0].raw.source, message))


def _has_unknown_labels(table: ScanTable) -> bool:
    """Whether a column that is not understood tells the rows apart. It may name their radios."""
    unknown = (col for col, role in roles.propose(table.raw).items() if role == roles.SOME_TEXT)
    return any(len({item.text for item in table.raw.below(col)}) > 1 for col in unknown)


def _has_sar(table: ScanTable, scan: Scan) -> bool:
    return not scan.is_planned and bool(_printed(scan, table.columns.sar_scalings))


def _conditions(scan: Scan) -> list[str]:
    return scan.where.conditions if scan.where.condition else [UNNAMED]


def _places(scan: Scan) -> Iterator[tuple[object, ...]]:
    for condition in _conditions(scan):
        yield scan.transmitter, condition, position_key(scan.where.position), scan.where.distance_mm, scan.state


def _add_scan(result: Conversion, table: ScanTable, scan: Scan, own: dict[int, str]) -> None:
    """Adds the rows of one scan. A row is in the sums of all its conditions or of none, so a scan may need two."""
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
                    for condition in conditions:
                        result.enter_transmitter(name, condition)


def _by_antenna(table: ScanTable) -> dict[str, list[Scaling]]:
    """The columns of SAR and APD. SAR over 8 g is only carried along."""
    scalings = table.columns.scalings
    antennas = dict.fromkeys(scaling.antenna for scaling in table.columns.sar_scalings)
    return {
        antenna: [scaling for scaling in scalings if scaling.antenna == antenna and not scaling.is_over_8_g]
        for antenna in antennas
    }


def _printed(scan: Scan, scalings: list[Scaling]) -> list[Item]:
    return scan.figures.items(columns_of(scalings))


def _labels(table: ScanTable, scan: Scan, transmitter: str, conditions: list[str], in_sums: bool) -> Entries:
    return {
        "Condition": "; ".join(conditions),
        "Position": scan.where.position,
        common.DISTANCE.heading: scan.where.distance_mm,
        "Transmitter": transmitter,
        ter.SCAN_STATE.heading: scan.state.replace(";", ","),
        ter.IN_SUMS.heading: None if in_sums else "No",
        "Mode": table.mode or None,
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


def _is_summed(result: Conversion, condition: str) -> bool:
    return any(key(condition) in summed.split("/") for summed in result.summed)


def _own_headings(table: ScanTable) -> dict[int, str]:
    """The heading on Measurements of each column that is only carried along."""
    raw = table.raw
    found: dict[int, str] = {}
    for col in sorted(filter(raw.heading, _carried_columns(table))):
        heading = raw.heading(col)
        offered = "Mode" if table.roles[col] == roles.MODE else _OFFERED.get(meaning(heading, "offered"))
        if offered and offered not in found.values():
            found[col] = offered
        else:
            found[col] = AS_PRINTED + heading if _may_be_taken_for_ours(raw, col) else heading
    return found


def _carried_columns(table: ScanTable) -> list[int]:
    columns = table.columns
    carried = [col for col, role in table.roles.items() if role in (LABEL, roles.MODE, "")]
    for scaling in columns.scalings:
        if scaling.is_over_8_g:
            carried += scaling.columns
        if scaling.usage != 1:
            # The steps between the measured SAR and the final result.
            carried += scaling.columns[1:-1]
    if roles.DRIFT in columns.at and all(scan.figures.drift is Drift.IGNORED for scan in table.scans):
        carried.append(columns.at[roles.DRIFT])
    return carried


def _may_be_taken_for_ours(raw: RawTable, col: int) -> bool:
    """Whether a run could take the column for one of the sheet's own, or doubt that it is the user's."""
    heading = raw.heading(col)
    is_like_ours = closest(split_unit(heading)[0], _RESERVED, cutoff=0.7) or field_of(ter.MEASUREMENTS, heading)
    return bool(is_like_ours) or key(heading) == key(SOURCE) or any(item.is_decimal for item in raw.below(col))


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

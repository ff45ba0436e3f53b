"""Fills the Peaks sheet from a lab's SPLSR tables, and makes a Co-located group of each of their clusters."""

from collections.abc import Iterator, Sequence
from itertools import chain

from ter_xl.labs.converting.conversion import Conversion, Entries, numbers_in
from ter_xl.labs.converting.matching import is_same_radio
from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.lines import is_position
from ter_xl.labs.model import Reading
from ter_xl.labs.prover.comparison import Printed, rounds_to
from ter_xl.labs.prover.ledger import Ledger
from ter_xl.labs.separations.model import Peak, SeparationTable
from ter_xl.names import key, position_key
from ter_xl.problems import Code, listing
from ter_xl.sheets.grid import Source
from ter_xl.sheets.numbers import split_unit
from ter_xl.sheets.units import RATIO, W_KG
from ter_xl.template import common, ter

_PLACE = ("Condition", "Position", common.DISTANCE.heading)
# What a table that says only "Body" may be of.
_ON_THE_BODY = {key(name) for name in ("Body", "Body-worn", "Hotspot")}


def convert_separations(reading: Reading, ledger: Ledger, result: Conversion) -> None:
    clusters: list[tuple[list[str], Source]] = []
    for table in reading.tables(SeparationTable):
        _add_peaks(result, table)
        clusters += _clusters(result, table)
    for number, (members, source) in enumerate(_joined(clusters), 1):
        group: Entries = {"Group": f"Cluster {number}", "Rule": ter.CO_LOCATED, "Members": "; ".join(members)}
        result.add(ter.GROUPS, group, {"Group": source})


def _add_peaks(result: Conversion, table: SeparationTable) -> None:
    unmatched = []
    for peak in table.peaks:
        owners = _owners(result, table, peak)
        if not owners:
            unmatched.append(peak)
        point = {axis.heading: mm for axis, mm in zip((ter.X, ter.Y, ter.Z), peak.point_mm, strict=False)}
        for owner in owners:
            if owner | point not in result.rows[ter.PEAKS.name]:
                result.add(ter.PEAKS, owner | point, {"Condition": peak.source})
    if unmatched:
        message = (
            f"The peaks of {listing(peak.name for peak in unmatched)} match no value that was converted. "
            "If a total needs them, type them on the Peaks sheet."
        )
        result.problems.append(Code.NOT_USED.at(unmatched[0].source, message))


def _clusters(result: Conversion, table: SeparationTable) -> Iterator[tuple[list[str], Source]]:
    """The transmitters whose SAR the lab adds up before it separates them from the rest."""
    for summed, values in table.clusters():
        owners = [_owners(result, table, table.members[value]) for value in values if value in table.members]
        if len(values) == len(owners) > 1 and all(owners):
            yield list(dict.fromkeys(str(owner["Transmitter"]) for owner in chain.from_iterable(owners))), summed.source


def _joined(clusters: list[tuple[list[str], Source]]) -> list[tuple[list[str], Source]]:
    """Makes one cluster of those that share a transmitter."""
    joined: list[tuple[list[str], Source]] = []
    for cluster in clusters:
        sharing = [*(other for other in joined if set(other[0]) & set(cluster[0])), cluster]
        members = list(dict.fromkeys(chain.from_iterable(names for names, _ in sharing)))
        joined = [*(other for other in joined if other not in sharing), (members, sharing[0][1])]
    return joined


def _owners(result: Conversion, table: SeparationTable, peak: Peak) -> list[Entries]:
    """The converted values that a peak belongs to: at its place, of its radio, and with the SAR printed beside it."""
    beside = next((pair.values for pair in table.pairs if peak.value in pair.values), [])
    owners: list[Entries] = []
    for row in (*result.rows[ter.VALUES.name], *result.rows[ter.MEASUREMENTS.name]):
        if row.get(ter.IN_SUMS.heading) != "No" and _is_at(result, row, peak):
            case = None if row.get("Case") == "-" else row.get("Case")
            place: Entries = {heading: row.get(heading) for heading in _PLACE}
            owners += [place | {"Transmitter": name, "Case": case or None} for name in _named(row, peak, beside)]
    # A peak that names no position must fit one alone.
    return owners if len({position_key(str(owner["Position"])) for owner in owners}) == 1 else []


def _named(row: Entries, peak: Peak, beside: Sequence[Item]) -> list[str]:
    """The transmitters of a row that the peak is of. In a row with all the values of its pair, the numbers decide."""
    names = _with_sar(row, peak.value)
    if len(names) == 1 < len(beside) and all(_with_sar(row, value) for value in beside):
        return names
    case = str(row.get("Case") or "-")
    return [name for name in names if is_same_radio(name, peak.name) or is_same_radio(case, peak.name)]


def _with_sar(row: Entries, sar: Item | None) -> list[str]:
    return [name for name, value in _values(row) if sar and rounds_to(value, Printed.of(sar))]


def _values(row: Entries) -> Iterator[tuple[str, float]]:
    """The transmitters of a row of Values or of Measurements, each with its SAR or its ratio."""
    for heading, number in numbers_in(row):
        name, unit = split_unit(heading)
        if "Transmitter" not in row and unit in (W_KG, RATIO):
            yield name, number
        elif heading.startswith(ter.REPORTED_SAR.name):
            yield str(row["Transmitter"]), number


def _is_at(result: Conversion, row: Entries, peak: Peak) -> bool:
    """Whether a row is at the peak's condition, position and distance, as far as the peak names them."""
    own: set[str] = set()
    for condition in str(row["Condition"]).split(";"):
        own.update(map(key, result.base(condition.strip()).split("/")))
    named = {key(name) for name in peak.where.condition.split("/")} - {""}
    if key("Body") in named:
        named |= _ON_THE_BODY
    distances = {row.get(common.DISTANCE.heading), peak.where.distance_mm} - {None}
    position = peak.where.position
    is_placed = not is_position(position) or position_key(str(row["Position"])) == position_key(position)
    return is_placed and len(distances) < 2 and (not named or bool(own & named))

"""Fills the Peaks sheet from a lab's SPLSR tables."""

from collections.abc import Iterator

from ter_xl.labs.converting.conversion import Conversion, Entries
from ter_xl.labs.converting.matching import is_same_radio
from ter_xl.labs.finding.lines import is_position
from ter_xl.labs.model import Reading
from ter_xl.labs.prover.comparison import Printed, rounds_to
from ter_xl.labs.prover.ledger import Ledger
from ter_xl.labs.separations.model import Peak, SeparationTable
from ter_xl.names import key, position_key
from ter_xl.problems import Code, listing
from ter_xl.sheets.grid import Cell
from ter_xl.sheets.numbers import split_unit
from ter_xl.sheets.units import RATIO, W_KG
from ter_xl.template import common, ter

_PLACE = ("Condition", "Position", common.DISTANCE.heading)


def convert_separations(reading: Reading, ledger: Ledger, result: Conversion) -> None:
    done: list[Entries] = []
    for table in reading.tables(SeparationTable):
        unmatched = []
        for peak in table.peaks:
            owners = list(_owners(result, peak))
            # A peak that names no position must fit one alone.
            if not owners or len({position_key(str(owner["Position"])) for owner in owners}) > 1:
                unmatched.append(peak)
                continue
            point = {axis.heading: mm for axis, mm in zip((ter.X, ter.Y, ter.Z), peak.point_mm, strict=False)}
            for entries in (owner | point for owner in owners if owner | point not in done):
                done.append(entries)
                result.add(ter.PEAKS, entries, {"Condition": peak.source})
        if unmatched:
            message = (
                f"The peaks of {listing(peak.name for peak in unmatched)} match no value that was converted. "
                "If a total needs them, type them on the Peaks sheet."
            )
            result.problems.append(Code.NOT_USED.at(unmatched[0].source, message))


def _owners(result: Conversion, peak: Peak) -> Iterator[Entries]:
    """A peak belongs to the value that is printed beside it: at its place, of its radio, and with the same SAR."""
    for sheet in (ter.VALUES, ter.MEASUREMENTS):
        for row in result.rows[sheet.name]:
            if not _is_at(result, row, peak) or row.get(ter.IN_SUMS.heading) == "No":
                continue
            cells = {name: cell for name, cell in _values(row) if isinstance(cell, Cell)}
            case = str(row.get("Case") or "-")
            for name, cell in cells.items():
                if _is_same_sar(cell, peak) and (is_same_radio(name, peak.name) or is_same_radio(case, peak.name)):
                    own: Entries = {heading: row.get(heading) for heading in _PLACE}
                    yield own | {"Transmitter": name, "Case": None if case == "-" else case}


def _values(row: Entries) -> Iterator[tuple[str, object]]:
    for heading, cell in row.items():
        name, unit = split_unit(heading)
        if "Transmitter" not in row and unit in (W_KG, RATIO):
            yield name, cell
        elif heading.startswith(ter.REPORTED_SAR.name) and cell is not None:
            yield str(row["Transmitter"]), cell


def _is_at(result: Conversion, row: Entries, peak: Peak) -> bool:
    own = {key(name) for text in str(row["Condition"]).split(";") for name in result.base(text.strip()).split("/")}
    named = {key(name) for name in peak.where.condition.split("/")} - {""}
    distances = {row.get(common.DISTANCE.heading), peak.where.distance_mm} - {None}
    position = peak.where.position
    is_placed = not is_position(position) or position_key(str(row["Position"])) == position_key(position)
    return is_placed and len(distances) < 2 and (not named or bool(own & named))


def _is_same_sar(cell: Cell, peak: Peak) -> bool:
    if not peak.value or not isinstance(cell.value, float):
        return False
    return rounds_to(cell.value, Printed.of(peak.value))

"""What a table of scans is in view of the rest of its file."""

from itertools import chain

from ter_xl.labs.finding.context import limit_cells
from ter_xl.labs.finding.lab_file import is_occupational
from ter_xl.labs.finding.printed_limits import sar_limit_w_kg
from ter_xl.labs.model import Reading
from ter_xl.labs.prover.comparison import Known, Printed
from ter_xl.labs.scans.model import ScanTable
from ter_xl.sheets.grid import Source


def is_summary(table: ScanTable, reading: Reading) -> bool:
    """Whether it only repeats the SAR of other tables of scans, which print their inputs."""
    if table.has_inputs:
        return False
    values = chain.from_iterable(other.values() for other in reading.tables(ScanTable) if other.has_inputs)
    others = Known(item.number for item in values)
    return bool(others) and all(others.rounds_to(Printed.of(item)) for item in table.values())


def occupational_in(table: ScanTable, reading: Reading) -> Source | None:
    """Where the file, the table's title or its column of limits says that the occupational limits apply."""
    raw = table.raw
    printed = {item.number: item for item in chain.from_iterable(limit_cells(raw, line) for line in raw.body[:20])}
    if printed:
        is_higher = printed.keys() <= {sar_limit_w_kg(mass_g, occupational=True) for mass_g in (1, 10)}
        return next(iter(printed.values())).source if is_higher else None
    is_titled = any(is_occupational(title) and len(title) < 60 for title in raw.titles[-2:])
    return reading.file.occupational or (raw.source if is_titled else None)

"""Repeated scans that stand in rows of their own, each below its original."""

from collections.abc import Iterator

from ter_xl.labs.finding.vocabulary import meaning, meanings, says
from ter_xl.labs.model import LABEL, Reading
from ter_xl.labs.prover.amounts import Amount
from ter_xl.labs.prover.columns import Formula, Standing, decide, results_of
from ter_xl.labs.prover.comparison import measured, printed_column
from ter_xl.labs.prover.ledger import Ledger
from ter_xl.labs.scans.model import Scan, ScanTable
from ter_xl.labs.variability import ratios_of_repeats
from ter_xl.names import position_key

_REPEATS = "Repeated scans"


def is_of_repeats(table: ScanTable) -> bool:
    raw = table.raw
    first_column = [item.text for item in raw.below(raw.columns[0])]
    is_titled = any(says(title, "repeat") for title in raw.titles[-2:])
    return is_titled or any(_REPEATS in meanings(text, "no_results") for text in first_column)


def check_repeats(ledger: Ledger, table: ScanTable) -> None:
    """Recomputes the ratio of each repeat to its original."""
    if not is_of_repeats(table):
        return
    for col, role in table.roles.items():
        if role in (LABEL, "") and meaning(table.raw.heading(col), "repeats") == "ratio":
            items = [scan.figures.item(col) for scan in table.scans]
            # A lab prints 1 beside the original itself.
            items = [item if original else None for item, original in zip(items, _originals(table), strict=True)]
            cells = printed_column(items, least=2)
            if formula := decide(cells, _ratios(table), is_named=True, may_be_cut=True):
                ledger.enter(results_of(cells, formula, may_be_cut=True).values(), inputs_are_exact=False)


def _originals(table: ScanTable) -> list[Scan | None]:
    """For each row that is a repeat, the first row with its settings."""
    first: dict[tuple[object, ...], Scan] = {}
    originals = []
    for scan in table.scans:
        originals.append(first.get(settings_of(scan)))
        first.setdefault(settings_of(scan), scan)
    return originals


def _ratios(table: ScanTable) -> Iterator[Formula]:
    def sar(scan: Scan | None, col: int | None) -> Amount | None:
        item = scan.figures.item(col) if scan else None
        return measured(item) if item and item.number else None

    for scaling in table.columns.scalings:
        for col, standing in ((scaling.measured, Standing.PLAIN), (scaling.final, Standing.POSSIBLE)):
            original = Formula("original", [sar(scan, col) for scan in _originals(table)], standing)
            yield from ratios_of_repeats(original, Formula("repeat", [sar(scan, col) for scan in table.scans]))


def settings_of(scan: Scan) -> tuple[object, ...]:
    """What a repeat has in common with its original."""
    where = scan.where
    return scan.transmitter, position_key(where.position), where.distance_mm, scan.state, scan.frequency_mhz


def join_repeats(reading: Reading) -> None:
    """Gives each row of a table of repeats the condition of the scan that it repeats. As a rule it names none."""
    tables = reading.tables(ScanTable)
    repeats = [table for table in tables if is_of_repeats(table)]
    if not repeats:
        return
    conditions = _conditions_by_scan([table for table in tables if table not in repeats])
    for table in repeats:
        for scan, original in zip(table.scans, _originals(table), strict=True):
            if names := conditions.get((*settings_of(scan), _measured_w_kg(table, original or scan))):
                scan.where = scan.where._replace(condition="; ".join(dict.fromkeys(names)))
                scan.is_copy = original is None


def _conditions_by_scan(tables: list[ScanTable]) -> dict[tuple[object, ...], list[str]]:
    """The conditions in which a scan stands, by its settings and its measured SAR."""
    found: dict[tuple[object, ...], list[str]] = {}
    for table in tables:
        for scan in table.scans:
            names = found.setdefault((*settings_of(scan), _measured_w_kg(table, scan)), [])
            names += scan.where.conditions
    return found


def _measured_w_kg(table: ScanTable, scan: Scan) -> tuple[float, ...]:
    items = (scan.figures.item(scaling.measured) for scaling in table.columns.scalings)
    return tuple(item.seen for item in items if item)

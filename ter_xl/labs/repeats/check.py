"""Recomputes the ratio of each repeat and its scaled SAR, and holds the repeat to the limit."""

from collections.abc import Iterator
from itertools import chain, product
from operator import mul

from ter_xl.labs.finding.context import conditions_in, mass_in
from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.lines import Line
from ter_xl.labs.finding.printed_limits import sar_limit_w_kg
from ter_xl.labs.model import Reading
from ter_xl.labs.prover.amounts import Amount
from ter_xl.labs.prover.columns import Formula, Standing, apply, decide, results_of
from ter_xl.labs.prover.comparison import Printed, measured, printed_column, rounds_to
from ter_xl.labs.prover.guard import Exposure
from ter_xl.labs.prover.ledger import Ledger, Stops, Unread
from ter_xl.labs.repeats.read import FACTOR, ORIGINAL, RATIO, REPEATED, SCALED, RepeatTable
from ter_xl.labs.scans.model import ScanTable
from ter_xl.labs.variability import ratios_of_repeats
from ter_xl.rules.conditions import tissue
from ter_xl.sheets.units import W_KG


def check_repeats(reading: Reading, ledger: Ledger) -> None:
    for table in reading.tables(RepeatTable):
        for col in (col for col, role in table.roles.items() if role in (RATIO, SCALED)):
            items = [line.get(col) for line in table.raw.data]
            cells = printed_column(items, least=2)
            formulas = _ratios(table, col) if table.roles[col] == RATIO else _scaled(table, col)
            if formula := decide(cells, formulas, is_named=True, may_be_cut=True):
                ledger.enter(results_of(cells, formula, may_be_cut=True).values(), inputs_are_exact=False)
            if table.roles[col] == RATIO:
                ledger.expect(items, "This ratio has no two scans in its row.")
        for line in table.raw.data:
            exposures = list(_exposures(reading, table, line))
            ledger.exposures += exposures
            if any(exposure.is_over for exposure in exposures) and not table.having(line, RATIO):
                reason = "This repeated scan may be over the limit, and has no ratio to recompute. Check it by hand."
                ledger.unread.append(Unread(line[min(line)].source, reason, Stops.CHECK))


def _inputs(table: RepeatTable, result_col: int, role: str, name: str) -> list[Formula]:
    """The columns of this role, the nearest before the result first."""

    def amount(item: Item | None) -> Amount | None:
        return measured(item) if item and item.number else None

    columns = [col for col, own in table.roles.items() if own == role]
    columns.sort(key=lambda col: (col > result_col, abs(result_col - col)))
    found = [Formula(name, [amount(line.get(col)) for line in table.raw.data]) for col in columns]
    return [*found[:1], *(formula.at_best(Standing.POSSIBLE) for formula in found[1:])]


def _ratios(table: RepeatTable, col: int) -> Iterator[Formula]:
    for repeat in _inputs(table, col, REPEATED, "repeat"):
        for original in _inputs(table, col, ORIGINAL, "original"):
            yield from ratios_of_repeats(original, repeat)


def _scaled(table: RepeatTable, col: int) -> Iterator[Formula]:
    for sar in (*_inputs(table, col, REPEATED, "repeat"), *_inputs(table, col, ORIGINAL, "original")):
        yield from (apply("{} × {}", mul, sar, factor) for factor in _inputs(table, col, FACTOR, "factor"))


def _exposures(reading: Reading, table: RepeatTable, line: Line) -> Iterator[Exposure]:
    """The SARs of a row, scaled as its original scan is. They are not converted, so only the guard holds them."""
    scans = list(chain.from_iterable(_scans_of(reading, item) for item in table.having(line, ORIGINAL)))
    factor = max([1.0, *(item.seen for item in table.having(line, FACTOR)), *(own for own, _ in scans)])
    conditions = chain.from_iterable(conditions_in(item.text) for item in line.values())
    masses_g = [mass_g for _, mass_g in scans] or [tissue(name).mass_g for name in conditions]
    for col, item in line.items():
        if item in table.having(line, ORIGINAL, REPEATED, SCALED):
            mass_g = mass_in([table.raw.heading(col)]) or min(masses_g, default=1)
            limit_w_kg = sar_limit_w_kg(mass_g, bool(reading.file.occupational))
            sar_w_kg = item.seen if table.roles[col] == SCALED else item.seen * factor
            yield Exposure(Printed.of(item)._replace(unit=W_KG), limit_w_kg, sar_w_kg, line)


def _scans_of(reading: Reading, original: Item) -> Iterator[tuple[float, int]]:
    """For each scan that measured this SAR, the factor that it was scaled by and its averaging mass."""
    printed = Printed.of(original, max(original.digits, 2))
    for table in reading.tables(ScanTable):
        for scaling, scan in product(table.columns.sar_scalings, table.scans):
            sar_w_kg, reported = scan.figures.number(scaling.measured), scan.figures.item(scaling.final)
            if sar_w_kg and reported and not scaling.is_over_8_g and rounds_to(sar_w_kg, printed):
                yield reported.seen / sar_w_kg, scaling.mass_g or tissue(scan.where.condition).mass_g

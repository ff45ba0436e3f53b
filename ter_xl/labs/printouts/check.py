"""Holds each printout to the scans of the file's tables at its frequency."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.mentions import Mention
from ter_xl.labs.finding.printed_limits import sar_limit_w_kg
from ter_xl.labs.model import Reading
from ter_xl.labs.printouts.read import Printout, printouts
from ter_xl.labs.prover.amounts import exact
from ter_xl.labs.prover.columns import Result
from ter_xl.labs.prover.comparison import Outcome, Printed, follows
from ter_xl.labs.prover.guard import Exposure
from ter_xl.labs.prover.ledger import Fate, Ledger
from ter_xl.labs.repeats.read import REPEATED, RepeatTable
from ter_xl.labs.scans.model import ScanTable
from ter_xl.rules.conditions import tissue

# An instrument and a table may round one channel's frequency differently.
_SAME_CHANNEL_MHZ = 1.0


class _Copy(NamedTuple):
    """A measured SAR as a table has it. What the table does not say is None."""

    sar: Item
    mass_g: int | None
    frequency_mhz: float | None
    # The reported SAR over the measured.
    factor: float = 1.0


def check_printouts(reading: Reading, ledger: Ledger) -> None:
    found = list(printouts(reading.file))
    copies = list(_copies(reading)) if found else []
    if copies:
        ledger.matching_printouts += sum(_is_copied(ledger, reading, printout, copies) for printout in found)


def _copies(reading: Reading) -> Iterator[_Copy]:
    """Every measured SAR of the file's tables of scans and of repeats."""
    for table in reading.tables(ScanTable):
        for scaling, scan in product(table.columns.sar_scalings, table.scans):
            sar, reported = scan.figures.item(scaling.measured), scan.figures.item(scaling.final)
            if sar:
                mass_g = scaling.mass_g or (tissue(scan.where.condition).mass_g if scan.where.condition else None)
                yield _Copy(sar, mass_g, scan.frequency_mhz, reported.seen / sar.seen if reported and sar.seen else 1)
    for repeats in reading.tables(RepeatTable):
        for line in repeats.raw.data:
            yield from (_Copy(sar, None, None) for sar in repeats.having(line, REPEATED))


def _is_copied(ledger: Ledger, reading: Reading, printout: Printout, copies: list[_Copy]) -> bool:
    """Whether a printout's SAR is in the tables. If it is not, that enters the ledger as a difference."""
    mhz = printout.frequency.value
    pairs = [
        (sar, copy) for copy, (mass_g, sar) in product(copies, printout.sars.items()) if copy.mass_g in (None, mass_g)
    ]
    on_channel = [(sar, copy) for sar, copy in pairs if abs((copy.frequency_mhz or mhz) - mhz) <= _SAME_CHANNEL_MHZ]
    if any(_is_same(*pair) for pair in on_channel):
        ledger.note(Fate.REPEAT, (sar.passage.source for sar in printout.sars.values()))
        return True
    if not pairs:
        return False
    sar, copy = min(on_channel or pairs, key=lambda pair: abs(pair[0].value - pair[1].sar.seen))
    if _is_same(sar, copy):
        printed, in_table = _printed(printout.frequency), exact(copy.frequency_mhz or 0.0)
        cause = f"The scan with this printout's SAR, at {copy.sar.source}, has another frequency."
    else:
        printed, in_table = _printed(sar), exact(copy.sar.seen, copy.sar.source)
        cause = f"No scan at {mhz:g} MHz has this printout's SAR. The nearest is at {copy.sar.source}."
        limit_w_kg = sar_limit_w_kg(copy.mass_g or 1, bool(reading.file.occupational))
        ledger.exposures.append(Exposure(printed, limit_w_kg, sar.value * copy.factor, {}))
    ledger.enter([Result(printed, in_table, Outcome.DIFFERS, "the scan in the tables", cause=cause)])
    return False


def _printed(mention: Mention) -> Printed:
    return Printed.of_figure(mention.figure, mention.passage.source)


def _is_same(sar: Mention, copy: _Copy) -> bool:
    """Whether the two are one number. Either may have the more digits."""
    return follows(Printed.of(copy.sar), _printed(sar).amount)

"""Recomputes the sums, distances and ratios of an SPLSR table: SPLSR = (SAR₁ + SAR₂)^1.5 / distance."""

import math
from itertools import chain, product

from ter_xl.labs.finding.context import conditions_in, mass_in
from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.vocabulary import meaning, says
from ter_xl.labs.model import Reading
from ter_xl.labs.prover.amounts import Amount, added, through
from ter_xl.labs.prover.columns import Formula, closest, decide, results_of
from ter_xl.labs.prover.comparison import Printed, measured
from ter_xl.labs.prover.ledger import Ledger
from ter_xl.labs.separations.model import PairRows, SeparationTable
from ter_xl.problems import Code
from ter_xl.rules import splsr
from ter_xl.rules.conditions import tissue
from ter_xl.sheets.units import W_KG

# With this many rows, most of which miss, a column is not what it seems.
_TELLING_ROWS = 3


def check_separations(reading: Reading, ledger: Ledger) -> None:
    for table in reading.tables(SeparationTable):
        _check_column(ledger, _sums(table), "the sum of the SAR values beside it", "")
        distances = {
            pair.distance: between.times(1 / table.distance_unit_mm)
            for pair in table.pairs
            if pair.distance and (between := _between_peaks_mm(table, pair))
        }
        _check_column(
            ledger, distances, "the distance between the two peaks", "It is not the distance between the two peaks."
        )
        for pair in table.pairs:
            _check_ratio(ledger, table, pair)
        ledger.expect((pair.splsr for pair in table.pairs), "This ratio has no sum or distance beside it.")


def _check_column(ledger: Ledger, amounts: dict[Item, Amount], words: str, cause: str) -> None:
    cells, formula = [Printed.of(item) for item in amounts], Formula(words, list(amounts.values()))
    if decide(cells, [formula], is_named=len(cells) < _TELLING_ROWS):
        ledger.enter(result._replace(cause=cause) for result in results_of(cells, formula).values())
    ledger.expect(
        amounts, f"This should be {words}, but most rows are not, so they were not compared. Check them by hand."
    )


def _sums(table: SeparationTable) -> dict[Item, Amount]:
    """Each printed sum, with what its terms come to: those of the pairs, of the clusters, and of all transmitters."""
    sums = [(pair.summed, pair.values) for pair in table.pairs if pair.summed and len(pair.values) > 1]
    sums += [(summed, values) for summed, values in table.clusters() if values]
    return {summed: _sum(values) for summed, values in (*sums, *table.wholes)}


def _sum(values: list[Item]) -> Amount:
    return added([measured(item) for item in values])


def _between_peaks_mm(table: SeparationTable, pair: PairRows) -> Amount | None:
    if len(pair.points_mm) != 2:
        return None
    mm = splsr.distance_mm(*((x, y, z[0] if z else None) for x, y, *z in pair.points_mm))
    # Each coordinate is rounded to its last digit.
    unprinted_mm = table.coordinate_step_mm * math.sqrt(3)
    return Amount(mm, max(mm - unprinted_mm, 0.0), mm + unprinted_mm, mm, tuple(pair.coordinates)) if mm else None


def _check_ratio(ledger: Ledger, table: SeparationTable, pair: PairRows) -> None:
    """Recomputes a pair's SPLSR from its sum and its distance, as they are printed or as they should be."""
    sums = [measured(pair.summed) if pair.summed else None, _sum(pair.values) if len(pair.values) > 1 else None]
    printed_mm = Printed.of(pair.distance).amount.times(table.distance_unit_mm) if pair.distance else None
    distances = [mm for mm in (printed_mm, _between_peaks_mm(table, pair)) if mm and mm.value > 1e-6]
    ratios = [
        ratio
        for own, mm in product(sums, distances)
        if own and own.value >= 0 and (ratio := through(splsr.splsr, own, mm))
    ]
    ledger.enter([closest(Printed.of(pair.splsr, max(pair.splsr.digits, 2)), ratios, "sum^1.5 / distance")])
    if ratios:
        _hold_to_criterion(ledger, table, pair, max(ratio.value for ratio in ratios))


def _hold_to_criterion(ledger: Ledger, table: SeparationTable, pair: PairRows, ratio: float) -> None:
    """Reports a pair that is not separated. It keeps a conversion from passing, even if its sum was not converted."""
    raw = table.raw
    headings = list(map(raw.heading, raw.columns))
    named = list(chain.from_iterable(map(conditions_in, (*raw.titles[-2:], *headings)))) or table.conditions()
    mass_g = mass_in([*raw.titles[-1:], *headings]) or min((tissue(name).mass_g for name in named), default=1)
    on_ratios = not any(raw.unit(col) == W_KG or says(raw.heading(col), "mass") for col in raw.columns)
    on_ratios = on_ratios and any(says(text, "ratio") and meaning(text, "separations") != "splsr" for text in headings)
    limit = splsr.criterion(on_ratios, mass_g).limit
    if not splsr.passes(ratio, limit):
        message = f"The SPLSR of this pair is {ratio:.2f}, over {limit:g}. It needs a volume scan, or less power."
        ledger.problems.append(Code.CONTRADICTION.at(pair.splsr.source, message))
        ledger.doubts.append(Code.CONTRADICTED.at(pair.splsr.source, message))

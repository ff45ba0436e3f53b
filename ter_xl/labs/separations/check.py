"""Recomputes the sums, distances and ratios of an SPLSR table."""

import math

from ter_xl.labs.checked import LAST_DIGIT, Checked, agrees
from ter_xl.labs.finding.context import conditions_in, mass_in
from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.vocabulary import meaning, says
from ter_xl.labs.model import Reading, Stops, Unread
from ter_xl.labs.separations.model import PairRows, SeparationTable
from ter_xl.problems import Code
from ter_xl.rules import splsr
from ter_xl.rules.conditions import tissue
from ter_xl.sheets.units import W_KG

_UNUSUAL = "Most of these {} do not follow from the {} beside them, so they were not compared. Check them by hand."


def check_separations(reading: Reading, checked: Checked) -> None:
    for table in reading.tables(SeparationTable):
        _check_table(checked, table)


def _check_table(checked: Checked, table: SeparationTable) -> None:
    def usual(results: list[bool]) -> bool:
        """Where most rows miss, the columns are not what they seem."""
        return len(results) < 3 or sum(results) * 2 >= len(results)

    def added(items: list[Item]) -> tuple[float, float]:
        return sum(item.number or 0.0 for item in items), sum(item.seen for item in items)

    sums = [(pair.summed, pair.values) for pair in table.pairs if pair.summed and len(pair.values) > 1]
    sums += [cluster for pair in table.pairs for cluster in pair.clusters if cluster[1]]
    sums += table.wholes
    if usual([agrees(item, item.digits, *added(values)) for item, values in sums]):
        for item, values in sums:
            slack = 0.0005 * len(values) + 0.5 * 10**-item.digits
            checked.compare(
                item, *added(values), cause=LAST_DIGIT if abs(added(values)[0] - item.seen) <= slack else ""
            )
    else:
        checked.unread.append(Unread(sums[0][0].source, _UNUSUAL.format("sums", "values"), Stops.CHECK))
    distances = [
        (pair.distance, mm / table.distance_unit_mm)
        for pair in table.pairs
        if pair.distance and (mm := _distance_mm(pair))
    ]
    slack = table.coordinate_step_mm * math.sqrt(3) / table.distance_unit_mm
    if usual([abs(item.seen - length) <= slack + 10**-item.digits for item, length in distances]):
        for item, length in distances:
            near = abs(item.seen - length) <= slack + 0.5 * 10**-item.digits
            checked.compare(item, length, cause=LAST_DIGIT if near else "It is not the distance between the two peaks.")
    else:
        checked.unread.append(Unread(distances[0][0].source, _UNUSUAL.format("distances", "peaks"), Stops.CHECK))
    for pair in table.pairs:
        summed = [
            *([pair.summed.number or 0.0] if pair.summed else []),
            *(added(pair.values) if len(pair.values) > 1 else ()),
        ]
        lengths_mm = [
            (pair.distance.number or 0.0) * table.distance_unit_mm if pair.distance else None,
            _distance_mm(pair),
        ]
        if ratios := [
            splsr.splsr(value, mm) for value in summed for mm in lengths_mm if mm and mm > 1e-6 and value >= 0
        ]:
            checked.compare(pair.splsr, *ratios, decimals=max(pair.splsr.digits, 2))
            _hold_to_criterion(checked, table, pair, max(ratios))
        else:
            checked.unread.append(
                Unread(pair.splsr.source, "This ratio has no sum or distance beside it.", Stops.CHECK)
            )


def _hold_to_criterion(checked: Checked, table: SeparationTable, pair: PairRows, ratio: float) -> None:
    """A pair that is not separated keeps a conversion from passing, whether or not its sum was converted."""
    block = table.block
    headings = list(map(block.heading, block.columns))
    named = [name for text in (*block.titles[-2:], *headings) for name in conditions_in(text)] or table.conditions()
    mass_g = mass_in([*block.titles[-1:], *headings]) or min((tissue(name).mass_g for name in named), default=1)
    on_ratios = not any(block.unit(col) == W_KG or says(block.heading(col), "mass") for col in block.columns)
    on_ratios = on_ratios and any(says(text, "ratio") and meaning(text, "separations") != "splsr" for text in headings)
    limit = splsr.criterion(on_ratios, mass_g).limit
    if not splsr.passes(ratio, limit):
        message = f"The SPLSR of this pair is {ratio:.2f}, over {limit:g}. It needs a volume scan, or less power."
        checked.problems.append(Code.CONTRADICTION.at(pair.splsr.source, message))
        checked.doubts.append(Code.CONTRADICTED.at(pair.splsr.source, message))


def _distance_mm(pair: PairRows) -> float | None:
    if len(pair.points_mm) != 2:
        return None
    return math.hypot(*(a - b for a, b in zip(*pair.points_mm, strict=False)))

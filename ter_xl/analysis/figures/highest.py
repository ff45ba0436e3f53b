"""The figures of a grant: the highest reported SAR of each class and condition, and its highest simultaneous sum."""

from collections import defaultdict
from itertools import chain, islice, product
from typing import NamedTuple

import numpy as np

from ter_xl import sizes
from ter_xl.analysis.result import Analysis
from ter_xl.analysis.sums.concrete import Sum, SumsAt, added
from ter_xl.analysis.sums.matrix import Flags, Floats, Matrix
from ter_xl.analysis.sums.totals import add_up, term_index
from ter_xl.analysis.values.candidates import STARRED, TYPED
from ter_xl.analysis.workings.scans import Scaled
from ter_xl.rules.rounding import NOISE, denoised, over
from ter_xl.sheets.grid import Source
from ter_xl.sheets.units import W_KG
from ter_xl.template import ter
from ter_xl.template.records import Entry


class Listed(NamedTuple):
    """A row of the table: an equipment class, or a transmitter that has none."""

    name: str
    equipment_class: str | None
    transmitters: frozenset[int]


class Reported(NamedTuple):
    sar_w_kg: float
    transmitter: int
    source: Source
    record: Scaled | Entry
    is_over: bool


class Highest(NamedTuple):
    group: Listed
    condition: int
    top: Reported
    # All that it is the highest of.
    rivals: list[Reported]


class HighestSum(NamedTuple):
    group: Listed
    condition: int
    sum_w_kg: float
    place: int
    # The transmitters whose SAR is added.
    added: list[int]


def listed(analysis: Analysis, by_class: bool = True) -> list[Listed]:
    members: dict[tuple[str, str | None], set[int]] = defaultdict(set)
    spellings: dict[str, str] = {}
    for number, traits in analysis.traits.items():
        name = spellings.setdefault(traits.text(ter.CLASS).casefold(), traits.text(ter.CLASS)) if by_class else ""
        members[name or analysis.emitters[number].name, name or None].add(number)
    return [Listed(*names, frozenset(numbers)) for names, numbers in members.items()]


def highest_sar(analysis: Analysis, by_class: bool = True) -> list[Highest]:
    """The highest reported SAR of each class or transmitter in each condition.

    All positions and power states count, in the sums or not. An estimate is not a reported SAR.
    """
    found: dict[tuple[int, int | None], list[Reported]] = defaultdict(list)
    for row in analysis.workings.scans:
        if row.reported_w_kg is not None:
            reported = Reported(row.reported_w_kg, row.transmitter, row.source, row, over(max(row.ratio, row.fraction)))
            found[row.transmitter, analysis.places.condition_number(row.scan.where.condition)].append(reported)
    table = analysis.values.candidates
    typed = table[table["origin"].isin((TYPED, STARRED)) & (table["emitter"] < len(analysis.traits))]
    for place, number, entry, measure, exact in typed[["place", "emitter", "record", "measure", "exact"]].to_numpy():
        if measure.unit == W_KG and entry.number:
            reported = Reported(entry.number.value, number, entry.source, entry, over(exact))
            found[number, analysis.places.all[place].condition].append(reported)
    highest = []
    for group, condition in product(listed(analysis, by_class), analysis.usual_order):
        rivals = list(chain.from_iterable(found[number, condition] for number in sorted(group.transmitters)))
        if rivals:
            highest.append(Highest(group, condition, max(rivals, key=lambda rival: rival.sar_w_kg), rivals))
    return highest


def highest_sums(analysis: Analysis) -> list[HighestSum]:
    """The highest concrete sum of SAR that each class takes part in. One that SPLSR cleared is not listed."""
    classes = [group for group in listed(analysis) if group.equipment_class]
    found: list[HighestSum] = []
    for condition in analysis.usual_order:
        if classes and analysis.expansions[condition] and analysis.matrices[condition].condition.places:
            search = _SumSearch(analysis, condition)
            found += filter(None, map(search.highest, classes))
    return found


class _SumSearch:
    """Looks through one condition's totals, from the highest down, until no lower one can hold a higher sum."""

    def __init__(self, analysis: Analysis, condition: int) -> None:
        self._separator, self._condition = analysis.separator, condition
        self._matrix, self._expansions = analysis.matrices[condition], analysis.expansions[condition]
        self._terms = term_index(self._expansions)
        self._sar_w_kg = _sar_w_kg(self._matrix)
        self._totals_w_kg = add_up(self._sar_w_kg, self._terms)

    def highest(self, group: Listed) -> HighestSum | None:
        matrix = self._matrix
        of_class = [number for number in matrix.transmitters if matrix.emitters[number].base in group.transmitters]
        has_class = np.zeros_like(matrix.present)
        has_class[:, of_class] = self._sar_w_kg[:, of_class] > 0
        has_class = matrix.containing(has_class)
        with_class = np.argwhere(add_up(has_class, self._terms)).tolist()
        best = None
        for row, column in sorted(with_class, key=lambda at: -self._totals_w_kg[at[0], at[1]]):
            above_w_kg = best.sum_w_kg if best else 0.0
            if not over(self._totals_w_kg[row, column], above_w_kg):
                break
            if transmitters := self._highest_in_total(row, column, has_class[row], above_w_kg):
                sum_w_kg = denoised(float(self._sar_w_kg[row, transmitters].sum()))
                best = HighestSum(group, self._condition, sum_w_kg, matrix.condition.places[row], transmitters)
        return best

    def _highest_in_total(self, row: int, column: int, has_class: Flags, above_w_kg: float) -> list[int]:
        """The transmitters with SAR in a total's highest sum that can be listed for the class, if there is one."""
        sums, sar_w_kg = SumsAt(self._matrix, self._matrix.condition.places[row]), self._sar_w_kg[row].tolist()

        def sum_w_kg(paths: Sum) -> float:
            return float(sum(sar_w_kg[emitter] for emitter in added(paths)))

        def matters(paths: Sum) -> bool:
            return over(sum_w_kg(paths), above_w_kg) and any(has_class[emitter] for emitter in added(paths))

        # The terms with the class are opened first, so that choices without it are dropped early.
        terms = sorted(self._expansions[column].terms, key=lambda term: not has_class[term])
        for paths in islice(sums.highest_first(terms, sum_w_kg, matters), sizes.SUMS + 1):
            if len(paths) > 1 and self._is_listed(sums, paths):
                return [number for number in sorted(added(paths)) if sar_w_kg[number] > NOISE]
        return []

    def _is_listed(self, sums: SumsAt, paths: Sum) -> bool:
        """Whether a concrete sum is neither cleared by SPLSR nor incomplete."""
        if over(sums.ratio(paths)):
            return not self._separator.clears(sums, paths)
        return not self._matrix.missing[sums.row, added(paths)].any()


def _sar_w_kg(matrix: Matrix) -> Floats:
    """Every emitter's SAR, with power density as 0."""
    limits_w_kg = np.zeros_like(matrix.fraction)
    for (row, number), measure in np.ndenumerate(matrix.measure):
        if measure and measure.mass_g and measure.limit:
            limits_w_kg[row, number] = measure.limit.value
    sar_w_kg: Floats = matrix.fraction * limits_w_kg
    matrix.add_groups(sar_w_kg, False)
    return sar_w_kg

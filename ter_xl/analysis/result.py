"""Everything that the analysis of one device found."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ter_xl.analysis.doubts.model import Weighed
from ter_xl.analysis.figures.headroom import Headroom
from ter_xl.analysis.layout.catalogue import Catalogue
from ter_xl.analysis.layout.combinations import Allowed, BlockMembers, Expansion, terms_in
from ter_xl.analysis.layout.emitters import Emitter
from ter_xl.analysis.layout.measures import Measure
from ter_xl.analysis.layout.places import Places
from ter_xl.analysis.layout.traits import Traits
from ter_xl.analysis.splsr.separation import Case, Separator
from ter_xl.analysis.sums.matrix import Matrix
from ter_xl.analysis.sums.totals import EXCEEDS, INCOMPLETE, PASS, SEPARATED
from ter_xl.analysis.to_test.model import Advice
from ter_xl.analysis.values.candidates import NOT_REQUIRED, UNTESTED, Workings
from ter_xl.analysis.values.choosing import Values
from ter_xl.analysis.values.phablet import Phablet
from ter_xl.analysis.workings.estimates.model import Estimated
from ter_xl.analysis.workings.scans import Scaled
from ter_xl.names import key
from ter_xl.problems import Problem, listing, verdict_of, without_cells
from ter_xl.rules.conditions import usual_rank
from ter_xl.rules.rounding import NOISE, shown
from ter_xl.sheets.grid import Source
from ter_xl.template.records import Inputs
from ter_xl.template.tables import fingerprint
from ter_xl.template.ter import SUM_OF


class Total(NamedTuple):
    index_: int
    condition: int
    place: int
    expansion: Expansion
    # The members that the expansion's block stands for.
    block: str
    exact: float
    displayed: float
    sum_sar: float | None
    missing: bool
    status: str

    @property
    def deciding(self) -> float:
        return max(self.exact, self.displayed)


@dataclass
class Analysis:
    inputs: Inputs
    places: Places
    names: Catalogue
    traits: dict[int, Traits]
    allowed: list[Allowed]
    workings: Workings
    values: Values
    # These two are by condition.
    matrices: list[Matrix]
    expansions: list[list[Expansion]]
    totals: pd.DataFrame
    separator: Separator
    cases: list[Case]
    problems: list[Problem] = field(default_factory=list)
    # Those of the problems that follow from the input sheets, and that an exhibit prints.
    printed: list[Problem] = field(default_factory=list)
    doubts: list[Weighed] = field(default_factory=list)
    # By condition.
    headroom: list[list[Headroom]] = field(default_factory=list)
    advice: Advice = field(default_factory=lambda: Advice([], []))

    @property
    def emitters(self) -> list[Emitter]:
        return self.names.emitters

    @property
    def verdict(self) -> str:
        return verdict_of(self.problems)

    @cached_property
    def fingerprint(self) -> str:
        """A digest of all that the exhibit is made from.

        It covers the messages too, since they tell of cells that are not read, and of lapsed decisions.
        """
        decisions = sorted((key(decision.doubt), decision.reason) for decision in self.inputs.decisions)
        messages = sorted(without_cells(problem.message) for problem in self.printed)
        return fingerprint(self.inputs.tables, repr([*decisions, *messages]) if decisions or messages else "")

    @cached_property
    def phablet(self) -> Phablet:
        return Phablet(self.inputs, self.places, self.names, self.workings, self.values)

    @cached_property
    def usual_order(self) -> list[int]:
        """The conditions as a report gives them: head, body-worn, hotspot, body, extremity."""
        conditions = self.places.conditions
        return sorted(range(len(conditions)), key=lambda number: usual_rank(conditions[number].name))

    @cached_property
    def reached(self) -> list[set[int]]:
        """The terms of each condition's sums, and all that they are made of."""
        return [self.names.beneath(list(terms_in(own))) for own in self.expansions]

    @cached_property
    def unsummed(self) -> list[list[int]]:
        """The transmitters that have numbers in each condition, but that no sum takes in any power state."""
        return [
            [
                number
                for number in self.names.transmitters.values()
                if matrix.has_number[number] and all(self.emitters[other].base != number for other in reached)
            ]
            for matrix, reached in zip(self.matrices, self.reached, strict=True)
        ]

    @cached_property
    def has_sar(self) -> bool:
        rows: list[Scaled | Estimated] = [*self.workings.scans, *self.workings.estimates]
        return any(own.mass_g for own in self.measures) or any(row.measure.mass_g for row in rows)

    @cached_property
    def measures(self) -> set[Measure]:
        """The measures of all the transmitters' numbers."""
        found = chain.from_iterable(matrix.measure[matrix.present] for matrix in self.matrices)
        return set(filter(None, found))

    @cached_property
    def is_simultaneous(self) -> bool:
        """Whether any two transmitters may run together."""
        added = (self.emitters[number] for number in chain.from_iterable(self.reached))
        in_groups = any(emitter.ways or (emitter.rule == SUM_OF and len(emitter.members) > 1) for emitter in added)
        return in_groups or any(len(found.terms) > 1 for found in chain.from_iterable(self.expansions))

    @cached_property
    def estimates_at(self) -> dict[tuple[int, int], list[Estimated]]:
        """The estimates, by place and transmitter."""
        found = defaultdict(list)
        for estimate in self.workings.estimates:
            for place in estimate.places:
                found[place, self.names.transmitters[key(estimate.row.transmitter)]].append(estimate)
        return found

    def matrix_at(self, place: int) -> Matrix:
        return self.matrices[self.places.all[place].condition]

    @cached_property
    def columns(self) -> dict[str, list[Any]]:
        """The table of totals as plain lists, which are far quicker to pick single values from."""
        return {name: self.totals[name].tolist() for name in self.totals.columns}

    @cached_property
    def chosen_records(self) -> set[int]:
        """The id() of each scan, plane, estimate and cell whose number was chosen at some place."""
        table = self.values.candidates
        numbers = table["chosen"] & ~table["missing"] & ~table["origin"].isin((UNTESTED, NOT_REQUIRED))
        if any(emitter.states for emitter in self.emitters):
            in_use = [reached.union(alone) for reached, alone in zip(self.reached, self.unsummed, strict=True)]
            at = zip(table["place"], table["emitter"], strict=True)
            numbers &= np.array(
                [emitter in in_use[self.places.all[place].condition] for place, emitter in at], dtype=bool
            )
        return set(map(id, table["record"][numbers]))

    def total(self, index: int) -> Total:
        condition, place, number, exact, displayed, sum_sar, missing, status = (
            column[index] for column in self.columns.values()
        )
        expansion = self.expansions[condition][number]
        sum_sar = None if math.isnan(sum_sar) else sum_sar
        return Total(
            index,
            condition,
            place,
            expansion,
            self.block_label(expansion.block),
            exact,
            displayed,
            sum_sar,
            missing,
            status,
        )

    def block_label(self, block: BlockMembers) -> str:
        return " + ".join(self.emitters[member].name for _, member in block)

    def case_label(self, place: int, block: BlockMembers) -> str:
        return ", ".join(filter(None, (self.places.all[place].case, self.block_label(block))))

    def position_label(self, place: int, block: BlockMembers) -> str:
        return ", ".join(filter(None, (self.case_label(place, block), self.places.all[place].label)))

    def describe(self, total: Total) -> str:
        where = ", ".join(filter(None, (self.places.describe(total.place), total.block)))
        return f"{where}: {total.expansion.column.heading}"

    def highest(self, condition: int | None, *statuses: str) -> list[int]:
        """The highest totals of these statuses, as displayed; among ties, the exactly highest first."""
        totals = self.totals
        among = totals["status"].isin(statuses).to_numpy()
        if condition is not None:
            among = among & (totals["condition"].to_numpy() == condition)
        if not among.any():
            return []
        displayed, exact = totals["displayed"].to_numpy(), totals["exact"].to_numpy()
        ties = (among & (displayed >= displayed[among].max() - NOISE)).nonzero()[0].tolist()
        return sorted(ties, key=lambda index: -exact[index])

    def worst(self, condition: int | None = None) -> Total | None:
        """The highest total that exceeds; failing that, the highest that is complete; then any."""
        for statuses in ((EXCEEDS,), (PASS, SEPARATED), (INCOMPLETE,)):
            if found := self.highest(condition, *statuses):
                return self.total(found[0])
        return None

    def source(self, place: int, emitter: int) -> Source:
        matrix = self.matrices[self.places.all[place].condition]
        source: Source | None = matrix.source[place - matrix.condition.places.start, emitter]
        return source or self.emitters[emitter].source

    def blank_cell(self, place: int, emitter: int) -> Source | None:
        """The cell of Values that would hold a transmitter's value at a place, if there is one."""
        row, headings = self.places.all[place], self.inputs.headings
        # The columns of Values are the first emitters.
        number = self.emitters[emitter].base
        return (
            row.source._replace(col=headings[number].source.col) if row.on_values and number < len(headings) else None
        )

    def outcome(self, case: Case) -> str:
        if case.cleared:
            return "cleared by SPLSR"
        reasons = list(case.obstacles)
        reasons += [f"{pair.a.name} and {pair.b.name} lie too close" for pair in case.pairs if not pair.cleared]
        if case.lacking and not case.obstacles:
            reasons.append(f"SPLSR needs the peak of {listing((self.emitters[n].name for n in case.lacking), 30)}")
        return "; ".join(reasons)


def shown_total(displayed: float, missing: bool, status: str) -> str:
    return INCOMPLETE if status == INCOMPLETE else f"{'≥' if missing else ''}{shown(displayed)}"

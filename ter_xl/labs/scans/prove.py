"""Headings propose what the columns of a table of scans are; its own arithmetic decides."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, permutations, product

from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.raw_table import RawTable
from ter_xl.labs.finding.vocabulary import WORDS, meaning, says
from ter_xl.labs.model import FREQUENCY, LABEL, POSITION, TRANSMITTER, most
from ter_xl.labs.prover.columns import Standing
from ter_xl.labs.prover.comparison import Printed, follows, rounds_to
from ter_xl.labs.scans import arithmetic, roles
from ter_xl.labs.scans.figures import read_figures
from ter_xl.labs.scans.model import USUAL_DUTIES, Columns, Drift, Duty, Figures, Powers, Scaling
from ter_xl.labs.scans.roles import DUTY, DUTY_FACTOR, MEASURED, POWER, REPORTED, TUNE_UP, TUNE_UP_FACTOR
from ter_xl.labs.scans.usage import PUSH_TO_TALK, Usage
from ter_xl.names import plain

_PROOF_ROWS = 16
# More columns than these are some other table, and would take long to search.
_MOST_POWERS, _MOST_VALUES, _MOST_OPEN_FACTORS = 6, 14, 4
_SINGLE = (*roles.LABELS, FREQUENCY, DUTY, roles.MAX_DUTY, DUTY_FACTOR, roles.DRIFT, roles.TYPED)
_PEAKS = (roles.PEAK, roles.X, roles.Y, roles.Z)
_MEASURED = (MEASURED, roles.MEASURED_APD, roles.MEASURED_IN_USE)
_REPORTED = (REPORTED, roles.REPORTED_APD, roles.REPORTED_IN_USE)
_APD = (roles.MEASURED_APD, roles.REPORTED_APD, roles.SOME_APD)


def prove_columns(raw: RawTable) -> Columns | None:
    """The role of each column of a table of scans, or None if the raw table has no SAR."""
    proposed = roles.propose(raw)
    if not any(role in (*roles.SARS, roles.SOME_SAR, *_APD) for role in proposed.values()):
        return None
    return _Prover(raw, proposed).columns()


class _Prover:
    def __init__(self, raw: RawTable, proposed: dict[int, str]) -> None:
        self.raw, self.proposed = raw, proposed
        self.found = Columns(bands=self._with(TRANSMITTER))
        # The user's choice comes before a column that has the role by its heading.
        for col in sorted(proposed, key=lambda col: col not in raw.choice.roles):
            if proposed[col] in (*_SINGLE, *_PEAKS):
                self.found.at.setdefault(proposed[col], col)
        if len(positions := self._with(POSITION)) > 1 and roles.SIDE not in self.found.at:
            self.found.at |= {roles.SIDE: positions[0], POSITION: positions[1]}
        self.found.other_factors = self._with(roles.OTHER_FACTOR)
        self.values = self._with(*_MEASURED, *_REPORTED, roles.SOME_SAR, roles.SOME_APD)[:_MOST_VALUES]
        self.power_columns = self._with(POWER, TUNE_UP, roles.SOME_POWER)[:_MOST_POWERS]
        self.open = self._with(roles.SOME_FACTOR, roles.SOME_NUMBER)
        tune_ups, tolerances = self._with(TUNE_UP), self._with(roles.TOLERANCE)
        if len(tune_ups) == len(tolerances) == 1 and not says(raw.heading(tune_ups[0]), "includes_tolerance"):
            self.found.target = tune_ups[0], tolerances[0]
        self._take_duty_by_unit()
        every = read_figures(raw, self.found, self.power_columns)
        # The highest values have the most digits, and so prove the most.
        every.sort(key=lambda row: -max((item.number or 0 for item in row.items(self.values)), default=0))
        self.rows = every[:_PROOF_ROWS]
        self.usage = Usage(raw, proposed, self.rows)
        self.named_pairs = self._named_pairs()
        self.pairs = self._pairs()

    def columns(self) -> Columns:
        found = self.found
        found.powers = self._powers()
        while scaling := self._best_scaling():
            found.scalings.append(scaling)
            self.values = [col for col in self.values if col not in scaling.columns]
        self._pair_by_headings()
        taken = self.usage.merge(found.scalings, [*self.values, *self.open])
        found.scalings.sort(key=lambda scaling: min(scaling.columns))
        used = chain.from_iterable(scaling.powers for scaling in found.scalings)
        found.powers = list(dict.fromkeys([*used, *(p for p in found.powers if p.factor is not None)]))
        found.unknown_values = [col for col in self.values if col not in (*taken, *self.raw.choice.roles)]
        found.unknown_factors = [
            col for col in self.open if self.proposed[col] == roles.SOME_NUMBER and col not in taken
        ]
        return found

    def _with(self, *wanted: str) -> list[int]:
        return [col for col, role in self.proposed.items() if role in wanted]

    def _take_duty_by_unit(self) -> None:
        """Proposes as the duty cycle a column of percentages that no word names. The results must bear it out."""
        for col in self._with(roles.SOME_NUMBER, roles.SOME_TEXT, LABEL):
            if col not in self.raw.choice.roles and _may_be_duty(self.raw, col):
                self.found.at.setdefault(DUTY, col)
        self.open = [col for col in self.open if col != self.found.at.get(DUTY)]

    # The tune-up factor.

    def _named_pairs(self) -> list[Powers]:
        """The columns of measured power and tune-up limit, paired as their headings say."""
        measured, tune_ups = self._with(POWER), self._with(TUNE_UP)
        if len(measured) == len(tune_ups):
            return [Powers(*pair) for pair in zip(measured, tune_ups, strict=True)]
        if not measured or not tune_ups:
            return []
        # Of a target power and its maximum, the higher.
        return [Powers(measured[0], max(tune_ups, key=lambda col: sum(row.amount(col) or 0.0 for row in self.rows)))]

    def _pairs(self) -> list[Powers]:
        """Each way to take two columns for the measured power and the tune-up limit, those of the headings first."""
        named = self.named_pairs
        if named and any(col in self.raw.choice.roles for col in self._with(POWER, TUNE_UP)):
            return named
        others = [Powers(*pair) for pair in permutations(self.power_columns, 2) if Powers(*pair) not in named]
        return [*named, *filter(self._rises, others)]

    def _rises(self, powers: Powers) -> bool:
        factors = [factor for row in self.rows if (factor := arithmetic.power_factor(row, powers))]
        return most(sum(factor >= 1 for factor in factors), len(factors))

    def _powers(self) -> list[Powers]:
        """The pairs of powers, each with the printed factor that it gives. Other factors get their roles too."""
        powers = list(self.named_pairs)
        for col in [*self._with(TUNE_UP_FACTOR), *self.open]:
            rows = [row for row in self.rows if row.item(col)]
            is_named = self.proposed[col] == TUNE_UP_FACTOR
            is_first_factor = all(pair.factor is None for pair in powers)
            if is_first_factor and self._is_highest_factor(col, powers, rows):
                powers = [pair._replace(factor=col) for pair in powers]
            elif proved := self._pair_that_gives(col, rows, powers):
                powers = [*(pair for pair in powers if not pair.power_columns & proved.power_columns), proved]
            elif self._is_duty_factor(col, rows):
                self.found.at[DUTY_FACTOR] = col
            elif not is_named:
                continue
            elif is_first_factor:
                powers = [pair._replace(factor=col) for pair in powers or [Powers(None, None)]]
            else:
                self.found.other_factors.append(col)
            if col in self.open:
                self.open.remove(col)
        return powers

    def _pair_that_gives(self, col: int, rows: list[Figures], known: list[Powers]) -> Powers | None:
        """The pair of powers whose factor this column is in most rows, unless that pair has its factor already."""
        scores = {pair: sum(self._gives(row, pair, col) for row in rows) for pair in self.pairs}
        best = max(scores, key=scores.__getitem__, default=None)
        if best is None or not most(scores[best], len(rows)):
            return None
        has_factor = any(pair.factor is not None and pair._replace(factor=None) == best for pair in known)
        # A column of ones with no name follows from any two equal powers.
        is_telling = self.proposed[col] == TUNE_UP_FACTOR or self._varies(col)
        return best._replace(factor=col) if is_telling and not has_factor else None

    @staticmethod
    def _gives(row: Figures, powers: Powers, col: int) -> bool:
        item = row.item(col)
        printed = Printed.of(item, max(item.digits, 2)) if item else None
        return printed is not None and any(follows(printed, own) for own in arithmetic.from_powers(row, powers))

    def _is_highest_factor(self, col: int, powers: list[Powers], rows: list[Figures]) -> bool:
        """Whether the column is one factor for all antennas of a MIMO scan."""
        if len(powers) < 2:
            return False
        each = [sum(self._gives(row, pair, col) for row in rows) for pair in powers]
        either = sum(any(self._gives(row, pair, col) for pair in powers) for row in rows)
        return most(either, len(rows)) and (either > max(each) or len(self._with(TUNE_UP_FACTOR)) == 1)

    def _varies(self, col: int) -> bool:
        return any((item := row.item(col)) and item.number != 1 for row in self.rows)

    def _is_duty_factor(self, col: int, rows: list[Figures]) -> bool:
        """Whether the column scales the duty cycle to the highest, in a table that has no such column yet."""
        if DUTY_FACTOR in self.found.at:
            return False
        pairs = [(row.line[col], arithmetic.full_duty_factor(self.found, row)) for row in rows]
        fitting = sum(rounds_to(factor, Printed.of(item, 2)) for item, factor in pairs if factor > 1)
        return most(fitting, sum(factor > 1 for _, factor in pairs))

    # Measured and reported SAR.

    def _candidates(self) -> Iterator[tuple[int, int]]:
        """Pairs of one quantity and mass, those that the headings propose first."""
        pairs = []
        for measured, reported in permutations(self.values, 2):
            own = self.proposed[measured], self.proposed[reported]
            masses = {roles.mass_of(self.raw, col) for col in (measured, reported)} - {None}
            against_headings = (own[0] in _REPORTED) + (own[1] in _MEASURED)
            against_choice = any(
                col in self.raw.choice.roles and self.proposed[col] in wrong
                for col, wrong in ((measured, _REPORTED), (reported, _MEASURED))
            )
            if len(masses) < 2 and (own[0] in _APD) == (own[1] in _APD) and not against_choice:
                pairs.append((against_headings, abs(measured - reported), measured, reported))
        return ((measured, reported) for *_, measured, reported in sorted(pairs))

    def _formulas(self) -> Iterator[tuple[list[Powers], list[int]]]:
        """The powers and the further factors that a scaling may use, the plainest first."""
        choices = self._choices_of_powers()
        for powers in choices:
            if powers or self.found.other_factors:
                yield powers, []
        raising = [col for col in self.open if all((item.number or 1) >= 1 for item in self.raw.below(col))]
        for col, powers in product(raising[:_MOST_OPEN_FACTORS], choices):
            yield powers, [col]

    def _choices_of_powers(self) -> list[list[Powers]]:
        powers = self.found.powers
        factors = {pair.factor for pair in powers} - {None}
        # Each antenna may have a SAR of its own; with one factor for them all, they have not.
        each = [[pair] for pair in powers] if len(powers) > 1 else []
        choices = [powers, *each] if len(factors) == 1 else [*each, powers]
        if not factors:
            choices += [[pair] for pair in self.pairs if pair not in powers]
        return choices

    def _best_scaling(self) -> Scaling | None:
        """The first pair of columns that most rows bear out under some formula; half, if the headings name it."""
        for measured, reported in self._candidates():
            rows = [row for row in self.rows if row.number(measured) and row.item(reported)]
            if self.proposed[measured] in _MEASURED and self.proposed[reported] in _REPORTED:
                most_missed = len(rows) // 2
            elif any(_is_telling(row.line[measured], row.line[reported]) for row in rows):
                most_missed = (len(rows) - 1) // 2
            else:
                continue
            if rows and (best := self._best_formula(measured, reported, rows, most_missed)):
                return self._adopt(*best)
        return None

    def _best_formula(
        self, measured: int, reported: int, rows: list[Figures], most_missed: int
    ) -> tuple[Scaling, list[int]] | None:
        """The scaling, with its further factors, that misses the fewest rows. None if each misses too many."""
        best = None
        for (powers, factors), usage in product(self._formulas(), self._usages(measured, reported)):
            scaling = self._scaling(measured, reported, powers, usage)
            missed = self._missed(scaling, factors, rows, most_missed)
            if missed == 0:
                return scaling, factors
            if missed <= most_missed:
                best, most_missed = (scaling, factors), missed - 1
        return best

    def _missed(self, scaling: Scaling, factors: list[int], rows: list[Figures], most_missed: int) -> int:
        """How many rows do not follow; the count stops once it is too many."""
        columns = replace(self.found, other_factors=[*self.found.other_factors, *factors])
        missed = 0
        for row in rows:
            missed += not any(arithmetic.row_follows(columns, scaling, way) for way in habits(columns, row))
            if missed > most_missed:
                break
        return missed

    def _usages(self, measured: int, reported: int) -> list[float]:
        """The shares of the time that a result may be for. It is halved for push-to-talk only if the table says so."""
        said = [self.raw.heading(reported), *self.raw.titles[-2:], *self.raw.notes[:3]]
        is_said = self.proposed[reported] == roles.REPORTED_IN_USE or any(says(text, "operating") for text in said)
        if is_said and not self.usage.share_named(measured):
            return [1.0, self.usage.share_named(reported) or PUSH_TO_TALK]
        return [1.0]

    def _scaling(self, measured: int | None, reported: int | None, powers: list[Powers], usage: float = 1) -> Scaling:
        columns = [col for col in (measured, reported) if col is not None]
        mass_g = next((mass for col in columns if (mass := roles.mass_of(self.raw, col))), None)
        scaling = Scaling(measured, reported, mass_g, self.proposed[columns[0]] in _APD, powers)
        named = WORDS["antenna"].search(plain(self.raw.heading(columns[0])))
        scaling.antenna = named[0].title() if named else ""
        return scaling if usage == 1 else replace(scaling, reported=None, reported_in_use=reported, usage=usage)

    def _adopt(self, scaling: Scaling, factors: list[int]) -> Scaling:
        self.open = [col for col in self.open if col not in factors]
        if factors and not scaling.powers:
            scaling.powers = self.found.powers = [Powers(None, None, factors[0])]
        else:
            self.found.other_factors += factors
        return scaling

    def _pair_by_headings(self) -> None:
        """Pairs by their headings the columns that the arithmetic left open: their results may all be wrong."""
        for columns in self._open_columns_by_quantity():
            measured = [col for col in columns if self.proposed[col] in _MEASURED]
            reported = [col for col in columns if self.proposed[col] in _REPORTED]
            scaling = self._scaling(next(iter(measured), None), next(iter(reported), None), self.found.powers)
            twin = next(filter(scaling.is_like, self.found.scalings), None)
            if twin is None:
                if len(measured) <= 1 and len(reported) <= 1:
                    self.found.scalings.append(scaling)
                    self.values = [col for col in self.values if col not in columns]
            elif not measured:
                self._take_second_result(twin, reported[0])

    def _open_columns_by_quantity(self) -> list[list[int]]:
        """The plainly headed columns that are left, in one list for each quantity, mass and antenna."""
        by_kind: dict[tuple[int | None, bool, str], list[int]] = {}
        for col in self.values:
            is_plain = self.proposed[col] in (MEASURED, REPORTED, roles.MEASURED_APD, roles.REPORTED_APD)
            if is_plain and not self.usage.share_named(col):
                scaling = self._scaling(col, None, [])
                by_kind.setdefault((scaling.mass_g, scaling.is_apd, scaling.antenna), []).append(col)
        unnamed = by_kind.pop((None, False, ""), [])
        named = list(by_kind.values())
        # SAR that names no mass and no antenna belongs to the only kind that is named.
        if len(named) == 1:
            return [named[0] + unnamed]
        return [*named, unnamed] if unnamed else named

    def _take_second_result(self, scaling: Scaling, col: int) -> None:
        """Takes a column for a second result of the same scans, such as an adjusted SAR. The higher counts."""
        if roles.TYPED not in self.found.at and not self.usage.is_share_of_reported(scaling, col):
            self.found.at[roles.TYPED] = col
            self.values.remove(col)


def _may_be_duty(raw: RawTable, col: int) -> bool:
    """Whether a column holds percentages, or ratios such as 1:8.3, and is not headed as a share of the limit."""
    items = raw.below(col)
    if not items or meaning(raw.heading(col), "far_field") in ("ratio", "margin"):
        return False
    is_share = raw.unit(col) == "%" and all((item.number or 0) >= 0 for item in items)
    return is_share or all(re.fullmatch(r"1 ?: ?[\d.]+", item.text) for item in items)


def _is_telling(measured: Item, reported: Item) -> bool:
    """Whether a row can prove a formula. Equal numbers do not, and one digit follows from almost anything."""
    return measured.seen != reported.seen and Printed.of(reported).significant_digits >= Standing.POSSIBLE


def habits(columns: Columns, row: Figures) -> Iterator[Figures]:
    """The row under each habit that a lab may have with its duty cycle and its drift, the usual one first."""
    has_choice = DUTY in columns.at and DUTY_FACTOR not in columns.at and row.amount(columns.at[DUTY]) != 100
    duties = USUAL_DUTIES if has_choice else (Duty.SCALED_UP,)
    drifts = list(Drift) if row.item(columns.at.get(roles.DRIFT)) else [Drift.IGNORED]
    for drift, duty in product(drifts, duties):
        yield Figures(row.line, row.amounts, row.has_repeated_power, duty, drift, row.stated_factor)

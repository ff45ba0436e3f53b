"""Headings propose what the columns of a table of scans are; its own arithmetic decides."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import permutations, product

from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.raw_table import RawTable
from ter_xl.labs.finding.vocabulary import WORDS, meaning, says
from ter_xl.labs.model import FREQUENCY, LABEL, POSITION, TRANSMITTER, most
from ter_xl.labs.prover.columns import Standing
from ter_xl.labs.prover.comparison import Printed, follows, rounds_to
from ter_xl.labs.scans import arithmetic, roles
from ter_xl.labs.scans.figures import read_figures
from ter_xl.labs.scans.model import Columns, Drift, Duty, Figures, Powers, Scaling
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
    """None if the raw table has no SAR."""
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
        every.sort(key=lambda row: -max((item.number or 0 for c in self.values if (item := row.item(c))), default=0))
        self.rows = every[:_PROOF_ROWS]
        self.usage = Usage(raw, proposed, self.rows)

    def columns(self) -> Columns:
        found = self.found
        found.powers = self._powers()
        while scaling := self._best_scaling():
            found.scalings.append(scaling)
            self.values = [col for col in self.values if col not in scaling.columns]
        self._pair_by_headings()
        taken = self.usage.merge(found.scalings, [*self.values, *self.open])
        found.scalings.sort(key=lambda scaling: min(scaling.columns))
        used = [powers for scaling in found.scalings for powers in scaling.powers]
        found.powers = list(dict.fromkeys([*used, *(p for p in found.powers if p.factor is not None)]))
        found.unknown_values = [col for col in self.values if col not in (*taken, *self.raw.choice.roles)]
        found.unknown_factors = [
            col for col in self.open if self.proposed[col] == roles.SOME_NUMBER and col not in taken
        ]
        return found

    def _with(self, *wanted: str) -> list[int]:
        return [col for col, role in self.proposed.items() if role in wanted]

    def _take_duty_by_unit(self) -> None:
        """A column in per cent that no word names. It is the duty cycle only if the results bear that out."""
        for col, role in self.proposed.items():
            is_open = role in (roles.SOME_NUMBER, roles.SOME_TEXT, LABEL) and col not in self.raw.choice.roles
            items = self.raw.below(col)
            is_share = self.raw.unit(col) == "%" and all((item.number or 0) >= 0 for item in items)
            is_open = is_open and meaning(self.raw.heading(col), "far_field") not in ("ratio", "margin")
            if is_open and items and (is_share or all(re.fullmatch(r"1 ?: ?[\d.]+", i.text) for i in items)):
                self.found.at.setdefault(DUTY, col)
        self.open = [col for col in self.open if col != self.found.at.get(DUTY)]

    # The tune-up factor.

    def _pairs(self) -> list[Powers]:
        """Each way to take two columns for the measured power and the tune-up limit, those of the headings first."""
        measured, tune_ups = self._with(POWER), self._with(TUNE_UP)
        if len(measured) == len(tune_ups):
            named = [Powers(*pair) for pair in zip(measured, tune_ups, strict=True)]
        else:
            # Of a target power and its maximum, the higher.
            tune_ups.sort(key=lambda col: -sum(row.amount(col) or 0.0 for row in self.rows))
            named = [Powers(measured[0], tune_ups[0])] if measured and tune_ups else []
        self.named_pairs = named
        if {*measured, *tune_ups} & self.raw.choice.roles.keys() and named:
            return named
        others = [Powers(*pair) for pair in permutations(self.power_columns, 2) if Powers(*pair) not in named]
        return [*named, *filter(self._rises, others)]

    def _rises(self, powers: Powers) -> bool:
        factors = [factor for row in self.rows if (factor := arithmetic.power_factor(row, powers))]
        return most(sum(factor >= 1 for factor in factors), len(factors))

    def _powers(self) -> list[Powers]:
        """With each printed factor beside the powers that give it."""
        self.pairs = self._pairs()
        powers = list(self.named_pairs)
        for col in [*self._with(TUNE_UP_FACTOR), *self.open]:
            rows = [row for row in self.rows if row.item(col)]
            scores = {pair: sum(self._gives(row, pair, col) for row in rows) for pair in self.pairs}
            best = max(scores, key=scores.__getitem__, default=None)
            is_named = self.proposed[col] == TUNE_UP_FACTOR
            is_proved = best is not None and most(scores[best], len(rows))
            taken = [pair[:2] for pair in powers if pair.factor is not None]
            if len(powers) > 1 and not taken and self._is_highest_factor(col, powers, rows):
                powers = [pair._replace(factor=col) for pair in powers]
            elif best and is_proved and best[:2] not in taken and (is_named or self._varies(col)):
                powers = [pair for pair in powers if not {*pair[:2]} & {*best[:2]}] + [best._replace(factor=col)]
            elif DUTY_FACTOR not in self.found.at and self._is_duty_factor(col, rows):
                self.found.at[DUTY_FACTOR] = col
            elif is_named and not taken:
                powers = [pair._replace(factor=col) for pair in powers] or [Powers(None, None, col)]
            elif is_named:
                self.found.other_factors.append(col)
            else:
                continue
            self.open = [other for other in self.open if other != col]
        return powers

    @staticmethod
    def _gives(row: Figures, powers: Powers, col: int) -> bool:
        item = row.item(col)
        printed = Printed.of(item, max(item.digits, 2)) if item else None
        return printed is not None and any(follows(printed, own) for own in arithmetic.from_powers(row, powers))

    def _is_highest_factor(self, col: int, powers: list[Powers], rows: list[Figures]) -> bool:
        """One factor for all antennas of a MIMO scan."""
        each = [sum(self._gives(row, pair, col) for row in rows) for pair in powers]
        either = sum(any(self._gives(row, pair, col) for pair in powers) for row in rows)
        return most(either, len(rows)) and (either > max(each) or len(self._with(TUNE_UP_FACTOR)) == 1)

    def _varies(self, col: int) -> bool:
        return any((item := row.item(col)) and item.number != 1 for row in self.rows)

    def _is_duty_factor(self, col: int, rows: list[Figures]) -> bool:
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
        powers = self.found.powers
        # Each antenna may have a SAR of its own; with one factor for them all, they have not.
        each = [[pair] for pair in powers if len(powers) > 1]
        choices = [powers, *each] if len({pair.factor for pair in powers} - {None}) == 1 else [*each, powers]
        if all(pair.factor is None for pair in powers):
            choices += [[pair] for pair in self.pairs if pair not in powers]
        raising = [col for col in self.open if all((item.number or 1) >= 1 for item in self.raw.below(col))]
        for factors in ([], *([col] for col in raising[:_MOST_OPEN_FACTORS])):
            yield from ((choice, factors) for choice in choices if choice or factors or self.found.other_factors)

    def _best_scaling(self) -> Scaling | None:
        """The first pair of columns that most rows bear out under some formula; half, if the headings name it."""
        for measured, reported in self._candidates():
            rows = [row for row in self.rows if (item := row.item(measured)) and item.number and row.item(reported)]
            is_named = self.proposed[measured] in _MEASURED and self.proposed[reported] in _REPORTED
            if not rows or not (is_named or any(_is_telling(row.line[measured], row.line[reported]) for row in rows)):
                continue
            best: tuple[Scaling, list[int]] | None = None
            most_missed = len(rows) // 2 if is_named else (len(rows) - 1) // 2
            for (powers, factors), usage in product(self._formulas(), self._usages(measured, reported)):
                scaling = self._scaling(measured, reported, powers, usage)
                missed = self._missed(scaling, factors, rows, most_missed)
                if missed <= most_missed:
                    best, most_missed = (scaling, factors), missed - 1
                if most_missed < 0:
                    break
            if best:
                return self._adopt(*best)
        return None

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
        """A result may be halved for push-to-talk only where the table says so."""
        said = [self.raw.heading(reported), *self.raw.titles[-2:], *self.raw.notes[:3]]
        if self.proposed[reported] == roles.REPORTED_IN_USE or any(says(text, "operating") for text in said):
            return (
                [1.0, self.usage.share_named(reported) or PUSH_TO_TALK]
                if not self.usage.share_named(measured)
                else [1.0]
            )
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
        """What the arithmetic leaves open, plain headings may still say: the results may all be wrong, or lacking."""
        by_kind: dict[tuple[object, ...], list[int]] = {}
        for col in self.values:
            if self.proposed[col] in (MEASURED, REPORTED, *_APD[:2]) and not self.usage.share_named(col):
                scaling = self._scaling(col, None, [])
                by_kind.setdefault((scaling.mass_g, scaling.is_apd, scaling.antenna), []).append(col)
        unnamed = by_kind.pop((None, False, ""), [])
        if unnamed:
            by_kind.setdefault(next(iter(by_kind)) if len(by_kind) == 1 else (None, False, ""), []).extend(unnamed)
        for columns in by_kind.values():
            measured = [col for col in columns if self.proposed[col] in _MEASURED]
            reported = [col for col in columns if self.proposed[col] in _REPORTED]
            scaling = self._scaling(next(iter(measured), None), next(iter(reported), None), self.found.powers)
            twin = next((s for s in self.found.scalings if s.is_like(scaling)), None)
            if (
                twin
                and reported
                and not measured
                and roles.TYPED not in self.found.at
                and not self.usage.is_share_of_reported(twin, *reported[:1])
            ):
                # A second result of a scan, such as an adjusted SAR. The higher counts.
                self.found.at[roles.TYPED] = reported[0]
                self.values.remove(reported[0])
            elif not twin and len(measured) <= 1 and len(reported) <= 1:
                self.found.scalings.append(scaling)
                self.values = [col for col in self.values if col not in columns]


def _is_telling(measured: Item, reported: Item) -> bool:
    """Equal numbers prove nothing, and numbers of one digit follow from almost anything."""
    return measured.seen != reported.seen and Printed.of(reported).significant_digits >= Standing.POSSIBLE


def habits(columns: Columns, row: Figures) -> Iterator[Figures]:
    """The row under each habit that a lab may have with its duty cycle and its drift, the usual one first."""
    has_choice = DUTY in columns.at and DUTY_FACTOR not in columns.at and row.amount(columns.at[DUTY]) != 100
    for drift in list(Drift) if row.item(columns.at.get(roles.DRIFT)) else [Drift.IGNORED]:
        for duty in (Duty.SCALED_UP, Duty.PART_OF_SIGNAL, Duty.USAGE) if has_choice else [Duty.SCALED_UP]:
            yield Figures(row.line, row.amounts, row.has_repeated_power, duty, drift, row.stated_factor)

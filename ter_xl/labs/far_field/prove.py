"""Settles what each column is: headings propose, and the way that most rows bear out decides."""

import math
from collections.abc import Callable

from ter_xl.labs.far_field import formulas, roles
from ter_xl.labs.far_field.bands import hold_limits_to_bands
from ter_xl.labs.far_field.inputs import Inputs
from ter_xl.labs.far_field.judge import Judge
from ter_xl.labs.far_field.model import FarFieldTable, Result
from ter_xl.labs.far_field.roles import DENSITY, EIRP, ERP, FIELD, FIGURE, GAIN, POWER, RATIO
from ter_xl.labs.far_field.totals import read_totals
from ter_xl.labs.far_field.ways import Column, Way, combine
from ter_xl.labs.finding.lab_file import LabFile
from ter_xl.labs.finding.lines import Line
from ter_xl.labs.finding.printed_limits import density_limit_w_m2
from ter_xl.labs.finding.units import IN_MM, IN_MW_CM2, POWER_UNITS, V_M
from ter_xl.labs.finding.vocabulary import says
from ter_xl.labs.model import DISTANCE, FREQUENCY, LABEL, LIMIT, SHOW, TOTAL, Stops, Unread, most
from ter_xl.names import key
from ter_xl.sheets.units import MW_CM2, W_M2

# A distance that is chosen, and not worked out, is a multiple of this.
_ROUND_DISTANCE = 5
_TWO_DIGITS = 10
_OCCUPATIONAL_SHARE = density_limit_w_m2(occupational=True) / density_limit_w_m2()


def prove(table: FarFieldTable, file: LabFile, sum_rows: list[tuple[int, Line]]) -> None:
    """Gives each column its role, and the table its results. `sum_rows` has each with the number of rows above it."""
    prover = _Prover(table, Inputs(table, file))
    prover.run()
    hold_limits_to_bands(prover.inputs)
    read_totals(table, prover.inputs, sum_rows)
    prover.close()


class _Prover:
    def __init__(self, table: FarFieldTable, inputs: Inputs) -> None:
        self.table, self.inputs = table, inputs

    def run(self) -> None:
        table, inputs = self.table, self.inputs
        for column in table.having(roles.HIGHEST_GAIN)[: not inputs.may_be(GAIN)]:
            column.roles = (GAIN,)
        for column in table.having(roles.REACH, DISTANCE):
            # "Safe distance: 20 cm" is what the table is worked out for, and "Distance: 51.4 cm" may be its result.
            is_round = all(figure.number % _ROUND_DISTANCE == 0 for figure in column.figures if figure)
            if is_round == (column.role == roles.REACH) and column.col not in table.block.choice.roles:
                has_no_other_result = not any(inputs.may_be(role) for role in (*roles.EXPOSURES, RATIO))
                bounds = [other for other in table.having(LIMIT) if other.unit in IN_MW_CM2]
                if not is_round and bounds and has_no_other_result:
                    column.roles = (roles.REACH,)
                else:
                    column.roles, column.is_named = (DISTANCE, roles.REACH), not is_round
        for limit in table.having(LIMIT):
            # Beside a limit, the one other column in its unit is what the limit is for.
            alike = [column for column in table.columns if column.unit == limit.unit and column.role != LIMIT]
            if len(alike) == 1 and not alike[0].role and limit.unit in (*IN_MW_CM2, V_M):
                alike[0].roles, alike[0].is_named = alike[0].roles[:1], True
        for column in [column for column in table.columns if GAIN in column.roles]:
            self._settle(column, GAIN, formulas.gain_ways(inputs, column), self._is_twin(column, GAIN))
        for column in inputs.powers()[::-1]:
            self._settle_power(column)
        for role, formula in formulas.FORMULAS.items():
            for column in [column for column in table.columns if role in column.roles]:
                self._settle_result(column, role, formula)
            if role == LIMIT:
                self._settle_figure()

    def _is_twin(self, column: Column, *wanted: str) -> bool:
        """Whether the column before it is the same quantity in another unit."""
        index = self.table.columns.index(column)
        before = self.table.columns[index - 1]
        if not index or before.role not in wanted or before.role != column.role or before.unit == column.unit:
            return False
        own, other = (key(c.heading.casefold().replace(c.unit.casefold(), "")).strip("()[]") for c in (column, before))
        return bool(before.unit and column.unit) and (own == other or before.col == column.col or column.role == GAIN)

    def _settle_power(self, column: Column) -> None:
        ways = formulas.power_ways(self.inputs, column)
        is_input = says(column.heading, "own_reading") or any(f and f.has_tolerance for f in column.figures)
        follows_gain = column.role in (EIRP, ERP) and not is_input
        is_firm = self._is_twin(column, *roles.POWERS) or follows_gain
        if proof := self._settle(column, column.role or POWER, ways, is_firm):
            column.roles = (str(proof.rule[0]),)

    def _settle_result(self, column: Column, role: str, formula: Callable[[Inputs, Column], list[Way]]) -> None:
        """A column with no unit takes the one under which it follows."""
        own_unit = column.unit
        is_firm = column.is_named and column.role == role
        if role in (roles.MARGIN, roles.HIGHEST_GAIN):
            # Labs also take the least of several rules, such as a band's own limit of ERP.
            is_firm = (
                is_firm
                and sum(other.unit in POWER_UNITS and says(other.heading, "limit") for other in self.table.columns) == 0
            )
        if role == LIMIT and own_unit in POWER_UNITS and not says(column.heading, "threshold"):
            # It may be a limit on power from the radio's own rules.
            is_firm = is_firm and not self.table.having(DENSITY, FIELD, roles.REACH)
        for unit in [own_unit] if own_unit else self._units_for(column, role):
            column.unit = unit
            if self._settle(column, role, formula(self.inputs, column), False):
                return
        column.unit = own_unit or self._units_for(column, role)[0]
        if is_firm and (own_unit or role != DENSITY):
            self._settle(column, role, formula(self.inputs, column), True)
        elif not column.role:
            column.unit = own_unit

    def _settle_figure(self) -> None:
        """A table at a few mm with no other result has its exclusion figure under "Result" or "Threshold"."""
        inputs = self.inputs
        is_near = any(column.unit == "mm" for column in inputs.may_be(DISTANCE)) or not inputs.may_be(GAIN)
        named = [column for column in inputs.may_be(FIGURE) if column.is_named]
        if is_near and named and not self.table.having(*roles.EXPOSURES):
            self._settle(named[0], FIGURE, formulas.figure_ways(inputs, named[0]), True)

    def _units_for(self, column: Column, role: str) -> list[str]:
        if role == LIMIT:
            # That of the result before it.
            before = [c for c in self.table.having(*roles.EXPOSURES, RATIO) if c.col < column.col][::-1]
            units = [c.unit for c in before or self.table.having(*roles.EXPOSURES)]
            return list(dict.fromkeys([*units, ""] if units else ["", "mW", MW_CM2]))
        return {DENSITY: [MW_CM2, W_M2], FIELD: [V_M], roles.MARGIN: ["dB"]}.get(role, [""])

    def _settle(self, column: Column, role: str, ways: list[Way], is_firm: bool) -> Way | None:
        """The way that the column follows. With `is_firm` it is a result even if few of its rows do, or none."""
        judge = Judge(column)
        ways = [way for way in ways if any(way.rows)]
        cells = [item for item in judge.cells if judge.miss(item, ways) is not None]
        # Many frequencies have one limit, so a guess at them must give every row.
        least = len(cells) if role == LIMIT else len(cells) / 2
        scores = [judge.score(way) for way in ways]
        scores = [
            (0, 0) if way.is_assumed and score[0] < least else score for way, score in zip(ways, scores, strict=True)
        ]
        best = max(scores, default=(0, 0))
        # An open column must be rounded properly, so that it does not pass for a result by chance.
        is_proved = most(
            best[0] if column.role == role and role not in (*roles.POWERS, GAIN) else best[1], len(cells)
        ) and _has_digits(judge)
        # A power in another unit that comes out to its last digit in half of the rows is no chance.
        is_proved = is_proved or (role in roles.POWERS and column.is_named and 0 < len(cells) <= 2 * best[1])
        if is_proved or (is_firm and best[0]):
            pairs = sorted(zip(scores, ways, strict=True), key=lambda pair: pair[0], reverse=True)
            proven = [way for score, way in pairs if score[0] == best[0] or most(score[0], len(cells))]
        elif is_firm and not self._has_unknown_inputs(column):
            proven = [way for way in ways if not way.is_assumed]
            if role == LIMIT and column.unit in POWER_UNITS:
                # Of the rules that give a threshold, the nearest is most likely meant.
                proven.sort(key=lambda way: sum(judge.miss(item, [way]) or math.inf for item in cells))
            proven = proven[:1]
        else:
            proven = []
        if not proven:
            return None
        column.roles, column.proof = (role,), proven[0]
        self._adopt(proven[0])
        for item in judge.cells:
            # A row that lacks an input may be worked out from others.
            result = judge.result(item, proven)
            if not result and (other := judge.result(item, ways)) and other.agrees:
                result = other
            if result:
                self.table.results.append(result if result.agrees else self._with_cause(result, judge, role, proven[0]))
            elif role in (*roles.EXPOSURES, RATIO) and judge.cells[item][0].number:
                self.table.unread.append(Unread(item.source, "This result has no inputs in its row.", Stops.CHECK))
        return proven[0]

    def _has_unknown_inputs(self, result: Column) -> bool:
        open_columns = [c for c in self.table.columns if not c.role and c.col < result.col and not c.is_named]
        return any(c.unit in ("", "dB", "%") and any(f and f.decimals for f in c.figures) for c in open_columns)

    @staticmethod
    def _adopt(way: Way) -> None:
        """The open columns that a proven way is made of have the roles that it gives them."""
        for role, part in way.parts.items():
            if part.column and not part.column.role:
                part.column.roles = (role,)

    @staticmethod
    def _with_cause(result: Result, judge: Judge, role: str, way: Way) -> Result:
        row = judge.cells[result.item][1][0]

        def gives(factor: float) -> bool:
            off = judge.miss(result.item, [combine(lambda number: number * factor, way)])
            return off is not None and off <= 0.5

        gain, mhz = (way.parts[part].number(row) if part in way.parts else None for part in (GAIN, FREQUENCY))
        causes = {
            f"The printed limit is not that of the general population at {mhz or 0:g} MHz.": role == LIMIT
            and bool(mhz)
            and way.rule[2:] == (False,)
            and gives(_OCCUPATIONAL_SHARE),
            f"The printed limit is not that at {mhz or 0:g} MHz.": role == LIMIT and bool(mhz),
            "It is off by a factor of 10.": gives(10) or gives(0.1),
            "The antenna gain is left out.": bool(gain) and gives(1 / (gain or 1)),
            "The gain in dBi is used as a plain factor.": bool(gain)
            and gives(10 * math.log10(gain or 1) / (gain or 1)),
        }
        return result._replace(cause=next((cause for cause, holds in causes.items() if holds), ""))

    def close(self) -> None:
        """What is still open is an input by its unit, or is listed."""
        table = self.table
        has_power = bool(self.inputs.powers())
        for column in table.columns:
            heading = (table.block.headings(column.col) or table.block.below(column.col))[-1]
            if not column.role and column.unit in (*IN_MM, *POWER_UNITS, "dBi", "dBd"):
                column.roles = column.roles[:1]
                # Of two powers that nothing names, one may be a threshold.
                is_doubtful = column.unit in POWER_UNITS and column in self.inputs.powers()[:1] and not column.is_named
                if not is_doubtful or table.having(*roles.EXPOSURES):
                    continue
            elif column.role == LIMIT and column.unit in POWER_UNITS and not column.proof:
                if table.having(DENSITY, FIELD, roles.REACH):
                    column.roles = (LABEL,)
                    continue
            elif column.role == TOTAL or column.proof or not self._looks_worked_out(column, has_power):
                continue
            reason = f'The column "{column.heading}" was not recomputed: an input is lacking, or not known. {SHOW}'
            table.unread.append(Unread(heading.source, reason, Stops.CHECK if column.role else Stops.BOTH))

    @staticmethod
    def _looks_worked_out(column: Column, has_power: bool) -> bool:
        if column.role:
            return column.role in (RATIO, roles.REACH, roles.MARGIN) or (column.role in roles.EXPOSURES and has_power)
        has_decimals = any(figure and figure.decimals and figure.number for figure in column.figures)
        return column.unit in (*IN_MW_CM2, V_M) or has_decimals


def _has_digits(judge: Judge) -> bool:
    """A column of zeros or single digits follows from almost anything, which only its heading can outweigh."""
    figures = [figure for figure, _ in judge.cells.values()]
    is_limit = LIMIT in judge.column.roles and any(figure.number for figure in figures)
    return bool(judge.column.role) or is_limit or any(abs(f.number) * 10**f.decimals >= _TWO_DIGITS for f in figures)

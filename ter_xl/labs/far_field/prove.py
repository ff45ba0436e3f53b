"""Settles what each column is and how it is worked out, from left to right as a lab does."""

import math
from collections.abc import Iterable

from ter_xl.labs.far_field import formulas, roles
from ter_xl.labs.far_field.bands import hold_limits_to_bands
from ter_xl.labs.far_field.columns import Column, column_of
from ter_xl.labs.far_field.inputs import Inputs
from ter_xl.labs.far_field.model import FarFieldTable
from ter_xl.labs.far_field.powers import power_columns
from ter_xl.labs.far_field.roles import DENSITY, EIRP, ERP, FIELD, FIGURE, GAIN, POWER, RATIO, REACH
from ter_xl.labs.far_field.totals import read_totals
from ter_xl.labs.finding.lab_file import LabFile
from ter_xl.labs.finding.lines import Line
from ter_xl.labs.finding.vocabulary import says
from ter_xl.labs.model import DISTANCE, FREQUENCY, LABEL, LIMIT, SHOW, TOTAL
from ter_xl.labs.prover.columns import Formula, Result, Standing, decide, results_of
from ter_xl.labs.prover.comparison import follows
from ter_xl.labs.prover.ledger import Unread
from ter_xl.names import key
from ter_xl.sheets.units import MW_CM2, V_M, W_M2

# A distance that is chosen, and not worked out, is a multiple of this.
_ROUND_DISTANCE = 5
# The units that a result may be in where its heading names none.
_UNITS = {DENSITY: [MW_CM2, W_M2], FIELD: [V_M], roles.MARGIN: ["dB"]}


def prove(table: FarFieldTable, file: LabFile, sum_rows: list[tuple[int, Line]]) -> None:
    """Gives each column its role, and the table its results. `sum_rows` has each with the number of rows above it."""
    inputs = Inputs(table, file)
    _weigh_headings(inputs)
    for column in inputs.may_be(GAIN):
        _settle(inputs, column, GAIN, formulas.gain(inputs, column), is_named=column.role == GAIN)
    for column in power_columns(inputs)[::-1]:
        _settle_power(inputs, column)
    for role in formulas.RESULTS:
        for column in [column for column in table.columns if role in column.roles]:
            _settle_result(inputs, column, role)
        if role == LIMIT:
            _settle_figure(inputs)
    hold_limits_to_bands(inputs)
    read_totals(table, inputs, sum_rows)
    _close(inputs)


def _weigh_headings(inputs: Inputs) -> None:
    """Corrects what a heading proposes, where that depends on the other columns."""
    table = inputs.table
    if not inputs.may_be(GAIN):
        for column in table.having(roles.HIGHEST_GAIN)[:1]:
            column.roles = (GAIN,)
    _weigh_distances(inputs)
    for limit in (column for column in table.having(LIMIT) if column.quantity in ("density", "field")):
        # Beside a limit, the one other column in its unit is what the limit is for.
        alike = [column for column in table.columns if column.unit == limit.unit and column.role != LIMIT]
        if len(alike) == 1 and not alike[0].role:
            alike[0].roles, alike[0].is_named = alike[0].roles[:1], True


def _weigh_distances(inputs: Inputs) -> None:
    """Tells a chosen distance from one that is worked out, where its numbers speak against its heading.

    "Safe distance: 20 cm" is what the table is worked out for, and "Distance: 51.4 cm" may be its result.
    """
    table = inputs.table
    has_other_result = any(inputs.may_be(role) for role in (*roles.EXPOSURES, RATIO))
    has_limit = any(column.quantity == "density" for column in table.having(LIMIT))
    # Where a result is headed "at 20 cm", a distance that is named as worked out is no input, however round it is.
    states_distance = any(says(column.heading, "at_distance") for column in table.columns)
    for column in table.having(REACH, DISTANCE):
        if column.col in table.raw.choice.roles:
            continue
        if column.role == REACH:
            if _is_round(column, _ROUND_DISTANCE) and not states_distance:
                column.roles, column.is_named = (DISTANCE, REACH), False
        elif _is_round(column, _ROUND_DISTANCE):
            continue
        elif has_limit and not has_other_result:
            column.roles = (REACH,)
        else:
            column.roles, column.is_named = (DISTANCE, REACH), True


def _is_round(column: Column, step: float) -> bool:
    return all(figure.number % step == 0 for figure in column.figures if figure)


def _settle_power(inputs: Inputs, column: Column) -> None:
    is_named = _is_worked_out(inputs, column)
    if formula := _settle(inputs, column, column.role or POWER, formulas.power(inputs, column), is_named):
        column.roles = (str(formula.rule),)


def _is_worked_out(inputs: Inputs, column: Column) -> bool:
    """Whether the headings make a result of a power, so that it differs if it does not follow."""
    if column.has_tolerances:
        return False
    if says(column.heading, "outcome") or (column.role in (EIRP, ERP) and not says(column.heading, "own_reading")):
        return True
    earlier = power_columns(inputs, column)
    return bool(earlier) and _repeats_power(column, earlier[0])


def _repeats_power(column: Column, before: Column) -> bool:
    """Whether a column gives the power before it again: with its tolerance added, or in another unit."""
    if not column.unit or (before.role or POWER) != (column.role or POWER):
        return False
    if before.has_tolerances and column.unit in (before.unit, "dBm"):
        # The 14 after "13 ± 1". A measured power is not so round.
        return _is_round(column, 0.5) or says(column.heading, "tune_up")
    if before.unit in ("", column.unit):
        return False
    has_same_name = _bare_heading(column) == _bare_heading(before)
    return has_same_name or (column.is_named and not says(column.heading, "own_reading"))


def _bare_heading(column: Column) -> str:
    return key(column.heading.casefold().replace(column.unit.casefold(), "")).strip("()[]")


def _settle_result(inputs: Inputs, column: Column, role: str) -> None:
    """Tries a column as a result of this role. One with no unit takes the unit under which it follows."""
    own_unit = column.unit
    units = [own_unit] if own_unit else _units_for(inputs.table, column, role)
    if len(units) > 1:
        for unit in units:
            column.unit = unit
            if _settle(inputs, column, role, formulas.RESULTS[role](inputs, column), is_named=False):
                return
    column.unit = units[0]
    is_named = _is_named_result(inputs.table, column, role) and bool(own_unit or role != DENSITY)
    if not _settle(inputs, column, role, formulas.RESULTS[role](inputs, column), is_named) and not column.role:
        column.unit = own_unit


def _is_named_result(table: FarFieldTable, column: Column, role: str) -> bool:
    """Whether its heading makes a column a result of this role, so that it must follow.

    A radio's own rules limit its power too. That limit follows from nothing here, and may cap its gain.
    """
    if role in (roles.MARGIN, roles.HIGHEST_GAIN):
        if any(other.quantity == "power" and says(other.heading, "limit") for other in table.columns):
            return False
    elif role == LIMIT and column.quantity == "power" and not says(column.heading, "threshold"):
        return column.role == role and not table.having(DENSITY, FIELD, REACH)
    return column.is_named and column.role == role


def _units_for(table: FarFieldTable, column: Column, role: str) -> list[str]:
    """The units to try for a column that names none. A limit is in the unit of the result before it."""
    if role != LIMIT:
        return _UNITS.get(role, [""])
    before = [other for other in table.having(*roles.EXPOSURES, RATIO) if other.col < column.col][::-1]
    units = [other.unit for other in before or table.having(*roles.EXPOSURES)]
    return list(dict.fromkeys([*units, ""] if units else ["", "mW", MW_CM2]))


def _settle_figure(inputs: Inputs) -> None:
    """Takes "Result" or "Threshold" for the exclusion figure, in a table at a few mm with no other result."""
    is_near = any(column.unit == "mm" for column in inputs.may_be(DISTANCE)) or not inputs.may_be(GAIN)
    named = [column for column in inputs.may_be(FIGURE) if column.is_named]
    if is_near and named and not inputs.table.having(*roles.EXPOSURES):
        _settle(inputs, named[0], FIGURE, formulas.figure(inputs, named[0]), is_named=True)
        for column in inputs.may_be(LIMIT):
            _settle_result(inputs, column, LIMIT)


def _settle(inputs: Inputs, column: Column, role: str, offered: Iterable[Formula], is_named: bool) -> Formula | None:
    """Gives the column its formula and its results, if it follows one or its heading says that it must."""
    cells, offered = column.printed(), list(offered)
    if role == LIMIT:
        # Many frequencies have one limit, so a guess at them must give every row.
        offered = [one for one in offered if one.standing is not Standing.GUESSED or _gives_all(column, one)]
    formula = decide(cells, offered, is_named, may_be_cut=True)
    if formula is None:
        return None
    results = results_of(cells, formula, may_be_cut=True)
    if all(result.differs for result in results.values()) and _has_unknown_inputs(inputs.table, column):
        return None
    column.roles, column.formula = (role,), formula
    column.results = {printed: _with_cause(result, column, formula) for printed, result in results.items()}
    # A row that lacks an input of that formula may follow from others.
    lacking = [printed if printed not in results else None for printed in cells]
    if any(lacking) and (other := decide(lacking, offered, is_named=False)):
        column.results |= results_of(lacking, other, may_be_cut=True)
    for part_role, part in formula.parts.items():
        if (origin := column_of(part)) and not origin.role:
            origin.roles = (part_role,)
    return formula


def _gives_all(column: Column, formula: Formula) -> bool:
    return not any(result.differs for result in results_of(column.printed(), formula, may_be_cut=True).values())


def _has_unknown_inputs(table: FarFieldTable, result: Column) -> bool:
    """Whether a column before it that no word names may be one more factor."""
    unnamed = [
        column for column in table.columns if not column.role and not column.is_named and column.col < result.col
    ]
    return any(c.unit in ("", "dB", "%") and any(f and f.decimals for f in c.figures) for c in unnamed)


def _with_cause(result: Result, column: Column, formula: Formula) -> Result:
    if not result.differs:
        return result
    row = column.printed().index(result.printed)
    gain, mhz = (formula.parts[part].value(row) if part in formula.parts else None for part in (GAIN, FREQUENCY))
    if column.role == LIMIT and mhz:
        return result._replace(cause=f"The printed limit is not the one for {mhz:g} MHz.")
    factors = [(10.0, "It is off by a factor of 10."), (0.1, "It is off by a factor of 10.")]
    if gain and gain > 1:
        factors += [(1 / gain, "The antenna gain is left out.")]
        factors += [(10 * math.log10(gain) / gain, "The gain in dBi is used as a plain factor.")]
    causes = (cause for factor, cause in factors if follows(result.printed, result.amount.times(factor)))
    return result._replace(cause=next(causes, ""))


def _close(inputs: Inputs) -> None:
    """Makes an input of each column that is still open, by its unit. One that may hold results is named as unread."""
    table = inputs.table
    for column in table.having(LIMIT):
        if column.quantity == "power" and not column.formula and table.having(DENSITY, FIELD, REACH):
            column.roles = (LABEL,)
    for column in table.columns:
        if column.role:
            continue
        if column.quantity in ("length", "power", "gain"):
            column.roles = column.roles[:1]
            is_doubtful = _may_be_threshold(inputs, column)
        else:
            is_doubtful = _may_be_exposure(column)
        if is_doubtful and column.role != TOTAL:
            heading = (table.raw.headings(column.col) or table.raw.below(column.col))[-1]
            reason = f'The column "{column.heading}" was not recomputed: an input is lacking, or not known. {SHOW}'
            table.unread.append(Unread(heading.source, reason))


def _may_be_threshold(inputs: Inputs, column: Column) -> bool:
    """Whether it is the last power of a table with no result, and no word names it."""
    is_last = column in power_columns(inputs)[:1]
    return is_last and not column.is_named and not inputs.table.having(*roles.EXPOSURES, LIMIT)


def _may_be_exposure(column: Column) -> bool:
    has_decimals = any(figure and figure.decimals and figure.number for figure in column.figures)
    return has_decimals or column.quantity in ("density", "field")

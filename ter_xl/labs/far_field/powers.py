"""The power that a formula starts from, with the tolerance, cable loss and duty cycle that the table applies to it."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, product
from operator import mul

from ter_xl.labs.far_field import roles
from ter_xl.labs.far_field.columns import Column, column_of
from ter_xl.labs.far_field.inputs import Inputs
from ter_xl.labs.far_field.roles import DUTY, EIRP, ERP, GAIN, LOSS, POWER, TOLERANCE
from ter_xl.labs.finding.vocabulary import says
from ter_xl.labs.prover.amounts import Amount, exact
from ter_xl.labs.prover.columns import Formula, Standing, apply, constant
from ter_xl.labs.prover.comparison import Printed
from ter_xl.names import plain
from ter_xl.rules import far_field
from ter_xl.rules.scaling import from_db
from ter_xl.sheets.figures import read_fraction

# Labs take 2.15 dB as a factor of 1.64.
DIPOLE_SLACK = 0.001
# The shares of the time that 1 to 4 GSM slots are on: in eighths, with the idle frame, and as labs round them in dB.
_SLOT_SHARES = (
    tuple(slots / 8 for slots in range(1, 5)),
    tuple(slots / 8.3 for slots in range(1, 5)),
    tuple(map(from_db, (-9, -6, -4.25, -3))),
)
_SLOTS = re.compile(r"(?<![\d.])([1-4]) ?-?(?:tx|up|ul|t?s\b|(?:time ?)?slot)|slots? ?([1-4])(?!\d)")
_NAMES = {POWER: "power", EIRP: "EIRP", ERP: "ERP"}


def power_columns(inputs: Inputs, result: Column | None = None) -> list[Column]:
    """The columns of power, the nearest before the result first, since a table works from left to right."""
    every = inputs.table.columns
    found = [column for column in every if set(column.roles) & set(roles.POWERS) and column is not result]
    before = [column for column in found if result is None or every.index(column) < every.index(result)]
    is_power = result is not None and bool(set(result.roles) & set(roles.POWERS))
    return [*before[::-1], *(column for column in found if column not in before and not is_power)]


def powers(inputs: Inputs, result: Column) -> Iterator[tuple[Column, Formula]]:
    """Each power that a result may start from, with its column. The nearest is plain, and so is a tune-up limit."""
    for index, column in enumerate(power_columns(inputs, result)):
        is_plain = not index or says(column.heading, "tune_up")
        for formula in _modified(inputs, column):
            yield column, formula if is_plain else formula.at_best(Standing.POSSIBLE)


def eirps(inputs: Inputs, result: Column) -> Iterator[Formula]:
    gains = inputs.gains(result)
    has_gain_column = any(column.role or column.quantity == "gain" for column in inputs.may_be(GAIN, result))
    for column, power in powers(inputs, result):
        if column.role == EIRP:
            yield power
        elif column.role == ERP:
            yield apply(
                "{} + 2.15 dB", lambda mw: far_field.eirp_mw(mw, far_field.DIPOLE_GAIN_DBI), power, slack=DIPOLE_SLACK
            )
            yield power.at_best(Standing.GUESSED)
        else:
            yield from (apply("{} × {}", mul, power, gain) for gain in gains)
            if not has_gain_column:
                yield power.at_best(Standing.GUESSED)


def erp_of(eirp: Formula) -> Formula:
    return apply("{} − 2.15 dB", far_field.erp_mw, eirp, slack=DIPOLE_SLACK)


def any_powers(inputs: Inputs, result: Column) -> Iterator[Formula]:
    """The powers that an exclusion may be worked out from: as printed, or radiated as some labs take it."""
    yield from (formula for _, formula in powers(inputs, result))
    radiated = [formula.at_best(Standing.POSSIBLE) for formula in eirps(inputs, result) if GAIN in formula.parts]
    yield from radiated
    yield from map(erp_of, radiated)


def held_by(column: Column) -> set[str]:
    """The roles of the inputs that a column of power already includes."""
    own = {TOLERANCE} if column.has_tolerances else set()
    origin = column_of(column.formula.parts.get(POWER)) if column.formula else None
    return own | set(column.formula.parts if column.formula else ()) | (held_by(origin) if origin else set())


def _modified(inputs: Inputs, column: Column) -> Iterator[Formula]:
    """The power with all that the table prints for it, and then less what the lab may have left aside."""
    name = _NAMES.get(column.role, "power")
    if column.quantity == "power":
        bases = [column.as_input(name)]
    elif column.has_tolerances:
        bases = [column.as_input(name, "dBm")]
    else:
        bases = [column.as_input(name, "dBm"), column.as_input(name, "mW").at_best(Standing.POSSIBLE)]
    held = held_by(column)
    every = {TOLERANCE: _tolerances(inputs, column), LOSS: _losses(inputs), DUTY: _duties(inputs)}
    choices = [factors for role, factors in every.items() if role not in held]
    for base, *factors in product(bases, *choices):
        formula = base.as_part(POWER)
        for factor in factors:
            formula = apply("{} × {}", mul, formula, factor) if factor.words else formula.at_best(factor.standing)
        yield formula


def _or_none(factors: list[Formula], inputs: Inputs) -> list[Formula]:
    """The factors and the choice of none. To leave out one that a heading names is only possible, and not plain."""
    none = constant("", 1.0, inputs.count)
    if any(factor.standing is Standing.PLAIN for factor in factors):
        return [*factors, none.at_best(Standing.POSSIBLE)]
    return [none, *factors]


def _tolerances(inputs: Inputs, power: Column) -> list[Formula]:
    """The tolerances to try. A printed one may be left aside only where the power may hold it already."""
    found = [_in_db(c, "tolerance").as_part(TOLERANCE) for c in inputs.may_be(TOLERANCE) if c.role or c.unit == "dB"]
    may_hold = len(power_columns(inputs)) > 1 or says(power.heading, "includes_tolerance")
    return found if inputs.table.having(TOLERANCE) and not may_hold else _or_none(found, inputs)


def _losses(inputs: Inputs) -> list[Formula]:
    """The cable losses to try. A loss lowers the power, whichever sign it is printed with."""
    printed = (_in_db(column, "cable loss") for column in inputs.may_be(LOSS))
    losses = [replace(apply("{}", lambda loss: min(loss, 1 / loss), one), column=one.column) for one in printed]
    return _or_none([loss.as_part(LOSS) for loss in losses], inputs)


def _in_db(column: Column, name: str) -> Formula:
    formula = column.as_input(name, "dB").at_best(Standing.PLAIN if column.role else Standing.GUESSED)
    return replace(formula, rows=[amount or exact(1.0) for amount in formula.rows])


def _duties(inputs: Inputs) -> list[Formula]:
    found = list(
        chain.from_iterable(_duties_in(column) for column in inputs.may_be(DUTY) if column.role or column.unit)
    )
    if not found:
        stated = (constant(f"{share:.1%}", share, inputs.count) for share in inputs.file.stated_duties[:3])
        found = [formula.at_best(Standing.POSSIBLE) for formula in (*stated, *_slots(inputs))]
    return _or_none([formula.as_part(DUTY) for formula in found], inputs)


def _duties_in(column: Column) -> Iterator[Formula]:
    """The column as duty cycles, which may be typed as 50, 0.5, 1:2 or -3 dB."""
    if column.unit == "dB":
        units = ["dB"]
    elif any(figure and figure.number > 1 for figure in column.figures):
        units = ["%"]
    else:
        # A small number under "%" may be a share all the same.
        units = list(dict.fromkeys((column.unit, "")))
    for unit in units:
        standing = Standing.PLAIN if unit == units[0] else Standing.POSSIBLE
        yield Formula("duty cycle", _shares(column, unit), standing if column.role else Standing.GUESSED, column=column)


def _shares(column: Column, unit: str) -> list[Amount]:
    """Each row's share of the time. A blank repeats the row above."""
    rows: list[Amount] = []
    for item, figure in zip(column.items, column.figures, strict=True):
        if item is None:
            rows.append(rows[-1] if rows else exact(1.0))
        elif share := read_fraction(item.text):
            rows.append(exact(share, item.source))
        elif figure:
            is_in_db = unit == "dB" or figure.number < 0
            own = figure._replace(number=-abs(figure.number), unit="dB") if is_in_db else figure
            rows.append(Printed.of_figure(own, item.source, unit).given)
        else:
            rows.append(exact(1.0))
    return rows


def _slots(inputs: Inputs) -> Iterator[Formula]:
    """GSM's share of the time, by which labs average it over its frame without printing it."""
    counts = [_slot_count(row.words) for row in inputs.table.rows]
    if any(counts):
        for shares in _SLOT_SHARES:
            rows = [exact(shares[count - 1]).widened(0.003) if count else exact(1.0) for count in counts]
            yield Formula("share of GSM's slots", rows)


def _slot_count(words: str) -> int:
    """The slots that a row of GSM names, or else one. Any other signal has none."""
    if not says(words, "slotted"):
        return 0
    named = _SLOTS.search(plain(words))
    return int(named[1] or named[2]) if named else 1

"""How each result is worked out. Every formula is one of rules/, on the table's own inputs.

Each function gives the formulas that a column may follow, the plainest first. The prover takes one of them.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice, product
from operator import truediv

from ter_xl.labs.far_field import limits, roles
from ter_xl.labs.far_field.columns import Column
from ter_xl.labs.far_field.inputs import Inputs
from ter_xl.labs.far_field.model import D01, MPE, Rule
from ter_xl.labs.far_field.powers import any_powers, eirps, erp_of, power_columns, powers
from ter_xl.labs.far_field.roles import DENSITY, EIRP, ERP, ESTIMATE, FIELD, FIGURE, GAIN, POWER, RATIO
from ter_xl.labs.finding.context import mass_in
from ter_xl.labs.finding.printed_limits import sar_limit_w_kg
from ter_xl.labs.finding.vocabulary import says
from ter_xl.labs.model import LIMIT
from ter_xl.labs.prover.amounts import exact
from ter_xl.labs.prover.columns import Formula, Standing, apply, constant
from ter_xl.rules import exemption, far_field
from ter_xl.rules.conditions import tissue
from ter_xl.rules.quantities import Quantity
from ter_xl.rules.rounding import half_up
from ter_xl.sheets.units import A_M, MICROTESLA, V_M

Formulas = Iterator[Formula]
POSSIBLE, GUESSED = Standing.POSSIBLE, Standing.GUESSED

# Labs take π as 3.14, the root of a frequency to three digits, and 95.23 dB from a field to EIRP as 95.2 or 95.3.
_PI_SLACK, _ROOT_SLACK, _FIELD_SLACK = 0.0006, 0.003, 0.02
_MEASURED_AT_MM = 3000.0
# What the electric field of a plane wave is divided by, to give the magnetic field or the flux density.
_PER_V_M = {V_M: 1.0, A_M: far_field.IMPEDANCE_OHM, MICROTESLA: far_field.IMPEDANCE_OHM / (0.4 * math.pi)}
_DENSITY = partial(apply, "{} / (4π × ({})²)", far_field.density_mw_cm2, slack=_PI_SLACK, rule=Rule(MPE))
_RATIO = partial(apply, "({}) / ({})", truediv)


def gain(inputs: Inputs, column: Column) -> Formulas:
    """The same gain in another unit."""
    before = inputs.table.columns[: inputs.table.columns.index(column)]
    for other in reversed(before):
        if GAIN in other.roles and other.unit not in ("", column.unit):
            yield other.as_input(f"the gain in {other.unit}")


def power(inputs: Inputs, column: Column) -> Formulas:
    """A power from those before it. The rule of each formula is the role that it makes of the column."""
    same = [
        replace(own, rule=origin.role or POWER)
        for origin, own in powers(inputs, column)
        if _is_step(origin, own, column)
    ]
    as_eirp = [replace(own, rule=EIRP) for own in _radiated(inputs, column)]
    as_erp = [replace(erp_of(own), rule=ERP) for own in (*as_eirp, *(one for one in same if one.rule == EIRP))]
    if column.role in (EIRP, ERP) and says(column.heading, "greater"):
        yield from _greater_of(inputs, column, as_erp if column.role == ERP else as_eirp)
    elif column.role in (EIRP, ERP):
        yield from (own for own in (*same, *as_eirp, *as_erp) if own.rule == column.role)
    elif says(column.heading, "outcome"):
        yield from (*as_eirp, *same, *(own.at_best(POSSIBLE) for own in as_erp))
    else:
        yield from same
        if not says(column.heading, "tune_up") and "conducted" not in column.heading.casefold():
            yield from (own.at_best(POSSIBLE) for own in (*as_eirp, *as_erp))
        yield from _of_chains(inputs, column)


def _greater_of(inputs: Inputs, column: Column, radiated: list[Formula]) -> Formulas:
    conducted = (own for origin, own in powers(inputs, column) if origin.role == POWER)
    for pair in product(radiated, conducted):
        yield apply("the greater of {} and {}", max, *pair)


def _is_step(origin: Column, formula: Formula, column: Column) -> bool:
    """Whether the formula changes the power. A measured power and its limit may be equal, yet neither is a result."""
    if origin.unit != column.unit or origin.has_tolerances or says(column.heading, "outcome"):
        return True
    return len(formula.parts) > 1 and any(part.value(0) != 1 for role, part in formula.parts.items() if role != POWER)


def _radiated(inputs: Inputs, column: Column) -> Formulas:
    """EIRP from a power and a gain, from ERP, or from the field that was measured at 3 m."""
    yield from (formula for formula in eirps(inputs, column) if GAIN in formula.parts or "2.15" in formula.words)
    for field in inputs.may_be(roles.MEASURED_FIELD):
        at_3_m = partial(far_field.eirp_from_field_mw, separation_mm=_MEASURED_AT_MM)
        yield apply("({} × 3 m)² / 30", at_3_m, field.as_input("field"), slack=_FIELD_SLACK)


def _of_chains(inputs: Inputs, column: Column) -> Formulas:
    """The total power of two, three or four antennas."""
    earlier = power_columns(inputs, column)
    chains = [other.as_input("power") for other in earlier if other.unit == earlier[0].unit][:4]
    for count in range(2, len(chains) + 1):
        total = apply("the sum of the antennas' powers", lambda *mw: sum(mw), *chains[:count], rule=POWER)
        yield total.at_best(GUESSED)


def density(inputs: Inputs, column: Column) -> Formulas:
    """S = EIRP / 4πR². Else from the field of a plane wave, or from the same density in another unit."""
    for distance, eirp in product(inputs.distances(column, far_field.NEAREST_MM), eirps(inputs, column)):
        yield _DENSITY(eirp, distance)
    for other in inputs.table.having(FIELD):
        if other.unit == V_M and other.col < column.col:
            yield apply("({})² / 377 Ω", far_field.plane_wave_mw_cm2, other.as_input("field"), slack=_PI_SLACK)
    for other in [other for other in inputs.table.having(DENSITY) if other.col < column.col][-1:]:
        if other.unit != column.unit:
            yield other.as_input(f"the density in {other.unit}")


def field(inputs: Inputs, column: Column) -> Formulas:
    """E = √(30 × EIRP) / R. Measured fields need not be a plane wave's, so H follows from E only as a guess."""
    ohms = constant("377 Ω", _PER_V_M.get(column.unit, 1.0), inputs.count)
    for distance, eirp in product(inputs.distances(column, far_field.NEAREST_MM), eirps(inputs, column)):
        electric = apply(
            "√(30 × {}) / {}", far_field.field_strength_v_m, eirp, distance, slack=_PI_SLACK, rule=Rule(MPE)
        )
        yield electric if column.unit == V_M else apply("{} / {}", truediv, electric, ohms)
    for other in inputs.table.having(FIELD):
        if other.unit == V_M != column.unit:
            yield apply("{} / {}", truediv, other.as_input("electric field"), ohms, slack=_PI_SLACK).at_best(GUESSED)


def _near_inputs(inputs: Inputs, column: Column) -> Iterator[tuple[Formula, Formula, Formula]]:
    """The power, frequency and distance of an exclusion. D01 takes the power in whole mW, and many labs do not."""
    distances = inputs.distances(column, exemption.NEAREST_MM)[:4]
    for distance, mhz, own in product(distances, inputs.frequencies(is_upper_first=True), any_powers(inputs, column)):
        yield own, mhz, distance
        yield apply("{} in whole mW", lambda mw: half_up(mw, 0), own), mhz, distance
        yield apply("{} rounded up to whole mW", math.ceil, own).at_best(POSSIBLE), mhz, distance


def figure(inputs: Inputs, column: Column) -> Formulas:
    """D01's (P / d) × √f. Beyond 50 mm, labs put the threshold in the same column."""

    def figure_or_threshold(mw: float, mhz: float, mm: float) -> float | None:
        is_near = exemption.d01_by_figure(mhz, mm)
        return exemption.d01_figure(mw, mhz, mm) if is_near else exemption.d01_threshold_mw(mhz, mm, 1)

    def at_unrounded_distance(mw: float, mhz: float, mm: float) -> float:
        return exemption.d01_figure(mw, mhz, mm) * exemption.d01_separation_mm(mm) / max(mm, exemption.NEAREST_MM)

    for found in _near_inputs(inputs, column):
        are_all_plain = all(not amount or (amount.value <= 50 and amount.value % 1 == 0) for amount in found[2].rows)
        for formula in [exemption.d01_figure] if are_all_plain else [figure_or_threshold, at_unrounded_distance]:
            yield apply("({0} / {2}) × √{1}", formula, *found, slack=_ROOT_SLACK, rule=Rule(D01))


def estimate(inputs: Inputs, column: Column) -> Formulas:
    """D01's figure over 7.5 for 1 g, or over 18.75 for 10 g. A table may have rows of each mass."""

    def estimate_w_kg(mw: float, mhz: float, mm: float, mass_g: float) -> float:
        if exemption.d01_by_figure(mhz, mm):
            return exemption.d01_figure(mw, mhz, mm) / exemption.D01_DIVISOR[int(mass_g)]
        return exemption.D01_FAR_SAR_W_KG[int(mass_g)]

    for mass, found in product(_masses(inputs, column), islice(_near_inputs(inputs, column), 60)):
        yield apply("({0} / {2}) × √{1} / {3}", estimate_w_kg, *found, mass, slack=_ROOT_SLACK, rule=Rule(D01))


def _masses(inputs: Inputs, column: Column) -> list[Formula]:
    named_g = mass_in([column.heading])
    by_row = [mass_in([row.words]) or named_g or tissue(row.where.condition).mass_g for row in inputs.table.rows]
    fixed = (constant(f"{exemption.D01_DIVISOR[g]}", g, inputs.count).at_best(POSSIBLE) for g in (1, 10))
    return [Formula("7.5, or 18.75 over 10 g", [exact(mass_g) for mass_g in by_row]), *fixed]


def ratio(inputs: Inputs, column: Column) -> Formulas:
    """An exposure over its limit, or a power over its threshold. The nearest columns are the plain ones."""
    table = inputs.table
    if not table.having(*roles.EXPOSURES):
        yield from _ratios_to_threshold(inputs, column)
    densities = _printed(table.having(DENSITY), column, "density")
    if not table.having(DENSITY, FIELD, FIGURE):
        densities = list(islice(density(inputs, column), 20))
    yield from (_RATIO(*pair) for pair in product(densities, _limits(inputs, column, Quantity.FAR_FIELD)))
    fields = _printed([other for other in table.having(FIELD) if other.unit == V_M], column, "field")
    for pair in product(fields, _limits(inputs, column, Quantity.FIELD_STRENGTH)):
        yield _RATIO(*pair)
        yield apply("({})²", lambda share: share**2, _RATIO(*pair))
    for role, by_mass in ((FIGURE, exemption.D01_LIMIT), (ESTIMATE, {g: sar_limit_w_kg(g) for g in (1, 10)})):
        for own, (mass_g, limit) in product(_printed(table.having(role), column, role.lower()), by_mass.items()):
            yield _RATIO(own, constant(f"{limit:g}", limit, inputs.count)).at_best(
                POSSIBLE if mass_g > 1 else own.standing
            )
    if table.having(*roles.EXPOSURES):
        yield from (formula.at_best(POSSIBLE) for formula in _ratios_to_threshold(inputs, column))


def _ratios_to_threshold(inputs: Inputs, column: Column) -> Formulas:
    """A power over its threshold. The greater of the conducted power and the ERP counts."""
    thresholds = _printed([c for c in inputs.table.having(LIMIT) if c.quantity == "power"], column, "threshold")
    printed = [own for _, own in powers(inputs, column)]
    greater = [apply("the greater of {} and {}", max, printed[0], other) for other in printed[1:]]
    for pair in product([*any_powers(inputs, column), *greater], thresholds):
        yield _RATIO(*pair)
        for mhz in inputs.frequencies()[:1]:
            if any(amount and amount.value < exemption.D01_LOW_MHZ for amount in mhz.rows):
                yield apply("{}, or 0 below 100 MHz", _zero_below_100_mhz, _RATIO(*pair), mhz)


def _zero_below_100_mhz(share: float, mhz: float) -> float:
    """What an exempt transmitter adds to a sum: its share of the threshold, or nothing below 100 MHz."""
    return share if mhz >= exemption.D01_LOW_MHZ else 0.0


def _printed(columns: list[Column], result: Column, name: str) -> list[Formula]:
    """These columns as inputs. The nearest before the result is the plain one."""
    columns = sorted(columns, key=lambda column: (column.col > result.col, abs(column.col - result.col)))
    found = [column.as_input(name, repeated=column.role == LIMIT) for column in columns]
    return [*found[:1], *(formula.at_best(POSSIBLE) for formula in found[1:])]


def _limits(inputs: Inputs, column: Column, quantity: Quantity) -> list[Formula]:
    """The limits as the table prints them, or else by its frequencies."""
    own = "density" if quantity is Quantity.FAR_FIELD else "field"
    printed = _printed([other for other in inputs.table.having(LIMIT) if other.quantity == own], column, "limit")
    above_1500_mhz = constant("1 mW/cm²", 1.0, inputs.count).at_best(GUESSED)
    return printed or [*limits.far_limits(inputs, column.heading, quantity), above_1500_mhz]


def _any_ratios(inputs: Inputs, column: Column) -> list[Formula]:
    return [*islice(ratio(inputs, column), 40), *_printed(inputs.table.having(RATIO), column, "ratio")]


def margin(inputs: Inputs, column: Column) -> Formulas:
    """The margin in dB with either sign, as the share that is left, or as the limit less the value."""
    if column.quantity == "density":
        densities = _printed(inputs.table.having(DENSITY), column, "density")
        for value, limit in product(densities, _limits(inputs, column, Quantity.FAR_FIELD)):
            yield from (apply("{} − {}", lambda a, b: a - b, *pair) for pair in ((limit, value), (value, limit)))
        return
    for share in _any_ratios(inputs, column):
        if column.unit == "%":
            yield apply("1 − {}", lambda own: 1 - own, share)
        else:
            yield from (apply("1 / ({})", lambda own: 1 / own, share), share)


def reach(inputs: Inputs, column: Column) -> Formulas:
    """The distance at which the density is at its limit. Labs also print 20 cm where it comes out below that."""
    nearest = constant("20 cm", far_field.NEAREST_MM, inputs.count)
    for limit, eirp in product(_limits(inputs, column, Quantity.FAR_FIELD), eirps(inputs, column)):
        distance = apply("", far_field.compliance_distance_mm, _RATIO(_DENSITY(eirp, nearest), limit), nearest)
        distance.words = f"√({eirp.words} / (4π × {limit.words}))"
        yield distance
        if column.is_named:
            yield apply("the greater of {} and {}", max, distance, nearest)


def highest_gain(inputs: Inputs, column: Column) -> Formulas:
    return (_RATIO(own, share) for own, share in product(inputs.gains(column), _any_ratios(inputs, column)))


# In the order in which they build on one another. Gains and powers come before them all.
RESULTS: dict[str, Callable[[Inputs, Column], Formulas]] = {
    DENSITY: density,
    FIELD: field,
    FIGURE: figure,
    ESTIMATE: estimate,
    LIMIT: limits.limit,
    RATIO: ratio,
    roles.REACH: reach,
    roles.MARGIN: margin,
    roles.HIGHEST_GAIN: highest_gain,
}

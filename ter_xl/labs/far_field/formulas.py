"""The ways in which each result may be worked out. Only formulas of the rules, on the table's own inputs."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product

from ter_xl.labs.far_field import roles
from ter_xl.labs.far_field.inputs import Inputs
from ter_xl.labs.far_field.limits import far_limits
from ter_xl.labs.far_field.roles import DENSITY, EIRP, ERP, FIELD, FIGURE, GAIN, POWER, RATIO
from ter_xl.labs.far_field.ways import D01, D04, MPE, OTHER_EXEMPTION, Column, Way, combine, constant, times
from ter_xl.labs.finding.printed_limits import W_M2_PER_MW_CM2, sar_limit_w_kg
from ter_xl.labs.finding.units import A_M, IN_MW_CM2, MICROTESLA, POWER_UNITS, V_M
from ter_xl.labs.finding.vocabulary import says
from ter_xl.labs.model import LIMIT
from ter_xl.rules import exemption, far_field, limits
from ter_xl.rules.quantities import BodyPart, Quantity
from ter_xl.rules.regulators import eu, ised
from ter_xl.rules.rounding import half_up
from ter_xl.rules.scaling import from_db
from ter_xl.sheets.units import W_KG

# Labs take π as 3.14, and 1/√(4π) as 0.282.
_PI = 0.0006
# EIRP in dBm is the field strength at 3 m in dBµV/m less this, which labs round in several ways.
_FIELD_TO_EIRP_DB, _FIELD_SLACK = 95.2, 0.02
_MICROTESLA_PER_A_M = 0.4 * math.pi
_MASSES_G = (1, 10)


def gain_ways(inputs: Inputs, column: Column) -> list[Way]:
    """The same gain in another unit."""
    before = [other for other in inputs.may_be(GAIN, column) if _is_before(inputs, other, column)]
    return [other.way() for other in before[::-1] if other.unit != column.unit and other.unit]


def power_ways(inputs: Inputs, column: Column) -> list[Way]:
    """From the powers before it. The rule of each way is the role that it makes of the column."""
    earlier = inputs.powers(column)
    same = [
        combine(float, way, rule=(other.role or POWER,))
        for other in earlier
        for way in _without_copies(inputs, other, column)
    ]
    eirps = [combine(float, way, rule=(EIRP,)) for way in inputs.eirps(column) if way.parts[POWER].column]
    eirps = [way for way in eirps if GAIN in way.parts or ERP in way.parts[POWER].column.roles]  # type: ignore[union-attr]
    for field in inputs.may_be(roles.MEASURED_FIELD):
        eirps.append(combine(lambda e: e * from_db(-_FIELD_TO_EIRP_DB), field.way(), slack=_FIELD_SLACK, rule=(EIRP,)))
    radiated = [*eirps, *(other.way() for other in earlier if other.role == EIRP)]
    erps = [combine(far_field.erp_mw, way, slack=0.001, rule=(ERP,)) for way in radiated]
    chains = [other.way() for other in earlier if other.unit == earlier[0].unit]
    totals = [combine(lambda *mw: sum(mw), *chains[:n], rule=(POWER,)).assumed() for n in range(2, len(chains) + 1)]
    if column.role in (EIRP, ERP) and says(column.heading, "greater"):
        # Of the conducted power and the radiated.
        pairs = product(erps if column.role == ERP else eirps, (o.way() for o in earlier if o.role == POWER))
        return [*(way for way in same if way.rule == (column.role,)), *(combine(max, *pair) for pair in pairs)]
    if column.role == EIRP:
        return [*(way for way in same if way.rule == (EIRP,)), *eirps]
    if column.role == ERP:
        return [*(way for way in same if way.rule == (ERP,)), *erps]
    if says(column.heading, "tune_up") or "conducted" in column.heading.casefold():
        return [*same, *totals[:3]]
    return [*same, *(way.assumed() for way in (*eirps, *erps)), *totals[:3]]


def _without_copies(inputs: Inputs, origin: Column, column: Column) -> Iterator[Way]:
    """A measured power and its limit may be equal in most rows, though neither follows from the other."""
    has_tolerance = any(figure and figure.has_tolerance for figure in origin.figures)
    ways = inputs.power_ways(origin)
    plain = [way for way in ways if len(way.parts) == 1]
    if origin.unit != column.unit or has_tolerance:
        yield from plain
    yield from (way for way in ways if way not in plain and way.rows != origin.way().rows)


def _is_before(inputs: Inputs, one: Column, other: Column) -> bool:
    return inputs.table.columns.index(one) < inputs.table.columns.index(other)


def density_ways(inputs: Inputs, column: Column) -> list[Way]:
    pairs = product(inputs.far_distances(column), inputs.eirps())
    ways = [combine(far_field.density_mw_cm2, eirp, distance, slack=_PI, rule=(MPE,)) for distance, eirp in pairs]
    for field in (other for other in inputs.table.having(FIELD) if other.unit == V_M):
        plane_wave = combine(lambda v_m: v_m**2 / far_field.IMPEDANCE_OHM / W_M2_PER_MW_CM2, field.way(), slack=_PI)
        ways.append(times(plane_wave, combine(lambda _: 1.0, field.way())))
    others = [other for other in inputs.table.having(DENSITY) if _is_before(inputs, other, column)]
    return [*ways, *(other.way() for other in others[-1:] if other.unit != column.unit)]


def field_ways(inputs: Inputs, column: Column) -> list[Way]:
    # What the electric field of a plane wave is divided by.
    ohms = {A_M: far_field.IMPEDANCE_OHM, MICROTESLA: far_field.IMPEDANCE_OHM / _MICROTESLA_PER_A_M}.get(
        column.unit, 1.0
    )
    ways = [
        combine(lambda mw, mm: far_field.field_strength_v_m(mw, mm) / ohms, eirp, distance, slack=_PI, rule=(MPE,))
        for distance, eirp in product(inputs.far_distances(column), inputs.eirps())
    ]
    # Measured fields need not be a plane wave's.
    electric = [other for other in inputs.table.having(FIELD) if other.unit == V_M != column.unit]
    return [*ways, *(combine(lambda v_m: v_m / ohms, other.way(), slack=_PI).assumed() for other in electric)]


def _near_inputs(inputs: Inputs, column: Column) -> Iterator[tuple[Way, Way, Way]]:
    frequencies = inputs.frequencies(anywhere_in_range=True)
    # The figure is highest at the upper end of a range.
    frequencies[:2] = frequencies[1::-1] if len(frequencies) == 3 else frequencies[:2]
    for distance, frequency, power in product(inputs.near_distances(column)[:4], frequencies, inputs.any_powers()):
        yield power, frequency, distance


def _figures(power_mw: float, mhz: float, mm: float) -> list[float | None]:
    """From the power as it is or in whole mW. Beyond 50 mm, labs put the threshold in the same column."""
    figures: list[float | None] = [exemption.d01_figure(mw, mhz, mm) for mw in (power_mw, half_up(power_mw, 0))]
    figures += [exemption.d01_figure(math.ceil(power_mw), mhz, mm), power_mw / max(mm, 5) * math.sqrt(mhz / 1000)]
    if exemption.d01_by_figure(mhz, mm):
        return figures
    return [*_d01_thresholds(1, mhz, mm), *_d01_thresholds(10, mhz, mm), *figures]


def figure_ways(inputs: Inputs, column: Column) -> list[Way]:
    # Labs round the root of the frequency to three digits.
    return [combine(_figures, *found, slack=0.003, rule=(D01,)) for found in _near_inputs(inputs, column)]


def _estimates(mass_g: int, power_mw: float, mhz: float, mm: float) -> list[float]:
    divisor = exemption.D01_DIVISOR[mass_g]
    near = [exemption.d01_figure(mw, mhz, mm) / divisor for mw in (power_mw, half_up(power_mw, 0))]
    return near if exemption.d01_by_figure(mhz, mm) else [exemption.D01_FAR_SAR_W_KG[mass_g]]


def estimate_ways(inputs: Inputs, column: Column) -> list[Way]:
    """A table may estimate over 1 g in some rows and over 10 g in others."""
    return [
        combine(lambda *given: [*_estimates(1, *given), *_estimates(10, *given)], *found, slack=0.003, rule=(D01,))
        if mass_g is None
        else combine(partial(_estimates, mass_g), *found, slack=0.003, rule=(D01,))
        for mass_g in (1, 10, None)
        for found in _near_inputs(inputs, column)
        if mass_g or any(says(row.label, "mass") or "xtremit" in row.where.condition for row in inputs.table.rows)
    ]


def _d01_thresholds(mass_g: int, mhz: float, mm: float) -> list[float | None]:
    """Beyond 50 mm some labs build on the power at 50 mm unrounded."""
    threshold_mw, at_50_mm = (exemption.d01_threshold_mw(mhz, distance_mm, mass_g) for distance_mm in (mm, 50))
    if threshold_mw and at_50_mm and mm > 50:
        return [threshold_mw, threshold_mw - half_up(at_50_mm, 0) + at_50_mm]
    return [threshold_mw]


def _d04_threshold(factor: float, mhz: float, mm: float) -> float | None:
    threshold_mw = exemption.d04_threshold_mw(mhz, max(mm, exemption.NEAREST_MM))
    return threshold_mw and threshold_mw * factor


def threshold_ways(inputs: Inputs, column: Column) -> list[Way]:
    formulas: list[tuple[str, Callable[[float, float], float | list[float | None] | None]]] = [
        (D04, partial(_d04_threshold, 1.0)),
        *((D01, partial(_d01_thresholds, mass_g)) for mass_g in _MASSES_G),
        (D04, exemption.erp_threshold_mw),
        (D04, partial(_d04_threshold, exemption.EXTREMITY_FACTOR)),
    ]
    if says(column.heading, "d01") or inputs.table.having(FIGURE):
        formulas.sort(key=lambda pair: pair[0] != D01)
    frequencies = inputs.frequencies()
    distances = [*inputs.near_distances(column)[:5], *inputs.far_distances(column)[-1:]]
    found = [
        combine(formula, mhz, mm, slack=0.0005, rule=(rule,))
        for rule, formula in formulas
        for mm, mhz in product(distances, frequencies)
    ]
    canadian = [combine(ised.exempt_eirp_mw, mhz, slack=0.0005, rule=(MPE, limits.ISED, False)) for mhz in frequencies]
    low = [exemption.ALWAYS_EXEMPT_MW, *(eu.low_power_mw(1000, part) or 0.0 for part in BodyPart)]
    fixed = [constant(mw, inputs.count, (OTHER_EXEMPTION,)).assumed() for mw in low]
    if not any(says(text, "ised") for text in (column.heading, inputs.table.block.title)):
        return [*found, *(way.assumed() for way in canadian), *fixed]
    # No source gives ISED's thresholds within 20 cm.
    is_near = any((way.number(0) or 0) < far_field.NEAREST_MM and not way.is_assumed for way in distances)
    return [*(way.assumed() if is_near else way for way in canadian), *(way.assumed() for way in found)]


def limit_ways(inputs: Inputs, column: Column) -> list[Way]:
    unit, count = column.unit, inputs.count
    if unit in POWER_UNITS:
        return threshold_ways(inputs, column)
    if unit in IN_MW_CM2:
        return far_limits(inputs, column.heading, Quantity.FAR_FIELD)
    if unit == V_M:
        return far_limits(inputs, column.heading, Quantity.FIELD_STRENGTH)
    if unit == W_KG:
        return [constant(sar_limit_w_kg(mass_g), count).assumed() for mass_g in _MASSES_G]
    if unit in (A_M, MICROTESLA):
        return []
    either_mass = combine(lambda _: exemption.D01_LIMIT.values(), constant(1, count), rule=(D01,))
    if inputs.table.having(FIGURE):
        return [either_mass, *(way.assumed() for way in threshold_ways(inputs, column))]
    return [constant(1.0, count).assumed(), either_mass.assumed()]


def _nearest(columns: list[Column], result: Column) -> list[Column]:
    """Those before the result first."""
    return sorted(columns, key=lambda column: (column.col > result.col, abs(column.col - result.col)))


def ratios(inputs: Inputs, column: Column) -> list[Way]:
    """Each exposure over each limit of its kind, the nearest columns first."""
    table = inputs.table

    def printed_or_exact(columns: list[Column]) -> list[Way]:
        return [way for c in _nearest(columns, column) for way in (c.way(repeated=c.role == LIMIT), c.proof) if way]

    found: list[Way] = []
    for role, units, quantity in ((DENSITY, IN_MW_CM2, Quantity.FAR_FIELD), (FIELD, [V_M], Quantity.FIELD_STRENGTH)):
        exposures = printed_or_exact([c for c in table.having(role) if c.unit in units])
        if not exposures and role == DENSITY and not table.having(FIELD, FIGURE):
            exposures = density_ways(inputs, column)[:20]
        own = printed_or_exact([c for c in table.having(LIMIT) if c.unit in units])
        bounds = own or far_limits(inputs, "", quantity) or [constant(1.0, inputs.count).assumed()]
        found += [combine(lambda a, b: a / b, *pair) for pair in product(exposures, bounds)]
        if role == FIELD:
            found += [combine(lambda a, b: (a / b) ** 2, *pair, slack=0.005) for pair in product(exposures, bounds)]
    thresholds = printed_or_exact([c for c in table.having(LIMIT) if c.unit in POWER_UNITS])
    # The greater of the conducted power and the ERP counts, and that may change from row to row.
    powers = [c.way() for c in inputs.powers() if c.unit in POWER_UNITS]
    either = [combine(max, *pair) for pair in product(powers, powers) if pair[0] is not pair[1]]
    exempt = [
        combine(lambda a, b: a / b, *p) for p in product([*either[:1], *inputs.any_powers(), *either], thresholds)
    ]
    for mhz in (way for way in inputs.frequencies()[:1] if not way.is_assumed):
        # Below 100 MHz an exempt transmitter adds nothing.
        exempt = [combine(lambda r, f: (r, 0.0) if f < exemption.D01_LOW_MHZ else r, way, mhz) for way in exempt]
    for figure in printed_or_exact(table.having(FIGURE)):
        found += [combine(lambda a, limit=limit: a / limit, figure) for limit in exemption.D01_LIMIT.values()]
    for estimate in printed_or_exact(table.having(roles.ESTIMATE)):
        found += [combine(lambda a, g=mass_g: a / sar_limit_w_kg(g), estimate) for mass_g in _MASSES_G]
    return [*found, *exempt] if table.having(*roles.EXPOSURES) else [*exempt, *found]


def _printed_ratios(inputs: Inputs, column: Column) -> list[Way]:
    return [*ratios(inputs, column), *(other.way(repeated=False) for other in inputs.table.having(RATIO))]


def margin_ways(inputs: Inputs, column: Column) -> list[Way]:
    """In dB either way, as the share that is left, or as the limit less the value."""
    found = _printed_ratios(inputs, column)
    if column.unit in IN_MW_CM2:
        pairs = product(inputs.table.having(DENSITY), inputs.table.having(LIMIT))
        return [combine(lambda s, limit: (limit - s, s - limit), a.way(), b.way(), slack=0.002) for a, b in pairs]
    if column.unit == "%":
        return [combine(lambda ratio: 1 - ratio, way) for way in found]
    return [combine(lambda ratio: (1 / ratio, ratio), way) for way in found]


def reach_ways(inputs: Inputs, column: Column) -> list[Way]:
    """Labs also print 20 cm where the distance comes out below that."""

    def reach_mm(eirp_mw: float, limit_mw_cm2: float) -> tuple[float, ...]:
        ratio = far_field.density_mw_cm2(eirp_mw, far_field.NEAREST_MM) / limit_mw_cm2
        found_mm = far_field.compliance_distance_mm(ratio, far_field.NEAREST_MM)
        return (found_mm, max(found_mm, far_field.NEAREST_MM)) if column.is_named else (found_mm,)

    printed = [
        way
        for c in _nearest(inputs.table.having(LIMIT), column)
        if c.unit in IN_MW_CM2
        for way in (c.way(), c.proof)
        if way
    ]
    bounds = (
        printed or far_limits(inputs, column.heading, Quantity.FAR_FIELD) or [constant(1.0, inputs.count).assumed()]
    )
    return [combine(reach_mm, eirp, limit, slack=_PI) for limit in bounds for eirp in inputs.eirps()]


def highest_gain_ways(inputs: Inputs, column: Column) -> list[Way]:
    pairs = product(inputs.gains(column), _printed_ratios(inputs, column))
    return [combine(lambda gain, ratio: gain / ratio, gain, ratio) for gain, ratio in pairs]


# In the order in which they build on one another.
FORMULAS: dict[str, Callable[[Inputs, Column], list[Way]]] = {
    DENSITY: density_ways,
    FIELD: field_ways,
    FIGURE: figure_ways,
    roles.ESTIMATE: estimate_ways,
    LIMIT: limit_ways,
    RATIO: ratios,
    roles.REACH: reach_ways,
    roles.MARGIN: margin_ways,
    roles.HIGHEST_GAIN: highest_gain_ways,
}

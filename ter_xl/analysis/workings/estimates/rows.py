"""The rows of Estimates: their powers, and which method each takes at which frequency."""

from collections import defaultdict

from ter_xl.analysis.layout.measures import measure
from ter_xl.analysis.layout.places import Condition, Places
from ter_xl.analysis.workings.estimates import exemptions
from ter_xl.analysis.workings.estimates.model import MPE, Estimated, out_of_range
from ter_xl.problems import Code, Problem
from ter_xl.rules import far_field
from ter_xl.rules.limits import schedule
from ter_xl.rules.quantities import Quantity
from ter_xl.rules.rounding import half_up, step
from ter_xl.rules.scaling import from_db
from ter_xl.sheets.numbers import Number
from ter_xl.sheets.units import MW_CM2, RATIO
from ter_xl.template import ter
from ter_xl.template.device import Device
from ter_xl.template.records import Estimate, Inputs

# Densities are small numbers in mW/cm², so "As displayed" keeps one more digit of them.
DENSITY_DECIMALS = 4
# Where a limit or threshold of any regulator changes its formula.
_EDGES_MHZ = (1.34, 3, 20, 30, 48, 100, 300, 400, 1500, 2000, 6000)


def estimates_of(row: Estimate, places: Places, inputs: Inputs, problems: list[Problem]) -> list[Estimated]:
    """One result, or for an exemption that spans conditions, one for each part of the body."""
    alike: dict[object, list[int]] = defaultdict(list)
    for place in places.of(row.where):
        condition = places.conditions[places.all[place].condition]
        alike[row.method == ter.MPE or (condition.part, condition.mass_g)].append(place)
    return [
        estimate(row, places.conditions[places.all[at[0]].condition], inputs, problems)._replace(places=tuple(at))
        for at in alike.values()
    ]


def estimate(row: Estimate, condition: Condition, inputs: Inputs, problems: list[Problem]) -> Estimated:
    """Works out one row of Estimates. Of a range of frequencies, the one with the worst result counts."""
    low_mhz, high_mhz = row.frequency_mhz.ends
    start = _powers(row, condition, problems)
    results = []
    for frequency_mhz in dict.fromkeys((low_mhz, high_mhz, *(f for f in _EDGES_MHZ if low_mhz < f < high_mhz))):
        result = start._replace(frequency_mhz=frequency_mhz)
        if row.method == ter.MPE:
            results.append(_mpe(result, inputs.device))
        else:
            results.append(exemptions.exempt(result, condition, inputs, problems))
    worst = max(results, key=Estimated.severity)
    if worst.exact is None:
        return worst
    if worst.field_limit:
        field_limits = [worst.field_limit, *(result.field_limit for result in results if result.field_limit)]
        worst = worst._replace(field_limit=min(field_limits, key=lambda limit: limit.value))
    if worst.route == MPE and inputs.as_displayed:
        return worst._replace(value=half_up(worst.exact, DENSITY_DECIMALS))
    return worst._replace(value=step(worst.exact, inputs.as_displayed))


def at_another_power(found: Estimated, change_db: float, condition: Condition, inputs: Inputs) -> Estimated:
    """The estimate if the power were so much higher. It fails where its own rule no longer exempts it."""
    row = found.row
    tolerance_db = Number((row.tolerance_db.value if row.tolerance_db else 0.0) + change_db, row.source)
    again = estimate(row._replace(tolerance_db=tolerance_db), condition, inputs, [])
    if change_db > 0 and again.route != found.route:
        return out_of_range(again, row.source, "It would rest on another rule.")
    return again


def _powers(row: Estimate, condition: Condition, problems: list[Problem]) -> Estimated:
    powers_mw = [row.power_mw.value] if row.power_mw else []
    if row.power_dbm:
        powers_mw.append(from_db(row.power_dbm.value))
        if min(powers_mw) < 0.95 * max(powers_mw):
            message = "The powers in mW and in dBm disagree. The higher is used. Clear one of them."
            problems.append(Code.ASSUMED.at(row.power_dbm.source, message))
    average_mw = max(powers_mw) * from_db(row.tolerance_db.value if row.tolerance_db else 0.0)
    average_mw *= row.duty_percent.value / 100 if row.duty_percent else 1.0
    gain_dbi = {ter.EIRP: 0.0, ter.ERP: far_field.DIPOLE_GAIN_DBI}.get(row.power_is)
    if row.gain_dbi:
        gain_dbi = row.gain_dbi.value - (row.cable_loss_db.value if row.cable_loss_db else 0.0)
    eirp_mw = None if gain_dbi is None else far_field.eirp_mw(average_mw, gain_dbi)
    of_sar = measure(condition.limit.quantity, RATIO, condition.limit)
    return Estimated(row, "", of_sar, row.frequency_mhz.low.value, average_mw, eirp_mw)


def _mpe(result: Estimated, device: Device) -> Estimated:
    row, frequency_mhz, separation_mm = result.row, result.frequency_mhz, result.row.separation_mm.value
    limit = device.limit(Quantity.FAR_FIELD, frequency_mhz=frequency_mhz)
    result = result._replace(route=MPE, measure=measure(Quantity.FAR_FIELD, MW_CM2, limit))
    if limit is None:
        table = schedule(device.regulator, device.occupational, Quantity.FAR_FIELD)
        assert table
        reason = (
            f"The far-field limits of {device.regulator.in_words} run from {table.bands[0].low_mhz:g} MHz "
            f"to {table.bands[-1].high_mhz / 1000:g} GHz."
        )
        return out_of_range(result, row.frequency_mhz.source, reason)
    if separation_mm < far_field.NEAREST_MM:
        return out_of_range(result, row.separation_mm.source, "MPE is for 200 mm or more.")
    if separation_mm < (reach_mm := far_field.near_field_mm(frequency_mhz)):
        reason = (
            f"At {frequency_mhz:g} MHz the near field reaches to λ/2π = {reach_mm:,.0f} mm, and the MPE formula "
            f"does not hold at {separation_mm:g} mm."
        )
        # In a frequency this low, the unit is the likelier fault.
        if frequency_mhz < 100:
            return out_of_range(result, row.frequency_mhz.source, f"{reason} If you mean GHz, multiply it by 1000.")
        return out_of_range(result, row.separation_mm.source, reason)
    eirp_mw = result.eirp_mw or 0.0
    result = result._replace(exact=far_field.density_mw_cm2(eirp_mw, separation_mm))
    if field_limit := device.limit(Quantity.FIELD_STRENGTH, frequency_mhz=frequency_mhz):
        result = result._replace(
            field_v_m=far_field.field_strength_v_m(eirp_mw, separation_mm), field_limit=field_limit
        )
    return result

"""Whether a row of Estimates is exempt, under each regulator's rules."""

from ter_xl.analysis.layout.measures import measure
from ter_xl.analysis.layout.places import Condition
from ter_xl.analysis.workings.estimates.model import (
    D01,
    D01_LOW,
    D04_ERP,
    D04_SAR,
    LOW_POWER,
    ONE_MW,
    RSS_102,
    Estimated,
    measure_instead,
    out_of_range,
)
from ter_xl.names import key
from ter_xl.problems import Code, Problem
from ter_xl.rules import exemption, far_field
from ter_xl.rules.limits import EU, FCC, ISED
from ter_xl.rules.quantities import BodyPart, Quantity
from ter_xl.rules.regulators import eu, ised
from ter_xl.rules.rounding import over, shown
from ter_xl.sheets.units import RATIO, W_KG
from ter_xl.template import ter
from ter_xl.template.records import Inputs

_FAR_RATIO = measure(Quantity.FAR_FIELD, RATIO, None)


def exempt(result: Estimated, condition: Condition, inputs: Inputs, problems: list[Problem]) -> Estimated:
    regulator = inputs.device.regulator
    if result.row.method == ter.ONE_MW:
        if regulator is not FCC:
            return _no_rule(
                result._replace(route=ONE_MW), f"The 1 mW exemption is the FCC's, not {regulator.in_words}'s."
            )
        return _one_mw(result)
    if regulator is ISED:
        return _rss_102(result._replace(route=RSS_102, measure=_FAR_RATIO))
    if regulator is EU:
        return _low_power(result._replace(route=LOW_POWER), condition, inputs.device.occupational)
    if not inputs.d04:
        return _d01(result._replace(route=D01), condition, inputs)
    found = _d04(result._replace(route=D04_SAR), condition, problems)
    # The 1 mW exemption yields no term of a sum, so it is the last resort.
    if found.failure and not (last := _one_mw(result)).failure:
        return last
    return found


def _d01(result: Estimated, condition: Condition, inputs: Inputs) -> Estimated:
    row, power_mw = result.row, result.average_mw
    terms = result.frequency_mhz, row.separation_mm.value, condition.mass_g
    threshold_mw = exemption.d01_threshold_mw(*terms)
    result = result._replace(
        route=D01_LOW if result.frequency_mhz < exemption.D01_LOW_MHZ else D01,
        measure=measure(condition.limit.quantity, W_KG, condition.limit),
        compared_mw=power_mw,
        threshold_mw=threshold_mw,
    )
    if threshold_mw is None:
        return out_of_range(result, row.frequency_mhz.source, _beyond_d01(result, condition, inputs))
    if exemption.d01_by_figure(*terms[:2]):
        result = result._replace(figure=exemption.d01_figure(power_mw, *terms[:2]))
    if not exemption.d01_exempt(power_mw, *terms):
        return _not_exempt(result)
    return result._replace(exact=0.0 if result.route == D01_LOW else exemption.d01_estimate_w_kg(power_mw, *terms))


def _beyond_d01(result: Estimated, condition: Condition, inputs: Inputs) -> str:
    """Why there is no threshold, and the other ways that would work for this row."""
    reason = "The D01 formulas run from 0.1 to 6000 MHz, and below 100 MHz only to 200 mm."
    if exemption.d01_exempt(result.average_mw, result.frequency_mhz, far_field.NEAREST_MM, condition.mass_g):
        return f"{reason} It is exempt at 200 mm, and so farther away too: type 200 as its separation."
    is_alone = not inputs.headings and {key(row.transmitter) for row in inputs.derived} == {key(result.row.transmitter)}
    if is_alone and not _one_mw(result).failure:
        return f'{reason} It is exempt by the method "{ter.ONE_MW}".'
    return reason


def _d04(result: Estimated, condition: Condition, problems: list[Problem]) -> Estimated:
    row, frequency_mhz, separation_mm = result.row, result.frequency_mhz, result.row.separation_mm.value
    threshold_mw = exemption.d04_threshold_mw(frequency_mhz, max(separation_mm, exemption.NEAREST_MM))
    if threshold_mw is not None:
        if separation_mm < exemption.NEAREST_MM:
            message = f"The D04 formula starts at 5 mm, which is used in place of {separation_mm:g} mm."
            problems.append(Code.ASSUMED.at(row.separation_mm.source, message))
        if condition.part is BodyPart.LIMB and condition.mass_g == 10:
            result = result._replace(extremity_factor=exemption.EXTREMITY_FACTOR)
        return _by_ratio(result, max(result.average_mw, result.erp_mw or 0.0), threshold_mw * result.extremity_factor)
    result = result._replace(route=D04_ERP, measure=_FAR_RATIO)
    threshold_mw = exemption.erp_threshold_mw(frequency_mhz, separation_mm)
    if threshold_mw is None:
        reason = (
            "D04 runs from 300 to 6000 MHz and to 400 mm; beyond that it needs 0.3 MHz to 100 GHz "
            "and a separation of at least λ/2π."
        )
        too_near = 0.3 <= frequency_mhz <= 100_000 and separation_mm > 400
        return out_of_range(result, row.separation_mm.source if too_near else row.frequency_mhz.source, reason)
    if result.erp_mw is None:
        reason = "Outside 300 to 6000 MHz and 400 mm, D04 compares the ERP, so it needs the antenna gain."
        return out_of_range(result, row.frequency_mhz.source, reason)
    return _by_ratio(result, result.erp_mw, threshold_mw)


def _one_mw(result: Estimated) -> Estimated:
    result = result._replace(route=ONE_MW)
    if not 0.1 <= result.frequency_mhz <= 100_000:
        return out_of_range(result, result.row.frequency_mhz.source, "The 1 mW exemption runs from 0.1 MHz to 100 GHz.")
    return _without_ratio(result, result.average_mw, exemption.ALWAYS_EXEMPT_MW)


def _rss_102(result: Estimated) -> Estimated:
    row = result.row
    if row.separation_mm.value < far_field.NEAREST_MM:
        return _no_rule(result, "ter-xl has no source for ISED's SAR exemption table, which applies within 200 mm.")
    threshold_mw = ised.exempt_eirp_mw(result.frequency_mhz)
    if threshold_mw is None:
        return out_of_range(result, row.frequency_mhz.source, "ISED's exemption runs from 3 kHz to 300 GHz.")
    if result.eirp_mw is None:
        return out_of_range(result, result.source, "ISED compares the EIRP, so it needs the antenna gain.")
    return _by_ratio(result, result.eirp_mw, threshold_mw)


def _low_power(result: Estimated, condition: Condition, occupational: bool) -> Estimated:
    if occupational:
        return _no_rule(result, "ter-xl has no source for the EU's low-power exclusion for workers.")
    threshold_mw = eu.low_power_mw(result.frequency_mhz, condition.part)
    if threshold_mw is None:
        return out_of_range(result, result.row.frequency_mhz.source, "EN 62479 runs from 10 MHz to 300 GHz.")
    return _without_ratio(result, max(result.average_mw, result.eirp_mw or 0.0), threshold_mw)


def _by_ratio(result: Estimated, power_mw: float, threshold_mw: float) -> Estimated:
    result = result._replace(compared_mw=power_mw, threshold_mw=threshold_mw)
    return _not_exempt(result) if over(power_mw / threshold_mw) else result._replace(exact=power_mw / threshold_mw)


def _without_ratio(result: Estimated, power_mw: float, threshold_mw: float) -> Estimated:
    result = _by_ratio(result, power_mw, threshold_mw)
    return result if result.failure else result._replace(exact=0.0)


def _no_rule(result: Estimated, reason: str) -> Estimated:
    return out_of_range(result, result.row.separation_mm.source, reason, Code.NO_RULE)


def _not_exempt(result: Estimated) -> Estimated:
    nearest_mm = max(far_field.NEAREST_MM, far_field.near_field_mm(result.frequency_mhz))
    remedy = measure_instead(result.row)
    if result.row.separation_mm.value >= nearest_mm:
        remedy = f"Use the method MPE. {remedy}"
    message = (
        f"{result.row.transmitter} is not exempt: {shown(result.compared_mw or 0.0, 1)} mW against a threshold of "
        f"{shown(result.threshold_mw or 0.0, 1)} mW. {remedy}"
    )
    return result._replace(failure=Code.NOT_EXEMPT.at(result.source, message))

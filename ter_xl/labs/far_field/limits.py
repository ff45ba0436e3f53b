"""The limits and thresholds that a column may print: whose they are, and for which population."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import product

from ter_xl.labs.far_field.columns import Column
from ter_xl.labs.far_field.inputs import Inputs
from ter_xl.labs.far_field.model import D01, D04, MPE, OTHER_EXEMPTION, Rule
from ter_xl.labs.far_field.roles import FIGURE
from ter_xl.labs.finding.context import mass_in
from ter_xl.labs.finding.lab_file import is_occupational
from ter_xl.labs.finding.printed_limits import W_M2_PER_MW_CM2, sar_limit_w_kg
from ter_xl.labs.finding.vocabulary import says
from ter_xl.labs.model import DISTANCE
from ter_xl.labs.prover.amounts import exact
from ter_xl.labs.prover.columns import Formula, Standing, apply, constant
from ter_xl.rules import exemption, far_field, limits
from ter_xl.rules.quantities import BodyPart, Quantity
from ter_xl.rules.regulators import eu, ised
from ter_xl.rules.regulators.regulator import Regulator
from ter_xl.rules.rounding import half_up

_THRESHOLD_SLACK, _FIELD_SLACK = 0.0005, 0.002


def limit(inputs: Inputs, column: Column) -> Iterator[Formula]:
    """The limits that a column may print, by its unit."""
    if column.quantity == "power":
        yield from _thresholds(inputs, column)
    elif column.quantity in ("density", "field"):
        quantity = Quantity.FAR_FIELD if column.quantity == "density" else Quantity.FIELD_STRENGTH
        yield from far_limits(inputs, column.heading, quantity)
    elif column.quantity == "SAR":
        yield from _guesses(inputs, "the limit of SAR", map(sar_limit_w_kg, (1, 10)))
    elif not column.unit and inputs.table.having(FIGURE):
        yield _of_figure(inputs, column)
        yield from (formula.at_best(Standing.GUESSED) for formula in _thresholds(inputs, column))
    elif column.quantity in ("", "percentage"):
        yield from _guesses(inputs, "the limit of a ratio", [1.0])


def _guesses(inputs: Inputs, words: str, values: Iterable[float]) -> Iterator[Formula]:
    return (Formula(words, [exact(value)] * inputs.count, Standing.GUESSED) for value in values)


def _of_figure(inputs: Inputs, column: Column) -> Formula:
    """D01's limit: 3.0 over 1 g and 7.5 over 10 g. Where the heading names no mass, each row may be of either."""
    named_g = mass_in([column.heading])
    masses = (named_g or (10 if figure and figure.number > 5 else 1) for figure in column.figures)
    return Formula("the limit of D01", [exact(exemption.D01_LIMIT[mass_g]) for mass_g in masses], rule=Rule(D01))


def far_limits(inputs: Inputs, heading: str, quantity: Quantity) -> Iterator[Formula]:
    """The limit of each regulator and population that may be meant. A table may have rows for each population."""
    slack = _FIELD_SLACK if quantity is Quantity.FIELD_STRENGTH else 0.0
    by_row = [is_occupational(row.words) for row in inputs.table.rows]
    choices = [[is_higher] * inputs.count for is_higher in populations(inputs, heading)]
    choices = [by_row, *choices] if any(by_row) else choices
    for index, (regulator, rows) in enumerate(product(_regulators(inputs, heading, quantity), choices)):
        who = Formula("occupational" if all(rows) else "general", list(map(exact, rows)))
        words = f"the {{}} limit of {regulator.name} at {{}}"
        for mhz in inputs.frequencies():
            formula = apply(words, partial(far_limit, regulator, quantity), who, mhz, slack=slack)
            formula.rule = Rule(MPE, regulator, all(rows))
            yield formula.at_best(Standing.POSSIBLE) if index else formula


def far_limit(regulator: Regulator, quantity: Quantity, occupational: float, mhz: float) -> float | None:
    """The limit in mW/cm² or V/m. Where the rules give no field strength, that of a plane wave at their density."""
    found = limits.limit(regulator, bool(occupational), quantity, frequency_mhz=mhz)
    if found:
        return found.value / (W_M2_PER_MW_CM2 if quantity is Quantity.FAR_FIELD else 1)
    density = limits.limit(regulator, bool(occupational), Quantity.FAR_FIELD, frequency_mhz=mhz)
    return math.sqrt(density.value * far_field.IMPEDANCE_OHM) if density else None


def _regulators(inputs: Inputs, heading: str, quantity: Quantity) -> list[Regulator]:
    """The regulators that may be meant.

    A wrong limit is often another regulator's right one, so a laxer regulator needs words. ISED is stricter.
    """
    words = {limits.FCC: "fcc", limits.ISED: "ised", limits.EU: "eu"}
    named = [regulator for regulator, word in words.items() if says(heading, word)]
    if named == [limits.FCC]:
        return named
    titles = inputs.table.raw.titles[-2:]
    named += [regulator for regulator, word in words.items() if any(says(title, word) for title in titles)]
    # Of the three, only the EU states its limits as field strengths above 300 MHz.
    if quantity is Quantity.FIELD_STRENGTH or inputs.file.says("eu_standard"):
        named.append(limits.EU)
    return list(dict.fromkeys([*named, limits.FCC, limits.ISED]))


def populations(inputs: Inputs, heading: str) -> list[bool]:
    """For each population that may be meant, whether it is the occupational one. That one needs words too."""
    for text in (heading, *inputs.table.raw.titles[-2:][::-1]):
        if says(text, "general") and not says(text, "occupational"):
            return [False]
        if is_occupational(text):
            return [True, False]
    if inputs.file.occupational:
        return [True, False]
    return [False, True] if inputs.file.says("occupational_use") else [False]


def _d04_mw(factor: float, mhz: float, mm: float) -> float | None:
    threshold_mw = exemption.d04_threshold_mw(mhz, max(mm, exemption.NEAREST_MM))
    return threshold_mw and threshold_mw * factor


def _d01_unrounded_mw(mass_g: int, mhz: float, mm: float) -> float | None:
    """D01's threshold as some labs work it out beyond 50 mm, from the unrounded power at 50 mm."""
    threshold_mw, at_50_mm = (exemption.d01_threshold_mw(mhz, own_mm, mass_g) for own_mm in (mm, 50))
    return threshold_mw - half_up(at_50_mm, 0) + at_50_mm if threshold_mw and at_50_mm and mm > 50 else threshold_mw


_THRESHOLDS: tuple[tuple[str, str, Callable[[float, float], float | None]], ...] = (
    (D04, "the SAR-based threshold Pth", partial(_d04_mw, 1.0)),
    (D04, "the MPE-based threshold of ERP", exemption.erp_threshold_mw),
    (D01, "D01's threshold over 1 g", partial(exemption.d01_threshold_mw, mass_g=1)),
    (D01, "D01's threshold over 10 g", partial(exemption.d01_threshold_mw, mass_g=10)),
    (D01, "D01's threshold over 1 g", partial(_d01_unrounded_mw, 1)),
    (D01, "D01's threshold over 10 g", partial(_d01_unrounded_mw, 10)),
    (D04, "2.5 × the SAR-based threshold Pth", partial(_d04_mw, exemption.EXTREMITY_FACTOR)),
)


def _thresholds(inputs: Inputs, column: Column) -> Iterator[Formula]:
    """The thresholds of power. A heading rarely says which exemption it is, so those of one regulator stand alike."""
    frequencies = inputs.frequencies()
    distances = inputs.distances(column, exemption.NEAREST_MM)[:4]
    if not inputs.table.having(DISTANCE):
        distances += inputs.distances(column, far_field.NEAREST_MM)[:1]
    is_canadian = any(says(text, "ised") for text in (column.heading, *inputs.table.raw.titles[-3:]))
    # No source gives ISED's thresholds within 20 cm.
    is_near = any(amount and amount.cells and amount.value < far_field.NEAREST_MM for amount in distances[0].rows)
    for mhz in frequencies:
        rule = Rule(MPE, limits.ISED)
        canadian = apply("ISED's exempt EIRP at {}", ised.exempt_eirp_mw, mhz, slack=_THRESHOLD_SLACK, rule=rule)
        yield canadian if is_canadian and not is_near else canadian.at_best(Standing.GUESSED)
    for (method, name, formula), mm, mhz in product(_THRESHOLDS, distances, frequencies):
        found = apply(f"{name} at {{}} and {{}}", formula, mhz, mm, slack=_THRESHOLD_SLACK, rule=Rule(method))
        yield found.at_best(Standing.GUESSED) if is_canadian else found
    yield from _fixed_thresholds(inputs, column)


def _fixed_thresholds(inputs: Inputs, column: Column) -> Iterator[Formula]:
    """The powers that are exempt at every frequency. A row that prints one is evidence enough."""
    printed = {figure.number for figure in column.figures if figure}
    for mw in (exemption.ALWAYS_EXEMPT_MW, *(eu.low_power_mw(1000, part) or 0.0 for part in BodyPart)):
        if mw in printed:
            yield replace(constant("the power that is always exempt", mw, inputs.count), rule=Rule(OTHER_EXEMPTION))

"""The table of exemptions, and the rules that it used."""

from ter_xl.analysis.result import Analysis
from ter_xl.analysis.workings.estimates import model as routes
from ter_xl.analysis.workings.estimates.model import Estimated
from ter_xl.report.limits import LimitCells, band_formula, band_range, band_words
from ter_xl.report.live import formula, given, stepped
from ter_xl.report.model import NUMBER, TOTAL, Cell, Display, Element, Formula, Math, Table, Text, simple_table
from ter_xl.report.ter import estimates
from ter_xl.report.ter.cells import Results
from ter_xl.rules import exemption
from ter_xl.rules.far_field import DIPOLE_GAIN_DBI
from ter_xl.rules.quantities import Band, strictest
from ter_xl.rules.regulators import ised
from ter_xl.rules.rounding import half_up, step

_HEADINGS = (
    *("Separation (mm)", "Average power (mW)", "ERP (mW)", "EIRP (mW)", "Threshold (mW)", "(P/d)·√f"),
    *("With P, d and the result rounded", "At most", "Estimated SAR (W/kg)", "Estimated ratio", "Result"),
)
_BANDS = {routes.D04_ERP: exemption.ERP_AT_1_M, routes.RSS_102: ised.EXEMPT_EIRP.bands}
_WHOLE_MM, _ROOT_GHZ = "MAX(5,ROUND({1},0))", "SQRT({0}/1000)"
_RULES = {
    routes.D01: "Under KDB 447498 D01, a transmitter needs no SAR test up to 50 mm if the figure below is at most 3.0 "
    "for 1 g, or 7.5 for the 10 g of an extremity. P is the time-averaged power in mW, d the separation in mm (5 at "
    "least) and f the frequency in GHz. P and d are rounded to whole numbers, and the figure to one decimal.",
    routes.D01_LOW: "Below 100 MHz, KDB 447498 D01 takes the threshold of 100 MHz times 1 + log10(100 / f), with f in "
    "MHz; at 50 mm or less, half of that at 50 mm. It defines no estimate, so an exempt transmitter adds 0 to a sum.",
    routes.D04_SAR: "Under 47 CFR 1.1307(b)(3)(i)(B), a transmitter is exempt if the greater of its time-averaged "
    "power and its ERP is at most the threshold below; that power over the threshold is its ratio. With f in GHz, E is "
    "2040·f mW below 1.5 GHz and 3060 mW above, and x = −log10(60 / (E·√f)). From 20 to 40 cm the threshold is E.",
    routes.D04_ERP: "Under 47 CFR 1.1307(b)(3)(i)(C), a transmitter at least λ/2π away is exempt if its ERP is at most "
    "the threshold; its ERP over the threshold is its ratio. With R in m and f in MHz, the threshold in W is R² times",
    routes.ONE_MW: "Under 47 CFR 1.1307(b)(3)(i)(A), a time-averaged power of at most 1 mW is exempt at any distance. "
    "Several such sources are exempt together if their sum is below 1 mW.",
    routes.RSS_102: "Under RSS-102, a transmitter at 20 cm or more is exempt if its time-averaged EIRP is at most the "
    "threshold; its EIRP over the threshold is its ratio. With f in MHz, the threshold in W is",
    routes.LOW_POWER: "Under EN 62479, a transmitter is excluded if its time-averaged power and its EIRP are at most "
    "20 mW, or 40 mW at the limbs.",
}
_DISPLAYS = {
    routes.D01: Display((Math("fraction", ("P",), ("d",)), " · √f")),
    routes.D04_SAR: Display((Math("index", ("P",), ("th",)), " = E · ", Math("power", ("(d / 20 cm)",), ("x",)))),
}


def exemption_table(analysis: Analysis, results: Results, limits: LimitCells) -> Table | None:
    found = [own for own in analysis.workings.estimates if own.route != routes.MPE]
    several_rules = len({own.route for own in found}) > 1
    rows = [
        [
            *estimates.labels(analysis, own),
            Cell(own.route if several_rules else None),
            *_row(analysis, results, limits, own),
        ]
        for own in found
    ]
    headings = *estimates.LABEL_HEADINGS, "Rule", *estimates.INPUT_HEADINGS, *_HEADINGS
    return simple_table("Exemption of each transmitter", headings, rows, labels=3) if rows else None


def _row(analysis: Analysis, results: Results, limits: LimitCells, found: Estimated) -> list[Cell]:
    rounded, powers = analysis.inputs.as_displayed, estimates.powers(found)
    frequency, average, separation = powers.frequency_mhz, powers.average_mw, given(found.row.separation_mm, 0)
    erp, eirp, threshold, sar, ratio = (Cell(None) for _ in range(5))
    if found.erp_mw is not None and powers.eirp_mw.formula and found.route in (routes.D04_SAR, routes.D04_ERP):
        erp = estimates.power_cell(found.erp_mw, formula(f"{{0}}/10^({DIPOLE_GAIN_DBI}/10)", powers.eirp_mw.formula))
    elif found.route in (routes.RSS_102, routes.LOW_POWER):
        eirp = powers.eirp_mw
    if found.threshold_mw is not None:
        threshold = Cell(found.threshold_mw, NUMBER, _threshold(found, frequency, separation), 1)
    if found.value is not None and found.route in routes.WITHOUT_ESTIMATE:
        # With nothing to add it to, a ratio of 0 would only mislead.
        if analysis.is_simultaneous:
            ratio = results[id(found)] = Cell(0.0, TOTAL)
    elif found.value is not None and found.route == routes.D01 and found.measure.limit:
        live = formula(stepped(_d01_estimate(found), rounded), frequency, separation, average)
        sar = results[id(found)] = Cell(found.value, NUMBER, live)
        live = formula(stepped("{0}/{1}", rounded), sar, limits.cell(found.measure.limit))
        ratio = Cell(step(found.fraction, rounded), TOTAL, live)
    elif found.value is not None:
        radiated = [cell for cell in (erp, eirp) if cell.value is not None]
        compared = [average, *radiated] if found.route == routes.D04_SAR else radiated
        live = formula(stepped("MAX({0})/{1}", rounded), compared, threshold)
        ratio = results[id(found)] = Cell(found.value, TOTAL, live)
    figures = _figures(found, frequency, separation, average)
    return [
        *powers.inputs,
        separation,
        average,
        erp,
        eirp,
        threshold,
        *figures,
        sar,
        ratio,
        estimates.outcome(analysis, found),
    ]


def _figures(found: Estimated, frequency: Cell, separation: Cell, average: Cell) -> list[Cell]:
    if found.figure is None:
        return [Cell(None) for _ in range(3)]
    inputs = frequency, separation, average
    whole = exemption.d01_figure(half_up(found.average_mw, 0), found.frequency_mhz, found.row.separation_mm.value)
    return [
        Cell(found.figure, NUMBER, formula(f"{{2}}/{_WHOLE_MM}*{_ROOT_GHZ}", *inputs)),
        Cell(half_up(whole, 1), NUMBER, formula(f"ROUND(ROUND({{2}},0)/{_WHOLE_MM}*{_ROOT_GHZ},1)", *inputs), 1),
        Cell(exemption.D01_LIMIT[found.measure.mass_g or 1], decimals=1),
    ]


def _band(found: Estimated) -> Band | None:
    at = strictest(_BANDS[found.route], found.frequency_mhz) if found.route in _BANDS else None
    return at[0] if at else None


def _threshold(found: Estimated, frequency: Cell, separation: Cell) -> Formula | None:
    """The Excel formula of a threshold. In the templates, {0} is MHz and {1} is mm."""
    if band := _band(found):
        template = "{0}*{1}^2/1000" if found.route == routes.D04_ERP else "{0}*1000"
        return formula(template, band_formula(band, frequency), separation)
    if found.route == routes.D04_SAR:
        erp_20cm = "MIN(2.04*{0},3060)"
        template = f"{erp_20cm}*MIN(MAX({{1}},5)/200,1)^LOG10({erp_20cm}*{_ROOT_GHZ}/60)"
        if found.extremity_factor != 1:
            template += f"*{found.extremity_factor:g}"
        return formula(template, frequency, separation)
    figure = f"{exemption.D01_LIMIT[found.measure.mass_g or 1]:g}"
    if found.route == routes.D01:
        beyond = f"ROUND({figure}*50/{_ROOT_GHZ},0)+({_WHOLE_MM}-50)*MIN({{0}}/150,10)"
        return formula(f"IF({_WHOLE_MM}<=50,{figure}*{_WHOLE_MM}/{_ROOT_GHZ},{beyond})", frequency, separation)
    if found.route == routes.D01_LOW:
        at_100_mhz = f"(ROUND({figure}*50/SQRT(0.1),0)+MAX({_WHOLE_MM}-50,0)*100/150)"
        return formula(f"{at_100_mhz}*(1+LOG10(100/{{0}}))/IF({_WHOLE_MM}<=50,2,1)", frequency, separation)
    return None


def _d01_estimate(found: Estimated) -> str:
    mass_g = found.measure.mass_g or 1
    near = f"MAX({{2}},ROUND({{2}},0))/{_WHOLE_MM}*{_ROOT_GHZ}/{exemption.D01_DIVISOR[mass_g]:g}"
    return f"IF({_WHOLE_MM}<=50,{near},{exemption.D01_FAR_SAR_W_KG[mass_g]:g})"


def exemption_rules(analysis: Analysis) -> list[Element]:
    elements: list[Element] = []
    for route, text in _RULES.items():
        found = [own for own in analysis.workings.estimates if own.route == route and own.threshold_mw is not None]
        if not found:
            continue
        if bands := sorted({band for own in found if (band := _band(own))}):
            text += f" {'; '.join(f'{band_words(band)} from {band_range(band)}' for band in bands)}."
        elements.append(Text(text))
        if route in _DISPLAYS:
            elements.append(_DISPLAYS[route])
        if route == routes.D01:
            elements.append(Text(_d01_further(found)))
    return elements


def _d01_further(found: list[Estimated]) -> str:
    sentences = []
    for mass_g in sorted({own.measure.mass_g or 1 for own in found if own.figure is not None}):
        sentences.append(
            f"The estimated {mass_g} g SAR is that figure, unrounded, over {exemption.D01_DIVISOR[mass_g]:g}."
        )
    if far := sorted({own.measure.mass_g or 1 for own in found if own.figure is None}):
        estimated = " or ".join(f"{exemption.D01_FAR_SAR_W_KG[mass_g]:.1f} W/kg over {mass_g} g" for mass_g in far)
        sentences.append(
            "Beyond 50 mm the threshold is the power allowed at 50 mm, plus f/150 mW with f in MHz, but at most 10 mW, "
            f"for each further mm; the estimated SAR is then {estimated}."
        )
    return " ".join(sentences)

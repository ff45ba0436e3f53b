"""The tables of an MPE evaluation: limits by frequency, power density, field strength, and margins."""

import math
from itertools import chain

from ter_xl.analysis.figures.distances import compliance
from ter_xl.analysis.result import Analysis, Total
from ter_xl.analysis.workings.estimates.model import MPE, Estimated
from ter_xl.analysis.workings.estimates.rows import DENSITY_DECIMALS
from ter_xl.names import key
from ter_xl.report import model
from ter_xl.report.limits import band_range, band_words, basis, limit_cell
from ter_xl.report.live import follow, formula, stepped, typed_decimals
from ter_xl.report.model import NUMBER, TOTAL, Cell, Display, Element, Math, Table, Text, label, simple_table
from ter_xl.report.ter import estimates
from ter_xl.report.ter.cells import Results
from ter_xl.rules.limits import EU, FCC, Limit
from ter_xl.rules.quantities import Quantity
from ter_xl.rules.rounding import over, rounded_down, rounded_up, step
from ter_xl.sheets.units import MW_CM2, W_M2

# To two decimals, so that a margin may be used in full. The inner ROUND takes away binary noise.
_ROUNDED_UP, _ROUNDED_DOWN = "ROUNDUP(ROUND({0},8),2)", "INT(ROUND(100*({0}),6))/100"


class FarFieldTables:
    def __init__(self, analysis: Analysis, results: Results) -> None:
        self._analysis, self._device = analysis, analysis.inputs.device
        self.found = [found for found in analysis.workings.estimates if found.route == MPE]
        # The FCC states its limits in mW/cm², the others in W/m².
        self._unit, self._per_w_m2 = (MW_CM2, 0.1) if self._device.regulator is FCC else (W_M2, 1.0)
        # By estimate: its compliance distance, and the square of that by its power density alone.
        self._distances: dict[int, Cell] = {}
        self._squares: dict[int, model.Formula] = {}
        self._rows: list[list[Cell]] = []
        self._fields: list[list[Cell]] = []
        self._margins: list[list[Cell]] = []
        for found in self.found:
            self._add(found, results)

    def _add(self, found: Estimated, results: Results) -> None:
        analysis, rounded = self._analysis, self._analysis.inputs.as_displayed
        powers, separation_mm = estimates.powers(found), found.row.separation_mm
        separation_cm = separation_mm.value / 10
        separation = Cell(
            separation_cm, NUMBER, formula("{0}/10", follow(separation_mm)), typed_decimals(separation_cm, 0)
        )
        density, limit, ratio = Cell(None), Cell(None), Cell(None)
        if found.value is not None and found.measure.limit:
            decimals = DENSITY_DECIMALS if self._unit == MW_CM2 else DENSITY_DECIMALS - 1
            template = "{0}/(4*PI()*{1}^2)" + ("" if self._unit == MW_CM2 else "*10")
            template = f"ROUND({template},{decimals})" if rounded else template
            density = Cell(
                found.value * 10 * self._per_w_m2, NUMBER, formula(template, powers.eirp_mw, separation), decimals
            )
            limit = limit_cell(found.measure.limit, self._device, powers.frequency_mhz, self._per_w_m2, 3)
            ratio = Cell(step(found.fraction, rounded), TOTAL, formula(stepped("{0}/{1}", rounded), density, limit))
            ratio.marks = model.OVER if over(max(found.fraction, found.ratio)) else 0
            results[id(found)], results[id(found.row)] = density, limit
            exact = formula(f"{{0}}/(4*PI()*{{1}}^2)*{10 * self._per_w_m2:g}/{{2}}", powers.eirp_mw, separation, limit)
            self._squares[id(found)] = formula("{0}^2*{1}", separation, exact)
            if found.field_limit:
                field, limit_v_m = self._add_field(found, found.field_limit, powers, separation)
                exact = formula("MAX({0},({1}/{2})^2)", exact, field, limit_v_m)
            self._add_margins(found, powers, separation, exact)
        self._rows.append(
            [
                *estimates.labels(analysis, found),
                *powers.inputs,
                *(powers.eirp_mw, separation, density, limit, ratio, estimates.outcome(analysis, found)),
            ]
        )

    def _add_field(self, found: Estimated, limit: Limit, powers: estimates.Powers, separation: Cell) -> list[Cell]:
        """Adds the row, and returns its field strength and limit."""
        field = Cell(found.field_v_m, NUMBER, formula("SQRT(30*{0}/1000)/({1}/100)", powers.eirp_mw, separation), 2)
        is_over = found.field_is_over
        field.marks = model.OVER if is_over else 0
        repeated = [_again(cell) for cell in (powers.frequency_mhz, powers.eirp_mw, separation)]
        # In a range, the field strength may have its strictest limit at another frequency than the density.
        if limit.frequency_mhz == found.frequency_mhz:
            limit_v_m = limit_cell(limit, self._device, powers.frequency_mhz, 1.0, 2)
        else:
            limit_v_m = Cell(limit.value, decimals=2)
        result = Cell("Over the limit", marks=model.OVER) if is_over else Cell("Pass")
        self._fields.append([*estimates.labels(self._analysis, found), *repeated, field, limit_v_m, result])
        return [field, limit_v_m]

    def _add_margins(self, found: Estimated, powers: estimates.Powers, separation: Cell, ratio: model.Formula) -> None:
        distance_cm = rounded_up((found.compliance_distance_mm or 0.0) / 10, 2)
        live = formula(_ROUNDED_UP, formula("{0}*SQRT({1})", separation, ratio))
        distance = self._distances[id(found)] = Cell(distance_cm, NUMBER, live, 2)
        gain, alone, together = Cell(None), Cell(None), Cell(None)
        if found.highest_gain_dbi is not None and found.row.gain_dbi:
            gain = _again(powers.gain_dbi)
            live = formula(_ROUNDED_DOWN, formula("{0}-10*LOG10({1})", powers.gain_dbi, ratio))
            alone = Cell(rounded_down(found.highest_gain_dbi, 2), NUMBER, live, 2)
            if self._analysis.is_simultaneous:
                room_db = self._room_db(found)
                together = Cell(
                    "-" if room_db is None else rounded_down(found.row.gain_dbi.value + room_db, 2), decimals=2
                )
        labels = estimates.labels(self._analysis, found)
        self._margins.append([*labels, _again(powers.frequency_mhz), distance, gain, alone, together])

    def _room_db(self, found: Estimated) -> float | None:
        """How far it may rise in all of its combinations, with the others as they are."""
        analysis = self._analysis
        number = analysis.names.transmitters[key(found.row.transmitter)]
        conditions = {analysis.places.all[place].condition for place in found.places}
        every_room = chain.from_iterable(analysis.headroom[condition] for condition in conditions)
        rooms = [room for room in every_room if room.emitter == number]
        return None if any(room.db is None for room in rooms) else min((r.db or 0.0 for r in rooms), default=None)

    def distance_cell(self, total: Total) -> Cell:
        found = compliance(self._analysis, total)
        if found is None:
            return Cell(None)
        allowed = self._allowed_sum(found.added)
        squares = [self._squares[id(own)] for own in found.added]
        live = formula("SQRT(SUM({0}))" if allowed == 1 else f"SQRT(SUM({{0}})/{allowed:.6g})", squares)
        if self._device.regulator is EU:
            live = formula("MAX({0},{1})", live, [self._distances[id(own)] for own in found.estimates])
        distance_mm = max(found.distance_mm, found.of_sum_mm / math.sqrt(allowed))
        return Cell(rounded_up(distance_mm / 10, 2), NUMBER, formula(_ROUNDED_UP, live), 2)

    def _allowed_sum(self, added: list[Estimated]) -> float:
        """Under As displayed each density and ratio may be rounded up, and their sum must still not reach 1.001."""
        if not self._analysis.inputs.as_displayed:
            return 1.0
        rounding = sum(0.0005 + 0.5 * 10**-DENSITY_DECIMALS / own.measure.size for own in added)
        return min(1.0, rounded_down(1.00099 - rounding, 5))

    def results(self) -> list[Table]:
        unit = self._unit
        headings = "EIRP (mW)", "Separation (cm)", f"Power density ({unit})", f"Limit ({unit})", "Ratio", "Result"
        headings_of_all = *estimates.LABEL_HEADINGS, *estimates.INPUT_HEADINGS, *headings
        tables = [simple_table("Power density of each transmitter", headings_of_all, self._rows, labels=3)]
        if self._fields:
            of_field = (
                "Frequency (MHz)",
                "EIRP (mW)",
                "Separation (cm)",
                "Field strength (V/m)",
                "Limit (V/m)",
                "Result",
            )
            title = "Field strength of each transmitter"
            tables.append(simple_table(title, (*estimates.LABEL_HEADINGS, *of_field), self._fields, labels=3))
        return tables

    def margins(self) -> list[Element]:
        if not self._margins:
            return []
        together = self._analysis.is_simultaneous
        alone = ", alone" if together else ""
        headings = (
            *(*estimates.LABEL_HEADINGS, "Frequency (MHz)", f"Compliance distance{alone} (cm)", "Gain (dBi)"),
            *(f"Highest gain{alone} (dBi)", "Highest gain, in its combinations (dBi)"),
        )
        words, title = "The compliance distance is the separation at which the ratio is 1.", "Compliance distance"
        if any(found.highest_gain_dbi is not None for found in self.found):
            words += " The highest gain is that at which it is 1 at the stated separation"
            words += ": alone, and in its worst sum with all others as they are." if together else "."
            title += " and highest allowed gain"
        words += " The figures are rounded to the safe side. Nearer than 20 cm, the far-field formula does not apply."
        return [Text(words), simple_table(title, headings, self._margins, 3)]

    def method(self) -> list[Element]:
        """The formulas, and the limits by frequency that were used."""
        elements: list[Element] = [
            Text(
                "At 20 cm or more, the power density S is the time-averaged EIRP spread over a sphere whose radius "
                "is the separation R. The EIRP is the highest power with its tolerance, times the duty cycle and "
                "the antenna gain, less any cable loss. S over the limit at its frequency is the ratio, which must "
                "not be above 1."
            ),
            Display(("S = ", Math("fraction", ("EIRP",), ("4π ", Math("power", ("R",), ("2",)))))),
        ]
        if self._fields:
            elements.append(Text("The field strength in V/m is √(30 × EIRP) / R, with the EIRP in W and R in m."))
        limits = [found.measure.limit for found in self.found if found.value is not None]
        limits += [found.field_limit for found in self.found]
        rows = {(limit.quantity.name, limit.band or ()): self._limit_row(limit) for limit in limits if limit}
        headings = "Quantity", "Frequency", "Limit", "Unit", "Basis"
        table = simple_table("Limits used, with f in MHz", headings, [rows[at] for at in sorted(rows)])
        return [*elements, table] if rows else elements

    def _limit_row(self, limit: Limit) -> list[Cell]:
        is_field = limit.quantity is Quantity.FIELD_STRENGTH
        name, unit, scale = (
            ("Field strength", "V/m", 1.0) if is_field else ("Power density", self._unit, self._per_w_m2)
        )
        band = limit.band
        span, words = (band_range(band), band_words(band, scale)) if band else ("Any", f"{limit.value * scale:g}")
        return [label(name), Cell(span), Cell(words), Cell(unit), label(basis(self._device, limit))]


def _again(cell: Cell) -> Cell:
    return Cell(cell.value, NUMBER, formula("{0}", cell), cell.decimals, prefix=cell.prefix)

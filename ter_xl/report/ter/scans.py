"""The tables of scans: all of them for the workbook, and those behind the values for the exhibit."""

import re
from functools import cached_property
from itertools import compress
from typing import NamedTuple

from ter_xl.analysis.figures.highest import highest_sar
from ter_xl.analysis.layout.places import position_label
from ter_xl.analysis.result import Analysis
from ter_xl.analysis.workings.scans import Scaled
from ter_xl.names import position_key
from ter_xl.report import model
from ter_xl.report.live import formula, given, stepped
from ter_xl.report.model import CHOSEN, Cell, Formula, Table, label, simple_table
from ter_xl.report.ter.annex import WorstCases, in_bold, set_sparse_apart
from ter_xl.report.ter.cells import Results
from ter_xl.rules.rounding import over
from ter_xl.template.setups import identifies_scan

_SCALING = (
    *("Measured SAR (W/kg)", "Measured power (dBm)", "Tune-up limit (dBm)", "Tune-up factor", "Duty cycle (%)"),
    *("Max duty cycle (%)", "Duty factor", "Other factor", "Drift (dB)", "Drift factor", "Operating duty (%)"),
    *("Typed SAR (W/kg)", "Reported SAR (W/kg)", "Measured APD (W/m²)", "Reported APD (W/m²)"),
)
_REPORTED = _SCALING.index("Reported SAR (W/kg)")
_NAMING = ("Transmitter", "Position", "Power state")
# The exhibit gives the factors, and leaves their duty cycles and drifts to the workbook.
_ONLY_IN_WORKBOOK = ("Duty cycle (%)", "Max duty cycle (%)", "Drift (dB)", "Typed SAR (W/kg)")


class _Line(NamedTuple):
    row: Scaled
    labels: list[Cell]
    own: list[Cell]
    scaling: list[Cell]


class ScanTables:
    def __init__(self, analysis: Analysis, results: Results) -> None:
        self._analysis = analysis
        conditions = {number: rank for rank, number in enumerate(analysis.usual_order)}
        positions: dict[str, int] = {}

        def order(row: Scaled) -> tuple[int, int, bool, int, float]:
            """Rivals stand together."""
            where = row.scan.where
            position = positions.setdefault(position_key(where.position), len(positions))
            condition = conditions[analysis.places.condition_number(where.condition) or 0]
            return condition, row.transmitter, not row.scan.in_sums, position, where.distance_mm or 0.0

        self._lines = [self._line(row, results) for row in sorted(analysis.workings.scans, key=order)]

    @cached_property
    def _highest(self) -> set[int]:
        return {id(found.top.record) for found in highest_sar(self._analysis, by_class=False)}

    def _line(self, row: Scaled, results: Results) -> _Line:
        scan = row.scan
        names = scan.transmitter, position_label(scan.where.position, scan.where.distance_mm), "; ".join(scan.states)
        scaling = _scaling(row, self._analysis.inputs.as_displayed)
        reported = results[id(row)] = scaling[_REPORTED]
        if id(row) in self._analysis.chosen_records:
            reported.marks |= CHOSEN
        return _Line(row, list(map(label, names)), list(map(Cell, scan.own)), scaling)

    def every_scan(self) -> Table:
        analysis = self._analysis
        any_alone = not all(scan.in_sums for scan in analysis.inputs.scans)
        both_masses = any(scan.other_mass_w_kg or scan.masses_g for scan in analysis.inputs.scans)
        rows = [
            [
                label(analysis.places.condition(row.scan.where).name),
                *labels,
                *own,
                Cell(f"{row.measure.mass_g} g" if both_masses else None),
                *scaling,
                Cell(("Yes" if row.scan.in_sums else "No") if any_alone else None),
                Cell(float(row.source.row + 1), decimals=0),
            ]
            for row, labels, own, scaling in self._lines
        ]
        headings = "Condition", "Transmitter", "Position", "Power state", *analysis.inputs.scan_columns
        return simple_table(
            "Reported SAR of each scan", (*headings, "Mass", *_SCALING, "In sums", "Input row"), rows, 3
        )

    def behind_values(self, condition: int, worst: WorstCases) -> list[Table]:
        """The scans that are used in a condition, and the highest of each transmitter."""
        name, own_headings = self._analysis.places.conditions[condition].name, self._analysis.inputs.scan_columns
        lines = [line for line in self._lines if self._is_behind_value(line.row, name)]
        if not lines:
            return []
        headings = [*_NAMING, *own_headings, *_SCALING]
        is_shown = [True] * len(_NAMING) + [identifies_scan(heading) for heading in own_headings]
        is_shown += [heading not in _ONLY_IN_WORKBOOK for heading in _SCALING]
        rows = [list(compress(self._in_annex(line, worst), is_shown)) for line in lines]
        table = simple_table(f"{name}: the scans behind the values", list(compress(headings, is_shown)), rows, 2)
        naming = sum(bool(cell and cell.value in _NAMING) for cell in table.head[0])
        return set_sparse_apart(table, naming)

    def _is_behind_value(self, row: Scaled, condition: str) -> bool:
        if self._analysis.places.condition(row.scan.where).name != condition:
            return False
        return id(row) in self._highest or id(row) in self._analysis.chosen_records or row.apd_w_m2 is not None

    def _in_annex(self, line: _Line, worst: WorstCases) -> list[Cell]:
        scaling = list(line.scaling)
        is_bold = id(line.row) in self._highest or id(line.row) in worst.records
        scaling[_REPORTED] = in_bold(scaling[_REPORTED], is_bold)
        return [*line.labels, *line.own, *scaling]


def _scaling(row: Scaled, rounded: bool) -> list[Cell]:
    scan = row.scan
    measured, power, tune_up = given(scan.measured_w_kg), given(scan.power_dbm, 2), given(scan.tune_up_dbm, 2)
    duty, most, other = given(scan.duty_percent, 1), given(scan.max_duty_percent, 1), given(scan.other_factor)
    drift, usage = given(scan.drift_db, 2), given(scan.operating_duty_percent, 0)
    typed, measured_apd = given(scan.reported_w_kg), given(scan.apd_w_m2, 2)
    tune_up_factor, duty_factor, drift_factor = Cell(row.tune_up_factor), Cell(row.duty_factor), Cell(row.drift_factor)
    product = "{0}"
    if row.tune_up_factor:
        tune_up_factor.formula = Formula(stepped("MAX(1,10^(({0}-{1})/10))", rounded), (tune_up, power))
        product += "*{1}"
    if row.duty_factor:
        template = "MAX(1,{1}/{0})" if scan.max_duty_percent else "100/{0}"
        duty_factor.formula = Formula(stepped(template, rounded), (duty, most))
        product += "*{2}"
    if scan.other_factor:
        product += "*" + stepped("{3}", rounded)
    if row.drift_factor:
        drift_factor.formula = formula(stepped("10^(MAX(0,-{0})/10)", rounded), drift)
        product += "*{4}"
    product = stepped(product, rounded)
    if scan.operating_duty_percent:
        product = stepped(product + "*{5}/100", rounded)
    factors = tune_up_factor, duty_factor, other, drift_factor, usage
    reported, apd = Cell(row.reported_w_kg), Cell(row.apd_w_m2)
    if scan.measured_w_kg and scan.reported_w_kg:
        reported.formula = formula("MAX({0},{1})", _product(product, measured, factors), typed)
    elif scan.measured_w_kg:
        reported.formula = _product(product, measured, factors)
    elif scan.reported_w_kg:
        reported.formula = Formula("{0}", (typed,))
    else:
        reported.value = scan.marker or "missing"
    if scan.apd_w_m2:
        apd.formula = _product(product, measured_apd, factors)
    if row.missing:
        reported.marks, reported.prefix = model.MISSING, "≥"
    elif over(max(row.fraction, row.ratio)):
        reported.marks = model.OVER
    return [
        *(measured, power, tune_up, tune_up_factor, duty, most, duty_factor, other, drift, drift_factor, usage),
        *(typed, reported, measured_apd, apd),
    ]


def _product(template: str, measured: Cell, factors: tuple[Cell, ...]) -> Formula:
    """Most scans have only the first few factors, and a formula looks up every cell that it is given."""
    last = max(int(index) for index in re.findall(r"\{(\d)\}", template))
    return Formula(template, (measured, *factors[:last]))

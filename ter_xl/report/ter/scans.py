"""The tables of scans: all of them for the workbook, and those behind the values for the exhibit."""

from functools import cache, cached_property
from itertools import compress, count
from typing import NamedTuple

from ter_xl.analysis.figures.highest import highest_sar
from ter_xl.analysis.layout.places import position_label
from ter_xl.analysis.result import Analysis
from ter_xl.analysis.workings.scans import Scaled
from ter_xl.names import position_key
from ter_xl.report import model
from ter_xl.report.live import formula, given, stepped
from ter_xl.report.model import CHOSEN, NUMBER, Cell, Formula, Table, label, simple_table
from ter_xl.report.ter.annex import WorstCases, in_bold, set_sparse_apart
from ter_xl.report.ter.cells import Results
from ter_xl.rules.rounding import over
from ter_xl.sheets.numbers import Number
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


# Most scans leave most columns empty, and all those share this cell.
_BLANK = Cell(None)


class _Line(NamedTuple):
    row: Scaled
    labels: list[Cell]
    own: list[Cell]
    scaling: list[Cell]


class ScanTables:
    def __init__(self, analysis: Analysis, results: Results) -> None:
        self._analysis = analysis
        # Rows share their cells of text, since there may be 150,000 rows.
        self._label, self._text = cache(label), cache(Cell)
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
        return _Line(row, list(map(self._label, names)), list(map(self._text, scan.own)), scaling)

    def every_scan(self) -> Table:
        analysis = self._analysis
        any_alone = not all(scan.in_sums for scan in analysis.inputs.scans)
        both_masses = any(scan.other_mass_w_kg or scan.masses_g for scan in analysis.inputs.scans)
        rows = [
            [
                self._label(analysis.places.condition(row.scan.where).name),
                *labels,
                *own,
                self._text(f"{row.measure.mass_g} g" if both_masses else None),
                *scaling,
                self._text(("Yes" if row.scan.in_sums else "No") if any_alone else None),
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
    """The cells under _SCALING."""
    scan = row.scan
    measured, power, tune_up = _input(scan.measured_w_kg, 3), _input(scan.power_dbm, 2), _input(scan.tune_up_dbm, 2)
    duty, most, other = _input(scan.duty_percent, 1), _input(scan.max_duty_percent, 1), _input(scan.other_factor, 3)
    drift, usage = _input(scan.drift_db, 2), _input(scan.operating_duty_percent, 0)
    typed, measured_apd = _input(scan.reported_w_kg, 3), _input(scan.apd_w_m2, 2)

    duty_template = "MAX(1,{1}/{0})" if scan.max_duty_percent else "100/{0}"
    tune_up_factor = _factor(row.tune_up_factor, stepped("MAX(1,10^(({0}-{1})/10))", rounded), tune_up, power)
    duty_factor = _factor(row.duty_factor, stepped(duty_template, rounded), duty, most)
    drift_factor = _factor(row.drift_factor, stepped("10^(MAX(0,-{0})/10)", rounded), drift)

    factors = tune_up_factor, duty_factor, other, drift_factor, usage
    reported = _reported(row, _scaled(measured, factors, rounded) if scan.measured_w_kg else None, typed)
    apd = Cell(row.apd_w_m2, NUMBER, _scaled(measured_apd, factors, rounded)) if scan.apd_w_m2 else _BLANK
    return [
        *(measured, power, tune_up, tune_up_factor, duty, most, duty_factor, other, drift, drift_factor, usage),
        *(typed, reported, measured_apd, apd),
    ]


def _input(number: Number | None, decimals: int) -> Cell:
    return given(number, decimals) if number else _BLANK


def _factor(value: float | None, template: str, *inputs: Cell) -> Cell:
    return Cell(value, NUMBER, Formula(template, inputs)) if value else _BLANK


def _reported(row: Scaled, scaled: Formula | None, typed: Cell) -> Cell:
    """The higher of the scaled and the typed SAR."""
    cell = Cell(row.reported_w_kg, NUMBER, scaled)
    if typed is not _BLANK:
        cell.formula = formula("MAX({0},{1})", scaled, typed) if scaled else formula("{0}", typed)
    elif not scaled:
        cell.value = row.scan.marker or "missing"
    if row.missing:
        cell.marks, cell.prefix = model.MISSING, "≥"
    elif over(max(row.fraction, row.ratio)):
        cell.marks = model.OVER
    return cell


def _scaled(measured: Cell, factors: tuple[Cell, ...], rounded: bool) -> Formula:
    """A measured value times the factors that the row has."""
    is_given = tuple(factor is not _BLANK for factor in factors)
    return Formula(_product(is_given, rounded), (measured, *compress(factors, is_given)))


@cache
def _product(is_given: tuple[bool, ...], rounded: bool) -> str:
    """The template of a reported SAR's formula.

    `is_given` is for the tune-up, duty, other and drift factor, and for the operating duty.
    """
    has_tune_up, has_duty, has_other, has_drift, has_usage = is_given
    slots = (f"{{{number}}}" for number in count())
    terms = [next(slots) for _ in range(1 + has_tune_up + has_duty)]
    # The other factor is typed, so its own cell does not round it.
    if has_other:
        terms.append(stepped(next(slots), rounded))
    if has_drift:
        terms.append(next(slots))
    product = stepped("*".join(terms), rounded)
    return stepped(f"{product}*{next(slots)}/100", rounded) if has_usage else product

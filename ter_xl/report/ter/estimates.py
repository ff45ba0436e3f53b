"""What the tables of far-field estimates and of exemptions share: a row's labels, powers and outcome."""

from typing import NamedTuple

from ter_xl.analysis.layout.places import position_label
from ter_xl.analysis.result import Analysis
from ter_xl.analysis.workings.estimates.model import MPE, Estimated
from ter_xl.names import key
from ter_xl.problems import Code, listing
from ter_xl.report import model
from ter_xl.report.live import formula, given
from ter_xl.report.model import NUMBER, Cell, label
from ter_xl.rules.far_field import DIPOLE_GAIN_DBI
from ter_xl.rules.rounding import over
from ter_xl.template import ter

LABEL_HEADINGS = "Condition", "Position", "Transmitter"
INPUT_HEADINGS = (
    *("Range (MHz)", "Frequency (MHz)", "Power (dBm)", "Power (mW)", "Power is", "Tolerance (dB)"),
    *("Duty cycle (%)", "Gain (dBi)", "Cable loss (dB)"),
)
_FAILURES = {Code.NOT_EXEMPT.slug: "Not exempt", Code.NO_RULE.slug: "No rule"}


class Powers(NamedTuple):
    # Under INPUT_HEADINGS.
    inputs: list[Cell]
    frequency_mhz: Cell
    gain_dbi: Cell
    # These two are not among the inputs, and their formulas stand by themselves.
    average_mw: Cell
    eirp_mw: Cell


def labels(analysis: Analysis, found: Estimated) -> list[Cell]:
    """A condition or position that the row leaves out is left out here too."""
    where = found.row.where
    conditions = (analysis.matrix_at(place).condition.name for place in found.places)
    named = "" if analysis.places.unnamed else listing(conditions)
    position = (
        position_label(where.position or ("All" if named else ""), where.distance_mm) if named or where.position else ""
    )
    return [label(named), label(position), label(found.row.transmitter)]


def powers(found: Estimated) -> Powers:
    row = found.row
    is_range = row.frequency_mhz.low != row.frequency_mhz.high
    frequency = Cell(found.frequency_mhz, decimals=None) if is_range else given(row.frequency_mhz.low, 0)
    dbm, mw, tolerance = given(row.power_dbm, 2), given(row.power_mw, 1), given(row.tolerance_db, 1)
    duty, gain, loss = given(row.duty_percent, 0), given(row.gain_dbi, 2), given(row.cable_loss_db, 1)
    stated = [template for number, template in ((row.power_dbm, "10^({0}/10)"), (row.power_mw, "{1}")) if number]
    template = stated[0] if len(stated) == 1 else f"MAX({','.join(stated)})"
    if row.tolerance_db:
        template += "*10^({2}/10)"
    if row.duty_percent:
        template += "*{3}/100"
    average = formula(template, dbm, mw, tolerance, duty)
    radiated = {ter.EIRP: "{0}", ter.ERP: f"{{0}}*10^({DIPOLE_GAIN_DBI}/10)"}.get(row.power_is)
    conducted = "{0}*10^(({1}-{2})/10)" if row.cable_loss_db else "{0}*10^({1}/10)"
    eirp = (
        Cell(None)
        if found.eirp_mw is None
        else power_cell(found.eirp_mw, formula(radiated or conducted, average, gain, loss))
    )
    kind = Cell(None if row.power_is == ter.CONDUCTED else row.power_is)
    inputs = [Cell(str(row.frequency_mhz) if is_range else None), frequency, dbm, mw, kind, tolerance, duty, gain, loss]
    return Powers(inputs, frequency, gain, power_cell(found.average_mw, average), eirp)


def power_cell(power_mw: float, live: model.Formula) -> Cell:
    return Cell(power_mw, NUMBER, live, 1 if power_mw >= 10 else 3)


def outcome(analysis: Analysis, found: Estimated) -> Cell:
    """An estimate that a measured value replaces has no say, whatever it found."""
    number = analysis.names.transmitters[key(found.row.transmitter)]
    matrices = ((analysis.matrix_at(place), place) for place in found.places)
    counts = any(isinstance(matrix.record[matrix.row(place), number], Estimated) for matrix, place in matrices)
    if not counts and found.failure not in analysis.problems:
        return Cell("Replaced by a reported value")
    if found.failure:
        return Cell(_FAILURES.get(found.failure.code, "Out of range"), marks=model.MISSING)
    if found.route != MPE:
        return Cell("Exempt")
    is_over = over(max(found.ratio, found.fraction)) or found.field_is_over
    return Cell("Over the limit", marks=model.OVER) if is_over else Cell("Pass")

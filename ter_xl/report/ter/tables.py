"""Every table of an analysis, made once for the results workbook and the exhibit."""

from ter_xl.analysis.result import Analysis
from ter_xl.analysis.values.candidates import ESTIMATED
from ter_xl.analysis.workings.estimates.model import D01
from ter_xl.report.limits import LimitCells
from ter_xl.report.model import Cell, Element
from ter_xl.report.ter import further_scans, highest, notes, radios
from ter_xl.report.ter.cells import Cells, Results
from ter_xl.report.ter.condition_notes import condition_notes
from ter_xl.report.ter.density import density_tables
from ter_xl.report.ter.exemptions import exemption_table
from ter_xl.report.ter.far_field import FarFieldTables
from ter_xl.report.ter.groups import group_tables
from ter_xl.report.ter.scans import ScanTables
from ter_xl.report.ter.separation import case_titles, separation_elements
from ter_xl.report.ter.summary import verdict_text, worst_table
from ter_xl.report.ter.totals import TotalTables, alone_table
from ter_xl.rules.limits import Limit
from ter_xl.sheets.numbers import Number

TITLE = "Total exposure ratio of simultaneous transmission"


class Tables:
    """All the tables. They are made in this order because formulas refer to the cells of earlier tables."""

    def __init__(self, analysis: Analysis) -> None:
        self.analysis = analysis
        # A device with nothing but estimates has a short exhibit of its own, unless SPLSR is needed.
        self.is_radios = analysis.inputs.only_estimates and not any(case.pairs for case in analysis.cases)
        self.title = radios.title(analysis) if self.is_radios else TITLE
        self.limits = _limits_used(analysis)
        results: Results = {}
        self.results = results
        workings = analysis.workings
        self.scans = ScanTables(analysis, results) if workings.scans else None
        self.variability = further_scans.variability_table(analysis, results)
        self.densities = density_tables(analysis, results) if workings.densities else []
        self.far_field = FarFieldTables(analysis, results)
        self.far_results = self.far_field.results() if self.far_field.found else []
        self.margins = self.far_field.margins()
        self.exemptions = exemption_table(analysis, results, self.limits)
        cells = Cells(analysis, self.limits, results)
        self.candidates = cells.candidates()
        conditions = range(len(analysis.matrices))
        self.chosen_members: dict[Cell, tuple[int, int, int]] = {}
        self.groups = [group_tables(analysis, cells, condition, self.chosen_members) for condition in conditions]
        titles = case_titles(analysis)
        totals = TotalTables(analysis, cells, titles)
        self.totals = [totals.tables(condition) for condition in conditions]
        self.alone = [alone_table(analysis, cells, condition) for condition in conditions]
        cases, self.plots = separation_elements(analysis, cells, titles)
        self.cases = cases if analysis.cases and analysis.has_sar else None
        self.by_class = highest.class_table(analysis, cells)
        self.by_transmitter = highest.transmitter_table(analysis, cells) if self.scans or self.by_class else None
        self.worst, self.chart = worst_table(analysis, totals)
        self.sums = (
            radios.sum_table(analysis, totals, self.far_field) if self.is_radios and analysis.is_simultaneous else None
        )
        self.verdict = radios.verdict(analysis) if self.is_radios else verdict_text(analysis)
        self.general = notes.general_notes(analysis)
        self.done = [condition_notes(analysis, condition) for condition in conditions]

    @property
    def limits_used(self) -> Element | None:
        return self.limits.table if self.limits.used else None


def present(*elements: Element | None) -> list[Element]:
    return [element for element in elements if element]


def _limits_used(analysis: Analysis) -> LimitCells:
    """The limits that some number is held to. A far-field estimate has its limit in its own row."""
    table, workings = analysis.values.candidates, analysis.workings
    numbers = table[(table["rank"] > 1) & (table["origin"] != ESTIMATED)]
    measures = {
        *numbers["measure"],
        *(row.measure for row in workings.scans),
        *(row.measure for row in workings.densities),
    }
    measures |= {found.measure for found in workings.estimates if found.route == D01}
    limits = [own.limit for own in measures if own.limit]
    return LimitCells(analysis.inputs.device, limits, _typed_frequencies(analysis, limits))


def _typed_frequencies(analysis: Analysis, limits: list[Limit]) -> dict[Limit, Number]:
    """The cell of Transmitters that gives the frequency of a limit, where that is one number and no range."""
    by_mhz = {}
    for traits in analysis.traits.values():
        given = traits.frequency_mhz
        if given and given.low == given.high:
            by_mhz[given.low.value] = given.low
    return {limit: by_mhz[limit.frequency_mhz] for limit in limits if limit.frequency_mhz in by_mhz}

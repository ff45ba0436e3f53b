"""Arranges the tables of an analysis as the results workbook and as the exhibit."""

from ter_xl.analysis.candidates import ESTIMATED
from ter_xl.analysis.estimates.model import D01
from ter_xl.analysis.result import Analysis
from ter_xl.analysis.to_test.advice import advise
from ter_xl.report import common, model
from ter_xl.report.limits import LimitCells
from ter_xl.report.model import Block, Report, Section, Text
from ter_xl.report.ter import assumptions, further_scans, highest, notes, prose, radios
from ter_xl.report.ter.cells import Cells, Results
from ter_xl.report.ter.density import density_tables
from ter_xl.report.ter.exemptions import exemption_rules, exemption_table
from ter_xl.report.ter.far_field import FarFieldTables
from ter_xl.report.ter.groups import group_tables
from ter_xl.report.ter.scans import ScanTables
from ter_xl.report.ter.separation import case_titles, headroom_table, separation_blocks
from ter_xl.report.ter.summary import verdict_text, worst_table
from ter_xl.report.ter.totals import TotalTables, alone_table

TITLE = "Total exposure ratio of simultaneous transmission"


class Description:
    """Every table, made once. Each needs the cells of those before it."""

    def __init__(self, analysis: Analysis) -> None:
        self.analysis = analysis
        # A device with nothing but estimates has a short exhibit of its own, unless SPLSR is needed.
        self.is_radios = analysis.inputs.only_estimates and not any(case.pairs for case in analysis.cases)
        self.title = radios.title(analysis) if self.is_radios else TITLE
        self.limits = _limits_used(analysis)
        results: Results = {}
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
        self.groups = [group_tables(analysis, cells, condition) for condition in conditions]
        titles = case_titles(analysis)
        totals = TotalTables(analysis, cells, titles)
        self.totals = [totals.tables(condition) for condition in conditions]
        self.alone = [alone_table(analysis, cells, condition) for condition in conditions]
        cases, self.plots = separation_blocks(analysis, cells, titles)
        self.cases = cases if analysis.cases and analysis.has_sar else None
        self.by_class = highest.class_table(analysis, cells)
        self.by_transmitter = highest.transmitter_table(analysis, cells) if self.scans or self.by_class else None
        self.worst, self.chart = worst_table(analysis, totals)
        self.sums = (
            radios.sum_table(analysis, totals, self.far_field) if self.is_radios and analysis.is_simultaneous else None
        )
        self.verdict = radios.verdict(analysis) if self.is_radios else verdict_text(analysis)
        self.general = notes.general_notes(analysis)
        self.done = [notes.condition_notes(analysis, condition) for condition in conditions]

    def workbook(self) -> Report:
        analysis = self.analysis
        report = common.new_report(self.title, analysis.inputs.device)
        problems = common.problem_table("Open problems", analysis.problems) if analysis.problems else None
        summary = _present(
            *common.identity_text(report),
            *(self.verdict, self.sums or self.worst, None if self.sums else self.chart),
            *(problems or Text("No open problems."), self.limits.table if self.limits.used else None),
            common.provenance(analysis.fingerprint),
        )
        sections = [Section("Summary", summary, self.title, mixed=True)]
        if to_test := further_scans.still_to_test(advise(analysis)):
            sections.append(to_test)
        # For such a device the estimates are the results, and not workings.
        if self.is_radios:
            sections += self._estimate_sheets()
        sections += [sheet for number in analysis.usual_order if (sheet := self._condition_sheet(number))]
        if self.cases:
            sections.append(Section("SPLSR", [self.cases, *prose.separation(analysis)[:1]]))
        if self.plots:
            sections.append(Section("Peak plots", self.plots, "SAR peak locations"))
        if headroom := headroom_table(analysis):
            sections.append(Section("Headroom", [headroom, Text(prose.HEADROOM)]))
        for number in analysis.usual_order:
            if tables := self.groups[number]:
                name = analysis.places.conditions[number].name
                sections.append(Section(f"{name[:24]} groups", [*tables, *notes.legend(tables)]))
        report.sections = [*sections, *self._workings(), self._notes_sheet()]
        return report

    def _condition_sheet(self, number: int) -> Section | None:
        analysis = self.analysis
        tables = [table for table in (*self.totals[number], self.alone[number]) if table]
        written = [*self.done[number], notes.rounding_note(analysis)]
        written += [*notes.own_notes(analysis, number), *notes.own_notes(analysis, None)]
        blocks = [*tables, *notes.legend(tables), *notes.numbered(written)]
        return Section(analysis.places.conditions[number].name, blocks) if tables else None

    def _workings(self) -> list[Section]:
        analysis, sections = self.analysis, []
        if self.densities:
            sections.append(
                Section("PD workings", [*self.densities, prose.density(analysis)], "Power density", mixed=True)
            )
        if self.by_transmitter:
            by_class: list[Block] = [self.by_class, Text(highest.GRANT)] if self.by_class else []
            blocks = _present(*by_class, self.by_transmitter, prose.scaling(analysis))
            sections.append(
                Section("Highest SAR", blocks, "Highest reported SAR" * bool(by_class), mixed=bool(by_class))
            )
        if self.scans:
            chosen = Text("Bold: the scan chosen for its transmitter and position.")
            sections.append(Section("Scan workings", [self.scans.every_scan(), chosen]))
        if self.variability:
            sections.append(Section("Repeated scans", [self.variability, Text(further_scans.VARIABILITY)]))
        if not self.is_radios:
            sections += self._estimate_sheets()
        if self.candidates:
            sections.append(Section("Candidates", [self.candidates, Text("Bold: the highest, which is used.")]))
        return sections

    def _estimate_sheets(self) -> list[Section]:
        sheets = []
        if self.far_results:
            blocks = [*self.far_results, *self.margins, *_without_equations(self.far_field.method())]
            sheets.append(Section("Far field", blocks, "Far-field power density", mixed=True))
        if self.exemptions:
            sheets.append(Section("Exemptions", [self.exemptions, *_without_equations(exemption_rules(self.analysis))]))
        if sheets:
            sheets[0].name = "Estimate workings"
        return sheets

    def _notes_sheet(self) -> Section:
        analysis = self.analysis
        written = [
            f"{analysis.places.conditions[number].name}: {note}"
            for number in analysis.usual_order
            for note in self.done[number]
        ]
        written += [f"{note.condition}: {note.text}" if note.condition else note.text for note in analysis.inputs.notes]
        blocks = [Text("Legend", model.SUBTITLE), *notes.legend(), Text(assumptions.TITLE, model.SUBTITLE)]
        # The Summary has the warnings and the decisions.
        blocks += notes.numbered(assumptions.assumptions(analysis, self.limits.used, self.general))
        if written:
            blocks += [Text("Notes", model.SUBTITLE), *notes.numbered(written)]
        return Section("Legend and notes", blocks, "Legend and notes")

    def exhibit(self) -> Report:
        analysis = self.analysis
        report = common.new_report(self.title, analysis.inputs.device)
        blocking = [problem for problem in analysis.problems if problem.severity in ("exceeds", "incomplete")]
        summary: list[Block | None] = [self.verdict]
        if not self.is_radios:
            summary += [self.by_class, self.by_class and Text(highest.GRANT, model.SMALL), self.worst]
        summary.append(common.problem_table("Open problems", blocking) if blocking else None)
        sections = [Section("Summary", _present(*summary))]
        sections += self._radio_sections() if self.is_radios else self._device_sections()
        # A short exhibit has no sections for its conditions, and all its notes in one list.
        own = [note.text for note in analysis.inputs.notes] if self.is_radios else []
        said = assumptions.assumptions(analysis, self.limits.used, [*self.general, *own])
        sections.append(
            Section(assumptions.TITLE, notes.numbered([*assumptions.decisions_and_warnings(analysis), *said]))
        )
        if not self.is_radios and (own := notes.own_notes(analysis, None)):
            sections.append(Section("Notes", notes.numbered(own)))
        conclusion = radios.conclusion(analysis) if self.is_radios else prose.conclusion(analysis)
        report.sections = [*sections, Section("Conclusion", [conclusion, common.provenance(analysis.fingerprint)])]
        return report

    def _radio_sections(self) -> list[Section]:
        analysis = self.analysis
        method = [*(self.far_field.method() if self.far_results else ()), *exemption_rules(analysis)]
        sections = [
            Section("Method and limits", _present(*method, self.limits.table if self.limits.used else None)),
            Section("Results", _present(*self.far_results, self.exemptions)),
        ]
        if self.sums:
            sections.append(Section("Simultaneous transmission", [*radios.sum_method(analysis), self.sums]))
        if self.margins:
            sections.append(Section("Margins", self.margins))
        return [section for section in sections if section.blocks]

    def _device_sections(self) -> list[Section]:
        analysis = self.analysis
        sections = [
            Section(
                "Method and limits", _present(*prose.method(analysis), self.limits.table if self.limits.used else None)
            ),
            Section("Simultaneous transmission", prose.combinations(analysis)),
        ]
        if self.scans and self.by_transmitter:
            sections.append(Section("Reported SAR", [prose.scaling(analysis), self.by_transmitter]))
        if self.variability:
            sections.append(Section("Measurement variability", [Text(further_scans.VARIABILITY), self.variability]))
        if self.densities:
            sections.append(Section("Reported power density", [prose.density(analysis), *self.densities]))
        if self.far_results:
            sections.append(Section("Far-field estimates", [*self.far_field.method(), *self.far_results]))
        if self.exemptions:
            sections.append(Section("Exemptions and estimates", [*exemption_rules(analysis), self.exemptions]))
        sections += map(self._condition_section, analysis.usual_order)
        if self.cases:
            sections.append(Section("Peak separation (SPLSR)", [*prose.separation(analysis), self.cases, *self.plots]))
        return sections

    def _condition_section(self, number: int) -> Section:
        analysis = self.analysis
        tables = [table for table in (*self.totals[number], self.alone[number]) if table]
        blocks = _present(
            *tables,
            *notes.legend([*tables, *self.groups[number]]),
            *notes.numbered([*self.done[number], *notes.own_notes(analysis, number)]),
            *(*self.groups[number], self.scans.behind_values(number) if self.scans else None),
        )
        return Section(analysis.places.conditions[number].name, blocks)


def _present(*blocks: Block | None) -> list[Block]:
    return [block for block in blocks if block]


def _without_equations(blocks: list[Block]) -> list[Block]:
    """A sheet has them as its formulas."""
    return [block for block in blocks if not isinstance(block, model.Display)]


def _limits_used(analysis: Analysis) -> LimitCells:
    """Those that some number is held to. A far-field estimate has its limit in its own row."""
    table, workings = analysis.values.candidates, analysis.workings
    numbers = table[(table["rank"] > 1) & (table["origin"] != ESTIMATED)]
    measures = {
        *numbers["measure"],
        *(row.measure for row in workings.scans),
        *(row.measure for row in workings.densities),
    }
    measures |= {found.measure for found in workings.estimates if found.route == D01}
    frequencies = {
        limit: given.low
        for traits in analysis.traits.values()
        if (given := traits.frequency_mhz) and given.low == given.high
        for limit in (own.limit for own in measures if own.limit and own.limit.frequency_mhz == given.low.value)
    }
    return LimitCells(analysis.inputs.device, (own.limit for own in measures if own.limit), frequencies)

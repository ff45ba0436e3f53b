"""Arranges the tables of an analysis as the results workbook."""

from ter_xl.report import common, model
from ter_xl.report.model import Element, Report, Section, Text
from ter_xl.report.ter import assumptions, further_scans, highest, notes, prose
from ter_xl.report.ter.exemptions import exemption_rules
from ter_xl.report.ter.exhibit import exhibit
from ter_xl.report.ter.separation import headroom_table
from ter_xl.report.ter.tables import Tables, present


class Description(Tables):
    def exhibit(self) -> Report:
        return exhibit(self)

    def workbook(self) -> Report:
        analysis = self.analysis
        report = common.new_report(self.title, analysis.inputs.device)
        sections = [self._summary_sheet(report)]
        to_test = further_scans.still_to_test(analysis.advice)
        if to_test and to_test.count:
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
        sections += [self._group_sheet(number) for number in analysis.usual_order if self.groups[number]]
        # With nothing due, it only says what could not be judged.
        if to_test and not to_test.count:
            sections.append(to_test)
        report.sections = [*sections, *self._workings(), self._notes_sheet()]
        return report

    def _summary_sheet(self, report: Report) -> Section:
        problems = self.analysis.problems
        results: list[Element | None] = [self.sums] if self.sums else [self.worst, self.chart]
        elements = present(
            *common.identity_text(report),
            self.verdict,
            *results,
            common.problem_table("Open problems", problems) if problems else Text("No open problems."),
            self.limits_used,
            common.provenance(self.analysis.fingerprint),
        )
        return Section("Summary", elements, self.title, mixed=True)

    def _group_sheet(self, number: int) -> Section:
        name, tables = self.analysis.places.conditions[number].name, self.groups[number]
        return Section(f"{name[:24]} groups", [*tables, *notes.legend(tables)])

    def _condition_sheet(self, number: int) -> Section | None:
        analysis = self.analysis
        tables = [table for table in (*self.totals[number], self.alone[number]) if table]
        written = [*self.done[number], notes.rounding_note(analysis)]
        written += [*notes.own_notes(analysis, number), *notes.own_notes(analysis, None)]
        elements = [*tables, *notes.legend(tables), *notes.numbered(written)]
        return Section(analysis.places.conditions[number].name, elements) if tables else None

    def _workings(self) -> list[Section]:
        analysis, sections = self.analysis, []
        if self.densities:
            sections.append(
                Section(
                    "PD workings",
                    [
                        *self.densities,
                        prose.density(analysis),
                        Text("Bold: the higher of the two, and the values that are used."),
                    ],
                    "Power density",
                    mixed=True,
                )
            )
        if self.by_transmitter:
            by_class: list[Element] = [self.by_class, Text(highest.GRANT)] if self.by_class else []
            elements = present(*by_class, self.by_transmitter, prose.scaling(analysis))
            sections.append(
                Section("Highest SAR", elements, "Highest reported SAR" if by_class else "", mixed=bool(by_class))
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
            elements = [*self.far_results, *self.margins, *_without_equations(self.far_field.method())]
            sheets.append(Section("Far field", elements, "Far-field power density", mixed=True))
        if self.exemptions:
            sheets.append(Section("Exemptions", [self.exemptions, *_without_equations(exemption_rules(self.analysis))]))
        if sheets:
            sheets[0].name = "Estimate workings"
        return sheets

    def _notes_sheet(self) -> Section:
        analysis = self.analysis
        written = []
        for number in analysis.usual_order:
            written += [f"{analysis.places.conditions[number].name}: {note}" for note in self.done[number]]
        written += [f"{note.condition}: {note.text}" if note.condition else note.text for note in analysis.inputs.notes]
        elements = [Text("Legend", model.SUBTITLE), *notes.legend(), Text(assumptions.TITLE, model.SUBTITLE)]
        # The Summary has the warnings and the decisions.
        elements += notes.numbered(assumptions.assumptions(analysis, self.limits.used, self.general))
        if written:
            elements += [Text("Notes", model.SUBTITLE), *notes.numbered(written)]
        return Section("Legend and notes", elements, "Legend and notes")


def _without_equations(elements: list[Element]) -> list[Element]:
    """The elements less the equations, which a sheet has as its formulas."""
    return [element for element in elements if not isinstance(element, model.Display)]

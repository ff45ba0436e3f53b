"""Arranges the tables of an analysis as the exhibit, in the order in which a reviewer reads."""

from itertools import chain
from string import ascii_uppercase

from ter_xl.report import common, model
from ter_xl.report.model import Element, Report, Section, Table, Text
from ter_xl.report.ter import assumptions, further_scans, highest, notes, prose, radios
from ter_xl.report.ter.annex import WorstCases, with_bold_only
from ter_xl.report.ter.exemptions import exemption_rules
from ter_xl.report.ter.tables import Tables, present

_BOLD_IN_GROUPS = "Bold marks the members that make up the worst case of each condition."
_BOLD_IN_SCANS = "Bold marks the scans behind the worst case of each condition, and each transmitter's highest."
_BOLD_IN_DENSITIES = "Bold marks the values in the worst case of a condition."


def exhibit(tables: Tables) -> Report:
    analysis = tables.analysis
    report = common.new_report(tables.title, analysis.inputs.device)
    sections = [_summary(tables), *(_radio_sections(tables) if tables.is_radios else _device_sections(tables))]
    # A short exhibit has no sections for its conditions, and all its notes in one list.
    own = [note.text for note in analysis.inputs.notes] if tables.is_radios else []
    said = assumptions.assumptions(analysis, tables.limits.used, [*tables.general, *own])
    listed = notes.numbered([*assumptions.decisions_and_warnings(analysis), *said])
    sections.append(Section(assumptions.TITLE, [*listed, common.provenance(analysis.fingerprint)]))
    if not tables.is_radios:
        sections += [Section("Notes", notes.numbered(notes.own_notes(analysis, None))), *_annex(tables)]
    report.sections = [section for section in sections if section.elements]
    return report


def _summary(tables: Tables) -> Section:
    analysis = tables.analysis
    elements: list[Element | None] = [tables.verdict]
    if tables.is_radios:
        elements.append(radios.conclusion(analysis))
    else:
        elements += [prose.conclusion(analysis), tables.by_class, tables.by_class and Text(highest.GRANT, model.SMALL)]
        elements.append(tables.worst)
    if blocking := [problem for problem in analysis.problems if problem.severity in ("exceeds", "incomplete")]:
        elements.append(common.problem_table("Open problems", blocking))
    return Section("Summary", [*present(*elements), *common.signatures(analysis.inputs.device)])


def _radio_sections(tables: Tables) -> list[Section]:
    analysis = tables.analysis
    method = [*(tables.far_field.method() if tables.far_results else ()), *exemption_rules(analysis)]
    return [
        Section("Method and limits", present(*method, tables.limits_used)),
        Section("Results", present(*tables.far_results, tables.exemptions)),
        Section("Simultaneous transmission", [*radios.sum_method(analysis), tables.sums] if tables.sums else []),
        Section("Margins", list(tables.margins)),
    ]


def _device_sections(tables: Tables) -> list[Section]:
    analysis = tables.analysis
    separation = [*prose.separation(analysis), tables.cases, *tables.plots] if tables.cases else []
    return [
        Section("Method and limits", present(*prose.method(analysis), tables.limits_used)),
        Section("Simultaneous transmission", prose.combinations(analysis)),
        *(_condition_section(tables, number) for number in analysis.usual_order),
        Section("Peak separation (SPLSR)", separation),
    ]


def _condition_section(tables: Tables, number: int) -> Section:
    """A condition's TER tables with their notes. One with no sums shows its transmitters alone."""
    analysis = tables.analysis
    shown = tables.totals[number] or [table for table in [tables.alone[number]] if table]
    for table in shown:
        table.stays_whole = True
    written = notes.numbered([*tables.done[number], *notes.own_notes(analysis, number)])
    return Section(analysis.places.conditions[number].name, [*shown, *notes.legend(shown), *written])


def _annex(tables: Tables) -> list[Section]:
    """The workings behind the TER tables."""
    analysis, worst = tables.analysis, WorstCases(tables.analysis)
    parts: dict[str, list[Element | None]] = {}
    if tables.scans and tables.by_transmitter:
        parts["Reported SAR"] = [prose.scaling(analysis), tables.by_transmitter]
    if tables.variability:
        parts["Measurement variability"] = [Text(further_scans.VARIABILITY), tables.variability]
    if tables.densities:
        parts["Reported power density"] = _densities(tables, worst)
    if tables.far_results:
        parts["Far-field estimates"] = [*tables.far_field.method(), *tables.far_results]
    if tables.exemptions:
        parts["Exemptions and estimates"] = [*exemption_rules(analysis), tables.exemptions]
    if alone := _alone_beside_sums(tables):
        parts["Transmitters alone"] = [*alone, *_legend(alone)]
    if groups := _groups(tables, worst):
        parts["Groups"] = [Text(_BOLD_IN_GROUPS), *groups, *_legend(groups)]
    if tables.scans:
        parts["Scans"] = [Text(_BOLD_IN_SCANS)]
        for number in analysis.usual_order:
            parts["Scans"] += tables.scans.behind_values(number, worst)
    return [
        Section(f"Annex {letter}. {name}", present(*elements))
        for letter, (name, elements) in zip(ascii_uppercase, parts.items(), strict=False)
    ]


def _densities(tables: Tables, worst: WorstCases) -> list[Element | None]:
    bold = {cell for record, cell in tables.results.items() if record in worst.records}
    opening = Text(f"{prose.density(tables.analysis).text} {_BOLD_IN_DENSITIES}")
    return [opening, *(with_bold_only(table, bold) for table in tables.densities)]


def _alone_beside_sums(tables: Tables) -> list[Table]:
    """A condition with no sums has shown its transmitters already."""
    alone = (tables.alone[number] for number in tables.analysis.usual_order if tables.totals[number])
    return [table for table in alone if table]


def _groups(tables: Tables, worst: WorstCases) -> list[Table]:
    bold = {
        cell
        for cell, (place, group, member) in tables.chosen_members.items()
        if {(place, group), (place, member)} <= worst.members
    }
    in_order = chain.from_iterable(tables.groups[number] for number in tables.analysis.usual_order)
    return [with_bold_only(table, bold) for table in in_order]


def _legend(tables: list[Table]) -> list[Element]:
    """The legend of these tables, without the key for bold, which means less in the annex."""
    return [
        key for key in notes.legend(tables) if not (isinstance(key, model.Key) and key.sample.marks == model.CHOSEN)
    ]

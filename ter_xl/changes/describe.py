"""The tables of a comparison, and its few lines for the terminal."""

import math

from ter_xl.analysis.layout.places import position_label
from ter_xl.changes.comparison import Comparison, tally
from ter_xl.changes.results import CHANGED, FELL, ROSE, SAME, Change, Entry, amounts, printed_total
from ter_xl.report import common, model
from ter_xl.report.model import TOTAL, Cell, Element, Formula, Report, Section, Table, Text, label, simple_table
from ter_xl.report.terminal import VERDICT_WORDS
from ter_xl.rules.rounding import half_up, shown
from ter_xl.version import VERSION

TITLE = "Changes between two revisions"
_MOST_DECIMALS = 9
_MOST_LINES = 5
_STATUS_MARKS = {"exceeds": model.OVER, "separated": model.CLEARED, "incomplete": model.MISSING}
_ORIGIN_MARKS = {"starred": model.FILLED, "untested": model.FILLED, "sum of": model.SUMMED, "estimate": model.ESTIMATED}
_ORDER = "The rises come first, the largest at the top; then what came, changed, fell and went."
_TOTAL_SIGNS = "!: over the limit. †: cleared by SPLSR. ≥: a value is missing, so this is only what is known."
_VALUE_SIGNS = "*: another position's value stands in. Σ: a sum of single antennas. E: estimated."


def report(comparison: Comparison) -> Report:
    made = common.new_report(TITLE, comparison.new.inputs.device)
    summary: list[Element] = [*common.identity_text(made), verdict_text(comparison), Text(counts(comparison))]
    if comparison.worst:
        summary.append(_worst_table(comparison.worst))
    summary += [Text(_TOTAL_SIGNS, model.SMALL), _revision_table(comparison)]
    if comparison.highest:
        summary.append(_highest_table(comparison.highest))
    summary.append(Text(f"Compared by ter-xl {VERSION}.", model.SMALL))
    made.sections = [Section("Summary", summary, TITLE, mixed=True)]
    if comparison.totals:
        made.sections.append(Section("Totals", [_total_table(comparison.totals), Text(f"{_ORDER} {_TOTAL_SIGNS}")]))
    if comparison.values:
        made.sections.append(Section("Values", [_value_table(comparison.values), Text(f"{_ORDER} {_VALUE_SIGNS}")]))
    if comparison.inputs:
        made.sections.append(Section("Inputs", [_input_table(comparison)]))
    return made


def verdict_text(comparison: Comparison) -> Text:
    """The line of the two verdicts, in the new one's colour. To be over the limit as before is no good news."""
    old, new = (f'"{VERDICT_WORDS[revision.verdict]}"' for revision in (comparison.old, comparison.new))
    verdicts = f"Both revisions have the verdict {new}." if old == new else f"The verdict was {old}, and is now {new}."
    style = common.VERDICT_STYLES[comparison.new.verdict]
    return Text(f"{'Changed' if comparison.changed else 'Nothing changed'}. {verdicts}", style)


def counts(comparison: Comparison) -> str:
    kinds = {
        "Totals": [change.kind for change in comparison.totals],
        "Values": [change.kind for change in comparison.values],
        "Inputs": [change.change for change in comparison.inputs],
    }
    return " ".join(f"{name}: {tally(own)}." for name, own in kinds.items())


def summary_lines(comparison: Comparison) -> list[str]:
    if not comparison.changed:
        return []
    lines = [counts(comparison)]
    for change in comparison.worst:
        lines.append(f"Worst of {change.latest['condition']}: {_from_to(change, _total_cells(change))}")
    for change in comparison.highest:
        if change.latest["class"] and change.kind not in (SAME, CHANGED):
            names = f"{change.latest['class']}, {change.latest['condition']}"
            lines.append(f"Highest SAR of {names}: {_from_to(change, _sar_cells(change))}")
    for change in [change for change in comparison.values if change.kind == ROSE][:_MOST_LINES]:
        entry = change.latest
        where = f"{_named(entry, 'transmitter')}, {entry['condition']}, {_position(entry)}"
        lines.append(f"Rose: {where}: {_from_to(change, _value_cells(change))} {_units(change)}")
    return lines


def _from_to(change: Change, cells: list[Cell]) -> str:
    old, new = (cell.text or "none" for cell in cells[:2])
    return f"{new}, as before" if change.kind == SAME else f"{old} to {new}"


def _revision_table(comparison: Comparison) -> Table:
    rows = [
        [
            label(side),
            label(revision.name),
            label(VERDICT_WORDS[revision.verdict], marks=_STATUS_MARKS.get(revision.verdict, 0)),
            label(revision.fingerprint),
        ]
        for side, revision in (("Old", comparison.old), ("New", comparison.new))
    ]
    return simple_table("The two revisions", ("Revision", "File", "Verdict", "Fingerprint of the inputs"), rows)


def _worst_table(changes: list[Change]) -> Table:
    def where(total: Entry | None) -> Cell:
        return label(
            f"{_position(total)}: {_named(total, 'combination')}" if total and total["ter"] is not None else None
        )

    rows = [
        [label(change.latest["condition"]), _kind(change), *_total_cells(change), where(change.old), where(change.new)]
        for change in changes
    ]
    headings = "Condition", "Change", "Old TER", "New TER", "Difference", "Old worst case", "New worst case"
    return simple_table("Worst case of each condition", headings, rows)


def _highest_table(changes: list[Change]) -> Table:
    rows = []
    for change in changes:
        sums = [Cell(entry["simultaneous"] if entry else None) for entry in (change.old, change.new)]
        owners = _details(change, "transmitter") if change.latest["class"] else [label(None), label(None)]
        names = [label(_class(change)), label(change.latest["condition"])]
        rows.append([*names, _kind(change), *_sar_cells(change), *sums, *owners])
    headings = (
        *("Class or transmitter", "Condition", "Change", "Old", "New", "Difference"),
        *("Old simultaneous", "New simultaneous", "Old transmitter", "New transmitter"),
    )
    return simple_table("Highest reported SAR (W/kg)", headings, rows, labels=2)


def _class(change: Change) -> str:
    return str(change.latest["class"] or change.latest["transmitter"])


def _total_table(changes: list[Change]) -> Table:
    rows = [[_kind(change), *_place(change, "combination"), *_total_cells(change)] for change in changes]
    headings = "Change", "Condition", "Position", "Combination", "Old TER", "New TER", "Difference"
    return simple_table("Totals that changed", headings, rows)


def _value_table(changes: list[Change]) -> Table:
    rows = []
    for change in changes:
        before, after = amounts(change.old, change.new)
        rise_db = 10 * math.log10(after / before) if before and after and change.kind in (ROSE, FELL) else None
        in_db = Cell(rise_db, decimals=2, prefix="+" if change.kind == ROSE else "")
        cells = [*_value_cells(change), label(_units(change)), in_db, *_details(change, "cell")]
        rows.append([_kind(change), *_place(change, "transmitter"), *cells])
    headings = "Change", "Condition", "Position", "Transmitter or group", "Old", "New", "Difference", "Unit", "In dB"
    return simple_table("Values that changed", (*headings, "Cell in the old file", "Cell in the new file"), rows)


def _input_table(comparison: Comparison) -> Table:
    rows = [
        [label(text) for text in (row.change.capitalize(), row.sheet, row.name, *row[3:])] for row in comparison.inputs
    ]
    headings = "Change", "Sheet", "Of", "Old", "New", "Cell in the old file", "Cell in the new file"
    return simple_table("Settings, groups, combinations and other inputs that changed", headings, rows)


def _kind(change: Change) -> Cell:
    return label(change.kind.capitalize())


def _position(entry: Entry) -> str:
    return ", ".join(filter(None, (entry["case"], position_label(entry["position"], entry["distance_mm"]))))


def _place(change: Change, of: str) -> list[Cell]:
    return [label(text) for text in (change.latest["condition"], _position(change.latest), _named(change.latest, of))]


def _named(entry: Entry, of: str) -> str:
    return f"{entry[of]} ({entry['power_state']})" if entry.get("power_state") else str(entry[of])


def _details(change: Change, name: str) -> list[Cell]:
    return [label(entry[name] if entry else None) for entry in (change.old, change.new)]


def _units(change: Change) -> str:
    return ", then ".join(dict.fromkeys(entry["unit"] for entry in (change.old, change.new) if entry))


def _total_cells(change: Change) -> list[Cell]:
    """The cells of a total as the two exhibits print it, unless that would hide which way it moved."""
    cells = []
    for total in (change.old, change.new):
        cell = Cell(None, TOTAL)
        if total:
            cell.value = total["shown"] if total["ter"] is None else printed_total(total)
            cell.marks = _STATUS_MARKS.get(total["status"], 0)
            if total["shown"].startswith("≥") or total.get("incomplete"):
                cell.marks, cell.prefix = cell.marks | model.MISSING, "≥"
        cells.append(cell)
    if change.old and change.new and change.kind in (ROSE, FELL):
        printed_rise = printed_total(change.new) - printed_total(change.old)
        if printed_rise * (change.new["ter"] - change.old["ter"]) <= 0:
            cells[0].value, cells[1].value = change.old["ter"], change.new["ter"]
    return _with_difference(change, *cells)


def _value_cells(change: Change) -> list[Cell]:
    cells = []
    for entry in (change.old, change.new):
        if entry is None:
            cells.append(Cell(None))
        elif entry["origin"] in ("missing", "not required"):
            cells.append(Cell(entry["origin"], marks=model.MISSING if entry["origin"] == "missing" else 0))
        else:
            cells.append(Cell(entry["value"], marks=_ORIGIN_MARKS.get(entry["origin"], 0)))
    if change.old and change.new and change.old["unit"] != change.new["unit"]:
        return [*cells, Cell(None)]
    return _with_difference(change, *cells)


def _sar_cells(change: Change) -> list[Cell]:
    return _with_difference(change, *(Cell(entry["sar"] if entry else None) for entry in (change.old, change.new)))


def _with_difference(change: Change, old: Cell, new: Cell) -> list[Cell]:
    """The old and the new number and their difference, with enough decimals to tell them apart."""
    if change.kind not in (ROSE, FELL) or not (isinstance(old.value, float) and isinstance(new.value, float)):
        return [old, new, Cell(None)]
    before, after = old.value, new.value
    enough = (n for n in range(3, _MOST_DECIMALS) if shown(before, n) != shown(after, n) and half_up(after - before, n))
    old.decimals = new.decimals = decimals = next(enough, _MOST_DECIMALS)
    sign = "+" if after > before else ""
    return [old, new, Cell(after - before, formula=Formula("{0}-{1}", (new, old)), decimals=decimals, prefix=sign)]

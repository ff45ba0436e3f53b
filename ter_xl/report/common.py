"""Parts that the TER and the Part 0 report share."""

from textwrap import shorten

from ter_xl.problems import Problem
from ter_xl.report import model
from ter_xl.report.model import NUMBER, Cell, Element, Report, Signatures, Table, Text, label, simple_table
from ter_xl.rules.limits import FCC
from ter_xl.template import common
from ter_xl.template.device import Device
from ter_xl.version import VERSION

_MOST_PROBLEMS = 200
SEVERITY_WORDS = {
    "error": "Error", "exceeds": "Over the limit", "incomplete": "Incomplete", "warning": "Warning", "note": "Note",
}  # fmt: skip
_SEVERITY_MARKS = {"exceeds": model.OVER, "incomplete": model.MISSING}
VERDICT_STYLES = {"pass": model.GOOD, "exceeds": model.BAD, "incomplete": model.OPEN}


def new_report(title: str, device: Device) -> Report:
    shown = [setting for setting in common.IDENTITY if setting is not common.TABLE_PREFIX]
    identity = [(setting.name, device.text(setting)) for setting in shown if device.text(setting)]
    # A footer has one line, and Excel takes 255 characters for it.
    fcc_id, model_name, kind, dates = (
        shorten(device.text(setting), 64, placeholder="…")
        for setting in (common.FCC_ID, common.MODEL, common.DEVICE_TYPE, common.TEST_DATES)
    )
    named = f"FCC ID: {fcc_id or 'not given'}" if fcc_id or device.regulator is FCC else model_name
    footer = named, kind, dates and f"Test dates: {dates}"
    stamp = (f"{own.name}: {device.text(own)}" for own in (common.REPORT_NUMBER, common.REVISION) if device.text(own))
    return Report(title, identity, "  |  ".join(filter(None, footer)), stamp="  |  ".join(stamp))


def signatures(device: Device) -> list[Element]:
    signers = [(setting.name, device.text(setting)) for setting in common.SIGNERS if device.text(setting)]
    return [Signatures(signers)] if signers else []


def identity_text(report: Report) -> list[Element]:
    return [Text("    ".join(f"{name}: {text}" for name, text in report.identity))] if report.identity else []


def number_tables(exhibit: Report, device: Device, always: bool) -> None:
    """Tables take the exhibit's numbers; the workbook shows them too where there is a prefix."""
    prefix = device.text(common.TABLE_PREFIX).rstrip("-. ")
    for number, table in enumerate(exhibit.tables() if prefix or always else (), 1):
        table.number = f"{prefix}-{number}" if prefix else str(number)


def problem_table(title: str, problems: list[Problem]) -> Table:
    rows = [
        [
            Cell(SEVERITY_WORDS[problem.severity], NUMBER, marks=_SEVERITY_MARKS.get(problem.severity, 0)),
            label(problem.cell or "-"),
            label(problem.message[:1500]),
        ]
        for problem in problems[:_MOST_PROBLEMS]
    ]
    if len(problems) > _MOST_PROBLEMS:
        rows.append([Cell(None), label("-"), label(f"And {len(problems) - _MOST_PROBLEMS:,} more; --json lists all.")])
    return simple_table(title, ("Severity", "Cell", "Problem and remedy"), rows)


def provenance(fingerprint: str) -> Text:
    return Text(f"Computed by ter-xl {VERSION}. Fingerprint of the inputs: {fingerprint}.", model.SMALL)


def verdict_line(text: str, verdict: str, device: Device) -> Text:
    """The verdict's sentence in its colour, with any limits that may be left on from another device."""
    if device.unusual_limits:
        text += f" Judged by {device.unusual_limits}."
    return Text(text, VERDICT_STYLES[verdict])

"""A run of NAME.xlsx takes over the decisions of the NAME_TER.xlsx that it replaces."""

from ter_xl.commands.earlier import fcc_id
from ter_xl.commands.publish import Job, Opened
from ter_xl.names import key
from ter_xl.report.xlsx.record import Contents, decision_digests
from ter_xl.template.decisions import put_decisions, read_decisions
from ter_xl.template.records import Decision


def take_over_decisions(job: Job, opened: Opened) -> None:
    """Puts the decisions of the earlier output into the opened workbook. The file itself is not changed."""
    contents = opened.contents
    if contents.is_results:
        return
    contents.decided = decision_digests(contents.book)
    old = opened.earlier.contents(job.replaces) if job.replaces and job.replaces.is_file() else None
    if old is None or not old.is_results:
        return
    if fcc_id(old.book, opened.template) in ("", fcc_id(contents.book, opened.template)):
        put_decisions(contents.book, _still_the_latest(old, contents))


def _still_the_latest(old: Contents, source: Contents) -> list[Decision]:
    """The output's decisions, less those that were typed, changed or deleted in the source since it was last run."""
    return [
        decision
        for decision in read_decisions(old.book)
        if source.decided.get(key(decision.doubt)) == old.decided.get(key(decision.doubt))
    ]

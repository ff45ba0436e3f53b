"""`--show`: saves how a lab's file was read."""

from pathlib import Path

from ter_xl.commands.saving import save
from ter_xl.disk import read_whole
from ter_xl.labs.model import Reading
from ter_xl.labs.prover.ledger import Ledger, Stops
from ter_xl.labs.showing.choices import read_mapping
from ter_xl.problems import Problem, UnusableError, counted


def headline(ledger: Ledger) -> str:
    verb = "differs" if len(ledger.differences) == 1 else "differ"
    text = f"{counted(ledger.count, 'printed result')} recomputed, {len(ledger.differences):,} {verb}"
    if ledger.matching_printouts:
        verb = "matches" if ledger.matching_printouts == 1 else "match"
        text += f"; {counted(ledger.matching_printouts, 'SAR plot')} {verb} the tables"
    unread = sum(Stops.CHECK in one.stops for one in ledger.unread)
    return f"{text}; {counted(unread, 'part')} not read" if unread else text


def show(source: Path, output: Path, reading: Reading, ledger: Ledger, problems: list[Problem]) -> list[Path]:
    """Beside `output`, the file's NAME_TER.xlsx. What keeps one from being saved joins the problems."""
    # Slow to load, and most checks show nothing.
    from ter_xl.labs.showing.pdf import PdfMarks
    from ter_xl.labs.showing.workbook import reading_book
    from ter_xl.report.xlsx.workbook import render_book

    name = output.stem.removesuffix("_TER")
    saved = []
    try:
        book = reading_book(reading, ledger, source.name, headline(ledger))
        content = render_book(book, f"How ter-xl read {source.name}")
        saved.append(save(output.with_name(f"{name}_reading.xlsx"), content, _losses, problems))
        if source.suffix.lower() == ".pdf":
            from ter_xl.report.marked_pdf import mark_pdf

            marks = PdfMarks(reading, ledger)
            content = mark_pdf(source, marks.faults(), marks.remarks(), marks.agreeing(), marks.unchecked())
            saved.append(save(output.with_name(f"{name}_checked.pdf"), content, _losses_of_pdf, problems))
    except UnusableError as error:
        problems += error.problems
    return saved


def _losses(path: Path) -> list[str]:
    try:
        layouts = read_mapping(path).layouts
    except UnusableError:
        return ["another workbook"]
    return ["dropdowns that were changed"] if any(layout.is_changed for layout in layouts) else []


def _losses_of_pdf(path: Path) -> list[str]:
    from ter_xl.report.marked_pdf import is_untouched

    return [] if is_untouched(read_whole(path)) else ["later comments or another document"]

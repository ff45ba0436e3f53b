"""Puts a workbook together: the results, the user's sheets, and the record of the run."""

from collections.abc import Sequence
from typing import Any

from ter_xl.report import theme
from ter_xl.report.model import Report
from ter_xl.report.xlsx import banner, layout
from ter_xl.report.xlsx.addresses import Addresses
from ter_xl.report.xlsx.banner import RECORD
from ter_xl.report.xlsx.charts import charted_cells, make_chart
from ter_xl.report.xlsx.grids import frame_of, rows_of
from ter_xl.report.xlsx.record import Contents, Entry, ResultsTally, make_record
from ter_xl.report.xlsx.writer import Writer
from ter_xl.sheets.grid import Book
from ter_xl.template.schema import Template
from ter_xl.template.tables import Table

_MOST_BREAKS = 1023


def render_book(book: Book, title: str, footer: str = "") -> bytes:
    writer = Writer(book, title, footer)
    for grid in book.grids:
        writer.add(grid)
    return writer.finish()


def render_results(
    report: Report, contents: Contents, template: Template, watched: Sequence[Table], fingerprint: str
) -> bytes:
    kept = [*contents.book.grids, *contents.old_sheets]
    taken = {RECORD, *(grid.name.casefold() for grid in kept)}
    plans = []
    for section in report.sections:
        # A sheet of results must not be taken for an input sheet that the user adds later.
        reserved = any(sheet.is_named(section.name) for sheet in template.sheets)
        plans.append(layout.plan(section, layout.sheet_name(section.name + " results" * reserved, taken)))
    addresses = Addresses(plans)
    title = contents.book.properties.get("title", template.title)
    writer = Writer(contents.book, report.title if title == template.title else title, report.footer)
    written: list[Entry] = []
    charted = _charted_sheets(plans, addresses)
    for plan in plans:
        written += _add_results(writer, plan, addresses, fingerprint, keep_cells=plan.name in charted)
    record = make_record(written, contents, writer.footer)
    banner.watch(record, watched, fingerprint)
    for grid in (*kept, record):
        writer.add(grid)
    return writer.finish()


def _charted_sheets(plans: list[layout.Plan], addresses: Addresses) -> set[str]:
    """The sheets from whose cells a chart takes its numbers when the file is closed."""
    sheets: set[str] = set()
    for plan in plans:
        for _, _, chart in plan.charts:
            sheets.update(addresses[cell][0] for cell in charted_cells(chart))
    return sheets


def _add_results(
    writer: Writer, plan: layout.Plan, addresses: Addresses, fingerprint: str, keep_cells: bool
) -> list[Entry]:
    """Writes the sheet row by row, since it may have millions of cells. Returns its entries for the record."""
    frame = frame_of(plan, addresses)
    banner.add_banner(frame, plan.page_columns, fingerprint)
    frame.layout.tab_color = theme.NAVY
    tally = ResultsTally(frame)
    sheet = writer.add_by_rows(frame, tally.passing(rows_of(plan, frame, addresses)), keep_cells)
    _finish_sheet(writer, sheet, plan, addresses)
    return tally.entries()


def _finish_sheet(writer: Writer, sheet: Any, plan: layout.Plan, addresses: Addresses) -> None:
    width_px = int(sum(plan.widths[: plan.page_columns]) * layout.PIXELS_PER_DIGIT)
    for row, col, element in plan.charts:
        options = {"description": element.title[:200], "x_offset": 16 if col else 0}
        sheet.insert_chart(row, col, make_chart(writer.workbook, element, addresses, width_px), options)
    sheet.repeat_rows(0, plan.head_rows - 1)
    sheet.print_area(0, 0, plan.last_row - 1, len(plan.widths) - 1)
    sheet.set_h_pagebreaks(plan.breaks[:_MOST_BREAKS])
    if plan.page_columns < len(plan.widths):
        sheet.set_print_scale(round(plan.scale * 100))
        if 0 < plan.label_columns < plan.page_columns:
            sheet.repeat_columns(0, plan.label_columns - 1)
    # A number in the user's own column, such as a channel, is text on purpose.
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})

"""Puts a workbook together: the results, the user's sheets, and the record of the run."""

from collections.abc import Sequence
from typing import Any

from ter_xl.report import theme
from ter_xl.report.model import Report
from ter_xl.report.xlsx import layout
from ter_xl.report.xlsx.charts import make_chart
from ter_xl.report.xlsx.grids import Addresses, to_grid
from ter_xl.report.xlsx.record import EDITS, RECORD, Contents, make_record, results_entry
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


def render_results(report: Report, contents: Contents, template: Template, watched: Sequence[Table]) -> bytes:
    taken = {RECORD, *(grid.name.casefold() for grid in contents.book.grids)}
    plans = []
    for section in report.sections:
        # A sheet of results must not be taken for an input sheet that the user adds later.
        reserved = any(sheet.is_named(section.name) for sheet in template.sheets)
        plans.append(layout.plan(section, layout.sheet_name(section.name + " results" * reserved, taken)))
    addresses = Addresses(plans)
    writer = Writer(contents.book, report.title, report.footer)
    # One grid at a time, since a large workbook has millions of cells.
    written = [_add_results(writer, plans.pop(0), addresses) for _ in range(len(plans))]
    addresses.clear()
    for grid in contents.book.grids:
        writer.add(grid)
    writer.add(make_record(written, contents, watched))
    return writer.finish()


def _add_results(writer: Writer, plan: layout.Plan, addresses: Addresses) -> list[str]:
    grid = to_grid(plan, addresses, EDITS)
    grid.layout.tab_color = theme.NAVY
    _finish_sheet(writer, writer.add(grid), plan, addresses)
    return results_entry(grid)


def _finish_sheet(writer: Writer, sheet: Any, plan: layout.Plan, addresses: Addresses) -> None:
    alarm = writer.workbook.add_format({"bold": True, "font_color": "#FFFFFF", "bg_color": theme.RED})
    rule = {"type": "formula", "criteria": f'=LEFT($A${layout.BANNER_ROW + 1},3)="OUT"', "format": alarm}
    sheet.conditional_format(layout.BANNER_ROW, 0, layout.BANNER_ROW, plan.page_columns - 1, rule)
    width_px = int(sum(plan.widths[: plan.page_columns]) * layout.PIXELS_PER_DIGIT)
    for row, col, block in plan.charts:
        options = {"description": block.title[:200], "x_offset": 16 if col else 0}
        sheet.insert_chart(row, col, make_chart(writer.workbook, block, addresses, width_px), options)
    sheet.repeat_rows(0, plan.head_rows - 1)
    sheet.print_area(0, 0, plan.last_row - 1, len(plan.widths) - 1)
    sheet.set_h_pagebreaks(plan.breaks[:_MOST_BREAKS])
    if plan.page_columns < len(plan.widths):
        sheet.set_print_scale(round(plan.scale * 100))
        if 0 < plan.label_columns < plan.page_columns:
            sheet.repeat_columns(0, plan.label_columns - 1)
    # A number in the user's own column, such as a channel, is text on purpose.
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})

"""The sheets of NEW_changes.xlsx."""

from ter_xl.report.model import Report
from ter_xl.report.xlsx import layout
from ter_xl.report.xlsx.addresses import Addresses
from ter_xl.report.xlsx.grids import to_grid
from ter_xl.sheets.grid import Grid


def sheets(report: Report, subtitle: str) -> list[Grid]:
    """Laid out as results are. There are no inputs to fall out of date with, so the banner names the files."""
    plans = [layout.plan(section, section.name) for section in report.sections]
    addresses = Addresses(plans)
    grids = [to_grid(plan, addresses) for plan in plans]
    for grid in grids:
        grid.rows[layout.BANNER_ROW][0].value = subtitle
    return grids

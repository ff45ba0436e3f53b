"""What `convert` leaves in a workbook for later runs."""

from collections.abc import Iterator

from ter_xl.problems import Code, Problem
from ter_xl.sheets.grid import Book

# The sheet on which it lists its problems: severity, cell, message.
CONVERSION = "Conversion"
# Heads a column that is only for comparison.
AS_PRINTED = "As printed by the lab: "


def left_open(book: Book) -> Iterator[Problem]:
    """What a conversion could not read, and what it warned of, holds until the user deletes its row."""
    for grid in (grid for grid in book.grids if grid.name == CONVERSION):
        for row, cells in grid.filled.items():
            severity, lab_cell, found = (cells[col].text if col in cells else "" for col in range(3))
            where = f" at {lab_cell} of the lab's file" if lab_cell else ""
            if found and severity == Code.UNREAD_VALUES.severity:
                remedy = "Settle it in this workbook, then delete this row."
                message = f"The conversion left a problem open{where}: {found} {remedy}"
                yield Code.UNREAD_VALUES.at(grid.source(row, 2), message)
            elif found and severity == Code.FROM_CONVERSION.severity:
                message = f"The conversion warned{where}: {found} Delete this row once you have checked that."
                yield Code.FROM_CONVERSION.at(grid.source(row, 2), message)

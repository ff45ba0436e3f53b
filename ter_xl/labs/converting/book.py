"""Builds the converted workbook, with the sheets that say where its values came from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ter_xl.labs.converting.conversion import Conversion, Entries
from ter_xl.problems import Problem
from ter_xl.sheets.grid import Book, Cell, Grid, Source
from ter_xl.template import blank, ter

SOURCES = "Sources"
LAB_CELL = "Cell of the lab's file"
SOURCES_COLUMNS = {"Cell": 22, "Heading": 40, LAB_CELL: 44}
PROBLEM_COLUMNS = {"Severity": 12, LAB_CELL: 30, "What the conversion found": 120}


@dataclass
class Placing:
    """Where a conversion's rows and columns went in a workbook."""

    # By sheet: the name of its grid, the row of each entry, and the column of each heading.
    names: dict[str, str] = field(default_factory=dict)
    rows: dict[str, list[int]] = field(default_factory=dict)
    columns: dict[str, dict[str, int]] = field(default_factory=dict)

    def address(self, sheet: str, row: int, heading: str) -> str | None:
        col = self.columns.get(sheet, {}).get(heading)
        return None if col is None else str(Source(self.names[sheet], self.rows[sheet][row], col))


def combination_rows(conversion: Conversion) -> list[Entries]:
    return [
        {
            "Combination": " + ".join(terms),
            **{name: "Yes" if name in allowed else "No" for name in conversion.conditions},
        }
        for terms, (allowed, _) in conversion.combinations.items()
    ]


def build_book(conversion: Conversion) -> tuple[Book, Placing]:
    filling = {
        **conversion.rows,
        ter.DEVICE.name: [conversion.device],
        ter.COMBINATIONS.name: combination_rows(conversion),
    }
    book, placing = blank.build(ter.TEMPLATE, filling), Placing()
    for grid in (grid for grid in book.grids if filling.get(grid.name)):
        placing.names[grid.name] = grid.name
        placing.rows[grid.name] = list(range(1, len(filling[grid.name]) + 1))
        placing.columns[grid.name] = {cell.text: col for col, cell in grid.rows[0].items()}
    return book, placing


def origins(conversion: Conversion, placing: Placing) -> tuple[dict[str, str], list[list[Cell]]]:
    """The lab's cell for each address of the workbook, and the rows of the sheet Sources."""
    sources = dict(conversion.sources)
    for row, (_, source) in enumerate(conversion.combinations.values()):
        sources[ter.COMBINATIONS.name, row, "Combination"] = source
    found: dict[str, str] = {}
    listed = []
    for (sheet, row, heading), source in sources.items():
        if address := placing.address(sheet, row, heading):
            found[address] = str(source)
            # A scan or an estimate names its source in a column of its own row.
            has_own_column = sheet in (ter.MEASUREMENTS.name, ter.ESTIMATES.name)
            is_label = sheet == ter.VALUES.name and heading == "Condition"
            if not has_own_column and not is_label:
                listed.append([Cell(address), Cell(heading), Cell(str(source))])
    return found, listed


def problem_rows(problems: Sequence[Problem]) -> list[list[Cell]]:
    """What the conversion found stays in the workbook, since a later run cannot find it again."""
    return [[Cell(problem.severity), Cell(problem.cell), Cell(problem.message)] for problem in problems]


def list_sheet(name: str, widths: Mapping[str, float], rows: Sequence[Sequence[Cell]]) -> list[Grid]:
    """A sheet that lists these rows, or none if there are no rows."""
    if not rows:
        return []
    grid = blank.plain_sheet(name, widths, [[cell.value for cell in cells] for cells in rows])
    for row, cells in grid.rows.items():
        if row > 0:
            for col, cell in cells.items():
                cell.number_format = rows[row - 1][col].number_format
    return [grid]

"""Saves a workbook that is only for reading, with a digest by which a later run sees whether it was edited."""

from pathlib import Path

from ter_xl.commands.saving import save
from ter_xl.files import open_book
from ter_xl.problems import Problem, UnusableError
from ter_xl.report.xlsx.banner import RECORD
from ter_xl.report.xlsx.digests import digest
from ter_xl.report.xlsx.workbook import render_book
from ter_xl.sheets.grid import Book, Grid


def save_sealed(path: Path, grids: list[Grid], title: str, problems: list[Problem], footer: str = "") -> Path:
    """Saves a workbook with a digest of its own cells.

    An untouched earlier one is replaced; any other file of that name is backed up.
    """
    seal = Grid.of(RECORD, [[digest(grids)]])
    seal.layout.hidden = True
    return save(path, render_book(Book([*grids, seal]), title, footer), _losses, problems)


def _losses(path: Path) -> list[str]:
    try:
        book = open_book(path)
    except UnusableError:
        return ["something unreadable"]
    recorded = [cell.value for cell in book.grids[-1].all_cells()] if book.grids else []
    return [] if recorded == [digest(book.grids[:-1])] and not book.extras else ["later edits or another workbook"]

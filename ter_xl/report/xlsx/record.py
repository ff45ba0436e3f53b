"""The hidden sheet on which a results workbook records its last run.

By it a later run tells its own sheets from the user's, and sees what was edited or added since.
"""

import json
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import NamedTuple

from ter_xl.names import key
from ter_xl.problems import listing
from ter_xl.report.xlsx import banner, pages
from ter_xl.report.xlsx.banner import RECORD
from ter_xl.report.xlsx.digests import Digest, digest
from ter_xl.report.xlsx.formatting import (
    CHARTS,
    COLOURS,
    RULES,
    Formatting,
    colours_of,
    formatting_of,
    formatting_of_file,
    named,
)
from ter_xl.sheets.grid import Book, Cell, Grid, Look, Source, quoted
from ter_xl.template.basis import short_digest
from ter_xl.template.decisions import read_decisions, without_decisions
from ter_xl.template.records import Decision

_MARK = "Written by ter-xl for its next run. Inputs edited since:"
# Each entry of the record is a row: its kind, a name, and up to three texts.
_MADE_FROM, _FOOTER, _RESULTS, _FORMATTING = "made from", "footer", "results", "formatting"
_DECIDED = "decided"
_ENTRY_COLUMNS = 5
Entry = list[str]


class Origin(NamedTuple):
    """The file that a results workbook was first made from, as it was then."""

    digest: str
    # By sheet, with "" for the file. None if that is this run, and it has yet to be counted.
    formatting: dict[str, Formatting] | None = None


@dataclass
class Contents:
    """A workbook without the results of an earlier run.

    What a run adds to `book` before it is written, such as open doubts, is no edit of the user's.
    """

    book: Book
    is_results: bool = False
    # The name of the file whose inputs it holds unchanged, if it is not their only home.
    made_from: str = ""
    # Whether nothing was typed into a results workbook since it was written, not even a decision.
    is_as_written: bool = False
    # What a new run would not write again.
    unkept: list[str] = field(default_factory=list)
    # A formula of the user's that refers to a sheet of results.
    reference: Source | None = None
    # Of `book`, as it was read.
    digest_read: str = ""
    origin: Origin = field(default=Origin(""))
    # Sheets of results that were renamed or copied, and the banners of those that this run is the first to find.
    old_sheets: list[Grid] = field(default_factory=list)
    newly_old: list[Source] = field(default_factory=list)
    # By doubt: a digest of the decision that the file it was made from had itself.
    decided: dict[str, str] = field(default_factory=dict)

    def was_decided_in_source(self, decision: Decision) -> bool:
        return self.decided.get(key(decision.doubt), "").startswith(short_digest(decision.reason))


def decision_digests(book: Book) -> dict[str, str]:
    """For each doubt, a digest of its reason and then one of its Basis."""
    return {
        key(own.doubt): f"{short_digest(own.reason)} {short_digest(str(own.basis))}" for own in read_decisions(book)
    }


def unpack(book: Book, is_input: Callable[[str], bool] = lambda name: False) -> Contents:
    """Parts a workbook into the user's sheets, and what an earlier run wrote."""
    record = next((grid for grid in book.grids if grid.name == RECORD and _text(grid, 0, 0) == _MARK), None)
    entries = _entries(record) if record else {}
    grids = [grid for grid in book.grids if grid is not record]
    ours = {grid.name: grid for grid in grids if _is_ours(grid, entries.get((_RESULTS, grid.name)))}
    footer = entries.get((_FOOTER, ""), [_first_footer(ours.values())])[0]
    contents = Contents(replace(book, grids=[]), record is not None)
    contents.book.names = {name: text for name, text in book.names.items() if name.rpartition("!")[0] not in ours}
    lost_by_sheet = {}
    for grid in grids:
        pages.drop_our_footer(grid.layout, footer)
        is_ours = grid.name in ours
        lost_by_sheet[grid.name] = _added_to_results(grid, entries) if is_ours else _keep(grid, contents, is_input)
    contents.unkept = _unkept(book, lost_by_sheet)
    contents.digest_read = digest(contents.book.grids)
    contents.reference = _first_reference(contents.book.grids, ours)
    _read_origin(contents, entries, set(ours))
    return contents


def _unkept(book: Book, lost_by_sheet: dict[str, set[str]]) -> list[str]:
    """Names what a new run would not write again, with what the file's reader could not take along."""
    sheets_by_loss: dict[str, list[str]] = {}
    for name, lost in lost_by_sheet.items():
        for what in sorted(lost | {what for sheet, what in book.extras if sheet == name}):
            sheets_by_loss.setdefault(what, []).append(name)
    on_sheets = [
        f"{what} on the {'sheets' if len(names) > 1 else 'sheet'} {listing(names, 4)}"
        for what, names in sheets_by_loss.items()
    ]
    sheets = {grid.name for grid in book.grids}
    return on_sheets + sorted({what for sheet, what in book.extras if sheet not in sheets})


def _read_origin(contents: Contents, entries: dict[tuple[str, str], list[str]], ours: set[str]) -> None:
    """Takes from the record which file the workbook was made from, and whether it was edited since."""
    formatting = {
        name: _parsed(texts[0]) for (kind, name), texts in entries.items() if kind == _FORMATTING and name not in ours
    }
    for (kind, name), (first_digest, written_digest, undecided_digest) in entries.items():
        if kind == _DECIDED:
            contents.decided[name] = first_digest
        elif kind == _MADE_FROM:
            contents.is_as_written = written_digest == contents.digest_read
            # A decision is no edit, since a run of that file takes it over.
            if contents.is_as_written or undecided_digest == digest(without_decisions(contents.book)):
                contents.made_from = name
            contents.origin = Origin(first_digest, formatting)


def _entries(record: Grid) -> dict[tuple[str, str], list[str]]:
    rows = ([_text(record, row, col) for col in range(_ENTRY_COLUMNS)] for row in record.rows if 0 in record.rows[row])
    return {(kind, name): texts for kind, name, *texts in rows}


def _is_ours(grid: Grid, entry: list[str] | None) -> bool:
    """Whether a sheet is the one that we wrote. The user may have deleted ours, and given its name to their own."""
    return entry is not None and (_text(grid, 0, 0) == entry[0] or banner.banner_row(grid) is not None)


def _first_footer(grids: Iterable[Grid]) -> str:
    """The footer of the first sheet that has one. The first release did not record its own."""
    footers = chain.from_iterable(grid.layout.find("oddFooter") for grid in grids)
    return next((footer.text or "" for footer in footers), "")


def _added_to_results(grid: Grid, entries: dict[tuple[str, str], list[str]]) -> set[str]:
    _, written_digest, charts = entries[_RESULTS, grid.name]
    if recorded := entries.get((_FORMATTING, grid.name)):
        added = named(formatting_of(grid) - _parsed(recorded[0]))
    else:
        # The first release recorded only its charts.
        written = Counter({CHARTS: int(charts) if charts.isdigit() else 0, RULES: 1})
        added = named(formatting_of(grid) - written) - {COLOURS, "merged cells"}
    if digest([grid]) != written_digest:
        added.add("later edits")
    return added


def _keep(grid: Grid, contents: Contents, is_input: Callable[[str], bool]) -> set[str]:
    """Take a sheet that this run does not write anew, and name what it will lose."""
    lost = {CHARTS} if grid.layout.charts else set()
    row = None if is_input(grid.name) else banner.banner_row(grid)
    if row is None:
        contents.book.grids.append(grid)
        return lost
    contents.old_sheets.append(grid)
    if banner.retire(grid, row):
        contents.newly_old.append(Source(grid.name, row, 0))
        lost.add("formulas")
    return lost


def _first_reference(grids: list[Grid], names: Iterable[str]) -> Source | None:
    marks = list(chain.from_iterable((f"{quoted(name)}!", f"{name}!") for name in names))
    if not marks:
        return None
    for grid in grids:
        for row, cells in grid.rows.items():
            for col, cell in cells.items():
                if cell.formula and any(mark in cell.formula for mark in marks):
                    return Source(grid.name, row, col)
    return None


def added_formatting(old: Contents, new: Contents) -> list[str]:
    """What was added to the input sheets of a results workbook, and the file that it was made from still lacks."""
    then, now = old.origin.formatting or {}, _formatting_by_sheet(new.book)
    added: list[str] = []
    for sheet, found in _formatting_by_sheet(old.book).items():
        known = then.get(sheet, Counter()) | now.get(sheet, Counter())
        added += [f"{what} on the sheet {sheet}" if sheet else what for what in sorted(named(found - known))]
    return added


def _formatting_by_sheet(book: Book) -> dict[str, Formatting]:
    return {"": formatting_of_file(book)} | {grid.name: formatting_of(grid) for grid in book.grids}


class ResultsTally:
    """Gathers the record's entries for a sheet of results, while its rows are written."""

    def __init__(self, frame: Grid) -> None:
        self._frame = frame
        self._digest = Digest()
        self._digest.begin(frame.name)
        # By identity, since looks are shared and hashing one for every cell is slow.
        self._looks: dict[int, Look] = {}

    def passing(self, rows: Iterable[tuple[int, dict[int, Cell]]]) -> Iterator[tuple[int, dict[int, Cell]]]:
        for row, cells in rows:
            self._digest.add_row(row, cells)
            self._looks.update({id(cell.look): cell.look for cell in cells.values()})
            yield row, cells

    def entries(self) -> list[Entry]:
        frame = self._frame
        formatting = formatting_of(frame) | Counter(colours_of(self._looks.values()))
        return [
            [_RESULTS, frame.name, _text(frame, 0, 0), str(self._digest), str(frame.layout.charts)],
            [_FORMATTING, frame.name, json.dumps(formatting, sort_keys=True)],
        ]


def make_record(results: list[Entry], contents: Contents, footer: str) -> Grid:
    first_digest, formatting = contents.origin
    if formatting is None:
        formatting = _formatting_by_sheet(contents.book)
    written = digest(contents.book.grids), digest(without_decisions(contents.book))
    entries = [[_MARK], [_MADE_FROM, contents.made_from, first_digest, *written]]
    entries += [[_DECIDED, doubt, decided] for doubt, decided in contents.decided.items()]
    entries += [[_FORMATTING, name, json.dumps(found, sort_keys=True)] for name, found in formatting.items()]
    record = Grid.of(RECORD, [*entries, [_FOOTER, "", footer], *results])
    record.layout.hidden = True
    return record


def _parsed(text: str) -> Formatting:
    with suppress(ValueError, TypeError, AttributeError):
        return Counter({what: int(count) for what, count in json.loads(text).items()})
    return Counter()


def _text(grid: Grid, row: int, col: int) -> str:
    cell = grid.rows.get(row, {}).get(col)
    return cell.value if cell and isinstance(cell.value, str) else ""

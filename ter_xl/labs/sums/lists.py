"""Recognises a list of combinations, with one row for each transmitter or one sum in each cell."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain

from ter_xl.labs.finding.items import Item, read_item
from ter_xl.labs.finding.lab_file import LabFile
from ter_xl.labs.finding.lines import Line, is_position, is_title
from ter_xl.labs.finding.raw_table import RawTable, labelled_rows
from ter_xl.labs.finding.vocabulary import meaning, says
from ter_xl.labs.model import IGNORED, LIMIT, TOTAL, TRANSMITTER
from ter_xl.labs.sums import arithmetic
from ter_xl.labs.sums.columns import holds_values
from ter_xl.labs.sums.model import RATIO_OF, VALUE, SumTable
from ter_xl.labs.sums.read import read_sums
from ter_xl.labs.sums.widening import Combination, Entry, SumList, widened
from ter_xl.names import key, plain
from ter_xl.sheets.grid import Cell

_WRITTEN = re.compile(r"((?:<?\d+[.,]\d+ ?\+ ?)+<?\d+[.,]\d+)(?: ?= ?(\d+[.,]\d+))?(?: ?\(?m?w/k?g\)?)?")
_NAMED_TERM = re.compile(r"(.{1,60}?) ?\((\d+\.\d+)(?:,[^()]*| ?W/kg)?\)")


def read_list(raw: RawTable, file: LabFile) -> list[SumTable]:
    """The list as a table of sums. Its rows may be bands that take turns, so the printed sums choose the reading."""
    written = _in_cells(raw)
    listed = written or _in_rows(raw)
    if listed is None:
        return []
    for radio_of in _RADIOS_OF:
        wide = widened(raw, listed, radio_of)
        found = read_sums(wide, file) if wide else []
        follow = arithmetic.following(found)
        if found and (written or (any(follow) and sum(follow) * 2 >= len(follow))):
            for table in found:
                table.roles = {col: role for col, role in table.roles.items() if col in raw.columns}
                table.roles |= {col: role for role, col in listed.at.items()}
            return found
    return []


# The ways to tell which entries are bands of one radio, and so take turns. The first way lets none take turns.
_RADIOS_OF: tuple[Callable[[Entry], str], ...] = (
    lambda entry: entry.key,
    lambda entry: entry.group or meaning(entry.name.text, "families") or entry.key,
    lambda entry: "wwan" if meaning(entry.name.text, "families") == "wwan" else entry.key,
    lambda entry: "wwan" if meaning(entry.name.text, "families") == "wwan" else "",
)


def _in_rows(raw: RawTable) -> SumList | None:
    """A list with one row for each transmitter, and a total beside each run of rows."""
    numeric = [col for col in raw.columns if holds_values(raw, col)]
    limits = [col for col in numeric if _has_role(raw, col, LIMIT, "limit_row")]
    at = _columns_of_numbers(raw, [col for col in numeric if col not in limits])
    if at is None:
        return None
    runs = _runs(raw, at[TOTAL])
    before_values = [col for col in raw.columns if col < at[VALUE]]
    # The labels that differ within a sum name its transmitters, and perhaps their groups.
    varying = [col for col in before_values if any(_varies(run, col) for run in runs)]
    if not 1 <= len(varying) <= 2 or _has_lone_name(raw, varying[-1]):
        return None
    at[TRANSMITTER] = varying[-1]
    if own_limits := [col for col in limits if col < at.get(RATIO_OF, -1)]:
        at[LIMIT] = own_limits[0]
    labels = [col for col in (*before_values, *limits) if col not in (*varying, at.get(LIMIT))]
    combinations = _combinations_of_runs(raw, runs, at, labels, varying[:-1])
    return None if combinations is None else SumList(combinations, labels, at)


def _has_role(raw: RawTable, col: int, role: str, word: str) -> bool:
    """Whether a column has this role: by the user's choice, or else by a word of the vocabulary in its heading."""
    chosen = raw.choice.roles
    return chosen[col] == role if col in chosen else says(raw.heading(col), word)


def _columns_of_numbers(raw: RawTable, numeric: list[int]) -> dict[str, int] | None:
    """The column of each role. A list has a value, perhaps its ratio, and a total, in that order."""
    numeric = [col for col in numeric if not _has_role(raw, col, IGNORED, "aside")]
    if len(numeric) not in (2, 3) or any(_has_role(raw, col, TOTAL, "total") for col in numeric[:-1]):
        return None
    if says(raw.heading(numeric[0]), "workings") or says(raw.heading(numeric[0]), "verification"):
        return None
    at = {VALUE: numeric[0], TOTAL: numeric[-1]}
    if len(numeric) == 2:
        return at
    return at | {RATIO_OF: numeric[1]} if _has_role(raw, numeric[1], RATIO_OF, "ratio") else None


def _varies(run: list[Line], col: int) -> bool:
    return len({key(line[col].text) for line in run if col in line}) > 1


def _has_lone_name(raw: RawTable, name_col: int) -> bool:
    """Whether a name stands alone in its row. That is a transmitter with no value, and not a title."""
    return any(list(line) == [name_col] for line in raw.body)


def _combinations_of_runs(
    raw: RawTable, runs: list[list[Line]], at: dict[str, int], labels: list[int], group_cols: list[int]
) -> list[Combination] | None:
    """A combination for each run. None unless each run has several rows, each of another transmitter."""
    rows = labelled_rows(replace(raw, body=list(chain.from_iterable(runs))), [*labels, *group_cols])
    labels_of = {id(line): found for line, found, _ in rows}
    parts = dict(_parts(raw))
    combinations = []
    for run in runs:
        entries = [entry for line in run if (entry := _entry(line, at, labels_of[id(line)], group_cols))]
        names = {entry.key for entry in entries if not is_position(entry.name.text)}
        if len(run) < 2 or len(names) != len(run):
            return None
        total = next(line[at[TOTAL]] for line in run if at[TOTAL] in line)
        own = {col: item for col, item in labels_of[id(run[-1])].items() if col in labels}
        combinations.append(Combination(parts[id(run[0])], own, entries, total))
    return combinations


def _entry(line: Line, at: dict[str, int], labels: Line, group_cols: list[int]) -> Entry | None:
    cells = {role: line[col] for role, col in at.items() if col in line}
    name, value = cells.get(TRANSMITTER), cells.get(VALUE)
    if name is None or value is None or name.is_value or not value.is_value:
        return None
    group = "".join(labels[col].text for col in group_cols if col in labels)
    return Entry(name, value, cells.get(RATIO_OF), cells.get(LIMIT), group)


def _parts(raw: RawTable) -> Iterator[tuple[int, Line]]:
    """Each row, by id(), with the title that it stands under."""
    part: Line = {}
    for line in raw.body:
        part = line if is_title(line) else part
        yield id(line), part


def _runs(raw: RawTable, total_col: int) -> list[list[Line]]:
    """The rows of each sum. It is merged over them, or stands in the first or the last."""
    lines = [line for line in raw.body if not is_title(line)]
    step = 1 if lines and total_col in lines[0] else -1
    runs: list[list[Line]] = []
    for line in lines[::step]:
        if total_col in line and not (runs and runs[-1][0][total_col] is line[total_col]):
            runs.append([])
        if not runs:
            return []
        runs[-1].append(line)
    return [run[::step] for run in runs[::step]]


def _written(item: Item) -> tuple[list[str], list[str], str] | None:
    """Splits a sum in one cell into its names (if it has any), its values, and its total (if it has one)."""
    if "+" not in item.text:
        return None
    if match := _WRITTEN.fullmatch(plain(item.text)):
        return [], [text.strip() for text in match[1].split("+")], match[2] or ""
    named = [_NAMED_TERM.fullmatch(piece.strip()) for piece in re.split(r"(?<=\)) ?\+", item.text)]
    terms = [match for match in named if match]
    return ([match[1] for match in terms], [match[2] for match in terms], "") if len(terms) == len(named) > 1 else None


def _in_cells(raw: RawTable) -> SumList | None:
    """A list of cells such as "0.70 + 0.20 = 0.90" or "LTE (0.70) + BT (0.20)". The total may stand beside it."""
    columns = [col for col in raw.columns if any(map(_written, raw.below(col)))]
    totals = {col: col + 1 for col in columns if col + 1 not in columns and holds_values(raw, col + 1)}
    if not columns or _has_other_values(raw, {*columns, *totals.values()}):
        return None
    labels = [col for col in raw.columns if col < columns[0] and not holds_values(raw, col)]
    naming = [col for col in labels if all("+" in item.text for item in raw.below(col))]
    combinations = _combinations_of_cells(raw, columns, totals, labels, naming)
    if combinations is None:
        return None
    return SumList(combinations, [col for col in labels if col not in naming], {VALUE: columns[0], TOTAL: columns[0]})


def _has_other_values(raw: RawTable, known: set[int]) -> bool:
    headings = [raw.heading(col) for col in raw.columns if col not in known and holds_values(raw, col)]
    return not all(says(heading, "limit") or says(heading, "aside") for heading in headings)


def _combinations_of_cells(
    raw: RawTable, columns: list[int], totals: dict[int, int], labels: list[int], naming: list[int]
) -> list[Combination] | None:
    """A combination for each cell, or None if a cell holds no sum. `naming` are the labels that name its terms."""
    parts, combinations = dict(_parts(raw)), []
    for line, named, _ in labelled_rows(raw, labels):
        own_labels = {col: item for col, item in named.items() if col not in naming}
        names = [named[col] for col in naming if col in named]
        for col in columns:
            if col not in line or line[col].mark:
                continue
            written = _read_written(line[col], [*names, *reversed(raw.headings(col))])
            if written is None:
                return None
            entries, total = written
            beside = line.get(totals.get(col, -1))
            combinations.append(Combination(parts[id(line)], own_labels, entries, total or beside))
    return combinations


def _read_written(cell: Item, naming: list[Item]) -> tuple[list[Entry], Item | None] | None:
    """The terms of a sum in one cell, and its total if the cell has it."""
    written = _written(cell)
    if written is None:
        return None
    own_names, values, total = written
    names = [replace(cell, text=name) for name in own_names] or _names(naming, len(values), cell)
    entries = [Entry(name, read_item(Cell(text), cell.source)) for name, text in zip(names, values, strict=True)]
    return entries, read_item(Cell(total), cell.source) if total else None


def _names(said: list[Item], count: int, cell: Item) -> list[Item]:
    """The names of a sum's terms, from a label or heading that joins as many. Else the terms are numbered."""
    for item in said:
        pieces = [piece.strip() for piece in re.sub(r"\([^()]*/[^()]*\)", "", item.text).split("+")]
        if len(set(map(key, pieces))) == len(pieces) == count and all(re.search("[A-Za-z]", p) for p in pieces):
            return [replace(item, text=piece) for piece in pieces]
    return [Item(cell.cell, cell.source, f"Term {number}") for number in range(1, count + 1)]

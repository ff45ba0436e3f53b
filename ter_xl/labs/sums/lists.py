"""Turns a list, with one row per transmitter or one sum per cell, into a table with a column for each."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import product
from math import prod
from typing import NamedTuple

from ter_xl.labs.finding.items import Item, read_item
from ter_xl.labs.finding.lab_file import LabFile
from ter_xl.labs.finding.lines import Line, distinct, is_position, is_title
from ter_xl.labs.finding.mapping import Choice
from ter_xl.labs.finding.raw_table import RawTable, labelled_rows
from ter_xl.labs.finding.vocabulary import meaning, says
from ter_xl.labs.model import IGNORED, LIMIT, TOTAL, TRANSMITTER
from ter_xl.labs.sums import arithmetic
from ter_xl.labs.sums.columns import holds_values
from ter_xl.labs.sums.headings import unit_in
from ter_xl.labs.sums.model import RATIO_OF, VALUE, SumTable
from ter_xl.labs.sums.read import read_sums
from ter_xl.names import key, plain
from ter_xl.sheets.grid import Cell

# Headings number their columns with two digits at most.
_MOST_TERMS, _MOST_SUMS = 99, 60
_WRITTEN = re.compile(r"((?:<?\d+[.,]\d+ ?\+ ?)+<?\d+[.,]\d+)(?: ?= ?(\d+[.,]\d+))?(?: ?\(?m?w/k?g\)?)?")
_NAMED_TERM = re.compile(r"(.{1,60}?) ?\((\d+\.\d+)(?:,[^()]*| ?W/kg)?\)")


class _Entry(NamedTuple):
    name: Item
    value: Item
    ratio: Item | None = None
    limit: Item | None = None
    # The labels before its name, which may say whose band it is.
    group: str = ""


@dataclass
class _Combination:
    # The title of its part of the list, if any.
    part: Line
    labels: Line
    entries: list[_Entry]
    total: Item | None


class _List(NamedTuple):
    combinations: list[_Combination]
    labels: list[int]
    # By role.
    at: dict[str, int]


def read_list(raw: RawTable, file: LabFile) -> list[SumTable]:
    """Rows beside one sum may also be bands that take turns, so most of the printed sums must bear a reading out."""
    written = _in_cells(raw)
    listed = written or _in_rows(raw)
    for turns in _TURNS if listed else ():
        assert listed
        wide = _table(raw, listed, turns)
        found = read_sums(wide, file) if wide else []
        follow = arithmetic.following(found)
        if found and (written or (any(follow) and sum(follow) * 2 >= len(follow))):
            for table in found:
                table.roles = {col: role for col, role in table.roles.items() if col in raw.columns}
                table.roles |= {col: role for role, col in listed.at.items()}
            return found
    return []


# What the entries that take turns have in common.
_TURNS: tuple[Callable[[_Entry], str], ...] = (
    lambda entry: key(entry.name.text),
    lambda entry: entry.group or meaning(entry.name.text, "families") or key(entry.name.text),
    lambda entry: "wwan" if meaning(entry.name.text, "families") == "wwan" else key(entry.name.text),
    lambda entry: "wwan" if meaning(entry.name.text, "families") == "wwan" else "",
)


def _in_rows(raw: RawTable) -> _List | None:
    chosen = raw.choice.roles

    def is_a(col: int, role: str, word: str) -> bool:
        return chosen[col] == role if col in chosen else says(raw.heading(col), word)

    numeric = [col for col in raw.columns if holds_values(raw, col)]
    limits = [col for col in numeric if is_a(col, LIMIT, "limit_row")]
    numeric = [col for col in numeric if col not in limits and not is_a(col, IGNORED, "aside")]
    if len(numeric) not in (2, 3) or any(is_a(col, TOTAL, "total") for col in numeric[:-1]):
        return None
    at = {VALUE: numeric[0], TOTAL: numeric[-1]}
    if len(numeric) == 3 and not is_a(at.setdefault(RATIO_OF, numeric[1]), RATIO_OF, "ratio"):
        return None
    labels = [col for col in raw.columns if col < at[VALUE]]
    runs = _runs(raw, at[TOTAL])
    varying = [c for c in labels if any(len({key(line[c].text) for line in run if c in line}) > 1 for run in runs)]
    if not 1 <= len(varying) <= 2 or any(says(raw.heading(at[VALUE]), word) for word in ("workings", "verification")):
        return None
    name_col = at[TRANSMITTER] = varying[-1]
    # A name alone in its row is a transmitter with no value, and not a title.
    if any(list(line) == [name_col] for line in raw.body):
        return None
    own_limit = next((col for col in limits if RATIO_OF in at and col < at[RATIO_OF]), None)
    labels = [col for col in (*labels, *limits) if col not in (*varying, own_limit)]
    rows = labelled_rows(replace(raw, body=[line for run in runs for line in run]), [*labels, *varying[:-1]])
    named = {id(line): found for line, found, _ in rows}
    parts = dict(_parts(raw))
    combinations = []
    for run in runs:
        entries = [
            _Entry(
                line[name_col],
                line[at[VALUE]],
                line.get(at.get(RATIO_OF, -1)),
                line.get(-1 if own_limit is None else own_limit),
                "".join(named[id(line)][col].text for col in varying[:-1] if col in named[id(line)]),
            )
            for line in run
            if name_col in line and at[VALUE] in line and line[at[VALUE]].is_value and not line[name_col].is_value
        ]
        names = {key(entry.name.text) for entry in entries if not is_position(entry.name.text)}
        if len(run) < 2 or len(names) != len(run):
            return None
        total = next(line[at[TOTAL]] for line in run if at[TOTAL] in line)
        own = {col: item for col, item in named[id(run[-1])].items() if col in labels}
        combinations.append(_Combination(parts[id(run[0])], own, entries, total))
    return _List(combinations, labels, at | ({} if own_limit is None else {LIMIT: own_limit}))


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
    """The names if it has any, the values, and the total if it has one."""
    if "+" not in item.text:
        return None
    if match := _WRITTEN.fullmatch(plain(item.text)):
        return [], [text.strip() for text in match[1].split("+")], match[2] or ""
    named = [_NAMED_TERM.fullmatch(piece.strip()) for piece in re.split(r"(?<=\)) ?\+", item.text)]
    terms = [match for match in named if match]
    return ([match[1] for match in terms], [match[2] for match in terms], "") if len(terms) == len(named) > 1 else None


def _in_cells(raw: RawTable) -> _List | None:
    """Cells such as "0.70 + 0.20 = 0.90" or "LTE (0.70) + BT (0.20)". The total may stand in the next column."""
    columns = [col for col in raw.columns if any(map(_written, raw.below(col)))]
    if not columns:
        return None
    labels = [col for col in raw.columns if col < columns[0] and not holds_values(raw, col)]
    naming = [col for col in labels if all("+" in item.text for item in raw.below(col))]
    totals = {col: col + 1 for col in columns if col + 1 not in columns and holds_values(raw, col + 1)}
    others = [col for col in raw.columns if col not in (*columns, *totals.values()) and holds_values(raw, col)]
    if any(not says(raw.heading(col), "limit") and not says(raw.heading(col), "aside") for col in others):
        return None
    parts, combinations = dict(_parts(raw)), []
    for line, named, _ in labelled_rows(raw, labels):
        for col in (col for col in columns if col in line and not line[col].mark):
            cell = line[col]
            if not (written := _written(cell)):
                return None
            own_names, values, own_total = written
            said = [*(named[c] for c in naming if c in named), *reversed(raw.headings(col))]
            names = [replace(cell, text=name) for name in own_names] or _names(said, len(values), cell)
            total = read_item(Cell(own_total), cell.source) if own_total else line.get(totals.get(col, -1))
            entries = [
                _Entry(name, read_item(Cell(text), cell.source)) for name, text in zip(names, values, strict=True)
            ]
            own = {c: item for c, item in named.items() if c not in naming}
            combinations.append(_Combination(parts[id(line)], own, entries, total))
    return _List(combinations, [col for col in labels if col not in naming], {VALUE: columns[0], TOTAL: columns[0]})


def _names(said: list[Item], count: int, cell: Item) -> list[Item]:
    """From a label or heading that joins as many names; else they are numbered."""
    for item in said:
        pieces = [piece.strip() for piece in re.sub(r"\([^()]*/[^()]*\)", "", item.text).split("+")]
        if len(set(map(key, pieces))) == len(pieces) == count and all(re.search("[A-Za-z]", p) for p in pieces):
            return [replace(item, text=piece) for piece in pieces]
    return [Item(cell.cell, cell.source, f"Term {number}") for number in range(1, count + 1)]


def _table(raw: RawTable, listed: _List, turns: Callable[[_Entry], str]) -> RawTable | None:
    at, combinations = listed.at, listed.combinations
    first = {key(entry.name.text): entry for one in combinations[::-1] for entry in one.entries}
    order = dict.fromkeys(key(entry.name.text) for one in combinations for entry in one.entries)
    numbers = {name: number for number, name in enumerate(order, 1)}
    sums = [_sum_heading(one, numbers, turns) for one in combinations]
    if len(numbers) > _MOST_TERMS or not all(sums):
        return None
    # Each value is followed by a column for its ratio.
    value_cols = {name: max(raw.columns) + 2 * number for name, number in numbers.items()}
    sum_cols = {text: max(value_cols.values()) + 1 + n for n, text in enumerate(dict.fromkeys(sums), 1)}
    origins = {col: col for col in listed.labels} | dict.fromkeys(value_cols.values(), at[VALUE])
    origins |= dict.fromkeys(sum_cols.values(), at[TOTAL])
    heading = {role: next(reversed(raw.headings(col)), first[next(iter(first))].name) for role, col in at.items()}
    head = [{col: line[origin] for col, origin in origins.items() if origin in line} for line in raw.head]
    # The heading of a column of written sums gives its unit, and no more.
    if at[VALUE] == at[TOTAL]:
        said = raw.heading(at[VALUE])
        unit = replace(heading[VALUE], text=f"({unit_in(said) or 'SAR' * says(said, 'sar')})")
        head = [{c: item if c in listed.labels else unit for c, item in line.items()} for line in head]
    else:
        name = replace(heading[VALUE], text=f"({raw.unit(at[VALUE])})") if raw.unit(at[VALUE]) else None
        is_plain = says(raw.heading(at[VALUE]), "sar") and at[VALUE] not in raw.choice.roles
        head = [
            {c: name if name and not is_plain and c in value_cols.values() else i for c, i in row.items()}
            for row in head
        ]
    head.append({value_cols[name]: replace(first[name].name, text=str(n)) for name, n in numbers.items()})
    head.append({value_cols[name]: first[name].name for name in numbers})
    head[-1] |= {col: replace(heading[TOTAL], text=text) for text, col in sum_cols.items()}
    body: list[Line] = []
    if RATIO_OF in at:
        head[-1] |= {col + 1: replace(heading[RATIO_OF], text="Ratio") for col in value_cols.values()}
    if limits := {value_cols[name]: entry.limit for name, entry in first.items() if entry.limit}:
        body.append({min(raw.columns): replace(heading[LIMIT], text="Limit")} | limits)
    body += _body(combinations, [sum_cols[text] for text in sums], value_cols)
    kept = {col: role for col, role in raw.choice.roles.items() if col in listed.labels}
    choice = replace(raw.choice, roles=kept, units={}) if raw.choice.kind else Choice()
    return replace(raw, head=list(filter(None, head)), body=body, choice=choice)


def _sum_heading(one: _Combination, numbers: dict[str, int], turns: Callable[[_Entry], str]) -> str:
    """Such as "1+3 or 2+3"."""
    groups: dict[str, list[int]] = {}
    for entry in one.entries:
        groups.setdefault(turns(entry), []).append(numbers[key(entry.name.text)])
    if len(groups) < 2 or prod(map(len, groups.values())) > _MOST_SUMS:
        return ""
    return " or ".join("+".join(map(str, sorted(terms))) for terms in product(*groups.values()))


def _body(combinations: list[_Combination], sum_cols: list[int], value_cols: dict[str, int]) -> list[Line]:
    body: list[Line] = []
    rows: dict[tuple[str, ...], Line] = {}
    part: Line = {}
    for one, sum_col in zip(combinations, sum_cols, strict=True):
        if one.part != part:
            body.append(part := one.part)
            rows.clear()
        cells = {value_cols[key(entry.name.text)]: entry.value for entry in one.entries}
        cells |= {value_cols[key(entry.name.text)] + 1: entry.ratio for entry in one.entries if entry.ratio}
        place = tuple(key(item.text) for item in distinct(one.labels.values()))
        row = rows.get(place)
        # The combinations of one place share a row, unless they give a transmitter different values.
        if row is None or sum_col in row or any(_differ(row.get(c, item), item) for c, item in cells.items()):
            body.append(row := dict(one.labels))
            rows[place] = row
        row.update(cells | row | ({sum_col: one.total} if one.total else {}))
    return body


def _differ(one: Item, other: Item) -> bool:
    return one.number != other.number or (one.number is None and one.text != other.text)

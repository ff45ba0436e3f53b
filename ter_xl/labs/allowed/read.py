"""Recognises a table of allowed combinations."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import chain

from ter_xl.labs.finding.context import conditions_in
from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.lab_file import LabFile
from ter_xl.labs.finding.lines import Line, distinct, is_title
from ter_xl.labs.finding.raw_table import RawTable
from ter_xl.labs.finding.vocabulary import says
from ter_xl.labs.model import LABEL, Table
from ter_xl.labs.prover.ledger import Stops, Unread
from ter_xl.names import plain

COMBINATION, ANSWER = "Combination", "Yes or No"
ROLES = (COMBINATION, ANSWER, LABEL)


@dataclass
class AllowedRow:
    item: Item
    # By condition; empty if the table has no such columns.
    answers: dict[str, bool]


@dataclass(eq=False)
class AllowedTable(Table):
    rows: list[AllowedRow]

    def conditions(self) -> Iterable[str]:
        return chain.from_iterable(row.answers for row in self.rows)

    def merits(self) -> tuple[int, int]:
        return 0, 0


def read_allowed(raw: RawTable, file: LabFile) -> list[AllowedTable]:
    """A table of allowed combinations: a column of names joined by +, and Yes or No under each condition."""
    rows = [row for row in raw.body if not is_title(row) or "+" in next(iter(row.values())).text]
    if any(map(_has_results, rows)):
        return []
    rows = list(map(_joined, rows))
    chosen = next((col for col, role in raw.choice.roles.items() if role == COMBINATION), None)
    names_col = _likeliest_names(raw, rows) if chosen is None else chosen
    # By column: the conditions that it answers for.
    answers = {col: names for col in raw.columns if col != names_col and (names := conditions_in(raw.heading(col)))}
    if chosen is None and not _is_of_combinations(raw, rows, names_col, list(answers)):
        return []
    roles = dict.fromkeys(raw.columns, LABEL) | dict.fromkeys(answers, ANSWER) | {names_col: COMBINATION}
    table = AllowedTable(raw, [], roles=roles)
    for row in rows:
        if names_col in row:
            table.rows.append(AllowedRow(row[names_col], _read_answers(row, answers, table.unread)))
    return [table]


def _has_results(row: Line) -> bool:
    return any(item.is_unreadable or item.is_decimal or "=" in item.text for item in row.values())


def _likeliest_names(raw: RawTable, rows: list[Line]) -> int:
    return max(raw.columns, key=lambda col: (_count_joined(rows, col), _heads_combinations(raw.heading(col))))


def _count_joined(rows: list[Line], col: int) -> int:
    return sum("+" in row[col].text for row in rows if col in row)


def _heads_combinations(heading: str) -> bool:
    return bool(re.search("simul|combination|^configuration$", plain(heading)))


def _is_of_combinations(raw: RawTable, rows: list[Line], names_col: int, answer_cols: list[int]) -> bool:
    """Whether it shows two of three signs: names joined by +, columns of answers, and a heading that says so."""
    answers = list(chain.from_iterable(map(raw.below, answer_cols)))
    if 2 * sum(map(_is_answer, answers)) < len(answers):
        return False
    headings = list(map(raw.heading, raw.columns))
    if _count_joined(rows, names_col):
        return bool(answer_cols or re.search("simul|combination|configuration", plain(" ".join(headings))))
    return bool(answer_cols) and any(map(_heads_combinations, headings))


def _is_answer(item: Item) -> bool:
    return says(item.text, "yes") or says(item.text, "no")


def _read_answers(row: Line, answers: dict[int, list[str]], unread: list[Unread]) -> dict[str, bool]:
    """Whether a row is allowed in each condition. A blank is No; any other text but No is Yes, which is stricter."""
    allowed: dict[str, bool] = {}
    for col, conditions in answers.items():
        item = row.get(col)
        if item and not _is_answer(item):
            reason = f'"{item.text}" is neither Yes nor No; it is taken as Yes.'
            unread.append(Unread(item.source, reason, Stops.NEITHER))
        is_yes = item is not None and not says(item.text, "no")
        for condition in conditions:
            allowed[condition] = allowed.get(condition, False) or is_yes
    return allowed


def _joined(row: Line) -> Line:
    """The row with its combination in one cell. Some labs give each name, and each +, a cell of its own."""
    cols = sorted(row)
    pluses = [index for index, col in enumerate(cols) if row[col].text == "+"]
    if not pluses or not pluses[0]:
        return row
    span = cols[pluses[0] - 1 : pluses[-1] + 2]
    text = " ".join(item.text for item in distinct(row[col] for col in span))
    return {col: item for col, item in row.items() if col not in span} | {span[0]: replace(row[span[0]], text=text)}

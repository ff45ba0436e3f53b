"""Recognises a table of allowed combinations."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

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
        return (condition for row in self.rows for condition in row.answers)

    def merits(self) -> tuple[int, int]:
        return 0, 0


def read_allowed(raw: RawTable, file: LabFile) -> list[AllowedTable]:
    """A table of allowed combinations: a column of names joined by +, and Yes or No under each condition."""
    rows = [row for row in raw.body if not is_title(row) or "+" in next(iter(row.values())).text]
    if any(item.is_unreadable or item.is_decimal or "=" in item.text for row in rows for item in row.values()):
        return []
    rows = list(map(_joined, rows))
    joined = {col: sum("+" in row[col].text for row in rows if col in row) for col in raw.columns}
    chosen = [col for col, role in raw.choice.roles.items() if role == COMBINATION]
    headed = [
        col
        for col in raw.columns
        if re.search("simul|combination", plain(raw.heading(col))) or plain(raw.heading(col)) == "configuration"
    ]
    names_col = chosen[0] if chosen else max(joined, key=lambda col: (joined[col], col in headed))
    answers = {col: names for col in raw.columns if col != names_col and (names := conditions_in(raw.heading(col)))}
    said = [item.text for col in answers for item in raw.below(col)]
    if not chosen and 2 * sum(says(text, "yes") or says(text, "no") for text in said) < len(said):
        return []
    is_headed = re.search("simul|combination|configuration", plain(" ".join(map(raw.heading, raw.columns))))
    if not chosen and not ((joined[names_col] and (answers or is_headed)) or (answers and headed)):
        return []
    roles = dict.fromkeys(raw.columns, LABEL) | dict.fromkeys(answers, ANSWER) | {names_col: COMBINATION}
    table = AllowedTable(raw, [], roles=roles)
    for row in (row for row in rows if names_col in row):
        allowed: dict[str, bool] = {}
        for col, conditions in answers.items():
            item = row.get(col)
            if item and not says(item.text, "yes") and not says(item.text, "no"):
                table.unread.append(
                    Unread(item.source, f'"{item.text}" is neither Yes nor No; it is taken as Yes.', Stops.NEITHER)
                )
            for condition in conditions:
                allowed[condition] = allowed.get(condition, False) or bool(item and not says(item.text, "no"))
        table.rows.append(AllowedRow(row[names_col], allowed))
    return [table]


def _joined(row: Line) -> Line:
    """Some labs give each name, and each +, a cell of its own."""
    cols = sorted(row)
    pluses = [index for index, col in enumerate(cols) if row[col].text == "+"]
    if not pluses or not pluses[0]:
        return row
    span = cols[pluses[0] - 1 : pluses[-1] + 2]
    text = " ".join(item.text for item in distinct(row[col] for col in span))
    return {col: item for col, item in row.items() if col not in span} | {span[0]: replace(row[span[0]], text=text)}

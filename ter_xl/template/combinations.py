"""Reads the sheets Groups and Combinations."""

from dataclasses import replace

from ter_xl.names import closest, key, matches
from ter_xl.problems import Code
from ter_xl.rules.conditions import tissue
from ter_xl.sheets.grid import Cell
from ter_xl.template import ter
from ter_xl.template.records import Combination, Group, Inputs
from ter_xl.template.rows import Row, chosen
from ter_xl.template.schema import Field
from ter_xl.template.tables import Table


def read_groups(table: Table, inputs: Inputs) -> None:
    above: Group | None = None
    for row in table.rows():
        name, rule, members = row.text(ter.GROUP), row.choice(ter.RULE), row.names(ter.MEMBERS)
        if above and _continues(above, row, name, rule):
            above.members.extend(members)
            continue
        above = _new_group(row, name, rule, members)
        if above:
            inputs.groups.append(above)
        else:
            inputs.unread_names.append(name)


def _continues(above: Group, row: Row, name: str, rule: str | None) -> bool:
    """Whether the row only lists more members: its name is blank, or merged with the name above."""
    has_no_name_of_its_own = not name or row.source(ter.GROUP) == above.source
    return has_no_name_of_its_own and rule in (None, above.rule) and not row.bad


def _new_group(row: Row, name: str, rule: str | None, members: list[str]) -> Group | None:
    """The group of a row, or None if the row has an error."""
    row.require(ter.GROUP, name)
    row.require(ter.RULE, rule)
    row.require(ter.MEMBERS, members or None)
    if name and rule and not members and not row.bad:
        row.report(Code.BLANK_CELL, ter.MEMBERS, f"The group {name} has no members. List them.")
    if row.bad or not rule:
        return None
    return Group(name, rule, members, row.source(ter.GROUP), row.source(ter.MEMBERS))


def read_combinations(table: Table, inputs: Inputs) -> None:
    """Must follow the sheets of values, which say what the conditions are."""
    columns = _adopt_conditions(table, inputs)
    for row in table.rows():
        text = row.text(ter.COMBINATION)
        answers = {heading: row.choice(column) for heading, column in columns.items()}
        states = [] if row.marker(ter.COMBINATION_STATE) else row.names(ter.COMBINATION_STATE)
        if text:
            source, states_source = row.source(ter.COMBINATION), row.source(ter.COMBINATION_STATE)
            inputs.combinations.append(Combination(text, source, answers, states, states_source))
        elif states or "Yes" in answers.values():
            row.require(ter.COMBINATION)


def _adopt_conditions(table: Table, inputs: Inputs) -> dict[str, Field]:
    """Makes a field of each column that says in which condition a combination is allowed. Returns them by heading."""
    conditions = {key(record.where.condition) for record in inputs.placed}
    columns: dict[str, Field] = {}
    for col, heading in list(table.others.items()):
        if inputs.version == 1 and _is_pattern(heading, conditions):
            inputs.newer.append((table.heading(col), "a pattern for a heading"))
        if not _is_of_condition(heading, table.below(col), conditions):
            continue
        if key(heading) in map(key, columns):
            message = f'"{heading}" heads two columns. Rename or delete one.'
            table.columns.problems.append(Code.HEADING.at(table.heading(col), message))
        columns[heading] = replace(ter.ALLOWED, name=heading)
        inputs.condition_columns[heading] = table.heading(col)
        table.adopt(col, columns[heading])
    return columns


def _is_of_condition(heading: str, cells: list[Cell], conditions: set[str]) -> bool:
    """Whether a column is headed by a condition, or holds Yes or No under something like one."""
    if key(heading) in conditions:
        return True
    if not any(chosen(cell.text, ter.YES_NO) for cell in cells):
        return False
    is_similar = tissue(heading).recognised or bool(closest(heading, conditions, cutoff=0.7))
    return is_similar or _is_pattern(heading, conditions)


def _is_pattern(heading: str, conditions: set[str]) -> bool:
    return "*" in heading and any(matches(heading, condition) for condition in conditions)

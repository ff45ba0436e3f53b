"""Tells the final check which numbers the analysis used or listed."""

import re
from collections.abc import Iterator

from ter_xl.analysis.result import Analysis
from ter_xl.names import did_you_mean, key
from ter_xl.problems import Code, Problem
from ter_xl.template import ter
from ter_xl.template.accounting import Account, account, numbers_in
from ter_xl.template.records import Entry, Estimate, Peak


def account_for_all(analysis: Analysis, problems: list[Problem]) -> Account:
    """Finds the typed numbers that were not used.

    A record counts only if it came out at the far end: as a candidate, held to its limit, or at a place.
    """
    inputs, workings, places = analysis.inputs, analysis.workings, analysis.places
    located: list[Peak | Estimate] = [*inputs.peaks, *inputs.estimates]
    used = numbers_in(
        [
            [record.number for record in analysis.values.candidates["record"] if isinstance(record, Entry)],
            [row.scan for row in workings.scans],
            [row.plane for row in workings.densities],
            [row.row for row in workings.estimates],
            [peak for peak in inputs.peaks if places.of(peak.where)],
            [row.frequency_mhz for row in inputs.transmitter_rows],
            inputs.repeats,
        ]
    )
    why = {row.source: _nowhere(analysis, row) for row in located if not places.of(row.where)}
    found = account(inputs.tables, used, problems, why)
    found.problems += _names_in_no_column(analysis)
    # Where one row has several conditions, those that exist have used its numbers.
    found.problems += [Code.UNREAD_VALUES.at(source, reason) for source, reason in why.items()]
    return found


def _nowhere(analysis: Analysis, row: Peak | Estimate) -> str:
    places, where = analysis.places, row.where
    if where.condition and places.condition_number(where.condition) is None:
        hint = did_you_mean(where.condition, [condition.name for condition in places.conditions])
    elif places.of(where._replace(case=None)):
        hint = did_you_mean(where.case or "", {place.case for place in places.all})
    else:
        hint = did_you_mean(where.position, {place.position for place in places.all})
    labels = "condition, case, position" if where.case else "condition, position"
    return f"No values have this row's {labels} and distance.{hint} Mend or delete the row."


def _names_in_no_column(analysis: Analysis) -> Iterator[Problem]:
    """Reports the names on Groups and Combinations that stand in no column that is read."""
    known = {key(emitter.name) for emitter in analysis.emitters}
    for table in (table for table in analysis.inputs.tables if table.sheet in (ter.GROUPS, ter.COMBINATIONS)):
        headed = {*table.columns.at.values(), *table.others}
        for row in table.rows():
            for col in row.cells.keys() - headed:
                text = row.cells[col].text
                if {key(name) for name in re.split("[+;]", text)} - {""} <= known and key(text).strip("+;"):
                    message = f'"{text}" is in no column, and was not read. Put all the names of a row in one cell.'
                    yield Code.UNREAD_VALUES.at(table.grid.source(row.index, col), message)

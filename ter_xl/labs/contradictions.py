"""Finds where two tables of one file contradict each other: sums or a summary against the scans."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import chain, product
from typing import NamedTuple

from ter_xl.labs.converting.matching import members_of
from ter_xl.labs.finding.context import Where, conditions_in, mass_in
from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.lines import Line, is_position
from ter_xl.labs.finding.printed_limits import sar_limit_w_kg
from ter_xl.labs.finding.raw_table import RawTable
from ter_xl.labs.finding.vocabulary import meaning, says
from ter_xl.labs.leftovers import SUMMARY
from ter_xl.labs.model import Reading
from ter_xl.labs.prover.comparison import Printed, is_below
from ter_xl.labs.prover.ledger import Ledger
from ter_xl.labs.scans.model import Scaling, Scan, ScanTable
from ter_xl.labs.sums import arithmetic
from ter_xl.labs.sums.model import SumRow, SumTable, Term
from ter_xl.names import key, position_key
from ter_xl.problems import Code, Problem, counted
from ter_xl.rules.conditions import tissue
from ter_xl.rules.rounding import over
from ter_xl.sheets.units import W_KG


class _Scanned(NamedTuple):
    transmitter: str
    state: str
    distance_mm: float | None
    reported: Item


def find_contradictions(reading: Reading, ledger: Ledger) -> None:
    _compare_highest_sum(reading, ledger)
    scans = _Scans(reading)
    if scans.is_empty:
        return
    tables = reading.tables(SumTable)
    for table in tables:
        others = set(chain.from_iterable(other.conditions() for other in tables if other is not table))
        _compare_sums(ledger, table, scans, others)
    _compare_summaries(reading, ledger, scans)


def _scanned(reading: Reading) -> Iterator[tuple[str, str, _Scanned]]:
    """Each reported SAR of the file's scans, with its condition and its position."""
    for table in reading.tables(ScanTable):
        for scan in table.scans:
            if scan.transmitter and not scan.is_planned:
                yield from _results_of(scan, table.columns.sar_scalings)


def _results_of(scan: Scan, scalings: list[Scaling]) -> Iterator[tuple[str, str, _Scanned]]:
    for condition, scaling in product(scan.where.conditions, scalings):
        item = scan.figures.item(scaling.final)
        if item and item.mark != "<" and scaling.mass_g in (None, tissue(condition).mass_g):
            name = f"{scan.transmitter} {scaling.antenna}".strip()
            yield condition, scan.where.position, _Scanned(name, scan.state, scan.where.distance_mm, item)


class _Scans:
    def __init__(self, reading: Reading) -> None:
        # By the keys of condition and position: each transmitter's highest in each power state and at each distance.
        self._highest: dict[tuple[str, str], dict[str, dict[tuple[str, float | None], _Scanned]]] = {}
        for condition, position, scan in sorted(_scanned(reading), key=lambda found: _sar(found[2])):
            there = self._highest.setdefault((key(condition), position_key(position)), {})
            there.setdefault(scan.transmitter, {})[scan.state, scan.distance_mm] = scan
        self.is_empty = not self._highest
        self._each_member = cache(self._least_of_each)
        self._members = cache(members_of)

    def in_condition(self, condition: str) -> list[_Scanned]:
        found: list[_Scanned] = []
        for (name, _), there in self._highest.items():
            if name == key(condition):
                found += chain.from_iterable(by_state.values() for by_state in there.values())
        return found

    def least_in_sums(self, where: Where, name: str, case: str, is_whole_radio: bool) -> _Scanned | None:
        """The scan below which a term cannot be. A sum may take any power state and distance, and perhaps any band."""
        found = self._each_member(where, name)
        # A row may be for one band of the radio.
        members = (self._members(case, tuple(found)) if case else []) or found
        return (max if is_whole_radio else min)((found[member] for member in members), key=_sar, default=None)

    def _least_of_each(self, where: Where, name: str) -> dict[str, _Scanned]:
        found = {}
        for condition in where.condition.split("/"):
            there = self._highest.get((key(condition), position_key(where.position)), {})
            for member in self._members(name, tuple(there)):
                near = (None, where.distance_mm)
                scans = [
                    scan for scan in there[member].values() if where.distance_mm is None or scan.distance_mm in near
                ]
                if scans:
                    found[member] = min(scans, key=_sar)
        return found


def _sar(scan: _Scanned) -> float:
    return scan.reported.seen


def _is_below(printed: Item, scan: _Scanned) -> bool:
    """Whether a printed SAR is below a scan's by more than rounding explains. The General format drops final zeros."""
    decimals = min(printed.digits, scan.reported.digits, 3) if printed.decimals else 2
    return is_below(Printed.of(printed, decimals), _sar(scan))


def _higher_scan(term: Term, name: str, row: SumRow, scans: _Scans, has_one_table: bool) -> _Scanned | None:
    item, where = row.values.get(term.col), row.where
    if not item or item.number is None or term.unit != W_KG:
        return None
    least = scans.least_in_sums(where, name, row.case, has_one_table and not row.case)
    return least if least and _is_below(item, least) else None


def _names(table: SumTable) -> dict[Term, str]:
    """The radio of each term. Beside WLAN and Bluetooth, one column such as "Main Ant" is the cellular radio."""
    names = {term: term.name for term in table.terms}
    others = [term for term in table.terms if not says(term.name, "unlicensed") and term.unit == W_KG]
    if len(others) == 1 < len(names) and not says(others[0].name, "radio") and not meaning(others[0].name, "families"):
        names[others[0]] = "WWAN"
    return names


def _compare_sums(ledger: Ledger, table: SumTable, scans: _Scans, in_other_tables: set[str]) -> None:
    """Warns once of the terms of a table that are lower than their scans."""
    found: list[tuple[Term, Item, _Scanned]] = []
    names, doubts = _names(table), []
    for row in table.rows:
        has_one_table = row.where.condition not in in_other_tables
        higher = {
            term: scan for term in table.terms if (scan := _higher_scan(term, names[term], row, scans, has_one_table))
        }
        found += [(term, row.values[term.col], scan) for term, scan in higher.items()]
        if doubt := _over_with_scans(table, row, higher):
            doubts.append(doubt)
    ledger.doubts += doubts
    if found:
        term, item, scan = max(found, key=lambda one: _sar(one[2]) - one[1].seen)
        more = f" The same holds for {counted(len(found) - 1, 'more term')} of this table." if len(found) > 1 else ""
        effect = "" if doubts else " The scans would put no further total over the limit."
        message = f"{_said(term.name, item, scan)}{more}{effect} Check which is right."
        ledger.problems.append(Code.CONTRADICTION.at(item.source, message))


def _over_with_scans(table: SumTable, row: SumRow, higher: dict[Term, _Scanned]) -> Problem | None:
    """A problem for the first total of a row that the higher scans would put over the limit."""
    raised = replace(row, values=row.values | {term.col: scan.reported for term, scan in higher.items()}, ratios={})
    limit = arithmetic.sar_limits(table, row)[0]
    for total in table.sums:
        term = next((term for term in total.terms if term in higher), None)
        if term is None:
            continue
        before, after = (arithmetic.recompute(table, total, one, limit) for one in (row, raised))
        if before and after and over(after.exact) and not over(before.exact):
            message = (
                f"{_said(term.name, row.values[term.col], higher[term])} With the scans, the total is "
                f"{after.exact:.3f} and not {before.exact:.3f}. Check which is right, and mend Values."
            )
            return Code.CONTRADICTED.at(row.values[term.col].source, message)
    return None


def _said(name: str, item: Item, scan: _Scanned) -> str:
    reported = scan.reported
    return (
        f"{name} is {item.seen:.{item.digits}f} W/kg here, but the scan at {reported.source} gives "
        f"{reported.seen:.{min(reported.digits, 3)}f}."
    )


def _compare_summaries(reading: Reading, ledger: Ledger, scans: _Scans) -> None:
    """Warns where a table of the highest SAR of each band and condition prints less than a scan."""
    for found in reading.found:
        raw = found.raw
        words = raw.title, *map(raw.heading, raw.columns)
        if found.remark == SUMMARY and any(says(text, "highest") for text in words):
            for line in raw.body:
                ledger.problems += _below_scans(raw, line, scans)


def _below_scans(raw: RawTable, line: Line, scans: _Scans) -> Iterator[Problem]:
    texts = [item.text for item in line.values() if not item.is_value]
    if any(map(is_position, texts)):
        return
    for col, item in line.items():
        condition = _condition_of_highest(raw.heading(col), texts) if item.is_decimal and item.mark != "<" else None
        if condition is None:
            continue
        name, own = _scans_named(texts, scans.in_condition(condition))
        if own and _is_listed_once(raw, name) and _is_below(item, highest := max(own, key=_sar)):
            message = f"The highest SAR of {_said(name, item, highest)} Check which is right."
            yield Code.CONTRADICTION.at(item.source, message)


def _condition_of_highest(heading: str, labels: list[str]) -> str | None:
    """The one condition of a reported SAR in a summary. None for a sum, or for a measured SAR."""
    if says(heading, "simultaneous") or says(heading, "total") or "meas" in heading.casefold():
        return None
    conditions = conditions_in(heading) or list(chain.from_iterable(map(conditions_in, labels)))
    return conditions[0] if len(conditions) == 1 else None


def _scans_named(labels: list[str], scans: list[_Scanned]) -> tuple[str, list[_Scanned]]:
    """The last label that names transmitters, and their scans."""
    known = list({scan.transmitter for scan in scans})
    name = next((text for text in reversed(labels) if members_of(text, known)), "")
    members = members_of(name, known)
    return name, [scan for scan in scans if scan.transmitter in members]


def _is_listed_once(raw: RawTable, name: str) -> bool:
    return sum(any(item.text == name for item in line.values()) for line in raw.body) == 1


def _compare_highest_sum(reading: Reading, ledger: Ledger) -> None:
    """Warns where a summary's highest simultaneous SAR over 1 g is less than a sum that is within the limit."""
    item = max(_stated_sums_1g(reading), key=lambda item: item.seen, default=None)
    total = max(_passing_sums_1g(reading), key=lambda item: item.seen, default=None)
    if item and total and is_below(Printed.of(item, 2), total.seen):
        message = (
            f"The highest simultaneous SAR is {item.seen:.2f} W/kg here, but the sum at {total.source} is "
            f"{total.seen:.2f}. Check which is right."
        )
        ledger.problems.append(Code.CONTRADICTION.at(item.source, message))


def _stated_sums_1g(reading: Reading) -> Iterator[Item]:
    for raw in (found.raw for found in reading.found if found.remark == SUMMARY):
        for col in raw.columns:
            if says(raw.heading(col), "simultaneous") and mass_in([raw.heading(col)]) != 10:
                yield from (item for item in raw.below(col) if item.is_decimal)


def _passing_sums_1g(reading: Reading) -> Iterator[Item]:
    for one in chain.from_iterable(table.verified for table in reading.tables(SumTable)):
        if not one.of_ratios and tissue(one.row.where.condition).mass_g == 1 and one.item.seen <= sar_limit_w_kg(1):
            yield one.item

"""Judges the tables that no kind could read: they hold no results, repeat some, or make the work incomplete."""

from collections.abc import Iterator
from itertools import chain, product

from ter_xl.labs.exposures import exposures_in, names_a_sum
from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.lines import is_position
from ter_xl.labs.finding.mapping import NO_RESULTS, NOT_READ
from ter_xl.labs.finding.printed_limits import SAR_MASSES, sar_limit_w_kg
from ter_xl.labs.finding.raw_table import RawTable
from ter_xl.labs.finding.units import POWER_UNITS, unit_of
from ter_xl.labs.finding.vocabulary import meaning, meanings, says
from ter_xl.labs.model import SHOW, Found, Reading, Table
from ter_xl.labs.prover.comparison import Known, Printed
from ter_xl.labs.prover.ledger import Unread
from ter_xl.problems import Code, Problem, counted, listing
from ter_xl.sheets.units import A_M, V_M, W_KG

SUMMARY = "A summary of results that were read elsewhere"
_NO_EXPOSURE = "It prints no exposure"
# Entries of the vocabulary's section no_results. These name positions, as scans and sums do.
_MEMBERS, _REPEATED, _POWER_LIMITS = "The members of a group", "Repeated scans", "Power limits"
_FEW_VALUES = 8
_LIMITS_TABLE = "A table of limits"


def never_holds_results(raw: RawTable) -> str:
    """What a table is that need not even be tried; else nothing."""
    named = _named_as(raw)
    if _MEMBERS in named:
        return _MEMBERS
    if _LIMITS_TABLE in named and sum(says(text, "formula") for text in raw.texts()) > 1:
        return _LIMITS_TABLE
    if not named or _positions(raw) or raw.power_columns():
        return ""
    return "" if any(says(raw.heading(col), "total") for col in raw.columns) else named[0]


def judge_leftovers(reading: Reading) -> None:
    values, totals = known_numbers(reading)
    before = None
    for found in reading.found:
        if found.kind == NOT_READ:
            _judge(reading, found, before, values, totals)
        before = found


def known_numbers(reading: Reading) -> tuple[Known, Known]:
    """All exposures that were read, and the totals among them."""
    tables = reading.tables(Table)
    values = [item.number for item in chain.from_iterable(table.values() for table in tables)]
    totals = [item.number for item in chain.from_iterable(table.totals() for table in tables)]
    # A summary may give a sum of ratios in W/kg.
    if any(map(_adds_ratios, tables)):
        ratios = [total for total in totals if total is not None and total <= 1]
        totals += [ratio * sar_limit_w_kg(mass_g) for ratio, mass_g in product(ratios, (1, 10))]
    return Known([*totals, *values]), Known(totals)


def _adds_ratios(table: Table) -> bool:
    return any(table.totals()) and any(unit not in (W_KG, "") for unit in table.units().values())


def no_results_note(reading: Reading) -> list[Problem]:
    """One note for all tables and pictures that were passed over."""
    remarks = [found.remark for found in reading.found if found.kind == NO_RESULTS]
    parts = list(filter(None, (_tables_in_words(remarks), _pictures_in_words(reading.pictures))))
    if not parts:
        return []
    message = f"Passed over, as holding no results: {'; and '.join(parts)}."
    return [Code.NO_RESULTS.at(None, f"{message} --show lists the tables." if remarks else message)]


def _tables_in_words(remarks: list[str]) -> str:
    if not remarks:
        return ""
    names = listing((remark[0].lower() + remark[1:] for remark in remarks if remark != _NO_EXPOSURE), 5)
    return f"{counted(len(remarks), 'table')}, such as {names}" if names else counted(len(remarks), "table")


def _pictures_in_words(places: list[str]) -> str:
    if not places:
        return ""
    pages = [place.removeprefix("pages ").removeprefix("page ") for place in places]
    if pages == places:
        return f"the pictures {listing(places, 5)}"
    is_one_page = len(places) == 1 and places[0].startswith("page ")
    return f"the pictures on {'page' if is_one_page else 'pages'} {listing(pages, 40)}"


def why_results(raw: RawTable) -> list[tuple[int, Item]]:
    """The numbers that look like exposures, each with its column, unless the table's words say what else they are."""
    positions = _positions(raw)
    named = _named_as(raw) or ([] if positions else list(meanings(raw.title[:100], "no_results")))
    exposures = exposures_in(raw, bool(positions))
    if _REPEATED in named:
        return [(col, item) for col, item in exposures if (item.number or 0.0) > min(SAR_MASSES)]
    if _MEMBERS in named or (named and not positions):
        return []
    if _POWER_LIMITS in named or (named and len(positions) == 1):
        # No word excuses a reported SAR at a position.
        return [(col, item) for col, item in exposures if _is_final(raw.heading(col))]
    return exposures


def _is_final(heading: str) -> bool:
    return names_a_sum(heading) or (says(heading, "sar") and meaning(heading, "sar") == "reported")


def _judge(reading: Reading, found: Found, before: Found | None, values: Known, totals: Known) -> None:
    raw = found.raw
    exposures = why_results(raw)
    if not raw.head and not exposures and before and _may_go_on(before, raw):
        exposures = list(_bare_decimals(raw))
    if not exposures and not (raw.choice.kind or raw.choice.roles):
        found.kind, found.remark = NO_RESULTS, next(iter(_named_as(raw)), _NO_EXPOSURE)
        return
    new = list(_not_read_elsewhere(raw, exposures, values, totals))
    if exposures and not new and _may_be_summary(raw, len(exposures)):
        found.kind, found.remark = NO_RESULTS, SUMMARY
        return
    found.remark = _why_unread(raw, new, len(exposures))
    reading.left_out.append(Unread(raw.source, found.remark))


def _bare_decimals(raw: RawTable) -> Iterator[tuple[int, Item]]:
    """The numbers with decimals, in the rows whose label names no unit."""
    for line in raw.body:
        if not unit_of(line[min(line)].text):
            yield from ((col, item) for col, item in line.items() if item.is_decimal)


def _not_read_elsewhere(
    raw: RawTable, exposures: list[tuple[int, Item]], values: Known, totals: Known
) -> Iterator[Item]:
    has_positions = bool(_positions(raw))
    for col, item in exposures:
        if item.number is None:
            yield item
            continue
        printed = Printed.of(item)
        if not names_a_sum(raw.heading(col)):
            is_known = printed in values
        elif has_positions:
            is_known = printed in totals
        else:
            # The highest sum of each equipment class need not be printed anywhere else.
            is_known = printed in totals or printed in values or totals.reach(printed)
        if not is_known:
            yield item


def _why_unread(raw: RawTable, new: list[Item], exposure_count: int) -> str:
    name = raw.title[:60] or ", ".join(filter(None, map(raw.heading, raw.columns[:3])))[:60]
    if not raw.head:
        return f"These rows have no headings, and were not read. {SHOW}"
    if 0 < len(new) * 2 < exposure_count:
        return (
            f'The table "{name}" mostly repeats other results, but its {new[0].text} at {new[0].source} is in no '
            "table that was read. Check that value."
        )
    if _is_measured_field(raw):
        return (
            f'The table "{name}" holds measured fields, which ter-xl does not work on. Check it by hand; '
            'to pass it over, run with --show and choose "No results" for it.'
        )
    return f'The table "{name}" looks like results, but was not understood. {SHOW}'


def _may_be_summary(raw: RawTable, count: int) -> bool:
    """Whether a table does not look like scans or sums itself. Among hundreds of scans, any number is found again."""
    if not raw.head or len(raw.power_columns()) > 1:
        return False
    is_named = any(says(text, "summary") for text in (*raw.titles[-2:], *map(raw.heading, raw.columns)))
    return is_named or count <= _FEW_VALUES or not _positions(raw)


def _is_measured_field(raw: RawTable) -> bool:
    units = {raw.unit(col) for col in raw.columns} | {unit_of(raw.title)}
    return bool(units & {V_M, A_M}) and not units & {"dBi", "dBd", W_KG, *POWER_UNITS}


def _may_go_on(before: Found, raw: RawTable) -> bool:
    """Whether rows with no headings may be more of a table of results, cut off by a page break."""
    is_near = raw.grid.in_document or raw.grid is before.raw.grid
    return is_near and bool(before.tables) and abs(len(raw.columns) - len(before.raw.columns)) <= 2


def _positions(raw: RawTable) -> set[str]:
    return set(filter(is_position, raw.texts()))


def _named_as(raw: RawTable) -> list[str]:
    texts = sorted(text for text in raw.texts() if len(text) < 100)
    return list(dict.fromkeys(chain.from_iterable(meanings(text, "no_results") for text in texts)))

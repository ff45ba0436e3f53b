"""Judges the tables that no kind could read: they hold no results, repeat some, or make the work incomplete."""

import re

from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.lines import is_position
from ter_xl.labs.finding.mapping import NO_RESULTS, NOT_READ
from ter_xl.labs.finding.printed_limits import SAR_MASSES, USUAL_LIMITS, sar_limit_w_kg
from ter_xl.labs.finding.raw_table import SAMPLE_ROWS, RawTable
from ter_xl.labs.finding.units import DENSITY_UNITS, LENGTH_UNITS, POWER_UNITS, unit_of
from ter_xl.labs.finding.vocabulary import meaning, meanings, says
from ter_xl.labs.model import SHOW, Found, Reading, Table
from ter_xl.labs.prover.comparison import Known, Printed
from ter_xl.labs.prover.ledger import Unread
from ter_xl.problems import Code, Problem, counted, listing
from ter_xl.sheets.units import A_M, MW_KG, V_M, W_KG, is_level

SUMMARY = "A summary of results that were read elsewhere"
_NO_EXPOSURE = "It prints no exposure"
_EXPOSURE_UNITS = (W_KG, MW_KG, *DENSITY_UNITS, V_M, A_M)
# Entries of the vocabulary's section no_results. These name positions, as scans and sums do.
_MEMBERS, _REPEATED, _POWER_LIMITS = "The members of a group", "Repeated scans", "Power limits"
_FEW_VALUES = 8
_LIMITS_TABLE = "A table of limits"
# A bare number above the limit of the extremities is hardly a SAR or a ratio.
_USUAL_HIGHEST = sar_limit_w_kg(10)
_ALWAYS, _IF_LOW, _BY_ITS_ROW, _NEVER = "always", "if low", "by its row", "never"


def never_holds_results(raw: RawTable) -> str:
    """What a table is that need not even be tried; else nothing."""
    named = _named_as(raw)
    if _MEMBERS in named:
        return _MEMBERS
    if _LIMITS_TABLE in named and sum(says(text, "formula") for text in _texts(raw)) > 1:
        return _LIMITS_TABLE
    if not named or _positions(raw) or any(raw.unit(col) in POWER_UNITS for col in raw.columns):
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
    added = [item.number for table in tables for item in table.totals() if item.number is not None]
    # A summary may give a sum of ratios in W/kg.
    if _has_ratios(reading):
        added += [ratio * sar_limit_w_kg(mass_g) for ratio in added if ratio <= 1 for mass_g in (1, 10)]
    return Known([*added, *(item.number for table in tables for item in table.values())]), Known(added)


def _has_ratios(reading: Reading) -> bool:
    return any(
        unit not in (W_KG, "")
        for table in reading.tables(Table)
        if any(table.totals())
        for unit in table.units().values()
    )


def no_results_note(reading: Reading) -> list[Problem]:
    """One line for them all."""
    passed = [found for found in reading.found if found.kind == NO_RESULTS]
    names = listing((found.remark[0].lower() + found.remark[1:] for found in passed if found.remark != _NO_EXPOSURE), 5)
    parts = [f"{counted(len(passed), 'table')}{f', such as {names}' if names else ''}"] if passed else []
    if reading.pictures:
        places = [place.removeprefix("pages ").removeprefix("page ") for place in reading.pictures]
        is_one_page = len(places) == 1 and reading.pictures[0].startswith("page ")
        lead = "" if places == reading.pictures else "on page " if is_one_page else "on pages "
        parts.append(f"the pictures {lead}{listing(places, 40 if lead else 5)}")
    message = (
        f"Passed over, as holding no results: {'; and '.join(parts)}.{' --show lists the tables.' if passed else ''}"
    )
    return [Code.NO_RESULTS.at(None, message)] if parts else []


def why_results(raw: RawTable) -> list[tuple[int, Item]]:
    """The numbers that look like exposures, each with its column, unless the table's words say what else they are."""
    positions = _positions(raw)
    named = _named_as(raw) or ([] if positions else list(meanings(raw.title[:100], "no_results")))
    exposures = _exposures(raw, bool(positions))
    if _REPEATED in named:
        return [(col, item) for col, item in exposures if (item.number or 0.0) > min(SAR_MASSES)]
    if _MEMBERS in named or (named and not positions):
        return []
    if _POWER_LIMITS in named or (named and len(positions) == 1):
        # No word excuses a reported SAR at a position.
        return [(col, item) for col, item in exposures if _is_final(raw.heading(col))]
    return exposures


def _is_final(heading: str) -> bool:
    return _adds(heading) or (says(heading, "sar") and meaning(heading, "sar") == "reported")


def _judge(reading: Reading, found: Found, before: Found | None, values: Known, totals: Known) -> None:
    raw = found.raw
    exposures = why_results(raw)
    if not raw.head and not exposures and before and _may_go_on(before, raw):
        bare = [line for line in raw.body if not unit_of(line[min(line)].text)]
        exposures = [(col, item) for line in bare for col, item in line.items() if item.is_decimal]
    if not exposures and not (raw.choice.kind or raw.choice.roles):
        found.kind, found.remark = NO_RESULTS, next(iter(_named_as(raw)), _NO_EXPOSURE)
        return

    has_positions = bool(_positions(raw))

    def is_repeated(col: int, item: Item) -> bool:
        if item.number is None:
            return False
        printed = Printed.of(item)
        if not _adds(raw.heading(col)):
            return printed in values
        # The highest sum of each equipment class need not be printed anywhere else.
        return printed in totals or (not has_positions and (printed in values or totals.reach(printed)))

    new = [item for col, item in exposures if not is_repeated(col, item)]
    if exposures and not new and _may_be_summary(raw, len(exposures)):
        found.kind, found.remark = NO_RESULTS, SUMMARY
        return
    name = raw.title[:60] or ", ".join(filter(None, map(raw.heading, raw.columns[:3])))[:60]
    if not raw.head:
        found.remark = f"These rows have no headings, and were not read. {SHOW}"
    elif 0 < len(new) * 2 < len(exposures):
        found.remark = (
            f'The table "{name}" mostly repeats other results, but its {new[0].text} at {new[0].source} is in no '
            "table that was read. Check that value."
        )
    elif _is_measured_field(raw):
        found.remark = (
            f'The table "{name}" holds measured fields, which ter-xl does not work on. Check it by hand; '
            'to pass it over, run with --show and choose "No results" for it.'
        )
    else:
        found.remark = f'The table "{name}" looks like results, but was not understood. {SHOW}'
    reading.left_out.append(Unread(raw.source, found.remark))


def _may_be_summary(raw: RawTable, count: int) -> bool:
    """Among hundreds of scans any number is found again, so it must not look like scans or sums itself."""
    if not raw.head or sum(raw.unit(col) in POWER_UNITS for col in raw.columns) > 1:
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


def _exposures(raw: RawTable, has_positions: bool) -> list[tuple[int, Item]]:
    units = {col: raw.unit(col) for col in raw.columns}
    every = {*units.values(), *(unit_of(text) for text in _texts(raw) if len(text) < 60)}
    # A power and a distance are there to work something out.
    calculates = bool(every & {*POWER_UNITS}) and bool(every & {*LENGTH_UNITS, "dBi", "dBd"})
    is_of_other = bool(unit_of(raw.title) or meaning(raw.title, "far_field") in ("distance", "power"))
    is_about_exposure = _names_exposure(raw.title) or (has_positions and not is_of_other)
    kinds = {col: _kind_of(raw.heading(col), calculates, is_about_exposure) for col in raw.columns}
    found: list[tuple[int, Item]] = []
    powers = [col for col, unit in units.items() if unit in POWER_UNITS]
    for col in powers[1:]:
        # A radio's own limit of power is a round number.
        is_worked_out = (
            says(raw.heading(col), "limit") and not is_level(units[col]) and not says(raw.heading(col), "tune_up")
        )
        if says(raw.heading(col), "threshold") or (is_worked_out and any(i.seen % 0.125 for i in raw.below(col))):
            found += [(col, item) for item in raw.below(col) if item.number]
    open_columns = {col for col, unit in units.items() if not unit or unit in _EXPOSURE_UNITS}
    for line in raw.body:
        numbers = [
            (col, item, n) for col, item in line.items() if col in open_columns and (n := _decimal_in(item)) is not None
        ]
        if not numbers:
            continue
        labels = [item.text for item in line.values() if not item.is_value and not item.figures]
        if labels and says(labels[0], "limit_row"):
            continue
        row_unit = next((unit for text in labels if (unit := unit_of(text))), "")
        is_named_in_row = any(_names_exposure(text) or (calculates and _is_result(text)) for text in labels)
        for col, item, number in numbers:
            if says(raw.heading(col), "limit") and number in USUAL_LIMITS:
                continue
            if unit := next((figure.unit for figure in item.figures), "") or units[col] or row_unit:
                is_exposure = unit in _EXPOSURE_UNITS
            elif item.cell.fault and not has_positions:
                is_exposure = says(raw.heading(col), "sar")
            else:
                is_low = kinds[col] == _IF_LOW and 0 <= number <= _USUAL_HIGHEST
                is_exposure = kinds[col] == _ALWAYS or is_low or (is_named_in_row and kinds[col] != _NEVER)
            if is_exposure:
                found.append((col, item))
    return found


def _kind_of(heading: str, calculates: bool, is_about_exposure: bool) -> str:
    """When a number with no unit under this heading is taken for an exposure."""
    if meaning(heading, "scans") in ("own", "frequency", "distance", "band", "mode") and not _adds(heading):
        return _ALWAYS if says(heading, "ratio") else _NEVER
    if _names_exposure(heading) or (calculates and (_is_result(heading) or not meaning(heading, "far_field"))):
        return _ALWAYS
    names_no_other = not meaning(heading, "powers") and meaning(heading, "far_field") in ("", "result")
    return _IF_LOW if is_about_exposure and names_no_other else _BY_ITS_ROW


def _is_result(text: str) -> bool:
    return meaning(text, "far_field") in ("figure", "result", "density") or says(text, "threshold")


def _decimal_in(item: Item) -> float | None:
    """An error, or several numbers in one cell, may hide any."""
    if item.is_unreadable:
        return 0.0
    if item.number is not None:
        return item.number if item.is_decimal else None
    return next((f.number for f in item.figures if f.decimals and f.unit in _EXPOSURE_UNITS), None)


def _names_exposure(text: str) -> bool:
    words = says(text, "sar") or says(text, "ratio") or says(text, "density") or _adds(text)
    return len(text) < 130 and (words or unit_of(text) in _EXPOSURE_UNITS)


def _adds(text: str) -> bool:
    return says(text, "total") or says(text, "simultaneous") or bool(re.search(r"\w ?\+ ?\w", text))


def _texts(raw: RawTable) -> set[str]:
    lines = (*raw.head, *raw.body[:SAMPLE_ROWS])
    return {item.text for line in lines for item in line.values() if not item.is_value}


def _positions(raw: RawTable) -> set[str]:
    return set(filter(is_position, _texts(raw)))


def _named_as(raw: RawTable) -> list[str]:
    texts = sorted(text for text in _texts(raw) if len(text) < 100)
    return list(dict.fromkeys(name for text in texts for name in meanings(text, "no_results")))

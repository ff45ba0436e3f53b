"""Fills the Estimates sheet from a lab's table of MPE or exclusion, and Values where it prints no powers."""

from collections.abc import Sequence
from itertools import chain

from ter_xl.analysis.layout.places import ANY_POSITION, FAR_CONDITION
from ter_xl.labs.converting.conversion import SOURCE, Conversion, Entries, PrintedTotal
from ter_xl.labs.converting.matching import band_names, is_same_radio
from ter_xl.labs.far_field import roles
from ter_xl.labs.far_field.columns import Column
from ter_xl.labs.far_field.given import Given
from ter_xl.labs.far_field.model import D01, D04, MPE, Entered, FarFieldTable
from ter_xl.labs.far_field.roles import DENSITY
from ter_xl.labs.far_field.totals import family
from ter_xl.labs.finding.lab_file import is_occupational
from ter_xl.labs.finding.units import DENSITY_UNITS
from ter_xl.labs.finding.vocabulary import says
from ter_xl.labs.model import DISTANCE, FREQUENCY, LIMIT, Reading
from ter_xl.labs.prover.comparison import Printed
from ter_xl.labs.prover.ledger import Ledger
from ter_xl.problems import Code, listing
from ter_xl.rules import far_field, limits
from ter_xl.rules.conditions import tissue
from ter_xl.rules.exemption import ALWAYS_EXEMPT_MW, D01_LIMIT
from ter_xl.sheets.grid import Source
from ter_xl.sheets.units import MW_CM2, RATIO, V_M
from ter_xl.template import common, ter


def convert_far_field(reading: Reading, ledger: Ledger, result: Conversion) -> None:
    has_sar = result.has_values
    tables = [table for table in reading.tables(FarFieldTable) if table.is_far_field or table.raw.choice.roles]
    for table in tables:
        if not table.having(*roles.EXPOSURES, *roles.POWERS):
            continue
        if result.summed and not _is_far(table):
            message = "This table of exclusions is not converted: the totals come from the lab's table of sums."
            result.problems.append(Code.NOT_USED.at(table.raw.source, message))
            continue
        _take_rules(result, table, tables)
        _note_other_regulators(result, table)
        # A radio that was scanned needs no exclusion.
        _add_table(result, table, left_out=result.all_transmitters if has_sar and not _is_far(table) else [])


def _add_table(result: Conversion, table: FarFieldTable, left_out: list[str]) -> None:
    given = Given(table)
    entered: dict[int, Entered] = {}
    for number, row in enumerate(table.rows):
        is_left_out = any(is_same_radio(row.transmitter, name) for name in left_out)
        if not is_left_out and (one := _add_row(result, table, given, number)):
            entered[number] = one
    table.entered = list(entered.values())
    if entered and given.unused:
        unused = listing(column.heading for column in given.unused)
        message = f"The lab's results do not use {unused}, and nor does the workbook."
        result.problems.append(Code.NOT_USED.at(table.raw.source, message))
    for total in table.sums:
        if entered.keys() >= set(chain.from_iterable(total.terms)):
            terms = [[entered[number] for number in rows] for rows in total.terms]
            add_combination(result, terms, total.result.printed, total.of_ratios)


def add_combination(result: Conversion, terms: Sequence[Sequence[Entered]], printed: Printed, of_ratios: bool) -> None:
    """Allows a combination, in which each term is the highest of its rows."""
    names = []
    for rows in terms:
        members = list(dict.fromkeys(one.name for one in rows))
        group = family(members[0]).upper() or rows[0].table.rows[rows[0].row].group or members[0]
        names.append(members[0] if len(members) == 1 else result.worst_of(group, members, printed.source))
    if len(set(names)) < len(names):
        message = "This total adds rows of one name, and was not converted. Name each on Estimates, and combine them."
        result.problems.append(Code.UNREAD_VALUES.at(printed.source, message))
        return
    result.allow(names, terms[0][0].condition, printed.source)
    if of_ratios:
        result.printed.append(PrintedTotal(printed.as_share(), True, names, may_add_rounded=True))


def _is_far(table: FarFieldTable) -> bool:
    return any(rule.method == MPE for rule in table.rules) or bool(table.having(DENSITY, roles.FIELD, roles.REACH))


def _take_rules(result: Conversion, table: FarFieldTable, tables: list[FarFieldTable]) -> None:
    """Sets the regulator, population and guidance whose limits the lab prints. Beside another's, the FCC's count."""
    rules = list(chain.from_iterable(one.rules for one in tables))
    applied = [rule for rule in rules if rule.regulator]
    regulators = {rule.regulator for rule in rules if rule.regulator}
    if len(regulators) == 1 and limits.FCC not in regulators and common.REGULATOR.name not in result.device:
        name = result.device[common.REGULATOR.name] = regulators.pop().name
        message = f"The lab's limits are those of {name}, which is set as Regulator on the Device sheet."
        result.problems.append(Code.ASSUMED.at(table.raw.source, message))
    said = (*table.raw.titles[-2:], *(column.heading for column in table.having(LIMIT)))
    if applied and all(rule.is_occupational for rule in applied) and any(map(is_occupational, said)):
        result.take_occupational(table.raw.source)
    guidance = {rule.method for rule in rules} & {D01, D04}
    if len(guidance) == 1:
        result.device[ter.GUIDANCE.name] = ter.D01 if D01 in guidance else ter.D04


def _note_other_regulators(result: Conversion, table: FarFieldTable) -> None:
    """Names the other regulators whose limits the lab prints. A workbook has one, and says nothing of the rest."""
    taken = result.device.get(common.REGULATOR.name, limits.FCC.name)
    for name in sorted({rule.regulator.name for rule in table.rules if rule.regulator} - {taken}):
        message = (
            f"The table also has the limits of {name}. The converted workbook is for {taken}; "
            f"set Regulator to {name} to evaluate that."
        )
        result.problems.append(Code.CONVERTED.at(table.raw.source, message))


def _add_row(result: Conversion, table: FarFieldTable, given: Given, number: int) -> Entered | None:
    """Enters a row on Estimates, or else its exposure on Values. None if it lacks what either needs."""
    row = table.rows[number]
    source, mm = row.line[min(row.line)].source, given.value(DISTANCE, number)
    name = row.transmitter or _band_name(table, given, number)
    is_mobile = _is_far(table) if mm is None else mm >= far_field.NEAREST_MM
    entered = Entered(table, number, name, FAR_CONDITION if is_mobile else _near_condition(table, number))
    if estimate := _estimate(result, table, given, number):
        is_anywhere = is_mobile or row.where.position in (row.where.condition, "All")
        position = ANY_POSITION if is_anywhere else row.where.position
        entries: Entries = {"Condition": entered.condition, "Position": position, "Transmitter": name, **estimate}
        entries |= {"Mode": row.label if row.label != name else None, SOURCE: str(source)}
        result.add(ter.ESTIMATES, entries, {"Transmitter": source})
    elif not _add_value(result, table, number, entered, given.frequency(number), source):
        message = "This row lacks a power, a frequency or a distance, and was not converted. Type it on Estimates."
        result.problems.append(Code.UNREAD_VALUES.at(source, message))
        return None
    result.enter_transmitter(name, entered.condition)
    return entered


def _estimate(result: Conversion, table: FarFieldTable, given: Given, row: int) -> Entries:
    """The cells of Estimates that a row's exposure is worked out from. There are none if it lacks an input."""
    is_far, method = _is_far(table), _method(table, row)
    power, frequency, mm = given.power(row, is_far), given.frequency(row), given.value(DISTANCE, row)
    if not power or not frequency:
        return {}
    if not mm and is_far:
        mm = _safe_distance_mm(result, table)
    if not mm and method != ter.ONE_MW:
        return {}
    separation_mm = round(mm or 0.0, 9)
    return {ter.METHOD.heading: method, ter.FREQUENCY.heading: frequency, ter.SEPARATION.heading: separation_mm} | power


def _method(table: FarFieldTable, row: int) -> str:
    if table.having(DENSITY, roles.FIELD, roles.REACH):
        return ter.MPE
    thresholds_mw = (column.right_values()[row] for column in table.having(LIMIT) if column.unit == "mW")
    return ter.ONE_MW if not _is_far(table) and ALWAYS_EXEMPT_MW in thresholds_mw else ter.EXEMPTION


def _near_condition(table: FarFieldTable, row: int) -> str:
    """The condition of a row within 20 cm. A printed limit over 1 g outranks any words about an extremity."""
    condition = table.rows[row].where.condition
    is_held_to_1_g = any(
        column.lowest_values()[row] == D01_LIMIT[1] for column in table.having(LIMIT)[:1] if not column.unit
    )
    return "Body" if not condition or (is_held_to_1_g and tissue(condition).mass_g != 1) else condition


def _safe_distance_mm(result: Conversion, table: FarFieldTable) -> float:
    """The distance for a table that names none: the farthest safe distance that it prints, and 20 cm at least."""
    reaches = chain.from_iterable(column.printed() for column in table.having(roles.REACH))
    mm = max([far_field.NEAREST_MM, *(printed.amount.high for printed in reaches if printed)])
    message = f"The table names no distance of use, so {mm / 10:g} cm is taken. Check it on the Estimates sheet."
    warning = Code.ASSUMED.at(table.raw.source, message)
    if warning not in result.problems:
        result.problems.append(warning)
    return mm


def _band_name(table: FarFieldTable, given: Given, row: int) -> str:
    """A name for a row that has none. Such rows are the channels of one radio, as far as they are of one band."""
    if isinstance(frequency := given.frequency(row), str):
        return f"{frequency} MHz"
    bands = band_names(mhz for n in range(len(table.rows)) if (mhz := given.value(FREQUENCY, n)))
    titles = (title for title in reversed(table.raw.titles[-2:]) if says(title, "radio") and len(title) < 40)
    title = next(titles, "").strip(": ").replace("+", "&")
    band = bands.get(given.value(FREQUENCY, row) or 0.0, "")
    return title if title and len(set(bands.values())) < 2 else f"{title or 'Radio'} {band}".strip()


def _add_value(
    result: Conversion, table: FarFieldTable, row: int, entered: Entered, frequency: float | str | None, source: Source
) -> bool:
    """Enters a row's power density with its frequency, or else its ratio to the printed limit. False if it cannot."""
    exposure = next((c for c in table.having(DENSITY, roles.FIELD) if c.unit in (*DENSITY_UNITS, V_M)), None)
    value = exposure.right_values()[row] if exposure else None
    if exposure is None or value is None or (item := exposure.items[row]) is None:
        return False
    described: Entries = {ter.OWN_FREQUENCY.heading: frequency}
    unit = MW_CM2
    if not frequency or exposure.unit == V_M:
        bound = _printed_limit(table, exposure, row)
        if not bound:
            return False
        # A power density goes with the square of the field.
        share = value / bound
        value, unit = share * share if exposure.unit == V_M else share, RATIO
        described = {ter.QUANTITY.heading: ter.DENSITY}
    if result.column_name(entered.name, unit).casefold() != entered.name.casefold():
        return False
    heading = f"{result.column_name(entered.name, unit)} ({unit})"
    rows = result.rows[ter.VALUES.name]
    at = next((n for n, own in enumerate(rows) if own["Condition"] == entered.condition), None)
    if at is None:
        at = result.add(ter.VALUES, {"Condition": entered.condition, "Position": ANY_POSITION}, {"Condition": source})
    if not isinstance(before := rows[at].get(heading), float) or value > before:
        rows[at][heading] = round(value, 12)
        result.sources[ter.VALUES.name, at, heading] = item.source
    result.describe(entered.name, described, source)
    return True


def _printed_limit(table: FarFieldTable, exposure: Column, row: int) -> float | None:
    bounds = [column for column in table.having(LIMIT) if column.unit == exposure.unit]
    return bounds[0].lowest_values()[row] if bounds else None

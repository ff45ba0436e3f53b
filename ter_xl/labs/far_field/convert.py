"""Fills the Estimates sheet from a lab's table of MPE or exclusion, and Values where it prints no powers."""

from collections.abc import Sequence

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
        is_far = _is_far(table)
        if not table.having(*roles.EXPOSURES, *roles.POWERS):
            continue
        if not is_far and result.summed:
            message = "This table of exclusions is not converted: the totals come from the lab's table of sums."
            result.problems.append(Code.NOT_USED.at(table.raw.source, message))
            continue
        _take_rules(result, table, tables)
        _note_other_regulators(result, table)
        measured = [name for names in result.transmitters.values() for name in names] if has_sar and not is_far else []
        rows = [n for n, row in enumerate(table.rows) if not any(is_same_radio(row.transmitter, m) for m in measured)]
        given = Given(table)
        entered = {n: one for n in rows if (one := _add_row(result, table, given, n, is_far))}
        if entered and given.unused:
            message = (
                f"The lab's results do not use {listing(c.heading for c in given.unused)}, and nor does the workbook."
            )
            result.problems.append(Code.NOT_USED.at(table.raw.source, message))
        table.entered = list(entered.values())
        for total in table.sums:
            if all(n in entered for rows in total.terms for n in rows):
                terms = [[entered[n] for n in rows] for rows in total.terms]
                add_combination(result, terms, total.result.printed, total.of_ratios)


def add_combination(result: Conversion, terms: Sequence[Sequence[Entered]], printed: Printed, of_ratios: bool) -> None:
    """Each term is the highest of its rows."""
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
    """The regulator, population and guidance whose limits the lab prints. Beside another's, the FCC's count."""
    rules = [rule for one in tables for rule in one.rules]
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
    """A workbook has one regulator, so its pass says nothing of the others that the lab prints limits for."""
    taken = result.device.get(common.REGULATOR.name, limits.FCC.name)
    for name in sorted({rule.regulator.name for rule in table.rules if rule.regulator} - {taken}):
        message = (
            f"The table also has the limits of {name}. The converted workbook is for {taken}; "
            f"set Regulator to {name} to evaluate that."
        )
        result.problems.append(Code.CONVERTED.at(table.raw.source, message))


def _add_row(result: Conversion, table: FarFieldTable, given: Given, number: int, is_far: bool) -> Entered | None:
    row = table.rows[number]
    source = row.line[min(row.line)].source
    frequency, mm = given.frequency(number), given.value(DISTANCE, number)
    name = row.transmitter or (f"{frequency} MHz" if isinstance(frequency, str) else _band_name(table, given, number))
    is_mobile = is_far if mm is None else mm >= far_field.NEAREST_MM
    condition = FAR_CONDITION if is_mobile else _near_condition(table, number)
    position = ANY_POSITION if is_mobile or row.where.position in (row.where.condition, "All") else row.where.position
    power = given.power(number, is_far)
    thresholds = (column.right_values()[number] for column in table.having(LIMIT) if column.unit == "mW")
    is_1_mw = not is_far and ALWAYS_EXEMPT_MW in thresholds
    if power and frequency and (mm or is_far or is_1_mw):
        if not mm and is_far:
            mm = _safe_distance_mm(result, table, number)
        entries: Entries = {"Condition": condition, "Position": position, "Transmitter": name}
        exemption = ter.ONE_MW if is_1_mw else ter.EXEMPTION
        entries |= {ter.METHOD.heading: ter.MPE if table.having(DENSITY, roles.FIELD, roles.REACH) else exemption}
        entries |= {ter.FREQUENCY.heading: frequency, ter.SEPARATION.heading: round(mm or 0.0, 9)}
        entries |= power | {"Mode": row.label if row.label != name else None, SOURCE: str(source)}
        result.add(ter.ESTIMATES, entries, {"Transmitter": source})
    elif not _add_value(result, table, number, Entered(table, number, name, condition), frequency, source):
        message = "This row lacks a power, a frequency or a distance, and was not converted. Type it on Estimates."
        result.problems.append(Code.UNREAD_VALUES.at(source, message))
        return None
    result.conditions.setdefault(condition, condition)
    result.transmitters[condition][name] = None
    return Entered(table, number, name, condition)


def _near_condition(table: FarFieldTable, row: int) -> str:
    """A column that prints the limit over 1 g outranks any words about an extremity."""
    condition = table.rows[row].where.condition
    is_held_to_1_g = any(
        column.lowest_values()[row] == D01_LIMIT[1] for column in table.having(LIMIT)[:1] if not column.unit
    )
    return "Body" if not condition or (is_held_to_1_g and tissue(condition).mass_g != 1) else condition


def _safe_distance_mm(result: Conversion, table: FarFieldTable, row: int) -> float:
    """With no distance of use, the farthest safe distance that the lab prints; 20 cm at least."""
    printed = [printed.amount.high for column in table.having(roles.REACH) for printed in column.printed() if printed]
    mm = max([far_field.NEAREST_MM, *printed])
    if not row:
        message = f"The table names no distance of use, so {mm / 10:g} cm is taken. Check it on the Estimates sheet."
        result.problems.append(Code.ASSUMED.at(table.raw.source, message))
    return mm


def _band_name(table: FarFieldTable, given: Given, row: int) -> str:
    """Rows with no name are the channels of one radio, as far as they are of one band."""
    bands = band_names(mhz for n in range(len(table.rows)) if (mhz := given.value(FREQUENCY, n)))
    titles = (title for title in reversed(table.raw.titles[-2:]) if says(title, "radio") and len(title) < 40)
    title = next(titles, "").strip(": ").replace("+", "&")
    band = bands.get(given.value(FREQUENCY, row) or 0.0, "")
    return title if title and len(set(bands.values())) < 2 else f"{title or 'Radio'} {band}".strip()


def _add_value(
    result: Conversion, table: FarFieldTable, row: int, entered: Entered, frequency: float | str | None, source: Source
) -> bool:
    """A power density with its frequency; or else its ratio to the printed limit."""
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

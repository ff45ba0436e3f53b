"""Fills the Estimates sheet from a lab's table of MPE or exclusion, and Values where it prints no powers."""

import math
from collections.abc import Iterator, Sequence

from ter_xl.analysis.places import ANY_POSITION, FAR_CONDITION
from ter_xl.labs.checked import Checked
from ter_xl.labs.converting.conversion import SOURCE, Conversion, Entries, PrintedTotal
from ter_xl.labs.converting.matching import band_names, is_same_radio
from ter_xl.labs.far_field import roles
from ter_xl.labs.far_field.model import Entered, FarFieldTable, Row
from ter_xl.labs.far_field.roles import DENSITY, DUTY, EIRP, ERP, GAIN, LOSS, POWER, TOLERANCE
from ter_xl.labs.far_field.totals import family
from ter_xl.labs.far_field.ways import D01, D04, MPE, Column, Way, in_unit, value_of
from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.lab_file import is_occupational
from ter_xl.labs.finding.units import IN_DBM, IN_MW_CM2, POWER_UNITS, V_M
from ter_xl.labs.finding.vocabulary import says
from ter_xl.labs.model import DISTANCE, FREQUENCY, LABEL, LIMIT, Reading
from ter_xl.problems import Code
from ter_xl.rules import far_field, limits
from ter_xl.rules.exemption import ALWAYS_EXEMPT_MW
from ter_xl.rules.regulators.regulator import Regulator
from ter_xl.rules.rounding import over
from ter_xl.sheets.grid import Source
from ter_xl.sheets.units import MW_CM2, RATIO
from ter_xl.template import common, ter

_POWER_IS = {POWER: None, EIRP: ter.EIRP, ERP: ter.ERP}


def convert_far_field(reading: Reading, checked: Checked, result: Conversion) -> None:
    has_sar = result.has_values
    tables = reading.tables(FarFieldTable)
    for table in tables:
        is_far = _is_far(table)
        if not table.having(*roles.EXPOSURES, *roles.POWERS):
            continue
        if not is_far and result.summed:
            message = "This table of exclusions is not converted: the totals come from the lab's table of sums."
            result.problems.append(Code.NOT_USED.at(table.block.source, message))
            continue
        _take_rules(result, table, tables)
        _hold_to_other_regulators(result, table)
        measured = [name for names in result.transmitters.values() for name in names] if has_sar and not is_far else []
        rows = [n for n, row in enumerate(table.rows) if not any(is_same_radio(row.transmitter, m) for m in measured)]
        entered = {n: one for n in rows if (one := _add_row(result, table, n, is_far))}
        table.entered = list(entered.values())
        for total in table.sums:
            if all(n in entered for rows in total.terms for n in rows):
                terms = [[entered[n] for n in rows] for rows in total.terms]
                printed = Item(total.item.cell, total.item.source, "", total.printed_ratio, total.decimals)
                add_combination(result, terms, printed)


def add_combination(result: Conversion, terms: Sequence[Sequence[Entered]], printed: Item) -> None:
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
    if printed.number is not None:
        slack = len(names) * 10.0**-printed.digits
        result.printed.append(PrintedTotal(printed, printed.digits, True, names, slack=slack))


def _is_far(table: FarFieldTable) -> bool:
    rules = {column.proof.rule[0] for column in table.columns if column.proof and column.proof.rule}
    return MPE in rules or bool(table.having(DENSITY, roles.FIELD, roles.REACH))


def _take_rules(result: Conversion, table: FarFieldTable, tables: list[FarFieldTable]) -> None:
    """The regulator, population and guidance whose limits the lab prints. Beside another's, the FCC's count."""
    rules = [column.proof.rule for one in tables for column in one.columns if column.proof and column.proof.rule]
    source = table.block.source
    applied = {(rule[1], rule[2]) for rule in rules if len(rule) == 3}
    regulators = {regulator for regulator, _ in applied if isinstance(regulator, Regulator)}
    if len(regulators) == 1 and limits.FCC not in regulators and common.REGULATOR.name not in result.device:
        name = result.device[common.REGULATOR.name] = regulators.pop().name
        message = f"The lab's limits are those of {name}, which is set as Regulator on the Device sheet."
        result.problems.append(Code.ASSUMED.at(source, message))
    said = (*table.block.titles[-2:], *(column.heading for column in table.having(LIMIT)))
    if applied and all(occupational for _, occupational in applied) and any(map(is_occupational, said)):
        result.take_occupational(source)
    guidance = {rule[0] for rule in rules} & {D01, D04}
    if len(guidance) == 1:
        result.device[ter.GUIDANCE.name] = ter.D01 if D01 in guidance else ter.D04


def _hold_to_other_regulators(result: Conversion, table: FarFieldTable) -> None:
    """A workbook has one regulator, so its pass says nothing of the others that the lab prints limits for."""
    taken = result.device.get(common.REGULATOR.name, limits.FCC.name)
    for bound in table.having(LIMIT):
        regulator = bound.proof.rule[1] if bound.proof and len(bound.proof.rule) == 3 else None
        if not bound.proof or not isinstance(regulator, Regulator) or regulator.name == taken:
            continue
        pairs = (
            (column.items[n], (_highest(column.way(repeated=False), n) or 0.0) / (bound.proof.number(n) or math.inf))
            for column in table.having(*roles.EXPOSURES)
            for n in range(len(table.rows))
            if column.unit == bound.unit
        )
        remedy = f"The converted workbook is for {taken}; set Regulator to {regulator.name} to evaluate that."
        if item := next((item for item, ratio in pairs if over(ratio)), None):
            message = f"This is over the limit of {regulator.name} that the table prints. {remedy}"
            result.problems.append(Code.CONTRADICTED.at(item.source, message))
        else:
            message = f"The table also has the limits of {regulator.name}. {remedy}"
            result.problems.append(Code.CONVERTED.at(table.block.source, message))


def _parts(table: FarFieldTable) -> dict[str, Way]:
    """The inputs that the table's results were shown to follow from. Its other columns fill the gaps."""
    parts: dict[str, Way] = {}
    for role in (*roles.EXPOSURES, roles.RATIO, roles.REACH, LIMIT):
        for proof in (column.proof for column in table.having(role) if column.proof):
            # The inputs of one power go together.
            parts = {
                r: way for r, way in proof.parts.items() if POWER not in parts or r in (DISTANCE, FREQUENCY)
            } | parts
    for role in (FREQUENCY, DISTANCE):
        if role not in parts and (columns := [column for column in table.having(role) if column.unit]):
            parts[role] = columns[0].way()
    if POWER not in parts and (powers := [c for c in table.having(*roles.POWERS) if c.unit in POWER_UNITS]):
        conducted = [column for column in powers if column.role == POWER]
        gains = [column for column in table.having(GAIN) if column.unit]
        chosen = conducted if conducted and (gains or len(conducted) == len(powers)) else powers
        parts[POWER] = max((column.way() for column in chosen), key=lambda way: way.number(0) or 0.0)
        if gains and chosen is conducted:
            parts[GAIN] = gains[0].way()
        if len(chosen) == 1 and (tolerances := table.having(TOLERANCE)):
            parts[TOLERANCE] = tolerances[0].way("dB")
    return parts


def _highest(way: Way | None, row: int) -> float | None:
    """Where a printed input is itself a misprint, the higher of it and what it should be."""
    number = way.number(row) if way else None
    return max(number, way.column.recomputed.get(row, 0.0)) if way and way.column and number is not None else number


def _frequency(parts: dict[str, Way], table: FarFieldTable, row: int) -> float | str | None:
    column = next(iter(table.having(FREQUENCY)), None)
    way = parts.get(FREQUENCY)
    if way is None:
        # Above 1.5 GHz the FCC's limit of power density is flat, so the name of a band is enough.
        bands = (other.way().number(row) for other in table.having(LABEL) if other.unit == "GHz")
        return next(bands, None) if table.having(DENSITY) else None
    if column is None:
        return max((value.number for value in way.rows[row]), default=None)
    unit = column.unit or ("GHz" if (column.way("MHz").number(row) or 0) * 500 < (way.number(row) or 0) else "MHz")
    low, high = (column.way(unit, upper_end=upper).number(row) for upper in (False, True))
    return way.number(row) if low == high else f"{low:g}-{high:g}"


def _add_row(result: Conversion, table: FarFieldTable, number: int, is_far: bool) -> Entered | None:
    row, parts = table.rows[number], _parts(table)
    source = row.line[min(row.line)].source
    frequency, mm = _frequency(parts, table, number), _highest(parts.get(DISTANCE), number)
    name = row.transmitter or (
        f"{frequency} MHz" if isinstance(frequency, str) else _band_name(table, parts.get(FREQUENCY), number)
    )
    is_mobile = is_far if mm is None else mm >= far_field.NEAREST_MM
    condition = FAR_CONDITION if is_mobile else row.where.condition or "Body"
    position = ANY_POSITION if is_mobile or row.where.position in (row.where.condition, "All") else row.where.position
    power = dict(_power(table, parts, number))
    if is_far and ter.POWER_IS.heading not in power and ter.GAIN.heading not in power and power:
        power[ter.POWER_IS.heading] = ter.EIRP
        power.pop(ter.CABLE_LOSS.heading, None)
    is_1_mw = not is_far and any(
        c.unit == "mW" and c.way().number(number) == ALWAYS_EXEMPT_MW for c in table.having(LIMIT)
    )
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


def _safe_distance_mm(result: Conversion, table: FarFieldTable, row: int) -> float:
    """With no distance of use, the farthest safe distance that the lab prints; 20 cm at least."""
    printed = [
        value_of(figure._replace(number=figure.number + 0.5 * 10**-figure.decimals), column.unit).number
        for column in table.having(roles.REACH)
        for figure in column.figures
        if figure
    ]
    mm = max(far_field.NEAREST_MM, *printed, 0.0)
    if not row:
        message = f"The table names no distance of use, so {mm / 10:g} cm is taken. Check it on the Estimates sheet."
        result.problems.append(Code.ASSUMED.at(table.block.source, message))
    return mm


def _band_name(table: FarFieldTable, way: Way | None, row: int) -> str:
    """Rows with no name are the channels of one radio, as far as they are of one band."""
    every = [mhz for n in range(len(table.rows)) if way and (mhz := way.number(n))]
    bands = band_names(every)
    titles = (title for title in reversed(table.block.titles[-2:]) if says(title, "radio") and len(title) < 40)
    title = next(titles, "").strip(": ").replace("+", "&")
    band = bands.get(way.number(row) or 0.0, "") if way else ""
    return title if title and len(set(bands.values())) < 2 else f"{title or 'Radio'} {band}".strip()


def _power(table: FarFieldTable, parts: dict[str, Way], row: int) -> Iterator[tuple[str, float | str]]:
    way = parts.get(POWER)
    mw = _highest(way, row)
    if way is None or way.column is None or not mw or mw < 0:
        return
    column = way.column
    is_averaged = says(column.heading, "average") or (column.proof and DUTY in column.proof.parts)
    for other in table.having(column.role) if not is_averaged and TOLERANCE not in parts else ():
        other_mw = other.way().number(row) or 0.0
        if other.unit in POWER_UNITS and over(other_mw / mw, 1.02) and _outranks(other, table.rows[row]):
            mw = other_mw
    in_dbm = column.unit in IN_DBM
    yield (ter.POWER_DBM if in_dbm else ter.POWER_MW).heading, round(in_unit(mw, "dBm") if in_dbm else mw, 9)
    power_is = _POWER_IS.get(column.role)
    if power_is:
        yield ter.POWER_IS.heading, power_is
    elif gain := _highest(parts.get(GAIN), row):
        yield ter.GAIN.heading, round(in_unit(gain, "dBi"), 9)
    if (tolerance := _highest(parts.get(TOLERANCE), row)) and tolerance > 1:
        yield ter.TOLERANCE.heading, round(in_unit(tolerance, "dB"), 9)
    if (loss := _highest(parts.get(LOSS), row)) and loss < 1 and not power_is:
        yield ter.CABLE_LOSS.heading, round(-in_unit(loss, "dB"), 9)
    if DUTY in parts and parts[DUTY].rows[row] and (duty := max(value.number for value in parts[DUTY].rows[row])) < 1:
        yield common.DUTY.heading, round(duty * 100, 9)


def _outranks(other: Column, row: Row) -> bool:
    """Of the tune-up limit and the measured power the higher counts. A peak, or GSM's burst, is neither."""
    is_measured = says(other.heading, "measured") and "peak" not in other.heading.casefold()
    return says(other.heading, "tune_up") or (is_measured and not says(row.label, "slotted"))


def _add_value(
    result: Conversion, table: FarFieldTable, row: int, entered: Entered, frequency: float | str | None, source: Source
) -> bool:
    """A power density with its frequency; or else its ratio to the printed limit."""
    exposure = next((c for c in table.having(DENSITY, roles.FIELD) if c.unit in (*IN_MW_CM2, V_M)), None)
    value = _highest(exposure.way(repeated=False), row) if exposure else None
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
    printed = bounds[0].way().number(row) if bounds else None
    return printed and min(printed, bounds[0].recomputed.get(row, printed))

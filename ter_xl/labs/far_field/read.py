"""Recognises a table of MPE, field strength or exclusion, in rows or as a calculator."""

import re
from dataclasses import replace

from ter_xl.labs.far_field import roles
from ter_xl.labs.far_field.columns import Column
from ter_xl.labs.far_field.inputs import Inputs
from ter_xl.labs.far_field.model import FarFieldTable, Row
from ter_xl.labs.far_field.prove import prove
from ter_xl.labs.far_field.reshaping import estimates_in_rows
from ter_xl.labs.far_field.sentences import in_sentences
from ter_xl.labs.far_field.totals import family, is_sum_row
from ter_xl.labs.finding.context import Context, conditions_in
from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.lab_file import LabFile
from ter_xl.labs.finding.lines import Line, is_position, is_title
from ter_xl.labs.finding.raw_table import RawTable, labelled_rows, spread_headings
from ter_xl.labs.finding.units import DENSITY_UNITS, FREQUENCY_UNITS, LENGTH_UNITS, MOST_TOLERANCE_DB, POWER_UNITS
from ter_xl.labs.finding.vocabulary import WORDS, meaning, says
from ter_xl.labs.model import CONDITION, FREQUENCY, IGNORED, LABEL, LIMIT, POSITION, TRANSMITTER, Reading, Table, most
from ter_xl.labs.prover.columns import Standing
from ter_xl.labs.prover.ledger import Unread
from ter_xl.names import plain, tidy
from ter_xl.sheets.figures import Figure, read_text
from ter_xl.sheets.units import NUMERIC, V_M, W_KG

# Such tables are short, and every way is worked out for every row.
_MOST_ROWS, _MOST_COLUMNS = 400, 40
_DECIMAL_COMMA = re.compile(r"0,\d+|\d+,\d{1,2}")
_RESULTS = (*roles.EXPOSURES, LIMIT, roles.RATIO, roles.REACH)
_WLAN_5_GHZ_FROM_MHZ, _WLAN_6_GHZ_FROM_MHZ = 4900, 5925


def read_sentences(reading: Reading) -> list[FarFieldTable]:
    """Beside a table, such sentences only repeat it."""
    if any(table.is_far_field or any(table.values()) for table in reading.tables(Table)):
        return []
    return [table for raw in in_sentences(reading.file) for table in read_far_field(raw, reading.file)]


def read_far_field(raw: RawTable, file: LabFile) -> list[FarFieldTable]:
    raw = estimates_in_rows(raw)
    if len(raw.body) > _MOST_ROWS or len(raw.columns) > _MOST_COLUMNS or not _may_be(raw):
        return []
    numeric = [col for col in raw.columns if _holds_numbers(raw, col)]
    raw = spread_headings(raw, numeric)
    lines = [line for line in raw.body if not is_title(line)]
    sum_rows: list[tuple[int, Line]] = []
    kept: list[Line] = []
    for line in lines:
        if kept and is_sum_row(line, len(numeric), line is lines[-1]):
            sum_rows.append((len(kept), line))
        elif any(col in line and (line[col].figures or line[col].is_unreadable) for col in numeric):
            kept.append(line)
    columns = [column for col in numeric for column in _columns(raw, col, kept)]
    if not kept or not _calculates(columns):
        return []
    table = FarFieldTable(raw, [], columns)
    labels = _label_roles(raw, numeric)
    table.rows = _rows(table, kept, labels, file)
    prove(table, file, sum_rows)
    if not _is_borne_out(table):
        return []
    table.roles = labels | {column.col: column.role for column in reversed(columns)}
    table.unread += _unreadable(table)
    return [table]


def _may_be(raw: RawTable) -> bool:
    """A quick look, since most tables of a report are something else."""
    if raw.choice.roles:
        return True
    units = {raw.unit(col) for col in raw.columns}
    words = {meaning(raw.heading(col), "far_field") for col in raw.columns}
    if W_KG in units and "estimate" not in words:
        return False
    has_power = bool(units & {*POWER_UNITS}) or "power" in words
    has_aim = bool(units & set(LENGTH_UNITS) or words & {"figure", "result", "density", "distance"})
    has_threshold = any(says(raw.heading(col), "threshold") for col in raw.columns)
    has_limit = "limit" in words and not any(says(raw.heading(col), "tune_up") for col in raw.columns)
    if len(units & set(POWER_UNITS)) > 1:
        return True
    return bool(units & {*DENSITY_UNITS, V_M}) or (has_power and (has_aim or has_threshold or has_limit))


def _holds_numbers(raw: RawTable, col: int) -> bool:
    items = [item for item in raw.below(col) if item.number is not None or not item.mark]
    if raw.choice.roles.get(col) in (TRANSMITTER, POSITION, CONDITION, LABEL):
        return False
    figures = [item.figures for item in items]
    # "2.4 GHz WLAN" is a name.
    numbers = sum(bool(found) and not says(item.text, "radio") for item, found in zip(items, figures, strict=True))
    return numbers > 0 and (numbers * 2 >= len(items) or bool(raw.unit(col)))


def _columns(raw: RawTable, col: int, lines: list[Line]) -> list[Column]:
    """One, or two where its cells give a power or a gain in two forms."""
    items = [line.get(col) for line in lines]
    unit, chosen = raw.unit(col), raw.choice.roles.get(col)
    found = [item.figures if item else () for item in items]
    if any(figure.may_be_thousands(unit) for own in found for figure in own) and not _has_decimal_commas(lines):
        found = [tuple(f.in_thousands() if f.may_be_thousands(unit) else f for f in own) for own in found]
    headings = [item.text for item in reversed(raw.headings(col))]
    proposed, is_named = ((chosen,), True) if chosen in roles.ROLES else roles.propose(headings, unit)
    column = Column(col, raw.heading(col), unit, items, [next(iter(own), None) for own in found], proposed, is_named)
    _weigh_cells(column, col in raw.choice.units, lines)
    if column.roles[0] not in (roles.GAIN, *roles.POWERS):
        return [column]
    # Of two antennas in one cell, the higher.
    column.figures = [max((f for f in own if f.unit == own[0].unit), default=None) for own in found]
    second = [own[1] if len(own) > 1 and own[1].unit else None for own in found]
    other_unit = next((figure.unit for figure in second if figure), column.unit)
    return (
        [column]
        if other_unit == column.unit
        else [column, replace(column, unit=other_unit, figures=second, results={})]
    )


def _weigh_cells(column: Column, has_chosen_unit: bool, lines: list[Line]) -> None:
    """What its cells say against its heading."""
    figures = [figure for figure in column.figures if figure]
    if column.role == roles.TOLERANCE and any(f.has_tolerance or abs(f.number) > MOST_TOLERANCE_DB for f in figures):
        # "15 ± 1" is the power with its tolerance.
        column.roles = (roles.POWER,)
    elif column.role == roles.GAIN and says(column.heading, "numeric") and not has_chosen_unit:
        # A heading may say both "linear" and dBi. No plain factor is below 0.
        column.unit = NUMERIC if all(f.number > 0 for f in figures) and _is_one_form(column) else column.unit
    elif column.role == FREQUENCY:
        column.figures = [_frequency(item, column.unit, _has_decimal_commas(lines)) for item in column.items]
        # A band's name, such as "5 GHz", says too little.
        are_names = all(not f or (f.unit == "GHz" and not f.upper_end and f.number % 1 == 0) for f in column.figures)
        column.roles = (LABEL,) if are_names and not says(column.heading, "frequency") else column.roles
    elif column.quantity == "density" and {figure.unit for figure in figures} == {"%"}:
        column.unit, column.roles, column.is_named = "%", (roles.RATIO,), True


def _is_one_form(column: Column) -> bool:
    """Under a heading such as "Gain (dBi / numeric)", a cell has both."""
    return not column.unit or all(len(item.figures) < 2 for item in column.items if item)


def _has_decimal_commas(lines: list[Line]) -> bool:
    return any(_DECIMAL_COMMA.fullmatch(item.text) for line in lines for item in line.values())


def _frequency(item: Item | None, unit: str, has_decimal_commas: bool) -> Figure | None:
    """Of "6 / 2437", which gives the channel too, the last number. "2,402" under MHz is in thousands."""
    if item is None:
        return None
    if has_decimal_commas and unit == "MHz" and re.fullmatch(r"\d{1,2}\.\d{3}", item.text):
        return Figure(float(item.text.replace(".", "")), 0)
    figures = item.figures or read_text(item.text.rpartition("(")[2].rstrip(")")).figures
    found = next((figure for figure in reversed(figures) if figure.unit in ("", *FREQUENCY_UNITS)), None)
    return found.in_thousands() if found and found.may_be_thousands(unit) else found


def _calculates(columns: list[Column]) -> bool:
    """It has a power and something to work out from it, or a limit with what that is for."""

    def has(*wanted: str) -> bool:
        return any(set(column.roles) & {*wanted} and (column.unit or column.is_named) for column in columns)

    if has(*roles.POWERS, roles.MEASURED_FIELD):
        has_two_forms = len({column.unit for column in columns if column.role in roles.POWERS}) > 1
        return has_two_forms or any(set(column.roles) & {*_RESULTS} for column in columns)
    densities = [column for column in columns if column.role == roles.DENSITY]
    return has(LIMIT) and (has(FREQUENCY) or len(densities) == 1)


def _is_borne_out(table: FarFieldTable) -> bool:
    """Something in it is recomputed, or the user chose its roles. A table of powers alone must mostly agree."""
    if any(column.results for column in table.having(*_RESULTS)):
        return True
    if table.raw.choice.roles:
        return bool(table.having(roles.DENSITY, *roles.POWERS))
    agreeing, differing = table.merits()
    return bool(table.results) and differing <= max(agreeing, 1) and not (table.is_far_field or table.unread)


def _label_roles(raw: RawTable, numeric: list[int]) -> dict[int, str]:
    found = {}
    for col in (col for col in raw.columns if col not in numeric):
        texts = [item.text for item in raw.below(col) if not item.mark]
        if raw.choice.roles.get(col) in (TRANSMITTER, POSITION, CONDITION, LABEL, IGNORED):
            found[col] = raw.choice.roles[col]
        elif most(sum(map(is_position, texts)), len(texts)):
            found[col] = POSITION
        elif texts and all(conditions_in(text) and len(text) < 30 for text in texts):
            found[col] = CONDITION
        else:
            is_verdict = any(says(text, word) for text in texts for word in ("passed", "yes"))
            is_first = col < min(numeric) or any(says(text, "radio") for text in texts)
            is_detail = meaning(raw.heading(col), "scans") == "own"
            found[col] = TRANSMITTER if texts and is_first and not is_verdict and not is_detail else LABEL
    return found


def _rows(table: FarFieldTable, kept: list[Line], labels: dict[int, str], file: LabFile) -> list[Row]:
    raw = table.raw
    context = Context(raw, file, [])
    frequencies = next(iter(Inputs(table, file).frequencies()), None)
    antennas = [c.col for c in table.having(LABEL) if meaning(c.heading, "scans") in ("antenna", "band")]
    by_line = {id(line): (named, part) for line, named, part in labelled_rows(raw, [*labels, *antennas])}
    rows = []
    for number, line in enumerate(kept):
        named, part = by_line.get(id(line), ({}, ""))
        said = {
            role: [named[c].text for c in labels if labels[c] == role and c in named] for role in set(labels.values())
        }
        names = list(dict.fromkeys(said.get(TRANSMITTER, [])))
        names += [f"{raw.headings(col)[-1].text} {named[col].text}" for col in antennas if col in named]
        if says(part, "radio") and not any(says(name, "radio") for name in names):
            names.insert(0, part)
        mhz = frequencies.value(number) if frequencies and frequencies.standing is Standing.PLAIN else None
        words = " ".join([part, *(item.text for item in named.values())])
        where = context.where(next(iter(said.get(POSITION, [])), ""), [*said.get(CONDITION, []), part], None, None)
        rows.append(Row(line, " ".join(names), _transmitter(names, mhz), next(iter(names), ""), where, words))
    return rows


def _transmitter(names: list[str], mhz: float | None) -> str:
    """The modulations of one radio in one band are one transmitter."""
    label = " ".join(names)
    kept = [name for name in names if not WORDS["modulation"].match(plain(name))]
    if len(kept) < len(names) and all(says(name, "antenna") for name in kept):
        band = "" if not mhz else "6" if mhz > _WLAN_6_GHZ_FROM_MHZ else "5" if mhz > _WLAN_5_GHZ_FROM_MHZ else "2.4"
        is_wlan = family(label) == "wlan"
        kept.insert(
            0, f"WLAN {band} GHz" if is_wlan and band else label if is_wlan or not band else f"Radio {band} GHz"
        )
    return tidy(" ".join(kept).replace(" + ", " & ").replace("+", " Plus"))


def _unreadable(table: FarFieldTable) -> list[Unread]:
    found = []
    for column in table.having(*roles.EXPOSURES, roles.RATIO, *roles.POWERS):
        for item, figure in zip(column.items, column.figures, strict=True):
            is_several = item and item.is_unreadable and len([f for f in item.figures if not f.unit]) != 1
            has_digits = item and not figure and not item.mark and any(map(str.isdigit, item.text[:1]))
            if item and (is_several or has_digits) and column.unit in (*DENSITY_UNITS, *POWER_UNITS, V_M, ""):
                found.append(Unread(item.source, f'"{item.text}" is no number that can be read. Mend it.'))
    return list(dict.fromkeys(found))

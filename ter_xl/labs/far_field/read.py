"""Recognises a table of MPE, field strength or exclusion, in rows or as a calculator."""

import re
from dataclasses import replace
from itertools import chain

from ter_xl.labs.converting.matching import band_names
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
# The unlicensed bands that have a name of their own, with their ends in MHz.
_NAMED_BANDS = {"2.4 GHz": (2400, 2500), "5 GHz": (4900, 5925), "6 GHz": (5925, 7125)}


def read_sentences(reading: Reading) -> list[FarFieldTable]:
    """The calculations that are told in sentences. Beside a table, such sentences only repeat it."""
    if any(table.is_far_field or any(table.values()) for table in reading.tables(Table)):
        return []
    return list(chain.from_iterable(read_far_field(raw, reading.file) for raw in in_sentences(reading.file)))


def read_far_field(raw: RawTable, file: LabFile) -> list[FarFieldTable]:
    raw = estimates_in_rows(raw)
    if len(raw.body) > _MOST_ROWS or len(raw.columns) > _MOST_COLUMNS or not _may_be(raw):
        return []
    numeric = [col for col in raw.columns if _holds_numbers(raw, col)]
    raw = spread_headings(raw, numeric)
    kept, sum_rows = _split_rows(raw, numeric)
    columns = list(chain.from_iterable(_columns(raw, col, kept) for col in numeric))
    if not kept or not _calculates(columns):
        return []
    table = FarFieldTable(raw, [], columns)
    labels = {col: _label_role(raw, col, col < min(numeric)) for col in raw.columns if col not in numeric}
    table.rows = _rows(table, kept, labels, file)
    prove(table, file, sum_rows)
    if not _is_borne_out(table):
        return []
    table.roles = labels | {column.col: column.role for column in reversed(columns)}
    table.unread += _unreadable(table)
    return [table]


def _split_rows(raw: RawTable, numeric: list[int]) -> tuple[list[Line], list[tuple[int, Line]]]:
    """The rows of transmitters, and those of sums, each with the number of transmitters above it."""
    lines = [line for line in raw.body if not is_title(line)]
    kept: list[Line] = []
    sum_rows: list[tuple[int, Line]] = []
    for line in lines:
        if kept and is_sum_row(line, len(numeric), line is lines[-1]):
            sum_rows.append((len(kept), line))
        elif any(col in line and (line[col].figures or line[col].is_unreadable) for col in numeric):
            kept.append(line)
    return kept, sum_rows


def _may_be(raw: RawTable) -> bool:
    """Whether its units and headings allow such a table. It is a quick look, since most tables are something else."""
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
    """The column, or two where its cells give a power or a gain in two forms."""
    items = [line.get(col) for line in lines]
    unit, chosen = raw.unit(col), raw.choice.roles.get(col)
    found = _figures(items, unit, lines)
    headings = [item.text for item in reversed(raw.headings(col))]
    proposed, is_named = ((chosen,), True) if chosen in roles.ROLES else roles.propose(headings, unit)
    column = Column(col, raw.heading(col), unit, items, [next(iter(own), None) for own in found], proposed, is_named)
    _weigh_cells(column, col in raw.choice.units, lines)
    return _forms(column, found) if column.roles[0] in (roles.GAIN, *roles.POWERS) else [column]


def _figures(items: list[Item | None], unit: str, lines: list[Line]) -> list[tuple[Figure, ...]]:
    """The numbers of each cell. "6,310" is in thousands, unless the table has decimal commas."""
    found = [item.figures if item else () for item in items]
    if not any(figure.may_be_thousands(unit) for figure in chain.from_iterable(found)) or _has_decimal_commas(lines):
        return found
    return [tuple(one.in_thousands() if one.may_be_thousands(unit) else one for one in own) for own in found]


def _forms(column: Column, found: list[tuple[Figure, ...]]) -> list[Column]:
    """A column for each unit of cells such as "1.995 (3 dBi)". Of two antennas in one cell, the higher counts."""
    column.figures = [max((one for one in own if one.unit == own[0].unit), default=None) for own in found]
    second = [own[1] if len(own) > 1 and own[1].unit else None for own in found]
    other_unit = next((figure.unit for figure in second if figure), column.unit)
    if other_unit == column.unit:
        return [column]
    return [column, replace(column, unit=other_unit, figures=second, results={})]


def _weigh_cells(column: Column, has_chosen_unit: bool, lines: list[Line]) -> None:
    """Corrects a column's role or unit where its cells speak against its heading."""
    figures = list(filter(None, column.figures))
    if column.role == roles.TOLERANCE and any(map(_is_power, figures)):
        column.roles = (roles.POWER,)
    elif column.role == roles.GAIN and not has_chosen_unit and _holds_plain_factors(column):
        column.unit = NUMERIC
    elif column.role == FREQUENCY:
        has_decimal_commas = _has_decimal_commas(lines)
        column.figures = [_frequency(item, column.unit, has_decimal_commas) for item in column.items]
        if _holds_names_of_bands(column):
            column.roles = (LABEL,)
    elif column.quantity == "density" and {figure.unit for figure in figures} == {"%"}:
        column.unit, column.roles, column.is_named = "%", (roles.RATIO,), True


def _is_power(figure: Figure) -> bool:
    """Whether a number under "Tolerance" is a power, as in "15 ± 1"."""
    return figure.has_tolerance or abs(figure.number) > MOST_TOLERANCE_DB


def _holds_names_of_bands(column: Column) -> bool:
    """Whether its cells are no more than "5 GHz", which says too little to be a frequency."""
    are_names = all(one.unit == "GHz" and not one.upper_end and one.number % 1 == 0 for one in column.figures if one)
    return are_names and not says(column.heading, "frequency")


def _holds_plain_factors(column: Column) -> bool:
    """Whether a column of gains is linear. Its heading may say both "linear" and dBi, but no factor is below 0."""
    # Under a heading such as "Gain (dBi / numeric)", a cell has both.
    is_one_form = not column.unit or all(len(item.figures) < 2 for item in column.items if item)
    return says(column.heading, "numeric") and is_one_form and all(one.number > 0 for one in column.figures if one)


def _has_decimal_commas(lines: list[Line]) -> bool:
    return any(_DECIMAL_COMMA.fullmatch(item.text) for item in chain.from_iterable(line.values() for line in lines))


def _frequency(item: Item | None, unit: str, has_decimal_commas: bool) -> Figure | None:
    """The frequency in a cell: the last number of "6 / 2437". Under MHz, "2,402" is in thousands."""
    if item is None:
        return None
    if has_decimal_commas and unit == "MHz" and re.fullmatch(r"\d{1,2}\.\d{3}", item.text):
        return Figure(float(item.text.replace(".", "")), 0)
    figures = item.figures or read_text(item.text.rpartition("(")[2].rstrip(")")).figures
    found = next((figure for figure in reversed(figures) if figure.unit in ("", *FREQUENCY_UNITS)), None)
    return found.in_thousands() if found and found.may_be_thousands(unit) else found


def _calculates(columns: list[Column]) -> bool:
    """Whether there is a power and something to work out from it, or a limit with what that is for."""

    def has(*wanted: str) -> bool:
        return any(set(column.roles) & {*wanted} and (column.unit or column.is_named) for column in columns)

    if has(*roles.POWERS, roles.MEASURED_FIELD):
        has_two_forms = len({column.unit for column in columns if column.role in roles.POWERS}) > 1
        return has_two_forms or any(set(column.roles) & {*_RESULTS} for column in columns)
    densities = [column for column in columns if column.role == roles.DENSITY]
    return has(LIMIT) and (has(FREQUENCY) or len(densities) == 1)


def _is_borne_out(table: FarFieldTable) -> bool:
    """Whether something in it is recomputed, or the user chose its roles. Powers alone must mostly agree."""
    if any(column.results for column in table.having(*_RESULTS)):
        return True
    if table.raw.choice.roles:
        return bool(table.having(roles.DENSITY, *roles.POWERS))
    agreeing, differing = table.merits()
    return bool(table.results) and differing <= max(agreeing, 1) and not (table.is_far_field or table.unread)


def _label_role(raw: RawTable, col: int, stands_before_numbers: bool) -> str:
    texts = [item.text for item in raw.below(col) if not item.mark]
    if raw.choice.roles.get(col) in (TRANSMITTER, POSITION, CONDITION, LABEL, IGNORED):
        return raw.choice.roles[col]
    if not texts:
        return LABEL
    if most(sum(map(is_position, texts)), len(texts)):
        return POSITION
    if all(conditions_in(text) and len(text) < 30 for text in texts):
        return CONDITION
    is_verdict = any(says(text, "passed") or says(text, "yes") for text in texts)
    if is_verdict or meaning(raw.heading(col), "scans") == "own":
        return LABEL
    return TRANSMITTER if stands_before_numbers or any(says(text, "radio") for text in texts) else LABEL


def _rows(table: FarFieldTable, kept: list[Line], labels: dict[int, str], file: LabFile) -> list[Row]:
    raw = table.raw
    context = Context(raw, file, [])
    bands = _bands(Inputs(table, file))
    antennas = [c.col for c in table.having(LABEL) if meaning(c.heading, "scans") in ("antenna", "band")]
    by_line = {id(line): (named, part) for line, named, part in labelled_rows(raw, [*labels, *antennas])}
    rows = []
    for line, band in zip(kept, bands, strict=True):
        named, part = by_line.get(id(line), ({}, ""))
        said = {
            role: [named[c].text for c in labels if labels[c] == role and c in named] for role in set(labels.values())
        }
        names = list(dict.fromkeys(said.get(TRANSMITTER, [])))
        names += [f"{raw.headings(col)[-1].text} {named[col].text}" for col in antennas if col in named]
        if says(part, "radio") and not any(says(name, "radio") for name in names):
            names.insert(0, part)
        words = " ".join([part, *(item.text for item in named.values())])
        where = context.where(next(iter(said.get(POSITION, [])), ""), [*said.get(CONDITION, []), part], None, None)
        rows.append(Row(line, " ".join(names), _transmitter(names, band), next(iter(names), ""), where, words))
    return rows


def _bands(inputs: Inputs) -> list[str]:
    """The name of each row's band. It is blank where the table does not plainly give the frequency."""
    frequencies = next(iter(inputs.frequencies()), None)
    if frequencies is None or frequencies.standing is not Standing.PLAIN:
        return [""] * inputs.count
    each_mhz = [frequencies.value(row) or 0.0 for row in range(inputs.count)]
    others = band_names(mhz for mhz in each_mhz if mhz and not _named_band(mhz))
    return [_named_band(mhz) or others.get(mhz, "") for mhz in each_mhz]


def _named_band(mhz: float) -> str:
    return next((name for name, (low_mhz, high_mhz) in _NAMED_BANDS.items() if low_mhz <= mhz <= high_mhz), "")


def _transmitter(names: list[str], band: str) -> str:
    """The transmitter that a row's labels name. The modulations of one radio in one band are one transmitter."""
    label = " ".join(names)
    kept = [name for name in names if not WORDS["modulation"].match(plain(name))]
    if len(kept) < len(names) and all(says(name, "antenna") for name in kept):
        radio = "WLAN" if family(label) == "wlan" else "Radio"
        kept.insert(0, f"{radio} {band}" if band else label)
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

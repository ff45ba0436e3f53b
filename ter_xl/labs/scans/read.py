"""Recognises a table of scans, and reads its rows."""

from ter_xl.labs.finding.context import BOTH_MASSES, Context, limit_cells
from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.lab_file import LabFile
from ter_xl.labs.finding.lines import Line, is_data, is_position, is_title
from ter_xl.labs.finding.raw_table import RawTable, labelled_rows, spread_headings
from ter_xl.labs.finding.small_units import in_w_kg
from ter_xl.labs.finding.vocabulary import says
from ter_xl.labs.model import CONDITION, DISTANCE, FREQUENCY, IGNORED, LABEL, POSITION, SHOW, TRANSMITTER, most
from ter_xl.labs.prover.comparison import Printed, rounds_to
from ter_xl.labs.prover.ledger import Stops, Unread
from ter_xl.labs.scans import names, roles
from ter_xl.labs.scans.arithmetic import row_follows
from ter_xl.labs.scans.figures import frequency_mhz, read_figures
from ter_xl.labs.scans.habits import settle_habits
from ter_xl.labs.scans.model import Columns, Figures, Scaling, Scan, ScanTable
from ter_xl.labs.scans.prove import habits, prove_columns
from ter_xl.labs.scans.remarks import remarked_sars
from ter_xl.labs.scans.roles import DRIFT, MODE, SIDE, STATE
from ter_xl.sheets.units import MW_KG


def read_scans(raw: RawTable, file: LabFile) -> list[ScanTable]:
    numeric = [col for col in raw.columns if any(item.number is not None for item in raw.below(col))]
    raw = in_w_kg(spread_headings(raw, numeric))
    columns = prove_columns(raw)
    if not columns or not columns.scalings:
        return []
    power_columns = {col for powers in columns.powers for col in powers[:2] if col is not None}
    rows = read_figures(raw, columns, power_columns)
    if not _is_scans(raw, columns, rows, numeric):
        return []
    table = ScanTable(raw, columns, [], roles=_roles(raw, columns))
    if odd := [col for scaling in columns.scalings for col in scaling.columns if raw.unit(col) == MW_KG]:
        heading = raw.headings(odd[0])[-1]
        reason = f'The numbers under "{heading.text}" are too small for mW/kg. If they are in mW/g, mend the heading.'
        table.unread.append(Unread(heading.source, reason))
        return [table]
    _read_rows(table, rows, file)
    settle_habits(table, file)
    table.unread += remarked_sars(table)
    for col in columns.unknown_values:
        if items := [item for item in raw.below(col) if item.number]:
            reason = f'The column "{raw.heading(col)}" holds exposures, but follows from no other. {SHOW}'
            table.unread.append(Unread((raw.headings(col) or items)[-1].source, reason))
    masses = [(scaling.mass_g, scaling.antenna) for scaling in columns.scalings if not scaling.is_apd]
    if not masses:
        table.needs_condition = False
        reason = "These scans of power density are checked, but not converted. Type them on Power Density."
        table.unread.append(Unread(raw.source, reason, Stops.CONVERT))
    if len(set(masses)) < len(masses) or (len(masses) > 1 and any(mass is None and not on for mass, on in masses)):
        reason = f"These scans have several columns of SAR whose averaging mass is not named. {SHOW}"
        table.unread.append(Unread(raw.source, reason, Stops.CONVERT))
    return [table]


def _is_scans(raw: RawTable, columns: Columns, rows: list[Figures], numeric: list[int]) -> bool:
    if raw.choice.roles and any(role in roles.SARS for role in _roles(raw, columns).values()):
        return True
    scalings = [scaling for scaling in columns.scalings if not scaling.is_apd]
    if not scalings:
        return any(_is_proved(columns, scaling, rows) for scaling in columns.scalings)
    paired = [scaling for scaling in scalings if scaling.measured is not None and scaling.final is not None]
    if any(_is_proved(columns, scaling, rows) for scaling in paired):
        return True
    used = {col for powers in columns.powers for col in powers}
    headings = [raw.heading(col) for col in numeric if col not in used and "factor" not in raw.heading(col).casefold()]
    if any(says(text, "total") or says(text, "verification") or says(text, "simultaneous") for text in headings):
        return False
    at = columns.at.keys()
    if paired and columns.powers:
        # Where no row follows, a column that is not understood is the likelier cause.
        return not (columns.unknown_factors or columns.unknown_values)
    if paired:
        return bool(at & {POSITION, SIDE})
    if len(scalings) > len({scaling.mass_g for scaling in scalings}) or columns.unknown_values:
        return False
    is_named = bool(columns.bands or at & {MODE, FREQUENCY})
    return bool(at & {POSITION, SIDE}) and is_named and (any(s.reported is not None for s in scalings) or bool(used))


def _is_proved(columns: Columns, scaling: Scaling, rows: list[Figures]) -> bool:
    rows = [row for row in rows if (item := row.item(scaling.measured)) and item.number and row.item(scaling.final)][
        :50
    ]
    return most(sum(any(row_follows(columns, scaling, way) for way in habits(columns, row)) for row in rows), len(rows))


def _roles(raw: RawTable, columns: Columns) -> dict[int, str]:
    """As the reading workbook shows them."""
    found = {col: IGNORED if role == IGNORED else LABEL for col, role in roles.propose(raw).items()}
    found |= dict.fromkeys((*columns.unknown_values, *columns.unknown_factors), "")
    found |= {col: role for role, col in columns.at.items()}
    found |= dict.fromkeys(columns.bands, TRANSMITTER) | dict.fromkeys(columns.other_factors, roles.OTHER_FACTOR)
    if columns.target:
        found[columns.target[1]] = roles.TOLERANCE
    named: list[tuple[int | None, str]] = []
    for powers in columns.powers:
        named += zip(powers, (roles.POWER, roles.TUNE_UP, roles.TUNE_UP_FACTOR), strict=True)
    for scaling in columns.scalings:
        mass = f" {scaling.mass_g}g" if scaling.mass_g in (1, 10) else ""
        named += [
            (scaling.measured, roles.MEASURED_APD if scaling.is_apd else roles.MEASURED + mass),
            (scaling.reported, roles.REPORTED_APD if scaling.is_apd else roles.REPORTED + mass),
            (scaling.measured_in_use, roles.MEASURED_IN_USE),
            (scaling.reported_in_use, roles.REPORTED_IN_USE),
        ]
    return found | {col: role for col, role in named if col is not None}


def _read_rows(table: ScanTable, rows: list[Figures], file: LabFile) -> None:
    raw, columns = table.raw, table.columns
    at = columns.at
    corner = [raw.heading(at[role]) for role in (POSITION, DISTANCE) if role in at]
    context = Context(raw, file, corner, of_scans=True)
    masses = {scaling.mass_g for scaling in columns.scalings if not scaling.is_apd} & {1, 10}
    mass_g = BOTH_MASSES if len(masses) > 1 else next(iter(masses), None)
    values = [col for scaling in columns.scalings for col in scaling.columns]
    label_columns = [*columns.bands, *(at[role] for role in (*roles.LABELS, FREQUENCY) if role in at)]
    units = {role: raw.unit(at[role]) if role in at else "" for role in (DISTANCE, FREQUENCY)}
    # The heading of a column of bands names none of them.
    above = (item for line in raw.head[:1] for col, item in line.items() if col not in label_columns)
    spanning = [item.text for item in above if says(item.text, "radio")][:1]
    by_line = {id(row.line): row for row in rows}
    for line, labels, part in labelled_rows(raw, label_columns):
        named = {role: labels[col] for role, col in at.items() if col in labels and not labels[col].mark}
        row, source = by_line.get(id(line)), line[min(line)].source
        if row is None or not _is_a_scan(table, row, values):
            continue
        position = " ".join(item.text for item in dict.fromkeys(named[k] for k in (SIDE, POSITION) if k in named))
        said = [named[CONDITION].text, part] if CONDITION in named else [part]
        distance_mm = named[DISTANCE].measure("mm", units[DISTANCE]) if DISTANCE in named else None
        where = context.where(position or _position_in(part), said, distance_mm, mass_g, limit_cells(raw, line))
        bands = [labels[col].text for col in columns.bands if col in labels and not labels[col].mark]
        titles = [part, *spanning, *context.titles, "" if raw.grid.in_document else context.name]
        antenna = _text(named.get(roles.ANTENNA))
        name = names.transmitter(bands, _text(named.get(MODE)), antenna, titles)
        mhz = frequency_mhz(named.get(FREQUENCY), units[FREQUENCY])
        table.scans.append(
            Scan(row, where, name, source, _text(named.get(STATE)), mhz, names.antenna_of(antenna, titles))
        )
    _mark_planned(table, values)


def _text(item: Item | None) -> str:
    return item.text if item else ""


def _position_in(part: str) -> str:
    """With no column of positions, the title of each part of the table names one."""
    return part if is_position(part) or (len(part) < 60 and not says(part, "radio")) else ""


def _is_a_scan(table: ScanTable, row: Figures, values: list[int]) -> bool:
    """Labs list channels that needed no scan, with dashes or blanks; an error or a word is another matter."""
    line = row.line
    cells = [line[col] for col in values if col in line]
    words = {item.text for item in line.values() if not item.is_value}
    if len(words) == 1 and any(says(min(words), word) for word in ("limit_row", "total")):
        return False
    if len(words) == 1 and says(min(words), "highest") and all(_repeats(table.raw, line, col) for col in values):
        return False
    if any(item.number is not None for item in cells):
        if faulty := [item for item in cells if item.is_unreadable]:
            table.unread.append(Unread(faulty[0].source, f'"{faulty[0].text}" is no SAR that can be read. Mend it.'))
        return True
    is_part_of_table = is_data(line) or any(is_position(text) for text in words)
    if is_part_of_table and (texts := [item for item in cells if not item.mark and not is_title(line)]):
        if not says(texts[0].text, "note") and not says(texts[0].text, "no_scan"):
            table.unread.append(Unread(texts[0].source, f'"{texts[0].text}" is no SAR that can be read. Mend it.'))
        return False
    return is_part_of_table


def _repeats(raw: RawTable, line: Line, col: int) -> bool:
    """Whether its cell only repeats the highest of its column."""
    item = line.get(col)
    highest = max((other.seen for other in raw.below(col) if other is not item), default=0.0)
    return not item or item.number is None or rounds_to(highest, Printed.of(item))


def _mark_planned(table: ScanTable, values: list[int]) -> None:
    """In a working log, a row that is still to be measured has no SAR, or the 0 that its formulas make of none."""
    if table.raw.grid.in_document:
        return
    columns = table.columns
    measured = [scaling.measured for scaling in columns.scalings if scaling.measured is not None]
    # What only a scan that was run has.
    traces = [columns.at[role] for role in (DRIFT, roles.PEAK, roles.X) if role in columns.at]
    traces = [col for col in traces if any(item.number or item.text.count(",") > 1 for item in table.raw.below(col))]
    # A position may need no more than its area scan.
    areas = [col for col, role in table.roles.items() if role == LABEL and says(table.raw.heading(col), "area_scan")]
    for scan in table.scans:
        line = scan.figures.line
        cells = [line[col] for col in values if col in line]
        is_empty = all(item.number == 0 and not item.mark for item in cells)
        was_run = any(col in line for col in measured or values) and (not traces or any(col in line for col in traces))
        scan.is_planned = is_empty and not was_run and not any((i := line.get(col)) and i.number for col in areas)

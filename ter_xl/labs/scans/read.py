"""Recognises a table of scans, and reads its rows."""

from collections.abc import Iterator
from itertools import chain

from ter_xl.labs.finding.context import BOTH_MASSES, Context, Where, limit_cells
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
    numeric = raw.numeric_columns()
    raw = in_w_kg(spread_headings(raw, numeric))
    columns = prove_columns(raw)
    if not columns or not columns.scalings:
        return []
    rows = read_figures(raw, columns, _power_columns(columns))
    if not _is_scans(raw, columns, rows, numeric):
        return []
    table = ScanTable(raw, columns, [], roles=_roles(raw, columns))
    if odd := [col for col in columns.of_values if raw.unit(col) == MW_KG]:
        heading = raw.headings(odd[0])[-1]
        reason = f'The numbers under "{heading.text}" are too small for mW/kg. If they are in mW/g, mend the heading.'
        table.unread.append(Unread(heading.source, reason))
        return [table]
    _read_rows(table, rows, file)
    _mark_planned(table)
    settle_habits(table, file)
    table.unread += [*remarked_sars(table), *_unknown_columns(raw, columns)]
    _say_if_not_convertible(table)
    return [table]


def _power_columns(columns: Columns) -> set[int]:
    """The columns of measured powers and of tune-up limits."""
    return set(chain.from_iterable(powers.power_columns for powers in columns.powers))


def _unknown_columns(raw: RawTable, columns: Columns) -> Iterator[Unread]:
    for col in columns.unknown_values:
        if items := [item for item in raw.below(col) if item.number]:
            reason = f'The column "{raw.heading(col)}" holds exposures, but follows from no other. {SHOW}'
            yield Unread((raw.headings(col) or items)[-1].source, reason)


def _say_if_not_convertible(table: ScanTable) -> None:
    kinds = [(scaling.mass_g, scaling.antenna) for scaling in table.columns.sar_scalings]
    has_unnamed = any(mass_g is None and not antenna for mass_g, antenna in kinds)
    if not kinds:
        table.needs_condition = False
        reason = "These scans of power density are checked, but not converted. Type them on Power Density."
        table.unread.append(Unread(table.raw.source, reason, Stops.CONVERT))
    elif len(set(kinds)) < len(kinds) or (len(kinds) > 1 and has_unnamed):
        reason = f"These scans have several columns of SAR whose averaging mass is not named. {SHOW}"
        table.unread.append(Unread(table.raw.source, reason, Stops.CONVERT))


def _is_scans(raw: RawTable, columns: Columns, rows: list[Figures], numeric: list[int]) -> bool:
    """Whether it is a table of scans. The user's choice decides, then the arithmetic, and last the headings."""
    if raw.choice.roles and any(role in roles.SARS for role in _roles(raw, columns).values()):
        return True
    scalings = columns.sar_scalings
    paired = [scaling for scaling in scalings if scaling.measured is not None and scaling.final is not None]
    if any(_is_proved(columns, scaling, rows) for scaling in (paired if scalings else columns.scalings)):
        return True
    if not scalings or _is_headed_as_other(raw, columns, numeric):
        return False
    if not paired:
        return _is_list_of_sar(columns, scalings)
    if columns.powers:
        # Where no row follows, a column that is not understood is the likelier cause.
        return not (columns.unknown_factors or columns.unknown_values)
    return columns.has_position


def _is_headed_as_other(raw: RawTable, columns: Columns, numeric: list[int]) -> bool:
    """Whether a column of numbers is headed as a sum, or as a check of the system."""
    powers = set(chain.from_iterable(columns.powers))
    headings = [raw.heading(col) for col in numeric if col not in powers]
    return any(
        says(heading, "total") or says(heading, "verification") or says(heading, "simultaneous")
        for heading in headings
        if "factor" not in heading.casefold()
    )


def _is_list_of_sar(columns: Columns, scalings: list[Scaling]) -> bool:
    """Whether it gives one SAR for each mass, with the transmitter and the position."""
    if len(scalings) > len({scaling.mass_g for scaling in scalings}) or columns.unknown_values:
        return False
    is_named = bool(columns.bands) or MODE in columns.at or FREQUENCY in columns.at
    can_be_reported = bool(columns.powers) or any(scaling.reported is not None for scaling in scalings)
    return columns.has_position and is_named and can_be_reported


def _is_proved(columns: Columns, scaling: Scaling, rows: list[Figures]) -> bool:
    """Whether in most rows the reported SAR follows from the measured."""
    filled = [row for row in rows if row.number(scaling.measured) and row.item(scaling.final)]
    sample = filled[:50]
    following = sum(any(row_follows(columns, scaling, way) for way in habits(columns, row)) for row in sample)
    return most(following, len(sample))


def _roles(raw: RawTable, columns: Columns) -> dict[int, str]:
    """The role of each column, as the reading workbook shows it."""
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
    labels = _Labels(table.raw, table.columns, file)
    values = table.columns.of_values
    by_line = {id(row.line): row for row in rows}
    for line, said, part in labelled_rows(table.raw, labels.cols):
        row = by_line.get(id(line))
        if row is not None and _is_a_scan(table, row, values):
            table.scans.append(labels.scan(row, said, part))


class _Labels:
    """Reads the transmitter and the place of a row, from its labels and from the words around its table."""

    def __init__(self, raw: RawTable, columns: Columns, file: LabFile) -> None:
        self._raw, self._columns = raw, columns
        at = columns.at
        self.cols = [*columns.bands, *(at[role] for role in (*roles.LABELS, FREQUENCY) if role in at)]
        corner = [raw.heading(at[role]) for role in (POSITION, DISTANCE) if role in at]
        self._context = Context(raw, file, corner, of_scans=True)
        self._units = {role: raw.unit(col) for role, col in at.items()}
        self._mass_g = _mass_g(columns)
        sheet = "" if raw.grid.in_document else self._context.name
        self._titles = [*_radio_above(raw, self.cols), *self._context.titles, sheet]

    def scan(self, row: Figures, said: Line, part: str) -> Scan:
        """The scan of one row. `said` has its labels with those from above, and `part` is the title over it."""
        said = {col: item for col, item in said.items() if not item.mark}
        named = {role: said[col] for role, col in self._columns.at.items() if col in said}
        bands = [said[col].text for col in self._columns.bands if col in said]
        titles, antenna = [part, *self._titles], _text(named.get(roles.ANTENNA))
        return Scan(
            row,
            self._where(row.line, named, part),
            names.transmitter(bands, _text(named.get(MODE)), antenna, titles),
            row.line[min(row.line)].source,
            _text(named.get(STATE)),
            frequency_mhz(named.get(FREQUENCY), self._units.get(FREQUENCY, "")),
            names.antenna_of(antenna, titles),
        )

    def _where(self, line: Line, named: dict[str, Item], part: str) -> Where:
        placing = dict.fromkeys(named[role] for role in (SIDE, POSITION) if role in named)
        position = " ".join(item.text for item in placing) or _position_in(part)
        conditions = [named[CONDITION].text, part] if CONDITION in named else [part]
        distance_mm = named[DISTANCE].measure("mm", self._units[DISTANCE]) if DISTANCE in named else None
        return self._context.where(position, conditions, distance_mm, self._mass_g, limit_cells(self._raw, line))


def _mass_g(columns: Columns) -> int | None:
    masses_g = {scaling.mass_g for scaling in columns.sar_scalings} & {1, 10}
    return BOTH_MASSES if len(masses_g) > 1 else next(iter(masses_g), None)


def _radio_above(raw: RawTable, label_cols: list[int]) -> list[str]:
    """The first heading of the top row that names a radio. The heading of a column of bands names none of them."""
    top = raw.head[0] if raw.head else {}
    return [item.text for col, item in top.items() if col not in label_cols and says(item.text, "radio")][:1]


def _text(item: Item | None) -> str:
    return item.text if item else ""


def _position_in(part: str) -> str:
    """The position that the title of a part names, for a table with no column of positions."""
    return part if is_position(part) or (len(part) < 60 and not says(part, "radio")) else ""


def _is_a_scan(table: ScanTable, row: Figures, values: list[int]) -> bool:
    """Whether a row is a scan. One with dashes or blanks is, but an error or a word for its SAR is named as unread."""
    line = row.line
    cells = [line[col] for col in values if col in line]
    if _sums_up(table.raw, line, values):
        return False
    if row.items(values):
        _name_as_unread(table, [item for item in cells if item.is_unreadable])
        return True
    if not is_data(line) and not any(is_position(item.text) for item in line.values() if not item.is_value):
        return False
    words = [item for item in cells if not item.mark]
    if not words or is_title(line):
        return True
    if not says(words[0].text, "note") and not says(words[0].text, "no_scan"):
        _name_as_unread(table, words)
    return False


def _sums_up(raw: RawTable, line: Line, values: list[int]) -> bool:
    """Whether a row's only label makes it the limit, a total, or a repeat of each column's highest."""
    labels = {item.text for item in line.values() if not item.is_value}
    if len(labels) != 1:
        return False
    label = labels.pop()
    is_highest = says(label, "highest") and all(_repeats(raw, line, col) for col in values)
    return is_highest or says(label, "limit_row") or says(label, "total")


def _name_as_unread(table: ScanTable, cells: list[Item]) -> None:
    if cells:
        table.unread.append(Unread(cells[0].source, f'"{cells[0].text}" is no SAR that can be read. Mend it.'))


def _repeats(raw: RawTable, line: Line, col: int) -> bool:
    """Whether its cell only repeats the highest of its column."""
    item = line.get(col)
    highest = max((other.seen for other in raw.below(col) if other is not item), default=0.0)
    return not item or item.number is None or rounds_to(highest, Printed.of(item))


def _mark_planned(table: ScanTable) -> None:
    """Marks the rows of a working log that are still to be measured. They have no SAR, or a formula's 0."""
    if table.raw.grid.in_document:
        return
    values = table.columns.of_values
    measured = [scaling.measured for scaling in table.columns.scalings if scaling.measured is not None] or values
    traces, areas = _columns_of_traces(table), _columns_of_area_scans(table)
    for scan in table.scans:
        row = scan.figures
        filled = row.line.keys()
        is_empty = all(row.line[col].number == 0 and not row.line[col].mark for col in filled & values)
        has_trace = not traces or filled & traces
        was_run = filled & measured and has_trace
        # A position may need no more than its area scan.
        scan.is_planned = is_empty and not was_run and not any(map(row.number, areas))


def _columns_of_traces(table: ScanTable) -> list[int]:
    """The columns that the lab fills only once a scan was run: its drift and its peak."""
    at = table.columns.at
    columns = [at[role] for role in (DRIFT, roles.PEAK, roles.X) if role in at]
    return [col for col in columns if any(item.number or item.text.count(",") > 1 for item in table.raw.below(col))]


def _columns_of_area_scans(table: ScanTable) -> list[int]:
    return [col for col, role in table.roles.items() if role == LABEL and says(table.raw.heading(col), "area_scan")]

"""Reads the body of a table of sums: where each row is, and which rows are ratios or limits."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from ter_xl.labs.finding.context import Context, conditions_in, limit_cells
from ter_xl.labs.finding.lines import Line, is_limits, is_position
from ter_xl.labs.finding.raw_table import RawTable, labelled_rows
from ter_xl.labs.finding.units import LENGTH_UNITS
from ter_xl.labs.finding.vocabulary import says
from ter_xl.labs.model import CONDITION, DISTANCE, IGNORED, POSITION
from ter_xl.labs.prover.ledger import Stops, Unread
from ter_xl.labs.sums.model import CASE, SumRow
from ter_xl.names import key, plain
from ter_xl.sheets.grid import Source


@dataclass
class Body:
    rows: list[SumRow] = field(default_factory=list)
    limits: Line = field(default_factory=dict)
    # What its rows of values are called, which may name their unit.
    value_labels: list[str] = field(default_factory=list)
    only_ratios: bool = False
    unread: list[Unread] = field(default_factory=list)
    # Of the columns of labels.
    roles: dict[int, str] = field(default_factory=dict)


@dataclass
class _Roles:
    """What the columns of labels hold."""

    # It says whether a row has values or ratios.
    kind: int | None
    position: int | None
    condition: int | None
    distances: list[int]
    cases: list[int]

    def by_column(self) -> dict[int, str]:
        roles = dict.fromkeys(self.cases, CASE) | dict.fromkeys(self.distances, DISTANCE)
        for col, role in ((self.position, POSITION), (self.condition, CONDITION), (self.kind, "")):
            if col is not None:
                roles[col] = role
        return roles


def read_body(raw: RawTable, labels: list[int], columns: list[int], context: Context, mass_g: int | None) -> Body:
    """Reads the rows of a table of sums. `columns` hold the values and totals; `mass_g` is what their headings say."""
    body = Body(limits=next(filter(is_limits, raw.body), {}))
    raw, limits_of = _without_limits(raw, labels, body.limits)
    roles = _roles(raw, labels, columns, context)
    body.roles = roles.by_column()
    kinds = {item.text for item in raw.below(roles.kind)} if roles.kind is not None else set()
    body.value_labels = sorted(text for text in kinds if not says(text, "ratio"))
    body.only_ratios = bool(kinds) and not body.value_labels
    for line, named, part in labelled_rows(raw, set(raw.columns) - set(columns)):
        values, source = {col: line[col] for col in columns if col in line}, line[min(line)].source
        if says(_text(named, roles.kind), "ratio") and not body.only_ratios:
            _add_ratios(body, values, source)
        elif roles.position in line or any(item.is_value for item in values.values()):
            limits = limits_of[id(line)]
            position, part = _position(named, roles, part)
            said = [named[roles.condition].text, part] if roles.condition in named else [part]
            limit_items = [*limits.values(), *limit_cells(raw, line)]
            where = context.where(position, said, _distance_mm(raw, named, roles), mass_g, limit_items)
            body.rows.append(SumRow(where, _case(named, roles, part), source, values, limits, line=line))
        elif values:
            body.unread.append(Unread(source, "This row has no numbers.", Stops.NEITHER))
    body.rows = _tidied(body.rows)
    return body


def _without_limits(raw: RawTable, labels: list[int], first_limits: Line) -> tuple[RawTable, dict[int, Line]]:
    """The table less its rows of limits and of SPLSR cases, and the limits that hold for each row by its id()."""
    lines, limits, limits_of = [], first_limits, {}
    for line in raw.body:
        if is_limits(line):
            limits = line
        elif not any(plain(line[col].text) == "splsr" for col in labels if col in line):
            lines.append(line)
            limits_of[id(line)] = limits
    return replace(raw, body=lines), limits_of


def _text(named: Line, col: int | None) -> str:
    return named[col].text if col in named else ""


def _add_ratios(body: Body, ratios: Line, source: Source) -> None:
    if body.rows and not body.rows[-1].ratios:
        body.rows[-1].ratios = ratios
    else:
        body.unread.append(Unread(source, "This row of ratios has no row of values above it."))


def _position(named: Line, roles: _Roles, part: str) -> tuple[str, str]:
    """A row's position, and the title of its part of the table. If the title gives the position, it says no more."""
    position = _text(named, roles.position)
    return (part, "") if not position and is_position(part) else (position, part)


def _distance_mm(raw: RawTable, named: Line, roles: _Roles) -> float | None:
    return next((named[col].measure("mm", raw.unit(col)) for col in roles.distances if col in named), None)


def _case(named: Line, roles: _Roles, part: str) -> str:
    labels = [item.text for item in dict.fromkeys(named[col] for col in roles.cases if col in named) if not item.mark]
    return " ".join(labels if conditions_in(part) else [part, *labels]).strip()


def _tidied(rows: list[SumRow]) -> list[SumRow]:
    rows = [row for row in rows if not _is_summary(row, rows)]
    # A label that every row has, such as "All", tells no cases apart.
    if len(rows) > 1 and len({row.case for row in rows}) == 1:
        for row in rows:
            row.case = ""
    return rows


def _roles(raw: RawTable, labels: list[int], columns: list[int], context: Context) -> _Roles:
    chosen = raw.choice.roles
    others = [col for col in raw.columns if col not in columns]
    free = [col for col in others if col not in chosen and (col in labels or not says(raw.heading(col), "aside"))]
    kind = _best_column(raw, free, labels, lambda text: says(text, "ratio"), share=0.2)
    position = _chosen(raw, POSITION, _best_column(raw, free, labels, is_position, share=0.3))
    if position is None:
        position = _headed_position(raw, [col for col in labels if col != kind])
    free = [col for col in free if col != position]
    condition = _chosen(raw, CONDITION, _best_column(raw, free, labels, context.names_condition, share=0.5))
    before_last_value = [col for col in others if col < max(columns) and col not in (position, condition)]
    roles = _Roles(kind, position, condition, [col for col in before_last_value if _is_distance(raw, col)], [])
    roles.cases = _case_columns(raw, labels, roles, context)
    return roles


def _chosen(raw: RawTable, role: str, otherwise: int | None) -> int | None:
    return next((col for col, chosen in raw.choice.roles.items() if chosen == role), otherwise)


def _best_column(
    raw: RawTable, cols: list[int], labels: list[int], fits: Callable[[str], bool], share: float
) -> int | None:
    """The column in which the most texts fit, if this share of them do. One before the values comes first."""
    scores = {}
    for col in cols:
        texts = [item.text for item in raw.below(col)]
        fitting = sum(map(fits, texts))
        if texts and fitting >= share * len(texts):
            scores[col] = fitting
    return max(scores, key=lambda col: (col in labels, scores[col], col), default=None)


def _headed_position(raw: RawTable, cols: list[int]) -> int | None:
    return next((col for col in cols if says(raw.heading(col), "position") and raw.below(col)), None)


def _is_distance(raw: RawTable, col: int) -> bool:
    if col in raw.choice.roles:
        return raw.choice.roles[col] == DISTANCE
    return says(raw.heading(col), "distance") or raw.unit(col) in LENGTH_UNITS


def _case_columns(raw: RawTable, labels: list[int], roles: _Roles, context: Context) -> list[int]:
    """The columns of labels that have no other role."""
    taken = {roles.kind, roles.position, *roles.distances}
    taken |= {col for col, role in raw.choice.roles.items() if role == IGNORED}
    # A column in which only some labels name a condition still tells the others apart.
    if roles.condition is not None and all(context.names_condition(item.text) for item in raw.below(roles.condition)):
        taken.add(roles.condition)
    return [col for col in labels if col not in taken and key(raw.heading(col)) not in ("no", "#")]


def _is_summary(row: SumRow, rows: list[SumRow]) -> bool:
    """Whether it is a row such as "Maximum", which only repeats numbers of the other rows."""
    if len(rows) < 2 or not says(f"{row.case} {row.where.position}", "highest"):
        return False
    return all(
        any(other is not row and col in other.values and other.values[col].number == item.number for other in rows)
        for col, item in row.values.items()
        if item.number is not None
    )

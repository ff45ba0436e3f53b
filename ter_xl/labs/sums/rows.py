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

    kind: int | None
    position: int | None
    condition: int | None
    distances: list[int]
    cases: list[int]


def read_body(raw: RawTable, labels: list[int], columns: list[int], context: Context, mass_g: int | None) -> Body:
    """`columns` hold the values and totals; `mass_g` is what their headings say."""
    body = Body(limits=next(filter(is_limits, raw.body), {}))
    lines, limits, under = [], body.limits, {}
    for line in raw.body:
        if is_limits(line):
            limits = line
        elif not any(plain(line[col].text) == "splsr" for col in labels if col in line):
            lines.append(line)
            under[id(line)] = limits
    raw = replace(raw, body=lines)
    roles = _roles(raw, labels, columns, context)
    body.roles = dict.fromkeys(roles.cases, CASE) | dict.fromkeys(roles.distances, DISTANCE)
    body.roles |= {
        col: role for col, role in ((roles.position, POSITION), (roles.condition, CONDITION)) if col is not None
    }
    body.roles |= {} if roles.kind is None else {roles.kind: ""}
    kinds = {item.text for item in raw.below(roles.kind)} if roles.kind is not None else set()
    body.value_labels = sorted(text for text in kinds if not says(text, "ratio"))
    body.only_ratios = bool(kinds) and not body.value_labels
    for line, named, part in labelled_rows(raw, set(raw.columns) - set(columns)):
        values, source = {col: line[col] for col in columns if col in line}, line[min(line)].source
        if roles.kind in named and says(named[roles.kind].text, "ratio") and not body.only_ratios:
            if body.rows and not body.rows[-1].ratios:
                body.rows[-1].ratios = values
            else:
                body.unread.append(Unread(source, "This row of ratios has no row of values above it."))
            continue
        if not any(item.is_value for item in values.values()) and roles.position not in line:
            body.unread += [Unread(source, "This row has no numbers.", Stops.NEITHER)] if values else []
            continue
        position = named[roles.position].text if roles.position in named else ""
        if not position and is_position(part):
            position, part = part, ""
        said = [named[roles.condition].text, part] if roles.condition in named else [part]
        distances = (named[c].measure("mm", raw.unit(c)) for c in roles.distances if c in named)
        distance_mm = next(distances, None)
        where = context.where(position, said, distance_mm, mass_g, [*under[id(line)].values(), *limit_cells(raw, line)])
        case = [item.text for item in dict.fromkeys(named[col] for col in roles.cases if col in named) if not item.mark]
        label = " ".join(case if conditions_in(part) else [part, *case]).strip()
        body.rows.append(SumRow(where, label, source, values, under[id(line)], line=line))
    body.rows = [row for row in body.rows if not _is_summary(row, body.rows)]
    # A label that every row has, such as "All", tells no cases apart.
    if len(body.rows) > 1 and len({row.case for row in body.rows}) == 1:
        for row in body.rows:
            row.case = ""
    return body


def _roles(raw: RawTable, labels: list[int], columns: list[int], context: Context) -> _Roles:
    chosen = raw.choice.roles

    def choice(role: str, otherwise: int | None) -> int | None:
        return next((col for col in chosen if chosen[col] == role), otherwise)

    def column(fits: Callable[[str], bool], share: float, taken: int | None = None) -> int | None:
        """The column in which the most texts fit, if this share of them do."""
        scores = {}
        for col in set(raw.columns) - set(columns):
            texts = [item.text for item in raw.below(col)]
            if (
                col != taken
                and col not in chosen
                and texts
                and (col in labels or not says(raw.heading(col), "aside"))
                and (fitting := sum(map(fits, texts))) >= share * len(texts)
            ):
                scores[col] = fitting
        return max(scores, key=lambda col: (col in labels, scores[col], col), default=None)

    kind, position = column(lambda text: says(text, "ratio"), 0.2), choice(POSITION, column(is_position, 0.3))
    if position is None:
        headed = (col for col in labels if col != kind and says(raw.heading(col), "position") and raw.below(col))
        position = next(headed, None)
    condition = choice(CONDITION, column(context.names_condition, 0.5, taken=position))
    distances = [
        col
        for col in raw.columns
        if col not in columns
        and (
            chosen[col] == DISTANCE
            if col in chosen
            else says(raw.heading(col), "distance") or raw.unit(col) in LENGTH_UNITS
        )
        and col < max(columns)
        and col not in (position, condition)
    ]
    # A column in which only some labels name a condition still tells the others apart.
    whole = condition is not None and all(context.names_condition(item.text) for item in raw.below(condition))
    taken = kind, position, condition if whole else None, *distances, *(col for col in chosen if chosen[col] == IGNORED)
    cases = [col for col in labels if col not in taken and key(raw.heading(col)) not in ("no", "#")]
    return _Roles(kind, position, condition, distances, cases)


def _is_summary(row: SumRow, rows: list[SumRow]) -> bool:
    """A row such as "Maximum", which only repeats numbers of the other rows."""
    if len(rows) < 2 or not says(f"{row.case} {row.where.position}", "highest"):
        return False
    return all(
        any(other is not row and col in other.values and other.values[col].number == item.number for other in rows)
        for col, item in row.values.items()
        if item.number is not None
    )

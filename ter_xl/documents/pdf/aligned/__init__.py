"""Tables with no upright rules, found by how their numbers line up."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain, pairwise

from ter_xl.documents.columns import is_decimal, is_evenly_spaced, is_number
from ter_xl.documents.pdf.aligned.body import body_cells
from ter_xl.documents.pdf.aligned.headings import add_empty_columns, heading_cells, heading_count
from ter_xl.documents.pdf.aligned.layout import OVERLAP_PITCH_EM, ROW_PITCH_EM, WRAP_PITCH_EM, Columns, Row, is_wording
from ter_xl.documents.pdf.lines import Line
from ter_xl.documents.pdf.model import Rect, Rule, Table, Text

_MOST_LINES_BETWEEN = 5
_CAPTION = re.compile(r"(table|tab\.|figure|notes?|remarks?)\b", re.IGNORECASE)


def aligned_tables(
    lines: Sequence[Line], level: Sequence[Rule], upright: Sequence[Rule], turn: int
) -> Iterator[Table | Text]:
    """Gives each line in order, as part of a table or as text."""
    rows = [Row.of(line, upright) for line in lines]
    done = 0
    for first, last in _bodies(rows):
        results = [row for row in rows[first:last] if row.has_results]
        columns = Columns.of(results, level)
        start, end = _with_wrapped_lines(rows, done, first, last, columns)
        columns.add_rows(row for row in rows[start:end] if len(row.parts) > 1 and columns.fit(row))
        top = start - heading_count(_since_caption(rows[done:start]), rows[start], columns)
        if _is_table(rows[top:start], results, columns):
            yield from (_text(row, turn) for row in rows[done:top])
            yield from _table_or_text(rows[top:start], rows[start:end], columns, turn)
            done = end
    yield from (_text(row, turn) for row in rows[done:])


def _with_wrapped_lines(rows: list[Row], done: int, start: int, end: int, columns: Columns) -> tuple[int, int]:
    """Widens a body by the lines of its first and last rows that have no results. Those before `done` are taken."""
    first = rows[start]
    while start > done and _begins_row(rows[start - 1], first, columns):
        start -= 1
    while end < len(rows) and not rows[end].has_results and _ends_body(rows[end - 1], rows[end], columns):
        end += 1
    return start, end


def _since_caption(rows: list[Row]) -> list[Row]:
    after_captions = [index + 1 for index, row in enumerate(rows) if _CAPTION.match(row.texts[0])]
    return rows[max(after_captions, default=0) :]


def _table_or_text(head: list[Row], body: list[Row], columns: Columns, turn: int) -> list[Table | Text]:
    """The table, unless two texts of a row fall into one column. Its lines then stay text, marked as unread."""
    results = [row for row in body if row.has_results]
    if all(len(set(map(columns.under, row.parts))) == len(row.parts) for row in results):
        return [_table(head, body, columns, turn)]
    is_table = sum(sum(map(is_decimal, row.texts)) > 1 for row in results) > 1
    return [_text(row, turn, in_columns=is_table) for row in (*head, *body)]


def _text(row: Row, turn: int, in_columns: bool = False) -> Text:
    return Text(Rect.of_words(row.words), " ".join(row.texts), turn, in_columns=in_columns)


def _bodies(rows: list[Row]) -> list[tuple[int, int]]:
    """Stretches of rows with results, with the few other lines between them."""
    bodies: list[tuple[int, int]] = []
    for index, row in enumerate(rows):
        if not row.has_results:
            continue
        if bodies and _is_one_body(rows[bodies[-1][1] - 1 : index + 1]):
            bodies[-1] = bodies[-1][0], index + 1
        else:
            bodies.append((index, index + 1))
    return bodies


def _is_one_body(rows: list[Row]) -> bool:
    """Whether two rows of results, and the lines between them, are of one table."""
    between, last = rows[1:-1], rows[-1]
    if len(between) > _MOST_LINES_BETWEEN or not all(b.follows(a, ROW_PITCH_EM) for a, b in pairwise(rows)):
        return False
    columns = Columns.of([last])
    return not any(_CAPTION.match(row.texts[0]) or columns.are_headed_by(row, last) for row in between)


def _begins_row(row: Row, first: Row, columns: Columns) -> bool:
    """Whether a line is wrapped text of the first row, which may begin above that row's numbers."""
    if first.follows(row, OVERLAP_PITCH_EM):
        return True
    over_numbers = {columns.under(part) for part, text in zip(first.parts, first.texts, strict=True) if is_number(text)}
    is_label = columns.fit(row) and not over_numbers & set(map(columns.under, row.parts))
    return is_label and columns.have_rule_above(row) and not columns.cuts(row.baseline, first.baseline)


def _ends_body(upper: Row, row: Row, columns: Columns) -> bool:
    """Whether a line still belongs to the body: a last row with few numbers or none, or a wrapped label."""
    if _CAPTION.match(row.texts[0]) or not row.follows(upper, ROW_PITCH_EM):
        return False
    if len(row.parts) == 1:
        is_wrapped = row.follows(upper, WRAP_PITCH_EM) and not columns.cuts(upper.baseline, row.baseline)
        return is_wrapped and columns.fit(row)
    if is_decimal(row.texts[-1]) or row.follows(upper, OVERLAP_PITCH_EM):
        return True
    return columns.fit(row) and not any(map(is_wording, row.texts[1:]))


def _is_table(head: list[Row], results: list[Row], columns: Columns) -> bool:
    """Whether the rows are a table. One column of numbers needs headings; a lone row may end a long table."""
    if max(sum(map(is_number, row.texts)) for row in results) < 2:
        return any(columns.are_headed_by(row, results[0]) for row in head) and len(results) > 1
    texts = list(chain.from_iterable(row.texts for row in results))
    is_axis = len(results) == 1 and all(map(is_number, texts)) and is_evenly_spaced(texts)
    return not is_axis and (bool(head) or sum(map(is_decimal, texts)) > 1)


def _table(head: list[Row], body: list[Row], columns: Columns, turn: int) -> Table:
    add_empty_columns(head, columns)
    cells = heading_cells(head, columns)
    cells += body_cells(body, columns, max((cell.area.bottom + 1 for cell in cells), default=0))
    return Table(Rect.around(cell.rect for cell in cells), cells, turn)

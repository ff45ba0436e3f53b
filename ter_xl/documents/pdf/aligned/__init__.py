"""Tables with no upright rules, found by how their numbers line up."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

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
    """Each line in order: as part of a table, or as text."""
    rows = [Row.of(line, upright) for line in lines]
    done = 0
    for start, end in _bodies(rows):
        results = [row for row in rows[start:end] if row.has_results]
        columns = Columns.of(results, level)
        while start > done and _begins_row(rows[start - 1], results[0], columns):
            start -= 1
        while end < len(rows) and not rows[end].has_results and _ends_body(rows[end - 1], rows[end], columns):
            end += 1
        columns.add(part for row in rows[start:end] if len(row.parts) > 1 and columns.fit(row) for part in row.parts)
        captions = [index + 1 for index in range(done, start) if _CAPTION.match(rows[index].texts[0])]
        top = start - heading_count(rows[max([done, *captions]) : start], rows[start], columns)
        if not _is_table(rows[top:start], results, columns):
            continue
        yield from (_text(row, turn) for row in rows[done:top])
        if all(len(set(map(columns.under, row.parts))) == len(row.parts) for row in results):
            yield _table(rows[top:start], rows[start:end], columns, turn)
        else:
            is_table = sum(sum(map(is_decimal, row.texts)) > 1 for row in results) > 1
            yield from (_text(row, turn, in_columns=is_table) for row in rows[top:end])
        done = end
    yield from (_text(row, turn) for row in rows[done:])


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
    """The first row of results may have wrapped text that begins above its numbers."""
    if first.follows(row, OVERLAP_PITCH_EM):
        return True
    over_numbers = {columns.under(part) for part, text in zip(first.parts, first.texts, strict=True) if is_number(text)}
    is_label = columns.fit(row) and not over_numbers & set(map(columns.under, row.parts))
    return is_label and columns.have_rule_above(row) and not columns.cuts(row.baseline, first.baseline)


def _ends_body(upper: Row, row: Row, columns: Columns) -> bool:
    """A last row may have few numbers or none, and a last label may be wrapped."""
    if _CAPTION.match(row.texts[0]) or not row.follows(upper, ROW_PITCH_EM):
        return False
    if len(row.parts) == 1:
        is_wrapped = row.follows(upper, WRAP_PITCH_EM) and not columns.cuts(upper.baseline, row.baseline)
        return is_wrapped and columns.fit(row)
    if is_decimal(row.texts[-1]) or row.follows(upper, OVERLAP_PITCH_EM):
        return True
    return columns.fit(row) and not any(map(is_wording, row.texts[1:]))


def _is_table(head: list[Row], results: list[Row], columns: Columns) -> bool:
    """With one column of numbers it takes headings, to tell a table from a list. A lone row may end a long table."""
    if max(sum(map(is_number, row.texts)) for row in results) < 2:
        return any(columns.are_headed_by(row, results[0]) for row in head) and len(results) > 1
    texts = [text for row in results for text in row.texts]
    is_axis = len(results) == 1 and all(map(is_number, texts)) and is_evenly_spaced(texts)
    return not is_axis and (bool(head) or sum(map(is_decimal, texts)) > 1)


def _table(head: list[Row], body: list[Row], columns: Columns, turn: int) -> Table:
    add_empty_columns(head, columns)
    cells = heading_cells(head, columns)
    cells += body_cells(body, columns, max((cell.area.bottom + 1 for cell in cells), default=0))
    return Table(Rect.around(cell.rect for cell in cells), cells, turn)

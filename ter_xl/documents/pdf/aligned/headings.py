"""The headings of a table that has no upright rules."""

from itertools import chain

from ter_xl.documents.columns import is_decimal, is_number
from ter_xl.documents.pdf.aligned.layout import OVERLAP_PITCH_EM, ROW_PITCH_EM, WRAP_PITCH_EM, Columns, Row, cell_of
from ter_xl.documents.pdf.lines import Line, phrases, text_of
from ter_xl.documents.pdf.model import Table, TableCell, Word
from ter_xl.sheets.grid import Area

# Within a heading, a gap of more than a space may already part two columns.
_GAP_EM = 0.42
_MOST_LINES = 10
# Titles of a part of the table, between the headings and the first row.
_MOST_TITLES = 2


def heading_count(above: list[Row], first: Row, columns: Columns) -> int:
    """How many of the lines above the first row of a table belong to it."""
    taken: list[Row] = []
    count = 0
    for row in reversed(above[-_MOST_LINES:]):
        below = taken[-1] if taken else first
        parts = _parts(row, columns)
        left, right = columns.under(parts[0])
        is_prose = left == 0 and right > 0
        if not below.follows(row, ROW_PITCH_EM) or (count and (is_prose or _is_above_table(row, below, columns))):
            break
        taken.append(row)
        if (len(parts) > 1 and not is_prose) or (count and _is_lone_heading(row, below, columns)):
            count = len(taken)
        elif count or len(taken) > _MOST_TITLES:
            break
    return count


def _is_lone_heading(row: Row, below: Row, columns: Columns) -> bool:
    """Whether a line with one text is a heading, or the first line of one, and not the caption."""
    left, right = columns.under(row.words)
    if left == 0:
        return below.follows(row, OVERLAP_PITCH_EM)
    return (left == right and below.follows(row, WRAP_PITCH_EM)) or columns.have_rule_above(row)


def _is_above_table(row: Row, below: Row, columns: Columns) -> bool:
    """Whether the rule under this line is the table's top. It is not if there is another close above the line."""
    return bool(columns.cuts(row.baseline, below.baseline, 0)) and not columns.have_rule_above(row)


def _parts(row: Row, columns: Columns) -> list[Line]:
    parts: list[Line] = []
    for part in chain.from_iterable(phrases(whole, _GAP_EM) for whole in row.parts):
        is_close = parts and part[0].left - parts[-1][-1].right < row.size
        if is_close and columns.under(part)[0] <= columns.under(parts[-1])[1]:
            parts[-1] = parts[-1] + part
        else:
            parts.append(part)
    return parts


def add_empty_columns(head: list[Row], columns: Columns) -> None:
    """Adds a column for each heading with nothing below it, if the nearest column has a heading of its own."""
    for row in reversed(head):
        parts = _parts(row, columns)
        for part in parts:
            rivals = sum(columns.under(other) == columns.under(part) for other in parts)
            if rivals > 1 and not columns.touched(part):
                columns.add([part])


def heading_cells(head: list[Row], columns: Columns) -> list[TableCell]:
    """The cells of the headings. Lines over the same columns, with no rule between them, are one heading."""
    stacks: list[tuple[Area, list[Word]]] = []
    for index, row in enumerate(head):
        for part in _parts(row, columns):
            left, right = _underlined(part, row, columns) or _spanned(part, head[index + 1 :], columns)
            above = [(area, words) for area, words in stacks if area.left <= right and left <= area.right]
            if above and _goes_on(*above[-1], Area(0, left, 0, right), row, columns):
                above[-1][1].extend(part)
            else:
                number = max((area.bottom + 1 for area, _ in above), default=0)
                stacks.append((Area(number, left, number, right), list(part)))
    return _reaching_down(stacks)


def _reaching_down(stacks: list[tuple[Area, list[Word]]]) -> list[TableCell]:
    """Makes a cell of each heading, which reaches down to the next heading below it, or to the body."""
    end = max((area.bottom + 1 for area, _ in stacks), default=0)
    cells = []
    for area, words in stacks:
        in_line = [other for other, _ in stacks if other.left <= area.right and area.left <= other.right]
        next_top = min((other.top for other in in_line if other.top > area.top), default=end)
        cells.append(cell_of(area._replace(bottom=next_top - 1), words))
    return cells


def _goes_on(upper: Area, words: list[Word], lower: Area, row: Row, columns: Columns) -> bool:
    """Whether a line goes on with the heading above it. A row of column numbers stays a row of its own."""
    same_columns = (upper.left, upper.right) == (lower.left, lower.right)
    is_ruled_off = columns.cuts(words[-1].baseline, row.baseline, lower.left)
    return same_columns and not is_ruled_off and not is_number(text_of(words))


def _underlined(part: Line, row: Row, columns: Columns) -> tuple[int, int] | None:
    """The columns that a heading spans, where a short rule under it shows them."""
    for at, start, end in columns.rules:
        if 0 < at - row.baseline < 1.5 * row.size and start - 1 <= part[0].left and part[-1].right <= end + 1:
            under = [col for col, span in enumerate(columns.spans) if start < sum(span) / 2 < end]
            is_alone = all(word in part for word in row.words if start < word.left < end)
            if is_alone and 1 < len(under) < len(columns.spans):
                return under[0], under[-1]
    return None


def _spanned(part: Line, lower: list[Row], columns: Columns) -> tuple[int, int]:
    """The columns that a heading spans. One that is centred between two, with headings below it, spans both."""
    middle = (part[0].left + part[-1].right) / 2
    left, right = columns.under(part)
    if left < right or not lower:
        return left, right
    centres = [sum(span) / 2 for span in columns.spans]
    other = left + 1 if middle > centres[left] else left - 1
    if 0 < other < len(centres) and abs(middle - centres[left]) > 0.4 * abs(centres[other] - centres[left]):
        return min(left, other), max(left, other)
    return left, right


def take_headings(table: Table, above: list[Line]) -> int:
    """Gives a ruled table that begins with results the headings that stand outside its rules. Counts their lines."""
    first = [cell for cell in table.rows[0] if cell.area.left == cell.area.right]
    numeric = {cell.area.left for cell in first if is_decimal(cell.text)}
    if len(numeric) < 2 or not above or len(first) < len(table.rows[0]):
        return 0
    columns = Columns([(cell.rect.left + 1, cell.rect.right - 1) for cell in first], ())
    rows = [Row.of(line, ()) for line in above[-_MOST_LINES:]]
    last = rows[-1]
    is_close = table.rect.top - last.baseline < WRAP_PITCH_EM * last.size
    headed = {columns.under(part)[0] for part in _parts(last, columns)}
    if not is_close or not columns.fit(last) or not numeric <= headed or len(headed) < len(first) - 1:
        return 0
    count = max(heading_count(rows, last, columns), 1)
    head = heading_cells(rows[-count:], columns)
    height = max(cell.area.bottom for cell in head) + 1
    for cell in table.cells:
        cell.area = cell.area._replace(top=cell.area.top + height, bottom=cell.area.bottom + height)
    table.cells = head + table.cells
    del table.rows
    return count

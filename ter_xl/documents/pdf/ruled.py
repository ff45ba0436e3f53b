"""Tables whose cells are drawn."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from statistics import median

from ter_xl.documents.columns import is_decimal
from ter_xl.documents.pdf.lattice import Lattice
from ter_xl.documents.pdf.lines import line_text, lines_of, phrases, text_of
from ter_xl.documents.pdf.model import TURNS, Rect, Table, TableCell, Word, words_of
from ter_xl.documents.pdf.unruled_parts import divided, renumber

# A cell as wide as its table and this share of the page high is the page's frame.
_FRAME_HEIGHT = 0.3
# At the top or the foot of a table, one higher than this is already no title.
_HIGHEST_TITLE_PT = 60
# Text this many times the size of the table's own is a watermark.
_WATERMARK_SIZE = 2.5


def ruled_tables(found: Sequence[Lattice], words: list[Word], turn: int, page: Rect) -> tuple[list[Table], list[Word]]:
    """The tables that read upright at this turn of the page, and the words that are in none."""
    tables: list[Table] = []
    for lattice in found:
        if len(lattice.xs) < 3:
            continue
        cells, words = _filled(lattice, words, turn)
        for band, is_frame in _bands(lattice, cells, tables, page):
            inside = words_of(band)
            if is_frame or not inside or _direction(inside) != turn or not (table := _table(band, inside, turn)):
                words += inside
            else:
                tables.append(table)
    return tables, words


def _filled(lattice: Lattice, words: list[Word], turn: int) -> tuple[list[TableCell], list[Word]]:
    """The lattice's cells with their words, and the words that lie outside it."""
    areas, owner = lattice.cells()
    cells = [TableCell(area, lattice.rect(area), []) for area in areas]
    xs, ys, rotation = lattice.xs, lattice.ys, TURNS[turn]
    outside = []
    for word in words:
        centre = word.centre * rotation
        if ys[0] <= centre.imag < ys[-1] and xs[0] <= centre.real < xs[-1]:
            cells[owner[bisect_right(ys, centre.imag) - 1][bisect_right(xs, centre.real) - 1]].words.append(word)
        else:
            outside.append(word)
    return cells, outside


def _bands(
    lattice: Lattice, cells: list[TableCell], inner: Sequence[Table], page: Rect
) -> Iterator[tuple[list[TableCell], bool]]:
    """The cells, parted where a frame around the page or around other tables touches them."""

    def is_frame(cell: TableCell) -> bool:
        top, left, bottom, right = cell.area
        if left == right:
            return False
        at_edge = top == 0 or bottom == len(lattice.ys) - 2
        is_high = cell.rect.height > _HIGHEST_TITLE_PT
        if left > 0 or right < len(lattice.xs) - 2:
            # The room between a table and its frame has no wall where it goes on beside the table.
            return cell is cells[-1] and is_high and not lattice.is_closed(cell.area)
        holds_table = any(cell.rect.holds(table.rect.centre) for table in inner)
        return holds_table or (at_edge and is_high) or cell.rect.height > _FRAME_HEIGHT * page.height

    def is_margin(cell: TableCell) -> bool:
        return cell.rect.height > _HIGHEST_TITLE_PT and not lattice.is_closed(cell.area)

    for frame, band in groupby(
        [cell for cell in cells if cell.words or not is_margin(cell) or is_frame(cell)], is_frame
    ):
        yield list(band), frame


def _direction(words: list[Word]) -> int:
    """The turn at which a table reads upright. Headings may stand on end, but numbers do not."""
    turns = {word.turn for word in words}
    if len(turns) == 1:
        return turns.pop()
    numbers = [word for word in words if is_decimal(word.text)]
    return Counter(word.turn for word in numbers or words).most_common(1)[0][0]


def _table(cells: list[TableCell], words: list[Word], turn: int) -> Table | None:
    largest = _WATERMARK_SIZE * median([word.size for word in words])
    has_watermark = max([word.size for word in words]) > largest
    for cell in cells:
        if has_watermark:
            cell.words = [word for word in cell.words if word.size <= largest]
        cell.text = text_of(cell.words)
    filled = [cell for cell in cells if cell.text]
    # Two boxes joined by a line are a diagram.
    fewest = 2 if any(map(str.isdigit, "".join([cell.text for cell in filled[:2]]))) else 3
    if len(filled) < fewest or _has_unruled_columns(filled) or _has_unruled_rows(filled):
        return None
    parts = divided(cells, turn)
    if len(parts) > len(cells) or cells[0].area[:2] != (0, 0):
        renumber(parts)
    return Table(Rect.around([cell.rect for cell in cells]), parts, turn)


def _has_unruled_rows(cells: list[TableCell]) -> bool:
    """Whether most numbers stand one below another within a cell, so that the rules do not tell the rows."""
    counts = [sum(map(is_decimal, cell.text.split("\n"))) for cell in cells if cell.text.count("\n") > 1]
    stacked = [count for count in counts if count > 2]
    return len(stacked) > 1 and sum(stacked) > 2 * sum(is_decimal(cell.text) for cell in cells)


def _has_unruled_columns(cells: list[TableCell]) -> bool:
    """Whether numbers stand side by side within the cells of a column, so that the rules do not tell the columns."""
    crowded: Counter[int] = Counter()
    for cell in cells:
        if " " in cell.text and cell.area.left == cell.area.right:
            crowded[cell.area.left] += sum(map(_has_several_numbers, lines_of(cell.words)))
    rows = len({cell.area.top for cell in cells})
    return any(count and count >= (rows - 1) / 2 for count in crowded.values())


def _has_several_numbers(line: list[Word]) -> bool:
    parts = phrases(line)
    return len(parts) > 1 and sum(is_decimal(line_text(part)) for part in parts) > 1

"""The rows of a table that has no upright rules."""

from collections.abc import Iterable
from itertools import chain, groupby

from ter_xl.documents.columns import is_decimal, is_number
from ter_xl.documents.pdf.aligned.layout import OVERLAP_PITCH_EM, WRAP_PITCH_EM, Columns, Row, cell_of
from ter_xl.documents.pdf.model import TableCell, Word, words_of
from ter_xl.sheets.grid import Area


def body_cells(body: list[Row], columns: Columns, first: int) -> list[TableCell]:
    """The cells of a table's body. `first` is the number of its first row."""
    rows = _rows(body, columns)
    cells = []
    for number, lines in enumerate(rows.values(), first):
        spans: dict[tuple[int, int], list[Word]] = {}
        for part in chain.from_iterable(row.parts for row in lines):
            left, right = columns.under(part)
            shared = next((span for span in spans if span[0] <= right and left <= span[1]), (left, right))
            spans.setdefault(shared, []).extend(part)
        cells += [cell_of(Area(number, left, number, right), words) for (left, right), words in spans.items()]
    baselines = dict(enumerate(rows, first))
    for col in range(len(columns.spans)):
        cells = _with_merges(cells, col, baselines, columns)
    return cells


def _rows(body: list[Row], columns: Columns) -> dict[float, list[Row]]:
    """The lines of each row, by its baseline."""
    rows: dict[float, list[Row]] = {}
    is_centred = not body[0].has_results and columns.fit(body[0])
    is_ruled = bool(columns.cuts(body[0].baseline, body[-1].baseline))
    for index, row in enumerate(body):
        owner = row
        if not row.has_results and columns.fit(row) and not any(map(is_decimal, row.texts[1:])):
            owner = _owner(body, index, columns, is_centred, is_ruled) or row
        rows.setdefault(owner.baseline, []).append(row)
    return dict(sorted(rows.items()))


def _owner(body: list[Row], index: int, columns: Columns, is_centred: bool, is_ruled: bool) -> Row | None:
    """The results that a line of wrapped text belongs to. The title of a part of the table belongs to none."""
    row = body[index]
    upper, lower = _first_with_results(reversed(body[:index])), _first_with_results(body[index:])
    neighbours = [other for other in (upper, lower) if other]
    nearest = min(neighbours, key=lambda other: abs(other.baseline - row.baseline + 0.1))
    if abs(nearest.baseline - row.baseline) < OVERLAP_PITCH_EM * row.size:
        return nearest
    within = [other for other in neighbours if not columns.cuts(other.baseline, row.baseline)]
    if is_ruled and len(within) == 1 and _is_ruled_off(body, within[0], columns):
        return within[0]
    owner = nearest if is_centred else upper
    if owner is None or owner not in within:
        return None
    neighbour = body[index - 1] if owner is upper else body[index + 1]
    pitch = abs(row.baseline - neighbour.baseline)
    if pitch > WRAP_PITCH_EM * row.size:
        return None
    # Wrapped text is set closer to its row than a title would be.
    is_set_closer = owner is upper and lower is not None and lower.baseline - owner.baseline > 2.15 * pitch
    return owner if is_set_closer or not _may_be_title(row, columns) else None


def _first_with_results(rows: Iterable[Row]) -> Row | None:
    return next((row for row in rows if row.has_results), None)


def _may_be_title(row: Row, columns: Columns) -> bool:
    """Whether a line stands alone in the first column, and begins with a capital."""
    return len(row.parts) == 1 and columns.under(row.words)[0] == 0 and row.texts[0][:1].isupper()


def _is_ruled_off(body: list[Row], results: Row, columns: Columns) -> bool:
    others = (row for row in body if row.has_results and row is not results)
    return all(columns.cuts(row.baseline, results.baseline) for row in others)


def _with_merges(cells: list[TableCell], col: int, baselines: dict[int, float], columns: Columns) -> list[TableCell]:
    """Merges each label of a column over the rows in whose middle it stands, so that it counts for them all."""
    own = {cell.area.top: cell for cell in cells if cell.area.left == col == cell.area.right}
    crossed = {cell.area.top for cell in cells if cell.area.left <= col <= cell.area.right} - set(own)
    if len(own) + len(crossed) == len(baselines):
        return cells
    top = min(baselines.values())
    for (_, is_title), group in groupby(baselines, lambda n: (len(columns.cuts(top, baselines[n], col)), n in crossed)):
        band = list(group)
        inside = [own[number] for number in band if number in own]
        if is_title or not inside or len(band) < 2:
            continue
        # Rules that stop short of this column show the merge.
        if columns.cuts(baselines[band[0]], baselines[band[-1]]) and len(inside) < len(band):
            merged = [cell_of(Area(band[0], col, band[-1], col), words_of(inside))]
        else:
            merged = _centred(inside, band, baselines)
        cells = [cell for cell in cells if not any(cell is old for old in inside)] + merged
    return cells


def _centred(labels: list[TableCell], band: list[int], baselines: dict[int, float]) -> list[TableCell]:
    """The labels as merged cells, if each is then in the middle of its rows and no row is left over."""
    merged = []
    waiting = band
    for label in labels:
        middle = (label.words[0].baseline + label.words[-1].baseline) / 2
        reach = 0.3 * label.words[0].size
        ends = [n for n in waiting if abs((baselines[waiting[0]] + baselines[n]) / 2 - middle) < reach]
        # Labels at the top of their rows begin in the first row; they need no merge, and could be mistaken.
        if not ends or is_number(label.text) or ends[0] == band[0]:
            return labels
        merged.append(cell_of(label.area._replace(top=waiting[0], bottom=ends[0]), label.words))
        waiting = [n for n in waiting if n > ends[0]]
    return labels if waiting else merged

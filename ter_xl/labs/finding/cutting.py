"""Cuts the grids of a file into raw tables: a table's titles, heading rows and body, wherever it lies."""

from collections.abc import Sequence

from ter_xl.labs.finding import calculators
from ter_xl.labs.finding.items import Item, read_item
from ter_xl.labs.finding.lines import Line, distinct, is_data, is_limits, is_position, is_title
from ter_xl.labs.finding.mapping import Mapping
from ter_xl.labs.finding.page_feet import carry_headings_over
from ter_xl.labs.finding.passages import text_lines
from ter_xl.labs.finding.raw_table import RawTable
from ter_xl.labs.finding.regions import find_regions
from ter_xl.labs.finding.vocabulary import meaning, meanings, says
from ter_xl.names import key, usual_position
from ter_xl.sheets.grid import FROM_BLANKS, Cell, Grid, Source

MOST_HEADING_ROWS = 8
_DITTO = frozenset(('"', "''", "〃", "”", "″", "ditto", "Ditto"))


def find_raw_tables(grids: Sequence[Grid], mapping: Mapping, turned: bool = False) -> list[RawTable]:
    """The raw tables of one sheet, or of all tables of one document. `turned` takes columns for rows."""
    raw_tables: list[RawTable] = []
    apart: list[RawTable] = []
    seen: list[str] = []
    leads, every = _leads(grids), [_lines(grid, mapping, turned) for grid in grids]
    carry_headings_over(grids, every, leads)
    for number, (grid, waiting, lines) in enumerate(zip(grids, leads, every, strict=True)):
        listed = [] if turned else _take_calculators(grid, number, lines, waiting)
        for region in find_regions(lines):
            found, trailing = _sequence(grid, region, waiting)
            for raw in found:
                raw.earlier = seen[-200:]
                seen += raw.titles
                if raw_tables and _continues(raw_tables[-1], raw):
                    raw_tables[-1].extend(raw.body)
                else:
                    raw_tables.append(raw)
            waiting = [] if found else trailing
            if found:
                raw_tables[-1].notes += trailing
        seen += waiting
        apart += listed
    return [*raw_tables, *apart]


def _take_calculators(grid: Grid, number: int, lines: dict[int, Line], lead: list[str]) -> list[RawTable]:
    """The lists of labels and values in a grid's cells and in its text. Their rows are taken out of `lines`."""
    text = text_lines(grid, number)
    raw_tables = [
        RawTable(grid, [line.text for line in text[: found.first][-3:]], found.head, found.body)
        for found in calculators.in_text(text)
    ]
    for found in calculators.in_cells(lines):
        above = [_text(line) for row, line in lines.items() if row < found.first and is_title(line)]
        raw_tables.append(RawTable(grid, [*lead, *above][-3:], found.head, [*found.body, *filter(None, [found.total])]))
        for row in found.rows:
            lines.pop(row, None)
    return raw_tables


def _leads(grids: Sequence[Grid]) -> list[list[str]]:
    """The texts that head each grid. Where a document puts its captions below, each is moved above its table."""
    leads = [list(grid.lead) for grid in grids]
    if not grids:
        return leads
    below_each = [*leads[1:], list(grids[-1].tail)]
    has_caption_above_first = any(says(text, "caption") for text in leads[0][-2:])
    if _starts_with_caption(below_each[-1]) and not has_caption_above_first:
        for lead, below in zip(leads, below_each, strict=True):
            if _starts_with_caption(below):
                lead.append(below.pop(0))
    return leads


def _starts_with_caption(texts: list[str]) -> bool:
    return bool(texts) and says(texts[0], "caption")


def _lines(grid: Grid, mapping: Mapping, turned: bool) -> dict[int, Line]:
    items: dict[Source, Item] = {}
    lines: dict[int, Line] = {}
    for row, cells in grid.filled.items():
        for col in sorted(cells):
            # The 0 that a formula makes of blanks is a row that is still to be measured.
            if cells[col].fault == FROM_BLANKS:
                continue
            source = grid.source(row, col)
            if cells[col].value in _DITTO and (above := lines.get(row - 1, {}).get(col)) and not turned:
                items[source] = above
            if source not in items:
                renamed = mapping.headings.get(key(cells[col].text)) if mapping.headings else None
                items[source] = read_item(Cell(renamed) if renamed else cells[col], source)
            lines.setdefault(col if turned else row, {})[row if turned else col] = items[source]
    return dict(sorted(lines.items()))


def _sequence(grid: Grid, region: dict[int, Line], waiting: list[str]) -> tuple[list[RawTable], list[str]]:
    """The region's raw tables, and the texts after the last. `waiting` has the texts above it."""
    if turned := _turned_scans(grid, region, waiting):
        return [turned], []
    raw_tables: list[RawTable] = []
    # The lines of words since the last line of data.
    pending: list[Line] = []
    for line in region.values():
        if not is_data(line) or _is_preamble(line):
            pending.append(line)
            continue
        titles, head = _split_head(pending, line)
        if raw_tables and not _starts_table(head, raw_tables[-1], line):
            raw_tables[-1].extend([*pending, line])
        else:
            titles = _keep_last_rows(raw_tables, titles)
            raw_tables.append(_new_table(grid, [*waiting, *map(_text, titles)], head, line))
            waiting = []
        pending = []
    rest = _keep_last_rows(raw_tables, pending)
    if of_words := _table_of_words(grid, waiting, rest):
        return [*raw_tables, of_words], []
    return raw_tables, [*waiting, *map(_text, rest)]


def _new_table(grid: Grid, titles: list[str], head: list[Line], first: Line) -> RawTable:
    # A title between the headings and the first row heads a part of the body.
    if head and is_title(head[-1]) and min(head[-1]) <= min(first):
        return RawTable(grid, titles, head[:-1], [head[-1], first])
    return RawTable(grid, titles, head, [first])


def _table_of_words(grid: Grid, waiting: list[str], lines: list[Line]) -> RawTable | None:
    """A table with no numbers at all, such as a list of combinations, if the lines hold one."""
    rows = [line for line in lines if not _is_preamble(line) and len(distinct(line.values())) > 1]
    if len(rows) < 2:
        return None
    above = map(_text, lines[: lines.index(rows[0])])
    return RawTable(grid, [*waiting, *above], rows[:1], rows[1:])


def _keep_last_rows(raw_tables: list[RawTable], lines: list[Line]) -> list[Line]:
    """Adds to the last table those lines that are its last rows though they have no numbers. Returns the others."""
    lines = list(lines)
    while raw_tables and lines and _goes_on(lines[0], raw_tables[-1]):
        raw_tables[-1].extend([lines.pop(0)])
    return lines


def _goes_on(line: Line, raw: RawTable) -> bool:
    """Whether a line of words is a row of the table: it has a position, or stands like the table's short rows."""
    positions = [is_position(item.text) for item in distinct(line.values())]
    if any(positions):
        return sum(positions) == 1 and any(positions[:4])
    columns = raw.columns
    heads_next = meanings(_text(line), "conditions") or says(_text(line), "caption")
    if heads_next or _is_preamble(line) or (is_title(line) and min(line) <= columns[0]):
        return False
    return any(min(row) == min(line) and line.keys() <= row.keys() < set(columns) for row in filter(is_data, raw.body))


def _text(line: Line) -> str:
    return " ".join(item.text for item in distinct(line.values()))


def _is_preamble(line: Line) -> bool:
    """Whether it is a line above a table, such as 'FCC ID: | ABC' or 'Distance: | 10'."""
    items = distinct(line.values())
    if len(items) > 4 or not items[0].text or items[0].is_value:
        return False
    if items[0].text.endswith(":") and not usual_position(items[0].text[:-1]):
        return len(items) <= 2 or not items[2].is_value
    named = says(items[0].text, "condition") and len(items) == 2 and meaning(items[1].text, "conditions")
    return bool(named) or (len(items) == 2 and (says(items[0].text, "preamble") or says(items[0].text, "note")))


def _split_head(pending: list[Line], first: Line) -> tuple[list[Line], list[Line]]:
    """The rows above a body, as titles and then heading rows."""
    start = len(pending)
    # A title right below the headings is that of the body's first part.
    has_headings_above = start > 1 and not is_title(pending[-2]) and not _is_preamble(pending[-2])
    while start and len(pending) - start < MOST_HEADING_ROWS:
        line = pending[start - 1]
        heads_part = start == len(pending) and has_headings_above
        if _is_preamble(line) or (is_title(line) and not heads_part and not _stands_over_values(line, first)):
            break
        start -= 1
    return pending[:start], pending[start:]


def _stands_over_values(title: Line, first: Line) -> bool:
    """Whether a short text spans only the columns of values, and so is their heading."""
    first_value = min((col for col, item in first.items() if item.is_value), default=min(first))
    return min(title) >= first_value > min(first) and len(_text(title)) < 60


def _starts_table(head: list[Line], before: RawTable, first: Line) -> bool:
    """Whether rows of text amid a body are a new table's headings: they name its columns of values."""
    columns = {col for col, item in first.items() if item.is_value or says(item.text, "yes")}
    for line in head:
        texts = {line[col].text for col in columns if col in line}
        positions = sum(is_position(item.text) for item in distinct(line.values()))
        if (
            len(texts) >= min(2, len(columns))
            and not (positions == 1 and len(columns) > 1)
            and not says(_text(line)[:8], "aside")
        ):
            return True
    return not before.head and bool(head)


def _turned_scans(grid: Grid, region: dict[int, Line], waiting: list[str]) -> RawTable | None:
    """A transposed table of scans, turned upright. It has rows of text amid its numbers, so its labels must tell."""
    lines = [line for line in region.values() if not is_title(line)]
    if not 3 <= len(lines) <= 40:
        return None
    labels = [line[min(line)].text for line in lines]
    kinds = [meaning(text, "sar") if says(text, "sar") else meaning(text, "scans") for text in labels]
    if (
        kinds.count("measured") not in (1, 2)
        or not {"reported", "position"} <= set(kinds)
        or kinds.count("position") > 1
    ):
        return None
    return RawTable(
        grid, [*waiting, *(_text(line) for line in region.values() if is_title(line))], [], lines
    ).transposed()


def _continues(before: RawTable, raw: RawTable) -> bool:
    """Whether a raw table is more of the table before it: on the next page, or under its headings repeated."""
    if not before.head or _has_own_title(before, raw):
        return False
    if not raw.head:
        return raw.grid.in_document and max(raw.columns) == max(before.columns)
    if list(map(_keys, raw.head)) != list(map(_keys, before.head)):
        return False
    # A table that starts again with the same labels is another one, unless it says otherwise.
    first = next((line for line in raw.body if not is_limits(line)), raw.body[0])
    return _labels(first) not in map(_labels, before.body) or any(says(title, "continued") for title in raw.titles)


def _has_own_title(before: RawTable, raw: RawTable) -> bool:
    known = set(map(key, before.titles))
    fresh = [title for title in raw.titles if key(title) not in known and not says(title, "continued")]
    starts_page = raw.grid.in_document and raw.grid.name.endswith("table 1")
    if not starts_page:
        return bool(fresh)
    # On a new page, most lines above the table are the page's own header and footer.
    return any(says(title, "caption") or says(title, "section") or meanings(title, "conditions") for title in fresh)


def _keys(line: Line) -> list[tuple[int, str]]:
    return [(col, key(item.text)) for col, item in line.items()]


def _labels(line: Line) -> list[tuple[int, str]]:
    return [(col, item.text) for col, item in line.items() if not item.is_value]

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
    """Of one sheet, or of the tables of one document. `turned` takes columns for rows."""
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
    after = [*leads[1:], list(grids[-1].tail)] if grids else []
    if (
        after
        and after[-1]
        and says(after[-1][0], "caption")
        and not any(says(text, "caption") for text in leads[0][-2:])
    ):
        for lead, below in zip(leads, after, strict=True):
            if below and says(below[0], "caption"):
                lead.append(below.pop(0))
    return leads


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
    """The region's raw tables, and the texts after the last. Empty rows mean nothing."""
    if turned := _turned_scans(grid, region, waiting):
        return [turned], []
    raw_tables: list[RawTable] = []
    pending: list[Line] = []
    for line in region.values():
        if not is_data(line) or _is_preamble(line):
            pending.append(line)
            continue
        titles, head = _split_head(pending, line)
        if raw_tables and not _starts_table(head, raw_tables[-1], line):
            raw_tables[-1].extend([*pending, line])
        else:
            start = len(pending) - len(head)
            # A title between the headings and the first row heads a part of the body.
            inner = (
                [row for row in pending[start:] if is_title(row) and row is pending[-1] and min(row) <= min(line)]
                if head
                else []
            )
            head = [row for row in head if not any(row is other for other in inner)]
            titles = _keep_last_rows(raw_tables, titles)
            raw_tables.append(RawTable(grid, [*waiting, *map(_text, titles)], head, [*inner, line]))
            waiting = []
        pending = []
    rest = _keep_last_rows(raw_tables, pending)
    texts = [
        line for line in rest if not is_title(line) and not _is_preamble(line) and len(distinct(line.values())) > 1
    ]
    if len(texts) > 1:
        above = [_text(line) for line in rest[: rest.index(texts[0])]]
        return [*raw_tables, RawTable(grid, [*waiting, *above], texts[:1], texts[1:])], []
    return raw_tables, [*waiting, *map(_text, rest)]


def _keep_last_rows(raw_tables: list[RawTable], lines: list[Line]) -> list[Line]:
    """A last row with no numbers still belongs to its table."""
    lines = list(lines)
    while raw_tables and lines and _goes_on(lines[0], raw_tables[-1]):
        raw_tables[-1].extend([lines.pop(0)])
    return lines


def _goes_on(line: Line, raw: RawTable) -> bool:
    """It has a position, or stands like the short rows that go on from the row above them."""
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
    """A line such as 'FCC ID: | ABC' or 'Distance: | 10'."""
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
    leftmost = min(first)
    first_value = min((col for col, item in first.items() if item.is_value), default=leftmost)
    while start and len(pending) - start < MOST_HEADING_ROWS:
        line = pending[start - 1]
        over_values = min(line) >= first_value > leftmost and len(_text(line)) < 60
        heads_part = (
            start == len(pending)
            and start > 1
            and not is_title(pending[start - 2])
            and not _is_preamble(pending[start - 2])
        )
        if _is_preamble(line) or (is_title(line) and not over_values and not heads_part):
            break
        start -= 1
    return pending[:start], pending[start:]


def _starts_table(head: list[Line], before: RawTable, first: Line) -> bool:
    """Rows of text amid a body are a new table's headings if they name its columns of values."""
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
    """A transposed table of scans has rows of text amid its numbers, so it is known by its first column."""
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
    if not before.head:
        return False
    fresh = [
        title for title in raw.titles if key(title) not in map(key, before.titles) and not says(title, "continued")
    ]
    if not raw.grid.in_document and fresh:
        return False
    # On a new page, the lines above the table are the page's own header and footer.
    new_page = raw.grid.name.endswith("table 1")
    if any(
        not new_page or says(title, "caption") or says(title, "section") or meanings(title, "conditions")
        for title in fresh
    ):
        return False
    if not raw.head:
        return raw.grid.in_document and max(raw.columns) == max(before.columns)
    if [[(col, key(item.text)) for col, item in line.items()] for line in raw.head] != [
        [(col, key(item.text)) for col, item in line.items()] for line in before.head
    ]:
        return False
    first = next((line for line in raw.body if not is_limits(line)), raw.body[0])
    return _labels(first) not in map(_labels, before.body) or any(says(title, "continued") for title in raw.titles)


def _labels(line: Line) -> list[tuple[int, str]]:
    return [(col, item.text) for col, item in line.items() if not item.is_value]

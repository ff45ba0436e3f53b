"""How tables fit the page, in both forms of the exhibit."""

from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple

from ter_xl import sizes
from ter_xl.problems import Code, UnusableError
from ter_xl.report import measure
from ter_xl.report.model import Element, Key, Report, Row, Section, Table, Text

# The last is only for a table that is to stay whole.
SIZES_PT = (9.0, 8.0, 7.0, 6.3)
# A smaller size is taken if the table then needs no more than this share of the lines.
_FAR_FEWER_LINES = 0.8
LINE_EM = 1.22
_SHORT_LINES = 18
TALLEST_BAND_LINES = 24
# Roughly what each takes of the page's height, with the space around it.
HEADING_PT, CAPTION_PT, _ROW_PADDING_PT, _NOTE_LINE_PT, _NOTE_GAP_PT = 32.0, 27.0, 2.5, 11.0, 4.0
_NOTE_SIZE_PT = 9.0
# The letters of a sentence are narrower than a digit, on average.
_PROSE_WIDTH = 0.9


class Paper(NamedTuple):
    """The top and bottom margins hold the header and the footer. Without a letterhead, it is Letter on its side."""

    width_pt: float = 792.0
    height_pt: float = 612.0
    left_pt: float = 43.0
    right_pt: float = 43.0
    top_pt: float = 43.0
    bottom_pt: float = 56.0
    # The width of a digit of the text's font, over its size.
    digit_em: float = 0.52

    @property
    def across_pt(self) -> float:
        return self.width_pt - self.left_pt - self.right_pt

    @property
    def down_pt(self) -> float:
        """Less a little, for what the estimates of height may miss."""
        return (self.height_pt - self.top_pt - self.bottom_pt) * 0.96

    def turned(self) -> "Paper":
        return self._replace(width_pt=self.height_pt, height_pt=self.width_pt)

    def line_count(self, text: str, size_pt: float) -> int:
        return measure.line_count(text, self.across_pt / (size_pt * self.digit_em * _PROSE_WIDTH))


class Part(NamedTuple):
    """A table as it is printed, or some of its columns."""

    table: Table
    size_pt: float
    widths_pt: list[float]
    # The same widths, in digits.
    digits: list[float]

    def lines(self, rows: list[Row]) -> int:
        return sum(measure.row_lines(rows, self.digits))

    def height_pt(self, rows: list[Row]) -> float:
        return self.lines(rows) * self.size_pt * LINE_EM + _ROW_PADDING_PT * len(rows)

    @property
    def whole_height_pt(self) -> float:
        return CAPTION_PT + sum(map(self.height_pt, (self.table.head, *self.table.bands)))

    @property
    def short(self) -> bool:
        """Whether it is better moved to the next page than broken."""
        return sum(map(self.lines, (self.table.head, *self.table.bands[:_SHORT_LINES]))) <= _SHORT_LINES

    @property
    def bands(self) -> list[list[Row]]:
        """The rows that stay on one page. Neither the first band nor the last is left on a page by itself."""
        bands = list(self.table.bands)
        if len(bands) > 1 and self.lines(bands[-2] + bands[-1]) <= TALLEST_BAND_LINES:
            bands[-2:] = [bands[-2] + bands[-1]]
        if len(bands) > 1 and self.lines(bands[0] + bands[1]) <= TALLEST_BAND_LINES:
            bands[:2] = [bands[0] + bands[1]]
        return bands


def cell_count(report: Report) -> int:
    return sum(table.width * sum(map(len, table.bands)) for table in report.tables())


def check_size(cells: int) -> None:
    if cells > sizes.EXHIBIT_CELLS:
        message = (
            f"The exhibit would have more than {sizes.EXHIBIT_CELLS:,} table cells, which is the limit. "
            "Run without --pdf and --docx, or split the work into several files."
        )
        raise UnusableError(Code.TOO_LARGE.at(None, message))


def papers_for(sections: Sequence[Section], paper: Paper, may_turn: bool) -> list[Paper]:
    """The paper of each section. It is turned from the first section with a table that is too wide, to the last."""
    if not may_turn or paper.width_pt > paper.height_pt:
        return [paper] * len(sections)
    wide = [number for number, section in enumerate(sections) if _is_too_wide(section, paper)]
    return [paper.turned() if wide and wide[0] <= number <= wide[-1] else paper for number in range(len(sections))]


def _is_too_wide(section: Section, paper: Paper) -> bool:
    return any(
        len(_parts(element, paper, _sizes_pt(element)[-1])) > 1
        for element in section.elements
        if isinstance(element, Table)
    )


def notes_below(following: Sequence[Element]) -> list[Element]:
    """The legend and the notes of a table, from the elements that follow it."""
    return list(takewhile(lambda element: isinstance(element, Key | Text), following))


def notes_height_pt(notes: Sequence[Element], paper: Paper) -> float:
    texts = [note.meaning if isinstance(note, Key) else note.text for note in notes if isinstance(note, Key | Text)]
    return sum(_NOTE_GAP_PT + _NOTE_LINE_PT * paper.line_count(text, _NOTE_SIZE_PT) for text in texts)


def _sizes_pt(table: Table) -> tuple[float, ...]:
    return SIZES_PT if table.stays_whole else SIZES_PT[:-1]


def unsplit(table: Table, paper: Paper) -> Iterator[Part]:
    """The table at each size at which it fits across the page, the largest first."""
    return (parts[0] for size_pt in _sizes_pt(table) if len(parts := _parts(table, paper, size_pt)) == 1)


def fit(table: Table, paper: Paper, notes_pt: float = 0.0) -> list[Part]:
    """Lays a table out at the largest size that fits across. One too wide at the smallest is split by columns.

    A table that is to stay whole is also made smaller if it then fits one page, with its notes or at least alone.
    """
    sizes_tried = unsplit(table, paper)
    largest = next(sizes_tried, None)
    if largest is None:
        return _parts(table, paper, SIZES_PT[-2])
    if table.stays_whole:
        every = [largest, *sizes_tried]
        for beside_pt in (HEADING_PT + notes_pt, HEADING_PT):
            if fitting := [part for part in every if part.whole_height_pt + beside_pt <= paper.down_pt]:
                return fitting[:1]
        return [largest]
    # Long texts may wrap in narrow columns.
    smaller = next(sizes_tried, None) if len(table.bands) <= _SHORT_LINES else None
    if smaller and sum(map(smaller.lines, table.bands)) <= _FAR_FEWER_LINES * sum(map(largest.lines, table.bands)):
        return [smaller]
    return [largest]


def _parts(table: Table, paper: Paper, size_pt: float) -> list[Part]:
    digit_pt = size_pt * paper.digit_em
    fitted = []
    for part, widths in measure.split(table, paper.across_pt / digit_pt):
        natural_pt = sum(widths) * digit_pt
        total_pt = paper.across_pt if natural_pt > 0.55 * paper.across_pt else natural_pt * 1.35
        widths_pt = [round(width / sum(widths) * total_pt, 2) for width in widths]
        fitted.append(Part(part, size_pt, widths_pt, [width_pt / digit_pt for width_pt in widths_pt]))
    return fitted

"""Builds a template as a Book, blank or filled."""

import math
from collections.abc import Mapping, Sequence
from html import escape
from itertools import chain
from typing import Any

from ter_xl.sheets.grid import Area, Book, Cell, Content, Grid, Line, Look, column_letters
from ter_xl.template import common
from ter_xl.template.schema import EXAMPLE, FORMAT_VERSION, Field, Sheet, Template

# Rows by sheet name. A row maps headings to contents; the Device sheet has one row, keyed by setting.
_Rows = Sequence[Mapping[str, Content | Cell]]
Filling = Mapping[str, _Rows]

INSTRUCTIONS, LISTS = "Instructions", "Lists"
_NAVY, _GREY, _TEXT = "#1F3864", "#7F7F7F", "@"
_LAST_ROW, _MORE_COLUMNS = 19_999, 200
WRAPPED: Look = (("text_wrap", True), ("valign", "top"))
_HEADING: Look = (
    *(("bold", True), ("font_color", "#FFFFFF"), ("bg_color", _NAVY), ("text_wrap", True)),
    *(("align", "center"), ("valign", "vcenter"), ("right", 1), ("right_color", "#FFFFFF")),
)
_TERM: Look = (*WRAPPED, ("bold", True))
_HINT: Look = (*WRAPPED, ("font_color", "#595959"))
ENTRY: Look = (
    *WRAPPED,
    ("bg_color", "#FFF9E5"),
    ("bottom", 1),
    ("bottom_color", "#D9D9D9"),
    ("align", "left"),
)
_LEFT: Look = (*WRAPPED, ("align", "left"))
_CENTRED: Look = (("align", "center"),)


def rows(headings: Sequence[str], *contents: Sequence[Content]) -> list[dict[str, Content | Cell]]:
    """The rows of a Filling, from a table."""
    return [dict(zip(headings, row, strict=True)) for row in contents]


def build(template: Template, filling: Filling | None = None) -> Book:
    book = Book([_instructions(template)])
    lists = Grid(LISTS)
    for sheet in template.sheets:
        rows = (filling or {}).get(sheet.name, ())
        grid = _device(sheet, rows, book, lists) if sheet.settings else _sheet(sheet, rows, book, lists)
        grid.layout.tab_color = "#2F75B5" if sheet.needed else "#BFBFBF"
        book.grids.append(grid)
    lists.layout.hidden = True
    book.grids.append(lists)
    return book


def plain_sheet(name: str, widths: Mapping[str, float], rows: Sequence[Sequence[Content]]) -> Grid:
    """A sheet of headed columns in the template's look."""
    grid = Grid.of(name, [[], *rows])
    sizes = list(widths.values())
    for row, cells in grid.rows.items():
        lines = 1
        for col, cell in cells.items():
            cell.look = _LEFT
            lines = max(lines, sum(math.ceil(len(line) * 1.05 / sizes[col]) for line in str(cell.value).split("\n")))
        if lines > 1:
            grid.layout.rows[row] = Line(min(15 * lines, 400))
    for col, (heading, width) in enumerate(widths.items()):
        grid.put(0, col, Cell(heading, look=_HEADING))
        grid.layout.columns[col, col] = Line(width)
    grid.layout.frozen = 1, 0
    return grid


def _sheet(sheet: Sheet, rows: _Rows, book: Book, lists: Grid) -> Grid:
    declared = {column.heading: column for column in (*sheet.columns, *sheet.offered)}
    is_example = not rows and bool(sheet.example)
    if is_example:
        rows = [_example_row(sheet, declared)]
    lines = _column_lines(sheet, declared, rows)
    grid = Grid(sheet.name)
    _put_headings(grid, lines)
    _put_rows(grid, rows, lines, is_example)
    for col, column in enumerate(declared.values()):
        grid.layout.comments[0, col] = column.help, "ter-xl"
        _validate(grid, Area(1, col, _LAST_ROW, col), column, book, lists)
    grid.layout.frozen = 1, 0
    if more := sheet.more:
        first, free, last = len(declared), len(lines), len(lines) + _MORE_COLUMNS
        grid.layout.frozen = 1, first
        grid.layout.columns[free, last] = _line(more, more.width)
        grid.layout.comments[0, first] = more.help, "ter-xl"
        prompt = {"validate": "any", "input_title": more.name, "input_message": more.help}
        grid.layout.validations.append((Area(0, first, 0, last), prompt))
        _validate(grid, Area(1, first, _LAST_ROW, last), more, book, lists, by_heading=True)
    return grid


def _example_row(sheet: Sheet, declared: dict[str, Field]) -> dict[str, Content]:
    """A heading that the user is to choose is an example too."""
    return {
        heading if heading in declared else EXAMPLE + heading: EXAMPLE + text for heading, text in sheet.example.items()
    }


def _column_lines(sheet: Sheet, declared: dict[str, Field], rows: _Rows) -> dict[str, Line]:
    """The width and look of each column, by its heading, from left to right."""
    lines: dict[str, Line] = {}
    follows_folded = False
    for heading in dict.fromkeys(chain(declared, *rows)):
        column = declared.get(heading) or sheet.more or Field(heading, "")
        contents = [row[heading] for row in rows if row.get(heading) not in (None, "")]
        is_declared = heading in declared
        line = _line(column, _width(column, contents, is_declared), is_own=not (is_declared or sheet.more))
        if column.folded and not contents:
            line = line._replace(hidden=True, level=1)
        elif follows_folded:
            line = line._replace(collapsed=True)
        lines[heading], follows_folded = line, bool(line.level)
    return lines


def _width(column: Field, contents: list[Content | Cell], is_declared: bool) -> float:
    longest = max((len(content) for content in contents if isinstance(content, str)), default=0)
    return max(column.width, min(longest + 2, 80 if is_declared else 40))


def _put_headings(grid: Grid, lines: dict[str, Line]) -> None:
    for col, (heading, line) in enumerate(lines.items()):
        grid.put(0, col, Cell(heading, _TEXT, _HEADING))
        grid.layout.columns[col, col] = line
    most_lines = max(math.ceil(len(heading) * 1.25 / (line.size or 1)) for heading, line in lines.items())
    # The whole row looks like headings, so that a new column does too.
    grid.layout.rows[0] = Line(max(33, 15 * most_lines + 3), False, _TEXT, _HEADING)


def _put_rows(grid: Grid, rows: _Rows, lines: dict[str, Line], is_example: bool) -> None:
    for number, row in enumerate(rows, 1):
        for col, (heading, line) in enumerate(lines.items()):
            if row.get(heading) not in (None, ""):
                grid.put(number, col, _cell(row[heading], line))
    if is_example:
        for cells in grid.rows.values():
            for cell in cells.values():
                _grey_out(cell)


def _grey_out(cell: Cell) -> None:
    """Greys an example in its text and not in the cell's format, so that what is typed over it looks as usual."""
    if isinstance(cell.value, str) and cell.value.startswith(EXAMPLE):
        font = '<i/><sz val="11"/><color rgb="FF9A9A9A"/><rFont val="Calibri"/>'
        cell.rich = cell.value, f"<r><rPr>{font}</rPr><t>{escape(cell.value)}</t></r>"


def _line(column: Field, width: float, is_own: bool = False) -> Line:
    # Labels are Text, or Excel would turn 1-2 into a date.
    if column.span or is_own:
        return Line(width, look=_CENTRED)
    is_short = column.width <= 12 or (column.choices and not column.free and width < 15)
    look = WRAPPED if column.width > 50 else _CENTRED if is_short else ()
    return Line(width, number_format=_TEXT, look=look)


def _cell(content: Content | Cell, line: Line) -> Cell:
    if isinstance(content, Cell):
        return Cell(content.value, content.number_format, line.look, fault=content.fault)
    if type(content) is int:
        content = float(content)
    return Cell(content, line.number_format if isinstance(content, str) else "General", line.look)


def _device(sheet: Sheet, rows: _Rows, book: Book, lists: Grid) -> Grid:
    widths = {column.heading: column.width for column in sheet.columns}
    grid = plain_sheet(sheet.name, widths | {"What it does": 80}, [])
    grid.layout.comments = {(0, col): (column.help, "ter-xl") for col, column in enumerate(sheet.columns)}
    given = dict(chain.from_iterable(row.items() for row in rows))
    for row, setting in enumerate(sheet.settings, 1):
        default = FORMAT_VERSION if setting is common.VERSION else next(iter(setting.choices), None)
        label = setting_label(setting)
        line = Line(number_format="General" if setting.span else _TEXT, look=ENTRY)
        value = given.get(label, default)
        grid.put(row, 0, Cell(label, _TEXT, _TERM))
        grid.put(row, 1, Cell(None, line.number_format, ENTRY) if value is None else _cell(value, line))
        grid.put(row, 2, Cell(setting.help, look=_HINT))
        grid.layout.rows[row] = Line(max(18, 15 * math.ceil(len(setting.help) / 85) + 3))
        _validate(grid, Area(row, 1, row, 1), setting, book, lists)
    return grid


def setting_label(setting: Field) -> str:
    """Limits and SAR targets are named without their unit, which their help gives."""
    return setting.name if setting in common.OWN_LIMITS or setting.unit == "W/kg" else setting.heading


def _validate(grid: Grid, area: Area, column: Field, book: Book, lists: Grid, by_heading: bool = False) -> None:
    options: dict[str, Any]
    if column.choices:
        options = {"validate": "list", "value": f"={_list_name(column, book, lists)}"}
        options["show_error"] = not (column.free or by_heading)
    elif span := column.span:
        here = f"{column_letters(area.left)}{area.top + 1}"
        tests = [f"{here}{'>' if span.above_low else '>='}{span.low:g}", f"{here}<={span.high:g}"]
        holds = f"AND({','.join(test for test in tests if 'inf' not in test) or 'TRUE'})"
        text = f'OR({here}="-",{here}="N/A",RIGHT({here})="*",LEFT({here})="<")'
        rule = f"IF(ISNUMBER({here}),{holds},{text})"
        if by_heading:
            rule = f'OR(ISERROR(FIND("(",{column_letters(area.left)}$1)),{rule})'
        marks = ", or - if not required, or * if untested" if by_heading else ""
        # A warning, not a stop: text such as "10 mm" or "1:1.58" is read well.
        options = {"validate": "custom", "value": f"={rule}", "error_type": "warning"}
        options |= {"error_title": "Check this entry", "error_message": f"Expected {span}{marks}."}
    else:
        return
    grid.layout.validations.append((area, options))


def _list_name(column: Field, book: Book, lists: Grid) -> str:
    """Dropdowns use named ranges, which have no length limit and work in every Excel."""
    name = "list_" + ("Yes_No" if "Yes" in column.choices else column.name.replace(" ", "_"))
    if name not in book.names:
        col = len(book.names)
        for row, choice in enumerate(column.choices):
            lists.put(row, col, Cell(choice))
        letters = column_letters(col)
        book.names[name] = f"{LISTS}!${letters}$1:${letters}${len(column.choices)}"
    return name


def _instructions(template: Template) -> Grid:
    grid = Grid(INSTRUCTIONS)
    grid.layout.gridlines = False
    grid.layout.columns = {(0, 0): Line(18), (1, 1): Line(112)}
    grid.put(0, 0, Cell(template.title, look=(("bold", True), ("font_size", 16), ("font_color", _NAVY))))
    grid.layout.rows[0] = Line(24)
    optional = "Optional sheets" if any(sheet.needed for sheet in template.sheets) else "Sheets"
    guides = {
        "Steps": tuple((f"Step {number}", step) for number, step in enumerate(template.steps, 1)),
        **dict(list(template.guides.items())[:1]),
        optional: tuple((sheet.name, sheet.purpose) for sheet in template.sheets if not sheet.needed),
        **dict(list(template.guides.items())[1:]),
    }
    row = 1
    for title, entries in guides.items():
        grid.layout.rows[row] = Line(8)
        row += 1
        for col, text in enumerate((title, None)):
            grid.put(row, col, Cell(text, look=(("bold", True), ("font_color", "#FFFFFF"), ("bg_color", _NAVY))))
        for term, meaning in entries:
            row += 1
            grid.put(row, 0, Cell(term, _TEXT, _TERM))
            grid.put(row, 1, Cell(meaning, look=WRAPPED))
            grid.layout.rows[row] = Line(15 * math.ceil(len(meaning) / 118) + 1)
        row += 1
    tip = (
        'Point at a heading for its help. Cells that begin with "e.g." are examples: type over them. '
        "Rows, columns and sheets of your own are kept."
    )
    grid.put(row + 1, 0, Cell(tip, look=(("italic", True), ("font_color", _GREY))))
    return grid

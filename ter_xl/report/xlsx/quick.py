"""A worksheet with a short path for the common cells, which can also write XML that was carried from another file.

XlsxWriter checks and escapes each cell through several layers, which took a third of a whole run.
This uses its internals, so pyproject.toml holds it to one minor version.
"""

import io
import zlib
from collections.abc import Callable, Iterator
from itertools import chain, product
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from xlsxwriter.worksheet import CellFormulaTuple, CellNumberTuple, CellStringTuple, Worksheet

from ter_xl.sheets.grid import Area, column_letters

_new = tuple.__new__
# Holds the place of a sheet's finished rows until the file is written. No XML can hold this character.
FINISHED_ROWS = "\0"
_PIECE_LENGTH = 1_000_000


class _Markup(NamedTuple):
    """A cell as its XML, from after its style to before its end tag."""

    content: str
    format: Any


def _instead(*tags: str, of: Callable[[Any], None]) -> Callable[["QuickSheet"], None]:
    """A step of XlsxWriter's that gives way to the carried elements with these tags."""

    def write(sheet: "QuickSheet") -> None:
        if not sheet.write_carried(*tags):
            of(sheet)

    return write


class QuickSheet(Worksheet):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__()
        # The XML of the rows that are finished: packed pieces, and then the latest rows.
        self._packed_rows: list[bytes] = []
        self._latest_rows: io.StringIO | None = None

    def carry(self, elements: list[Element], as_text: Callable[[Element], str]) -> None:
        self._carried, self._as_text = elements, as_text

    def reach(self, row: int, first_col: int, last_col: int) -> None:
        """Extends the sheet's range of used cells. It must be called for each row that the methods below write to."""
        self._check_dimensions(row, first_col)
        self._check_dimensions(row, last_col)

    def put_number(self, row: int, col: int, value: float, style: Any) -> None:
        self.table[row][col] = _new(CellNumberTuple, (value, style))

    def put_text(self, row: int, col: int, text: str, style: Any) -> None:
        self.table[row][col] = _new(CellStringTuple, (self.str_table._get_shared_string_index(text), style))

    def put_runs(self, row: int, col: int, runs: str, style: Any) -> None:
        self.table[row][col] = _new(CellStringTuple, (self.str_table._get_rich_string_index(runs), style))

    def put_formula(self, row: int, col: int, formula: str, style: Any, cached: float) -> None:
        self.table[row][col] = _new(CellFormulaTuple, (formula[1:], style, cached))

    def put_markup(self, row: int, col: int, content: str, style: Any) -> None:
        self.table[row][col] = _Markup(content, style)

    def fill_with_blanks(self, area: Area, style: Any) -> None:
        self.reach(area.bottom, area.left, area.right)
        blank = _Markup(">", style)
        for row in range(area.top, area.bottom + 1):
            self.table[row].update(dict.fromkeys(range(area.left, area.right + 1), blank))

    def finish_row(self, row: int) -> None:
        """Turns a row into its XML, which takes far less memory. To be called for every row in turn, or for none."""
        self.fh = self._latest_rows = self._latest_rows or io.StringIO()
        cells, line = self.table.pop(row, {}), self.row_info.get(row)
        if cells or line:
            self._write_row(row, None, line)
            for col in sorted(cells):
                self._write_cell(row, col, cells[col])
            self.fh.write("</row>")
        if self.fh.tell() > _PIECE_LENGTH:
            self._packed_rows.append(zlib.compress(self.fh.getvalue().encode(), level=1))
            self._latest_rows = io.StringIO()

    def finished_rows(self) -> Iterator[bytes]:
        """The XML that belongs in place of FINISHED_ROWS."""
        yield from map(zlib.decompress, self._packed_rows)
        if self._latest_rows:
            yield self._latest_rows.getvalue().encode()

    def _write_sheet_data(self) -> None:
        if self._latest_rows:
            self.fh.write(f"<sheetData>{FINISHED_ROWS}</sheetData>")
        else:
            super()._write_sheet_data()

    def _write_cell(self, row: int, col: int, cell: Any) -> None:
        kind = type(cell)
        if kind is CellFormulaTuple:
            content = f"><f>{escaped(cell[0])}</f><v>{cell[2]}</v>"
        elif kind is CellNumberTuple:
            content = f"><v>{cell[0]}</v>".replace(".0<", "<")
        elif kind is CellStringTuple:
            content = f' t="s"><v>{cell[0]}</v>'
        elif kind is _Markup:
            content = cell[0]
        else:
            super()._write_cell(row, col, cell)
            return
        style = cell[1]
        number = style.xf_index or style._get_xf_index() if style else 0
        self.fh.write(f'<c r="{column_letters(col)}{row + 1}" s="{number}"{content}</c>')

    def _having(self, *tags: str) -> list[Element]:
        return [element for tag, element in product(tags, self._carried) if element.tag == tag]

    def write_carried(self, *tags: str) -> bool:
        found = self._having(*tags)
        self.fh.write("".join(map(self._as_text, found)))
        return bool(found)

    _write_outline_pr = _instead("outlinePr", of=Worksheet._write_outline_pr)
    _write_page_set_up_pr = _instead("pageSetUpPr", of=Worksheet._write_page_set_up_pr)
    _write_sheet_format_pr = _instead("sheetFormatPr", of=Worksheet._write_sheet_format_pr)
    _write_sheet_protection = _instead("sheetProtection", "protectedRanges", of=Worksheet._write_sheet_protection)
    _write_auto_filter = _instead("autoFilter", "sortState", of=Worksheet._write_auto_filter)
    _write_conditional_formats = _instead("conditionalFormatting", of=Worksheet._write_conditional_formats)
    _write_print_options = _instead("printOptions", of=Worksheet._write_print_options)
    _write_page_margins = _instead("pageMargins", of=Worksheet._write_page_margins)
    _write_page_setup = _instead("pageSetup", of=Worksheet._write_page_setup)
    _write_header_footer = _instead("headerFooter", of=Worksheet._write_header_footer)
    _write_row_breaks = _instead("rowBreaks", of=Worksheet._write_row_breaks)
    _write_col_breaks = _instead("colBreaks", of=Worksheet._write_col_breaks)
    _write_ignored_errors = _instead("ignoredErrors", of=Worksheet._write_ignored_errors)

    def _write_sheet_pr(self) -> None:
        self.fh.write('<sheetPr filterMode="1">' if any(map(len, self._having("autoFilter"))) else "<sheetPr>")
        self._write_tab_color()
        self._write_outline_pr()
        self._write_page_set_up_pr()
        self.fh.write("</sheetPr>")

    def _write_data_validations(self) -> None:
        carried = list(chain.from_iterable(self._having("dataValidations")))
        if count := len(carried) + len(self.validations):
            self.fh.write(f'<dataValidations count="{count}">{"".join(map(self._as_text, carried))}')
            for validation in self.validations:
                self._write_data_validation(validation)
            self.fh.write("</dataValidations>")

    def _write_ext_list(self) -> None:
        if extensions := self._having("ext"):
            self.fh.write(f"<extLst>{''.join(map(self._as_text, extensions))}</extLst>")


def escaped(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")

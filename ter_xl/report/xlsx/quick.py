"""A worksheet with a short path for the common cells.

XlsxWriter checks and escapes each cell through several layers, which took a third of a whole run.
This uses its internals, so pyproject.toml holds it to one minor version.
"""

from typing import Any

from xlsxwriter.worksheet import CellFormulaTuple, CellNumberTuple, CellStringTuple, Worksheet

from ter_xl.sheets.grid import column_letters

_new = tuple.__new__


class QuickSheet(Worksheet):  # type: ignore[misc]
    def reach(self, row: int, first_col: int, last_col: int) -> None:
        """To be called for each row that the three methods below write to."""
        self._check_dimensions(row, first_col)
        self._check_dimensions(row, last_col)

    def put_number(self, row: int, col: int, value: float, style: Any) -> None:
        self.table[row][col] = _new(CellNumberTuple, (value, style))

    def put_text(self, row: int, col: int, text: str, style: Any) -> None:
        self.table[row][col] = _new(CellStringTuple, (self.str_table._get_shared_string_index(text), style))

    def put_formula(self, row: int, col: int, formula: str, style: Any, cached: object) -> None:
        """`cached` is None for a formula that has never been calculated."""
        self.table[row][col] = _new(CellFormulaTuple, (formula[1:], style, cached))

    def _write_cell(self, row: int, col: int, cell: Any) -> None:
        kind = type(cell)
        if kind is CellFormulaTuple and (cell[2] is None or cell[2] == "" or type(cell[2]) is float):
            formula = cell[0].replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
            # The result "" is text; XlsxWriter would store it as if it had never been calculated.
            content = f"><f>{formula}</f>" if cell[2] is None else f"><f>{formula}</f><v>{cell[2]}</v>"
            content = f' t="str"{content}' if cell[2] == "" else content
        elif kind is CellNumberTuple:
            content = f"><v>{cell[0]}</v>".replace(".0<", "<")
        elif kind is CellStringTuple:
            content = f' t="s"><v>{cell[0]}</v>'
        else:
            super()._write_cell(row, col, cell)
            return
        style = cell[1]
        number = style.xf_index or style._get_xf_index() if style else 0
        self.fh.write(f'<c r="{column_letters(col)}{row + 1}" s="{number}"{content}</c>')

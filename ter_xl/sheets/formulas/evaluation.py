"""Works out one formula again, keeping track of what its result rests on."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import chain, product
from typing import NamedTuple

from ter_xl.sheets.formulas import ranges
from ter_xl.sheets.formulas.syntax import Call, Name, Reference, TableColumn, Term, UnknownError, parse
from ter_xl.sheets.formulas.values import Basis, ExcelError, Value, apply, number_of, sort_key, text_of
from ter_xl.sheets.grid import Area, Book, Grid, area_of

# Cells looked at in one workbook, so that no workbook takes more than some seconds.
_MOST_STEPS = 4_000_000
_SUBTOTALS = {1: "AVERAGE", 2: "COUNT", 3: "COUNTA", 4: "MAX", 5: "MIN", 9: "SUM"}
_CONDITIONAL = {f"{name}IF{many}": name for name, many in product((*ranges.GATHERERS, "COUNT"), ("", "S"))}
_TESTS: dict[str, Callable[[Value], bool]] = {
    "ISNUMBER": lambda value: value.is_number,
    "ISBLANK": lambda value: value.content is None,
    "ISTEXT": lambda value: isinstance(value.content, str),
    "ISERROR": lambda _: False,
    "ISNA": lambda _: False,
}


class Range(NamedTuple):
    grid: Grid
    area: Area

    @property
    def shape(self) -> tuple[int, int]:
        return self.area.bottom - self.area.top + 1, self.area.right - self.area.left + 1

    def part(self, down: int | None, across: int | None) -> "Range":
        """One row, one column or one cell of it, counted from 0."""
        top, left, bottom, right = self.area
        if not (0 <= (down or 0) <= bottom - top and 0 <= (across or 0) <= right - left):
            raise ExcelError
        if down is not None:
            top = bottom = top + down
        if across is not None:
            left = right = left + across
        return Range(self.grid, Area(top, left, bottom, right))

    def along(self, index: int) -> "Range":
        """That cell of a single row or column."""
        return self.part(None, index) if self.shape[0] == 1 else self.part(index, None)


class Cells:
    """The workbook as formulas see it."""

    def __init__(self, book: Book, value_at: Callable[[Grid, int, int], Value]) -> None:
        self.value_at = value_at
        self.grids = {grid.name.casefold(): grid for grid in book.grids}
        self.names = {name.casefold(): formula for name, formula in book.names.items()}
        self.last_rows = {grid.name: max(grid.rows, default=0) for grid in book.grids}
        self._indexes: dict[tuple[str, Area], dict[object, int]] = {}
        self._known: dict[tuple[str, Area], list[Value]] = {}
        self._steps = 0

    def spend(self, steps: int) -> None:
        if self._steps + steps > _MOST_STEPS:
            raise UnknownError
        self._steps += steps

    def values(self, found: Range) -> list[Value]:
        """The values of a range, row by row. Whole columns end where their sheet does."""
        top, left, bottom, right = found.area
        rows, cols = range(top, max(top, min(bottom, self.last_rows[found.grid.name])) + 1), range(left, right + 1)
        self.spend(len(rows) * len(cols))
        key = found.grid.name, found.area
        if key not in self._known:
            self._known[key] = [self.value_at(found.grid, row, col) for row, col in product(rows, cols)]
        return self._known[key]

    def position(self, wanted: Value, keys: Range, exact: bool, wildcards: bool = True) -> int:
        """Where a lookup finds its value, counted from 0."""
        if not exact:
            return ranges.nearest_below(wanted, self.values(keys))
        if wildcards and ranges.is_pattern(wanted):
            return ranges.first_match(wanted, self.values(keys))
        # A long log looks up the same keys in each of its rows.
        key = keys.grid.name, keys.area
        if key not in self._indexes:
            numbered = reversed(list(enumerate(self.values(keys))))
            self._indexes[key] = {sort_key(value): at for at, value in numbered if value.content is not None}
        if wanted.content is None or sort_key(wanted) not in self._indexes[key]:
            raise ExcelError
        return self._indexes[key][sort_key(wanted)]


@dataclass(slots=True)
class Evaluation:
    cells: Cells
    grid: Grid
    row: int
    col: int
    # In an array formula: which row and column of its ranges is being worked out.
    offset: tuple[int, int] | None = None

    def value(self, term: Term) -> Value:
        return self._single(self._result(term))

    def _single(self, found: Value | Range) -> Value:
        if isinstance(found, Value):
            return found
        height, width = found.shape
        down, across = self.offset or (self.row - found.area.top, self.col - found.area.left)
        top, left, *_ = found.part(down if height > 1 else 0, across if width > 1 else 0).area
        return self.cells.value_at(found.grid, top, left)

    def _result(self, term: Term) -> Value | Range:
        if isinstance(term, Call):
            return self._call(*term)
        if isinstance(term, Reference):
            return Range(self.cells.grids[term.sheet.casefold()] if term.sheet else self.grid, term.area)
        if isinstance(term, Name):
            names = self.cells.names
            formula = names.get(f"{self.grid.name}!{term.name}".casefold()) or names[term.name.casefold()]
            return self._result(parse(formula))
        if isinstance(term, TableColumn):
            return self._table_column(term)
        return Value(0.0 if term is None else term, Basis.FORMULA_ALONE)

    def _range(self, term: Term) -> Range:
        found = self._result(term)
        if isinstance(found, Value):
            raise UnknownError
        return found

    def _whole(self, term: Term) -> int:
        return int(number_of(self.value(term)))

    def _table_column(self, term: TableColumn) -> Range:
        for grid in self.cells.grids.values() if term.table else [self.grid]:
            for table in grid.layout.tables:
                if term.table.casefold() in ("", table.get("displayName", "").casefold()):
                    top, left, bottom, _ = area_of(table.attrib["ref"])
                    top += int(table.get("headerRowCount", 1))
                    bottom -= int(table.get("totalsRowCount", 0))
                    col = left + [column.get("name") for column in table.iter("tableColumn")].index(term.column)
                    found = Range(grid, Area(top, col, bottom, col))
                    return found.part(self.row - top, None) if term.this_row else found
        raise UnknownError

    def _call(self, function: str, arguments: tuple[Term, ...]) -> Value | Range:
        if function in ranges.GATHERERS or function in ("COUNT", "COUNTA"):
            return ranges.gather(function, list(chain.from_iterable(map(self._each, arguments))))
        if function in _CONDITIONAL:
            return self._conditional(function, arguments)
        if function in _TESTS:
            try:
                found = self.value(arguments[0])
            except ExcelError as error:
                return Value(function in ("ISERROR", "ISNA"), error.basis)
            return Value(_TESTS[function](found), found.basis)
        if function in _SPECIAL:
            return _SPECIAL[function](self, *arguments)
        return apply(function, [self.value(term) for term in arguments])

    def _each(self, term: Term) -> Sequence[Value]:
        """All the values that an argument of SUM or MAX stands for."""
        if self.offset is not None and (shapes := list(self._shapes(term))) and isinstance(term, Call):
            height, width = map(max, zip(*shapes, strict=True))
            height = min(height, max(self.cells.last_rows.values()) + 1)
            self.cells.spend(20 * height * width)
            return [replace(self, offset=offset).value(term) for offset in product(range(height), range(width))]
        found = self._result(term)
        return [found] if isinstance(found, Value) else self.cells.values(found)

    def _shapes(self, term: Term) -> Iterator[tuple[int, int]]:
        """The heights and widths of the ranges that an array formula takes cell by cell."""
        if not isinstance(term, Call):
            if isinstance(found := self._result(term), Range):
                yield found.shape
        elif not term.function.isalpha() or term.function in ("IF", "IFERROR", "ABS", "ROUND", *_TESTS):
            for argument in term.arguments:
                yield from self._shapes(argument)

    def _conditional(self, function: str, arguments: tuple[Term, ...]) -> Value:
        name = _CONDITIONAL[function]
        if name == "COUNT":
            taken, tests = arguments[0], arguments
        elif function.endswith("S"):
            taken, tests = arguments[0], arguments[1:]
        else:
            taken, tests = arguments[2 if len(arguments) > 2 else 0], arguments[:2]
        values = self.cells.values(self._range(taken))
        chosen: Sequence[int] = range(len(values))
        for tested, wanted in zip(tests[::2], tests[1::2], strict=True):
            among, holds = self.cells.values(self._range(tested)), ranges.criterion(self.value(wanted))
            chosen = [index for index in chosen if holds(among[index])]
        if name == "COUNT":
            return Value(float(len(chosen)), Basis.TYPED if chosen else Basis.BLANKS)
        return ranges.gather(name, [values[index] for index in chosen])

    def _if(self, test: Term, if_true: Term, if_false: Term = False) -> Value:
        condition = self.value(test)
        taken, other = (if_true, if_false) if number_of(condition) else (if_false, if_true)
        found = self.value(taken)
        # As in IF(B2="",0,B2), or IF(ISNUMBER(B2),B2,0); not IF(A2="Head",0,10).
        asks_for_a_gap = not condition.is_sound or not _reads(test).isdisjoint(_reads(other))
        if _is_bare_zero(found) and asks_for_a_gap and self._is_gap(other):
            return Value(0.0, Basis.BLANKS)
        return found

    def _is_gap(self, term: Term) -> bool:
        try:
            found = self.value(term)
        except ExcelError as error:
            return error.basis != Basis.TYPED
        return bool(_reads(term)) and not (found.is_dash or (found.is_number and found.is_sound))

    def _if_error(self, term: Term, otherwise: Term) -> Value:
        try:
            return self.value(term)
        except ExcelError as error:
            return self._instead(otherwise, error)

    def _instead(self, term: Term, error: ExcelError) -> Value:
        found = self.value(term)
        return Value(0.0, error.basis) if _is_bare_zero(found) else found

    def _look_up(self, wanted: Term, table: Term, index: Term, nearest: Term = True, *, down: bool) -> Range:
        found, other = self._range(table), self._whole(index) - 1
        keys, results = (found.part(None, at) if down else found.part(at, None) for at in (0, other))
        return results.along(self.cells.position(self.value(wanted), keys, not self._whole(nearest)))

    def _x_look_up(self, wanted: Term, keys: Term, results: Term, otherwise: Term = None, mode: Term = 0.0) -> Value:
        if self._whole(mode):
            raise UnknownError
        try:
            index = self.cells.position(self.value(wanted), self._range(keys), True, wildcards=False)
        except ExcelError as error:
            if otherwise is None:
                raise
            return self._instead(otherwise, error)
        return self._single(self._range(results).along(index))

    def _match(self, wanted: Term, keys: Term, mode: Term = 1.0) -> Value:
        if self._whole(mode) < 0:
            raise UnknownError
        index = self.cells.position(self.value(wanted), self._range(keys), not self._whole(mode))
        return Value(index + 1.0, Basis.TYPED)

    def _index(self, table: Term, down: Term, across: Term = None) -> Range:
        found, row, col = self._range(table), self._whole(down), self._whole(across)
        if row and not col:
            return found.along(row - 1)
        return found.part(row - 1 if row else None, col - 1 if col else None)

    def _offset(self, start: Term, down: Term, across: Term, height: Term = None, width: Term = None) -> Range:
        found = self._range(start)
        top, left = found.area.top + self._whole(down), found.area.left + self._whole(across)
        rows, cols = self._whole(height) or found.shape[0], self._whole(width) or found.shape[1]
        return Range(found.grid, Area(top, left, top + rows - 1, left + cols - 1))

    def _sum_product(self, *terms: Term) -> Value:
        columns = [replace(self, offset=(0, 0))._each(term) for term in terms]
        numbers = ([apply("N", [value]) for value in column] for column in columns)
        products = [reduce(lambda *pair: apply("*", pair), factors) for factors in zip(*numbers, strict=True)]
        return ranges.gather("SUM", products)


_SPECIAL: dict[str, Callable[..., Value | Range]] = {
    "IF": Evaluation._if,
    "IFERROR": Evaluation._if_error,
    "IFNA": Evaluation._if_error,
    "CHOOSE": lambda at, index, *terms: at._result(terms[at._whole(index) - 1]),
    "VLOOKUP": lambda at, *terms: at._look_up(*terms, down=True),
    "HLOOKUP": lambda at, *terms: at._look_up(*terms, down=False),
    "XLOOKUP": Evaluation._x_look_up,
    "MATCH": Evaluation._match,
    "INDEX": Evaluation._index,
    "OFFSET": Evaluation._offset,
    "INDIRECT": lambda at, text: at._range(parse(text_of(at.value(text)))),
    "SUBTOTAL": lambda at, code, *terms: at._call(_SUBTOTALS[at._whole(code) % 100], terms),
    "SUMPRODUCT": Evaluation._sum_product,
}


def _is_bare_zero(value: Value) -> bool:
    return value.is_number and value == (0.0, Basis.FORMULA_ALONE)


def _reads(term: Term) -> set[Term]:
    if isinstance(term, Call):
        return set(chain.from_iterable(map(_reads, term.arguments)))
    return {term} if isinstance(term, Reference | Name | TableColumn) else set()

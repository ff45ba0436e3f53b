"""A value that knows whether anything typed went into it, and the functions of single values."""

import math
import operator
from collections.abc import Callable, Sequence
from decimal import ROUND_DOWN, ROUND_HALF_UP, ROUND_UP, Decimal
from enum import IntEnum
from typing import NamedTuple

from ter_xl.sheets.formulas.syntax import UnknownError
from ter_xl.sheets.grid import Cell
from ter_xl.sheets.numbers import marker


class Basis(IntEnum):
    """What a value rests on. One made of several has the highest of theirs."""

    FORMULA_ALONE = 0
    UNTRACED = 1
    BLANKS = 2
    TYPED = 3


class Value(NamedTuple):
    # None is a blank.
    content: float | str | bool | None
    basis: Basis

    @property
    def is_number(self) -> bool:
        return type(self.content) is float

    @property
    def is_sound(self) -> bool:
        return self.basis in (Basis.FORMULA_ALONE, Basis.TYPED)

    @property
    def is_dash(self) -> bool:
        """Whether it is "-" or "N/A". Whoever typed that said that it adds nothing."""
        return isinstance(self.content, str) and self.is_sound and marker(Cell(self.content)) == "-"


BLANK = Value(None, Basis.BLANKS)


class ExcelError(Exception):
    """The formula gives an error such as #N/A, which an IFERROR may catch."""

    def __init__(self, basis: Basis = Basis.BLANKS) -> None:
        self.basis = basis


def number_of(value: Value) -> float:
    if not isinstance(value.content, str):
        return float(value.content or 0)
    try:
        return float(value.content)
    except ValueError:
        # Whether "0,5" or "1-2" is a number depends on the language of Excel.
        if any(map(str.isdigit, value.content)):
            raise UnknownError from None
        raise ExcelError(Basis.TYPED if value.is_dash else Basis.BLANKS) from None


def text_of(value: Value) -> str:
    content = value.content
    if isinstance(content, bool):
        return str(content).upper()
    return f"{content:.15g}" if isinstance(content, float) else content or ""


def basis_of(values: Sequence[Value]) -> Basis:
    return max((value.basis for value in values), default=Basis.FORMULA_ALONE)


def sort_key(value: Value, other: Value = BLANK) -> tuple[int, float, str]:
    """Numbers come before text, and text before TRUE. A blank equals the other's kind of nothing."""
    content = value.content
    if content is None:
        content = type(other.content)() if other.content is not None else 0.0
    if isinstance(content, str):
        return 1, 0.0, content.casefold()
    return 2 if isinstance(content, bool) else 0, float(f"{content:.15g}"), ""


def _rounding(mode: str) -> Callable[[float, float], float]:
    return lambda number, digits: float(Decimal(f"{number:.15g}").quantize(Decimal(1).scaleb(-int(digits)), mode))


COMPARISONS = {
    "=": operator.eq, "<>": operator.ne, "<": operator.lt, ">": operator.gt, "<=": operator.le, ">=": operator.ge,
}  # fmt: skip
_PRODUCTS: dict[str, Callable[..., float]] = {
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
    "POWER": math.pow,
}
_ARITHMETIC: dict[str, Callable[..., float]] = {
    **_PRODUCTS, "+": operator.add, "-": operator.sub, "ABS": abs, "SQRT": math.sqrt, "EXP": math.exp, "LN": math.log,
    "LOG10": math.log10, "LOG": lambda number, base=10: math.log(number, base), "PI": lambda: math.pi,
    "INT": math.floor, "VALUE": float, "NOT": operator.not_,
    "ROUND": _rounding(ROUND_HALF_UP), "ROUNDUP": _rounding(ROUND_UP), "ROUNDDOWN": _rounding(ROUND_DOWN),
}  # fmt: skip


def apply(function: str, values: Sequence[Value]) -> Value:
    if function in _ARITHMETIC:
        # Times a test that fails, as in (A2:A9="Back")*B2:B9, a row is not found.
        return _arithmetic(function, [BLANK if value.content is False else value for value in values])
    basis = basis_of(values)
    if function in COMPARISONS:
        first, second = values
        return Value(COMPARISONS[function](sort_key(first, second), sort_key(second, first)), basis)
    if function in ("&", "CONCATENATE"):
        return Value("".join(map(text_of, values)), basis)
    if function == "TRIM":
        return Value(" ".join(text_of(values[0]).split()), basis)
    if function in ("AND", "OR"):
        return Value((all if function == "AND" else any)(map(number_of, values)), basis)
    if function in ("TRUE", "FALSE"):
        return Value(function == "TRUE", basis)
    if function == "N":
        return values[0] if values[0].is_number else Value(0.0, basis if values[0].is_dash else Basis.BLANKS)
    if function == "NA":
        raise ExcelError
    raise UnknownError


def _arithmetic(function: str, values: Sequence[Value]) -> Value:
    try:
        result = _ARITHMETIC[function](*map(number_of, values))
    except (ArithmeticError, ValueError):
        raise ExcelError from None
    if function.startswith("ROUND"):
        values = values[:1]
    # A blank times a typed factor is still a blank.
    if result == 0 and function in _PRODUCTS:
        values = [value for value in values if not value.is_sound and not number_of(value)] or values
    return Value(result if function == "NOT" else float(result), basis_of(values))

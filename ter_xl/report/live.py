"""Cells that follow an input cell, or other cells, by formula."""

from functools import lru_cache

from ter_xl.report.model import NUMBER, Argument, Cell, Formula
from ter_xl.sheets.numbers import Number


def formula(template: str, *arguments: Argument) -> Formula:
    return Formula(template, arguments)


def follow(number: Number) -> Formula:
    """An input that is blanked later shows #N/A, never 0. One typed as text keeps the number read from it."""
    if number.offset:
        return Formula(f"IF(ISNUMBER({{0}}),{{0}}+{literal(number.offset)},NA())", (number.source,))
    if number.scale == 1:
        return Formula("IF(ISNUMBER({0}),{0},NA())", (number.source,))
    if number.scale is None:
        return Formula(f"IF(ISTEXT({{0}}),{literal(number.value)},IF(ISNUMBER({{0}}),{{0}},NA()))", (number.source,))
    return Formula(f"IF(ISNUMBER({{0}}),{{0}}*{literal(number.scale)},NA())", (number.source,))


def literal(value: float) -> str:
    return f"{value:.15G}"


def given(number: Number | None, decimals: int = 3) -> Cell:
    """An input as it was typed, with at least this many decimals."""
    if number is None:
        return Cell(None)
    prefix = "<" if number.mark == "<" else ""
    return Cell(number.value, NUMBER, follow(number), typed_decimals(number.value, decimals), 0, prefix)


@lru_cache(maxsize=8192)
def typed_decimals(value: float, least: int) -> int:
    """Enough to show all that was typed. A long tail is from a formula, and is not shown."""
    return next((decimals for decimals in range(least, 7) if round(value, decimals) == value), max(least, 3))


@lru_cache(maxsize=256)
def stepped(template: str, as_displayed: bool) -> str:
    return f"ROUND({template},3)" if as_displayed else template

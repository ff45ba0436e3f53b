"""Chooses, among a scan's columns of SAR, those of the averaging mass that counts in its condition."""

from typing import NamedTuple

from ter_xl.rules.conditions import stated_masses_g
from ter_xl.sheets.grid import Source
from ter_xl.sheets.numbers import Number
from ter_xl.template import ter
from ter_xl.template.records import Inputs, Where
from ter_xl.template.rows import Row
from ter_xl.template.schema import Field


class _Pair(NamedTuple):
    measured: Field
    reported: Field


_PLAIN = _Pair(ter.MEASURED_SAR, ter.REPORTED_SAR)
_BY_MASS = {mass_g: _Pair(ter.MEASURED_BY_MASS[mass_g], ter.REPORTED_BY_MASS[mass_g]) for mass_g in (1, 10)}
SAR_COLUMNS = (*_PLAIN, *_BY_MASS[1], *_BY_MASS[10])
# What a row has in those columns: a number, a marker, or None for a bad cell.
TypedSar = dict[Field, Number | str | None]


class Sar(NamedTuple):
    """The SAR of a row that counts in one condition."""

    source: Source
    measured_w_kg: Number | None
    reported_w_kg: Number | None
    marker: str | None
    masses_g: frozenset[int]
    other_mass_w_kg: tuple[Number, ...]


def sar_in_condition(row: Row, typed: TypedSar, in_use: list[Field], where: Where, inputs: Inputs) -> Sar:
    """A row's SAR over the mass of one condition. `in_use` are the columns of SAR that any row of the sheet fills."""
    masses_g = stated_masses_g(where.position)
    mass_g = inputs.device.sar_quantity(where.condition, masses_g).mass_g or 1
    other_g = 10 if mass_g == 1 else 1
    own, other = _BY_MASS[mass_g], _BY_MASS[other_g]
    if not _has_only_other_mass(typed, own, other):
        counting = _counting_pair(typed, own)
    elif inputs.version == 1:
        counting = _counting_pair(typed, other)
        masses_g |= {other_g}
    else:
        counting = own

    numbers = {column: entry for column, entry in typed.items() if isinstance(entry, Number)}
    measured, reported = numbers.pop(counting.measured, None), numbers.pop(counting.reported, None)
    return Sar(
        source=row.source(_column_to_name(row, typed, counting, own, in_use)),
        measured_w_kg=measured,
        reported_w_kg=reported,
        marker=None if measured or reported else _marker(typed, counting),
        masses_g=masses_g | _masses_in_cells(row, counting),
        other_mass_w_kg=tuple(numbers.values()),
    )


def _has_only_other_mass(typed: TypedSar, own: _Pair, other: _Pair) -> bool:
    """Whether a row has SAR only over the mass that does not count.

    Beside "Measured SAR 1g", a plain "Reported SAR" is over 1 g too. Beside "Reported SAR 1g" it is not.
    """
    if typed.keys() & own or not typed.keys() & other:
        return False
    return not any(plain in typed and stated in typed for plain, stated in zip(_PLAIN, other, strict=True))


def _counting_pair(typed: TypedSar, of_mass: _Pair) -> _Pair:
    return _Pair(
        _counting_column(typed, _PLAIN.measured, of_mass.measured),
        _counting_column(typed, _PLAIN.reported, of_mass.reported),
    )


def _counting_column(typed: TypedSar, plain: Field, of_mass: Field) -> Field:
    """A stated mass outranks a plain heading. But no SAR of a scan is higher than that over 1 g."""
    stated, unstated = typed.get(of_mass), typed.get(plain)
    if isinstance(stated, Number) and isinstance(unstated, Number):
        return plain if of_mass.mass_g == 1 and unstated.value > stated.value else of_mass
    return of_mass if stated and not isinstance(unstated, Number) else plain


def _marker(typed: TypedSar, counting: _Pair) -> str | None:
    """The marker that is typed in place of a SAR. Of a star and a dash, the star counts."""
    entries = [typed.get(column) for column in counting]
    return min((entry for entry in entries if isinstance(entry, str)), default=None)


def _masses_in_cells(row: Row, counting: _Pair) -> frozenset[int]:
    masses_g: frozenset[int] = frozenset()
    for column in counting:
        cell = row.cell(column)
        if cell and isinstance(cell.value, str):
            masses_g |= stated_masses_g(cell.value)
    return masses_g


def _column_to_name(row: Row, typed: TypedSar, counting: _Pair, own: _Pair, in_use: list[Field]) -> Field:
    """The column of the scan's number. If it has none, the column in which that should have been typed."""
    for column in counting:
        if isinstance(typed.get(column), Number):
            return column
    for column in (*counting, *own):
        if column in typed or column in in_use:
            return column
    return next((column for column in (*own, *in_use) if column in row.columns.at), ter.MEASURED_SAR)

"""Reads a field file: the complex E and H of one beam on a plane."""

import io
import re
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ter_xl.names import plain
from ter_xl.problems import UnusableError, listing
from ter_xl.sheets.numbers import split_unit
from ter_xl.sheets.text import load
from ter_xl.sheets.units import unit_factor

COMPONENTS = ("ex", "ey", "ez", "hx", "hy", "hz")


class FieldError(ValueError):
    """The file cannot be used. The text says why, and what to do."""


class Fields(NamedTuple):
    x_mm: NDArray[np.float64]
    y_mm: NDArray[np.float64]
    # Peak phasors in V/m and A/m: 3 components × y × x.
    e: NDArray[np.complex128]
    h: NDArray[np.complex128]

    def same_grid(self, other: "Fields") -> bool:
        axes = (self.x_mm, other.x_mm), (self.y_mm, other.y_mm)
        return all(own.shape == theirs.shape and np.allclose(own, theirs, rtol=0, atol=1e-3) for own, theirs in axes)


def read_fields(path: Path) -> Fields:
    try:
        text, separator = load(path)
        table = pd.read_csv(io.StringIO(text), sep=separator, comment="#", skipinitialspace=True, low_memory=False)
    except OSError:
        raise FieldError("It cannot be opened. Give its path from the folder of the workbook.") from None
    except (UnusableError, ValueError) as error:
        raise FieldError(f"It is not a readable CSV table. {str(error)[:200]}") from None
    headings = {_column_key(str(heading)): heading for heading in table.columns}

    def numbers(name: str) -> NDArray[np.float64]:
        column = table[headings[name]]
        if column.dtype.kind not in "if":
            column = pd.to_numeric(column.astype(str).str.replace(",", "."), errors="coerce")
        values = column.to_numpy(dtype=float)
        if not (finite := np.abs(values) < 1e12).all():
            raise FieldError(f'Its data row {finite.argmin() + 1} has no number under "{headings[name]}". Fill it in.')
        return values

    wanted = ["x", "y", *(f"{component}{part}" for component, part in product(COMPONENTS, ("re", "im")))]
    if lacking := [name for name in wanted if name not in headings]:
        names = [f"{name} (mm)" if len(name) == 1 else f"{name[:2].title()} {name[2:]}" for name in lacking]
        raise FieldError(f"It lacks the columns {listing(names, 14)}. Add them.")
    (x_mm, across), (y_mm, down) = (_axis(numbers(name) * _to_mm(str(headings[name])), name) for name in "xy")
    if len(table) != len(x_mm) * len(y_mm) or len(np.unique(down * len(x_mm) + across)) != len(table):
        raise FieldError(
            f"Its {len(table):,} rows are not a full grid of {len(x_mm)} × {len(y_mm)} points. Give each point once."
        )
    grid = np.zeros((6, len(y_mm), len(x_mm)), dtype=complex)
    grid[:, down, across] = [numbers(f"{name}re") + 1j * numbers(f"{name}im") for name in COMPONENTS]
    return Fields(x_mm, y_mm, grid[:3], grid[3:])


def _column_key(heading: str) -> str:
    """One spelling for a heading: 'Ex re', 'Re(Ex)' and 'Ex_real (V/m)' are all 'exre'."""
    text = re.sub(r"[^a-z]", "", re.sub(r"[(\[ _][va]/m[)\]]?$", "", plain(split_unit(heading)[0])))
    match = re.fullmatch(r"([eh][xyz])(re|im)(?:al|ag|aginary)?|(re|im)(?:al|ag|aginary)?([eh][xyz])", text)
    return f"{match[1] or match[4]}{match[2] or match[3]}" if match else text


def _to_mm(heading: str) -> float:
    factor = unit_factor(split_unit(heading)[1] or "mm", "mm")
    if factor is None:
        raise FieldError(f'"{heading}" is not a length. Give it in mm.')
    return factor


def _axis(values_mm: NDArray[np.float64], name: str) -> tuple[NDArray[np.float64], NDArray[np.int_]]:
    axis, index = np.unique(values_mm.round(5), return_inverse=True)
    steps = np.diff(axis)
    if len(axis) < 2 or np.ptp(steps) > 0.02 * steps.mean():
        raise FieldError(f"Its {name} values are not evenly spaced. Export the fields on a regular grid.")
    if len(axis) * steps.mean() < 20 - 1e-3:
        raise FieldError(f"It spans less than 20 mm in {name}, so 4 cm² do not fit. Export a larger plane, in mm.")
    return axis, index

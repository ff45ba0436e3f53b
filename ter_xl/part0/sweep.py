"""Power density from fields: averaged over 4 cm², and for a pair at its worst relative phase."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ter_xl.part0.fields import Fields

SIDE_MM = 20.0
STEP_DEG = 5


class Worst(NamedTuple):
    phase_deg: int
    density_w_m2: float


def density_w_m2(beam: Fields) -> float:
    """The highest 4 cm² average of |½·Re(E × H*)|."""
    return _highest_average(_cross(beam.e, beam.h).real, beam)


def worst_phase(a: Fields, b: Fields) -> Worst:
    """S(φ) = ½·Re((Ea + Eb·e^jφ) × (Ha + Hb·e^jφ)*), which is S0 + C·cos φ + D·sin φ."""
    steady = (_cross(a.e, a.h) + _cross(b.e, b.h)).real
    a_b, b_a = _cross(a.e, b.h), _cross(b.e, a.h)
    with_cos, with_sin = (a_b + b_a).real, (a_b - b_a).imag
    phases = np.radians(np.arange(0, 360, STEP_DEG))
    densities = np.array([_highest_average(steady + with_cos * np.cos(p) + with_sin * np.sin(p), a) for p in phases])
    # Of phases that are equal but for noise, the first.
    first = int((densities >= densities.max() * (1 - 1e-9)).argmax())
    return Worst(first * STEP_DEG, float(densities.max()))


def _cross(e: NDArray[np.complex128], h: NDArray[np.complex128]) -> NDArray[np.complex128]:
    return np.ascontiguousarray(0.5 * np.cross(e, h.conj(), axis=0), dtype=complex)


def _highest_average(vectors: NDArray[np.float64], grid: Fields) -> float:
    magnitude = np.sqrt(np.einsum("cyx,cyx->yx", vectors, vectors))
    return float(_window_means(_window_means(magnitude, grid.y_mm).T, grid.x_mm).max())


def _window_means(values: NDArray[np.float64], axis_mm: NDArray[np.float64]) -> NDArray[np.float64]:
    """Means over 20 mm along the first axis. Each sample stands for its cell; a cut cell counts in part.

    Such a mean is highest where an end of the window meets the edge of a cell, so only those are tried.
    """
    cells = min(round(SIDE_MM * (len(axis_mm) - 1) / float(np.ptp(axis_mm)), 6), len(values))
    whole, part = int(cells), cells % 1
    running = np.zeros((len(values) + 1, values.shape[1]))
    np.cumsum(values, axis=0, out=running[1:])
    sums = running[whole:] - running[: len(running) - whole]
    if part:
        sums = np.concatenate([sums[:-1] + part * values[whole:], sums[1:] + part * values[: len(values) - whole]])
    return sums / cells

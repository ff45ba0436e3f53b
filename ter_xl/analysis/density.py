"""Reported power density, and which plane serves which position."""

from collections.abc import Sequence
from typing import NamedTuple

from ter_xl.names import at_ear, key, plain, position_key
from ter_xl.rules import scaling
from ter_xl.rules.rounding import step
from ter_xl.template.derived import NEAREST_PLANE_MM
from ter_xl.template.records import Plane

# Sides of the device that are not its front, even in a head condition.
_NOT_FACING = ("back", "top", "bottom")


class Density(NamedTuple):
    plane: Plane
    ratio: float | None
    worst_surface_w_m2: float | None
    adjusted_w_m2: float | None
    shared_w_m2: float | None
    final_w_m2: float | None
    exact_w_m2: float | None


def is_worst(plane: Plane) -> bool:
    return key(plane.surface) in ("worst", "worstsurface", "worstcase", "any")


def reported_density(plane: Plane, as_displayed: bool) -> Density:
    ratio = plane.ratio.value if plane.ratio else None
    # The worst surface at 2 mm is what the ratios are ratios to.
    if ratio is None and plane.budget.target_w_m2 and is_worst(plane) and plane.distance_mm <= NEAREST_PLANE_MM:
        ratio = 1.0
    worst, adjusted, shared = _steps(plane, ratio, as_displayed)
    _, *exact = _steps(plane, ratio, False)
    return Density(plane, ratio, worst, adjusted, shared, _higher(adjusted, shared), _higher(*exact))


def _steps(plane: Plane, ratio: float | None, rounded: bool) -> tuple[float | None, float | None, float | None]:
    target, uncertainty, given_share = plane.budget
    share = given_share.value if given_share else 1.0
    worst = adjusted = shared = None
    if ratio is not None and target and uncertainty:
        worst = step(scaling.worst_surface_pd_w_m2(share, target.value, uncertainty.value), rounded)
        adjusted = step(worst * ratio, rounded)
    if plane.measured_w_m2:
        shared = step(share * plane.measured_w_m2.value, rounded)
    return worst, adjusted, shared


def _higher(*values: float | None) -> float | None:
    return max((value for value in values if value is not None), default=None)


def planes_for(rows: Sequence[Density], condition: str, position: str, distance_mm: float | None) -> list[Density]:
    """Of one transmitter's rows, those on the plane that serves a position. A farther one never does."""
    reach_mm = max(distance_mm or 0.0, NEAREST_PLANE_MM)
    near = [row for row in rows if row.plane.distance_mm <= reach_mm]
    surface = position_key(position)
    own = [row for row in near if position_key(row.plane.surface) == surface]
    if not own and (at_ear(position) or ("head" in plain(condition) and surface not in _NOT_FACING)):
        own = [row for row in near if position_key(row.plane.surface) == "front"]
    own, worst = _nearest(own), _nearest([row for row in near if is_worst(row.plane)])
    return worst if not own or (worst and _plane_mm(worst[0]) > _plane_mm(own[0])) else own


def _plane_mm(row: Density) -> float:
    return max(row.plane.distance_mm, NEAREST_PLANE_MM)


def _nearest(rows: list[Density]) -> list[Density]:
    farthest_mm = max(map(_plane_mm, rows), default=None)
    return [row for row in rows if _plane_mm(row) == farthest_mm]

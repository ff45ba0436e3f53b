"""Reported power density, and which plane serves which position."""

from collections.abc import Sequence
from typing import NamedTuple

from ter_xl.analysis.layout.measures import Measure
from ter_xl.names import at_ear, key, matches, plain, position_key
from ter_xl.rules import scaling
from ter_xl.rules.rounding import step
from ter_xl.sheets.grid import Source
from ter_xl.template.planes import NEAREST_PLANE_MM
from ter_xl.template.records import Plane

# Sides of the device that are not its front, even in a head condition.
_NOT_FACING = ("back", "top", "bottom", "bottom face", "back edge")


class Density(NamedTuple):
    plane: Plane
    transmitter: int
    measure: Measure
    # False where the transmitter enters the sums by its SAR, as 6 GHz WLAN does.
    in_sums: bool
    simulated_ratio: float | None
    worst_surface_w_m2: float | None
    adjusted_w_m2: float | None
    shared_w_m2: float | None
    final_w_m2: float | None
    exact_w_m2: float | None

    @property
    def source(self) -> Source:
        return self.plane.source

    @property
    def ratio(self) -> float:
        return (self.exact_w_m2 or 0.0) / self.measure.size

    @property
    def fraction(self) -> float:
        """The ratio of the value as it is displayed."""
        return (self.final_w_m2 or 0.0) / self.measure.size

    def holds_in(self, condition: str) -> bool:
        return not self.plane.conditions or any(matches(name, condition) for name in self.plane.conditions)


def is_worst(plane: Plane) -> bool:
    return key(plane.surface) in ("worst", "worstsurface", "worstcase", "any")


def reported_density(plane: Plane, transmitter: int, measure: Measure, in_sums: bool, as_displayed: bool) -> Density:
    ratio = plane.ratio.value if plane.ratio else None
    # The worst surface at 2 mm is what the ratios are ratios to.
    if ratio is None and plane.budget.target_w_m2 and is_worst(plane) and plane.distance_mm <= NEAREST_PLANE_MM:
        ratio = 1.0
    worst, adjusted, shared = _steps(plane, ratio, as_displayed)
    _, *exact = _steps(plane, ratio, False)
    return Density(
        plane, transmitter, measure, in_sums, ratio, worst, adjusted, shared, _higher(adjusted, shared), _higher(*exact)
    )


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
    """The rows of one transmitter that are on the plane that serves a position. A farther plane never does."""
    reach_mm = max(distance_mm or 0.0, NEAREST_PLANE_MM)
    near = [row for row in rows if row.plane.distance_mm <= reach_mm and row.holds_in(condition)]
    own = _on_surface(near, position_key(position))
    if not own and faces_head(condition, position):
        own = _on_surface(near, "front")
    own, worst = _nearest(own), _nearest([row for row in near if is_worst(row.plane)])
    worst_is_nearer = own and worst and _plane_mm(worst[0]) > _plane_mm(own[0])
    return worst if worst_is_nearer or not own else own


def _on_surface(rows: list[Density], surface_key: str) -> list[Density]:
    return [row for row in rows if position_key(row.plane.surface) == surface_key]


def faces_head(condition: str, position: str) -> bool:
    """Whether the front of the device is what the position exposes."""
    return at_ear(position) or ("head" in plain(condition) and position_key(position) not in _NOT_FACING)


def _plane_mm(row: Density) -> float:
    return max(row.plane.distance_mm, NEAREST_PLANE_MM)


def _nearest(rows: list[Density]) -> list[Density]:
    """The rows nearest to the position, which are the farthest from the device."""
    farthest_mm = max(map(_plane_mm, rows), default=None)
    return [row for row in rows if _plane_mm(row) == farthest_mm]

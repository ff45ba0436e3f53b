"""Doubts about positions and distances that would split one sum into two."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ter_xl.analysis.doubts.likeness import Likeness, likeness
from ter_xl.analysis.doubts.model import Doubt, Raised
from ter_xl.analysis.result import Analysis
from ter_xl.analysis.sums.matrix import Flags, Matrix
from ter_xl.analysis.values.candidates import MEASURED, NOT_REQUIRED, TYPED
from ter_xl.names import at_ear, is_numbered_edge, plain, position_key, sides_in, usual_position
from ter_xl.problems import listing

_EDGES = ("top", "bottom", "left", "right")
# What else a lab may mean by a usual position: the bottom face of a tablet is its back, and of a phone its edge.
_MAY_BE = {
    "bottom face": ("back", "bottom"),
    "top face": ("front", "top"),
    "back edge": ("back", "top"),
    "front edge": ("front", "bottom"),
}


def silent_gaps(matrix: Matrix) -> Flags:
    """Where a transmitter adds 0 only because "Untested positions" is Not required."""
    flags: Flags = matrix.by_setting & (matrix.origin == NOT_REQUIRED)
    return flags


def typed_nothing(matrix: Matrix) -> Flags:
    """Where a dash or a 0 is typed."""
    has_record = np.not_equal(matrix.record, None)  # type: ignore[call-overload]
    zero = np.isin(matrix.origin, (TYPED, MEASURED)) & (matrix.exact == 0) & ~matrix.missing
    flags: Flags = ((matrix.origin == NOT_REQUIRED) & has_record) | zero
    return flags


def taking(matrix: Matrix, rows: list[int], others: list[int], only: Flags | None = None) -> Raised:
    """At some places, each transmitter takes its highest value of some others."""
    highest = matrix.exact[others].max(axis=0, initial=0.0)
    return {
        (matrix.condition.places[row], number): float(highest[number])
        for row in rows
        for number in matrix.transmitters
        if highest[number] and (only is None or only[row, number])
    }


def by_position(analysis: Analysis, matrix: Matrix) -> Iterator[dict[str, list[int]]]:
    """For each block: its rows, by their position's key."""
    blocks: dict[int, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for row, number in enumerate(matrix.condition.places):
        place = analysis.places.all[number]
        blocks[place.block][position_key(place.position)].append(row)
    return iter(blocks.values())


def position_doubts(analysis: Analysis) -> Iterator[Doubt]:
    for matrix in analysis.matrices:
        gaps = silent_gaps(matrix)
        for positions in by_position(analysis, matrix) if gaps.any() else ():
            names = {
                at: analysis.places.all[matrix.condition.places[rows[0]]].position for at, rows in positions.items()
            }
            for at, rows in positions.items():
                yield from _distances(analysis, matrix, rows, gaps)
                if twins := _may_be(at, names):
                    others = [row for twin in twins for row in positions[twin]]
                    yield from _unusual(analysis, matrix, rows, others, [names[twin] for twin in twins], gaps)


def _may_be(at: str, names: dict[str, str]) -> list[str]:
    """The positions of a block that this one could stand for. None for a usual one."""
    others = [other for other in names if other != at]
    name, usual = names[at], usual_position(names[at])
    if is_numbered_edge(name):
        return [other for other in others if other in _EDGES]
    if usual in _MAY_BE:
        return [other for other in others if other in _MAY_BE[usual or ""]]
    if usual == "bottom" and "surface" in plain(name):
        return [other for other in others if other == "back"]
    # Left is a usual position of the body, but among cheeks and tilts it is half a name.
    at_the_head = 2 * sum(at_ear(names[other]) for other in others) >= len(others)
    if usual and (at_ear(name) == at_the_head or not others):
        return []
    respelt = [other for other in others if likeness(name, names[other]) is Likeness.RESPELT]
    sides = sides_in(name) | {side for own in sides_in(name) for side in _MAY_BE.get(f"{own} face", ())}
    return respelt or [other for other in others if sides & sides_in(names[other])] or others


def _unusual(
    analysis: Analysis, matrix: Matrix, rows: list[int], others: list[int], twins: list[str], gaps: Flags
) -> Iterator[Doubt]:
    lacking = gaps[rows].any(axis=0) & matrix.present[others].any(axis=0)
    if len(twins) == 1:
        lacking |= gaps[others].any(axis=0) & matrix.present[rows].any(axis=0) & (twins[0].lower() not in _EDGES)
    if not lacking.any():
        return
    place, condition = analysis.places.all[matrix.condition.places[rows[0]]], matrix.condition.name
    names = listing(matrix.emitters[number].name for number in np.flatnonzero(lacking))
    yield Doubt(
        "position",
        (condition, place.position),
        place.source,
        f'In {condition} only some transmitters have the position "{place.position}", so it is added up apart from '
        f"{names}.",
        f'If it is "{twins[0]}"' if len(twins) == 1 else "If it is one of the other positions",
        "Name it as the others do, or add their values there.",
        taking(matrix, rows, others),
    )


def _distances(analysis: Analysis, matrix: Matrix, rows: list[int], gaps: Flags) -> Iterator[Doubt]:
    lacking = gaps[rows].any(axis=0) & matrix.present[rows].any(axis=0)
    if lacking.any():
        places = [analysis.places.all[matrix.condition.places[row]] for row in rows]
        names = listing(matrix.emitters[number].name for number in np.flatnonzero(lacking))
        yield Doubt(
            "distance",
            (matrix.condition.name, position_key(places[0].position)),
            places[-1].source,
            f"In {matrix.condition.name}, {listing(place.label for place in places)} are added up apart, "
            f"with nothing for {names} at one of them.",
            "If the value at the other distance stands in",
            'Make the distances agree, or set "Nearer distance stands in" on Transmitters.',
            taking(matrix, rows, rows, gaps),
        )

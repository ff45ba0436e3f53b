"""Doubts about positions and distances that would split one sum into two."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, product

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
    """The raised values, if each transmitter takes in `rows` its highest value of the `others`."""
    highest = matrix.exact[others].max(axis=0, initial=0.0)
    return {
        (matrix.condition.places[row], number): float(highest[number])
        for row, number in product(rows, matrix.transmitters)
        if highest[number] and (only is None or only[row, number])
    }


def by_position(analysis: Analysis, matrix: Matrix) -> Iterator[dict[str, list[int]]]:
    """The rows of each block, by the key of their position."""
    blocks: dict[int, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for row, number in enumerate(matrix.condition.places):
        place = analysis.places.all[number]
        blocks[place.block][position_key(place.position)].append(row)
    return iter(blocks.values())


def position_doubts(analysis: Analysis) -> Iterator[Doubt]:
    for matrix in analysis.matrices:
        gaps = silent_gaps(matrix)
        if gaps.any():
            for positions in by_position(analysis, matrix):
                yield from _in_block(analysis, matrix, positions, gaps)


def _in_block(analysis: Analysis, matrix: Matrix, positions: dict[str, list[int]], gaps: Flags) -> Iterator[Doubt]:
    names = {at: analysis.places.all[matrix.condition.places[rows[0]]].position for at, rows in positions.items()}
    for at, rows in positions.items():
        yield from _distances(analysis, matrix, rows, gaps)
        if twins := _may_be(names[at], {other: name for other, name in names.items() if other != at}):
            twin_rows = list(chain.from_iterable(positions[twin] for twin in twins))
            yield from _unusual(analysis, matrix, rows, twin_rows, [names[twin] for twin in twins], gaps)


def _may_be(name: str, others: dict[str, str]) -> list[str]:
    """The keys of the other positions of its block that a position could stand for. `others` has their names."""
    if meanings := _other_meanings(name):
        return [other for other in others if other in meanings]
    # Left is a usual position of the body, but among cheeks and tilts it is half a name.
    block_is_at_head = 2 * sum(map(at_ear, others.values())) >= len(others)
    if usual_position(name) and at_ear(name) == block_is_at_head:
        return []
    if respelt := [other for other in others if likeness(name, others[other]) is Likeness.RESPELT]:
        return respelt
    sides = _sides_meant(name)
    return [other for other in others if sides & sides_in(others[other])] or list(others)


def _other_meanings(name: str) -> tuple[str, ...]:
    """The usual positions that labs also call by this name."""
    usual = usual_position(name) or ""
    if is_numbered_edge(name):
        return _EDGES
    if usual == "bottom" and "surface" in plain(name):
        return ("back",)
    return _MAY_BE.get(usual, ())


def _sides_meant(name: str) -> set[str]:
    sides = set(sides_in(name))
    for side in sides_in(name):
        sides.update(_MAY_BE.get(f"{side} face", ()))
    return sides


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

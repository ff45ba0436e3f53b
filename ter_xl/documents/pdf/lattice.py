"""The cells that the rules of a page enclose."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from ter_xl.documents.pdf.drawing import GAP_PT
from ter_xl.documents.pdf.model import Rect, Rule
from ter_xl.sheets.grid import Area

# The two lines of a double rule are closer than this, and no row of text is as low.
_DOUBLE_RULE_PT = 3.6
_OVERHANG_PT = 6
# More rules than this, in one direction, are a chart or a drawing.
_MOST_RULES = 3000
_MOST_CELLS = 50_000


@dataclass
class Lattice:
    """Rules that touch each other, as a grid of squares with a wall on some of their sides."""

    xs: list[float]
    ys: list[float]
    # above[row][col] and before[col][row], each with one more for the far edge.
    above: list[list[bool]]
    before: list[list[bool]]

    def rect(self, area: Area) -> Rect:
        return Rect(self.xs[area.left], self.ys[area.top], self.xs[area.right + 1], self.ys[area.bottom + 1])

    def is_closed(self, area: Area) -> bool:
        top, left, bottom, right = area
        level = self.above[top][left : right + 1] + self.above[bottom + 1][left : right + 1]
        return all(level + self.before[left][top : bottom + 1] + self.before[right + 1][top : bottom + 1])

    def cells(self) -> tuple[list[Area], list[list[int]]]:
        """The cells, and the index of each square's cell. Squares with no wall between them are one cell."""
        rows, cols = len(self.ys) - 1, len(self.xs) - 1
        areas: list[Area] = []
        owner = [[-1] * cols for _ in range(rows)]
        for top in range(rows):
            for left in range(cols):
                if owner[top][left] >= 0:
                    continue
                right, bottom = left, top
                while right + 1 < cols and not self.before[right + 1][top] and owner[top][right + 1] < 0:
                    right += 1
                while bottom + 1 < rows and not self.above[bottom + 1][left] and self._goes_on(bottom + 1, left, right):
                    bottom += 1
                for row in range(top, bottom + 1):
                    owner[row][left : right + 1] = [len(areas)] * (right + 1 - left)
                areas.append(Area(top, left, bottom, right))
        return areas, owner

    def _goes_on(self, row: int, left: int, right: int) -> bool:
        walled = any(self.before[col][row] for col in range(left + 1, right + 1))
        return not walled and not any(self.above[row][left : right + 1])


def lattices(level: Sequence[Rule], upright: Sequence[Rule]) -> tuple[list[Lattice], list[Rule]]:
    """The lattices, the smallest first; and the level rules that bound no cell."""
    level, upright = (sorted(rules, key=lambda rule: rule.start - rule.end)[:_MOST_RULES] for rules in (level, upright))
    found: list[Lattice] = []
    loose = set(level)
    for across, down in _touching(level, upright):
        if lattice := _lattice(across, down):
            found.append(lattice)
            loose -= {rule for rule in across if _reaches_two(rule, lattice.xs)}
    found.sort(key=lambda each: (each.xs[-1] - each.xs[0]) * (each.ys[-1] - each.ys[0]))
    return found, sorted(loose)


def _touching(level: Sequence[Rule], upright: Sequence[Rule]) -> Iterator[tuple[list[Rule], list[Rule]]]:
    """Each set of level and upright rules that hang together."""
    if not level or not upright:
        return
    y, left, right = np.array(level).T[:, :, None]
    x, top, bottom = np.array(upright).T[:, None, :]
    touch = (left - GAP_PT <= x) & (x <= right + GAP_PT) & (top - GAP_PT <= y) & (y <= bottom + GAP_PT)
    waiting = touch.any(axis=1)
    while waiting.any():
        down = touch[waiting.argmax()]
        while True:
            across = touch[:, down].any(axis=1)
            down, so_far = touch[across].any(axis=0), down
            if (down == so_far).all():
                break
        waiting &= ~across
        yield list(compress(level, across)), list(compress(upright, down))


def _lattice(level: list[Rule], upright: list[Rule]) -> Lattice | None:
    level, upright = _snapped(level), _snapped(upright)
    level, upright = level + _open_sides(upright, level), upright + _open_sides(level, upright)
    xs, ys = (sorted({rule.at for rule in rules}) for rules in (upright, level))
    # An underline that comes close to one side of its cell is no wall.
    ys = sorted({rule.at for rule in level if _reaches_two(rule, xs)})
    xs = sorted({rule.at for rule in upright if _reaches_two(rule, ys)})
    if len(xs) < 2 or len(ys) < 2 or len(xs) * len(ys) > _MOST_CELLS:
        return None
    return Lattice(xs, ys, _walls(level, ys, xs), _walls(upright, xs, ys))


def _snapped(rules: list[Rule]) -> list[Rule]:
    """Makes one rule of those that lie side by side."""
    groups: list[list[Rule]] = []
    for rule in sorted(rules):
        if not groups or rule.at - groups[-1][-1].at > _DOUBLE_RULE_PT or rule.at - groups[-1][0].at > 2 * GAP_PT:
            groups.append([])
        groups[-1].append(rule)
    snapped: list[Rule] = []
    for group in groups:
        at = (group[0].at + group[-1].at) / 2
        for start, end in sorted(rule[1:] for rule in group):
            if snapped and snapped[-1].at == at and start <= snapped[-1].end + GAP_PT:
                snapped[-1] = Rule(at, snapped[-1].start, max(end, snapped[-1].end))
            else:
                snapped.append(Rule(at, start, end))
    return snapped


def _open_sides(rules: list[Rule], crossing: list[Rule]) -> list[Rule]:
    """The sides that are not drawn, as at a page break: where rules run on past the last one that they cross."""
    start, end = min(rule.start for rule in crossing), max(rule.end for rule in crossing)
    before = [(rule.start, rule.at) for rule in rules if rule.start < crossing[0].at - _OVERHANG_PT]
    after = [(rule.end, rule.at) for rule in rules if rule.end > crossing[-1].at + _OVERHANG_PT]
    sides = []
    for ends in (sorted(before), sorted(after, reverse=True)):
        for reach, at in ends:
            # A lone rule along the edge is the line of a page header, which the table touches.
            is_inner = start + _OVERHANG_PT < at < end - _OVERHANG_PT
            if is_inner or sum(abs(other - reach) < GAP_PT for other, _ in ends) > 1:
                sides.append(Rule(reach, start, end))
                break
    return sides


def _reached(rule: Rule, crossing: list[float]) -> tuple[int, int]:
    """The first and the last of the crossing lines that a rule reaches."""
    return bisect_left(crossing, rule.start - GAP_PT), bisect_right(crossing, rule.end + GAP_PT) - 1


def _reaches_two(rule: Rule, crossing: list[float]) -> bool:
    first, last = _reached(rule, crossing)
    return last > first


def _walls(rules: list[Rule], lines: list[float], crossing: list[float]) -> list[list[bool]]:
    walls = {at: [False] * (len(crossing) - 1) for at in lines}
    for rule in rules:
        first, last = _reached(rule, crossing)
        if rule.at in walls and last > first:
            walls[rule.at][first:last] = [True] * (last - first)
    return list(walls.values())

"""Parts the tables that stand side by side on a sheet."""

from itertools import chain, groupby, pairwise

from ter_xl.labs.finding.lines import Line, is_data


def find_regions(lines: dict[int, Line]) -> list[dict[int, Line]]:
    """The parts of a sheet that hold tables one below another. Tables side by side come apart, left before right."""
    if len(whole := _side_by_side(lines)) > 1:
        return list(chain.from_iterable(map(find_regions, whole)))
    regions: list[dict[int, Line]] = [{}]
    # Each band is a run of rows with no empty one between them.
    for _, band in groupby(enumerate(lines), lambda pair: pair[1] - pair[0]):
        first, *others = _side_by_side({row: lines[row] for _, row in band})
        regions[-1] |= first
        if others:
            regions += [*others, {}]
    return [region for region in regions if region]


def _side_by_side(lines: dict[int, Line]) -> list[dict[int, Line]]:
    """Splits the lines at each empty column that parts two tables."""
    table = [line for line in lines.values() if not _only_titles(line)] or list(lines.values())
    neighbours = list(pairwise(sorted(set(chain.from_iterable(table)))))
    usual_gap = min((right - left for left, right in neighbours), default=1)
    for left, right in neighbours:
        if right - left > usual_gap and _starts_again(*_split(dict(enumerate(table)), left)):
            before, after = _split(lines, left)
            return [before, *_side_by_side(after)]
    return [lines]


def _split(lines: dict[int, Line], last_col: int) -> tuple[dict[int, Line], dict[int, Line]]:
    """The cells up to a column, and those after it."""
    before: dict[int, Line] = {}
    after: dict[int, Line] = {}
    for row, line in lines.items():
        for col, item in line.items():
            (before if col <= last_col else after).setdefault(row, {})[col] = item
    return before, after


def _starts_again(before: dict[int, Line], after: dict[int, Line]) -> bool:
    """Whether headings and labels start again after an empty column. If not, that column is only a spacer."""
    data = list(filter(is_data, after.values()))
    labelled = sum(not line[min(line)].is_value for line in data)
    has_headings = len(after) > len(data)
    return has_headings and labelled * 2 > len(data) and any(map(is_data, before.values()))


def _only_titles(line: Line) -> bool:
    """Whether a line holds one title, or several that stand apart over tables side by side."""
    return not any(item.is_value for item in line.values()) and all(
        line[a] is line[b] or b - a > 1 for a, b in pairwise(sorted(line))
    )

"""Each group's members at each position, with the chosen one in bold."""

from itertools import chain, groupby

from ter_xl.analysis.result import Analysis
from ter_xl.analysis.sums.matrix import Matrix
from ter_xl.report.model import BAND, CHOSEN, HEADING, TOTAL, Cell, Row, Table, label, spanning
from ter_xl.report.ter.cells import Cells, Pair
from ter_xl.template import ter

_POSITIONS_ACROSS = 8


def group_tables(analysis: Analysis, cells: Cells, condition: int, at: dict[Cell, tuple[int, int, int]]) -> list[Table]:
    """The tables of a condition's groups. `at` gets the place, the group and the member of each bold cell."""
    matrix = analysis.matrices[condition]
    groups = sorted(analysis.reached[condition] & matrix.uses.keys())
    if not groups:
        return []
    places = [analysis.places.all[number] for number in matrix.condition.places]
    tables = []
    for case, block in groupby(range(len(places)), lambda row: places[row].case):
        rows = list(block)
        for start in range(0, len(rows), _POSITIONS_ACROSS):
            across = rows[start : start + _POSITIONS_ACROSS]
            top: Row = [Cell(text, HEADING, rows=2) for text in ("Group", "Member", "Unit")]
            below: Row = [None] * 3
            for row in across:
                top += spanning(Cell(places[row].label, HEADING), 2)
                below += [Cell("Value", HEADING), Cell("Ratio", HEADING)]
            bands = list(chain.from_iterable(_bands(matrix, cells, group, across, at) for group in groups))
            title = ", ".join(filter(None, (matrix.condition.name, case)))
            tables.append(Table(f"{title}: members of the groups", [top, below], bands, labels=3))
    return tables


def _bands(
    matrix: Matrix, cells: Cells, group: int, across: list[int], at: dict[Cell, tuple[int, int, int]]
) -> list[list[Row]]:
    emitter = matrix.emitters[group]
    summed = emitter.rule == ter.SUM_OF
    chosen = [set(matrix.chosen(row, group)) for row in across]
    rows: list[Row] = []
    for part in emitter.parts:
        name = f"{emitter.name}, as given" if part == emitter.own else matrix.emitters[part].name
        line: Row = [label(emitter.label), label(name), Cell(matrix.measures[part].unit)]
        for row, winners in zip(across, chosen, strict=True):
            pair = cells.pair(matrix, row, part)
            use = matrix.uses[group]
            if matrix.missing[row, part] and (part == emitter.own) == bool(use.members_needed[row]):
                _excuse(pair)
            if part in winners and (part == emitter.own or not summed):
                pair.value.marks |= CHOSEN
                pair.ratio.marks |= CHOSEN
                at[pair.value] = at[pair.ratio] = matrix.condition.places[row], group, part
            line += pair[:2]
        rows.append(line)
    result: Row = [
        Cell(emitter.label, BAND),
        Cell("Sum" if summed else "Highest sum" if emitter.ways else "Worst", BAND),
        Cell(matrix.measures[group].unit, TOTAL),
    ]
    for row in across:
        pair = cells.pair(matrix, row, group)
        pair.value.role = pair.ratio.role = TOTAL
        result += pair[:2]
    # A short group stays on one page; a long one keeps only its last member with its result.
    keep = len(rows) if len(rows) < 8 else 1
    return [*([line] for line in rows[:-keep]), [*rows[-keep:], result]]


def _excuse(pair: Pair) -> None:
    """A blank that the group does not need is not shown as missing."""
    for cell in pair[:2]:
        if isinstance(cell.value, str):
            cell.value, cell.formula, cell.marks = None, None, 0

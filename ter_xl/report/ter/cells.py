"""The value and ratio cells of a transmitter or group at a place, with their formulas and marks."""

import math
from collections import defaultdict
from typing import Any, NamedTuple

from ter_xl.analysis.layout.measures import Measure
from ter_xl.analysis.result import Analysis
from ter_xl.analysis.sums.matrix import Matrix
from ter_xl.analysis.values import candidates as values
from ter_xl.analysis.workings.estimates.model import WITHOUT_ESTIMATE, Estimated
from ter_xl.report import model
from ter_xl.report.limits import LimitCells
from ter_xl.report.live import follow, formula, literal, stepped, typed_decimals
from ter_xl.report.model import NUMBER, Argument, Cell, Formula, Table, label, simple_table
from ter_xl.rules.rounding import over, step
from ter_xl.sheets.units import MW_CM2, RATIO
from ter_xl.template import ter
from ter_xl.template.records import Entry

# By id(): the cell that holds the value of a scan, plane or estimate, or the limit of an estimate's row.
Results = dict[int, Cell]
MISSING_TEXT, DASH = "missing", "-"
_MOST_SUMS = 10
_ORIGIN_MARKS = {
    values.STARRED: model.FILLED,
    values.UNTESTED: model.FILLED,
    values.NEARER: model.FILLED,
    values.ESTIMATED: model.ESTIMATED,
}
_INHERITED = model.FILLED | model.SUMMED | model.ESTIMATED


class Pair(NamedTuple):
    value: Cell
    ratio: Cell
    measure: Measure

    def in_unit(self, unit: str) -> Cell:
        """The cell that a group in this unit takes."""
        return self.ratio if unit == RATIO and self.measure.unit != RATIO else self.value


class Cells:
    def __init__(self, analysis: Analysis, limits: LimitCells, results: Results) -> None:
        self._analysis = analysis
        self._limits = limits
        self._results = results
        self._rounded = analysis.inputs.as_displayed
        self._rivals: dict[tuple[int, int], list[Any]] = defaultdict(list)
        self._tested: dict[tuple[int, int], list[Any]] = defaultdict(list)
        self._highest: dict[tuple[int, int], Formula] = {}
        table = analysis.values.candidates
        candidate: Any
        for candidate in table[table["counts"]].itertuples(index=False):
            self._rivals[candidate.place, candidate.emitter].append(candidate)
            if candidate.origin in values.TESTED:
                self._tested[candidate.block, candidate.emitter].append(candidate)
        # By place and transmitter. Its many copies share one formula.
        self._of_transmitters: dict[tuple[int, int], Cell] = {}
        # The first pair of cells made for each (place, emitter), which later ones can refer to.
        self.placed: dict[tuple[int, int], Pair] = {}
        # And the last, which for a group's members are those right above its own.
        self._latest: dict[tuple[int, int], Pair] = {}

    def limit(self, measure: Measure) -> Formula:
        if measure.unit == RATIO or measure.limit is None:
            return Formula("1")
        return formula("({0}/10)" if measure.unit == MW_CM2 else "{0}", self._limits.cell(measure.limit))

    def pair(
        self, matrix: Matrix, row: int, number: int, measure: Measure | None = None, limit: Cell | None = None
    ) -> Pair:
        """An emitter's cells, in its measure or as a ratio. The first time for a group, its parts must be placed."""
        place, own = matrix.condition.places[row], matrix.measures[number]
        measure = measure or own
        if matrix.emitters[number].rule is None:
            if (place, number) not in self._of_transmitters:
                self._of_transmitters[place, number] = self._transmitter(matrix, row, number)
            value = self._of_transmitters[place, number].copy()
        elif first := self.placed.get((place, number)):
            value = Cell(first.value.value, NUMBER, formula("{0}", first.value), 3, first.value.marks & _INHERITED)
        else:
            value = self._group(matrix, row, number)
        fraction, missing = float(matrix.fraction[row, number]), bool(matrix.missing[row, number])
        ratio = Cell(value.value, marks=model.MISSING * missing)
        divide = stepped("{0}/{1}", self._rounded)
        arguments = value, limit or self.limit(measure)
        if isinstance(value.value, float):
            if measure.unit != own.unit and value.formula:
                value.value, value.decimals = fraction, 3
                value.formula = formula("{0}/{1}", value.formula, self.limit(own))
            ratio.value, ratio.formula = step(fraction, self._rounded), Formula(divide, arguments)
            if matrix.emitters[number].rule is None and over(max(ratio.value, matrix.exact[row, number])):
                ratio.marks |= model.OVER
            if missing:
                value.prefix = ratio.prefix = "≥"
        elif value.formula:
            ratio.formula = Formula(f"IF(ISNUMBER({{0}}),{divide},{{0}})", arguments)
        value.marks |= model.MISSING * missing
        pair = Pair(value, ratio, measure)
        self.placed.setdefault((place, number), pair)
        self._latest[place, number] = pair
        return pair

    def _absent(self, matrix: Matrix, row: int, number: int) -> str:
        return DASH if matrix.not_required[row, number] else MISSING_TEXT

    def _transmitter(self, matrix: Matrix, row: int, number: int) -> Cell:
        rivals = self._rivals.get((matrix.condition.places[row], number), [])
        if not matrix.present[row, number]:
            return self._without_number(matrix, row, number, rivals)
        shown_in = matrix.measures[number]
        cell = Cell(matrix.amount(row, number), marks=_marks_of_origin(matrix, row, number))
        if terms := [term for rival in rivals if (term := self._term(rival, shown_in))]:
            cell.formula = formula("{0}", terms[0]) if len(terms) == 1 else formula("MAX({0})", terms)
        best = next((rival for rival in rivals if rival.chosen), None)
        if best and best.measure is shown_in:
            _show_as_typed(cell, best.record)
        return cell

    def _without_number(self, matrix: Matrix, row: int, number: int, rivals: list[Any]) -> Cell:
        """A dash or "missing", which takes the number as soon as one is typed on Values."""
        text = self._absent(matrix, row, number)
        typed = [rival.source for rival in rivals if isinstance(rival.record, Entry)]
        source = typed[0] if typed else self._analysis.blank_cell(matrix.condition.places[row], number)
        return Cell(text, NUMBER, formula(f'IF(ISNUMBER({{0}}),{{0}},"{text}")', source) if source else None)

    def _term(self, rival: Any, shown_in: Measure, bare: bool = False) -> Argument | None:
        """A candidate's value in the unit of its column."""
        record, own = rival.record, rival.measure
        if rival.origin == values.UNTESTED:
            if rival.missing:
                return None
            highest = self._highest_in_block(rival, shown_in)
            takes_a_number = isinstance(record, Entry) and own is shown_in
            return formula("IF(ISNUMBER({0}),{0},{1})", rival.source, highest) if takes_a_number else highest
        term = self.cell_of(record, bare)
        if term is None or own.unit == shown_in.unit:
            return term
        own_limit = self._results[id(record.row)] if isinstance(record, Estimated) and own.unit == MW_CM2 else None
        divided = term if own.unit == RATIO else formula("{0}/{1}", term, own_limit or self.limit(own))
        return divided if shown_in.unit == RATIO else formula("{0}*{1}", divided, self.limit(shown_in))

    def cell_of(self, record: object, bare: bool = False) -> Argument | None:
        """What holds the number of a cell of Values, a scan, a plane or an estimate, if it has one."""
        if isinstance(record, Entry):
            plain = bare and record.number and record.number.scale == 1
            return record.number and (record.source if plain else follow(record.number))
        cell = self._results.get(id(record))
        return cell if cell and isinstance(cell.value, float) else None

    def _highest_in_block(self, star: Any, shown_in: Measure) -> Formula:
        at = star.block, star.emitter
        if at not in self._highest:
            terms = (self._term(tested, shown_in, bare=True) for tested in self._tested[at])
            self._highest[at] = formula("MAX({0})", [term for term in terms if term] or [Formula(literal(star.value))])
        return self._highest[at]

    def _group(self, matrix: Matrix, row: int, number: int) -> Cell:
        if not matrix.present[row, number]:
            return Cell(self._absent(matrix, row, number))
        live = self._group_formula(matrix, row, number)
        return Cell(matrix.amount(row, number), NUMBER, live, marks=self._group_marks(matrix, row, number))

    def _group_formula(self, matrix: Matrix, row: int, number: int) -> Formula:
        group, use = matrix.emitters[number], matrix.uses[number]
        pairs = {part: self._latest[matrix.condition.places[row], part] for part in group.parts}
        cells = {part: pair.in_unit(matrix.measures[number].unit) for part, pair in pairs.items()}
        own = [cells[group.own]] if group.own is not None and use.own[row] else []
        members = [cells[member] for member in group.members] if use.members[row] else []
        if group.ways:
            in_one_column = len({pairs[member].measure.unit for member in group.members}) == 1
            return _best_way([list(map(cells.__getitem__, way)) for way in group.ways], members, in_one_column)
        if group.rule != ter.SUM_OF or not members:
            return formula("MAX({0})", [*own, *members])
        return formula("MAX({0},SUM({1}))", own, members) if own else formula("SUM({0})", members)

    def _group_marks(self, matrix: Matrix, row: int, number: int) -> int:
        group, chosen, marks = matrix.emitters[number], matrix.chosen(row, number), 0
        takes_own_value = chosen == [group.own]
        if group.rule == ter.SUM_OF and not takes_own_value:
            marks |= model.SUMMED
        if takes_own_value and number in matrix.own_in_other_state and matrix.own_in_other_state[number][row]:
            marks |= model.FILLED
        for part in chosen:
            marks |= self.placed[matrix.condition.places[row], part].value.marks & _INHERITED
        return marks

    def candidates(self) -> Table | None:
        """The places for which Values has several rows, or shares a number with another sheet."""
        analysis, rows = self._analysis, []
        for (place, emitter), rivals in sorted(self._rivals.items()):
            sheets = {type(rival.record) for rival in rivals}
            # Rivals within one other sheet are listed in its own workings.
            if len(rivals) < 2 or (len(sheets) == 1 and Entry not in sheets):
                continue
            matrix = analysis.matrices[analysis.places.all[place].condition]
            unit = matrix.measures[emitter].unit
            terms = [(rival, term) for rival in rivals if (term := self._term(rival, matrix.measures[emitter]))]
            if len(terms) < 2:
                continue
            for rival, term in terms:
                marks = (model.CHOSEN if rival.chosen else 0) | _ORIGIN_MARKS.get(rival.origin, 0)
                value = Cell(float(rival.fraction * matrix.limits[emitter]), NUMBER, formula("{0}", term), marks=marks)
                names = analysis.places.describe(place), analysis.emitters[emitter].label, str(rival.source)
                rows.append([*map(label, names), value, Cell(unit)])
        headings = "Place", "Transmitter", "Cell", "Value", "Unit"
        return simple_table("Places with several values", headings, rows, labels=2) if rows else None


def _marks_of_origin(matrix: Matrix, row: int, number: int) -> int:
    record = matrix.record[row, number]
    if isinstance(record, Estimated) and record.route in WITHOUT_ESTIMATE:
        return 0
    marks = _ORIGIN_MARKS.get(matrix.origin[row, number], 0)
    return marks | model.FILLED if matrix.other_state[row, number] else marks


def _show_as_typed(cell: Cell, record: object) -> None:
    """Gives a number from Values its own decimals, and its < sign."""
    if isinstance(record, Entry) and record.number:
        cell.decimals = typed_decimals(record.number.value, 3)
        cell.prefix = "<" if record.number.mark == "<" else ""


def _best_way(ways: list[list[Cell]], members: list[Cell], in_one_column: bool) -> Formula:
    """The formula of a group: the highest few where any members may be added, else the highest allowed sum."""
    count = len(ways[0])
    takes_any = len(ways) == math.comb(len(members), count) and {len(way) for way in ways} == {count}
    # The members stand one below the other in their group's table, so that they make one range.
    if takes_any and len(ways) > _MOST_SUMS and in_one_column:
        taken = min(count, sum(isinstance(member.value, float) for member in members))
        return formula("+".join(f"LARGE({{0}},{rank})" for rank in range(1, taken + 1)), members)
    return formula("MAX({0})", [formula("SUM({0})", way) for way in ways])

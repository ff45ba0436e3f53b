"""The TER table of a condition, laid out as filings are."""

import math
from collections import defaultdict
from itertools import chain, product
from typing import NamedTuple

from ter_xl.analysis.layout.combinations import BlockMembers, Column, terms_in
from ter_xl.analysis.layout.measures import MIXED, Measure
from ter_xl.analysis.result import Analysis, Total
from ter_xl.analysis.sums.totals import EXCEEDS, INCOMPLETE, PASS, SEPARATED
from ter_xl.report import model
from ter_xl.report.live import formula, typed_decimals
from ter_xl.report.model import HEADING, TOTAL, Cell, Formula, Row, Table, label, simple_table, spanning
from ter_xl.report.ter.cells import DASH, MISSING_TEXT, Cells, Pair
from ter_xl.sheets.units import RATIO
from ter_xl.template.ter import SUM_OF

VALUE_ROW, RATIO_ROW, LIMIT_ROW = "Reported value", "Ratio to limit", "Applicable limit"
# What fits across a landscape page at 7 pt or more.
_COLUMNS_ACROSS, _FEWEST_COMBINATIONS = 18, 5
_MOST_PRINTED = 500
_STATUS_MARKS = {PASS: 0, EXCEEDS: model.OVER, SEPARATED: model.CLEARED, INCOMPLETE: model.MISSING}


class _Frame(NamedTuple):
    """What all the bands of one table share."""

    columns: list[Column]
    # By term, in the order of the table: its measure, and the cell of its limit.
    measures: dict[int, Measure]
    limits: dict[int, Cell]
    has_cases: bool


class TotalTables:
    """`totals` holds the cell of each total, by its row in the analysis."""

    def __init__(self, analysis: Analysis, cells: Cells, case_titles: dict[int, Cell]) -> None:
        self._analysis = analysis
        self._cells = cells
        self._case_titles = case_titles
        self._cases = {case.total: case for case in analysis.cases}
        self._first_total = 0
        self._row_names = label(VALUE_ROW), label(RATIO_ROW), label("SPLSR")
        self.totals: dict[int, Cell] = {}
        self.sums: dict[int, Cell] = {}

    def tables(self, condition: int) -> list[Table]:
        """The TER tables of a condition, to be made for each in turn.

        A wide one comes in parts, each with its terms.
        """
        analysis = self._analysis
        matrix, expansions = analysis.matrices[condition], analysis.expansions[condition]
        self._matrix, self._expansions = matrix, expansions
        self._by_column: dict[Column, list[int]] = defaultdict(list)
        for number, expansion in enumerate(expansions):
            self._by_column[expansion.column].append(number)
        terms = terms_in(self._by_column)
        self._numbers = {term: number for number, term in enumerate(sorted(terms, key=self._rank), 1)}
        self._worst = set(analysis.highest(condition, PASS, EXCEEDS, SEPARATED))
        parts = _parts(list(self._by_column)) if terms and matrix.condition.places else []
        tables = []
        for number, columns in enumerate(parts, 1):
            title = f"{matrix.condition.name}: total exposure ratio" + (
                f" ({number} of {len(parts)})" if len(parts) > 1 else ""
            )
            tables.append(self._table(title, columns))
        self._first_total += len(expansions) * len(matrix.condition.places)
        return tables

    def _rank(self, term: int) -> tuple[int, int]:
        """Terms keep the order of the inputs; a sum follows its members."""
        emitters = self._analysis.emitters
        leaves = {emitters[leaf].base for leaf in self._analysis.names.leaves(term)}
        return max(leaves) if emitters[term].rule == SUM_OF else min(leaves), term

    def _table(self, title: str, columns: list[Column]) -> Table:
        # By block and column: the number of the expansion.
        blocks: dict[BlockMembers, dict[Column, int]] = defaultdict(dict)
        for column in columns:
            for number in self._by_column[column]:
                blocks[self._expansions[number].block][column] = number
        frame = self._frame(columns, list(blocks))
        rows_by_case = defaultdict(list)
        for row, first_of_case in enumerate(self._matrix.blocks.tolist()):
            rows_by_case[first_of_case].append(row)
        bands = []
        for rows, block in product(rows_by_case.values(), blocks):
            bands += [self._band(frame, row, block, blocks[block]) for row in rows]
        return Table(title, self._head(frame), bands, labels=3 if frame.has_cases else 2)

    def _frame(self, columns: list[Column], blocks: list[BlockMembers]) -> _Frame:
        terms = sorted(terms_in(columns), key=self._numbers.__getitem__)
        measures = {term: self._measure(term, blocks) for term in terms}
        limits = {}
        for term, measure in measures.items():
            live = None if measure.unit == RATIO else self._cells.limit(measure)
            limits[term] = Cell(measure.size, HEADING, live, typed_decimals(round(measure.size, 3), 1))
        places = self._analysis.places.all
        has_cases = any(blocks) or any(places[number].case for number in self._matrix.condition.places)
        return _Frame(columns, measures, limits, has_cases)

    def _measure(self, term: int, blocks: list[BlockMembers]) -> Measure:
        """That of a term's column. A "Block for each" group has that which its members share."""
        matrix = self._matrix
        members = {member for group, member in chain.from_iterable(blocks) if group == term} or {term}
        with_numbers = [member for member in members if matrix.has_number[member]] or [min(members)]
        found = {matrix.measures[member] for member in with_numbers}
        return found.pop() if len(found) == 1 else MIXED

    def _head(self, frame: _Frame) -> list[Row]:
        corner = ["Case", "Position", ""] if frame.has_cases else ["Position", ""]
        names: Row = [Cell(text, HEADING, rows=3) for text in corner]
        units: Row = [None] * len(corner)
        numbers: Row = [None] * len(corner)
        limits = spanning(Cell(LIMIT_ROW, HEADING), len(corner))
        for term, measure in frame.measures.items():
            names.append(Cell(self._matrix.emitters[term].label, HEADING))
            units.append(Cell(measure.unit, HEADING))
            numbers.append(Cell(float(self._numbers[term]), HEADING, decimals=0))
            limits.append(frame.limits[term])
        for column in frame.columns:
            names.append(Cell(column.heading, HEADING, rows=2))
            units.append(None)
            numbers.append(Cell(_joined([self._numbers[term] for term in column.terms]), HEADING))
            limits.append(Cell(1.0, HEADING, decimals=1))
        return [names, units, numbers, limits]

    def _band(self, frame: _Frame, row: int, block: BlockMembers, expansions: dict[Column, int]) -> list[Row]:
        """The rows of one place: its values, its ratios, and its SPLSR cases if it has any."""
        values, ratios, cases = ([name] for name in self._row_names)
        pairs = self._pairs(frame, row, block, terms_in(expansions))
        for term in frame.measures:
            values.append(pairs[term].value if term in pairs else Cell(None))
            ratios.append(pairs[term].ratio if term in pairs else Cell(None))
            cases.append(Cell(None))
        for column in frame.columns:
            if column in expansions:
                total = self._analysis.total(self._first_total + row * len(self._expansions) + expansions[column])
                sum_cell, total_cell = self._total_cells(total, [pairs[term] for term in column.terms])
                case_cell = self._case_cell(total, total_cell)
            else:
                sum_cell, total_cell, case_cell = Cell(None, TOTAL), Cell(None, TOTAL), Cell(None, TOTAL)
            values.append(sum_cell)
            ratios.append(total_cell)
            cases.append(case_cell)
        below = [ratios, cases] if any(cell.value for cell in cases[1:]) else [ratios]
        corner = self._corner(frame, row, block, 1 + len(below))
        return [[*corner, *values], *([*[None] * len(corner), *line] for line in below)]

    def _pairs(self, frame: _Frame, row: int, block: BlockMembers, used: set[int]) -> dict[int, Pair]:
        stands_for = dict(block)
        return {
            term: self._cells.pair(self._matrix, row, stands_for.get(term, term), measure, frame.limits[term])
            for term, measure in frame.measures.items()
            if term in used
        }

    def _corner(self, frame: _Frame, row: int, block: BlockMembers, height: int) -> list[Cell]:
        place = self._matrix.condition.places[row]
        position = label(self._analysis.places.all[place].label, height)
        if not frame.has_cases:
            return [position]
        return [label(self._analysis.case_label(place, block) or "-", height), position]

    def _total_cells(self, total: Total, pairs: list[Pair]) -> tuple[Cell, Cell]:
        ratios = tuple(pair.ratio for pair in pairs)
        marks = _STATUS_MARKS[total.status] | (model.CHOSEN if total.index_ in self._worst else 0)
        at_least = "≥" if total.missing else ""
        cell = Cell(total.displayed, TOTAL, Formula("SUM({0})", (ratios,)), marks=marks, prefix=at_least)
        summed = Cell(None, TOTAL)
        if total.status == INCOMPLETE:
            cell.value, cell.formula = INCOMPLETE, None
            gaps = [ratio for ratio in ratios if ratio.marks & model.MISSING]
            # It comes alive as soon as the blank cells of Values are filled.
            if all(gap.value == MISSING_TEXT and gap.formula for gap in gaps):
                cell.formula = formula(f'IF(COUNT({{0}})<{len(gaps)},"{INCOMPLETE}",SUM({{1}}))', gaps, ratios)
        elif all(ratio.value == DASH for ratio in ratios):
            cell.value, cell.marks = DASH, 0
            cell.formula = formula(f'IF(COUNT({{0}})=0,"{DASH}",SUM({{0}}))', ratios)
        elif total.sum_sar is not None and all(pair.measure.unit != RATIO for pair in pairs):
            summed = Cell(
                total.sum_sar,
                TOTAL,
                Formula("SUM({0})", (tuple(pair.value for pair in pairs),)),
                prefix=cell.prefix,
            )
            self.sums[total.index_] = summed
        self.totals[total.index_] = cell
        return summed, cell

    def _case_cell(self, total: Total, total_cell: Cell) -> Cell:
        if (case := self._cases.get(total.index_)) and self._analysis.has_sar:
            total_cell.link = self._case_titles[case.number]
            return Cell(f"Case {case.number}", TOTAL, marks=total_cell.marks & ~model.CHOSEN, link=total_cell.link)
        return Cell(None, TOTAL)


def alone_table(analysis: Analysis, cells: Cells, condition: int) -> Table | None:
    """The transmitters that no combination of a condition has."""
    matrix = analysis.matrices[condition]
    rows = []
    for number in analysis.unsummed[condition]:
        for row, place in enumerate(matrix.condition.places):
            if matrix.given[row, number] or not analysis.expansions[condition]:
                value, ratio, measure = cells.pair(matrix, row, number)
                names = matrix.emitters[number].name, analysis.position_label(place, ())
                rows.append([*map(label, names), value, Cell(measure.unit), ratio])
    headings = "Transmitter", "Position", VALUE_ROW, "Unit", RATIO_ROW
    title = f"{matrix.condition.name}: transmitters that are held to the limit alone"
    return simple_table(title, headings, rows, labels=2) if rows else None


def fewest_cells(analysis: Analysis) -> int:
    """How many cells the tables of totals will have at least, counted before any is made."""
    count = 0
    for matrix, expansions in zip(analysis.matrices, analysis.expansions, strict=True):
        blocks: dict[Column, set[BlockMembers]] = defaultdict(set)
        for expansion in expansions:
            blocks[expansion.column].add(expansion.block)
        if not blocks:
            continue
        for columns in _parts(list(blocks)):
            labels_and_terms = 2 + len(terms_in(columns))
            bands = len(matrix.condition.places) * len(set().union(*(blocks[column] for column in columns)))
            count += 2 * bands * (labels_and_terms + len(columns))
    return count


def _joined(numbers: list[int]) -> str:
    """Long sums get spaces, so that the heading can wrap."""
    text = "+".join(map(str, numbers))
    return text if len(text) <= 9 else text.replace("+", " + ")


def _parts(columns: list[Column]) -> list[list[Column]]:
    """Cuts the columns into as few tables as fit a page, of about one width."""

    def cut(most: int) -> list[list[Column]]:
        parts: list[list[Column]] = [[]]
        terms: set[int] = set()
        for column in columns:
            full = len(terms | set(column.terms)) + len(parts[-1]) >= _COLUMNS_ACROSS
            if len(parts[-1]) >= most or (full and len(parts[-1]) >= _FEWEST_COMBINATIONS):
                parts.append([])
                terms = set()
            parts[-1].append(column)
            terms.update(column.terms)
        return parts

    # Nobody prints thousands of columns, and repeating the terms for every few would triple the workbook.
    if len(columns) > _MOST_PRINTED:
        return [columns[start : start + _MOST_PRINTED] for start in range(0, len(columns), _MOST_PRINTED)]
    fullest = cut(_COLUMNS_ACROSS)
    even = cut(math.ceil(len(columns) / len(fullest)))
    return even if len(even) == len(fullest) else fullest

"""Finds the equations in a file's text, and in the cells that no table has used."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, pairwise

from ter_xl.labs.equations.parse import Worked, worked_out
from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.mentions import Mention
from ter_xl.labs.finding.passages import Passage
from ter_xl.labs.finding.raw_table import RawTable
from ter_xl.labs.model import Reading, Table
from ter_xl.labs.prover.amounts import Amount, added, through
from ter_xl.labs.prover.columns import Formula, Result, Standing, decide, result_of
from ter_xl.labs.prover.comparison import Printed
from ter_xl.labs.prover.ledger import Stops, Unread
from ter_xl.rules.scaling import from_db
from ter_xl.sheets.grid import Cell, Source
from ter_xl.sheets.units import DBUV_M, V_M, is_level, quantity_of, to_base

# Labs round π and the root of a frequency.
_SLACK = 0.003
_LOWEST_FIELD_DBUV_M = 30
_MAY_CALCULATE = re.compile("[=≈]|(?:sum|total) of", re.IGNORECASE)
_SIGN_BEFORE, _SIGN_AFTER = re.compile(r"[\d)a-z] ?[-+*×/] ?-?$|[\d)] ?x ?$"), re.compile(r" ?[*×x/+] ?[\d(]")


@dataclass(eq=False)
class Equation(Table):
    item: Item
    result: Result
    # None for a number in two units, such as "21 dBm = 125.9 mW".
    worked: Worked | None = None
    # The line before it, which may name its terms.
    before: str = ""

    @property
    def is_plain_sum(self) -> bool:
        """Whether it adds numbers that are printed with all their digits as a rule, unlike an exhibit's fractions."""
        return self.worked is not None and _is_plain_sum(self.worked) and not is_level(self.result.printed.unit)

    def totals(self) -> Iterable[Item]:
        printed = self.result.printed
        is_sum = self.worked and self.worked.terms
        return [Item(self.item.cell, self.item.source, "", printed.number, printed.decimals)] if is_sum else []


def read_equations(reading: Reading) -> list[Equation]:
    tables = [table for table in reading.tables(Table) if table.raw.head]
    return [*_with_arithmetic(reading, tables), *_in_two_units(reading, tables)]


def _with_arithmetic(reading: Reading, tables: list[Table]) -> Iterator[Equation]:
    """The equations in lines of text, and in cells that are no value or total of these tables."""
    used: set[Source] = set()
    for table in tables:
        used.update(item.source for item in (*table.values(), *table.totals()))
    before = ""
    for passage in reading.file.passages:
        if _MAY_CALCULATE.search(passage.text) and passage.source not in used:
            for worked in worked_out(passage.text, passage.source):
                if result := _result(worked, passage.text):
                    yield _equation(reading, passage, result, worked, before)
                elif quantity_of(worked.printed.unit) == "density":
                    reason = "This formula could not be worked out. Check it by hand."
                    reading.left_out.append(Unread(passage.source, reason, Stops.CHECK))
        before = passage.text


def _in_two_units(reading: Reading, tables: list[Table]) -> Iterator[Equation]:
    """The numbers outside these tables that are given twice, as in "21 dBm = 125.9 mW"."""
    in_cells: set[Source] = set()
    for line in chain.from_iterable(table.raw.body for table in tables):
        in_cells.update(item.source for item in line.values() if item.figures)
    for first, second in map(_with_level_of_field, pairwise(reading.file.mentions)):
        if _are_two_forms(first, second) and second.passage.source not in in_cells:
            yield _equation(reading, second.passage, _second_form(first, second))


def _equation(
    reading: Reading, passage: Passage, result: Result, worked: Worked | None = None, before: str = ""
) -> Equation:
    item = Item(Cell(passage.text), passage.source, passage.text)
    return Equation(RawTable(reading.file.grids[0], [], [], [{0: item}]), item, result, worked, before)


def _with_level_of_field(pair: tuple[Mention, Mention]) -> tuple[Mention, Mention]:
    """Gives the first of two mentions the unit dBµV/m if it is set equal to a far smaller number in V/m."""
    first, second = pair
    is_equated = (second.link or "").strip() == "=" and second.figure.unit == V_M and first.quantity != "field"
    if is_equated and first.figure.number > _LOWEST_FIELD_DBUV_M > second.figure.number:
        return first._replace(figure=first.figure._replace(unit=DBUV_M)), second._replace(is_second_form=True)
    return pair


def _are_two_forms(first: Mention, second: Mention) -> bool:
    """Whether they are one number in two units, and not a term and a result as in "3.78 + 0 dBm = 2.39 mW"."""
    before = first.before[-8:].removesuffix("-") if first.figure.number < 0 else first.before[-8:]
    return second.is_second_form and not _SIGN_BEFORE.search(before) and not _SIGN_AFTER.match(second.after)


def _second_form(first: Mention, second: Mention) -> Result:
    given, printed = (Printed.of_figure(one.figure, one.passage.source) for one in (first, second))
    words = f"{given.number:g} {given.unit} in {printed.unit}"
    return result_of(printed, given.given if is_level(given.unit) else given.amount, words, may_be_cut=True)


def _is_plain_sum(worked: Worked) -> bool:
    return bool(worked.terms) and not any(term.limit for term in worked.terms)


def _result(worked: Worked, line: str) -> Result | None:
    """The recomputed result of an equation.

    Of an unusual formula a PDF may have lost a sign or an exponent, so it counts only where it comes out.
    """
    is_in_db = not re.search("[*/^√]", worked.arithmetic) and "db" in line.casefold()
    follows_words = not worked.lead.rstrip().endswith((")", *"0123456789"))
    is_usual = bool(worked.terms) or "√" in worked.arithmetic or ")^2/" in worked.arithmetic
    is_certain = is_usual or (is_in_db and follows_words and "dbm" in line.casefold())
    may_be_cut = not _is_plain_sum(worked) or is_in_db
    formulas = [
        Formula(worked.arithmetic, [amount], Standing.POSSIBLE if index else Standing.PLAIN)
        for index, amount in enumerate(_amounts(worked, is_in_db))
    ]
    formula = decide([worked.printed], formulas, is_named=True, may_be_cut=may_be_cut)
    amount = formula.rows[0] if formula else None
    result = result_of(worked.printed, amount, worked.arithmetic, may_be_cut) if amount else None
    return result if result and (is_certain or not result.differs) else None


def _amounts(worked: Worked, is_in_db: bool) -> Iterator[Amount | None]:
    """What each reading of an equation comes to, in the base unit of its result."""
    unit, typed = worked.printed.unit, worked.readings[0]
    if is_in_db and quantity_of(unit) == "power" and not is_level(unit):
        # Decibels that come to a power in mW.
        yield through(lambda dbm: to_base(dbm, "dBm"), typed)
    if unit == "%":
        yield typed
    if _is_plain_sum(worked):
        typed = added([term.value.amount for term in worked.terms])
    for amount in (typed, *worked.readings[1:]):
        yield through(
            lambda number: to_base(number, unit), amount if worked.terms or is_in_db else amount.widened(_SLACK)
        )
    if unit == "dBm" and _is_plain_sum(worked):
        # The powers of two antennas add up in mW.
        yield through(lambda *dbm: sum(map(from_db, dbm)), *(term.value.amount for term in worked.terms))

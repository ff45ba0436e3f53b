"""Makes a combination of a sum that is written out, where its terms are rows of an MPE table."""

from itertools import chain

from ter_xl.analysis.layout.places import ANY_POSITION
from ter_xl.labs.converting.conversion import SOURCE, Conversion, Entries
from ter_xl.labs.converting.matching import band_names, members_of
from ter_xl.labs.equations.of_scans import add_sum_of_scans
from ter_xl.labs.equations.parse import Term, Worked
from ter_xl.labs.equations.read import Equation
from ter_xl.labs.far_field.convert import add_combination
from ter_xl.labs.far_field.model import Entered, FarFieldTable
from ter_xl.labs.far_field.roles import EXPOSURES, POWERS, RATIO
from ter_xl.labs.far_field.totals import family
from ter_xl.labs.finding.units import DENSITY_UNITS
from ter_xl.labs.finding.vocabulary import tokens
from ter_xl.labs.model import LIMIT, Reading, Table
from ter_xl.labs.prover.comparison import Known, rounds_to
from ter_xl.labs.prover.ledger import Ledger
from ter_xl.labs.sums.model import SumTable
from ter_xl.names import plain
from ter_xl.problems import Code
from ter_xl.sheets.units import W_KG, quantity_of
from ter_xl.template import ter

_EXPOSURE_UNITS = ("", "%", W_KG, *DENSITY_UNITS)
_BODY = "Body"
_UNMATCHED = "The terms of this sum match no transmitters. Add it to the Combinations sheet of the converted workbook."


def convert_equations(reading: Reading, ledger: Ledger, result: Conversion) -> None:
    entered = list(chain.from_iterable(table.entered for table in reading.tables(FarFieldTable)))
    if any(table.is_far_field for table in reading.tables(Table)):
        for table in reading.tables(SumTable):
            if table.adds_densities:
                _add_table(result, table, entered)
    worked = {equation: equation.worked for equation in reading.tables(Equation) if equation.worked}
    if not result.has_values:
        _add_exclusions(result, ledger, list(worked.values()))
    sums = {equation: own for equation, own in worked.items() if _adds_exposures(equation, own)}
    _add_sums(reading, result, sums, entered)


def _add_sums(reading: Reading, result: Conversion, sums: dict[Equation, Worked], entered: list[Entered]) -> None:
    """Makes a combination of each sum whose terms are rows of an MPE table, or scans."""
    matched = {equation: _rows_of(own, equation.before, entered) for equation, own in sums.items()}
    every_term = chain.from_iterable(matched.values())
    named = {row.name for row in chain.from_iterable(every_term)}
    totals = chain.from_iterable(table.totals() for table in reading.tables(SumTable))
    in_tables = Known(item.number for item in totals)
    for equation, own in sums.items():
        is_in_a_table = in_tables.rounds_to(own.printed) and not equation.result.differs
        if terms := matched[equation]:
            of_ratios = _are_ratios(own, terms)
            add_combination(result, [_with_other_bands(rows, entered, named) for rows in terms], own.printed, of_ratios)
        elif not add_sum_of_scans(result, own) and not is_in_a_table:
            result.problems.append(Code.UNREAD_VALUES.at(equation.item.source, _UNMATCHED))


def _add_table(result: Conversion, table: SumTable, entered: list[Entered]) -> None:
    """Makes combinations of a table of sums whose columns are the worst rows of an MPE table."""
    table.needs_condition = False
    for total, row, item, own, of_ratios in table.verified:
        values = [(term.name, row.values.get(term.col)) for term in total.terms]
        terms = [_rows_of_column(name, value.seen, entered) for name, value in values if value and value.number]
        if terms and all(terms):
            add_combination(result, terms, own.printed, of_ratios)
        else:
            result.problems.append(Code.UNREAD_VALUES.at(item.source, _UNMATCHED))


def _rows_of_column(name: str, number: float, entered: list[Entered]) -> list[Entered]:
    """The rows that a term stands for: by its name, or else by its number if only one radio prints that."""
    if members := members_of(name, [one.name for one in entered]):
        return [one for one in entered if one.name in members]
    printing = [one for one in entered if _prints(one, number, *EXPOSURES, RATIO)]
    return _with_other_bands(printing, entered, set()) if _are_of_one_radio(printing) else []


def _are_of_one_radio(rows: list[Entered]) -> bool:
    return len({family(row.name) or row.name for row in rows}) == 1


def _add_exclusions(result: Conversion, ledger: Ledger, every: list[Worked]) -> None:
    """Enters each (P / d) × √f of an exhibit with no table as an estimate. The channels of a band are one radio."""
    channels = [(worked.printed.source, *worked.exclusion) for worked in every if worked.exclusion]
    bands = band_names(ghz * 1000 for *_, ghz in channels)
    # A power that is itself a misprint counts as it should be, if that is higher.
    powers = (own for own in ledger.results if own.differs and quantity_of(own.printed.unit) == "power")
    right_mw = {round(own.printed.amount.value, 9): own.amount.value for own in powers}
    for source, power_mw, separation_mm, frequency_ghz in channels:
        name = f"Radio {bands[frequency_ghz * 1000]}"
        entries: Entries = {"Condition": _BODY, "Position": ANY_POSITION, "Transmitter": name, SOURCE: str(source)}
        entries |= {ter.METHOD.heading: ter.EXEMPTION, ter.FREQUENCY.heading: round(frequency_ghz * 1000, 9)}
        entries |= {ter.SEPARATION.heading: separation_mm}
        entries |= {ter.POWER_MW.heading: round(max(power_mw, right_mw.get(power_mw, 0.0)), 9)}
        result.add(ter.ESTIMATES, entries, {"Transmitter": source})
        result.device[ter.GUIDANCE.name] = ter.D01
        result.enter_transmitter(name, _BODY)


def _adds_exposures(equation: Equation, worked: Worked) -> bool:
    """Whether an equation is a sum of exposures, and not of powers, gains or times."""
    if not worked.terms:
        return False
    unit = worked.printed.unit
    is_in_db = "db" in plain(equation.item.text) and not unit
    return any(term.limit for term in worked.terms) or (unit in _EXPOSURE_UNITS and not is_in_db)


def _prints(row: Entered, number: float, *roles: str) -> bool:
    cells = (column.printed()[row.row] for column in row.table.having(*roles))
    return any(printed and rounds_to(number, printed._replace(unit="")) for printed in cells)


def _fits(row: Entered, term: Term) -> bool:
    if term.limit is None:
        return _prints(row, term.value.number, *EXPOSURES, RATIO)
    has_limit = _prints(row, term.limit, LIMIT) or not any(c.figures[row.row] for c in row.table.having(LIMIT))
    return _prints(row, term.value.number, *EXPOSURES, *POWERS) and has_limit


def _are_ratios(worked: Worked, terms: list[list[Entered]]) -> bool:
    if all(term.limit for term in worked.terms):
        return True
    return all(_prints(rows[0], term.value.number, RATIO) for rows, term in zip(terms, worked.terms, strict=True))


def _rows_of(worked: Worked, line_before: str, entered: list[Entered]) -> list[list[Entered]]:
    """For each term, the rows that print its numbers. Where several do, those that the line names."""
    said = tokens(f"{line_before} {worked.lead}".replace("+", " + "))
    pieces = next((text.split("+") for text in (worked.lead, line_before) if "+" in text), [])
    found: list[list[Entered]] = []
    for index, term in enumerate(worked.terms):
        rows = [row for row in entered if _fits(row, term) and not any(row in taken for taken in found)]
        own = tokens(pieces[index]) if len(pieces) == len(worked.terms) else said
        rows = [row for row in rows if tokens(row.name) <= own] or rows
        # Rows of different radios that print the same numbers cannot be told apart.
        if not _are_of_one_radio(rows):
            return []
        found.append(rows)
    return found


def _with_other_bands(rows: list[Entered], entered: list[Entered], named: set[str]) -> list[Entered]:
    """The rows with the other bands of their radio. A lab sums only the worst band, and the others take turns."""
    own = family(rows[0].name)
    others = (row for row in entered if own and family(row.name) == own and row.name not in named)
    return list(dict.fromkeys([*rows, *others]))

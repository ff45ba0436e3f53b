"""Makes a combination of a sum that is written out, where its terms are rows of an MPE table."""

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
    entered = [one for table in reading.tables(FarFieldTable) for one in table.entered]
    if any(table.is_far_field for table in reading.tables(Table)):
        for table in (table for table in reading.tables(SumTable) if table.adds_densities):
            _add_table(result, table, entered)
    worked = {equation: equation.worked for equation in reading.tables(Equation) if equation.worked}
    if not result.has_values:
        _add_exclusions(result, ledger, list(worked.values()))
    sums = {equation: own for equation, own in worked.items() if own.terms and _adds_exposures(equation, own)}
    matched = {equation: _rows_of(own, equation.before, entered) for equation, own in sums.items()}
    named = {row.name for terms in matched.values() for rows in terms for row in rows}
    printed = Known(item.number for table in reading.tables(SumTable) for item in table.totals())
    for equation, own in sums.items():
        is_in_a_table = printed.rounds_to(own.printed) and not equation.result.differs
        if terms := matched[equation]:
            of_ratios = all(term.limit for term in own.terms) or _are_ratios(own, terms)
            add_combination(result, [_with_other_bands(rows, entered, named) for rows in terms], own.printed, of_ratios)
        elif not add_sum_of_scans(result, own) and not is_in_a_table:
            result.problems.append(Code.UNREAD_VALUES.at(equation.item.source, _UNMATCHED))


def _add_table(result: Conversion, table: SumTable, entered: list[Entered]) -> None:
    """A table of sums whose columns are the worst rows of an MPE table: known by their numbers, or else their names."""
    table.needs_condition = False
    for total, row, item, own, of_ratios in table.verified:
        terms = []
        for term in (term for term in total.terms if (value := row.values.get(term.col)) and value.number):
            members = members_of(term.name, [one.name for one in entered])
            printing = [one for one in entered if _prints(one, row.values[term.col].seen, *EXPOSURES, RATIO)]
            named = [one for one in entered if one.name in members]
            is_clear = len({family(one.name) or one.name for one in printing}) == 1
            terms.append(named or (_with_other_bands(printing, entered, set()) if is_clear else []))
        if terms and all(terms):
            add_combination(result, terms, own.printed, of_ratios)
        else:
            result.problems.append(Code.UNREAD_VALUES.at(item.source, _UNMATCHED))


def _add_exclusions(result: Conversion, ledger: Ledger, every: list[Worked]) -> None:
    """An exhibit with no table may have no more than (P / d) × √f for each channel. Those of a band are one radio."""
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
        result.conditions[_BODY] = _BODY
        result.transmitters[_BODY][name] = None


def _adds_exposures(equation: Equation, worked: Worked) -> bool:
    """And not powers, gains or times."""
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
        if len({family(row.name) or row.name for row in rows}) != 1:
            return []
        found.append(rows)
    return found


def _with_other_bands(rows: list[Entered], entered: list[Entered], named: set[str]) -> list[Entered]:
    """A lab sums only the worst band of a radio. Its other bands take turns with that one."""
    own = family(rows[0].name)
    others = (row for row in entered if own and family(row.name) == own and row.name not in named)
    return list(dict.fromkeys([*rows, *others]))

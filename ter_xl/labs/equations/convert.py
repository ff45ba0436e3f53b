"""Makes a combination of a sum that is written out, where its terms are rows of an MPE table."""

from ter_xl.analysis.places import ANY_POSITION
from ter_xl.labs.checked import Checked
from ter_xl.labs.converting.conversion import SOURCE, Conversion, Entries
from ter_xl.labs.converting.matching import members_of
from ter_xl.labs.equations.of_scans import add_sum_of_scans
from ter_xl.labs.equations.parse import Term
from ter_xl.labs.equations.read import Equation
from ter_xl.labs.far_field.convert import add_combination
from ter_xl.labs.far_field.model import Entered, FarFieldTable
from ter_xl.labs.far_field.roles import EXPOSURES, POWERS, RATIO
from ter_xl.labs.far_field.totals import family
from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.units import IN_MW_CM2
from ter_xl.labs.finding.vocabulary import tokens
from ter_xl.labs.model import LIMIT, Reading
from ter_xl.labs.sums.model import SumTable
from ter_xl.names import plain
from ter_xl.problems import Code
from ter_xl.rules.rounding import half_up
from ter_xl.sheets.units import W_KG
from ter_xl.template import ter

_EXPOSURE_UNITS = ("", "%", W_KG, *IN_MW_CM2)
_BODY = "Body"
_UNMATCHED = "The terms of this sum match no transmitters. Add it to the Combinations sheet of the converted workbook."


def convert_equations(reading: Reading, checked: Checked, result: Conversion) -> None:
    entered = [one for table in reading.tables(FarFieldTable) for one in table.entered]
    printed = {item.seen for table in reading.tables(SumTable) for item in table.totals()}
    sums = [one for one in reading.tables(Equation) if one.worked.terms and _adds_exposures(one)]
    matched = {one: _rows_of(one, entered) for one in sums}
    tables = [table for table in reading.tables(SumTable) if table.adds_densities and reading.tables(FarFieldTable)]
    for table in tables:
        _add_table(result, table, entered)
    for equation in reading.tables(Equation) if not result.has_values else ():
        _add_exclusion(result, equation)
    named = {row.name for terms in matched.values() for rows in terms for row in rows}
    for equation, terms in matched.items():
        (total,) = equation.totals()
        if terms:
            of_ratios = all(term.limit for term in equation.worked.terms) or _are_ratios(equation, terms)
            total.number = total.number if of_ratios else None
            add_combination(result, [_with_other_bands(rows, entered, named) for rows in terms], total)
        elif add_sum_of_scans(result, equation):
            continue
        elif half_up(equation.worked.printed, equation.worked.decimals) not in printed or not equation.agrees:
            result.problems.append(Code.UNREAD_VALUES.at(equation.item.source, _UNMATCHED))


def _add_table(result: Conversion, table: SumTable, entered: list[Entered]) -> None:
    """A table of sums whose columns are the worst rows of an MPE table: known by their numbers, or else their names."""
    table.needs_condition = False
    for total, row, item, decimals, of_ratios, *_ in table.verified:
        terms = []
        for term in (term for term in total.terms if (value := row.values.get(term.col)) and value.number):
            members = members_of(term.name, [one.name for one in entered])
            printing = [one for one in entered if _prints(one, row.values[term.col].seen, *EXPOSURES, RATIO)]
            named = [one for one in entered if one.name in members]
            is_clear = len({family(one.name) or one.name for one in printing}) == 1
            terms.append(named or (_with_other_bands(printing, entered, set()) if is_clear else []))
        if terms and all(terms):
            add_combination(
                result, terms, Item(item.cell, item.source, "", item.number if of_ratios else None, decimals)
            )
        else:
            result.problems.append(Code.UNREAD_VALUES.at(item.source, _UNMATCHED))


def _add_exclusion(result: Conversion, equation: Equation) -> None:
    """An exhibit with no table may have no more than (P / d) × √f."""
    if equation.worked.exclusion:
        power_mw, separation_mm, frequency_ghz = equation.worked.exclusion
        name, source = f"Radio {frequency_ghz * 1000:g} MHz", equation.item.source
        entries: Entries = {"Condition": _BODY, "Position": ANY_POSITION, "Transmitter": name, SOURCE: str(source)}
        entries |= {ter.METHOD.heading: ter.EXEMPTION, ter.FREQUENCY.heading: round(frequency_ghz * 1000, 9)}
        entries |= {ter.SEPARATION.heading: separation_mm, ter.POWER_MW.heading: power_mw}
        result.add(ter.ESTIMATES, entries, {"Transmitter": source})
        result.device[ter.GUIDANCE.name] = ter.D01
        result.conditions[_BODY] = _BODY
        result.transmitters[_BODY][name] = None


def _adds_exposures(equation: Equation) -> bool:
    """And not powers, gains or times."""
    is_in_db = "db" in plain(equation.item.text) and not equation.unit
    return any(term.limit for term in equation.worked.terms) or (equation.unit in _EXPOSURE_UNITS and not is_in_db)


def _prints(row: Entered, number: float, *roles: str) -> bool:
    figures = (column.figures[row.row] for column in row.table.having(*roles))
    return any(figure and abs(figure.number - number) <= 0.51 * 10**-figure.decimals for figure in figures)


def _fits(row: Entered, term: Term) -> bool:
    if term.limit is None:
        return _prints(row, term.value, *EXPOSURES, RATIO)
    has_limit = _prints(row, term.limit, LIMIT) or not any(c.figures[row.row] for c in row.table.having(LIMIT))
    return _prints(row, term.value, *EXPOSURES, *POWERS) and has_limit


def _are_ratios(equation: Equation, terms: list[list[Entered]]) -> bool:
    return all(_prints(rows[0], term.value, RATIO) for rows, term in zip(terms, equation.worked.terms, strict=True))


def _rows_of(equation: Equation, entered: list[Entered]) -> list[list[Entered]]:
    """For each term, the rows that print its numbers. Where several do, those that the line names."""
    said = tokens(f"{equation.before} {equation.worked.lead}".replace("+", " + "))
    pieces = next((text.split("+") for text in (equation.worked.lead, equation.before) if "+" in text), [])
    found: list[list[Entered]] = []
    for index, term in enumerate(equation.worked.terms):
        rows = [row for row in entered if _fits(row, term) and not any(row in taken for taken in found)]
        own = tokens(pieces[index]) if len(pieces) == len(equation.worked.terms) else said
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

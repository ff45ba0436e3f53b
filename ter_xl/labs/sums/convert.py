"""Puts the terms of a lab's sums on Values, and the sums on Combinations."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import chain, product

from ter_xl.analysis.layout.places import FAR_CONDITION
from ter_xl.labs.converting.conversion import UNNAMED, Conversion, Entries, PrintedTotal, cell_of
from ter_xl.labs.finding.mapping import line
from ter_xl.labs.finding.printed_limits import W_M2_PER_MW_CM2, density_limit_w_m2, sar_limit_w_kg
from ter_xl.labs.finding.vocabulary import says
from ter_xl.labs.model import Reading, Table
from ter_xl.labs.prover.comparison import Outcome
from ter_xl.labs.prover.ledger import Ledger
from ter_xl.labs.sums import arithmetic
from ter_xl.labs.sums.model import Sum, SumRow, SumTable, Term
from ter_xl.names import key, position_key, tidy
from ter_xl.problems import Code, counted, listing
from ter_xl.rules.conditions import tissue
from ter_xl.sheets.grid import Cell, Content, Source
from ter_xl.sheets.units import MW_CM2, RATIO, W_KG, W_M2
from ter_xl.template import common, ter
from ter_xl.template.schema import Field


def convert_sums(reading: Reading, ledger: Ledger, result: Conversion) -> None:
    tables = [table for table in reading.tables(SumTable) if _has_units(result, table)]
    tables = [table for table in tables if not _feeds_sums(table, tables)]
    if any(table.is_far_field for table in reading.tables(Table)):
        # Their terms are rows of those tables, to which equations/ ties them.
        tables = [table for table in tables if not table.adds_densities]
    for table in tables:
        _add_table(result, table)
    result.summed = {key(name) for name in result.conditions.values()}
    _take_limits(result, tables)


def _feeds_sums(table: SumTable, tables: list[SumTable]) -> bool:
    """Whether the highest of each of its rows is a term of another table's sums, at the same place."""

    def place(row: SumRow) -> tuple[str, str]:
        return row.where.condition, position_key(row.where.position)

    if not table.maximum:
        return False
    summed = set()
    for other in tables:
        if other.sums:
            summed |= {(place(row), row.highest_of([term])) for row, term in product(other.rows, other.terms)}
    return all((place(row), row.highest_of(table.terms)) in summed for row in table.rows)


def _has_units(result: Conversion, table: SumTable) -> bool:
    """Whether every term has a unit. If not, the problem is reported."""
    if unitless := [term for term in table.terms if not term.unit]:
        message = (
            f"This table was not converted: it gives no unit for {listing(t.name for t in unitless)}. "
            "Run with --show, choose the units in the dropdowns, and give that workbook as --mapping. "
            "Or put W/kg, W/m², mW/cm² or ratio for each in a --mapping file of text:"
        )
        lines = "".join(line("units", term.name, W_M2 if says(term.name, "density") else W_KG) for term in unitless)
        result.problems.append(Code.UNREAD_VALUES.at(unitless[0].source, message + lines))
    return not unitless


def _own_limits(table: SumTable) -> dict[Term, float]:
    """The terms that have a limit of their own, as power densities below 1.5 GHz do.

    The table gives no frequency for them, so they are entered as ratios.
    """
    limits = {term: term.limit.number for term in table.terms if term.limit and term.unit in (W_M2, MW_CM2)}
    shares = {term: limit / arithmetic.OTHER_LIMITS[term.unit] for term, limit in limits.items() if limit}
    return {term: limits[term] or 1.0 for term, share in shares.items() if share < 1 < len(set(shares.values()))}


def _add_table(result: Conversion, table: SumTable) -> None:
    is_far = table.adds_densities and all(says(table.raw.heading(term.col), "far") for term in table.terms)
    table.needs_condition = not is_far
    values = _ValueColumns(result, table, is_far)
    by_condition = defaultdict(list)
    for row in table.rows:
        by_condition[row.where.condition or (FAR_CONDITION if is_far else UNNAMED)].append(row)
    # The number of each row on Values.
    indexes: dict[SumRow, int] = {}
    for base, rows in by_condition.items():
        sums = table.sums if len(by_condition) == 1 else _applying(table.sums, rows)
        indexes |= values.add_condition(_own_name(result, base, table), sums, rows)
    for total, row, _, own, of_ratios in table.verified:
        terms = [values.names[term] for term in total.terms]
        result.printed.append(PrintedTotal(own.printed, of_ratios, terms, indexes[row], own.cause))
    if blanks := values.blanks:
        message = (
            f"{counted(len(blanks), 'blank cell')} became not required, "
            f"since the printed totals count each as zero: {listing(blanks, 20)}."
        )
        result.problems.append(Code.ASSUMED.at(blanks[0], message))


def _applying(sums: list[Sum], rows: list[SumRow]) -> list[Sum]:
    return [total for total in sums if any(_applies(total, row) for row in rows)]


class _ValueColumns:
    """The columns of Values that one table fills."""

    def __init__(self, result: Conversion, table: SumTable, is_far: bool) -> None:
        self._result, self._table = result, table
        self._own_limits, self._zeros = _own_limits(table), _counted_as_printed(table)
        self._units = {term: RATIO if term in self._own_limits else term.unit for term in table.terms}
        self.names = {
            term: result.column_name(term.name.replace(" + ", " & "), unit) for term, unit in self._units.items()
        }
        # The lab's blank cells that became dashes.
        self.blanks: list[Source] = []
        for term, limit in self._own_limits.items():
            name = self.names[term]
            result.describe(name, {ter.QUANTITY.heading: ter.DENSITY}, term.source)
            message = f"{name} has a limit of its own, {limit:g} {term.unit}, and is entered as its ratio to that."
            result.problems.append(Code.CONVERTED.at(term.source, message))
        for term in table.terms:
            if is_far and term.unit == RATIO:
                result.describe(self.names[term], {ter.QUANTITY.heading: ter.DENSITY}, term.source)

    def add_condition(self, condition: str, sums: list[Sum], rows: list[SumRow]) -> dict[SumRow, int]:
        """Adds its combinations and rows, and returns the number of each row."""
        summed = set(chain.from_iterable(total.terms for total in sums))
        used = [term for term in self._table.terms if term in summed or any(term.col in row.values for row in rows)]
        self._result.transmitters[condition] |= dict.fromkeys(self.names[term] for term in used)
        _allow(self._result, sums, self.names, condition)
        places = _places(condition, rows)
        return {row: self._add_row(row, entries, used) for row, entries in zip(rows, places, strict=True)}

    def _add_row(self, row: SumRow, entries: Entries, terms: list[Term]) -> int:
        sources = {"Condition": row.source}
        for term in terms:
            heading, item = f"{self.names[term]} ({self._units[term]})", row.values.get(term.col)
            value, sources[heading] = _value(self._result, term, row, (row, term) in self._zeros)
            if term in self._own_limits and value and item and item.number is not None:
                value = item.number / self._own_limits[term]
            if value == "-" and item is None:
                self.blanks.append(sources[heading])
            entries[heading] = value
        return self._result.add(ter.VALUES, entries, sources)


def _counted_as_printed(table: SumTable) -> set[tuple[SumRow, Term]]:
    """The cells whose totals all came out as printed. A blank among them counted as zero for the lab."""
    agreeing: set[tuple[SumRow, Term]] = set()
    others: set[tuple[SumRow, Term]] = set()
    for verified in table.verified:
        cells = agreeing if verified.result.outcome is Outcome.SAME else others
        cells.update((verified.row, term) for term in verified.total.terms)
    return agreeing - others


def _applies(total: Sum, row: SumRow) -> bool:
    """Whether a sum applies to a row. A dash says that it does not; a blank, that it does if it has all its terms."""
    printed = [cells[total.col] for cells in (row.values, row.ratios) if total.col in cells]
    if printed:
        return any(item.mark != "-" for item in printed)
    return all(term.col in row.values and row.values[term.col].number is not None for term in total.terms)


def _allow(result: Conversion, sums: list[Sum], names: dict[Term, str], condition: str) -> None:
    for total in sums:
        if len(set(total.terms)) == len(total.terms):
            result.allow([names[term] for term in total.terms], condition, total.source)
        else:
            message = "This total names a column twice, and was not converted. Add it by hand."
            result.problems.append(Code.UNREAD_VALUES.at(total.source, message))


def _places(condition: str, rows: list[SumRow]) -> Iterator[Entries]:
    """The labels of each row on Values. A second row at one place becomes a case of its own."""
    seen: Counter[tuple[str, str, float | None]] = Counter()
    has_cases = any(row.case for row in rows)
    for row in rows:
        at = key(row.case), position_key(row.where.position), row.where.distance_mm
        seen[at] += 1
        case = row.case if seen[at] == 1 else f"{row.case} ({seen[at]})".strip()
        yield {
            "Condition": condition,
            "Case": case or ("-" if has_cases else ""),
            "Position": row.where.position,
            common.DISTANCE.heading: row.where.distance_mm,
        }


def _own_name(result: Conversion, base: str, table: SumTable) -> str:
    """A name for the table's condition. A second table of a condition gets a name of its own, with the same limit."""
    titles = [tidy(title.strip("<>【】")) for title in table.raw.titles[-1:] if len(title) <= 24]
    names = [base, *(f"{base} ({title})" for title in titles if key(base) not in key(title))]
    names += [f"{base} ({number})" for number in range(2, len(result.conditions) + 3)]
    taken = set(map(key, result.conditions))
    name = next(name for name in names if key(name) not in taken and tissue(name) == tissue(base))
    result.conditions[name] = base
    return name


def _value(result: Conversion, term: Term, row: SumRow, counts_zero: bool) -> tuple[Content | Cell, Source]:
    """What a term's cell becomes on Values, and the lab's cell. `counts_zero` if the lab added a blank as zero."""
    item = row.values.get(term.col)
    if item is None:
        ratio = row.ratios.get(term.col)
        is_not_required = counts_zero and not (ratio and ratio.number)
        return "-" if is_not_required else None, _blank_cell(term, row)
    if item.number is None and item.mark:
        return item.mark, item.source
    if item.number is None or item.number < 0 or item.unit not in ("", term.unit):
        message = (
            f'"{item.text}" is not a value in {term.unit}, and is left blank. Type it into the converted workbook.'
        )
        result.problems.append(Code.UNREAD_VALUES.at(item.source, message))
        return None, item.source
    return cell_of(item), item.source


def _blank_cell(term: Term, row: SumRow) -> Source:
    """The address at which a row lacks a term. In a transposed table the term is a row of the lab's sheet."""
    cells = [item.source for item in row.values.values()]
    beside = cells[0] if cells else row.source
    is_one_column = len(cells) > 1 and len({cell.col for cell in cells}) == 1
    if is_one_column or beside.row == term.source.row:
        return beside._replace(row=term.source.row)
    return beside._replace(col=term.source.col)


def _take_limits(result: Conversion, tables: list[SumTable]) -> None:
    """Sets, or reports, the limits that a lab prints and that are not the FCC's for the general population."""
    general, occupational = _fcc_limits(occupational=False), _fcc_limits(occupational=True)
    # By setting: each printed limit, with its first cell.
    printed: dict[Field, dict[float, Source]] = defaultdict(dict)
    for table in tables:
        for setting, limit, source in _limits_in(table):
            printed[setting].setdefault(limit or general[setting], source)
    strictest = {setting: min(limits) for setting, limits in printed.items()}
    if strictest and all(limit == occupational[setting] for setting, limit in strictest.items()):
        first_setting = next(iter(printed))
        result.take_occupational(next(iter(printed[first_setting].values())))
        return
    for setting, limit in strictest.items():
        if limit == general[setting]:
            continue
        if limit < general[setting]:
            result.device[setting.name] = limit
            action = "It is set on the Device sheet."
        else:
            # A laxer limit may be a misprint, and must not make a pass by itself.
            action = f"The FCC's is used; to use the lab's, set {setting.name} on the Device sheet."
        message = f"The lab's limit of {limit:g} {setting.unit} is not the FCC's {general[setting]:g}. {action}"
        result.problems.append(Code.ASSUMED.at(printed[setting][limit], message))


def _fcc_limits(occupational: bool) -> dict[Field, float]:
    """The FCC's limits, by the setting that would replace each."""
    return {
        common.SAR_1G_LIMIT: sar_limit_w_kg(1, occupational),
        common.SAR_10G_LIMIT: sar_limit_w_kg(10, occupational),
        common.PD_LIMIT: density_limit_w_m2(occupational),
    }


def _limits_in(table: SumTable) -> Iterator[tuple[Field, float | None, Source]]:
    """For each term: its setting, its limit unless that is a usual one or is not printed, and the cell."""
    as_ratios = _own_limits(table)
    masses_g = {tissue(row.where.condition).mass_g for row in table.rows}
    for term, mass_g in product(table.terms, masses_g):
        if term in as_ratios or term.unit not in (W_KG, W_M2, MW_CM2):
            continue
        limit = _unusual_limit(table, term)
        source = term.limit.source if limit and term.limit else term.source
        if term.unit != W_KG:
            yield common.PD_LIMIT, limit, source
        else:
            yield common.SAR_1G_LIMIT if mass_g == 1 else common.SAR_10G_LIMIT, limit, source


def _unusual_limit(table: SumTable, term: Term) -> float | None:
    """The limit that the lab prints for a term, in W/kg or W/m². None for a usual limit of SAR."""
    if term.unit == W_KG:
        limit_w_kg = term.limit.number if term.limit else table.stated_limit
        return None if limit_w_kg in arithmetic.SAR_LIMITS_W_KG.values() else limit_w_kg
    if term.limit is None or term.limit.number is None:
        return None
    return term.limit.number * (W_M2_PER_MW_CM2 if term.unit == MW_CM2 else 1)

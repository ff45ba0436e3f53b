"""Fills the standard workbook from a lab's tables. It never invents a value, a unit or a combination."""

from collections import Counter, defaultdict
from collections.abc import Iterator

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
    rows = ((other, row) for other in tables if other.sums for row in other.rows)
    summed = {(place(row), row.highest_of([term])) for other, row in rows for term in other.terms}
    return all((place(row), row.highest_of(table.terms)) in summed for row in table.rows)


def _has_units(result: Conversion, table: SumTable) -> bool:
    if unitless := [term for term in table.terms if not term.unit]:
        message = (
            f"This table was not converted: it gives no unit for {listing(t.name for t in unitless)}. "
            "Choose each with --show, or put W/kg, W/m², mW/cm² or ratio for each in a --mapping file:"
        )
        lines = "".join(line("units", term.name, W_M2 if says(term.name, "density") else W_KG) for term in unitless)
        result.problems.append(Code.UNREAD_VALUES.at(unitless[0].source, message + lines))
    return not unitless


def _own_limits(table: SumTable) -> dict[Term, float]:
    """Power densities below 1.5 GHz each have a limit of their own. With no frequency, they go in as ratios."""
    limits = {term: term.limit.number for term in table.terms if term.limit and term.unit in (W_M2, MW_CM2)}
    shares = {term: limit / arithmetic.OTHER_LIMITS[term.unit] for term, limit in limits.items() if limit}
    return {term: limits[term] or 1.0 for term, share in shares.items() if share < 1 < len(set(shares.values()))}


def _add_table(result: Conversion, table: SumTable) -> None:
    own_limits = _own_limits(table)
    units = {term: RATIO if term in own_limits else term.unit for term in table.terms}
    names = {term: result.column_name(term.name.replace(" + ", " & "), units[term]) for term in table.terms}
    for term, limit in own_limits.items():
        result.describe(names[term], {ter.QUANTITY.heading: ter.DENSITY}, term.source)
        message = f"{names[term]} has a limit of its own, {limit:g} {term.unit}, and is entered as its ratio to that."
        result.problems.append(Code.CONVERTED.at(term.source, message))
    zeros = {(v.row, term) for v in table.verified if v.result.outcome is Outcome.SAME for term in v.total.terms}
    zeros -= {(v.row, term) for v in table.verified if v.result.outcome is not Outcome.SAME for term in v.total.terms}
    is_far = table.adds_densities and all(says(table.raw.heading(term.col), "far") for term in table.terms)
    table.needs_condition = not is_far
    for term in (term for term in table.terms if is_far and term.unit == RATIO):
        result.describe(names[term], {ter.QUANTITY.heading: ter.DENSITY}, term.source)
    by_condition = defaultdict(list)
    for row in table.rows:
        by_condition[row.where.condition or (FAR_CONDITION if is_far else UNNAMED)].append(row)
    blanks: list[Source] = []
    indexes: dict[SumRow, int] = {}
    for base, rows in by_condition.items():
        condition = _own_name(result, base, table)
        sums = [total for total in table.sums if len(by_condition) == 1 or any(_applies(total, row) for row in rows)]
        used = [t for t in table.terms if any(t in s.terms for s in sums) or any(t.col in row.values for row in rows)]
        result.transmitters[condition] |= dict.fromkeys(names[term] for term in used)
        _allow(result, sums, names, condition)
        for row, entries in zip(rows, _places(condition, rows), strict=True):
            sources = {"Condition": row.source}
            for term in used:
                heading = f"{names[term]} ({units[term]})"
                value, sources[heading] = _value(result, term, row, (row, term) in zeros)
                if term in own_limits and (item := row.values.get(term.col)) and item.number is not None and value:
                    value = item.number / own_limits[term]
                entries[heading] = value
                if value == "-" and term.col not in row.values:
                    blanks.append(sources[heading])
            indexes[row] = result.add(ter.VALUES, entries, sources)
    for total, row, _, own, of_ratios in table.verified:
        terms = [names[term] for term in total.terms]
        result.printed.append(PrintedTotal(own.printed, of_ratios, terms, indexes[row], own.cause))
    if blanks:
        message = (
            f"{counted(len(blanks), 'blank cell')} became not required, "
            f"since the printed totals count each as zero: {listing(blanks, 20)}."
        )
        result.problems.append(Code.ASSUMED.at(blanks[0], message))


def _applies(total: Sum, row: SumRow) -> bool:
    """A total that is merely left blank applies wherever it has all its terms. A dash says that it does not."""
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
            "Case": case or "-" * has_cases,
            "Position": row.where.position,
            common.DISTANCE.heading: row.where.distance_mm,
        }


def _own_name(result: Conversion, base: str, table: SumTable) -> str:
    """A second table of a condition is a condition of its own, with the same limit."""
    titles = [tidy(title.strip("<>【】")) for title in table.raw.titles[-1:] if len(title) <= 24]
    names = [base, *(f"{base} ({title})" for title in titles if key(base) not in key(title))]
    names += [f"{base} ({number})" for number in range(2, len(result.conditions) + 3)]
    taken = set(map(key, result.conditions))
    name = next(name for name in names if key(name) not in taken and tissue(name) == tissue(base))
    result.conditions[name] = base
    return name


def _value(result: Conversion, term: Term, row: SumRow, counts_zero: bool) -> tuple[Content | Cell, Source]:
    item = row.values.get(term.col)
    if item is None:
        beside = next(iter(row.values.values()), None)
        source = beside.source if beside else row.source
        turned = (
            len({other.source.col for other in row.values.values()}) == 1 < len(row.values)
            or source.row == term.source.row
        )
        source = source._replace(row=term.source.row) if turned else source._replace(col=term.source.col)
        ratio = row.ratios.get(term.col)
        return "-" if counts_zero and not (ratio and ratio.number) else None, source
    if item.number is None and item.mark:
        return item.mark, item.source
    if item.number is None or item.number < 0 or item.unit not in ("", term.unit):
        message = (
            f'"{item.text}" is not a value in {term.unit}, and is left blank. Type it into the converted workbook.'
        )
        result.problems.append(Code.UNREAD_VALUES.at(item.source, message))
        return None, item.source
    return cell_of(item), item.source


def _take_limits(result: Conversion, tables: list[SumTable]) -> None:
    """Limits that a lab prints and that are not the FCC's for the general population."""
    # In the order of the settings that hold the user's own limits.
    general, occupational = (
        (sar_limit_w_kg(1, higher), sar_limit_w_kg(10, higher), density_limit_w_m2(higher)) for higher in (False, True)
    )
    printed: dict[int, dict[float, Source]] = defaultdict(dict)
    for table in tables:
        as_ratios = _own_limits(table)
        for term in (term for term in table.terms if term not in as_ratios and term.unit in (W_KG, W_M2, MW_CM2)):
            limit = term.limit.number if term.limit else table.stated_limit if term.unit == W_KG else None
            for mass_g in {tissue(row.where.condition).mass_g for row in table.rows}:
                index = 2 if term.unit != W_KG else 0 if mass_g == 1 else 1
                if limit and not (term.unit == W_KG and limit in arithmetic.SAR_LIMITS_W_KG.values()):
                    printed[index].setdefault(
                        limit * (W_M2_PER_MW_CM2 if term.unit == MW_CM2 else 1), (term.limit or term).source
                    )
                else:
                    printed[index].setdefault(general[index], term.source)
    strictest = {index: min(limits) for index, limits in printed.items()}
    if strictest and all(limit == occupational[index] for index, limit in strictest.items()):
        result.take_occupational(next(iter(next(iter(printed.values())).values())))
        return
    for index, limit in strictest.items():
        if limit != general[index]:
            setting = common.OWN_LIMITS[index]
            # A laxer limit may be a misprint, and must not make a pass by itself.
            taken = limit < general[index]
            result.device |= {setting.name: limit} if taken else {}
            action = (
                "It is set on the Device sheet."
                if taken
                else f"The FCC's is used; to use the lab's, set {setting.name} on the Device sheet."
            )
            message = f"The lab's limit of {limit:g} {setting.unit} is not the FCC's {general[index]:g}. {action}"
            result.problems.append(Code.ASSUMED.at(printed[index][limit], message))

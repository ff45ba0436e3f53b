"""Recognises a table of sums or total exposure ratios."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, pairwise

from ter_xl.labs.finding import small_units
from ter_xl.labs.finding.context import Context, conditions_in, mass_in
from ter_xl.labs.finding.lab_file import LabFile
from ter_xl.labs.finding.lines import is_position
from ter_xl.labs.finding.mapping import line
from ter_xl.labs.finding.printed_limits import SAR_MASSES
from ter_xl.labs.finding.raw_table import RawTable, spread_headings
from ter_xl.labs.finding.vocabulary import meaning, says
from ter_xl.labs.model import IGNORED, LIMIT, POSITION, SHOW, TOTAL, most
from ter_xl.labs.prover.ledger import Stops, Unread
from ter_xl.labs.sums import arithmetic, headings, search
from ter_xl.labs.sums.columns import column_sets, holds_values
from ter_xl.labs.sums.headings import Heading
from ter_xl.labs.sums.model import RATIO_OF, VALUE, Sum, SumRow, SumTable, Term
from ter_xl.labs.sums.rows import Body, read_body
from ter_xl.labs.sums.terms import is_ratio_of, read_terms
from ter_xl.names import key, plain
from ter_xl.rules.conditions import tissue
from ter_xl.sheets.units import RATIO, W_KG

# The sums that a column prints the highest of; mostly just one.
_Reading = list[list[Heading]]
_DEEPEST_TOTAL = 5
# Whether a total adds ratios, by the unit in its heading.
_ADDS_RATIOS = {W_KG: False, RATIO: True}


def read_sums(raw: RawTable, file: LabFile) -> list[SumTable]:
    """The tables of sums in a raw table.

    Columns in mW/kg are read as such if their numbers, or the printed totals, show that they are.
    """
    raw = small_units.in_w_kg(raw)
    found = _read(raw, file)
    if small := small_units.in_mw_kg(raw):
        converted = _read(small_units.converted(raw, small), file)
        if sum(arithmetic.following(converted)) > sum(arithmetic.following(found)):
            return converted
    return found


def _read(raw: RawTable, file: LabFile) -> list[SumTable]:
    columns = [col for col in raw.columns if holds_values(raw, col)]
    if len(columns) < 2:
        return []
    raw = spread_headings(raw, columns)
    readers = [
        _Reader(part, [col for col in columns if col in part.columns], file) for part in column_sets(raw, columns)
    ]
    if not all(reader.read() for reader in readers):
        return []
    tables = [reader.table for reader in readers]
    # Of sums printed for both masses, those over 10 g of the head or body have no limit to be held to.
    apt = [table for table in tables if not all(tissue(row.where.condition)[:2] == (10, True) for row in table.rows)]
    if apt and len(apt) < len(tables):
        apt[0].unread.append(Unread(raw.source, "The 10 g columns of this table are left out.", Stops.NEITHER))
    return apt or tables


class _Reader:
    def __init__(self, raw: RawTable, columns: list[int], file: LabFile) -> None:
        self.raw, self.mapping = raw, file.mapping
        self.table = SumTable(raw, [], [], [])
        self.unread = self.table.unread
        every = [headings.heading_of(raw, col) for col in columns]
        self.limit_columns = [h.col for h in every if self._is_limit(h)]
        self.headings = [h for h in every if h.col not in self.limit_columns and not self._is_aside(h)]
        self.labels = [col for col in raw.columns if col < columns[0]]
        self.context = Context(raw, file, [raw.heading(col) for col in self.labels])
        self.body = Body()

    @staticmethod
    def _is_limit(heading: Heading) -> bool:
        if heading.role:
            return heading.role == LIMIT
        return says(heading.name, "limit") and not heading.tag and "+" not in heading.text

    @staticmethod
    def _is_aside(heading: Heading) -> bool:
        if heading.role:
            return False
        if "splsr" in plain(heading.text) or "ignore" in heading.texts:
            return True
        return says(heading.text, "aside") and not (
            heading.tag or headings.looks_summed(heading) or (heading.unit and len(heading.texts) > 1)
        )

    def read(self) -> bool:
        """Fills `table`, and says whether it is one of sums or of their terms."""
        if len(self.headings) < 2:
            return False
        table = self.table
        # With terms of both masses, the stricter limit holds.
        mass_g = min(filter(None, (mass_in([heading.text]) for heading in self.headings)), default=None)
        self.body = read_body(self.raw, self.labels, [h.col for h in self.headings], self.context, mass_g)
        table.rows = self.body.rows
        self.unread += self.body.unread

        parts, unsure = self._find_totals()
        of_terms = [heading for heading in self.headings if heading not in parts and heading not in unsure]
        read_terms(table, of_terms, self.body, self.context, self.mapping)
        if not table.terms or not table.rows:
            return False
        self._add_headed_totals(parts, unsure)
        self._drop_maxima()
        self._find_maximum()
        self._find_subtotals()
        self._find_unnamed_totals()
        self._name_doubtful_column()
        table.sums.sort(key=lambda total: total.col)
        search.take_highest_rows(table)

        follow = arithmetic.following([table])
        table.following = sum(follow), len(follow) - sum(follow)
        self._name_roles()
        return self._is_table_of_sums() or self._is_table_of_values()

    def _add_headed_totals(self, parts: dict[Heading, list[Heading]], unsure: dict[Heading, list[_Reading]]) -> None:
        """Adds the totals whose terms are plain, and then those that the printed numbers settle."""
        terms = {term.col: term for term in self.table.terms}

        def terms_under(columns: list[Heading], depth: int = 0) -> Iterator[Term]:
            # A total may add other totals. The depth is limited, since two might name each other.
            for column in columns:
                if column in parts and depth < _DEEPEST_TOTAL:
                    yield from terms_under(parts[column], depth + 1)
                elif column.col in terms:
                    yield terms[column.col]

        def total_of(heading: Heading, columns: list[Heading]) -> Sum:
            return self._sum(heading, list(terms_under(columns)))

        plain_totals = [total_of(heading, columns) for heading, columns in parts.items()]
        self.table.sums = [total for total in plain_totals if total.terms]
        for heading, ways in unsure.items():
            self._settle(heading, [[total_of(heading, columns) for columns in way] for way in ways])

    def _is_table_of_sums(self) -> bool:
        """Whether it has a total that a unit, a position or a number that follows bears out. Headings alone do not."""
        table = self.table
        is_placed = any(is_position(row.where.position) or row.where.condition for row in table.rows)
        is_borne_out = is_placed or table.following[0] or any(term.unit for term in table.terms)
        return any(len(total.terms) > 1 for total in table.sums) and bool(is_borne_out or self.raw.choice.roles)

    def _name_roles(self) -> None:
        table = self.table
        table.roles = dict.fromkeys(self.raw.columns, IGNORED) | {heading.col: "" for heading in self.headings}
        table.roles |= self.body.roles | dict.fromkeys(self.limit_columns, LIMIT)
        table.roles |= {term.col: VALUE for term in table.terms} | {total.col: TOTAL for total in table.sums}
        for before, heading in zip(self.headings, self.headings[1:], strict=False):
            if not table.roles[heading.col] and is_ratio_of(heading, before):
                table.roles[heading.col] = RATIO_OF

    def _find_unnamed_totals(self) -> None:
        """Makes a total of each column that no total uses, if it adds up columns before it."""
        table = self.table
        for term in list(table.terms):
            heading, before = self._heading_of(term), [other for other in table.terms if other.col < term.col]
            if heading.role or len(before) < 2 or term in table.summed_terms:
                continue
            total = Sum(term.col, [], term.source, _ADDS_RATIOS.get(heading.unit))
            if terms := search.terms_of(table, total, before):
                table.terms.remove(term)
                table.sums.append(self._sum(heading, terms))

    def _name_doubtful_column(self) -> None:
        """Lists one column as unread that is in no total and is not named as a radio. It may be a wrong total."""
        table = self.table
        if table.maximum:
            return
        summed = table.summed_terms
        for term in table.terms[2:] if table.sums else table.terms[::-1]:
            heading = self._heading_of(term)
            is_explained = term in summed or heading.role or _is_named_as_radio(heading)
            if not is_explained and table.rows_with_number(term):
                reason = f'The column "{heading.text}" is in no total, and may be a result that does not add up. {SHOW}'
                self.unread.append(Unread(term.source, reason, Stops.CHECK))
                return

    def _heading_of(self, term: Term) -> Heading:
        return next(heading for heading in self.headings if heading.col == term.col)

    def _find_totals(self) -> tuple[dict[Heading, list[Heading]], dict[Heading, list[_Reading]]]:
        """The totals whose terms are plain, and the others with the ways to read them."""
        valued = self._value_columns()
        by_tag = {heading.tag: heading for heading in reversed(self.headings) if heading.tag}
        by_tag = by_tag or {str(number): heading for number, heading in enumerate(valued, 1)}
        parts = self._totals_by_tags(valued, by_tag)
        values = [heading for heading in valued if heading not in parts]
        unsure: dict[Heading, list[_Reading]] = {}
        for heading in self.headings:
            if heading in parts:
                continue
            ways = headings.by_names(heading, [other for other in values if other is not heading])
            if either := headings.worst_of(heading, by_tag, values):
                unsure[heading] = [either]
            elif len(ways) == 1 and not heading.tag:
                parts[heading] = ways[0]
            elif headings.looks_summed(heading):
                unsure[heading] = self._readings(heading, ways, values, [*parts, *unsure])
        return parts, unsure

    def _value_columns(self) -> list[Heading]:
        """The columns that are headed neither as a total nor as the ratio of the column before."""
        unsummed = [heading for heading in self.headings if not headings.looks_summed(heading)]
        return unsummed[:1] + [heading for before, heading in pairwise(unsummed) if not is_ratio_of(heading, before)]

    def _totals_by_tags(self, valued: list[Heading], by_tag: dict[str, Heading]) -> dict[Heading, list[Heading]]:
        """The totals that give the numbers of their columns, as in 1+2."""
        parts = {heading: found for heading in self.headings if (found := headings.by_tags(heading, by_tag))}
        # A combination of one transmitter repeats that column's name and number.
        for heading in valued:
            first = by_tag.get(heading.tag, heading)
            has_same_name = first is not heading and heading.name and key(first.name) == key(heading.name)
            if has_same_name and heading.unit in ("", RATIO):
                parts[heading] = [first]
        return parts

    def _readings(
        self, total: Heading, by_names: list[list[Heading]], values: list[Heading], other_totals: list[Heading]
    ) -> list[_Reading]:
        """The ways to read a total whose heading does not settle its terms."""
        before = [heading for heading in values if heading.col < total.col]
        is_bare = not any("+" in text and not headings.divisors(text) for text in total.texts)
        named_count = max((text.count("+") + 1 for text in total.texts), default=0)
        ways = by_names
        if not ways and (is_bare or named_count == len(before) == len(self.headings) - 1):
            ways = _runs_before(total, before, other_totals)
        readings = [[way] for way in ways]
        # "Max. sum" may be the first column with the highest of the others.
        if is_bare and len(before) > 2 and says(total.text, "highest"):
            readings.append([[before[0], other] for other in before[1:]])
        return readings

    def _settle(self, heading: Heading, ways: list[list[Sum]]) -> None:
        """Adds a total whose heading does not settle its terms, as the printed totals do. Else it is unread."""
        table = self.table
        printed = [row for row in table.rows if arithmetic.printed_totals(Sum(heading.col, [], self.raw.source), row)]
        if way := self._best_way(ways, printed):
            table.sums += way
        elif self._follows_highest_rows(ways):
            table.sums += ways[0]
        elif terms := self._searched(heading, ways):
            table.sums.append(self._sum(heading, terms))
        elif printed and not self._is_maximum(heading.col):
            example = " + ".join(term.name for term in table.terms[:2])
            reason = f'The total "{heading.text}" does not say which columns it adds. Name them in a --mapping file:'
            self.unread.append(
                Unread(heading.items[-1].source, reason + line("headings", heading.items[-1].text, example))
            )

    def _best_way(self, ways: list[list[Sum]], printed: list[SumRow]) -> list[Sum]:
        """The way that gives half of the printed totals. The only total of a table needs less, if it adds all."""
        if not ways:
            return []
        table = self.table
        scores = [
            sum(arithmetic.follows(table, arithmetic.highest(table, way, row), row) for row in printed) for way in ways
        ]
        best = max(scores)
        added = set(chain.from_iterable(total.terms for total in ways[0]))
        adds_all_others = len(added) == len(table.terms) == len(self.headings) - 1
        if adds_all_others:
            is_borne_out = best > 0 or len(printed) < 3 or len(table.terms) == 2
        else:
            is_borne_out = best > 0 and best * 2 >= len(printed)
        return ways[scores.index(best)] if is_borne_out else []

    def _follows_highest_rows(self, ways: list[list[Sum]]) -> bool:
        trial = replace(self.table, sums=ways[0] if ways else [])
        search.take_highest_rows(trial)
        follow = arithmetic.following([trial])
        return trial.rows is not self.table.rows and sum(follow) * 2 >= len(follow) and any(follow)

    def _searched(self, heading: Heading, ways: list[list[Sum]]) -> list[Term]:
        """The terms that arithmetic alone finds. The only total of a table adds all its columns, so none are sought."""
        table = self.table
        if ways and len(self.headings) == len(table.terms) + 1 and not heading.role:
            return []
        total = Sum(heading.col, [], self.raw.source, _ADDS_RATIOS.get(heading.unit))
        terms = search.terms_of(table, total, [term for term in table.terms if term.col < heading.col] or table.terms)
        named = max((text.count(" + ") + 1 for text in heading.texts), default=0)
        return terms if len(terms) >= named else []

    def _sum(self, heading: Heading, terms: list[Term]) -> Sum:
        """The total of a column. If it is one of SAR, its terms that name no unit are given W/kg."""
        units = {term.unit for term in terms} - {""}
        of_ratios = None
        if heading.unit == RATIO or any(headings.divisors(text) for text in heading.texts):
            of_ratios = True
        elif (heading.unit == W_KG and units <= {W_KG}) or self._limit_of(heading) in SAR_MASSES:
            of_ratios = False
            for term in terms:
                if not term.unit and not headings.has_other_unit(self.raw.heading(term.col)):
                    term.unit = W_KG
        elif len(units) > 1:
            of_ratios = True
        return Sum(heading.col, terms, (heading.items or self.raw.below(heading.col))[-1].source, of_ratios)

    def _limit_of(self, total: Heading) -> float | None:
        """The limit that is printed for a total: in the row of limits, or else first in a column of limits."""
        in_columns = chain.from_iterable(map(self.raw.below, self.limit_columns))
        limit = self.body.limits.get(total.col) or next(in_columns, None)
        return limit.number if limit else None

    def _is_maximum(self, col: int) -> bool:
        """Whether it is a column such as "Worst case", which only repeats a number of each row."""
        lines = chain.from_iterable((row.values, row.ratios) for row in self.table.rows)
        return says(self.raw.heading(col), "highest") and all(
            any(other.number == line[col].number for at, other in line.items() if at != col)
            for line in lines
            if col in line
        )

    def _drop_maxima(self) -> None:
        table = self.table
        if table.sums:
            summed = table.summed_terms
            table.terms = [term for term in table.terms if term in summed or not self._is_maximum(term.col)]

    def _find_maximum(self) -> None:
        """Notes a last column that gives the highest of a row of bands, which a table of sums then takes."""
        table = self.table
        named = [term for term in table.terms if says(self.raw.heading(term.col), "highest")]
        if not table.sums and len(table.terms) > 2 and named == table.terms[-1:]:
            last, rows = named[0], [row for row in table.rows if named[0].col in row.values]
            if most(sum(row.values[last.col].number == row.highest_of(table.terms[:-1]) for row in rows), len(rows)):
                table.maximum = last

    def _find_subtotals(self) -> None:
        """Makes a total of a term such as "EN-DC", if it adds up the otherwise unused columns before it."""
        table = self.table
        summed = table.summed_terms
        unused: list[Term] = []
        for term in list(table.terms):
            if term not in summed:
                unused.append(term)
                continue
            subtotal = Sum(term.col, unused, term.source, term.unit == RATIO)
            rows = table.rows_with_number(term)
            if len(unused) > 1 and most(sum(arithmetic.follows(table, subtotal, row) for row in rows), len(rows)):
                table.terms.remove(term)
                for total in table.sums:
                    total.terms = list(chain.from_iterable(unused if own is term else [own] for own in total.terms))
                table.sums.append(subtotal)
            unused = []

    def _is_table_of_values(self) -> bool:
        """Whether a table with no total of several terms still holds values of transmitters."""
        table = self.table
        has_units = all(term.unit for term in table.terms)
        if table.sums and has_units and table.following[0]:
            return True
        if any(heading.role == VALUE for heading in self.headings):
            return True
        has_unread_total = any(unread.stops == Stops.BOTH for unread in self.unread)
        return self._has_positions() and self._has_transmitters() and (has_units or has_unread_total)

    def _has_positions(self) -> bool:
        """Whether each row is at a position that the table itself, or its title, names."""
        is_named = POSITION in self.body.roles.values() or any(map(is_position, self.context.titles[:1]))
        return is_named and all(is_position(row.where.position) for row in self.table.rows)

    def _has_transmitters(self) -> bool:
        """Whether the columns are transmitters, and not conditions or the steps from a measured to a reported SAR."""
        terms = self.table.terms
        has_others = any(says(self.raw.heading(term.col), "workings") or conditions_in(term.name) for term in terms)
        return len(terms) >= 2 and not self.raw.power_columns() and not has_others


def _runs_before(total: Heading, before: list[Heading], other_totals: list[Heading]) -> list[list[Heading]]:
    """The columns that a bare "Sum" may add: all before it, or those since the total before it."""
    last_total = max((other.col for other in other_totals if other.col < total.col), default=-1)
    since = [heading for heading in before if heading.col > last_total]
    return [run for run in (before, since) if len(run) > 1]


def _is_named_as_radio(heading: Heading) -> bool:
    text = heading.text
    is_radio = any(says(text, word) for word in ("radio", "antenna", "density", "unlicensed"))
    return bool(heading.tag or is_radio or meaning(text, "families"))

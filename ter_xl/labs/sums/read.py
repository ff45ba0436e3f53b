"""Recognises a table of sums or total exposure ratios."""

from dataclasses import replace
from itertools import pairwise

from ter_xl.labs.finding import small_units
from ter_xl.labs.finding.context import Context, conditions_in, mass_in
from ter_xl.labs.finding.lab_file import LabFile
from ter_xl.labs.finding.lines import is_position
from ter_xl.labs.finding.mapping import line
from ter_xl.labs.finding.printed_limits import SAR_MASSES
from ter_xl.labs.finding.raw_table import RawTable, spread_headings
from ter_xl.labs.finding.units import POWER_UNITS
from ter_xl.labs.finding.vocabulary import meaning, says
from ter_xl.labs.model import IGNORED, LIMIT, POSITION, SHOW, TOTAL, most
from ter_xl.labs.prover.ledger import Stops, Unread
from ter_xl.labs.sums import arithmetic, headings, search
from ter_xl.labs.sums.columns import column_sets, holds_values
from ter_xl.labs.sums.headings import Heading
from ter_xl.labs.sums.model import RATIO_OF, VALUE, Sum, SumTable, Term
from ter_xl.labs.sums.rows import Body, read_body
from ter_xl.labs.sums.terms import is_ratio_of, read_terms
from ter_xl.names import key, plain
from ter_xl.rules.conditions import tissue
from ter_xl.sheets.units import RATIO, W_KG

# The sums that a column prints the highest of; mostly just one.
_Reading = list[list[Heading]]


def read_sums(raw: RawTable, file: LabFile) -> list[SumTable]:
    """Columns in mW/kg are read as such if their numbers, or the printed totals, show that they are."""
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
        if len(self.headings) < 2:
            return False
        # With terms of both masses, the stricter limit holds.
        mass_g = min(filter(None, (mass_in([heading.text]) for heading in self.headings)), default=None)
        self.body = read_body(self.raw, self.labels, [h.col for h in self.headings], self.context, mass_g)
        self.table.rows = self.body.rows
        self.unread += self.body.unread
        parts, unsure = self._find_totals()
        found = [h for h in self.headings if h not in parts and h not in unsure]
        read_terms(self.table, found, self.body, self.context, self.mapping)
        terms = {term.col: term for term in self.table.terms}
        if not terms or not self.table.rows:
            return False

        def flat(found: list[Heading], depth: int = 0) -> list[Term]:
            nested = (
                flat(parts[h], depth + 1) if h in parts and depth < 5 else [terms[h.col]] if h.col in terms else []
                for h in found
            )
            return [term for part in nested for term in part]

        self.table.sums = [total for h in parts if (total := self._sum(h, flat(parts[h]))).terms]
        for heading, ways in unsure.items():
            self._settle(heading, [[self._sum(heading, flat(terms)) for terms in way] for way in ways])
        self._drop_maxima()
        self._find_maximum()
        self._find_subtotals()
        self._find_unnamed_totals()
        self.table.sums.sort(key=lambda total: total.col)
        search.take_highest_rows(self.table)
        follow = arithmetic.following([self.table])
        self.table.following = sum(follow), len(follow) - sum(follow)
        self._name_roles()
        return self._is_table_of_sums() or self._is_table_of_values()

    def _is_table_of_sums(self) -> bool:
        """Headings that merely look like totals need a unit, a position or a total that follows to bear them out."""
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
        """A column that no total uses may be one itself, under words that are not known."""
        table = self.table
        by_col = {heading.col: heading for heading in self.headings}
        for term in list(table.terms):
            heading, before = by_col[term.col], [other for other in table.terms if other.col < term.col]
            if heading.role or len(before) < 2 or any(term in total.terms for total in table.sums):
                continue
            total = Sum(term.col, [], term.source, {W_KG: False, RATIO: True}.get(heading.unit))
            if terms := search.terms_of(table, total, before):
                table.terms.remove(term)
                table.sums.append(self._sum(heading, terms))
        for term in table.terms[2:] if table.sums else table.terms[::-1]:
            heading = by_col[term.col]
            is_used = any(term in total.terms for total in table.sums)
            has_numbers = any(row.values[term.col].number for row in table.rows if term.col in row.values)
            if has_numbers and not (is_used or table.maximum or heading.role or _is_named_as_radio(heading)):
                reason = f'The column "{heading.text}" is in no total, and may be a result that does not add up. {SHOW}'
                self.unread.append(Unread(term.source, reason, Stops.CHECK))
                return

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
        """Where a heading does not settle its terms, the printed totals must."""
        table = self.table
        printed = [row for row in table.rows if arithmetic.printed_totals(Sum(heading.col, [], self.raw.source), row)]
        scores = [
            sum(arithmetic.follows(table, arithmetic.highest(table, way, row), row) for row in printed) for way in ways
        ]
        best = max(scores, default=0)
        only_total = bool(ways) and len(table.terms) == len(self.headings) - 1 == len(
            {term for total in ways[0] for term in total.terms}
        )
        if (best and best * 2 >= len(printed)) or (only_total and (best or len(printed) < 3 or len(table.terms) == 2)):
            table.sums += ways[scores.index(best)]
        elif self._follows_highest_rows(ways):
            table.sums += ways[0]
        elif terms := self._searched(heading, ways):
            table.sums.append(self._sum(heading, terms))
        elif not self._is_maximum(heading.col) and printed:
            example = " + ".join(term.name for term in self.table.terms[:2])
            reason = f'The total "{heading.text}" does not say which columns it adds. Name them in a --mapping file:'
            self.unread.append(
                Unread(heading.items[-1].source, reason + line("headings", heading.items[-1].text, example))
            )

    def _follows_highest_rows(self, ways: list[list[Sum]]) -> bool:
        trial = replace(self.table, sums=ways[0] if ways else [])
        search.take_highest_rows(trial)
        follow = arithmetic.following([trial])
        return trial.rows is not self.table.rows and sum(follow) * 2 >= len(follow) and any(follow)

    def _searched(self, heading: Heading, ways: list[list[Sum]]) -> list[Term]:
        """The only total of a table adds all its columns: if it seems to leave one out, that is no reading."""
        table = self.table
        if ways and len(self.headings) == len(table.terms) + 1 and not heading.role:
            return []
        total = Sum(heading.col, [], self.raw.source, {W_KG: False, RATIO: True}.get(heading.unit))
        terms = search.terms_of(table, total, [term for term in table.terms if term.col < heading.col] or table.terms)
        named = max((text.count(" + ") + 1 for text in heading.texts), default=0)
        return terms if len(terms) >= named else []

    def _sum(self, heading: Heading, terms: list[Term]) -> Sum:
        limit = self.body.limits.get(heading.col) or next(
            (i for col in self.limit_columns for i in self.raw.below(col)), None
        )
        of_ratios = None
        # A term that names a unit of its own does not take that of the total.
        open_terms = [
            term for term in terms if not term.unit and not headings.has_other_unit(self.raw.heading(term.col))
        ]
        if heading.unit == RATIO or any(headings.divisors(text) for text in heading.texts):
            of_ratios = True
        elif (heading.unit == W_KG and all(term.unit in (W_KG, "") for term in terms)) or (
            limit and limit.number in SAR_MASSES
        ):
            of_ratios = False
            for term in open_terms:
                term.unit = W_KG
        elif len({term.unit for term in terms} - {""}) > 1:
            of_ratios = True
        return Sum(heading.col, terms, (heading.items or self.raw.below(heading.col))[-1].source, of_ratios)

    def _is_maximum(self, col: int) -> bool:
        """A column such as "Worst case", which only repeats the highest of each row."""
        cells = [(line[col], line) for row in self.table.rows for line in (row.values, row.ratios) if col in line]
        return says(self.raw.heading(col), "highest") and all(
            any(other.number == item.number for at, other in line.items() if at != col) for item, line in cells
        )

    def _drop_maxima(self) -> None:
        used = {term for total in self.table.sums for term in total.terms}
        self.table.terms = [
            t for t in self.table.terms if t in used or not (self.table.sums and self._is_maximum(t.col))
        ]

    def _find_maximum(self) -> None:
        """A table of bands may end in the highest of them, which a table of sums then takes."""
        table = self.table
        named = [term for term in table.terms if says(self.raw.heading(term.col), "highest")]
        if not table.sums and len(table.terms) > 2 and named == table.terms[-1:]:
            last, rows = named[0], [row for row in table.rows if named[0].col in row.values]
            if most(sum(row.values[last.col].number == row.highest_of(table.terms[:-1]) for row in rows), len(rows)):
                table.maximum = last

    def _find_subtotals(self) -> None:
        """A column such as "EN-DC" that adds up the otherwise unused columns before it."""
        table = self.table
        used = {term for total in table.sums for term in total.terms}
        run: list[Term] = []
        for term in list(table.terms):
            subtotal = Sum(term.col, run, term.source, term.unit == RATIO)
            rows = [row for row in table.rows if (item := row.values.get(term.col)) and item.number]
            following = (
                sum(arithmetic.follows(table, subtotal, row) for row in rows) if term in used and len(run) > 1 else 0
            )
            if following * 2 > len(rows):
                table.terms.remove(term)
                for total in table.sums:
                    total.terms = [part for own in total.terms for part in (run if own is term else [own])]
                table.sums.append(subtotal)
            run = [] if term in used else [*run, term]

    def _is_table_of_values(self) -> bool:
        """With no total, a table counts only if it plainly gives transmitters at positions."""
        table = self.table
        if table.sums and all(term.unit for term in table.terms) and table.following[0]:
            return True
        if any(heading.role == VALUE for heading in self.headings):
            return True
        if any(self.raw.unit(col) in POWER_UNITS for col in self.raw.columns):
            return False
        has_own_positions = POSITION in self.body.roles.values() or any(is_position(t) for t in self.context.titles[:1])
        if (
            len(table.terms) < 2
            or not has_own_positions
            or not all(is_position(row.where.position) for row in table.rows)
        ):
            return False
        if any(says(self.raw.heading(term.col), "workings") or conditions_in(term.name) for term in table.terms):
            return False
        return any(unread.stops == Stops.BOTH for unread in self.unread) or all(term.unit for term in table.terms)


def _runs_before(total: Heading, before: list[Heading], other_totals: list[Heading]) -> list[list[Heading]]:
    """A bare "Sum" adds all the columns before it, or those since the total before it."""
    last_total = max((other.col for other in other_totals if other.col < total.col), default=-1)
    since = [heading for heading in before if heading.col > last_total]
    return [run for run in (before, since) if len(run) > 1]


def _is_named_as_radio(heading: Heading) -> bool:
    text = heading.text
    is_radio = any(says(text, word) for word in ("radio", "antenna", "density", "unlicensed"))
    return bool(heading.tag or is_radio or meaning(text, "families"))

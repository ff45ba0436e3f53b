"""Recognises a table of sums or total exposure ratios."""

import re
from collections import Counter

from ter_xl.labs import arithmetic, headings
from ter_xl.labs.blocks import Block, is_data, spread_headings
from ter_xl.labs.context import Context, conditions_in, mass_in
from ter_xl.labs.headings import Heading
from ter_xl.labs.mapping import ANY, Mapping, line, look_up
from ter_xl.labs.model import Sum, SumTable, Term, Unread
from ter_xl.labs.sum_rows import SAR_LIMITS, Body, read_body
from ter_xl.labs.vocabulary import says
from ter_xl.names import key, plain, usual_position
from ter_xl.sheets.numbers import MW_CM2, RATIO, W_KG, W_M2, split_unit

_PD_LIMITS = {10.0: W_M2, 50.0: W_M2, 1.0: MW_CM2, 5.0: MW_CM2}


def read_sums(block: Block, file_stem: str, mapping: Mapping) -> tuple[SumTable, list[Unread]] | None:
    if not block.head or not block.body:
        return None
    columns = [col for col in block.columns if _holds_values(block, col)]
    block = spread_headings(block, columns)
    if len(columns) < 2:
        return None
    reader = _Reader(block, columns, file_stem, mapping)
    return (reader.table, reader.unread) if reader.read() else None


def _holds_values(block: Block, col: int) -> bool:
    heading = headings.read_heading(col, block.headings(col))
    items = [line[col] for line in block.body if col in line and is_data(line)]
    named_so = bool(heading.tag or heading.unit or headings.looks_summed(heading))
    numbers = [item for item in items if item.number is not None]
    if (
        not heading.unit
        and not heading.tag
        and (says(heading.text, "distance") or split_unit(heading.text)[1] in ("mm", "cm", "MHz", "GHz", "dB", "dBm"))
        and not headings.looks_summed(heading)
    ):
        return False
    if any(usual_position(item.text) for item in items):
        return False
    if named_so:
        return bool(numbers) or sum(item.is_value for item in items) * 2 >= len(items) or headings.looks_summed(heading)
    if (
        numbers
        and all(item.is_whole for item in numbers)
        and (says(heading.text, "label") or any(item.number for item in numbers))
    ):
        return False
    if not numbers and (
        not heading.text or any(says(heading.text, word) for word in ("label", "position", "condition"))
    ):
        return False
    return sum(item.is_value for item in items) * 2 >= len(items) and not (
        says(heading.text, "label") and re.search(r"freq|^no", plain(heading.text))
    )


class _Reader:
    def __init__(self, block: Block, columns: list[int], file_stem: str, mapping: Mapping) -> None:
        self.block, self.mapping = block, mapping
        self.unread: list[Unread] = []
        self.table = SumTable(block, [], [], [])
        every = [headings.read_heading(col, block.headings(col)) for col in columns]
        self.limit_columns = [h.col for h in every if says(h.name, "limit") and not h.tag and "+" not in h.text]
        self.headings = [h for h in every if h.col not in self.limit_columns and not self._is_aside(h)]
        self.labels = [col for col in block.columns if col < columns[0]]
        self.corner = [block.heading(col) for col in self.labels]
        self.context = Context(block, file_stem, mapping, self.corner)
        self.body = Body()

    @staticmethod
    def _is_aside(heading: Heading) -> bool:
        if "splsr" in plain(heading.text) or "ignore" in heading.texts:
            return True
        return says(heading.text, "aside") and not (
            heading.tag or headings.looks_summed(heading) or (heading.unit and len(heading.texts) > 1)
        )

    def read(self) -> bool:
        if len(self.headings) < 2:
            return False
        mass_g = mass_in(heading.text for heading in self.headings)
        self.body = read_body(self.block, self.labels, [h.col for h in self.headings], self.context, mass_g)
        self.table.rows, self.unread = self.body.rows, self.body.unread
        parts, unsure = self._find_totals()
        self._make_terms([h for h in self.headings if h not in parts and h not in unsure])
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
            self._settle(heading, [self._sum(heading, flat(way)) for way in ways])
        self.table.sums.sort(key=lambda total: total.col)
        self._drop_maxima()
        return bool(self.table.sums) or self._is_table_of_values()

    def _find_totals(self) -> tuple[dict[Heading, list[Heading]], dict[Heading, list[list[Heading]]]]:
        """The totals whose terms are plain, and the others with the ways to read them."""
        plain_columns = [h for h in self.headings if not headings.looks_summed(h)]
        valued = [
            h for index, h in enumerate(plain_columns) if not (index and _is_ratio_of(h, plain_columns[index - 1]))
        ]
        tagged = {h.tag: h for h in reversed(self.headings) if h.tag} or {str(n): h for n, h in enumerate(valued, 1)}
        parts = {h: found for h in self.headings if (found := headings.by_tags(h, tagged))}
        # A combination of one transmitter repeats that column's name and number.
        for heading in valued:
            first = tagged.get(heading.tag, heading)
            if (
                first is not heading
                and heading.name
                and key(first.name) == key(heading.name)
                and heading.unit in ("", RATIO)
            ):
                parts[heading] = [first]
        others = [h for h in valued if h not in parts]
        unsure: dict[Heading, list[list[Heading]]] = {}
        for heading in (h for h in self.headings if h not in parts):
            ways = headings.by_names(heading, [other for other in others if other is not heading])
            if len(ways) == 1 and not heading.tag:
                parts[heading] = ways[0]
            elif headings.looks_summed(heading):
                # A bare "Sum" adds all the columns before it, or those since the total before it.
                before = [h for h in others if h.col < heading.col]
                last = max((h.col for h in (*parts, *unsure) if h.col < heading.col), default=-1)
                bare = not any("+" in text and not headings.divisors(text) for text in heading.texts)
                unsure[heading] = ways or [
                    way for way in (before, [h for h in before if h.col > last]) if bare and len(way) > 1
                ]
        return parts, unsure

    def _settle(self, heading: Heading, ways: list[Sum]) -> None:
        """Where a heading does not settle its terms, the printed totals must."""
        rows = self.table.rows
        printed = [row for row in rows if arithmetic.printed_totals(Sum(heading.col, [], self.block.source), row)]
        scores = [sum(arithmetic.follows(self.table, way, row) for row in printed) for way in ways]
        only_total = len(ways) in (1, 2) and len(ways[0].terms) == len(self.table.terms) == len(self.headings) - 1
        if ways and (max(scores) * 2 > len(printed) or (only_total and (max(scores) or len(printed) < 3))):
            self.table.sums.append(ways[scores.index(max(scores))])
        elif not self._is_maximum(heading.col) and printed:
            example = " + ".join(term.name for term in self.table.terms[:2])
            reason = f'The total "{heading.text}" does not say which columns it adds. Name them in a --mapping file:'
            self.unread.append(
                Unread(heading.items[-1].source, reason + line("headings", heading.items[-1].text, example))
            )

    def _sum(self, heading: Heading, terms: list[Term]) -> Sum:
        limit = self.body.limits.get(heading.col) or next(
            (i for col in self.limit_columns for i in self.block.below(col)), None
        )
        of_ratios = None
        if heading.unit == RATIO or any(headings.divisors(text) for text in heading.texts):
            of_ratios = True
        elif heading.unit == W_KG and all(term.unit in (W_KG, "") for term in terms):
            of_ratios = False
            for term in terms:
                term.unit = W_KG
        elif limit and limit.number in SAR_LIMITS:
            of_ratios = False
            for term in terms:
                term.unit = term.unit or W_KG
        elif len({term.unit for term in terms} - {""}) > 1:
            of_ratios = True
        return Sum(heading.col, terms, heading.items[-1].source, of_ratios)

    def _make_terms(self, found: list[Heading]) -> None:
        stated = {
            kind: limit
            for text in (*self.context.titles, *(h.text for h in self.headings))
            for kind, limit in headings.divisors(text).items()
        }
        around = [
            *self.context.titles,
            *self.corner,
            *self.body.value_labels,
            *(note for note in self.block.notes if len(note) < 80),
            self.context.name,
        ]
        for text in around:
            if match := re.search(r"limit\D{0,20}(?:10? ?-?g\D{0,10})?(\d+(?:\.\d+)?) ?w/kg", plain(text)):
                stated.setdefault(False, float(match[1]))
        self.table.stated_limit = stated.get(False)
        names: Counter[str] = Counter()
        for index, heading in enumerate(found):
            if index and _is_ratio_of(heading, found[index - 1]) and self.table.terms[-1].col == found[index - 1].col:
                self.table.terms[-1].ratio_col = heading.col
                for row in self.table.rows:
                    if heading.col in row.values:
                        row.ratios[found[index - 1].col] = row.values.pop(heading.col)
                continue
            name = heading.name or " ".join(filter(None, (heading.text or "Column", heading.tag or str(index + 1))))
            names[key(name)] += 1
            name += f" ({heading.tag or names[key(name)]})" if names[key(name)] > 1 else ""
            source = heading.items[-1].source if heading.items else self.block.below(heading.col)[0].source
            limit = self.body.limits.get(heading.col)
            term = Term(
                heading.col,
                name,
                source,
                limit=limit if limit and limit.number and limit.number > 0 else None,
            )
            term.unit = self._unit(heading, term, stated, around)
            self.table.terms.append(term)

    def _unit(self, heading: Heading, term: Term, stated: dict[bool, float], around: list[str]) -> str:
        """From wherever the lab put it, the nearest first. It is never guessed."""
        own = {item.unit for item in self.block.below(heading.col)} - {""}
        mapped = look_up(self.mapping.units, [term.name, *heading.texts])
        if self.body.only_ratios:
            return RATIO
        if mapped or heading.unit or len(own) == 1:
            # Under a title such as "Total exposure ratio" that spans every column, the limit says more.
            spanning = heading.unit == RATIO and term.limit and term.limit.number != 1
            if mapped or not spanning:
                return mapped or heading.unit or own.pop()
        is_density = any(says(text, "density") for text in heading.texts)
        limit = term.limit.number if term.limit else stated.get(is_density)
        if limit in SAR_LIMITS and not is_density:
            return W_KG
        if limit in _PD_LIMITS and (is_density or limit != 1):
            return _PD_LIMITS[limit]
        fitting = (W_M2, MW_CM2) if is_density else (W_KG,)
        named = {
            unit
            for text in around
            for piece in re.split(r"[;,]| and ", text)
            if (unit := headings.unit_in(piece)) in fitting
        }
        if len(named) == 1:
            return named.pop()
        return (
            RATIO if limit == 1 and not any(row.ratios for row in self.table.rows) else self.mapping.units.get(ANY, "")
        )

    def _is_maximum(self, col: int) -> bool:
        """A column such as "Worst case", which only repeats the highest of each row."""
        cells = [(line[col], line) for row in self.table.rows for line in (row.values, row.ratios) if col in line]
        return says(self.block.heading(col), "highest") and all(
            any(other.number == item.number for at, other in line.items() if at != col) for item, line in cells
        )

    def _drop_maxima(self) -> None:
        used = {term for total in self.table.sums for term in total.terms}
        self.table.terms = [
            t for t in self.table.terms if t in used or not (self.table.sums and self._is_maximum(t.col))
        ]

    def _is_table_of_values(self) -> bool:
        """With no total, a table counts only if it plainly gives transmitters at positions."""
        table = self.table
        if len(table.terms) < 2 or not all(usual_position(row.where.position) for row in table.rows):
            return False
        if any(says(self.block.heading(term.col), "workings") or conditions_in(term.name) for term in table.terms):
            return False
        return bool(self.unread) or all(term.unit for term in table.terms)


def _is_ratio_of(heading: Heading, before: Heading) -> bool:
    return (
        heading.unit == RATIO != before.unit
        and key(heading.name) in ("", key(before.name))
        and heading.tag in ("", before.tag)
    )

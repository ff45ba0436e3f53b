"""The terms of a table of sums: their names, units and limits."""

import re
from collections import Counter
from itertools import takewhile

from ter_xl.labs.finding.context import Context, mass_in
from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.mapping import ANY, Mapping, look_up
from ter_xl.labs.finding.printed_limits import SAR_MASSES, UNIT_OF_DENSITY_LIMIT
from ter_xl.labs.finding.units import POWER_UNITS, unit_of
from ter_xl.labs.finding.vocabulary import says
from ter_xl.labs.sums import headings
from ter_xl.labs.sums.headings import Heading
from ter_xl.labs.sums.model import RATIO_OF, SumTable, Term
from ter_xl.labs.sums.rows import Body
from ter_xl.names import key, plain
from ter_xl.sheets.units import MW_CM2, RATIO, W_KG, W_M2

_STATED_LIMIT = re.compile(r"(?:limit\D{0,20}(?:10? ?-?g\D{0,10})?|[<≤] ?)(\d+(?:\.\d+)?) ?\(?w/kg")


def read_terms(table: SumTable, found: list[Heading], body: Body, context: Context, mapping: Mapping) -> None:
    """Add a term for each of these columns, and move ratios that stand beside their values."""
    units = _Units(table, body, context, mapping)
    table.stated_limit = units.stated_limits.get(False)
    masses_g = {heading.col: mass_g for heading in found if (mass_g := mass_in([heading.text]))}
    names: Counter[str] = Counter()
    before = None
    for number, heading in enumerate(found, 1):
        if before and is_ratio_of(heading, before):
            _move_ratios(table, heading.col, before.col)
            before = None
            continue
        source = (heading.items or table.raw.below(heading.col)[:1])[-1].source
        term = Term(heading.col, _name(heading, number, names), source, limit=_limit(body, heading.col))
        term.mass_g = masses_g.get(heading.col) if len(set(masses_g.values())) > 1 else None
        term.unit = units.of(heading, term)
        table.terms.append(term)
        before = heading


def _move_ratios(table: SumTable, ratio_col: int, value_col: int) -> None:
    for row in table.rows:
        if ratio_col in row.values:
            row.ratios[value_col] = row.values.pop(ratio_col)


def _name(heading: Heading, number: int, taken: Counter[str]) -> str:
    """A name of its own for a column. It is counted in `taken`."""
    name = heading.name or f"{heading.text or 'Column'} {heading.tag or number}"
    taken[key(name)] += 1
    return f"{name} ({heading.tag or taken[key(name)]})" if taken[key(name)] > 1 else name


def _limit(body: Body, col: int) -> Item | None:
    limit = body.limits.get(col)
    return limit if limit and limit.number and limit.number > 0 else None


class _Units:
    """Finds the unit of a term wherever the lab put it, the nearest first. It is never guessed."""

    def __init__(self, table: SumTable, body: Body, context: Context, mapping: Mapping) -> None:
        self._table, self._body, self._mapping = table, body, mapping
        self._title = context.titles[:1]
        self._headings = [table.raw.heading(col) for col in table.raw.columns]
        notes = [note for note in table.raw.notes if len(note) < 80]
        self._around = [*context.titles, *context.corner, *body.value_labels, *notes, context.name]
        # The limits that the text states, by whether they are of power density.
        self.stated_limits: dict[bool, float] = {}
        for text in (*context.titles, *self._headings):
            self.stated_limits |= headings.divisors(text)
        for text in (*self._around, *self._headings):
            match = _STATED_LIMIT.search(plain(text))
            if match and ("limit" in match[0] or (text in self._headings and float(match[1]) in SAR_MASSES)):
                self.stated_limits.setdefault(False, float(match[1]))

    def of(self, heading: Heading, term: Term) -> str:
        """The unit of a term. It is empty if the table does not tell."""
        if self._body.only_ratios:
            return RATIO
        if chosen := self._chosen(heading, term):
            return chosen
        if headings.has_other_unit(heading.text):
            return ""
        return self._of_column(heading, term) or self._of_table(heading, term)

    def _chosen(self, heading: Heading, term: Term) -> str | None:
        if heading.col in self._table.raw.choice.units:
            return heading.unit
        return look_up(self._mapping.units, [term.name, *heading.texts])

    def _of_column(self, heading: Heading, term: Term) -> str:
        # Under a title such as "Total exposure ratio" that spans every column, the limit says more.
        if heading.unit == RATIO and term.limit and term.limit.number != 1:
            return ""
        in_cells = {item.unit for item in self._table.raw.below(heading.col)} - {""}
        return heading.unit or (in_cells.pop() if len(in_cells) == 1 else "")

    def _of_table(self, heading: Heading, term: Term) -> str:
        may_be_ratio = not any(row.ratios for row in self._table.rows)
        if may_be_ratio and not term.limit and any(says(title, "normalised") for title in self._title):
            return RATIO
        is_density = any(says(text, "density") for text in heading.texts)
        limit = term.limit.number if term.limit else self.stated_limits.get(is_density)
        if unit := _unit_of_limit(limit, is_density) or self._named_around(is_density):
            return unit
        if limit == 1 and may_be_ratio:
            return RATIO
        return self._mapping.units.get(ANY) or (W_KG if self._says_sar() and not (is_density or limit) else "")

    def _named_around(self, is_density: bool) -> str:
        """The one fitting unit that the texts around the table name."""
        named: set[str] = set()
        # A table of powers or distances takes no unit from further away.
        for text in takewhile(lambda text: unit_of(text) not in POWER_UNITS, self._around):
            named.update(map(headings.unit_in, re.split(r"[;,]| and ", text)))
        named &= {W_M2, MW_CM2} if is_density else {W_KG}
        return named.pop() if len(named) == 1 else ""

    def _says_sar(self) -> bool:
        said = [*self._headings, *self._title]
        return any(says(text, "sar") for text in said) and not any(says(text, "ratio") for text in said)


def _unit_of_limit(limit: float | None, is_density: bool) -> str:
    if limit in SAR_MASSES and not is_density:
        return W_KG
    if limit in UNIT_OF_DENSITY_LIMIT and (is_density or limit != 1):
        return UNIT_OF_DENSITY_LIMIT[limit]
    return ""


def is_ratio_of(heading: Heading, before: Heading) -> bool:
    """Whether a column holds the ratios of the values in the column before it."""
    if heading.role:
        return heading.role == RATIO_OF
    # A heading such as "PD/10".
    if headings.divisors(heading.text) and len(heading.text) < 9:
        return True
    return (
        heading.unit == RATIO != before.unit
        and key(heading.name) in ("", key(before.name))
        and heading.tag in ("", before.tag)
    )

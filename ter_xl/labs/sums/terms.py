"""The terms of a table of sums: their names, units and limits."""

import re
from collections import Counter
from itertools import takewhile

from ter_xl.labs.finding.context import Context, mass_in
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
    raw, every = table.raw, [table.raw.heading(col) for col in table.raw.columns]
    masses = {heading.col: mass for heading in found if (mass := mass_in([heading.text]))}
    stated = {kind: limit for text in (*context.titles, *every) for kind, limit in headings.divisors(text).items()}
    around = [
        *context.titles,
        *context.corner,
        *body.value_labels,
        *(note for note in raw.notes if len(note) < 80),
        context.name,
    ]
    for text in (*around, *every):
        match = _STATED_LIMIT.search(plain(text))
        if match and ("limit" in match[0] or (text in every and float(match[1]) in SAR_MASSES)):
            stated.setdefault(False, float(match[1]))
    table.stated_limit = stated.get(False)
    names: Counter[str] = Counter()
    for index, heading in enumerate(found):
        if index and is_ratio_of(heading, found[index - 1]) and table.terms[-1].col == found[index - 1].col:
            for row in table.rows:
                if heading.col in row.values:
                    row.ratios[found[index - 1].col] = row.values.pop(heading.col)
            continue
        name = heading.name or " ".join(filter(None, (heading.text or "Column", heading.tag or str(index + 1))))
        names[key(name)] += 1
        name += f" ({heading.tag or names[key(name)]})" if names[key(name)] > 1 else ""
        source = heading.items[-1].source if heading.items else raw.below(heading.col)[0].source
        limit = body.limits.get(heading.col)
        term = Term(
            heading.col,
            name,
            source,
            limit=limit if limit and limit.number and limit.number > 0 else None,
        )
        term.mass_g = masses.get(heading.col) if len(set(masses.values())) > 1 else None
        term.unit = _unit(table, heading, term, body, context, mapping, stated, around)
        table.terms.append(term)


def _unit(
    table: SumTable,
    heading: Heading,
    term: Term,
    body: Body,
    context: Context,
    mapping: Mapping,
    stated: dict[bool, float],
    around: list[str],
) -> str:
    """From wherever the lab put it, the nearest first. It is never guessed."""
    own = {item.unit for item in table.raw.below(heading.col)} - {""}
    mapped = (
        heading.unit if heading.col in table.raw.choice.units else look_up(mapping.units, [term.name, *heading.texts])
    )
    if body.only_ratios:
        return RATIO
    if not mapped and headings.has_other_unit(heading.text):
        return ""
    if mapped or heading.unit or len(own) == 1:
        # Under a title such as "Total exposure ratio" that spans every column, the limit says more.
        spanning = heading.unit == RATIO and term.limit and term.limit.number != 1
        if mapped or not spanning:
            return mapped or heading.unit or own.pop()
    ratios_printed = any(row.ratios for row in table.rows)
    if not term.limit and not ratios_printed and any(says(title, "normalised") for title in context.titles[:1]):
        return RATIO
    is_density = any(says(text, "density") for text in heading.texts)
    limit = term.limit.number if term.limit else stated.get(is_density)
    if limit in SAR_MASSES and not is_density:
        return W_KG
    if limit in UNIT_OF_DENSITY_LIMIT and (is_density or limit != 1):
        return UNIT_OF_DENSITY_LIMIT[limit]
    # A table of powers or distances takes no unit from further away.
    around = list(takewhile(lambda text: unit_of(text) not in POWER_UNITS, around))
    fitting = (W_M2, MW_CM2) if is_density else (W_KG,)
    named = {
        unit
        for text in around
        for piece in re.split(r"[;,]| and ", text)
        if (unit := headings.unit_in(piece)) in fitting
    }
    if len(named) == 1:
        return named.pop()
    if limit == 1 and not ratios_printed:
        return RATIO
    said = [*map(table.raw.heading, table.raw.columns), *context.titles[:1]]
    is_sar = any(says(text, "sar") for text in said) and not any(says(text, "ratio") for text in said)
    return mapping.units.get(ANY) or (W_KG if is_sar and not is_density and not limit else "")


def is_ratio_of(heading: Heading, before: Heading) -> bool:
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

"""Makes a combination of a sum that is written out, where its terms are the reported SAR of scans."""

import re

from ter_xl.labs.converting.conversion import Conversion
from ter_xl.labs.converting.matching import members_of
from ter_xl.labs.equations.parse import Term, Worked
from ter_xl.labs.finding.context import conditions_in
from ter_xl.labs.prover.comparison import rounds_to
from ter_xl.sheets.grid import Cell
from ter_xl.template import ter


def add_sum_of_scans(result: Conversion, worked: Worked) -> bool:
    """False unless there is a condition in which each term is a scan of just one transmitter."""
    terms, source = worked.terms, worked.printed.source
    said = conditions_in(worked.lead)
    pieces = [re.split("[:=,]", piece.rstrip("=, "))[-1].strip() for piece in worked.lead.split("+")]
    is_added = False
    for condition in (name for name in result.conditions if not said or set(conditions_in(name)) & set(said)):
        owners = [_owners(result, condition, term) for term in terms]
        if any(len(names) != 1 for names in owners):
            continue
        names = [min(names) for names in owners]
        known = list(result.transmitters[condition])
        # A term that is called WWAN is the worst of its bands.
        families = [members_of(piece, known) for piece in pieces] if len(pieces) == len(terms) else [[]] * len(terms)
        members = [family if name in family else [name] for name, family in zip(names, families, strict=True)]
        if len({name for own in members for name in own}) == sum(map(len, members)):
            groups = (
                own[0] if len(own) == 1 else result.worst_of(pieces[index].upper(), own, source, condition)
                for index, own in enumerate(members)
            )
            result.allow(list(groups), condition, source)
            is_added = True
    return is_added


def _owners(result: Conversion, condition: str, term: Term) -> set[str]:
    return {
        str(row["Transmitter"])
        for row in result.rows[ter.MEASUREMENTS.name]
        if not term.limit and condition in str(row["Condition"]).split("; ") and ter.IN_SUMS.heading not in row
        for heading, cell in row.items()
        if heading.startswith(ter.REPORTED_SAR.name) and isinstance(cell, Cell) and isinstance(cell.value, float)
        if rounds_to(cell.value, term.value)
    }

"""Makes a combination of a sum that is written out, where its terms are the reported SAR of scans."""

import re
from itertools import chain

from ter_xl.labs.converting.conversion import Conversion, numbers_in
from ter_xl.labs.converting.matching import members_of
from ter_xl.labs.equations.parse import Term, Worked
from ter_xl.labs.finding.context import conditions_in
from ter_xl.labs.prover.comparison import rounds_to
from ter_xl.template import ter


def add_sum_of_scans(result: Conversion, worked: Worked) -> bool:
    """Allows the sum in each condition in which each term is a scan of just one transmitter. False if there is none."""
    said, source, labels = set(conditions_in(worked.lead)), worked.printed.source, _labels(worked)
    is_added = False
    for condition in result.conditions:
        if said and not said.intersection(conditions_in(condition)):
            continue
        terms = [_members(result, condition, term, label) for term, label in zip(worked.terms, labels, strict=True)]
        names = list(chain.from_iterable(terms))
        if all(terms) and len(set(names)) == len(names):
            groups = [
                members[0] if len(members) == 1 else result.worst_of(label.upper(), members, source, condition)
                for members, label in zip(terms, labels, strict=True)
            ]
            result.allow(groups, condition, source)
            is_added = True
    return is_added


def _labels(worked: Worked) -> list[str]:
    """What the words before the sum call each term. They are blank unless there are as many as terms."""
    pieces = [re.split("[:=,]", piece.rstrip("=, "))[-1].strip() for piece in worked.lead.split("+")]
    return pieces if len(pieces) == len(worked.terms) else [""] * len(worked.terms)


def _members(result: Conversion, condition: str, term: Term, label: str) -> list[str]:
    """The one transmitter that has a term's SAR. A term that is called WWAN is the worst of all its bands."""
    owners = _owners(result, condition, term)
    if len(owners) != 1:
        return []
    family = members_of(label, list(result.transmitters[condition]))
    return family if owners <= set(family) else list(owners)


def _owners(result: Conversion, condition: str, term: Term) -> set[str]:
    """The transmitters that have a scan with this term as its reported SAR."""
    owners = set()
    for row in result.rows[ter.MEASUREMENTS.name]:
        is_in_sums = condition in str(row["Condition"]).split("; ") and ter.IN_SUMS.heading not in row
        reported = (sar for heading, sar in numbers_in(row) if heading.startswith(ter.REPORTED_SAR.name))
        if is_in_sums and not term.limit and any(rounds_to(sar, term.value) for sar in reported):
            owners.add(str(row["Transmitter"]))
    return owners

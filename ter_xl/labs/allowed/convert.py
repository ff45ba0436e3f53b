"""Matches a lab's table of allowed combinations to the transmitters that were converted."""

from ter_xl.labs.allowed.read import AllowedRow, AllowedTable
from ter_xl.labs.converting.conversion import Conversion
from ter_xl.labs.converting.matching import members_of
from ter_xl.labs.finding.mapping import line
from ter_xl.labs.finding.vocabulary import tokens
from ter_xl.labs.model import Reading
from ter_xl.labs.prover.ledger import Ledger
from ter_xl.labs.sums import headings
from ter_xl.names import key
from ter_xl.problems import Code, listing
from ter_xl.rules.conditions import tissue


def convert_allowed(reading: Reading, ledger: Ledger, result: Conversion) -> None:
    rows = [row for table in reading.tables(AllowedTable) for row in table.rows]
    summed = {name for conditions, _ in result.combinations.values() for name in conditions}
    for row in rows:
        unmatched: dict[str, list[str]] = {}
        for condition, base in result.conditions.items():
            if not _allows(row, base) or (condition != base and condition in summed):
                continue
            known = list(result.transmitters[condition])
            pieces = headings.split_sum(row.item.text, [[name] for name in known])
            terms = [_term(result, piece, known, condition, row, condition in summed) for piece in pieces]
            flat = [name for names in terms for name in names]
            if all(terms) and len(set(flat)) == len(flat):
                result.allow(flat, condition, row.item.source)
            else:
                unmatched[condition] = [
                    piece for piece, names in zip(pieces, terms, strict=True) if not names
                ] or pieces
        if unmatched:
            lacking = listing(f'"{piece}"' for pieces in unmatched.values() for piece in pieces)
            # Where the lab printed sums of its own, they are taken to cover the combination.
            code = Code.NOT_UNDERSTOOD if unmatched.keys() <= summed else Code.UNREAD_VALUES
            example = " + ".join(list(result.transmitters[next(iter(unmatched))])[:2])
            message = (
                f'"{row.item.text}" was not converted for {listing(unmatched)}: {lacking} matches no transmitter '
                "there. Add its values, or give the combination in the tables' own names in a --mapping file:"
            )
            result.problems.append(code.at(row.item.source, message + line("headings", row.item.text, example)))
    named = {condition for row in rows for condition, yes in row.answers.items() if yes}
    if absent := sorted(name for name in named if not any(_same(name, base) for base in result.conditions.values())):
        message = (
            f"Combinations are allowed in {listing(absent)}, for which the file has no values. "
            "Add them to the converted workbook."
        )
        result.problems.append(Code.EMPTY_CONDITION.at(rows[0].item.source, message))


def _same(heading: str, condition: str) -> bool:
    """Labs use several words for the extremities."""
    return key(heading) in map(key, condition.split("/")) or tissue(heading).mass_g == 10 == tissue(condition).mass_g


def _allows(row: AllowedRow, condition: str) -> bool:
    answers = [yes for heading, yes in row.answers.items() if _same(heading, condition)]
    return any(answers) or not answers


def _term(result: Conversion, piece: str, known: list[str], condition: str, row: AllowedRow, summed: bool) -> list[str]:
    """A name that stands for several transmitters becomes a group, of which the user is told."""
    ways = headings.candidates(piece, [[name] for name in known])
    if len(ways) == 1:
        return [known[index] for index in ways[0]]
    members = members_of(piece, known)
    if len(members) < 2 or (summed or "mimo" in tokens(piece)):
        return members if len(members) == 1 else []
    return [result.worst_of(piece, members, row.item.source, condition)]

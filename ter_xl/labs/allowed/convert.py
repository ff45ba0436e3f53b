"""Matches a lab's table of allowed combinations to the transmitters that were converted."""

from itertools import chain, product
from typing import NamedTuple

from ter_xl.labs.allowed.read import AllowedRow, AllowedTable
from ter_xl.labs.converting.conversion import Conversion, numbers_in
from ter_xl.labs.converting.matching import members_of
from ter_xl.labs.finding.mapping import line
from ter_xl.labs.finding.vocabulary import tokens
from ter_xl.labs.model import Reading
from ter_xl.labs.prover.ledger import Ledger
from ter_xl.labs.sums import headings
from ter_xl.names import closest, key
from ter_xl.problems import Code, counted, listing
from ter_xl.rules.conditions import tissue
from ter_xl.rules.further_scans import PHABLET_W_KG, needs_extremity_scan
from ter_xl.template import ter


class _Unmatched(NamedTuple):
    """A name in a combination that no transmitter of a condition has."""

    row: AllowedRow
    condition: str
    name: str


def convert_allowed(reading: Reading, ledger: Ledger, result: Conversion) -> None:
    rows = list(chain.from_iterable(table.rows for table in reading.tables(AllowedTable)))
    # The conditions in which the lab's own sums have already given combinations.
    summed = set(chain.from_iterable(conditions for conditions, _ in result.combinations.values()))
    unmatched: list[_Unmatched] = []
    for row, (condition, base) in product(rows, result.conditions.items()):
        if _allows(row, base) and (condition == base or condition not in summed):
            unmatched += _add(result, row, condition, condition in summed)
    _report_unmatched(result, unmatched, summed)
    _ask_for_values(result, rows)


def _report_unmatched(result: Conversion, unmatched: list[_Unmatched], summed: set[str]) -> None:
    unscanned, beside_sums, lacking = [], [], []
    for one in unmatched:
        if one.condition not in summed:
            lacking.append(one)
        elif _needs_no_scan(result, one):
            unscanned.append(one)
        else:
            beside_sums.append(one)
    if unscanned:
        message = (
            f"The sums of {listing(one.condition for one in unscanned)} leave out "
            f"{listing(one.name for one in unscanned)}, whose SAR over 1 g is at most {PHABLET_W_KG:g} W/kg."
        )
        result.problems.append(Code.CONVERTED.at(unscanned[0].row.item.source, message))
    # Where the lab printed sums of its own, they are taken to cover the combination.
    for code, left in ((Code.UNREAD_VALUES, lacking), (Code.NOT_UNDERSTOOD, beside_sums)):
        if left:
            result.problems.append(code.at(left[0].row.item.source, _not_converted(result, left)))


def _add(result: Conversion, row: AllowedRow, condition: str, has_sums: bool) -> list[_Unmatched]:
    """Allows the combination in the condition, or gives the names that keep it out."""
    known = list(result.transmitters[condition])
    pieces = headings.split_sum(row.item.text, [[name] for name in known])
    terms = [_term(result, piece, known, condition, row, has_sums) for piece in pieces]
    names = list(chain.from_iterable(terms))
    lacking = [_Unmatched(row, condition, piece) for piece, own in zip(pieces, terms, strict=True) if not own]
    if len(set(names)) < len(names):
        return lacking or [_Unmatched(row, condition, piece) for piece in pieces]
    is_covered = any(condition in own and set(names) <= set(other) for other, (own, _) in result.combinations.items())
    if not lacking or (has_sums and not is_covered and all(_needs_no_scan(result, one) for one in lacking)):
        result.allow(names, condition, row.item.source)
    return lacking


def _needs_no_scan(result: Conversion, unmatched: _Unmatched) -> bool:
    """Whether a radio's hotspot SAR is too low to call for a scan over 10 g (KDB 648474)."""
    sars_w_kg: list[float] = []
    for row in result.rows[ter.VALUES.name]:
        if "Hotspot" in str(row["Condition"]):
            sars_w_kg += [sar for heading, sar in numbers_in(row) if members_of(unmatched.name, [heading])]
    return tissue(unmatched.condition).mass_g == 10 and bool(sars_w_kg) and not needs_extremity_scan(max(sars_w_kg))


def _not_converted(result: Conversion, unmatched: list[_Unmatched]) -> str:
    texts = list(dict.fromkeys(one.row.item.text for one in unmatched))
    others = f" and {counted(len(texts) - 1, 'more combination')} were" if len(texts) > 1 else " was"
    names = listing(f'"{one.name}"' for one in unmatched)
    known = list(chain.from_iterable(result.transmitters[one.condition] for one in unmatched))
    message = (
        f'"{texts[0]}"{others} not converted for {listing(one.condition for one in unmatched)}: no transmitter there '
        f"matches {names}. Add the values, or use the tables' own names in a --mapping file: {listing(known)}."
    )
    # A line to copy is given only for a slip of spelling, since any other guess could make a wrong sum.
    for text in texts:
        meant = {one.name: closest(one.name, known, cutoff=0.8) for one in unmatched if one.row.item.text == text}
        if all(name and _digits(typed) == _digits(name) for typed, name in meant.items()):
            mended = " + ".join(meant.get(piece.strip()) or piece.strip() for piece in text.split("+"))
            message += line("headings", text, mended) if mended != text else ""
    return message


def _digits(name: str) -> list[str]:
    return [character for character in name if character.isdigit()]


def _ask_for_values(result: Conversion, rows: list[AllowedRow]) -> None:
    named = {condition for condition, yes in chain.from_iterable(row.answers.items() for row in rows) if yes}
    if absent := sorted(name for name in named if not any(_same(name, base) for base in result.conditions.values())):
        message = (
            f"Combinations are allowed in {listing(absent)}, for which the file has no values. "
            "Add them to the converted workbook."
        )
        result.problems.append(Code.EMPTY_CONDITION.at(rows[0].item.source, message))


def _same(heading: str, condition: str) -> bool:
    """Whether a heading names this condition. Labs use several words for the extremities."""
    return key(heading) in map(key, condition.split("/")) or tissue(heading).mass_g == 10 == tissue(condition).mass_g


def _allows(row: AllowedRow, condition: str) -> bool:
    answers = [yes for heading, yes in row.answers.items() if _same(heading, condition)]
    return any(answers) or not answers


def _term(result: Conversion, piece: str, known: list[str], condition: str, row: AllowedRow, summed: bool) -> list[str]:
    """The transmitters that one name of a combination adds. One that stands for several bands becomes a group."""
    ways = headings.candidates(piece, [[name] for name in known])
    if len(ways) == 1:
        return [known[index] for index in ways[0]]
    members = members_of(piece, known)
    if len(members) < 2 or (summed or "mimo" in tokens(piece)):
        return members if len(members) == 1 else []
    return [result.worst_of(piece, members, row.item.source, condition)]

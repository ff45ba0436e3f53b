"""Works out the stricter reading of each doubt, and what follows from it for the verdict."""

from collections.abc import Iterable, Iterator

from ter_xl.analysis.doubts.model import Doubt, Tell, Totals, Weighed
from ter_xl.analysis.doubts.scales import Scales, highest_raised, strictness
from ter_xl.analysis.result import Analysis
from ter_xl.analysis.sums.totals import EXCEEDS
from ter_xl.names import key
from ter_xl.problems import Code, Problem
from ter_xl.rules.rounding import NOISE, beyond_one, half_up, over, shown
from ter_xl.template.basis import Basis
from ter_xl.template.records import Decision


def weigh(analysis: Analysis, doubts: list[Doubt]) -> tuple[list[Weighed], list[Problem]]:
    scales = Scales(analysis)
    exceeds = bool((analysis.totals["status"] == EXCEEDS).any())
    merged = _merged(_worth_weighing(doubts, exceeds))
    alone = {doubt.id: doubt.totals or scales.rise([doubt]).totals for doubt in merged}
    statements, open_to_decision = _harmless_alone(merged, alone)
    # A basis must not depend on what is decided, so all doubts are weighed together for it.
    for_basis = alone | scales.over_together(open_to_decision)
    bases = {doubt.id: _basis(doubt, for_basis[doubt.id]) for doubt in merged}
    decidable = {doubt.id: bases[doubt.id] for doubt in merged if not doubt.is_statement}
    decisions = _Decisions(analysis.inputs.decisions, decidable)
    undecided = [doubt for doubt in open_to_decision if doubt.id not in decisions.holding]
    together = scales.over_together(statements) | scales.over_together(undecided)

    weighed = []
    for doubt in merged:
        totals = together.get(doubt.id, alone[doubt.id])
        if _is_worth_telling(doubt, totals):
            weighed.append(_weighed(doubt, totals, doubt.id in together, decisions.reason(doubt.id), bases[doubt.id]))
    problems = [_problem(found, decisions.lapsed.get(found.doubt.id)) for found in weighed]
    return weighed, problems + list(map(_unused, decisions.unused))


def _harmless_alone(doubts: list[Doubt], alone: dict[str, Totals]) -> tuple[list[Doubt], list[Doubt]]:
    """The statements, and the other doubts, that raise values but each stay within the limit."""
    harmless = [doubt for doubt in doubts if not doubt.totals and not _is_over(alone[doubt.id])]
    return [doubt for doubt in harmless if doubt.is_statement], [doubt for doubt in harmless if not doubt.is_statement]


def _weighed(doubt: Doubt, totals: Totals, together: bool, reason: str, basis: Basis) -> Weighed:
    return Weighed(
        doubt,
        message=f"{doubt.cause} {_outcome(doubt, totals, together)}",
        ter_if=None if totals.stricter is None else round(totals.stricter, 13),
        blocks=_is_over(totals) and not doubt.is_statement,
        reason=reason,
        basis=basis,
    )


def _basis(doubt: Doubt, totals: Totals) -> Basis:
    return Basis.of(totals.stricter, [*{*doubt.numbers, *filter(None, doubt.raised.values())}])


class _Decisions:
    """Sorts the rows of the sheet Decisions by what has become of their doubts."""

    def __init__(self, decisions: list[Decision], bases: dict[str, Basis]) -> None:
        self.holding: dict[str, Decision] = {}
        self.lapsed: dict[str, Decision] = {}
        self.unused: list[Decision] = []
        ids = {key(doubt_id): doubt_id for doubt_id in bases}
        for decision in decisions:
            doubt_id = ids.get(key(decision.doubt))
            if doubt_id is None:
                self.unused.append(decision)
            elif decision.basis is None or decision.basis.covers(bases[doubt_id]):
                self.holding[doubt_id] = decision
            else:
                self.lapsed[doubt_id] = decision

    def reason(self, doubt_id: str) -> str:
        return self.holding[doubt_id].reason if doubt_id in self.holding else ""


def _unused(decision: Decision) -> Problem:
    message = f'No doubt has the id "{decision.doubt}", so this decision is not used. Mend the id, or delete the row.'
    return Code.NOT_USED.at(decision.source, message)


def _worth_weighing(doubts: list[Doubt], exceeds: bool) -> Iterator[Doubt]:
    """The doubts less each statement that adds nothing: the verdict is "exceeds" anyway, or a doubt says the same."""
    doubted = highest_raised(doubt.raised for doubt in doubts if not doubt.is_statement)
    for doubt in doubts:
        is_doubted = doubt.raised and all(ratio <= doubted.get(at, 0.0) for at, ratio in doubt.raised.items())
        if not (doubt.is_statement and (exceeds or is_doubted)):
            yield doubt


def _merged(doubts: Iterable[Doubt]) -> list[Doubt]:
    """One decision settles all that has its id, so those are weighed as one."""
    by_id: dict[str, Doubt] = {}
    for doubt in doubts:
        first = by_id.setdefault(doubt.id, doubt)
        if first is not doubt:
            first.raised, first.allowed = highest_raised([first.raised, doubt.raised]), first.allowed + doubt.allowed
            first.numbers = first.numbers + doubt.numbers
            first.totals = max(filter(None, (first.totals, doubt.totals)), key=strictness, default=None)
    return list(by_id.values())


def _is_over(totals: Totals) -> bool:
    return totals.stricter is None or bool(over(totals.stricter))


def _rises(totals: Totals) -> bool:
    return totals.stricter is None or totals.stricter > (totals.now or 0.0) + NOISE


def _leaves_no_margin(totals: Totals) -> bool:
    return _rises(totals) and half_up(totals.stricter or 0.0) == 1


def _is_worth_telling(doubt: Doubt, totals: Totals) -> bool:
    if _is_over(totals) or _leaves_no_margin(totals):
        return True
    if doubt.is_statement:
        return False
    return doubt.tell is Tell.ALWAYS or (doubt.tell is Tell.IF_HIGHER and _rises(totals))


def _outcome(doubt: Doubt, totals: Totals, together: bool) -> str:
    """The sentence that gives the stricter total."""
    supposing = f"{doubt.supposing}, with the others like it" if together else doubt.supposing
    if not doubt.supposing.endswith(" and"):
        supposing += ","
    as_read = f" (as it is read: {shown(totals.now)})" if totals.now else ""
    if totals.stricter is None:
        return f"{supposing} the total has no bound{as_read}."
    if _is_over(totals):
        return f"{supposing} the total is {beyond_one(totals.stricter)}, over the limit{as_read}."
    if not _rises(totals):
        return f"{supposing} no total is higher."
    relation = "at" if _leaves_no_margin(totals) else "within"
    return f"{supposing} the total is {shown(totals.stricter)}, {relation} the limit{as_read}."


def _problem(found: Weighed, lapsed: Decision | None) -> Problem:
    doubt = found.doubt
    if found.reason:
        return Code.DECIDED.at(doubt.cell, f"{found.message} Decided: {found.reason}")
    message = f"{found.message} {doubt.remedy}"
    if lapsed:
        message += f" {_lapse(lapsed, found.basis)}"
    elif found.blocks:
        message += f" Or, if it is right as it is, give the reason for {doubt.id} on the sheet Decisions."
    if found.blocks:
        return doubt.code.at(doubt.cell, message)
    return (Code.DECISIVE if doubt.is_statement else Code.DOUBTFUL).at(doubt.cell, message)


def _lapse(decision: Decision, today: Basis) -> str:
    assert decision.basis
    if decision.basis.stricter is not None and decision.basis.has_risen_to(today):
        change = f"it was given for a stricter total of {shown(decision.basis.stricter)}"
    else:
        change = "the numbers behind it have changed"
    return (
        f'The decision "{decision.reason}" has lapsed, since {change}. If it is still right, type a new reason for '
        f"{decision.doubt} on the sheet Decisions, or clear its Basis there."
    )

"""Recomputes a lab's printed results, and accounts for the rest of its numbers."""

from ter_xl.labs.contradictions import find_contradictions
from ter_xl.labs.kinds import KINDS
from ter_xl.labs.model import Reading
from ter_xl.labs.prover.ledger import Ledger
from ter_xl.labs.statements import judge_statements


def check(reading: Reading) -> Ledger:
    ledger = Ledger(unread=list(reading.unread()))
    for kind in reversed(KINDS):
        if kind.check:
            kind.check(reading, ledger)
    judge_statements(reading, ledger)
    find_contradictions(reading, ledger)
    ledger.close(reading.file.hides_digits)
    return ledger

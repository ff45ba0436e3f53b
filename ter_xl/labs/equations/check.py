"""Enters what each equation prints into the ledger, with what its own numbers give."""

from ter_xl.labs.equations.read import Equation
from ter_xl.labs.finding.items import made_up
from ter_xl.labs.finding.vocabulary import says
from ter_xl.labs.model import Reading
from ter_xl.labs.prover.guard import Exposure
from ter_xl.labs.prover.ledger import Ledger


def check_equations(reading: Reading, ledger: Ledger) -> None:
    for equation in reading.tables(Equation):
        result, terms = equation.result, equation.worked.terms if equation.worked else []
        ledger.enter([result], inputs_are_exact=equation.is_plain_sum)
        if terms and all(term.limit for term in terms):
            verdict = {0: made_up("Pass", equation.item.source)} if says(equation.item.text, "claims_pass") else {}
            ledger.exposures.append(
                Exposure.of(result.printed, 1.0, verdict, result.amount if result.differs else None)
            )

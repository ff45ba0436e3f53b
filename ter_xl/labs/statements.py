"""Exposures that a file states in words. Each is a limit, repeats a number that was read, or is unchecked."""

import re
from itertools import chain, combinations
from typing import NamedTuple

from ter_xl.labs.finding.context import conditions_in, mass_in
from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.mentions import Mention
from ter_xl.labs.finding.printed_limits import USUAL_LIMITS, sar_limit_w_kg
from ter_xl.labs.finding.vocabulary import meaning, says
from ter_xl.labs.leftovers import known_numbers
from ter_xl.labs.model import Reading, Table
from ter_xl.labs.prover.amounts import Amount, added, exact
from ter_xl.labs.prover.columns import result_of
from ter_xl.labs.prover.comparison import Known, Printed, follows
from ter_xl.labs.prover.guard import Exposure
from ter_xl.labs.prover.ledger import Fate, Ledger, Stops, Unread
from ter_xl.rules.conditions import tissue
from ter_xl.rules.exemption import D01_LIMIT
from ter_xl.rules.rounding import over
from ter_xl.sheets.grid import Source
from ter_xl.sheets.units import W_KG

# The lowest limits of the FCC and the EU, at any frequency above 30 MHz.
_STRICTEST = {"density": 0.2, "field": 27.5}
_MOST_ROWS, _MOST_TERMS = 30, 4
_SUM_OF_NAMES = re.compile(r"[a-z]{2}\w*\)? ?\+ ?[a-z]")
# After a result there is no more arithmetic.
_GOES_ON = re.compile(r" ?[-+*/×x·=^] ?[\d(]")


class Claim(NamedTuple):
    """What a sentence says that a number is."""

    # In the base unit.
    limit: float
    # Whether it is the highest SAR or a total. Such a summary must be borne out even where it is within the limit.
    sums_up: bool = False
    is_total: bool = False


def judge_statements(reading: Reading, ledger: Ledger) -> None:
    judge = _Judge(reading, ledger)
    for mention in reading.file.mentions:
        claim = _claim(mention, judge.has_sar, bool(reading.file.occupational))
        if claim and not mention.is_supposed and not _GOES_ON.match(mention.after):
            judge.judge(mention, claim)


def _claim(mention: Mention, has_sar: bool, occupational: bool) -> Claim | None:
    """What a mention claims to be, or None if it is no exposure."""
    if mention.figure.unit == W_KG:
        return _claim_of_sar(mention, occupational)
    if mention.quantity in _STRICTEST:
        # A SAR report's plots and checks of the system name many fields and densities.
        is_measured_at_3_m = mention.figure.unit.startswith("dB")
        return None if has_sar or is_measured_at_3_m else Claim(_STRICTEST[mention.quantity])
    if mention.figure.unit == "%":
        is_share = meaning(mention.after[:25], "far_field") == "ratio" and says(mention.before, "total")
        return Claim(1.0, sums_up=True, is_total=True) if is_share else None
    if mention.quantity or not mention.is_stated or not mention.figure.decimals:
        return None
    if says(mention.before, "stated_ratio"):
        return Claim(1.0, sums_up=True, is_total=True)
    if not has_sar and (says(mention.before, "stated_figure") or says(mention.before, "stated_highest")):
        return Claim(min(D01_LIMIT.values()))
    return None


def _claim_of_sar(mention: Mention, occupational: bool) -> Claim | None:
    sentence = mention.sentence
    adds = says(sentence, "total") or says(sentence, "simultaneous") or bool(_SUM_OF_NAMES.search(sentence))
    if not adds and not says(sentence, "stated_sar"):
        return None
    named = {tissue(name).mass_g for name in conditions_in(mention.before)}
    mass_g = mass_in([mention.clause, mention.after[:12]]) or min(named, default=1)
    is_step = says(mention.before, "workings") or "estimat" in sentence
    sums_up = mention.is_stated and (adds or says(mention.before, "highest")) and not is_step
    return Claim(sar_limit_w_kg(mass_g, occupational), sums_up, adds)


def is_limit(mention: Mention, limit: float) -> bool:
    """Whether the words make a limit or a threshold of it. A SAR or a ratio that is stated is one only if usual."""
    figure = mention.figure
    is_usual = figure.number in USUAL_LIMITS
    is_bound = says(mention.clause, "bound") or (figure.unit != "%" and says(mention.after[:14], "limit"))
    if mention.quantity in _STRICTEST:
        return is_bound or (is_usual and figure.decimals < 2)
    if mention.is_stated:
        return is_usual and (is_bound or mention.value == limit)
    return is_bound or is_usual or (figure.decimals < 2 and not over(mention.value, limit))


class _Judge:
    def __init__(self, reading: Reading, ledger: Ledger) -> None:
        tables = reading.tables(Table)
        self.ledger, self.has_sar = ledger, reading.has_sar
        self.values, self.totals = known_numbers(reading)
        # In base units, for a sentence that repeats a table's number in another unit.
        self.recomputed = Known(result.printed.amount.value for result in ledger.results)
        self.limits = Known(item.number for item in chain.from_iterable(table.limits() for table in tables))
        self.ratios = list(chain.from_iterable(table.ratios() for table in tables))
        self.in_tables: set[Source] = set()
        for table in tables:
            if table.raw.head:
                self.in_tables.update(item.source for item in _cells(table))
        self.highest = max(ledger.exposures, key=lambda exposure: exposure.value / exposure.limit, default=None)
        self.worked_out = set(ledger.fates)

    def judge(self, mention: Mention, claim: Claim) -> None:
        source = mention.passage.source
        printed = Printed.of_figure(mention.figure, source)
        bare = printed._replace(unit="")
        if source in self.in_tables:
            return
        if is_limit(mention, claim.limit) or (mention.quantity in _STRICTEST and bare in self.limits):
            self.ledger.note(Fate.LIMIT, [source])
        elif source in self.worked_out:
            # The terms and the result of an equation. Only a workbook can show whether it is within the limit.
            self._hold_to_limit(mention, printed, claim)
        elif bare in self.values or printed in self.recomputed or self._is_some_total(printed, claim):
            self.ledger.note(Fate.REPEAT, [source])
        elif says(mention.before, "stated_highest") and self.highest and not mention.quantity:
            own = self.highest.printed
            highest = result_of(printed, exact(own.number, own.source), "the highest result of the table")
            self.ledger.enter([highest._replace(cause=f"The highest result is at {own.source}.")])
            self._hold_to_limit(mention, printed, claim)
        else:
            self._leave_unchecked(mention, claim)

    def _hold_to_limit(self, mention: Mention, printed: Printed, claim: Claim) -> None:
        if mention.is_stated and mention.quantity not in _STRICTEST:
            self.ledger.exposures.append(Exposure.of(printed, claim.limit, {}))

    def _is_some_total(self, printed: Printed, claim: Claim) -> bool:
        """Whether a stated total is some sum of what was read.

        The highest sum of one class of equipment is printed nowhere else, and a line may add up a table's ratios.
        Among so many sums one may fit by chance, so this is not counted as recomputed.
        """
        if not claim.is_total or over(printed.amount.value, claim.limit):
            return False
        if printed.unit == W_KG:
            return self.totals.reach(printed)
        ratios = [Amount(ratio, ratio - 0.0005, ratio + 0.0005, ratio) for ratio in sorted(self.ratios)[-_MOST_ROWS:]]
        sums = chain.from_iterable(combinations(ratios, count) for count in range(1, _MOST_TERMS + 1))
        return bool(ratios) and (follows(printed, added(ratios)) or any(follows(printed, added(own)) for own in sums))

    def _leave_unchecked(self, mention: Mention, claim: Claim) -> None:
        figure, source = mention.figure, mention.passage.source
        if over(mention.value, claim.limit) or claim.sums_up:
            stops = Stops.CHECK if claim.is_total and self.ratios and mention.value <= claim.limit else Stops.BOTH
        elif mention.is_stated and mention.quantity in ("density", ""):
            stops = Stops.CHECK
        else:
            self.ledger.note(Fate.UNCHECKED, [source])
            return
        number = f"{figure.number:.{figure.decimals}f} {figure.unit}".strip()
        reason = f"This names an exposure of {number}, which is in no table that was read. Check it by hand."
        self.ledger.unread.append(Unread(source, reason, stops))


def _cells(table: Table) -> list[Item]:
    return [*table.values(), *table.totals(), *table.limits()]

"""Recomputes the factors and the reported SAR of scans."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.printed_limits import sar_limit_w_kg
from ter_xl.labs.model import LABEL, Reading
from ter_xl.labs.prover.amounts import Amount, exact
from ter_xl.labs.prover.columns import Result, closest, result_of
from ter_xl.labs.prover.comparison import Precision, Printed, has_same_digits, measured, rounds_to
from ter_xl.labs.prover.guard import Exposure
from ter_xl.labs.prover.ledger import Fate, Ledger, Stops, Unread
from ter_xl.labs.scans import arithmetic
from ter_xl.labs.scans.model import Columns, Duty, Figures, Scaling, Scan, ScanTable
from ter_xl.labs.scans.repeated import check_repeats
from ter_xl.labs.scans.roles import DUTY, DUTY_FACTOR, MAX_DUTY, TYPED
from ter_xl.labs.scans.summaries import is_summary, occupational_in
from ter_xl.labs.shares import check_share
from ter_xl.problems import Code, counted
from ter_xl.rules.conditions import tissue
from ter_xl.sheets.units import W_KG

# Labs take a duty cycle above this as continuous, and some do not scale for it.
_NEARLY_CONTINUOUS_PERCENT = 90


class _Step(NamedTuple):
    """A column that another is worked out from."""

    col: int | None
    is_scaled: bool
    # The share of the time that the radio is in use.
    share: float = 1.0


def check_scans(reading: Reading, ledger: Ledger) -> None:
    for table in reading.tables(ScanTable):
        scans = [scan for scan in table.scans if not scan.is_planned]
        occupational = bool(occupational_in(table, reading))
        _check_tune_up_factors(ledger, table.columns, scans)
        _check_duty_factors(ledger, table.columns, scans)
        for scaling in table.columns.scalings:
            if table.has_inputs:
                _check_scaling(ledger, table.columns, scaling, scans)
            elif scaling.measured is not None and scaling.final is not None and not is_summary(table, reading):
                reason = "These scans print no powers or factors, so their reported SAR cannot be recomputed."
                ledger.unread.append(Unread(table.raw.source, reason, Stops.CHECK))
        for scaling in table.columns.sar_scalings:
            ledger.exposures += _exposures(scaling, scans, occupational)
        check_repeats(ledger, table)
        _check_shares(ledger, table, occupational)
        _note_let_off(ledger, table.columns, scans)


def _note_let_off(ledger: Ledger, columns: Columns, scans: list[Scan]) -> None:
    if unscaled := [scan for scan in scans if _is_let_off(columns, scan.figures)]:
        message = (
            f"The SAR of {counted(len(unscaled), 'scan')} is not scaled for a duty cycle just below 100 %. "
            "A conversion scales it."
        )
        ledger.problems.append(Code.DOUBTFUL.at(unscaled[0].figures.line[columns.at[DUTY]].source, message))


def _is_let_off(columns: Columns, row: Figures) -> bool:
    """Whether the lab took a duty cycle just below 100 % as continuous."""
    return row.duty is Duty.LEFT_OUT and (row.amount(columns.at[DUTY]) or 0) >= _NEARLY_CONTINUOUS_PERCENT


def _check_tune_up_factors(ledger: Ledger, columns: Columns, scans: list[Scan]) -> None:
    """Recomputes each tune-up factor. One that serves several rows or antennas may follow from any of them."""
    factors: dict[Item, list[Amount]] = defaultdict(list)
    guessed: set[Item] = set()
    for row in (scan.figures for scan in scans):
        for powers in columns.powers:
            if (item := row.item(powers.factor)) and (own := arithmetic.from_powers(row, powers)):
                factors[item] += own
                # A single printed factor may include the duty cycle.
                if DUTY_FACTOR not in columns.at:
                    factors[item].append(own[0].times(arithmetic.full_duty_factor(columns, row)))
                if row.has_repeated_power:
                    guessed.add(item)
    for item, amounts in factors.items():
        result = closest(arithmetic.as_result(item), amounts, "10^((tune-up limit − measured power) / 10)")
        if result and not (result.differs and item in guessed):
            ledger.enter([result._replace(cause="The factor does not follow from the two powers.")])
    ledger.expect(guessed, "This factor has no powers in its row.")


def _check_duty_factors(ledger: Ledger, columns: Columns, scans: list[Scan]) -> None:
    for row in (scan.figures for scan in scans):
        if row.due_duty_factor and (item := row.item(columns.at[DUTY_FACTOR])):
            result = result_of(Printed.of(item), exact(row.due_duty_factor), "highest duty cycle / duty cycle")
            cause = "The factor does not follow from the duty cycle, as those of this transmitter's other rows do."
            ledger.enter([result._replace(cause=cause)])


def _check_scaling(ledger: Ledger, columns: Columns, scaling: Scaling, scans: list[Scan]) -> None:
    origins = {
        scaling.reported: [_Step(scaling.measured, True)],
        scaling.measured_in_use: [_Step(scaling.measured, False, scaling.usage)],
        scaling.reported_in_use: [
            _Step(scaling.reported, False, scaling.usage),
            _Step(scaling.measured_in_use, True),
            _Step(scaling.measured, True, scaling.usage),
        ],
    }
    for col, every in origins.items():
        steps = [step for step in every if step.col is not None]
        if col is not None and steps:
            _check_column(ledger, columns, scaling, steps, _rows_by_cell(columns, scans, col))


def _rows_by_cell(columns: Columns, scans: list[Scan], col: int) -> dict[Item, list[Figures]]:
    """The rows that each cell of a column stands in. A merged cell has several."""
    rows: dict[Item, list[Figures]] = defaultdict(list)
    for row in (scan.figures for scan in scans):
        if item := row.item(col):
            rows[item].append(replace(row, duty=Duty.PART_OF_SIGNAL) if _is_let_off(columns, row) else row)
    return rows


def _check_column(
    ledger: Ledger, columns: Columns, scaling: Scaling, steps: list[_Step], rows: dict[Item, list[Figures]]
) -> None:
    precision = Precision(rows)
    for item, sharing in rows.items():
        # A cell that is merged over several rows may follow from any of them.
        printed = precision.printed(item)
        found = (_result(ledger, columns, scaling, row, step, printed) for row, step in product(sharing, steps))
        result = min(filter(None, found), key=lambda one: one.outcome, default=None)
        if result and not (result.differs and any(row.has_repeated_power for row in sharing)):
            ledger.enter([result])
    ledger.expect(rows, "This result has no measured SAR or no powers in its row.")


def _result(
    ledger: Ledger, columns: Columns, scaling: Scaling, row: Figures, step: _Step, printed: Printed
) -> Result | None:
    sar = row.item(step.col)
    if sar and not step.is_scaled:
        return result_of(printed, measured(sar).times(step.share), f"{step.share:g} × the SAR at full duty")
    factors = arithmetic.factors_of(columns, scaling, row)
    if not sar or not factors:
        return None
    unscaled = (sar.number or 0.0) * step.share
    timing = (row.item(columns.at.get(role)) for role in (DUTY, MAX_DUTY, DUTY_FACTOR))
    ledger.note(Fate.INPUT, (item.source for item in timing if item))
    # These votes choose the rounding of the converted workbook.
    if has_same_digits(unscaled * factors.stepwise, printed):
        ledger.stepwise_scans += 1
    if has_same_digits(unscaled * factors.unrounded, printed):
        ledger.stepwise_scans -= 1
    words = factors.words + (f" × {step.share:g}" if step.share != 1 else "")
    result = closest(printed, _amounts(columns, row, sar, factors, step.share, printed), words)
    return result._replace(cause=_cause(printed, unscaled, factors)) if result and result.differs else result


def _amounts(
    columns: Columns, row: Figures, sar: Item, factors: arithmetic.Factors, share: float, printed: Printed
) -> Iterator[Amount]:
    yield from factors.applied_to(sar, share)
    scaled = (sar.number or 0.0) * factors.unrounded
    # Our own workbook reports a typed SAR where that is higher.
    if (typed := row.item(columns.at.get(TYPED))) and typed.number and typed.number > scaled:
        yield exact(typed.number, typed.source)
    # A measured "<0.01" bounds its result, and no more.
    if sar.mark == "<" and printed.seen <= scaled:
        yield exact(printed.seen, sar.source)


def _cause(printed: Printed, unscaled: float, factors: arithmetic.Factors) -> str:
    causes = {
        "The duty factor is left out.": factors._replace(duties=[1.0]),
        "The tune-up factor is left out.": factors._replace(tune_ups=[1.0]),
        "The measured value is not scaled.": arithmetic.Factors([1.0], [1.0], 1.0),
    }
    for cause, fewer in causes.items():
        if any(rounds_to(unscaled * factor, printed) for factor in (fewer.unrounded, fewer.stepwise)):
            return cause
    return ""


def _check_shares(ledger: Ledger, table: ScanTable, occupational: bool) -> None:
    """Recomputes each column that sets a scan's SAR against its limit."""
    limited = [scaling for scaling in table.columns.sar_scalings if not scaling.is_over_8_g]
    for col in (col for col, role in table.roles.items() if role in (LABEL, "")):
        for scaling in limited:
            rows = {
                item: (sar, sar_limit_w_kg(scaling.mass_g or tissue(scan.where.condition).mass_g, occupational))
                for scan in table.scans
                if (item := scan.figures.item(col)) and (sar := scan.figures.item(scaling.final))
            }
            if check_share(ledger, table.raw.heading(col), rows):
                break


def _exposures(scaling: Scaling, scans: list[Scan], occupational: bool) -> Iterator[Exposure]:
    for scan in scans:
        mass_g = tissue(scan.where.condition).mass_g
        if (item := scan.figures.item(scaling.final)) and scaling.mass_g in (None, mass_g):
            printed = Printed.of(item)._replace(unit=W_KG)
            yield Exposure(printed, sar_limit_w_kg(mass_g, occupational), printed.seen, scan.figures.line)

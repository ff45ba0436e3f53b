"""What a lab does with its drift and its duty cycles, as most rows of a table show it."""

from collections import Counter, defaultdict
from dataclasses import replace
from statistics import median_high
from typing import NamedTuple

from ter_xl.labs.finding.lab_file import LabFile
from ter_xl.labs.finding.vocabulary import says
from ter_xl.labs.model import SHOW, most
from ter_xl.labs.prover.ledger import Stops, Unread
from ter_xl.labs.scans import roles
from ter_xl.labs.scans.arithmetic import row_follows
from ter_xl.labs.scans.figures import in_fractions
from ter_xl.labs.scans.model import Drift, Duty, Figures, Scan, ScanTable
from ter_xl.labs.scans.roles import DRIFT, DUTY

_SAMPLE_ROWS = 40
# Labs take a duty cycle of 98 % as continuous.
_DUTY_SLACK = 0.025


class _Timing(NamedTuple):
    row: Figures
    duty_percent: float
    factor: float

    @property
    def highest_percent(self) -> float:
        return self.duty_percent * self.factor


def settle_habits(table: ScanTable, file: LabFile) -> None:
    _settle_drift(table)
    if table.columns.at.keys() >= {DUTY, roles.DUTY_FACTOR}:
        _find_odd_duty_factors(table)
    elif DUTY in table.columns.at:
        _settle_duty(table)
    elif roles.DUTY_FACTOR not in table.columns.at:
        _take_stated_duty(table, file)


def _following(table: ScanTable, row: Figures) -> int:
    return sum(row_follows(table.columns, scaling, row) for scaling in table.columns.scalings)


def _find_odd_duty_factors(table: ScanTable) -> None:
    """The highest duty cycle is rarely printed, but duty × factor gives it, and it is one for each signal."""
    at = table.columns.at
    by_transmitter: dict[str, list[_Timing]] = defaultdict(list)
    by_mode: dict[tuple[str, str, float], list[_Timing]] = defaultdict(list)
    for scan in (scan for scan in table.scans if not scan.is_planned and roles.MAX_DUTY not in at):
        duty, factor = scan.figures.amount(at[DUTY]), scan.figures.item(at[roles.DUTY_FACTOR])
        if not (duty and duty > 0 and factor):
            continue
        timing = _Timing(scan.figures, duty, factor.seen)
        # The duty cycles of GSM and TDD are the highest in use, and change with the mode.
        if not says(scan.transmitter, "framed"):
            by_transmitter[scan.transmitter].append(timing)
        if factor.seen != 1:
            by_mode[scan.transmitter, "factor", factor.seen].append(timing)
            by_mode[scan.transmitter, "duty", duty].append(timing)
    for timings in by_transmitter.values():
        highest, odd = _odd_ones(timings)
        # The modes of Bluetooth differ in their highest, so below 100 % only a factor that lowers SAR is surely wrong.
        for timing in odd if most(len(timings) - len(odd), len(timings)) else ():
            if highest == 100 or timing.factor < 1:
                timing.row.due_duty_factor = highest / timing.duty_percent
    # Rows with the very same factor, or the very same duty cycle, are of one mode.
    for timings in by_mode.values():
        highest, odd = _odd_ones(timings)
        for timing in odd if len(odd) * 2 <= len(timings) else ():
            timing.row.due_duty_factor = highest / timing.duty_percent


def _odd_ones(timings: list[_Timing]) -> tuple[float, list[_Timing]]:
    """The highest duty cycle that the middle row implies, and the rows that imply another."""
    highest = min(median_high(timing.highest_percent for timing in timings), 100.0)
    odd = [timing for timing in timings if abs(timing.highest_percent - highest) > _DUTY_SLACK * highest]
    is_continuous = highest > 100 * (1 - _DUTY_SLACK)
    return 100.0 if is_continuous else highest, odd


def _take_stated_duty(table: ScanTable, file: LabFile) -> None:
    """Some labs scale for a duty cycle that only a note gives. Most scans of the transmitter must show that."""
    by_transmitter: dict[str, list[Figures]] = defaultdict(list)
    for scan in table.scans:
        if any(scan.figures.item(scaling.final) for scaling in table.columns.scalings):
            by_transmitter[scan.transmitter].append(scan.figures)
    for rows in by_transmitter.values():
        sample = rows[:_SAMPLE_ROWS]
        if most(sum(bool(_following(table, row)) for row in sample), len(sample)):
            continue
        for factor in file.stated_duty_factors:
            if most(sum(bool(_following(table, replace(row, stated_factor=factor))) for row in sample), len(sample)):
                for row in rows:
                    row.stated_factor = factor
                break


def _settle_drift(table: ScanTable) -> None:
    """Some labs make up for the power's drift during a scan. Most of the table must show that."""
    if DRIFT not in table.columns.at or table.raw.unit(table.columns.at[DRIFT]) == "%":
        return
    scores: Counter[Drift] = Counter()
    drifting = [scan for scan in table.scans if (item := scan.figures.item(table.columns.at[DRIFT])) and item.number]
    if all(_following(table, scan.figures) for scan in drifting[:_SAMPLE_ROWS]):
        return
    for scan in drifting[:_SAMPLE_ROWS]:
        for drift in Drift:
            scores[drift] += any(_following(table, replace(scan.figures, drift=drift, duty=duty)) for duty in Duty)
    best = max(Drift, key=scores.__getitem__)
    for scan in table.scans:
        scan.figures.drift = best


def _settle_duty(table: ScanTable) -> None:
    """With no duty factor printed, most of a transmitter's rows show what the lab did with its duty cycle."""
    at = table.columns.at
    by_signal: dict[tuple[str, bool], list[Scan]] = defaultdict(list)
    for scan in table.scans:
        if (scan.figures.amount(at[DUTY]) or 100) < 100:
            by_signal[scan.transmitter, ":" in scan.figures.line[at[DUTY]].text].append(scan)
    is_named = says(table.raw.heading(at[DUTY]), "duty") or at[DUTY] in table.raw.choice.roles
    is_proved = False
    for (transmitter, as_ratio), scans in by_signal.items():
        usual = Duty.SCALED_UP, Duty.PART_OF_SIGNAL, Duty.USAGE
        scores = {
            duty: sum(_following(table, replace(scan.figures, duty=duty)) for scan in scans[:_SAMPLE_ROWS])
            for duty in usual
        }
        best = max(usual, key=scores.__getitem__)
        is_proved = is_proved or scores[best] > 0
        is_framed = as_ratio or says(transmitter, "framed")
        if is_framed and scores[best] == scores[Duty.PART_OF_SIGNAL] > 0:
            best = Duty.PART_OF_SIGNAL
        elif best is Duty.PART_OF_SIGNAL:
            best = Duty.LEFT_OUT
        if best is Duty.LEFT_OUT and not is_named:
            reason = f'The column "{table.raw.heading(at[DUTY])}" may be a duty cycle that was not applied. {SHOW}'
            table.unread.append(Unread(table.raw.headings(at[DUTY])[-1].source, reason))
            best = Duty.PART_OF_SIGNAL
        for scan in scans:
            scan.figures.duty = best
    if by_signal and not is_proved and in_fractions(table.raw, at[DUTY]) and table.raw.unit(at[DUTY]) == "%":
        reason = "These duty cycles are taken as fractions, 0.98 for 98 %, but no printed result shows that they are."
        table.unread.append(Unread(table.raw.headings(at[DUTY])[-1].source, reason, Stops.CONVERT))

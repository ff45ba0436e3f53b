"""What a lab does with its drift and its duty cycles, as most rows of a table show it."""

from collections import Counter, defaultdict
from collections.abc import Iterator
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
from ter_xl.labs.scans.model import USUAL_DUTIES, Drift, Duty, Figures, Scan, ScanTable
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
        if roles.MAX_DUTY not in table.columns.at:
            _find_odd_duty_factors(table)
    elif DUTY in table.columns.at:
        _settle_duty(table)
    elif roles.DUTY_FACTOR not in table.columns.at:
        _take_stated_duty(table, file)


def _following(table: ScanTable, row: Figures) -> int:
    """How many of a row's results follow from its inputs."""
    return sum(row_follows(table.columns, scaling, row) for scaling in table.columns.scalings)


def _find_odd_duty_factors(table: ScanTable) -> None:
    """Notes the right duty factor on each row whose own does not fit those of the same signal.

    The highest duty cycle is rarely printed, but duty × factor gives it, and it is one for each signal.
    """
    by_transmitter: dict[str, list[_Timing]] = defaultdict(list)
    by_mode: dict[tuple[str, str, float], list[_Timing]] = defaultdict(list)
    for transmitter, timing in _timings(table):
        # The duty cycles of GSM and TDD are the highest in use, and change with the mode.
        if not says(transmitter, "framed"):
            by_transmitter[transmitter].append(timing)
        # Rows with the very same factor, or the very same duty cycle, are of one mode.
        if timing.factor != 1:
            by_mode[transmitter, "factor", timing.factor].append(timing)
            by_mode[transmitter, "duty", timing.duty_percent].append(timing)
    for timings in by_transmitter.values():
        highest, odd = _odd_ones(timings)
        # The modes of Bluetooth differ in their highest, so below 100 % only a factor that lowers SAR is surely wrong.
        if most(len(timings) - len(odd), len(timings)):
            _note_due_factors([timing for timing in odd if highest == 100 or timing.factor < 1], highest)
    for timings in by_mode.values():
        highest, odd = _odd_ones(timings)
        if len(odd) * 2 <= len(timings):
            _note_due_factors(odd, highest)


def _timings(table: ScanTable) -> Iterator[tuple[str, _Timing]]:
    """The transmitter and the timing of each measured scan that prints a duty cycle and its factor."""
    at = table.columns.at
    for scan in table.scans:
        duty_percent, factor = scan.figures.amount(at[DUTY]) or 0.0, scan.figures.item(at[roles.DUTY_FACTOR])
        if duty_percent > 0 and factor and not scan.is_planned:
            yield scan.transmitter, _Timing(scan.figures, duty_percent, factor.seen)


def _note_due_factors(timings: list[_Timing], highest_percent: float) -> None:
    for timing in timings:
        timing.row.due_duty_factor = highest_percent / timing.duty_percent


def _odd_ones(timings: list[_Timing]) -> tuple[float, list[_Timing]]:
    """The highest duty cycle that the middle row implies, and the rows that imply another."""
    highest = min(median_high(timing.highest_percent for timing in timings), 100.0)
    odd = [timing for timing in timings if abs(timing.highest_percent - highest) > _DUTY_SLACK * highest]
    is_continuous = highest > 100 * (1 - _DUTY_SLACK)
    return 100.0 if is_continuous else highest, odd


def _take_stated_duty(table: ScanTable, file: LabFile) -> None:
    """Applies a duty cycle that only a note gives, where most scans of a transmitter show that the lab did."""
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
    """Sets how the lab made up for the power's drift during a scan, as most of the table shows it."""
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
    """Sets what the lab did with each signal's duty cycle, in a table that prints no factor for it."""
    raw, col = table.raw, table.columns.at[DUTY]
    is_named = says(raw.heading(col), "duty") or col in raw.choice.roles
    signals, is_proved = _pulsed_signals(table), False
    for (transmitter, is_ratio), scans in signals.items():
        habit, following = _habit_of(table, scans, is_framed=is_ratio or says(transmitter, "framed"))
        is_proved = is_proved or following > 0
        if habit is Duty.LEFT_OUT and not is_named:
            reason = f'The column "{raw.heading(col)}" may be a duty cycle that was not applied. {SHOW}'
            table.unread.append(Unread(raw.headings(col)[-1].source, reason))
            habit = Duty.PART_OF_SIGNAL
        for scan in scans:
            scan.figures.duty = habit
    if signals and not is_proved and in_fractions(raw, col) and raw.unit(col) == "%":
        reason = "These duty cycles are taken as fractions, 0.98 for 98 %, but no printed result shows that they are."
        table.unread.append(Unread(raw.headings(col)[-1].source, reason, Stops.CONVERT))


def _pulsed_signals(table: ScanTable) -> dict[tuple[str, bool], list[Scan]]:
    """The scans with a duty cycle below 100 %, by their transmitter and by whether it is printed as 1:8.3."""
    col = table.columns.at[DUTY]
    signals: dict[tuple[str, bool], list[Scan]] = defaultdict(list)
    for scan in table.scans:
        if (scan.figures.amount(col) or 100) < 100:
            signals[scan.transmitter, ":" in scan.figures.line[col].text].append(scan)
    return signals


def _habit_of(table: ScanTable, scans: list[Scan], is_framed: bool) -> tuple[Duty, int]:
    """What most of these scans show that the lab did with their duty cycle, and how many results follow from that."""
    scores = {
        duty: sum(_following(table, replace(scan.figures, duty=duty)) for scan in scans[:_SAMPLE_ROWS])
        for duty in USUAL_DUTIES
    }
    best = max(scores, key=scores.__getitem__)
    if is_framed and scores[Duty.PART_OF_SIGNAL] == scores[best] > 0:
        return Duty.PART_OF_SIGNAL, scores[best]
    return Duty.LEFT_OUT if best is Duty.PART_OF_SIGNAL else best, scores[best]

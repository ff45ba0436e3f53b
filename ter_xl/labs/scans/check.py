"""Recomputes the factors and the reported SAR of scans."""

from collections import defaultdict
from dataclasses import replace

from ter_xl.labs.checked import LAST_DIGIT, Checked, agrees, decimals_of, precision_of, same_digits
from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.printed_limits import sar_limit_w_kg
from ter_xl.labs.model import LABEL, Reading, Stops, Unread
from ter_xl.labs.scans import arithmetic
from ter_xl.labs.scans.model import Columns, Duty, Figures, Scaling, Scan, ScanTable
from ter_xl.labs.scans.roles import DUTY, DUTY_FACTOR, TYPED
from ter_xl.labs.scans.summaries import is_summary, occupational_in
from ter_xl.labs.shares import check_share
from ter_xl.problems import Code, counted
from ter_xl.rules.conditions import tissue
from ter_xl.sheets.units import W_KG

# Labs take a duty cycle above this as continuous, and some do not scale for it.
_NEARLY_CONTINUOUS_PERCENT = 90


def check_scans(reading: Reading, checked: Checked) -> None:
    for table in reading.tables(ScanTable):
        scans = [scan for scan in table.scans if not scan.is_planned]
        _check_factors(checked, table)
        _check_duty_factors(checked, table)
        for scaling in table.columns.scalings:
            if table.has_inputs:
                _check_scaling(checked, table.columns, scaling, scans)
            elif scaling.measured is not None and scaling.final is not None and not is_summary(table, reading):
                reason = "These scans print no powers or factors, so their reported SAR cannot be recomputed."
                checked.unread.append(Unread(table.block.source, reason, Stops.CHECK))
            _hold_verdicts(checked, scaling, scans, bool(occupational_in(table, reading)))
        _check_shares(checked, table, bool(occupational_in(table, reading)))
        if unscaled := [scan for scan in scans if _is_let_off(table.columns, scan.figures)]:
            message = (
                f"The SAR of {counted(len(unscaled), 'scan')} is not scaled for a duty cycle just below 100 %. "
                "A conversion scales it."
            )
            checked.problems.append(Code.DOUBTFUL.at(unscaled[0].figures.line[table.columns.at[DUTY]].source, message))


def _is_let_off(columns: Columns, row: Figures) -> bool:
    return row.duty is Duty.LEFT_OUT and (row.amount(columns.at[DUTY]) or 0) >= _NEARLY_CONTINUOUS_PERCENT


def _check_factors(checked: Checked, table: ScanTable) -> None:
    """A factor that is merged over several rows, or serves several antennas, may follow from any of them."""
    columns = table.columns
    factors: dict[Item, list[float]] = defaultdict(list)
    guessed: set[Item] = set()
    for row in (scan.figures for scan in table.scans if not scan.is_planned):
        for powers in columns.powers:
            if (printed := row.item(powers.factor)) and (factor := arithmetic.power_factor(row, powers)):
                # A single printed factor may include the duty cycle.
                duty = arithmetic.full_duty_factor(columns, row) if DUTY_FACTOR not in columns.at else 1.0
                factors[printed] += [max(factor, 1.0), factor, max(factor, 1.0) * duty]
                guessed |= {printed} if row.has_repeated_power else set()
    for printed, ways in factors.items():
        decimals = max(printed.digits, 2 if printed.decimals is None else 0)
        if printed in guessed and not agrees(printed, decimals, *ways):
            checked.unread.append(Unread(printed.source, "This factor has no powers in its row.", Stops.CHECK))
            continue
        reach = ways[0] * arithmetic.HIDDEN_POWER + 0.5 * 10**-printed.digits
        is_near = any(abs(way - printed.seen) <= reach for way in ways)
        cause = LAST_DIGIT if is_near else "The factor does not follow from the two powers."
        checked.compare(printed, *ways, decimals=decimals, cause=cause)


def _check_shares(checked: Checked, table: ScanTable, occupational: bool) -> None:
    for col in (col for col, role in table.roles.items() if role in (LABEL, "")):
        for scaling in (scaling for scaling in table.columns.scalings if not scaling.is_apd and scaling.mass_g != 8):
            rows = {
                item: (sar, sar_limit_w_kg(scaling.mass_g or tissue(scan.where.condition).mass_g, occupational))
                for scan in table.scans
                if (item := scan.figures.item(col)) and (sar := scan.figures.item(scaling.final))
            }
            if check_share(checked, table.block.heading(col), rows):
                break


def _check_duty_factors(checked: Checked, table: ScanTable) -> None:
    for row in (scan.figures for scan in table.scans):
        if row.due_duty_factor and (printed := row.item(table.columns.at[DUTY_FACTOR])):
            cause = "The factor does not follow from the duty cycle, as those of this transmitter's other rows do."
            checked.compare(printed, row.due_duty_factor, cause=cause)


def _check_scaling(checked: Checked, columns: Columns, scaling: Scaling, scans: list[Scan]) -> None:
    # Each printed column, with the columns that it may be worked out from: (column, is it to be scaled, share).
    steps = {
        scaling.reported: [(scaling.measured, True, 1.0)],
        scaling.measured_in_use: [(scaling.measured, False, scaling.usage)],
        scaling.reported_in_use: [
            (scaling.reported, False, scaling.usage),
            (scaling.measured_in_use, True, 1.0),
            (scaling.measured, True, scaling.usage),
        ],
    }
    for col, origins in steps.items():
        rows: dict[Item, list[Figures]] = defaultdict(list)
        for scan in scans:
            if printed := scan.figures.item(col):
                rows[printed].append(scan.figures)
        precision = precision_of(list(rows))
        origins = [origin for origin in origins if origin[0] is not None]
        for printed, sharing in rows.items() if origins else ():
            _check_result(checked, columns, scaling, printed, decimals_of(printed, precision), sharing, origins)


def _check_result(
    checked: Checked,
    columns: Columns,
    scaling: Scaling,
    printed: Item,
    decimals: int,
    rows: list[Figures],
    origins: list[tuple[int | None, bool, float]],
) -> None:
    """`rows` are those that the printed cell is merged over: mostly one."""
    ways: list[float] = []
    cause = None
    for row in rows:
        row = replace(row, duty=Duty.PART_OF_SIGNAL) if _is_let_off(columns, row) else row
        for col, is_scaled, share in origins:
            origin = row.item(col)
            if origin and not is_scaled:
                ways += [(origin.number or 0.0) * share, origin.seen * share]
                is_near = abs(ways[-1] - printed.seen) <= (10**-decimals + share * 10**-origin.digits) / 2
                cause = (LAST_DIGIT if is_near else "") if cause is None else cause
            elif origin and (scaled := arithmetic.scale(columns, scaling, row, origin)):
                typed = row.item(columns.at.get(TYPED))
                ways += [way * share for way in scaled.ways]
                ways += [typed.number] if typed and typed.number and typed.number > scaled.exact else []
                # A measured "<0.01" bounds its result, and no more.
                ways += [printed.seen] if origin.mark == "<" and printed.seen <= scaled.exact else []
                if cause is None:
                    cause = _cause(printed, decimals, origin, scaled, share)
                    votes = (same_digits(printed, decimals, way * share) for way in (scaled.stepwise, scaled.exact))
                    checked.stepwise_scans += next(votes) - next(votes)
    is_guessed = any(row.has_repeated_power for row in rows)
    if ways and (not is_guessed or agrees(printed, decimals, *ways) or cause == LAST_DIGIT):
        checked.compare(printed, *ways, decimals=decimals, cause=cause or "")
    elif printed.number and any(row.item(col) for row in rows for col, *_ in origins):
        checked.unread.append(Unread(printed.source, "This result has no powers in its row.", Stops.CHECK))
    elif printed.number:
        checked.unread.append(Unread(printed.source, "This result has no measured SAR in its row.", Stops.CHECK))


def _cause(printed: Item, decimals: int, measured: Item, scaled: arithmetic.Scaled, share: float) -> str:
    exact, stepwise = scaled.exact * share, scaled.stepwise * share
    if arithmetic.is_near(printed, measured, *(way * share for way in scaled.ways)):
        return LAST_DIGIT
    causes = {
        "The duty factor is left out.": (exact / scaled.duty, stepwise / scaled.duty),
        "The tune-up factor is left out.": (exact / scaled.tune_up,),
        "The measured value is not scaled.": (measured.number or 0.0,),
    }
    return next((cause for cause, values in causes.items() if agrees(printed, decimals, *values)), "")


def _hold_verdicts(checked: Checked, scaling: Scaling, scans: list[Scan], occupational: bool) -> None:
    for scan in scans if not scaling.is_apd else ():
        mass_g = tissue(scan.where.condition).mass_g
        if (printed := scan.figures.item(scaling.final)) and scaling.mass_g in (None, mass_g):
            checked.hold_verdict(scan.figures.line, printed.seen, sar_limit_w_kg(mass_g, occupational), W_KG)

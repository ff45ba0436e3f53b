"""Enters into the ledger what was recomputed in reading, what was not, and each exposure with its limit."""

from collections.abc import Iterator
from itertools import chain

from ter_xl.labs.far_field import roles
from ter_xl.labs.far_field.columns import Column
from ter_xl.labs.far_field.model import FarFieldTable
from ter_xl.labs.far_field.roles import FIGURE, GAIN, RATIO
from ter_xl.labs.finding.vocabulary import says
from ter_xl.labs.model import LIMIT, SHOW, Reading
from ter_xl.labs.prover.guard import Exposure
from ter_xl.labs.prover.ledger import Fate, Ledger
from ter_xl.problems import Code
from ter_xl.rules.rounding import half_up


def check_far_field(reading: Reading, ledger: Ledger) -> None:
    for table in reading.tables(FarFieldTable):
        ledger.enter(table.results, inputs_are_exact=False)
        for column in table.columns:
            if _holds_results(table, column):
                reason = f'"{column.heading}" was not recomputed here: an input is lacking, or not known. {SHOW}'
                ledger.expect(column.items, reason)
            elif column.role == LIMIT:
                ledger.note(Fate.LIMIT, (item.source for item in column.items if item))
        _warn_of_gain(ledger, table)
        # In a SAR report, a row over its threshold is one that was then scanned.
        exposures = _exposures(table)
        is_advice = reading.has_sar and not table.having(roles.DENSITY, roles.FIELD)
        ledger.exposures += [own for own in exposures if not is_advice or own.verdict]


def _holds_results(table: FarFieldTable, column: Column) -> bool:
    """Whether a column must be recomputed. A list of densities with no powers has nothing to work them out from."""
    if column.role in roles.EXPOSURES:
        return bool(column.formula or table.having(*roles.POWERS))
    if column.role == LIMIT:
        return column.quantity == "power" and not column.formula
    return column.role in (RATIO, roles.REACH, roles.MARGIN) or (
        column.role in roles.POWERS and says(column.heading, "outcome") and len(table.having(*roles.POWERS)) > 1
    )


def _warn_of_gain(ledger: Ledger, table: FarFieldTable) -> None:
    """Warns of a result that is a conducted power, where an exemption beyond 20 cm is for the radiated one."""
    gains = list(filter(None, chain.from_iterable(column.right_values() for column in table.having(GAIN))))
    for column in table.having(roles.POWER):
        if column.formula and says(column.heading, "outcome") and any(gain > 1 for gain in gains):
            message = f'"{column.heading}" leaves out the antenna gain. A conversion includes it.'
            ledger.problems.append(Code.DOUBTFUL.at(table.raw.headings(column.col)[-1].source, message))


def _exposures(table: FarFieldTable) -> Iterator[Exposure]:
    for column in table.having(*roles.EXPOSURES, RATIO) or table.having(*roles.POWERS)[-1:]:
        yield from _exposures_in(table, column)
    for total in table.sums:
        if total.of_ratios:
            line = next((line for line in table.raw.body if total.item in line.values()), {})
            yield Exposure.of(total.result.printed, 1.0, line, total.result.amount if total.result.differs else None)


def _exposures_in(table: FarFieldTable, column: Column) -> Iterator[Exposure]:
    for row, printed, limit in zip(table.rows, column.printed(), _limits(table, column), strict=True):
        if printed and limit:
            result = column.results.get(printed)
            exposure = Exposure.of(printed, limit, row.line, result.amount if result and result.differs else None)
            # The rule rounds the figure to one decimal. Beyond 50 mm the column holds thresholds.
            if column.role != FIGURE:
                yield exposure
            elif not printed.unit:
                yield exposure._replace(value=half_up(exposure.value, 1))


def _limits(table: FarFieldTable, column: Column) -> list[float | None]:
    """Each row's limit for a column: the lowest in its unit, up to the next column of its kind.

    A misprinted limit counts as it should be.
    """
    if column.role == RATIO:
        return [1.0] * len(table.rows)
    alike = [other for other in table.having(LIMIT) if other.quantity == column.quantity]
    following = min((other.col for other in table.having(column.role) if other.col > column.col), default=None)
    own = [other for other in alike if column.col < other.col and (following is None or other.col < following)]
    # A figure may be printed beside the limits of both masses.
    chosen = (own or [other for other in alike if other.unit == column.unit])[: 1 if column.role == FIGURE else None]
    rows = zip(*(other.lowest_values() for other in chosen), strict=True)
    return [min(filter(None, row), default=None) for row in rows] or [None] * len(table.rows)

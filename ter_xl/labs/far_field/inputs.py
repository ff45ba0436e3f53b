"""Where a formula's frequency, distance and gain come from: the table, else the text, else the rule's default."""

import re
from collections.abc import Iterator
from itertools import chain

from ter_xl.labs.far_field.columns import Column
from ter_xl.labs.far_field.model import FarFieldTable
from ter_xl.labs.far_field.roles import GAIN
from ter_xl.labs.finding.context import distance_in
from ter_xl.labs.finding.lab_file import LabFile
from ter_xl.labs.finding.mentions import Mention
from ter_xl.labs.finding.vocabulary import meaning, says, tokens
from ter_xl.labs.model import DISTANCE, FREQUENCY, LABEL
from ter_xl.labs.prover.amounts import Amount, exact
from ter_xl.labs.prover.columns import Formula, Standing, constant
from ter_xl.labs.prover.comparison import Printed
from ter_xl.names import key
from ter_xl.sheets.units import NUMERIC, to_base

# A frequency under this is in GHz whatever its heading says, if the results show that.
_GHZ_BELOW = 8
_WIDEST_CHANNEL_MHZ = 320
# Such as the 433 and 868 MHz bands.
_NAMED_BELOW_MHZ = 1000
_BLUETOOTH_MHZ = (2402.0, 2480.0)
_MOST_STATED = 4
# A sentence may quote the range of a rule, as in "100 MHz to 6 GHz" or "≤ 50 mm".
_WIDEST_BAND = 1.5
_AT_MOST = re.compile(r"(?:[<≤]|up to|less than(?: or equal to)?|within) ?$")


class Inputs:
    """Offers the formulas for each input of a table. Each list has the likeliest first."""

    def __init__(self, table: FarFieldTable, file: LabFile) -> None:
        self.table, self.file = table, file
        self.count = len(table.columns[0].items)

    def may_be(self, role: str, besides: Column | None = None) -> list[Column]:
        """The columns that have this role, and then those that may have it."""
        found = [column for column in self.table.columns if role in column.roles and column is not besides]
        return sorted(found, key=lambda column: not column.role)

    def frequencies(self, is_upper_first: bool = False) -> list[Formula]:
        """The frequencies that a result may be for. Of a range, the end at which it is strictest comes first."""
        ranges = [*self._in_columns()] or [*self._in_bands(), *self._of_bluetooth(), *self._in_text()]
        found = []
        for low, high in ranges:
            first, second = (high, low) if is_upper_first else (low, high)
            found += [first] if low.rows == high.rows else [first, second.at_best(Standing.POSSIBLE)]
            if is_upper_first and low.rows != high.rows:
                found.append(_anywhere(low, high).at_best(Standing.POSSIBLE))
        return [formula.as_part(FREQUENCY) for formula in found]

    def _in_columns(self) -> Iterator[tuple[Formula, Formula]]:
        for column in self.table.having(FREQUENCY):
            numbers = [figure.number for figure in column.figures if figure and not figure.unit]
            likely = "GHz" if max(numbers, default=_GHZ_BELOW) < _GHZ_BELOW else "MHz"
            for unit in dict.fromkeys((column.unit or likely, likely)):
                standing = Standing.PLAIN if unit == (column.unit or likely) else Standing.POSSIBLE
                low, high = (column.as_input("f", unit, upper_end=end).at_best(standing) for end in (False, True))
                yield low, high

    def _in_bands(self) -> Iterator[tuple[Formula, Formula]]:
        """The frequencies in a column of bands, such as "2412 MHz". Round ones may be no more than names."""
        for column in (column for column in self.table.having(LABEL) if column.unit == "MHz"):
            numbers = [figure.number for figure in column.figures if figure]
            if min(numbers, default=0) > _WIDEST_CHANNEL_MHZ:
                is_exact = any(number % 5 and number > _NAMED_BELOW_MHZ for number in numbers)
                formula = column.as_input("f").at_best(Standing.PLAIN if is_exact else Standing.GUESSED)
                yield formula, formula

    def _of_bluetooth(self) -> Iterator[tuple[Formula, Formula]]:
        """The band of Bluetooth, for a table of that alone. It has only one, so its name is enough."""
        if self.table.rows and all(meaning(row.words, "families") == "bluetooth" for row in self.table.rows):
            low, high = (constant(f"{mhz:g} MHz", mhz, self.count) for mhz in _BLUETOOTH_MHZ)
            yield low, high

    def _in_text(self) -> Iterator[tuple[Formula, Formula]]:
        """The frequencies that the text states. Only one, for a table of one radio, is more than a guess."""
        stated = [one for one in self.file.stated("frequency", "frequency") if not says(one.clause, "bound")]
        ends = ((one.value, to_base(one.figure.upper_end or one.figure.number, one.figure.unit)) for one in stated)
        bands = [(low, high) for low, high in dict.fromkeys(ends) if 0 < high < low * _WIDEST_BAND]
        is_certain = len(bands) == 1 and len({row.transmitter for row in self.table.rows}) == 1
        standing = Standing.PLAIN if is_certain else Standing.GUESSED
        for band in bands[:_MOST_STATED]:
            low, high = (constant(f"{mhz:g} MHz", mhz, self.count).at_best(standing) for mhz in band)
            yield low, high

    def distances(self, result: Column, default_mm: float) -> list[Formula]:
        """The distances that a result may be for: that of its heading, then of a column, then of the text."""
        own_mm = distance_in(result.heading)
        if own_mm and says(result.heading, "at_distance"):
            return [self._at(own_mm).as_part(DISTANCE)]
        columns = [column for column in self.may_be(DISTANCE, result) if column.unit or column.role]
        columns.sort(key=lambda column: (not column.is_named, self._remoteness(column, result)))
        found = []
        for column in columns:
            standing = Standing.PLAIN if column is columns[0] else Standing.POSSIBLE
            # With no unit it is in that of the rule's own default: cm for MPE, and mm for an exclusion.
            units = [column.unit] if column.unit else ["cm", "m", "mm"] if default_mm > 100 else ["mm", "cm"]
            found += [column.as_input("d", units[0]).at_best(standing)]
            found += [column.as_input("d", unit).at_best(Standing.POSSIBLE) for unit in units[1:]]
        if not any(column.is_named and column.unit for column in columns):
            found += self._stated_distances(result, default_mm)
        return [formula.as_part(DISTANCE) for formula in found]

    def _remoteness(self, column: Column, result: Column) -> tuple[int, bool, int]:
        own, other = ({key(item.text) for item in self.table.raw.headings(c.col)} for c in (column, result))
        return -len(own & other), column.col > result.col, abs(result.col - column.col)

    def _stated_distances(self, result: Column, default_mm: float) -> list[Formula]:
        raw = self.table.raw
        near = [mm for text in (result.heading, *raw.titles[:-3:-1], *raw.notes[:2]) if (mm := distance_in(text))]
        stated = [
            one.value
            for one in self.file.stated("length")
            if (says(one.sentence, "distance") or re.search(r"\b[rd] ?= ?$", one.before)) and one.value > 0
            if not _AT_MOST.search(one.before) or one.value == default_mm
        ]
        every = list(dict.fromkeys([*near[:1], *sorted(stated, key=lambda mm: mm != default_mm), default_mm]))
        first, *others = map(self._at, every[:_MOST_STATED])
        return [first, *(other.at_best(Standing.POSSIBLE) for other in others)]

    def _at(self, mm: float) -> Formula:
        return constant(f"{mm / 10:g} cm" if mm >= 100 else f"{mm:g} mm", mm, self.count)

    def gains(self, besides: Column | None = None) -> list[Formula]:
        columns = self.may_be(GAIN, besides)
        # Of a gain in two forms, the later is the one that the lab goes on with.
        columns.sort(key=lambda column: (not column.role, not column.formula))
        found = list(chain.from_iterable(_gains_in(column, is_first=column is columns[0]) for column in columns))
        if not any(column.role or column.unit for column in columns):
            found = [*self._stated_gains(), *found]
        return [formula.as_part(GAIN) for formula in found]

    def _stated_gains(self) -> list[Formula]:
        """The gains that the text states. Of several, each row takes the one that has its words, or the last."""
        stated = [one for one in self.file.stated("gain") if one.figure.unit != NUMERIC]
        distinct = list({one.value: one for one in stated}.values())[::-1][:_MOST_STATED]
        each = [Formula(f"{one.figure.number:g} {one.figure.unit}", [_given(one)] * self.count) for one in distinct]
        if len(each) < 2:
            return each
        by_row = [
            max(stated[::-1], key=lambda one: len(tokens(one.before) & tokens(row.words))) for row in self.table.rows
        ]
        own = Formula("the gain that the text states", [_given(one) for one in by_row])
        return [own, *(formula.at_best(Standing.POSSIBLE) for formula in each)]


def _given(mention: Mention) -> Amount:
    return Printed.of_figure(mention.figure, mention.passage.source).given


def _gains_in(column: Column, is_first: bool) -> Iterator[Formula]:
    """The column as a gain. With no unit it is in dBi, or else a plain factor."""
    units = [column.unit] if column.unit else ["dBi", NUMERIC]
    for unit in units:
        formula = column.as_input("gain" if column.unit else f"gain ({unit})", unit)
        # A dash is an antenna that the power already includes.
        dashes = (bool(item and item.mark == "-") for item in column.items)
        formula.rows = [exact(1.0) if is_dash else amount for is_dash, amount in zip(dashes, formula.rows, strict=True)]
        if not column.role and column.quantity != "gain":
            yield formula.at_best(Standing.GUESSED)
        else:
            yield formula if is_first and unit == units[0] else formula.at_best(Standing.POSSIBLE)


def _anywhere(low: Formula, high: Formula) -> Formula:
    """A frequency that may be any channel of the range."""
    rows = [top and bottom and top._replace(low=bottom.value) for bottom, top in zip(low.rows, high.rows, strict=True)]
    return Formula("f", rows, high.standing, column=high.column)

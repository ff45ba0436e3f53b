"""One column of numbers of such a table: as printed, and as the input of a formula."""

from collections.abc import Callable
from dataclasses import dataclass, field

from ter_xl.labs.far_field.roles import POWER
from ter_xl.labs.finding.items import Item
from ter_xl.labs.prover.amounts import Amount
from ter_xl.labs.prover.columns import Formula, Result
from ter_xl.labs.prover.comparison import Precision, Printed, rounds_to
from ter_xl.sheets.figures import Figure
from ter_xl.sheets.units import quantity_of

# Whole numbers from here on are taken as rounded; a printed 1 is 1.0.
_ROUNDED_FROM = 10


@dataclass(eq=False)
class Column:
    """Cells that give two forms of a value, such as "1.995 (3 dBi)", make two columns."""

    col: int
    heading: str
    unit: str
    items: list[Item | None]
    figures: list[Figure | None]
    # What it may still be, and whether its heading or the user says so.
    roles: tuple[str, ...] = ()
    is_named: bool = False
    # If it is a result: how it is worked out, and what became of each cell.
    formula: Formula | None = None
    results: dict[Printed, Result] = field(default_factory=dict)

    @property
    def role(self) -> str:
        """Its one role, or nothing while it may still have several."""
        return self.roles[0] if len(self.roles) == 1 else ""

    @property
    def quantity(self) -> str:
        return quantity_of(self.unit)

    @property
    def has_tolerances(self) -> bool:
        """Whether its cells are like "13 ± 1"."""
        return any(figure and figure.has_tolerance for figure in self.figures)

    def printed(self, unit: str = "") -> list[Printed | None]:
        """Each cell as a result; a range or a lower bound is none. `unit` is for a column that names no unit."""
        precision = Precision(filter(None, self.items))
        # D01 takes the power in whole mW, which labs print as 32.0.
        in_whole_mw = (self.role, self.unit) == (POWER, "mW") and all(f.number % 1 == 0 for f in self.figures if f)
        found: list[Printed | None] = []
        for item, figure in zip(self.items, self.figures, strict=True):
            if item and figure and figure.upper_end is None and not item.text.startswith(">"):
                own = printed_in(item, figure, unit or self.unit, precision)
                found.append(own._replace(decimals=0) if in_whole_mw and own.number > 2 else own)
            else:
                found.append(None)
        return found

    def as_input(self, name: str, unit: str = "", repeated: bool = True, upper_end: bool = False) -> Formula:
        """The column as the input of a formula. With `repeated`, a cell that stands once holds for the rows below."""
        rows: list[Amount | None] = []
        for item, figure, printed in zip(self.items, self.figures, self.printed(unit), strict=True):
            if printed and printed in self.results:
                rows.append(printed.after(self.results[printed].amount))
            elif item and figure:
                number = figure.upper_end if upper_end and figure.upper_end else figure.number
                rows.append(Printed.of_figure(figure._replace(number=number), item.source, unit or self.unit).given)
            else:
                rows.append(rows[-1] if repeated and rows and item is None else None)
        return Formula(name, rows, column=self)

    def right_values(self) -> list[float | None]:
        """The values to convert: unrounded where a result follows, else the higher of it and what it should be."""
        return self._values(max)

    def lowest_values(self) -> list[float | None]:
        """The same for a limit, where the lower one counts."""
        return self._values(min)

    def _values(self, stricter: Callable[[float, float], float]) -> list[float | None]:
        values: list[float | None] = []
        for item, amount, printed in zip(self.items, self.as_input("").rows, self.printed(), strict=True):
            result = self.results.get(printed) if printed else None
            if result and amount:
                is_same = rounds_to(result.amount.value, result.printed)
                values.append(result.amount.value if is_same else stricter(amount.value, result.amount.value))
            else:
                values.append(values[-1] if values and item is None else amount and amount.value)
        return values


def printed_in(item: Item, figure: Figure, unit: str, precision: Precision) -> Printed:
    unit = figure.unit or unit
    may_be_whole = abs(figure.number) >= _ROUNDED_FROM or quantity_of(unit) in ("power", "length", "percentage", "step")
    decimals = figure.decimals
    if not may_be_whole:
        is_general = item.number is not None and item.decimals is None
        decimals = max(decimals, precision.decimals(item) if is_general else 1)
    return Printed.of_figure(figure._replace(decimals=decimals), item.source, unit, item.text.startswith("<"))


def column_of(formula: Formula | None) -> Column | None:
    return formula.column if formula and isinstance(formula.column, Column) else None

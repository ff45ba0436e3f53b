"""The table of the limits that were used, and a regulator's formulas as words and for Excel."""

from collections.abc import Iterable, Mapping

from ter_xl.report import live
from ter_xl.report.model import NUMBER, Cell, Formula, label, simple_table
from ter_xl.rules.limits import Limit
from ter_xl.rules.quantities import Band, BodyPart, Quantity
from ter_xl.sheets.numbers import Number
from ter_xl.template.device import OWN_LIMIT_SETTINGS, Device

_ORDER = list(Quantity)


class LimitCells:
    """Every ratio in the workbook divides by one of the table's cells."""

    def __init__(
        self, device: Device, used: Iterable[Limit], frequencies: Mapping[Limit, Number] | None = None
    ) -> None:
        self._cells: dict[Limit, Cell] = {}
        rows = []
        for limit in sorted(set(used), key=lambda limit: (_ORDER.index(limit.quantity), limit.value)):
            cell = self._cells[limit] = Cell(limit.value, decimals=live.typed_decimals(round(limit.value, 3), 1))
            if limit.schedule is None:
                cell.formula = live.follow(device.numbers[OWN_LIMIT_SETTINGS[limit.quantity]])
            elif limit.band and limit.frequency_mhz and (frequency := (frequencies or {}).get(limit)):
                cell.formula = band_formula(limit.band, live.follow(frequency))
            rows.append([label(_name(limit)), cell, Cell(limit.quantity.unit), label(basis(device, limit))])
        self.table = simple_table("Limits used", ("Quantity", "Limit", "Unit", "Basis"), rows)
        self.used = list(self._cells)

    def cell(self, limit: Limit) -> Cell | Formula:
        """One that no number is divided by is not in the table."""
        return self._cells.get(limit) or Formula(live.literal(limit.value))


def _name(limit: Limit) -> str:
    if limit.quantity.mass_g:
        part = limit.part or (BodyPart.TRUNK if limit.quantity is Quantity.SAR_1G and limit.schedule else None)
        return limit.quantity.value + (f" ({part.value})" if part else "")
    if limit.frequency_mhz:
        return f"Power density at {limit.frequency_mhz:g} MHz"
    return f"Power density, {band_range(limit.band)}" if limit.band else "Power density"


def basis(device: Device, limit: Limit) -> str:
    if limit.schedule is None:
        return f"The user's own limit, not {device.regulator.in_words}'s"
    return f"{limit.schedule.clause}, {device.regulator.populations[device.occupational]}"


def band_range(band: Band) -> str:
    if band.low_mhz >= 1500:
        return f"{band.low_mhz / 1000:g} to {band.high_mhz / 1000:g} GHz"
    return f"{band.low_mhz:g} to {band.high_mhz:g} MHz"


def band_words(band: Band, scale: float = 1.0) -> str:
    """A band's formula in words, such as f/1500 or 1.375·√f. `scale` changes the unit."""
    factor = band.factor * scale
    if band.exponent == 1 and abs(1 / factor - round(1 / factor)) < 1e-9:
        return f"f/{1 / factor:g}"
    shapes = {0.0: "{}", 1.0: "{}·f", 0.5: "{}·√f", -0.5: "{}/√f", -2.0: "{}/f²"}
    return shapes.get(band.exponent, f"{{}}·f^{band.exponent:g}").format(f"{factor:.5g}")


def band_formula(band: Band, frequency_mhz: Cell | Formula, scale: float = 1.0) -> Formula:
    """A frequency that is edited out of its band shows #N/A until the next run."""
    factor = live.literal(band.factor * scale)
    value = f"{factor}*{{0}}^({band.exponent:g})" if band.exponent else factor
    if band.exponent == 1:
        value = band_words(band, scale).replace("f/", "{0}/") if "f/" in band_words(band, scale) else f"{factor}*{{0}}"
    return live.formula(f"IF({{0}}<{band.low_mhz:g},NA(),IF({{0}}>{band.high_mhz:g},NA(),{value}))", frequency_mhz)


def limit_cell(limit: Limit, device: Device, frequency_mhz: Cell, scale: float, decimals: int) -> Cell:
    """The limit of one row, following its frequency."""
    if limit.band is None:
        formula = live.formula(f"{{0}}*{scale:g}", live.follow(device.numbers[OWN_LIMIT_SETTINGS[limit.quantity]]))
    else:
        formula = band_formula(limit.band, frequency_mhz, scale)
    return Cell(limit.value * scale, NUMBER, formula, decimals)

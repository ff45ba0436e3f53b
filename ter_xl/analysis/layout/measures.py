"""What each value is of, and so which limit it is held to."""

from dataclasses import dataclass
from functools import cache

from ter_xl.analysis.layout.places import Condition, Places
from ter_xl.analysis.layout.traits import Traits
from ter_xl.problems import Code, Problem
from ter_xl.rules.limits import Limit
from ter_xl.rules.quantities import Quantity
from ter_xl.rules.regulators.regulator import HIGHEST_SAR_MHZ
from ter_xl.sheets.grid import Source
from ter_xl.sheets.units import MW_CM2, RATIO, W_KG
from ter_xl.template import ter
from ter_xl.template.device import Device


@dataclass(frozen=True, eq=False)
class Measure:
    """A quantity in a unit, with its limit. Made only by `measure`, so that equal ones are the same object."""

    # None for ratios of several quantities.
    quantity: Quantity | None
    unit: str
    # None only for a ratio, whose limit need not be known.
    limit: Limit | None

    @property
    def size(self) -> float:
        """The limit in this unit."""
        if self.unit == RATIO or self.limit is None:
            return 1.0
        return self.limit.value / 10 if self.unit == MW_CM2 else self.limit.value

    @property
    def mass_g(self) -> int | None:
        """The averaging mass, or None if it is not SAR."""
        return self.quantity.mass_g if self.quantity else None


@cache
def measure(quantity: Quantity | None, unit: str, limit: Limit | None) -> Measure:
    return Measure(quantity, unit, limit)


MIXED = measure(None, RATIO, None)


def shared(measures: set[Measure], usual_unit: str = "") -> Measure:
    """One measure for a column or a group. Values with no limit in common can only be shown as ratios."""
    first = min(measures, key=lambda found: (found.unit != usual_unit, found.unit))
    if any((found.quantity, found.limit) != (first.quantity, first.limit) for found in measures):
        return MIXED
    # A far-field limit belongs to its row of Estimates, and is shown there.
    return measure(first.quantity, RATIO, None) if first.quantity is Quantity.FAR_FIELD else first


class Measures:
    """Gives typed, scanned and simulated values their measure, and reports those that have no limit."""

    def __init__(self, device: Device, places: Places, traits: dict[int, Traits], problems: list[Problem]) -> None:
        self._device, self._places, self._traits, self._problems = device, places, traits, problems
        self._found: dict[tuple[object, ...], Measure] = {}

    def of(
        self, unit: str, condition: Condition, transmitter: int, masses_g: frozenset[int], source: Source, far: bool
    ) -> Measure:
        """The quantity and the limit that a value is held to.

        `source` is the cell to name, the first time that there is something to say.
        """
        asked = unit, condition.name, transmitter, masses_g, far
        if asked not in self._found:
            traits = self._traits[transmitter]
            if unit == RATIO and self._is_density(traits):
                found = measure(Quantity.POWER_DENSITY, RATIO, self._density_limit(traits, far))
            elif unit in (W_KG, RATIO):
                found = self._sar(unit, condition, traits, masses_g, source)
            else:
                found = self.density(unit, transmitter, source, far)
            stated = traits.text(ter.QUANTITY)
            if stated and (stated == ter.SAR) != bool(found.mass_g):
                message = f"The quantity is {stated}, but {source} is in {unit}. Mend one, or clear this cell."
                self._problems.append(Code.SETTING.at(traits.source(ter.QUANTITY), message))
            self._found[asked] = found
        return self._found[asked]

    def density(self, unit: str, transmitter: int, source: Source, far: bool = False) -> Measure:
        traits = self._traits[transmitter]
        limit = self._density_limit(traits, far)
        if limit is None:
            frequency, regulator = traits.frequency_mhz, self._device.regulator.in_words
            message = (
                f"No power density limit of {regulator} is known at {frequency} MHz. Mend the frequency, "
                "or give a PD limit on the Device sheet."
                if frequency
                else f"No power density limit of {regulator} holds at every frequency. Give this transmitter's "
                "frequency on the sheet Transmitters; above 6 GHz, give a PD limit on the Device sheet."
            )
            self._problems.append(Code.NO_LIMIT.at(frequency.source if frequency else source, message))
            # Only so that the run can go on, and list its other problems.
            limit = Limit(Quantity.POWER_DENSITY, 1e9)
        return measure(Quantity.POWER_DENSITY, unit, limit)

    def _is_density(self, traits: Traits) -> bool:
        if stated := traits.text(ter.QUANTITY):
            return stated == ter.DENSITY
        return traits.frequency_mhz is not None and traits.frequency_mhz.high.value > HIGHEST_SAR_MHZ

    def _density_limit(self, traits: Traits, far: bool) -> Limit | None:
        ends_mhz = traits.frequency_mhz.ends if traits.frequency_mhz else None
        limit = self._device.limit(Quantity.POWER_DENSITY, frequency_mhz=ends_mhz)
        return self._device.limit(Quantity.FAR_FIELD, frequency_mhz=ends_mhz) if far and not limit else limit

    def _sar(
        self, unit: str, condition: Condition, traits: Traits, masses_g: frozenset[int], source: Source
    ) -> Measure:
        device, frequency = self._device, traits.frequency_mhz
        quantity = device.sar_quantity(condition.name, masses_g) if unit == W_KG else condition.limit.quantity
        limit = device.limit(quantity, condition.part)
        usual_g = condition.mass_g
        if limit is None and masses_g:
            message = (
                f"This SAR is over {quantity.mass_g} g, for which {device.regulator.in_words} has no limit in "
                f'"{condition.name}". Give its {usual_g} g values, or mend the heading or the condition.'
            )
            self._problems.append(Code.UNIT.at(source, message))
        elif limit and unit == W_KG and masses_g - {usual_g}:
            message = (
                f'"{condition.name}" takes SAR over {usual_g} g, but this says {max(masses_g - {usual_g})} g. It is '
                f"held to the stricter limit of {limit.value:g} W/kg. Give {usual_g} g values, or mend the heading."
            )
            self._problems.append(Code.ASSUMED.at(source, message))
        if limit and frequency and not device.limit(quantity, condition.part, frequency.high.value):
            message = (
                f"{source} gives SAR, for which {device.regulator.in_words} has no limit at {frequency} MHz. "
                "Mend the frequency, or give power density."
            )
            self._problems.append(Code.NO_LIMIT.at(frequency.source, message))
        return measure(quantity, unit, limit or condition.limit)

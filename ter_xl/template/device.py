"""Reads the Device sheet."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ter_xl.names import closest, did_you_mean, words
from ter_xl.problems import Code, Problem, UnusableError, listing
from ter_xl.rules import limits
from ter_xl.rules.conditions import tissue
from ter_xl.rules.limits import REGULATORS, Limit
from ter_xl.rules.quantities import SAR_BY_MASS, BodyPart, Frequencies, Quantity
from ter_xl.rules.regulators.regulator import Regulator
from ter_xl.sheets.grid import Book, Source
from ter_xl.sheets.numbers import Number, split_unit
from ter_xl.sheets.units import unit_factor
from ter_xl.template import common
from ter_xl.template.rows import Columns, Row, chosen
from ter_xl.template.schema import FORMAT_VERSION, Field, Sheet, Template, heading_key
from ter_xl.template.tables import Table, find_tables

OWN_LIMIT_SETTINGS = {
    Quantity.SAR_1G: common.SAR_1G_LIMIT,
    Quantity.SAR_10G: common.SAR_10G_LIMIT,
    Quantity.POWER_DENSITY: common.PD_LIMIT,
    Quantity.FAR_FIELD: common.PD_LIMIT,
}


@dataclass
class Device:
    texts: dict[Field, str] = field(default_factory=dict)
    numbers: dict[Field, Number] = field(default_factory=dict)
    sources: dict[Field, Source] = field(default_factory=dict)
    version: int = 1
    # Settings of a newer format than the workbook's, which would change something if they were read.
    newer: list[tuple[Source, str]] = field(default_factory=list)

    def text(self, setting: Field) -> str:
        """What was typed; for a choice that was left blank, the first."""
        return self.texts.get(setting) or next(iter(setting.choices), "")

    def take_over(self, other: "Device") -> None:
        """The settings of another sheet, in place of these."""
        self.texts |= other.texts
        self.numbers |= other.numbers
        self.sources |= other.sources

    @property
    def occupational(self) -> bool:
        return self.text(common.LIMITS) == common.LIMITS.choices[1]

    @property
    def regulator(self) -> Regulator:
        return REGULATORS[self.text(common.REGULATOR)]

    @property
    def unusual_limits(self) -> str:
        """The limits in words, unless they are the FCC's for the general population. A verdict names them."""
        whose = [self.regulator.name] if self.regulator is not limits.FCC else []
        whose += [self.text(common.LIMITS)] if self.occupational else []
        named = [f"the {' '.join(whose)} limits"] if whose else []
        for setting in common.OWN_LIMITS:
            if own := self.numbers.get(setting):
                named.append(f"the user's own {setting.name} of {own.value:g} {setting.unit}")
        return listing(named)

    def limit(
        self, quantity: Quantity, part: BodyPart = BodyPart.TRUNK, frequency_mhz: Frequencies | None = None
    ) -> Limit | None:
        """The regulator's limit, or the user's own in its place."""
        found = limits.limit(self.regulator, self.occupational, quantity, part, frequency_mhz)
        own = self.numbers.get(OWN_LIMIT_SETTINGS[quantity]) if quantity in OWN_LIMIT_SETTINGS else None
        if own is None or (found is None and quantity is Quantity.FAR_FIELD):
            return found
        # One own number stands for the highest frequencies. It must not lift the lower limits below them.
        if found and found.schedule and not quantity.mass_g:
            top = found.schedule.bands[-1]
            if (found.band is not top or top.exponent) and found.value < own.value:
                return found
        return Limit(quantity, own.value)

    def body_part(self, condition: str) -> BodyPart:
        named = tissue(condition)
        # Where only extremities have a 10 g limit, a bare "10g" names them.
        ten_grams_alone = named.stated_g == 10 and not named.trunk
        if ten_grams_alone and limits.sar_mass_g(self.regulator, BodyPart.TRUNK) == 1:
            return BodyPart.LIMB
        return named.part

    def sar_quantity(self, condition: str, masses_g: frozenset[int] = frozenset()) -> Quantity:
        """What a SAR is of, given the masses that its heading or cell state. Of two, the stricter counts."""
        stated_g = masses_g | ({tissue(condition).stated_g or 0} - {0})
        return SAR_BY_MASS[min(stated_g, default=limits.sar_mass_g(self.regulator, self.body_part(condition)))]

    def check_condition(self, condition: str, source: Source, problems: list[Problem]) -> None:
        """Reports a condition with SAR values whose name gives no limit, or does not say which."""
        quantity, part = self.sar_quantity(condition), self.body_part(condition)
        if self.limit(quantity, part) is None:
            usual_g = limits.sar_mass_g(self.regulator, part)
            message = (
                f'There is no {quantity.mass_g} g limit of {self.regulator.in_words} for "{condition}". Use '
                f'{usual_g} g values and take "{quantity.mass_g}g" out of the name, or set Regulator or a '
                "limit of your own on the Device sheet."
            )
            problems.append(Code.NO_LIMIT.at(source, message))
        elif not tissue(condition).recognised:
            message = (
                f'"{condition}" does not say which SAR limit applies, so the stricter one of the head and body is '
                'used. Put a word such as "Body" or "Extremity" in its name, and not both.'
                + did_you_mean(condition, common.CONDITION.choices, 0.8)
            )
            problems.append(Code.CONDITION_UNKNOWN.at(source, message))


def stated_version(book: Book, template: Template) -> int:
    """Which sheets and columns there are depends on it, so it is read first."""
    sheet = next(sheet for sheet in template.sheets if sheet.settings)
    grids = [grid for grid in book.grids if sheet.is_named(grid.name)]
    table = find_tables(Book(grids), replace(template, sheets=(sheet,)), []).get(sheet)
    return read_device(table, sheet).version


class _SettingRow(NamedTuple):
    row: Row
    # None if its label names no setting.
    setting: Field | None
    unit: str | None


def read_device(table: Table | None, sheet: Sheet, version: int | None = None) -> Device:
    """The settings of the sheet. With `version`, it is read as if it stated that one."""
    if table is None:
        return Device(version=version or 1)
    device = Device()
    rows = [_setting_row(row, sheet) for row in table.rows()]
    for row, setting, unit in rows:
        if setting is common.VERSION:
            _read_setting(device, setting, unit, row)
    device.version = version or _known_version(device.numbers.get(common.VERSION))
    known = [setting for setting in sheet.settings if setting.since <= device.version]
    given = {setting for _, setting, _ in rows}
    for row, setting, unit in rows:
        if setting is None:
            _check_unknown(row, known, given)
        elif setting not in known:
            _note_newer(device, setting, row)
        elif setting is not common.VERSION:
            _read_setting(device, setting, unit, row)
    _warn_of_lax_limits(device, table.columns.problems)
    return device


def _setting_row(row: Row, sheet: Sheet) -> _SettingRow:
    name, unit = split_unit(row.text(common.SETTING))
    named = (setting for setting in sheet.settings if heading_key(name) in setting.spellings)
    return _SettingRow(row, next(named, None), unit)


def _note_newer(device: Device, setting: Field, row: Row) -> None:
    """Notes a setting of a newer format, which is not read, if it holds anything but its first choice."""
    value = row.cell(common.VALUE)
    if value and (not setting.choices or chosen(value.text, setting.choices[1:])):
        device.newer.append((row.source(common.SETTING), f'the setting "{setting.name}"'))


def _known_version(stated: Number | None) -> int:
    if stated and stated.value not in range(1, FORMAT_VERSION + 1):
        message = (
            f"This workbook has format version {stated.value:g}; this release of ter-xl reads "
            f"versions 1 to {FORMAT_VERSION}. Install the latest release."
        )
        raise UnusableError(Code.NEWER_FORMAT.at(stated.source, message))
    return int(stated.value) if stated else 1


def _check_unknown(row: Row, settings: list[Field], given: set[Field | None]) -> None:
    """Reports a row that is a setting under another name. Any other row is the user's own."""
    label, value = row.text(common.SETTING), row.cell(common.VALUE)
    if value is None:
        return
    if not label:
        if not row.bad:
            row.report(Code.SETTING, common.SETTING, "This value has no setting. Name it, or delete it.")
        return
    near = closest(split_unit(label)[0], [setting.name for setting in settings], cutoff=0.82)
    if not near:
        lacking = (setting for setting in settings if setting not in given)
        near = next((setting.name for setting in lacking if _gives_away(setting, label, value.text)), None)
    if near and near not in (setting.name for setting in (*common.IDENTITY, *common.SIGNERS)):
        row.report(Code.SETTING, common.SETTING, f'"{label}" is not a setting. Did you mean "{near}"?')


def _gives_away(setting: Field, label: str, value: str) -> bool:
    """Whether a value shows which setting it is for, as D04 does. A Yes does so only beside the setting's last word."""
    is_telling = "Yes" not in setting.choices or words(setting.name)[-1] in words(label)
    return is_telling and bool(chosen(value, setting.choices))


def _read_setting(device: Device, setting: Field, unit: str | None, row: Row) -> None:
    if unit and setting.unit and not unit_factor(unit, setting.unit):
        row.report(Code.UNIT, common.SETTING, f"{setting.name} cannot be in {unit}. Give it in {setting.unit}.")
        return
    columns = Columns(row.columns.grid, row.columns.problems, {setting: row.columns.at[common.VALUE]})
    columns.units = {setting: unit} if unit and setting.unit else {}
    own = Row(columns, row.index, row.cells)
    device.sources.setdefault(setting, own.source(setting))
    if not setting.span:
        text = own.choice(setting) if setting.choices else own.text(setting, dates=True)
    elif number := own.number(setting):
        device.numbers[setting], text = number, f"{number.value:.15g}"
    else:
        return
    if text and device.texts.setdefault(setting, text) != text:
        own.report(Code.SETTING, setting, f"{setting.name} is also set in {device.sources[setting]}. Keep one.")


def _warn_of_lax_limits(device: Device, problems: list[Problem]) -> None:
    for quantity, setting in OWN_LIMIT_SETTINGS.items():
        own = device.numbers.get(setting)
        if own is None:
            continue
        found = [limits.limit(device.regulator, device.occupational, quantity, part) for part in BodyPart]
        lowest = min((limit.value for limit in found if limit), default=None)
        if lowest and own.value > lowest:
            message = (
                f"Your {setting.name} of {own.value:g} {setting.unit} is above {device.regulator.in_words}'s "
                f"{lowest:g}. Clear it for a filing there."
            )
            problems.append(Code.DOUBTFUL.at(own.source, message))

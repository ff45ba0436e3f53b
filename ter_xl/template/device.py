"""Reads the Device sheet."""

from dataclasses import dataclass, field

from ter_xl.names import closest
from ter_xl.problems import Code, Problem, UnusableError
from ter_xl.rules.exposure import Limits, fcc_limits, tissue
from ter_xl.sheets.grid import Source
from ter_xl.sheets.numbers import Number, split_unit, unit_factor
from ter_xl.template import common
from ter_xl.template.rows import Columns, Row, chosen
from ter_xl.template.schema import FORMAT_VERSION, Field, Sheet, heading_key
from ter_xl.template.tables import Table


@dataclass
class Device:
    texts: dict[Field, str] = field(default_factory=dict)
    numbers: dict[Field, Number] = field(default_factory=dict)
    sources: dict[Field, Source] = field(default_factory=dict)

    def text(self, setting: Field) -> str:
        """What was typed; for a choice that was left blank, the first."""
        return self.texts.get(setting) or next(iter(setting.choices), "")

    @property
    def occupational(self) -> bool:
        return self.text(common.LIMITS) == common.LIMITS.choices[1]

    @property
    def limits(self) -> Limits:
        pairs = zip(common.OWN_LIMITS, fcc_limits(self.occupational), strict=True)
        return Limits(*(self.numbers[own].value if own in self.numbers else fcc for own, fcc in pairs))

    def mass_g(self, condition: str, source: Source, problems: list[Problem], warn: bool = True) -> int:
        """The mass over which a condition's SAR is averaged."""
        found = tissue(condition)
        if found.mass_g == 10 and found.trunk and common.SAR_10G_LIMIT not in self.numbers:
            message = (
                f'The FCC has no 10 g limit for "{condition}". Use 1 g values and take "10g" out of the name, '
                "or give another regulator's SAR 10g limit on the Device sheet."
            )
            problems.append(Code.NO_LIMIT.at(source, message))
        elif warn and not found.recognised:
            message = (
                f'"{condition}" does not say which SAR limit applies, so the stricter 1 g limit is used. '
                'Put a word such as "Body" or "Extremity" in its name.'
            )
            problems.append(Code.CONDITION_UNKNOWN.at(source, message))
        return found.mass_g


def read_device(table: Table | None, sheet: Sheet) -> Device:
    device = Device()
    by_spelling = {spelling: setting for setting in sheet.settings for spelling in setting.spellings}
    rows = list(table.rows()) if table else []
    given = {by_spelling.get(heading_key(cell.text)) for row in rows if (cell := row.cell(common.SETTING))}
    for row in rows:
        label = row.text(common.SETTING)
        name, unit = split_unit(label)
        if setting := by_spelling.get(heading_key(name)):
            _read_setting(device, setting, unit, row)
        elif row.has(common.VALUE):
            near = closest(name, [setting.name for setting in sheet.settings], cutoff=0.82)
            value = row.cell(common.VALUE)
            # A choice such as D04 gives its setting away, whatever that is called.
            owners = (s.name for s in sheet.settings if value and s not in given and chosen(value.text, s.choices))
            near = near or (next(owners, None) if label else None)
            if near and by_spelling[heading_key(near)] not in common.IDENTITY:
                row.report(Code.SETTING, common.SETTING, f'"{label}" is not a setting. Did you mean "{near}"?')
            elif not label and not row.bad:
                row.report(Code.SETTING, common.SETTING, "This value has no setting. Name it, or delete it.")
    version = device.numbers.get(common.VERSION)
    if version and version.value != FORMAT_VERSION:
        message = (
            f"This workbook has format version {version.value:g}; this release of ter-xl reads "
            f"version {FORMAT_VERSION}. Install the latest release."
        )
        raise UnusableError(Code.NEWER_FORMAT.at(version.source, message))
    _warn_of_lax_limits(device, table.columns.problems if table else [])
    return device


def _read_setting(device: Device, setting: Field, unit: str | None, row: Row) -> None:
    if unit and setting.unit and not unit_factor(unit, setting.unit):
        row.report(Code.UNIT, common.SETTING, f"{setting.name} cannot be in {unit}. Give it in {setting.unit}.")
        return
    columns = Columns(row.columns.grid, row.columns.problems, {setting: row.columns.at[common.VALUE]})
    columns.units = {setting: unit} if unit and setting.unit else {}
    own = Row(columns, row.index, row.cells)
    device.sources.setdefault(setting, own.source(setting))
    if setting.span:
        number = own.number(setting)
        text = f"{number.value:.15g}" if number else ""
        if number:
            device.numbers[setting] = number
    else:
        text = own.choice(setting) or "" if setting.choices else own.text(setting, dates=True)
    if text and device.texts.setdefault(setting, text) != text:
        own.report(Code.SETTING, setting, f"{setting.name} is also set in {device.sources[setting]}. Keep one.")


def _warn_of_lax_limits(device: Device, problems: list[Problem]) -> None:
    for setting, fcc in zip(common.OWN_LIMITS, fcc_limits(device.occupational), strict=True):
        if (own := device.numbers.get(setting)) and own.value > fcc:
            message = (
                f"Your {setting.name} of {own.value:g} {setting.unit} is above the FCC's {fcc:g}. "
                "Clear it for an FCC filing."
            )
            problems.append(Code.DOUBTFUL.at(own.source, message))

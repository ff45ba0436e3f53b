"""Takes over the settings that a conversion suggests, as far as a device's own allow it."""

from ter_xl.labs.converting.conversion import Conversion
from ter_xl.labs.gathering.sheet import OpenSheet, text_of
from ter_xl.names import key
from ter_xl.problems import Code, Problem, UnusableError
from ter_xl.sheets.grid import Book, Cell, Content, Source
from ter_xl.sheets.numbers import split_unit
from ter_xl.template import common, ter
from ter_xl.template.blank import setting_label
from ter_xl.template.device import stated_version
from ter_xl.template.schema import FORMAT_VERSION, Field, heading_key
from ter_xl.template.tables import find_tables
from ter_xl.template.unread import of_newer_format


def take_settings(book: Book, conversion: Conversion, is_new: bool) -> list[Problem]:
    """Sets all of them in a new workbook. A device's own settings stand, but for those that the new rows need."""
    wanted = conversion.device | {common.VERSION.name: float(_needed_version(book))}
    device = OpenSheet(book, ter.DEVICE)
    problems = []
    for setting in ter.DEVICE.settings:
        if setting.name in wanted:
            problems += _take_setting(device, setting, wanted[setting.name], is_new)
    return problems


def _needed_version(book: Book) -> int:
    """The format version for the new rows. They need format 2 at least, and a device that has it stays as it is."""
    version = stated_version(book, ter.TEMPLATE)
    if version > 1:
        return version
    tables = list(find_tables(book, ter.TEMPLATE, [], version).values())
    for source, what in of_newer_format(book, ter.TEMPLATE, tables, version):
        message = (
            f"Gathering needs format version {FORMAT_VERSION}, which would read {what}. Rename that if it is your "
            f"own, or else set Format version to {FORMAT_VERSION} on the Device sheet."
        )
        raise UnusableError(Code.SETTING.at(source, message))
    return FORMAT_VERSION


def _take_setting(device: OpenSheet, setting: Field, value: Content | Cell, is_new: bool) -> list[Problem]:
    row = _row_of(device, setting)
    own = "" if row is None else device.texts("Value")[row]
    default = next(iter(setting.choices), "")
    if key(own or default) == key(text_of(value)):
        return []
    is_needed = setting in (common.VERSION, ter.SCALE_FOR_DRIFT)
    if is_new or is_needed or not (own or default):
        if row is None:
            row = device.write([{"Setting": setting_label(setting)}])[0]
        device.write([{"Value": value}], [row])
        return []
    if setting is ter.ROUNDING:
        return []
    message = f"The lab's files suggest {text_of(value)} for {setting.name}, but the device's own setting is kept."
    return [Code.DOUBTFUL.at(None if row is None else Source(device.grid.name, row, 1), message)]


def _row_of(device: OpenSheet, setting: Field) -> int | None:
    labels = device.texts("Setting").items()
    return next((row for row, label in labels if heading_key(split_unit(label)[0]) in setting.spellings), None)

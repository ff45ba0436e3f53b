"""A workbook that also writes what was carried from another file: its tables, its rules' formats, and whole parts.

Like quick.py, this uses internals of XlsxWriter.
"""

import io
import re
from copy import deepcopy
from html import escape
from itertools import chain, count
from typing import Any
from xml.etree.ElementTree import Element, tostring
from zipfile import ZIP_DEFLATED, ZipFile

from xlsxwriter.packager import Packager
from xlsxwriter.workbook import Workbook

from ter_xl.report.xlsx.quick import FINISHED_ROWS
from ter_xl.sheets.grid import Part, is_format_number

_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_FIRST_OWN_FORMAT = 164


class CarryingWorkbook(Workbook):  # type: ignore[misc]
    def __init__(self, options: dict[str, Any], parts: list[Part]) -> None:
        super().__init__(io.BytesIO(), options)
        # The file, once the workbook is closed.
        self.content = b""
        self.carried_parts = parts
        # The XML of each format that a rule or a table lays over its cells, and its number.
        self.differentials: dict[str, int] = {}

    def as_text(self, element: Element) -> str:
        """A carried element as the XML for this file.

        A carried element holds the XML of its formats, where a file has their numbers.
        """
        if any(is_format_number(key) for key in chain.from_iterable(inner.attrib for inner in element.iter())):
            element = deepcopy(element)
            for inner in element.iter():
                for key in filter(is_format_number, inner.attrib):
                    inner.set(key, str(self.differentials.setdefault(inner.attrib[key], len(self.differentials))))
        return tostring(element, encoding="unicode")

    def _get_packager(self) -> Packager:
        return _CarryingPackager()


class _CarryingPackager(Packager):  # type: ignore[misc]
    def _write_table_files(self) -> None:
        for table in chain.from_iterable(sheet.tables for sheet in self.workbook.worksheets()):
            element = deepcopy(table["element"])
            element.attrib |= {"xmlns": _MAIN, "id": str(table["id"])}
            self._filename(f"xl/tables/table{table['id']}.xml").write(self.workbook.as_text(element))

    def _create_package(self) -> Any:
        super()._create_package()
        if formats := self.workbook.differentials:
            # Their number formats are numbered anew, after those of the cells.
            numbers = count(_FIRST_OWN_FORMAT + len(self.workbook.num_formats))
            listed = re.sub(r'numFmtId="\d{3,}"', lambda _: f'numFmtId="{next(numbers)}"', "".join(formats))
            self._replace("xl/styles.xml", '<dxfs count="0"/>', f'<dxfs count="{len(formats)}">{listed}</dxfs>')
        for number, part in enumerate(self.workbook.carried_parts):
            self.filenames.append((io.BytesIO(part.content), part.name, True))
            if part.content_type:
                entry = f"<Override PartName={_quoted('/' + part.name)} ContentType={_quoted(part.content_type)}/>"
                self._replace("[Content_Types].xml", "</Types>", f"{entry}</Types>")
            if part.listed_in:
                target = _quoted(f"../{part.name}" if part.listed_in.startswith("xl/") else part.name)
                entry = f'<Relationship Id="rIdKept{number}" Type={_quoted(part.relation)} Target={target}/>'
                self._replace(part.listed_in, "</Relationships>", f"{entry}</Relationships>")
        self.workbook.content = self._zipped()
        # That leaves nothing for XlsxWriter to pack.
        return []

    def _zipped(self) -> bytes:
        sheets = {f"xl/worksheets/sheet{number}.xml": own for number, own in enumerate(self.workbook.worksheets(), 1)}
        stream = io.BytesIO()
        with ZipFile(stream, "w", ZIP_DEFLATED) as archive:
            for content, name, is_binary in self.filenames:
                # Opened by its name, a member has Excel's own date of 1980, so the same input gives the same bytes.
                with archive.open(name, "w") as member:
                    if name in sheets:
                        before, _, after = content.getvalue().partition(FINISHED_ROWS)
                        member.writelines(chain([before.encode()], sheets[name].finished_rows(), [after.encode()]))
                    else:
                        member.write(content.getvalue() if is_binary else content.getvalue().encode())
        return stream.getvalue()

    def _replace(self, part: str, old: str, new: str) -> None:
        index, stream = next((index, file[0]) for index, file in enumerate(self.filenames) if file[1] == part)
        self.filenames[index] = io.StringIO(stream.getvalue().replace(old, new)), part, False


def _quoted(attribute: str) -> str:
    return f'"{escape(attribute)}"'

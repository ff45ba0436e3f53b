"""What the page can ask to see, and what it gets. Small enough to pass between processes."""

from dataclasses import dataclass, field
from pathlib import PurePath
from typing import NamedTuple

from ter_xl.problems import Problem

# The kinds of file.
TER, PART0, LAB = "TER", "Part0", "lab"
READING_ENDING = "_reading.xlsx"


class Subject(NamedTuple):
    """A file of the folder, or what changed in it since an older one."""

    name: str
    old: str = ""
    # Another file's reading workbook, whose corrections hold for this one too.
    mapping: str = ""

    @property
    def reading(self) -> str:
        """The workbook whose dropdowns correct how a lab's file is read, if the folder has it."""
        return self.mapping or PurePath(self.name).stem + READING_ENDING


class Lineage(NamedTuple):
    """What tells which of a device's two workbooks has the newer inputs."""

    # A digest of its input sheets.
    inputs: str = ""
    # Of a results workbook: the inputs of the file that it was made from, as they were then. Else empty.
    origin: str = ""
    # Whether its inputs are more than a copy of that file's, and whether anything was typed since it was written.
    has_own_inputs: bool = False
    was_typed_in: bool = False


class Tab(NamedTuple):
    name: str
    html: str
    # How many entries it has, if the tab shows that.
    entries: int = 0


@dataclass
class View:
    # None where the file cannot be opened.
    kind: str | None
    verdict: str
    problems: list[Problem]
    # The verdict in a sentence, and a line below it.
    sentence: str = ""
    headline: str = ""
    # The worst total, as printed.
    total: str = ""
    # The limits that the verdict rests on, if they are not the usual ones.
    limits: str = ""
    identity: list[tuple[str, str]] = field(default_factory=list)
    fingerprint: str = ""
    lineage: Lineage = field(default=Lineage())
    # None where only the verdict was asked for.
    tabs: list[Tab] | None = field(default_factory=list)
    # Other files that were read, such as the fields of a beam, relative to the folder.
    needs: list[str] = field(default_factory=list)

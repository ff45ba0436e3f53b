"""What a kind of table must provide. The kinds are listed in kinds.py."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ter_xl.labs.converting.conversion import Conversion
from ter_xl.labs.finding.lab_file import LabFile
from ter_xl.labs.finding.raw_table import RawTable
from ter_xl.labs.model import Reading, Table
from ter_xl.labs.prover.ledger import Ledger


class Kind(NamedTuple):
    # As the reading workbook calls it.
    name: str
    # What its columns can be, as the dropdowns word it.
    roles: tuple[str, ...]
    # Nothing if the raw table is not of this kind.
    read: Callable[[RawTable, LabFile], Sequence[Table]] | None
    check: Callable[[Reading, Ledger], None] | None
    convert: Callable[[Reading, Ledger, Conversion], None] | None
    # For a kind that stands in running text.
    read_text: Callable[[Reading], Sequence[Table]] | None = None

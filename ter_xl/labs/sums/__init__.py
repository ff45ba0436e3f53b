"""Sums of SAR and total exposure ratios: a column for each transmitter, or a list with a row for each."""

from ter_xl.labs.finding.lab_file import LabFile
from ter_xl.labs.finding.raw_table import RawTable
from ter_xl.labs.kind import Kind
from ter_xl.labs.sums.check import check_sums
from ter_xl.labs.sums.convert import convert_sums
from ter_xl.labs.sums.lists import read_list
from ter_xl.labs.sums.model import ROLES, SumTable
from ter_xl.labs.sums.read import read_sums


def _read(raw: RawTable, file: LabFile) -> list[SumTable]:
    return read_list(raw, file) or read_sums(raw, file)


KIND = Kind("Sums", ROLES, _read, check_sums, convert_sums)

"""Scans that are measured again to show their variability, with the repeats in columns beside the original."""

from ter_xl.labs.kind import Kind
from ter_xl.labs.repeats.check import check_repeats
from ter_xl.labs.repeats.read import ROLES, read_repeats

KIND = Kind("Repeated scans", ROLES, read_repeats, check_repeats, None)

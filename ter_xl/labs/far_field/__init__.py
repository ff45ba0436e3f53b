"""Exposure that is worked out from a power: MPE, field strength, and exclusion or exemption from SAR tests.

Start at `roles.py`, which says what a column can be, and `formulas.py`, which says how each result is worked out.
"""

from ter_xl.labs.far_field.check import check_far_field
from ter_xl.labs.far_field.convert import convert_far_field
from ter_xl.labs.far_field.read import read_far_field, read_sentences
from ter_xl.labs.far_field.roles import ROLES
from ter_xl.labs.kind import Kind

KIND = Kind("MPE or exemption", ROLES, read_far_field, check_far_field, convert_far_field, read_sentences)

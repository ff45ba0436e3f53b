"""The printouts of a SAR system, DASY's and ALSAS's, from which engineers copy each scan by hand."""

from ter_xl.labs.kind import Kind
from ter_xl.labs.printouts.check import check_printouts

KIND = Kind("Printout", (), None, check_printouts, None)

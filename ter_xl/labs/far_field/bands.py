"""Holds a printed limit to the band that its row names, where the table prints no frequency."""

import re

from ter_xl.analysis.doubts.units import stated_mhz
from ter_xl.labs.far_field.inputs import Inputs
from ter_xl.labs.far_field.limits import far_limit, populations
from ter_xl.labs.finding.lab_file import is_occupational
from ter_xl.labs.finding.vocabulary import meaning
from ter_xl.labs.model import LIMIT
from ter_xl.labs.prover.amounts import exact
from ter_xl.labs.prover.columns import result_of
from ter_xl.names import plain
from ter_xl.rules import limits
from ter_xl.rules.quantities import Quantity

# Where the uplink starts, for the 3GPP bands below 1 GHz.
_UPLINK_MHZ = {
    "5": 824, "v": 824, "8": 880, "viii": 880, "12": 699, "13": 777, "14": 788, "17": 704, "18": 815, "19": 830,
    "20": 832, "26": 814, "28": 703, "71": 663, "85": 698, "850": 824, "900": 880,
}  # fmt: skip
_BAND = re.compile(r"(?:\b(?:band|[bn])|lte|fdd|gsm|gprs|cdma|umts)[ _-]?(\d+|[ivx]+)\b")
# As in "LoRa US915".
_ISM_BAND = re.compile(r"(?<![\d.])(?:433|868|915|923)(?![\d.])")
_LOWEST_WLAN_MHZ = 2400.0
# A name gives the frequency no closer than this.
_NOMINAL = 1.15


def hold_limits_to_bands(inputs: Inputs) -> None:
    """Marks as a misprint a limit that is laxer than any in its row's band. The FCC's are the laxest."""
    table = inputs.table
    for column in table.having(LIMIT):
        if column.quantity != "density" or column.formula:
            continue
        occupational = any(populations(inputs, column.heading))
        for row, printed in zip(table.rows, column.printed(), strict=True):
            texts = [row.words, *(item.text for col, item in row.line.items() if _is_band(inputs, col))]
            mhz = min(filter(None, map(named_mhz, texts)), default=None)
            is_higher = occupational or is_occupational(row.words)
            limit = far_limit(limits.FCC, Quantity.FAR_FIELD, is_higher, mhz) if mhz else None
            if printed and limit and printed.amount.value > limit * _NOMINAL:
                result = result_of(printed, exact(limit), f"the limit of the FCC at {mhz:g} MHz")
                column.results[printed] = result._replace(
                    cause=f"The printed limit is not the one for a band at {mhz:g} MHz."
                )


def _is_band(inputs: Inputs, col: int) -> bool:
    return meaning(inputs.table.raw.heading(col), "scans") == "band"


def named_mhz(name: str) -> float | None:
    """The frequency that a name such as "915 MHz" or "LTE Band 12" gives. Less than 100 MHz is a bandwidth."""
    if (mhz := stated_mhz(name)) and mhz > 100:
        return mhz
    if ism := _ISM_BAND.search(name):
        return float(ism[0])
    if meaning(name, "families") in ("wlan", "bluetooth"):
        return _LOWEST_WLAN_MHZ
    bands = _BAND.findall(plain(name))
    return min((_UPLINK_MHZ[band] for band in bands if band in _UPLINK_MHZ), default=None)

"""Labels that may split one device state in two, and so leave it too high a power limit."""

import re
from itertools import permutations

from ter_xl.analysis.doubts.likeness import Likeness, likeness, may_include, numbers_in
from ter_xl.names import key
from ter_xl.part0.reader import SarRow
from ter_xl.part0.result import SarLimit
from ter_xl.problems import Code, Problem
from ter_xl.rules.rounding import over, shown


def split_states(limits: list[SarLimit]) -> list[Problem]:
    problems: dict[int, Problem] = {}
    for low, high in permutations(limits, 2):
        row, other = low.deciding.row, high.deciding.row
        if over(high.limit_dbm, low.limit_dbm) and _may_belong(row, other):
            message = (
                f"This row may belong with {other.source} ({_named(other)}), whose limit would then be "
                f"{shown(low.limit_dbm, 2)} dBm, and not {shown(high.limit_dbm, 2)}. Give each row one DSI, and spell "
                "its band and antenna as the others do."
            )
            problems.setdefault(id(low), Code.DOUBT.at(row.dsi_source, message))
    return list(problems.values())


def _may_belong(row: SarRow, other: SarRow) -> bool:
    if numbers_in(row.band) != numbers_in(other.band) or likeness(row.band, other.band) is not Likeness.RESPELT:
        return False
    antennas = {_bare(row.antenna, "antenna|ant"), _bare(other.antenna, "antenna|ant")}
    same_state = _bare(row.dsi, "dsi") == _bare(other.dsi, "dsi")
    listed = may_include(row.dsi.replace(";", ","), other.dsi) or may_include(other.dsi.replace(";", ","), row.dsi)
    return len(antennas - {""}) < 2 and (same_state or listed or not row.dsi)


def _bare(label: str, prefix: str) -> str:
    return re.sub(f"^(?:{prefix})", "", key(label))


def _named(row: SarRow) -> str:
    return ", ".join(filter(None, (row.band, row.antenna, row.dsi and f"DSI {row.dsi}")))

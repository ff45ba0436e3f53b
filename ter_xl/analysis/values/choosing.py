"""The tidy table of values: every candidate from every sheet, and the one chosen at each place."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ter_xl.analysis.layout.places import Places
from ter_xl.analysis.values.candidates import ESTIMATED, NOT_REQUIRED, STARRED, TESTED, TYPED, UNTESTED, Candidate
from ter_xl.problems import Code, Problem
from ter_xl.rules.rounding import NOISE, shown

# A number outranks an estimate, which outranks a dash. A star is settled afterwards.
_RANK = dict.fromkeys(TESTED, 3) | {ESTIMATED: 2, NOT_REQUIRED: 1, UNTESTED: 0}


@dataclass
class Values:
    # All of them, with `block`, `rank`, `fraction` (value / limit), `counts` and `chosen`.
    candidates: pd.DataFrame
    # One row per place and transmitter that has anything.
    chosen: pd.DataFrame


def choose(found: list[Candidate], places: Places, problems: list[Problem]) -> Values:
    table = pd.DataFrame(found, columns=list(Candidate._fields))
    if not found:
        flags = dict.fromkeys(("missing", "by_setting", "other_state"), bool)
        table = table.astype({"place": int, "emitter": int, "value": float, "exact": float, **flags})
    table["block"] = np.array([place.block for place in places.all], dtype=int)[table["place"].to_numpy()]
    table["rank"] = np.array([_RANK[candidate.origin] for candidate in found], dtype=int)
    table["fraction"] = np.array([candidate.value / candidate.measure.size for candidate in found], dtype=float)
    _fill_stars(table, problems)
    return Values(table, _choose(table, problems))


def _fill_stars(table: pd.DataFrame, problems: list[Problem]) -> None:
    """Gives each untested position the transmitter's highest value in its condition and case."""
    if not table["origin"].isin((UNTESTED, STARRED)).any():
        return
    tested = table[table["rank"] == _RANK[TYPED]].sort_values("fraction", kind="stable")
    highest = tested.drop_duplicates(["block", "emitter"], keep="last").set_index(["block", "emitter"])
    highest["exact"] = tested.groupby(["block", "emitter"])["exact"].max()
    beside = highest.reindex(pd.MultiIndex.from_frame(table[["block", "emitter"]])).set_axis(table.index)
    low = (table["origin"] == STARRED) & (table["fraction"] < beside["fraction"] - NOISE)
    for source, value, top in zip(table["source"][low], beside["value"][low], beside["source"][low], strict=True):
        message = (
            f"This starred value is below the transmitter's highest, {shown(value)} in {top}. "
            "Type * alone to take that."
        )
        problems.append(Code.STAR_TOO_LOW.at(source, message))
    stars = table["origin"] == UNTESTED
    filled = stars & beside["fraction"].notna()
    for column in ("value", "measure", "exact", "fraction"):
        table.loc[filled, column] = beside.loc[filled, column]
    table.loc[stars & ~filled, "missing"] = True


def _choose(table: pd.DataFrame, problems: list[Problem]) -> pd.DataFrame:
    cell = table["place"] * (table["emitter"].max() + 1) + table["emitter"]
    top_rank = table["rank"].groupby(cell).transform("max")
    # A star with nothing to take gives way to an estimate, but never to a dash.
    stars = (table["origin"] == UNTESTED) & ~(table["missing"] & (top_rank >= _RANK[ESTIMATED]))
    table["counts"] = (table["rank"] == top_rank) | stars
    counting = table[table["counts"]]
    highest = counting[["fraction", "exact", "missing"]].groupby(cell).transform("max")
    table["chosen"] = table["counts"] & (table["fraction"] >= highest["fraction"].reindex(table.index) - NOISE)
    for record, counts in table.loc[table["origin"] == ESTIMATED, ["record", "counts"]].itertuples(index=False):
        if record.failure and counts:
            problems.append(record.failure)
    # Of equals, a real number names the origin; a filled star does so before a dash.
    order = table["rank"].where(table["origin"] != UNTESTED, _RANK[NOT_REQUIRED] + 0.5)[table["chosen"]]
    best = order.groupby(cell).idxmax().to_numpy()
    return table.loc[best].assign(exact=highest["exact"], missing=highest["missing"])

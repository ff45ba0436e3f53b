"""Changes in the results: the entries of `run`'s JSON, before and after."""

import math
from collections.abc import Callable, Hashable
from itertools import product
from typing import Any, NamedTuple

from ter_xl.changes.matching import pair_up, sum_key
from ter_xl.names import key, position_key
from ter_xl.sheets.units import unit_factor

Entry = dict[str, Any]
# In the order in which a reviewer wants them.
KINDS = ROSE, CAME, CHANGED, FELL, WENT, SAME = "rose", "came", "changed", "fell", "went", "same"
# Far above binary noise, and far below any digit that a lab types.
_NOISE = 1e-9
# A number is the same wherever it was typed or worked out, but a stand-in for it is another thing.
_OWN_NUMBER = ("typed", "measured", "power density", "worst of")
_PLACE = ("condition", "case", "position", "distance_mm")


class Change(NamedTuple):
    kind: str
    old: Entry | None
    new: Entry | None
    # How much, for sorting: in ratios where there are any.
    size: float = 0.0

    @property
    def latest(self) -> Entry:
        return self.new or self.old or {}


class Listing(NamedTuple):
    """A list of the JSON."""

    name: str
    # The keys that place an entry.
    keys: tuple[str, ...]
    number: str
    # Keys that are given before and after, as old_cell and new_cell.
    details: tuple[str, ...]

    @property
    def columns(self) -> list[str]:
        details = [f"{side}_{name}" for name, side in product(self.details, ("old", "new"))]
        return [*self.keys, "change", "old", "new", *details]

    def row(self, change: Change) -> list[Any]:
        names = self.number, *self.details
        sides = [entry and entry[name] for name, entry in product(names, (change.old, change.new))]
        return [*(change.latest.get(name) for name in self.keys), change.kind, *sides]


VALUES = Listing("values", (*_PLACE, "transmitter", "power_state"), "value", ("unit", "ratio", "origin", "cell"))
TOTALS = Listing("totals", (*_PLACE, "combination", "power_state"), "ter", ("shown", "status"))
WORST = Listing("worst", ("condition",), "ter", ("shown", "status", *_PLACE[1:], "combination", "incomplete"))
HIGHEST = Listing("highest", ("class", "condition"), "sar", ("transmitter", "cell", "simultaneous"))
LISTINGS = VALUES, TOTALS, WORST, HIGHEST


def value_changes(old: list[Entry], new: list[Entry]) -> list[Change]:
    return _rises_first([_value_change(*pair) for pair in _pairs(old, new, VALUES)])


def total_changes(old: list[Entry], new: list[Entry]) -> list[Change]:
    return _rises_first([_total_change(*pair) for pair in _pairs(old, new, TOTALS)])


def worst_cases(old: list[Entry], new: list[Entry]) -> list[Change]:
    """The worst case of each condition, changed or not."""
    return [_total_change(*pair) for pair in _pairs(_worst(old), _worst(new), WORST)]


def highest_of_classes(old: list[Entry], new: list[Entry]) -> list[Change]:
    """The highest SAR of each class and condition, changed or not. A transmitter with no class stands for itself."""

    def identity(entry: Entry) -> Hashable:
        return bool(entry["class"]), key(entry["class"] or entry["transmitter"]), key(entry["condition"])

    def sum_w_kg(entry: Entry) -> float:
        return float(round(entry["simultaneous"] or 0.0, 9))

    pairs = pair_up(old, new, identity)
    return [
        _change(before, after, before and before["sar"], after and after["sar"], sum_w_kg) for before, after in pairs
    ]


def _pairs(old: list[Entry], new: list[Entry], listing: Listing) -> list[tuple[Entry | None, Entry | None]]:
    """Pairs old and new entries: by the same names, then with terms in any order, then in any power state."""
    by_name: dict[str, Callable[[str], Hashable]] = {
        "position": position_key,
        "distance_mm": _distance_key,
        "power_state": lambda states: frozenset(map(key, states.split(";"))),
    }
    in_any_order = by_name | {"case": sum_key, "combination": sum_key}

    def identity(names: list[str], spellings: dict[str, Callable[[str], Hashable]]) -> Callable[[Entry], Hashable]:
        return lambda entry: tuple(
            None if entry.get(name) is None else spellings.get(name, key)(entry[name]) for name in names
        )

    names = list(listing.keys)
    stateless = [name for name in names if name != "power_state"]
    return pair_up(old, new, identity(names, by_name), identity(names, in_any_order), identity(stateless, in_any_order))


def _distance_key(distance_mm: Any) -> Hashable:
    return round(float(distance_mm), 6)


def _worst(totals: list[Entry]) -> list[Entry]:
    """The worst totals as `run` has them: the highest that exceeds, else the highest that is complete.

    A total that loses a value drops out of this, which must not pass for a fall. So those are counted.
    """
    by_condition: dict[str, list[Entry]] = {}
    for total in totals:
        by_condition.setdefault(total["condition"], []).append(total)

    def rank(total: Entry) -> tuple[bool, float, float]:
        if total["ter"] is None:
            return False, -math.inf, -math.inf
        return total["status"] == "exceeds", printed_total(total), total["ter"]

    return [
        max(own, key=rank) | {"incomplete": sum(total["ter"] is None for total in own)} for own in by_condition.values()
    ]


def printed_total(total: Entry) -> float:
    return float(total["shown"].removeprefix("≥"))


def amounts(old: Entry | None, new: Entry | None) -> tuple[float | None, float | None]:
    """Two values on one scale: the new one's unit, or as ratios where one unit does not convert to the other."""
    before, after = (entry["value"] if entry and entry["origin"] != "not required" else None for entry in (old, new))
    if old and new and before is not None and after is not None and old["unit"] != new["unit"]:
        factor = unit_factor(old["unit"], new["unit"])
        return (before * factor, after) if factor else (old["ratio"], new["ratio"])
    return before, after


def _value_change(old: Entry | None, new: Entry | None) -> Change:
    change = _change(old, new, *amounts(old, new), lambda entry: entry["origin"] in _OWN_NUMBER or entry["origin"])
    before, after = ((entry and entry["ratio"]) or 0.0 for entry in (old, new))
    return change._replace(size=abs(after - before))


def _total_change(old: Entry | None, new: Entry | None) -> Change:
    def state(total: Entry) -> Hashable:
        return total["status"], total["shown"].startswith("≥")

    change = _change(old, new, old and old["ter"], new and new["ter"], state)
    # A total that became complete, or incomplete, was there all along.
    return change._replace(kind=CHANGED) if old and new and change.kind in (CAME, WENT) else change


def _change(old: Entry | None, new: Entry | None, before: Any, after: Any, state: Callable[[Entry], Any]) -> Change:
    """How an entry changed. `before` and `after` are None where there is no number. `state` is what else can change."""
    size = abs((after or 0.0) - (before or 0.0))
    if old is None or (before is None and after is not None):
        kind = CAME
    elif new is None or (after is None and before is not None):
        kind = WENT
    elif size > _NOISE:
        kind = ROSE if after > before else FELL
    else:
        kind = SAME if state(old) == state(new) else CHANGED
    return Change(kind, old, new, size)


def _rises_first(changes: list[Change]) -> list[Change]:
    changed = (change for change in changes if change.kind != SAME)
    return sorted(changed, key=lambda change: (KINDS.index(change.kind), -round(change.size, 9)))

"""Power states: a transmitter or group stands once more for each set of states that changes its scans."""

from collections import defaultdict
from dataclasses import replace
from itertools import chain

from ter_xl.analysis.layout.catalogue import Catalogue
from ter_xl.analysis.layout.places import Places
from ter_xl.names import did_you_mean, key
from ter_xl.problems import Code, Problem, listing
from ter_xl.template import ter
from ter_xl.template.records import Combination, Inputs, Scan


def state_keys(scan: Scan) -> frozenset[str]:
    return frozenset(map(key, scan.states))


class States:
    def __init__(self, inputs: Inputs, names: Catalogue, problems: list[Problem]) -> None:
        self._names, self._problems = names, problems
        self._unread = bool(inputs.unread_names)
        self._spellings = {
            key(state): state for state in chain.from_iterable(scan.states for scan in inputs.scans[::-1])
        }
        # By transmitter: each set of states that one of its scans has.
        self._scanned: dict[int, set[frozenset[str]]] = defaultdict(set)
        for scan in inputs.scans:
            if self._spellings and scan.in_sums:
                self._scanned[names.transmitters[key(scan.transmitter)]].add(state_keys(scan))
        # Whether a Sum of group's own scan replaces its members depends on the state, even if each has only one.
        self._rivalling: set[int] = set()
        for number, emitter in enumerate(names.emitters):
            if emitter.rule == ter.SUM_OF and emitter.own is not None and any(self._scanned.get(emitter.own, ())):
                self._rivalling |= names.leaves(number)
        self._made: dict[tuple[int, frozenset[str]], int] = {}

    def terms(self, row: Combination, terms: list[int]) -> list[int]:
        """A combination's terms in its states."""
        for state in row.states:
            if key(state) not in self._spellings and not self._unread:
                known = list(self._spellings.values())
                hint = did_you_mean(state, known) or (f" They have {listing(known)}." if known else "")
                message = f'No scan has the power state "{state}".{hint} Mend it here, or give it on Measurements.'
                self._problems.append(Code.UNKNOWN_NAME.at(row.states_source, message))
        states = frozenset(map(key, row.states))
        return [self._in_states(term, states) for term in terms] if states else terms

    def _in_states(self, number: int, states: frozenset[str]) -> int:
        states = frozenset().union(*(self._telling(leaf, states) for leaf in self._names.leaves(number)))
        if not states:
            return number
        if (number, states) not in self._made:
            emitter = self._names.emitters[number]
            parts = {part: self._in_states(part, states) for part in emitter.parts}
            self._made[number, states] = self._names.add(
                replace(
                    emitter,
                    members=[parts[member] for member in emitter.members],
                    own=None if emitter.own is None else parts[emitter.own],
                    ways=[tuple(parts[member] for member in way) for way in emitter.ways],
                    base=number,
                    states=tuple(sorted(self._spellings[state] for state in states)),
                )
            )
        return self._made[number, states]

    def _telling(self, transmitter: int, states: frozenset[str]) -> frozenset[str]:
        """The states of these that the transmitter has, unless all of its scans are in them anyway."""
        scanned = self._scanned.get(transmitter, set())
        if all(own & states for own in scanned) and transmitter not in self._rivalling:
            return frozenset()
        return states & frozenset().union(*scanned)


def own_in_other_state(inputs: Inputs, places: Places, names: Catalogue) -> dict[int, set[int]]:
    """The places at which each Sum of group's own scan is of another state, and so cannot replace its members."""
    groups = {n: e for n, e in enumerate(names.emitters) if e.rule == ter.SUM_OF and e.own is not None}
    if not groups:
        return {}
    # By transmitter and place: the states of each scan there.
    scanned: dict[int, dict[int, list[frozenset[str]]]] = defaultdict(lambda: defaultdict(list))
    for scan in (scan for scan in inputs.scans if scan.in_sums and not scan.marker):
        for place in places.of(scan.where):
            scanned[names.transmitters[key(scan.transmitter)]][place].append(state_keys(scan))
    found: dict[int, set[int]] = defaultdict(set)
    for number, group in groups.items():
        own = names.transmitters[key(group.name)]
        members = names.leaves(group.base) - {own}
        for place, own_scans in scanned[own].items():
            member_scans = list(chain.from_iterable(scanned[member][place] for member in members))
            if not _replaces(own_scans, member_scans, frozenset(map(key, group.states))):
                found[number].add(place)
    return found


def _replaces(own_scans: list[frozenset[str]], member_scans: list[frozenset[str]], wanted: frozenset[str]) -> bool:
    """Whether a group was scanned in each state that its members would be taken in. No `wanted` means any."""
    if not all(own_scans):
        # A scan that names no state holds in all.
        return True
    own = frozenset().union(*own_scans)
    if wanted and not own & wanted:
        return False
    return all(states & own for states in member_scans if states & wanted or not wanted)

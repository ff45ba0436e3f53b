"""Every name that a combination can use: transmitters, and groups with their members resolved."""

import re
from itertools import chain

from ter_xl import sizes
from ter_xl.analysis.layout.emitters import Emitter, EmitterList
from ter_xl.analysis.layout.overlaps import ONE_AT_A_TIME, entangled, ways_apart
from ter_xl.names import did_you_mean, key, matches, tidy
from ter_xl.problems import Code, Problem, listing, verdict_of
from ter_xl.sheets.grid import Source
from ter_xl.template import ter
from ter_xl.template.records import Group, Inputs


class Catalogue(EmitterList):
    """The emitters of a workbook, with the names by which its cells call them."""

    def __init__(self, inputs: Inputs, problems: list[Problem]) -> None:
        super().__init__()
        self._problems = problems
        # Format 1 adds a transmitter once for each term that has it.
        self._adds_twice = inputs.version == 1
        # The transmitters and groups that a cell spells out, and that not only a pattern takes.
        self.spelt_out: set[str] = set()
        self._unitless = {key(heading.name): heading for heading in inputs.unitless}
        self._unread = {key(name) for name in inputs.unread_names}
        self.transmitters: dict[str, int] = {}
        named = [(heading.name, heading.source) for heading in inputs.headings]
        named += [(row.transmitter, row.name_source) for row in inputs.derived]
        for name, source in named:
            if key(name) not in self.transmitters:
                self.transmitters[key(name)] = self.add(Emitter(name, source))
        self._groups: dict[str, Group] = {}
        for group in inputs.groups:
            self._declare(group)
        self._names = {name_key: self.emitters[number].name for name_key, number in self.transmitters.items()}
        self._names |= {name_key: group.name for name_key, group in self._groups.items()}
        self._readable = {*self._names, *self._unread}
        self._longest = max((name.count("+") + 1 for name in self._readable), default=1)
        self._numbers: dict[str, int | None] = {}
        self._sums: dict[tuple[int, ...], int] = {}
        self._choices: dict[tuple[int, ...], int] = {}
        self._open: list[str] = []
        self._members = {k: self._read_members(group) for k, group in self._groups.items()}
        self._add_matched_groups()
        for group_key in self._groups:
            self.number(group_key)

    def number(self, name_key: str) -> int | None:
        """The emitter of a name: the group, if values are given under a group's name."""
        if name_key not in self._groups:
            return self.transmitters.get(name_key)
        if name_key not in self._numbers:
            self._numbers[name_key] = self._build(name_key)
        return self._numbers[name_key]

    def terms(self, text: str, source: Source) -> list[int] | None:
        """The emitters of names joined by +, or None if that text has a problem."""
        keys = self._read_sum(text, source)
        return None if keys is None else self._terms(keys, source)

    def known(self, name: str, source: Source) -> int | None:
        if key(name) not in self._readable:
            self._unknown(name, source)
        return self.number(key(name))

    def transmitters_named(self, name: str, source: Source) -> set[int]:
        """The transmitters that a name, a pattern or a group stands for."""
        if not self._is_pattern(name):
            number = self.known(name, source)
            return set() if number is None else self.leaves(number)
        self._check_pattern(name, self._readable, source)
        groups = [self.number(group) for group in self._groups if matches(name, group)]
        found = {number for name_key, number in self.transmitters.items() if matches(name, name_key)}
        return found or set().union(*(self.leaves(group) for group in groups if group is not None))

    def _report(self, code: Code, source: Source, message: str) -> None:
        self._problems.append(code.at(source, message))

    def _declare(self, group: Group) -> None:
        first = self._groups.setdefault(key(group.name), group)
        if first is not group:
            message = f"The group {group.name} is also declared in {first.source}. List its members in one cell."
            self._report(Code.GROUP, group.source, message)
        elif key(group.name) in self.transmitters and group.rule not in (ter.WORST_OF, ter.SUM_OF):
            message = f"{group.name} has values of its own, which a {group.rule} group cannot have. Rename it."
            self._report(Code.GROUP, group.source, message)

    def _is_pattern(self, member: str) -> bool:
        return "*" in key(member) and key(member) not in self._readable

    def _check_pattern(self, pattern: str, name_keys: set[str], source: Source) -> None:
        if not any(matches(pattern, name) for name in name_keys):
            message = f'The pattern "{pattern}" matches nothing.{did_you_mean(pattern, self._names.values())} Mend it.'
            self._report(Code.UNKNOWN_NAME, source, message)

    def _read_members(self, group: Group) -> list[list[str]]:
        """Each member as the keys of the names that it adds up. A pattern gives its transmitters."""
        members = []
        for member in group.members:
            if self._is_pattern(member):
                found = [[name] for name in self.transmitters if matches(member, name) and name != key(group.name)]
                members += found
                for name in self._unitless:
                    if matches(member, name):
                        self._unknown(self._unitless[name].name, group.members_source)
                self._check_pattern(member, self._readable - {key(group.name)}, group.members_source)
            elif keys := self._read_sum(member, group.members_source):
                members.append(keys)
        return members

    def _add_matched_groups(self) -> None:
        """Lets the patterns among a group's members take other groups too."""
        for group_key, group in self._groups.items():
            patterns = [member for member in group.members if self._is_pattern(member)]
            if not patterns:
                continue
            members = self._members[group_key]
            for other_key in self._groups:
                is_matched = any(matches(pattern, other_key) for pattern in patterns)
                if is_matched and self._adds_something(other_key, group_key):
                    members.append([other_key])
            if not members and verdict_of(self._problems) != "error":
                self._report(Code.GROUP, group.members_source, f"The group {group.name} has no members. List them.")

    def _adds_something(self, other_key: str, group_key: str) -> bool:
        """Whether one group, as a member of another, adds a MIMO sum or transmitters that it does not have yet."""
        other, group, members = self._groups[other_key], self._groups[group_key], self._members[group_key]
        below = self._reach([[other_key]])
        if other.rule == ter.CO_LOCATED or group_key in below or [other_key] in members:
            return False
        new_transmitters = (below & self.transmitters.keys()) - self._reach(members)
        return bool(new_transmitters) or (other.rule == ter.SUM_OF and group.rule != ter.SUM_OF)

    def _reach(self, members: list[list[str]]) -> set[str]:
        """The names in these members, and in the members of those that are groups."""
        found: set[str] = set()
        waiting = list(chain.from_iterable(members))
        while waiting:
            if (name := waiting.pop()) not in found:
                found.add(name)
                waiting += chain.from_iterable(self._members.get(name, ()))
        return found

    def _build(self, group_key: str) -> int | None:
        """Adds a group after its members, and returns its number."""
        group = self._groups[group_key]
        if group_key in self._open or len(self._open) > sizes.GROUP_DEPTH:
            self._report_nesting(group_key)
            return None
        self._open.append(group_key)
        listed = self._member_numbers(group_key)
        self._open.pop()
        members = list(dict.fromkeys(listed))
        if group.rule == ter.SUM_OF:
            members = self._apart(members + self._repeated_groups(listed), group.members_source) or members
        own = self.transmitters.get(group_key)
        return self.add(Emitter(group.name, group.source, group.rule, members, own)) if members else own

    def _report_nesting(self, group_key: str) -> None:
        path = " → ".join(self._names[name] for name in (*self._open, group_key))
        fault = "contains itself" if group_key in self._open else "is nested too deeply"
        message = f"The group {self._groups[group_key].name} {fault}: {path}. Take one out of the other."
        self._report(Code.GROUP, self._groups[self._open[-1]].members_source, message)

    def _member_numbers(self, group_key: str) -> list[int]:
        group, members = self._groups[group_key], []
        for keys in self._members[group_key]:
            # A group may list its own values among its members; they count in any case.
            if keys == [group_key] and group_key in self.transmitters and group.rule == ter.WORST_OF:
                continue
            if terms := self._terms(keys, group.members_source):
                members.append(terms[0] if len(terms) == 1 else self._sum(terms, group.members_source))
        return members

    def _repeated_groups(self, members: list[int]) -> list[int]:
        """The groups that a sum lists again. Each gives one more of its members, as in a combination."""
        repeated = [member for at, member in enumerate(members) if member in members[:at]]
        return [member for member in repeated if self.emitters[member].rule in ONE_AT_A_TIME]

    def _sum(self, terms: list[int], source: Source) -> int:
        if tuple(terms) not in self._sums:
            name = " + ".join(self.emitters[term].name for term in terms)
            self._sums[tuple(terms)] = self.add(Emitter(name, source, ter.SUM_OF, terms, inline=True))
        return self._sums[tuple(terms)]

    def _terms(self, keys: list[str], source: Source) -> list[int] | None:
        terms = [number for number in map(self.number, keys) if number is not None]
        for emitter in (self.emitters[term] for term in terms):
            if emitter.rule == ter.CO_LOCATED:
                message = f"{emitter.name} is Co-located, which only forms a cluster for SPLSR. Name its members here."
                self._report(Code.GROUP, source, message)
                return None
        return self._apart(terms, source) if len(terms) == len(keys) else None

    def _apart(self, terms: list[int], source: Source) -> list[int] | None:
        """Terms that share transmitters become one, which takes different members."""
        found = []
        for shared in entangled(terms, self, only_repeats=self._adds_twice) if len(terms) > 1 else [terms]:
            number = shared[0] if len(shared) == 1 else self._choice(shared, source)
            if number is None:
                return None
            found.append(number)
        return found

    def _choice(self, terms: list[int], source: Source) -> int | None:
        if tuple(terms) in self._choices:
            return self._choices[tuple(terms)]
        name = " + ".join(self.emitters[term].name for term in terms)
        ways = ways_apart(terms, self, source)
        if not ways:
            message = (
                f'"{name}" names a term twice, so that a transmitter would be added to itself. Only a group '
                "with several members to choose from, and no values of its own, may come twice. Mend or delete one."
            )
            self._report(Code.AMBIGUOUS_NAME, source, message)
            return None
        rules = {self.emitters[term].rule for term in terms}
        rule = next((rule for rule in (ter.BLOCK_FOR_EACH, ter.COLUMN_FOR_EACH) if rule in rules), ter.WORST_OF)
        if rule == ter.WORST_OF:
            members = sorted(set(chain.from_iterable(ways)))
        else:
            members, ways = [way[0] if len(way) == 1 else self._sum(list(way), source) for way in ways], []
        self._choices[tuple(terms)] = self.add(Emitter(name, source, rule, members, inline=True, ways=ways))
        return self._choices[tuple(terms)]

    def _read_sum(self, text: str, source: Source) -> list[str] | None:
        """Cuts a sum into its names.

        A name may itself contain +, so every way to cut the text into known names is tried.
        """
        pieces = re.split(r"[+＋﹢]", text)
        keys = [key(piece) for piece in pieces]
        readings: list[list[list[str]]] = [[] for _ in keys] + [[[]]]
        for start in reversed(range(len(keys))):
            for end in range(start + 1, min(start + self._longest, len(keys)) + 1):
                if (name := "+".join(keys[start:end])) in self._readable:
                    readings[start] += [[name, *rest] for rest in readings[end]]
            del readings[start][2:]
        if not readings[0]:
            for unknown in self._unknown_runs(pieces, keys):
                self._unknown(unknown, source)
            return None
        if len(readings[0]) > 1:
            ways = [listing(f'"{self._names.get(name, name)}"' for name in way) for way in readings[0]]
            message = f'"{text}" reads in two ways: as {ways[0]}, or as {ways[1]}. Rename the one that has a +.'
            self._report(Code.AMBIGUOUS_NAME, source, message)
            return None
        self.spelt_out.update(readings[0][0])
        return readings[0][0]

    def _unknown_runs(self, pieces: list[str], keys: list[str]) -> list[str]:
        runs: list[str] = []
        start, in_run = 0, False
        while start < len(keys):
            ends = range(min(start + self._longest, len(keys)), start, -1)
            end = next((end for end in ends if "+".join(keys[start:end]) in self._readable), None)
            if end is None and in_run and keys[start].isdigit():
                runs[-1] += f"+{pieces[start]}"
            elif end is None:
                runs.append(pieces[start])
            start, in_run = end or start + 1, end is None
        return [tidy(run) for run in runs[:20]]

    def _unknown(self, name: str, source: Source) -> None:
        if heading := self._unitless.get(key(name)):
            message = f'"{heading.name}" has no unit, and none is guessed. Add (W/kg), (W/m²), (mW/cm²) or (ratio).'
            self._report(Code.UNIT, heading.source, message)
            return
        for other in self._unitless.values():
            if key(name) and key(other.name).startswith(f"{key(name)}("):
                message = f'The unit of "{other.name}" is not known. Use (W/kg), (W/m²), (mW/cm²) or (ratio).'
                self._report(Code.UNIT, other.source, message)
                return
        hint = did_you_mean(name, self._names.values()) or " Give it a column on Values, or mend the name."
        if re.fullmatch(r"[\d+ ]+", name):
            hint = " Type names here, not column numbers."
        elif "," in name and all(key(part) in self._readable for part in name.split(",")):
            hint = " Join terms with +, and separate the members of a group with ;"
        message = (
            f'"{name}" is not a transmitter or a group.{hint}' if name else "A + has no name beside it. Delete it."
        )
        self._report(Code.UNKNOWN_NAME, source, message)

"""Expands the allowed combinations into the columns and blocks of each condition's table."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain, product
from typing import NamedTuple

from ter_xl import sizes
from ter_xl.analysis.layout.catalogue import Catalogue
from ter_xl.analysis.layout.emitters import Emitter
from ter_xl.analysis.layout.places import Places
from ter_xl.analysis.layout.states import States
from ter_xl.names import did_you_mean, key, matches
from ter_xl.problems import Code, Problem, UnusableError
from ter_xl.sheets.grid import Source
from ter_xl.template import ter
from ter_xl.template.records import Combination, Inputs

# The member that each "Block for each" group stands for: (group, member) pairs.
BlockMembers = tuple[tuple[int, int], ...]


class Column(NamedTuple):
    label: str
    terms: tuple[int, ...]
    source: Source
    states: tuple[str, ...] = ()

    @property
    def heading(self) -> str:
        return f"{self.label} ({'; '.join(self.states)})" if self.states else self.label


class Expansion(NamedTuple):
    """A column in one block: what is added up at each place."""

    column: Column
    block: BlockMembers
    terms: tuple[int, ...]


def terms_in(sums: Iterable[Column] | Iterable[Expansion]) -> set[int]:
    return set(chain.from_iterable(one.terms for one in sums))


class Allowed(NamedTuple):
    terms: list[int]
    source: Source
    conditions: list[int]
    states: tuple[str, ...] = ()
    # The conditions that only a blank cell keeps it from, each with that cell.
    blanks: tuple[tuple[int, Source], ...] = ()


def read_allowed(inputs: Inputs, places: Places, names: Catalogue, problems: list[Problem]) -> list[Allowed]:
    headings = [headings_of(inputs, condition.name) for condition in places.conditions]
    _check_headings(inputs, places, headings, problems)
    states = States(inputs, names, problems)
    allowed = []
    for row in inputs.combinations:
        conditions = [number for number, own in enumerate(headings) if is_allowed(row, own)]
        if not conditions and "Yes" not in row.answers.values():
            message = "No condition allows this combination. Put Yes where it applies."
            problems.append(Code.DOUBTFUL.at(row.source, message))
        if terms := states.terms(row, names.terms(row.text, row.source) or []):
            allowed.append(Allowed(terms, row.source, conditions, tuple(row.states), _blanks(inputs, row, headings)))
    # The exhibit of a single radio has nothing to combine.
    if not inputs.combinations and len(names.emitters) == 1 and inputs.only_estimates:
        allowed.append(Allowed([0], names.emitters[0].source, list(range(len(places.conditions)))))
    return allowed


def _blanks(inputs: Inputs, row: Combination, headings: list[list[str]]) -> tuple[tuple[int, Source], ...]:
    """The conditions for which a combination says neither Yes nor No, each with its blank cell."""
    blanks = []
    for condition, own in enumerate(headings):
        if own and not any(row.answers.get(heading) for heading in own):
            blanks.append((condition, row.source._replace(col=inputs.condition_columns[own[0]].col)))
    return tuple(blanks)


def headings_of(inputs: Inputs, condition: str) -> list[str]:
    """The columns of Combinations that speak of a condition. Its own outranks a pattern's."""
    own = [heading for heading in inputs.condition_columns if key(heading) == key(condition)]
    if own or inputs.version == 1:
        return own
    return [heading for heading in inputs.condition_columns if matches(heading, condition)]


def is_allowed(row: Combination, headings: list[str]) -> bool:
    return not headings or any(row.answers.get(heading, "Yes") == "Yes" for heading in headings)


def _check_headings(inputs: Inputs, places: Places, headings: list[list[str]], problems: list[Problem]) -> None:
    unheaded = [condition.name for condition, own in zip(places.conditions, headings, strict=True) if not own]
    for heading, source in inputs.condition_columns.items():
        is_pattern = inputs.version > 1 and any(matches(heading, c.name) for c in places.conditions)
        says_yes = any(row.answers.get(heading) == "Yes" for row in inputs.combinations)
        if says_yes and not is_pattern and places.condition_number(heading) is None:
            message = (
                f'Combinations are allowed in "{heading}", which has no values.{did_you_mean(heading, unheaded)} '
                "Add them, or delete the column."
            )
            problems.append(Code.EMPTY_CONDITION.at(source, message))


def check_size(allowed: list[Allowed], places: Places, emitters: list[Emitter]) -> None:
    """Count the totals by arithmetic, before anything is expanded."""
    ways = _ways_of_each(emitters)
    totals = 0
    for row in allowed:
        positions = sum(max(1, len(places.conditions[number].places)) for number in row.conditions)
        totals += math.prod(ways[term] for term in row.terms) * positions
        if totals > sizes.TOTALS:
            count = f"{totals:,}" if totals < 10**15 else "far more"
            message = (
                f"With this combination there are {count} totals; the limit is {sizes.TOTALS:,}. "
                "Make some of its groups Worst of, which gives the same highest total."
            )
            raise UnusableError(Code.TOO_LARGE.at(row.source, message))


def _ways_of_each(emitters: list[Emitter]) -> list[int]:
    """How many columns or blocks each emitter makes of a combination."""
    ways: list[int] = []
    for emitter in emitters:
        if emitter.rule == ter.COLUMN_FOR_EACH:
            each = [math.prod(ways[term] for term in _terms_of(member, emitters)) for member in emitter.members]
        elif emitter.rule == ter.BLOCK_FOR_EACH:
            each = [ways[member] if emitters[member].rule == emitter.rule else 1 for member in emitter.members]
        else:
            each = [1]
        ways.append(sum(each))
    return ways


def expand(allowed: list[Allowed], condition: int, emitters: list[Emitter]) -> list[Expansion]:
    """Every sum of a condition, in the order in which its table is read. That order numbers the SPLSR cases."""
    columns: dict[tuple[int, ...], Column] = {}
    for row in allowed:
        if condition not in row.conditions:
            continue
        for terms in _alternatives(row.terms, emitters):
            label = " + ".join(emitters[term].name for term in terms)
            columns.setdefault(tuple(sorted(terms)), Column(label, terms, row.source, row.states))
    by_block: dict[BlockMembers, list[Expansion]] = defaultdict(list)
    for column in columns.values():
        for expansion in _in_blocks(column, emitters):
            by_block[expansion.block].append(expansion)
    return list(chain.from_iterable(by_block.values()))


def _in_blocks(column: Column, emitters: list[Emitter]) -> Iterator[Expansion]:
    groups = sorted({term for term in column.terms if emitters[term].rule == ter.BLOCK_FOR_EACH})
    if not groups:
        yield Expansion(column, (), column.terms)
        return
    for members in product(*(_block_members(group, emitters) for group in groups)):
        stands_for = dict(zip(groups, members, strict=True))
        yield Expansion(column, tuple(stands_for.items()), tuple(stands_for.get(term, term) for term in column.terms))


def _block_members(group: int, emitters: list[Emitter]) -> list[int]:
    """The members of a "Block for each" group, with such groups among them opened. Each comes once."""
    members: list[int] = []
    seen: set[int] = set()
    waiting = [group]
    while waiting:
        number = waiting.pop()
        if number in seen:
            continue
        seen.add(number)
        if emitters[number].rule == ter.BLOCK_FOR_EACH:
            waiting += reversed(emitters[number].members)
        else:
            members.append(number)
    return members


def _terms_of(member: int, emitters: list[Emitter]) -> list[int]:
    emitter = emitters[member]
    return emitter.members if emitter.inline and emitter.rule == ter.SUM_OF else [member]


def _alternatives(terms: list[int], emitters: list[Emitter]) -> Iterator[tuple[int, ...]]:
    """The terms of each column, with every "Column for each" group replaced by one of its members."""
    for choice in product(*(_choices(term, emitters) for term in terms)):
        yield tuple(chain.from_iterable(choice))


def _choices(term: int, emitters: list[Emitter]) -> list[tuple[int, ...]]:
    if emitters[term].rule != ter.COLUMN_FOR_EACH:
        return [(term,)]
    choices: list[tuple[int, ...]] = []
    for member in emitters[term].members:
        choices += _alternatives(_terms_of(member, emitters), emitters)
    return choices

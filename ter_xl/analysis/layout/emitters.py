"""Transmitters and groups by number, and what each of them is made of."""

from dataclasses import dataclass, field

from ter_xl.sheets.grid import Source


@dataclass
class Emitter:
    name: str
    source: Source
    # None for a transmitter.
    rule: str | None = None
    members: list[int] = field(default_factory=list)
    # The transmitter that holds the values given under a group's own name.
    own: int | None = None
    # Not declared as a group, but written as a sum: the member "BT R + BT L", or "LTE + LTE" in a combination.
    inline: bool = False
    # For "LTE + LTE": the sets of members that may be added. The highest counts.
    ways: list[tuple[int, ...]] = field(default_factory=list)
    # The power states that it is taken in, and its own number in any state.
    states: tuple[str, ...] = ()
    base: int = -1

    @property
    def label(self) -> str:
        return f"{self.name} ({'; '.join(self.states)})" if self.states else self.name

    @property
    def parts(self) -> list[int]:
        return self.members if self.own is None else [self.own, *self.members]


class EmitterList:
    """The transmitters in any state come first, and each group follows all of its members."""

    def __init__(self) -> None:
        self.emitters: list[Emitter] = []
        self._leaves: dict[int, set[int]] = {}

    def leaves(self, number: int) -> set[int]:
        """The transmitters that an emitter is made of."""
        if number not in self._leaves:
            self._leaves[number] = {part for part in self.beneath([number]) if self.emitters[part].rule is None}
        return self._leaves[number]

    def beneath(self, numbers: list[int]) -> set[int]:
        """These emitters and all that they are made of."""
        found, waiting = set(numbers), list(numbers)
        while waiting:
            new = [part for part in self.emitters[waiting.pop()].parts if part not in found]
            found.update(new)
            waiting += new
        return found

    def add(self, emitter: Emitter) -> int:
        emitter.base = emitter.base if emitter.states else len(self.emitters)
        self.emitters.append(emitter)
        return len(self.emitters) - 1

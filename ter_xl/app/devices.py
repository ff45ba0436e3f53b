"""NAME.xlsx and NAME_TER.xlsx are one device. The file with the newer inputs is its working copy."""

from typing import NamedTuple

from ter_xl.app import written
from ter_xl.app.follower import Follower
from ter_xl.app.view import LAB, Subject, View
from ter_xl.files import WORKBOOK_SUFFIXES


class Device(NamedTuple):
    """One entry of the list. A lab's file is an entry too, with no second workbook."""

    name: str
    # The results workbook that was written from it, if the folder has that.
    output: str = ""

    @property
    def files(self) -> list[str]:
        return [name for name in self if name]


class WorkingCopy(NamedTuple):
    name: str
    # False while one of the two files is still being read. `name` is then the likelier one.
    is_certain: bool = True
    # The other workbook, if both were edited.
    rival: str = ""
    # Whether the user has yet to say which of those two counts.
    is_open_question: bool = False


class Devices:
    def __init__(self, follower: Follower) -> None:
        self._follower = follower
        # Where both were edited: the file that the user chose, and the other one's inputs at that moment.
        self._choices: dict[Device, tuple[str, str]] = {}

    def among(self, names: list[str]) -> list[Device]:
        """Two files are paired by their names until they are read, so that the list keeps still while it loads."""
        single = dict.fromkeys(names)
        outputs = {}
        for name in (name for name in names if name.lower().endswith(WORKBOOK_SUFFIXES)):
            for command in written.COMMANDS.values():
                output = written.output_name(name, command)
                if output != name and {name, output} <= single.keys() and self._may_be_pair(name, output):
                    outputs[name] = output
                    del single[output]
                    break
        return [Device(name, outputs.get(name, "")) for name in single]

    def _may_be_pair(self, name: str, output_name: str) -> bool:
        source, output = (self._follower.latest(Subject(own)) for own in (name, output_name))
        is_other_file = output and output.kind and not output.lineage.origin
        return not is_other_file and not (source and source.kind == LAB)

    def working_copy(self, device: Device) -> WorkingCopy:
        if not device.output:
            return WorkingCopy(device.name)
        source, output = (self._follower.of_this_save(name) for name in device)
        if source and output:
            return self._newer(device, source, output)
        # The one that has just been saved.
        return WorkingCopy(device.output if source else device.name, is_certain=False)

    def _newer(self, device: Device, source: View, output: View) -> WorkingCopy:
        lineage = output.lineage
        if lineage.origin == source.lineage.inputs:
            return WorkingCopy(device.output if lineage.has_own_inputs or lineage.was_typed_in else device.name)
        # Decisions in the output are no rival, since a run of the source takes them over.
        if not lineage.has_own_inputs or (source.fingerprint and source.fingerprint == output.fingerprint):
            return WorkingCopy(device.name)
        chosen, other_inputs = self._choices.get(device, (device.name, None))
        rival, rival_view = (device.output, output) if chosen == device.name else (device.name, source)
        return WorkingCopy(chosen, rival=rival, is_open_question=other_inputs != rival_view.lineage.inputs)

    def choose(self, device: Device, name: str) -> None:
        """Makes a workbook the device's working copy, until the other one is edited again."""
        for other in (own for own in device.files if own != name):
            if view := self._follower.latest(Subject(other)):
                self._choices[device] = name, view.lineage.inputs

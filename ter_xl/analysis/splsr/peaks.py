"""The SAR peaks that each transmitter has at each place."""

from collections import defaultdict

from ter_xl.analysis.layout.catalogue import Catalogue
from ter_xl.analysis.layout.places import Places
from ter_xl.analysis.values.choosing import Values
from ter_xl.analysis.workings.scans import Scaled
from ter_xl.rules.rounding import over
from ter_xl.template.records import Inputs, Peak


class Peaks:
    def __init__(self, inputs: Inputs, places: Places, names: Catalogue, values: Values) -> None:
        self._emitters = names.emitters
        self._typed: dict[tuple[int, int], list[Peak]] = defaultdict(list)
        # With the scan's ratio, and whether it is the one chosen.
        self._scanned: dict[tuple[int, int], list[tuple[Peak, float, bool]]] = defaultdict(list)
        for peak in inputs.peaks:
            number = names.known(peak.transmitter, peak.name_source)
            if number is None:
                continue
            own = names.emitters[number].own
            for place in places.of(peak.where):
                self._typed[place, number if own is None else own].append(peak)
        if any(scan.peak for scan in inputs.scans):
            counting = values.candidates[values.candidates["counts"]]
            for place, emitter, record, chosen in counting[["place", "emitter", "record", "chosen"]].to_numpy():
                if isinstance(record, Scaled) and record.scan.peak and not record.scan.marker:
                    self._scanned[place, emitter].append((record.scan.peak, max(record.ratio, record.fraction), chosen))

    def typed(self, place: int, emitter: int) -> list[Peak]:
        """The peaks of the sheet Peaks, which hold in every power state."""
        return self._typed.get((place, self._emitters[emitter].base), [])

    def scanned(self, place: int, emitter: int, above_ratio: float) -> list[Peak]:
        """That of the chosen scan, and of any other that is above this ratio."""
        found = self._scanned.get((place, emitter), ())
        return [peak for peak, ratio, chosen in found if chosen or over(ratio, above_ratio)]

    def locates(self, place: int, emitter: int) -> bool:
        """Whether the value that counts has a peak. A lower scan's peak does not stand in."""
        return bool(self.typed(place, emitter) or self.scanned(place, emitter, float("inf")))

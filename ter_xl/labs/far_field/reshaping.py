"""Makes ordinary rows of a layout that has its estimates across the top."""

from dataclasses import replace

from ter_xl.labs.finding.context import conditions_in, distance_in
from ter_xl.labs.finding.items import made_up
from ter_xl.labs.finding.lines import Line
from ter_xl.labs.finding.raw_table import RawTable
from ter_xl.labs.finding.units import POWER_UNITS
from ter_xl.labs.finding.vocabulary import WORDS, meaning
from ter_xl.rules.exemption import NEAREST_MM


def estimates_in_rows(raw: RawTable) -> RawTable:
    """A row such as "9 dBm | Estimated SAR | 0.33 | 0.17", under the condition and distance of each estimate."""
    rows: list[Line] = []
    for line in raw.data:
        at = next((col for col, item in line.items() if meaning(item.text, "far_field") == "estimate"), None)
        power = next((col for col in line if raw.unit(col) in POWER_UNITS), None)
        if at is None or power is None:
            return raw
        radio = WORDS["radio"].search(raw.heading(power))
        for col, item in ((col, item) for col, item in line.items() if col > at):
            heading = raw.heading(col)
            if (mm := distance_in(heading)) is None:
                return raw
            labels = radio[0] if radio else "Radio", " & ".join(conditions_in(heading)), f"{max(mm, NEAREST_MM):g}"
            rows.append(
                {n: made_up(text, item.source) for n, text in enumerate(labels) if text} | {3: line[power], 4: item}
            )
        headings = "Transmitter", "Condition", "Distance (mm)", f"Power ({raw.unit(power)})", line[at].text
        head = {n: made_up(text, line[at].source) for n, text in enumerate(headings)}
    return replace(raw, head=[head], body=rows) if rows else raw

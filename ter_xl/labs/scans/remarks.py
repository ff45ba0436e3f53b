"""A SAR over the limit that a log has only in a remark or a note beside a scan."""

import re
from collections.abc import Iterator

from ter_xl.labs.finding.printed_limits import SAR_MASSES, sar_limit_w_kg
from ter_xl.labs.finding.vocabulary import says
from ter_xl.labs.model import LABEL
from ter_xl.labs.prover.ledger import Unread
from ter_xl.labs.scans.model import Scan, ScanTable
from ter_xl.names import plain
from ter_xl.rules.conditions import tissue
from ter_xl.sheets.grid import Grid, Source

# "retest gave 1.72 W/kg", or "scaled 1g: 1.72".
_SAR = re.compile(r"(?<![\d.])(\d\.\d+) ?(?:w/kg|mw/g)|(?:sar|10? ?g)[ :=]+(\d\.\d+)(?![\d.]| ?[a-z%])")


def remarked_sars(table: ScanTable) -> Iterator[Unread]:
    block = table.block
    free = [col for col in block.columns if not block.heading(col) or says(block.heading(col), "aside")]
    free = [col for col in free if table.roles.get(col, "") in (LABEL, "")]
    for scan in table.scans:
        items = [scan.figures.line[col] for col in free if col in scan.figures.line]
        remarks = [(" ".join(item.text for item in items), items[-1].source)] if items else []
        for text, source in (*remarks, *_beside(block.grid, scan)):
            for number in (float(with_unit or named) for with_unit, named in _SAR.findall(plain(text))):
                if number > sar_limit_w_kg(tissue(scan.where.condition).mass_g) and number not in SAR_MASSES:
                    reason = f"This remark names a SAR of {number:g} W/kg. If it is a result, give it a row of its own."
                    yield Unread(source, reason)


def _beside(grid: Grid, scan: Scan) -> Iterator[tuple[str, Source]]:
    """The notes on a scan's cells, and any label in its row with the value after it."""
    if grid.in_document:
        return
    row = scan.source.row
    cells = grid.filled.get(row, {})
    for col in cells:
        if (row, col) in grid.layout.comments:
            yield " ".join(grid.layout.comments[row, col]), grid.source(row, col)
        if col + 1 in cells and cells[col].text.endswith((":", "=")):
            yield f"{cells[col].text} {cells[col + 1].text}", grid.source(row, col + 1)

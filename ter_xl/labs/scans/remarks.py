"""A SAR over the limit that a log has only in a remark or a note beside a scan."""

from collections.abc import Iterator

from ter_xl.labs.finding import mentions
from ter_xl.labs.finding.passages import Passage
from ter_xl.labs.finding.printed_limits import SAR_MASSES, sar_limit_w_kg
from ter_xl.labs.finding.vocabulary import says
from ter_xl.labs.model import LABEL
from ter_xl.labs.prover.ledger import Unread
from ter_xl.labs.scans.model import Scan, ScanTable
from ter_xl.rules.conditions import tissue
from ter_xl.sheets.grid import Grid, Source


def remarked_sars(table: ScanTable) -> Iterator[Unread]:
    raw = table.raw
    free = [col for col in raw.columns if not raw.heading(col) or says(raw.heading(col), "aside")]
    free = [col for col in free if table.roles.get(col, "") in (LABEL, "")]
    for scan in table.scans:
        items = [scan.figures.line[col] for col in free if col in scan.figures.line]
        remarks = [(" ".join(item.text for item in items), items[-1].source)] if items else []
        for text, source in (*remarks, *_beside(raw.grid, scan)):
            limit_w_kg = sar_limit_w_kg(tissue(scan.where.condition).mass_g)
            for sar_w_kg in _sars_in(Passage(text, source)):
                if sar_w_kg > limit_w_kg and sar_w_kg not in SAR_MASSES:
                    reason = (
                        f"This remark names a SAR of {sar_w_kg:g} W/kg. If it is a result, give it a row of its own."
                    )
                    yield Unread(source, reason)


def _sars_in(remark: Passage) -> Iterator[float]:
    """Each SAR that a remark names, as in "retest gave 1.72 W/kg" or "scaled 1g: 1.72"."""
    for mention in mentions.scan([remark]):
        last_word = "".join(mention.before.rstrip(" :=").split()[-1:])
        is_named = not mention.figure.unit and (says(last_word, "sar") or says(mention.before[-7:], "mass"))
        if mention.figure.decimals and (mention.quantity == "SAR" or is_named):
            yield mention.value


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

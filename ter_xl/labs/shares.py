"""Recomputes a column of scans or sums that sets an exposure against its limit: a ratio, a percentage or a margin."""

from collections.abc import Callable, Mapping

from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.vocabulary import meaning
from ter_xl.labs.prover.amounts import exact
from ter_xl.labs.prover.columns import Formula, apply, decide, results_of
from ter_xl.labs.prover.comparison import measured, printed_column
from ter_xl.labs.prover.ledger import Ledger
from ter_xl.sheets.units import from_base

# By what a heading says: the formulas of its column, from the exposure and the limit.
_FORMULAS: dict[str, dict[str, Callable[[float, float], float]]] = {
    "ratio": {
        "{} / {}": lambda value, limit: value / limit,
        "100 × {} / {}": lambda value, limit: 100 * value / limit,
    },
    "margin": {
        "{1} / {0}, in dB": lambda value, limit: from_base(limit / value, "dB"),
        "{} / {}, in dB": lambda value, limit: from_base(value / limit, "dB"),
        "{1} − {0}": lambda value, limit: limit - value,
        "100 × (1 − {} / {})": lambda value, limit: 100 * (1 - value / limit),
    },
}


def check_share(ledger: Ledger, heading: str, rows: Mapping[Item, tuple[Item, float]]) -> bool:
    """Recomputes the column, and says whether half of its cells follow. If not, it may be something else.

    `rows` has each of its cells with the exposure and the limit of that row.
    """
    formulas = _FORMULAS.get(meaning(heading, "far_field"))
    if not formulas:
        return False
    # Beside a misprint, it may follow from the right value.
    right = {difference.cell: difference.recomputed for difference in ledger.differences}
    exposures = [
        measured(item)._replace(carried=right.get(item.source, item.seen)) if item.seen > 0 and not item.mark else None
        for item, _ in rows.values()
    ]
    inputs = Formula("exposure", exposures), Formula("limit", [exact(limit) for _, limit in rows.values()])
    cells = printed_column(list(rows))
    formula = decide(cells, (apply(words, own, *inputs) for words, own in formulas.items()), is_named=False)
    if formula:
        ledger.enter(results_of(cells, formula).values(), inputs_are_exact=False)
    return formula is not None

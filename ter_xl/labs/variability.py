"""The ways in which labs compare a repeated scan with its original."""

from collections.abc import Callable, Iterator

from ter_xl.labs.prover.columns import Formula, Standing, apply
from ter_xl.rules.further_scans import variability

# From the original and the repeat. The rule's own comes first; labs also divide one way only, or give the change.
_RATIOS: dict[str, Callable[[float, float], float]] = {
    "the larger of {} and {}, over the smaller": lambda *sars: variability(sars),
    "{} / {}": lambda original, repeat: original / repeat,
    "{1} / {0}": lambda original, repeat: repeat / original,
    "the larger of {} and {}, over the smaller, less 1": lambda *sars: variability(sars) - 1,
    "({0} − {1}) / {0}": lambda original, repeat: 1 - repeat / original,
    "({1} − {0}) / {0}": lambda original, repeat: repeat / original - 1,
    "|{1} − {0}| / {0}": lambda original, repeat: abs(repeat / original - 1),
}


def ratios_of_repeats(original: Formula, repeat: Formula) -> Iterator[Formula]:
    """Each formula that a lab may use for a repeat's ratio, as a number and in percent."""
    for index, (words, ratio) in enumerate(_RATIOS.items()):
        formula = apply(words, ratio, original, repeat)
        yield formula.at_best(Standing.POSSIBLE) if index else formula
        yield apply("100 × ({})", lambda share: 100 * share, formula).at_best(Standing.POSSIBLE)

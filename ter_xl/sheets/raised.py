"""Text that a font raises above the line."""

from collections.abc import Iterable, Sequence

_RAISED = str.maketrans("0123456789+-−–()", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻⁽⁾")


def from_offsets(text: str, changes: Sequence[tuple[int, bool]]) -> str:
    """A text with its raised parts read. Binary files give where each run starts, and whether it is raised."""
    starts = [(0, False), *changes]
    ends = [*(start for start, _ in changes), len(text)]
    return joined((text[start:end], is_raised) for (start, is_raised), end in zip(starts, ends, strict=True))


def joined(runs: Iterable[tuple[str, bool]]) -> str:
    """The text of (text, is raised) runs, in which a footnote mark cannot pass for a digit: 10¹, not 101."""
    runs = list(runs)
    # Text that is raised as a whole is merely small.
    has_line = any(text.strip() for text, is_raised in runs if not is_raised)
    return "".join(text.translate(_RAISED) if is_raised and has_line else text for text, is_raised in runs)

"""Tables that are set with tabs or spaces."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from ter_xl.documents.columns import has_results
from ter_xl.sheets.grid import Grid

_GAP = re.compile(r"\s*\t\s*|\s{2,}")


@dataclass
class Ragged:
    """Lines with numbers in columns, of which no table could be made."""

    lines: list[str]


def tabbed_tables(lines: Sequence[str]) -> Iterator[str | Grid | Ragged]:
    for in_columns, group in groupby(lines, lambda line: len(_fields(line)) > 2):
        stretch = list(group)
        if not in_columns or len(stretch) < 2 or not any(has_results(_fields(line)) for line in stretch):
            yield from stretch
        elif rows := _rows(stretch):
            yield Grid.of("", rows, in_document=True)
        else:
            yield Ragged(stretch)


def _fields(line: str) -> list[str]:
    return _GAP.split(line.strip())


def _rows(lines: list[str]) -> list[list[str]] | None:
    """The lines cut into cells, or None if they differ in length. People type as many tabs as look right."""
    by_gaps = [_fields(line) for line in lines]
    by_tabs = [[text.strip() for text in line.split("\t")] for line in lines]
    if len(set(map(len, by_gaps))) == 1:
        return by_gaps
    # With one tab to a column, a blank is a blank.
    if len(set(map(len, by_tabs))) == 1 and len(by_tabs[0]) == max(map(len, by_gaps)):
        return by_tabs
    return None

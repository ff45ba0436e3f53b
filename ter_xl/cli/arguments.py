r"""Mends a command line that Windows has split wrongly.

Tab completion ends a folder with a backslash, as in ".\old tables\". Windows takes that \" for a quote
within the text, so the real quote never closes: from there on, spaces between arguments join them, and
spaces within quotes part them. No Windows path can hold a quote, so this can be undone.
"""

import os
import re
from collections.abc import Sequence

_ENDS_A_FOLDER = re.compile(r'[^"]+"( .*)?', re.DOTALL)


def mended(arguments: Sequence[str]) -> list[str]:
    first = next((argument for argument in arguments if '"' in argument), None)
    if first is None or _is_meant(first):
        return list(arguments)
    found: list[str] = []
    inside_out = False
    for argument in arguments:
        if inside_out:
            found[-1] += " "
        else:
            found.append("")
        for character in argument:
            if character == '"':
                found[-1] += os.sep
                inside_out = not inside_out
            elif character == " " and inside_out:
                found.append("")
            else:
                found[-1] += character
    return [argument for argument in found if argument]


def _is_meant(argument: str) -> bool:
    """Whether an argument is meant as it stands, quote and all. Other systems allow a quote in a name."""
    return os.name != "nt" and (os.path.lexists(argument) or not _ENDS_A_FOLDER.fullmatch(argument))

"""The command for what changed between two revisions."""

import sys
from json import dumps
from pathlib import Path
from typing import Annotated

import typer

from ter_xl.cli.performing import say
from ter_xl.report import terminal

_EXIT_STATUSES = {"same": 0, "changed": 1, "error": 2}


def compare(
    old: Annotated[Path, typer.Argument(metavar="OLD", hidden=True)],
    new: Annotated[Path, typer.Argument(metavar="NEW", hidden=True)],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="DIR", help="Save here, not beside NEW.")
    ] = None,
    json: Annotated[bool, typer.Option("--json", help="Print one JSON object, and nothing else.")] = False,
) -> None:
    """List what changed between two revisions, in NEW_changes.xlsx.

    OLD is the earlier revision of the workbook, and NEW is the later one.

    Exit status: 0 nothing changed, 1 something did, 2 an input cannot be used.
    """
    from ter_xl.commands import compare as command

    result = command.compare(old, new, output)
    outcome = result._outcome
    if json:
        typer.echo(dumps(result.to_dict(), allow_nan=False))
    else:
        failed = result.verdict == "error"
        headline = terminal.VERDICT_WORDS["error"] if failed else outcome.headline
        say(f"{old} to {new}: {headline}", terminal.colour("error" if failed else result.new_verdict))
        lines = [(detail, None) for detail in outcome.details] + terminal.problem_lines(outcome.problems)
        for text, colour in [*lines, *((f"Saved {path}", None) for path in outcome.saved)]:
            say(terminal.wrapped(text, sys.stdout.isatty()), colour)
    raise typer.Exit(_EXIT_STATUSES[result.verdict])

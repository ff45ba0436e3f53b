"""Takes a command through its files, and prints what became of each."""

import contextlib
import sys
from collections import Counter
from pathlib import Path

import typer

from ter_xl.cli import progress
from ter_xl.commands import batch, paths
from ter_xl.commands.outcome import Outcome, exit_status
from ter_xl.problems import Code, Problem, UnusableError, counted
from ter_xl.report import terminal
from ter_xl.rules.rounding import shown


def perform(wanted: batch.Task, arguments: list[str], jobs: int | None) -> None:
    """`wanted` has the options, and the output folder in place of a file."""
    kind, folder = paths.KINDS[wanted.command], wanted.output
    selection = paths.select(arguments, kind, folder)
    if wanted.letterhead and selection.searched:
        selection.files[:] = [file for file in selection.files if not paths.same_file(file, wanted.letterhead)]
    for skipped in selection.skipped:
        say(f"Skipped {skipped}: it is an output, a backup or a lock file.", None, to_error=True)
    # A shell may have expanded the wildcard already.
    wanted = wanted._replace(searched=selection.searched or bool(selection.skipped))
    outputs = paths.outputs(selection.files, kind, folder)
    tasks = [wanted._replace(source=file, output=output) for file, output in zip(selection.files, outputs, strict=True)]
    nothing = Code.FILE_UNREADABLE.at(
        None, f"No {', '.join(kind.suffixes)} file to take. Check the path; for subfolders use FOLDER/**/*"
    )
    tasks += [
        wanted._replace(source=path, output=None, problem=nothing)
        for path in selection.fruitless or ([] if tasks else selection.skipped[:1])
    ]
    outcomes = []
    with contextlib.closing(batch.perform_all(tasks, jobs or batch.cores())) as performed:
        for done in range(len(tasks)):
            with progress.shown(done, len(tasks)):
                outcome = next(performed)
            print_outcome(outcome, alone=len(tasks) == 1)
            outcome.json, outcome.details = "", []
            outcomes.append(outcome)
    if len(tasks) > 1 or (selection.searched and selection.files):
        _finish_batch(
            outcomes,
            folder or next((file.parent for file in selection.files if file.is_file()), None),
            wanted.as_json,
        )
    raise typer.Exit(exit_status([outcome.verdict for outcome in outcomes]))


def say(text: str, colour: str | None, to_error: bool = False) -> None:
    typer.secho(terminal.printable(text), fg=colour, err=to_error)


def print_outcome(outcome: Outcome, alone: bool) -> None:
    if outcome.json:
        typer.echo(outcome.json)
        return
    line = f"{outcome.file}: {terminal.VERDICT_WORDS[outcome.verdict]}{outcome.judged_by}"
    lines = [(detail, None) for detail in outcome.details] + terminal.problem_lines(outcome.problems)
    lines += [(f"Saved {path}", None) for path in outcome.saved]
    if not alone:
        total = "" if outcome.ter is None else f"{shown(outcome.ter)} at "
        blocking = [p for p in outcome.problems if p.severity in ("error", "incomplete")]
        gist = terminal.problem_line(blocking[0]).splitlines()[0][:240] if blocking else total + outcome.headline
        line += f". {gist}".rstrip(". ")
        line += f" ({counted(len(outcome.problems), 'problem')})" if outcome.problems else ""
        lines = terminal.problem_lines(
            [p for p in outcome.problems if p.code in (Code.BACKUP.slug, Code.OUTPUT_LOCKED.slug)]
        )
    say(line, terminal.colour(outcome.verdict))
    for text, colour in lines:
        say(terminal.wrapped(text, sys.stdout.isatty()), colour)


def _finish_batch(outcomes: list[Outcome], folder: Path | None, as_json: bool) -> None:
    from ter_xl.commands.index import save_index

    problems: list[Problem] = []
    counts = Counter(outcome.verdict for outcome in outcomes)
    summary = f"{counted(len(outcomes), 'file')}: {', '.join(f'{n} {verdict}' for verdict, n in counts.items())}."
    try:
        summary += f" Index: {save_index(folder / paths.INDEX_NAME, outcomes, problems)}" if folder else ""
    except UnusableError as error:
        problems += [problem._replace(severity="warning") for problem in error.problems]
    for text, colour in [(summary, None), *terminal.problem_lines(problems)]:
        say(text, colour, to_error=as_json)

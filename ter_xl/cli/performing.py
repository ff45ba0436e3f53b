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
    """Runs a command on each file, and exits. `wanted` has the options, and the output folder in place of a file."""
    folder = wanted.output
    selection = paths.select(arguments, paths.KINDS[wanted.command], folder)
    if wanted.letterhead and selection.searched:
        selection.files[:] = [file for file in selection.files if not paths.same_file(file, wanted.letterhead)]
    for skipped in selection.skipped:
        say(f"Skipped {skipped}: it is an output, a backup or a lock file.", None, to_error=True)
    outcomes = _perform_and_print(_tasks(wanted, selection), jobs or batch.cores())
    if len(outcomes) > 1 or (selection.searched and selection.files):
        first_folder = next((file.parent for file in selection.files if file.is_file()), None)
        _finish_batch(outcomes, folder or first_folder, wanted.as_json)
    raise typer.Exit(exit_status([outcome.verdict for outcome in outcomes]))


def _tasks(wanted: batch.Task, selection: paths.Selection) -> list[batch.Task]:
    """A task for each file, and one that fails for each path under which there is none."""
    kind = paths.KINDS[wanted.command]
    outputs = paths.outputs(selection.files, kind, wanted.output)
    # A shell may have expanded the wildcard already.
    wanted = wanted._replace(searched=selection.searched or bool(selection.skipped))
    tasks = [wanted._replace(source=file, output=output) for file, output in zip(selection.files, outputs, strict=True)]
    message = f"No {', '.join(kind.suffixes)} file to take. Check the path; for subfolders use FOLDER/**/*"
    for path in selection.fruitless or ([] if tasks else selection.skipped[:1]):
        tasks.append(wanted._replace(source=path, output=None, problem=Code.FILE_UNREADABLE.at(None, message)))
    return tasks


def _perform_and_print(tasks: list[batch.Task], jobs: int) -> list[Outcome]:
    outcomes = []
    with contextlib.closing(batch.perform_all(tasks, jobs)) as performed:
        for done in range(len(tasks)):
            with progress.shown(done, len(tasks)):
                outcome = next(performed)
            print_outcome(outcome, alone=len(tasks) == 1)
            # What was printed need not stay in memory for the rest of the batch.
            outcome.json, outcome.details = "", []
            outcomes.append(outcome)
    return outcomes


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
        gist = terminal.gist(blocking[0]) if blocking else total + outcome.headline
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

"""The commands for a lab's own files."""

from pathlib import Path
from typing import Annotated

import typer

from ter_xl.cli.options import Docx, Folder, Jobs, Json, Letterhead, Paths, Pdf
from ter_xl.cli.performing import perform, print_outcome
from ter_xl.commands import batch, paths
from ter_xl.commands.outcome import exit_status

Mapping = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="A reading workbook with your corrections, or a text file of them."),
]
Show = Annotated[
    bool, typer.Option("--show", help="Also write NAME_reading.xlsx: how each table was read. Marks a PDF too.")
]
Into = Annotated[
    Path | None,
    typer.Option(metavar="DEVICE.xlsx", help="Gather all the files into this device, and write DEVICE_TER.xlsx."),
]


def convert(
    path: Paths,
    output: Folder = None,
    into: Into = None,
    mapping: Mapping = None,
    show: Show = False,
    pdf: Pdf = False,
    docx: Docx = False,
    letterhead: Letterhead = None,
    json: Json = False,
    jobs: Jobs = None,
) -> None:
    """Turn a lab's own tables (Excel, CSV, Word, PDF) into NAME_TER.xlsx, with its results.

    Each PATH is a file, a folder or a wildcard such as *.xlsx.
    """
    task = batch.Task("convert", Path(), output, pdf, docx, mapping, json, show, letterhead=letterhead)
    if into:
        _gather(task, path, into)
    perform(task, path, jobs)


def _gather(task: batch.Task, arguments: list[str], device: Path) -> None:
    """Gathers the files into the device's workbook.

    `task` has the options, and the output folder in place of a file.
    """
    device = device if device.suffix else device.with_suffix(".xlsx")
    (output,) = paths.outputs([device], paths.KINDS["run"], task.output)
    gathered = tuple(map(Path, arguments))
    outcome = batch.perform(task._replace(command="gather", source=device, output=output, gathered=gathered))
    print_outcome(outcome, alone=True)
    raise typer.Exit(exit_status([outcome.verdict]))


def check(
    path: Paths,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="DIR", help="Save the index, and what --show writes, here.")
    ] = None,
    mapping: Mapping = None,
    show: Show = False,
    json: Json = False,
    jobs: Jobs = None,
) -> None:
    """Recompute the results printed in a lab's tables, and list the cells that differ.

    Each PATH is a file, a folder or a wildcard such as *.xlsx.
    """
    perform(batch.Task("check", Path(), output, mapping=mapping, as_json=json, show=show), path, jobs)

"""The commands for ter-xl's own workbooks."""

from pathlib import Path
from typing import Annotated

import typer

from ter_xl.cli.options import Docx, Folder, Jobs, Json, Letterhead, Paths, Pdf
from ter_xl.cli.performing import perform
from ter_xl.commands import batch
from ter_xl.problems import UnusableError


def new(
    file: Annotated[Path, typer.Argument(metavar="FILE", hidden=True)],
    example: Annotated[bool, typer.Option("--example", help="Fill it with an example.")] = False,
    part0: Annotated[bool, typer.Option("--part0", help="The Part 0 workbook, for power limits.")] = False,
    mpe: Annotated[bool, typer.Option("--mpe", help="The short workbook, for a device used at 20 cm or more.")] = False,
) -> None:
    """Write a blank template, or a filled example.

    FILE is the workbook to create. A file that exists is never overwritten.
    """
    from ter_xl.commands.new import new as write_new

    try:
        path = write_new(file, example, part0, mpe)
    except (FileExistsError, ValueError, UnusableError) as error:
        typer.secho(f"error: {error}", fg="red", err=True)
        raise typer.Exit(2) from None
    command = "characterize" if part0 else "run"
    typer.echo(f'Wrote {path}. {"Try" if example else "Fill it in Excel, then"}: ter-xl {command} "{path}"')


def run(
    path: Paths,
    output: Folder = None,
    pdf: Pdf = False,
    docx: Docx = False,
    letterhead: Letterhead = None,
    json: Json = False,
    jobs: Jobs = None,
) -> None:
    """Compute every combination of a filled template, and write NAME_TER.xlsx.

    Each PATH is a file, a folder or a wildcard such as *.xlsx.
    """
    perform(batch.Task("run", Path(), output, pdf, docx, None, json, letterhead=letterhead), path, jobs)


def characterize(
    path: Paths,
    output: Folder = None,
    pdf: Pdf = False,
    docx: Docx = False,
    letterhead: Letterhead = None,
    json: Json = False,
    jobs: Jobs = None,
) -> None:
    """Compute power limits from a Part 0 workbook, and write NAME_Part0.xlsx.

    Each PATH is a file, a folder or a wildcard such as *.xlsx.
    """
    perform(batch.Task("characterize", Path(), output, pdf, docx, None, json, letterhead=letterhead), path, jobs)

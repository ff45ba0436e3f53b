"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

# Arguments are hidden, since typer would list each with its Python type. The command's help says what they are.
Paths = Annotated[list[str], typer.Argument(metavar="PATH", hidden=True)]
Folder = Annotated[Path | None, typer.Option("--output", "-o", metavar="DIR", help="Save here, not beside the input.")]
Pdf = Annotated[bool, typer.Option("--pdf", help="Also write the exhibit as a PDF.")]
Docx = Annotated[bool, typer.Option("--docx", help="Also write the exhibit as a Word file.")]
Letterhead = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE.docx", help="The lab's letterhead for the exhibit; else letterhead.docx beside the input."
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object per file, and nothing else.")]
Jobs = Annotated[
    int | None,
    typer.Option("--jobs", "-j", metavar="N", min=1, max=60, help="Files at a time; all cores if not given."),
]

"""The command line. Heavy libraries are imported only by the work itself."""

import gc
import sys
from typing import Annotated

import typer

from ter_xl.cli import compare, labs, page, workbooks
from ter_xl.cli.arguments import mended
from ter_xl.commands import batch
from ter_xl.version import VERSION

app = typer.Typer(
    help="Total exposure ratio (TER) tables for FCC RF exposure filings.\n\n"
    "Start with:  ter-xl app\n\n"
    "Or:  ter-xl new device.xlsx --example   then:  ter-xl run device.xlsx\n\n"
    "Exit status: 0 pass, 1 over a limit, 2 an input cannot be used, 3 incomplete.",
    add_completion=False,
    rich_markup_mode=None,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
_COMMANDS = page.app, workbooks.new, workbooks.run, compare.compare, labs.convert, labs.check, workbooks.characterize
for _command in _COMMANDS:
    # Left to itself, typer cuts the list of commands off in mid-sentence.
    app.command(short_help=(_command.__doc__ or "").partition("\n")[0])(_command)


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"ter-xl {VERSION}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    batch.tune_process()


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A Windows console or pipe may not know Σ or a name's script.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    try:
        # Wildcards are expanded here, where our own outputs can be left out, and not by typer.
        app(mended(sys.argv[1:]), prog_name="ter-xl", windows_expand_args=False)
    except OSError as error:
        typer.secho(f"error: {error}", fg="red", err=True)
        sys.exit(2)
    finally:
        # Spares the last collection, which would walk through every cell.
        gc.freeze()

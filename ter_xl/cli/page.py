"""The command for the page in the browser."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer


def app(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", hidden=True)] = Path(),
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="0 takes any free port.")] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the page's address.")] = False,
) -> None:
    """Show a folder's workbooks in the browser, and follow each save in Excel.

    FOLDER is the folder with your workbooks. If you leave it out, it is the current one.
    """
    import webbrowser

    from ter_xl.app.folder import RefusedError
    from ter_xl.app.server import serve

    def announce(url: str) -> None:
        typer.echo(url)
        typer.echo("The page is at this address, for this computer only. To stop, press Quit there or Ctrl-C here.")
        if not no_browser:
            webbrowser.open(url)

    try:
        with suppress(KeyboardInterrupt):
            serve(folder, port, announce)
    except RefusedError as error:
        typer.secho(f"error: {error}", fg="red", err=True)
        raise typer.Exit(2) from None

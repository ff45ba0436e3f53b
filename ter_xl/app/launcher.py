"""`ter-xl-app`: the app with no terminal, for a double-click."""

import sys
import webbrowser
from contextlib import suppress
from pathlib import Path

_REMEDY = "Install it again, or type ter-xl app in a terminal to see more."
_ERROR_ICON_ON_TOP = 0x10 | 0x40000
_TITLE = "ter-xl: choose the folder with your workbooks"


def main() -> None:
    """Starts the page from a double-click.

    With no terminal, whatever goes wrong must be shown in a window. So the libraries are loaded only here.
    """
    try:
        _start()
    except Exception as error:
        _complain(f"ter-xl could not start ({type(error).__name__}: {error}). {_REMEDY}")
        sys.exit(2)


def _start() -> None:
    """A folder or a file that is dropped on the launcher arrives as its argument."""
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else _ask(_remembered())
    if folder is None:
        return
    from ter_xl.app.folder import RefusedError
    from ter_xl.app.server import serve

    if folder.is_dir() or folder.is_file():
        _remember(folder if folder.is_dir() else folder.parent)
    try:
        serve(folder, 0, _open_page, until_deserted=True)
    except RefusedError as error:
        _complain(str(error))
        sys.exit(2)


def _open_page(url: str) -> None:
    if webbrowser.open(url) is False:
        _complain(f"No browser could be started. Open this address in one: {url}")


def _memory() -> Path:
    import platformdirs

    return platformdirs.user_config_path("ter-xl", appauthor=False) / "last-folder.txt"


def _remembered() -> Path:
    import platformdirs

    with suppress(OSError, UnicodeError):
        text = _memory().read_text(encoding="utf-8")
        if text and Path(text).is_dir():
            return Path(text)
    documents = platformdirs.user_documents_path()
    return documents if documents.is_dir() else Path.home()


def _remember(folder: Path) -> None:
    with suppress(OSError, UnicodeError):
        _memory().parent.mkdir(parents=True, exist_ok=True)
        _memory().write_text(str(folder.resolve()), encoding="utf-8")


def _ask(last: Path) -> Path | None:
    """Asks for a folder, and gives None if the user cancels. Where Python has no windows, the last one is taken."""
    try:
        import tkinter
        from tkinter import filedialog
    except ImportError:
        return last
    try:
        window = tkinter.Tk()
    except tkinter.TclError:
        return last
    window.withdraw()
    chosen = filedialog.askdirectory(title=_TITLE, initialdir=last, mustexist=True)
    window.destroy()
    return Path(chosen) if chosen else None


def _complain(message: str) -> None:
    print(f"error: {message}", file=sys.stderr)
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.user32.MessageBoxW(None, message, "ter-xl", _ERROR_ICON_ON_TOP)
        return
    with suppress(Exception):
        from tkinter import messagebox

        messagebox.showerror("ter-xl", message)

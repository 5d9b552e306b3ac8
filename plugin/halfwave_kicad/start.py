"""Opens the dialog, keeps a log, and shows any failure, since KiCad 9 shows nothing that a plugin prints.

Nothing that needs more than the standard library is imported up here: a missing package is one of the failures to show.
"""

from __future__ import annotations

import faulthandler
import logging
import os
import sys
import tempfile
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from halfwave_kicad import boxes

log = logging.getLogger("halfwave")

_LOG_BYTES = 1_000_000
_INTERRUPTED = 130
"""The exit status that shells give for Ctrl-C."""


def main() -> int:
    """With the socket that KiCad names it works on the open board; without one, alone."""
    socket = os.environ.get("KICAD_API_SOCKET")
    _log_stray_errors()
    log_path, kicad = _open_log(with_stderr=bool(socket))
    with suppress(KeyboardInterrupt):
        try:
            return _run(socket)
        except (Exception, SystemExit) as error:  # wx exits when it cannot reach the display
            log.exception("halfwave stopped")
            _tell(_explain(error) + (f" The log is {log_path}" if log_path else ""), kicad)
            return 1
    return _INTERRUPTED


def _run(socket: str | None) -> int:
    from halfwave._version import VERSION

    log.info("halfwave %s, Python %s at %s, on %s", VERSION, sys.version.split()[0], sys.executable, sys.platform)
    import numpy

    log.info("NumPy %s from %s", numpy.__version__, os.path.dirname(numpy.__file__))
    from halfwave_kicad.toolkit import provide_wx

    provide_wx()
    import wx

    log.info("wxPython %s", wx.version())
    from halfwave_kicad.dialog.app import run

    if not socket:
        return run(None)
    from halfwave_kicad.editor import Editor

    return run(Editor(socket))


def _open_log(with_stderr: bool) -> tuple[Path | None, int | None]:
    """Returns the log's path and, if standard error now goes there, a descriptor of where it went before.

    KiCad 10 shows all that a plugin writes to standard error as an error, even GTK's remarks on its theme.
    """
    before = None
    places = [Path(tempfile.gettempdir()) / "halfwave-plugin.log"]
    with suppress(Exception):
        from halfwave._files import folders

        places.insert(0, folders.log_file())
    for path in places:
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            if path.exists() and path.stat().st_size > _LOG_BYTES:
                path.replace(path.with_suffix(".old"))
            handler = logging.FileHandler(path, encoding="utf-8", errors="backslashreplace")
            handler.setFormatter(logging.Formatter("%(asctime)s %(process)d %(levelname)s %(message)s"))
            logging.getLogger().addHandler(handler)
            logging.captureWarnings(True)
            log.setLevel(logging.INFO)
            if handler.stream:
                faulthandler.enable(handler.stream)  # a crash inside wx or LAPACK leaves no other trace
                if with_stderr:
                    with suppress(OSError):  # pythonw.exe may have none
                        before = os.dup(2)
                    os.dup2(handler.stream.fileno(), 2)
            return path, before
    return None, None


def _log_stray_errors() -> None:
    """Python itself prints a traceback for an error in a thread or a finaliser, and for one logged with no handler."""

    def record(stray: Any) -> None:
        log.error("An error was not handled", exc_info=(stray.exc_type, stray.exc_value, stray.exc_traceback))

    logging.getLogger().addHandler(logging.NullHandler())
    logging.raiseExceptions = False  # such as a full disk under the log
    threading.excepthook = sys.unraisablehook = record


def _explain(error: BaseException) -> str:
    if type(error).__module__.startswith("halfwave"):
        return " ".join(str(error).splitlines())
    cause = next(iter(str(error).strip().splitlines()), "").rstrip(".")
    if not isinstance(error, ImportError):
        return f"halfwave met an error of its own ({type(error).__name__}{': ' if cause else ''}{cause})."
    cure = "Install it again."
    if "python-environments" in sys.prefix:
        cure = f"Close KiCad, delete the folder {sys.prefix} and start KiCad again, which makes it anew."
    return f"halfwave cannot load a package that it needs: {cause}. {cure}"


def _tell(message: str, kicad: int | None) -> None:
    """In a box. If none opens, on `kicad`, the standard error that KiCad gave us, which it shows from version 10 on."""
    if sys.stderr:
        with suppress(OSError):
            print(message, file=sys.stderr, flush=True)
    if not boxes.show_error(message) and kicad is not None:
        with suppress(OSError):
            os.write(kicad, f"{message}\n".encode(errors="replace"))

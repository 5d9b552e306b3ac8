"""Message boxes that need no wxPython and no other package.

A toolkit may be missing, or end its process when it finds no display, so each is tried in a process of its own. That
process runs this file: python boxes.py TOOLKIT TITLE MESSAGE.
"""

from __future__ import annotations

import subprocess
import sys
import textwrap
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

ERROR_TITLE = "halfwave: error"
NO_CONSOLE = getattr(subprocess, "CREATE_NO_WINDOW", 0)


def show_error(message: str) -> bool:
    """Waits until the user has closed the box. Returns False if none could be opened."""
    if sys.platform == "win32":
        return _windows(ERROR_TITLE, message)
    for command in _commands(ERROR_TITLE, message):
        with suppress(OSError, ValueError):
            if subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True).returncode == 0:
                return True
    return False


@contextmanager
def showing(message: str) -> Iterator[None]:
    """Keeps a box on the screen while the block runs. The user may close it sooner, and the block runs without one."""
    command, quiet = _commands("halfwave", message)[0], subprocess.DEVNULL
    with ExitStack() as afterwards:
        with suppress(OSError):
            box = subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet, creationflags=NO_CONSOLE)
            afterwards.enter_context(box)
            afterwards.callback(box.kill)
        yield


def _commands(title: str, message: str) -> list[list[str]]:
    """The ways to open a box on this system, the best first."""

    def own(toolkit: str) -> list[str]:
        return [sys.executable, "-I", __file__, toolkit, title, message]

    if sys.platform == "win32":
        return [own("windows")]
    if sys.platform == "darwin":
        script = ["on run argv", "activate", "display alert (item 1 of argv) message (item 2 of argv)", "end run"]
        return [["osascript", "-e", "\n".join(script), title, message], own("tk")]
    wrapped = textwrap.fill(message, break_long_words=False, break_on_hyphens=False)
    return [
        own("gtk"),
        own("tk"),
        ["zenity", "--error", "--no-markup", f"--title={title}", f"--text={message}"],
        ["kdialog", "--title", title, "--error", message],
        ["xmessage", "-title", title, "-center", wrapped],
    ]


def _windows(title: str, message: str) -> bool:
    """KiCad starts a plugin hidden, which can hide its first ordinary window, but not a system-modal one."""
    if sys.platform != "win32":
        return False
    import ctypes

    error_icon, information_icon, system_modal = 0x10, 0x40, 0x1000
    icon = error_icon if title == ERROR_TITLE else information_icon
    return bool(ctypes.windll.user32.MessageBoxW(None, message, title, icon | system_modal))


def _gtk(title: str, message: str) -> bool:
    """KiCad on Linux draws with GTK 3, so its library is there whichever Python runs the plugin."""
    from ctypes import CDLL, c_void_p

    gtk = CDLL("libgtk-3.so.0")
    if not gtk.gtk_init_check(None, None):
        return False
    gtk.gtk_message_dialog_new.restype = c_void_p
    no_flags, message_error, buttons_ok = 0, 3, 1
    text = message.encode(errors="replace")
    box = c_void_p(gtk.gtk_message_dialog_new(None, no_flags, message_error, buttons_ok, b"%s", text))
    gtk.gtk_window_set_title(box, title.encode())
    gtk.gtk_window_set_keep_above(box, True)  # it has no button in the task bar to be found by
    gtk.gtk_dialog_run(box)
    return True


def _tk(title: str, message: str) -> bool:
    from tkinter import Tk, messagebox

    Tk().withdraw()
    messagebox.showerror(title, message)
    return True


if __name__ == "__main__":
    sys.exit(not {"windows": _windows, "gtk": _gtk, "tk": _tk}[sys.argv[1]](*sys.argv[2:]))

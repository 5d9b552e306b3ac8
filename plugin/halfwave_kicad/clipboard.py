"""Text on the system's clipboard for a while.

A process of its own holds it, since on X11 the owner must answer whoever pastes, however busy the dialog is.
"""

from __future__ import annotations

import os
import subprocess
import sys
import threading
from contextlib import suppress

from halfwave_kicad.children import start_child

START_SECONDS, END_SECONDS = 20, 3

_HELD = b"held\n"


class Loan:
    """Puts `text` there, or raises OSError. `end` puts back the text that was there before."""

    def __init__(self, text: str) -> None:
        if os.environ.get("WAYLAND_DISPLAY") and os.environ.get("GDK_BACKEND") != "x11":
            raise OSError("Wayland ignores a program that sets the clipboard without having the keyboard")
        content = text.encode()
        child = self._child = start_child(serve)
        assert child.stdin and child.stdout
        watch = threading.Timer(START_SECONDS, child.kill)
        watch.start()
        try:
            with child.stdout:
                child.stdin.write(b"%d\n%s" % (len(content), content))
                child.stdin.flush()
                if _HELD not in child.stdout:
                    raise OSError("the clipboard could not be set")
        except BaseException:
            self.end()
            raise
        finally:
            watch.cancel()

    def end(self) -> None:
        assert self._child.stdin
        with suppress(OSError):
            self._child.stdin.close()
        with suppress(subprocess.TimeoutExpired):
            self._child.wait(END_SECONDS)
        self._child.kill()
        self._child.wait()


def serve() -> None:
    """The other process. It ends when its input does, so also if the dialog goes away."""
    import wx

    def read() -> str:
        data = wx.TextDataObject()
        return data.GetText().replace("\r\n", "\n") if wx.TheClipboard.GetData(data) else ""

    def wait() -> None:
        sys.stdin.buffer.read()
        wx.CallAfter(give_back)

    def give_back() -> None:
        if wx.TheClipboard.Open():
            if read() == text:  # or the user has copied something since
                wx.TheClipboard.SetData(wx.TextDataObject(earlier))
                wx.TheClipboard.Flush()
            wx.TheClipboard.Close()
        keeper.Destroy()

    text = sys.stdin.buffer.read(int(sys.stdin.buffer.readline())).decode()
    app = wx.App()
    wx.Log.EnableLogging(False)  # it would open a box for a clipboard that is in use
    keeper = wx.Frame(None)  # never shown; the event loop runs while there is a window
    if not wx.TheClipboard.Open():
        return
    earlier = read()
    is_held = wx.TheClipboard.SetData(wx.TextDataObject(text)) and read() == text
    wx.TheClipboard.Close()
    if is_held:
        sys.stdout.buffer.write(_HELD)
        sys.stdout.flush()
        threading.Thread(target=wait, daemon=True).start()
        app.MainLoop()

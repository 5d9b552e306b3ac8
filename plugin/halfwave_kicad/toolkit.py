"""Sees to it that there is a wxPython to import, or says what to install.

requirements.txt cannot ask for it. Where pip finds no wheel, that line would cost the user the toolbar button; and
pip would put its own copy before a bundled one that has no record of its installation.
"""

from __future__ import annotations

import importlib
import logging
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from halfwave._files import bundle, health
from halfwave._model.notices import HalfwaveError
from halfwave_kicad import boxes

log = logging.getLogger("halfwave")

_AS_KICAD_DOES = ("--no-input", "--isolated", "--only-binary", ":all:", "--require-virtualenv")


def provide_wx() -> None:
    """Downloads it only if this Python can load none, and only into the environment that KiCad made for the plugin."""
    environment = Path(sys.prefix)
    lock = environment / "halfwave.lock"
    if lock.exists():
        with _holding(lock):  # refuses while an earlier click is unpacking it
            pass
    if _wx_loads():
        return
    if not bundle.is_environment(environment):
        raise HalfwaveError(f"halfwave needs wxPython. {health.wxpython.advice_for_gui()}")
    if not health.wxpython.HAS_WHEELS:
        advice = health.wxpython.advice_for_plugin(sys.executable, environment, Path("/.flatpak-info").exists())
        raise HalfwaveError(f"halfwave needs wxPython. {advice}")
    with _holding(lock):
        _download(environment)


def _wx_loads() -> bool:
    """Finding one is not enough: KiCad puts the packages of its own Python on the path of any other."""
    try:
        importlib.import_module("wx")
    except ImportError:
        log.info("wxPython does not load", exc_info=True)
        for name in [name for name in sys.modules if name.partition(".")[0] == "wx"]:
            del sys.modules[name]
        return False
    return True


def _download(environment: Path) -> None:
    command = [sys.executable, "-m", "pip", "install", *_AS_KICAD_DOES, health.wxpython.REQUIREMENT]
    log.info("Running %s", subprocess.list2cmdline(command))
    with boxes.showing("halfwave is downloading wxPython (about 20 MB), this once. Its dialog will open by itself."):
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, creationflags=boxes.NO_CONSOLE)
    log.info("pip ended with status %d:\n%s", done.returncode, (done.stdout + done.stderr).decode(errors="replace"))
    if done.returncode:
        advice = health.wxpython.advice_for_download(environment)
        raise HalfwaveError(f"halfwave needs wxPython, and pip could not install it. {advice}")
    importlib.invalidate_caches()


@contextmanager
def _holding(lock: Path) -> Iterator[None]:
    """Each click starts a process. They lock a file, which the system frees however a process ends."""
    with lock.open("a") as file:
        try:
            if sys.platform == "win32":
                import msvcrt

                msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise HalfwaveError("halfwave is still downloading wxPython. Its dialog will open by itself.") from None
        yield

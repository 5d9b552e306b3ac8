"""halfwave gui: the plugin's dialog without KiCad. It runs in a process of its own, so the library needs no toolkit."""

from __future__ import annotations

import argparse
import importlib.util
import os
import subprocess
import sys

from halfwave._files import bundle, folders, health
from halfwave._model.notices import HalfwaveError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "It needs wxPython, in this Python or in the environment that KiCad has made for the plugin."


def run(args: argparse.Namespace) -> int:
    command = _command()
    if sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        raise HalfwaveError("There is no display to open a window on; halfwave design does the same without one.")
    env = {name: value for name, value in os.environ.items() if name != "KICAD_API_SOCKET"}
    return subprocess.run(command, env=env, check=False).returncode


def _command() -> list[str]:
    if importlib.util.find_spec("wx"):
        return [sys.executable, "-m", "halfwave_kicad"]
    needed = "scipy, skrf" if health.wxpython.HAS_WHEELS else "wx, scipy, skrf"  # the plugin can fetch a wheel itself
    for profile in reversed(folders.kicad_profiles()):
        python, copies = bundle.environment_python(profile), bundle.installed(profile)
        if copies and health.ask(python, "-c", f"import {needed}")[0]:
            return [str(python), str(copies[0] / "launch.py")]
    raise HalfwaveError(
        f"The dialog needs wxPython, which {sys.executable} does not have. {health.wxpython.advice_for_gui()} "
        "Or run halfwave install-plugin and follow its steps; halfwave gui then uses the plugin's environment."
    )

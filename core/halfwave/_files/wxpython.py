"""Where wxPython comes from on each system, and what to tell a user whose Python lacks it. Each advice is one line."""

from __future__ import annotations

import os
import re
import sys
from contextlib import suppress
from pathlib import Path

REQUIREMENT = "wxPython>=4.2,<5"
HAS_WHEELS = sys.platform in ("win32", "darwin")
"""pip finds no wheel of wxPython for Linux, and building one needs a compiler and GTK's headers."""

PYTHON_SETTING = "Preferences > Preferences > Plugins"
SYSTEM_PYTHON = "/usr/bin/python3"

_OS_RELEASE = Path("/etc/os-release")
_INSTALL_COMMANDS = {
    "debian": "sudo apt install python3-wxgtk4.0",
    "ubuntu": "sudo apt install python3-wxgtk4.0",
    "fedora": "sudo dnf install python3-wxpython4",
    "arch": "sudo pacman -S python-wxpython",
}


def advice_for_plugin(python: str | Path, environment: Path, flatpak: bool) -> str:
    """Say what to do on Linux if the plugin's `python` lacks it. An environment keeps the Python it was made from."""
    anew = f"close KiCad and delete the folder {environment}."
    if flatpak:
        return (
            f"The Flatpak does not see the system's: choose the Flatpak's own Python in {PYTHON_SETTING}, {anew} "
            "If that Python has none either, use a KiCad from outside Flatpak."
        )
    if os.path.realpath(python) == os.path.realpath(SYSTEM_PYTHON):
        return f"{_from_distribution()}, and click the toolbar button again."
    return f"{_from_distribution()}, choose {SYSTEM_PYTHON} in KiCad's {PYTHON_SETTING}, {anew}"


def advice_for_gui() -> str:
    """Say what to do if the running Python lacks it and is the user's own."""
    if HAS_WHEELS:
        return f'Run "{sys.executable}" -m pip install wxPython.'
    return (
        f"{_from_distribution()}, and install halfwave in an environment made with {SYSTEM_PYTHON} -m venv "
        "--system-site-packages."
    )


def advice_for_download(environment: Path) -> str:
    """Say what to do if pip cannot install it for the plugin: pip is offline, or finds no wheel."""
    return (
        "Check the connection to the internet and click again. If wxPython has no wheel for this Python, choose an "
        f"older one in KiCad's {PYTHON_SETTING}, close KiCad and delete the folder {environment}."
    )


def _from_distribution() -> str:
    """Name the command of this distribution, or of one that it says it is like."""
    with suppress(OSError):
        release = _OS_RELEASE.read_text(encoding="utf-8", errors="replace")
        for name in re.findall(r"\w+", " ".join(re.findall(r"^ID(?:_LIKE)?=(.*)", release, re.MULTILINE))):
            if name in _INSTALL_COMMANDS:
                return f'Run "{_INSTALL_COMMANDS[name]}"'
    return "Install your distribution's package of wxPython"

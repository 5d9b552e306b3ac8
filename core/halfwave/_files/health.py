"""Looks at all that the toolbar button and the outside programs depend on. It changes nothing."""

from __future__ import annotations

import os
import re
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from halfwave._files import bundle, programs, wxpython
from halfwave._files.folders import (
    FIRST_KICAD,
    FIRST_WITH_MASK_BRIDGES,
    FLATPAK,
    KicadProfile,
    flatpak_profile,
    kicad_profile,
    kicad_profiles,
)
from halfwave._version import VERSION

API_SWITCH = "Preferences > Preferences > Plugins > Enable KiCad API"
FIRST_START = (
    "The first time, KiCad downloads the plugin's packages, so the toolbar button takes a few minutes to come."
)
RESTART = (
    "If the button has not come when the download is over, restart KiCad. On Linux it can miss the end of a download "
    "that takes over half a minute; nothing is downloaded twice."
)

_PATIENCE = 120
_FIRST_NGSPICE = 45
"""Its microstrip models came with this version."""
_MODULES = "kipy, numpy, scipy.linalg, matplotlib.figure, skrf, shapely, lxml.etree, threadpoolctl"


@dataclass(frozen=True)
class Finding:
    subject: str
    state: str
    """One of ok, problem (which stops the plugin) and note (which does not)."""
    found: str
    advice: str = ""


@dataclass(frozen=True)
class Installation:
    version: tuple[int, ...] | None
    """None if its kicad-cli was not found."""
    profile: KicadProfile


def installation() -> Installation:
    """The system's KiCad or the Flatpak: one that is new enough goes first, and of those one that has been started."""
    found = []
    for flatpak, profile_of in ((False, kicad_profile), (True, flatpak_profile)):
        if version := _kicad_version(flatpak):
            number = "{}.{}".format(*version) if version[0] >= FIRST_KICAD else f"{FIRST_KICAD}.0"
            found.append(Installation(version, profile_of(number)))
    if found:
        return max(found, key=lambda one: ((one.version or ()) >= (FIRST_KICAD,), one.profile.settings.is_dir()))
    return Installation(None, (kicad_profiles() or [kicad_profile(f"{FIRST_KICAD}.0")])[-1])


def profiles_in_use() -> list[KicadProfile]:
    """Those that exist; or, before KiCad's first start, the one that it will make."""
    return kicad_profiles() or [installation().profile]


def api_is_on(profile: KicadProfile) -> bool:
    return profile.setting("api", "enable_server") is True


def examine(kicad: Installation) -> list[Finding]:
    version, profile = kicad.version, kicad.profile
    return [
        _kicad(version, profile),
        _api(profile),
        *_interpreter(profile),
        _plugin(profile),
        _environment(profile),
        *_simulators(),
    ]


def ask(*command: str | Path) -> tuple[bool, str]:
    """Whether a program succeeds, and what it prints. It gets no PYTHONPATH, as the plugin puts that last."""
    env = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "PYTHONHOME")}
    try:
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, env=env, timeout=_PATIENCE)
    except (OSError, ValueError, subprocess.TimeoutExpired) as error:
        return False, str(error)
    output = done.stdout if done.returncode == 0 else done.stdout + done.stderr
    return done.returncode == 0, output.decode(errors="replace").strip()


def _command(program: str | Path, flatpak: bool) -> list[str]:
    return ["flatpak", "run", f"--command={program}", FLATPAK] if flatpak else [str(program)]


def _ask_python(profile: KicadProfile, python: object, code: str) -> tuple[bool, str]:
    return ask(*_command(str(python), profile.flatpak), "-c", code)


def _kicad_version(flatpak: bool) -> tuple[int, ...] | None:
    program = "kicad-cli" if flatpak else programs.find(programs.KICAD_CLI)
    runs, answer = ask(*_command(program, flatpak), "--version") if program else (False, "")
    number = re.search(r"(\d+)\.(\d+)\.(\d+)", answer) if runs else None
    return tuple(map(int, number.groups())) if number else None


def _kicad(version: tuple[int, ...] | None, profile: KicadProfile) -> Finding:
    advice = programs.KICAD_CLI.how_to_get
    if version is None and profile.settings.is_dir():
        return Finding("KiCad", "note", f"kicad-cli was not found, but there are settings of KiCad {profile.version}")
    if version is None:
        return Finding("KiCad", "problem", "not found", advice)
    number = ".".join(map(str, version))
    if version[0] < FIRST_KICAD:
        return Finding("KiCad", "problem", f"{number}, which has no API for plugins like this one", advice)
    number += ", the Flatpak" * profile.flatpak
    if version < FIRST_WITH_MASK_BRIDGES:
        advice = "Before 9.0.7, DRC may report solder mask bridges in a placed filter; upgrade if you can."
        if sys.platform == "win32":
            advice += (
                " Its Plugin and Content Manager is reported to crash on such plugins; use halfwave install-plugin."
            )
        return Finding("KiCad", "note", number, advice)
    return Finding("KiCad", "ok", number)


def _api(profile: KicadProfile) -> Finding:
    if api_is_on(profile):
        return Finding("API", "ok", "on")
    return Finding("API", "problem", f"off in {profile.settings}", f"Tick {API_SWITCH}, and restart KiCad.")


def _interpreter(profile: KicadProfile) -> Iterator[Finding]:
    python = profile.setting("api", "interpreter_path")
    choose = (
        f"In {wxpython.PYTHON_SETTING}, choose KiCad's own Python, or on Linux {wxpython.SYSTEM_PYTHON}. If KiCad "
        "brings none, install one from python.org and choose that."
    )
    named = isinstance(python, str) and python
    runs, answer = _ask_python(profile, python, "import sys; print(*sys.version_info[:2])") if named else (False, "")
    version = tuple(map(int, re.findall(r"\d+", answer)[-2:])) if runs else ()
    if not version:
        yield Finding("Python", "problem", f"{python} does not run" if named else "KiCad has none set", choose)
    elif version < (3, 9):
        yield Finding("Python", "problem", f"{python} is older than 3.9", choose)
    elif not _ask_python(profile, python, "import venv, ensurepip")[0]:
        advice = "Install the package python3-venv; without it KiCad cannot make the plugin's environment."
        yield Finding("Python", "problem", f"{python} has no venv", advice)
    else:
        yield Finding("Python", "ok", "{}.{} at {}".format(*version, python))

    # The environment stays with the Python that it was made from, whatever is chosen later.
    made = bundle.environment_python(profile)
    is_made = os.path.lexists(made)  # a link, which in the Flatpak points into the sandbox
    if is_made or version:
        yield _wx(profile, made if is_made else str(python))
    else:
        yield Finding("wx", "problem", "there is no Python to look in", choose)


def _wx(profile: KicadProfile, python: str | Path) -> Finding:
    environment = bundle.environment(profile)
    has_wx, answer = _ask_python(profile, python, "import wx; print(wx.__version__)")
    if has_wx:
        return Finding("wx", "ok", answer)
    if _ask_python(profile, python, "import importlib.util as u; assert u.find_spec('wx')")[0]:
        advice = f"Close KiCad, delete {environment} and start it again. If that does not help, install wxPython anew."
        return Finding("wx", "problem", "it does not load: " + answer.rpartition("\n")[2], advice)
    if wxpython.HAS_WHEELS:
        advice = f"A click on the toolbar button downloads it. If that fails, {profile.log} says why."
        return Finding("wx", "note", "the plugin's Python lacks it so far", advice)
    advice = wxpython.advice_for_plugin(python, environment, profile.flatpak)
    return Finding("wx", "problem", "the plugin's Python lacks it", advice)


def _plugin(profile: KicadProfile) -> Finding:
    copies = bundle.installed(profile)
    install = "Run halfwave install-plugin."
    if not copies:
        return Finding("Plugin", "problem", f"not in {profile.documents}", install)
    for name in ("requirements.txt", "launch.py", "halfwave/_version.py", "halfwave_kicad/start.py"):
        if not (copies[0] / name).is_file():
            return Finding("Plugin", "problem", f"{copies[0]} lacks {name}", install)
    if len(copies) > 1:
        return Finding("Plugin", "note", " and ".join(map(str, copies)), "KiCad loads only one; remove the others.")
    if f'"{VERSION}"'.encode() not in (copies[0] / "halfwave/_version.py").read_bytes():
        return Finding("Plugin", "note", f"{copies[0]} is not version {VERSION}", f"{install} It replaces that one.")
    return Finding("Plugin", "ok", f"{VERSION} in {copies[0]}")


def _environment(profile: KicadProfile) -> Finding:
    python, folder, copies = bundle.environment_python(profile), bundle.environment(profile), bundle.installed(profile)
    if not folder.exists():
        advice = f"Mend what is listed above, and open the PCB editor. {FIRST_START}"
        return Finding("Environment", "problem", "KiCad has not made it yet", advice)
    works, answer = _ask_python(profile, python, f"import {_MODULES}; print(numpy.__version__)")
    if works:
        return Finding("Environment", "ok", f"NumPy {answer} in {folder}", RESTART)
    advice = f"If KiCad is still installing, wait. Otherwise close KiCad, delete {folder} and start it again."
    if copies and os.path.lexists(python):
        run = " ".join(_command(f'"{python}"', profile.flatpak))
        advice += f' To see why it fails, run\n{run} -m pip install -r "{copies[0] / "requirements.txt"}"'
    return Finding("Environment", "problem", answer.rpartition("\n")[2] or "it does not run", advice)


def _simulators() -> Iterator[Finding]:
    uses = {
        programs.QUCS: "opening the schematic",
        programs.NGSPICE: "running the schematic and the netlist",
        programs.OPENEMS: "halfwave verify",
    }
    for program, use in uses.items():
        path = programs.find(program)
        if path is None:
            advice = f"{program.how_to_get} If it is installed, set {program.variable} to its file."
            yield Finding(program.title, "note", f"not found; needed only for {use}", advice)
            continue
        number = re.search(r"ngspice-(\d+)", ask(path, "--version")[1]) if program is programs.NGSPICE else None
        if number and int(number[1]) < _FIRST_NGSPICE:
            yield Finding(program.title, "note", f"version {number[1]} has no microstrip models", program.how_to_get)
        else:
            yield Finding(program.title, "ok", f"{number[1]} at {path}" if number else str(path))

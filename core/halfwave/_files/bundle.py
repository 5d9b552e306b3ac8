"""The plugin as KiCad wants it: one folder that carries the library itself."""

from __future__ import annotations

import importlib.util
import json
import os
import shutil
import sys
import tempfile
from pathlib import Path

from halfwave._files.folders import KicadProfile
from halfwave._model.notices import HalfwaveError

IDENTIFIER = "org.halfwave.filters"
FOLDER = "halfwave"

_PACKAGE = Path(__file__).resolve().parents[1]
_ENVIRONMENT = Path("python-environments", IDENTIFIER)
_TOP_FILES = ("plugin.json", "requirements.txt", "launch.py", "icons")


def plugin_files() -> dict[str, Path]:
    """The source of each file, by its path inside the plugin's folder; from an installed wheel or from a checkout."""
    spec = importlib.util.find_spec("halfwave_kicad")
    if not (spec and spec.origin):
        raise HalfwaveError("The package halfwave_kicad is missing; install halfwave again with pip.")
    trees = {"halfwave": _PACKAGE, "halfwave_kicad": Path(spec.origin).parent}
    if (_PACKAGE / "_plugin").is_dir():
        trees |= {name: _PACKAGE / "_plugin" / name for name in (*_TOP_FILES, "LICENSE")}
    else:
        checkout = _PACKAGE.parents[1]
        trees |= {name: checkout / "plugin" / name for name in _TOP_FILES}
        trees |= {"LICENSE": checkout / "LICENSE", "halfwave/_qucs_templates": checkout / "qucs_templates"}
    files = {
        (name / path.relative_to(tree)).as_posix(): path
        for name, tree in trees.items()
        for path in ([tree] if tree.is_file() else sorted(tree.rglob("*")))
        if path.is_file() and path.suffix != ".pyc"
    }
    if "plugin.json" not in files:
        raise HalfwaveError(
            "This copy of halfwave is the plugin's own; install the plugin from one that pip installed."
        )
    # KiCad takes every plugin.json below its folder for a plugin, so there must be only one.
    return {name: path for name, path in files.items() if not name.startswith("halfwave/_plugin/")}


def install(plugins: Path) -> Path:
    """Into a folder of its own under `plugins`, in place of an older copy; whole or not at all."""
    target, files = plugins / FOLDER, plugin_files()
    if os.path.lexists(target) and not is_plugin(target):
        raise HalfwaveError(f"{target} exists and is not halfwave's plugin. Move it away, and try again.")
    try:
        plugins.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".halfwave-", dir=plugins) as spare:
            new, old = Path(spare, "new"), Path(spare, "old")
            for name, source in files.items():
                (new / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(source, new / name)
            try:
                if os.path.lexists(target):
                    target.rename(old)
                new.rename(target)
            finally:
                if os.path.lexists(old) and not os.path.lexists(target):
                    old.rename(target)
    except OSError as error:
        raise HalfwaveError(f"Cannot install into {plugins}: {error.strerror or error}. Nothing was changed.") from None
    return target


def is_plugin(folder: Path) -> bool:
    try:
        return bool(json.loads((folder / "plugin.json").read_bytes())["identifier"] == IDENTIFIER)
    except (OSError, ValueError, KeyError, TypeError):
        return False


def installed(profile: KicadProfile) -> list[Path]:
    """The copies that this KiCad finds. It uses the first: the Plugin and Content Manager's goes before the user's."""
    variable = f"KICAD{profile.version.partition('.')[0]}_3RD_PARTY"
    moved = os.environ.get(variable) or profile.setting("environment", "vars", variable)
    managed = Path(moved) if isinstance(moved, str) and moved else profile.documents / "3rdparty"
    folders = [*sorted((managed / "plugins").glob("*")), *sorted((profile.documents / "plugins").glob("*"))]
    return [folder for folder in folders if is_plugin(folder)]


def environment(profile: KicadProfile) -> Path:
    """The virtual environment that KiCad makes for the plugin."""
    return profile.cache / _ENVIRONMENT


def is_environment(folder: Path) -> bool:
    """Whether any KiCad made this virtual environment for the plugin."""
    return folder.parts[-2:] == _ENVIRONMENT.parts


def environment_python(profile: KicadProfile) -> Path:
    return environment(profile) / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")

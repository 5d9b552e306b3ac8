import re
import subprocess
import sys
from pathlib import Path

import pytest

import halfwave

ROOT = Path(__file__).parents[1]


@pytest.mark.slow
def test_example_of_the_manual_runs(tmp_path, monkeypatch):
    (example,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "api.md").read_text(encoding="utf-8"), re.S)
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(example, names)
    assert names["result"].meets_spec
    assert -3 < names["network"].s21.s_db.max() < -0.5
    assert sorted(path.suffix for path in names["files"]) == [".cir", ".json", ".kicad_mod", ".png", ".s2p", ".sch"]


def test_every_public_name_exists_and_is_documented():
    manual = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    for name in halfwave.__all__:
        assert getattr(halfwave, name)
        assert f"`{name}" in manual


def test_library_imports_neither_kicad_nor_a_toolkit():
    program = (
        "import importlib, pkgutil, sys, halfwave\n"
        "for module in pkgutil.walk_packages(halfwave.__path__, 'halfwave.'):\n"
        "    module.name.endswith('__main__') or importlib.import_module(module.name)\n"
        "print(*{'kipy', 'pcbnew', 'wx', 'tkinter', 'halfwave_kicad'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout == "\n"

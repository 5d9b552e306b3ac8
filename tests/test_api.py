import re
import subprocess
import sys
from pathlib import Path

import pytest

import halfwave

ROOT = Path(__file__).parents[1]


def run_example(holding):
    """Run the one example of the manual that holds these words, and return its names."""
    examples = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "api.md").read_text(encoding="utf-8"), re.S)
    assert len(examples) == 3, "each example needs a test"
    (example,) = (code for code in examples if holding in code)
    names = {}
    exec(example, names)
    return names


@pytest.mark.slow
def test_example_of_the_manual_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = run_example("write_design")
    assert names["result"].meets_spec
    assert -3 < names["network"].s21.s_db.max() < -0.5
    assert sorted(path.suffix for path in names["files"]) == [".cir", ".json", ".kicad_mod", ".png", ".s2p", ".sch"]


@pytest.mark.numerics
def test_the_manuals_sweep_shows_that_fr4_loses_most_and_ceramic_is_smallest():
    fr4, rogers, ceramic = run_example("heights")["designs"].values()
    assert fr4.meets_spec and rogers.meets_spec and ceramic.meets_spec
    assert fr4.predicted.worst_loss_db > 1.5 * rogers.predicted.worst_loss_db
    assert fr4.yield_pct < rogers.yield_pct
    assert ceramic.size[1] < fr4.size[1] < rogers.size[1]  # a hairpin's arms go as one over the root of er


@pytest.mark.numerics
def test_the_manuals_bank_keeps_its_channels_and_loses_their_spurious_bands():
    names = run_example("bank")
    frequency, channels = names["frequency"], names["channels"]
    assert len(channels) == 3
    for centre, channel in channels.items():
        alone, cascaded = (network.s_db[:, 1, 0] for network in (names["bank"][centre], channel))
        assert frequency[cascaded.argmax()] == pytest.approx(centre, abs=0.15e9) and cascaded.max() > -3
        assert alone[frequency > 6e9].max() > -10 and cascaded[frequency > 6e9].max() < -20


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


def test_naming_a_laminate_and_a_spec_loads_nothing_slow():
    program = (
        "import sys, halfwave\n"
        "halfwave.laminate('RO4350B', height=0.508e-3), halfwave.Spec(5e9, 6e9, 3)\n"
        "print(*{'numpy', 'scipy', 'matplotlib', 'lxml', 'skrf'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout == "\n"

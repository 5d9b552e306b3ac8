"""Every spec mask beside an earlier release, in turns, so that both meet the same machine."""

import compileall
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from accuracy import cases, low_pass

ROOT = Path(__file__).resolve().parents[2]
RELEASE = os.environ.get("RELEASE", "5eeba9f")
ROUNDS = 2
"""The quickest of so many runs counts."""


def designed(tree, options):
    """The seconds of `halfwave design` in this tree, from start to end, and what it printed."""
    command = [sys.executable, "-m", "halfwave", "design", *options.split(), "--json"]
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        run = subprocess.run(command, cwd=folder, env=os.environ | {"PYTHONPATH": f"{tree}/core"}, capture_output=True)
        return time.perf_counter() - started, json.loads(run.stdout)


def compare():
    with tempfile.TemporaryDirectory() as old:
        archive = subprocess.run(["git", "-C", ROOT, "archive", RELEASE], check=True, capture_output=True).stdout
        subprocess.run(["tar", "-x", "-C", old], input=archive, check=True)
        for tree in old, ROOT:
            compileall.compile_dir(f"{tree}/core", quiet=1)
        for name, options in {**cases.MASKS, **low_pass.MASKS, "harmonics": low_pass.HARMONICS}.items():
            runs = [designed(tree, options) for _ in range(ROUNDS) for tree in (old, ROOT)]
            (was, before), (seconds, now) = (min(runs[k::2], key=lambda run: run[0]) for k in (0, 1))
            lost, loses = (result["predicted"]["worst_loss_db"] for result in (before, now))
            form = f"{now['topology']}, {now['order']}, {'met' if now['meets_spec'] else 'NOT MET'}"
            yield f"{name}: {form}", seconds, "s", f"{RELEASE}: {was:.3g}; {seconds / was - 1:+.0%}"
            yield "  worst loss", loses, "dB", f"{RELEASE}: {lost:.3g}; {loses / lost - 1:+.1%}"
            yield "  yield", now["yield_pct"], "%", f"{RELEASE}: {before['yield_pct']:.3g}"

"""The time of one full-wave analysis, and the tables of slopes in docs/solver.md. With `slopes`, only those.

`compare` times one analysis of the same copper in this tree and in release e8daa6b, each in a process of its own.
"""

import io
import json
import os
import subprocess
import sys
import tempfile
import time
import zipfile
from dataclasses import astuple
from pathlib import Path

RELEASE = "e8daa6b"
ROOT = Path(__file__).resolve().parents[2]
REPEATS = 3

CASES = {  # the spec; er, height and copper; the sweep
    "5 poles, edge-coupled": (
        {"f_low": 5.55e9, "f_high": 6.05e9, "order": 5},
        (3.66, 0.508e-3, 35e-6),
        (5e9, 6.6e9),
    ),
    "5 hairpins, wide sweep": (
        {"f_low": 5.41e9, "f_high": 6.19e9, "order": 5, "topology": "hairpin", "feed": "tapped"},
        (3.66, 0.508e-3, 35e-6),
        (4e9, 8e9),
    ),
}


def compare():
    from halfwave import Spec, Substrate, design

    try:
        command = ["git", "archive", "--format=zip", RELEASE, "core"]
        archive = subprocess.run(command, cwd=ROOT, check=True, capture_output=True).stdout
    except (OSError, subprocess.CalledProcessError):
        print(f"git or commit {RELEASE} is missing, so the solver is not compared.", file=sys.stderr)
        return
    with tempfile.TemporaryDirectory() as release:
        zipfile.ZipFile(io.BytesIO(archive)).extractall(release)
        for label, (spec, board, sweep) in CASES.items():
            layout = design(Spec(**spec), Substrate.microstrip(*board), "circuit").layout
            job = {
                "conductors": [(conductor.name, conductor.boxes) for conductor in layout.conductors],
                "ports": [astuple(port) for port in layout.ports],
                "board": board,
                "sweep": sweep,
            }
            runs = (Path(release), 0), (ROOT, 0), (ROOT, -1)
            # In turns, so that a busy moment of the machine falls on all alike. The least time is the least disturbed.
            rounds = [[_seconds(tree, {**job, "refinement": level}) for tree, level in runs] for _ in range(REPEATS)]
            (before, cpu_before), (now, cpu_now), (draft, _) = (map(min, zip(*own)) for own in zip(*rounds))
            yield f"One analysis, {label}", now, "s", ""
            yield f"  in release {RELEASE}", before, "s", ""
            yield "  ratio", before / now, "x", "at least 2"
            yield "  ratio of CPU time", cpu_before / cpu_now, "x", ""
            yield "  on the draft mesh", draft, "s", ""


def slopes():
    """The rows of a table: what a sloped model costs, and how far it is from solving afresh. Times are the CPU's."""
    import numpy as np

    from solvers.nearby import CASES as FILTERS

    def timed(call, *arguments):
        times = []
        for _ in range(REPEATS):
            start, result = time.process_time(), call(*arguments)
            times.append(time.process_time() - start)
        return min(times), result

    def ready(solver, case):
        model = solver.sloped(case.layout_at, len(case.sizes))
        model.s(case.mixed, case.frequency)
        return model

    yield "Filter", "Dimensions", "Cost", "Call", "S moves by", "Error", "If S were linear", "Error three times as far"
    yield ("---",) * 8
    for name, case in FILTERS.items():
        frequency, step = case.frequency, case.mixed
        solving, solver = timed(case.solver)
        making, model = timed(ready, solver, case)
        calling, (s, slope) = timed(model.s_and_slopes, 0 * step, frequency)
        near, far = case.afresh(step), case.afresh(3 * step)
        models = s, model.s(step, frequency), s + np.tensordot(step, slope, 1)
        moved, error, linear = (np.abs(one - near).max() for one in models)
        further = np.abs(model.s(3 * step, frequency) - far).max()
        costs = str(len(step)), f"{making / solving:.1f}", f"{calling * 1e3:.0f} ms"
        yield name.capitalize(), *costs, f"{moved:.2f}", f"{error:.4f}", f"{linear:.3f}", f"{further:.3f}"


def single_steps():
    """The error after a long step in one dimension: in |S11|, or for a low-pass in its stop band."""
    import numpy as np

    from solvers.nearby import EDGE, HAIRPINS, STUBS

    def reflection(s):
        return np.abs(s[:, 0, 0])

    def stop_band(s):
        return np.clip(20 * np.log10(np.abs(s[:, 1, 0])), -50, -20)

    yield "Change", "Of", "It moves by", "Error"
    yield ("---",) * 4
    for name, case, step, of, read in (
        ("Five hairpins, all seven dimensions", HAIRPINS, HAIRPINS.mixed, "\\|S11\\|", reflection),
        ("Five hairpins, all but the width", HAIRPINS, np.append(0, HAIRPINS.mixed[1:]), "\\|S11\\|", reflection),
        ("Five hairpins, one gap by 10 %", HAIRPINS, 0.1 * np.eye(7)[3], "\\|S11\\|", reflection),
        ("Edge-coupled, one length by 0.9 %", EDGE, 0.009 * np.eye(6)[2], "\\|S11\\|", reflection),
        ("Stub low-pass, all six", STUBS._replace(ghz=(8, 16)), STUBS.mixed, "S21 in dB, -20 to -50", stop_band),
    ):
        model, afresh = case.solver().sloped(case.layout_at, len(step)), read(case.afresh(step))
        moved, error = (np.abs(read(model.s(one, case.frequency)) - afresh).max() for one in (0 * step, step))
        yield name, of, f"{moved:.2g}", f"{error:.1g}"


def _seconds(tree, job):
    """On the clock and of the CPU."""
    environment = {**os.environ, "PYTHONPATH": str(tree / "core")}
    command = [sys.executable, __file__, json.dumps(job)]
    *seconds, package = json.loads(subprocess.run(command, env=environment, check=True, stdout=subprocess.PIPE).stdout)
    if not Path(package).resolve().is_relative_to(tree.resolve()):
        sys.exit(f"{package} was timed in place of {tree}.")
    return seconds


def _analyse(job):
    import numpy as np

    import halfwave
    from halfwave._model.layout import Box, Conductor, Layout, Port
    from halfwave._solvers.fullwave.solver import solve_layout

    conductors = tuple(Conductor(name, tuple(Box(*box) for box in boxes)) for name, boxes in job["conductors"])
    layout = Layout(conductors, tuple(Port(*port) for port in job["ports"]))
    board, frequency = halfwave.Substrate.microstrip(*job["board"]), np.linspace(*job["sweep"], 401)
    clock, cpu = time.perf_counter(), time.process_time()
    solve_layout(layout, board, frequency, 50, refinement=job["refinement"])
    return time.perf_counter() - clock, time.process_time() - cpu, halfwave.__file__


if __name__ == "__main__":
    if sys.argv[1:] not in ([], ["slopes"]):
        print(json.dumps(_analyse(json.loads(sys.argv[1]))))
        sys.exit()
    for label, value, unit, aim in () if sys.argv[1:] else compare():
        print(f"{label:50} {value:7.3g} {unit:2}  {aim}", flush=True)
    sys.path.insert(0, str(ROOT / "tests"))
    for table in slopes, single_steps:
        print()
        for row in table():
            print("|", " | ".join(row), "|", flush=True)

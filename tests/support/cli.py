"""Running the command line, inside the test's process or as a real one."""

import io
import json
import os
import shlex
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple

import halfwave
from halfwave._cli.main import main

FORMAT_1 = Path(__file__).parents[1] / "fixtures" / "format1.json"
SMALL = "--order 2 --f-low 5.6 --f-high 6 --er 3.66 --height 0.508 --tand 0.0037 --method circuit"


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


def words(command):
    return shlex.split(command) if isinstance(command, str) else [str(word) for word in command]


def run(command):
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err):
        status = main(words(command))
    return Outcome(status, out.getvalue(), err.getvalue())


def result(command):
    """The one JSON object that the command prints."""
    outcome = run([*words(command), "--json"])
    assert (outcome.status, outcome.err) == (0, ""), outcome.err
    return json_of(outcome.out)


def json_of(text):
    def not_json(constant):
        raise AssertionError(f"{constant} is not JSON")

    return json.loads(text, parse_constant=not_json)


def refusal(command):
    """The one message with which the command refuses, leaving the current folder as it was."""
    before = snapshot(Path())
    outcome = run(command)
    assert (outcome.status, outcome.out) == (2, "")
    assert outcome.err.startswith("halfwave: ") and outcome.err.count("\n") == 1
    assert snapshot(Path()) == before
    return outcome.err


def snapshot(folder):
    return {path: path.read_bytes() if path.is_file() else None for path in folder.rglob("*")}


def start(command, environment=(), python=(), **settings):
    home = str(Path(halfwave.__file__).parents[1])
    path = os.pathsep.join(filter(None, [home, os.environ.get("PYTHONPATH")]))
    variables = {**os.environ, "PYTHONPATH": path, **dict(environment)}
    settings = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **settings}
    return subprocess.Popen([sys.executable, *python, "-m", "halfwave", *words(command)], env=variables, **settings)


def finish(process):
    out, err = process.communicate(timeout=120)
    return Outcome(process.returncode, out, err)

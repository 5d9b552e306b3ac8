"""What shows only in a real process: imports, terminals, signals, pipes and locales."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import halfwave
from support.cli import SMALL, finish, result, run, start

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX terminals and signals")


def test_version_is_the_packages():
    assert run("--version") == (0, f"halfwave {halfwave.__version__}\n", "")


@pytest.mark.parametrize("command", ["", "design", "sheet", "line", "simulate", "report", "laminates"])
def test_help_imports_nothing_slow(command):
    outcome = finish(start(f"{command} --help", python=["-X", "importtime"]))
    assert outcome.status == 0 and outcome.out.startswith(b"usage: halfwave")
    assert b"argparse" in outcome.err
    assert not [name for name in (b"numpy", b"scipy", b"matplotlib", b"lxml") if name in outcome.err]


@pytest.mark.slow
@pytest.mark.skipif(sys.getfilesystemencoding() != "utf-8", reason="the name must reach the process")
def test_console_without_unicode_gets_all_the_output_and_a_pipe_no_progress():
    outcome = finish(start(f"design {SMALL} --name 滤波器", {"PYTHONIOENCODING": "ascii"}))
    assert (outcome.status, outcome.err) == (0, b"")
    assert rb"\u6ee4\u6ce2\u5668.json" in outcome.out and b"\r" not in outcome.out.replace(b"\r\n", b"")
    assert Path("滤波器.png").read_bytes().startswith(b"\x89PNG")


def test_german_locale_changes_nothing():
    """Where the locale is not installed this runs in the C locale, which is a fair test too."""
    command = "sheet --order 3 --ripple 0,5 --f-low '2,35 GHz' --f-high 2.55 --er 4,5"
    outcome = finish(start(f"{command} --json", {"LC_ALL": "de_DE.UTF-8"}))
    assert json.loads(outcome.out) == result(command.replace(",", "."))


def test_closed_pipe_is_quiet():
    reading, writing = os.pipe()
    os.close(reading)
    outcome = finish(start("laminates --json", stdout=writing))
    os.close(writing)
    assert (outcome.status, outcome.err) == (141, b"")


@posix
def test_terminal_shows_progress_and_ctrl_c_leaves_nothing():
    screen, terminal = os.openpty()
    process = start(
        f"design {SMALL} --order 7 --method fullwave --out new",
        {"TERM": "xterm"},
        stdout=terminal,
        stderr=terminal,
        stdin=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a job in the background ignores it
    )
    os.close(terminal)
    shown = b""
    while b" %" not in shown:
        shown += os.read(screen, 4096)
    process.send_signal(signal.SIGINT)
    while b"Stopped" not in shown:
        shown += os.read(screen, 4096)
    assert finish(process).status == 130
    os.close(screen)
    assert b"Traceback" not in shown and not list(Path().iterdir())

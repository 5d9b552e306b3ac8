"""Real signals, in a real process, at each step of replacing a set of files."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import halfwave
from halfwave._files.atomic import write_all
from support.cli import snapshot

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
STOP = "SIGHUP" if os.name == "posix" else "SIGBREAK"

SCRIPT = """
import os, signal, sys, threading, time
from pathlib import Path
from halfwave._files.atomic import write_all, writing

number, first, last = getattr(signal, sys.argv[1]), int(sys.argv[2]), int(sys.argv[3])
signal.signal(number, signal.SIG_DFL)
FILES, steps = {Path("a.sch"): b"ONE", Path("new/a.png"): b"TWO", Path("a.json"): b"THREE"}, []

def send():
    os.kill(os.getpid(), number) if os.name == "posix" else signal.raise_signal(number)
    time.sleep(0.01)

def signalling(real):
    def step(*arguments):
        real(*arguments)
        steps.append(real)
        if first <= len(steps) <= last:
            send()
    return step

os.fsync, os.replace = signalling(os.fsync), signalling(os.replace)
"""
WRITE = "write_all(FILES)"
IN_A_THREAD = "thread = threading.Thread(target=write_all, args=[FILES], daemon=True); thread.start(); "
STAGING, FIRST_FILE, SECOND_FILE, NEVER = 2, 6, 8, 99
"""Five files are staged, of which two are records."""


@pytest.fixture(autouse=True)
def before(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_all({Path("a.sch"): b"one", Path("a.json"): b"three"})
    return snapshot(Path())


def status_of(code, name, first, last=None):
    variables = {**os.environ, "PYTHONPATH": str(Path(halfwave.__file__).parents[1])}
    command = [sys.executable, "-c", SCRIPT + code, name, str(first), str(last or first)]
    return subprocess.run(command, env=variables, capture_output=True, timeout=60).returncode


def killed_by(name):
    return -getattr(signal, name) if os.name == "posix" else 3  # what Windows' C library ends with


def assert_all_is_written():
    files = {path.as_posix(): data for path, data in snapshot(Path()).items() if data and path.suffix != ".halfwave"}
    assert files == {"a.sch": b"ONE", "new/a.png": b"TWO", "a.json": b"THREE"}


@pytest.mark.parametrize("step", [STAGING, FIRST_FILE, SECOND_FILE])
@pytest.mark.parametrize("name", [STOP, "SIGTERM"])
def test_a_script_is_ended_by_the_signal_and_all_is_as_it_was(before, name, step):
    assert status_of(WRITE, name, step) == killed_by(name)
    assert snapshot(Path()) == before


def test_more_signals_do_not_break_off_the_undo(before):
    as_the_command_line = "signal.signal(number, signal.default_int_handler)\ntry: write_all(FILES)\n"
    assert (
        status_of(as_the_command_line + "except KeyboardInterrupt: sys.exit(130)", "SIGTERM", SECOND_FILE, NEVER) == 130
    )
    assert snapshot(Path()) == before


@pytest.mark.parametrize("handler", ["signal.SIG_IGN", "lambda *_: None"])
def test_a_signal_that_the_program_takes_calmly_stops_nothing(handler):
    assert status_of(f"signal.signal(number, {handler}); {WRITE}", STOP, STAGING, NEVER) == 0
    assert_all_is_written()


def test_a_signal_inside_the_block_waits_for_its_end():
    """By then KiCad may have the footprint that goes with the files."""
    assert status_of("with writing(FILES): send()", STOP, NEVER) == killed_by(STOP)
    assert_all_is_written()


@posix
@pytest.mark.parametrize("name", ["SIGHUP", "SIGTERM"])
def test_a_worker_thread_is_as_safe(before, name):
    assert status_of(IN_A_THREAD + "thread.join()", name, FIRST_FILE, NEVER) == killed_by(name)
    assert snapshot(Path()) == before


@posix
def test_after_a_worker_thread_has_written_the_signal_acts_again():
    assert status_of(IN_A_THREAD + "thread.join(); send()", "SIGHUP", NEVER) == killed_by("SIGHUP")
    assert_all_is_written()


def test_the_end_of_the_program_waits_for_a_worker_thread():
    slowly = "begun = threading.Event(); send = lambda: (begun.set(), time.sleep(0.1)); "
    assert status_of(slowly + IN_A_THREAD + "begun.wait()", STOP, FIRST_FILE, NEVER) == 0
    assert_all_is_written()

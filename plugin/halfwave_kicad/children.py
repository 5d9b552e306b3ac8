"""Starting a function of the plugin in a process of its own."""

from __future__ import annotations

import subprocess
import sys
from typing import IO, Callable

from halfwave_kicad.boxes import NO_CONSOLE


def start_child(serve: Callable[[], None], errors: IO[bytes] | None = None) -> subprocess.Popen[bytes]:
    """Run a module's function there, with pipes for its input and output. `errors` takes its standard error."""
    # The path is passed on as it is now: KiCad's PYTHONPATH would put an old NumPy first again.
    code = f"import sys; sys.path[:] = sys.argv[1:]; from {serve.__module__} import {serve.__name__} as serve; serve()"
    command, pipe = [sys.executable, "-c", code, *sys.path], subprocess.PIPE
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=errors, creationflags=NO_CONSOLE)

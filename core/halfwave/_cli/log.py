"""What a command leaves in the cache when something goes wrong: a log, and a design that it could not write."""

from __future__ import annotations

import logging
import os
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from halfwave._files import folders
from halfwave._model import faults
from halfwave._version import MAKER

_MOST_BYTES = 1_000_000


class Log(logging.Handler):
    """Each error with its traceback and the command that repeats it. No file is made until there is one."""

    def __init__(self, words: Sequence[str]) -> None:
        super().__init__()
        self._words = words
        self.path: Path | None = None

    @property
    def where(self) -> str:
        return f"The log, with the command that repeats it, is {self.path}" if self.path else "No log could be written."

    def emit(self, record: logging.LogRecord) -> None:
        from halfwave._input.options import shell_line

        folder = "a folder that is gone"
        with suppress(OSError):
            folder = os.getcwd()
        entry = (
            f"{time.strftime('%Y-%m-%d %H:%M:%S')}  {MAKER}, Python {sys.version.split()[0]} on {sys.platform}\n"
            f"In {folder}:\n{shell_line(['halfwave', *self._words])}\n{self.format(record)}\n\n"
        )
        self.path = _kept("command.log", entry.encode(errors="backslashreplace"), self.path)


@contextmanager
def logging_faults(words: Sequence[str]) -> Iterator[Log]:
    log = Log(words)
    faults.log.addHandler(log)
    try:
        yield log
    finally:
        faults.log.removeHandler(log)


def rescued(name: str, design_file: bytes) -> Path | None:
    """The design file in a new folder of its own, if there is room anywhere."""
    for cache in (True, False):
        with suppress(OSError, RuntimeError):  # there may be no home
            path = Path(tempfile.mkdtemp(prefix="halfwave-", dir=_cache() if cache else None), name)
            path.write_bytes(design_file)
            return path
    return None


def _kept(name: str, entry: bytes, begun: Path | None) -> Path | None:
    with suppress(OSError, RuntimeError):
        path = begun or _cache() / name
        with path.open("wb" if path.exists() and path.stat().st_size > _MOST_BYTES else "ab") as file:
            file.write(entry)
        return path
    return rescued(name, entry)


def _cache() -> Path:
    folder = folders.log_file().parent
    folder.mkdir(parents=True, exist_ok=True)
    return folder

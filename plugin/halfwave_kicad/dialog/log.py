"""What the dialog adds to the plugin's log: behind each error, the command that repeats its work."""

from __future__ import annotations

import logging
from typing import Callable

from halfwave._files import folders

log = logging.getLogger("halfwave")


class ErrorWatch(logging.Handler):
    """Sees the errors of the dialog and of the library, from any thread, until it is closed."""

    def __init__(self, command: Callable[[], str]) -> None:
        super().__init__(logging.ERROR)
        self._command = command
        self.seen = False
        log.addHandler(self)

    def emit(self, record: logging.LogRecord) -> None:
        self.seen = True
        try:
            command = self._command()
        except Exception:  # it may be the very error that is being logged
            command = ""
        log.info("The values of the error below, as a command: %s", command or "none, since they are not valid")

    def close(self) -> None:
        log.removeHandler(self)
        super().close()


def where() -> str:
    return f"The log, with the command that repeats it, is {folders.log_file()}"

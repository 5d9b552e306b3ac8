"""Errors of halfwave's own. Each is told in one line and logged whole, and costs only the step that it happened in."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from halfwave._model.notices import HalfwaveError, Notice

log = logging.getLogger("halfwave.faults")
log.addHandler(logging.NullHandler())  # or Python would print the traceback where a script has set up no logging

OWN_ERROR, MISSING_FILE = "own-error", "missing-file"
_LONGEST = 160


def logged(error: BaseException) -> str:
    """Log the error with its traceback, and return one sentence about it for the user."""
    log.error("An unexpected error", exc_info=error)
    detail = " ".join(str(error).split())
    detail = detail if len(detail) <= _LONGEST else f"{detail[:_LONGEST]}..."
    return f"halfwave met an error of its own ({type(error).__name__}{': ' * bool(detail)}{detail})."


@contextmanager
def dispensable(code: str, loss: str, warnings: list[Notice]) -> Iterator[None]:
    """Run a step that the user can do without. If it fails, `warnings` gains one that begins with `loss`."""
    try:
        yield
    except HalfwaveError as refusal:
        warnings.append(Notice(code, f"{loss} {refusal}"))
    except Exception as error:
        warnings.append(Notice(code, f"{loss} {logged(error)}"))

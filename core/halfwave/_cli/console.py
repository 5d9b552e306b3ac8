"""What every command prints: JSON, tables, warnings and progress. Results go to standard output, the rest to error."""

from __future__ import annotations

import codecs
import io
import json
import math
import os
import shutil
import sys
import textwrap
import time
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from halfwave._model.notices import Notice, Progress

if TYPE_CHECKING:
    from halfwave._formats.tables import Table
    from halfwave._model.design import Design

_WIDTH = 110
_STAND_INS = {"µ": "u", "μ": "u", "±": "+/-", "×": "x", "Ω": "ohm", "–": "-", "−": "-", "°": " deg"}


def prepare_streams() -> None:
    """Let any console show any text, and let a closed one swallow it."""
    codecs.register_error("halfwave", _stand_in)
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: SIM115  (it lives as long as we do)
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="halfwave")


def complain(message: str) -> None:
    with suppress(OSError):
        print(f"halfwave: {_printable(message)}", file=sys.stderr, flush=True)


def print_json(result: Mapping[str, Any]) -> None:
    """Print one object in ASCII. Arrays become lists, paths and warnings text, and what is not finite null."""
    print(json.dumps(_plain(result), indent=2, allow_nan=False))


def print_tables(*tables: Table) -> None:
    print("\n\n".join(f"{table.title}\n{textwrap.indent(table.text(), '  ')}" for table in tables))


def print_paragraph(text: str, indent: str = "") -> None:
    """Print the text wrapped, with `indent` before each further line. Flags and paths are never broken."""
    wrapper = textwrap.TextWrapper(_WIDTH, subsequent_indent=indent, break_on_hyphens=False, break_long_words=False)
    print("\n".join(map(wrapper.fill, _printable(text).split("\n"))))


def print_warnings(warnings: Iterable[Notice | str]) -> None:
    """Print the warnings to standard output with the result, since they belong in the notebook too."""
    for number, warning in enumerate(warnings):
        if number == 0:
            print()
        print_paragraph(f"Warning: {warning}", "  ")


def print_files(paths: Iterable[Path]) -> None:
    lines = [f"  {_printable(str(path))}" for path in paths]
    if lines:
        print("\nWrote", *lines, sep="\n")


def print_checks(design: Design) -> None:
    """Print the table of checks, with which a design's output begins."""
    from halfwave._formats import tables

    print_tables(tables.checks_table(design))
    print(f"  {tables.assumptions_text(design)}".rstrip() + "\n" * bool(tables.assumptions_text(design)))


def print_verdict(design: Design) -> None:
    """Print a failed verdict. It comes last, where it cannot scroll away."""
    if not design.meets_spec:
        print("\n*** THIS DESIGN DOES NOT MEET ITS SPECIFICATION. The warnings above say why. ***")


@contextmanager
def progress_bar() -> Iterator[Progress | None]:
    """Show progress in one line of a terminal, and wipe it at the end. In a pipe there is none."""
    if not (sys.stdout.isatty() and sys.stderr.isatty()) or os.environ.get("TERM") == "dumb":
        yield None
        return
    width, start = min(shutil.get_terminal_size().columns - 1, _WIDTH), time.monotonic()

    def show(share: float, doing: str) -> None:
        share = min(max(share, 0), 1)
        line = f"[{'#' * round(20 * share):20}] {100 * share:3.0f} % {time.monotonic() - start:4.0f} s  {doing}"
        print("\r" + line[:width].ljust(width), end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        print("\r" + " " * width + "\r", end="", file=sys.stderr, flush=True)


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):  # NumPy's arrays and scalars
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return float(f"{value:.12g}") if math.isfinite(value) else None  # 0.508, not 0.5080000000000001
    return str(value) if isinstance(value, (Path, Notice)) else value


def _printable(text: str) -> str:
    """A file's name or content must not steer the terminal."""
    return "".join(repr(c)[1:-1] if unicodedata.category(c) == "Cc" and c != "\n" else c for c in text)


def _stand_in(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    missing = error.object[error.start : error.end]
    return "".join(_STAND_INS.get(c) or c.encode("ascii", "backslashreplace").decode() for c in missing), error.end

"""Which files are ours and unchanged, and so may be replaced.

Beside NAME.sch, NAME.png and the rest lies a hidden file .NAME.halfwave with the checksum of each as we wrote it. It
holds no absolute paths, so it survives moving the folder. Without it every file counts as the user's. So does a copy
of the user's work, whose checksum is followed by the way from there to the file that it came from.
"""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path


def record_path(path: Path) -> Path:
    return path.with_name(f".{path.stem}.halfwave")


def checksum(data: bytes) -> str:
    """Blind to line endings, which git changes on Windows without the user's doing."""
    return hashlib.sha256(data.replace(b"\r\n", b"\n")).hexdigest()


def is_ours(path: Path, new: bytes | None = None) -> bool:
    """Whether an existing file is as we wrote it, or would not change. A link never is."""
    if path.is_symlink():
        return False
    known = {_read(record_path(path)).get(_key(path)), None if new is None else checksum(new)} - {None}
    return bool(known) and checksum(path.read_bytes()) in known


def is_copy(path: Path, origin: Path) -> bool:
    """Whether an existing file is as we made it from that file of the user's."""
    return not path.is_symlink() and _read(record_path(path)).get(_key(path)) == _entry(path, path.read_bytes(), origin)


def records_for(files: Mapping[Path, bytes], copies: Mapping[Path, Path]) -> dict[Path, bytes]:
    """The record files as they are to be once these are written."""
    records = {record_path(path): _read(record_path(path)) for path in files}
    for path, data in files.items():
        records[record_path(path)][_key(path)] = _entry(path, data, copies.get(path))
    return {path: json.dumps(sums, indent=1, sort_keys=True).encode() + b"\n" for path, sums in records.items()}


def _entry(path: Path, data: bytes, origin: Path | None) -> str:
    if origin is None:
        return checksum(data)
    folder = os.path.realpath(origin.parent)
    with suppress(ValueError):  # no relative path leads to another drive of Windows
        folder = os.path.relpath(folder, os.path.realpath(path.parent))
    return f"{checksum(data)} from {Path(folder, _key(origin)).as_posix()}"


def _key(path: Path) -> str:
    """On Windows and macOS, BPF.sch and bpf.sch are one file with one record."""
    return path.name.casefold()


def _read(path: Path) -> dict[str, str]:
    try:
        sums = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError):
        return {}
    return {name: value for name, value in sums.items() if isinstance(value, str)} if isinstance(sums, dict) else {}

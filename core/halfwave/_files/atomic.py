"""Writing a set of files whole or not at all, and never over the user's own work."""

from __future__ import annotations

import os
import stat
import tempfile
import uuid
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from types import MappingProxyType

from halfwave._files.interruptions import held_signals
from halfwave._files.record import is_copy, is_ours, records_for
from halfwave._model.notices import HalfwaveError, Notice

_UNCHANGED = " Nothing was changed."
_NO_COPIES: Mapping[Path, Path] = MappingProxyType({})


class ChangedFiles(HalfwaveError):
    """Files that are in the way: changed since we wrote them, or never ours."""

    def __init__(self, paths: Iterable[Path]) -> None:
        self.paths = tuple(paths)
        names = ", ".join(str(path) for path in self.paths)
        state, it = (
            ("has been changed, or was", "it") if len(self.paths) == 1 else ("have been changed, or were", "them")
        )
        super().__init__(
            f"{names} {state} not written by halfwave. Nothing was written. "
            f"Use --force to replace {it}, or choose another name or folder."
        )


@dataclass(frozen=True)
class FileSet:
    """Files that have been made, and are to be written in one step. `|` joins two sets."""

    contents: dict[Path, bytes] = field(default_factory=dict)
    edits: frozenset[Path] = frozenset()
    """Those that are the user's, and were made from their present content."""
    warnings: tuple[Notice, ...] = ()
    """About the files, such as one that could not be made."""

    def __or__(self, other: FileSet) -> FileSet:
        return FileSet(self.contents | other.contents, self.edits | other.edits, self.warnings + other.warnings)

    @property
    def paths(self) -> tuple[Path, ...]:
        return tuple(self.contents)

    def write(self, force: bool = False, by_hand: Collection[Path] = ()) -> list[Path]:
        return write_all(self.contents, force, self.edits, by_hand=by_hand)


def write_all(
    files: Mapping[Path, bytes],
    force: bool = False,
    edits: Collection[Path] = (),
    sources: Collection[Path] = (),
    copies: Mapping[Path, Path] = _NO_COPIES,
    by_hand: Collection[Path] = (),
) -> list[Path]:
    """Write all the files, making their folders, or leave everything as it was.

    Two kinds of file are replaced without `force`, because their new content was made from their present content:
    `edits`, such as a library table with one more line, stay the user's; `sources` become ours. `copies` get the
    user's work from another file, which each is mapped to. They become the user's too, and without `force` only a
    later copy of that file replaces them. Those `by_hand` get work of the user's that may be in no other file, so
    only `force` replaces them later.
    """
    with writing(files, force, edits, sources, copies, by_hand) as paths:
        return paths


@contextmanager
def writing(
    files: Mapping[Path, bytes],
    force: bool = False,
    edits: Collection[Path] = (),
    sources: Collection[Path] = (),
    copies: Mapping[Path, Path] = _NO_COPIES,
    by_hand: Collection[Path] = (),
) -> Iterator[list[Path]]:
    """As write_all. The files are in place inside the block; if the block raises, all is put back.

    Ctrl-C or another signal to stop puts all back if it comes before the block, and otherwise waits for its end.
    """
    with held_signals() as signals:
        _check(files, force, [*edits, *sources], copies)
        contents = {Path(os.path.realpath(p)) if p in edits or p in sources else p: data for p, data in files.items()}
        origins = {**copies, **{path: path for path in by_hand}}
        contents |= records_for({path: data for path, data in files.items() if path not in edits}, origins)
        change = _Change()
        try:
            for path, data in contents.items():
                with _explained(path):
                    change.stage(path, data)
                signals.heed()
            change.commit()
            signals.heed()
            yield list(files)
        except BaseException as error:
            if left := change.undo():
                signals.forget()
                raise _not_undone(error, left) from error
            raise
        change.finish()


def check_writable(
    paths: Iterable[Path], force: bool = False, edits: Collection[Path] = (), copies: Mapping[Path, Path] = _NO_COPIES
) -> None:
    """Refuse now, before long work, what write_all would refuse after it. Leaves nothing behind."""
    files = dict.fromkeys(paths)
    _check(files, force, edits, copies)
    for folder in {path.parent for path in files}:
        with _explained(folder):
            existing = next(parent for parent in (folder, *folder.absolute().parents) if parent.exists())
            if not os.access(existing, os.W_OK):
                raise PermissionError(0, "the folder is read-only")
            if os.name != "nt":  # there, tempfile retries without end in a folder that denies writing
                tempfile.TemporaryFile(dir=existing).close()


def _check(
    files: Mapping[Path, bytes | None], force: bool, edits: Collection[Path], copies: Mapping[Path, Path]
) -> None:
    changed = []
    for path, data in files.items():
        with _explained(path):
            os.fsencode(path)
            for parent in path.parents:
                if parent.exists() and not parent.is_dir():
                    raise HalfwaveError(f"Cannot write {path}: {parent} is a file, not a folder.")
            if path.exists() and not path.is_file():
                raise HalfwaveError(f"Cannot write {path}: a folder or a device has that name.")
            if force or not os.path.lexists(path):
                continue
            if path.exists() and not path.stat().st_mode & stat.S_IWUSR:
                raise HalfwaveError(f"{path} is write-protected. Nothing was written. Use --force to replace it.")
            if not (path in edits or is_ours(path, data) or (path in copies and is_copy(path, copies[path]))):
                changed.append(path)
    if changed:
        raise ChangedFiles(changed)


class _Change:
    """Each step is noted before it is taken, so that `undo` is right wherever a failure falls."""

    def __init__(self) -> None:
        self.folders: list[Path] = []
        self.staged: dict[Path, Path] = {}
        self.backups: dict[Path, Path | None] = {}

    def stage(self, path: Path, data: bytes) -> None:
        for folder in reversed(path.parents):
            if not folder.exists():
                self.folders.append(folder)
                folder.mkdir(exist_ok=True)
        self.staged[path] = _spare(path, "new")
        with self.staged[path].open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())  # a full disk may show only now
        if path.is_file() and not path.is_symlink():
            with suppress(OSError):
                self.staged[path].chmod(path.stat().st_mode | stat.S_IWUSR)

    def commit(self) -> None:
        for path, new in self.staged.items():
            with _explained(path):
                backup = self.backups[path] = _spare(path, "old") if os.path.lexists(path) else None
                if backup:
                    _keep(path, backup)
                os.replace(new, path)

    def undo(self) -> dict[Path, Path | None]:
        """Returns the files that are not as they were, each with the backup that then stays on the disk."""
        left = {path: backup for path, backup in self.backups.items() if not _put_back(path, backup)}
        _remove([*self.staged.values(), *(old for path, old in self.backups.items() if old and path not in left)])
        for folder in reversed(self.folders):
            with suppress(OSError):
                folder.rmdir()
        return left

    def finish(self) -> None:
        _remove(backup for backup in self.backups.values() if backup)


def _keep(path: Path, backup: Path) -> None:
    """By a second link where the disk has them, so that even a power cut never finds the name without a file.

    Not on Windows, which links a file that is open or write-protected, but then neither replaces it nor drops the link.
    """
    if os.name != "nt" and not path.is_symlink():
        with suppress(OSError):
            os.link(path, backup)
            return
    os.replace(path, backup)


def _put_back(path: Path, backup: Path | None) -> bool:
    """Whether it is as it was, which it also is if the step that would have changed it failed."""
    try:
        if backup is None:
            path.unlink()
        elif not _is_one_file(path, backup):
            os.replace(backup, path)
    except OSError:
        return not os.path.lexists(backup or path)
    return True


def _is_one_file(path: Path, other: Path) -> bool:
    with suppress(OSError):
        return os.name != "nt" and os.path.samestat(path.lstat(), other.lstat())
    return False


def _not_undone(error: BaseException, left: Mapping[Path, Path | None]) -> HalfwaveError:
    cause = str(error).replace(_UNCHANGED, "") if isinstance(error, HalfwaveError) else "The writing was broken off."
    steps = (f"rename {backup} to {path.name}" if backup else f"delete {path}" for path, backup in left.items())
    return HalfwaveError(
        f"{cause} Not all files could be put back, so old and new ones are mixed. Write them again; or, to have the "
        f"old ones, {', and '.join(steps)}."
    )


def _spare(path: Path, suffix: str) -> Path:
    return path.with_name(f".halfwave-{uuid.uuid4().hex[:12]}.{suffix}")


def _remove(paths: Iterable[Path]) -> None:
    for path in paths:
        with suppress(OSError):
            if os.name == "nt" and not os.access(path, os.W_OK):
                path.chmod(stat.S_IWRITE)  # or Windows would not delete it
            path.unlink()


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    """`writing` takes back the last sentence if the undo fails."""
    try:
        yield
    except UnicodeEncodeError:
        raise HalfwaveError(f"Cannot write {path}: this locale cannot spell it. Use a UTF-8 one, or ASCII.") from None
    except OSError as error:
        cause = error.strerror or str(error)
        raise HalfwaveError(f"Cannot write {path}: {cause[:1].lower()}{cause[1:]}.{_UNCHANGED}") from error

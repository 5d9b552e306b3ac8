"""What a placement writes into the project's folder: the filter's files, and the libraries."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from halfwave._frontend import (
    Design,
    HalfwaveError,
    Notice,
    Part,
    Request,
    design_files,
    design_paths,
    libraries,
    schematics,
    write_footprint,
)
from halfwave_kicad.host import FILES_FOLDER

_BYTE_ORDER_MARK = "\ufeff"


@dataclass(frozen=True)
class ProjectFiles:
    contents: dict[Path, bytes]
    edits: frozenset[Path] = frozenset()
    """Those that are shared with the user, and were made from their present content."""
    warnings: tuple[Notice, ...] = ()

    @property
    def paths(self) -> tuple[Path, ...]:
        return tuple(self.contents)


def project_files(
    project: Path, design: Design, part: Part, request: Request, by_hand: bool, with_libraries: bool, kicad: int
) -> ProjectFiles:
    """`kicad` is the editor's major version."""
    own_sheet = schematics.kept_schematic(project / FILES_FOLDER, part.name, design)
    contents, warnings = design_files(design, project / FILES_FOLDER, part.name, request, by_hand, own_sheet)
    footprint = write_footprint(part).encode()
    contents[project / FILES_FOLDER / f"{part.name}.kicad_mod"] = footprint  # this one knows of the fence
    kept = [own_sheet] if own_sheet else []
    if not with_libraries:
        return ProjectFiles(contents, frozenset(kept), tuple(warnings))
    contents[_library_footprint(project, part.name)] = footprint
    edits = _edited(project / libraries.SYMBOLS, lambda text: libraries.with_symbol(text, part, kicad))
    for table in libraries.TABLES:
        edits |= _edited(project / table, partial(libraries.with_library, table))
    if any(project / table in edits for table in libraries.TABLES):
        text = (
            f'The libraries "{libraries.NICKNAME}" have been added to the project. '
            "KiCad sees them once you have opened the project again. Then add the symbol to the schematic under the "
            'filter\'s reference, and tick "Re-link footprints" the first time that you update the PCB from it.'
        )
        warnings.append(Notice("new-libraries", text))
    elif kicad >= 10 and _differs(_library_footprint(project, part.name), footprint):
        text = (
            "KiCad 10 keeps the library's earlier footprint in memory. Restart KiCad before you update "
            "footprints from the library or add this one from it, or the earlier copper comes back."
        )
        warnings.append(Notice("library-in-memory", text))
    return ProjectFiles(contents | edits, frozenset([*kept, *edits]), tuple(warnings))


def coupon_file(project: Path, part: Part) -> dict[Path, bytes]:
    return {project / FILES_FOLDER / f"{part.name}.kicad_mod": write_footprint(part).encode()}


def has_files(project: Path, name: str) -> bool:
    paths = [*design_paths(project / FILES_FOLDER, name), _library_footprint(project, name)]
    return any(path.exists() for path in paths)


def _library_footprint(project: Path, name: str) -> Path:
    return project / libraries.FOOTPRINTS / f"{name}.kicad_mod"


def _differs(path: Path, content: bytes) -> bool:
    try:
        return path.read_bytes() != content
    except OSError:
        return False


def _edited(path: Path, edit: Callable[[str | None], str]) -> dict[Path, bytes]:
    """The file's new content, or nothing if it stays. Bytes that are not UTF-8 pass through unharmed."""
    try:
        old = path.read_bytes().decode(errors="surrogateescape") if path.exists() else ""
        text = old.removeprefix(_BYTE_ORDER_MARK)
        new = old[: len(old) - len(text)] + edit(text)
    except (OSError, HalfwaveError) as error:
        raise HalfwaveError(
            f"Cannot add the filter to {path}: {error} Mend that file, or place the filter without libraries."
        ) from None
    return {} if new == old else {path: new.encode(errors="surrogateescape")}

"""What a placement writes into the project's folder: the filter's files, and the libraries."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path

from halfwave._files.atomic import FileSet
from halfwave._files.outputs import design_paths
from halfwave._formats.kicad import libraries
from halfwave._formats.kicad.footprint import write_footprint
from halfwave._formats.kicad.part import FILES_FOLDER, Part
from halfwave._input.options import Request
from halfwave._model.design import Design
from halfwave._model.notices import HalfwaveError, Notice
from halfwave._operations.writing import saved_files

_BYTE_ORDER_MARK = "\ufeff"


def project_files(
    project: Path, design: Design, part: Part, request: Request, by_hand: bool, with_libraries: bool, kicad: int
) -> FileSet:
    """Make the filter's files and the libraries' entries. `kicad` is the editor's major version."""
    footprint = write_footprint(part).encode()  # unlike the design's own, this one knows of the fence
    files = saved_files(design, project / FILES_FOLDER, part.name, request, by_hand)
    files |= FileSet({project / FILES_FOLDER / f"{part.name}.kicad_mod": footprint})
    if not with_libraries:
        return files
    warnings = []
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
    library = {_library_footprint(project, part.name): footprint}
    return files | FileSet(library | edits, frozenset(edits), tuple(warnings))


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

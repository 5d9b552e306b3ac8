"""A schematic that its user has edited: taking the dimensions from it, and keeping it when the design is written."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from halfwave._files.record import is_copy, is_ours
from halfwave._formats.qucs import reader
from halfwave._formats.qucs.departures import departures
from halfwave._formats.qucs.sizes import sizes_of, with_sizes
from halfwave._formats.qucs.writer import stamp_of
from halfwave._input.text import MEGABYTE, read_text
from halfwave._model.dimensions import Geometry
from halfwave._model.faults import dispensable
from halfwave._model.names import check_name
from halfwave._model.notices import HalfwaveError, Notice

if TYPE_CHECKING:
    from halfwave._model.design import Design

MAX_BYTES = 16 * MEGABYTE
"""Qucs-S keeps pictures in the file."""
_HALVES_EDITED = (
    " If it is there already, an edit of it has made the filter's two halves differ, which share their dimensions in "
    "the schematic. Undo that edit to build the schematic, or build the design file with another --name."
)


class Edits(NamedTuple):
    dimensions: Geometry
    changes: str
    """In words; empty if the dimensions are as they were."""
    in_step: bool
    """Whether the schematic was last written for the dimensions that it was compared with."""
    title: str
    """The filter that its heading names; empty if it has none."""
    warnings: tuple[Notice, ...] = ()
    """Of the edits that do not reach the copper. Only `all_edits_in` looks for those."""


def edits_in(path: Path, dimensions: Geometry) -> Edits:
    """Raises HalfwaveError if the schematic does not give every dimension of that form and order."""
    text, old = read_text(path, MAX_BYTES), sizes_of(dimensions)
    title = reader.title_in(text)
    if reader.is_of_another_filter(text, dimensions):
        raise HalfwaveError(
            f"{path} is another design's schematic{f' ({title})' * bool(title)}. The design file holds the "
            f"{dimensions.topology} form of order {dimensions.order}, whose dimensions are others. Put the "
            f"schematic's own design file beside it, as {path.stem}.json."
            + _HALVES_EDITED
            * (not dimensions.is_symmetric)
        )
    try:
        sizes = reader.sizes_in(text, old)
        changed = {name: size for name, size in sizes.items() if size != old[name]}
        edited = _checked(text, dimensions, changed)
    except HalfwaveError as error:
        raise HalfwaveError(f"{path}: {error}") from None
    changes = ", ".join(f"{name} from {old[name]:.7g} to {size:.7g} mm" for name, size in changed.items())
    return Edits(edited, changes, reader.stamp_in(text) == stamp_of(dimensions), title)


def all_edits_in(path: Path, design: Design) -> Edits:
    """As `edits_in`, with a warning that names every other edit of the circuit."""
    return edits_in(path, design.dimensions)._replace(warnings=tuple(unbuilt_edits(path, design)))


def unbuilt_edits(path: Path, design: Design) -> list[Notice]:
    """`design` has the spec, the board and the dimensions that the schematic is compared with."""
    warnings: list[Notice] = []
    with dispensable("parts-unchecked", f"{path.name} may hold edits that do not reach the copper.", warnings):
        if found := [] if is_ours(path) else departures(read_text(path, MAX_BYTES), design):
            text = f"These edits in {path.name} do not reach the copper: {'; '.join(found)}."
            warnings.append(Notice("parts-edited", f"{text} Only the values of the filter's own Dimensions do."))
    return warnings


def was_written_for(path: Path, dimensions: Geometry) -> bool:
    with suppress(HalfwaveError):
        return reader.stamp_in(read_text(path, MAX_BYTES)) == stamp_of(dimensions)
    return False


def holds(path: Path, dimensions: Geometry) -> bool:
    """Whether it is a schematic of the user's with just these dimensions."""
    with suppress(HalfwaveError, OSError):
        return not is_ours(path) and not edits_in(path, dimensions).changes
    return False


def is_copy_of(path: Path, origin: Path) -> bool:
    """Whether it is as halfwave made it from that file of the user's."""
    with suppress(OSError):
        return is_copy(path, origin)
    return False


def is_edited(path: Path) -> bool:
    with suppress(OSError):
        return not is_ours(path)
    return True


def kept_schematic(folder: Path, name: str, design: Design) -> Path | None:
    """The user's own schematic of that name, if it `holds` this design, and so is kept in place of a new one."""
    path = folder / f"{name}.sch"
    return path if holds(path, design.dimensions) else None


def refreshed(path: Path, design: Design, name: str) -> bytes:
    return reader.refreshed(read_text(path, MAX_BYTES), design, name).encode()


def design_file_of(path: Path) -> Path:
    """It holds the spec and the board. A schematic that was saved under a new name still shows the old prediction."""
    text, own = read_text(path, MAX_BYTES), path.with_suffix(".json")
    with suppress(HalfwaveError):
        if not own.exists() and (other := path.with_name(f"{check_name(reader.prediction_in(text))}.json")).exists():
            return other
    if not own.exists():
        raise HalfwaveError(
            f"{path} gives only the dimensions. Its spec and its board are in {own.name}, which must lie beside it."
        )
    return own


def _checked(text: str, dimensions: Geometry, changed: Mapping[str, float]) -> Geometry:
    edited = with_sizes(dimensions, changed)
    try:
        edited.check()
    except HalfwaveError as error:
        for name, size in changed.items():
            try:
                with_sizes(dimensions, {name: size}).check()
            except HalfwaveError as own:
                raise HalfwaveError(f"The dimension {name} in line {reader.line_of(text, name)}: {own}") from None
        raise error
    return edited

"""The set of files that a design is written as."""

from __future__ import annotations

import os
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Callable

from halfwave._files.atomic import FileSet
from halfwave._formats.report.mark import read_mark
from halfwave._input.board import plan_of
from halfwave._input.design_file import design_text, load_design
from halfwave._model.faults import MISSING_FILE, dispensable
from halfwave._model.names import check_name
from halfwave._model.notices import HalfwaveError, Notice

if TYPE_CHECKING:
    from halfwave._formats.kicad.stackup import LayerPlan
    from halfwave._input.options import Request
    from halfwave._model.design import Design

SUFFIXES = (".kicad_mod", ".sch", ".cir", ".s2p", ".png", ".json")
_HEAD_BYTES = 4096


def design_paths(folder: str | os.PathLike[str], name: str) -> list[Path]:
    return [Path(folder) / (check_name(name) + suffix) for suffix in SUFFIXES]


def design_files(
    design: Design,
    folder: str | os.PathLike[str],
    name: str,
    request: Request | None = None,
    by_hand: bool = False,
    own_sheet: Path | None = None,
) -> FileSet:
    """Make the design's files, with a warning for each that could not be made.

    `request` and `by_hand` are those of `design_text`. `own_sheet` is a schematic of the user's, which is brought up
    to date in place of drawing a new one.
    """
    plan = plan_of(request) if request else None
    stored = design_text(design, name, request, by_hand)  # without this one, the others could not be made again
    makers: dict[str, Callable[[], bytes]] = {
        ".kicad_mod": partial(_footprint, design, name, stored, plan),
        ".sch": partial(_refreshed, own_sheet, design, name) if own_sheet else partial(_schematic, design, name),
        ".cir": partial(_netlist, design, name),
        ".s2p": partial(_touchstone, design),
        ".png": partial(_picture, design, name),
        ".json": stored.encode,
    }
    files = FileSet(edits=frozenset([own_sheet] if own_sheet else []))
    for path, suffix in zip(design_paths(folder, name), SUFFIXES):
        stays = f"{path.name} stays as it is, with its earlier corrections." if path == own_sheet else None
        files |= optional_file(path, makers[suffix], stays)
    return files


def optional_file(path: Path, make: Callable[[], bytes], loss: str | None = None) -> FileSet:
    """Make one file that the user can do without. If that fails, the set holds a warning that begins with `loss`."""
    earlier = f" The {path.name} that is there is not of this design." if os.path.lexists(path) else ""
    warnings: list[Notice] = []
    with dispensable(MISSING_FILE, loss or f"{path.name} could not be made.{earlier}", warnings):
        return FileSet({path: make()})
    return FileSet(warnings=tuple(warnings))


def is_stored(design: Design, design_file: Path) -> bool:
    """Say whether that file on the disk is of this very design."""
    try:
        stored = load_design(design_file)
    except HalfwaveError:
        return False
    theirs = stored.request.spec, stored.request.substrate, stored.dimensions
    return theirs == (design.spec, design.substrate, design.dimensions)


def stale_report(design: Design, design_file: Path) -> list[Notice]:
    """Warn of an earlier design's report, which is not written anew and might go to the board maker as it is."""
    from halfwave._formats.tables import fingerprint

    page = design_file.with_suffix(".html")
    try:
        with page.open("rb") as file:
            mark = read_mark(file.read(_HEAD_BYTES))
    except OSError:
        return []
    # A report of release 0.1.0 has no mark, and is taken to be of the design file beside it.
    if mark == fingerprint(design) if mark else is_stored(design, design_file):
        return []
    return [Notice("stale-report", f"{page.name} is of the earlier design. Write the report anew before you order.")]


# Each writer is imported where it is used: they are slow to load, and one that cannot be loaded costs only its file.


def _footprint(design: Design, name: str, stored: str, plan: LayerPlan | None) -> bytes:
    from halfwave._formats.kicad.footprint import write_footprint
    from halfwave._formats.kicad.part import part_of

    return write_footprint(part_of(design, name, stored, plan)).encode()


def _schematic(design: Design, name: str) -> bytes:
    from halfwave._formats.qucs import schematic

    return schematic(design, name).encode()


def _refreshed(own_sheet: Path, design: Design, name: str) -> bytes:
    from halfwave._files.schematics import refreshed

    return refreshed(own_sheet, design, name)


def _netlist(design: Design, name: str) -> bytes:
    from halfwave._formats.ngspice import netlist

    return netlist(design, name).encode()


def _touchstone(design: Design) -> bytes:
    from halfwave._formats.qucs.diagrams import predicted_sweep
    from halfwave._formats.touchstone import write_touchstone

    return write_touchstone(predicted_sweep(design)).encode()


def _picture(design: Design, name: str) -> bytes:
    from halfwave._plots import design_png

    return design_png(design, name)

"""Writing a design's files and its report, and the plot of any result."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Callable
from warnings import warn

from halfwave._files.atomic import FileSet
from halfwave._files.outputs import design_files, optional_file, stale_report
from halfwave._input.advice import limit_advice
from halfwave._input.options import Request
from halfwave._model.limits import require_switch, require_type
from halfwave._model.notices import HalfwaveError, Notice
from halfwave._operations.arguments import FileName, as_name, as_path, require_design, without_flags
from halfwave._operations.building import Build
from halfwave._operations.hints import without_hints
from halfwave._operations.requesting import request_for
from halfwave._operations.sources import Source

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from halfwave._model.design import Design

PAGE_SUFFIXES = (".html", ".htm")


def write_design(
    design: Design, folder: FileName, name: str, force: bool = False, request: Request | None = None
) -> list[Path]:
    """Write NAME.kicad_mod, .sch, .cir, .s2p, .png and .json into `folder`, in one step, and return their paths.

    Without `force` it raises HalfwaveError if one of them exists and is not as halfwave wrote it, or holds dimensions
    made by hand. The file that the design was read from needs no `force`. An edited schematic whose dimensions were
    read or analysed is kept, and brought up to date. A file that halfwave fails to make is left out, with a
    RuntimeWarning that names it. `request` is private.
    """
    require_design(design)
    place, name = as_path("folder", folder), as_name(name)
    if request is None:
        request = request_for(design.spec, design.substrate, design.method, name)
    require_type("request", "`request`", request, Request, "left out")
    require_switch("force", force)
    source: Source | None = design._source
    if source and source.stored.dimensions not in (None, design.dimensions):
        source = None
    _refuse_broken_limits(design, source)
    if source and source.is_unchanged():
        with without_flags():
            build = Build.plan(replace(request, name=name), place, source, source.stored.dimensions is not None, force)
            built, paths = build.write(design)
        for notice in built.warnings[len(design.warnings) :]:
            warn(notice.text, RuntimeWarning, stacklevel=2)
        return paths
    stored = place / f"{name}.json"
    stale = stale_report(design, stored)
    if design._by_hand:
        return written(saved_files(design, place, name, request, by_hand=True), force, stale, by_hand=[stored])
    return written(design_files(design, place, name, request), force, stale)


def _refuse_broken_limits(design: Design, source: Source | None) -> None:
    """Refuse somebody's own dimensions that the maker cannot make. What halfwave made has that in its verdict."""
    is_edited = source.stored.dimensions_edited or source.stored.request_edited if source else design._by_hand
    if is_edited and (broken := limit_advice(design.spec, design.dimensions)):
        raise HalfwaveError(f"{broken[0].text} Nothing was written. Widen it, or change min_gap or min_width.")


def write_report(design: Design, path: FileName, force: bool = False) -> Path:
    """Write the design as one HTML page, with the file's name as its heading, and return its path."""
    require_design(design)
    page = as_path("path", path)
    if page.suffix.lower() not in PAGE_SUFFIXES:
        raise HalfwaveError(f"The report is one page, so the name {str(page)!r} must end in .html.", "path")
    return written(report_file(without_hints(design), page, page.stem), force)[0]


def written(files: FileSet, force: bool, more: Iterable[Notice] = (), by_hand: Collection[Path] = ()) -> list[Path]:
    """Write files for a public function, and raise the warnings about them as the calling script's."""
    require_switch("force", force)
    with without_flags():
        paths = files.write(force, by_hand)
    for notice in (*files.warnings, *more):
        warn(notice.text, RuntimeWarning, stacklevel=3)
    return paths


def saved_files(design: Design, folder: Path, name: str, request: Request | None, by_hand: bool) -> FileSet:
    """Make a design's files. A schematic of the user's that has these dimensions is kept in place of a new one."""
    from halfwave._files.schematics import kept_schematic

    return design_files(design, folder, name, request, by_hand, kept_schematic(folder, name, design))


def report_file(design: Design, page: Path, name: str) -> FileSet:
    """Make the report of the filter called `name`, with a warning for each picture that it lacks."""
    from halfwave._formats.report.page import report

    made = report(design, name)
    return FileSet({page: made.html.encode()}, warnings=made.warnings)


def plot_file(path: Path | None, figure: Callable[[], Figure]) -> FileSet:
    """Make a picture of the kind that the path's suffix names, if there is a path. Its failure is only a warning."""

    def picture(suffix: str) -> bytes:
        from halfwave._plots import figure_bytes

        return figure_bytes(figure(), suffix)

    return optional_file(path, lambda: picture(path.suffix)) if path else FileSet()

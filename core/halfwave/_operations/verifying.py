"""A second opinion on a design: the same copper in openEMS, without material loss."""

from __future__ import annotations

import os
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from halfwave._files import programs
from halfwave._files.atomic import FileSet
from halfwave._formats.tables import Table
from halfwave._formats.touchstone import write_touchstone
from halfwave._input.options import Request
from halfwave._lines.slowing import as_fast
from halfwave._model.design import Design, network_of
from halfwave._model.dimensions import Geometry
from halfwave._model.limits import require
from halfwave._model.notices import HalfwaveError, Notice, Progress
from halfwave._openems import verdict
from halfwave._openems.comparison import agreement, measure
from halfwave._openems.excitation import excited_band, excited_sweep
from halfwave._openems.model import Model, model_of
from halfwave._openems.runner import Outcome, run_model
from halfwave._openems.xml import openems_xml
from halfwave._operations.arguments import (
    FileName,
    as_count,
    as_name,
    as_path,
    require_design,
    require_progress,
    without_flags,
)
from halfwave._operations.writing import written
from halfwave._search import designer
from halfwave._topologies.forms import layout_of
from halfwave._topologies.pours import with_pours
from halfwave._topologies.walls import with_walls

if TYPE_CHECKING:
    import skrf
    from matplotlib.figure import Figure

_MOST_USUAL_THREADS = 4
_MODEL_SUFFIXES = (".openems.xml", ".openems-port2.xml")
"""By the port that is driven."""


@dataclass(frozen=True, eq=False)
class Verification:
    """What openEMS finds beside the prediction. The attributes from `design` on are private."""

    predicted: dict[str, float]
    openems: dict[str, float]
    """Each model's figures against the asked band."""
    agreement: dict[str, float]
    """How far the two models lie apart."""
    settled: bool
    """Whether the run was long enough to be relied on."""
    warnings: tuple[Notice, ...]
    design: Design = field(repr=False)
    """The prediction without material loss."""
    outcome: Outcome = field(repr=False)
    table: Table = field(repr=False)

    def network(self) -> skrf.Network:
        """Return the S-parameters that openEMS found."""
        return network_of(self.outcome.response)

    def figure(self) -> Figure:
        """Plot both responses."""
        from halfwave._plots import comparison_figure

        figure = comparison_figure(self.design.spec, (self.design.response, self.outcome.response))
        title = "Without material loss" + ("" if self.settled else "; openEMS had NOT SETTLED")
        figure.suptitle(title, x=0.08, ha="left", fontsize=10)
        return figure

    def touchstone_file(self, path: Path) -> FileSet:
        named = replace(self.outcome.response, model="openEMS program, without material loss")
        return FileSet({path: write_touchstone(named).encode()})


def verify(
    design: Design, *, refinement: float = 1.0, threads: int | None = None, progress: Progress | None = None
) -> Verification:
    """Run the design's copper in openEMS, which must be installed, and compare. That takes minutes.

    `refinement` divides every cell. Unless `threads` is given, there is one for each core, up to four.
    """
    require_design(design)
    require_progress(progress)
    request = Request(design.spec, design.substrate, design.method)
    with without_flags():
        return OpenemsJob.of(request, design.dimensions, refinement).run(threads, progress)


def write_openems(
    design: Design, folder: FileName, name: str, force: bool = False, *, refinement: float = 1.0
) -> list[Path]:
    """Write the model that `verify` runs as NAME.openems.xml, and return the paths. It needs no openEMS.

    A filter whose two ends differ gets a second model, which drives port 2.
    """
    require_design(design)
    place, name = as_path("folder", folder), as_name(name)
    job = OpenemsJob.of(Request(design.spec, design.substrate), design.dimensions, refinement)
    return written(job.files(place, name), force)


@dataclass(frozen=True)
class OpenemsJob:
    """A filter's copper, meshed for openEMS."""

    request: Request
    dimensions: Geometry
    model: Model

    @classmethod
    def of(cls, request: Request, dimensions: Geometry, refinement: float) -> OpenemsJob:
        spec, layout = request.spec, layout_of(dimensions)
        band = excited_band(spec, request.substrate, dimensions)
        board = as_fast(with_walls(spec, request.substrate, layout), spec.centre).lossless()
        return cls(request, dimensions, model_of(with_pours(layout, spec, board), board, band, refinement))

    def files(self, folder: Path, name: str) -> FileSet:
        model = self.model
        return FileSet({folder / (name + _MODEL_SUFFIXES[port]): openems_xml(model, port) for port in model.driven})

    def run(self, threads: int | None, progress: Progress | None) -> Verification:
        threads = min(os.cpu_count() or 1, _MOST_USUAL_THREADS) if threads is None else as_count("threads", threads)
        require("threads", "The number of threads", threads, 1, 256)
        spec, program = self.request.spec, _openems()
        # The prediction takes seconds and openEMS minutes, so only the latter moves the share.
        waiting = (lambda share, doing: progress(0.0, doing)) if progress else None
        design = designer.analyse(spec, self.model.substrate, self.dimensions, self.request.method, waiting)
        frequency = excited_sweep(spec, design.response.frequency)
        outcome = run_model(str(program.absolute()), self.model, frequency, spec.z0, threads, progress)
        predicted, found = (measure(one, spec, design.order) for one in (design.response, outcome.response))
        return Verification(
            predicted=verdict.figures(predicted),
            openems=verdict.figures(found),
            agreement=verdict.agreement_figures(agreement(design.response, outcome.response, spec)),
            settled=outcome.settled,
            warnings=tuple(verdict.doubts(design, outcome, predicted, found)),
            design=design,
            outcome=outcome,
            table=verdict.comparison_table(design, predicted, found),
        )


def _openems() -> Path:
    program = programs.find(programs.OPENEMS)
    if program is None:
        raise HalfwaveError(
            f"openEMS was not found. {programs.OPENEMS.how_to_get} If it is installed, set "
            f"{programs.OPENEMS.variable} to its file. --export DIR writes the model without it."
        )
    return program
